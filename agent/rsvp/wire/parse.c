// SPDX-License-Identifier: GPL-2.0-or-later
/* Turns a message's objects into struct rsvp_msg, and judges them. */
#include <stdarg.h>
#include <stdio.h>

#include "base/ip.h"
#include "base/label.h"
#include "rsvp/wire/message.h"

#define STYLE_MASK 0x1f
#define SENDER_CTYPES                                                         \
	{                                                                     \
		CTYPE_TUNNEL_IPV4, CTYPE_TUNNEL_IPV6, CTYPE_P2MP_SENDER_IPV4, \
			CTYPE_P2MP_SENDER_IPV6                                \
	}

struct class_rule {
	const char *name;
	/* None: any. For an address: IPv4, IPv6, then the same for P2MP. */
	uint8_t ctypes[4];
	bool repeats;
};

static const struct class_rule rules[256] = {
	[CLASS_NULL] = { "NULL", { 0 }, true },
	[CLASS_SESSION] = { "SESSION",
			    { CTYPE_TUNNEL_IPV4, CTYPE_TUNNEL_IPV6,
			      CTYPE_P2MP_SESSION_IPV4,
			      CTYPE_P2MP_SESSION_IPV6 } },
	[CLASS_HOP] = { "RSVP_HOP", { CTYPE_IPV4, CTYPE_IPV6 } },
	[CLASS_INTEGRITY] = { "INTEGRITY", { CTYPE_ONLY } },
	[CLASS_TIME_VALUES] = { "TIME_VALUES", { CTYPE_ONLY } },
	[CLASS_ERROR_SPEC] = { "ERROR_SPEC", { CTYPE_IPV4, CTYPE_IPV6 } },
	[CLASS_SCOPE] = { "SCOPE" },
	[CLASS_STYLE] = { "STYLE", { CTYPE_ONLY } },
	[CLASS_FLOWSPEC] = { "FLOWSPEC", { CTYPE_INTSERV }, true },
	[CLASS_FILTER_SPEC] = { "FILTER_SPEC", SENDER_CTYPES, true },
	[CLASS_SENDER_TEMPLATE] = { "SENDER_TEMPLATE", SENDER_CTYPES },
	[CLASS_SENDER_TSPEC] = { "SENDER_TSPEC", { CTYPE_INTSERV } },
	[CLASS_ADSPEC] = { "ADSPEC", { CTYPE_INTSERV } },
	[CLASS_POLICY_DATA] = { "POLICY_DATA", { 0 }, true },
	[CLASS_RESV_CONFIRM] = { "RESV_CONFIRM", { CTYPE_IPV4, CTYPE_IPV6 } },
	[CLASS_LABEL] = { "LABEL", { CTYPE_ONLY }, true },
	[CLASS_LABEL_REQUEST] = { "LABEL_REQUEST", { CTYPE_ONLY } },
	[CLASS_ERO] = { "EXPLICIT_ROUTE", { CTYPE_ONLY }, true },
	[CLASS_RRO] = { "RECORD_ROUTE", { CTYPE_ONLY }, true },
	[CLASS_HELLO] = { "HELLO", { CTYPE_HELLO_REQUEST, CTYPE_HELLO_ACK } },
	[CLASS_MESSAGE_ID] = { "MESSAGE_ID", { CTYPE_ONLY } },
	[CLASS_MESSAGE_ID_ACK] = { "MESSAGE_ID_ACK",
				   { CTYPE_ACK, CTYPE_NACK },
				   true },
	[CLASS_MESSAGE_ID_LIST] = { "MESSAGE_ID_LIST", { CTYPE_ONLY }, true },
	[CLASS_RECOVERY_LABEL] = { "RECOVERY_LABEL", { CTYPE_ONLY } },
	[CLASS_RESTART_CAP] = { "RESTART_CAP", { CTYPE_ONLY } },
	[CLASS_CAPABILITY] = { "CAPABILITY", { CTYPE_ONLY } },
	[CLASS_S2L_SUB_LSP] = { "S2L_SUB_LSP", { CTYPE_IPV4, CTYPE_IPV6 }, true },
	[CLASS_DETOUR] = { "DETOUR", { CTYPE_TUNNEL_IPV4, CTYPE_TUNNEL_IPV6 } },
	[CLASS_CHALLENGE] = { "CHALLENGE", { CTYPE_ONLY } },
	[CLASS_LSP_ATTRIBUTES] = { "LSP_ATTRIBUTES", { CTYPE_ONLY }, true },
	[CLASS_SERO] = { "SECONDARY_EXPLICIT_ROUTE", { CTYPE_ONLY }, true },
	[CLASS_FAST_REROUTE] = { "FAST_REROUTE", { CTYPE_ONLY } },
	[CLASS_SESSION_ATTRIBUTE] = { "SESSION_ATTRIBUTE",
				      { CTYPE_WITHOUT_AFFINITIES,
					CTYPE_WITH_AFFINITIES },
				      true },
};

