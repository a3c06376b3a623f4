// SPDX-License-Identifier: GPL-2.0-or-later
#include "rsvp/protect/backup_request.h"

#include "rsvp/neighbor/interface.h"
#include "rsvp/p2mp/tree.h"
#include "rsvp/protect/plr.h"
#include "rsvp/protect/policy.h"

struct addr router_of(const struct core *core, const struct addr *addr)
{
	struct addr router;

	return ted_router_of(core->ted, addr, &router) ? router : *addr;
}

bool same_router(const struct core *core, const struct addr *a,
		 const struct addr *b)
{
	struct addr router_a = router_of(core, a), router_b = router_of(core, b);

	return addr_equal(&router_a, &router_b);
}

/* A holder of the destination may also be on the way to another. */
static bool route_ends_at(const struct core *core, const struct lsp *lsp,
			  const struct rsvp_msg *path, const struct addr *router)
{
	struct onward_route onward;
	struct subobject hop;

	ero_read(core, path, lsp->ingress, &onward);
	while (subobject_next(&onward.ero, &hop))
		if (!addr_equal(&hop.prefix.addr, &onward.end) &&
		    !same_router(core, &hop.prefix.addr, router))
			return false;
	return ted_holds(core->ted, router, &onward.end);
}

static uint64_t route_fingerprint(const struct lsp *lsp)
{
	return fingerprint(lsp->routed_for, lsp->resv->flow.rro.data,
			   lsp->resv->flow.rro.len);
}

/* Whether the next hop is the egress. If so, @egress describes it. */
static bool ends_at_next_hop(const struct core *core, const struct lsp *lsp,
			     const struct rsvp_msg *path, struct rro_hop *egress)
{
	const struct plr *plr = lsp->plr;
	struct addr next;
	size_t count;

	if (!lsp->resv)
		return false;
	count = rro_count_routers(core->ted, lsp->resv->flow.rro, egress);
	if (egress->flags & RRO_NODE_ID)
		return count == 1;
	if (ted_router_of(core->ted, &lsp->downstream->addr, &next)) {
		if (count)
			return count == 1;
		egress->addr = next;
		return route_ends_at(core, lsp, path, &next);
	}
	/* The topology loses the egress just when its backup is needed. */
	if (plr && plr_has_backup(plr) && !plr->is_remote &&
	    plr->route == route_fingerprint(lsp)) {
		egress->addr = plr->primary_egress;
		return true;
	}
	return count == 1;
}

/*
 * RFC 8400 section 5.4.2 has the primary egress send its label to the backup egress.
 * One that shows no sign of that RFC does not, and its label only ends the LSP, unless
 * it names the service: without it, such packets could reach the wrong one.
 */
static bool keeps_egress_label(const struct core *core, const struct lsp *lsp,
			       const struct rsvp_msg *path)
{
	struct rro_hop egress;
	struct sero sero;

	if (neighbor_dialect(core->speaker, lsp->downstream)->facility_swaps)
		return false;
	rro_count_hops(lsp->resv->flow.rro, &egress);
	return path_label_names_service(path) || egress.assessment.data ||
	       reservation_sero(lsp->resv, &sero);
}

static bool read_segment(const struct core *core, const struct lsp *lsp,
			 const struct rsvp_msg *path, const struct sero *asked,
			 struct backup_request *request, const char **problem)
{
	const struct addr *named = &asked->primary_egress;
	struct span rro = lsp->resv->flow.rro;
	struct rro_hop hop = { 0 };

