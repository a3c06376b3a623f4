// SPDX-License-Identifier: GPL-2.0-or-later
/* Brings the configured tunnels in line with new settings. */
#include <stdio.h>

#include "core/tunnel.h"

static bool tunnels_accept(struct core *core, const struct settings *settings,
			   char why[REASON_SIZE])
{
	for (size_t i = 0; i < settings->n_tunnels; i++) {
		const struct tunnel_settings *wanted = &settings->tunnels[i];
		struct session session = tunnel_session(settings, wanted);
		const struct tunnel *tunnel = tunnel_find(core, &session);
		uint32_t label = wanted->local_label;

		if (tunnel && tunnel->backup) {
			snprintf(why, REASON_SIZE,
				 "lsp \"%s\": a backup LSP is using tunnel-id %u; choose one below 32768",
				 wanted->name, wanted->tunnel_id);
			return false;
		}
		if (label != LABEL_NONE && label_is_used(core, label) &&
		    !label_is_configured(core, label) &&
		    !(tunnel && tunnel->entry.label == label)) {
			snprintf(why, REASON_SIZE,
				 "lsp \"%s\": another LSP is using local-label %u",
				 wanted->name, label);
			return false;
		}
	}
	return true;
}

/* Takes back the tunnels that point into settings which did not come to be. */
static void delete_new(struct core *core, const struct settings *settings)
{
	for (size_t i = 0; i < settings->n_tunnels; i++) {
		struct session session = tunnel_session(settings,
							&settings->tunnels[i]);
		struct tunnel *tunnel = tunnel_find(core, &session);

		if (tunnel && tunnel->settings == &settings->tunnels[i])
			tunnel_delete(core, tunnel);
	}
}

bool tunnels_prepare(struct core *core, const struct settings *settings,
		     char why[REASON_SIZE])
{
	if (!tunnels_accept(core, settings, why))
		return false;
	for (size_t i = 0; i < settings->n_tunnels; i++) {
		const struct tunnel_settings *wanted = &settings->tunnels[i];
		struct session session = tunnel_session(settings, wanted);

		if (tunnel_find(core, &session) ||
		    tunnel_create(core, settings, wanted, NULL))
			continue;
		delete_new(core, settings);
		snprintf(why, REASON_SIZE, OUT_OF_MEMORY);
		return false;
	}
	return true;
}

static void adopt(struct core *core, const struct tunnel_settings *settings)
{
	struct session session = tunnel_session(core->settings, settings);
	struct tunnel *tunnel = tunnel_find(core, &session);
	uint32_t held;

	tunnel->settings = settings;
	tunnel->is_configured = true;
	held = tunnel->entry.label;
	if (held != settings->local_label &&
	    (settings->local_label != LABEL_NONE ||
	     label_is_configured(core, held)))
		tunnel_release_label(core, tunnel);
}

void tunnels_apply_settings(struct core *core)
{
	struct tunnel *tunnel, *next;

	for (size_t i = 0; i < core->settings->n_tunnels; i++)
		adopt(core, &core->settings->tunnels[i]);
	RB_FOREACH_SAFE(tunnel, tunnel_tree, &core->tunnels, next)
		if (!tunnel->is_configured && !tunnel->backup)
			tunnel_delete(core, tunnel);
	/* Last, since a label may pass from one tunnel to another. */
	RB_FOREACH(tunnel, tunnel_tree, &core->tunnels) {
		tunnel->is_configured = false;
		if (tunnel->settings->local_label != LABEL_NONE)
			entry_claim(core, &tunnel->entry,
				    tunnel->settings->local_label);
	}
	tunnels_reconsider(core);
}