/* Each list ends at CLASS_NULL. */
static const uint8_t required[][7] = {
	[RSVP_PATH] = { CLASS_SESSION, CLASS_HOP, CLASS_TIME_VALUES,
			CLASS_LABEL_REQUEST, CLASS_SENDER_TEMPLATE,
			CLASS_SENDER_TSPEC },
	[RSVP_RESV] = { CLASS_SESSION, CLASS_HOP, CLASS_TIME_VALUES,
			CLASS_STYLE },
	[RSVP_PATH_ERR] = { CLASS_SESSION, CLASS_ERROR_SPEC },
	[RSVP_RESV_ERR] = { CLASS_SESSION, CLASS_HOP, CLASS_ERROR_SPEC,
			    CLASS_STYLE },
	[RSVP_PATH_TEAR] = { CLASS_SESSION, CLASS_HOP },
	[RSVP_RESV_TEAR] = { CLASS_SESSION, CLASS_HOP, CLASS_STYLE },
	[RSVP_RESV_CONF] = { CLASS_SESSION, CLASS_ERROR_SPEC,
			     CLASS_RESV_CONFIRM, CLASS_STYLE },
	[RSVP_ACK] = { CLASS_MESSAGE_ID_ACK },
	[RSVP_SREFRESH] = { CLASS_MESSAGE_ID_LIST },
	[RSVP_HELLO] = { CLASS_HELLO },
	[RSVP_CHALLENGE] = { CLASS_CHALLENGE },
	[RSVP_RESPONSE] = { CLASS_INTEGRITY, CLASS_CHALLENGE },
	[RSVP_RECOVERY_PATH] = { CLASS_SESSION, CLASS_HOP, CLASS_LABEL_REQUEST,
				 CLASS_SENDER_TEMPLATE, CLASS_SENDER_TSPEC,
				 CLASS_RECOVERY_LABEL },
};

bool rsvp_class_travels(uint8_t class)
{
	if (!rules[class].name)
		return class >= CLASS_PASS_ON;
	return class != CLASS_NULL && class != CLASS_INTEGRITY &&
	       class != CLASS_MESSAGE_ID && class != CLASS_MESSAGE_ID_ACK &&
	       class != CLASS_RECOVERY_LABEL && class != CLASS_RESTART_CAP &&
	       class != CLASS_CAPABILITY;
}

const char *rsvp_class_name(uint8_t class)
{
	return rules[class].name;
}

const uint8_t *rsvp_required_classes(uint8_t type)
{
	return required[type < ARRAY_SIZE(required) ? type : 0];
}

static PRINTF_LIKE(2, 3) enum rsvp_verdict
	malformed(struct rsvp_msg *msg, const char *fmt, ...)
{
	va_list args;

	va_start(args, fmt);
	vsnprintf(msg->problem, sizeof(msg->problem), fmt, args);
	va_end(args);
	return RSVP_MALFORMED;
}

static void refuse(struct rsvp_msg *msg, uint8_t code,
		   const struct rsvp_object *object)
{
	if (msg->refusal_code)
		return;
	msg->refusal_code = code;
	msg->refusal_value = object->class << 8 | object->ctype;
	snprintf(msg->problem, sizeof(msg->problem), "%s (class %u, C-Type %u)",
		 rsvp_error_name(code, 0), object->class, object->ctype);
}

/* Its place in the rule of its class, or -1. */
static int ctype_index(const struct rsvp_object *object)
{
	const uint8_t *ctypes = rules[object->class].ctypes;

	for (size_t i = 0; i < sizeof(rules->ctypes) && ctypes[i]; i++)
		if (ctypes[i] == object->ctype)
			return (int)i;
	return ctypes[0] ? -1 : 0;
}

static bool ctype_is_known(const struct rsvp_object *object)
{
	return ctype_index(object) >= 0;
}

static int family_of_variant(int variant)
{
	return variant & 1 ? AF_INET6 : AF_INET;
}

