// SPDX-License-Identifier: GPL-2.0-or-later
#include "core/egress.h"

#include "core/interface.h"
#include "core/plr.h"
#include "core/protection.h"
#include "core/send.h"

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

static void classify(struct core *core, struct lsp *lsp,
		     const struct rsvp_msg *path)
{
	bool oob = path->lsp_attributes & ATTRIBUTE_OOB_MAPPING;
	struct egress *egress = lsp->egress;
	enum egress_kind kind = EGRESS_OWN;
	struct addr primary = { 0 };
	bool is_private, is_mapped;

	if (path_is_backup(path) &&
	    !addr_is_local(core, &path->sero.primary_egress)) {
		kind = EGRESS_BACKUP;
		primary = path->sero.primary_egress;
	} else if (!oob && mirror_call(core, primary_of,
				       &path->session.destination, &primary)) {
		kind = EGRESS_STAND_IN;
	}
	is_private = kind == EGRESS_BACKUP && path_label_names_service(path);
	is_mapped = is_private && lsp->member && oob &&
		    oob_mapping_find(core, &lsp->key);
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
	       neighbor_dialect(core, lsp->upstream)->relays_labels;
}

static void put_answer_sero(struct core *core, struct writer *writer,
			    const struct lsp *lsp, const struct rsvp_msg *path)
{
	const struct protection_settings *settings = &core->settings->protection;
	int family = path->session.destination.family;
	struct sero sero = {
		.branch_node = path_branch_node(path),
		.flags = EGRESS_LOCAL_PROTECTION | path->sero.flags,
		.primary_egress = *core_router_id(core, family),
		.backup_egress = family == AF_INET ? settings->announce_ipv4 :
						     settings->announce_ipv6,
	};
	uint8_t labels[IN_BAND_LABELS_MAX];
	struct mirror_health health;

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
	if (egress_labels_go_in_band(core, lsp, path))
		sero.opaque = (struct span){ labels,
					     mirror_call(core, export_labels,
							 labels, &health) };
	if (addr_is_set(&sero.backup_egress) || sero.opaque.data)
		put_sero(writer, &sero);
}

static void advertise(struct core *core, struct lsp *lsp,
		      const struct rsvp_msg *path, uint32_t label)
{
	uint8_t rro_bytes[ANSWER_MAX_SIZE], sero_bytes[ANSWER_MAX_SIZE];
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
	put_answer_sero(core, &sero, lsp, path);
	/* RFC 6510 section 3: each leaf reports for itself. */
	if (lsp->member && own.attributes)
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
		return path_branch_flags(path) & RRO_PROTECTION_IN_USE;
	return protection_state_of(core, lsp, path) != STATE_UNPROTECTED;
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
	label = egress_choose_label(core, lsp, path);
	/* chen-04 section 7.2. The LSP itself stays. */
	if (lsp->egress->kind == EGRESS_OWN && path->sero_object.data &&
	    !lsp->reported_error &&
	    neighbor_dialect(core, lsp->upstream)->spares_egress)
		lsp_report(core, lsp, ERROR_ROUTING,
			   ROUTING_SEGMENT_PROTECTION_FAILED,
			   "no router before this one took up its request for a backup");
	egress_answer_bfd(core, lsp, path);
	/* The label still works, for the packets that are on their way. */
	if (is_drained(core, lsp, path)) {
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

void core_drain(struct core *core, bool drains)
{
	core->is_draining = drains;
	lsps_wake(core);
}

bool core_is_draining(const struct core *core)
{
	return core->is_draining;
}

void core_mirror_changed(struct core *core)
{
	struct lsp *lsp;

	RB_FOREACH(lsp, lsp_tree, &core->lsps)
		if (lsp->egress || (lsp->plr && lsp->plr->problem))
			task_wake(core, &lsp->task);
}
