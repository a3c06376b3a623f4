// SPDX-License-Identifier: GPL-2.0-or-later
/* What only an egress can know about the protection of an LSP that ends there. */
#include <stdarg.h>
#include <stdio.h>

#include "rsvp/lsp/egress.h"
#include "rsvp/neighbor/interface.h"
#include "rsvp/p2mp/tree.h"

/* The first fault stands. */
static PRINTF_LIKE(4, 5) void fault(const struct core *core, int family,
				    struct assessment *assessment,
				    const char *fmt, ...)
{
	va_list args;

	if (assessment->fault[0])
		return;
	va_start(args, fmt);
	vsnprintf(assessment->fault, sizeof(assessment->fault), fmt, args);
	va_end(args);
	assessment->router = *router_id(core->speaker, family);
}

bool egress_is_asked(const struct core *core, const struct lsp *lsp,
		     const struct rsvp_msg *path)
{
	if (lsp->egress->kind != EGRESS_OWN)
		return lsp->egress->kind == EGRESS_BACKUP || lsp->sub_lsp;
	/* In chen-04, neither egress hears of the protection. */
	return path->sero_object.data ||
	       neighbor_dialect(core->speaker, lsp->upstream)->spares_egress;
}

void egress_assess_standby(struct core *core, const struct addr *primary_egress,
			   const struct session *session,
			   struct assessment *assessment)
{
	struct service_findings found;
	const struct service_health *health = &found.health;

	service_standby_findings(core->env.services, primary_egress, &found);
	*assessment = (struct assessment){
		.flags = (found.is_by_hand ? ASSESSED_NO_MIRROR : 0) |
			 (found.has_default ? 0 : ASSESSED_NO_DEFAULT),
		.digest = found.digest,
	};
	if (health->ok && !session->is_p2mp)
		health = &found.sites;
	if (health->ok)
		return;
	if (health == &found.health || !found.primary_lacks_sites)
		assessment->flags |= ASSESSED_BACKUP_FAULTY;
	fault(core, primary_egress->family, assessment,
	      "Not all traffic would arrive: %s.", health->reason);
}

/* With an ID, it is the one-to-one backup that had to do instead. */
static bool has_s2l_backup(const struct rsvp_msg *path)
{
	return path_method(path) == METHOD_S2L &&
	       !addr_is_set(&path->sero.backup_lsp.destination);
}

/* Whether the backup egress has, and may use, this router's labels. */
static void assess_mirror(struct core *core, const struct lsp *lsp,
			  const struct rsvp_msg *path,
			  struct assessment *assessment)
{
	int family = path->session.destination.family;
	struct services *services = core->env.services;
	uint8_t labels[IN_BAND_LABELS_MAX];
	struct service_health health;

	if (!egress_allows_backup(core, lsp, path, &health))
		fault(core, family, assessment,
		      "The backup may not be used: %s.", health.reason);
	if (egress_labels_go_in_band(core, lsp, path)) {
		service_export_labels(services, labels, &health);
	} else if (!service_backup_health(services, &path->sero.backup_egress,
					  &health)) {
		assessment->flags |= ASSESSED_NO_MIRROR;
		assessment->digest = service_own_findings(services)->digest;
	} else if (has_s2l_backup(path)) {
		/* It may have a mapping of its own, and says so. */
		health.ok = true;
	}
	if (!health.ok)
		fault(core, family, assessment,
		      "Not all traffic would arrive: %s.", health.reason);
	if (assessment->fault[0])
		assessment->flags |= ASSESSED_BACKUP_FAULTY;
}

static void assess_services(struct core *core, const struct lsp *lsp,
			    const struct rsvp_msg *path,
			    struct assessment *assessment)
{
	const struct service_findings *own =
		service_own_findings(core->env.services);
	const struct interface *interface =
		rsvp_interface(core->speaker, lsp->upstream->ifindex);
	int family = path->session.destination.family;

	if (!path_label_names_service(path)) {
		assessment->flags |=
			(own->has_sites[0] ? ASSESSED_SITES_IPV4 : 0) |
			(own->has_sites[1] ? ASSESSED_SITES_IPV6 : 0);
		if (own->has_kernel_labels && interface &&
		    interface->state.lacks_mpls_input)
			fault(core, family, assessment,
			      "The primary egress drops its service labels, since net.mpls.conf.%s.input is 0.",
			      interface->state.name);
	}
	if (!lsp->sub_lsp && !own->sites.ok)
		fault(core, family, assessment,
		      "The primary egress cannot deliver every service: %s.",
		      own->sites.reason);
}

