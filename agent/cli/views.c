// SPDX-License-Identifier: GPL-2.0-or-later
#include "cli/views.h"

#include <string.h>

#include "base/escape.h"
#include "base/label.h"
#include "base/util.h"
#include "cli/fields.h"

static void plain(FILE *cell, const json_t *value)
{
	if (json_is_string(value))
		fputs(json_string_value(value), cell);
	else if (json_is_integer(value))
		fprintf(cell, "%lld", json_integer_value(value));
	else if (json_is_boolean(value))
		fputs(json_is_true(value) ? "yes" : "no", cell);
}

/* A name that a peer, the kernel or a file has chosen must not end its cell. */
static void word(FILE *cell, const json_t *value)
{
	if (json_is_string(value))
		fputs(word_str(json_string_value(value)), cell);
}

static void label(FILE *cell, const json_t *value)
{
	json_int_t number = json_is_integer(value) ? json_integer_value(value) :
						     -1;

	if (number == LABEL_IMPLICIT_NULL)
		fputs("implicit-null", cell);
	else if (number == LABEL_IPV4_NULL || number == LABEL_IPV6_NULL)
		fputs("explicit-null", cell);
	else
		plain(cell, value);
}

static void interval(FILE *cell, const json_t *microseconds)
{
	if (json_integer_value(microseconds))
		fprintf(cell, "%gms", json_number_value(microseconds) / 1000);
}

static void age(FILE *cell, const json_t *milliseconds)
{
	long long seconds = json_integer_value(milliseconds) / 1000;

	if (!json_is_integer(milliseconds))
		return;
	if (seconds >= 86400)
		fprintf(cell, "%lldd", seconds / 86400);
	fprintf(cell, "%02lld:%02lld:%02lld", seconds / 3600 % 24,
		seconds / 60 % 60, seconds % 60);
}

static void seconds_ago(FILE *cell, const json_t *milliseconds)
{
	if (json_is_integer(milliseconds))
		fprintf(cell, "%llds", json_integer_value(milliseconds) / 1000);
}

static void each(FILE *cell, const json_t *array, const char *separator,
		 void (*print)(FILE *cell, const json_t *value))
{
	for (size_t i = 0; i < json_array_size(array); i++) {
		if (i)
			fputs(separator, cell);
		print(cell, json_array_get(array, i));
	}
}

static void stack(FILE *cell, const json_t *labels)
{
	each(cell, labels, "/", plain);
}

static void leg(FILE *cell, const json_t *value)
{
	const json_t *labels = json_object_get(value, "labels");
	const char *action = text_of(value, "action");

	if (number_of(value, "group"))
		fprintf(cell, "[group %lld %s] ", number_of(value, "group"),
			text_of(value, "side"));
	if (!strcmp(action, "forward"))
		fputs(json_array_size(labels) ? "swap " : "pop", cell);
	else
		fputs(action, cell);
	stack(cell, labels);
	if (number_of(value, "path"))
		fprintf(cell, " to path %lld", number_of(value, "path"));
	if (number_of(value, "context"))
		fprintf(cell, " %lld", number_of(value, "context"));
	if (!strcmp(action, "deliver"))
		fprintf(cell, " to %s",
			word_str(json_string_value(json_object_get(value, "device")) ?:
					 "main"));
}

static void legs(FILE *cell, const json_t *value)
{
	each(cell, value, ", ", leg);
}

static void packets(FILE *cell, const json_t *counters)
{
	long long sum = 0;

	for (size_t i = 0; i < json_array_size(counters); i++)
		sum += number_of(json_array_get(counters, i), "packets");
	fprintf(cell, "%lld", sum);
}

static void side(FILE *cell, const json_t *value)
{
	fprintf(cell, "%s %s", text_of(value, "side"), text_of(value, "health"));
}

static void sides(FILE *cell, const json_t *value)
{
	each(cell, value, ", ", side);
}

static void last_switch(FILE *cell, const json_t *history)
{
	const json_t *last = json_array_get(history,
					    json_array_size(history) - 1);

	if (!last)
		return;
	age(cell, json_object_get(last, "ms_ago"));
	fprintf(cell, " ago (%s)", text_of(last, "cause"));
}

static void rate(FILE *cell, const json_t *bits_a_second)
{
	static const char *const units[] = { "", "k", "M", "G", "T" };
	double number = json_number_value(bits_a_second);
	size_t unit = 0;

	if (!json_is_integer(bits_a_second))
		return;
	for (; number >= 1000 && unit < ARRAY_SIZE(units) - 1; unit++)
		number /= 1000;
	fprintf(cell, "%g%s", number, units[unit]);
}

