// SPDX-License-Identifier: GPL-2.0-or-later
/* An egress's answer to "rsvpctl verify": where the module took a probe. */
#include <linux/mpls.h>

#include "oam/responder.h"

bool find_context(const struct inquest *inquest, struct context_status *context)
{
	uint32_t id = inquest->arrival->context;

	return id &&
	       services_next_context(inquest->services, id - 1, context) &&
	       context->id == id;
}

static enum outcome outcome_of(const struct echo_arrival *arrival)
{
	if (!arrival->is_dropped)
		return addr_is_set(&arrival->hops[0].gateway) ?
			       OUTCOME_NEIGHBOR :
			       OUTCOME_DELIVERED;
	switch (arrival->reason) {
	case MPLS_PROTECT_DROP_CONTEXT_MISS:
		return OUTCOME_NO_LABEL;
	case MPLS_PROTECT_DROP_NO_DEFAULT:
		return OUTCOME_NO_DEFAULT;
	case MPLS_PROTECT_DROP_PATH_DOWN:
		return OUTCOME_DEVICE_DOWN;
	default:
		return OUTCOME_DROPPED;
	}
}

/* What the mirror meant the module to do with the probe's last label. */
static struct context_target intention(const struct inquest *inquest,
				       const struct context_status *context,
				       struct delivery *delivery)
{
	size_t count = count_labels(inquest);
	uint32_t label = received_lse(inquest, count - 1) >> MPLS_LS_LABEL_SHIFT;
	struct label_status status;

	/* A lone label is the backup LSP's, unless the backup egress sent it. */
	if (count > 1 && label &&
	    services_next_context_label(inquest->services, context->id,
					label - 1, &status) &&
	    status.label == label) {
		if (!strcmp(status.state, "suppressed") &&
		    inquest->arrival->is_dropped)
			delivery->outcome = OUTCOME_IS_LEAF;
		if (status.service[0]) {
			memcpy(delivery->service, status.service,
			       SERVICE_NAME_SIZE);
			return status.target;
		}
	}
	memcpy(delivery->service, context->default_service, SERVICE_NAME_SIZE);
	return context->fallback;
}

static void describe(struct inquest *inquest,
		     const struct context_status *context)
{
	struct delivery *delivery = &inquest->reply.delivery;
	const struct echo_hop *hop = &inquest->arrival->hops[0];
	struct context_target intended;

	delivery->outcome = outcome_of(inquest->arrival);
	if (context && context->suppressed && inquest->arrival->is_dropped)
		delivery->outcome = OUTCOME_IS_LEAF;
	if (delivery->outcome == OUTCOME_NO_LABEL ||
	    delivery->outcome == OUTCOME_NO_DEFAULT)
		return;
	delivery->neighbor = hop->gateway;
	if (hop->ifindex && !if_indextoname(hop->ifindex, delivery->device))
		delivery->outcome = OUTCOME_DEVICE_DOWN;
	if (!context)
		return;
	intended = intention(inquest, context, delivery);
	delivery->is_unintended =
		delivery->outcome <= OUTCOME_NEIGHBOR &&
		(intended.action == CONTEXT_DROP ||
		 intended.ifindex != hop->ifindex ||
		 !addr_equal(&intended.neighbor, &hop->gateway));
}

/* Those of @context, or without one, those that this router gave out itself. */
static void list_services(struct inquest *inquest,
			  const struct context_status *context)
{
	struct label_status status = { .label = inquest->request.inquiry.after };
	struct echo *reply = &inquest->reply;

	reply->has_services = true;
	while (reply->n_services < ECHO_MAX_SERVICES &&
	       status.label < LABEL_MAX &&
	       (context ? services_next_context_label(inquest->services,
						      context->id, status.label,
						      &status) :
			  services_next_export(inquest->services, status.label,
					       &status))) {
		struct service_label *each = &reply->services[reply->n_services];

		/* The label of an LSP is probed with that LSP. */
		if (!status.service[0] || !strcmp(status.origin, "lsp"))
			continue;
		each->label = status.label;
		memcpy(each->service, status.service, sizeof(each->service));
		reply->n_services++;
	}
}

void answer_inquiry(struct inquest *inquest)
{
	struct context_status found;
	const struct context_status *context = find_context(inquest, &found) ?
						       &found :
						       NULL;

	if (inquest->request.inquiry.wants_services)
		list_services(inquest, context);
	else if (inquest->arrival->used)
		describe(inquest, context);
}
