// SPDX-License-Identifier: GPL-2.0-or-later
#include "linux/inspect.h"

#include <errno.h>
#include <stdlib.h>

#include "base/clock.h"
#include "linux/internal.h"
#include "mpls_protect_names.h"

enum field_type {
	FIELD_NUMBER,
	FIELD_ID, /* a number, of which 0 stands for none */
	FIELD_FLAG,
	FIELD_STRING,
	FIELD_ENUM,
	FIELD_ADDRESS,
	FIELD_INTERFACE,
	FIELD_LABELS,
	FIELD_AGE, /* monotonic nanoseconds, shown as milliseconds ago */
	FIELD_NEST,
	FIELD_NESTS,
};

/* A list of these ends with one that has no name. */
struct dump_field {
	const char *name;
	int attr;
	enum field_type type;
	const char *const *values; /* of an enum; NULL follows the last */
	const struct dump_field *nested;
};

#define FIELD(key, id, kind, ...)                           \
	{                                                   \
		.name = (key), .attr = MPLS_PROTECT_A_##id, \
		.type = FIELD_##kind, __VA_ARGS__           \
	}

/* rsvpctl shows the family's "any-ip" as "any". */
static const char *const payloads[] = { "any", "ipv4", "ipv6", NULL };

static const struct dump_field bfd_fields[] = {
	FIELD("id", BFD_ID, NUMBER),
	FIELD("local", BFD_LOCAL, ADDRESS),
	FIELD("peer", BFD_PEER, ADDRESS),
	FIELD("interface", BFD_IFINDEX, INTERFACE),
	FIELD("multihop", BFD_MULTIHOP, FLAG),
	FIELD("echo", BFD_ECHO, FLAG),
	FIELD("vrf", BFD_VRF, INTERFACE),
	FIELD("path", BFD_PATH, ID),
	FIELD("state", BFD_STATE, ENUM, .values = mpp_bfd_state_names),
	FIELD("diagnostic", BFD_DIAG, ENUM, .values = mpp_bfd_diag_names),
	FIELD("remote_state", BFD_REMOTE_STATE, ENUM,
	      .values = mpp_bfd_state_names),
	FIELD("remote_diagnostic", BFD_REMOTE_DIAG, ENUM,
	      .values = mpp_bfd_diag_names),
	FIELD("discriminator", BFD_DISCR, NUMBER),
	FIELD("remote_discriminator", BFD_REMOTE_DISCR, ID),
	FIELD("authentication", BFD_AUTH, ENUM, .values = mpp_bfd_auth_names),
	FIELD("multiplier", BFD_MULTIPLIER, NUMBER),
	FIELD("tx_interval_us", BFD_TX_INTERVAL_US, NUMBER),
	FIELD("detect_time_us", BFD_DETECT_TIME_US, NUMBER),
	FIELD("max_rx_gap_us", BFD_MAX_RX_GAP_US, NUMBER),
	FIELD("rx_packets", BFD_RX_PACKETS, NUMBER),
	FIELD("rx_dropped", BFD_RX_DROPPED, NUMBER),
	FIELD("tx_packets", BFD_TX_PACKETS, NUMBER),
	FIELD("ups", BFD_UPS, NUMBER),
	FIELD("downs", BFD_DOWNS, NUMBER),
	FIELD("changed_ms_ago", BFD_CHANGED_NS, AGE),
	{}
};

static const struct dump_field leg_fields[] = {
	FIELD("action", LEG_ACTION, ENUM, .values = mpp_action_names),
	FIELD("labels", LEG_LABELS, LABELS),
	FIELD("path", LEG_PATH, ID),
	FIELD("context", LEG_TABLE, ID),
	FIELD("device", LEG_IFINDEX, INTERFACE),
	FIELD("payload", LEG_PAYLOAD, ENUM, .values = payloads),
	FIELD("group", LEG_GROUP, ID),
	FIELD("side", LEG_SIDE, ENUM, .values = mpp_side_names),
	{}
};

static const struct dump_field counter_fields[] = {
	FIELD("side", COUNTER_SIDE, ENUM, .values = mpp_side_names),
	FIELD("packets", COUNTER_PACKETS, NUMBER),
	FIELD("bytes", COUNTER_BYTES, NUMBER),
	{}
};

static const struct dump_field entry_fields[] = {
	FIELD("context", LABEL_TABLE, ID),
	FIELD("label", LABEL_LABEL, NUMBER),
	FIELD("ttl_mode", LABEL_TTL_MODE, ENUM, .values = mpp_ttl_mode_names),
	FIELD("legs", LABEL_LEG, NESTS, .nested = leg_fields),
	FIELD("counters", LABEL_COUNTER, NESTS, .nested = counter_fields),
	{}
};

