// SPDX-License-Identifier: GPL-2.0-or-later
#include "rsvp/lsp/egress.h"

#include <stdio.h>

#include "rsvp/lsp/send.h"
#include "rsvp/protect/plr.h"
#include "rsvp/protect/shared.h"

#define ANSWER_MAX_SIZE 320

void egress_leave(struct core *core, struct lsp *lsp)
{
	if (!lsp->egress)
		return;
	egress_give_up_label(core, lsp);
	egress_answer_bfd(core, lsp, NULL);
	free(lsp->egress);
	lsp->egress = NULL;
}

/* A mapping of ours must not deliver what the primary egress drops, or elsewhere. */
static bool has_own_mapping(struct core *core, const struct lsp *lsp,
			    const struct addr *primary,
			    const struct session *name)
{
	const struct oob_mapping *mapping = oob_mapping_find(core, &lsp->key,
							     false);

	return mapping && !service_primary_differs(core->env.services, primary,
						   name, mapping->service,
						   mapping->upstream_labels ?
							   &mapping->ingress :
							   NULL);
}

static void classify(struct core *core, struct lsp *lsp,
		     const struct rsvp_msg *path, char why[REASON_SIZE])
{
	bool oob = path->lsp_attributes & ATTRIBUTE_OOB_MAPPING;
	struct egress *egress = lsp->egress;
	struct addr primary = { 0 };
	enum egress_kind kind = shared_place(core, path, &primary, why);
	struct session name = path_replaces_leaf(path) ?
				      session_of_tree(&path->session) :
				      path->session;
	bool is_private = path_replaces_leaf(path) ||
			  (kind == EGRESS_BACKUP &&
			   path_label_names_service(path));
	bool is_mapped = is_private && oob && lsp->sub_lsp &&
			 has_own_mapping(core, lsp, &primary, &name);
	bool is_shared = kind == EGRESS_STAND_IN && !is_private;

	/* The primary egress's table has neither its service nor its root's labels. */
	if (is_shared && oob && !has_own_mapping(core, lsp, &primary, &name)) {
		snprintf(why, REASON_SIZE,
			 "it is mapped out of band on %s, and no oob-mapping here is for its destination and the same service",
			 addr_str(&primary));
		kind = EGRESS_REFUSED;
	} else if (is_shared && lsp->sub_lsp) {
		kind = EGRESS_OWN;
		primary = (struct addr){ 0 };
	} else if (is_shared) {
		is_mapped = oob;
	}
	if (kind != egress->kind ||
	    !addr_equal(&primary, &egress->primary_egress) ||
	    is_private != egress->context_is_private ||
	    is_mapped != egress->is_mapped_here)
		egress_give_up_label(core, lsp);
	egress->kind = kind;
	egress->primary_egress = primary;
	egress->context_is_private = is_private;
	egress->is_mapped_here = is_mapped;
}

bool egress_labels_go_in_band(const struct core *core, const struct lsp *lsp,
			      const struct rsvp_msg *path)
{
	return path->sero.opaque.data && lsp->egress->kind == EGRESS_OWN &&
	       neighbor_dialect(core->speaker, lsp->upstream)->relays_labels;
}

bool egress_allows_backup(struct core *core, const struct lsp *lsp,
			  const struct rsvp_msg *path,
			  struct service_health *health)
{
	const struct protection_settings *settings = &core->settings->protection;
	const struct addr *backup = &path->sero.backup_egress;

	/* With no mirror, the operator may vouch for a table that is kept by hand. */
	if (!(service_roles_of(core->env.services, NULL) & PARTNER_BACKUP) &&
	    (addr_is_set(backup) ? addr_is_among(backup, settings->trusted,
						 settings->n_trusted) :
				   settings->n_trusted))
		return true;
	return service_backup_is_safe(core->env.services, backup,
				      lsp_entry((struct lsp *)lsp)->label,
				      path_branch_hop(path).flags &
					      RRO_PROTECTION_IN_USE,
				      health);
}

static bool has_remote_branch_node(const struct rsvp_msg *path)
{
	struct addr branch = path_branch_node(path);
	struct span rro = path->rro;
	struct rro_hop previous;

	return path->sero_object.data && (!rro_next_hop(&rro, &previous) ||
					  !rro_hop_is(&previous, &branch));
}

/* False if a primary egress has nothing to say. RFC 8400 section 5.2. */
static bool answer_as_primary(struct core *core, const struct lsp *lsp,
			      const struct rsvp_msg *path, struct sero *sero)
{
	const struct protection_settings *settings = &core->settings->protection;
	const struct addr *destination = &path->session.destination;
	bool is_protected = path_wants_egress_protection(path);
	struct service_health health;

	/* Any LSP to a shared address may move to a backup egress. */
	if ((is_protected || !addr_equal(destination, &sero->primary_egress)) &&
	    !egress_allows_backup(core, lsp, path, &health)) {
		sero->flags = 0;
		sero->backup_egress = sero->primary_egress;
		return true;
	}
	sero->backup_egress = destination->family == AF_INET ?
				      settings->announce_ipv4 :
				      settings->announce_ipv6;
	/* A router in between might drop a refusal, so silence is one there. */
	return is_protected &&
	       (addr_is_set(&sero->backup_egress) || sero->opaque.data ||
		has_remote_branch_node(path));
}

