// SPDX-License-Identifier: GPL-2.0-or-later
/* Turns a tunnel's settings and the topology into an explicit route. */
#include <stdio.h>

#include "rsvp/protect/backup.h"

struct planner {
	const struct core *core;
	const struct tunnel *tunnel;
	struct route_plan *plan;
};

static bool append(struct route_plan *plan, const struct cspf_hop *hop,
		   bool loose)
{
	if (plan->n_hops == ROUTE_MAX_HOPS)
		return false;
	if (loose)
		plan->loose |= BIT(plan->n_hops);
	if (loose || !addr_is_set(&hop->router))
		plan->is_known = false;
	plan->hops[plan->n_hops++] = *hop;
	return true;
}

/* Extends the plan by the best route to @to that crosses no router twice. */
static enum cspf_result extend(const struct planner *planner,
			       const struct addr *to)
{
	const struct tunnel_settings *settings = planner->tunnel->settings;
	const struct addr *from = router_id(planner->core->speaker, to->family);
	const struct tunnel *tunnel = planner->tunnel;
	struct addr links[MAX_AVOIDED_LINKS + 1];
	struct route_plan *plan = planner->plan;
	struct addr routers[2 * ROUTE_MAX_HOPS];
	struct cspf_constraints constraints = {
		.bandwidth = settings->bandwidth,
		.priority = settings->setup_priority,
		.affinities = settings->affinities,
		.avoid_routers = routers,
		.avoid_links = links,
	};
	enum cspf_result result;
	struct cspf_route route;

	for (size_t i = 0; i < tunnel->n_avoided; i++)
		links[constraints.n_avoid_links++] = tunnel->avoided[i];
	if (tunnel->backup && tunnel->backup->avoided_ifindex)
		links[constraints.n_avoid_links++] =
			tunnel->backup->avoided_link;
	for (size_t i = 0; i < settings->n_exclude; i++)
		routers[constraints.n_avoid_routers++] = settings->exclude[i];
	for (size_t i = 0; i < plan->n_hops; i++) {
		routers[constraints.n_avoid_routers++] = *from;
		from = &plan->hops[i].link;
	}
	if (settings->max_links) {
		if (plan->n_hops >= settings->max_links)
			return CSPF_HOP_LIMIT;
		constraints.max_links = settings->max_links - plan->n_hops;
	}
	result = cspf_compute(planner->core->ted, from, to, &constraints,
			      &route);
	for (size_t i = 0; result == CSPF_OK && i < route.n_hops; i++)
		if (!append(plan, &route.hops[i], false))
			return CSPF_HOP_LIMIT;
	return result;
}

static enum cspf_result follow_hop(const struct planner *planner,
				   const struct path_hop *wanted)
{
	struct cspf_hop hop = { .link = wanted->addr };
	struct route_plan *plan = planner->plan;

	ted_router_of(planner->core->ted, &wanted->addr, &hop.router);
	if (wanted->loose) {
		enum cspf_result result;

		if (plan->n_hops && addr_is_set(&hop.router) &&
		    addr_equal(&hop.router,
			       &plan->hops[plan->n_hops - 1].router))
			return CSPF_OK;
		result = extend(planner, &wanted->addr);
		/* Beyond what the topology covers, IP routing takes over. */
		if (result != CSPF_UNKNOWN_SOURCE &&
		    result != CSPF_UNKNOWN_DESTINATION)
			return result;
	}
	return append(plan, &hop, wanted->loose) ? CSPF_OK : CSPF_HOP_LIMIT;
}

static enum cspf_result follow_path(const struct planner *planner)
{
	const struct tunnel_settings *settings = planner->tunnel->settings;
	enum cspf_result result = CSPF_OK;

	for (size_t i = 0; result == CSPF_OK && i < settings->n_path; i++)
		result = follow_hop(planner, &settings->path[i]);
	if (result == CSPF_OK && settings->max_links &&
	    planner->plan->n_hops > settings->max_links)
		return CSPF_HOP_LIMIT;
	return result;
}

static enum cspf_result compute(const struct planner *planner)
{
	const struct tunnel_settings *settings = planner->tunnel->settings;
	const struct addr *primary = &settings->protection.primary_egress;
	struct path_hop destination = { settings->to, true };
	struct addr holder;

	if (!planner->core->ted)
		return follow_hop(planner, &destination);
	/* Of the holders of a shared address, the primary egress comes first. */
	if (addr_is_set(primary) &&
	    !ted_router_of(planner->core->ted, &settings->to, &holder) &&
	    extend(planner, primary) == CSPF_OK)
		return CSPF_OK;
	return extend(planner, &settings->to);
}

bool tunnel_plan(const struct core *core, const struct tunnel *tunnel,
		 struct route_plan *plan, char why[REASON_SIZE])
{
	struct planner planner = { core, tunnel, plan };
	enum cspf_result result;

	*plan = (struct route_plan){ .is_known = true };
	result = tunnel->settings->n_path ? follow_path(&planner) :
					    compute(&planner);
	if (result != CSPF_OK)
		snprintf(why, REASON_SIZE, "cannot reach %s: %s",
			 addr_str(&tunnel->settings->to),
			 cspf_result_text(result));
	else if (!plan->n_hops)
		snprintf(why, REASON_SIZE, "its destination is this router");
	return result == CSPF_OK && plan->n_hops;
}
