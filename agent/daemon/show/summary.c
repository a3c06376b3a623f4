// SPDX-License-Identifier: GPL-2.0-or-later
/* The router's health: totals in one record, and the first few problems. */
#include <stdarg.h>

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

static PRINTF_LIKE(3, 4) void note(struct show *show, const char *command,
				   const char *fmt, ...)
{
	char line[3 * REASON_SIZE];
	va_list args;

	count(show, "problems", "");
	if (json_array_size(show->problems) == MAX_PROBLEMS)
		return;
	va_start(args, fmt);
	vsnprintf(line, sizeof(line), fmt, args);
	va_end(args);
	json_array_append_new(show->problems,
			      json_pack("{soss}", "problem", text(line), "see",
					command));
}

/* Each stage is as a section that gives no record. */

static int survey_router(struct show *show)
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
	if (core_is_draining(daemon->core))
		note(show, "show drain", "This router is drained.");
	if (ted.problem)
		note(show, "show ted", "The topology may be out of date: %s.",
		     ted.problem);
	return 0;
}

static int survey_bfd(struct show *show)
{
	json_t *session = NULL;
	int result = show_dump(show, DUMP_BFD, &session);
	const char *state = json_string_value(json_object_get(session, "state"));
	const char *peer = json_string_value(json_object_get(session, "peer"));

	if (result == -ENODEV) {
		note(show, "check", "The kernel module is not loaded.");
		return json_object_set_new(show->totals, "module_loaded",
					   json_false()) ?
			       -ENOMEM :
			       0;
	}
	if (state && peer) {
		count(show, "bfd_", strcmp(state, "up") ? "down" : "up");
		if (strcmp(state, "up"))
			note(show, "show bfd", "BFD to %s is %s.", peer, state);
	}
	json_decref(session);
	return result;
}

static int survey_interface(struct show *show)
{
	struct interface_status interface;
	bool up;

	if (!core_interface_at(show->daemon->core, show->at.index++, &interface))
		return 0;
	up = interface.state && interface.state->running;
	count(show, "interfaces_", up ? "up" : "down");
	if (!up)
		note(show, "show interface", "Interface %s is %s.",
		     interface.settings->name,
		     interface.state ? "down" : "absent");
	return 1;
}

static int survey_neighbor(struct show *show)
{
	struct neighbor_status *neighbor = &show->at.neighbor;

	if (!core_next_neighbor(show->daemon->core, neighbor))
		return 0;
	count(show, "neighbors", "");
	if (strcmp(neighbor->hello, "up") && strcmp(neighbor->hello, "off"))
		note(show, "show neighbor", "Neighbour %s is %s, by Hello.",
		     addr_str(&neighbor->addr), neighbor->hello);
	return 1;
}

static int survey_mirror_peer(struct show *show)
{
	struct peer_status peer;

	if (!show_next_mirror_peer(show, &peer))
		return 0;
	count(show, "mirror_peers_", peer.health.ok ? "ok" : "impaired");
	if (!peer.health.ok)
		note(show, "show mirror", "The mirror with %s is impaired: %s.",
		     addr_str(&peer.address), peer.health.reason);
	return 1;
}

static int survey_lsp(struct show *show)
{
	const struct fast_reroute_status *reroute;
	struct protection_status egress;
	struct lsp_status lsp;
	const char *name;

	if (!show_next_lsp(show, &lsp))
		return 0;
	if (lsp.standby)
		return 1;
	name = lsp.name[0] ? lsp.name : "without a name";
	egress = protection_under_mode(lsp.protection,
				       show_group_mode(show, &lsp));
	reroute = &lsp.fast_reroute;
	count(show, "lsps_", lsp.up ? "up" : "down");
	count(show, "lsps_", lsp_role_name(lsp.role));
	if (egress.role != PROTECTION_ROLE_NONE)
		count(show, "egress_", protection_state_name(egress.state));
	if (reroute->method != METHOD_NONE)
		count(show, "reroute_", protection_state_name(reroute->state));

	if (!lsp.up)
		note(show, "show lsp", "LSP %s is down: %s.", name, lsp.problem);
	else if (egress.role != PROTECTION_ROLE_NONE &&
		 egress.state != STATE_PROTECTED)
		note(show, "show protection", "LSP %s is %s. %s", name,
		     protection_state_name(egress.state), egress.reason);
	else if (reroute->method != METHOD_NONE &&
		 reroute->state != STATE_PROTECTED)
		note(show, "show fast-reroute",
		     "The next hop of LSP %s is %s. %s", name,
		     protection_state_name(reroute->state), reroute->reason);
	return 1;
}

int section_summary(struct show *show, json_t **record)
{
	/* Causes come before the LSPs that suffer from them. */
	static int (*const stages[])(struct show * show) = {
		survey_router,	 survey_interface,   survey_bfd,
		survey_neighbor, survey_mirror_peer, survey_lsp,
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
