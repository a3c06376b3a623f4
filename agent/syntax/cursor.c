// SPDX-License-Identifier: GPL-2.0-or-later
/* How the value types take words from a statement. */
#include <stdarg.h>
#include <strings.h>

#include "syntax/schema.h"

const struct word *cursor_peek(const struct cursor *cursor)
{
	return cursor->last->next;
}

const struct word *cursor_take(struct cursor *cursor, const char *what)
{
	const struct word *word = cursor_peek(cursor);

	if (word)
		cursor->last = word;
	else
		report_error(cursor->document->report, cursor->last->end,
			     "%s: expected %s after '%.64s'",
			     cursor->keyword->name, what, cursor->last->text);
	return word;
}

bool cursor_accept(struct cursor *cursor, const char *text)
{
	const struct word *word = cursor_peek(cursor);

	if (!word || word->quoted || strcasecmp(word->text, text) != 0)
		return false;
	cursor->last = word;
	return true;
}

bool cursor_expect(struct cursor *cursor, const char *text)
{
	char what[64];

	if (cursor_accept(cursor, text))
		return true;
	snprintf(what, sizeof(what), "'%s'", text);
	if (cursor_take(cursor, what))
		cursor_refuse(cursor, "stands where %s is expected", what);
	return false;
}

bool cursor_refuse(struct cursor *cursor, const char *fmt, ...)
{
	char reason[256];
	va_list args;

	va_start(args, fmt);
	vsnprintf(reason, sizeof(reason), fmt, args);
	va_end(args);
	report_error(cursor->document->report, cursor->last->at,
		     "%s: '%.80s' %s", cursor->keyword->name,
		     cursor->last->text, reason);
	return false;
}
