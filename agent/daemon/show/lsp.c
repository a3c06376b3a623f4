// SPDX-License-Identifier: GPL-2.0-or-later
/* The sections that go through the LSPs. */
#include "base/clock.h"
#include "base/json.h"
#include "daemon/show/show.h"

/* What has arrived with its label. An implicit null has no entry to count that. */
static json_t *record_traffic(struct show *show, const struct lsp_status *lsp)
{
	struct traffic traffic;
	json_t *record;
	char name[64];

	if (!lsp->up || lsp->standby || lsp->in_label == LABEL_NONE ||
	    lsp->in_label < LABEL_FIRST_UNRESERVED ||
	    !inspect_traffic(show->daemon->kernel, lsp->in_label, &traffic))
		return json_pack("{snsn}", "packets", "bytes");
	record = json_pack("{sIsI}", "packets", (json_int_t)traffic.packets,
			   "bytes", (json_int_t)traffic.bytes);
	snprintf(name, sizeof(name), "%u %u", lsp->in_label,
		 lsp->key.session.tunnel_id);
	show_counter(show, record, name, "packets");
	show_counter(show, record, name, "bytes");
	return record;
}

int section_lsps(struct show *show, json_t **record)
{
	struct lsp_status lsp;

	if (!show_next_lsp(show, &lsp))
		return 0;
	if (!show_wants(show, &lsp))
		return 1;
	if (show->n_subjects < SHOW_MAX_SUBJECTS)
		show->subjects[show->n_subjects++] = lsp.key;
	return give(record,
		    joined(record_lsp(&lsp), record_traffic(show, &lsp)));
}

static const char *hop_protection(const struct recorded_hop *hop)
{
	if (hop->protection_in_use)
		return "in-use";
	return hop->protection_available ? "available" : "none";
}

static json_t *record_hop(const struct lsp_status *lsp, size_t index)
{
	const struct recorded_hop *hop = &lsp->recorded[index];
	const struct member members[] = {
		{ "hop", json_integer((json_int_t)index + 1) },
		{ "address", address(&hop->addr) },
		{ "label", label_or_null(hop->label) },
		{ "protection", text(hop_protection(hop)) },
		{ "node_protection", json_boolean(hop->node_protection) },
	};

	return record_named(lsp, OBJECT(members));
}

/* The cursor stays before an LSP until its last hop has been given. */
int section_route(struct show *show, json_t **record)
{
	struct lsp_cursor before = show->at.lsp;
	struct lsp_status lsp;

	if (!show_next_lsp(show, &lsp))
		return 0;
	if (!show_wants(show, &lsp) || show->at.index >= lsp.n_recorded) {
		show->at.index = 0;
		return 1;
	}
	show->at.lsp = before;
	return give(record, record_hop(&lsp, show->at.index++));
}

int section_protection(struct show *show, json_t **record)
{
	struct protector_status status;
	struct lsp_status lsp;

	if ((show->at.n_protected || !show_next_lsp(show, &lsp)) &&
	    !show_next_protected(show, &lsp, &status))
		return 0;
	if (lsp.protection.role == PROTECTION_ROLE_NONE ||
	    !show_wants(show, &lsp))
		return 1;
	return give(record, record_protection(&lsp, clock_now()));
}

int section_fast_reroute(struct show *show, json_t **record)
{
	struct lsp_status lsp;

	if (!show_next_lsp(show, &lsp))
		return 0;
	if (lsp.fast_reroute.method == METHOD_NONE || !show_wants(show, &lsp))
		return 1;
	return give(record, record_fast_reroute(&lsp));
}

/* By its own address where the topology has one, so that a router has one name. */
static json_t *router(const struct show *show, const struct addr *addr)
{
	struct addr own;

	return address(ted_router_of(core_ted(show->daemon->core), addr, &own) ?
			       &own :
			       addr);
}

static json_t *route_on(struct show *show, enum fib_side side)
{
	json_t *routers = json_array();
	struct known_route route;

	core_lsp_route(show->daemon->core, &show->at.lsp, side, &route);
	for (size_t i = 0; i < route.n_hops; i++)
		json_array_append_new(routers, router(show, &route.hops[i]));
	return routers;
}

static json_t *record_paths(struct show *show, const struct lsp_status *lsp)
{
	const struct protection_status *egress = &lsp->protection;
	const struct member members[] = {
		{ "backup", json_boolean(lsp->is_backup) },
		{ "route", route_on(show, SIDE_PRIMARY) },
		{ "backup_route", route_on(show, SIDE_BACKUP) },
		{ "bypass_route", route_on(show, SIDE_BYPASS) },
		{ "protection", text(protection_state_name(egress->state)) },
		{ "fast_reroute",
		  text(protection_state_name(lsp->fast_reroute.state)) },
		{ "branch_node", router(show, &egress->branch_node) },
		{ "backup_egress", router(show, &egress->backup_egress) },
	};

	return record_named(lsp, OBJECT(members));
}

int section_paths(struct show *show, json_t **record)
{
	struct lsp_status lsp;

	if (!show_next_lsp(show, &lsp))
		return 0;
	/* Our own backups come with the LSPs that they protect. */
	if (!lsp.up || lsp.standby || !show_wants(show, &lsp) ||
	    (lsp.is_backup && lsp.role == ROLE_INGRESS))
		return 1;
	return give(record, record_paths(show, &lsp));
}
