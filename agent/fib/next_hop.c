// SPDX-License-Identifier: GPL-2.0-or-later
#include "fib/next_hop.h"

#include "fib/internal.h"

struct fib_next_hop next_hop_through(int ifindex, const struct addr *gateway,
				     uint32_t outer, uint32_t inner)
{
	struct fib_next_hop through = { .ifindex = ifindex,
					.gateway = *gateway };

	if (label_to_push(outer) != LABEL_NONE)
		through.labels[through.n_labels++] = outer;
	if (label_to_push(inner) != LABEL_NONE)
		through.labels[through.n_labels++] = inner;
	return through;
}

int next_hop_install(struct fib *fib, struct next_hop *next_hop,
		     struct fib_next_hop wanted)
{
	uint64_t hash = fingerprint(fib->epoch + wanted.ifindex,
				    &wanted.gateway, sizeof(wanted.gateway));
	int err;

	hash = fingerprint(hash, wanted.labels,
			   wanted.n_labels * sizeof(*wanted.labels));
	if (hash == next_hop->installed)
		return 0;
	wanted.id = next_hop->now.id ?: fib_new_id(fib);
	err = dataplane_call(fib, set_next_hop, &wanted);
	if (!err)
		*next_hop = (struct next_hop){ wanted, hash };
	return err;
}

bool next_hop_remove(struct fib *fib, struct next_hop *next_hop)
{
	if (next_hop->installed &&
	    dataplane_remove(fib, FIB_NEXT_HOP, next_hop->now.id))
		next_hop->installed = 0;
	return !next_hop->installed;
}

bool next_hop_uninstall(struct fib_owner *owner, struct next_hop *next_hop)
{
	return owner->is_silent || next_hop_remove(owner->fib, next_hop);
}
