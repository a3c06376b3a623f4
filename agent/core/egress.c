// SPDX-License-Identifier: GPL-2.0-or-later
#include "core/egress.h"

#include <errno.h>
#include <net/ethernet.h>

#include "core/interface.h"
#include "core/plr.h"
#include "core/send.h"

#define ETHERTYPE_MPLS 0x8847
#define ANSWER_MAX_SIZE 256

static void unpublish(struct core *core, struct lsp *lsp)
{
	if (lsp->egress->is_published)
		mirror_call(core, withdraw, lsp->entry.label);
	lsp->egress->is_published = false;
}

/* Upstream must stop using a label before it may mean something else. */
static void give_up_label(struct core *core, struct lsp *lsp)
{
	struct egress *egress = lsp->egress;

	unpublish(core, lsp);
	entry_release(core, &lsp->entry);
	if (egress->context)
		mirror_call(core, put_context, egress->context);
	egress->context = 0;
}

void egress_leave(struct core *core, struct lsp *lsp)
{
	if (!lsp->egress)
		return;
	give_up_label(core, lsp);
	egress_answer_bfd(core, lsp, NULL);
	free(lsp->egress);
	lsp->egress = NULL;
}

static void classify(struct core *core, struct lsp *lsp,
		     const struct rsvp_msg *path)
{
	bool oob = path->lsp_attributes & ATTRIBUTE_OOB_MAPPING;
	struct egress *egress = lsp->egress;
	enum egress_kind kind = EGRESS_OWN;
	struct addr primary = { 0 };

	if (path_is_backup(path) &&
	    !addr_is_local(core, &path->sero.primary_egress)) {
		kind = EGRESS_BACKUP;
		primary = path->sero.primary_egress;
	} else if (!oob && mirror_call(core, primary_of,
				       &path->session.destination, &primary)) {
		kind = EGRESS_STAND_IN;
	}
	oob &= kind == EGRESS_BACKUP;
	if (kind != egress->kind ||
	    !addr_equal(&primary, &egress->primary_egress) ||
	    oob != egress->context_is_private)
		give_up_label(core, lsp);
	egress->kind = kind;
	egress->primary_egress = primary;
	egress->context_is_private = oob;
}

static bool allocate_label(struct core *core, struct lsp *lsp)
{
	if (entry_allocate(core, &lsp->entry))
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
	task_retry(core, &lsp->task);
	return LABEL_NONE;
}

