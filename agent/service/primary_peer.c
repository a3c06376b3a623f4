// SPDX-License-Identifier: GPL-2.0-or-later
/* A primary egress on its backup egress: its life, its services, its health. */
#include <stdlib.h>

#include "service/primary_peer.h"

#define RETRY_INTERVAL (1 * SEC)

/* With no services, whatever is left in the tables is dropped. */
static const struct primary_egress_settings no_settings = { .mode = MIRROR_OFF };

/* It has no stream, and so only a name. */
static const struct mirror_role tunnel_root_role = { .name = "tunnel root" };

struct primary_peer *primary_peer_create(struct mirror *mirror,
					 const struct addr *address,
					 bool is_root)
{
	struct primary_peer *primary = calloc(1, sizeof(*primary));

	if (!primary)
		return NULL;
	mirror_peer_init(&primary->peer, mirror,
			 is_root ? &tunnel_root_role : &primary_peer_role,
			 address);
	primary->is_root = is_root;
	primary->settings = &no_settings;
	primary->removed = true;
	primary->retry_at = NEVER;
	TAILQ_INIT(&primary->queued_tables);
	TAILQ_INIT(&primary->failed_tables);
	TAILQ_INIT(&primary->queued_labels);
	TAILQ_INIT(&primary->failed_labels);
	STAILQ_INIT(&primary->conflicts);
	if (is_root)
		TAILQ_INSERT_HEAD(&mirror->primaries, primary, node);
	else
		TAILQ_INSERT_TAIL(&mirror->primaries, primary, node);
	return primary;
}

void primary_peer_destroy(struct primary_peer *primary)
{
	context_labels_destroy(primary);
	context_tables_destroy(primary);
	TAILQ_REMOVE(&primary->peer.mirror->primaries, primary, node);
	free(primary->refused);
	free(primary);
}

static const char *
reason_to_disconnect(const struct primary_egress_settings *old,
		     const struct primary_egress_settings *new)
{
	if (new->mode != MIRROR_STREAM)
		return "the backup egress no longer takes these labels";
	if (!mirror_auth_equal(&old->auth, &new->auth))
		return "the authentication settings changed";
	if (!addr_equal(&old->other_address, &new->other_address) ||
	    !addr_equal(&old->source, &new->source))
		return "the primary egress's addresses changed";
	return NULL;
}

void primary_peer_configure(struct primary_peer *primary,
			    const struct primary_egress_settings *settings)
{
	const struct primary_egress_settings *old = primary->settings;
	const char *reason;

	primary->removed = !settings;
	primary->settings = settings ? settings : &no_settings;
	reason = reason_to_disconnect(old, primary->settings);
	if (reason)
		mirror_peer_disconnect(&primary->peer, reason);
	if (old->mode != primary->settings->mode || !settings) {
		primary->complete = false;
		primary->whole = false;
	}
	if (primary->settings->mode != MIRROR_STREAM) {
		primary_peer_forget_refusals(primary);
		/* In band, inherited labels wait for the next copy. */
		if (!primary->unheard || primary->settings->mode == MIRROR_OFF)
			context_labels_sweep(primary);
	}
	if (primary->is_root)
		primary->fingerprint =
			tunnel_root_fingerprint(primary->settings);
	primary->referred_to |= primary->is_root && settings;
	primary->in_band.due = true;
	primary->remap = true;
}

static struct primary_peer *find(const struct mirror *mirror,
				 const struct addr *address, bool is_root)
{
	struct primary_peer *primary;

	if (!addr_is_set(address))
		return NULL;
	TAILQ_FOREACH(primary, &mirror->primaries, node)
		if (primary->is_root == is_root &&
		    (addr_equal(&primary->settings->address, address) ||
		     addr_equal(&primary->settings->other_address, address)))
			return primary;
	return NULL;
}

struct primary_peer *primary_peer_find(const struct mirror *mirror,
				       const struct addr *address)
{
	return find(mirror, address, false);
}

struct primary_peer *tunnel_root_find(const struct mirror *mirror,
				      const struct addr *address)
{
	return find(mirror, address, true);
}

