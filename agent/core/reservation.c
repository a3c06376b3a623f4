// SPDX-License-Identifier: GPL-2.0-or-later
#include "core/reservation.h"

static uint64_t fingerprint_of(const struct reservation *resv)
{
	const struct flow_descriptor *flow = &resv->flow;
	uint64_t hash = (uint64_t)resv->style << 32 | flow->label;

	hash = fingerprint(hash, &flow->flowspec, sizeof(flow->flowspec));
	hash = fingerprint(hash, flow->rro.data, flow->rro.len);
	hash = fingerprint(hash, flow->sero_object.data, flow->sero_object.len);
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
			model->passed_on.len,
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
