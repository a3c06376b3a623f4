// SPDX-License-Identifier: GPL-2.0-or-later
#include "rsvp/protect/status.h"

#include "rsvp/lsp/egress.h"
#include "rsvp/lsp/transit.h"
#include "rsvp/neighbor/interface.h"
#include "rsvp/p2mp/head.h"
#include "rsvp/protect/backup.h"
#include "rsvp/protect/plr.h"

/* So long must an LSP be unprotected for a log line: after it was not, and at first. */
#define LOG_DELAY (3 * SEC)
#define FIRST_LOG_DELAY (10 * SEC)

/* False if @verdict says that all is well. */
static bool follow_verdict(const struct assessment *verdict,
			   struct protection_status *status)
{
	status->findings = verdict->flags;
	if (!(verdict->flags & ASSESSED_IN_USE))
		return status_take_fault(status, verdict);
	status->state = STATE_REPAIRED;
	say(status, "%s has moved the traffic to the backup egress.",
	    addr_str(&status->branch_node));
	return true;
}

/* With no verdict, only the flags of RFC 4090 tell. False if they are clear. */
static bool follow_flags(uint8_t flags, struct protection_status *status)
{
	const struct assessment in_use = { .flags = ASSESSED_IN_USE };

	if (flags & RRO_PROTECTION_IN_USE)
		return follow_verdict(&in_use, status);
	if (flags & RRO_PROTECTION_AVAILABLE)
		say(status,
		    "%s has a backup LSP ready but does not prove it, so it is another vendor's router or runs an older rsvpted.",
		    addr_str(&status->branch_node));
	return flags & RRO_PROTECTION_AVAILABLE;
}

static bool route_has(const struct core *core, struct span rro,
		      const struct addr *router)
{
	struct addr wanted = router_of(core, router);
	struct rro_hop hop;

	while (rro_next_hop(&rro, &hop))
		if (rro_hop_is(&hop, router) || rro_hop_is(&hop, &wanted))
			return true;
	return addr_is_local(core->speaker, router);
}

/*
 * A bypass before the branch node may skip that router, or lead through the primary
 * egress. Until its merge point answers, the Resv still has the old verdict too.
 */
static bool is_bypassed(const struct lsp *lsp, struct span rro,
			const struct addr *branch)
{
	bool is_in_use = plr_is_on(lsp->plr, SIDE_BYPASS);
	struct rro_hop hop;

	while (rro_next_hop(&rro, &hop)) {
		if (rro_hop_is(&hop, branch))
			return is_in_use;
		is_in_use |= hop.flags & RRO_PROTECTION_IN_USE;
	}
	return false;
}

/* A router that is recovering from a restart passes a PathErr on, and has no Resv to send. */
static bool is_outdated(const struct lsp *lsp)
{
	return lsp->resv && lsp->problem &&
	       lsp->ingress->refused_at >
		       lsp->resv_in.expires - lsp->resv_in.lifetime;
}

static void describe_ingress(const struct core *core, const struct lsp *lsp,
			     struct protection_status *status)
{
	const struct reservation *resv = transit_reservation(lsp);
	const struct addr *branch = &status->branch_node;
	struct assessment said;
	struct rro_hop egress;
	struct sero sero;

	status->role = PROTECTION_ROLE_INGRESS;
	if (!resv) {
		say(status, "The LSP is not up: %s.",
		    lsp->problem			  ?:
			    lsp->ingress->tunnel->problem ?:
			    "no Resv has come yet");
		return;
	}
	rro_count_hops(resv->flow.rro, &egress);
	assessment_read(egress.assessment, &said);
	if (!(egress.flags & RRO_PROTECTION_AVAILABLE) &&
	    reservation_sero(resv, &sero) && sero_forbids_backup(&sero)) {
		say(status,
		    "The primary egress %s forbids the backup for now.%s%s",
		    addr_str(&sero.primary_egress), said.fault[0] ? " " : "",
		    said.fault);
	} else if (!resv->flow.rro.len || !addr_is_set(branch)) {
		say(status,
		    "The state is unknown, since the Resv records no route; a router on the way leaves the RRO out.");
	} else if (is_bypassed(lsp, resv->flow.rro, branch)) {
		say(status,
		    "The traffic takes a bypass before the branch node %s, and may miss it.",
		    addr_str(branch));
	} else if (said.flags & ASSESSED_VERDICT) {
		if (follow_verdict(&said, status))
			return;
		if (is_outdated(lsp)) {
			say(status, "Since its last Resv, %s.", lsp->problem);
			return;
		}
		status->state = STATE_PROTECTED;
		say(status, "%s has a backup LSP ready.", addr_str(branch));
	} else if (rro_hop_is(&egress, &status->backup_egress)) {
		say(status, "The LSP ends at the backup egress %s.",
		    addr_str(&egress.addr));
	} else if (!follow_flags(egress.flags, status)) {
		say(status, "The branch node %s %s.", addr_str(branch),
		    route_has(core, resv->flow.rro, branch) ?
			    "has not taken up the request: it has branch-node off or lacks RFC 8400, or a router before it drops the SERO" :
			    "is not on the route of the LSP");
	}
}