struct primary_peer *primary_peer_by_source(const struct mirror *mirror,
					    const struct addr *source)
{
	struct primary_peer *primary = primary_peer_find(mirror, source);

	if (!primary && addr_is_set(source))
		TAILQ_FOREACH(primary, &mirror->primaries, node)
			if (addr_equal(&primary->settings->source, source))
				break;
	return primary && primary->settings->mode == MIRROR_STREAM ? primary :
								     NULL;
}

static struct context_target resolve_root(const struct mirror *mirror,
					  const struct addr *address)
{
	const struct primary_peer *root = tunnel_root_find(mirror, address);

	if (!root || !root->table->in_kernel)
		return (struct context_target){ .action = CONTEXT_DROP };
	return (struct context_target){ .action = CONTEXT_TABLE,
					.context = root->table->id };
}

struct context_target primary_peer_resolve(const struct primary_peer *primary,
					   const struct meaning *meaning)
{
	const struct context_target drop = { .action = CONTEXT_DROP };
	struct context_target target = { .action = CONTEXT_DELIVER,
					 .payload = meaning->payload };
	const struct service_settings *service;
	const struct mirror_link *link;

	if (meaning->kind == MEANING_POP)
		return (struct context_target){ .action = CONTEXT_POP };
	service = mirror_configured_service(primary->settings, meaning->service);
	if (!service)
		return drop;
	if (service->kind == SERVICE_MAIN)
		return target;
	if (service->kind == SERVICE_UPSTREAM_LABELS)
		return resolve_root(primary->peer.mirror, &service->root);
	link = mirror_link_by_name(primary->peer.mirror, service->device);
	if (!link || (service->kind == SERVICE_VRF && link->kind != LINK_VRF) ||
	    (service->kind == SERVICE_DEVICE && link->kind != LINK_LSP))
		return drop;
	target.ifindex = link->ifindex;
	if (service->kind == SERVICE_NEIGHBOR) {
		target.action = CONTEXT_NEIGHBOR;
		target.neighbor = service->neighbor;
	}
	return target;
}

bool primary_peer_root_differs(const struct primary_peer *primary,
			       const struct meaning *meaning,
			       const struct session *tree, uint64_t root_labels)
{
	const struct service_settings *service =
		mirror_configured_service(primary->settings, meaning->service);
	const struct primary_peer *root;

	if (!service || service->kind != SERVICE_UPSTREAM_LABELS)
		return false;
	root = tunnel_root_find(primary->peer.mirror, &service->root);
	if (root_labels)
		return !root || root->fingerprint != root_labels;
	return tree && tree->is_p2mp && !addr_is_zero(&tree->extended_id) &&
	       !addr_equal(&tree->extended_id, &service->root);
}

void primary_peers_link_changed(struct mirror *mirror, const char *name)
{
	struct primary_peer *primary;

	TAILQ_FOREACH(primary, &mirror->primaries, node) {
		const struct primary_egress_settings *settings =
			primary->settings;

		for (size_t i = 0; i < settings->n_services && !primary->remap;
		     i++)
			primary->remap = !strcmp(settings->services[i].device,
						 name);
		mirror->work_due |= primary->remap;
	}
}

void primary_peers_remap(struct mirror *mirror)
{
	struct primary_peer *primary;

	TAILQ_FOREACH(primary, &mirror->primaries, node)
		primary->remap |= !primary->is_root;
	mirror->work_due = true;
}

void primary_peer_write_failed(struct primary_peer *primary, int err)
{
	primary->write_error = err;
	primary->retry_at = MIN(primary->retry_at,
				primary->peer.mirror->now + RETRY_INTERVAL);
}

enum mirror_trouble primary_peer_health(const struct primary_peer *primary,
					struct mirror_health *health)
{
	const struct mirror_peer *peer = &primary->peer;
	struct context_target fallback;
	enum mirror_trouble trouble;
	char name[REASON_SIZE];
	const char *service;

