// SPDX-License-Identifier: GPL-2.0-or-later
#include "rsvp/inspect.h"

#include "rsvp/lsp/egress.h"
#include "rsvp/lsp/transit.h"
#include "rsvp/neighbor/interface.h"
#include "rsvp/p2mp/head.h"
#include "rsvp/p2mp/tree.h"
#include "rsvp/protect/backup.h"
#include "rsvp/wire/p2mp.h"

const struct core_limits core_limits = {
	.neighbors = MAX_PEERS,
	.lsp_bytes = LSP_MAX_BYTES,
	.relay_queue = MAX_QUEUED_ERRORS,
	.tree_next_hops = TREE_MAX_BRANCHES,
	.tree_legs = TREE_MAX_LEGS,
	.message_leaves = P2MP_MAX_LEAVES,
};

const struct settings *core_settings(const struct core *core)
{
	return core->settings;
}

const struct ted *core_ted(const struct core *core)
{
	return core->ted;
}

static bool comes_after(const struct neighbor *neighbor, int ifindex,
			const struct addr *addr)
{
	return (addr_cmp(&neighbor->addr, addr) ?:
			neighbor->ifindex - ifindex) > 0;
}

static const char *bfd_word(const struct bfd_session *session)
{
	if (!session)
		return "off";
	if (session->status == BFD_STATUS_PEER_ADMIN_DOWN)
		return "admin-down";
	return bfd_is_up(session) ? "up" : "down";
}

static void describe_neighbor(struct core *core, const struct neighbor *neighbor,
			      struct neighbor_status *status)
{
	const struct interface *interface = rsvp_interface(core->speaker,
							   neighbor->ifindex);
	const struct peer *peer = peer_find(core->speaker, neighbor->ifindex,
					    &neighbor->addr);

	*status = (struct neighbor_status){
		.ifindex = neighbor->ifindex,
		.addr = neighbor->addr,
		.hello = "off",
		.bfd = bfd_word(neighbor->bfd),
		.yields_bfd = neighbor->yields_bfd,
		.hello_losses = neighbor->resets,
		.bfd_failures = neighbor->failures,
		.reduces_refresh = peer && peer->reduces_refresh,
		.dialect = dialect_on(core->speaker, neighbor->ifindex,
				      &neighbor->addr),
		.queued = peer ? peer->n_queued : 0,
	};
	if (!interface)
		return;
	memcpy(status->interface, interface->state.name, IFNAMSIZ);
	status->authenticated = interface->settings->n_keys;
	if (neighbor->hello.is_awaited)
		status->hello = "restarting";
	else if (interface->settings->hello_interval)
		status->hello = neighbor->hello.peer_instance ? "up" : "down";
}

bool core_next_neighbor(struct core *core, struct neighbor_status *status)
{
	const struct neighbor *neighbor, *best = NULL;

	LIST_FOREACH(neighbor, &core->speaker->neighbors, link)
		if (comes_after(neighbor, status->ifindex, &status->addr) &&
		    (!best ||
		     !comes_after(neighbor, best->ifindex, &best->addr)))
			best = neighbor;
	if (best)
		describe_neighbor(core, best, status);
	return best;
}

/* Counts @index down through the interfaces of @settings, or its want of any. */
static bool pick_interface(const struct core *core,
			   const struct interface_settings *settings,
			   size_t *index, const struct interface **picked)
{
	bool has_any = false;

	LIST_FOREACH(*picked, &core->speaker->interfaces, link) {
		has_any |= interface_is_named(&(*picked)->state, settings->name);
		if ((*picked)->settings == settings && !(*index)--)
			return true;
	}
	return !has_any && !(*index)--;
}

bool core_interface_at(const struct core *core, size_t index,
		       struct interface_status *status)
{
	const struct interface_settings *settings = core->settings->interfaces;
	const struct interface *interface = NULL;
	const struct neighbor *neighbor;
	size_t left = core->settings->n_interfaces;

