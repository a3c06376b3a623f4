// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * Reads ospfd's Router Information, Extended Prefix and Extended Link LSAs. The
 * ospfd of Debian's FRR 8.4 prints an error in the place of each adjacency SID.
 */
#include "te/frr_ospf_sr.h"

/* RFC 7684 section 2.1. */
#define PREFIX_NODE 0x40
/* RFC 8665 section 5. */
#define SID_NO_PHP 0x40
#define SID_MAPPING_SERVER 0x20
#define SID_EXPLICIT_NULL 0x10
/* RFC 8665 section 6.1. */
#define ADJ_BACKUP 0x80
#define ADJ_GROUP 0x10

/* Returns whether @line opens a TLV. */
static bool read_heading(struct sr_lsa *lsa, const char *line)
{
	if (!strstr(line, "TLV"))
		return false;
	if (lsdb_field(line, "Segment Routing Global Range TLV"))
		*lsa = (struct sr_lsa){ .tlv = SR_GLOBAL_RANGE };
	else if (lsdb_field(line, "Extended Prefix TLV"))
		*lsa = (struct sr_lsa){ .tlv = SR_PREFIX };
	else if (lsdb_field(line, "Extended Link TLV"))
		*lsa = (struct sr_lsa){ .tlv = SR_LINK };
	else if (lsdb_field(line, "Prefix SID Sub-TLV") && lsa->prefix)
		lsa->tlv = SR_PREFIX_SID;
	else if (strstr(line, "Adj-SID Sub-TLV") && lsa->end)
		lsa->tlv = SR_ADJ_SID;
	else
		lsa->tlv = SR_OTHER;
	return true;
}

/* Of several ranges, the first has the lowest indices: RFC 8665 section 3.2. */
static void read_range(struct lsdb_node *node, struct sr_lsa *lsa,
		       const char *line)
{
	if (lsdb_field(line, "Range Size = "))
		lsa->range_size = lsdb_number(line, "= ");
	else if (lsdb_field(line, "SID Label = ") && !node->srgb.size)
		node->srgb = (struct srgb){ lsdb_number(line, "= "),
					    lsa->range_size };
}

/*
 * A SID counts only for a prefix that the router LSA has. ospfd sets the N flag on
 * an anycast prefix too, so only the router's own addresses are taken at its word.
 */
static void read_prefix(struct lsdb_node *node, struct sr_lsa *lsa,
			const char *line)
{
	const char *text = lsdb_field(line, "Address: ");
	struct addr id = lsdb_address(node->id.name, AF_INET);
	struct prefix prefix;

	if (!text || !prefix_parse(text, &prefix))
		return;
	lsa->is_node = lsa->flags & PREFIX_NODE &&
		       (addr_equal(&prefix.addr, &id) ||
			addr_equal(&prefix.addr, &node->own[LSDB_IPV4]));
	for (struct lsdb_prefix *entry = node->prefixes; entry;
	     entry = entry->next)
		if (entry->prefix.len == prefix.len &&
		    addr_equal(&entry->prefix.addr, &prefix.addr))
			lsa->prefix = entry;
}

static void read_prefix_sid(struct sr_lsa *lsa, const char *line)
{
	bool is_index = lsdb_field(line, "Index: ");

	if (lsdb_field(line, "Algorithm: ") && lsdb_number(line, ": "))
		lsa->tlv = SR_OTHER;
	if ((!is_index && !lsdb_field(line, "Label: ")) ||
	    lsa->flags & SID_MAPPING_SERVER)
		return;
	lsa->prefix->sid = (struct sid){
		.kind = is_index ? SID_INDEX : SID_ABSOLUTE,
		.value = lsdb_number(line, ": "),
		.is_node = lsa->is_node,
		.no_php = lsa->flags & SID_NO_PHP,
		.explicit_null = lsa->flags & SID_EXPLICIT_NULL,
	};
}

/* An unnumbered link is known by its neighbour alone. */
static struct lsdb_end *find_end(const struct lsdb_node *node,
				 const struct lsdb_id *link_id,
				 const struct addr *local)
{
	struct lsdb_end *unnumbered = NULL;

	for (struct lsdb_end *end = node->ends; end; end = end->next) {
		if (end->kind == END_VIRTUAL)
			continue;
		if (addr_is_set(local) &&
		    addr_equal(&end->local[LSDB_IPV4], local))
			return end;
		if (!addr_is_set(&end->local[LSDB_IPV4]) &&
		    !strcmp(end->neighbor.name, link_id->name))
			unnumbered = end;
	}
	return unnumbered;
}

/* On a broadcast network, a plain Adj-SID leads to the DR: RFC 8665 section 7.4.2. */
static void read_link(struct lsdb *lsdb, const struct lsdb_node *node,
		      struct sr_lsa *lsa, const char *line)
{
	const char *link_id = lsdb_field(line, "Link ID: ");
	const char *data = lsdb_field(line, "Link data: ");
	const struct lsdb_node *network;
	struct addr local;

	if (link_id)
		lsa->link_id = lsdb_id(node->id.area, link_id, "");
	if (!data)
		return;
	local = lsdb_address(data, AF_INET);
	lsa->end = find_end(node, &lsa->link_id, &local);
	network = lsa->end ? lsdb_find(lsdb, &lsa->end->neighbor) : NULL;
	/* The SID of a former DR would lead to the wrong router. */
	if (network && network->is_network &&
	    !strcmp(network->id.name,
		    lsdb_id(0, lsa->link_id.name, OSPF_NETWORK).name))
		lsa->designated = network->designated;
}

static void read_adj_sid(struct lsdb *lsdb, struct sr_lsa *lsa, const char *line)
{
	const char *neighbor = lsdb_field(line, "Neighbor ID: ");
	struct lsdb_adjacency *sid;

	if (neighbor)
		lsa->neighbor = lsdb_id(lsa->link_id.area, neighbor, "");
	if (!lsdb_field(line, "Label: ") || lsa->flags & ADJ_GROUP)
		return;
	sid = lsdb_add_adjacency(lsdb, lsa->end, lsdb_number(line, ": "),
				 lsa->flags & ADJ_BACKUP);
	if (sid)
		sid->neighbor = lsa->neighbor;
}

void ospf_read_sr(struct lsdb *lsdb, struct lsdb_node *node, struct sr_lsa *lsa,
		  const char *line)
{
	if (read_heading(lsa, line))
		lsa->neighbor = lsa->designated;
	else if (lsdb_field(line, "Flags: "))
		lsa->flags = lsdb_number(line, ": ");
	else if (lsdb_field(line, "MT-ID:") && lsdb_number(line, ":"))
		lsa->tlv = SR_OTHER;
	else if (lsa->tlv == SR_GLOBAL_RANGE)
		read_range(node, lsa, line);
	else if (lsa->tlv == SR_PREFIX)
		read_prefix(node, lsa, line);
	else if (lsa->tlv == SR_PREFIX_SID)
		read_prefix_sid(lsa, line);
	else if (lsa->tlv == SR_LINK)
		read_link(lsdb, node, lsa, line);
	else if (lsa->tlv == SR_ADJ_SID)
		read_adj_sid(lsdb, lsa, line);
}