static uint32_t context_label(struct core *core, struct lsp *lsp)
{
	struct dp_leg leg = { .action = LEG_CONTEXT, .label = LABEL_NONE };
	struct egress *egress = lsp->egress;
	const struct addr *primary = &egress->primary_egress;
	struct mirror_health health;
	int err = 0;

	if (!egress->context)
		err = mirror_call(core, get_context, primary,
				  egress->context_is_private ?
					  &lsp->key.session :
					  NULL,
				  &egress->context);
	if (err == -ENOENT) {
		lsp_report(core, lsp, ERROR_ROUTING,
			   ROUTING_SEGMENT_PROTECTION_FAILED,
			   "%s is not configured here as a primary-egress",
			   addr_str(primary));
	} else if (err) {
		/* Silence keeps the branch node from relying on us too early. */
		mirror_call(core, context_health, primary, &health);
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
	leg.context = egress->context;
	return if_installed(core, lsp, entry_install(core, &lsp->entry, &leg, 1),
			    lsp->entry.label);
}

/* Whether the backup egresses know the label, so that it may be given out. */
static bool publish(struct core *core, struct lsp *lsp,
		    const struct rsvp_msg *path,
		    const struct oob_mapping *mapping)
{
	struct lsp_binding binding = { .label = lsp->entry.label };
	int err;

	if (!path_wants_egress_protection(path)) {
		unpublish(core, lsp);
		return true;
	}
	if (mapping) {
		binding.service = mapping->service;
		binding.payload = mapping->payload;
		if (path_method(path) == METHOD_ONE_TO_ONE &&
		    addr_is_set(&path->sero.backup_lsp.destination))
			binding.backup = &path->sero.backup_lsp;
	}
	err = mirror_call(core, publish, &binding);
	lsp->egress->is_published = true;
	if (!err)
		return true;
	if (err == -EEXIST) {
		give_up_label(core, lsp);
		task_wake(core, &lsp->task);
	} else if (err != -EINPROGRESS) {
		task_retry(core, &lsp->task);
	}
	if (lsp->advertised && lsp->advertised->flow.label == lsp->entry.label)
		return true;
	lsp->egress->awaits_label = true;
	set_text(&lsp->problem,
		 "waiting for a backup egress to confirm its label");
	return false;
}

/* RFC 6511 section 2.2: the LSP comes up, but forwards nothing unmapped. */
static uint32_t mapped_label(struct core *core, struct lsp *lsp,
			     const struct rsvp_msg *path)
{
	const struct oob_mapping *mapping = oob_mapping_find(core, &lsp->key);
	struct dp_leg leg = { .action = LEG_DELIVER, .label = LABEL_NONE };
	struct egress *egress = lsp->egress;
	int err;

	if (!allocate_label(core, lsp))
		return LABEL_NONE;
	if (!mapping) {
		unpublish(core, lsp);
		entry_uninstall(core, &lsp->entry);
		egress->unmapped_since = MIN(egress->unmapped_since, core->now);
		if (task_due(core, &lsp->task,
			     egress->unmapped_since +
				     core->settings->oob_timeout))
			lsp_report(core, lsp, ERROR_NOTIFY,
				   NOTIFY_NO_OOB_MAPPING,
				   "its out-of-band mapping has not arrived in time");
		else
			set_text(&lsp->problem,
				 "waiting for its out-of-band mapping");
		return lsp->entry.label;
	}
	egress->unmapped_since = NEVER;
	if (!publish(core, lsp, path, mapping))
		return LABEL_NONE;
	memcpy(leg.vrf, mapping->vrf,
	       strnlen(mapping->vrf, sizeof(leg.vrf) - 1));
	leg.payload = mapping->payload;
	/* The VRF of that name may have been made anew. */
	entry_invalidate(&lsp->entry);
	task_at(core, &lsp->task, core->now + core->settings->refresh_interval);
	err = entry_install(core, &lsp->entry, &leg, 1);
	if (err) {
		set_text(&lsp->problem, "cannot deliver to service %s: %s",
			 mapping->service, strerror(-err));
		task_retry(core, &lsp->task);
	} else {
		clear_text(&lsp->problem);
	}
	return lsp->entry.label;
}

static uint32_t own_label(struct core *core, struct lsp *lsp,
			  const struct rsvp_msg *path)
{
	static const struct dp_leg pop = { .action = LEG_POP,
					   .label = LABEL_NONE };
	uint32_t null = path->l3pid == ETHERTYPE_IPV6 ? LABEL_IPV6_NULL :
							LABEL_IPV4_NULL;
	enum egress_label wish = core->settings->egress_label;

	/* The Resv is what brings the traffic back, after a restart. */
	if ((path_wants_egress_protection(path) || path_is_from_plr(path)) &&
	    !lsp->advertised && !mirror_call(core, egress_ready)) {
		set_text(&lsp->problem,
			 "waiting for the backup egresses to confirm this router's labels");
		return LABEL_NONE;
	}
	if (path->lsp_attributes & ATTRIBUTE_OOB_MAPPING)
		return mapped_label(core, lsp, path);
	if (path->l3pid != ETHERTYPE_IP && path->l3pid != ETHERTYPE_IPV6 &&
	    path->l3pid != ETHERTYPE_MPLS) {
		give_up_label(core, lsp);
		lsp_report(core, lsp, ERROR_ROUTING, ROUTING_BAD_L3PID,
			   "its payload type 0x%04x is not supported",
			   path->l3pid);
		return LABEL_NONE;
	}
	if (wish == EGRESS_REAL_LABEL ||
	    path->lsp_attributes & ATTRIBUTE_NON_PHP) {
		if (!allocate_label(core, lsp) ||
		    !publish(core, lsp, path, NULL))
			return LABEL_NONE;
		return if_installed(core, lsp,
				    entry_install(core, &lsp->entry, &pop, 1),
				    lsp->entry.label);
	}
	give_up_label(core, lsp);
	if (wish == EGRESS_EXPLICIT_NULL)
		return if_installed(core, lsp, null_label_install(core, null),
				    null);
	return if_installed(core, lsp, 0, LABEL_IMPLICIT_NULL);
}

static void put_answer_sero(struct core *core, struct writer *writer,
			    const struct lsp *lsp, const struct rsvp_msg *path)
{
	const struct protection_settings *settings = &core->settings->protection;
	int family = path->session.destination.family;
	struct sero sero = {
		.branch_node = path->sero_object.data ? path->sero.branch_node :
							path->hop.addr,
		.flags = EGRESS_LOCAL_PROTECTION,
		.primary_egress = *core_router_id(core, family),
		.backup_egress = family == AF_INET ? settings->announce_ipv4 :
						     settings->announce_ipv6,
	};

	if (!path_wants_egress_protection(path) ||
	    lsp->egress->kind == EGRESS_BACKUP)
		return;
	/*
	 * The traffic carries the primary egress's labels, not ours. With the
	 * flag clear, the SERO keeps the branch node from protecting us.
	 */
	if (lsp->egress->kind == EGRESS_STAND_IN) {
		sero.flags = 0;
		sero.backup_egress = sero.primary_egress;
		sero.primary_egress = lsp->egress->primary_egress;
	}
	if (addr_is_set(&sero.backup_egress))
		put_sero(writer, &sero);
}

static void advertise(struct core *core, struct lsp *lsp,
		      const struct rsvp_msg *path, uint32_t label)
{
	uint8_t rro_bytes[ANSWER_MAX_SIZE], sero_bytes[ANSWER_MAX_SIZE];
	struct writer rro = WRITER_ON(rro_bytes), sero = WRITER_ON(sero_bytes);
	struct rro_hop own = {
		.label = label,
		.attributes = path->lsp_attributes &
			      (ATTRIBUTE_NON_PHP | ATTRIBUTE_OOB_MAPPING),
	};
	struct reservation resv = {
		.style = path->attribute.flags & WANT_SHARED_EXPLICIT ?
				 STYLE_SHARED_EXPLICIT :
				 STYLE_FIXED_FILTER,
		.flow = { .flowspec = path->tspec, .label = label },
	};

	resv.flow.flowspec.max_packet = MIN(path->tspec.max_packet,
					    adspec_mtu(path->adspec));
	if (path->rro.data)
		put_own_resv_hop(core, &rro, lsp, path, &own);
	put_answer_sero(core, &sero, lsp, path);
	resv.flow.rro = written(&rro);
	resv.flow.sero_object = written(&sero);
	advertise_resv(core, lsp, &resv);
}

void egress_run(struct core *core, struct lsp *lsp, const struct rsvp_msg *path)
{
	uint32_t label;

	if (!lsp->egress) {
		/* A label from a time in transit means something else. */
		entry_release(core, &lsp->entry);
		lsp->egress = zalloc(sizeof(*lsp->egress));
		if (!lsp->egress) {
			withdraw_resv(core, lsp);
			task_retry(core, &lsp->task);
			return;
		}
		lsp->egress->bypass.lsp = lsp;
		lsp->egress->unmapped_since = NEVER;
	}
	classify(core, lsp, path);
	lsp->egress->awaits_label = false;
	label = lsp->egress->kind == EGRESS_OWN ? own_label(core, lsp, path) :
						  context_label(core, lsp);
	egress_answer_bfd(core, lsp, path);
	if (label != LABEL_NONE)
		advertise(core, lsp, path, label);
	/* A tear would send the traffic to the old label's meaning on the backup. */
	else if (lsp->egress->awaits_label && lsp->advertised)
		refresh_resv(core, lsp);
	else
		withdraw_resv(core, lsp);
}

void core_mirror_changed(struct core *core)
{
	struct lsp *lsp;

	RB_FOREACH(lsp, lsp_tree, &core->lsps)
		if (lsp->egress || (lsp->plr && lsp->plr->problem))
			task_wake(core, &lsp->task);
}
