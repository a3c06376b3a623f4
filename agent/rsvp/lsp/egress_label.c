// SPDX-License-Identifier: GPL-2.0-or-later
/* The label of an LSP that ends here, and what it does. */
#include <errno.h>
#include <net/ethernet.h>

#include "rsvp/lsp/egress.h"
#include "rsvp/p2mp/tree.h"
#include "rsvp/restart/cookie.h"

#define ETHERTYPE_MPLS 0x8847
#define MIRROR_PATIENCE (5 * SEC)

static void unpublish(struct core *core, struct lsp *lsp)
{
	const struct sub_lsp *other;

	if (!lsp->egress->is_published)
		return;
	lsp->egress->is_published = false;
	if (lsp_entry(lsp)->label && !core->owner.is_silent)
		service_withdraw(core->env.services, lsp_entry(lsp)->label);
	/* The same leaf may be here in another sub-group. */
	if (lsp->sub_lsp && lsp->sub_lsp->tree)
		LIST_FOREACH(other, &lsp->sub_lsp->tree->sub_lsps, in_tree)
			if (other != lsp->sub_lsp && other->lsp->egress)
				task_wake(&other->lsp->task);
}

static void end_own_leaf(struct core *core, struct egress *egress)
{
	if (egress->is_own_leaf)
		service_remove_leaf(core->env.services, &egress->own_leaf);
	egress->is_own_leaf = false;
}

static int note_own_leaf(struct core *core, struct lsp *lsp,
			 const struct fib_leg *leg)
{
	struct egress *egress = lsp->egress;
	struct own_leaf leaf;
	int err;

	memset(&leaf, 0, sizeof(leaf));
	leaf.tree = session_of_tree(&lsp->key.session);
	memcpy(leaf.vrf, leg->device.name, sizeof(leaf.vrf));
	leaf.upstream_labels = leg->action == LEG_CONTEXT;
	if (egress->is_own_leaf &&
	    leaf.upstream_labels == egress->own_leaf.upstream_labels &&
	    !strcmp(leaf.vrf, egress->own_leaf.vrf))
		return 0;
	err = service_add_leaf(core->env.services, &leaf);
	if (err)
		return err;
	end_own_leaf(core, egress);
	egress->own_leaf = leaf;
	egress->is_own_leaf = true;
	return 0;
}

/* A leaf's label is its tree's, which may also lead on to other leaves. */
static bool may_be_backup(const struct core *core, const struct lsp *lsp)
{
	const struct sender *sender = &lsp->key.sender;
	struct rsvp_msg path;

	lsp_read_path(lsp, &path);
	if (lsp->egress->kind != EGRESS_OWN || path_is_backup(&path))
		return true;
	/* In chen-04 the only hint is that the ingress did not start it. */
	return lsp->upstream &&
	       neighbor_dialect(core->speaker, lsp->upstream)->only_s2l &&
	       !addr_equal(&sender->originator, &sender->address);
}

static int install(struct core *core, struct lsp *lsp, const struct fib_leg *leg)
{
	struct sub_lsp *sub_lsp = lsp->sub_lsp;
	int err = 0;

	if (!sub_lsp)
		return entry_install(&core->owner, &lsp->entry, leg, 1);
	if (!sub_lsp->delivers)
		tree_note_change(core, sub_lsp->tree);
	sub_lsp->delivers = true;
	sub_lsp->delivery = *leg;
	sub_lsp->stands_in = lsp->egress->kind == EGRESS_STAND_IN;
	sub_lsp->is_spare = !sub_lsp->stands_in && may_be_backup(core, lsp);
	sub_lsp->device = leg->action == LEG_CONTEXT ?
				  service_context_device(core->env.services,
							 leg->context) :
				  leg->device.ifindex;
	if (!sub_lsp->is_spare && !sub_lsp->stands_in)
		err = note_own_leaf(core, lsp, leg);
	return err ?: tree_update(core, lsp);
}

static void uninstall(struct core *core, struct lsp *lsp)
{
	struct sub_lsp *sub_lsp = lsp->sub_lsp;

	entry_uninstall(&core->owner, &lsp->entry);
	end_own_leaf(core, lsp->egress);
	if (sub_lsp && sub_lsp->delivers) {
		sub_lsp->delivers = false;
		tree_update(core, lsp);
		tree_note_change(core, sub_lsp->tree);
	}
}

static void put_context(struct core *core, struct egress *egress)
{
	if (egress->context)
		service_put_context(core->env.services, egress->context);
	egress->context = 0;
}

