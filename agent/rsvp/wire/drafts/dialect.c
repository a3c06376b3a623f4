// SPDX-License-Identifier: GPL-2.0-or-later
#include "rsvp/wire/drafts/dialect.h"

#include <stdio.h>

const struct dialect_rules *dialect_rules(enum dialect dialect)
{
	static const struct dialect_rules rfc8400_rules;
	static const struct dialect_rules *const all[] = {
		[DIALECT_RFC8400] = &rfc8400_rules,
		[DIALECT_TEAS_08] = &teas08_rules,
		[DIALECT_CHEN_10] = &chen10_rules,
		[DIALECT_CHEN_04] = &chen04_rules,
	};

	return all[dialect];
}

static bool owns_any(enum dialect dialect, const struct rsvp_msg *msg)
{
	const struct dialect_rules *rules = dialect_rules(dialect);
	struct span rest = msg->objects;
	struct rsvp_object object;

	while (rules->owns && object_next(&rest, &object))
		if (rules->owns(&object))
			return true;
	return false;
}

bool foreign_dialects(const struct rsvp_msg *msg, enum dialect spoken,
		      char *names, size_t size)
{
	static const char *const all[] = { DIALECT_NAMES };
	size_t len = 0;

	for (int dialect = 0; dialect < N_DIALECTS && len < size; dialect++)
		if (dialect_rules(dialect)->owns != dialect_rules(spoken)->owns &&
		    owns_any(dialect, msg))
			len += snprintf(names + len, size - len, "%s%s",
					len ? " or " : "", all[dialect]);
	return len;
}
