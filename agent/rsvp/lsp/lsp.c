// SPDX-License-Identifier: GPL-2.0-or-later
#include <stdarg.h>
#include <stdio.h>

#include "rsvp/ingress/tunnel.h"
#include "rsvp/lsp/egress.h"
#include "rsvp/lsp/send.h"
#include "rsvp/lsp/transit.h"
#include "rsvp/neighbor/interface.h"
#include "rsvp/p2mp/tree.h"
#include "rsvp/protect/detour.h"
#include "rsvp/protect/merge_point.h"
#include "rsvp/protect/plr.h"
#include "rsvp/protect/status.h"

static int lsp_cmp(const struct lsp *a, const struct lsp *b)
{
	return lsp_key_cmp(&a->key, &b->key);
}

RB_GENERATE(lsp_tree, lsp, node, lsp_cmp)

struct lsp_text lsp_to_text(const struct lsp *lsp)
{
	char name[LSP_NAME_SIZE] = "";
	struct lsp_text text;
	struct rsvp_msg path;

	if (lsp->path.data) {
		lsp_read_path(lsp, &path);
		path_name(&path, name);
	}
	snprintf(text.text, sizeof(text.text),
		 "%sLSP %.*s%s(%u/%u from %s to %s)",
		 lsp->sub_lsp ? "P2MP " : "", WORD_SIZE(LSP_NAME_SIZE),
		 word_str(name), name[0] ? " " : "", lsp->key.session.tunnel_id,
		 lsp->key.sender.lsp_id, addr_str(&lsp->key.sender.address),
		 addr_str(&lsp->key.session.destination));
	return text;
}

struct lsp *lsp_find(struct core *core, const struct lsp_key *key)
{
	struct lsp *lsp = lsp_from(core, key);

	return lsp && !lsp_key_cmp(&lsp->key, key) ? lsp : NULL;
}

struct lsp *lsp_from(struct core *core, const struct lsp_key *key)
{
	struct lsp wanted;

	/* Only the key is read, and the rest is too large to clear in passing. */
	wanted.key = *key;
	return RB_NFIND(lsp_tree, &core->lsps, &wanted);
}

void lsps_wake(struct core *core)
{
	struct lsp *lsp;

	RB_FOREACH(lsp, lsp_tree, &core->lsps)
		task_wake(&lsp->task);
}

static struct lsp *if_of(struct lsp *lsp, const struct session *session)
{
	return lsp && !session_cmp(&lsp->key.session, session) ? lsp : NULL;
}

struct lsp *lsp_first_of(struct core *core, const struct session *session)
{
	struct lsp_key first = { .session = *session };

	return if_of(lsp_from(core, &first), session);
}

struct lsp *lsp_next_of(struct lsp *lsp)
{
	return if_of(RB_NEXT(lsp_tree, NULL, lsp), &lsp->key.session);
}

struct lsp *lsp_first_beside(const struct lsp *lsp)
{
	struct lsp *first = (struct lsp *)lsp, *before;

	while ((before = if_of(RB_PREV(lsp_tree, NULL, first),
			       &lsp->key.session)))
		first = before;
	return first;
}

static struct lsp *if_of_tunnel(struct lsp *lsp, const struct session *session)
{
	return lsp && !tunnel_name_cmp(&lsp->key.session, session) ? lsp : NULL;
}

struct lsp *lsp_first_of_tunnel(struct core *core, const struct session *session)
{
	struct lsp_key first = {
		.session = session->is_p2mp ? session_of_tree(session) :
					      *session,
	};

	return if_of_tunnel(lsp_from(core, &first), session);
}

struct lsp *lsp_next_of_tunnel(struct lsp *lsp)
{
	return if_of_tunnel(RB_NEXT(lsp_tree, NULL, lsp), &lsp->key.session);
}

bool lsp_is_sent_as(const struct lsp *lsp, const struct sender *sender)
{
	const struct sender *own = lsp->sub_lsp ?
					   slot_sender(lsp->sub_lsp->path_slot) :
					   &lsp->key.sender;

	return lsp->path_out.sent && own && sender_equal(own, sender);
}

