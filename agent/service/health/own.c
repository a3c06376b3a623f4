// SPDX-License-Identifier: GPL-2.0-or-later
/* Whether a primary egress can deliver its own services, and what their sites are. */
#include <stdlib.h>

#include "base/alloc.h"
#include "service/health/health.h"

/* A service that leads to a VRF. */
struct own_service {
	RB_ENTRY(own_service) node;
	char name[SERVICE_NAME_SIZE];
	int ifindex;
	uint64_t sites_version;
	uint64_t serial; /* a new one whenever its sites change */
	bool is_found; /* in this review */
};

static int service_cmp(const struct own_service *a, const struct own_service *b)
{
	return strcmp(a->name, b->name);
}

STATIC_TREE(own_services, own_service, node, service_cmp)

static void list_sites(struct review *review, const char *name,
		       const struct vrf *vrf)
{
	struct own_service key = {}, *service;

	snprintf(key.name, sizeof(key.name), "%s", name);
	service = RB_FIND(own_services, &review->own_services, &key);
	if (!service) {
		service = duplicate(&key, sizeof(key));
		if (!service) {
			note_fault(&review->findings.sites, OUT_OF_MEMORY);
			return;
		}
		RB_INSERT(own_services, &review->own_services, service);
	}
	if (service->is_found)
		return;
	service->is_found = true;
	service->ifindex = vrf->all.ifindex;
	if (service->sites_version != vrf->sites_version)
		service->serial = ++review->last_serial;
	service->sites_version = vrf->sites_version;
}

/* A VRF with no site at all may be waiting for its first customer. */
static void examine_sites(struct services *services,
			  const struct export_use *use)
{
	struct service_findings *findings = &services->review->findings;
	const struct vrf *vrf = vrf_want(services, use->link, &findings->sites);

	if (!vrf)
		return;
	list_sites(services->review, use->service, vrf);
	for (int class = SITES_IPV4; class <= SITES_IPV6; class ++) {
		findings->has_sites[class] |= vrf->n_known[class] &&
					      !use->is_lsp;
		if (vrf->n_known[class] && !vrf->n_live[class])
			note_fault(&findings->sites,
				   "service %s reaches none of its IPv%d sites: their links are down, or their routers do not answer",
				   use->service, class == SITES_IPV6 ? 6 : 4);
	}
	if (vrf->n_known[SITES_CONNECTED] && !vrf->n_sites)
		note_fault(&findings->sites, "all links of service %s are down",
			   use->service);
}

static void examine_unnamed(struct services *services,
			    const struct export_use *use)
{
	const struct link_id *vrf = link_by(index, services, use->link->vrf);

	if (vrf && !service_is_exempt(&services->settings, vrf->name))
		note_fault(&services->review->findings.sites,
			   "label %u leads straight to %s in VRF %s, and is not mirrored; name it with export-service",
			   use->label, use->link->name, vrf->name);
}

static void examine(struct services *services, const struct export_use *use)
{
	struct service_findings *findings = &services->review->findings;
	const struct link_id *link = use->link;

	if (!use->service) {
		examine_unnamed(services, use);
		return;
	}
	if (!use->is_lsp) {
		findings->digest += label_digest(use->label);
		findings->has_kernel_labels |= !!link;
	}
	if (!link)
		note_fault(&findings->sites,
			   "the kernel's MPLS table lacks label %u of service %s",
			   use->label, use->service);
	else if (link->is_down)
		note_fault(&findings->sites,
			   "%s, which service %s leads to, is down", link->name,
			   use->service);
	/* A PE that nobody protects has no reason to question its customers. */
	else if (!services_is_exporting(services))
		return;
	else if (link->kind == LINK_VRF)
		examine_sites(services, use);
	else if (addr_is_set(&use->via) &&
		 !services->env.contexts
			  ->neighbor_answers(services->env.contexts_arg,
					     link->ifindex, &use->via))
		note_fault(&findings->sites,
			   "%s, which service %s leads to, does not answer",
			   addr_str(&use->via), use->service);
}

/* bgpd advertises a label whether or not the kernel has taken it. */
static void examine_pins(struct services *services)
{
	const struct permanence *permanence = &services->permanence;

	for (size_t i = 0; i < permanence->n_pins; i++) {
		const struct label_pin *pin = &permanence->pins[i];

		if (pin->vrf[0] && link_by(name, services, pin->vrf) &&
		    !service_kernel_has_label(services, pin->label) &&
		    !service_is_exempt(&services->settings, pin->vrf))
			note_fault(&services->review->findings.sites,
				   "the kernel's MPLS table lacks label %u, which bgpd gives to VRF %s; see that FRR runs, and that net.mpls.platform_labels is higher",
				   pin->label, pin->vrf);
	}
}

size_t own_review(struct services *services)
{
	examine_pins(services);
	trees_review_own(services);
	return exports_for_each_use(services, examine);
}

void own_sweep(struct services *services, bool all)
{
	struct review *review = services->review;
	struct own_service *service, *next;

	RB_FOREACH_SAFE(service, own_services, &review->own_services, next) {
		if (service->is_found && !all) {
			service->is_found = false;
			continue;
		}
		RB_REMOVE(own_services, &review->own_services, service);
		free(service);
	}
}

/* A list that changes while it is sent has a new serial, and so starts again. */
bool own_next_sites(struct services *services, struct sites_cursor *cursor,
		    struct mirror_message *message)
{
	struct review *review = services->review;
	struct own_service *service, *first = NULL;
	const struct vrf *vrf;

	if (cursor->sent == review->last_serial)
		return false;
	RB_FOREACH(service, own_services, &review->own_services)
		if (service->serial > cursor->sent &&
		    (!first || service->serial < first->serial))
			first = service;
	if (!first) {
		cursor->sent = review->last_serial;
		return false;
	}
	vrf = vrf_find(services, first->ifindex);
	if (cursor->sending != first->serial) {
		cursor->sending = first->serial;
		cursor->offset = 0;
		message->flags = LIST_FIRST_PART;
	}
	message->type = MIRROR_SITES;
	memcpy(message->binding.service, first->name, SERVICE_NAME_SIZE);
	while (cursor->offset < vrf->n_sites &&
	       message->n_sites < MIRROR_MAX_SITES)
		message->sites[message->n_sites++] =
			vrf->sites[cursor->offset++];
	if (cursor->offset >= vrf->n_sites) {
		message->flags |= LIST_LAST_PART;
		cursor->sent = first->serial;
	}
	return true;
}

bool services_use_kernel_labels(const struct services *services)
{
	return services->review->findings.has_kernel_labels;
}
