// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * Reads isisd's table of hostnames, and then its LSPs. It takes the text, since
 * the JSON of FRR 8.4 shows only the last LSP.
 *
 * An LSP names its neighbours by system ID, but isisd prints the LSP's own ID as
 * a hostname, cut to 14 characters.
 */
#include <stdio.h>
#include <stdlib.h>

#include "te/frr.h"
#include "te/lsdb.h"

#define SYSTEM_ID_LEN (sizeof("0000.0000.0001") - 1)
/* In an LSP ID, what follows the system: the pseudonode and the fragment. */
#define LSP_SUFFIX_LEN (sizeof(".00-00") - 1)

struct reader {
	struct lsdb *lsdb;
	uint32_t area; /* 0 before the first database */
	struct unique_set hostnames; /* system IDs */
	struct unique_set ambiguous; /* hostnames that several systems have */
	struct unique_set far_ends; /* a neighbour's system ID, by its address */
	const char *self;

	struct lsdb_node *node; /* NULL in an LSP that does not count */
	struct lsdb_end *end; /* whose sub-TLVs follow */
	struct lsdb_prefix *prefix; /* likewise */
	struct lsdb_adjacency *lan_sid; /* whose neighbour is on the next line */
};

static bool is_system_id(const char *text)
{
	return strspn(text, "0123456789abcdef.") >= SYSTEM_ID_LEN &&
	       text[4] == '.' && text[9] == '.';
}

/* A level, or "*" for this router; a system ID; a hostname. */
static void read_hostname(struct reader *reader, const char *line)
{
	const char *id = line + strspn(line, " *"), *name, *first;
	struct arena *arena = reader->lsdb->arena;
	size_t len;

	if (!lsdb_field(line, "*"))
		id += strcspn(id, " ");
	id += strspn(id, " ");
	if (!is_system_id(id))
		return;
	name = id + SYSTEM_ID_LEN;
	name += strspn(name, " ");
	len = strcspn(name, " ");
	id = arena_strndup(arena, id, SYSTEM_ID_LEN);
	if (!id)
		return;
	if (lsdb_field(line, "*"))
		reader->self = id;
	first = unique_claim(&reader->hostnames, arena, name, len, id);
	if (first && strcmp(first, id) != 0)
		unique_claim(&reader->ambiguous, arena, name, len, id);
}

/*
 * Until name_nodes(), a node's ID is as isisd prints it. A system's fragments
 * follow fragment 0, without which they do not count. Nor does a purged LSP,
 * whose lifetime is in brackets.
 */
static void read_lsp_header(struct reader *reader, char *line)
{
	size_t len = strcspn(line, " ");
	const char *rest = line + len; /* the hostname may hold any character */
	bool is_purged = strchr(rest, '('), is_own = strstr(rest, " * ");
	const char *bits = strrchr(rest, '/');
	struct lsdb_node *node = reader->node;
	char *suffix;

	reader->node = NULL;
	if (len <= LSP_SUFFIX_LEN)
		return;
	suffix = line + len - LSP_SUFFIX_LEN;
	if (suffix[0] != '.' || suffix[3] != '-')
		return;
	suffix[3] = '\0';
	if (strncmp(suffix + 4, "00", 2) != 0) {
		if (node && !strcmp(node->id.name, line))
			reader->node = node;
		return;
	}
	node = is_purged ? NULL : lsdb_add_node(reader->lsdb);
	if (!node)
		return;
	reader->node = node;
	node->id = lsdb_id(reader->area, line, "");
	node->is_network = strcmp(suffix, ".00") != 0;
	node->is_self = is_own && !node->is_network;
	/* The last of ATT/P/OL. It counts in this LSP only, RFC 3787 section 4. */
	node->is_overloaded = bits && bits[1] == '1' && !node->is_network;
}

static uint32_t metric_in(const char *line)
{
	const char *metric = strstr(line, "(Metric: ");

	return metric ? strtoul(metric + strlen("(Metric: "), NULL, 10) : 0;
}

