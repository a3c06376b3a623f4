/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The daemon's log, on standard error. */
#ifndef DAEMON_JOURNAL_H
#define DAEMON_JOURNAL_H

#include "base/log.h"

/* Starts zeroed. */
struct journal {
	usec_t busy_until; /* when the lines so far have been paid for */
	unsigned long suppressed;
};

/*
 * For struct logger, with a journal. One failure can touch every LSP, so lines beyond a burst
 * are counted instead of written.
 */
void journal_write(void *arg, int level, const char *text);
/* Reports the lines that were left out, if any. */
void journal_flush(struct journal *journal);

#endif
