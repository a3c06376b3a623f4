// SPDX-License-Identifier: GPL-2.0-or-later
#include "decode/message.h"

#include "rsvp/wire/message.h"

/* Cisco's answer to a ResvTear that has a RESV_CONFIRM. */
#define TYPE_RESV_TEAR_CONF 10
#define TYPE_NOTIFY 21 /* RFC 3473 */

/* Where the agent lacks a name, or logs it as two words. */
static const char *const type_names[256] = {
	[TYPE_RESV_TEAR_CONF] = "ResvTearConf",
	[TYPE_NOTIFY] = "Notify",
	[RSVP_CHALLENGE] = "IntegrityChallenge",
	[RSVP_RESPONSE] = "IntegrityResponse",
};

static const uint8_t single[] = {
	CLASS_SESSION,	       CLASS_HOP,	   CLASS_INTEGRITY,
	CLASS_TIME_VALUES,     CLASS_ERROR_SPEC,   CLASS_STYLE,
	CLASS_SENDER_TEMPLATE, CLASS_SENDER_TSPEC,
};

static bool is_known(uint8_t type)
{
	return type_names[type] ||
	       strcmp(rsvp_type_name(type), RSVP_UNKNOWN_TYPE_NAME) != 0;
}

const char *grammar_type_name(uint8_t type)
{
	return is_known(type) ? type_names[type] ?: rsvp_type_name(type) :
				"unknown";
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

/* The agent's list, except in messages that are valid but not for the agent. */
static const uint8_t *required_classes(uint8_t type, struct span objects)
{
	static const uint8_t any_path[] = { CLASS_SESSION, CLASS_HOP,
					    CLASS_TIME_VALUES, 0 };
	static const uint8_t notify[] = { CLASS_ERROR_SPEC, CLASS_SESSION, 0 };
	static const uint8_t confirmation[] = { CLASS_SESSION, 0 };

	if (type == RSVP_RECOVERY_PATH ||
	    (type == RSVP_PATH && !is_for_tunnel(objects)))
		return any_path;
	if (type == TYPE_NOTIFY)
		return notify;
	return type == TYPE_RESV_TEAR_CONF ? confirmation :
					     rsvp_required_classes(type);
}

uint8_t grammar_missing_class(uint8_t type, struct span objects)
{
	const uint8_t *classes = required_classes(type, objects);

	while (*classes && count(objects, *classes))
		classes++;
	return *classes;
}

uint8_t grammar_repeated_class(uint8_t type, struct span objects)
{
	/* A Notify lists sessions, and an unknown type may do anything. */
	if (type == TYPE_NOTIFY || !is_known(type))
		return 0;
	for (size_t i = 0; i < ARRAY_SIZE(single); i++)
		if (count(objects, single[i]) > 1)
			return single[i];
	return 0;
}
