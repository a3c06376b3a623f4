// SPDX-License-Identifier: GPL-2.0-or-later
/* Brings the configured tunnels in line with new settings. */
#include <stdio.h>

#include "rsvp/ingress/tunnel.h"

/* Goes through every tunnel of some settings: a P2MP one, then its leaves. */
struct walk {
	const struct settings *router;
	size_t index;
	size_t leaf;
	const struct tunnel_settings *settings;
	struct session session;
};

#define for_each_setting(walk, router_) \
	for (struct walk walk = { .router = (router_) }; walk_on(&(walk));)

static bool walk_on(struct walk *walk)
{
	const struct settings *router = walk->router;
	const struct p2mp_settings *p2mp;

	if (walk->index < router->n_tunnels) {
		walk->settings = &router->tunnels[walk->index++];
		walk->session = tunnel_session(router, walk->settings);
		return true;
	}
	if (walk->index == router->n_tunnels + router->n_p2mp_tunnels)
		return false;
	p2mp = &router->p2mp_tunnels[walk->index - router->n_tunnels];
	walk->settings = &p2mp->leaves[walk->leaf ? walk->leaf - 1 : 0];
	walk->session = tunnel_session(router, walk->settings);
	walk->session.is_p2mp = true;
	walk->session.p2mp_id = p2mp->p2mp_id;
	if (!walk->leaf) {
		walk->settings = &p2mp->common;
		walk->session = session_of_tree(&walk->session);
	}
	if (walk->leaf++ == p2mp->n_leaves) {
		walk->leaf = 0;
		walk->index++;
	}
	return true;
}

static bool tunnels_accept(struct core *core, const struct settings *settings,
			   char why[REASON_SIZE])
{
	for_each_setting(walk, settings) {
		const struct tunnel_settings *wanted = walk.settings;
		const struct tunnel *tunnel = tunnel_find(core, &walk.session);
		uint32_t label = wanted->local_label;

		if (tunnel && tunnel->backup) {
			snprintf(why, REASON_SIZE,
				 "lsp \"%s\": a backup LSP is using tunnel-id %u; choose one below 32768",
				 wanted->name, wanted->tunnel_id);
			return false;
		}
		if (label != LABEL_NONE && label_is_used(core->fib, label) &&
		    !label_is_configured(core->fib, label) &&
		    !(tunnel && tunnel->entry.label == label)) {
			snprintf(why, REASON_SIZE,
				 "lsp \"%s\": another LSP is using local-label %u",
				 wanted->name, label);
			return false;
		}
	}
	return true;
}

void core_abandon(struct core *core, const struct settings *settings)
{
	for_each_setting(walk, settings) {
		struct tunnel *tunnel = tunnel_find(core, &walk.session);

		if (tunnel && tunnel->settings == walk.settings)
			tunnel_delete(core, tunnel);
	}
}

bool tunnels_prepare(struct core *core, const struct settings *settings,
		     char why[REASON_SIZE])
{
	if (!tunnels_accept(core, settings, why))
		return false;
	for_each_setting(walk, settings) {
		if (tunnel_find(core, &walk.session) ||
		    tunnel_create(core, &walk.session, walk.settings, NULL))
			continue;
		core_abandon(core, settings);
		snprintf(why, REASON_SIZE, OUT_OF_MEMORY);
		return false;
	}
	return true;
}

static void adopt(struct core *core, struct tunnel *tunnel,
		  const struct tunnel_settings *settings)
{
	uint32_t held = tunnel->entry.label;

	tunnel->settings = settings;
	tunnel->is_configured = true;
	/* Before any tunnel runs, since a device may pass from one to another. */
	tunnel_unbind_stale(core, tunnel);
	/* And so may the route to a shared address. */
	tunnel_review_hold(core, tunnel);
	if (held != settings->local_label &&
	    (settings->local_label != LABEL_NONE ||
	     label_is_configured(core->fib, held)))
		tunnel_release_label(core, tunnel);
}

void tunnels_apply_settings(struct core *core)
{
	struct tunnel *tunnel, *next;

	for_each_setting(walk, core->settings)
		adopt(core, tunnel_find(core, &walk.session), walk.settings);
	RB_FOREACH_SAFE(tunnel, tunnel_tree, &core->tunnels, next)
		if (!tunnel->is_configured && !tunnel->backup)
			tunnel_delete(core, tunnel);
	/* Last, since a label may pass from one tunnel to another. */
	RB_FOREACH(tunnel, tunnel_tree, &core->tunnels) {
		tunnel->is_configured = false;
		if (tunnel->settings->local_label != LABEL_NONE)
			entry_claim(&core->owner, &tunnel->entry,
				    tunnel->settings->local_label);
	}
	tunnels_reconsider(core);
}
