// SPDX-License-Identifier: GPL-2.0-or-later
#include "frr/advice.h"

#include <stdarg.h>
#include <string.h>

#define LINE_SIZE 256
#define NAME_SIZE 64
#define LDP_FILTER "rsvpted-ldp"
/* More than a route across any backbone costs, and within OSPF's 16 bits. */
#define BACKUP_COST 10000

struct script {
	const struct advice *advice;
	FILE *out;
	bool has_begun;
};

/* A line of the configuration, less its indentation, and the blocks that it is in. */
struct reader {
	const char *rest;
	char block[LINE_SIZE];
	char family[LINE_SIZE];
	char line[LINE_SIZE];
};

static bool starts(const char *text, const char *start)
{
	return !strncmp(text, start, strlen(start));
}

static bool read_line(struct reader *reader)
{
	size_t indent = strspn(reader->rest, " ");
	const char *start = reader->rest + indent;
	int len = (int)strcspn(start, "\r\n");

	if (!*reader->rest)
		return false;
	snprintf(reader->line, LINE_SIZE, "%.*s", len, start);
	reader->rest = start + len + strspn(start + len, "\r\n");
	if (!indent)
		memcpy(reader->block, reader->line, LINE_SIZE);
	if (!indent || starts(reader->line, "address-family "))
		memcpy(reader->family, reader->line, LINE_SIZE);
	return true;
}

#define for_each_line(reader, advice)                              \
	for (struct reader reader = { .rest = (advice)->running }; \
	     read_line(&(reader));)

/* Whether a line in @block, or with NULL anywhere, has the words of @fmt first. */
static PRINTF_LIKE(3, 4) bool has(const struct advice *advice,
				  const char *block, const char *fmt, ...)
{
	char words[LINE_SIZE];
	va_list args;
	size_t len;

	va_start(args, fmt);
	vsnprintf(words, sizeof(words), fmt, args);
	va_end(args);
	len = strlen(words);
	for_each_line(reader, advice)
		if ((!block || !strcmp(reader.block, block)) &&
		    starts(reader.line, words) &&
		    (!reader.line[len] || reader.line[len] == ' '))
			return true;
	return false;
}

/* Copies the first line that starts so, and is about the default VRF. */
static bool find(const struct advice *advice, const char *start,
		 char line[LINE_SIZE])
{
	for_each_line(reader, advice) {
		if (!starts(reader.line, start) ||
		    strstr(reader.block, " vrf ") ||
		    strstr(reader.block, " view "))
			continue;
		memcpy(line, reader.line, LINE_SIZE);
		return true;
	}
	return false;
}

static PRINTF_LIKE(2, 3) void say(struct script *script, const char *fmt, ...)
{
	const char *folder = script->advice->topology->socket_directory;
	bool is_first = !script->has_begun;
	va_list args;

	script->has_begun = true;
	if (!script->out)
		return;
	if (is_first && strcmp(folder, "/run/frr") != 0)
		fprintf(script->out, "vtysh --vty_socket '%s'", folder);
	else if (is_first)
		fputs("vtysh", script->out);
	if (is_first)
		fputs(" <<'END'\nconfigure terminal\n", script->out);
	va_start(args, fmt);
	vfprintf(script->out, fmt, args);
	va_end(args);
	putc('\n', script->out);
}

static bool finish(struct script *script)
{
	if (script->has_begun)
		say(script, "end\nwrite memory\nEND");
	return script->has_begun;
}

static const char *interface_block(const char *name, char block[LINE_SIZE])
{
	snprintf(block, LINE_SIZE, "interface %s", name);
	return block;
}

/* Whether the access list or prefix list @name has that @verdict for the host. */
static bool lists(const struct advice *advice, const char *kind,
		  const char *name, const char *verdict,
		  const struct addr *address)
{
	struct prefix host = prefix_of_host(address);
	char start[LINE_SIZE], rule[LINE_SIZE];

	snprintf(start, sizeof(start), "%s %.*s ", kind, NAME_SIZE, name);
	snprintf(rule, sizeof(rule), " %s %s", verdict, prefix_str(&host));
	for_each_line(reader, advice)
		if (starts(reader.line, start) && strstr(reader.line, rule))
			return true;
	return false;
}

