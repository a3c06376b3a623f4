// SPDX-License-Identifier: GPL-2.0-or-later
#include "rsvp/wire/p2mp.h"

/* A draft's form of a SERO may be this much longer. */
#define DIALECT_GROWTH 4

struct joiner {
	const struct sub_lsp_list *list;
	bool is_path;
	size_t count;
	struct token_bucket flowspec;
	struct span kept_list; /* absent unless all have the same */
	struct span whole[P2MP_MAX_LEAVES];
	struct span sent[P2MP_MAX_LEAVES];
};

static uint8_t route_class(const struct joiner *joiner)
{
	return joiner->is_path ? CLASS_ERO : CLASS_RRO;
}

/* What follows a leaf's route. */
static bool is_about_leaf(const struct joiner *joiner,
			  const struct rsvp_object *object)
{
	struct sero sero;

	return is_egress_sero(object, &sero) ||
	       (!joiner->is_path && object->class == CLASS_LSP_ATTRIBUTES);
}

static void put_route(struct writer *writer, uint8_t class, uint8_t ctype,
		      struct span route)
{
	size_t start;

	if (!route.data)
		return;
	start = object_begin(writer, class, ctype);
	put_span(writer, route);
	object_end(writer, start);
}

static void compare_kept_list(struct joiner *joiner, struct span objects)
{
	struct span *all = &joiner->kept_list, own;

	if (!all->data)
		return;
	own = find_kept_list(objects);
	if (!own.data || own.len != all->len ||
	    memcmp(own.data, all->data, own.len) != 0)
		*all = (struct span){ 0 };
}

/* The list is sent in place of the requests, and counts among the common objects. */
static bool is_in_kept_list(const struct joiner *joiner,
			    const struct rsvp_object *object)
{
	struct sero sero;

	return joiner->kept_list.data && is_egress_sero(object, &sero) &&
	       sero.flags & EGRESS_LOCAL_PROTECTION;
}

/* Cuts the next leaf's route, and returns the size of its descriptor. */
static size_t measure_next(struct joiner *joiner)
{
	size_t index = joiner->count, size = 0;
	struct span rest = joiner->list->sub_lsps[index];
	struct token_bucket *all = &joiner->flowspec, own;
	struct rsvp_object object;

	joiner->whole[index] = (struct span){ 0 };
	compare_kept_list(joiner, rest);
	while (object_next(&rest, &object)) {
		if (object.class == route_class(joiner))
			joiner->whole[index] = object.body;
		else if (object.class == CLASS_S2L_SUB_LSP)
			size += object.whole.len;
		else if (is_about_leaf(joiner, &object) &&
			 !is_in_kept_list(joiner, &object))
			size += object.whole.len + DIALECT_GROWTH;
		if (object.class != CLASS_FLOWSPEC ||
		    !read_token_bucket(object.body, &own))
			continue;
		/* Together they need the highest rate, and have the least MTU. */
		if (index)
			own.max_packet = MIN(own.max_packet, all->max_packet);
		if (!index || own.rate > all->rate)
			*all = own;
		all->max_packet = own.max_packet;
	}
	joiner->sent[index] = leaf_route_compress(joiner->whole, joiner->sent,
						  index, !joiner->is_path);
	return size + RSVP_OBJECT_HEADER_SIZE + joiner->sent[index].len;
}

static void put_common(struct writer *writer, const struct joiner *joiner)
{
	const struct sub_lsp_list *list = joiner->list;
	struct span rest =
		list->sub_lsps[list->model < joiner->count ? list->model : 0];
	struct rsvp_object object;

	while (object_next(&rest, &object)) {
		if (object.class == route_class(joiner))
			put_route(writer, object.class, CTYPE_ONLY,
				  joiner->whole[0]);
		else if (object.class == CLASS_SENDER_TEMPLATE ||
			 object.class == CLASS_FILTER_SPEC)
			put_sender(writer, object.class, &list->sender);
		else if (object.class == CLASS_FLOWSPEC)
			put_flowspec(writer, &joiner->flowspec);
		else if (object.class != CLASS_S2L_SUB_LSP &&
			 !is_about_leaf(joiner, &object) &&
			 (joiner->kept_list.data || !is_kept_list(&object)))
			put_span(writer, object.whole);
	}
}

static void put_descriptor(struct writer *writer, const struct joiner *joiner,
			   size_t index)
{
	struct span sub_lsp = joiner->list->sub_lsps[index], rest = sub_lsp;
	struct rsvp_object object;

	while (object_next(&rest, &object))
		if (object.class == CLASS_S2L_SUB_LSP ||
		    (object.class == CLASS_LSP_ATTRIBUTES && !joiner->is_path))
			put_span(writer, object.whole);
	if (index)
		put_route(writer, joiner->is_path ? CLASS_SERO : CLASS_SRRO,
			  CTYPE_P2MP_ROUTE, joiner->sent[index]);
	for (rest = sub_lsp; object_next(&rest, &object);)
		if (object.class == CLASS_SERO && is_about_leaf(joiner, &object))
			put_span(writer, object.whole);
}

size_t p2mp_join(struct writer *writer, const struct sub_lsp_list *list)
{
	size_t first = list->sub_lsps[0].len + DIALECT_GROWTH, used = 0;
	size_t room = list->max_size - MIN(first, list->max_size);
	struct joiner joiner;

	memset(&joiner, 0, offsetof(struct joiner, whole));
	joiner.list = list;
	joiner.is_path = list->type == RSVP_PATH;
	joiner.kept_list = find_kept_list(list->sub_lsps[0]);
	measure_next(&joiner);
	for (joiner.count = 1; joiner.count < MIN(list->count, P2MP_MAX_LEAVES);
	     joiner.count++) {
		used += measure_next(&joiner);
		if (used > room / list->share)
			break;
	}
	put_common(writer, &joiner);
	for (size_t i = 0; i < joiner.count; i++)
		put_descriptor(writer, &joiner, i);
	return joiner.count;
}
