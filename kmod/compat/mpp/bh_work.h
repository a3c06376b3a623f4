/* SPDX-License-Identifier: GPL-2.0-only */
/* Work that runs in this CPU's TASKLET_SOFTIRQ. BH workqueues replace tasklets for that. */
#ifndef MPP_COMPAT_BH_WORK_H
#define MPP_COMPAT_BH_WORK_H

#include <linux/interrupt.h>
#include <linux/workqueue.h>

#ifdef MPP_HAVE_BH_WORK
#define bh_work work_struct
#define bh_work_init(work, fn) INIT_WORK(work, fn)
#define bh_work_queue(work) queue_work(system_bh_wq, work)
#define bh_work_cancel_sync(work) cancel_work_sync(work)
#else
#define bh_work tasklet_struct
#define bh_work_init(work, fn) tasklet_setup(work, fn)
#define bh_work_queue(work) tasklet_schedule(work)
#define bh_work_cancel_sync(work) tasklet_kill(work)
#endif

#endif
