// SPDX-License-Identifier: GPL-2.0-or-later
/* Finds a primary egress, and what its services come to on this router. */
#include "service/table/primary_peer.h"

#include <bsd/string.h>

#define RETRY_INTERVAL (1 * SEC)

static struct primary_peer *find(const struct services *services,
				 const struct addr *address, bool is_root)
{
	struct primary_peer *primary;

	if (!addr_is_set(address))
		return NULL;
	TAILQ_FOREACH(primary, &services->primaries, node)
		if (primary->is_root == is_root &&
		    (addr_equal(&primary->settings->address, address) ||
		     addr_equal(&primary->settings->other_address, address)))
			return primary;
	return NULL;
}

struct primary_peer *primary_peer_find(const struct services *services,
				       const struct addr *address)
{
	return find(services, address, false);
}

struct primary_peer *tunnel_root_find(const struct services *services,
				      const struct addr *address)
{
	return find(services, address, true);
}

struct primary_peer *primary_peer_by_source(const struct services *services,
					    const struct addr *source)
{
	struct primary_peer *primary = primary_peer_find(services, source);

	if (!primary && addr_is_set(source))
		TAILQ_FOREACH(primary, &services->primaries, node)
			if (addr_equal(&primary->settings->source, source))
				break;
	return primary && primary->settings->mode == MIRROR_STREAM ? primary :
								     NULL;
}

static struct context_target resolve_root(const struct services *services,
					  const struct addr *address)
{
	const struct primary_peer *root = tunnel_root_find(services, address);

	if (!root || !root->table->in_kernel)
		return (struct context_target){ .action = CONTEXT_DROP };
	return (struct context_target){ .action = CONTEXT_TABLE,
					.context = root->table->id };
}

bool primary_peer_service(const struct primary_peer *primary, const char *name,
			  struct service_settings *service)
{
	const struct service_settings *named =
		configured_service(primary->settings, name);

	*service = named ? *named :
			   (struct service_settings){ .kind = SERVICE_VRF };
	if (named)
		return true;
	return primary->settings->maps_all_vrfs && *name &&
	       strlcpy(service->device, name, IFNAMSIZ) < IFNAMSIZ;
}

struct context_target primary_peer_resolve(const struct primary_peer *primary,
					   const struct binding *binding)
{
	const struct context_target drop = { .action = CONTEXT_DROP };
	struct context_target target = { .action = CONTEXT_DELIVER,
					 .payload = binding->payload };
	struct service_settings service;
	const struct link_id *link;

	if (binding->kind == BINDING_POP)
		return (struct context_target){ .action = CONTEXT_POP };
	if (!primary_peer_service(primary, binding->service, &service))
		return drop;
	if (service.kind == SERVICE_MAIN)
		return target;
	if (service.kind == SERVICE_UPSTREAM_LABELS)
		return resolve_root(primary->peer.services, &service.root);
	link = link_by(name, primary->peer.services, service.device);
	if (!link || (service.kind == SERVICE_VRF && link->kind != LINK_VRF) ||
	    (service.kind == SERVICE_DEVICE && link->kind != LINK_LSP))
		return drop;
	target.ifindex = link->ifindex;
	target.link_serial = link->serial;
	if (service.kind == SERVICE_NEIGHBOR) {
		target.action = CONTEXT_NEIGHBOR;
		target.neighbor = service.neighbor;
	}
	return target;
}

bool primary_peer_disagrees(const struct primary_peer *primary,
			    const struct binding *binding,
			    const struct session *tree, uint64_t definition)
{
	const struct service_settings *service =
		configured_service(primary->settings, binding->service);
	const struct primary_peer *root;

	if (!service)
		return primary->settings->maps_all_vrfs && definition &&
		       definition != route_targets_of(primary->peer.services,
						      binding->service);
	if (service->kind != SERVICE_UPSTREAM_LABELS)
		return false;
	root = tunnel_root_find(primary->peer.services, &service->root);
	if (definition)
		return !root || root->fingerprint != definition;
	return tree && tree->is_p2mp && !addr_is_zero(&tree->extended_id) &&
	       !addr_equal(&tree->extended_id, &service->root);
}

void primary_peers_link_changed(struct services *services, const char *name)
{
	struct primary_peer *primary;

	TAILQ_FOREACH(primary, &services->primaries, node) {
		const struct primary_egress_settings *settings =
			primary->settings;

		primary->remap |= settings->maps_all_vrfs;
		for (size_t i = 0; i < settings->n_services && !primary->remap;
		     i++)
			primary->remap = !strcmp(settings->services[i].device,
						 name);
		services->work_due |= primary->remap;
	}
}

void primary_peers_remap(struct services *services)
{
	struct primary_peer *primary;

	TAILQ_FOREACH(primary, &services->primaries, node)
		primary->remap |= !primary->is_root;
	services->work_due = true;
}

void primary_peer_write_failed(struct primary_peer *primary, int err)
{
	primary->write_error = err;
	primary->retry_at = MIN(primary->retry_at,
				primary->peer.services->now + RETRY_INTERVAL);
}
