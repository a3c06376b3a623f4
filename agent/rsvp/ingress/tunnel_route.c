// SPDX-License-Identifier: GPL-2.0-or-later
/* Turns a tunnel's settings and the topology into an explicit route. */
#include <stdio.h>

#include "rsvp/neighbor/interface.h"
#include "rsvp/p2mp/head.h"
#include "rsvp/protect/backup.h"
#include "rsvp/protect/shared.h"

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

/* An unnumbered link has its router's own address, and is still only a link. */
static bool is_own_address(const struct ted *ted, const struct addr *addr)
{
	struct addr router;

	return ted_router_of(ted, addr, &router) && addr_equal(&router, addr) &&
	       !ted_is_link_address(ted, addr);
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
	struct addr routers[2 * (ROUTE_MAX_HOPS + MAX_AVOIDED_LINKS) + 1];
	struct cspf_constraints constraints = {
		.bandwidth = settings->bandwidth,
		.priority = settings->setup_priority,
		.affinities = settings->affinities,
		.avoid_routers = routers,
		.avoid_links = links,
	};
	enum cspf_result result;
	struct cspf_route route;

	for (size_t i = 0; i < tunnel->n_avoided; i++) {
		const struct addr *avoided = &tunnel->avoided[i];

		if (is_own_address(planner->core->ted, avoided))
			routers[constraints.n_avoid_routers++] = *avoided;
		else
			links[constraints.n_avoid_links++] = *avoided;
	}
	if (tunnel->backup && tunnel->backup->avoided_ifindex)
		links[constraints.n_avoid_links++] =
			tunnel->backup->avoided_link;
	for (size_t i = 0; tunnel->head && i < tunnel->head->n_away; i++)
		if (!addr_equal(&tunnel->head->away[i],
				&tunnel->choice->primary_egress))
			routers[constraints.n_avoid_routers++] =
				tunnel->head->away[i];
	if (plan->stands_in)
		routers[constraints.n_avoid_routers++] =
			tunnel->choice->primary_egress;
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

/* Of a shared address. Unset for another, or if any holder will do. */
static struct addr primary_egress_of(const struct core *core,
				     const struct tunnel_settings *settings)
{
	const struct shared_address *known = shared_find(core, &settings->to);
	struct addr holder, primary = { 0 };

	if (ted_router_of(core->ted, &settings->to, &holder))
		return primary;
	if (addr_is_set(&settings->protection.primary_egress))
		return settings->protection.primary_egress;
	if (!settings->is_anycast &&
	    ted_is_shared(core->ted, &settings->to, &primary) &&
	    !addr_is_set(&primary) && known &&
	    ted_holds(core->ted, &known->primary_egress, &settings->to))
		return known->primary_egress;
	return primary;
}

static bool avoids_a_router(const struct planner *planner)
{
	for (size_t i = 0; i < planner->tunnel->n_avoided; i++)
		if (is_own_address(planner->core->ted,
				   &planner->tunnel->avoided[i]))
			return true;
	return false;
}

static enum cspf_result compute(const struct planner *planner)
{
	const struct tunnel_settings *settings = planner->tunnel->settings;
	struct path_hop destination = { settings->to, true };
	struct addr primary;

	if (!planner->core->ted)
		return follow_hop(planner, &destination);
	/*
	 * Some sites are only on the primary egress. So the LSP goes there however
	 * far that is, even through the backup egress.
	 */
	primary = primary_egress_of(planner->core, settings);
	if (addr_is_set(&primary) &&
	    !addr_is_local(planner->core->speaker, &primary)) {
		enum cspf_result result = extend(planner, &primary);

		/* A router that only drains still forwards. */
		if (result == CSPF_OK ||
		    (planner->tunnel->current && avoids_a_router(planner)))
			return result;
	}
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

bool tunnel_plan_stand_in(const struct core *core, const struct tunnel *leaf,
			  struct route_plan *plan, char why[REASON_SIZE])
{
	struct path_hop end = { leaf->choice->backup_egress, true };
	struct planner planner = { core, leaf, plan };
	enum cspf_result result;

	*plan = (struct route_plan){ .is_known = true, .stands_in = true };
	result = core->ted ? extend(&planner, &end.addr) :
			     follow_hop(&planner, &end);
	if (result != CSPF_OK)
		snprintf(why, REASON_SIZE,
			 "cannot reach the backup egress %s: %s",
			 addr_str(&end.addr), cspf_result_text(result));
	return result == CSPF_OK;
}
