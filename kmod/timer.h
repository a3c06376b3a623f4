/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef MPP_TIMER_H
#define MPP_TIMER_H

#include <linux/hrtimer.h>
#include <mpp/bh_work.h>

/**
 * struct mpp_timer - a timer that runs as long as the CPU takes packets in
 * @hrtimer: fires in the hard interrupt, and only queues @work
 * @work: calls @fn
 * @fn: runs in a softirq, and never on two CPUs at once
 */
struct mpp_timer {
	struct hrtimer hrtimer;
	struct bh_work work;
	void (*fn)(struct mpp_timer *timer);
};

void mpp_timer_init(struct mpp_timer *timer, void (*fn)(struct mpp_timer *));
/* These two use the caller's CPU, which it must not leave. */
void mpp_timer_start(struct mpp_timer *timer, ktime_t due);
/* Does not affect the time for which it was started. */
void mpp_timer_run_now(struct mpp_timer *timer);
/* May sleep. Nothing may start the timer meanwhile, not even its function. */
void mpp_timer_cancel(struct mpp_timer *timer);

int mpp_timers_init(void);
void mpp_timers_exit(void);

#endif
