/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Where a subsystem's messages go. Its owner decides what happens to them. */
#ifndef BASE_LOG_H
#define BASE_LOG_H

#include <syslog.h>

#include "base/util.h"

struct logger {
	/* @level is a syslog level. @text is one line of printable ASCII. */
	void (*write)(void *arg, int level, const char *text);
	void *arg;
};

void log_printf(const struct logger *logger, int level, const char *fmt, ...)
	PRINTF_LIKE(3, 4);

/* Replaces every byte that is not printable ASCII, in text from a peer. */
void text_sanitize(char *text);

#endif
