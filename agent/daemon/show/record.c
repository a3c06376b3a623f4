// SPDX-License-Identifier: GPL-2.0-or-later
#include "daemon/show/show.h"

#include "base/json.h"

static json_t *session_fields(const struct session *session)
{
	const struct member members[] = {
		{ "destination", address(&session->destination) },
		{ "tunnel_id", json_integer(session->tunnel_id) },
		{ "extended_tunnel_id", address(&session->extended_id) },
	};

	if (!session->is_p2mp)
		return OBJECT(members);
	return joined(OBJECT(members), json_pack("{sI}", "p2mp_id",
						 (json_int_t)session->p2mp_id));
}

static json_t *session_or_null(const struct session *session)
{
	return addr_is_set(&session->destination) ? session_fields(session) :
						    json_null();
}

static json_t *sub_group_fields(const struct sender *sender)
{
	const struct member members[] = {
		{ "sub_group", addr_is_set(&sender->originator) ?
				       json_integer(sender->sub_group) :
				       json_null() },
		{ "sub_group_originator", address(&sender->originator) },
	};

	return OBJECT(members);
}

json_t *record_named(const struct lsp_status *lsp, json_t *rest)
{
	const struct lsp_key *key = &lsp->key;
	const struct member members[] = {
		{ "sender", address(&key->sender.address) },
		{ "lsp_id", number_or_null(key->sender.lsp_id) },
	};
	json_t *record = json_pack("{so}", "name", text(lsp->name));

	record = joined(record, session_fields(&key->session));
	record = joined(record, OBJECT(members));
	if (key->session.is_p2mp)
		record = joined(record, sub_group_fields(&key->sender));
	return joined(record, rest);
}

static json_t *recorded_route(const struct lsp_status *lsp)
{
	json_t *route = json_array();

	for (size_t i = 0; i < lsp->n_recorded; i++) {
		const struct recorded_hop *hop = &lsp->recorded[i];
		const struct member members[] = {
			{ "address", address(&hop->addr) },
			{ "label", label_or_null(hop->label) },
			{ "protection_available",
			  json_boolean(hop->protection_available) },
			{ "protection_in_use",
			  json_boolean(hop->protection_in_use) },
			{ "node_protection",
			  json_boolean(hop->node_protection) },
		};

		json_array_append_new(route, OBJECT(members));
	}
	return route;
}

json_t *record_lsp(const struct lsp_status *lsp)
{
	const struct member members[] = {
		{ "role", text(lsp_role_name(lsp->role)) },
		{ "state", text(lsp->up ? "up" : "down") },
		{ "problem", text(lsp->problem) },
		{ "backup", json_boolean(lsp->is_backup) },
		{ "standby", json_boolean(lsp->standby) },
		{ "bandwidth_bps", json_integer(lsp->bandwidth) },
		{ "path_mtu", number_or_null(lsp->path_mtu) },
		{ "non_php", json_boolean(lsp->non_php) },
		{ "oob_mapping", json_boolean(lsp->oob_mapping) },
		{ "in_interface", text(lsp->in_interface) },
		{ "previous_hop", address(&lsp->previous_hop) },
		{ "in_label", label_or_null(lsp->in_label) },
		{ "out_interface", text(lsp->out_interface) },
		{ "next_hop", address(&lsp->next_hop) },
		{ "out_label", label_or_null(lsp->out_label) },
		{ "recorded_route", recorded_route(lsp) },
	};

	return record_named(lsp, OBJECT(members));
}

json_t *record_fast_reroute(const struct lsp_status *lsp)
{
	const struct fast_reroute_status *status = &lsp->fast_reroute;
	const char *avoids = status->avoids_node ? "node" : "link";
	const struct member members[] = {
		{ "state", text(protection_state_name(status->state)) },
		{ "reason", text(status->reason) },
		{ "method", text(protection_method_name(status->method)) },
		{ "avoids",
		  text(addr_is_set(&status->merge_point) ? avoids : NULL) },
		{ "merge_point", address(&status->merge_point) },
	};

	return record_named(lsp, OBJECT(members));
}

