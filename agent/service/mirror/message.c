// SPDX-License-Identifier: GPL-2.0-or-later
#include "service/mirror/message.h"

#include "base/log.h"

#define FIELD_HEADER_SIZE 4
#define REPORT_SIZE 24
/* A kind of its own, so that a receiver that does not know it drops the label. */
#define KIND_UNPINNED 3
/* In the first byte of a site. */
#define SITE_IPV6 BIT(0)
#define SITE_CONNECTED BIT(1)

enum message_field {
	FIELD_VERSION = 1,
	FIELD_ADDRESS,
	FIELD_TEXT,
	FIELD_LABEL,
	FIELD_SERIAL,
	FIELD_KIND,
	FIELD_SERVICE,
	FIELD_PAYLOAD,
	FIELD_FLAGS,
	FIELD_BACKUP,
	FIELD_COUNTS,
	FIELD_P2MP_BACKUP, /* an older peer must not take it for a P2P one */
	FIELD_TREE,
	FIELD_DEFINITION,
	FIELD_MAPPED_LSP,
	FIELD_SITES,
	FIELD_TREE_STATE,
	FIELD_ROUTES,
	FIELD_TABLE,
	N_FIELDS,
};

static const char *const field_names[N_FIELDS] = {
	[FIELD_VERSION] = "version",
	[FIELD_ADDRESS] = "address",
	[FIELD_TEXT] = "text",
	[FIELD_LABEL] = "label",
	[FIELD_SERIAL] = "serial",
	[FIELD_KIND] = "kind",
	[FIELD_SERVICE] = "service",
	[FIELD_PAYLOAD] = "payload",
	[FIELD_FLAGS] = "flags",
	[FIELD_BACKUP] = "backup LSP",
	[FIELD_COUNTS] = "counts",
	[FIELD_P2MP_BACKUP] = "backup sub-LSP",
	[FIELD_TREE] = "tree",
	[FIELD_DEFINITION] = "definition",
	[FIELD_MAPPED_LSP] = "mapped LSP",
	[FIELD_SITES] = "sites",
	[FIELD_TREE_STATE] = "tree state",
	[FIELD_ROUTES] = "routes",
	[FIELD_TABLE] = "table",
};

static const struct format {
	const char *name;
	unsigned int required;
	unsigned int optional;
} formats[MIRROR_N_TYPES] = {
	[MIRROR_HELLO] = { "Hello", BIT(FIELD_VERSION), BIT(FIELD_ADDRESS) },
	[MIRROR_KEEPALIVE] = { "Keepalive", 0, 0 },
	[MIRROR_ERROR] = { "Error", BIT(FIELD_TEXT), 0 },
	[MIRROR_BIND] = { "Bind", BIT(FIELD_LABEL) | BIT(FIELD_KIND),
			  BIT(FIELD_SERVICE) | BIT(FIELD_PAYLOAD) |
				  BIT(FIELD_FLAGS) | BIT(FIELD_SERIAL) |
				  BIT(FIELD_BACKUP) | BIT(FIELD_P2MP_BACKUP) |
				  BIT(FIELD_TREE) | BIT(FIELD_DEFINITION) |
				  BIT(FIELD_MAPPED_LSP) },
	[MIRROR_WITHDRAW] = { "Withdraw", BIT(FIELD_LABEL), 0 },
	[MIRROR_MARK] = { "Mark", BIT(FIELD_SERIAL), BIT(FIELD_FLAGS) },
	[MIRROR_REPORT] = { "Report", BIT(FIELD_SERIAL) | BIT(FIELD_COUNTS),
			    BIT(FIELD_SERVICE) },
	[MIRROR_CONFLICT] = { "Conflict", BIT(FIELD_LABEL) | BIT(FIELD_SERIAL),
			      0 },
	[MIRROR_RESEND] = { "Resend", 0, 0 },
	[MIRROR_SITES] = { "Sites", BIT(FIELD_SERVICE),
			   BIT(FIELD_FLAGS) | BIT(FIELD_SITES) },
	[MIRROR_TREE] = { "Tree", BIT(FIELD_KIND),
			  BIT(FIELD_TABLE) | BIT(FIELD_TREE) |
				  BIT(FIELD_SERVICE) | BIT(FIELD_PAYLOAD) |
				  BIT(FIELD_DEFINITION) | BIT(FIELD_FLAGS) },
	[MIRROR_TREE_HEALTH] = { "Tree Health",
				 BIT(FIELD_TREE) | BIT(FIELD_TREE_STATE) |
					 BIT(FIELD_TEXT),
				 BIT(FIELD_ROUTES) },
};

