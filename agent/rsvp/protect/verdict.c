// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * The branch node's verdict on an LSP, which every other router repeats. It is
 * "protected" only on evidence: BFD that would see a failure quickly, a recent probe
 * through the backup LSP, and each egress's word that it can deliver. A verdict never
 * arms or disarms anything.
 */
#include <bsd/string.h>
#include <stdarg.h>
#include <stdio.h>

#include "rsvp/lsp/egress.h"
#include "rsvp/lsp/transit.h"
#include "rsvp/neighbor/interface.h"
#include "rsvp/p2mp/tree.h"
#include "rsvp/protect/backup.h"
#include "rsvp/protect/status.h"

#define LONGEST_HOLD_OFF SEC

struct evidence {
	struct core *core;
	const struct plr *plr;
	const struct rsvp_msg *path;
	const struct lsp *backup_lsp; /* NULL unless one is up */
	struct assessment primary;
	struct assessment backup;
	bool has_primary;
	bool has_backup;
};

void reason_append(char reason[2 * REASON_SIZE], const char *fmt, ...)
{
	size_t len = strlen(reason);
	va_list args;

	va_start(args, fmt);
	vsnprintf(reason + len, (size_t)2 * REASON_SIZE - len, fmt, args);
	va_end(args);
}

bool status_take_fault(struct protection_status *status,
		       const struct assessment *assessment)
{
	if (!assessment->fault[0])
		return false;
	status->reporter = assessment->router;
	say(status, "%s", assessment->fault);
	return true;
}

static bool read_egress(const struct reservation *resv,
			struct assessment *assessment)
{
	struct rro_hop egress = { 0 };

	if (resv)
		rro_count_hops(resv->flow.rro, &egress);
	return assessment_read(egress.assessment, assessment);
}

static void gather(struct evidence *seen)
{
	const struct plr *plr = seen->plr;
	const struct backup *backup = plr->backup.backup;
	const struct lsp *lsp = plr->lsp;

	seen->has_primary = read_egress(plr_is_on(plr, SIDE_BYPASS) ?
						plr->repair.resv :
						lsp->resv,
					&seen->primary);
	if (backup_first_hop(backup))
		seen->backup_lsp = backup->tunnel->current;
	seen->has_backup =
		read_egress(seen->backup_lsp ? seen->backup_lsp->resv : NULL,
			    &seen->backup) ||
		plr->context;
	if (plr->context)
		egress_assess_standby(seen->core, &plr->primary_egress,
				      &lsp->key.session, &seen->backup);
}

/* The backup egress is silent until it has the labels, and the primary knows why. */
static void say_backup_down(const struct evidence *seen,
			    struct protection_status *status)
{
	const struct backup *backup = seen->plr->backup.backup;
	const struct addr *primary = &seen->plr->primary_egress;
	const struct lsp *next = backup->tunnel->next;

	say(status, "The backup LSP to %s is not up: %s.",
	    addr_str(&backup->settings.to),
	    backup->tunnel->problem ?: "the backup egress has not answered");
	if (!next || next->problem)
		return;
	if (seen->primary.flags & ASSESSED_BACKUP_FAULTY)
		say(status, " %s reports: %s", addr_str(primary),
		    seen->primary.fault);
	else if (seen->primary.flags & ASSESSED_NO_MIRROR)
		say(status, " %s mirrors no labels to it.", addr_str(primary));
}

/* Each of these returns whether it has found a fault, which it then says. */

static bool is_unarmed(const struct evidence *seen,
		       struct protection_status *status)
{
	const struct plr *plr = seen->plr;
	const struct sub_lsp *sub_lsp = plr->lsp->sub_lsp;

	if (plr->is_forbidden && status_take_fault(status, &seen->primary))
		return true;
	if (plr->is_forbidden)
		say(status, "The backup is not used, since %s %s.",
		    addr_str(&plr->primary_egress),
		    plr->is_remote ?
			    "has not agreed to it, or a router on the way drops the SERO" :
			    "forbids it for now");
	else if (!plr_has_backup(plr))
		say(status, "No backup is in place: %s.",
		    plr->problem ?: "none has been chosen yet");
	else if (sub_lsp && sub_lsp->tree && sub_lsp->tree->lacks_room &&
		 !plr_is_on(plr, SIDE_BACKUP))
		say(status,
		    "Its tree has too many branches here for all their backups.");
	else if (plr_has_side(plr, SIDE_BACKUP) || plr_is_on(plr, SIDE_BACKUP))
		return false;
	else if (plr->problem || plr->group_problem)
		say(status, "No backup is in place: %s.",
		    plr->problem ?: plr->group_problem);
	else if (plr->backup.backup)
		say_backup_down(seen, status);
	return true;
}