json_t *record_protection(const struct lsp_status *lsp, usec_t now)
{
	const struct protection_status *status = &lsp->protection;
	const struct member members[] = {
		{ "role", text(protection_role_name(status->role)) },
		{ "state", text(protection_state_name(status->state)) },
		{ "reason", text(status->reason) },
		{ "reported_by", address(&status->reporter) },
		{ "method", text(protection_method_name(status->method)) },
		{ "branch_node", address(&status->branch_node) },
		{ "primary_egress", address(&status->primary_egress) },
		{ "backup_egress", address(&status->backup_egress) },
		{ "backup_lsp", session_or_null(&status->backup) },
		{ "group", number_or_null(status->group) },
		{ "context", number_or_null(status->context) },
		{ "proven_ms_ago", ms_between(status->proven_at, now) },
		{ "repaired_ms_ago", ms_between(status->repaired_at, now) },
		{ "restore_in_ms", ms_between(now, status->restore_at) },
	};

	return record_named(lsp, OBJECT(members));
}

json_t *record_context(const struct context_status *context)
{
	const struct member members[] = {
		{ "primary_egress", address(&context->primary_egress) },
		{ "backup_lsp", context->for_backup_lsp ?
					session_or_null(&context->backup_lsp) :
					json_null() },
		{ "default_service", text(context->default_service) },
		{ "tunnel_root", json_boolean(context->for_tunnel_root) },
		{ "suppressed", json_boolean(context->suppressed) },
	};

	return OBJECT(members);
}

json_t *record_context_label(const struct context_status *context,
			     const struct label_status *label, usec_t now)
{
	static const char *const actions[] = {
		[CONTEXT_DROP] = "drop",       [CONTEXT_POP] = "pop",
		[CONTEXT_DELIVER] = "deliver", [CONTEXT_NEIGHBOR] = "neighbor",
		[CONTEXT_TABLE] = "context",
	};
	const struct member members[] = {
		{ "context", json_integer(context->id) },
		{ "primary_egress", address(&context->primary_egress) },
		{ "label", json_integer(label->label) },
		{ "service", text(label->service) },
		{ "origin", text(label->origin) },
		{ "state", text(label->state) },
		{ "held_for_ms", ms_between(now, label->held_until ?: NEVER) },
		{ "action", text(actions[label->target.action]) },
		{ "device", text(label->device) },
		{ "neighbor", address(&label->target.neighbor) },
		{ "next_context", number_or_null(label->target.context) },
	};

	return OBJECT(members);
}

json_t *record_export(const struct label_status *label)
{
	const struct member members[] = {
		{ "label", json_integer(label->label) },
		{ "service", text(label->service) },
		{ "origin", text(label->origin) },
		{ "state", text(label->state) },
	};

	return OBJECT(members);
}

json_t *record_peer(const struct peer_status *peer, enum peer_role role,
		    usec_t now)
{
	const struct member members[] = {
		{ "address", address(&peer->address) },
		{ "role", text(role == PEER_BACKUP_EGRESS ? "backup-egress" :
							    "primary-egress") },
		{ "state", text(peer->state) },
		{ "changed_ms_ago", ms_between(peer->since, now) },
		{ "authenticated", json_boolean(peer->authenticated) },
		{ "problem",
		  text(peer->health.ok ? NULL : peer->health.reason) },
		{ "last_error", text(peer->last_error) },
		{ "connections", json_integer(peer->connections) },
		{ "labels", json_integer(peer->labels) },
		{ "labels_unmapped", json_integer(peer->unmapped) },
		{ "labels_held", json_integer(peer->held) },
		{ "labels_awaited", json_integer(peer->awaited) },
		{ "labels_refused", json_integer(peer->refused) },
		{ "labels_unpinned", json_integer(peer->unpinned) },
	};

	return OBJECT(members);
}