static void advise_te(struct script *script, const char *router, bool is_ospf)
{
	const struct advice *advice = script->advice;
	char block[LINE_SIZE];

	for (size_t i = 0; i < advice->n_links; i++)
		if (!has(advice, interface_block(advice->links[i], block),
			 "link-params"))
			say(script,
			    "%s\n link-params\n  enable\n exit-link-params\nexit",
			    block);
	if (is_ospf && !has(advice, router, "capability opaque"))
		say(script,
		    "! This resets OSPF's adjacencies, so move the traffic off this router first.\n%s\n capability opaque\nexit",
		    router);
	if (!has(advice, router, "mpls-te on"))
		say(script, "%s\n mpls-te on\nexit", router);
	if (addr_is_set(&advice->router_id) &&
	    !has(advice, router, "mpls-te router-address %s",
		 addr_str(&advice->router_id)))
		say(script, "%s\n mpls-te router-address %s\nexit", router,
		    addr_str(&advice->router_id));
}

static int cost_of(const struct advised_address *address)
{
	return addr_is_set(&address->primary_egress) ? BACKUP_COST : 1;
}

static void advise_isis(struct script *script, const char *router,
			const struct advised_address *address)
{
	const char *ip = address->address.family == AF_INET6 ? "ipv6" : "ip";
	char block[LINE_SIZE];

	if (!has(script->advice, interface_block(address->device, block),
		 "%s router isis", ip))
		say(script, "%s\n %s %s\n isis passive\n isis metric %d\nexit",
		    block, ip, router, cost_of(address));
}

/* ospfd takes its interfaces either by "network" or by "ip ospf area". */
static void advise_ospf(struct script *script, const char *router,
			const struct advised_address *address)
{
	const struct advice *advice = script->advice;
	char block[LINE_SIZE], area[LINE_SIZE];

	interface_block(address->device, block);
	/* ospfd takes a /32 on a point-to-point device for an unnumbered link, and hides it. */
	if (!strcmp(address->device, OWN_ADDRESS_DEVICE) &&
	    !has(advice, block, "ip ospf network broadcast"))
		say(script, "%s\n ip ospf network broadcast\nexit", block);
	if (has(advice, block, "ip ospf area") ||
	    has(advice, router, "network %s/32", addr_str(&address->address)))
		return;
	say(script, "%s\n ip ospf passive\n ip ospf cost %d", block,
	    cost_of(address));
	if (find(advice, "ip ospf area ", area)) {
		say(script, " %s\nexit", area);
		return;
	}
	for_each_line(reader, advice)
		if (!strcmp(reader.block, router) &&
		    starts(reader.line, "network "))
			snprintf(area, sizeof(area), "%s",
				 strrchr(reader.line, ' '));
	say(script, "exit\n%s\n network %s/32 area%s\nexit", router,
	    addr_str(&address->address),
	    has(advice, router, "network") ? area : " 0");
}

bool advice_is_agents(const struct advice *advice,
		      const struct advised_address *address)
{
	return address->is_protected &&
	       (has(advice, NULL, "mpls ldp") ||
		has(advice, NULL, "segment-routing on"));
}

/* Finds a route that "redistribute kernel" would advertise, and should not. */
static bool has_other_kernel_route(const struct advice *advice, int family,
				   struct prefix *prefix)
{
	char word[NAME_SIZE];

	for_each_line(reader, advice) {
		bool is_other = sscanf(reader.line, "K>* %63s", word) == 1 &&
				prefix_parse(word, prefix) && prefix->len &&
				prefix->addr.family == family;

		for (size_t i = 0; is_other && i < advice->n_addresses; i++)
			is_other = !addr_equal(&advice->addresses[i].address,
					       &prefix->addr);
		if (is_other)
			return true;
	}
	return false;
}