struct entry *lsp_entry(struct lsp *lsp)
{
	return lsp->sub_lsp && lsp->sub_lsp->tree ? &lsp->sub_lsp->tree->entry :
						    &lsp->entry;
}

bool lsp_has_path(const struct lsp *lsp, struct span objects)
{
	return lsp->path.data && lsp->path.len == objects.len &&
	       !memcmp(lsp->path.data, objects.data, objects.len);
}

bool lsp_store_path(struct core *core, struct lsp *lsp, struct span objects)
{
	const uint8_t *copy;

	if (lsp_has_path(lsp, objects))
		return true;
	copy = duplicate(objects.data, objects.len);
	if (!copy)
		return false;
	free((void *)lsp->path.data);
	lsp->path = (struct span){ copy, objects.len };
	task_wake(&lsp->task);
	return true;
}

void lsp_read_path(const struct lsp *lsp, struct rsvp_msg *path)
{
	rsvp_reread_path(lsp->path, path);
}

void path_name(const struct rsvp_msg *path, char name[LSP_NAME_SIZE])
{
	memset(name, 0, LSP_NAME_SIZE);
	if (path->attribute.name.len)
		memcpy(name, path->attribute.name.data,
		       MIN(path->attribute.name.len, LSP_NAME_SIZE - 1));
	text_sanitize(name);
}

bool path_wants_local_protection(const struct rsvp_msg *path)
{
	return path->attribute.flags & WANT_LOCAL_PROTECTION ||
	       rsvp_has(path, CLASS_FAST_REROUTE);
}

bool path_wants_egress_protection(const struct rsvp_msg *path)
{
	if (path->sero_object.data)
		return path->sero.flags & EGRESS_LOCAL_PROTECTION;
	return path->attribute.flags & WANT_NODE_PROTECTION &&
	       path_wants_local_protection(path);
}

bool path_wants_labels_recorded(const struct rsvp_msg *path)
{
	return path->attribute.flags & WANT_LABEL_RECORDING ||
	       path_wants_local_protection(path) ||
	       path_wants_egress_protection(path);
}

bool path_is_backup(const struct rsvp_msg *path)
{
	return sero_is_of_backup(&path->sero, &path->session.destination);
}

bool path_replaces_leaf(const struct rsvp_msg *path)
{
	return path->session.is_p2mp && sero_is_of_stand_in(&path->sero) &&
	       addr_is_set(&path->sero.backup_egress);
}

const struct addr *path_end(const struct rsvp_msg *path)
{
	return path_replaces_leaf(path) ? &path->sero.backup_egress :
					  &path->session.destination;
}

bool path_is_bypass(const struct rsvp_msg *path)
{
	struct span name = path->attribute.name;

	return path->session.tunnel_id >= BACKUP_TUNNEL_IDS &&
	       name.len > strlen(BYPASS_NAME) &&
	       !memcmp(name.data, BYPASS_NAME "-", strlen(BYPASS_NAME "-"));
}

bool path_is_from_plr(const struct rsvp_msg *path)
{
	if (path->detour.data)
		return true;
	return !addr_is_zero(&path->session.extended_id) &&
	       !addr_equal(&path->sender.address, &path->session.extended_id) &&
	       !path_wants_local_protection(path);
}

bool path_has_backup(const struct rsvp_msg *path)
{
	/* An S2L backup has no ID to tell. */
	if (path_method(path) == METHOD_S2L)
		return addr_is_set(&path->sero.backup_egress);
	return addr_is_set(&path->sero.backup_lsp.destination);
}

bool path_label_names_service(const struct rsvp_msg *path)
{
	return path->session.is_p2mp ||
	       path->lsp_attributes & ATTRIBUTE_OOB_MAPPING;
}

struct addr path_branch_node(const struct rsvp_msg *path)
{
	struct span rro = path->rro;
	struct rro_hop previous;

