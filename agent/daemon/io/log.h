/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The daemon's log, on standard error. */
#ifndef DAEMON_IO_LOG_H
#define DAEMON_IO_LOG_H

#include <stdio.h>

#include "daemon/io/events.h"

#define LOG_LINES_PER_SECOND 20

/* Starts zeroed, but for @out. */
struct daemon_log {
	FILE *out;
	usec_t busy_until; /* when the lines so far have been paid for */
	unsigned long suppressed; /* since the last report */
	unsigned long all_suppressed;
	struct events events; /* those left out too */
};

/*
 * One failure can touch every LSP, so lines beyond a burst are counted instead
 * of written.
 */
void daemon_log_add(struct daemon_log *log, usec_t now, int level,
		    const char *text);
/* The same for struct logger, with a journal. */
void daemon_log_write(void *arg, int level, const char *text);
/* Reports the lines that were left out, and frees the events. */
void daemon_log_close(struct daemon_log *log);

#endif