static void advise_route_map(struct script *script, const char *map,
			     const struct addr *address)
{
	const char *ip = address->family == AF_INET6 ? "ipv6" : "ip";
	struct prefix host = prefix_of_host(address);
	char kind[NAME_SIZE];

	snprintf(kind, sizeof(kind), "%s prefix-list", ip);
	if (!lists(script->advice, kind, map, "permit", address))
		say(script, "%s %s permit %s", kind, map, prefix_str(&host));
	if (!has(script->advice, NULL, "route-map %s", map))
		say(script,
		    "route-map %s permit 1\n match %s address prefix-list %s\nexit",
		    map, ip, map);
}

/*
 * isisd looks a route-map up once, and at its start that is before it has read the map.
 * So it gets one only where the router has other routes that must stay out.
 */
static void advise_redistribute(struct script *script, const char *router,
				const char *words, const struct addr *address)
{
	const char *map = address->family == AF_INET6 ? "rsvpted-backup6" :
							"rsvpted-backup4";
	bool is_ospf = starts(router, "router ospf");
	const struct advice *advice = script->advice;
	char line[LINE_SIZE];
	struct prefix other;
	bool has_other = has_other_kernel_route(advice, address->family, &other);

	if (find(advice, words, line)) {
		if (strstr(line, map))
			advise_route_map(script, map, address);
		else if (strstr(line, "route-map"))
			say(script,
			    "! See that \"%s\" takes in %s, at metric %d.",
			    line, addr_str(address), BACKUP_COST);
		else if (has_other)
			say(script, "! \"%s\" advertises %s too.", line,
			    prefix_str(&other));
		else if (!is_ospf && !strstr(line, " metric "))
			say(script, "%s\n %s metric %d\nexit", router, words,
			    BACKUP_COST);
		return;
	}
	if (!is_ospf && !has_other) {
		say(script, "%s\n %s metric %d\nexit", router, words,
		    BACKUP_COST);
		return;
	}
	advise_route_map(script, map, address);
	say(script, "%s\n %s metric %d route-map %s\nexit", router, words,
	    BACKUP_COST, map);
	if (!is_ospf)
		say(script,
		    "! The route-map keeps %s out. In frr.conf, move it above \"%s\", or isisd advertises nothing after its next start.",
		    prefix_str(&other), router);
}

/* The backup egress has no device for the address, but a route. */
static void advise_backup_route(struct script *script, const char *router,
				const struct addr *address)
{
	char words[LINE_SIZE];

	if (starts(router, "router ospf")) {
		if (address->family == AF_INET)
			advise_redistribute(script, router,
					    "redistribute kernel", address);
		return;
	}
	for (int level = 1; level <= 2; level++) {
		snprintf(words, sizeof(words),
			 "redistribute ipv%d kernel level-%d",
			 address->family == AF_INET6 ? 6 : 4, level);
		if (!has(script->advice, router, "is-type %s",
			 level == 1 ? "level-2-only" : "level-1"))
			advise_redistribute(script, router, words, address);
	}
}

static void advise_address(struct script *script, const char *router,
			   const struct advised_address *address)
{
	bool is_backup = addr_is_set(&address->primary_egress);
	struct prefix host = prefix_of_host(&address->address);
	const struct advice *advice = script->advice;
	bool is_ospf = starts(router, "router ospf");
	bool is_agents = advice_is_agents(advice, address);

	if (is_agents && strcmp(address->device, OWN_ADDRESS_DEVICE) != 0)
		say(script,
		    "! Delete %s from %s, and from the router's start-up files. Then ask again.",
		    addr_str(&host.addr), address->device);
	else if (is_agents && is_backup)
		advise_backup_route(script, router, &host.addr);
	else if (!is_ospf || host.addr.family == AF_INET)
		(is_ospf ? advise_ospf : advise_isis)(script, router, address);
	if (is_agents && !is_ospf && has(advice, router, "segment-routing on") &&
	    !has(advice, router, "segment-routing prefix %s", prefix_str(&host)))
		say(script,
		    "! Choose a free index N, the same on both egresses, and add to \"%s\": segment-routing prefix %s index N%s n-flag-clear",
		    router, prefix_str(&host), is_backup ? " no-php-flag" : "");
}