/* An S2L backup may have a mapping of its own, and its Resv tells of that. */
static void assess_tree(struct core *core, const struct lsp *lsp,
			const struct rsvp_msg *path,
			struct assessment *assessment)
{
	int family = path->session.destination.family;
	struct tree_health own, backup;

	leaf_examine(core, lsp, path, &own, &backup);
	if ((backup.state == TREE_DROPPED && !has_s2l_backup(path)) ||
	    (backup.state == TREE_UNROUTED && own.state == TREE_ROUTED)) {
		assessment->flags |= ASSESSED_BACKUP_FAULTY;
		fault(core, family, assessment,
		      "The tree would not be delivered by the backup egress, where %s.",
		      backup.reason);
	}
	if (lsp->egress->backup_lacks_routes) {
		assessment->flags |= ASSESSED_BACKUP_FAULTY;
		fault(core, family, assessment,
		      "The backup egress has fewer multicast routes from the tree's device than the leaf, so some channel would not be delivered.");
	}
	if (lsp->egress->is_dark && lsp->egress->kind != EGRESS_BACKUP)
		assessment->flags |= ASSESSED_DARK;
	if (own.state != TREE_DROPPED &&
	    (own.state != TREE_UNROUTED || backup.state != TREE_ROUTED))
		return;
	if (lsp->egress->kind == EGRESS_BACKUP)
		assessment->flags |= ASSESSED_BACKUP_FAULTY;
	fault(core, family, assessment, "The tree is not delivered: %s.",
	      own.reason);
}

void egress_assess(struct core *core, const struct lsp *lsp,
		   const struct rsvp_msg *path, struct assessment *assessment)
{
	const struct egress *egress = lsp->egress;

	*assessment = (struct assessment){ 0 };
	if (egress->kind == EGRESS_BACKUP && !egress->is_mapped_here)
		egress_assess_standby(core, &egress->primary_egress,
				      &path->session, assessment);
	if (lsp->sub_lsp && lsp->sub_lsp->tree &&
	    tree_is_spare_copy(lsp->sub_lsp->tree))
		assessment->flags |= ASSESSED_IS_LEAF;
	if (egress->kind == EGRESS_OWN && path->sero_object.data)
		assess_mirror(core, lsp, path, assessment);
	/* It has a label all the same. RFC 6511 section 2.2. */
	if (lsp->problem && path->lsp_attributes & ATTRIBUTE_OOB_MAPPING) {
		assessment->flags |= egress->kind == EGRESS_OWN ?
					     0 :
					     ASSESSED_BACKUP_FAULTY;
		fault(core, path->session.destination.family, assessment,
		      "The LSP is not delivered: %s.", lsp->problem);
	}
	assess_tree(core, lsp, path, assessment);
	if (egress->kind == EGRESS_OWN)
		assess_services(core, lsp, path, assessment);
}

bool egress_read_verdict(const struct lsp *lsp, const struct rsvp_msg *path,
			 struct assessment *verdict)
{
	struct span found = path_branch_hop(path).assessment;
	struct rsvp_msg newer;
	struct lsp *other;

	/* While the LSP is in a bypass, its own Path is from before the repair. */
	for_each_lsp_beside(other, lsp) {
		struct rro_hop plr;

		if (!other->is_merged ||
		    other->key.sender.lsp_id != lsp->key.sender.lsp_id)
			continue;
		lsp_read_path(other, &newer);
		if (rro_next_hop(&newer.rro, &plr) && plr.assessment.data)
			found = plr.assessment;
	}
	return assessment_read(found, verdict) &&
	       verdict->flags & ASSESSED_VERDICT;
}

bool egress_can_hand_over(struct core *core, const struct lsp *lsp,
			  const struct rsvp_msg *path)
{
	struct assessment own, verdict;

	if (!path_has_backup(path) ||
	    !(path_branch_hop(path).flags & RRO_PROTECTION_AVAILABLE))
		return false;
	egress_assess(core, lsp, path, &own);
	if (own.flags & ASSESSED_BACKUP_FAULTY)
		return false;
	if (egress_read_verdict(lsp, path, &verdict))
		return !(verdict.flags & ASSESSED_BACKUP_FAULTY);
	/* Another make of branch node has only its flag. The mirror must tell the rest. */
	return !(own.flags & ASSESSED_NO_MIRROR) ||
	       path_method(path) == METHOD_S2L;
}
