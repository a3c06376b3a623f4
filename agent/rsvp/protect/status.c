// SPDX-License-Identifier: GPL-2.0-or-later
#include "rsvp/protect/status.h"

#include <stdarg.h>
#include <stdio.h>

#include "rsvp/lsp/egress.h"
#include "rsvp/p2mp/tree.h"
#include "rsvp/protect/backup.h"
#include "rsvp/protect/plr.h"

#define say(status, ...)                   \
	((status)->is_wordless ? (void)0 : \
				 append((status)->reason, __VA_ARGS__))

static PRINTF_LIKE(2, 3) void append(char reason[2 * REASON_SIZE],
				     const char *fmt, ...)
{
	size_t len = strlen(reason);
	va_list args;

	va_start(args, fmt);
	vsnprintf(reason + len, (size_t)2 * REASON_SIZE - len, fmt, args);
	va_end(args);
}

static void say_backup_down(const struct backup *backup,
			    struct protection_status *status)
{
	const char *problem = backup->tunnel->problem;

	say(status, "The backup LSP to %s is not up: %s.",
	    addr_str(&backup->settings.to),
	    problem ?
		    problem :
		    "the backup egress has not answered; it answers once it has the primary egress's labels");
}

static void describe_repair(const struct core *core, const struct plr *plr,
			    struct protection_status *status)
{
	const char *awaited = plr_awaited_monitor(plr);

