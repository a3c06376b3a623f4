// SPDX-License-Identifier: GPL-2.0-or-later
/* The module's BFD sessions and groups, which act with no agent. */
#include "sim/model.h"

/* A session that is Down sends about once a second. */
#define HANDSHAKE_TIME (700 * MSEC)

static struct object *session_to(struct router *router,
				 const struct fib_bfd *from)
{
	struct object *object;

	LIST_FOREACH(object, &router->kinds[FIB_BFD], in_kind)
		if (!object->bfd.is_echo &&
		    addr_equal(&object->bfd.local, &from->peer) &&
		    addr_equal(&object->bfd.peer, &from->local))
			return object;
	return NULL;
}

/* The router that a session's packets reach, or NULL. */
static struct router *reached_by(struct router *router,
				 const struct fib_bfd *bfd)
{
	struct port *port = port_of(router, bfd->ifindex);
	struct delivery delivery;
	struct router *peer;

	if (bfd->ifindex)
		return port_delivers(port) ? port->peer->router : NULL;
	peer = router_at(&bfd->peer);
	if (!bfd->next_hop)
		return peer && peer->alive ? peer : NULL;
	delivery = send_over_path(router, bfd->next_hop);
	return delivery.table && delivery.router == peer ? peer : NULL;
}

static enum bfd_status true_status(struct router *router, struct object *session)
{
	const struct fib_bfd *bfd = &session->bfd;
	const struct object *other;
	struct router *peer;

	session->detect_time = bfd->settings.interval * bfd->settings.multiplier;
	/* The customer's router is in the red VPN, and always answers. */
	if (addr_equal(&bfd->peer, &sim.ce)) {
		const char *table =
			bfd->next_hop ?
				send_over_path(router, bfd->next_hop).table :
				NULL;

		return table && !strcmp(table, "red") ? BFD_STATUS_UP :
							BFD_STATUS_DOWN;
	}
	peer = reached_by(router, bfd);
	if (!peer)
		return BFD_STATUS_DOWN;
	if (bfd->is_echo)
		return port_delivers(port_of(router, bfd->ifindex)->peer) ?
			       BFD_STATUS_UP :
			       BFD_STATUS_DOWN;
	other = session_to(peer, bfd);
	if (!other)
		return session->status == BFD_STATUS_DOWN ?
			       BFD_STATUS_DOWN :
			       BFD_STATUS_PEER_ADMIN_DOWN;
	session->detect_time = MAX(bfd->settings.interval,
				   other->bfd.settings.interval) *
			       other->bfd.settings.multiplier;
	return reached_by(peer, &other->bfd) ? BFD_STATUS_UP : BFD_STATUS_DOWN;
}

static usec_t run_session(struct router *router, struct object *session)
{
	enum bfd_status status = true_status(router, session);

	if (status == session->status) {
		session->changes_at = 0;
	} else if (!session->changes_at) {
		session->changes_at = sim.now + (status == BFD_STATUS_UP ?
							 HANDSHAKE_TIME :
							 SIM_DETECT_TIME);
	} else if (session->changes_at <= sim.now) {
		session->changes_at = 0;
		session->status = status;
		session->was_up |= status == BFD_STATUS_UP;
	}
	if (session->reported != session->status && router->core &&
	    !router->frozen) {
		session->reported = session->status;
		fib_bfd_changed(router->fib, session->id, session->status);
	}
	return session->changes_at ? session->changes_at : NEVER;
}

static bool side_has(struct router *router, const struct fib_monitors *side,
		     enum bfd_status status)
{
	for (int i = 0; i < SIDE_MAX_BFD; i++) {
		const struct object *session = object_find(router, FIB_BFD,
							   side->bfd[i]);

		if (session && session->was_up && session->status == status)
			return true;
	}
	return false;
}

static bool side_is_usable(struct router *router,
			   const struct fib_monitors *side)
{
	const struct port *port = port_of(router, side->carrier);

	return side->carrier && (!port || port->state != LINK_NO_CARRIER) &&
	       !side_has(router, side, BFD_STATUS_DOWN);
}

static enum fib_side best_side(struct router *router,
			       const struct object *object)
{
	const struct fib_monitors *sides = object->group.sides;
	bool has_backup = side_is_usable(router, &sides[SIDE_BACKUP]);

	if (side_is_usable(router, &sides[object->active]))
		return object->active;
	if (object->active == SIDE_PRIMARY &&
	    side_is_usable(router, &sides[SIDE_BYPASS]) &&
	    (!has_backup ||
	     side_has(router, &sides[SIDE_BYPASS], BFD_STATUS_UP)))
		return SIDE_BYPASS;
	return has_backup ? SIDE_BACKUP : object->active;
}

static usec_t run_group(struct router *router, struct object *object)
{
	enum fib_side best = best_side(router, object);

	if (best == object->active || object->mode == GROUP_LOCKED_OUT) {
		object->switches_at = 0;
	} else if (!object->switches_at) {
		object->switches_at = sim.now + object->group.hold_off;
	}
	if (object->switches_at && object->switches_at <= sim.now) {
		object->switches_at = 0;
		object->active = best;
		sim.changed = true;
	}
	if (object->announced != object->active && router->core &&
	    !router->frozen) {
		object->announced = object->active;
		fib_group_switched(router->fib, sim.now, object->id,
				   object->active, "a monitor went down");
	}
	return object->switches_at ? object->switches_at : NEVER;
}

void sim_set_mode(const char *name, enum group_mode mode)
{
	struct router *router = router_named(name);
	struct object *object;

	LIST_FOREACH(object, &router->kinds[FIB_GROUP], in_kind) {
		object->mode = mode;
		fib_group_has_mode(router->fib, object->id, mode);
	}
	sim.changed = true;
}

void sim_force(const char *name, uint32_t group, bool is_forced)
{
	struct router *router = router_named(name);
	struct object *object = object_find(router, FIB_GROUP, group);

	object->mode = is_forced ? GROUP_FORCED : GROUP_AUTO;
	fib_group_has_mode(router->fib, group, object->mode);
	router->due = 0;
	sim.changed = true;
}

usec_t monitors_run(void)
{
	usec_t next = NEVER, due;
	struct object *object;

	for_each_router(router) {
		survey_run(router);
		LIST_FOREACH(object, &router->kinds[FIB_BFD], in_kind) {
			due = run_session(router, object);
			next = MIN(next, due);
		}
		LIST_FOREACH(object, &router->kinds[FIB_GROUP], in_kind) {
			due = run_group(router, object);
			next = MIN(next, due);
		}
	}
	return next;
}