static void advise_igp(struct script *script)
{
	const struct advice *advice = script->advice;
	bool is_ospf = advice->topology->kind == TOPOLOGY_FRR_OSPF;
	char router[LINE_SIZE];

	if (!is_ospf && advice->topology->kind != TOPOLOGY_FRR_ISIS)
		return;
	if (!find(advice, is_ospf ? "router ospf" : "router isis", router)) {
		say(script,
		    "! The topology is to come from %s, which is not set up.",
		    is_ospf ? "ospfd" : "isisd");
		return;
	}
	advise_te(script, router, is_ospf);
	for (size_t i = 0; i < advice->n_addresses; i++)
		advise_address(script, router, &advice->addresses[i]);
}

/* The first number that our filter or route-map has not used. */
static int free_sequence(const struct advice *advice, const char *words,
			 int after)
{
	while (has(advice, NULL, "%s %d", words, after + 1))
		after++;
	return after + 1;
}

/* With a label from us, LDP would bring a primary egress's labels to our own table. */
static void advise_ldp(struct script *script)
{
	const struct advice *advice = script->advice;
	char line[LINE_SIZE] = " " LDP_FILTER;
	bool has_filter = find(advice, "label local allocate for ", line);
	const char *filter = strrchr(line, ' ') + 1;
	bool needs_filter = false;
	int number = 0;

	if (!has(advice, NULL, "mpls ldp"))
		return;
	if (advice->routed_device &&
	    !has(advice, "mpls ldp", "interface %s", advice->routed_device))
		say(script,
		    "mpls ldp\n address-family ipv4\n  interface %s\n  exit\n exit-address-family\nexit",
		    advice->routed_device);
	for (size_t i = 0; i < advice->n_addresses; i++) {
		const struct advised_address *each = &advice->addresses[i];

		if (!addr_is_set(&each->primary_egress) ||
		    advice_is_agents(advice, each))
			continue;
		needs_filter = true;
		if (lists(advice, "access-list", filter, "deny", &each->address))
			continue;
		number = free_sequence(advice, "access-list " LDP_FILTER " seq",
				       number);
		if (strcmp(filter, LDP_FILTER) != 0)
			say(script, "! See that access-list %s denies %s/32.",
			    filter, addr_str(&each->address));
		else
			say(script, "access-list %s seq %d deny %s/32", filter,
			    number, addr_str(&each->address));
	}
	if (needs_filter && !has_filter)
		say(script,
		    "access-list %s seq 65535 permit any\nmpls ldp\n address-family ipv4\n  label local allocate for %s\n exit-address-family\nexit",
		    filter, filter);
}

struct vpn_family {
	const char *block;
	const char *maps[2]; /* in, and out */
	const char *match;
	const char *set;
};

static const struct vpn_family vpn_families[] = {
	{ "address-family ipv4 vpn",
	  { "rsvpted-in4", "rsvpted-out4" },
	  "match ip next-hop address ",
	  "set ip next-hop " },
	{ "address-family ipv6 vpn",
	  { "rsvpted-in6", "rsvpted-out6" },
	  "match ipv6 next-hop address ::ffff:",
	  "set ipv6 next-hop global ::ffff:" },
};

static bool names_neighbor(const struct reader *reader,
			   const struct vpn_family *family, char name[NAME_SIZE])
{
	int end = 0;

	return !strcmp(reader->family, family->block) &&
	       sscanf(reader->line, "neighbor %63s activate%n", name, &end) ==
		       1 &&
	       end;
}

static bool has_neighbor(const struct advice *advice,
			 const struct vpn_family *family)
{
	char name[NAME_SIZE];

	for_each_line(reader, advice)
		if (names_neighbor(&reader, family, name))
			return true;
	return false;
}

