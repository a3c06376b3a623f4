// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * Dijkstra's algorithm, on a binary heap. cspf.c chooses one route of bounded
 * length, which RSVP then pins down. Here each router chooses for itself, so every
 * equal-cost path counts, however long.
 */
#include "te/spf.h"

#include <stdlib.h>

struct spf *spf_new(const struct igp *igp, uint32_t revived)
{
	size_t n = igp->n_routers;
	struct spf *spf = calloc(1, sizeof(*spf) + n * sizeof(struct spf_node) +
					    (n + 1) * sizeof(uint32_t));

	if (!spf)
		return NULL;
	spf->igp = igp;
	spf->revived = revived;
	spf->heap = (uint32_t *)&spf->nodes[n];
	return spf;
}

static uint64_t cost_at(const struct spf *spf, size_t place)
{
	return spf->nodes[spf->heap[place]].cost;
}

static void put(struct spf *spf, size_t place, uint32_t router)
{
	spf->heap[place] = router;
	spf->nodes[router].place = place;
}

/* Adds @router to the heap, or moves it up after its cost has fallen. */
static void enqueue(struct spf *spf, uint32_t router)
{
	const struct spf_node *node = &spf->nodes[router];
	size_t place = node->place ?: ++spf->n_waiting;

	for (; place > 1 && cost_at(spf, place / 2) > node->cost; place /= 2)
		put(spf, place, spf->heap[place / 2]);
	put(spf, place, router);
}

static uint32_t dequeue(struct spf *spf)
{
	uint32_t cheapest = spf->heap[1], last = spf->heap[spf->n_waiting--];
	size_t place = 1;

	for (size_t child = 2; child <= spf->n_waiting; child = 2 * place) {
		if (child < spf->n_waiting &&
		    cost_at(spf, child + 1) < cost_at(spf, child))
			child++;
		if (cost_at(spf, child) >= spf->nodes[last].cost)
			break;
		put(spf, place, spf->heap[child]);
		place = child;
	}
	put(spf, place, last);
	spf->nodes[cheapest].place = 0;
	return cheapest;
}

/* Over a link of metric 0, a router can lose room after its turn. It gets another. */
static void offer(struct spf *spf, uint32_t router, uint64_t cost, uint32_t room)
{
	struct spf_node *node = &spf->nodes[router];

	if (cost > node->cost || (cost == node->cost && room >= node->room))
		return;
	node->cost = cost;
	node->room = room;
	enqueue(spf, router);
}

static void go_on(struct spf *spf, uint32_t from, enum spf_kind kind,
		  uint32_t room)
{
	const struct igp *igp = spf->igp;
	const struct igp_router *router = &igp->routers[from];
	uint64_t cost = spf->nodes[from].cost;
	bool is_outward = kind == SPF_FROM_ROOT;
	size_t n = is_outward ? router->n_links : router->n_inbound;

	for (size_t i = 0; i < n; i++) {
		const struct igp_link *link =
			is_outward ? &igp->links[router->first_link + i] :
				     &igp->inbound[router->first_inbound + i];

		if (link->is_lapsed && link->from != spf->revived &&
		    link->to != spf->revived)
			continue;
		offer(spf, is_outward ? link->to : link->from,
		      cost + link->metric, room);
	}
}

void spf_run(struct spf *spf, uint32_t root, enum spf_kind kind,
	     const uint32_t *room)
{
	const struct igp *igp = spf->igp;

	for (size_t i = 0; i < igp->n_routers; i++)
		spf->nodes[i] = (struct spf_node){ .cost = IGP_UNREACHED };
	spf->nodes[root] = (struct spf_node){ .room = UINT32_MAX };
	go_on(spf, root, kind, UINT32_MAX);
	while (spf->n_waiting) {
		uint32_t at = dequeue(spf), own = room ? room[at] : UINT32_MAX;

		/* RFC 3787 section 4: a path may start or end at such a router. */
		if (at == root || igp->routers[at].is_overloaded ||
		    (kind == SPF_TO_ROOT_AROUND && !own))
			continue;
		go_on(spf, at, kind, MIN(own, spf->nodes[at].room));
	}
}
