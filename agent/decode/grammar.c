// SPDX-License-Identifier: GPL-2.0-or-later
#include "decode/grammar.h"

#include "rsvp/wire/objects.h"

#define TYPE_NOTIFY 21

struct message_rule {
	const char *name;
	uint8_t required[6]; /* ends at zero */
};

/* RFC 2205, RFC 2961, RFC 3097, RFC 3209, RFC 3473 and RFC 5063. */
static const struct message_rule rules[256] = {
	[RSVP_PATH] = { "Path",
			{ CLASS_SESSION, CLASS_HOP, CLASS_TIME_VALUES } },
	[RSVP_RESV] = { "Resv",
			{ CLASS_SESSION, CLASS_HOP, CLASS_TIME_VALUES,
			  CLASS_STYLE } },
	[RSVP_PATH_ERR] = { "PathErr", { CLASS_SESSION, CLASS_ERROR_SPEC } },
	[RSVP_RESV_ERR] = { "ResvErr",
			    { CLASS_SESSION, CLASS_HOP, CLASS_ERROR_SPEC,
			      CLASS_STYLE } },
	[RSVP_PATH_TEAR] = { "PathTear", { CLASS_SESSION, CLASS_HOP } },
	[RSVP_RESV_TEAR] = { "ResvTear",
			     { CLASS_SESSION, CLASS_HOP, CLASS_STYLE } },
	[RSVP_RESV_CONF] = { "ResvConf",
			     { CLASS_SESSION, CLASS_ERROR_SPEC,
			       CLASS_RESV_CONFIRM, CLASS_STYLE } },
	/* Cisco's answer to a ResvTear that has a RESV_CONFIRM. */
	[10] = { "ResvTearConf", { CLASS_SESSION } },
	[RSVP_BUNDLE] = { "Bundle", { 0 } },
	[RSVP_ACK] = { "Ack", { CLASS_MESSAGE_ID_ACK } },
	[RSVP_SREFRESH] = { "Srefresh", { CLASS_MESSAGE_ID_LIST } },
	[RSVP_HELLO] = { "Hello", { CLASS_HELLO } },
	[TYPE_NOTIFY] = { "Notify", { CLASS_ERROR_SPEC, CLASS_SESSION } },
	[RSVP_CHALLENGE] = { "IntegrityChallenge", { CLASS_CHALLENGE } },
	[RSVP_RESPONSE] = { "IntegrityResponse",
			    { CLASS_INTEGRITY, CLASS_CHALLENGE } },
	[RSVP_RECOVERY_PATH] = { "RecoveryPath",
				 { CLASS_SESSION, CLASS_HOP,
				   CLASS_TIME_VALUES } },
};

/* What RFC 3209 section 3.1 adds for an LSP tunnel. */
static const uint8_t tunnel_path[] = { CLASS_LABEL_REQUEST,
				       CLASS_SENDER_TEMPLATE,
				       CLASS_SENDER_TSPEC, 0 };

static const uint8_t single[] = {
	CLASS_SESSION,	       CLASS_HOP,	   CLASS_INTEGRITY,
	CLASS_TIME_VALUES,     CLASS_ERROR_SPEC,   CLASS_STYLE,
	CLASS_SENDER_TEMPLATE, CLASS_SENDER_TSPEC,
};

const char *grammar_type_name(uint8_t type)
{
	return rules[type].name ?: "unknown";
}

/* Takes the objects off @rest up to the first one of @class. */
static bool find(struct span *rest, uint8_t class, struct rsvp_object *object)
{
	while (object_next(rest, object))
		if (object->class == class)
			return true;
	return false;
}

static size_t count(struct span objects, uint8_t class)
{
	struct rsvp_object object;
	size_t n = 0;

	while (find(&objects, class, &object))
		n++;
	return n;
}

static bool is_for_tunnel(struct span objects)
{
	struct rsvp_object session;

	return find(&objects, CLASS_SESSION, &session) &&
	       (session.ctype == CTYPE_TUNNEL_IPV4 ||
		session.ctype == CTYPE_TUNNEL_IPV6 ||
		session.ctype == CTYPE_P2MP_SESSION_IPV4 ||
		session.ctype == CTYPE_P2MP_SESSION_IPV6);
}

static uint8_t first_missing(const uint8_t *classes, struct span objects)
{
	while (*classes && count(objects, *classes))
		classes++;
	return *classes;
}

uint8_t grammar_missing_class(uint8_t type, struct span objects)
{
	uint8_t missing = first_missing(rules[type].required, objects);

	if (!missing && type == RSVP_PATH && is_for_tunnel(objects))
		return first_missing(tunnel_path, objects);
	return missing;
}

uint8_t grammar_repeated_class(uint8_t type, struct span objects)
{
	/* A Notify lists sessions, and an unknown type may do anything. */
	if (type == TYPE_NOTIFY || !rules[type].name)
		return 0;
	for (size_t i = 0; i < ARRAY_SIZE(single); i++)
		if (count(objects, single[i]) > 1)
			return single[i];
	return 0;
}