	if (path->sero_object.data && !addr_is_zero(&path->sero.branch_node))
		return path->sero.branch_node;
	return path->sero_object.data && rro_next_hop(&rro, &previous) ?
		       previous.addr :
		       path->hop.addr;
}

struct rro_hop path_branch_hop(const struct rsvp_msg *path)
{
	struct addr branch = path_branch_node(path);
	struct span rro = path->rro;
	struct rro_hop hop;

	while (rro_next_hop(&rro, &hop))
		if (rro_hop_is(&hop, &branch))
			return hop;
	return (struct rro_hop){ 0 };
}

enum protection_method path_method(const struct rsvp_msg *path)
{
	if (path->session.is_p2mp && path->sero.flags & EGRESS_S2L_BACKUP)
		return METHOD_S2L;
	return path->frr.flags & FRR_ONE_TO_ONE ? METHOD_ONE_TO_ONE :
						  METHOD_FACILITY;
}

struct error_spec lsp_error(const struct core *core, const struct lsp *lsp,
			    uint8_t code, uint16_t value)
{
	return (struct error_spec){
		.node = *router_id(core->speaker,
				   lsp->key.session.destination.family),
		.code = code,
		.value = value,
	};
}

void lsp_report(struct core *core, struct lsp *lsp, uint8_t code,
		uint16_t value, const char *fmt, ...)
{
	struct error_spec error = lsp_error(core, lsp, code, value);
	struct other_leaves others = { 0 };
	uint32_t number = (uint32_t)code << 16 | value;
	char text[REASON_SIZE];
	va_list args;

	va_start(args, fmt);
	vsnprintf(text, sizeof(text), fmt, args);
	va_end(args);
	if (lsp->ingress) {
		tunnel_note_error(core, lsp, &error, text);
		return;
	}
	if (lsp->logged_error != number || !lsp->problem)
		log_peer(core->speaker, "%s: %s", lsp_str(lsp), text);
	lsp->logged_error = number;
	set_text(&lsp->problem, "%s", text);
	if (lsp->reported_error == number || lsp->is_orphan)
		return;
	lsp->reported_error = number;
	if (code == ERROR_ROUTING && value == ROUTING_RE_MERGE)
		tree_name_re_merge_peers(lsp, &others);
	send_lsp_error(core, lsp, &error, &others);
}

void lsp_delete(struct core *core, struct lsp *lsp, bool tell_upstream)
{
	if (core->trace_lsp)
		core->trace_lsp(core, lsp, true);
	if (tell_upstream)
		withdraw_resv(core, lsp);
	egress_leave(core, lsp);
	entry_release(&core->owner, &lsp->entry);
	transit_leave(core, lsp);
	tree_leave(core, lsp);
	merge_wake_kin(core, lsp);
	detour_wake_twins(core, lsp, true);
	received_forget(&lsp->path_in);
	stop_resv(core, lsp);
	if (lsp->upstream)
		lsp->upstream->n_lsps--;
	neighbor_release(core->speaker, &lsp->upstream);
	task_cancel(&lsp->task);
	RB_REMOVE(lsp_tree, &core->lsps, lsp);
	if (lsp->ingress) {
		proof_forget(core, &lsp->ingress->proof);
		free(lsp->ingress->via);
	}
	free(lsp->advertised);
	free(lsp->ingress);
	free(lsp->sub_lsp);
	clear_text(&lsp->problem);
	free((void *)lsp->path.data);
	free(lsp);
}

static bool upstream_is_gone(struct core *core, struct lsp *lsp)
{
	const char *why;

	if (lsp->is_orphan)
		why = "nothing merges into it any more";
	else if (task_due(&lsp->task,
			  MAX(lsp->path_in.expires, lsp->upstream->help_until)))
		why = "its Path timed out";
	else if (lsp->upstream->ifindex &&
		 !rsvp_interface(core->speaker, lsp->upstream->ifindex))
		why = "RSVP no longer runs on its interface";
	else
		return false;
	if (merge_keeps_alive(core, lsp))
		return false;
	if (!lsp->is_orphan)
		core_log(core, LOG_NOTICE, "%s is removed: %s", lsp_str(lsp),
			 why);
	return true;
}