static void read_prefix(struct reader *reader, const char *text)
{
	char word[sizeof(struct addr_text)];
	struct prefix prefix;

	snprintf(word, sizeof(word), "%.*s", (int)strcspn(text, " "), text);
	/* The up/down bit marks a prefix that the router only passes on. */
	if (!strstr(text, "Down") && prefix_parse(word, &prefix))
		reader->prefix = lsdb_add_prefix(reader->lsdb, reader->node,
						 &prefix, metric_in(text));
}

static void read_tlv(struct reader *reader, const char *line)
{
	const char *ipv4 = lsdb_field(line, "TE Router ID: ");
	const char *ipv6 = lsdb_field(line, "IPv6 TE Router ID: ");
	const char *hostname = lsdb_field(line, "Hostname: ");
	const char *plain = lsdb_field(line, "Extended Reachability: ");
	const char *neighbor = plain ?: lsdb_field(line, "MT Reachability: ");
	const char *reach = strstr(line, "Reachability: ");
	struct lsdb_node *node = reader->node;

	reader->end = NULL;
	reader->prefix = NULL;
	if (ipv4) {
		node->own[LSDB_IPV4] = lsdb_address(ipv4, AF_INET);
	} else if (ipv6) {
		node->own[LSDB_IPV6] = lsdb_address(ipv6, AF_INET6);
	} else if (hostname) {
		node->hostname = arena_strndup(reader->lsdb->arena, hostname,
					       strcspn(hostname, " "));
	} else if (neighbor) {
		reader->end = lsdb_add_end(reader->lsdb, node,
					   lsdb_id(reader->area, neighbor, ""));
		if (!reader->end)
			return;
		reader->end->metric = metric_in(line);
		reader->end->kind = plain ? END_PLAIN : END_MULTI_TOPOLOGY;
	} else if (reach) {
		read_prefix(reader, reach + strlen("Reachability: "));
	}
}

static void read_sub_tlv(struct reader *reader, const char *line)
{
	const char *local = lsdb_field(line, "Local Interface IP");
	const char *remote = lsdb_field(line, "Remote Interface IP");
	const char *value = strstr(line, ": ");
	struct lsdb_end *end = reader->end;

	if ((local || remote) && value) {
		bool ipv6 = lsdb_field(local ?: remote, "v6");
		struct addr *addr = &(local ? end->local : end->remote)[ipv6];

		*addr = lsdb_address(value + 2, ipv6 ? AF_INET6 : AF_INET);
		/* isisd gives the far end even without link-params. */
		end->te.is_advertised |= !remote;
		end->node->has_te = true;
		if (remote && addr_is_set(addr) &&
		    !strcmp(end->neighbor.name + SYSTEM_ID_LEN, ".00"))
			unique_claim(&reader->far_ends, reader->lsdb->arena,
				     addr, sizeof(*addr), end->neighbor.name);
	} else if (lsdb_field(line, "Application Specific")) {
		/* RFC 8919 repeats the attributes, with values for other uses. */
		reader->end = NULL;
	} else {
		lsdb_read_te(&end->te, line);
		end->node->has_te |= end->te.is_advertised;
	}
}

/* RFC 8667 section 2.1. */
static void read_prefix_sid(struct lsdb_prefix *prefix, const char *line)
{
	bool is_index = strstr(line, "Index: ");

	if (!prefix || lsdb_number(line, "Algorithm: ") != 0)
		return;
	prefix->sid = (struct sid){
		.kind = is_index ? SID_INDEX : SID_ABSOLUTE,
		.value = lsdb_number(line, is_index ? "Index: " : "Label: "),
		.is_node = strstr(line, " NODE"),
		.no_php = strstr(line, " NO-PHP"),
		.explicit_null = strstr(line, " EXPLICIT-NULL"),
	};
}

/* RFC 8667 section 2.2. F marks IPv6, V a label, and S a set of adjacencies. */
static struct lsdb_adjacency *read_adjacency(struct reader *reader,
					     const char *line)
{
	if (!strstr(line, "F:0") || !strstr(line, "V:1") || !strstr(line, "S:0"))
		return NULL;
	return lsdb_add_adjacency(reader->lsdb, reader->end,
				  lsdb_number(line, "SID: "),
				  strstr(line, "B:1"));
}

