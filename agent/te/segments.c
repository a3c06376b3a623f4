// SPDX-License-Identifier: GPL-2.0-or-later
/* The queries of segments.h, but for the bypass. */
#include "te/segments.h"

#include <stdlib.h>

#include "te/graph.h"
#include "te/spf.h"

/* RFC 8667 section 2.1.1.3: explicit null counts only together with no-PHP. */
static uint32_t holder_label(const struct sid *sid, const struct srgb *srgb)
{
	uint32_t label = sid_label(sid, srgb);

	if (label == LABEL_NONE)
		return LABEL_NONE;
	if (!sid->no_php)
		return LABEL_IMPLICIT_NULL;
	return sid->explicit_null ? LABEL_IPV4_NULL : label;
}

uint32_t ted_sid_label(const struct ted *ted, const struct addr *router,
		       const struct addr *prefix)
{
	uint32_t index = ted_find_igp_router(ted, router), label = LABEL_NONE;
	const struct igp_host *hosts;
	const struct srgb *srgb;
	size_t n;

	if (index == TED_NO_ROUTER)
		return LABEL_NONE;
	srgb = &ted->igp.routers[index].srgb;
	n = igp_hosts(&ted->igp, prefix, &hosts);
	for (size_t i = 0; i < n; i++)
		if (hosts[i].router == index)
			return holder_label(&hosts[i].sid, srgb);
	for (size_t i = 0; i < n; i++) {
		uint32_t own = sid_label(&hosts[i].sid, srgb);

		if (hosts[i].sid.kind == SID_NONE)
			continue;
		if (own == LABEL_NONE || (label != LABEL_NONE && label != own))
			return LABEL_NONE;
		label = own;
	}
	return label;
}

uint64_t ted_igp_cost(const struct ted *ted, const struct addr *from,
		      const struct addr *to, const struct addr *holder)
{
	uint32_t source = ted_find_igp_router(ted, from);
	uint64_t least = IGP_UNREACHED;
	const struct igp_host *hosts;
	struct igp_host link_end;
	struct spf *spf;
	uint32_t only;
	size_t n;

	if (source == TED_NO_ROUTER)
		return IGP_UNREACHED;
	only = holder ? ted_find_igp_router(ted, holder) : TED_NO_ROUTER;
	n = igp_hosts(&ted->igp, to, &hosts);
	/* An address that is no host route, such as a link's, costs nothing more. */
	if (!n) {
		link_end = (struct igp_host){
			.router = ted_find_igp_router(ted, to)
		};
		hosts = &link_end;
		n = link_end.router != TED_NO_ROUTER;
	}
	spf = spf_new(&ted->igp, TED_NO_ROUTER);
	if (!spf)
		return IGP_UNREACHED;
	spf_run(spf, source, SPF_FROM_ROOT, NULL);
	for (size_t i = 0; i < n; i++) {
		uint64_t cost = spf->nodes[hosts[i].router].cost;

		if (cost != IGP_UNREACHED &&
		    (!holder || hosts[i].router == only))
			least = MIN(least, cost + hosts[i].cost);
	}
	free(spf);
	return least;
}

bool ted_neighbor_at(const struct ted *ted, const struct addr *router,
		     size_t index, struct addr *neighbor)
{
	uint32_t at = ted_find_igp_router(ted, router), last = TED_NO_ROUTER;
	const struct igp_router *near;

	if (at == TED_NO_ROUTER)
		return false;
	near = &ted->igp.routers[at];
	for (size_t i = 0; i < near->n_links; i++) {
		const struct igp_link *link =
			&ted->igp.links[near->first_link + i];
		const struct addr *own = &ted->igp.routers[link->to].own;

		if (link->is_lapsed || link->to == last || !addr_is_set(own))
			continue;
		last = link->to;
		if (!index--) {
			*neighbor = *own;
			return true;
		}
	}
	return false;
}

bool ted_holder_at(const struct ted *ted, const struct addr *address,
		   size_t index, struct addr *router, uint64_t *cost)
{
	const struct igp_host *hosts;

	if (!ted || index >= igp_hosts(&ted->igp, address, &hosts))
		return false;
	*router = ted->igp.routers[hosts[index].router].own;
	*cost = hosts[index].cost;
	return true;
}

struct addr ted_ipv4_of(const struct ted *ted, const struct addr *address)
{
	uint32_t at = ted_find_igp_router(ted, address);

	return at != TED_NO_ROUTER && addr_is_set(&ted->igp.routers[at].own) ?
		       ted->igp.routers[at].own :
		       *address;
}
