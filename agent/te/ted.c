// SPDX-License-Identifier: GPL-2.0-or-later
#include "te/graph.h"

#include <stdlib.h>
#include <string.h>

#include "te/array.h"

struct ted *ted_new(void)
{
	return calloc(1, sizeof(struct ted));
}

void ted_free(struct ted *ted)
{
	if (!ted)
		return;
	cspf_forget(ted);
	igp_clear(&ted->igp);
	free(ted->routers);
	free(ted->links);
	free(ted->holders);
	free(ted);
}

void ted_add_address(struct ted *ted, uint32_t router,
		     const struct addr *address, uint32_t cost)
{
	if (!addr_is_set(address))
		return;
	ted->holders = array_grow(ted->holders, ted->n_holders,
				  sizeof(*ted->holders), &ted->failed);
	if (!ted->failed)
		ted->holders[ted->n_holders++] =
			(struct ted_holder){ *address, router, cost };
}

uint32_t ted_add_router(struct ted *ted, const struct addr *ipv4,
			const struct addr *ipv6)
{
	uint32_t router = ted->n_routers;

	ted->routers = array_grow(ted->routers, ted->n_routers,
				  sizeof(*ted->routers), &ted->failed);
	if (!ted->failed)
		ted->routers[ted->n_routers++] =
			(struct ted_router){ .ipv4 = *ipv4, .ipv6 = *ipv6 };
	ted_add_address(ted, router, ipv4, 0);
	ted_add_address(ted, router, ipv6, 0);
	return router;
}

void ted_add_link(struct ted *ted, const struct ted_link *link)
{
	ted->links = array_grow(ted->links, ted->n_links, sizeof(*ted->links),
				&ted->failed);
	if (!ted->failed)
		ted->links[ted->n_links++] = *link;
	ted_add_address(ted, link->from, &link->local, 0);
	ted_add_address(ted, link->to, &link->remote, 0);
}

static int router_cmp(const void *left, const void *right)
{
	const struct ted_router *a = left, *b = right;

	return addr_cmp(&a->ipv4, &b->ipv4) ?: addr_cmp(&a->ipv6, &b->ipv6);
}

static int link_cmp(const void *left, const void *right)
{
	const struct ted_link *a = left, *b = right;
	int order = ORDER(a->from, b->from) ?: ORDER(a->to, b->to);

	order = order ?: addr_cmp(&a->remote, &b->remote);
	order = order ?: addr_cmp(&a->local, &b->local);
	order = order ?: ORDER(a->metric, b->metric);
	order = order ?: ORDER(a->igp_metric, b->igp_metric);
	order = order ?: ORDER(a->colours, b->colours);
	order = order ?: ORDER(a->no_transit, b->no_transit);
	order = order ?: ORDER(a->max_metric, b->max_metric);
	order = order ?: ORDER(a->no_te, b->no_te);
	return order ?:
		       memcmp(a->unreserved, b->unreserved,
			      sizeof(a->unreserved));
}

static int holder_cmp(const void *left, const void *right)
{
	const struct ted_holder *a = left, *b = right;
	int order = addr_cmp(&a->address, &b->address);

	order = order ?: ORDER(a->router, b->router);
	return order ?: ORDER(a->cost, b->cost);
}

static bool sort_routers(struct ted *ted)
{
	uint32_t *new_index = calloc(ted->n_routers + 1, sizeof(*new_index));

	if (!new_index)
		return false;
	/* Until the links are sorted, @first_link is free for the old index. */
	for (size_t i = 0; i < ted->n_routers; i++)
		ted->routers[i].first_link = i;
	array_sort(ted->routers, ted->n_routers, sizeof(*ted->routers),
		   router_cmp);
	for (size_t i = 0; i < ted->n_routers; i++) {
		new_index[ted->routers[i].first_link] = i;
		ted->routers[i].first_link = 0;
	}
	for (size_t i = 0; i < ted->n_links; i++) {
		ted->links[i].from = new_index[ted->links[i].from];
		ted->links[i].to = new_index[ted->links[i].to];
	}
	for (size_t i = 0; i < ted->n_holders; i++)
		ted->holders[i].router = new_index[ted->holders[i].router];
	free(new_index);
	return true;
}

