/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The daemon's log, on standard error. */
#ifndef DAEMON_IO_LOG_H
#define DAEMON_IO_LOG_H

#include <bsd/sys/queue.h>
#include <stdio.h>

#include "daemon/io/control.h"

/* events.c: the latest lines of the log, kept for rsvpctl. No reader holds one up. */
#define EVENTS_KEPT 4096

struct event {
	usec_t time; /* since 1970 */
	int level;
	char text[];
};

struct follower {
	LIST_ENTRY(follower) node;
	struct listing *listing; /* woken by each event */
};

/* Starts zeroed. Events are numbered from 0. */
struct events {
	uint64_t count;
	struct event *ring[EVENTS_KEPT];
	LIST_HEAD(, follower) followers;
};

void events_add(struct events *events, int level, const char *text);
/* NULL for one that has been overwritten, or that found no memory. */
const struct event *events_get(const struct events *events, uint64_t number);
uint64_t events_oldest(const struct events *events);
void events_free(struct events *events);

usec_t events_time(void);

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
 * of written. So are those that would wait for a reader.
 */
void daemon_log_add(struct daemon_log *log, usec_t now, int level,
		    const char *text);
/* The same for struct logger, with a journal. */
void daemon_log_write(void *arg, int level, const char *text);
/* Reports the lines that were left out, and frees the events. */
void daemon_log_close(struct daemon_log *log);

#endif