static bool is_known(uint16_t type)
{
	return type >= MIRROR_HELLO && type < MIRROR_N_TYPES;
}

const char *mirror_message_name(uint16_t type)
{
	return is_known(type) ? formats[type].name : "unknown";
}

static uint8_t *put_header(uint8_t *out, unsigned int type, size_t value_len)
{
	out = put_number(out, type, 2);
	return put_number(out, FIELD_HEADER_SIZE + value_len, 2);
}

static uint8_t *put_integer(uint8_t *out, enum message_field field,
			    uint64_t value, size_t size)
{
	return put_number(put_header(out, field, size), value, size);
}

static uint8_t *put_bytes(uint8_t *out, enum message_field field,
			  const void *bytes, size_t len)
{
	return mempcpy(put_header(out, field, len), bytes, len);
}

static bool names_p2mp(enum message_field field)
{
	return field == FIELD_P2MP_BACKUP || field == FIELD_TREE;
}

static size_t session_size(enum message_field field, int family)
{
	return (field == FIELD_TREE ? 1 : 2) * family_size(family) +
	       (names_p2mp(field) ? 6 : 2);
}

static uint8_t *put_session(uint8_t *out, enum message_field field,
			    const struct session *session)
{
	int family = session->extended_id.family;
	size_t size = family_size(family);

	out = put_header(out, field, session_size(field, family));
	if (field != FIELD_TREE)
		out = mempcpy(out, session->destination.bytes, size);
	out = mempcpy(out, session->extended_id.bytes, size);
	out = put_number(out, session->tunnel_id, 2);
	return names_p2mp(field) ? put_number(out, session->p2mp_id, 4) : out;
}

static uint8_t *put_counts(uint8_t *out, const struct mirror_report *report)
{
	out = put_header(out, FIELD_COUNTS,
			 REPORT_SIZE + (report->unmapped_trees ? 4 : 0));
	out = put_number(out, report->labels, 4);
	out = put_number(out, report->unmapped, 4);
	out = put_number(out, report->held, 4);
	out = put_number(out, report->awaited, 4);
	out = put_number(out, report->refused, 4);
	out = put_number(out, report->failed, 4);
	return report->unmapped_trees ?
		       put_number(out, report->unmapped_trees, 4) :
		       out;
}

static uint8_t *put_payload(uint8_t *out, enum payload payload)
{
	if (payload == PAYLOAD_ANY_IP)
		return out;
	return put_integer(out, FIELD_PAYLOAD, payload == PAYLOAD_IPV4 ? 4 : 6,
			   1);
}

static uint8_t *put_sites(uint8_t *field, const struct mirror_message *message)
{
	uint8_t *out = field + FIELD_HEADER_SIZE;

	for (size_t i = 0; i < message->n_sites; i++) {
		const struct vrf_route *site = &message->sites[i];
		const struct addr *addr = &site->prefix.addr;

		*out++ = (addr->family == AF_INET6 ? SITE_IPV6 : 0) |
			 (site->kind == ROUTE_CONNECTED ? SITE_CONNECTED : 0);
		*out++ = site->prefix.len;
		out = mempcpy(out, addr->bytes, howmany(site->prefix.len, NBBY));
	}
	put_header(field, FIELD_SITES, out - field - FIELD_HEADER_SIZE);
	return out;
}

