// SPDX-License-Identifier: GPL-2.0-or-later
#include "rsvp/lsp/lsp.h"

#include <netinet/ip.h>

static uint64_t fingerprint_of(const struct reservation *resv)
{
	const struct reserved_flow *flow = &resv->flow;
	uint64_t hash = (uint64_t)resv->style << 32 | flow->label;

	hash = fingerprint(hash, &flow->flowspec, sizeof(flow->flowspec));
	hash = fingerprint(hash, flow->rro.data, flow->rro.len);
	hash = fingerprint(hash, flow->sero_object.data, flow->sero_object.len);
	hash = fingerprint(hash, flow->attributes_object.data,
			   flow->attributes_object.len);
	return fingerprint(hash, resv->passed_on.data, resv->passed_on.len);
}

static struct span move_to(struct writer *storage, struct span span)
{
	struct span moved = { span.len ? storage->data + storage->len : NULL,
			      span.len };

	put_span(storage, span);
	return moved;
}

bool reservation_store(struct reservation **slot,
		       const struct reservation *model)
{
	uint64_t wanted = fingerprint_of(model);
	struct writer storage = {
		.size = model->flow.rro.len + model->flow.sero_object.len +
			model->flow.attributes_object.len + model->passed_on.len,
	};
	struct reservation *copy;

	if (*slot && (*slot)->fingerprint == wanted)
		return true;
	copy = zalloc(sizeof(*copy) + storage.size);
	if (!copy)
		return false;
	storage.data = (uint8_t *)(copy + 1);
	*copy = *model;
	copy->flow.rro = move_to(&storage, model->flow.rro);
	copy->flow.sero_object = move_to(&storage, model->flow.sero_object);
	copy->flow.attributes_object = move_to(&storage,
					       model->flow.attributes_object);
	copy->passed_on = move_to(&storage, model->passed_on);
	copy->fingerprint = wanted;
	free(*slot);
	*slot = copy;
	return true;
}

void reservation_clear(struct reservation **slot)
{
	free(*slot);
	*slot = NULL;
}

bool reservation_sero(const struct reservation *resv, struct sero *sero)
{
	struct span object = resv->flow.sero_object;

	return object.len &&
	       sero_parse(span_after(object, RSVP_OBJECT_HEADER_SIZE), sero) ==
		       SERO_EGRESS;
}

uint32_t reservation_attributes(const struct reservation *resv)
{
	struct span object = resv->flow.attributes_object;
	struct rro_hop egress;
	uint32_t flags = 0;

	if (object.len)
		read_lsp_attributes(span_after(object, RSVP_OBJECT_HEADER_SIZE),
				    &flags);
	rro_count_hops(resv->flow.rro, &egress);
	return flags | egress.attributes;
}

/* Some routers report a packet size that is no MTU at all, such as 0 or 500. */
uint32_t reservation_mtu(const struct reservation *resv)
{
	uint32_t mtu = resv->flow.flowspec.max_packet;

	return mtu >= IP_MSS && mtu < UINT16_MAX ? mtu : UINT32_MAX;
}
