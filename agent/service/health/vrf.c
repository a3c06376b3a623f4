// SPDX-License-Identifier: GPL-2.0-or-later
/* The routes of the VRFs that services lead to. */
#include <errno.h>
#include <stdlib.h>

#include "base/hash.h"
#include "service/health/health.h"

static int vrf_cmp(const struct vrf *a, const struct vrf *b)
{
	return ORDER(a->all.ifindex, b->all.ifindex);
}

STATIC_TREE(vrfs, vrf, node, vrf_cmp)

static int route_cmp(const void *a, const void *b)
{
	return memcmp(a, b, sizeof(struct prefix));
}

uint32_t label_digest(uint32_t label)
{
	uint32_t bytes = htobe32(label);
	uint64_t hash = lasting_hash(0, &bytes, sizeof(bytes));

	/* Squared, or neighbouring labels would add up alike. */
	return hash * hash >> 32;
}

struct vrf *vrf_find(const struct services *services, int ifindex)
{
	struct vrf key = { .all.ifindex = ifindex };

	return RB_FIND(vrfs, &services->review->vrfs, &key);
}

const struct vrf *vrf_want(struct services *services, const struct link_id *link,
			   struct service_health *health)
{
	struct vrf *vrf = vrf_find(services, link->ifindex);

	if (!vrf) {
		vrf = calloc(1, sizeof(*vrf));
		if (!vrf) {
			note_fault(health, OUT_OF_MEMORY);
			return NULL;
		}
		vrf->all.ifindex = link->ifindex;
		RB_INSERT(vrfs, &services->review->vrfs, vrf);
		services->env.contexts->ask_for_routes(services->env.contexts_arg);
	}
	vrf->is_wanted = true;
	if (vrf->version)
		return vrf;
	/* NOLINTNEXTLINE(clang-analyzer-unix.Malloc): the tree holds it */
	note_fault(health, "the routes of the VRFs have not been read yet");
	return NULL;
}

bool services_want_routes(const struct services *services, int ifindex)
{
	return vrf_find(services, ifindex);
}

static void index_routes(struct vrf *vrf)
{
	vrf->n_sites = 0;
	memset(vrf->lengths, 0, sizeof(vrf->lengths));
	memset(vrf->n_known, 0, sizeof(vrf->n_known));
	memset(vrf->n_live, 0, sizeof(vrf->n_live));
	for (size_t i = 0; i < vrf->all.n_routes; i++) {
		const struct vrf_route *route = &vrf->all.routes[i];
		const struct prefix *prefix = &route->prefix;

		setbit(vrf->lengths[prefix->addr.family == AF_INET6],
		       prefix->len);
		if (route->kind == ROUTE_ELSEWHERE)
			continue;
		vrf->n_known[class_of(route)]++;
		if (!route->is_live)
			continue;
		vrf->n_live[class_of(route)]++;
		vrf->sites[vrf->n_sites++] = *route;
	}
	vrf->sites_version = fingerprint(0, vrf->sites,
					 vrf->n_sites * sizeof(*vrf->sites));
}

int services_set_routes(struct services *services,
			const struct vrf_routes *routes)
{
	size_t size = routes->n_routes * sizeof(*routes->routes), n_sites = 0;
	uint64_t version = fingerprint(routes->forwards[0] | routes->forwards[1]
								     << 1,
				       routes->routes, size);
	struct vrf *vrf = vrf_find(services, routes->ifindex);
	struct vrf_route *copy;

	if (!vrf || vrf->version == version)
		return 0;
	for (size_t i = 0; i < routes->n_routes; i++)
		n_sites += routes->routes[i].kind != ROUTE_ELSEWHERE;
	/* The sites follow the routes. */
	copy = calloc(routes->n_routes + n_sites + 1, sizeof(*copy));
	if (!copy)
		return -ENOMEM;
	if (size)
		memcpy(copy, routes->routes, size);
	qsort(copy, routes->n_routes, sizeof(*copy), route_cmp);
	free(vrf->all.routes);
	vrf->all = *routes;
	vrf->all.routes = copy;
	vrf->sites = copy + routes->n_routes;
	vrf->version = version;
	index_routes(vrf);
	services->review_due = true;
	return 0;
}

static bool has_covering_route(const struct vrf *vrf, const struct prefix *site)
{
	bool is_ipv6 = site->addr.family == AF_INET6;
	struct prefix key = *site;

	for (int len = site->len; vrf->all.forwards[is_ipv6] && len >= 0;
	     len--) {
		const struct vrf_route *route;

		if (len < site->len)
			key.addr.bytes[len / NBBY] &= 0xff00 >> len % NBBY;
		key.len = len;
		if (isclr(vrf->lengths[is_ipv6], len))
			continue;
		route = bsearch(&key, vrf->all.routes, vrf->all.n_routes,
				sizeof(*route), route_cmp);
		if (route)
			return route->kind != ROUTE_ELSEWHERE && route->is_live;
	}
	return false;
}

/* Such a route sorts right after @site. */
static bool has_route_inside(const struct vrf *vrf, const struct prefix *site)
{
	size_t low = 0, high = vrf->all.n_routes;

	while (low < high) {
		size_t middle = low + (high - low) / 2;

		if (route_cmp(&vrf->all.routes[middle], site) <= 0)
			low = middle + 1;
		else
			high = middle;
	}
	return low < vrf->all.n_routes &&
	       prefix_contains(site, &vrf->all.routes[low].prefix.addr);
}

/* NOLINTNEXTLINE(misc-no-recursion): each level is one bit longer */
bool vrf_reaches(const struct vrf *vrf, const struct prefix *site)
{
	struct prefix half = *site;

	if (has_covering_route(vrf, site))
		return true;
	if (site->len >= NBBY * family_size(site->addr.family) ||
	    !has_route_inside(vrf, site))
		return false;
	half.len++;
	if (!vrf_reaches(vrf, &half))
		return false;
	half.addr.bytes[site->len / NBBY] |= 0x80 >> site->len % NBBY;
	return vrf_reaches(vrf, &half);
}

void vrfs_sweep(struct services *services, bool all)
{
	struct vrf *vrf, *next;

	RB_FOREACH_SAFE(vrf, vrfs, &services->review->vrfs, next) {
		if (vrf->is_wanted && !all) {
			vrf->is_wanted = false;
			continue;
		}
		RB_REMOVE(vrfs, &services->review->vrfs, vrf);
		free(vrf->all.routes);
		free(vrf);
	}
}
