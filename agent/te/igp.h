/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * The graph on which the IGP computes its IPv4 routes, with its SIDs.
 *
 * It is not the graph of TE links. A router without TE, or a link whose addresses
 * are unknown, is of no use to RSVP, but a labelled packet that follows the IGP may
 * cross it. Areas and levels are taken as one.
 */
#ifndef TE_IGP_H
#define TE_IGP_H

#include "base/label.h"
#include "te/ted.h"

#define IGP_UNREACHED UINT64_MAX

struct srgb {
	uint32_t first;
	uint32_t size; /* 0 without segment routing */
};

/* A prefix SID of algorithm 0: RFC 8667 section 2.1, RFC 8665 section 5. */
struct sid {
	enum {
		SID_NONE,
		SID_INDEX,
		SID_ABSOLUTE
	} kind;
	uint32_t value;
	bool is_node; /* its holder says that it is no anycast SID */
	bool no_php;
	bool explicit_null;
};

struct igp_router {
	struct addr own; /* unset if it is not among the TE routers */
	struct srgb srgb;
	bool is_overloaded;

	/* Set by igp_seal(). */
	uint32_t first_link;
	uint32_t n_links;
	uint32_t first_inbound;
	uint32_t n_inbound;
	const struct sid *node_sid; /* leads to this router alone, or NULL */
};

/* One direction. A broadcast network has one for each pair of its routers. */
struct igp_link {
	uint32_t from;
	uint32_t to;
	uint32_t metric;
	uint32_t label; /* its adjacency SID, or LABEL_NONE */
	bool max_metric; /* RFC 6987 */
	/*
	 * The IGP no longer uses it, but one end still claims it, as a dead router
	 * does. If that is @to, the metric is that of the other direction.
	 */
	bool is_lapsed;
};

struct igp_host {
	struct addr address;
	uint32_t router;
	uint64_t cost;
	struct sid sid;
};

/* The routers stay in the order of their addition, which the source must fix. */
struct igp {
	struct igp_router *routers;
	size_t n_routers;
	struct igp_link *links; /* by where they start */
	struct igp_link *inbound; /* the same, by where they end */
	size_t n_links;
	struct igp_host *hosts; /* by address, one for each holder */
	size_t n_hosts;
	bool failed; /* an addition found no memory */
};

uint32_t igp_add_router(struct igp *igp, const struct igp_router *router);
void igp_add_link(struct igp *igp, const struct igp_link *link);
void igp_add_host(struct igp *igp, const struct igp_host *host);
/* Ends the building. It fails if memory ran out. */
bool igp_seal(struct igp *igp);
void igp_clear(struct igp *igp);
bool igp_equal(const struct igp *a, const struct igp *b);

/* Gives the number of routers that advertise @address, and the first of them. */
size_t igp_hosts(const struct igp *igp, const struct addr *address,
		 const struct igp_host **first);

/* How large an SRGB must be for its router to have a label for @sid. */
static inline uint32_t sid_room(const struct sid *sid)
{
	return sid->kind == SID_INDEX ? sid->value + 1 : 1;
}

/* RFC 8660 section 2.4. FRR takes an absolute SID as the label on every router. */
static inline uint32_t sid_label(const struct sid *sid, const struct srgb *srgb)
{
	if (sid->kind == SID_NONE || srgb->size < sid_room(sid))
		return LABEL_NONE;
	return sid->kind == SID_INDEX ? srgb->first + sid->value : sid->value;
}

#endif
