// SPDX-License-Identifier: GPL-2.0-or-later
#include "te/igp.h"

#include "te/array.h"

uint32_t igp_add_router(struct igp *igp, const struct igp_router *router)
{
	uint32_t index = igp->n_routers;

	igp->routers = array_grow(igp->routers, igp->n_routers, sizeof(*router),
				  &igp->failed);
	if (!igp->failed)
		igp->routers[igp->n_routers++] = *router;
	return index;
}

void igp_add_link(struct igp *igp, const struct igp_link *link)
{
	igp->links = array_grow(igp->links, igp->n_links, sizeof(*link),
				&igp->failed);
	if (!igp->failed)
		igp->links[igp->n_links++] = *link;
}

void igp_add_host(struct igp *igp, const struct igp_host *host)
{
	igp->hosts = array_grow(igp->hosts, igp->n_hosts, sizeof(*host),
				&igp->failed);
	if (!igp->failed)
		igp->hosts[igp->n_hosts++] = *host;
}

void igp_clear(struct igp *igp)
{
	free(igp->routers);
	free(igp->links);
	free(igp->inbound);
	free(igp->hosts);
	*igp = (struct igp){};
}

static int link_cmp(const void *left, const void *right)
{
	const struct igp_link *a = left, *b = right;
	int order = ORDER(a->from, b->from) ?: ORDER(a->to, b->to);

	order = order ?: ORDER(a->metric, b->metric);
	order = order ?: ORDER(a->label, b->label);
	order = order ?: ORDER(a->is_lapsed, b->is_lapsed);
	return order ?: ORDER(a->max_metric, b->max_metric);
}

static int sid_cmp(const struct sid *a, const struct sid *b)
{
	int order = ORDER(b->kind, a->kind) ?: ORDER(a->value, b->value);

	order = order ?: ORDER(a->is_node, b->is_node);
	order = order ?: ORDER(a->no_php, b->no_php);
	return order ?: ORDER(a->explicit_null, b->explicit_null);
}

static int host_cmp(const void *left, const void *right)
{
	const struct igp_host *a = left, *b = right;
	int order = addr_cmp(&a->address, &b->address);

	order = order ?: ORDER(a->router, b->router);
	order = order ?: ORDER(a->cost, b->cost);
	return order ?: sid_cmp(&a->sid, &b->sid);
}

static bool index_links(struct igp *igp)
{
	uint32_t n = 0;

	igp->inbound = calloc(igp->n_links + 1, sizeof(*igp->inbound));
	if (!igp->inbound)
		return false;
	array_sort(igp->links, igp->n_links, sizeof(*igp->links), link_cmp);
	for (size_t i = 0; i < igp->n_links; i++) {
		struct igp_router *router = &igp->routers[igp->links[i].from];

		if (!router->n_links++)
			router->first_link = i;
		igp->routers[igp->links[i].to].n_inbound++;
	}
	for (size_t i = 0; i < igp->n_routers; i++) {
		igp->routers[i].first_inbound = n;
		n += igp->routers[i].n_inbound;
		igp->routers[i].n_inbound = 0;
	}
	for (size_t i = 0; i < igp->n_links; i++) {
		struct igp_router *router = &igp->routers[igp->links[i].to];

		igp->inbound[router->first_inbound + router->n_inbound++] =
			igp->links[i];
	}
	return true;
}

/* Of a router's several claims to an address, the cheapest counts. */
static void merge_hosts(struct igp *igp)
{
	struct igp_host *hosts = igp->hosts;
	size_t n = 0;

	array_sort(hosts, igp->n_hosts, sizeof(*hosts), host_cmp);
	for (size_t i = 0; i < igp->n_hosts; i++)
		if (!n || hosts[n - 1].router != hosts[i].router ||
		    !addr_equal(&hosts[n - 1].address, &hosts[i].address))
			hosts[n++] = hosts[i];
		else if (hosts[n - 1].sid.kind == SID_NONE)
			hosts[n - 1].sid = hosts[i].sid;
	igp->n_hosts = n;
}

static int value_cmp(const void *left, const void *right)
{
	const struct sid *a = left, *b = right;

	return ORDER(a->kind, b->kind) ?: ORDER(a->value, b->value);
}

/* Whether @sid is just once in the sorted @sids. */
static bool is_unique(const struct sid *sid, const struct sid *sids, size_t n)
{
	const struct sid *at = bsearch(sid, sids, n, sizeof(*sid), value_cmp);

	return at && (at == sids || value_cmp(at - 1, sid)) &&
	       (at + 1 == sids + n || value_cmp(at + 1, sid));
}

/*
 * A SID leads to one router if no other has its prefix, and if no other prefix has
 * its value (RFC 8660 section 2.5). The own address comes first, since an operator
 * may have left the N flag on an anycast SID whose other holder is down.
 */
static bool choose_node_sids(struct igp *igp)
{
	struct sid *sids = calloc(igp->n_hosts + 1, sizeof(*sids));

	if (!sids)
		return false;
	for (size_t i = 0; i < igp->n_hosts; i++)
		sids[i] = igp->hosts[i].sid;
	array_sort(sids, igp->n_hosts, sizeof(*sids), value_cmp);
	for (size_t i = 0; i < igp->n_hosts; i++) {
		const struct igp_host *host = &igp->hosts[i], *first;
		struct igp_router *router = &igp->routers[host->router];

		if (host->sid.kind == SID_NONE || !host->sid.is_node ||
		    igp_hosts(igp, &host->address, &first) != 1 ||
		    !is_unique(&host->sid, sids, igp->n_hosts))
			continue;
		if (!router->node_sid ||
		    addr_equal(&host->address, &router->own))
			router->node_sid = &host->sid;
	}
	free(sids);
	return true;
}

bool igp_seal(struct igp *igp)
{
	if (igp->failed || !index_links(igp))
		return false;
	merge_hosts(igp);
	return choose_node_sids(igp);
}

static bool same_router(const struct igp_router *a, const struct igp_router *b)
{
	return addr_equal(&a->own, &b->own) && a->srgb.first == b->srgb.first &&
	       a->srgb.size == b->srgb.size &&
	       a->is_overloaded == b->is_overloaded;
}

bool igp_equal(const struct igp *a, const struct igp *b)
{
	if (a->n_routers != b->n_routers || a->n_links != b->n_links ||
	    a->n_hosts != b->n_hosts)
		return false;
	for (size_t i = 0; i < a->n_routers; i++)
		if (!same_router(&a->routers[i], &b->routers[i]))
			return false;
	for (size_t i = 0; i < a->n_links; i++)
		if (link_cmp(&a->links[i], &b->links[i]))
			return false;
	for (size_t i = 0; i < a->n_hosts; i++)
		if (host_cmp(&a->hosts[i], &b->hosts[i]))
			return false;
	return true;
}

size_t igp_hosts(const struct igp *igp, const struct addr *address,
		 const struct igp_host **first)
{
	size_t low = 0, high = igp->n_hosts, n = 0;

	while (low < high) {
		size_t middle = low + (high - low) / 2;

		if (addr_cmp(&igp->hosts[middle].address, address) < 0)
			low = middle + 1;
		else
			high = middle;
	}
	while (low + n < igp->n_hosts &&
	       addr_equal(&igp->hosts[low + n].address, address))
		n++;
	*first = n ? &igp->hosts[low] : NULL;
	return n;
}