	request->route = route_fingerprint(lsp);
	if (ends_at_next_hop(core, lsp, path, &hop)) {
		request->segment[request->n_segment++] = router_of(core,
								   &hop.addr);
		rro.len = 0;
	}
	while (request->n_segment < ROUTE_MAX_HOPS &&
	       rro_next_router(core->ted, &rro, &hop))
		request->segment[request->n_segment++] = router_of(core,
								   &hop.addr);
	if (!request->n_segment || rro.len) {
		set_text(problem,
			 "its Resv does not record a usable route, and the topology does not show that it ends at the next hop");
		return false;
	}
	/* BFD inside the LSP would reach them all, and no leg could be turned off. */
	if (request->n_segment > 1 && branch_count(lsp, TRAIT_ANY) > 1) {
		set_text(problem,
			 "other leaves share the way from here to its egress; name a branch node further down");
		return false;
	}
	/* Another egress has other labels, which would reach the wrong VPN. */
	if (addr_is_set(named) && !rro_hop_is(&hop, named) &&
	    !same_router(core, &hop.addr, named)) {
		set_text(problem,
			 "it ends at %s, not at the primary egress %s that %s names",
			 addr_str(&hop.addr), addr_str(named),
			 path->sero_object.data ? "its SERO" : "protect-egress");
		return false;
	}
	request->protects = hop.flags & RRO_NODE_ID ?
				    hop.addr :
				    router_of(core, &hop.addr);
	request->egress_label = request->n_segment == 1 ?
					lsp->resv->flow.label :
					hop.label;
	request->keeps_label = keeps_egress_label(core, lsp, path);
	if (!request->keeps_label)
		request->egress_label = LABEL_IMPLICIT_NULL;
	if (request->method == METHOD_FACILITY &&
	    request->egress_label == LABEL_NONE) {
		set_text(problem, "%s does not record its label",
			 addr_str(&hop.addr));
		return false;
	}
	/* Its packets would reach the backup egress with nothing to name their VPN. */
	if (request->method == METHOD_FACILITY &&
	    request->egress_label < LABEL_FIRST_UNRESERVED &&
	    reservation_attributes(lsp->resv) & ATTRIBUTE_OOB_MAPPING) {
		set_text(problem,
			 "it is mapped out of band, but the label of %s is not known",
			 addr_str(&hop.addr));
		return false;
	}
	return true;
}

static bool choose_backup_egress(const struct core *core, const struct lsp *lsp,
				 const struct sero *offered,
				 struct backup_request *request,
				 const char **problem)
{
	const struct addr *destination = &lsp->key.session.destination;
	struct addr *backup = &request->tail;

	if (!addr_is_set(backup))
		*backup = offered->backup_egress;
	else if (addr_is_set(&offered->backup_egress) &&
		 !same_router(core, backup, &offered->backup_egress))
		request->overruled = offered->backup_egress;

	if (!addr_is_set(backup) &&
	    !ted_other_holder(core->ted, destination, &request->protects,
			      backup))
		set_text(problem,
			 "no backup egress is named, and no other router in the topology holds %s",
			 addr_str(destination));
	else if (backup->family != destination->family ||
		 request->protects.family != destination->family)
		set_text(problem,
			 "its egresses are not named in its own address family");
	else if (same_router(core, backup, &request->protects))
		set_text(problem, "it ends at its backup egress %s",
			 addr_str(backup));
	else
		return true;
	return false;
}

static bool read_hops(const struct core *core, struct span via,
		      struct backup_request *request, const char **problem)
{
	struct subobject sub;

	while (subobject_next(&via, &sub)) {
		if (sub.prefix.addr.family != request->tail.family ||
		    request->n_hops == ROUTE_MAX_HOPS - 1) {
			set_text(problem,
				 "its SERO has hops that this router cannot follow");
			return false;
		}
		/* The drafts' routes start at the branch node. */
		if (request->n_hops ||
		    !addr_is_local(core->speaker, &sub.prefix.addr))
			request->hops[request->n_hops++] =
				(struct path_hop){ sub.prefix.addr, sub.loose };
	}
	if (request->n_hops)
		request->hops[request->n_hops++] =
			(struct path_hop){ request->tail, true };
	return true;
}

/* RFC 4090 sections 4.1 and 6.2. */
void backup_request_read_constraints(const struct rsvp_msg *path,
				     struct backup_request *request)
{
	const struct fast_reroute *frr = &path->frr;

	if (rsvp_has(path, CLASS_FAST_REROUTE)) {
		request->setup_priority = frr->setup_priority;
		request->hold_priority = frr->hold_priority;
		request->max_links = frr->hop_limit < ROUTE_MAX_HOPS ?
					     frr->hop_limit + 1 :
					     0;
		request->bandwidth = rate_to_bits(frr->bandwidth);
		request->affinities = frr->affinities;
	} else {
		request->setup_priority = path->attribute.setup_priority;
		request->hold_priority = path->attribute.hold_priority;
		request->affinities = path->attribute.affinities;
	}
	if (!request->bandwidth &&
	    path->attribute.flags & WANT_BANDWIDTH_PROTECTION)
		request->bandwidth = rate_to_bits(path->tspec.rate);
}

bool backup_is_asked_for(const struct core *core, const struct rsvp_msg *path)
{
	return core->settings->protection.branch_node &&
	       (path_wants_egress_protection(path) || policy_for(core, path));
}

/* Then the operator should learn why a policy has no effect. */
static bool is_route_unknown(const struct core *core, const struct lsp *lsp)
{
	struct addr next;

	return lsp->resv && !lsp->resv->flow.rro.len &&
	       !ted_router_of(core->ted, &lsp->downstream->addr, &next);
}

