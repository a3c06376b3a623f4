// SPDX-License-Identifier: GPL-2.0-or-later
#include "base/text.h"

#include <stdarg.h>
#include <stdio.h>

#include "base/alloc.h"

static const char lost_text[] = OUT_OF_MEMORY;

void set_text(const char **text, const char *fmt, ...)
{
	char buffer[REASON_SIZE];
	const char *copy;
	va_list args;

	va_start(args, fmt);
	vsnprintf(buffer, sizeof(buffer), fmt, args);
	va_end(args);
	copy = duplicate(buffer, strlen(buffer) + 1);
	clear_text(text);
	*text = copy ? copy : lost_text;
}

void clear_text(const char **text)
{
	if (*text != lost_text)
		free((void *)*text);
	*text = NULL;
}