/* Upstream must stop using a label before it may mean something else. */
void egress_give_up_label(struct core *core, struct lsp *lsp)
{
	unpublish(core, lsp);
	uninstall(core, lsp);
	entry_release(&core->owner, &lsp->entry);
	put_context(core, lsp->egress);
}

static bool allocate_label(struct core *core, struct lsp *lsp)
{
	if (!lsp->sub_lsp && !lsp->entry.label)
		lsp->entry.cookie =
			cookie_of_egress(&lsp->key,
					 &lsp->egress->primary_egress);
	if (entry_allocate(&core->owner, lsp_entry(lsp)))
		return true;
	lsp_report(core, lsp, ERROR_ROUTING, ROUTING_NO_LABEL,
		   "the label range is used up");
	return false;
}

/* Passes @label on, unless @err tells that the module refused it. */
static uint32_t if_installed(struct core *core, struct lsp *lsp, int err,
			     uint32_t label)
{
	if (!err) {
		clear_text(&lsp->problem);
		return label;
	}
	lsp_report(core, lsp, ERROR_ROUTING, ROUTING_NO_LABEL,
		   "the module refused its label: %s", strerror(-err));
	task_retry(&lsp->task);
	return LABEL_NONE;
}

static uint32_t context_label(struct core *core, struct lsp *lsp,
			      const struct rsvp_msg *path)
{
	struct fib_leg leg = { .action = LEG_CONTEXT, .label = LABEL_NONE };
	struct egress *egress = lsp->egress;
	const struct addr *primary = &egress->primary_egress;
	struct service_health health;
	int err = 0;

	if (path->sero.opaque.len && egress->kind == EGRESS_BACKUP &&
	    neighbor_dialect(core->speaker, lsp->upstream)->relays_labels)
		service_import_labels(core->env.services, primary,
				      path->sero.opaque.data,
				      path->sero.opaque.len);
	if (!egress->context && path_replaces_leaf(path))
		err = service_get_tree_context(core->env.services, primary,
					       &lsp->key.session,
					       path->lsp_attributes &
						       ATTRIBUTE_OOB_MAPPING,
					       &egress->context);
	else if (!egress->context)
		err = service_get_context(core->env.services, primary,
					  egress->context_is_private ?
						  &lsp->key.session :
						  NULL,
					  &egress->context);
	if (err == -ENOENT) {
		lsp_report(core, lsp, ERROR_ROUTING,
			   lsp->sub_lsp && egress->kind == EGRESS_STAND_IN ?
				   ROUTING_NO_ROUTE :
				   ROUTING_SEGMENT_PROTECTION_FAILED,
			   "%s is not configured here as a primary-egress",
			   addr_str(primary));
	} else if (err == -ENODATA) {
		lsp_report(core, lsp, ERROR_ROUTING, ROUTING_NO_ROUTE,
			   "the mirror has brought no mapping of its tree from %s, and no oob-mapping here applies",
			   addr_str(primary));
	} else if (err) {
		/* Silence keeps the branch node from relying on us too early. */
		service_context_health(core->env.services, primary, &health);
		set_text(&lsp->problem, "waiting for the labels of %s%s%s",
			 addr_str(primary), health.ok ? "" : ": ",
			 health.ok ? "" : health.reason);
	}
	if (err) {
		egress->context = 0;
		return LABEL_NONE;
	}
	if (!allocate_label(core, lsp))
		return LABEL_NONE;
	leg.context = service_follow_context(core->env.services,
					     egress->context);
	return if_installed(core, lsp, install(core, lsp, &leg),
			    lsp_entry(lsp)->label);
}

/* The backup that must stand for the label, since it takes that away, or NULL. */
static const struct session *swapping_backup(const struct core *core,
					     const struct lsp *lsp,
					     const struct rsvp_msg *path,
					     struct session *s2l_backup)
{
	if (!path_label_names_service(path) || !path_has_backup(path) ||
	    (path_method(path) == METHOD_FACILITY &&
	     !neighbor_dialect(core->speaker, lsp->upstream)->facility_swaps))
		return NULL;
	if (addr_is_set(&path->sero.backup_lsp.destination))
		return &path->sero.backup_lsp;
	*s2l_backup = path->session;
	s2l_backup->destination = path->sero.backup_egress;
	return s2l_backup;
}

/*
 * The sub-LSPs of a tree that end here share its label. If each told the mirror
 * its own story, they would overwrite one another without end.
 */
static struct lsp *speaker_for(struct lsp *lsp)
{
	const struct sub_lsp *sub_lsp;

