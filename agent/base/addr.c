// SPDX-License-Identifier: GPL-2.0-or-later
#include "base/addr.h"

#include <arpa/inet.h>
#include <ctype.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

bool addr_parse(const char *text, struct addr *addr)
{
	int family = strchr(text, ':') ? AF_INET6 : AF_INET;
	uint8_t bytes[16];

	if (inet_pton(family, text, bytes) != 1)
		return false;
	*addr = addr_from_bytes(family, bytes);
	return true;
}

/* inet_ntop() goes through sprintf(), and takes twenty times as long. */
static void print_ipv4(char *out, const uint8_t *bytes)
{
	for (int i = 0; i < 4; i++) {
		if (bytes[i] >= 100)
			*out++ = (char)('0' + bytes[i] / 100);
		if (bytes[i] >= 10)
			*out++ = (char)('0' + bytes[i] / 10 % 10);
		*out++ = (char)('0' + bytes[i] % 10);
		*out++ = i < 3 ? '.' : '\0';
	}
}

struct addr_text addr_to_text(const struct addr *addr)
{
	struct addr_text out = { "none" };

	if (addr->family == AF_INET)
		print_ipv4(out.text, addr->bytes);
	else if (addr_is_set(addr))
		inet_ntop(addr->family, addr->bytes, out.text, sizeof(out.text));
	return out;
}

int addr_cmp(const struct addr *a, const struct addr *b)
{
	return memcmp(a, b, sizeof(*a));
}

bool addr_is_among(const struct addr *addr, const struct addr *list,
		   size_t count)
{
	for (size_t i = 0; i < count; i++)
		if (addr_equal(addr, &list[i]))
			return true;
	return false;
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