static bool is_unproven(const struct evidence *seen,
			struct protection_status *status)
{
	const struct addr *backup = &seen->plr->backup_egress;
	enum proof_state proof = seen->backup_lsp ?
					 proof_state_of(seen->backup_lsp) :
					 PROOF_PASSED;

	if (proof == PROOF_PASSED || seen->backup.flags & ASSESSED_IS_LEAF)
		return false;
	if (proof == PROOF_PENDING)
		say(status,
		    "The backup LSP to %s is up, and awaits its first probe.",
		    addr_str(backup));
	else if (seen->has_backup)
		say(status,
		    "No probe passes the backup LSP to %s: a router on it drops labelled packets, no agent answers there, or the answer cannot get back to %s.",
		    addr_str(backup), addr_str(&status->branch_node));
	else
		say(status,
		    "The backup LSP to %s is ready but unproven: that router, which seems to be another vendor's, answers no LSP ping.",
		    addr_str(backup));
	return true;
}

static bool carries_plain_ip(const struct evidence *seen)
{
	const struct ingress *ingress = seen->plr->lsp->ingress;
	struct assessment wish;
	struct rro_hop first;

	if (ingress)
		return tunnel_carries_plain_ip(ingress->tunnel);
	rro_count_hops(seen->path->rro, &first);
	return assessment_read(first.assessment, &wish) &&
	       wish.flags & ASSESSED_PLAIN_IP;
}

static bool is_too_narrow(const struct evidence *seen,
			  struct protection_status *status)
{
	uint32_t needed, carries;

	if (!seen->backup_lsp || !seen->backup_lsp->resv ||
	    !seen->plr->lsp->resv)
		return false;
	needed = MIN(plr_lsp_carries(seen->core, seen->plr), CUSTOMER_PACKET);
	carries = plr_backup_carries(seen->core, seen->plr, SIDE_BACKUP);
	if (carries < needed)
		say(status,
		    "The backup LSP to %s is too narrow for full-size packets; raise the MTU of its links to %u.",
		    addr_str(&seen->plr->backup_egress),
		    transit_mtu(seen->core, seen->backup_lsp) + needed -
			    carries);
	return carries < needed;
}

static bool backup_falls_short(const struct evidence *seen,
			       struct protection_status *status)
{
	const struct assessment *primary = &seen->primary,
				*backup = &seen->backup;
	const struct plr *plr = seen->plr;

	if (backup->flags & ASSESSED_BACKUP_FAULTY &&
	    status_take_fault(status, backup))
		return true;
	if (primary->flags & ASSESSED_BACKUP_FAULTY &&
	    status_take_fault(status, primary))
		return true;
	if (backup->flags & ASSESSED_NO_DEFAULT && carries_plain_ip(seen))
		say(status,
		    "The LSP carries packets with no service label, which %s would drop: it has no default-service for %s.",
		    addr_str(&plr->backup_egress),
		    addr_str(&plr->primary_egress));
	else if (backup->flags & primary->flags & ASSESSED_NO_MIRROR &&
		 backup->digest != primary->digest &&
		 !path_label_names_service(seen->path))
		say(status,
		    "The labels that %s keeps by hand differ from the service labels of %s.",
		    addr_str(&plr->backup_egress),
		    addr_str(&plr->primary_egress));
	else
		return is_unproven(seen, status) || is_too_narrow(seen, status);
	return true;
}

static bool session_falls_short(const struct plr *plr, enum monitor monitor,
				const struct addr *peer,
				struct protection_status *status)
{
	const struct bfd_session *session =
		plr->group->monitors.bfd[SIDE_PRIMARY][monitor];
	const char *what = monitor == MONITOR_CE ? "the customer edge " : "";

	if (!bfd_is_up(session) && monitor == MONITOR_NEIGHBOR &&
	    plr_monitor(plr, monitor)->key.is_echo)
		say(status,
		    "BFD Echo does not come back from %s, so a silent failure would be repaired slowly; that router must forward UDP port 3785.",
		    addr_str(peer));
	else if (!bfd_is_up(session))
		say(status,
		    "BFD to %s%s is not up, so a silent failure would be repaired slowly; both ends must run it.",
		    what, addr_str(peer));
	else if (!session->is_fast)
		say(status,
		    "BFD to %s%s is too slow for a quick repair; give both ends the same short interval.",
		    what, addr_str(peer));
	return !bfd_is_up(session) || !session->is_fast;
}

static bool detection_falls_short(const struct evidence *seen,
				  struct protection_status *status)
{
	const struct plr *plr = seen->plr;
	const struct addr *primary = &plr->primary_egress;
	bool is_far = plr->is_remote || plr_is_repairing(plr);
	const struct interface *interface =
		rsvp_interface(seen->core->speaker, plr->lsp->out_ifindex);

