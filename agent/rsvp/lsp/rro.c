// SPDX-License-Identifier: GPL-2.0-or-later
#include "rsvp/lsp/rro.h"

#include "base/label.h"

static bool are_two_routers(const struct ted *ted, const struct rro_hop *hop)
{
	struct addr first, second;

	return !addr_equal(&hop->addr, &hop->link) &&
	       ted_router_of(ted, &hop->link, &first) &&
	       ted_router_of(ted, &hop->addr, &second) &&
	       !addr_equal(&first, &second);
}

static struct span before_second_address(struct span hop)
{
	struct span rest = hop;
	struct subobject sub;
	int count = 0;

	while (subobject_next(&rest, &sub))
		if (addr_is_set(&sub.prefix.addr) && count++)
			return (struct span){ hop.data,
					      sub.whole.data - hop.data };
	return hop;
}

/* One router's interface and the next one's node ID look like a single hop. */
static bool take_hop(const struct ted *ted, struct span *rro,
		     struct rro_hop *hop)
{
	struct span rest = *rro, own;

	if (!rro_next_hop(&rest, hop))
		return false;
	if (are_two_routers(ted, hop)) {
		own = before_second_address(hop->whole);
		rro_next_hop(&own, hop);
	}
	*rro = span_after(*rro, hop->whole.len);
	return true;
}

/* False if @more is another router's. */
static bool merge(const struct ted *ted, struct rro_hop *hop,
		  const struct rro_hop *more)
{
	struct addr router = hop->addr, other = more->addr;

	ted_router_of(ted, &hop->addr, &router);
	ted_router_of(ted, &more->addr, &other);
	if (!addr_equal(&router, &other))
		return false;
	hop->addr = router;
	hop->flags |= more->flags;
	hop->attributes |= more->attributes;
	hop->whole.len += more->whole.len;
	if (hop->label == LABEL_NONE)
		hop->label = more->label;
	if (!hop->assessment.data)
		hop->assessment = more->assessment;
	return true;
}

bool rro_next_router(const struct ted *ted, struct span *rro,
		     struct rro_hop *hop)
{
	struct rro_hop more;
	struct span rest;

	if (!take_hop(ted, rro, hop))
		return false;
	for (rest = *rro; !(hop->flags & RRO_NODE_ID) &&
			  take_hop(ted, &rest, &more) && merge(ted, hop, &more);)
		*rro = rest;
	return true;
}

size_t rro_count_routers(const struct ted *ted, struct span rro,
			 struct rro_hop *last)
{
	struct rro_hop hop = { .label = LABEL_NONE };
	size_t count = 0;

	while (rro_next_router(ted, &rro, &hop))
		count++;
	if (last)
		*last = hop;
	return count;
}
