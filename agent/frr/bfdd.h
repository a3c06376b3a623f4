/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * The data plane of FRR's bfdd. It runs no session of its own: it names its
 * neighbours, and hears of the sessions that the module runs to them.
 */
#ifndef FRR_BFDD_H
#define FRR_BFDD_H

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

#endif