static void list(FILE *cell, const json_t *array)
{
	each(cell, array, ", ", plain);
}

static void mask(FILE *cell, const json_t *value)
{
	if (json_integer_value(value))
		fprintf(cell, "%#llx", json_integer_value(value));
}

static void claim(FILE *cell, const json_t *value)
{
	fprintf(cell, "%s cost %lld", text_of(value, "address"),
		number_of(value, "cost"));
}

static void claims(FILE *cell, const json_t *value)
{
	each(cell, value, ", ", claim);
}

static bool is_exposed(const json_t *lsp)
{
	return !field_is(lsp, "state", "protected");
}

static bool has_problems(const json_t *router)
{
	return number_of(router, "problems");
}

static bool has_failed(const json_t *check)
{
	return !flag_of(check, "ok");
}

static bool keeps_traffic(const json_t *lsp)
{
	return field_is(lsp, "state", "stays") ||
	       field_is(lsp, "state", "unconfirmed");
}

#define DRAIN_VIEW(words)                                                  \
	{                                                                  \
		.command = (words), .section = "lsps",                     \
		.when_empty = "No LSP ends or passes here.",               \
		.is_fault = keeps_traffic, .p2mp_columns = 1, .columns = { \
			{ "LSP", "name", word },                           \
			{ "FROM", "sender", plain },                       \
			{ "TO", "destination", plain },                    \
			{ "STATE", "state", plain },                       \
			{ "BACKUP", "backup_egress", plain },              \
			{ "P2MP", "p2mp_id", plain },                      \
			{ "REASON", "reason", plain }                      \
		}                                                          \
	}

#define DROPS_VIEW(words, heading)                                          \
	{                                                                   \
		.command = (words), .section = "drops", .title = (heading), \
		.unless_zero = "packets", .columns = {                      \
			{ "REASON", "reason", plain },                      \
			{ "PACKETS", "packets", plain }                     \
		}                                                           \
	}

