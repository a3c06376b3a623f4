// SPDX-License-Identifier: GPL-2.0-or-later
/* The life of the core as a whole. */
#include <stdio.h>

#include "rsvp/ingress/tunnel.h"
#include "rsvp/lsp/egress.h"
#include "rsvp/neighbor/interface.h"
#include "rsvp/p2mp/sub_group.h"
#include "rsvp/p2mp/tree.h"
#include "rsvp/protect/shared.h"
#include "rsvp/restart/cookie.h"
#include "rsvp/restart/recovery.h"

#define TEARS_AT_ONCE 32

static struct core *core_of(struct fib_owner *owner)
{
	return container_of(owner, struct core, owner);
}

static void on_changed(struct fib_owner *owner)
{
	struct core *core = core_of(owner);
	struct tunnel *tunnel;

	lsps_wake(core);
	/* Only an inherited entry keeps a tunnel waiting. */
	if (core->recovery)
		RB_FOREACH(tunnel, tunnel_tree, &core->tunnels)
			task_wake(&tunnel->task);
}

static void on_bfd_change(struct fib_owner *owner,
			  const struct bfd_session *session,
			  enum bfd_status status)
{
	struct core *core = core_of(owner);
	struct lsp *lsp;

	neighbors_note_bfd(core->speaker, session, status);
	/* It is back, so what waits for it need not wait any longer. */
	if (status != BFD_STATUS_UP || !session->changed_at)
		return;
	tunnels_end_back_off(core);
	RB_FOREACH(lsp, lsp_tree, &core->lsps)
		if (!lsp->resv && lsp->out_ifindex == session->key.ifindex &&
		    !lsp->sub_lsp && !lsp->downstream)
			refresh_stop(&lsp->path_out);
}

static void on_label_lost(struct fib_owner *owner, uint32_t label)
{
	struct core *core = core_of(owner);
	struct tunnel *tunnel;
	struct lsp *lsp;

	if (core->probe_entry.label == label)
		entry_release(owner, &core->probe_entry);
	/* First, while the leaves that share it can still withdraw it. */
	RB_FOREACH(lsp, lsp_tree, &core->lsps) {
		if (lsp_entry(lsp)->label != label)
			continue;
		if (lsp->egress)
			egress_give_up_label(core, lsp);
		entry_release(&core->owner, &lsp->entry);
		task_wake(&lsp->task);
	}
	RB_FOREACH(lsp, lsp_tree, &core->lsps)
		if (lsp_entry(lsp)->label == label)
			tree_change_label(core, lsp->sub_lsp->tree);
	RB_FOREACH(tunnel, tunnel_tree, &core->tunnels) {
		if (tunnel->entry.label != label)
			continue;
		if (!label_is_configured(core->fib, label))
			tunnel_release_label(core, tunnel);
		task_wake(&tunnel->task);
	}
}

static void on_save_labels(struct fib_owner *owner)
{
	state_save(core_of(owner));
}

/* Of ours, only groups and the next hops to neighbours have no cookie. */
static bool recognises(struct fib_owner *owner, enum fib_kind kind,
		       uint64_t cookie)
{
	struct backup_note note;

	if (kind == FIB_ENTRY)
		return cookie;
	return !cookie || cookie_read_backup(cookie, &note);
}

static int on_recovery(struct fib_owner *owner)
{
	return recovery_begin(core_of(owner));
}

static void on_swept(struct fib_owner *owner)
{
	on_changed(owner);
	recovery_end(core_of(owner), true);
}

static const struct fib_owner_ops owner_ops = {
	.changed = on_changed,
	.bfd_changes = on_bfd_change,
	.label_lost = on_label_lost,
	.save_labels = on_save_labels,
	.recognises = recognises,
	.recovery_begins = on_recovery,
	.swept = on_swept,
};

struct fib_settings core_fib_settings(const struct settings *settings)
{
	return (struct fib_settings){
		.first_label = settings->first_label,
		.last_label = settings->last_label,
		/* Longer than a neighbour's state can outlive ours. */
		.hold_down = state_lifetime(settings->refresh_interval),
		.recovery_time = settings->recovery_time,
	};
}

static void use_settings(struct core *core, const struct settings *settings)
{
	const struct speaker_settings on_links = {
		.router_ipv4 = settings->router_ipv4,
		.router_ipv6 = settings->router_ipv6,
		.refresh_interval = settings->refresh_interval,
		.restart_time = settings->restart_time,
		.interfaces = settings->interfaces,
		.n_interfaces = settings->n_interfaces,
	};

	core->settings = settings;
	speaker_configure(core->speaker, &on_links);
}