size_t mirror_message_encode(const struct mirror_message *message,
			     uint8_t *buffer)
{
	unsigned int required = formats[message->type].required;
	const struct binding *binding = &message->binding;
	uint8_t *out = buffer + MIRROR_HEADER_SIZE;

	if (required & BIT(FIELD_VERSION))
		out = put_integer(out, FIELD_VERSION, message->version, 1);
	for (size_t i = 0; i < message->n_addresses; i++)
		out = put_bytes(out, FIELD_ADDRESS, message->addresses[i].bytes,
				family_size(message->addresses[i].family));
	if (required & BIT(FIELD_TEXT))
		out = put_bytes(out, FIELD_TEXT, message->text,
				strlen(message->text));
	if (required & BIT(FIELD_LABEL))
		out = put_integer(out, FIELD_LABEL, message->label, 4);
	if (required & BIT(FIELD_SERIAL) || message->serial)
		out = put_integer(out, FIELD_SERIAL, message->serial, 8);
	if (required & BIT(FIELD_KIND))
		out = put_integer(out, FIELD_KIND,
				  message->is_unpinned ? KIND_UNPINNED :
							 binding->kind,
				  1);
	if (binding->service[0])
		out = put_bytes(out, FIELD_SERVICE, binding->service,
				strlen(binding->service));
	out = put_payload(out, binding->payload);
	if (message->flags)
		out = put_integer(out, FIELD_FLAGS, message->flags, 4);
	if (message->has_backup)
		out = put_session(out,
				  message->backup.is_p2mp ? FIELD_P2MP_BACKUP :
							    FIELD_BACKUP,
				  &message->backup);
	if (message->tree.is_p2mp)
		out = put_session(out, FIELD_TREE, &message->tree);
	else if (addr_is_set(&message->tree.destination))
		out = put_session(out, FIELD_MAPPED_LSP, &message->tree);
	if (message->definition)
		out = put_integer(out, FIELD_DEFINITION, message->definition, 8);
	if (required & BIT(FIELD_COUNTS))
		out = put_counts(out, &message->report);
	if (required & BIT(FIELD_TREE_STATE))
		out = put_integer(out, FIELD_TREE_STATE, message->tree_state, 1);
	if (message->n_routes)
		out = put_integer(out, FIELD_ROUTES, message->n_routes, 4);
	if (message->table)
		out = put_integer(out, FIELD_TABLE, message->table, 4);
	if (message->n_sites)
		out = put_sites(out, message);
	put_header(buffer, message->type, out - buffer - MIRROR_HEADER_SIZE);
	return out - buffer;
}

uint16_t mirror_message_type(const uint8_t *data)
{
	return get_number(data, 2);
}

size_t mirror_message_length(const uint8_t *data)
{
	return get_number(data + 2, 2);
}

static bool get_address(struct mirror_message *message, const uint8_t *value,
			size_t len)
{
	if (len != 4 && len != 16)
		return false;
	if (message->n_addresses < MIRROR_HELLO_ADDRESSES)
		message->addresses[message->n_addresses++] =
			addr_from_bytes(len == 4 ? AF_INET : AF_INET6, value);
	return true;
}

static bool get_session(struct session *session, enum message_field field,
			const uint8_t *value, size_t len)
{
	int family = len == session_size(field, AF_INET) ? AF_INET : AF_INET6;
	size_t size = family_size(family);

	if (len != session_size(field, family))
		return false;
	if (field != FIELD_TREE) {
		session->destination = addr_from_bytes(family, value);
		value += size;
	}
	session->extended_id = addr_from_bytes(family, value);
	session->tunnel_id = get_number(value + size, 2);
	session->is_p2mp = names_p2mp(field);
	if (session->is_p2mp)
		session->p2mp_id = get_number(value + size + 2, 4);
	return true;
}

static bool get_counts(struct mirror_report *report, const uint8_t *value,
		       size_t len)
{
	if (len < REPORT_SIZE)
		return false;
	report->labels = get_number(value, 4);
	report->unmapped = get_number(value + 4, 4);
	report->held = get_number(value + 8, 4);
	report->awaited = get_number(value + 12, 4);
	report->refused = get_number(value + 16, 4);
	report->failed = get_number(value + 20, 4);
	if (len > REPORT_SIZE + 3)
		report->unmapped_trees = get_number(value + REPORT_SIZE, 4);
	return true;
}

static bool get_sites(struct mirror_message *message, const uint8_t *value,
		      size_t len)
{
	for (size_t at = 0, size; at < len; at += size) {
		struct vrf_route *site = &message->sites[message->n_sites];
		int family = value[at] & SITE_IPV6 ? AF_INET6 : AF_INET;

		if (message->n_sites++ == MIRROR_MAX_SITES || len - at < 2)
			return false;
		site->kind = value[at++] & SITE_CONNECTED ? ROUTE_CONNECTED :
							    ROUTE_GATEWAY;
		site->prefix.addr.family = family;
		site->prefix.len = value[at++];
		size = howmany(site->prefix.len, NBBY);
		if (size > family_size(family) || size > len - at)
			return false;
		memcpy(site->prefix.addr.bytes, value + at, size);
	}
	return true;
}

