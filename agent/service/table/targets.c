// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * The route targets of this router's VRFs. Two VRFs of one name need not be one
 * customer's, so a service that is mapped by its name alone must agree in these.
 */
#include <errno.h>
#include <stdlib.h>

#include "base/alloc.h"
#include "service/table/primary_peer.h"

static int vrf_cmp(const void *name, const void *target)
{
	return strcmp(name, ((const struct route_target *)target)->vrf);
}

static int target_cmp(const void *left, const void *right)
{
	const struct route_target *a = left, *b = right;

	return vrf_cmp(a->vrf, b) ?: ORDER(a->hash, b->hash);
}

/* Leaves one for each VRF, with the sum of its different hashes. */
static size_t sum_up(struct route_target *targets, size_t n)
{
	struct route_target last = {};
	size_t count = 0;

	qsort(targets, n, sizeof(*targets), target_cmp);
	for (size_t i = 0; i < n; i++) {
		struct route_target each = targets[i];

		if (!count || vrf_cmp(last.vrf, &each))
			targets[count++] = each;
		else if (each.hash != last.hash)
			targets[count - 1].hash += each.hash;
		last = each;
	}
	return count;
}

int services_set_route_targets(struct services *services,
			       const struct route_target *targets, size_t n)
{
	struct route_target *sums = duplicate(targets, n * sizeof(*targets));
	bool is_same;

	if (!sums)
		return -ENOMEM;
	n = sum_up(sums, n);
	is_same = n == services->n_targets;
	for (size_t i = 0; is_same && i < n; i++)
		is_same = !target_cmp(&sums[i], &services->targets[i]);
	free(services->targets);
	services->targets = sums;
	services->n_targets = n;
	if (!is_same) {
		exports_rescan(services);
		primary_peers_remap(services);
	}
	return 0;
}

uint64_t route_targets_of(const struct services *services, const char *name)
{
	const struct route_target *found =
		services->n_targets ?
			bsearch(name, services->targets, services->n_targets,
				sizeof(*found), vrf_cmp) :
			NULL;

	return found ? found->hash : 0;
}
