// SPDX-License-Identifier: GPL-2.0-or-later
/* Prometheus's text format. docs/monitoring.md lists the metrics. */
#include <err.h>
#include <stdlib.h>

#include "base/util.h"
#include "cli/fields.h"

#define MAX_LABELS 6
#define MAX_STATES 3

/* A name that ends in _total is a counter's, and any other a gauge's. */
struct metric {
	const char *name;
	const char *help;
	const char *section;
	const char *field; /* that has the value */
	const char *labels[MAX_LABELS + 1]; /* fields; "label=field" renames one */
	const char *equals; /* the value is whether @field has this text */
	unsigned int per_second; /* units of the field, if that is a time */
	/* A series for each state, under this label, from the field "@field_STATE". */
	const char *by;
	const char *states[MAX_STATES + 1];
};

#define METRIC(id, text, where, value, ...)                             \
	{                                                               \
		.name = "rsvp_" id, .help = (text), .section = (where), \
		.field = (value), __VA_ARGS__                           \
	}
#define LABELS(...) .labels = { __VA_ARGS__ }
#define BY(label, ...) .by = (label), .states = { __VA_ARGS__ }
#define BY_PROTECTION BY("state", "protected", "unprotected", "repaired")
#define OF_INTERFACE LABELS("interface=name")
#define OF_SESSION LABELS("local", "peer", "interface")
#define OF_PEER LABELS("peer=address", "role")
#define OF_LSP \
	LABELS("name", "sender", "destination", "tunnel_id", "p2mp_id", "role")

/* clang-format off */
static const struct metric metrics[] = {
	METRIC("module_loaded", "Whether the kernel module is loaded.", "router", "module_loaded"),
	METRIC("recovering", "Whether the agent is recovering from a restart.", "router", "recovering"),
	METRIC("drained", "Whether the operator has drained this router.", "router", "drained"),
	METRIC("problems", "Problems that the summary counts.", "router", "problems"),
	METRIC("neighbors", "Neighbours that share an LSP with this router.", "router", "neighbors"),
	METRIC("lsps", "LSPs by state.", "router", "lsps", BY("state", "up", "down")),
	METRIC("lsp_roles", "LSPs by this router's role.", "router", "lsps",
	       BY("role", "ingress", "transit", "egress")),
	METRIC("egress_protection_lsps", "LSPs by the state of their egress protection.",
	       "router", "egress", BY_PROTECTION),
	METRIC("fast_reroute_lsps", "LSPs by the state of their fast reroute.",
	       "router", "reroute", BY_PROTECTION),
	METRIC("mirror_peers", "Peers of the label mirror by health.", "router", "mirror_peers",
	       BY("state", "ok", "impaired")),
	METRIC("topology_routers", "Routers in the TE database.", "router", "topology_routers"),
	METRIC("topology_links", "One-way links in the TE database.", "router", "topology_links"),
	METRIC("topology_current", "Whether the TE database is current.", "router", "topology_current"),
	METRIC("interface_up", "Whether an RSVP interface is up.", "interfaces", "state",
	       OF_INTERFACE, .equals = "up"),
	METRIC("interface_reservable_bps", "Bandwidth that LSPs may reserve.", "interfaces",
	       "bandwidth_bps", OF_INTERFACE),
	METRIC("interface_reserved_bps", "Bandwidth that LSPs have reserved.", "interfaces",
	       "reserved_bps", OF_INTERFACE),
	METRIC("bfd_up", "Whether a BFD session is up.", "sessions", "state",
	       OF_SESSION, .equals = "up"),
	METRIC("bfd_downs_total", "Times that a BFD session went down.", "sessions", "downs", OF_SESSION),
	METRIC("bfd_detect_time_seconds", "The silence after which a BFD session goes down.",
	       "sessions", "detect_time_us", OF_SESSION, .per_second = SEC),
	METRIC("bfd_max_rx_gap_seconds", "The longest silence while a BFD session was up.",
	       "sessions", "max_rx_gap_us", OF_SESSION, .per_second = SEC),
	METRIC("mirror_labels", "Labels that the backup egress holds.", "peers", "labels", OF_PEER),
	METRIC("mirror_unmapped_labels", "Mirrored labels with no service on the backup egress.",
	       "peers", "labels_unmapped", OF_PEER),
	METRIC("mirror_connections_total", "Times that the mirror has connected.", "peers",
	       "connections", OF_PEER),
	METRIC("service_prefixes", "Prefixes that a primary egress has in a service.", "services",
	       "prefixes", LABELS("primary_egress", "service")),
	METRIC("service_reached_prefixes", "Those of them that this backup egress reaches.", "services",
	       "reached", LABELS("primary_egress", "service")),
	METRIC("messages_received_total", "RSVP messages accepted.", "messages", "received", LABELS("type")),
	METRIC("messages_sent_total", "RSVP messages sent.", "messages", "sent", LABELS("type")),
	METRIC("messages_discarded_total", "RSVP messages not accepted.", "discards", "messages",
	       LABELS("reason")),
	METRIC("packets_dropped_total", "Packets that the module dropped.", "drops", "packets",
	       LABELS("reason")),
	METRIC("refusals_total", "Times that a limit was reached.", "limits", "refused", LABELS("limit=name")),
	METRIC("lsp_up", "Whether an LSP is up.", "lsps", "state", OF_LSP, .equals = "up"),
	METRIC("lsp_packets_total", "Packets that have arrived with an LSP's label.", "lsps", "packets", OF_LSP),
	METRIC("lsp_bytes_total", "The bytes of those packets.", "lsps", "bytes", OF_LSP),
	METRIC("lsp_proof_age_seconds", "The time since a probe passed an LSP's backup.", "protection",
	       "proven_ms_ago", OF_LSP, .per_second = 1000),
	METRIC("lsp_protected", "Whether an LSP's egress is protected.", "protection", "state",
	       OF_LSP, .equals = "protected"),
};
/* clang-format on */

