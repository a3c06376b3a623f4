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

bool entry_shadow(struct fib_owner *owner, struct entry *entry, uint32_t label)
{
	if (entry->label == label)
		return true;
	entry_release(owner, entry);
	if (label_is_used(owner->fib, label))
		return false;
	label_shadow(owner->fib, label);
	entry->label = label;
	return true;
}

void entry_adopt_shadow(struct fib_owner *owner, struct entry *entry)
{
	if (!entry->label && adopt_claim(owner, entry))
		label_shadow(owner->fib, entry->label);
}

int entry_install_as(struct fib_owner *owner, struct entry *entry,
		     const struct fib_leg *legs, size_t n_legs,
		     unsigned int flags, uint32_t witness)
{
	uint64_t wanted = fingerprint(owner->fib->epoch + entry->mtu + witness,
				      legs, n_legs * sizeof(*legs));
	struct fib_entry request = { entry->label,  n_legs, legs,   entry->mtu,
				     entry->cookie, flags,  witness };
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
	struct fib_entry request = { .label = label, .n_legs = 1, .legs = &pop };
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