	snprintf(name, sizeof(name), "%s %s", peer->role->name,
		 addr_str(&peer->address));
	if (primary->counts.failed)
		return mirror_health_set(health, TROUBLE_FAILED,
					 "the kernel refused the context table of %s: %s",
					 name, strerror(-primary->write_error));
	if (!primary->whole)
		return mirror_health_set(health, TROUBLE_INCOMPLETE,
					 "the labels of %s have not arrived%s%s",
					 name, peer->last_error[0] ? ": " : "",
					 peer->last_error);
	if (primary->n_unpinned)
		return mirror_health_set(health, TROUBLE_UNPINNED,
					 "%s has not pinned %u of its labels, which this router therefore drops",
					 name, primary->n_unpinned);
	trouble = in_band_import_health(primary, name, health);
	if (trouble == TROUBLE_NONE)
		trouble = mirror_table_health(health, "this router", name,
					      &primary->counts,
					      primary->unmapped_service);
	if (trouble != TROUBLE_NONE)
		return trouble;
	service = context_table_default(primary->table, &fallback);
	if (*service && fallback.action == CONTEXT_DROP)
		return mirror_health_set(health, TROUBLE_UNMAPPED,
					 "the device of default service \"%s\" for %s is missing",
					 service, name);
	return TROUBLE_NONE;
}

static bool kernel_is_current(const struct primary_peer *primary)
{
	return !primary->scan.running && !primary->counts.failed &&
	       TAILQ_EMPTY(&primary->queued_tables) &&
	       TAILQ_EMPTY(&primary->queued_labels);
}

static void run(struct primary_peer *primary)
{
	struct mirror *mirror = primary->peer.mirror;
	bool retry = mirror->now >= primary->retry_at;
	struct mirror_health health;

	mirror_peer_run(&primary->peer);
	if (retry)
		primary->retry_at = NEVER;
	in_band_import_run(primary, retry);
	if (primary->remap) {
		primary->remap = false;
		context_tables_update(primary);
		label_scan_start(&primary->scan);
	}
	context_tables_write(primary, retry);
	context_labels_run(primary, retry);
	if (primary->removed)
		return;

	if (kernel_is_current(primary) && !primary->whole &&
	    (primary->complete || primary->settings->mode == MIRROR_OFF)) {
		primary->whole = true;
		mirror->changed = true;
		/* Its cookie says so. */
		context_table_update(primary->table);
		context_tables_write(primary, false);
	}
	if (kernel_is_current(primary))
		primary->acknowledged = primary->marked;
	primary_peer_ask_again(primary);
	in_band_import_ask_again(primary);
	/* Work in progress says nothing yet about whether a retry has helped. */
	if (primary->peer.trouble != TROUBLE_FAILED ||
	    kernel_is_current(primary))
		mirror_peer_set_health(&primary->peer,
				       primary_peer_health(primary, &health),
				       &health);
}

/* The kernel refuses to remove a table to which another one still leads. */
static void release_removed_roots(struct mirror *mirror)
{
	struct primary_peer *primary;

	TAILQ_FOREACH(primary, &mirror->primaries, node)
		if (!primary->is_root && !kernel_is_current(primary))
			return;
	TAILQ_FOREACH(primary, &mirror->primaries, node) {
		if (!primary->removed || !primary->referred_to)
			continue;
		primary->referred_to = false;
		context_tables_update(primary);
	}
}

void primary_peers_run(struct mirror *mirror)
{
	struct primary_peer *primary, *next;

	TAILQ_FOREACH(primary, &mirror->primaries, node)
		run(primary);
	release_removed_roots(mirror);
	TAILQ_FOREACH_SAFE(primary, &mirror->primaries, node, next)
		if (!primary->table && RB_EMPTY(&primary->backup_lsps))
			primary_peer_destroy(primary);
}

usec_t primary_peers_deadline(const struct mirror *mirror)
{
	const struct primary_peer *primary;
	usec_t deadline = NEVER;

	TAILQ_FOREACH(primary, &mirror->primaries, node) {
		usec_t stream = mirror_peer_deadline(&primary->peer);
		usec_t labels = context_labels_deadline(primary);

		deadline = MIN(MIN(deadline, primary->retry_at),
			       MIN(stream, labels));
	}
	return deadline;
}