/* Other routers may still hold our old LSPs and sub-groups, and know our backups. */
static void choose_first_ids(struct core *core)
{
	struct random random = random_from(core->env.seed + 1);

	core->last_lsp_id = random_below(&random, UINT16_MAX);
	core->last_backup_tunnel_id = random_below(&random, UINT16_MAX);
	core->last_sub_group = core->last_backup_tunnel_id;
	core->tokens = random;
}

struct core *core_new(const struct core_env *env,
		      const struct settings *settings)
{
	struct core *core = zalloc(sizeof(*core));
	char why[REASON_SIZE];

	if (!core)
		return NULL;
	core->env = *env;
	core->fib = env->fib;
	core->tasks = fib_tasks(env->fib);
	core->started_at = core->tasks->now;
	TAILQ_INIT(&core->waiting_tunnels);
	task_init(&core->save_task, core->tasks, state_save_run, core);
	choose_first_ids(core);
	fib_join(env->fib, &core->owner, &owner_ops);
	core->speaker = speaker_new(&(struct speaker_env){
		.network = env->network,
		.network_arg = env->network_arg,
		.owner = &core->owner,
		.logger = env->logger,
		.first_sequence = env->first_sequence,
		.seed = env->seed,
	});
	if (core->speaker)
		use_settings(core, settings);
	if (!core->speaker || !tunnels_prepare(core, settings, why)) {
		fib_leave(&core->owner);
		free(core->speaker);
		free(core);
		return NULL;
	}
	tunnels_apply_settings(core);
	oob_mappings_changed(core);
	return core;
}

static bool wind_down_tunnel(struct core *core)
{
	struct tunnel *tunnel = tunnel_from(core, &core->stop_at.session);

	while (tunnel && (tunnel->backup || tunnel->head))
		tunnel = RB_NEXT(tunnel_tree, NULL, tunnel);
	if (tunnel) {
		core->stop_at.session = tunnel->session;
		tunnel_delete(core, tunnel);
	}
	return tunnel;
}

static bool wind_down_lsp(struct core *core)
{
	struct lsp *lsp = lsp_from(core, &core->stop_at);

	while (lsp && (lsp->ingress || lsp->sub_lsp))
		lsp = RB_NEXT(lsp_tree, NULL, lsp);
	if (lsp) {
		core->stop_at = lsp->key;
		lsp_delete(core, lsp, true);
	}
	return lsp;
}

/* Leaves trees and backups, whose parts depend on each other, to core_shutdown(). */
bool core_wind_down(struct core *core, usec_t now)
{
	tasks_advance(core->tasks, now);
	core->stopping = MAX(core->stopping, STOPPING_LSPS);
	for (int i = 0; i < TEARS_AT_ONCE; i++) {
		if (core->stopping == STOPPING_TUNNELS) {
			if (!wind_down_tunnel(core))
				return false;
		} else if (!wind_down_lsp(core)) {
			core->stopping = STOPPING_TUNNELS;
			core->stop_at = (struct lsp_key){};
		}
	}
	return true;
}

/* Each kind of object goes before those that it refers to. */
void core_shutdown(struct core *core, usec_t now)
{
	struct tunnel *tunnel, *next_tunnel;
	struct lsp *lsp, *next_lsp;

	tasks_advance(core->tasks, now);
	RB_FOREACH_SAFE(lsp, lsp_tree, &core->lsps, next_lsp)
		if (!lsp->ingress)
			lsp_delete(core, lsp, true);
	RB_FOREACH_SAFE(tunnel, tunnel_tree, &core->tunnels, next_tunnel)
		if (!tunnel->backup)
			tunnel_delete(core, tunnel);
	RB_FOREACH_SAFE(tunnel, tunnel_tree, &core->tunnels, next_tunnel)
		tunnel_delete(core, tunnel);
	sub_groups_free(core);
	recovery_end(core, true);
	neighbors_free(core->speaker);
	peers_free(core->speaker);
}

void core_free(struct core *core)
{
	if (!core)
		return;
	recovery_end(core, false);
	/* A shutdown that nobody hears of. */
	speaker_silence(core->speaker);
	core->owner.is_silent = true;
	core_shutdown(core, core->tasks->now);
	interfaces_free(core->speaker);
	oob_mappings_free(core);
	task_cancel(&core->save_task);
	fib_leave(&core->owner);
	free(core->speaker);
	free(core->shared);
	free(core);
}

