// SPDX-License-Identifier: GPL-2.0-or-later
#include <stdarg.h>
#include <stdio.h>

#include "core/egress.h"
#include "core/forward.h"
#include "core/interface.h"
#include "core/merge.h"
#include "core/plr.h"
#include "core/protection.h"
#include "core/send.h"
#include "core/tunnel.h"

static int lsp_cmp(const struct lsp *a, const struct lsp *b)
{
	return lsp_key_cmp(&a->key, &b->key);
}

RB_GENERATE(lsp_tree, lsp, node, lsp_cmp)

struct lsp_text lsp_to_text(const struct lsp *lsp)
{
	struct lsp_text name;

	snprintf(name.text, sizeof(name.text), "LSP %u/%u from %s to %s",
		 lsp->key.session.tunnel_id, lsp->key.sender.lsp_id,
		 addr_str(&lsp->key.sender.address),
		 addr_str(&lsp->key.session.destination));
	return name;
}

struct lsp *lsp_find(struct core *core, const struct lsp_key *key)
{
	struct lsp *lsp = lsp_from(core, key);

	return lsp && !lsp_key_cmp(&lsp->key, key) ? lsp : NULL;
}

struct lsp *lsp_from(struct core *core, const struct lsp_key *key)
{
	struct lsp wanted = { .key = *key };

	return RB_NFIND(lsp_tree, &core->lsps, &wanted);
}

void lsps_wake(struct core *core)
{
	struct lsp *lsp;

	RB_FOREACH(lsp, lsp_tree, &core->lsps)
		task_wake(core, &lsp->task);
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
	task_wake(core, &lsp->task);
	return true;
}

void lsp_read_path(const struct lsp *lsp, struct rsvp_msg *path)
{
	rsvp_parse_objects(RSVP_PATH, lsp->path, path);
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

/*
 * A primary LSP carries such a SERO too, and its ingress may be its branch
 * node. Only a backup LSP is addressed to the SERO's last hop.
 */
bool path_is_backup(const struct rsvp_msg *path)
{
	const struct sero *sero = &path->sero;

	return sero->flags & EGRESS_LOCAL_PROTECTION &&
	       addr_is_set(&sero->primary_egress) &&
	       addr_equal(&sero->backup_egress, &path->session.destination) &&
	       !addr_equal(&sero->backup_egress, &sero->primary_egress);
}

bool path_is_from_plr(const struct rsvp_msg *path)
{
	return !addr_is_zero(&path->session.extended_id) &&
	       !addr_equal(&path->sender.address, &path->session.extended_id) &&
	       !path_wants_local_protection(path);
}

enum protection_method path_method(const struct rsvp_msg *path)
{
	return path->frr.flags & FRR_ONE_TO_ONE ? METHOD_ONE_TO_ONE :
						  METHOD_FACILITY;
}

void lsp_report(struct core *core, struct lsp *lsp, uint8_t code,
		uint16_t value, const char *fmt, ...)
{
	struct error_spec error = {
		.node = *core_router_id(core,
					lsp->key.session.destination.family),
		.code = code,
		.value = value,
	};
	uint32_t number = (uint32_t)code << 16 | value;
	char text[REASON_SIZE];
	struct rsvp_msg path;
	va_list args;

	va_start(args, fmt);
	vsnprintf(text, sizeof(text), fmt, args);
	va_end(args);
	if (lsp->origin) {
		tunnel_note_error(core, lsp, &error, text);
		return;
	}
	if (lsp->logged_error != number || !lsp->problem)
		core_log_peer(core, "%s: %s", lsp_str(lsp), text);
	lsp->logged_error = number;
	set_text(&lsp->problem, "%s", text);
	if (lsp->reported_error == number || lsp->is_orphan)
		return;
	lsp->reported_error = number;
	lsp_read_path(lsp, &path);
	send_path_err(core, lsp->upstream->ifindex, &lsp->upstream->addr, &path,
		      code, value);
}

void lsp_delete(struct core *core, struct lsp *lsp, bool tell_upstream)
{
	if (tell_upstream)
		withdraw_resv(core, lsp);
	egress_leave(core, lsp);
	entry_release(core, &lsp->entry);
	forward_leave(core, lsp);
	merge_wake_kin(core, lsp);
	heard_forget(&lsp->path_in);
	refresh_stop(&lsp->resv_out);
	neighbor_release(core, &lsp->upstream);
	task_cancel(core, &lsp->task);
	RB_REMOVE(lsp_tree, &core->lsps, lsp);
	free(lsp->advertised);
	free(lsp->origin);
	clear_text(&lsp->problem);
	free((void *)lsp->path.data);
	free(lsp);
}

static bool upstream_is_gone(struct core *core, struct lsp *lsp)
{
	const char *why;

	if (lsp->is_orphan)
		why = "nothing merges into it any more";
	else if (task_due(core, &lsp->task, lsp->path_in.expires))
		why = "its Path timed out";
	else if (lsp->upstream->ifindex &&
		 !rsvp_interface(core, lsp->upstream->ifindex))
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

static void merged_run(struct core *core, struct lsp *lsp,
		       const struct lsp *target)
{
	forward_leave(core, lsp);
	egress_leave(core, lsp);
	entry_release(core, &lsp->entry);
	clear_text(&lsp->problem);
	if (target->advertised)
		advertise_resv(core, lsp, target->advertised);
	else
		withdraw_resv(core, lsp);
}

static void lsp_run(struct core *core, struct task *task)
{
	struct lsp *lsp = container_of(task, struct lsp, task);
	const struct lsp *target;
	struct rsvp_msg path;
	struct course course;
	bool was_merged = lsp->is_merged;

	if (lsp->upstream && upstream_is_gone(core, lsp)) {
		lsp_delete(core, lsp, true);
		return;
	}
	lsp_read_path(lsp, &path);
	course_read(core, &path, lsp->origin, &course);
	target = merge_target(core, lsp, &path, &course);
	lsp->is_protected = path_wants_local_protection(&path);
	lsp->is_merged = target;
	if (lsp->is_protected || was_merged != lsp->is_merged)
		merge_wake_kin(core, lsp);
	if (target) {
		merged_run(core, lsp, target);
	} else if (course.ends_here) {
		forward_leave(core, lsp);
		egress_run(core, lsp, &path);
	} else {
		egress_leave(core, lsp);
		forward_run(core, lsp, &path, &course);
	}
	protection_log_change(core, lsp, &path);
}

struct lsp *lsp_create(struct core *core, const struct lsp_key *key)
{
	struct lsp *lsp = zalloc(sizeof(*lsp));

	if (!lsp)
		return NULL;
	lsp->task.run = lsp_run;
	lsp->key = *key;
	RB_INSERT(lsp_tree, &core->lsps, lsp);
	return lsp;
}