static int family_of(const struct rsvp_object *object)
{
	return family_of_variant(ctype_index(object));
}

static bool is_p2mp(const struct rsvp_object *object)
{
	return ctype_index(object) >= 2;
}

static bool read_any_sender(const struct rsvp_object *object,
			    struct sender *sender)
{
	return (is_p2mp(object) ?
			read_p2mp_sender :
			read_sender)(object->body, family_of(object), sender);
}

/* One without a token bucket is well formed, but asks for nothing we know. */
static void read_traffic(const struct rsvp_object *object, uint16_t error,
			 struct token_bucket *bucket, struct rsvp_msg *msg)
{
	if (read_token_bucket(object->body, bucket) || msg->refusal_code ||
	    (msg->type != RSVP_PATH && msg->type != RSVP_RESV))
		return;
	refuse(msg, ERROR_TRAFFIC_CONTROL, object);
	msg->refusal_value = error;
}

static bool read_word(struct span body, uint32_t *word)
{
	if (body.len != sizeof(*word))
		return false;
	*word = get_u32(body.data);
	return true;
}

static bool read_sero(const struct rsvp_object *object, struct rsvp_msg *msg)
{
	struct sero sero;
	enum sero_kind kind = sero_parse(object->body, &sero);

	if (kind == SERO_EGRESS && !msg->sero_object.data) {
		msg->sero_object = object->whole;
		msg->sero = sero;
	}
	/* Its inside is for the routers that it names. RFC 8400 section 5.4. */
	if (kind == SERO_MALFORMED && msg->type != RSVP_RESV &&
	    addr_is_set(&sero.branch_node) && !addr_is_zero(&sero.branch_node) &&
	    !addr_is_set(&msg->unread_branch)) {
		msg->unread_branch = sero.branch_node;
		return true;
	}
	return kind != SERO_MALFORMED;
}

static bool read_object(const struct rsvp_object *object, int family,
			struct rsvp_msg *msg)
{
	bool first = !rsvp_has(msg, object->class);
	struct span body = object->body;
	struct token_bucket flowspec;
	struct sender filter;
	uint32_t word;

	switch (object->class) {
	case CLASS_SESSION:
		return (is_p2mp(object) ?
				read_p2mp_session :
				read_session)(body, family, &msg->session);
	case CLASS_HOP:
		return read_hop(body, family, &msg->hop);
	case CLASS_TIME_VALUES:
		return read_word(body, &msg->refresh_ms) && msg->refresh_ms;
	case CLASS_ERROR_SPEC:
		return read_error_spec(body, family, &msg->error);
	case CLASS_STYLE:
		if (!read_word(body, &word))
			return false;
		msg->style = word & STYLE_MASK;
		return true;
	case CLASS_FLOWSPEC:
		read_traffic(object, TRAFFIC_BAD_FLOWSPEC, &flowspec, msg);
		return true;
	case CLASS_FILTER_SPEC:
		return read_any_sender(object, &filter);
	case CLASS_SENDER_TEMPLATE:
		return read_any_sender(object, &msg->sender);
	case CLASS_SENDER_TSPEC:
		read_traffic(object, TRAFFIC_BAD_TSPEC, &msg->tspec, msg);
		return true;
	case CLASS_ADSPEC:
		msg->adspec = body;
		return true;
	case CLASS_LABEL:
		return read_word(body, &word);
	case CLASS_LABEL_REQUEST:
		if (!read_word(body, &word))
			return false;
		msg->l3pid = word;
		return true;
	/* Of these, RFC 3209 and RFC 5420 give meaning to the first only. */
	case CLASS_ERO:
		if (first)
			msg->ero = body;
		return true;
	case CLASS_RRO:
		if (first)
			msg->rro = body;
		return route_is_well_formed(body);
	case CLASS_LSP_ATTRIBUTES:
		return !first || read_lsp_attributes(body, &msg->lsp_attributes);
	case CLASS_SESSION_ATTRIBUTE:
		return !first ||
		       read_session_attribute(body,
					      object->ctype ==
						      CTYPE_WITH_AFFINITIES,
					      &msg->attribute);
	case CLASS_RESV_CONFIRM:
		if (body.len != family_size(family))
			return false;
		msg->confirm_to = addr_from_bytes(family, body.data);
		return true;
	case CLASS_INTEGRITY:
		return read_integrity(body, &msg->integrity);
	case CLASS_CHALLENGE:
		return read_challenge(body, &msg->challenge);
	case CLASS_HELLO:
		msg->hello.is_ack = object->ctype == CTYPE_HELLO_ACK;
		return read_hello(body, &msg->hello);
	case CLASS_RESTART_CAP:
		return read_restart_cap(body, &msg->hello);
	case CLASS_CAPABILITY:
		return read_word(body, &msg->hello.capabilities);
	case CLASS_RECOVERY_LABEL:
		return read_word(body, &msg->recovery_label);
	case CLASS_MESSAGE_ID:
		return read_message_id(body, &msg->message_id);
	case CLASS_MESSAGE_ID_ACK:
		return read_message_id(body, &(struct message_id){ 0 });
	case CLASS_MESSAGE_ID_LIST:
		return body.len >= sizeof(word);
	case CLASS_SERO:
		return read_sero(object, msg);
	case CLASS_S2L_SUB_LSP:
		return body.len == family_size(family);
	case CLASS_DETOUR:
		msg->detour = body;
		return body.len && body.len % (2 * family_size(family)) == 0;
	case CLASS_FAST_REROUTE:
		return read_fast_reroute(body, &msg->frr);
	default:
		return true;
	}
}