static bool is_counter(const struct metric *metric)
{
	return !strcmp(strrchr(metric->name, '_'), "_total");
}

static void print_escaped(FILE *out, const char *text)
{
	for (; *text; text++) {
		if (*text == '\\' || *text == '"')
			fputc('\\', out);
		fputc(*text >= ' ' && *text <= '~' ? *text : '?', out);
	}
}

/* The caller frees it. */
static char *label_set(const struct metric *metric, const json_t *record)
{
	char *set = NULL;
	size_t len;
	FILE *out = open_memstream(&set, &len);

	if (!out)
		errx(EXIT_FAILURE, "out of memory");
	for (const char *const *label = metric->labels; *label; label++) {
		int name_len = (int)strcspn(*label, "=");
		const char *field = (*label)[name_len] ? *label + name_len + 1 :
							 *label;
		const json_t *value = json_object_get(record, field);

		if (!json_is_string(value) && !json_is_integer(value))
			continue;
		fprintf(out, "%s%.*s=\"", ftell(out) ? "," : "", name_len,
			*label);
		if (json_is_string(value))
			print_escaped(out, json_string_value(value));
		else
			fprintf(out, "%lld", json_integer_value(value));
		fputc('"', out);
	}
	fclose(out);
	return set;
}

/*
 * A series may appear only once, but two records can have the same labels, as
 * in a make-before-break. Counters then add up, and of gauges the highest wins.
 */
static void add_sample(json_t *gathered, const struct metric *metric,
		       const char *labels, const json_t *value)
{
	json_int_t number = json_is_true(value) + json_integer_value(value);
	json_t *series;
	json_int_t old;

	if (!json_is_integer(value) && !json_is_boolean(value))
		return;
	series = object_at(gathered, metric->name);
	old = number_of(series, labels);
	if (is_counter(metric))
		__builtin_add_overflow(old, number, &number);
	json_object_set_new(series, labels, json_integer(MAX(old, number)));
}

static void gather_states(json_t *gathered, const struct metric *metric,
			  const json_t *record)
{
	char field[64], labels[64];

	for (const char *const *state = metric->states; *state; state++) {
		snprintf(field, sizeof(field), "%s_%s", metric->field, *state);
		snprintf(labels, sizeof(labels), "%s=\"%s\"", metric->by,
			 *state);
		add_sample(gathered, metric, labels,
			   json_object_get(record, field));
	}
}

static void gather_one(json_t *gathered, const struct metric *metric,
		       const json_t *record)
{
	const json_t *value = json_object_get(record, metric->field);
	char *labels = label_set(metric, record);

	if (metric->equals)
		value = json_boolean(field_is(record, metric->field,
					      metric->equals));
	add_sample(gathered, metric, labels, value);
	free(labels);
}

static void gather(json_t *gathered, const char *section, const json_t *record)
{
	for (size_t i = 0; i < ARRAY_SIZE(metrics); i++) {
		if (strcmp(metrics[i].section, section))
			continue;
		if (metrics[i].by)
			gather_states(gathered, &metrics[i], record);
		else
			gather_one(gathered, &metrics[i], record);
	}
}

static void print_family(FILE *out, const struct metric *metric, json_t *series)
{
	const char *labels;
	json_t *value;

	fprintf(out, "# HELP %s %s\n# TYPE %s %s\n", metric->name, metric->help,
		metric->name, is_counter(metric) ? "counter" : "gauge");
	json_object_foreach(series, labels, value) {
		fprintf(out, *labels ? "%s{%s} " : "%s%s ", metric->name,
			labels);
		if (metric->per_second)
			fprintf(out, "%.6f\n",
				json_number_value(value) / metric->per_second);
		else
			fprintf(out, "%lld\n", json_integer_value(value));
	}
}

static void print(FILE *out, json_t *gathered)
{
	for (size_t i = 0; i < ARRAY_SIZE(metrics); i++) {
		json_t *series = json_object_get(gathered, metrics[i].name);

		if (series)
			print_family(out, &metrics[i], series);
	}
}

const struct exporter metrics_exporter = { gather, print };