static void stand_idle(struct core *core, struct lsp *lsp)
{
	transit_leave(core, lsp);
	egress_leave(core, lsp);
	entry_release(&core->owner, &lsp->entry);
	tree_leave(core, lsp);
}

static void merged_run(struct core *core, struct lsp *lsp,
		       const struct rsvp_msg *path, const struct lsp *target)
{
	stand_idle(core, lsp);
	if (detour_is_crossed(core, path, target)) {
		lsp_report(core, lsp, ERROR_ROUTING, ROUTING_NO_ROUTE,
			   "it must merge into an LSP that crosses a router which it avoids");
		withdraw_resv(core, lsp);
		return;
	}
	clear_text(&lsp->problem);
	if (target->advertised)
		advertise_resv(core, lsp, target->advertised);
	else
		withdraw_resv(core, lsp);
}

static void check_invariants(struct lsp *lsp)
{
	uint32_t label = lsp->advertised ? lsp->advertised->flow.label : 0;

	invariant(!lsp->ingress != !lsp->upstream);
	invariant(!lsp->egress || (!lsp->plr && !lsp->resv));
	invariant(!lsp->resv || lsp->downstream);
	invariant(!plr_is_armed(lsp->plr) || lsp->resv);
	invariant(!plr_is_on(lsp->plr, SIDE_BACKUP) || !lsp->plr->group);
	/* Upstream may use only a label that is ours. */
	invariant(!label || lsp->is_merged || lsp->egress ||
		  label == lsp_entry(lsp)->label);
}

static void lsp_run(void *owner, struct task *task)
{
	struct core *core = owner;
	struct lsp *lsp = container_of(task, struct lsp, task);
	const struct lsp *target;
	struct rsvp_msg path;
	struct onward_route onward;
	bool was_merged = lsp->is_merged;

	if (lsp->upstream && upstream_is_gone(core, lsp)) {
		lsp_delete(core, lsp, true);
		return;
	}
	lsp_read_path(lsp, &path);
	ero_read(core, &path, lsp->ingress, &onward);
	target = merge_target(core, lsp, &path, &onward);
	lsp->is_protected = path_wants_local_protection(&path);
	lsp->is_merged = target;
	if (lsp->is_protected || was_merged != lsp->is_merged)
		merge_wake_kin(core, lsp);
	if (target) {
		merged_run(core, lsp, &path, target);
	} else if (lsp->sub_lsp && !tree_join(core, lsp, &path)) {
		stand_idle(core, lsp);
		withdraw_resv(core, lsp);
	} else if (onward.ends_here) {
		transit_leave(core, lsp);
		egress_run(core, lsp, &path);
	} else {
		egress_leave(core, lsp);
		transit_run(core, lsp, &path, &onward);
	}
	detour_wake_twins(core, lsp, was_merged != lsp->is_merged);
	protection_log_change(core, lsp, &path);
	check_invariants(lsp);
	if (core->trace_lsp)
		core->trace_lsp(core, lsp, false);
}

struct lsp *lsp_create(struct core *core, const struct lsp_key *key)
{
	struct lsp *lsp = zalloc(sizeof(*lsp));

	if (!lsp)
		return NULL;
	if (key->session.is_p2mp) {
		lsp->sub_lsp = zalloc(sizeof(*lsp->sub_lsp));
		if (!lsp->sub_lsp) {
			free(lsp);
			return NULL;
		}
		lsp->sub_lsp->lsp = lsp;
	}
	task_init(&lsp->task, core->tasks, lsp_run, core);
	lsp->key = *key;
	lsp->logged_state = N_STATES;
	RB_INSERT(lsp_tree, &core->lsps, lsp);
	return lsp;
}