static const struct view views[] = {
	{ .command = "show summary",
	  .section = "router",
	  .is_fault = has_problems,
	  .print = print_summary },
	{ .command = "show summary",
	  .section = "problems",
	  .title = "Problems",
	  .is_optional = true,
	  .print = print_problem },
	{ .command = "show protection",
	  .section = "lsps",
	  .when_empty = "This router has no part in protecting any LSP.",
	  .is_fault = is_exposed,
	  .p2mp_columns = 3,
	  .columns = { { "LSP", "name", word },
		       { "ROLE", "role", plain },
		       { "STATE", "state", plain },
		       { "PRIMARY", "primary_egress", plain },
		       { "BACKUP", "backup_egress", plain },
		       { "GROUP", "group", plain },
		       { "PROVEN", "proven_ms_ago", seconds_ago },
		       { "P2MP", "p2mp_id", plain },
		       { "LEAF", "destination", plain },
		       { "METHOD", "method", plain },
		       { "REASON", "reason", plain } } },
	{ .command = "show fast-reroute",
	  .section = "lsps",
	  .when_empty = "This router gives fast reroute to no LSP.",
	  .is_fault = is_exposed,
	  .p2mp_columns = 2,
	  .columns = { { "LSP", "name", word },
		       { "STATE", "state", plain },
		       { "METHOD", "method", plain },
		       { "AVOIDS", "avoids", plain },
		       { "MERGE-POINT", "merge_point", plain },
		       { "P2MP", "p2mp_id", plain },
		       { "LEAF", "destination", plain },
		       { "REASON", "reason", plain } } },
	{ .command = "show lsp",
	  .section = "lsps",
	  .when_empty = "There are no LSPs.",
	  .p2mp_columns = 2,
	  .columns = { { "LSP", "name", word },
		       { "FROM", "sender", plain },
		       { "TO", "destination", plain },
		       { "TUNNEL", "tunnel_id", plain },
		       { "ROLE", "role", plain },
		       { "STATE", "state", plain },
		       { "IN", "in_label", label },
		       { "OUT", "out_label", label },
		       { "NEXT-HOP", "next_hop", plain },
		       { "PACKETS", "packets", plain },
		       { "P2MP", "p2mp_id", plain },
		       { "SUB-GROUP", "sub_group", plain },
		       { "PROBLEM", "problem", plain } } },
	{ .command = "show lsp",
	  .section = "route",
	  .title = "Route from here",
	  .is_optional = true,
	  .p2mp_columns = 1,
	  .columns = { { "LSP-ID", "lsp_id", plain },
		       { "HOP", "hop", plain },
		       { "ADDRESS", "address", plain },
		       { "LABEL", "label", label },
		       { "PROTECTION", "protection", plain },
		       { "LEAF", "destination", plain },
		       { "AVOIDS-NODE", "node_protection", plain } } },
	{ .command = "show lsp",
	  .section = "protection",
	  .title = "Egress protection",
	  .is_optional = true,
	  .p2mp_columns = 1,
	  .columns = { { "LSP-ID", "lsp_id", plain },
		       { "STATE", "state", plain },
		       { "METHOD", "method", plain },
		       { "PLR", "branch_node", plain },
		       { "BACKUP", "backup_egress", plain },
		       { "LEAF", "destination", plain },
		       { "REASON", "reason", plain } } },
	{ .command = "show lsp",
	  .section = "fast_reroute",
	  .title = "Fast reroute",
	  .is_optional = true,
	  .p2mp_columns = 1,
	  .columns = { { "LSP-ID", "lsp_id", plain },
		       { "STATE", "state", plain },
		       { "METHOD", "method", plain },
		       { "LEAF", "destination", plain },
		       { "REASON", "reason", plain } } },
	{ .command = "show lsp",
	  .section = "last_error",
	  .title = "Last error",
	  .print = print_event },
	{ .command = "show lsp",
	  .section = "history",
	  .title = "History",
	  .print = print_event },
	{ .command = "show neighbor",
	  .section = "neighbors",
	  .when_empty = "No neighbour shares an LSP with this router.",
	  .columns = { { "NEIGHBOR", "address", plain },
		       { "INTERFACE", "interface", word },
		       { "HELLO", "hello", plain },
		       { "BFD", "bfd", plain },
		       { "REFRESH-REDUCTION", "refresh_reduction", plain },
		       { "SIGNED", "authenticated", plain },
		       { "QUEUED", "queued", plain },
		       { "DIALECT", "dialect", plain } } },
	{ .command = "show interface",
	  .section = "interfaces",
	  .when_empty = "The configuration names no interface.",
	  .columns = { { "INTERFACE", "name", word },
		       { "STATE", "state", plain },
		       { "MTU", "mtu", plain },
		       { "NEIGHBORS", "neighbors", plain },
		       { "RESERVABLE", "bandwidth_bps", rate },
		       { "RESERVED", "reserved_bps", rate },
		       { "BFD", "bfd_interval_us", interval },
		       { "HELLO", "hello_interval_us", interval },
		       { "ADDRESSES", "addresses", list } } },
	{ .command = "show ted",
	  .section = "source",
	  .columns = { { "SOURCE", "kind", plain },
		       { "ROUTERS", "routers", plain },
		       { "LINKS", "links", plain },
		       { "CHANGES", "changes", plain },
		       { "PROBLEM", "problem", plain } } },
	{ .command = "show ted",
	  .section = "routers",
	  .title = "Routers",
	  .columns = { { "IPV4", "ipv4", plain },
		       { "IPV6", "ipv6", plain },
		       { "LINKS", "links", plain },
		       { "SHARED", "shared", claims } } },
	{ .command = "show ted",
	  .section = "links",
	  .title = "Links",
	  .columns = { { "FROM", "from", plain },
		       { "TO", "to", plain },
		       { "LOCAL", "local", plain },
		       { "REMOTE", "remote", plain },
		       { "METRIC", "metric", plain },
		       { "GROUPS", "admin_groups", mask },
		       { "UNRESERVED", "unreserved_bps", rate },
		       { "RESTRICTION", "restriction", plain } } },
	{ .command = "show counters",
	  .section = "messages",
	  .title = "Messages",
	  .columns = { { "TYPE", "type", plain },
		       { "RECEIVED", "received", plain },
		       { "SENT", "sent", plain } } },
	{ .command = "show counters",
	  .section = "discards",
	  .title = "Discarded messages",
	  .unless_zero = "messages",
	  .columns = { { "REASON", "reason", plain },
		       { "MESSAGES", "messages", plain } } },
	DROPS_VIEW("show counters", "Dropped packets"),
	{ .command = "show events", .section = "events", .print = print_event },
	{ .command = "monitor", .section = "events", .print = print_event },
	{ .command = "check",
	  .section = "checks",
	  .is_fault = has_failed,
	  .print = print_finding },
	DRAIN_VIEW("show drain"),
	DRAIN_VIEW("drain"),
	{ .command = "ping", .section = "replies", .print = print_ping_reply },
	{ .command = "ping",
	  .section = "summary",
	  .is_fault = has_not_passed,
	  .print = print_ping_summary },
	{ .command = "traceroute", .section = "hops", .print = print_hop },
	{ .command = "traceroute",
	  .section = "summary",
	  .is_fault = has_not_passed,
	  .print = print_trace_summary },
	{ .command = "verify",
	  .section = "probes",
	  .columns = { { "LSP", "name", word },
		       { "LABEL", "label", plain },
		       { "SERVICE", "service", word },
		       { "RESULT", "result", plain },
		       { "DEVICE", "device", word },
		       { "NEIGHBOR", "neighbor", plain },
		       { "BACKUP", "backup_egress", plain },
		       { "PROBLEM", "problem", plain } } },
	{ .command = "verify",
	  .section = "summary",
	  .is_fault = has_not_passed,
	  .print = print_verify_summary },
	{ .command = "show bfd",
	  .section = "sessions",
	  .when_empty = "There are no BFD sessions.",
	  .columns = { { "ID", "id", plain },
		       { "PEER", "peer", plain },
		       { "INTERFACE", "interface", word },
		       { "STATE", "state", plain },
		       { "FOR", "changed_ms_ago", age },
		       { "INTERVAL", "tx_interval_us", interval },
		       { "DETECT", "detect_time_us", interval },
		       { "DOWNS", "downs", plain },
		       { "DIAGNOSTIC", "diagnostic", plain } } },
	{ .command = "show context",
	  .section = "contexts",
	  .title = "Context tables",
	  .columns = { { "ID", "id", plain },
		       { "PRIMARY", "primary_egress", plain },
		       { "LABELS", "entries", plain },
		       { "DEFAULT", "default_service", word },
		       { "USERS", "users", plain },
		       { "MISSES", "misses", plain },
		       { "ROOT", "tunnel_root", plain } } },
	{ .command = "show context",
	  .section = "labels",
	  .title = "Labels",
	  .columns = { { "CONTEXT", "context", plain },
		       { "LABEL", "label", plain },
		       { "SERVICE", "service", word },
		       { "STATE", "state", plain },
		       { "ORIGIN", "origin", plain },
		       { "ACTION", "action", plain },
		       { "DEVICE", "device", word },
		       { "NEIGHBOR", "neighbor", plain } } },
	{ .command = "show forwarding",
	  .section = "entries",
	  .title = "Entries",
	  .columns = { { "CONTEXT", "context", plain },
		       { "LABEL", "label", plain },
		       { "PACKETS", "counters", packets },
		       { "LEGS", "legs", legs } } },
	{ .command = "show forwarding",
	  .section = "paths",
	  .title = "Paths",
	  .columns = { { "ID", "id", plain },
		       { "INTERFACE", "interface", word },
		       { "GATEWAY", "gateway", plain },
		       { "PUSH", "labels", stack },
		       { "STATE", "state", plain },
		       { "USERS", "users", plain } } },
	{ .command = "show forwarding",
	  .section = "groups",
	  .title = "Groups",
	  .columns = { { "ID", "id", plain },
		       { "ACTIVE", "active", plain },
		       { "MODE", "mode", plain },
		       { "USERS", "users", plain },
		       { "HEALTH", "sides", sides },
		       { "LAST-SWITCH", "history", last_switch } } },
	DROPS_VIEW("show forwarding", "Drops"),
	{ .command = "show mirror",
	  .section = "peers",
	  .title = "Peers",
	  .columns = { { "PEER", "address", plain },
		       { "ROLE", "role", plain },
		       { "STATE", "state", plain },
		       { "FOR", "changed_ms_ago", age },
		       { "TLS", "authenticated", plain },
		       { "LABELS", "labels", plain },
		       { "PROBLEM", "problem", plain } } },
	{ .command = "show mirror",
	  .section = "exports",
	  .title = "Mirrored labels",
	  .columns = { { "LABEL", "label", plain },
		       { "SERVICE", "service", word },
		       { "ORIGIN", "origin", plain },
		       { "STATE", "state", plain } } },
	{ .command = "show sites",
	  .section = "services",
	  .when_empty =
		  "No primary egress has sent its sites. Run this on the backup egress.",
	  .print = print_cover },
	{ .command = "show sites",
	  .section = "unreached",
	  .title = "Only through the primary egress",
	  .is_optional = true,
	  .columns = { { "PRIMARY", "primary_egress", plain },
		       { "PREFIX", "prefix", plain } } },
	{ .command = "show config", .section = "lines", .print = print_line },
	{ .command = "show setup", .section = "lines", .print = print_line },
	{ .command = "show refusals",
	  .section = "limits",
	  .columns = { { "NAME", "name", plain },
		       { "LIMIT", "limit", plain },
		       { "REFUSED", "refused", plain } } },
};

const struct view *view_find(const char *command, const char *section)
{
	for (size_t i = 0; i < ARRAY_SIZE(views); i++)
		if (!strcmp(views[i].command, command) &&
		    !strcmp(views[i].section, section))
			return &views[i];
	return NULL;
}