/* Kind and payload keep their wire values until settle_binding(). */
static bool get_field(struct mirror_message *message, enum message_field field,
		      const uint8_t *value, size_t len)
{
	uint64_t number = len <= 8 ? get_number(value, len) : 0;

	switch (field) {
	case FIELD_VERSION:
		message->version = number;
		return len == 1 && number > 0;
	case FIELD_ADDRESS:
		return get_address(message, value, len);
	case FIELD_TEXT:
		memcpy(message->text, value, MIN(len, REASON_SIZE - 1));
		text_sanitize(message->text);
		return true;
	case FIELD_LABEL:
		message->label = number;
		return len == 4 && number >= LABEL_FIRST_UNRESERVED &&
		       number <= LABEL_MAX;
	case FIELD_SERIAL:
		message->serial = number;
		return len == 8;
	case FIELD_KIND:
		message->is_unpinned = number == KIND_UNPINNED;
		message->binding.kind = message->is_unpinned ? BINDING_SERVICE :
							       number;
		return len == 1;
	case FIELD_SERVICE:
		if (!binding_name_is_valid((const char *)value, len))
			return false;
		memcpy(message->binding.service, value, len);
		return true;
	case FIELD_PAYLOAD:
		message->binding.payload = number;
		return len == 1;
	case FIELD_FLAGS:
		message->flags = number;
		return len == 4;
	case FIELD_BACKUP:
	case FIELD_P2MP_BACKUP:
		if (message->has_backup)
			return false;
		message->has_backup = true;
		return get_session(&message->backup, field, value, len);
	case FIELD_TREE:
	case FIELD_MAPPED_LSP:
		message->tree = (struct session){};
		return get_session(&message->tree, field, value, len);
	case FIELD_DEFINITION:
		message->definition = number;
		return len == 8;
	case FIELD_COUNTS:
		return get_counts(&message->report, value, len);
	case FIELD_SITES:
		return get_sites(message, value, len);
	case FIELD_ROUTES:
		message->n_routes = number;
		return len == 4;
	case FIELD_TABLE:
		message->table = number;
		return len == 4;
	case FIELD_TREE_STATE:
		message->tree_state = number <= TREE_ROUTED ? number :
							      TREE_DROPPED;
		return len == 1;
	default:
		return true;
	}
}

/* A kind or payload from a later version is never guessed at: it is opaque. */
static struct binding settle_binding(const struct binding *wire)
{
	if (wire->kind == BINDING_POP)
		return binding_of(NULL, PAYLOAD_ANY_IP);
	if (wire->kind == BINDING_SERVICE && wire->payload == 0)
		return binding_of(wire->service, PAYLOAD_ANY_IP);
	if (wire->kind == BINDING_SERVICE && wire->payload == 4)
		return binding_of(wire->service, PAYLOAD_IPV4);
	if (wire->kind == BINDING_SERVICE && wire->payload == 6)
		return binding_of(wire->service, PAYLOAD_IPV6);
	return (struct binding){ .kind = BINDING_OPAQUE };
}

static bool bad_field(const struct format *format, const char *fault,
		      unsigned int field, char reason[REASON_SIZE])
{
	snprintf(reason, REASON_SIZE, "%s message with %s %s field",
		 format->name, fault, field_names[field]);
	return false;
}

bool mirror_message_decode(const uint8_t *data, struct mirror_message *message,
			   char reason[REASON_SIZE])
{
	const uint8_t *end = data + mirror_message_length(data);
	unsigned int seen = 0, missing;
	const struct format *format;
	size_t len;

	*message = (struct mirror_message){ .type = mirror_message_type(data) };
	if (!is_known(message->type))
		return true;
	format = &formats[message->type];
	for (data += MIRROR_HEADER_SIZE; data < end; data += len) {
		size_t left = end - data;
		unsigned int field;

		len = left >= FIELD_HEADER_SIZE ? get_number(data + 2, 2) : 0;
		if (len < FIELD_HEADER_SIZE || len > left) {
			snprintf(reason, REASON_SIZE,
				 "%s message with a field that does not fit it",
				 format->name);
			return false;
		}
		field = get_number(data, 2);
		if (field >= N_FIELDS ||
		    !((format->required | format->optional) & BIT(field)))
			continue;
		if (seen & BIT(field) && field != FIELD_ADDRESS)
			return bad_field(format, "a second", field, reason);
		seen |= BIT(field);
		if (!get_field(message, field, data + FIELD_HEADER_SIZE,
			       len - FIELD_HEADER_SIZE))
			return bad_field(format, "an invalid", field, reason);
	}
	missing = format->required & ~seen;
	if (message->binding.kind == BINDING_SERVICE)
		missing |= BIT(FIELD_SERVICE) & ~seen;
	if (missing)
		return bad_field(format, "no", __builtin_ctz(missing), reason);
	if (format->required & BIT(FIELD_KIND))
		message->binding = settle_binding(&message->binding);
	message->is_unpinned &= message->binding.kind == BINDING_SERVICE;
	return true;
}