	if (lsp->sub_lsp)
		LIST_FOREACH(sub_lsp, &lsp->sub_lsp->tree->sub_lsps, in_tree)
			if (sub_lsp->lsp == lsp ||
			    (sub_lsp->lsp->egress &&
			     sub_lsp->lsp->egress->is_published))
				return sub_lsp->lsp;
	return lsp;
}

static const struct oob_mapping *mapping_of(struct core *core,
					    const struct lsp *lsp)
{
	return oob_mapping_find(core, &lsp->key,
				lsp->egress->kind == EGRESS_OWN);
}

static int tell_mirror(struct core *core, struct lsp *lsp,
		       const struct rsvp_msg *path)
{
	bool oob = path->lsp_attributes & ATTRIBUTE_OOB_MAPPING;
	const struct oob_mapping *mapping = oob ? mapping_of(core, lsp) : NULL;
	struct lsp_label lsp_label = { .label = lsp_entry(lsp)->label,
				       .drops = oob && !mapping };
	struct session tree = session_of_tree(&path->session), s2l_backup;

	if (mapping) {
		lsp_label.service = mapping->service;
		lsp_label.device = mapping->vrf;
		lsp_label.payload = mapping->payload;
		lsp_label.root = mapping->upstream_labels ? &mapping->ingress :
							    NULL;
	}
	lsp_label.backup = swapping_backup(core, lsp, path, &s2l_backup);
	if (lsp->sub_lsp || oob)
		lsp_label.tree = lsp->sub_lsp ? &tree : &path->session;
	return service_publish(core->env.services, &lsp_label);
}

/* Whether the backup egresses know the label, so that it may be given out. */
static bool publish(struct core *core, struct lsp *lsp,
		    const struct rsvp_msg *path)
{
	struct lsp *speaker = speaker_for(lsp);
	struct rsvp_msg its_path;
	int err;

	if (!path_wants_egress_protection(path) ||
	    lsp->egress->kind != EGRESS_OWN) {
		unpublish(core, lsp);
		return true;
	}
	if (speaker != lsp)
		lsp_read_path(speaker, &its_path);
	err = tell_mirror(core, speaker, speaker == lsp ? path : &its_path);
	lsp->egress->is_published = true;
	if (!err)
		return true;
	if (err == -EEXIST) {
		egress_give_up_label(core, lsp);
		if (lsp->sub_lsp)
			tree_change_label(core, lsp->sub_lsp->tree);
		task_wake(&lsp->task);
	} else if (err != -EINPROGRESS) {
		task_retry(&lsp->task);
	}
	if (lsp->advertised &&
	    lsp->advertised->flow.label == lsp_entry(lsp)->label)
		return true;
	lsp->egress->awaits_label = true;
	set_text(&lsp->problem,
		 "waiting for a backup egress to confirm its label");
	return false;
}

static int install_mapping(struct core *core, struct lsp *lsp,
			   const struct oob_mapping *mapping)
{
	struct fib_leg leg = { .action = LEG_DELIVER, .label = LABEL_NONE };
	struct egress *egress = lsp->egress;
	int err;

	if (mapping->upstream_labels) {
		err = egress->context ?
			      0 :
			      service_get_root_context(core->env.services,
						       &mapping->ingress,
						       &egress->context);
		if (err) {
			egress->context = 0;
			uninstall(core, lsp);
			return err;
		}
		leg.action = LEG_CONTEXT;
		leg.context = egress->context;
		return install(core, lsp, &leg);
	}
	leg.device = service_link(core->env.services, mapping->vrf);
	if (leg.device.kind != LINK_VRF && leg.device.kind != LINK_LSP)
		leg.device.ifindex = 0;
	leg.payload = mapping->payload;
	err = install(core, lsp, &leg);
	put_context(core, egress);
	return err ?: mapping->vrf[0] && !leg.device.ifindex ? -ENODEV : 0;
}

static void await_mapping(struct core *core, struct lsp *lsp)
{
	struct egress *egress = lsp->egress;

	egress->unmapped_since = MIN(egress->unmapped_since, core->tasks->now);
	if (oob_mapping_is_ambiguous(core, &lsp->key))
		lsp_report(core, lsp, ERROR_NOTIFY, NOTIFY_NO_OOB_MAPPING,
			   "its ingress has signalled this tunnel ID to two addresses of this router, so its oob-mapping needs \"to\"");
	else if (task_due(&lsp->task,
			  egress->unmapped_since + core->settings->oob_timeout))
		lsp_report(core, lsp, ERROR_NOTIFY, NOTIFY_NO_OOB_MAPPING,
			   "its out-of-band mapping has not arrived in time");
	else
		set_text(&lsp->problem, "waiting for its out-of-band mapping");
}