static const struct dump_field path_fields[] = {
	FIELD("id", PATH_ID, NUMBER),
	FIELD("interface", PATH_IFINDEX, INTERFACE),
	FIELD("gateway", PATH_GATEWAY, ADDRESS),
	FIELD("labels", PATH_LABELS, LABELS),
	FIELD("state", PATH_STATE, ENUM, .values = mpp_path_state_names),
	FIELD("users", PATH_USERS, NUMBER),
	{}
};

static const struct dump_field monitor_fields[] = {
	FIELD("bfd", MONITOR_BFD, ID),
	FIELD("carrier", MONITOR_CARRIER, INTERFACE),
	FIELD("health", MONITOR_HEALTH, ENUM, .values = mpp_health_names),
	{}
};

static const struct dump_field side_fields[] = {
	FIELD("side", SIDE_ID, ENUM, .values = mpp_side_names),
	FIELD("health", SIDE_HEALTH, ENUM, .values = mpp_health_names),
	FIELD("monitors", SIDE_MONITOR, NESTS, .nested = monitor_fields),
	{}
};

static const struct dump_field switch_fields[] = {
	FIELD("from", SWITCH_FROM, ENUM, .values = mpp_side_names),
	FIELD("to", SWITCH_TO, ENUM, .values = mpp_side_names),
	FIELD("cause", SWITCH_CAUSE, ENUM, .values = mpp_cause_names),
	FIELD("ms_ago", SWITCH_MONOTONIC_NS, AGE),
	{}
};

static const struct dump_field group_fields[] = {
	FIELD("id", GROUP_ID, NUMBER),
	FIELD("active", GROUP_ACTIVE, ENUM, .values = mpp_side_names),
	FIELD("mode", GROUP_MODE, ENUM, .values = mpp_mode_names),
	FIELD("hold_off_us", GROUP_HOLD_OFF_US, NUMBER),
	FIELD("sides", GROUP_SIDE, NESTS, .nested = side_fields),
	FIELD("switches", GROUP_SWITCHES, NUMBER),
	FIELD("history", GROUP_HISTORY, NESTS, .nested = switch_fields),
	FIELD("users", GROUP_USERS, NUMBER),
	{}
};

static const struct dump_field table_fields[] = {
	FIELD("id", TABLE_ID, NUMBER),
	FIELD("entries", TABLE_ENTRIES, NUMBER),
	FIELD("default", TABLE_DEFAULT, NEST, .nested = leg_fields),
	FIELD("default_packets", TABLE_DEFAULT_PACKETS, NUMBER),
	FIELD("misses", TABLE_MISSES, NUMBER),
	FIELD("users", TABLE_USERS, NUMBER),
	{}
};

static const struct dump_field drop_fields[] = {
	FIELD("reason", DROP_NAME, STRING),
	FIELD("packets", DROP_PACKETS, NUMBER),
	{}
};

static const struct {
	uint8_t command;
	const struct dump_field *fields;
} kinds[] = {
	[DUMP_BFD] = { MPLS_PROTECT_CMD_BFD_GET, bfd_fields },
	[DUMP_ENTRIES] = { MPLS_PROTECT_CMD_LABEL_GET, entry_fields },
	[DUMP_PATHS] = { MPLS_PROTECT_CMD_PATH_GET, path_fields },
	[DUMP_GROUPS] = { MPLS_PROTECT_CMD_GROUP_GET, group_fields },
	[DUMP_TABLES] = { MPLS_PROTECT_CMD_TABLE_GET, table_fields },
	[DUMP_DROPS] = { MPLS_PROTECT_CMD_STATS_GET, drop_fields },
};

struct dump {
	struct kernel *kernel;
	enum dump_kind kind;
	struct attrs drops; /* those not yet given; all come in one reply */
	struct genl genl;
};

static json_t *convert(struct kernel *kernel, const struct dump_field *fields,
		       struct attrs attrs);

static uint64_t number(const struct nlattr *attr)
{
	if (!attr)
		return 0;
	return nla_len(attr) == sizeof(uint64_t) ? nla_get_u64(attr) :
						   nla_get_u32(attr);
}

static json_t *enum_value(const char *const *names, uint64_t value)
{
	for (uint64_t i = 0; names[i]; i++)
		if (i == value)
			return json_string(names[i]);
	return json_sprintf("%u", (unsigned int)value);
}

static json_t *interface_value(struct kernel *kernel, int ifindex)
{
	const struct link *link = link_by_index(kernel, ifindex);
	char name[IFNAMSIZ];

	if (!link)
		return ifindex ? json_sprintf("#%d", ifindex) : json_null();
	memcpy(name, link->state.interface.name, sizeof(name));
	text_sanitize(name);
	return json_string(name);
}

