// SPDX-License-Identifier: GPL-2.0-or-later
#include "rsvp/wire/p2mp.h"

#include <string.h>

#define MAX_DEPTH 64
/* Each costs a search of the whole message. This also ends a ring of routes. */
#define MAX_STEPS_FORWARD 4

struct branch_node {
	size_t route;
	struct span hop;
};

/* A later route only repeats its first hop, so it cannot tell the way there. */
static bool find_in(const struct span *routes, size_t index,
		    const struct prefix *wanted, struct branch_node *branch)
{
	struct span rest = routes[index];
	struct subobject sub;

	if (index && !subobject_next(&rest, &sub))
		return false;
	while (subobject_next(&rest, &sub)) {
		if (!memcmp(&sub.prefix, wanted, sizeof(*wanted))) {
			*branch = (struct branch_node){ index, sub.whole };
			return true;
		}
	}
	return false;
}

/* Where @tail starts: in the nearest route before @index, or else after it. */
static bool find_branch(const struct span *routes, size_t count, size_t index,
			struct span tail, struct branch_node *branch)
{
	struct subobject first;

	if (!index || !subobject_next(&tail, &first) ||
	    !addr_is_set(&first.prefix.addr))
		return false;
	for (size_t i = index; i > 0; i--)
		if (find_in(routes, i - 1, &first.prefix, branch))
			return true;
	for (size_t i = index + 1; i < count; i++)
		if (find_in(routes, i, &first.prefix, branch))
			return true;
	return false;
}

void leaf_route_expand(struct writer *writer, const struct span *routes,
		       size_t count, size_t index, bool is_recorded)
{
	struct span parts[MAX_DEPTH] = { routes[index] };
	struct branch_node branch;
	size_t depth = 1, forward = 0;

	while (find_branch(routes, count, index, routes[index], &branch)) {
		struct span *head = &parts[depth], *tail = &parts[depth - 1];

		forward += branch.route > index;
		if (depth == MAX_DEPTH || forward > MAX_STEPS_FORWARD) {
			writer->overflow = true;
			return;
		}
		index = branch.route;
		*head = (struct span){ routes[index].data,
				       branch.hop.data - routes[index].data };
		/*
		 * Whether the branch is a loose hop is for the way there to
		 * say. What the branch recorded may differ for each leaf.
		 */
		if (!is_recorded) {
			head->len += branch.hop.len;
			*tail = span_after(*tail, branch.hop.len);
		}
		depth++;
	}
	while (depth)
		put_span(writer, parts[--depth]);
}

static bool skip_hop(struct span *route, bool is_recorded)
{
	struct subobject sub;
	struct rro_hop hop;

	return is_recorded ? rro_next_hop(route, &hop) :
			     subobject_next(route, &sub);
}

struct span leaf_route_compress(const struct span *whole,
				const struct span *sent, size_t index,
				bool is_recorded)
{
	struct span own = whole[index], best = own, tail = own;
	struct branch_node branch;

	while (skip_hop(&tail, is_recorded) &&
	       find_branch(sent, index, index, tail, &branch)) {
		const uint8_t *other = whole[branch.route].data;
		size_t offset = tail.data - own.data;

		if (other + offset == branch.hop.data &&
		    !memcmp(other, own.data,
			    offset + (is_recorded ? 0 : branch.hop.len)))
			best = tail;
	}
	return best;
}
