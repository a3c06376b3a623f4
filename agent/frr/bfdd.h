/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * frr/ talks to FRR's daemons, and never changes their configuration. te/ reads
 * its IGPs.
 *
 * The agent can be the data plane of bfdd, which then runs no session of its own:
 * it names its neighbours, and is told of the sessions that the module runs to them.
 *
 *   bfdd.c           struct bfdd matches bfdd's sessions with the module's
 *   bfdd_message.c   struct bfdd_request from bfdd, struct bfdd_report to it
 *   bfdd_socket.c    connects, and checks which user listens
 *   bfdd_sessions.c  struct bfdd_sessions: those that bfdd lists
 *   bgpd.c           struct bgpd asks for bgpd's running configuration
 *   vpn_config.c     reads the VRFs from that, into struct vpn_config
 *   bgpd_summary.c   whether bgpd has its customers' routes
 *   advice.c         the lines that FRR's configuration lacks
 *   poll.c           struct frr_poll: a question that is repeated
 */
#ifndef FRR_BFDD_H
#define FRR_BFDD_H

#include <stdint.h>
#include <sys/types.h>

#include "frr/bfdd_sessions.h"
#include "linux/kernel.h"
#include "rsvp/events.h"

struct bfdd;

struct bfdd_env {
	struct ev_loop *loop;
	const struct logger *log;
	struct kernel *kernel;
	struct bfdd_sessions *sessions;
	/* What these point to may be replaced. */
	struct fib *const *fib;
	struct core *const *core;
	struct config *const *config;
};

/* NULL without memory. */
struct bfdd *bfdd_open(const struct bfdd_env *env);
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