/* On an egress whose LSP is up. False if the LSP is protected. */
static bool has_other_news(struct core *core, const struct lsp *lsp,
			   const struct rsvp_msg *path,
			   struct protection_status *status)
{
	struct assessment own, verdict;
	bool has_verdict = egress_read_verdict(lsp, path, &verdict);

	egress_assess(core, lsp, path, &own);
	if (!(verdict.flags & ASSESSED_IN_USE) &&
	    status_take_fault(status, &own))
		return true;
	if (has_verdict)
		return follow_verdict(&verdict, status);
	if (path_is_backup(path))
		return follow_flags(RRO_PROTECTION_AVAILABLE, status);
	if (!path_has_backup(path))
		say(status, "No branch node has set up a backup LSP.");
	else if (!follow_flags(path_branch_hop(path).flags, status))
		say(status,
		    "The branch node %s reports that its backup LSP is not ready.",
		    addr_str(&status->branch_node));
	return true;
}

static bool is_down(const struct lsp *lsp, struct protection_status *status)
{
	if (!lsp->advertised)
		say(status, "The LSP is not up: %s.",
		    lsp->problem ?: "it is being set up");
	return !lsp->advertised;
}

static void describe_primary_egress(struct core *core, const struct lsp *lsp,
				    const struct rsvp_msg *path,
				    struct protection_status *status)
{
	status->role = PROTECTION_ROLE_PRIMARY_EGRESS;
	status->branch_node = path_branch_node(path);
	/* By local policy, which the Path does not describe. */
	if (!path_wants_local_protection(path))
		status->method = METHOD_NONE;
	if (is_down(lsp, status) || has_other_news(core, lsp, path, status))
		return;
	status->state = STATE_PROTECTED;
	say(status, "%s has a backup LSP to %s, which has this router's labels.",
	    addr_str(&status->branch_node), addr_str(&status->backup_egress));
}

static void describe_stand_in(struct core *core, const struct lsp *lsp,
			      const struct rsvp_msg *path,
			      struct protection_status *status)
{
	const struct addr *primary = &lsp->egress->primary_egress;
	struct service_health health;
	struct assessment own;

	egress_assess(core, lsp, path, &own);
	if (lsp->sub_lsp && status_take_fault(status, &own))
		return;
	service_context_health(core->env.services, primary, &health);
	if (!health.ok && !lsp->sub_lsp && !lsp->egress->is_mapped_here) {
		say(status, "Not all traffic for %s can be delivered: %s.",
		    addr_str(primary), health.reason);
		return;
	}
	status->state = STATE_REPAIRED;
	say(status, "The LSP ends here instead of at %s, whose labels it uses.",
	    addr_str(primary));
}

/* No news can come then, and the Path stays until it times out. */
static bool is_cut_off(const struct core *core, const struct neighbor *upstream)
{
	return upstream &&
	       (!interface_is_running(core->speaker, upstream->ifindex) ||
		(upstream->failures && upstream->bfd &&
		 upstream->bfd->status == BFD_STATUS_DOWN));
}

static void describe_backup_egress(struct core *core, const struct lsp *lsp,
				   const struct rsvp_msg *path,
				   struct protection_status *status)
{
	const struct egress *egress = lsp->egress;

	status->role = PROTECTION_ROLE_BACKUP_EGRESS;
	status->primary_egress = egress->primary_egress;
	status->backup_egress = *router_id(core->speaker,
					   lsp->key.session.destination.family);
	status->context = egress->context;
	if (egress->kind == EGRESS_BACKUP) {
		status->backup = lsp->key.session;
		status->branch_node = path_branch_node(path);
		/* Its Path does not tell how many LSPs it serves. */
		status->method = METHOD_NONE;
	}
	if (is_down(lsp, status))
		return;
	if (egress->kind == EGRESS_STAND_IN) {
		describe_stand_in(core, lsp, path, status);
	} else if (is_cut_off(core, lsp->upstream)) {
		say(status,
		    "The backup LSP comes from %s, and the link to that router is down.",
		    addr_str(&lsp->upstream->addr));
	} else if (!has_other_news(core, lsp, path, status)) {
		status->state = STATE_PROTECTED;
		say(status, "Ready to deliver the traffic of %s.",
		    addr_str(&egress->primary_egress));
	}
}