static json_t *labels_value(const struct nlattr *attr)
{
	size_t n = attr ? nla_len(attr) / sizeof(uint32_t) : 0;
	json_t *array = json_array();

	for (size_t i = 0; i < n; i++)
		json_array_append_new(array,
				      json_integer(((uint32_t *)
							    nla_data(attr))[i]));
	return array;
}

static json_t *nests_value(struct kernel *kernel,
			   const struct dump_field *field, struct attrs attrs)
{
	json_t *array = json_array();
	struct nlattr *attr;
	int left;

	nla_for_each_attr(attr, attrs.first, attrs.len, left)
		if (nla_type(attr) == field->attr)
			json_array_append_new(array,
					      convert(kernel, field->nested,
						      attrs_of_nest(attr)));
	return array;
}

static json_t *field_value(struct kernel *kernel,
			   const struct dump_field *field, struct attrs attrs)
{
	struct nlattr *attr = nla_find(attrs.first, attrs.len, field->attr);
	struct addr addr;

	switch (field->type) {
	case FIELD_NUMBER:
		return json_integer(number(attr));
	case FIELD_ID:
		return number(attr) ? json_integer(number(attr)) : json_null();
	case FIELD_FLAG:
		return json_boolean(attr);
	case FIELD_STRING:
		return attr ? json_string(nla_get_string(attr)) : json_null();
	case FIELD_ENUM:
		return enum_value(field->values, number(attr));
	case FIELD_ADDRESS:
		addr = attrs_addr(attrs, field->attr);
		return attr ? json_string(addr_str(&addr)) : json_null();
	case FIELD_INTERFACE:
		return interface_value(kernel, number(attr));
	case FIELD_LABELS:
		return labels_value(attr);
	case FIELD_AGE:
		if (!number(attr))
			return json_null();
		return json_integer((clock_now() - number(attr) / 1000) / MSEC);
	case FIELD_NEST:
		return attr ? convert(kernel, field->nested,
				      attrs_of_nest(attr)) :
			      json_null();
	case FIELD_NESTS:
		return nests_value(kernel, field, attrs);
	}
	return NULL;
}

static json_t *convert(struct kernel *kernel, const struct dump_field *fields,
		       struct attrs attrs)
{
	json_t *object = json_object();

	for (const struct dump_field *field = fields; field->name; field++) {
		if (json_object_set_new(object, field->name,
					field_value(kernel, field, attrs))) {
			json_decref(object);
			return NULL;
		}
	}
	return object;
}

static int start(struct dump *dump)
{
	struct genl_request request = genl_begin(&dump->genl,
						 kinds[dump->kind].command);
	struct nlmsghdr *reply;
	int err;

	if (dump->kind != DUMP_DROPS)
		return genl_dump(&dump->genl, &request);
	err = genl_get(&dump->genl, &request, &reply);
	if (!err)
		dump->drops = attrs_of_message(reply);
	return err;
}

int dump_open(struct kernel *kernel, enum dump_kind kind, struct dump **result)
{
	struct dump *dump;
	int err;

	/* Asking for its family would load the module. */
	if (!module_is_loaded(kernel))
		return -ENODEV;
	dump = calloc(1, sizeof(*dump));
	if (!dump)
		return -ENOMEM;
	dump->kernel = kernel;
	dump->kind = kind;
	err = genl_open(&dump->genl) ?: start(dump);
	if (err)
		dump_close(dump);
	else
		*result = dump;
	return err;
}

static int next_attrs(struct dump *dump, struct attrs *attrs)
{
	struct attrs *rest = &dump->drops;
	struct nlmsghdr *message;
	int result;

	if (dump->kind != DUMP_DROPS) {
		result = genl_next(&dump->genl, &message);
		if (result > 0)
			*attrs = attrs_of_message(message);
		return result;
	}
	while (nla_ok(rest->first, rest->len)) {
		struct nlattr *attr = rest->first;

		rest->first = nla_next(attr, &rest->len);
		if (nla_type(attr) == MPLS_PROTECT_A_STATS_DROP) {
			*attrs = attrs_of_nest(attr);
			return 1;
		}
	}
	return 0;
}

int dump_next(struct dump *dump, json_t **record)
{
	struct attrs attrs;
	int result = next_attrs(dump, &attrs);

	if (result <= 0)
		return result;
	*record = convert(dump->kernel, kinds[dump->kind].fields, attrs);
	return *record ? 1 : -ENOMEM;
}

void dump_close(struct dump *dump)
{
	if (dump)
		genl_close(&dump->genl);
	free(dump);
}
