// SPDX-License-Identifier: GPL-2.0-or-later
/* The sections about the label mirror and its context tables. */
#include "base/clock.h"
#include "base/json.h"
#include "daemon/show/show.h"

int section_contexts(struct show *show, json_t **record)
{
	int result = show_dump(show, DUMP_TABLES, record);
	struct context_status context;
	uint32_t id;

	if (result <= 0)
		return result;
	id = json_integer_value(json_object_get(*record, "id"));
	if (!services_next_context(show->daemon->services, id - 1, &context) ||
	    context.id != id)
		context = (struct context_status){};
	return json_object_update_new(*record, record_context(&context)) ?
		       -ENOMEM :
		       1;
}

bool show_next_context_label(struct show *show, struct label_status *label)
{
	const struct services *services = show->daemon->services;
	struct show_position *at = &show->at;

	if (at->context.id &&
	    services_next_context_label(services, at->context.id, at->label,
					label)) {
		at->label = label->label;
		return true;
	}
	at->label = 0;
	label->label = 0;
	return services_next_context(services, at->context.id, &at->context);
}

int section_context_labels(struct show *show, json_t **record)
{
	struct label_status label;

	if (!show_next_context_label(show, &label))
		return 0;
	if (!label.label)
		return 1;
	return give(record, record_context_label(&show->at.context, &label,
						 clock_now()));
}

bool show_next_mirror_peer(struct show *show, struct peer_status *peer)
{
	struct show_position *at = &show->at;

	while (!services_next_peer(show->daemon->services, at->peer_role,
				   addr_is_set(&at->peer) ? &at->peer : NULL,
				   peer)) {
		if (at->peer_role == PEER_PRIMARY_EGRESS)
			return false;
		at->peer_role = PEER_PRIMARY_EGRESS;
		at->peer = (struct addr){};
	}
	at->peer = peer->address;
	return true;
}

int section_mirror_peers(struct show *show, json_t **record)
{
	struct peer_status peer;

	if (!show_next_mirror_peer(show, &peer))
		return 0;
	return give(record, record_peer(&peer, show->at.peer_role, clock_now()));
}

int section_exports(struct show *show, json_t **record)
{
	struct label_status label;

	if (!services_next_export(show->daemon->services, show->at.label,
				  &label))
		return 0;
	show->at.label = label.label;
	return give(record, record_export(&label));
}

static bool next_cover(struct show *show)
{
	return services_next_cover(show->daemon->services, &show->at.cover);
}

static json_t *record_service(const struct cover_status *cover, json_t *rest)
{
	return joined(json_pack("{soso}", "primary_egress",
				address(&cover->primary_egress), "service",
				text(cover->service)),
		      rest);
}

int section_covers(struct show *show, json_t **record)
{
	const struct cover_status *cover = &show->at.cover;

	if (!next_cover(show))
		return 0;
	if (show->name[0] && strcmp(show->name, cover->service))
		return 1;
	return give(record,
		    record_service(cover,
				   json_pack("{sosIsI}", "vrf",
					     text(cover->vrf), "prefixes",
					     (json_int_t)cover->prefixes,
					     "reached",
					     (json_int_t)cover->reached)));
}

int section_unreached(struct show *show, json_t **record)
{
	struct show_position *at = &show->at;
	struct prefix prefix;

	if (!strcmp(show->name, at->cover.service) &&
	    services_next_unreached(show->daemon->services, &at->cover,
				    &at->index, &prefix))
		return give(record,
			    record_service(&at->cover,
					   json_pack("{so}", "prefix",
						     text(prefix_str(&prefix)))));
	at->index = 0;
	return next_cover(show);
}
