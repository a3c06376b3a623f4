/* SPDX-License-Identifier: GPL-2.0-or-later */
/* IP addresses and prefixes of either family. */
#ifndef BASE_ADDR_H
#define BASE_ADDR_H

#include <netinet/in.h>

#include "base/util.h"

/* Unused bytes are zero, so two addresses compare with memcmp(). */
struct addr {
	uint8_t family; /* AF_INET, AF_INET6, or 0 for "no address" */
	uint8_t bytes[16];
};

struct prefix {
	struct addr addr;
	uint8_t len;
};

/* Returned by value, so that several fit in one printf(). */
struct addr_text {
	char text[INET6_ADDRSTRLEN + sizeof("/128")];
};

#define addr_str(a) (addr_to_text(a).text)
#define prefix_str(p) (prefix_to_text(p).text)

static inline size_t family_size(int family)
{
	return family == AF_INET6 ? 16 : 4;
}

static inline bool addr_is_set(const struct addr *addr)
{
	return addr->family != 0;
}

struct addr addr_from_bytes(int family, const void *bytes);
bool addr_parse(const char *text, struct addr *addr);
struct addr_text addr_to_text(const struct addr *addr);
int addr_cmp(const struct addr *a, const struct addr *b);
bool addr_equal(const struct addr *a, const struct addr *b);
bool addr_is_zero(const struct addr *addr);
bool addr_is_link_local(const struct addr *addr);

struct prefix prefix_of_host(const struct addr *addr);
/* An address without a length is a host prefix. Host bits are kept. */
bool prefix_parse(const char *text, struct prefix *prefix);
struct addr_text prefix_to_text(const struct prefix *prefix);
bool prefix_contains(const struct prefix *prefix, const struct addr *addr);

#endif
