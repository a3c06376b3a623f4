/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The real clock. The protocol core and the mirror are told the time instead. */
#ifndef BASE_CLOCK_H
#define BASE_CLOCK_H

#include <ev.h>
#include <time.h>

#include "base/util.h"

/* The module's timestamps use the same clock. */
static inline usec_t clock_now(void)
{
	struct timespec now;

	clock_gettime(CLOCK_MONOTONIC, &now);
	return now.tv_sec * SEC + now.tv_nsec / 1000;
}

/* libev's timers, set by the clock of base/clock.h. */
/* @deadline may have passed. NEVER stops the timer. */
static inline void timer_set_deadline(struct ev_loop *loop, ev_timer *timer,
				      usec_t deadline)
{
	usec_t now = clock_now();

	ev_timer_stop(loop, timer);
	if (deadline == NEVER)
		return;
	/* libev counts from its last wake-up, and so would fire early. */
	ev_now_update(loop);
	ev_timer_set(timer, (double)(MAX(deadline, now) - now) / SEC, 0);
	ev_timer_start(loop, timer);
}

#endif
