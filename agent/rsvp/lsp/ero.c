// SPDX-License-Identifier: GPL-2.0-or-later
#include "rsvp/lsp/ero.h"

#include <stdarg.h>
#include <stdio.h>

#include "rsvp/neighbor/interface.h"

static PRINTF_LIKE(3, 4) void fail(struct course *course, uint16_t error,
				   const char *fmt, ...)
{
	va_list args;

	course->error = error;
	va_start(args, fmt);
	vsnprintf(course->problem, sizeof(course->problem), fmt, args);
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

static void read_ero(const struct core *core, const struct rsvp_msg *path,
		     bool starts_here, struct course *course)
{
	struct span rest = path->ero;
	struct subobject hop;

	if (!path->ero.len || !route_is_well_formed(path->ero)) {
		fail(course, ROUTING_BAD_ERO, "its explicit route is malformed");
		return;
	}
	for (course->ero = rest; subobject_next(&rest, &hop);
	     course->ero = rest) {
		if (prefix_is_local(core->speaker, &hop.prefix))
			continue;
		if (hop.type == SUBOBJECT_UNNUMBERED)
			fail(course, ROUTING_BAD_ERO,
			     "its explicit route has an unnumbered link, which is not supported");
		else if (!addr_is_set(&hop.prefix.addr))
			fail(course, ROUTING_BAD_ERO,
			     "its explicit route has a hop of the unsupported type %u",
			     hop.type);
		else if (hop.prefix.addr.family !=
			 path->session.destination.family)
			fail(course, ROUTING_BAD_ERO,
			     "its hop %s is of the wrong address family",
			     addr_str(&hop.prefix.addr));
		else if (hop.whole.data == path->ero.data && !hop.loose &&
			 !starts_here)
			fail(course, ROUTING_BAD_INITIAL_SUBOBJECT,
			     "its explicit route starts at %s, not here",
			     addr_str(&hop.prefix.addr));
		course->target = hop;
		break;
	}
}

void course_read(const struct core *core, const struct rsvp_msg *path,
		 bool starts_here, struct course *course)
{
	*course = (struct course){
		.target = { .prefix = prefix_of_host(&path->session.destination),
			    .loose = true },
	};
	if (route_passes_here(core, path->rro))
		fail(course, ROUTING_LOOP,
		     "its Path has already passed this router");
	else if (path->ero.data)
		read_ero(core, path, starts_here, course);
	if (course->error || course->ero.len ||
	    !prefix_is_local(core->speaker, &course->target.prefix))
		return;
	if (starts_here)
		fail(course, ROUTING_NO_ROUTE, "its destination is this router");
	else
		course->ends_here = true;
}

uint64_t course_fingerprint(const struct course *course)
{
	return fingerprint(0, course->ero.data, course->ero.len);
}

/* A strict hop may name a neighbour by an address that is not on the link. */
static bool adjacent_by_ted(const struct core *core, const struct addr *router,
			    struct addr *link)
{
	static const struct cspf_constraints one_link = { .max_links = 1,
							  .priority = 7 };
	struct cspf_route route;

	if (cspf_compute(core->ted, router_id(core->speaker, router->family),
			 router, &one_link, &route) != CSPF_OK ||
	    route.n_hops != 1)
		return false;
	*link = route.hops[0].link;
	return true;
}

bool course_next_hop(struct core *core, struct course *course, int *ifindex,
		     struct addr *next_hop)
{
	const struct addr *target = &course->target.prefix.addr;
	const struct interface *interface = interface_towards(core->speaker,
							      target);
	uint16_t error = ROUTING_BAD_STRICT_NODE;

	if (course->error)
		return false;
	if (course->target.loose)
		error = course->ero.len ? ROUTING_BAD_LOOSE_NODE :
					  ROUTING_NO_ROUTE;

	*next_hop = *target;
	if (!interface && !course->target.loose &&
	    adjacent_by_ted(core, target, next_hop))
		interface = interface_towards(core->speaker, next_hop);
	/* If a strict hop is further away, the neighbour will refuse the Path. */
	if (!interface && !route_to(core->speaker, target, ifindex, next_hop))
		interface = rsvp_interface(core->speaker, *ifindex);

	if (!interface || next_hop->family != target->family) {
		fail(course, error, "no RSVP interface leads to %s",
		     addr_str(target));
		return false;
	}
	if (!interface->state.running) {
		fail(course, error, "%s, which leads to %s, is down",
		     interface->state.name, addr_str(target));
		return false;
	}
	*ifindex = interface->state.ifindex;
	return true;
}

void put_onward_ero(struct writer *writer, const struct course *course,
		    const struct addr *next_hop)
{
	size_t start;

	if (!course->ero.len)
		return;
	start = object_begin(writer, CLASS_ERO, CTYPE_ONLY);
	/* The next router expects to find itself first. */
	if (course->target.loose &&
	    !prefix_contains(&course->target.prefix, next_hop))
		put_ero_hop(writer, next_hop, false);
	put_span(writer, course->ero);
	object_end(writer, start);
}
