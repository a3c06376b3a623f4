// SPDX-License-Identifier: GPL-2.0-or-later
#include "fib/ilm.h"

#include "rsvp/restart/recovery.h"
#include "rsvp/restart/saved_state.h"

/* Each save waits for a disk, and what it covers is lost to a restart for a while. */
#define MAX_SAVED_AHEAD 4096

bool label_is_used(const struct core *core, uint32_t label)
{
	return isset(core->used_labels, label);
}

bool label_is_configured(const struct core *core, uint32_t label)
{
	return isset(core->configured_labels, label);
}

/* So that each rests for longer than a neighbour's state can outlive ours. */
static void review_rest(struct core *core)
{
	usec_t period = state_lifetime(core->settings->refresh_interval);

	for (size_t i = 0; i < ARRAY_SIZE(core->resting); i++) {
		struct resting_labels *oldest;

		if (core->now < core->rest_period_ends)
			return;
		oldest = &core->resting[++core->rest_period % 2];
		memset(&oldest->bits[oldest->lowest / 8], 0,
		       oldest->highest / 8 - oldest->lowest / 8 + 1);
		oldest->lowest = 0;
		oldest->highest = 0;
		core->rest_period_ends += period;
	}
	core->rest_period_ends = MAX(core->rest_period_ends, core->now + period);
}

static void rest(struct resting_labels *resting, uint32_t label)
{
	setbit(resting->bits, label);
	resting->lowest = resting->lowest ? MIN(resting->lowest, label) : label;
	resting->highest = MAX(resting->highest, label);
}

void label_retire(struct core *core, uint32_t label)
{
	review_rest(core);
	rest(&core->resting[core->rest_period % 2], label);
	clrbit(core->used_labels, label);
	clrbit(core->configured_labels, label);
}

static uint32_t label_after(const struct core *core, uint32_t label)
{
	const struct settings *settings = core->settings;

	return label < settings->first_label || label >= settings->last_label ?
		       settings->first_label :
		       label + 1;
}

uint32_t labels_describe(const struct core *core, uint8_t *bits)
{
	uint32_t label = core->last_label;

	for (size_t i = 0; i < LABEL_BITMAP_SIZE; i++)
		bits[i] = core->used_labels[i] | core->resting[0].bits[i] |
			  core->resting[1].bits[i];
	for (uint32_t i = 0; i < core->n_saved_ahead; i++) {
		label = label_after(core, label);
		setbit(bits, label);
	}
	return label;
}

/* The first period of rest begins now, and these end with it. */
void labels_restore(struct core *core, const uint8_t *bits, uint32_t last_label)
{
	core->last_label = last_label;
	review_rest(core);
	for (uint32_t label = LABEL_FIRST_UNRESERVED; label <= LABEL_MAX;
	     label++) {
		if (!bits[label / 8])
			label |= 7;
		else if (isset(bits, label))
			rest(&core->resting[(core->rest_period + 1) % 2], label);
	}
}

static bool label_is_free(const struct core *core, uint32_t label)
{
	return !label_is_used(core, label) &&
	       !isset(core->resting[0].bits, label) &&
	       !isset(core->resting[1].bits, label) &&
	       !mirror_call(core, kernel_has_label, label);
}

/*
 * A neighbour may still send with a label that we gave up, or gave out before a
 * restart, so each is saved before it is used. Going round the range keeps a
 * label without a new meaning for as long as possible.
 */
bool entry_allocate(struct core *core, struct entry *entry)
{
	uint32_t first = core->settings->first_label;
	uint32_t last = core->settings->last_label;
	uint32_t size = last - first + 1, label = core->last_label;

	if (entry->label || inherit_label(core, entry))
		return true;
	review_rest(core);
	if (label < first || label > last)
		label = first + core_random(core, size);
	for (uint32_t steps = 1; steps <= size; steps++) {
		label = label_after(core, label);
		if (!label_is_free(core, label))
			continue;
		setbit(core->used_labels, label);
		core->last_label = label;
		entry->label = label;
		if (steps <= core->n_saved_ahead) {
			core->n_saved_ahead -= steps;
		} else {
			core->n_saved_ahead = MIN(size / 32, MAX_SAVED_AHEAD);
			lasting_save(core);
		}
		return true;
	}
	return false;
}

void entry_claim(struct core *core, struct entry *entry, uint32_t label)
{
	setbit(core->used_labels, label);
	setbit(core->configured_labels, label);
	entry->label = label;
}

int entry_install(struct core *core, struct entry *entry,
		  const struct dp_leg *legs, size_t n_legs)
{
	uint64_t wanted = fingerprint(entry->mtu, legs, n_legs * sizeof(*legs));
	struct dp_entry request = { entry->label, n_legs, legs, entry->mtu,
				    entry->cookie };
	int err;

	if (wanted == entry->installed)
		return 0;
	err = inherit_holds_entry(core, entry, legs, n_legs);
	if (err)
		return MIN(err, 0);
	err = dataplane_call(core, set_entry, &request);
	if (err) {
		entry_uninstall(core, entry);
		return err;
	}
	entry->installed = wanted;
	inherit_forget_entry(core, entry->label);
	return 0;
}

void entry_uninstall(struct core *core, struct entry *entry)
{
	if (entry->installed && dataplane_remove(core, DP_ENTRY, entry->label))
		entry->installed = 0;
}

void entry_release(struct core *core, struct entry *entry)
{
	if (!entry->label)
		return;
	if (inherit_forget_entry(core, entry->label))
		entry->installed = 1;
	entry_uninstall(core, entry);
	/* If the module kept the entry, its next owner's set will replace it. */
	label_retire(core, entry->label);
	*entry = (struct entry){ .cookie = entry->cookie };
}

int null_label_install(struct core *core, uint32_t label)
{
	static const struct dp_leg pop = { .action = LEG_POP,
					   .label = LABEL_NONE };
	struct dp_entry request = { label, 1, &pop, 0, 0 };
	int err;

	if (core->null_label_installed[label])
		return 0;
	err = dataplane_call(core, set_entry, &request);
	core->null_label_installed[label] = !err;
	return err;
}

void null_labels_uninstall(struct core *core)
{
	for (uint32_t label = 0; label <= LABEL_IPV6_NULL; label++) {
		if (core->null_label_installed[label])
			dataplane_remove(core, DP_ENTRY, label);
		core->null_label_installed[label] = false;
	}
}