	for (; left && !pick_interface(core, settings, &index, &interface);
	     left--)
		settings++;
	if (!left)
		return false;
	*status = (struct interface_status){
		.name = interface ? interface->state.name : settings->name,
		.settings = settings,
	};
	if (!interface)
		return true;
	status->state = &interface->state;
	status->reserved = interface->booked[N_PRIORITIES - 1];
	LIST_FOREACH(neighbor, &core->speaker->neighbors, link)
		status->neighbors += neighbor->ifindex ==
				     interface->state.ifindex;
	return true;
}

/* NULL for a tunnel that has no LSP. */
static struct lsp *lsp_at(struct core *core, const struct lsp_cursor *cursor)
{
	return cursor->past_tunnels ? lsp_find(core, &cursor->last) : NULL;
}

/* The LSP that would carry @lsp on @side, if it is up. */
static const struct lsp *backup_of(const struct lsp *lsp, enum fib_side side)
{
	const struct backup *backup = NULL;

	if (lsp && lsp->plr)
		backup = plr_backup(lsp->plr, side);
	if (!backup_first_hop(backup) || !backup->tunnel->current ||
	    !transit_reservation(backup->tunnel->current))
		return NULL;
	return backup->tunnel->current;
}

static void add_recorded(const struct core *core, struct known_route *route,
			 struct span rro)
{
	struct rro_hop hop = { 0 };

	for (int i = 0;
	     i < ROUTE_MAX_HOPS && rro_next_router(core->ted, &rro, &hop); i++)
		route->hops[route->n_hops++] = hop.addr;
}

/* A Path records the nearest router first. */
static void add_upstream(const struct core *core, struct known_route *route,
			 const struct lsp *lsp)
{
	struct known_route backwards = { 0 };
	struct rsvp_msg path;

	lsp_read_path(lsp, &path);
	add_recorded(core, &backwards, path.rro);
	if (!backwards.n_hops)
		route->hops[route->n_hops++] = lsp->upstream->addr;
	while (backwards.n_hops)
		route->hops[route->n_hops++] =
			backwards.hops[--backwards.n_hops];
}

void core_lsp_route(struct core *core, const struct lsp_cursor *cursor,
		    enum fib_side side, struct known_route *route)
{
	const struct lsp *lsp = lsp_at(core, cursor);
	const struct reservation *resv;

	route->n_hops = 0;
	if (side != SIDE_PRIMARY)
		lsp = backup_of(lsp, side);
	if (!lsp)
		return;
	if (lsp->upstream)
		add_upstream(core, route, lsp);
	route->hops[route->n_hops++] =
		*router_id(core->speaker, lsp->key.session.destination.family);
	resv = transit_reservation(lsp);
	if (resv && resv->flow.rro.len)
		add_recorded(core, route, resv->flow.rro);
	else if (addr_is_set(&lsp->next_hop))
		route->hops[route->n_hops++] = lsp->next_hop;
}

bool core_has_lsp_to(struct core *core, const struct addr *destination)
{
	struct lsp *lsp;

	RB_FOREACH(lsp, lsp_tree, &core->lsps)
		if (addr_equal(&lsp->key.session.destination, destination))
			return true;
	return false;
}

static bool names_router(const struct core *core, const struct addr *addr,
			 const struct addr *router)
{
	struct addr own;

	return addr_equal(addr, router) ||
	       (ted_router_of(core_ted(core), addr, &own) &&
		addr_equal(&own, router));
}

/* An egress that is protected or mapped might not read the next label as its own. */
bool core_tunnel_to(struct core *core, const struct addr *to,
		    const struct addr *avoid, struct fib_next_hop *way)
{
	struct tunnel *tunnel;

	RB_FOREACH(tunnel, tunnel_tree, &core->tunnels) {
		const struct tunnel_settings *settings = tunnel->settings;
		const struct lsp *lsp = tunnel->current;

		if (tunnel->backup || tunnel->session.is_p2mp || !lsp ||
		    !lsp->resv || !lsp->downstream ||
		    settings->protection.method || settings->oob_mapping ||
		    (addr_is_set(avoid) &&
		     !addr_is_among(avoid, settings->exclude,
				    settings->n_exclude)) ||
		    !names_router(core, &settings->to, to))
			continue;
		*way = neighbor_way(lsp->downstream, lsp->resv->flow.label,
				    LABEL_NONE);
		return true;
	}
	return false;
}

