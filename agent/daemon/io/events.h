/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The latest lines of the log, kept for rsvpctl. No reader holds one up. */
#ifndef DAEMON_IO_EVENTS_H
#define DAEMON_IO_EVENTS_H

#include <bsd/sys/queue.h>

#include "daemon/io/control.h"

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

#endif
