/* SPDX-License-Identifier: GPL-2.0-or-later */
/* For frr_ospf.c: the opaque LSAs of segment routing, RFC 8665. */
#ifndef TE_FRR_OSPF_SR_H
#define TE_FRR_OSPF_SR_H

#include "te/lsdb.h"

/* A network is named by its DR's address, which may also be a router ID. */
#define OSPF_NETWORK "/net"

/* What has been read of one LSA. It starts as zeroes. */
struct sr_lsa {
	enum {
		SR_OTHER,
		SR_GLOBAL_RANGE,
		SR_PREFIX,
		SR_PREFIX_SID,
		SR_LINK,
		SR_ADJ_SID,
	} tlv;
	uint32_t range_size;
	struct lsdb_prefix *prefix;
	bool is_node;
	struct lsdb_id link_id;
	struct lsdb_end *end;
	struct lsdb_id designated; /* the DR, on a broadcast network */
	struct lsdb_id neighbor;
	uint32_t flags;
};

/* Takes in a line of an LSA of @node, once the router and network LSAs are read. */
void ospf_read_sr(struct lsdb *lsdb, struct lsdb_node *node, struct sr_lsa *lsa,
		  const char *line);

#endif