/* Empty if it has none. */
static void find_map(const struct advice *advice,
		     const struct vpn_family *family, const char *neighbor,
		     const char *direction, char map[NAME_SIZE])
{
	char name[NAME_SIZE], way[sizeof("out")];

	for_each_line(reader, advice)
		if (!strcmp(reader.family, family->block) &&
		    sscanf(reader.line, "neighbor %63s route-map %63s %3s",
			   name, map, way) == 3 &&
		    !strcmp(name, neighbor) && !strcmp(way, direction))
			return;
	map[0] = '\0';
}

static bool map_calls(const struct advice *advice, const char *map,
		      const char *called)
{
	char block[LINE_SIZE], call[LINE_SIZE];

	snprintf(block, sizeof(block), "route-map %s ", map);
	snprintf(call, sizeof(call), "call %s", called);
	for_each_line(reader, advice)
		if (starts(reader.block, block) && !strcmp(reader.line, call))
			return true;
	return false;
}

static bool serves_both_families(const struct advice *advice,
				 const char *neighbor, const char *direction)
{
	char maps[ARRAY_SIZE(vpn_families)][NAME_SIZE];

	for (size_t i = 0; i < ARRAY_SIZE(vpn_families); i++)
		find_map(advice, &vpn_families[i], neighbor, direction, maps[i]);
	return !strcmp(maps[0], maps[1]);
}

/* A neighbour has one route-map each way, and the operator's own must stay. */
static void attach_map(struct script *script, const struct vpn_family *family,
		       bool is_out)
{
	const char *ours = family->maps[is_out],
		   *direction = is_out ? "out" : "in";
	char neighbor[NAME_SIZE], map[NAME_SIZE];

	for_each_line(reader, script->advice) {
		if (!names_neighbor(&reader, family, neighbor))
			continue;
		find_map(script->advice, family, neighbor, direction, map);
		if (!map[0])
			say(script,
			    "%s\n %s\n  neighbor %s route-map %s %s\n exit-address-family\nexit",
			    reader.block, family->block, neighbor, ours,
			    direction);
		else if (!strcmp(map, ours) ||
			 map_calls(script->advice, map, ours))
			continue;
		else if (serves_both_families(script->advice, neighbor,
					      direction))
			say(script,
			    "! Route-map %s serves both VPN families, and an entry has room for one call. Give each its own copy, and ask again.",
			    map);
		else
			say(script,
			    "! Unless route-map %s sets that next hop already, add to each of its permit entries: call %s",
			    map, ours);
	}
}

/*
 * Finds a line of @words and @address, in @block unless that is empty, and then
 * gives its block. bgpd writes an IPv4-mapped address in either of two forms.
 */
static bool find_address(const struct advice *advice, char block[LINE_SIZE],
			 const char *words, const struct addr *address)
{
	const uint8_t *bytes = address->bytes;
	char dotted[LINE_SIZE], hex[LINE_SIZE];

	snprintf(dotted, sizeof(dotted), "%s%s", words, addr_str(address));
	snprintf(hex, sizeof(hex), "%s%x:%x", words, bytes[0] << 8 | bytes[1],
		 bytes[2] << 8 | bytes[3]);
	for_each_line(reader, advice) {
		if ((*block && strcmp(reader.block, block) != 0) ||
		    (strcmp(reader.line, dotted) != 0 &&
		     strcmp(reader.line, hex) != 0))
			continue;
		memcpy(block, reader.block, LINE_SIZE);
		return true;
	}
	return false;
}

/*
 * bgpd refuses a next hop that is an address of ours. So the routes of a primary
 * egress get an address that it alone holds, as they arrive.
 */