/* Whether @object is of the session's address family, and P2MP if that is. */
static bool suits_session(const struct rsvp_object *object,
			  const struct session *session)
{
	bool same_family = family_of(object) == session->extended_id.family;

	switch (object->class) {
	case CLASS_S2L_SUB_LSP:
		return same_family && session->is_p2mp;
	case CLASS_DETOUR:
		return same_family;
	case CLASS_SENDER_TEMPLATE:
	case CLASS_FILTER_SPEC:
		return is_p2mp(object) == session->is_p2mp &&
		       (same_family || !session->is_p2mp);
	default:
		return true;
	}
}

/* Also gives a P2MP session its first leaf. */
static enum rsvp_verdict check_against_session(struct rsvp_msg *msg)
{
	struct addr *destination = &msg->session.destination;
	struct span rest = msg->objects;
	struct rsvp_object object;

	while (object_next(&rest, &object)) {
		if (!suits_session(&object, &msg->session))
			return malformed(msg,
					 "its %s object does not suit its SESSION",
					 rules[object.class].name);
		if (object.class == CLASS_S2L_SUB_LSP &&
		    !addr_is_set(destination))
			*destination = addr_from_bytes(family_of(&object),
						       object.body.data);
	}
	if (rsvp_has_path_objects(msg) && !addr_is_set(destination))
		return malformed(msg, "it has no S2L_SUB_LSP object");
	return RSVP_VALID;
}

static enum rsvp_verdict check_whole(struct rsvp_msg *msg)
{
	int family = msg->session.extended_id.family;

	if (msg->refusal_code)
		return RSVP_REFUSED;
	if (msg->type >= ARRAY_SIZE(required))
		return RSVP_VALID;
	for (const uint8_t *class = required[msg->type]; *class; class ++)
		if (!rsvp_has(msg, *class))
			return malformed(msg, "it has no %s object",
					 rules[*class].name);
	/* The list of flow descriptors may be empty: RFC 2205 section 3.1.4. */
	if (msg->type == RSVP_RESV && rsvp_has(msg, CLASS_FILTER_SPEC) &&
	    !rsvp_has(msg, CLASS_FLOWSPEC))
		return malformed(msg, "it has no FLOWSPEC object");
	if (rsvp_has(msg, CLASS_HOP) && msg->hop.addr.family != family)
		return malformed(msg,
				 "its RSVP_HOP and SESSION differ in address family");
	if (rsvp_has(msg, CLASS_SENDER_TEMPLATE) &&
	    msg->sender.address.family != family)
		return malformed(msg,
				 "its SENDER_TEMPLATE and SESSION differ in address family");
	return rsvp_has(msg, CLASS_SESSION) ? check_against_session(msg) :
					      RSVP_VALID;
}

static enum rsvp_verdict read_objects(uint8_t type, struct span objects,
				      struct rsvp_msg *msg)
{
	struct rsvp_object object;