static void put_answer_sero(struct core *core, struct writer *writer,
			    const struct lsp *lsp, const struct rsvp_msg *path)
{
	const struct addr *self = router_id(core->speaker,
					    path->session.destination.family);
	struct sero sero = {
		.branch_node = path_branch_node(path),
		.flags = EGRESS_LOCAL_PROTECTION | path->sero.flags,
		.primary_egress = lsp->egress->primary_egress,
		.backup_egress = *self,
	};
	uint8_t labels[IN_BAND_LABELS_MAX];
	struct service_health health;

	if (lsp->egress->kind == EGRESS_STAND_IN)
		sero.flags = 0;
	if (egress_labels_go_in_band(core, lsp, path))
		sero.opaque = (struct span){
			labels, service_export_labels(core->env.services,
						      labels, &health)
		};
	if (lsp->egress->kind == EGRESS_OWN)
		sero.primary_egress = *self;
	/* A backup egress always confirms whose labels it reads. */
	if (lsp->egress->kind != EGRESS_OWN ||
	    answer_as_primary(core, lsp, path, &sero))
		put_sero(writer, &sero);
}

static void advertise(struct core *core, struct lsp *lsp,
		      const struct rsvp_msg *path, uint32_t label)
{
	uint8_t rro_bytes[ANSWER_MAX_SIZE + ASSESSMENT_MAX_SIZE];
	uint8_t sero_bytes[ANSWER_MAX_SIZE];
	struct writer rro = WRITER_ON(rro_bytes), sero = WRITER_ON(sero_bytes);
	uint8_t status_bytes[16];
	struct writer status = WRITER_ON(status_bytes);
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
	if (path->rro.data && egress_is_asked(core, lsp, path)) {
		struct assessment assessment;

		egress_assess(core, lsp, path, &assessment);
		put_assessment(&rro, &assessment);
	}
	put_answer_sero(core, &sero, lsp, path);
	/* RFC 6510 section 3: each leaf reports for itself. */
	if (lsp->sub_lsp && own.attributes)
		put_lsp_attributes(&status, own.attributes);
	resv.flow.attributes_object = written(&status);
	resv.flow.rro = written(&rro);
	resv.flow.sero_object = written(&sero);
	advertise_resv(core, lsp, &resv);
}

/* A ResvTear starts the repair, and no Resv then ends it. */
static bool is_drained(struct core *core, const struct lsp *lsp,
		       const struct rsvp_msg *path)
{
	if (!core->is_draining || lsp->egress->kind != EGRESS_OWN)
		return false;
	if (!lsp->advertised)
		return path_branch_hop(path).flags & RRO_PROTECTION_IN_USE;
	return egress_can_hand_over(core, lsp, path);
}

void egress_run(struct core *core, struct lsp *lsp, const struct rsvp_msg *path)
{
	char why[REASON_SIZE];
	uint32_t label;
	bool leaves;

	if (!lsp->egress) {
		/* A label from a time in transit means something else. */
		entry_release(&core->owner, &lsp->entry);
		lsp->egress = zalloc(sizeof(*lsp->egress));
		if (!lsp->egress) {
			withdraw_resv(core, lsp);
			task_retry(&lsp->task);
			return;
		}
		lsp->egress->bypass.lsp = lsp;
		lsp->egress->began = core->tasks->now;
		lsp->egress->unmapped_since = NEVER;
	}
	classify(core, lsp, path, why);
	if (lsp->egress->kind == EGRESS_REFUSED) {
		egress_answer_bfd(core, lsp, NULL);
		lsp_report(core, lsp, ERROR_ROUTING, ROUTING_NO_ROUTE, "%s",
			   why);
		withdraw_resv(core, lsp);
		return;
	}
	/* A new label would make the backup egress forget the one in use. */
	if (lsp->sub_lsp && leaf_stays_away(core, lsp, path)) {
		egress_answer_bfd(core, lsp, path);
		withdraw_resv(core, lsp);
		egress_give_up_label(core, lsp);
		return;
	}
	label = egress_choose_label(core, lsp, path);
	/* chen-04 section 7.2. The LSP itself stays. */
	if (lsp->egress->kind == EGRESS_OWN && path->sero_object.data &&
	    !lsp->reported_error &&
	    neighbor_dialect(core->speaker, lsp->upstream)->spares_egress)
		lsp_report(core, lsp, ERROR_ROUTING,
			   ROUTING_SEGMENT_PROTECTION_FAILED,
			   "no router before this one took up its request for a backup");
	egress_answer_bfd(core, lsp, path);
	leaves = is_drained(core, lsp, path);
	if (lsp->sub_lsp)
		leaves = leaf_review(core, lsp, path, leaves);
	/* The label still works, for the packets that are on their way. */
	if (leaves) {
		set_text(&lsp->problem, "this router is drained");
		withdraw_resv(core, lsp);
	} else if (label != LABEL_NONE) {
		advertise(core, lsp, path, label);
	} else if (lsp->egress->awaits_label && lsp->advertised) {
		/* A tear would send the traffic to the old label's meaning on the backup. */
		refresh_resv(core, lsp);
	} else {
		withdraw_resv(core, lsp);
	}
}

void core_services_changed(struct core *core)
{
	struct lsp *lsp;

	if (core->saved_reassigned_label !=
	    service_reassigned_label(core->env.services))
		task_wake(&core->save_task);
	RB_FOREACH(lsp, lsp_tree, &core->lsps)
		if (lsp->egress ||
		    (lsp->plr && (lsp->plr->problem || lsp->plr->context)))
			task_wake(&lsp->task);
}