	status->repaired_at = plr->repair.began;
	if (!plr_side_is_ready(plr, SIDE_BACKUP)) {
		say(status, "Traffic is being lost: %s. ", plr->repair.cause);
		if (plr->backup.backup)
			say_backup_down(plr->backup.backup, status);
		return;
	}
	status->state = STATE_REPAIRED;
	say(status, "Traffic goes to %s because %s. ",
	    addr_str(&plr->backup_egress), plr->repair.cause);
	if (!core->settings->protection.revert) {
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

static void describe_armed(const struct plr *plr,
			   struct protection_status *status)
{
	const struct monitors *monitors = &plr->group->monitors;

	status->state = STATE_PROTECTED;
	status->group = plr->group->id;
	if (plr->context)
		say(status,
		    "This router is also the backup egress, and is ready.");
	else
		say(status, "The backup LSP to %s is ready.",
		    addr_str(&plr->backup_egress));
	if (!monitors->bfd[SIDE_PRIMARY][plr->is_remote || plr_is_repairing(plr) ?
						 MONITOR_SEGMENT :
						 MONITOR_NEIGHBOR])
		say(status,
		    " No BFD session to %s is up, so a silent failure would be repaired slowly.",
		    addr_str(&plr->primary_egress));
	if (plr->ce_bfd && !monitors->bfd[SIDE_PRIMARY][MONITOR_CE])
		say(status, " BFD to the customer edge %s is not up.",
		    addr_str(&plr->ce_bfd->key.peer));
	if (plr->s2l.problem)
		say(status,
		    " It is one-to-one, since S2L backup is not possible: %s.",
		    plr->s2l.problem);
	if (addr_is_set(&plr->overruled))
		say(status,
		    " The primary egress names %s instead, but the ingress decides.",
		    addr_str(&plr->overruled));
}

static void describe_plr(const struct core *core, const struct plr *plr,
			 struct protection_status *status)
{
	status->role = PROTECTION_ROLE_PLR;
	status->method = plr->method;
	status->branch_node =
		*router_id(core->speaker,
			   plr->lsp->key.session.destination.family);
	status->primary_egress = plr->primary_egress;
	status->backup_egress = plr->backup_egress;
	if (plr->is_forbidden) {
		say(status,
		    "The backup is not used, since %s %s; \"show protection\" there says why.",
		    addr_str(&plr->primary_egress),
		    plr->is_remote ?
			    "has not agreed to it, or a router on the way drops the SERO" :
			    "forbids it for now");
		return;
	}
	if (!plr_has_backup(plr)) {
		say(status, "No backup is in place: %s.",
		    plr->problem ?: "none has been chosen yet");
		return;
	}
	status->context = plr->context;
	if (plr->backup.backup)
		status->backup = plr->backup.backup->tunnel->session;

	if (plr_is_on(plr, SIDE_BACKUP))
		describe_repair(core, plr, status);
	else if (plr->lsp->sub_lsp && plr->lsp->sub_lsp->tree->lacks_room)
		say(status,
		    "Its tree has too many branches here for all their backups.");
	else if (plr_has_side(plr, SIDE_BACKUP))
		describe_armed(plr, status);
	else if (plr->problem || plr->group_problem)
		say(status, "No backup is in place: %s.",
		    plr->problem ? plr->problem : plr->group_problem);
	else if (plr->backup.backup)
		say_backup_down(plr->backup.backup, status);
}

static void describe_ingress(const struct lsp *lsp,
			     struct protection_status *status)
{
	const struct addr *branch = &status->branch_node;
	struct rro_hop egress;
	struct sero sero;

	status->role = PROTECTION_ROLE_INGRESS;
	if (!lsp->resv) {
		const char *problem = lsp->ingress->tunnel->problem;

		say(status, "The LSP is not up: %s.",
		    problem ? problem : "no Resv has come yet");
		return;
	}
	if (!reservation_sero(lsp->resv, &sero))
		sero = (struct sero){ 0 };
	rro_count_hops(lsp->resv->flow.rro, &egress);
	if (egress.flags & RRO_PROTECTION_IN_USE) {
		status->state = STATE_REPAIRED;
		say(status, "%s has moved the traffic to the backup egress.",
		    addr_str(branch));
	} else if (egress.flags & RRO_PROTECTION_AVAILABLE) {
		status->state = STATE_PROTECTED;
		say(status, "%s has a backup LSP ready.", addr_str(branch));
	} else if (!addr_is_set(branch)) {
		say(status,
		    "The Resv records no route, so the branch node is unknown.");
	} else if (sero_forbids_backup(&sero)) {
		say(status,
		    "The primary egress %s forbids the backup for now; \"show protection\" there says why.",
		    addr_str(&sero.primary_egress));
	} else if (addr_equal(&egress.addr, &status->backup_egress) ||
		   sero_is_of_stand_in(&sero)) {
		say(status, "The LSP ends at the backup egress %s.",
		    addr_str(&egress.addr));
	} else {
		say(status,
		    "The branch node %s reports no backup; \"show protection\" there says why.",
		    addr_str(branch));
	}
}

static void describe_primary_egress(struct core *core, const struct lsp *lsp,
				    const struct rsvp_msg *path,
				    struct protection_status *status)
{
	const struct addr *backup = &status->backup_egress;
	struct service_health health;
	uint8_t labels[IN_BAND_LABELS_MAX];
	uint8_t flags = path_branch_flags(path);

	status->role = PROTECTION_ROLE_PRIMARY_EGRESS;
	status->branch_node = path_branch_node(path);
	if (!lsp->advertised) {
		say(status, "The LSP is not up: %s.",
		    lsp->problem ? lsp->problem : "it is being set up");
		return;
	}
	if (!egress_allows_backup(core, lsp, path, &health)) {
		say(status, "The backup may not be used: %s.", health.reason);
		return;
	}
	if (!path_has_backup(path)) {
		say(status, "No branch node has set up a backup LSP.");
		return;
	}
	if (egress_labels_go_in_band(core, lsp, path))
		service_export_labels(core->env.services, labels, &health);
	else if (status->method == METHOD_S2L &&
		 !addr_is_set(&status->backup.destination))
		health.ok = true; /* It answers only once it can deliver. */
	else
		service_backup_health(core->env.services, backup, &health);
	if (!health.ok) {
		say(status,
		    "The backup egress %s may not deliver all traffic: %s.",
		    addr_str(backup), health.reason);
	} else if (!(flags & RRO_PROTECTION_AVAILABLE)) {
		say(status,
		    "The branch node %s reports that its backup LSP is not ready.",
		    addr_str(&status->branch_node));
	} else if (flags & RRO_PROTECTION_IN_USE) {
		status->state = STATE_REPAIRED;
		say(status, "%s still sends the traffic to %s.",
		    addr_str(&status->branch_node), addr_str(backup));
	} else {
		status->state = STATE_PROTECTED;
		say(status,
		    "%s has a backup LSP to %s, which has this router's labels.",
		    addr_str(&status->branch_node), addr_str(backup));
	}
}

static void describe_backup_egress(struct core *core, const struct lsp *lsp,
				   struct protection_status *status)
{
	const struct egress *egress = lsp->egress;
	const struct addr *primary = &egress->primary_egress;
	struct service_health health;

	status->role = PROTECTION_ROLE_BACKUP_EGRESS;
	status->primary_egress = *primary;
	status->backup_egress = *router_id(core->speaker,
					   lsp->key.session.destination.family);
	status->context = egress->context;
	if (egress->kind == EGRESS_BACKUP) {
		status->backup = lsp->key.session;
		/* Its Path does not tell how many LSPs it serves. */
		status->method = METHOD_NONE;
	}
	if (!lsp->advertised) {
		say(status, "The LSP is not up: %s.",
		    lsp->problem ? lsp->problem : "it is being set up");
		return;
	}
	service_context_health(core->env.services, primary, &health);
	if (!health.ok && !egress->is_mapped_here) {
		say(status, "Not all traffic for %s can be delivered: %s.",
		    addr_str(primary), health.reason);
	} else if (egress->kind == EGRESS_STAND_IN) {
		status->state = STATE_REPAIRED;
		say(status,
		    "The LSP ends here instead of at %s, whose labels it uses.",
		    addr_str(primary));
	} else {
		status->state = STATE_PROTECTED;
		say(status, "Ready to deliver the traffic of %s.",
		    addr_str(primary));
	}
}

static void start_status(struct protection_status *status)
{
	*status = (struct protection_status){ .repaired_at = NEVER,
					      .restore_at = NEVER };
}

/* Without a SERO the flags ask for fast reroute, unless a PLR finds a twin. */
static bool is_egress_protected(const struct lsp *lsp,
				const struct rsvp_msg *path)
{
	if (lsp->plr && lsp->plr->method)
		return true;
	if (lsp->ingress)
		return lsp->ingress->tunnel->settings->protection.method;
	return path->sero.flags & EGRESS_LOCAL_PROTECTION &&
	       !path_is_backup(path);
}

static void describe(struct core *core, const struct lsp *lsp,
		     const struct rsvp_msg *path,
		     struct protection_status *status)
{
	bool wanted = is_egress_protected(lsp, path);

	status->method = wanted ? path_method(path) : METHOD_NONE;
	status->branch_node = path->sero.branch_node;
	status->primary_egress = path->sero.primary_egress;
	status->backup_egress = path->sero.backup_egress;
	status->backup = path->sero.backup_lsp;

	if (lsp->plr && lsp->plr->method)
		describe_plr(core, lsp->plr, status);
	else if (lsp->egress && lsp->egress->kind != EGRESS_OWN)
		describe_backup_egress(core, lsp, status);
	else if (!wanted)
		say(status, path_is_backup(path) ?
				    "It is a backup LSP." :
				    "The ingress does not ask for protection.");
	else if (lsp->ingress)
		describe_ingress(lsp, status);
	else if (lsp->egress)
		describe_primary_egress(core, lsp, path, status);
	else
		say(status, "This router is not its branch node.");
}

void protection_describe(struct core *core, const struct lsp *lsp,
			 const struct rsvp_msg *path,
			 struct protection_status *status)
{
	start_status(status);
	describe(core, lsp, path, status);
}

enum protection_state protection_state_of(struct core *core,
					  const struct lsp *lsp,
					  const struct rsvp_msg *path)
{
	struct protection_status status = { .is_wordless = true };

	describe(core, lsp, path, &status);
	return status.state;
}

void protection_describe_tunnel(const struct tunnel *tunnel,
				struct protection_status *status)
{
	const struct egress_protection_settings *wish =
		&tunnel->settings->protection;

	start_status(status);
	status->method = wish->method;
	status->branch_node = wish->branch_node;
	status->primary_egress = wish->primary_egress;
	status->backup_egress = wish->backup_egress;
	if (wish->method != METHOD_NONE)
		status->role = PROTECTION_ROLE_INGRESS;
	say(status, "The LSP is not up: %s.",
	    tunnel->problem ? tunnel->problem : "it is being set up");
}

static void describe_reroute(const struct lsp *lsp,
			     struct fast_reroute_status *status)
{
	const struct plr *plr = lsp->plr;
	const struct bypass *bypass = plr ? &plr->bypass : NULL;
	const char *kind, *problem;

	if (!bypass || !bypass->method)
		return;
	status->method = bypass->method;
	kind = bypass->method == METHOD_FACILITY ? "bypass" : "detour";
	problem = bypass->problem ? bypass->problem : plr->group_problem;
	if (!bypass->problem) {
		status->avoids_node = bypass->avoids_node;
		status->merge_point = bypass->merge_point;
	}
	if (plr_is_on(plr, SIDE_BYPASS) && bypass->is_in_doubt) {
		say(status,
		    "Traffic is being lost: %s may have restarted, and has not answered.",
		    addr_str(&bypass->merge_point));
	} else if (plr_is_on(plr, SIDE_BYPASS) &&
		   backup_first_hop(bypass->user.backup)) {
		status->state = STATE_REPAIRED;
		say(status, "Traffic takes the %s to %s because %s.", kind,
		    addr_str(&bypass->merge_point), plr->repair.cause);
	} else if (plr_has_side(plr, SIDE_BYPASS)) {
		status->state = STATE_PROTECTED;
		say(status, "The %s to %s is ready, and avoids %s%s.", kind,
		    addr_str(&bypass->merge_point),
		    bypass->avoids_node ? "" : "the link to ",
		    addr_str(&bypass->next_router));
	} else if (plr_is_on(plr, SIDE_BACKUP)) {
		say(status, "Traffic goes to the backup egress.");
	} else if (problem) {
		say(status, "No %s is in place: %s.", kind, problem);
	} else {
		problem = bypass->user.backup->tunnel->problem;
		say(status, "The %s to %s is not up: %s.", kind,
		    addr_str(&bypass->merge_point),
		    problem ? problem : "no Resv has come yet");
	}
}

void fast_reroute_describe(const struct lsp *lsp,
			   struct fast_reroute_status *status)
{
	*status = (struct fast_reroute_status){ .method = METHOD_NONE };
	describe_reroute(lsp, status);
}

const char *protection_state_name(enum protection_state state)
{
	static const char *const names[] = {
		[STATE_UNPROTECTED] = "unprotected",
		[STATE_PROTECTED] = "protected",
		[STATE_REPAIRED] = "repaired",
	};

	return names[state];
}

static void log_change(struct core *core, const struct lsp *lsp,
		       const char *what, enum protection_state *logged,
		       enum protection_state state, const char *reason)
{
	core_log(core, state == STATE_PROTECTED ? LOG_INFO : LOG_WARNING,
		 "%s%s is %s. %s", what, lsp_str(lsp),
		 protection_state_name(state), reason);
	*logged = state;
}

void protection_log_change(struct core *core, struct lsp *lsp,
			   const struct rsvp_msg *path)
{
	struct fast_reroute_status reroute = { .is_wordless = true };
	struct protection_status egress;

	if (protection_state_of(core, lsp, path) != lsp->logged_state) {
		protection_describe(core, lsp, path, &egress);
		log_change(core, lsp, "", &lsp->logged_state, egress.state,
			   egress.reason);
	}
	describe_reroute(lsp, &reroute);
	if (reroute.state != lsp->logged_reroute_state) {
		fast_reroute_describe(lsp, &reroute);
		log_change(core, lsp, "the next hop of ",
			   &lsp->logged_reroute_state, reroute.state,
			   reroute.reason);
	}
}