/* The Path then names the last two routers, which are not to blame. */
static bool ends_at_stand_in(const struct core *core, const struct lsp *lsp,
			     struct protection_status *status)
{
	const struct reservation *resv = transit_reservation(lsp);
	struct sero sero;

	if (!resv || !reservation_sero(resv, &sero) ||
	    !sero_is_of_stand_in(&sero))
		return false;
	status->role = lsp->ingress ? PROTECTION_ROLE_INGRESS :
				      PROTECTION_ROLE_PLR;
	status->primary_egress = sero.primary_egress;
	status->backup_egress = sero.backup_egress;
	if (lsp->ingress && lsp->sub_lsp) {
		stand_in_describe(core, lsp, status);
		return true;
	}
	say(status,
	    "The primary egress %s is gone or out of reach, so the LSP ends at the backup egress %s.",
	    addr_str(&sero.primary_egress), addr_str(&sero.backup_egress));
	return true;
}

static void start_status(struct protection_status *status)
{
	*status = (struct protection_status){ .proven_at = NEVER,
					      .repaired_at = NEVER,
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

	if (wanted && (lsp->ingress || (lsp->plr && lsp->plr->method)) &&
	    ends_at_stand_in(core, lsp, status))
		return;
	if (wanted && lsp->ingress && tunnel_lsp_is_suspect(lsp)) {
		status->role = PROTECTION_ROLE_INGRESS;
		say(status,
		    "The LSP has passed no probe, and an earlier one by way of %s dropped its packets.",
		    addr_str(&lsp->ingress->tunnel->refused_link));
		return;
	}
	if (lsp->plr && lsp->plr->method)
		plr_describe(core, lsp->plr, path, status);
	else if (lsp->egress && lsp->egress->kind != EGRESS_OWN)
		describe_backup_egress(core, lsp, path, status);
	else if (!wanted)
		say(status, path_is_backup(path) ?
				    "It is a backup LSP." :
				    "The ingress does not ask for protection.");
	else if (lsp->ingress)
		describe_ingress(core, lsp, status);
	else if (lsp->egress)
		describe_primary_egress(core, lsp, path, status);
	else
		say(status, "This router is not its branch node.");
}

void protection_describe(struct core *core, const struct lsp *lsp,
			 const struct rsvp_msg *path,
			 struct protection_status *status)
{
	char reason[sizeof(status->reason)];

	start_status(status);
	describe(core, lsp, path, status);
	if (status->state != STATE_UNPROTECTED)
		status->reporter = (struct addr){ 0 };
	if (!addr_is_set(&status->reporter) ||
	    addr_is_local(core->speaker, &status->reporter))
		return;
	memcpy(reason, status->reason, sizeof(reason));
	status->reason[0] = '\0';
	say(status, "%s reports: %s", addr_str(&status->reporter), reason);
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
	const struct bypass *bypass = plr_bypass(plr);
	const char *kind, *problem;

	if (!bypass->method)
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
		   backup_first_hop(bypass->user.backup) &&
		   !backup_is_failing(bypass->user.backup)) {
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

/* An LSP is unprotected for a moment at each change, which is worth no line. */
static bool is_news(struct core *core, struct lsp *lsp,
		    const struct protection_status *status)
{
	if (status->state != STATE_UNPROTECTED || !status->role)
		lsp->unprotected_since = 0;
	if (status->state == lsp->logged_state || !status->role ||
	    (lsp->ingress && lsp != lsp->ingress->tunnel->current))
		return false;
	if (status->state != STATE_UNPROTECTED ||
	    lsp->logged_state == STATE_REPAIRED)
		return true;
	lsp->unprotected_since = lsp->unprotected_since ?: core->tasks->now;
	return task_due(&lsp->task, lsp->unprotected_since +
					    (lsp->logged_state == N_STATES ?
						     FIRST_LOG_DELAY :
						     LOG_DELAY));
}

void protection_log_change(struct core *core, struct lsp *lsp,
			   const struct rsvp_msg *path)
{
	struct fast_reroute_status reroute = { .is_wordless = true };
	struct protection_status egress = { .is_wordless = true };

	describe(core, lsp, path, &egress);
	if (is_news(core, lsp, &egress)) {
		protection_describe(core, lsp, path, &egress);
		log_change(core, lsp, "", &lsp->logged_state, egress.state,
			   egress.reason);
	}
	describe_reroute(lsp, &reroute);
	if (reroute.state != lsp->logged_reroute_state &&
	    !plr_is_on(lsp->plr, SIDE_BACKUP)) {
		fast_reroute_describe(lsp, &reroute);
		log_change(core, lsp, "the next hop of ",
			   &lsp->logged_reroute_state, reroute.state,
			   reroute.reason);
	}
}
