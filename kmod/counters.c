// SPDX-License-Identifier: GPL-2.0-only
#include "counters.h"

static_assert(MPLS_PROTECT_SIDE_COUNT <= 4, "A batch has two bits for the side");

struct mpp_counters *mpp_counters_alloc(void)
{
	struct mpp_counters *counters;

	counters = kzalloc(sizeof(*counters), GFP_KERNEL_ACCOUNT);
	if (!counters)
		return NULL;
	counters->batches = alloc_percpu_gfp(u32, GFP_KERNEL_ACCOUNT);
	if (!counters->batches) {
		kfree(counters);
		return NULL;
	}
	spin_lock_init(&counters->lock);
	return counters;
}

void mpp_counters_free(struct mpp_counters *counters)
{
	free_percpu(counters->batches);
	kfree(counters);
}

static void add_batch(struct mpp_count *sums, u32 batch)
{
	struct mpp_count *sum = &sums[FIELD_GET(MPP_BATCH_SIDE, batch)];

	sum->packets += FIELD_GET(MPP_BATCH_PACKETS, batch);
	sum->bytes += FIELD_GET(MPP_BATCH_BYTES, batch);
}

void mpp_counters_read(struct mpp_counters *counters, struct mpp_count *sums)
{
	int cpu;

	spin_lock_bh(&counters->lock);
	memcpy(sums, counters->totals, sizeof(counters->totals));
	for_each_possible_cpu(cpu)
		add_batch(sums, READ_ONCE(*per_cpu_ptr(counters->batches, cpu)));
	spin_unlock_bh(&counters->lock);
}

void mpp_counters_fold(struct mpp_counters *counters, u8 side,
		       unsigned int packets, unsigned int bytes)
{
	spin_lock(&counters->lock);
	add_batch(counters->totals, this_cpu_read(*counters->batches));
	this_cpu_write(*counters->batches, FIELD_PREP(MPP_BATCH_SIDE, side));
	counters->totals[side].packets += packets;
	counters->totals[side].bytes += bytes;
	spin_unlock(&counters->lock);
}
