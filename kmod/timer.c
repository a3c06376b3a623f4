// SPDX-License-Identifier: GPL-2.0-only
/*
 * The timers of BFD and of hold-off.
 *
 * A soft hrtimer can wait for ksoftirqd, which any real-time process starves. Work
 * that a hard one queues runs as the interrupt returns, unless the kernel threads
 * its interrupts, as with PREEMPT_RT or "threadirqs". Then a thread of ours on each
 * CPU runs the softirq. It has the priority of the interrupts' threads: above them
 * it would time sessions out for want of the packets that they have yet to fetch.
 */
#include <linux/sched.h>
#include <linux/smpboot.h>

#include "timer.h"

static DEFINE_PER_CPU(struct task_struct *, runner);
static bool has_runners __read_mostly;

void mpp_timer_run_now(struct mpp_timer *timer)
{
	bh_work_queue(&timer->work);
	if (has_runners)
		wake_up_process(this_cpu_read(runner));
}

static enum hrtimer_restart fired(struct hrtimer *hrtimer)
{
	mpp_timer_run_now(container_of(hrtimer, struct mpp_timer, hrtimer));
	return HRTIMER_NORESTART;
}

static void call(struct bh_work *work)
{
	struct mpp_timer *timer = container_of(work, struct mpp_timer, work);

	timer->fn(timer);
}

void mpp_timer_init(struct mpp_timer *timer, void (*fn)(struct mpp_timer *))
{
	hrtimer_setup(&timer->hrtimer, fired, CLOCK_MONOTONIC,
		      HRTIMER_MODE_ABS_PINNED_HARD);
	bh_work_init(&timer->work, call);
	timer->fn = fn;
}

void mpp_timer_start(struct mpp_timer *timer, ktime_t due)
{
	hrtimer_start(&timer->hrtimer, due, HRTIMER_MODE_ABS_PINNED_HARD);
}

void mpp_timer_cancel(struct mpp_timer *timer)
{
	hrtimer_cancel(&timer->hrtimer);
	bh_work_cancel_sync(&timer->work);
}

static void runner_setup(unsigned int cpu)
{
	sched_set_fifo(current);
}

static int runner_has_work(unsigned int cpu)
{
	return local_softirq_pending() & BIT(TASKLET_SOFTIRQ);
}

/* Turning bottom halves back on runs those that are pending. */
static void runner_work(unsigned int cpu)
{
	local_bh_disable();
	local_bh_enable();
	cond_resched();
}

static struct smp_hotplug_thread runners = {
	.store = &runner,
	.setup = runner_setup,
	.thread_should_run = runner_has_work,
	.thread_fn = runner_work,
	.thread_comm = "mpls_protect/%u",
};

static bool trial_has_run;

static void note_trial(struct mpp_timer *timer)
{
	WRITE_ONCE(trial_has_run, true);
}

/* The kernel does not tell modules. So see whether a timer runs while no thread can. */
static bool __init interrupts_are_threaded(void)
{
	static struct mpp_timer trial;
	bool threaded;

	if (IS_ENABLED(CONFIG_PREEMPT_RT))
		return true;
	mpp_timer_init(&trial, note_trial);
	preempt_disable();
	mpp_timer_start(&trial, ktime_get());
	while (hrtimer_active(&trial.hrtimer))
		cpu_relax();
	threaded = !READ_ONCE(trial_has_run);
	preempt_enable();
	mpp_timer_cancel(&trial);
	return threaded;
}

int __init mpp_timers_init(void)
{
	has_runners = interrupts_are_threaded();
	return has_runners ? smpboot_register_percpu_thread(&runners) : 0;
}

void mpp_timers_exit(void)
{
	if (has_runners)
		smpboot_unregister_percpu_thread(&runners);
}
