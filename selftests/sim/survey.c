// SPDX-License-Identifier: GPL-2.0-or-later
/* The routes of each router's two VRFs: its own access link, and one site behind it. */
#include "sim/model.h"

static bool has_fault(const struct router *router, int ifindex,
		      enum router_fault fault)
{
	return ifindex == RED_IFINDEX && router->faults[fault];
}

bool vrf_delivers(const struct router *router, int ifindex)
{
	for (int fault = NO_ROUTE_TO_SITE; fault <= NO_FORWARDING; fault++)
		if (has_fault(router, ifindex, fault))
			return false;
	return !router->ce_link_down;
}

static void survey_vrf(struct router *router, int ifindex)
{
	struct vrf_route routes[] = {
		{ prefix_of_host(&router->address), ROUTE_CONNECTED, true },
		{ prefix_of_host(&sim.ce), ROUTE_GATEWAY,
		  !router->ce_link_down },
	};
	bool forwards = !has_fault(router, ifindex, NO_FORWARDING);
	struct vrf_routes vrf = { ifindex,
				  { forwards, forwards },
				  routes,
				  ARRAY_SIZE(routes) -
					  has_fault(router, ifindex,
						    NO_ROUTE_TO_SITE) };

	if (has_fault(router, ifindex, SITE_BEHIND_BACKBONE))
		routes[1].kind = ROUTE_ELSEWHERE;
	services_set_routes(router->services, &vrf);
}

void survey_run(struct router *router)
{
	if (!router->awaits_survey || !router->services || router->frozen)
		return;
	router->awaits_survey = false;
	survey_vrf(router, RED_IFINDEX);
	survey_vrf(router, BLUE_IFINDEX);
	services_review(router->services);
}

void survey_ask(void *router)
{
	((struct router *)router)->awaits_survey = true;
	sim.changed = true;
}

void sim_set_ce_link(const char *name, bool works)
{
	router_named(name)->ce_link_down = !works;
	survey_ask(router_named(name));
}

void sim_set_fault(const char *name, enum router_fault fault, bool is_present)
{
	struct router *router = router_named(name);

	router->faults[fault] = is_present;
	survey_ask(router);
	for (size_t i = 0; i < router->n_ports; i++)
		report_port(&router->ports[i]);
}
