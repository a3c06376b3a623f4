// SPDX-License-Identifier: GPL-2.0-or-later
#include <stdio.h>

#include "rsvp/lsp/egress.h"
#include "rsvp/lsp/transit.h"
#include "rsvp/neighbor/interface.h"
#include "rsvp/p2mp/head.h"
#include "rsvp/protect/status.h"

static void start_status(struct lsp_status *status, const struct entry *entry)
{
	*status = (struct lsp_status){
		.in_label = entry->label ? entry->label : LABEL_NONE,
		.out_label = LABEL_NONE,
	};
}

static void copy_problem(struct lsp_status *status, const char *problem)
{
	if (!problem && !status->up)
		problem = "no Resv has come yet";
	if (status->is_unanswered)
		snprintf(status->problem, sizeof(status->problem),
			 "its next hop %s on %s does not answer RSVP",
			 addr_str(&status->next_hop), status->out_interface);
	else
		snprintf(status->problem, sizeof(status->problem), "%s",
			 problem ?: "");
}

/* A neighbour acknowledges a Path at once, and refreshes whatever else it has. */
static bool is_unanswered(const struct core *core, const struct lsp *lsp)
{
	const struct peer *peer = peer_find(core->speaker, lsp->out_ifindex,
					    &lsp->next_hop);

	return lsp->path_out.sent && !transit_reservation(lsp) && peer &&
	       (!peer->heard_at ||
		core->tasks->now - peer->heard_at >
			state_lifetime(core->settings->refresh_interval));
}

static void copy_interface_name(const struct core *core, int ifindex,
				char name[IFNAMSIZ])
{
	const struct interface *interface = rsvp_interface(core->speaker,
							   ifindex);

	if (interface)
		memcpy(name, interface->state.name, IFNAMSIZ);
}

static void describe_tunnel(const struct tunnel *tunnel,
			    struct lsp_status *status)
{
	start_status(status, tunnel_entry(tunnel));
	status->key.session = tunnel->session;
	status->key.sender.address = tunnel->session.extended_id;
	memcpy(status->name, tunnel->settings->name, sizeof(status->name));
	status->role = ROLE_INGRESS;
	status->is_backup = tunnel->backup;
	status->bandwidth = tunnel->settings->bandwidth;
	copy_problem(status, tunnel->problem);
	protection_describe_tunnel(tunnel, &status->protection);
}

static void describe_downstream(const struct core *core, const struct lsp *lsp,
				struct lsp_status *status)
{
	const struct reservation *resv = transit_reservation(lsp);
	struct rro_hop hop = { 0 };
	struct span rro;

	copy_interface_name(core, lsp->out_ifindex, status->out_interface);
	status->next_hop = lsp->next_hop;
	if (!resv)
		return;
	status->out_label = resv->flow.label;
	status->path_mtu = resv->flow.flowspec.max_packet;
	for (rro = resv->flow.rro; rro_next_router(core->ted, &rro, &hop);) {
		if (status->n_recorded == ROUTE_MAX_HOPS)
			continue;
		status->recorded[status->n_recorded++] = (struct recorded_hop){
			.addr = hop.addr,
			.label = hop.label,
			.protection_available = hop.flags &
						RRO_PROTECTION_AVAILABLE,
			.protection_in_use = hop.flags & RRO_PROTECTION_IN_USE,
			.node_protection = hop.flags & RRO_NODE_PROTECTION,
		};
	}
	status->non_php = reservation_attributes(resv) & ATTRIBUTE_NON_PHP;
	status->oob_mapping = reservation_attributes(resv) &
			      ATTRIBUTE_OOB_MAPPING;
}

static void describe_lsp(struct core *core, const struct lsp *lsp,
			 struct lsp_status *status)
{
	const struct tunnel *tunnel = lsp->ingress ? lsp->ingress->tunnel : NULL;
	struct rsvp_msg path;

	lsp_read_path(lsp, &path);
	start_status(status, tunnel ? tunnel_entry(tunnel) : &lsp->entry);
	status->key = lsp->key;
	if (tunnel && lsp->sub_lsp && slot_sender(lsp->sub_lsp->path_slot))
		status->key.sender = *slot_sender(lsp->sub_lsp->path_slot);
	path_name(&path, status->name);
	status->is_backup = path_is_backup(&path) || path_is_bypass(&path) ||
			    lsp->is_merged || (tunnel && tunnel->backup);
	status->bandwidth = rate_to_bits(path.tspec.rate);
	describe_downstream(core, lsp, status);
	status->is_unanswered = is_unanswered(core, lsp);