/* Returns whether @line is one of segment routing's. */
static bool read_segment(struct reader *reader, const char *line)
{
	const char *neighbor = lsdb_field(line, "Neighbor-ID: ");
	struct lsdb_adjacency *lan_sid = reader->lan_sid;

	reader->lan_sid = NULL;
	if (lsdb_field(line, "Segment Routing: I:1"))
		reader->node->srgb =
			(struct srgb){ lsdb_number(line, "Base: "),
				       lsdb_number(line, "Range: ") };
	else if (lsdb_field(line, "SR Prefix-SID "))
		read_prefix_sid(reader->prefix, line);
	else if (lsdb_field(line, "Adjacency-SID: "))
		read_adjacency(reader, line);
	else if (lsdb_field(line, "Lan-Adjacency-SID: "))
		reader->lan_sid = read_adjacency(reader, line);
	else if (neighbor && lan_sid)
		lan_sid->neighbor = lsdb_id(reader->area, neighbor, ".00");
	else
		return false;
	return true;
}

static void read_line(struct reader *reader, char *line)
{
	size_t indent = strspn(line, " ");

	if (!indent && strstr(line, " link-state database:")) {
		reader->area++;
		reader->node = NULL;
	} else if (!reader->area) {
		read_hostname(reader, line);
	} else if (!indent) {
		reader->end = NULL;
		reader->prefix = NULL;
		read_lsp_header(reader, line);
	} else if (reader->node && read_segment(reader, line)) {
		return;
	} else if (reader->node && indent <= 2) {
		read_tlv(reader, line);
	} else if (reader->end) {
		read_sub_tlv(reader, line);
	}
}

/* Gives text that starts with the system ID, or NULL. */
static const char *system_of(struct reader *reader, const struct lsdb_node *node)
{
	const char *name = node->hostname, *id = NULL;

	if (is_system_id(node->id.name))
		return node->id.name;
	if (node->is_self)
		return reader->self;
	if (name && !unique_owner(&reader->ambiguous, name, strlen(name)))
		id = unique_owner(&reader->hostnames, name, strlen(name));
	/* Of routers that share a hostname, the neighbours tell which is which. */
	for (const struct lsdb_end *end = node->ends; end; end = end->next)
		for (size_t i = 0; !id && i < LSDB_FAMILIES; i++)
			id = unique_owner(&reader->far_ends, &end->local[i],
					  sizeof(end->local[i]));
	return id;
}

/* A pseudonode has no hostname, but it follows the router that speaks for it. */
static void name_nodes(struct reader *reader)
{
	char system[SYSTEM_ID_LEN + 1] = "";
	struct lsdb_id router = {};

	for (struct lsdb_node *node = reader->lsdb->nodes; node;
	     node = node->next) {
		const char *suffix = strrchr(node->id.name, '.');

		if (!suffix)
			continue;
		if (!node->is_network ||
		    strncmp(router.name, node->id.name,
			    suffix + 1 - node->id.name) != 0) {
			router = node->id;
			snprintf(system, sizeof(system), "%.*s",
				 (int)SYSTEM_ID_LEN,
				 system_of(reader, node) ?: "");
		}
		if (system[0])
			lsdb_set_id(reader->lsdb, node,
				    lsdb_id(node->id.area, system, suffix));
		/* Without mpls-te, isisd still sends a TE router ID: any address. */
		if (!node->has_te)
			memset(node->own, 0, sizeof(node->own));
	}
}

static void read_isis(struct lsdb *lsdb, const char *answers,
		      struct frr_memory *memory, usec_t now)
{
	struct reader reader = { .lsdb = lsdb };
	char line[LSDB_LINE_SIZE];

	while (lsdb_next_line(&answers, line))
		read_line(&reader, line);
	name_nodes(&reader);
}

const struct frr_igp frr_isis = {
	.daemon = "isisd",
	.commands = { "show isis hostname", "show isis database detail" },
	.read = read_isis,
};