/* RFC 6511 section 2.2: the LSP comes up, but forwards nothing unmapped. */
static uint32_t mapped_label(struct core *core, struct lsp *lsp,
			     const struct rsvp_msg *path)
{
	const struct oob_mapping *mapping = mapping_of(core, lsp);
	struct egress *egress = lsp->egress;
	int err;

	if (!allocate_label(core, lsp))
		return LABEL_NONE;
	if (!mapping) {
		uninstall(core, lsp);
		put_context(core, egress);
	}
	/* Without a mapping too, since a label that is withdrawn goes on forwarding. */
	if (!publish(core, lsp, path))
		return LABEL_NONE;
	if (!mapping) {
		await_mapping(core, lsp);
		return lsp_entry(lsp)->label;
	}
	egress->unmapped_since = NEVER;
	err = install_mapping(core, lsp, mapping);
	if (err == -ENODEV) {
		set_text(&lsp->problem,
			 "it drops its packets until the VRF or lsp device %s exists",
			 mapping->vrf);
	} else if (err) {
		set_text(&lsp->problem, "cannot deliver to service %s: %s",
			 mapping->service,
			 err == -ENOENT && mapping->upstream_labels ?
				 "its ingress is not configured as a tunnel-root" :
				 strerror(-err));
		task_retry(&lsp->task);
	} else {
		clear_text(&lsp->problem);
	}
	return lsp_entry(lsp)->label;
}

/* If that takes long, the ingress should know who keeps it waiting. */
static void await_mirror(struct core *core, struct lsp *lsp)
{
	static const char why[] =
		"waiting for the backup egresses to confirm this router's labels";

	if (task_due(&lsp->task, lsp->egress->began + MIRROR_PATIENCE))
		lsp_report(core, lsp, ERROR_ROUTING,
			   ROUTING_SEGMENT_PROTECTION_FAILED, why);
	else
		set_text(&lsp->problem, why);
}

static uint32_t own_label(struct core *core, struct lsp *lsp,
			  const struct rsvp_msg *path)
{
	/* Labels below a tree's are its root's, and mean nothing in our table. */
	const struct fib_leg last = { .action = lsp->sub_lsp ? LEG_DELIVER :
							       LEG_POP,
				      .label = LABEL_NONE };
	uint32_t null = path->l3pid == ETHERTYPE_IPV6 ? LABEL_IPV6_NULL :
							LABEL_IPV4_NULL;
	enum egress_label wish = core->settings->egress_label;

	/* The Resv brings the traffic back after a reboot. A recovered LSP has it. */
	if ((path_wants_egress_protection(path) || path_is_from_plr(path)) &&
	    !lsp->advertised &&
	    !service_egress_ready(core->env.services, lsp->is_recovered)) {
		await_mirror(core, lsp);
		return LABEL_NONE;
	}
	if (path->lsp_attributes & ATTRIBUTE_OOB_MAPPING)
		return mapped_label(core, lsp, path);
	if (path->l3pid != ETHERTYPE_IP && path->l3pid != ETHERTYPE_IPV6 &&
	    path->l3pid != ETHERTYPE_MPLS) {
		egress_give_up_label(core, lsp);
		lsp_report(core, lsp, ERROR_ROUTING, ROUTING_BAD_L3PID,
			   "its payload type 0x%04x is not supported",
			   path->l3pid);
		return LABEL_NONE;
	}
	/* A leaf may become a bud, and must tell which LSP brought a packet. */
	if (wish == EGRESS_REAL_LABEL || lsp->sub_lsp ||
	    path->lsp_attributes & ATTRIBUTE_NON_PHP) {
		if (!allocate_label(core, lsp) || !publish(core, lsp, path))
			return LABEL_NONE;
		return if_installed(core, lsp, install(core, lsp, &last),
				    lsp_entry(lsp)->label);
	}
	egress_give_up_label(core, lsp);
	if (wish == EGRESS_EXPLICIT_NULL)
		return if_installed(core, lsp,
				    null_label_install(&core->owner, null),
				    null);
	return if_installed(core, lsp, 0, LABEL_IMPLICIT_NULL);
}

uint32_t egress_choose_label(struct core *core, struct lsp *lsp,
			     const struct rsvp_msg *path)
{
	lsp->egress->awaits_label = false;
	if (lsp->egress->kind == EGRESS_OWN)
		return own_label(core, lsp, path);
	return lsp->egress->is_mapped_here ? mapped_label(core, lsp, path) :
					     context_label(core, lsp, path);
}
