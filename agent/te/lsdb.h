/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * A link-state database, in the terms that OSPF and IS-IS share: what each node
 * claims, before any claim is checked against another. It lasts for one poll.
 */
#ifndef TE_LSDB_H
#define TE_LSDB_H

#include "syntax/unique.h"
#include "te/graph.h"

#define LSDB_NAME_SIZE 20
/* Holds a line with a hostname of 255 characters, RFC 5301 section 3. */
#define LSDB_LINE_SIZE 320

/* The indices of an array with an address of each family. */
enum {
	LSDB_IPV4,
	LSDB_IPV6,
	LSDB_FAMILIES
};

/* Unused bytes are zero, so that it can be a key. */
struct lsdb_id {
	uint32_t area; /* each IS-IS level counts as one */
	char name[LSDB_NAME_SIZE];
};

struct lsdb_te {
	bool is_advertised;
	bool has_metric;
	uint32_t metric;
	uint32_t colours;
	uint64_t reservable;
	uint64_t unreserved[TED_PRIORITIES];
};

/* What is not advertised sets no limit. */
extern const struct lsdb_te lsdb_no_te;

enum lsdb_end_kind {
	END_PLAIN,
	END_MULTI_TOPOLOGY, /* RFC 5120: it repeats a plain one, for IPv6 */
	END_VIRTUAL, /* RFC 2328 section 15: no link, but LSAs cross it */
};

/* An IPv4 adjacency SID that is a label, and stands for just one adjacency. */
struct lsdb_adjacency {
	struct lsdb_adjacency *next;
	struct lsdb_id neighbor; /* counts only on a broadcast network */
	uint32_t label;
	bool is_protected; /* the B flag */
};

/* A node's claim to a neighbour. Any of the addresses may be missing. */
struct lsdb_end {
	struct lsdb_end *next;
	struct lsdb_node *node;
	struct lsdb_id neighbor;
	enum lsdb_end_kind kind;
	struct addr local[LSDB_FAMILIES];
	struct addr remote[LSDB_FAMILIES];
	uint32_t metric;
	bool has_max_metric;
	struct lsdb_te te;
	struct lsdb_adjacency *adjacencies;
};

struct lsdb_prefix {
	struct lsdb_prefix *next;
	struct prefix prefix;
	uint32_t cost;
	struct sid sid;
	bool is_type_2; /* an OSPF external, whose metric outweighs any path */
};

/* A router in one area, or a broadcast network whose ends are its routers. */
struct lsdb_node {
	struct lsdb_node *next;
	struct lsdb_id id;
	const char *hostname;
	struct addr own[LSDB_FAMILIES];
	struct lsdb_end *ends;
	struct lsdb_prefix *prefixes;
	struct srgb srgb;
	struct lsdb_id designated; /* in OSPF, the router that speaks for a network */
	bool is_network;
	bool is_self;
	bool is_overloaded;
	bool has_te;

	/* Only frr.c and frr_igp.c use these. */
	struct lsdb_node *next_reached;
	bool is_reached;
	const uint32_t *router; /* its index in the TE database, once it is there */
	uint32_t igp_router;
};

struct lsdb {
	struct arena *arena;
	struct lsdb_node *nodes; /* in the order of their addition */
	struct lsdb_node *last;
	struct unique_set ids;
};

/* If memory runs out, these give NULL. To a NULL @node they add nothing. */
struct lsdb_node *lsdb_add_node(struct lsdb *lsdb);
struct lsdb_end *lsdb_add_end(struct lsdb *lsdb, struct lsdb_node *node,
			      struct lsdb_id neighbor);
struct lsdb_prefix *lsdb_add_prefix(struct lsdb *lsdb, struct lsdb_node *node,
				    const struct prefix *prefix, uint32_t cost);
/* Also gives NULL if @label is reserved or too large. */
struct lsdb_adjacency *lsdb_add_adjacency(struct lsdb *lsdb,
					  struct lsdb_end *end, uint32_t label,
					  bool is_protected);

/* The name is the first word of @name, and then @suffix. */
struct lsdb_id lsdb_id(uint32_t area, const char *name, const char *suffix);
void lsdb_set_id(struct lsdb *lsdb, struct lsdb_node *node, struct lsdb_id id);
struct lsdb_node *lsdb_find(struct lsdb *lsdb, const struct lsdb_id *id);
bool lsdb_leads_to(const struct lsdb_end *end, const struct lsdb_node *node);
/* The node that @end leads to, if that claims a way back. Else NULL. */
struct lsdb_node *lsdb_neighbor(struct lsdb *lsdb, const struct lsdb_end *end);

/* A daemon that has just restarted knows only itself. */
bool lsdb_has_others(const struct lsdb *lsdb);

/* Whether what a router advertised gives only labels that can be pushed. */
bool lsdb_is_srgb(const struct srgb *srgb);
bool lsdb_is_sid(const struct sid *sid);

/* In frr_igp.c. It needs to know which nodes are reached, and which are TE routers. */
void lsdb_to_igp(struct lsdb *lsdb, struct igp *igp);

/* Copies the next line of @text, cut to fit, and moves past it. */
bool lsdb_next_line(const char **text, char line[LSDB_LINE_SIZE]);
/* What follows @label, if @line starts with that after its indentation. */
const char *lsdb_field(const char *line, const char *label);
/* The number after @label, anywhere in @line. UINT32_MAX if there is none. */
uint32_t lsdb_number(const char *line, const char *label);
/* The first word of @text, if that can name a router or a link. Else unset. */
struct addr lsdb_address(const char *text, int family);
/* Takes in a line, if it has one of the attributes of RFC 3630 and RFC 5305. */
void lsdb_read_te(struct lsdb_te *te, const char *line);

#endif