	if (plr->group->monitors.hold_off > LONGEST_HOLD_OFF) {
		say(status,
		    "The hold-off is over a second, so a failure would be repaired slowly.");
		return true;
	}
	if (is_far ? !plr->egress_bfd : !plr_monitor(plr, MONITOR_NEIGHBOR)) {
		say(status,
		    "No BFD runs to %s, so a silent failure would be repaired slowly; both routers need %s%s.",
		    addr_str(primary),
		    is_far ? "segment-bfd" : "a bfd block for the link ",
		    is_far || !interface ? "" : interface->state.name);
		return true;
	}
	if (plr->lacks_ce_bfd) {
		say(status,
		    "No BFD runs to the customer edge, since the leaves beyond %s would get it too.",
		    addr_str(primary));
		return true;
	}
	return session_falls_short(plr,
				   is_far ? MONITOR_SEGMENT : MONITOR_NEIGHBOR,
				   primary, status) ||
	       (plr->ce_bfd &&
		session_falls_short(plr, MONITOR_CE, &plr->ce_bfd->key.peer,
				    status));
}

static bool lacks_a_word(const struct evidence *seen,
			 struct protection_status *status)
{
	const struct plr *plr = seen->plr;

	if (seen->has_backup && seen->has_primary)
		return false;
	if (seen->backup_lsp && seen->backup_lsp->resv &&
	    !seen->backup_lsp->resv->flow.rro.len) {
		say(status,
		    "The backup is ready but unproven: a router on the way to %s leaves the RRO out, which would tell whether it can deliver.",
		    addr_str(&plr->backup_egress));
		return true;
	}
	say(status,
	    "The backup is ready but unproven: %s does not report whether it can deliver, so it is another vendor's router or runs an older rsvpted.",
	    addr_str(seen->has_backup ? &plr->primary_egress :
					&plr->backup_egress));
	return true;
}

static void describe_repair(const struct evidence *seen,
			    struct protection_status *status)
{
	const struct plr *plr = seen->plr;
	const char *awaited = plr_awaited_monitor(plr);

	status->repaired_at = plr->repair.began;
	if ((!plr_side_is_ready(plr, SIDE_BACKUP) ||
	     backup_is_failing(plr->backup.backup)) &&
	    plr->repair.backup_lost_at != NEVER) {
		say(status, "Traffic is being lost: %s. ", plr->repair.cause);
		if (plr->backup.backup)
			say_backup_down(seen, status);
		return;
	}
	if (seen->backup_lsp && seen->has_backup &&
	    !(seen->backup.flags & ASSESSED_IS_LEAF) &&
	    proof_state_of(seen->backup_lsp) == PROOF_FAILED) {
		say(status, "Traffic may be lost: %s. ", plr->repair.cause);
		is_unproven(seen, status);
		return;
	}
	status->state = STATE_REPAIRED;
	say(status, "Traffic goes to %s because %s. ",
	    addr_str(&plr->backup_egress), plr->repair.cause);
	if (!seen->core->settings->protection.revert) {
		say(status, "It stays there until the ingress moves the LSP.");
	} else if (!plr->lsp->resv) {
		say(status, "It returns when %s answers again.",
		    addr_str(&plr->primary_egress));
	} else if (awaited) {
		say(status, "It returns when BFD to %s is up.", awaited);
	} else {
		say(status, "It returns after wait-to-restore.");
		status->restore_at = plr->repair.restore_at;
	}
}

static void describe_mode(const struct plr *plr,
			  struct protection_status *status)
{
	const struct group *group = plr->group;
	bool is_forced = group->mode == GROUP_FORCED;

	if (is_forced && branch_force(plr->lsp) == FORCE_IGNORED) {
		say(status,
		    "The operator's force has no effect, since a leaf beyond %s has no other way; \"rsvpctl clear %u\" ends it.",
		    addr_str(&plr->primary_egress), group->id);
		return;
	}
	if (is_forced)
		status->state = STATE_REPAIRED;
	say(status, "The operator has %s; \"rsvpctl clear %u\" ends that.",
	    is_forced ? "forced the traffic to the backup egress" :
			"locked the backup out",
	    group->id);
}

static void describe_armed(const struct evidence *seen,
			   struct protection_status *status)
{
	const struct plr *plr = seen->plr;

