// SPDX-License-Identifier: GPL-2.0-or-later
/* The life of the core as a whole. */
#include <errno.h>
#include <stdarg.h>
#include <stdio.h>

#include "fib/group.h"
#include "rsvp/ingress/tunnel.h"
#include "rsvp/lsp/egress.h"
#include "rsvp/neighbor/interface.h"
#include "rsvp/p2mp/sub_group.h"
#include "rsvp/p2mp/tree.h"
#include "rsvp/protect/shared.h"
#include "rsvp/restart/recovery.h"
#include "rsvp/restart/saved_state.h"

#define PEER_LOG_WINDOW (10 * SEC)
#define PEER_LOG_LINES 20

void core_log_peer(struct core *core, const char *fmt, ...)
{
	char text[2 * REASON_SIZE];
	va_list args;

	if (core->now >= core->peer_log_window) {
		core->peer_log_window = core->now + PEER_LOG_WINDOW;
		core->peer_log_lines = 0;
	}
	if (core->peer_log_lines == PEER_LOG_LINES)
		return;
	va_start(args, fmt);
	vsnprintf(text, sizeof(text), fmt, args);
	va_end(args);
	core_log(core, LOG_WARNING, "%s%s", text,
		 ++core->peer_log_lines == PEER_LOG_LINES ?
			 " (leaving out further such lines for up to 10 s)" :
			 "");
}

bool dataplane_remove(struct core *core, enum dp_kind kind, uint32_t id)
{
	int err = dataplane_call(core, remove, kind, id);

	return !err || err == -ENOENT;
}

uint32_t core_new_id(struct core *core)
{
	if (!++core->last_id)
		core->last_id++;
	return core->last_id;
}

uint64_t core_random(struct core *core, uint64_t limit)
{
	return (uint64_t)(erand48(core->random_state) * (double)limit);
}

const struct addr *core_router_id(const struct core *core, int family)
{
	return family == AF_INET6 ? &core->settings->router_ipv6 :
				    &core->settings->router_ipv4;
}

struct core *core_new(const struct core_env *env,
		      const struct settings *settings, usec_t now)
{
	struct core *core = zalloc(sizeof(*core));
	char why[REASON_SIZE];
	uint64_t seed = fingerprint(0, &env->seed, sizeof(env->seed));

	if (!core)
		return NULL;
	core->env = *env;
	core->settings = settings;
	core->now = now;
	core->started_at = now;
	TAILQ_INIT(&core->waiting_tunnels);
	memcpy(core->random_state, &seed, sizeof(core->random_state));
	core->epoch = core_random(core, MESSAGE_ID_EPOCH_MASK);
	/* The egresses may still bind our old backup LSPs to their services. */
	core->last_backup_tunnel_id = core_random(core, UINT16_MAX);
	/* Other routers may still hold our old sub-groups. */
	core->last_sub_group = core->last_backup_tunnel_id;
	core->last_sequence = env->first_sequence;
	/* And our old LSPs. */
	core->last_lsp_id = core_random(core, UINT16_MAX);
	core->save_task.run = lasting_run;
	if (!tunnels_prepare(core, settings, why)) {
		free(core);
		return NULL;
	}
	tunnels_apply_settings(core);
	return core;
}

/* Each kind of object goes before those that it refers to. */
void core_shutdown(struct core *core, usec_t now)
{
	struct tunnel *tunnel, *next_tunnel;
	struct lsp *lsp, *next_lsp;

	core->now = MAX(core->now, now);
	RB_FOREACH_SAFE(lsp, lsp_tree, &core->lsps, next_lsp)
		if (!lsp->origin)
			lsp_delete(core, lsp, true);
	RB_FOREACH_SAFE(tunnel, tunnel_tree, &core->tunnels, next_tunnel)
		if (!tunnel->backup)
			tunnel_delete(core, tunnel);
	RB_FOREACH_SAFE(tunnel, tunnel_tree, &core->tunnels, next_tunnel)
		tunnel_delete(core, tunnel);
	batches_free(core);
	recovery_end(core, true);
	groups_free(core);
	neighbors_free(core);
	bfd_sessions_free(core);
	null_labels_uninstall(core);
	peers_free(core);
}

