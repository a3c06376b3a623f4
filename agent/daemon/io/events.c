// SPDX-License-Identifier: GPL-2.0-or-later
#include "daemon/io/log.h"

#include <stdlib.h>
#include <string.h>
#include <sys/time.h>

usec_t events_time(void)
{
	struct timeval now;

	gettimeofday(&now, NULL);
	return now.tv_sec * SEC + now.tv_usec;
}

void events_add(struct events *events, int level, const char *text)
{
	struct event **slot = &events->ring[events->count++ % EVENTS_KEPT];
	size_t size = strlen(text) + 1;
	struct follower *follower;

	free(*slot);
	*slot = malloc(sizeof(**slot) + size);
	if (*slot) {
		(*slot)->time = events_time();
		(*slot)->level = level;
		memcpy((*slot)->text, text, size);
	}
	LIST_FOREACH(follower, &events->followers, node)
		listing_wake(follower->listing);
}

uint64_t events_oldest(const struct events *events)
{
	return events->count - MIN(events->count, EVENTS_KEPT);
}

const struct event *events_get(const struct events *events, uint64_t number)
{
	if (number < events_oldest(events) || number >= events->count)
		return NULL;
	return events->ring[number % EVENTS_KEPT];
}

void events_free(struct events *events)
{
	for (size_t i = 0; i < EVENTS_KEPT; i++) {
		free(events->ring[i]);
		events->ring[i] = NULL;
	}
}
