// SPDX-License-Identifier: GPL-2.0-or-later
/* What the readers of OSPF and IS-IS have in common. */
#include "te/lsdb.h"

#include <stdio.h>
#include <stdlib.h>

const struct lsdb_te lsdb_no_te = {
	.reservable = TED_UNLIMITED,
	.unreserved = { [0 ... TED_PRIORITIES - 1] = TED_UNLIMITED },
};

struct lsdb_node *lsdb_add_node(struct lsdb *lsdb)
{
	struct lsdb_node *node = arena_alloc(lsdb->arena, 1, sizeof(*node));

	if (!node)
		return NULL;
	*(lsdb->last ? &lsdb->last->next : &lsdb->nodes) = node;
	lsdb->last = node;
	return node;
}

struct lsdb_end *lsdb_add_end(struct lsdb *lsdb, struct lsdb_node *node,
			      struct lsdb_id neighbor)
{
	struct lsdb_end *end =
		node ? arena_alloc(lsdb->arena, 1, sizeof(*end)) : NULL;

	if (!end)
		return NULL;
	*end = (struct lsdb_end){ .next = node->ends,
				  .node = node,
				  .neighbor = neighbor,
				  .te = lsdb_no_te };
	node->ends = end;
	return end;
}

struct lsdb_prefix *lsdb_add_prefix(struct lsdb *lsdb, struct lsdb_node *node,
				    const struct prefix *prefix, uint32_t cost)
{
	struct lsdb_prefix *entry =
		node ? arena_alloc(lsdb->arena, 1, sizeof(*entry)) : NULL;

	if (!entry)
		return NULL;
	*entry = (struct lsdb_prefix){ .next = node->prefixes,
				       .prefix = *prefix,
				       .cost = cost };
	node->prefixes = entry;
	return entry;
}

static bool is_label(uint64_t label)
{
	return label >= LABEL_FIRST_UNRESERVED && label <= LABEL_MAX;
}

struct lsdb_adjacency *lsdb_add_adjacency(struct lsdb *lsdb,
					  struct lsdb_end *end, uint32_t label,
					  bool is_protected)
{
	struct lsdb_adjacency *sid;

	if (!end || !is_label(label))
		return NULL;
	sid = arena_alloc(lsdb->arena, 1, sizeof(*sid));
	if (!sid)
		return NULL;
	*sid = (struct lsdb_adjacency){ .next = end->adjacencies,
					.label = label,
					.is_protected = is_protected };
	end->adjacencies = sid;
	return sid;
}

bool lsdb_is_srgb(const struct srgb *srgb)
{
	return srgb->size && is_label(srgb->first) &&
	       is_label((uint64_t)srgb->first + srgb->size - 1);
}

bool lsdb_is_sid(const struct sid *sid)
{
	if (sid->kind == SID_INDEX)
		return sid->value <= LABEL_MAX;
	return sid->kind == SID_ABSOLUTE && is_label(sid->value);
}

struct lsdb_id lsdb_id(uint32_t area, const char *name, const char *suffix)
{
	struct lsdb_id id = { .area = area };

	snprintf(id.name, sizeof(id.name), "%.*s%s", (int)strcspn(name, " "),
		 name, suffix);
	return id;
}

void lsdb_set_id(struct lsdb *lsdb, struct lsdb_node *node, struct lsdb_id id)
{
	node->id = id;
	unique_claim(&lsdb->ids, lsdb->arena, &id, sizeof(id), node);
}

struct lsdb_node *lsdb_find(struct lsdb *lsdb, const struct lsdb_id *id)
{
	return (struct lsdb_node *)unique_owner(&lsdb->ids, id, sizeof(*id));
}

bool lsdb_leads_to(const struct lsdb_end *end, const struct lsdb_node *node)
{
	return !memcmp(&end->neighbor, &node->id, sizeof(node->id));
}

struct lsdb_node *lsdb_neighbor(struct lsdb *lsdb, const struct lsdb_end *end)
{
	struct lsdb_node *far = lsdb_find(lsdb, &end->neighbor);

	for (const struct lsdb_end *back = far ? far->ends : NULL; back;
	     back = back->next)
		if (lsdb_leads_to(back, end->node))
			return far;
	return NULL;
}

bool lsdb_has_others(const struct lsdb *lsdb)
{
	for (const struct lsdb_node *node = lsdb->nodes; node; node = node->next)
		if (!node->is_self && !node->is_network)
			return true;
	return false;
}

bool lsdb_next_line(const char **text, char line[LSDB_LINE_SIZE])
{
	size_t len;

	*text += strspn(*text, "\r\n");
	len = strcspn(*text, "\r\n");
	memcpy(line, *text, MIN(len, LSDB_LINE_SIZE - 1));
	line[MIN(len, LSDB_LINE_SIZE - 1)] = '\0';
	*text += len;
	return len;
}

const char *lsdb_field(const char *line, const char *label)
{
	size_t len = strlen(label);

	line += strspn(line, " \t");
	return strncmp(line, label, len) ? NULL : line + len;
}

uint32_t lsdb_number(const char *line, const char *label)
{
	const char *at = strstr(line, label);
	unsigned long number;
	char *end;

	if (!at)
		return UINT32_MAX;
	at += strlen(label);
	number = strtoul(at, &end, lsdb_field(at, "0x") ? 16 : 10);
	return end == at ? UINT32_MAX : MIN(number, UINT32_MAX);
}

struct addr lsdb_address(const char *text, int family)
{
	char word[INET6_ADDRSTRLEN];
	struct addr addr;

	snprintf(word, sizeof(word), "%.*s", (int)strcspn(text, " )"), text);
	if (!addr_parse(word, &addr) || addr.family != family ||
	    addr_is_zero(&addr) || addr_is_link_local(&addr))
		return (struct addr){};
	return addr;
}

/* The IGPs count bytes a second. */
static uint64_t to_bits(const char *rate)
{
	double bits = 8 * strtod(rate, NULL);

	if (bits >= (double)TED_UNLIMITED)
		return TED_UNLIMITED;
	return bits > 0 ? (uint64_t)bits : 0;
}

/* A line has two priorities, each as "[7]: 1.25e+07 (Bytes/sec)". */
static void read_unreserved(struct lsdb_te *te, const char *line)
{
	for (const char *at = strchr(line, '['); at; at = strchr(at + 1, '['))
		if (at[1] >= '0' && at[1] < '0' + TED_PRIORITIES &&
		    !strncmp(at + 2, "]:", 2))
			te->unreserved[at[1] - '0'] = to_bits(at + 4);
}

void lsdb_read_te(struct lsdb_te *te, const char *line)
{
	const char *metric = lsdb_field(line, "Traffic Engineering Metric: ");
	const char *rate = lsdb_field(line, "Maximum Reservable Bandwidth: ");
	const char *colours = lsdb_field(line, "Resource class/color: ");

	/* The isisd of FRR 8.4, and that of FRR 10. */
	colours = colours ?: lsdb_field(line, "Administrative Group: ");
	colours = colours ?: lsdb_field(line, "Admin Group: ");
	if (metric) {
		te->has_metric = true;
		te->metric = strtoul(metric, NULL, 10);
	} else if (rate) {
		te->reservable = to_bits(rate);
	} else if (colours) {
		te->colours = strtoul(colours, NULL, 16);
	} else if (lsdb_field(line, "[")) {
		read_unreserved(te, line);
	} else {
		return;
	}
	te->is_advertised = true;
}
