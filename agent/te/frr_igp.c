// SPDX-License-Identifier: GPL-2.0-or-later
/* What differs between OSPF and IS-IS: the commands, and the host routes. */
#include <jansson.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "te/frr.h"

/* A withdrawn LSA has this age, RFC 2328 section 14.1. */
#define OSPF_MAX_AGE 3600
#define LINE_SIZE 160

static const char *get_string(const json_t *object, const char *key)
{
	return json_string_value(json_object_get(object, key)) ?: "";
}

static void read_router_lsa(const json_t *lsa, frr_host_fn *found, void *arg)
{
	struct frr_host host;
	const char *key;
	json_t *link;

	if (json_integer_value(json_object_get(lsa, "lsaAge")) >= OSPF_MAX_AGE ||
	    !addr_parse(get_string(lsa, "advertisingRouter"), &host.router))
		return;
	json_object_foreach(json_object_get(lsa, "routerLinks"), key, link) {
		host.cost =
			json_integer_value(json_object_get(link, "tos0Metric"));
		host.adjacent =
			addr_parse(get_string(link, "routerInterfaceAddress"),
				   &host.address);
		if (host.adjacent ||
		    (!strcmp(get_string(link, "networkMask"), "255.255.255.255") &&
		     addr_parse(get_string(link, "networkAddress"),
				&host.address)))
			found(arg, &host);
	}
}

static bool read_ospf_hosts(const char *text, frr_host_fn *found, void *arg)
{
	json_t *root = json_loads(text, 0, NULL), *lsas;
	json_t *states = json_object_get(root, "routerLinkStates");
	json_t *areas = json_object_get(states, "areas");
	bool understood = json_is_object(areas);
	const char *area;

	json_object_foreach(areas, area, lsas) {
		for (size_t i = 0; i < json_array_size(lsas); i++)
			read_router_lsa(json_array_get(lsas, i), found, arg);
	}
	json_decref(root);
	return understood;
}

const struct frr_igp frr_ospf = {
	.daemon = "ospfd",
	.te_command = "show ip ospf mpls-te database json",
	.hosts_command = "show ip ospf database router json",
	.read_hosts = read_ospf_hosts,
	.vertex_is_router_id = true,
	.reports_adjacencies = true,
};

struct isis_reader {
	char system[LINE_SIZE]; /* the current LSP's ID, less its fragment number */
	struct addr router;
	bool understood;
};

/* Only fragment 0 names the router; the system's other fragments follow it. */
static void read_lsp_header(struct isis_reader *reader, char *line)
{
	char *fragment;

	line[strcspn(line, " ")] = '\0';
	fragment = strrchr(line, '-');
	if (!fragment || fragment - line < 3 || fragment[-3] != '.')
		return;
	*fragment++ = '\0';
	if (!strcmp(fragment, "00") || strcmp(line, reader->system) != 0)
		reader->router = (struct addr){};
	snprintf(reader->system, sizeof(reader->system), "%s", line);
	reader->understood = true;
}

static char *text_after(char *line, const char *label)
{
	char *start = strstr(line, label);

	return start ? start + strlen(label) : NULL;
}

static void read_tlv(struct isis_reader *reader, char *line, frr_host_fn *found,
		     void *arg)
{
	const char *id = text_after(line, "TE Router ID: ");
	const char *metric = text_after(line, " (Metric: ");
	char *reach = text_after(line, "Reachability: ");
	const char *local =
		text_after(line, "Local Interface IP Address(es): ") ?:
			text_after(line, "Local Interface IPv6 Address(es): ");
	struct frr_host end = { .router = reader->router, .adjacent = true };
	struct prefix prefix;

	if (local && addr_parse(local, &end.address))
		found(arg, &end);
	if (id && !addr_is_set(&reader->router))
		addr_parse(id, &reader->router);
	/* The up/down bit marks a prefix that the router only passes on. */
	if (!reach || !metric || strstr(metric, "Down") ||
	    !addr_is_set(&reader->router))
		return;
	reach[strcspn(reach, " ")] = '\0';
	if (prefix_parse(reach, &prefix) &&
	    prefix.len == 8 * family_size(prefix.addr.family))
		found(arg,
		      &(struct frr_host){ reader->router, prefix.addr,
					  strtoul(metric, NULL, 10), false });
}

/* The JSON form in FRR 8.4 shows only the last LSP, so this reads the text. */
static bool read_isis_hosts(const char *text, frr_host_fn *found, void *arg)
{
	struct isis_reader reader = {};

	while (*text) {
		size_t len = strcspn(text, "\r\n");
		char line[LINE_SIZE] = "";

		memcpy(line, text, MIN(len, sizeof(line) - 1));
		if (line[0] == ' ')
			read_tlv(&reader, line, found, arg);
		else
			read_lsp_header(&reader, line);
		text += len + strspn(text + len, "\r\n");
	}
	return reader.understood;
}

const struct frr_igp frr_isis = {
	.daemon = "isisd",
	.te_command = "show isis mpls-te database json",
	.hosts_command = "show isis database detail",
	.read_hosts = read_isis_hosts,
};
