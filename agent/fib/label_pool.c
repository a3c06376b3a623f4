// SPDX-License-Identifier: GPL-2.0-or-later
#include "fib/internal.h"

/* Each save waits for a disk, and what it covers is lost to a restart for a while. */
#define MAX_SAVED_AHEAD 4096

struct held_down {
	uint32_t lowest; /* both 0 if there is none */
	uint32_t highest;
	uint8_t bits[LABEL_BITMAP_SIZE];
};

struct label_pool {
	uint8_t used[LABEL_BITMAP_SIZE];
	uint8_t configured[LABEL_BITMAP_SIZE];
	uint8_t shadowed[LABEL_BITMAP_SIZE];
	/* Freed in the current period of hold-down, and in the one before. */
	struct held_down freed[2];
	unsigned int period;
	usec_t period_ends;
	uint32_t last;
	uint32_t n_saved_ahead; /* labels after @last that are saved as given out */
	struct random random;
};

struct label_pool *label_pool_new(uint64_t seed)
{
	struct label_pool *pool = zalloc(sizeof(*pool));

	if (pool)
		pool->random = random_from(seed);
	return pool;
}

void label_pool_note_range(struct fib *fib)
{
	fib->labels->n_saved_ahead = 0;
}

bool label_is_used(const struct fib *fib, uint32_t label)
{
	return isset(fib->labels->used, label);
}

bool label_is_configured(const struct fib *fib, uint32_t label)
{
	return isset(fib->labels->configured, label);
}

bool label_is_taken(const struct fib *fib, uint32_t label)
{
	return fib->env.kernel_has_label(fib->env.kernel_arg, label);
}

/* So that each is held down for one period at least. */
static void review_hold_down(struct fib *fib)
{
	struct label_pool *pool = fib->labels;
	usec_t period = fib->settings.hold_down;

	for (size_t i = 0; i < ARRAY_SIZE(pool->freed); i++) {
		struct held_down *oldest;

		if (fib->tasks.now < pool->period_ends)
			return;
		oldest = &pool->freed[++pool->period % 2];
		memset(&oldest->bits[oldest->lowest / 8], 0,
		       oldest->highest / 8 - oldest->lowest / 8 + 1);
		oldest->lowest = 0;
		oldest->highest = 0;
		pool->period_ends += period;
	}
	pool->period_ends = MAX(pool->period_ends, fib->tasks.now + period);
}

static void hold_down(struct held_down *freed, uint32_t label)
{
	setbit(freed->bits, label);
	freed->lowest = freed->lowest ? MIN(freed->lowest, label) : label;
	freed->highest = MAX(freed->highest, label);
}

void label_take(struct fib *fib, uint32_t label, bool is_configured)
{
	setbit(fib->labels->used, label);
	if (is_configured)
		setbit(fib->labels->configured, label);
}

void label_shadow(struct fib *fib, uint32_t label)
{
	label_take(fib, label, false);
	setbit(fib->labels->shadowed, label);
}

void label_release(struct fib *fib, uint32_t label)
{
	struct label_pool *pool = fib->labels;

	invariant(label_is_used(fib, label));
	review_hold_down(fib);
	hold_down(&pool->freed[pool->period % 2], label);
	clrbit(pool->used, label);
	clrbit(pool->configured, label);
	if (isset(pool->shadowed, label))
		clrbit(pool->shadowed, label);
}

static uint32_t label_after(const struct fib *fib, uint32_t label)
{
	const struct fib_settings *settings = &fib->settings;

	return label < settings->first_label || label >= settings->last_label ?
		       settings->first_label :
		       label + 1;
}

uint32_t labels_describe(const struct fib *fib, uint8_t *bits)
{
	const struct label_pool *pool = fib->labels;
	uint32_t label = pool->last;

	memcpy(bits, pool->used, LABEL_BITMAP_SIZE);
	for (size_t n = 0; n < ARRAY_SIZE(pool->freed); n++) {
		const struct held_down *freed = &pool->freed[n];

		for (size_t i = freed->lowest / 8; i <= freed->highest / 8; i++)
			bits[i] |= freed->bits[i];
	}
	for (uint32_t i = 0; i < pool->n_saved_ahead; i++) {
		label = label_after(fib, label);
		setbit(bits, label);
	}
	return label;
}

/* The first period begins now, and these end with it. */
void labels_restore(struct fib *fib, const uint8_t *bits, uint32_t last_label)
{
	struct label_pool *pool = fib->labels;

	pool->last = last_label;
	review_hold_down(fib);
	for (uint32_t label = LABEL_FIRST_UNRESERVED; label <= LABEL_MAX;
	     label++) {
		if (!bits[label / 8])
			label |= 7;
		else if (isset(bits, label))
			hold_down(&pool->freed[(pool->period + 1) % 2], label);
	}
}

static bool label_is_free(const struct fib *fib, uint32_t label)
{
	return !label_is_used(fib, label) &&
	       !isset(fib->labels->freed[0].bits, label) &&
	       !isset(fib->labels->freed[1].bits, label) &&
	       !label_is_taken(fib, label);
}

/*
 * A neighbour may still send with a label that we gave up, or gave out before a
 * restart, so each is saved before it is used. Going round the range keeps a
 * label without a new meaning for as long as possible.
 */
uint32_t label_allocate(struct fib *fib)
{
	struct label_pool *pool = fib->labels;
	uint32_t first = fib->settings.first_label;
	uint32_t last = fib->settings.last_label;
	uint32_t size = last - first + 1, label = pool->last;

	review_hold_down(fib);
	if (label < first || label > last)
		label = first + random_below(&pool->random, size);
	for (uint32_t steps = 1; steps <= size; steps++) {
		label = label_after(fib, label);
		if (!label_is_free(fib, label))
			continue;
		label_take(fib, label, false);
		pool->last = label;
		if (steps <= pool->n_saved_ahead) {
			pool->n_saved_ahead -= steps;
			return label;
		}
		pool->n_saved_ahead = MIN(size / 32, MAX_SAVED_AHEAD);
		for_each_owner(owner, fib)
			owner->ops->save_labels(owner);
		return label;
	}
	return 0;
}

/* The module's entry would win, and take that route's packets elsewhere. */
void fib_kernel_took_label(struct fib *fib, uint32_t label)
{
	if (!label_is_used(fib, label) || isset(fib->labels->shadowed, label) ||
	    adopt_drop_shadow(fib, label))
		return;
	fib_log(fib, LOG_WARNING,
		"the kernel's MPLS table has label %u, so this agent gives it up; move label-range clear of that table",
		label);
	for_each_owner(owner, fib)
		owner->ops->label_lost(owner, label);
}