static void sort_links(struct ted *ted)
{
	array_sort(ted->links, ted->n_links, sizeof(*ted->links), link_cmp);
	for (size_t i = 0; i < ted->n_links; i++) {
		struct ted_router *router = &ted->routers[ted->links[i].from];

		if (!router->n_links++)
			router->first_link = i;
	}
}

static void sort_holders(struct ted *ted)
{
	struct ted_holder *holders = ted->holders;
	size_t n = 0;

	array_sort(holders, ted->n_holders, sizeof(*holders), holder_cmp);
	for (size_t i = 0; i < ted->n_holders; i++)
		if (!n || holders[n - 1].router != holders[i].router ||
		    !addr_equal(&holders[n - 1].address, &holders[i].address))
			holders[n++] = holders[i];
	ted->n_holders = n;
}

static void derive_igp(struct ted *ted)
{
	for (size_t i = 0; i < ted->n_routers; i++)
		igp_add_router(&ted->igp, &(struct igp_router){
						  .own = ted->routers[i].ipv4 });
	for (size_t i = 0; i < ted->n_links; i++) {
		const struct ted_link *te = &ted->links[i];
		struct igp_link link = { .from = te->from,
					 .to = te->to,
					 .metric = te->igp_metric,
					 .label = LABEL_NONE,
					 .max_metric = te->max_metric };

		if (te->remote.family == AF_INET)
			igp_add_link(&ted->igp, &link);
	}
	for (size_t i = 0; i < ted->n_holders; i++) {
		const struct ted_holder *holder = &ted->holders[i];
		struct igp_host host = { .address = holder->address,
					 .router = holder->router,
					 .cost = holder->cost };

		igp_add_host(&ted->igp, &host);
	}
}

static bool seal_igp(struct ted *ted)
{
	if (!ted->igp.n_routers)
		derive_igp(ted);
	if (!igp_seal(&ted->igp))
		return false;
	for (size_t i = 0; i < ted->n_routers; i++)
		ted->routers[i].igp = TED_NO_ROUTER;
	for (size_t i = 0; i < ted->igp.n_routers; i++) {
		const struct addr *own = &ted->igp.routers[i].own;
		const struct ted_holder *holders;
		size_t n = ted_holders(ted, own, &holders);

		while (n--)
			if (addr_equal(&ted->routers[holders[n].router].ipv4,
				       own))
				ted->routers[holders[n].router].igp = i;
	}
	return true;
}

struct ted *ted_seal(struct ted *ted)
{
	if (ted->failed || !sort_routers(ted)) {
		ted_free(ted);
		return NULL;
	}
	sort_links(ted);
	sort_holders(ted);
	if (!seal_igp(ted)) {
		ted_free(ted);
		return NULL;
	}
	return ted;
}

bool ted_equal(const struct ted *a, const struct ted *b)
{
	static const struct ted empty;

	a = a ?: &empty;
	b = b ?: &empty;
	if (a->n_routers != b->n_routers || a->n_links != b->n_links ||
	    a->n_holders != b->n_holders ||
	    memcmp(a->lost_link, b->lost_link, sizeof(a->lost_link)) != 0)
		return false;
	for (size_t i = 0; i < a->n_routers; i++)
		if (router_cmp(&a->routers[i], &b->routers[i]))
			return false;
	for (size_t i = 0; i < a->n_links; i++)
		if (link_cmp(&a->links[i], &b->links[i]))
			return false;
	for (size_t i = 0; i < a->n_holders; i++)
		if (holder_cmp(&a->holders[i], &b->holders[i]))
			return false;
	return igp_equal(&a->igp, &b->igp);
}