bool core_lsp_backup_room(struct core *core, const struct lsp_cursor *cursor,
			  enum fib_side side, struct backup_room *room)
{
	const struct lsp *lsp = lsp_at(core, cursor);
	const struct lsp *backup = backup_of(lsp, side);

	if (!backup || !transit_reservation(lsp))
		return false;
	room->backup_end = backup->key.session.destination;
	room->backup_mtu = transit_mtu(core, backup);
	room->backup_carries = plr_backup_carries(core, lsp->plr, side);
	room->lsp_carries = plr_lsp_carries(core, lsp->plr);
	return true;
}

bool core_lsp_load(struct core *core, const struct lsp_cursor *cursor,
		   struct tunnel_load *load)
{
	const struct lsp *lsp = lsp_at(core, cursor);
	const struct tunnel *tunnel = lsp && lsp->ingress ?
					      lsp->ingress->tunnel :
					      NULL;

	if (!tunnel || tunnel->backup || lsp != tunnel->current ||
	    !transit_reservation(lsp))
		return false;
	*load = (struct tunnel_load){
		.uses = tunnel->uses,
		.is_steered = tunnel->head || tunnel->settings->n_routes ||
			      tunnel->settings->n_devices ||
			      tunnel->settings->oob_mapping,
		.mtu = transit_mtu(core, lsp),
		.carries = transit_carries(core, lsp),
	};
	return true;
}

static const struct entry *entry_feeding(struct lsp *lsp)
{
	const struct tunnel *tunnel;

	if (!lsp->ingress)
		return lsp_entry(lsp);
	tunnel = lsp->ingress->tunnel;
	return lsp == tunnel->current ? tunnel_entry(tunnel) : NULL;
}

bool core_lsp_entry(struct core *core, const struct lsp_cursor *cursor,
		    struct expected_entry *expected)
{
	struct lsp *lsp = lsp_at(core, cursor);
	const struct entry *entry = lsp ? entry_feeding(lsp) : NULL;

	if (!entry || !entry->installed)
		return false;
	*expected = (struct expected_entry){ entry->label, 0, LABEL_NONE };
	/* While work is waiting, the legs may rightly lag behind a Resv. */
	if (lsp->resv && lsp->downstream && !lsp->sub_lsp &&
	    !plr_is_repairing(lsp->plr) &&
	    core_deadline(core) > core->tasks->now) {
		const struct backup *bypass =
			lsp->ingress ? lsp->ingress->tunnel->backup : NULL;

		/* The next hop of a bypass has its label. */
		expected->next_hop = (bypass ? bypass->next_hop :
					       lsp->downstream->next_hop)
					     .now.id;
		if (!bypass)
			expected->out_label =
				label_to_push(lsp->resv->flow.label);
	}
	return true;
}

enum handover core_lsp_handover(struct core *core,
				const struct lsp_cursor *cursor,
				const struct lsp_status *status)
{
	const struct lsp *lsp = lsp_at(core, cursor);
	struct rsvp_msg path;
	uint8_t flags;

	if (lsp && !lsp->egress && !lsp->ingress && lsp->advertised &&
	    !status->is_backup)
		return HANDOVER_PASSES;
	if (!lsp || !lsp->egress ||
	    (status->is_backup && lsp->egress->kind != EGRESS_STAND_IN))
		return HANDOVER_NONE;
	if (lsp->egress->kind != EGRESS_OWN)
		return lsp->advertised ? HANDOVER_STAYS : HANDOVER_DOWN;
	lsp_read_path(lsp, &path);
	if (lsp->advertised)
		return egress_can_hand_over(core, lsp, &path) ? HANDOVER_READY :
								HANDOVER_STAYS;
	flags = path_has_backup(&path) ? path_branch_hop(&path).flags : 0;
	if (flags & RRO_PROTECTION_IN_USE)
		return HANDOVER_DONE;
	return flags & RRO_PROTECTION_AVAILABLE && core->is_draining ?
		       HANDOVER_READY :
		       HANDOVER_DOWN;
}