	if (tunnel) {
		status->role = ROLE_INGRESS;
		status->up = transit_reservation(lsp);
		status->standby = tunnel->current ? lsp != tunnel->current :
						    lsp == tunnel->old;
		status->is_impaired =
			lsp == tunnel->current && tunnel->problem &&
			(tunnel->refused_move || tunnel->steering_failed);
		copy_problem(status, lsp->problem && !status->is_impaired ?
					     lsp->problem :
					     tunnel->problem);
		if (status->up && !status->is_impaired &&
		    tunnel_missing_device(tunnel)) {
			status->is_impaired = true;
			snprintf(status->problem, sizeof(status->problem),
				 "there is no lsp device %s to feed it",
				 tunnel_missing_device(tunnel));
		}
	} else {
		status->role = lsp->egress ? ROLE_EGRESS : ROLE_TRANSIT;
		status->up = lsp->advertised;
		copy_interface_name(core, lsp->upstream->ifindex,
				    status->in_interface);
		status->previous_hop = lsp->upstream->addr;
		copy_problem(status, lsp->problem);
	}
	if (lsp->advertised)
		status->in_label = lsp->advertised->flow.label;
	if (lsp->egress && lsp->advertised) {
		status->non_php = path.lsp_attributes & ATTRIBUTE_NON_PHP;
		status->oob_mapping = path.lsp_attributes &
				      ATTRIBUTE_OOB_MAPPING;
	}
	protection_describe(core, lsp, &path, &status->protection);
	fast_reroute_describe(lsp, &status->fast_reroute);
}

static const struct tunnel *next_idle_tunnel(struct core *core,
					     const struct session *after)
{
	struct tunnel *tunnel = tunnel_from(core, after);

	for (; tunnel; tunnel = RB_NEXT(tunnel_tree, &core->tunnels, tunnel))
		if (!tunnel->current && !tunnel->next && !tunnel->detour_id &&
		    addr_is_set(&tunnel->session.destination) &&
		    session_cmp(&tunnel->session, after))
			break;
	return tunnel;
}

/* It carries nothing, and its leaf's status tells how it fares. */
static bool is_trial(const struct lsp *lsp)
{
	const struct leaf_choice *choice =
		lsp->ingress ? lsp->ingress->tunnel->choice : NULL;

	return choice && choice->trial == lsp;
}

bool core_next_lsp(struct core *core, struct lsp_cursor *cursor,
		   struct lsp_status *status)
{
	struct lsp *lsp;

	if (!cursor->past_tunnels) {
		const struct tunnel *tunnel =
			next_idle_tunnel(core, &cursor->last.session);

		if (tunnel) {
			cursor->last.session = tunnel->session;
			describe_tunnel(tunnel, status);
			return true;
		}
		*cursor = (struct lsp_cursor){ .past_tunnels = true };
	}
	lsp = lsp_from(core, &cursor->last);
	while (lsp && (!lsp_key_cmp(&lsp->key, &cursor->last) || is_trial(lsp)))
		lsp = RB_NEXT(lsp_tree, &core->lsps, lsp);
	if (!lsp)
		return false;
	cursor->last = lsp->key;
	describe_lsp(core, lsp, status);
	return true;
}

const char *lsp_role_name(enum lsp_role role)
{
	static const char *const names[] = {
		[ROLE_INGRESS] = "ingress",
		[ROLE_TRANSIT] = "transit",
		[ROLE_EGRESS] = "egress",
	};

	return names[role];
}

const char *protection_role_name(enum protection_role role)
{
	static const char *const names[] = {
		[PROTECTION_ROLE_NONE] = "none",
		[PROTECTION_ROLE_INGRESS] = "ingress",
		[PROTECTION_ROLE_PLR] = "plr",
		[PROTECTION_ROLE_PRIMARY_EGRESS] = "primary-egress",
		[PROTECTION_ROLE_BACKUP_EGRESS] = "backup-egress",
	};

	return names[role];
}

const char *protection_method_name(enum protection_method method)
{
	static const char *const names[] = {
		[METHOD_NONE] = "none",
		[METHOD_FACILITY] = "facility",
		[METHOD_ONE_TO_ONE] = "one-to-one",
		[METHOD_S2L] = "s2l",
	};

	return names[method];
}

const char *drop_reason_name(enum drop_reason reason)
{
	static const char *const names[] = {
		[DROP_MALFORMED] = "malformed",
		[DROP_REFUSED] = "refused",
		[DROP_NOT_AUTHENTIC] = "not-authentic",
		[DROP_WRONG_INTERFACE] = "wrong-interface",
		[DROP_MESSAGE_RATE] = "message-rate",
		[DROP_TOO_MANY_LSPS] = "too-many-lsps",
		[DROP_TOO_MANY_NEIGHBORS] = "too-many-neighbors",
		[DROP_OUTSIDER] = "outsider",
		[DROP_UNCONFIRMED_HELLO] = "unconfirmed-hello",
	};

	return names[reason];
}

const struct core_counters *core_counters(const struct core *core)
{
	return &core->speaker->counters;
}
