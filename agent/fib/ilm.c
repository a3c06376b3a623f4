// SPDX-License-Identifier: GPL-2.0-or-later
#include "fib/internal.h"

bool entry_allocate(struct fib_owner *owner, struct entry *entry)
{
	if (!entry->label && !adopt_label(owner, entry))
		entry->label = label_allocate(owner->fib);
	return entry->label;
}

void entry_claim(struct fib_owner *owner, struct entry *entry, uint32_t label)
{
	label_take(owner->fib, label, true);
	entry->label = label;
}

int entry_install(struct fib_owner *owner, struct entry *entry,
		  const struct fib_leg *legs, size_t n_legs)
{
	uint64_t wanted = fingerprint(owner->fib->epoch + entry->mtu, legs,
				      n_legs * sizeof(*legs));
	struct fib_entry request = { entry->label, n_legs, legs, entry->mtu,
				     entry->cookie };
	int err;

	invariant(n_legs && label_is_used(owner->fib, entry->label));
	if (wanted == entry->installed || owner->is_silent)
		return 0;
	err = adopt_holds_entry(owner->fib, entry, legs, n_legs);
	if (err)
		return MIN(err, 0);
	err = dataplane_call(owner->fib, set_entry, &request);
	if (err) {
		entry_uninstall(owner, entry);
		return err;
	}
	entry->installed = wanted;
	adopt_forget_entry(owner->fib, entry->label);
	return 0;
}

void entry_uninstall(struct fib_owner *owner, struct entry *entry)
{
	if (entry->installed && !owner->is_silent &&
	    dataplane_remove(owner->fib, FIB_ENTRY, entry->label))
		entry->installed = 0;
}

void entry_release(struct fib_owner *owner, struct entry *entry)
{
	if (!entry->label)
		return;
	if (adopt_forget_entry(owner->fib, entry->label))
		entry->installed = 1;
	entry_uninstall(owner, entry);
	/* If the module kept the entry, its next owner's set will replace it. */
	label_release(owner->fib, entry->label);
	*entry = (struct entry){ .cookie = entry->cookie };
}

int null_label_install(struct fib_owner *owner, uint32_t label)
{
	static const struct fib_leg pop = { .action = LEG_POP,
					    .label = LABEL_NONE };
	struct fib_entry request = { label, 1, &pop, 0, 0 };
	int err;

	if (owner->fib->null_is_installed[label])
		return 0;
	err = dataplane_call(owner->fib, set_entry, &request);
	owner->fib->null_is_installed[label] = !err;
	return err;
}

void null_labels_uninstall(struct fib *fib)
{
	for (uint32_t label = 0; label <= LABEL_IPV6_NULL; label++) {
		if (fib->null_is_installed[label])
			dataplane_remove(fib, FIB_ENTRY, label);
		fib->null_is_installed[label] = false;
	}
}
