/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * The packets and bytes of a label, by side.
 *
 * Four totals for each CPU would take 4 KiB a label with 128 CPUs. So, as with a
 * percpu_counter, each CPU gathers a batch in one word and adds it to the shared
 * totals when the word is full, or when the side changes.
 */
#ifndef MPP_COUNTERS_H
#define MPP_COUNTERS_H

#include <linux/bitfield.h>

#include "main.h"

/* The bit above each field takes its overflow. */
#define MPP_BATCH_BYTES GENMASK(19, 0)
#define MPP_BATCH_PACKETS GENMASK(28, 21)
#define MPP_BATCH_SIDE GENMASK(31, 30)

struct mpp_count {
	u64 packets;
	u64 bytes;
};

struct mpp_counters {
	u32 __percpu *batches;
	spinlock_t lock; /* covers @totals; taken last, with bottom halves off */
	struct mpp_count totals[MPLS_PROTECT_SIDE_COUNT];
};

struct mpp_counters *mpp_counters_alloc(void);
void mpp_counters_free(struct mpp_counters *counters);
/* @sums has an element for each side. */
void mpp_counters_read(struct mpp_counters *counters, struct mpp_count *sums);
void mpp_counters_fold(struct mpp_counters *counters, u8 side,
		       unsigned int packets, unsigned int bytes);

/* Returns false, and counts nothing, if the caller must use mpp_counters_fold(). */
static __always_inline bool mpp_batch_add(u32 __percpu *batches, u8 side,
					  unsigned int packets,
					  unsigned int bytes)
{
	u32 batch = this_cpu_read(*batches) + bytes +
		    FIELD_PREP(MPP_BATCH_PACKETS, packets);

	if (unlikely(packets > FIELD_MAX(MPP_BATCH_PACKETS) ||
		     bytes > MPP_BATCH_BYTES ||
		     (batch & ~(MPP_BATCH_BYTES | MPP_BATCH_PACKETS)) !=
			     FIELD_PREP(MPP_BATCH_SIDE, side)))
		return false;
	this_cpu_write(*batches, batch);
	return true;
}

#endif
