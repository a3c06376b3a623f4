/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * frr/ talks to FRR's bfdd and bgpd. te/ reads its IGPs.
 *
 * The agent is the data plane of bfdd, which then runs no session of its own:
 * it names its neighbours, and is told of the sessions that the module runs to
 * them. bgpd is only asked which labels its configuration pins.
 *
 *   bfdd.c          struct bfdd matches bfdd's sessions with the module's
 *   bfdd_message.c  struct bfdd_request from bfdd, struct bfdd_report to it
 *   bfdd_socket.c   connects, and checks which user listens
 *   bgpd.c          struct bgpd asks for bgpd's running configuration
 *   vpn_config.c    reads the VRFs' labels from that, into struct vpn_config
 */
#ifndef FRR_BFDD_H
#define FRR_BFDD_H

#include <stdint.h>
#include <sys/types.h>

#include "config/config.h"
#include "fib/ops.h"
#include "rsvp/events.h"

struct bfdd;
struct ev_loop;

/* What @core and @config point to may be replaced. NULL without memory. */
struct bfdd *bfdd_open(struct ev_loop *loop, const struct logger *log,
		       struct core *const *core, struct config *const *config);
void bfdd_session_changed(struct bfdd *bfdd, uint32_t id,
			  enum bfd_status status);
/* Times that another user listened in bfdd's place. @bfdd may be NULL. */
uint64_t bfdd_count_impostors(const struct bfdd *bfdd);
/* Comes before the core is replaced or freed. bfdd is told nothing. */
void bfdd_leave_core(struct bfdd *bfdd);
void bfdd_close(struct bfdd *bfdd);

/*
 * bfdd_socket.c: the connection to bfdd. Whoever listens there can make BFD sessions, and any user
 * can take a port that bfdd does not hold. So it must be root, FRR or ourselves.
 */
/*
 * Connects to the Unix socket @path, or if that is empty to @port on 127.0.0.1.
 * Returns a non-blocking descriptor or a negative errno. That is -EKEYREJECTED if
 * the listener belongs to another user, @owner.
 */
int bfdd_connect(const char *path, uint16_t port, uid_t *owner);

#endif