static bool is_branch_node(const struct core *core, const struct lsp *lsp,
			   const struct rsvp_msg *path,
			   const struct sero *offered)
{
	const struct sero *asked = &path->sero;
	struct rro_hop egress;
	struct addr twin;

	if (!backup_is_asked_for(core, path))
		return false;
	/* A draft names none, and means the router before the egress. */
	if (path->sero_object.data && addr_is_zero(&asked->branch_node))
		return !path_is_backup(path) &&
		       ends_at_next_hop(core, lsp, path, &egress);
	if (path->sero_object.data)
		return addr_is_local(core->speaker, &asked->branch_node) &&
		       !path_is_backup(path);
	if (offered->flags & EGRESS_LOCAL_PROTECTION)
		return addr_is_local(core->speaker, &offered->branch_node);
	if (policy_for(core, path))
		return ends_at_next_hop(core, lsp, path, &egress) ||
		       is_route_unknown(core, lsp);
	/* Unasked, we step in where the egress is next and has a twin. */
	return ends_at_next_hop(core, lsp, path, &egress) &&
	       ted_other_holder(core->ted, &path->session.destination,
				&egress.addr, &twin);
}

static enum request_verdict where_to(const struct core *core,
				     const struct rsvp_msg *path,
				     const struct backup_request *request,
				     const char **problem)
{
	if (!addr_is_local(core->speaker, &request->tail))
		return REQUEST_CLEAR;
	/* Only a label would name its service, and no leg here can push one. */
	if (!(path->lsp_attributes & ATTRIBUTE_OOB_MAPPING))
		return REQUEST_HERE;
	set_text(problem,
		 "it is mapped out of band, and its backup egress is the branch node itself");
	return REQUEST_UNMET;
}

static enum protection_method choose_method(const struct core *core,
					    const struct lsp *lsp,
					    const struct rsvp_msg *path,
					    const struct sero *offered)
{
	enum protection_method method = path_method(path);

	if (lsp->sub_lsp && offered->flags & EGRESS_S2L_BACKUP)
		return METHOD_S2L;
	/*
	 * Local policy assumes nothing of the primary egress's label. But only a
	 * FAST_REROUTE object could tell that router that a service's label is swapped.
	 */
	if (!path_wants_egress_protection(path) &&
	    !path_label_names_service(path))
		return METHOD_ONE_TO_ONE;
	/* A shared backup that drops the label could not tell the services apart. */
	if (method == METHOD_FACILITY && path_label_names_service(path) &&
	    neighbor_dialect(core->speaker, lsp->downstream)->facility_swaps)
		return METHOD_ONE_TO_ONE;
	return method;
}

void backup_request_use_method(const struct rsvp_msg *path,
			       struct backup_request *request,
			       enum protection_method method)
{
	request->method = method;
	request->lsp_attributes = method == METHOD_FACILITY ?
					  0 :
					  path->lsp_attributes;
	/* It makes the backup egress keep a table for this LSP alone. */
	if (method == METHOD_ONE_TO_ONE && path_label_names_service(path))
		request->lsp_attributes |= ATTRIBUTE_OOB_MAPPING;
}

enum request_verdict backup_request_read(const struct core *core,
					 const struct lsp *lsp,
					 const struct rsvp_msg *path,
					 struct backup_request *request,
					 const char **problem)
{
	struct sero asked = policy_request(core, path), offered;

	/* A backup that is forbidden is still signalled, to be ready in time. */
	if (!lsp->resv || !reservation_sero(lsp->resv, &offered) ||
	    sero_forbids_backup(&offered))
		offered = (struct sero){ 0 };
	*request = (struct backup_request){ 0 };
	if (!is_branch_node(core, lsp, path, &offered))
		return REQUEST_NONE;
	*request = (struct backup_request){
		.protects = asked.primary_egress,
		.tail = asked.backup_egress,
	};
	backup_request_use_method(path, request,
				  choose_method(core, lsp, path, &offered));
	if (!lsp->resv) {
		set_text(problem, "the LSP is not up");
		return REQUEST_UNMET;
	}
	if (sero_is_of_stand_in(&offered)) {
		set_text(problem,
			 "it ends at a backup egress that stands in for %s",
			 addr_str(&offered.primary_egress));
		return REQUEST_UNMET;
	}
	backup_request_read_constraints(path, request);
	if (read_segment(core, lsp, path, &asked, request, problem) &&
	    choose_backup_egress(core, lsp, &offered, request, problem) &&
	    read_hops(core,
		      addr_is_set(&asked.backup_egress) ? asked.via :
							  offered.via,
		      request, problem))
		return where_to(core, path, request, problem);
	return REQUEST_UNMET;
}
