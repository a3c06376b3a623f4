// SPDX-License-Identifier: GPL-2.0-or-later
#include "base/addr.h"

#include <arpa/inet.h>
#include <ctype.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

struct addr addr_from_bytes(int family, const void *bytes)
{
	struct addr addr = { .family = family };

	/* With a constant size, the copy needs no call. */
	if (family == AF_INET6)
		memcpy(addr.bytes, bytes, sizeof(struct in6_addr));
	else
		memcpy(addr.bytes, bytes, sizeof(struct in_addr));
	return addr;
}

bool addr_parse(const char *text, struct addr *addr)
{
	int family = strchr(text, ':') ? AF_INET6 : AF_INET;
	uint8_t bytes[16];

	if (inet_pton(family, text, bytes) != 1)
		return false;
	*addr = addr_from_bytes(family, bytes);
	return true;
}

struct addr_text addr_to_text(const struct addr *addr)
{
	struct addr_text out = { "none" };

	if (addr_is_set(addr))
		inet_ntop(addr->family, addr->bytes, out.text, sizeof(out.text));
	return out;
}

int addr_cmp(const struct addr *a, const struct addr *b)
{
	return memcmp(a, b, sizeof(*a));
}

bool addr_equal(const struct addr *a, const struct addr *b)
{
	/* Most differ in the last byte of an IPv4 or an IPv6 address. */
	return a->bytes[3] == b->bytes[3] && a->bytes[15] == b->bytes[15] &&
	       addr_cmp(a, b) == 0;
}

bool addr_is_zero(const struct addr *addr)
{
	static const uint8_t zero[sizeof(addr->bytes)];

	return memcmp(addr->bytes, zero, sizeof(zero)) == 0;
}

bool addr_is_link_local(const struct addr *addr)
{
	return addr->family == AF_INET6 && addr->bytes[0] == 0xfe &&
	       (addr->bytes[1] & 0xc0) == 0x80;
}

struct prefix prefix_of_host(const struct addr *addr)
{
	return (struct prefix){ *addr, family_size(addr->family) * 8 };
}

bool prefix_parse(const char *text, struct prefix *prefix)
{
	const char *slash = strchrnul(text, '/');
	char host[INET6_ADDRSTRLEN] = "";
	unsigned long len;
	struct addr addr;
	char *end;

	if ((size_t)(slash - text) >= sizeof(host))
		return false;
	memcpy(host, text, slash - text);
	if (!addr_parse(host, &addr))
		return false;
	*prefix = prefix_of_host(&addr);
	if (!*slash)
		return true;

	len = strtoul(slash + 1, &end, 10);
	if (!isdigit((unsigned char)slash[1]) || *end || len > prefix->len)
		return false;
	prefix->len = len;
	return true;
}

struct addr_text prefix_to_text(const struct prefix *prefix)
{
	struct addr_text out = addr_to_text(&prefix->addr);
	size_t used = strlen(out.text);

	snprintf(out.text + used, sizeof(out.text) - used, "/%u", prefix->len);
	return out;
}

bool prefix_contains(const struct prefix *prefix, const struct addr *addr)
{
	unsigned int whole = prefix->len / 8, bits = prefix->len % 8;

	if (prefix->addr.family != addr->family ||
	    memcmp(prefix->addr.bytes, addr->bytes, whole) != 0)
		return false;
	return !bits || !((prefix->addr.bytes[whole] ^ addr->bytes[whole]) >>
			  (8 - bits));
}