	*msg = (struct rsvp_msg){ .type = type, .objects = objects };
	while (object_next(&objects, &object)) {
		const struct class_rule *rule = &rules[object.class];
		int variant = ctype_index(&object);

		if (!rule->name) {
			if (!(object.class & CLASS_MAY_IGNORE))
				refuse(msg, ERROR_UNKNOWN_CLASS, &object);
			continue;
		}
		if (variant < 0) {
			/* A router that lacked the class would pass it on. */
			if (object.class < CLASS_PASS_ON)
				refuse(msg, ERROR_UNKNOWN_CTYPE, &object);
			continue;
		}
		if (rsvp_has(msg, object.class) && !rule->repeats)
			return malformed(msg, "it has two %s objects",
					 rule->name);
		if (!read_object(&object, family_of_variant(variant), msg))
			return malformed(msg, "its %s object is malformed",
					 rule->name);
		msg->classes[object.class / 8] |= BIT(object.class % 8);
	}
	if (objects.len)
		return malformed(msg, "the object at byte %zu has a bad length",
				 RSVP_HEADER_SIZE + msg->objects.len -
					 objects.len);
	return RSVP_VALID;
}

enum rsvp_verdict rsvp_parse_objects(uint8_t type, struct span objects,
				     struct rsvp_msg *msg)
{
	enum rsvp_verdict verdict = read_objects(type, objects, msg);

	return verdict == RSVP_VALID ? check_whole(msg) : verdict;
}

void rsvp_reread_path(struct span objects, struct rsvp_msg *msg)
{
	read_objects(RSVP_PATH, objects, msg);
	if (msg->session.is_p2mp)
		check_against_session(msg);
}

/* RFC 2961 section 3.2. Each message inside is judged when it is read. */
static enum rsvp_verdict parse_bundle(struct span body, struct rsvp_msg *msg)
{
	struct span message;

	msg->objects = body;
	if (!body.len)
		return malformed(msg, "it holds no message");
	while (bundle_next(&body, &message))
		;
	return body.len ?
		       malformed(msg,
				 "a message in it has a bad length or type") :
		       RSVP_VALID;
}

enum rsvp_verdict rsvp_parse(struct span packet, struct rsvp_msg *msg)
{
	enum rsvp_verdict verdict;
	struct span body;
	size_t len;

	*msg = (struct rsvp_msg){ 0 };
	if (packet.len < RSVP_HEADER_SIZE)
		return malformed(msg, "it is shorter than an RSVP header");
	msg->type = packet.data[1];
	if (packet.data[0] >> 4 != RSVP_VERSION)
		return malformed(msg, "its RSVP version is %u",
				 packet.data[0] >> 4);
	len = get_u16(packet.data + 6);
	if (len < RSVP_HEADER_SIZE || len % 4 || len > packet.len)
		return malformed(msg,
				 "its header claims %zu bytes, and it has %zu",
				 len, packet.len);
	packet.len = len;
	/* A zero field means that the sender computed none. */
	if (get_u16(packet.data + 2) && ip_checksum(packet))
		return malformed(msg, "its checksum is wrong");
	body = span_after(packet, RSVP_HEADER_SIZE);
	verdict = msg->type == RSVP_BUNDLE ?
			  parse_bundle(body, msg) :
			  rsvp_parse_objects(msg->type, body, msg);
	msg->flags = packet.data[0] & 0x0f;
	msg->whole = packet;
	return verdict;
}

bool flow_descriptor_next(struct span *rest, struct flow_descriptor *flow)
{
	struct rsvp_object object;
	struct span ahead = *rest;
	bool found = false;
	struct sero sero;

	flow->label = LABEL_NONE;
	flow->rro = (struct span){ 0 };
	flow->sero_object = (struct span){ 0 };
	flow->attributes_object = (struct span){ 0 };
	for (; object_next(&ahead, &object); *rest = ahead) {
		if (found && (object.class == CLASS_FLOWSPEC ||
			      object.class == CLASS_FILTER_SPEC))
			break;
		if (!ctype_is_known(&object))
			continue;
		if (object.class == CLASS_FLOWSPEC)
			read_token_bucket(object.body, &flow->flowspec);
		else if (object.class == CLASS_FILTER_SPEC)
			found = read_any_sender(&object, &flow->sender);
		else if (found && object.class == CLASS_LABEL)
			read_word(object.body, &flow->label);
		else if (found && object.class == CLASS_RRO && !flow->rro.data)
			flow->rro = object.body;
		else if (found && object.class == CLASS_LSP_ATTRIBUTES &&
			 !flow->attributes_object.data)
			flow->attributes_object = object.whole;
		else if (!flow->sero_object.data &&
			 is_egress_sero(&object, &sero))
			flow->sero_object = object.whole;
	}
	return found;
}