static bool keeps_router_id(const struct addr *old, const struct addr *new,
			    char why[REASON_SIZE])
{
	if (!addr_is_set(old) || addr_equal(old, new))
		return true;
	snprintf(why, REASON_SIZE,
		 "changing or removing router-id %s needs a restart",
		 addr_str(old));
	return false;
}

bool core_prepare(struct core *core, const struct settings *settings,
		  char why[REASON_SIZE])
{
	return keeps_router_id(&core->settings->router_ipv4,
			       &settings->router_ipv4, why) &&
	       keeps_router_id(&core->settings->router_ipv6,
			       &settings->router_ipv6, why) &&
	       tunnels_prepare(core, settings, why);
}

void core_configure(struct core *core, usec_t now,
		    const struct settings *settings)
{
	tasks_advance(core->tasks, now);
	use_settings(core, settings);
	interfaces_apply_settings(core->speaker);
	tunnels_apply_settings(core);
	shared_forget_unused(core);
	shared_review_own(core);
	peers_apply_settings(core->speaker);
	neighbors_wake(core->speaker);
	oob_mappings_changed(core);
}

void core_set_ted(struct core *core, const struct ted *ted)
{
	core->ted = ted;
	core->ted_version++;
	shared_review_own(core);
	tunnels_reconsider(core);
	lsps_wake(core);
}

void core_run(struct core *core, usec_t now)
{
	if (tasks_run(core->tasks, now))
		hello_send_overdue(core->speaker);
	debug_neighbor(core);
}

usec_t core_deadline(const struct core *core)
{
	return tasks_deadline(core->tasks);
}

static void interfaces_changed(struct core *core)
{
	neighbors_wake(core->speaker);
	lsps_wake(core);
	tunnels_reconsider(core);
}

int core_set_interface(struct core *core, const struct interface_state *state)
{
	int result = interface_set(core->speaker, state);

	if (result <= 0)
		return result;
	for (size_t i = 0; i < state->n_addresses; i++)
		shared_review_address(core, &state->addresses[i].addr);
	interfaces_changed(core);
	return 0;
}

void core_remove_interface(struct core *core, int ifindex)
{
	struct interface *interface = find_interface(core->speaker, ifindex);
	struct lsp *lsp;

	if (!interface)
		return;
	/* The same index may come back, with nothing booked. */
	RB_FOREACH(lsp, lsp_tree, &core->lsps)
		if (lsp->booking.ifindex == ifindex)
			admission_release(core, lsp);
	interface_free(interface);
	interfaces_changed(core);
}

void core_devices_changed(struct core *core)
{
	struct tunnel *tunnel;

	RB_FOREACH(tunnel, tunnel_tree, &core->tunnels) {
		if (!tunnel->settings->n_devices)
			continue;
		tunnel_unbind_stale(core, tunnel);
		task_wake(&tunnel->task);
	}
}

void core_set_uses(struct core *core, const uint8_t uses[LABEL_MAX + 1])
{
	struct tunnel *tunnel;

	RB_FOREACH(tunnel, tunnel_tree, &core->tunnels) {
		uint8_t now = uses[tunnel->entry.label];

		if ((now ^ tunnel->uses) & USE_PLAIN_IP)
			task_wake(&tunnel->task);
		tunnel->uses = now;
	}
}

void core_bfd_claims_known(struct core *core)
{
	neighbors_wake(core->speaker);
}

static void tunnels_wake(struct core *core)
{
	struct tunnel *tunnel;

	RB_FOREACH(tunnel, tunnel_tree, &core->tunnels)
		task_wake(&tunnel->task);
}

/* Backups first, since entries refer to their next hops. */
void core_rewrite(struct core *core)
{
	tunnels_wake(core);
	lsps_wake(core);
}

void core_set_ldp(struct core *core, bool runs)
{
	if (runs == core->has_ldp)
		return;
	core->has_ldp = runs;
	tunnels_wake(core);
}

void core_drain(struct core *core, bool drains)
{
	struct lsp *lsp;

	core->is_draining = drains;
	/* An ingress that had no other route is asked again. */
	RB_FOREACH(lsp, lsp_tree, &core->lsps)
		lsp->is_asked_to_leave = false;
	lsps_wake(core);
}

bool core_is_draining(const struct core *core)
{
	return core->is_draining;
}
