// SPDX-License-Identifier: GPL-2.0-or-later
#include "cli/views.h"

#include <string.h>

#include "base/label.h"
#include "base/util.h"

static const char *text_of(const json_t *object, const char *field)
{
	return json_string_value(json_object_get(object, field)) ?: "-";
}

static long long number_of(const json_t *object, const char *field)
{
	return json_integer_value(json_object_get(object, field));
}

static void plain(FILE *cell, const json_t *value)
{
	if (json_is_string(value))
		fputs(json_string_value(value), cell);
	else if (json_is_integer(value))
		fprintf(cell, "%lld", json_integer_value(value));
	else if (json_is_boolean(value))
		fputs(json_is_true(value) ? "yes" : "no", cell);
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
			json_string_value(json_object_get(value, "device")) ?:
				"main");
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

static const struct view views[] = {
	{ .command = "show protection",
	  .section = "lsps",
	  .when_empty = "This router has no part in protecting any LSP.",
	  .p2mp_columns = 3,
	  .columns = { { "LSP", "name", plain },
		       { "ROLE", "role", plain },
		       { "STATE", "state", plain },
		       { "PRIMARY", "primary_egress", plain },
		       { "BACKUP", "backup_egress", plain },
		       { "GROUP", "group", plain },
		       { "P2MP", "p2mp_id", plain },
		       { "LEAF", "destination", plain },
		       { "METHOD", "method", plain },
		       { "REASON", "reason", plain } } },
	{ .command = "show fast-reroute",
	  .section = "lsps",
	  .when_empty = "This router gives fast reroute to no LSP.",
	  .p2mp_columns = 2,
	  .columns = { { "LSP", "name", plain },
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
	  .columns = { { "LSP", "name", plain },
		       { "FROM", "sender", plain },
		       { "TO", "destination", plain },
		       { "TUNNEL", "tunnel_id", plain },
		       { "ROLE", "role", plain },
		       { "STATE", "state", plain },
		       { "IN", "in_label", label },
		       { "OUT", "out_label", label },
		       { "NEXT-HOP", "next_hop", plain },
		       { "P2MP", "p2mp_id", plain },
		       { "SUB-GROUP", "sub_group", plain },
		       { "PROBLEM", "problem", plain } } },
	{ .command = "show bfd",
	  .section = "sessions",
	  .when_empty = "There are no BFD sessions.",
	  .columns = { { "ID", "id", plain },
		       { "PEER", "peer", plain },
		       { "INTERFACE", "interface", plain },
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
		       { "DEFAULT", "default_service", plain },
		       { "USERS", "users", plain },
		       { "MISSES", "misses", plain },
		       { "ROOT", "tunnel_root", plain } } },
	{ .command = "show context",
	  .section = "labels",
	  .title = "Labels",
	  .columns = { { "CONTEXT", "context", plain },
		       { "LABEL", "label", plain },
		       { "SERVICE", "service", plain },
		       { "STATE", "state", plain },
		       { "ORIGIN", "origin", plain },
		       { "ACTION", "action", plain },
		       { "DEVICE", "device", plain },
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
		       { "INTERFACE", "interface", plain },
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
	{ .command = "show forwarding",
	  .section = "drops",
	  .title = "Drops",
	  .unless_zero = "packets",
	  .columns = { { "REASON", "reason", plain },
		       { "PACKETS", "packets", plain } } },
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
		       { "SERVICE", "service", plain },
		       { "ORIGIN", "origin", plain } } },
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