size_t ted_holders(const struct ted *ted, const struct addr *address,
		   const struct ted_holder **first)
{
	size_t low = 0, high, n = 0;

	*first = NULL;
	if (!ted || !ted->n_holders)
		return 0;
	for (high = ted->n_holders; low < high;) {
		size_t middle = low + (high - low) / 2;

		if (addr_cmp(&ted->holders[middle].address, address) < 0)
			low = middle + 1;
		else
			high = middle;
	}
	*first = &ted->holders[low];
	while (low + n < ted->n_holders &&
	       addr_equal(&(*first)[n].address, address))
		n++;
	return n;
}

uint32_t ted_find_router(const struct ted *ted, const struct addr *address)
{
	const struct ted_holder *holder;

	if (ted_holders(ted, address, &holder) != 1)
		return TED_NO_ROUTER;
	return holder->router;
}

uint32_t ted_find_igp_router(const struct ted *ted, const struct addr *address)
{
	uint32_t router = ted_find_router(ted, address);
	const struct igp_host *host;

	if (router != TED_NO_ROUTER)
		return ted->routers[router].igp;
	if (!ted || igp_hosts(&ted->igp, address, &host) != 1)
		return TED_NO_ROUTER;
	return host->router;
}

bool ted_router_of(const struct ted *ted, const struct addr *addr,
		   struct addr *router)
{
	uint32_t index = ted_find_router(ted, addr);
	const struct addr *own;

	if (index == TED_NO_ROUTER)
		return false;
	own = ted_own_address(&ted->routers[index], addr->family);
	if (addr_is_set(own))
		*router = *own;
	return addr_is_set(own);
}

bool ted_router_before(const struct ted *ted, const struct addr *far_end,
		       struct addr *router)
{
	for (size_t i = 0; ted && i < ted->n_links; i++)
		if (addr_equal(&ted->links[i].remote, far_end))
			return ted_router_of(ted, &ted->links[i].local, router);
	return false;
}

bool ted_is_shared(const struct ted *ted, const struct addr *shared,
		   struct addr *cheapest)
{
	const struct ted_holder *holders;
	size_t n = ted_holders(ted, shared, &holders), best = 0;
	bool is_tied = false;

	*cheapest = (struct addr){ 0 };
	if (n < 2)
		return false;
	for (size_t i = 1; i < n; i++) {
		if (holders[i].cost > holders[best].cost)
			continue;
		is_tied = holders[i].cost == holders[best].cost;
		best = i;
	}
	if (!is_tied)
		*cheapest = *ted_own_address(&ted->routers[holders[best].router],
					     shared->family);
	return true;
}

bool ted_other_holder(const struct ted *ted, const struct addr *shared,
		      const struct addr *except, struct addr *router)
{
	uint32_t excepted = ted_find_router(ted, except);
	const struct ted_holder *holders, *best = NULL;
	size_t n = ted_holders(ted, shared, &holders);
	int family = shared->family;

	for (size_t i = 0; i < n; i++) {
		const struct ted_holder *holder = &holders[i];

		if (holder->router != excepted &&
		    addr_is_set(ted_own_address(&ted->routers[holder->router],
						family)) &&
		    (!best || holder->cost < best->cost))
			best = holder;
	}
	if (best)
		*router = *ted_own_address(&ted->routers[best->router], family);
	return best;
}

bool ted_holds(const struct ted *ted, const struct addr *router,
	       const struct addr *address)
{
	uint32_t index = ted_find_router(ted, router);
	const struct ted_holder *holders;
	size_t n = ted_holders(ted, address, &holders);

	while (n--)
		if (holders[n].router == index)
			return true;
	return false;
}

bool ted_is_link_address(const struct ted *ted, const struct addr *address)
{
	uint32_t index = ted_find_router(ted, address);
	const struct ted_router *router;

	if (index == TED_NO_ROUTER)
		return false;
	router = &ted->routers[index];
	for (size_t i = 0; i < router->n_links; i++)
		if (addr_equal(&ted->links[router->first_link + i].local,
			       address))
			return true;
	return false;
}