static void advise_receipt(struct script *script,
			   const struct vpn_family *family)
{
	const struct advice *advice = script->advice;
	char entry[NAME_SIZE];
	bool needs_map = false;
	int number = 0;

	snprintf(entry, sizeof(entry), "route-map %s permit",
		 family->maps[false]);
	for (size_t i = 0; i < advice->n_addresses; i++) {
		const struct advised_address *each = &advice->addresses[i];
		char block[LINE_SIZE] = "";

		if (!addr_is_set(&each->primary_egress) ||
		    advice_is_agents(advice, each))
			continue;
		needs_map = true;
		if (!find_address(advice, block, family->match, &each->address)) {
			number = free_sequence(advice, entry, number);
			snprintf(block, sizeof(block), "%s %d", entry, number);
		} else if (find_address(advice, block, family->set,
					&each->primary_egress)) {
			continue;
		}
		say(script, "%s\n %s%s\n %s%s\nexit", block, family->match,
		    addr_str(&each->address), family->set,
		    addr_str(&each->primary_egress));
	}
	if (!needs_map)
		return;
	if (!has(advice, NULL, "%s 65535", entry))
		say(script, "%s 65535\nexit", entry);
	attach_map(script, family, false);
}

/*
 * All routes into tunnels have one metric, so bgpd takes any two PEs for equally
 * near. But zebra gives a 6VPE route no gateway, and Linux then allows one path.
 * bgpd counts an imported path as external.
 */
static void advise_6vpe(struct script *script)
{
	bool imports = false, has_6vpe = false;
	int n_limits = 0;

	for_each_line(reader, script->advice) {
		if (strcmp(reader.family, "address-family ipv6 unicast") != 0)
			continue;
		imports |= !strcmp(reader.line, "import vpn");
		n_limits += !strcmp(reader.line, "maximum-paths 1") ||
			    !strcmp(reader.line, "maximum-paths ibgp 1");
		if (strcmp(reader.line, "exit-address-family") != 0)
			continue;
		if (imports && n_limits < 2)
			say(script,
			    "%s\n %s\n  maximum-paths 1\n  maximum-paths ibgp 1\n exit-address-family\nexit",
			    reader.block, reader.family);
		has_6vpe |= imports;
		imports = false;
		n_limits = 0;
	}
	/* The kernel's nexthop objects cannot lead an IPv6 route to an IPv4 next hop. */
	if (has_6vpe &&
	    !has(script->advice, NULL, "no zebra nexthop kernel enable"))
		say(script, "no zebra nexthop kernel enable");
}

bool advice_write_preparation(const struct advice *advice, FILE *out)
{
	struct script script = { .advice = advice, .out = out };

	advise_ldp(&script);
	advise_igp(&script);
	for (size_t i = 0; i < ARRAY_SIZE(vpn_families); i++)
		if (has_neighbor(advice, &vpn_families[i]))
			advise_receipt(&script, &vpn_families[i]);
	advise_6vpe(&script);
	return finish(&script);
}

/* Linux cannot send IPv6 to an IPv4 gateway, so FRR's 6VPE works only into a tunnel. */
static const struct addr *next_hop_for(const struct advice *advice, int family)
{
	for (size_t i = 0; i < advice->n_addresses; i++) {
		const struct advised_address *each = &advice->addresses[i];

		if (!addr_is_set(&each->primary_egress) &&
		    (each->address.family == family ||
		     (each->address.family == AF_INET &&
		      !advice_is_agents(advice, each))))
			return &each->address;
	}
	return NULL;
}

bool advice_write_next_hop(const struct advice *advice, FILE *out)
{
	struct script script = { .advice = advice, .out = out };

	for (size_t i = 0; i < ARRAY_SIZE(vpn_families); i++) {
		const struct addr *own = next_hop_for(advice,
						      i ? AF_INET6 : AF_INET);
		const struct vpn_family *family = &vpn_families[i];
		const char *set = own && own->family == AF_INET6 ?
					  "set ipv6 next-hop global " :
					  family->set;
		char block[LINE_SIZE] = "";
		bool is_set = own && find_address(advice, block, set, own);

		if (!own || !has_neighbor(advice, family))
			continue;
		if (!is_set && i)
			say(&script,
			    "! Unless lo had a global IPv6 address when a session came up, bgpd sends this next hop only after a reset of it.");
		if (!is_set)
			say(&script, "route-map %s permit 1\n %s%s\nexit",
			    family->maps[true], set, addr_str(own));
		if (!is_set ||
		    has(advice, NULL, "route-map %s", family->maps[true]))
			attach_map(&script, family, true);
	}
	return finish(&script);
}