	status->group = plr->group->id;
	if (plr->group->mode != GROUP_AUTO) {
		describe_mode(plr, status);
		return;
	}
	if (backup_falls_short(seen, status))
		return;
	status->findings &= ~ASSESSED_BACKUP_FAULTY;
	if (status_take_fault(status, &seen->primary) ||
	    status_take_fault(status, &seen->backup) ||
	    detection_falls_short(seen, status) || lacks_a_word(seen, status))
		return;
	status->state = STATE_PROTECTED;
	if (plr->context)
		say(status,
		    "This router is also the backup egress, and is ready.");
	else
		say(status, "The backup LSP to %s is ready.",
		    addr_str(&plr->backup_egress));
	if (plr->s2l.problem)
		say(status,
		    " It is one-to-one, since S2L backup is not possible: %s.",
		    plr->s2l.problem);
	if (addr_is_set(&plr->overruled))
		say(status,
		    " The primary egress names %s instead, but the ingress decides.",
		    addr_str(&plr->overruled));
}

void plr_describe(struct core *core, const struct plr *plr,
		  const struct rsvp_msg *path, struct protection_status *status)
{
	struct evidence seen = { .core = core, .plr = plr, .path = path };
	const struct backup *backup = plr->backup.backup;

	gather(&seen);
	status->role = PROTECTION_ROLE_PLR;
	status->method = plr->method;
	status->branch_node = *router_id(core->speaker,
					 path->session.destination.family);
	status->reporter = status->branch_node;
	status->primary_egress = plr->primary_egress;
	status->backup_egress = plr->backup_egress;
	status->context = plr->context;
	status->findings =
		ASSESSED_BACKUP_FAULTY |
		(seen.primary.flags &
		 (ASSESSED_SITES_IPV4 | ASSESSED_SITES_IPV6 | ASSESSED_DARK));
	if (backup)
		status->backup = backup->tunnel->session;
	if (seen.backup_lsp)
		status->proven_at = seen.backup_lsp->ingress->proof.passed_at ?:
					    NEVER;
	if (is_unarmed(&seen, status))
		return;
	if (plr_is_on(plr, SIDE_BACKUP))
		describe_repair(&seen, status);
	else
		describe_armed(&seen, status);
}

bool plr_examine_tree(struct core *core, const struct plr *plr,
		      char fault[REASON_SIZE])
{
	struct evidence seen = { .core = core, .plr = plr };

	gather(&seen);
	if (seen.backup.flags & ASSESSED_BACKUP_FAULTY)
		strlcpy(fault, seen.backup.fault, REASON_SIZE);
	else if (seen.primary.flags & ASSESSED_BACKUP_FAULTY)
		strlcpy(fault, seen.primary.fault, REASON_SIZE);
	return seen.backup.flags & ASSESSED_IS_LEAF;
}

/* Only a fault is put into words, which must not change while it lasts. */
static void judge(struct core *core, const struct plr *plr,
		  const struct rsvp_msg *path, struct assessment *verdict)
{
	struct protection_status status = { .is_wordless = true };

	plr_describe(core, plr, path, &status);
	*verdict = (struct assessment){ .flags = ASSESSED_VERDICT |
						 status.findings };
	if (status.state == STATE_REPAIRED)
		verdict->flags = ASSESSED_VERDICT | ASSESSED_IN_USE;
	if (plr->lsp->sub_lsp && !addr_is_set(&path->sero.backup_egress))
		verdict->router = plr->backup_egress;
	if (status.state != STATE_UNPROTECTED)
		return;
	status.is_wordless = false;
	plr_describe(core, plr, path, &status);
	verdict->router = status.reporter;
	strlcpy(verdict->fault,
		status.reason[0] ? status.reason : "No backup is in place.",
		sizeof(verdict->fault));
}

void plr_give_verdict(struct core *core, struct plr *plr,
		      const struct rsvp_msg *path)
{
	uint8_t bytes[ASSESSMENT_MAX_SIZE];
	struct writer writer = WRITER_ON(bytes);
	struct assessment verdict = { 0 };
	bool is_troubled, is_new;

	if (plr->method) {
		judge(core, plr, path, &verdict);
		put_assessment(&writer, &verdict);
	}
	is_troubled = verdict.fault[0] || verdict.flags & ASSESSED_IN_USE;
	is_new = writer.len != plr->verdict.len ||
		 (writer.len &&
		  memcmp(bytes, plr->verdict.data, writer.len) != 0);
	if (is_new) {
		const uint8_t *copy = writer.len ?
					      duplicate(bytes, writer.len) :
					      NULL;

		free((void *)plr->verdict.data);
		plr->verdict = (struct span){ copy, copy ? writer.len : 0 };
		if (writer.len && !copy)
			task_retry(&plr->lsp->task);
	}
	if (is_new || is_troubled != plr->backup.is_troubled)
		backup_note_verdict(&plr->backup, is_troubled);
}
