// SPDX-License-Identifier: GPL-2.0-or-later
/* The router's health: totals in one record, and the first findings of the checks. */
#include "base/clock.h"
#include "base/json.h"
#include "daemon/show/show.h"

#define MAX_PROBLEMS 6

static const char *const totals[] = {
	"interfaces_up",    "interfaces_down",	 "neighbors",
	"bfd_up",	    "bfd_down",		 "lsps_up",
	"lsps_down",	    "lsps_ingress",	 "lsps_transit",
	"lsps_egress",	    "egress_protected",	 "egress_unprotected",
	"egress_repaired",  "reroute_protected", "reroute_unprotected",
	"reroute_repaired", "mirror_peers_ok",	 "mirror_peers_impaired",
	"problems",
};

static void count(struct show *show, const char *prefix, const char *rest)
{
	char name[32];
	json_t *total;

	snprintf(name, sizeof(name), "%s%s", prefix, rest);
	total = json_object_get(show->totals, name);
	json_integer_set(total, json_integer_value(total) + 1);
}

/* Each stage is as a section that gives no record. */

static int start_totals(struct show *show)
{
	const struct daemon *daemon = show->daemon;
	struct ted_source_status ted = ted_source_status(daemon->ted_source);
	usec_t recovery_end = fib_recovery_end(daemon->fib);
	const struct settings *settings = core_settings(daemon->core);
	const struct member members[] = {
		{ "ipv4", address(&settings->router_ipv4) },
		{ "ipv6", address(&settings->router_ipv6) },
		{ "module_loaded", json_true() },
		{ "recovering", json_boolean(recovery_end) },
		{ "recovery_left_ms",
		  ms_between(clock_now(), recovery_end ?: NEVER) },
		{ "drained", json_boolean(core_is_draining(daemon->core)) },
		{ "topology_routers", json_integer((json_int_t)ted.n_routers) },
		{ "topology_links", json_integer((json_int_t)ted.n_links) },
		{ "topology_current", json_boolean(!ted.problem) },
	};

	show->totals = OBJECT(members);
	show->problems = json_array();
	if (!show->problems)
		return -ENOMEM;
	for (size_t i = 0; i < ARRAY_SIZE(totals); i++)
		if (json_object_set_new(show->totals, totals[i],
					json_integer(0)))
			return -ENOMEM;
	return 0;
}

static int count_bfd(struct show *show)
{
	json_t *session = NULL;
	int result = show_dump(show, DUMP_BFD, &session);
	const char *state = json_string_value(json_object_get(session, "state"));

	if (result == -ENODEV)
		return json_object_set_new(show->totals, "module_loaded",
					   json_false()) ?
			       -ENOMEM :
			       0;
	if (state)
		count(show, "bfd_", strcmp(state, "up") ? "down" : "up");
	json_decref(session);
	return result;
}

static int count_interface(struct show *show)
{
	struct interface_status interface;

	if (!core_interface_at(show->daemon->core, show->at.index++, &interface))
		return 0;
	count(show, "interfaces_",
	      interface.state && interface.state->running ? "up" : "down");
	return 1;
}

static int count_neighbor(struct show *show)
{
	if (!core_next_neighbor(show->daemon->core, &show->at.neighbor))
		return 0;
	count(show, "neighbors", "");
	return 1;
}

static int count_mirror_peer(struct show *show)
{
	struct peer_status peer;

	if (!show_next_mirror_peer(show, &peer))
		return 0;
	count(show, "mirror_peers_", peer.health.ok ? "ok" : "impaired");
	return 1;
}

static int count_lsp(struct show *show)
{
	struct lsp_status lsp;

	if (!show_next_lsp(show, &lsp))
		return 0;
	if (!show_counts_lsp(&lsp))
		return 1;
	count(show, "lsps_", lsp.up ? "up" : "down");
	count(show, "lsps_", lsp_role_name(lsp.role));
	if (lsp.protection.role != PROTECTION_ROLE_NONE)
		count(show, "egress_",
		      protection_state_name(lsp.protection.state));
	if (lsp.fast_reroute.method != METHOD_NONE)
		count(show, "reroute_",
		      protection_state_name(lsp.fast_reroute.state));
	return 1;
}

static int count_protected(struct show *show)
{
	struct protector_status status;
	struct lsp_status lsp;

	if (!show_next_protected(show, &lsp, &status))
		return 0;
	count(show, "egress_", protection_state_name(lsp.protection.state));
	return 1;
}

static int count_problem(struct show *show)
{
	struct finding finding;

	if (!checks_step(show, &finding))
		return 0;
	if (!finding.problem[0])
		return 1;
	count(show, "problems", "");
	if (json_array_size(show->problems) < MAX_PROBLEMS)
		json_array_append_new(show->problems,
				      json_pack("{soss}", "problem",
						text(finding.problem), "see",
						finding.see));
	return 1;
}

int section_summary(struct show *show, json_t **record)
{
	static int (*const stages[])(struct show * show) = {
		start_totals,	 count_interface,   count_bfd,
		count_neighbor,	 count_mirror_peer, count_lsp,
		count_protected, count_problem,
	};
	int result;

	if (show->stage == ARRAY_SIZE(stages))
		return 0;
	result = stages[show->stage](show);
	if (result)
		return result;
	show_rewind(show);
	if (++show->stage < ARRAY_SIZE(stages))
		return 1;
	return give(record, json_incref(show->totals));
}

int section_problems(struct show *show, json_t **record)
{
	*record = json_incref(json_array_get(show->problems, show->at.index++));
	return *record != NULL;
}
