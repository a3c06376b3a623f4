// SPDX-License-Identifier: GPL-2.0-or-later
#include "rsvp/lsp/ero.h"

#include <stdarg.h>
#include <stdio.h>

#include "rsvp/lsp/lsp.h"
#include "rsvp/neighbor/interface.h"

static PRINTF_LIKE(3, 4) void fail(struct onward_route *onward, uint16_t error,
				   const char *fmt, ...)
{
	va_list args;

	onward->error = error;
	va_start(args, fmt);
	vsnprintf(onward->problem, sizeof(onward->problem), fmt, args);
	va_end(args);
}

bool route_passes_here(const struct core *core, struct span rro)
{
	struct subobject sub;

	while (subobject_next(&rro, &sub))
		if (!addr_is_link_local(&sub.prefix.addr) &&
		    addr_is_local(core->speaker, &sub.prefix.addr))
			return true;
	return false;
}

static bool hop_names(const struct subobject *hop, const struct addr *addr)
{
	return addr_equal(&hop->prefix.addr, addr);
}

bool ero_hop_is_implied(const struct subobject *hop, const struct addr *end)
{
	return hop->loose && hop_names(hop, end) &&
	       hop->prefix.len == prefix_of_host(end).len;
}

/* It is unset for an empty route. */
static struct subobject last_hop(struct span route)
{
	struct subobject hop = { 0 };

	while (subobject_next(&route, &hop))
		;
	return hop;
}

static void read_ero(const struct core *core, const struct rsvp_msg *path,
		     bool starts_here, struct onward_route *onward)
{
	struct span rest = path->ero;
	struct subobject hop;

	if (!path->ero.len || !route_is_well_formed(path->ero)) {
		fail(onward, ROUTING_BAD_ERO, "its explicit route is malformed");
		return;
	}
	/* put_ero() brings it back, and nothing else need tell the two forms apart. */
	hop = last_hop(rest);
	if (ero_hop_is_implied(&hop, &onward->end))
		rest.len -= hop.whole.len;
	for (onward->ero = rest; subobject_next(&rest, &hop);
	     onward->ero = rest) {
		if (prefix_is_local(core->speaker, &hop.prefix))
			continue;
		if (hop.type == SUBOBJECT_UNNUMBERED)
			fail(onward, ROUTING_BAD_ERO,
			     "its explicit route has an unnumbered link, which is not supported");
		else if (!addr_is_set(&hop.prefix.addr))
			fail(onward, ROUTING_BAD_ERO,
			     "its explicit route has a hop of the unsupported type %u",
			     hop.type);
		else if (hop.prefix.addr.family !=
			 path->session.destination.family)
			fail(onward, ROUTING_BAD_ERO,
			     "its hop %s is of the wrong address family",
			     addr_str(&hop.prefix.addr));
		else if (hop.whole.data == path->ero.data && !hop.loose &&
			 !starts_here)
			fail(onward, ROUTING_BAD_INITIAL_SUBOBJECT,
			     "its explicit route starts at %s, not here",
			     addr_str(&hop.prefix.addr));
		onward->target = hop;
		break;
	}
}

void ero_read(const struct core *core, const struct rsvp_msg *path,
	      bool starts_here, struct onward_route *onward)
{
	const struct addr *end = path_end(path);

	*onward = (struct onward_route){
		.end = *end,
		.target = { .prefix = prefix_of_host(end), .loose = true },
	};
	if (route_passes_here(core, path->rro))
		fail(onward, ROUTING_LOOP,
		     "its Path has already passed this router");
	else if (path->ero.data)
		read_ero(core, path, starts_here, onward);
	if (onward->error || onward->ero.len ||
	    !prefix_is_local(core->speaker, &onward->target.prefix))
		return;
	if (starts_here)
		fail(onward, ROUTING_NO_ROUTE, "its destination is this router");
	else
		onward->ends_here = true;
}

uint64_t ero_fingerprint(const struct onward_route *onward)
{
	return fingerprint(0, onward->ero.data, onward->ero.len);
}

/*
 * A strict hop may name a neighbour by an address that is not on the link, and @link
 * then gets that. Returns the number of links to it, or 0 if the topology cannot tell.
 */
static size_t distance_by_ted(const struct core *core,
			      const struct addr *router, struct addr *link)
{
	const struct addr *own = router_id(core->speaker, router->family);
	struct cspf_constraints constraints = { .max_links = 1, .priority = 7 };
	struct cspf_route route;

	if (cspf_compute(core->ted, own, router, &constraints, &route) ==
		    CSPF_OK &&
	    route.n_hops == 1) {
		*link = route.hops[0].link;
		return 1;
	}
	constraints.max_links = 0;
	if (cspf_compute(core->ted, own, router, &constraints, &route) !=
	    CSPF_OK)
		return 0;
	return route.n_hops;
}

bool ero_next_hop(struct core *core, struct onward_route *onward, int *ifindex,
		  struct addr *next_hop)
{
	const struct addr *target = &onward->target.prefix.addr;
	const struct interface *interface = interface_towards(core->speaker,
							      target);
	uint16_t error = ROUTING_BAD_STRICT_NODE;

	if (onward->error)
		return false;
	if (onward->target.loose)
		error = onward->ero.len ? ROUTING_BAD_LOOSE_NODE :
					  ROUTING_NO_ROUTE;

	*next_hop = *target;
	if (!interface && !onward->target.loose) {
		/* RFC 3209 section 4.3.4.1, step 5a. */
		if (distance_by_ted(core, target, next_hop) > 1) {
			fail(onward, error, "its strict hop %s is no neighbour",
			     addr_str(target));
			return false;
		}
		interface = interface_towards(core->speaker, next_hop);
	}
	/* If it is further away after all, the neighbour will refuse the Path. */
	if (!interface && !route_to(core->speaker, target, ifindex, next_hop))
		interface = rsvp_interface(core->speaker, *ifindex);

	if (!interface || next_hop->family != target->family) {
		fail(onward, error, "no RSVP interface leads to %s",
		     addr_str(target));
		return false;
	}
	if (!interface->state.running) {
		fail(onward, error, "%s, which leads to %s, is down",
		     interface->state.name, addr_str(target));
		return false;
	}
	*ifindex = interface->state.ifindex;
	return true;
}

/*
 * RFC 3209 lets an ERO end early, and lets a Path go on without one. But some routers
 * end the LSP where its ERO ends, and would read another egress's labels as their own.
 */
void put_ero(struct writer *writer, const struct addr *first, struct span hops,
	     const struct addr *end)
{
	size_t start = object_begin(writer, CLASS_ERO, CTYPE_ONLY);
	struct subobject last = last_hop(hops);

	if (first)
		put_ero_hop(writer, first, false);
	put_span(writer, hops);
	if (hops.len ? !hop_names(&last, end) :
		       !first || !addr_equal(first, end))
		put_ero_hop(writer, end, true);
	object_end(writer, start);
}

void put_onward_ero(struct writer *writer, const struct onward_route *onward,
		    const struct addr *next_hop)
{
	/* The next router expects to find itself first. */
	bool is_missing = onward->target.loose &&
			  !prefix_contains(&onward->target.prefix, next_hop);

	put_ero(writer, is_missing ? next_hop : NULL, onward->ero, &onward->end);
}