static void send_nothing(void *arg, const struct rsvp_packet *packet)
{
}

static int route_nowhere(void *arg, const struct addr *destination,
			 int *ifindex, struct addr *gateway)
{
	return -ENETUNREACH;
}

static int remove_nothing(void *arg, enum dp_kind kind, uint32_t id)
{
	return 0;
}

static int keep_route(void *arg, const struct prefix *prefix, uint32_t label)
{
	return 0;
}

static void keep_mirrored(void *arg, uint32_t id)
{
}

static int keep_entry(void *arg, const struct dp_entry *entry)
{
	return 0;
}

static int keep_path(void *arg, const struct dp_path *path)
{
	return 0;
}

static void keep_device(void *arg, const char *name)
{
}

static void keep_leaf(void *arg, const struct own_leaf *leaf)
{
}

void core_free(struct core *core)
{
	static const struct network_ops network = { send_nothing,
						    route_nowhere };
	static const struct dataplane_ops dataplane = {
		.set_path = keep_path,
		.set_entry = keep_entry,
		.remove = remove_nothing,
		.remove_route = keep_route,
		.unbind_device = keep_device,
	};
	static const struct mirror_ops mirror = {
		.withdraw = keep_mirrored,
		.put_context = keep_mirrored,
		.remove_leaf = keep_leaf,
	};

	if (!core)
		return;
	recovery_end(core, false);
	/* A shutdown that nobody hears of. */
	core->env.network = &network;
	core->env.dataplane = &dataplane;
	core->env.mirror = &mirror;
	core_shutdown(core, core->now);
	interfaces_free(core);
	oob_mappings_free(core);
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

void core_abandon(struct core *core, const struct settings *settings)
{
	tunnels_abandon(core, settings);
}

void core_configure(struct core *core, usec_t now,
		    const struct settings *settings)
{
	core->now = MAX(core->now, now);
	core->settings = settings;
	interfaces_apply_settings(core);
	tunnels_apply_settings(core);
	shared_forget_unused(core);
	shared_review_own(core);
	/* The label range may have moved. */
	core->n_saved_ahead = 0;
	peers_apply_settings(core);
	neighbors_wake(core);
	lsps_wake(core);
}

/* The module's entry would win, and take that route's packets elsewhere. */
void core_yield_label(struct core *core, uint32_t label)
{
	struct tunnel *tunnel;
	struct lsp *lsp;

	if (!label_is_used(core, label))
		return;
	core_log(core, LOG_WARNING,
		 "the kernel's MPLS table has label %u, so this agent gives it up; move label-range clear of that table",
		 label);
	/* First, while the leaves that share it can still withdraw it. */
	RB_FOREACH(lsp, lsp_tree, &core->lsps) {
		if (lsp_entry(lsp)->label != label)
			continue;
		if (lsp->egress)
			egress_give_up_label(core, lsp);
		entry_release(core, &lsp->entry);
		task_wake(core, &lsp->task);
	}
	RB_FOREACH(lsp, lsp_tree, &core->lsps)
		if (lsp_entry(lsp)->label == label)
			tree_change_label(core, lsp->member->tree);
	RB_FOREACH(tunnel, tunnel_tree, &core->tunnels) {
		if (tunnel->entry.label != label)
			continue;
		if (!label_is_configured(core, label))
			tunnel_release_label(core, tunnel);
		task_wake(core, &tunnel->task);
	}
}

void core_set_ted(struct core *core, const struct ted *ted)
{
	core->ted = ted;
	core->ted_version++;
	shared_review_own(core);
	tunnels_reconsider(core);
	lsps_wake(core);
}
