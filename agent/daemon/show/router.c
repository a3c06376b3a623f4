// SPDX-License-Identifier: GPL-2.0-or-later
/* The sections about neighbours, interfaces, counters, limits and settings. */
#include "base/control.h"
#include "base/json.h"
#include "daemon/show/show.h"
#include "frr/bfdd.h"
#include "rsvp/wire/protocol.h"

static json_t *record_neighbor(const struct neighbor_status *neighbor)
{
	static const char *const dialects[] = { DIALECT_NAMES };
	const struct member members[] = {
		{ "address", address(&neighbor->addr) },
		{ "interface", text(neighbor->interface) },
		{ "hello", text(neighbor->hello) },
		{ "hello_losses", json_integer(neighbor->hello_losses) },
		{ "bfd", text(neighbor->bfd) },
		{ "bfd_failures", json_integer(neighbor->bfd_failures) },
		{ "refresh_reduction", json_boolean(neighbor->reduces_refresh) },
		{ "authenticated", json_boolean(neighbor->authenticated) },
		{ "dialect", text(dialects[neighbor->dialect]) },
		{ "queued", json_integer((json_int_t)neighbor->queued) },
	};

	return OBJECT(members);
}

int section_neighbors(struct show *show, json_t **record)
{
	if (!core_next_neighbor(show->daemon->core, &show->at.neighbor))
		return 0;
	return give(record, record_neighbor(&show->at.neighbor));
}

static json_t *addresses(const struct interface_state *state)
{
	json_t *array = json_array();

	for (size_t i = 0; state && i < state->n_addresses; i++)
		json_array_append_new(array,
				      text(prefix_str(&state->addresses[i])));
	return array;
}

static json_t *record_interface(const struct interface_status *interface)
{
	const struct interface_settings *settings = interface->settings;
	const struct interface_state *state = interface->state;
	const char *word = state && state->running ? "up" : "down";
	const struct member members[] = {
		{ "name", text(interface->name) },
		{ "state", text(state ? word : "absent") },
		{ "mtu", number_or_null(state ? state->mtu : 0) },
		{ "addresses", addresses(state) },
		{ "neighbors", json_integer(interface->neighbors) },
		{ "bandwidth_bps", number_or_null(settings->bandwidth) },
		{ "reserved_bps",
		  json_integer((json_int_t)interface->reserved) },
		{ "bfd_interval_us", number_or_null(settings->bfd.interval) },
		{ "hello_interval_us",
		  number_or_null(settings->hello_interval) },
		{ "authenticated", json_boolean(settings->n_keys) },
	};

	return OBJECT(members);
}

int section_interfaces(struct show *show, json_t **record)
{
	struct interface_status interface;

	if (!core_interface_at(show->daemon->core, show->at.index++, &interface))
		return 0;
	return give(record, record_interface(&interface));
}

int section_messages(struct show *show, json_t **record)
{
	static const char *const names[N_MESSAGE_TYPES] = {
		[RSVP_PATH] = "path",
		[RSVP_RESV] = "resv",
		[RSVP_PATH_ERR] = "path-err",
		[RSVP_RESV_ERR] = "resv-err",
		[RSVP_PATH_TEAR] = "path-tear",
		[RSVP_RESV_TEAR] = "resv-tear",
		[RSVP_RESV_CONF] = "resv-conf",
		[RSVP_ACK] = "ack",
		[RSVP_SREFRESH] = "srefresh",
		[RSVP_HELLO] = "hello",
		[RSVP_CHALLENGE] = "integrity-challenge",
		[RSVP_RESPONSE] = "integrity-response",
		[RSVP_RECOVERY_PATH] = "recovery-path",
	};
	const struct core_counters *counters = core_counters(show->daemon->core);
	uint64_t type = show->at.index++;

	if (type == N_MESSAGE_TYPES)
		return 0;
	if (!names[type])
		return 1;
	*record = json_pack("{sssIsI}", "type", names[type], "received",
			    (json_int_t)counters->received[type], "sent",
			    (json_int_t)counters->sent[type]);
	show_counter(show, *record, names[type], "received");
	show_counter(show, *record, names[type], "sent");
	return give(record, *record);
}

int section_discards(struct show *show, json_t **record)
{
	const struct core_counters *counters = core_counters(show->daemon->core);
	uint64_t reason = show->at.index++;

	if (reason == N_DROP_REASONS)
		return 0;
	*record = json_pack("{sssI}", "reason", drop_reason_name(reason),
			    "messages", (json_int_t)counters->dropped[reason]);
	show_counter(show, *record, drop_reason_name(reason), "messages");
	return give(record, *record);
}

/* They are wanted most when the module has gone. */
int section_drops(struct show *show, json_t **record)
{
	int result = show_dump(show, DUMP_DROPS, record);

	if (result > 0)
		show_counter(show, *record,
			     json_string_value(json_object_get(*record, "reason")) ?:
				     "",
			     "packets");
	return result == -ENODEV ? 0 : result;
}

int section_config(struct show *show, json_t **record)
{
	size_t len;

	if (!show->text) {
		FILE *out = open_memstream(&show->text, &len);

		if (!out)
			return -ENOMEM;
		config_print(show->daemon->config, out);
		if (fclose(out) || !show->text)
			return -ENOMEM;
	}
	return show_next_line(show, record);
}

int section_limits(struct show *show, json_t **record)
{
	const struct daemon *daemon = show->daemon;
	const struct control_refusals control =
		control_refusals(daemon->control);
	const struct settings *settings = core_settings(daemon->core);
	const struct core_counters *counters = core_counters(daemon->core);
	const uint64_t *dropped = counters->dropped;
	const struct {
		const char *name;
		json_int_t value;
		uint64_t refused;
	} limits[] = {
		{ "max-neighbor-lsps", settings->max_neighbor_lsps,
		  dropped[DROP_TOO_MANY_LSPS] },
		{ "max-message-rate", settings->max_message_rate,
		  dropped[DROP_MESSAGE_RATE] },
		{ "neighbors", core_limits.neighbors,
		  dropped[DROP_TOO_MANY_NEIGHBORS] },
		{ "lsp-bytes", core_limits.lsp_bytes, counters->too_large },
		{ "relay-queue", core_limits.relay_queue,
		  counters->not_relayed },
		{ "p2mp-next-hops", core_limits.tree_next_hops,
		  counters->too_many_next_hops },
		{ "p2mp-legs", core_limits.tree_legs, counters->too_many_legs },
		{ "message-leaves", core_limits.message_leaves,
		  counters->too_many_leaves },
		{ "control-clients", CONTROL_MAX_CLIENTS, control.clients },
		{ "request-bytes", CONTROL_MAX_REQUEST, control.size },
		{ "request-nesting", CONTROL_MAX_NESTING, control.nesting },
		{ "request-seconds", CONTROL_PATIENCE_SECONDS,
		  control.patience },
		{ "bfdd-impostors", 0, bfdd_count_impostors(daemon->bfdd) },
		{ "log-lines-per-second", LOG_LINES_PER_SECOND,
		  daemon->daemon_log.all_suppressed },
	};
	size_t i = show->at.index++;

	if (i == ARRAY_SIZE(limits))
		return 0;
	return give(record, json_pack("{sssIsI}", "name", limits[i].name,
				      "limit", limits[i].value, "refused",
				      (json_int_t)limits[i].refused));
}
