/* SPDX-License-Identifier: GPL-2.0-or-later */
/* IP addresses and prefixes of either family. */
#ifndef BASE_ADDR_H
#define BASE_ADDR_H

#include <endian.h>
#include <netinet/in.h>
#include <string.h>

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

static inline const char *family_name(const struct addr *addr)
{
	return addr->family == AF_INET6 ? "IPv6" : "IPv4";
}

static inline bool addr_is_set(const struct addr *addr)
{
	return addr->family != 0;
}

static inline struct addr addr_from_bytes(int family, const void *bytes)
{
	struct addr addr = { .family = family };

	/* With a constant size, the copy needs no call. */
	if (family == AF_INET6)
		memcpy(addr.bytes, bytes, sizeof(struct in6_addr));
	else
		memcpy(addr.bytes, bytes, sizeof(struct in_addr));
	return addr;
}

static inline bool addr_equal(const struct addr *a, const struct addr *b)
{
	return !memcmp(a, b, sizeof(*a));
}

bool addr_parse(const char *text, struct addr *addr);
struct addr_text addr_to_text(const struct addr *addr);
int addr_cmp(const struct addr *a, const struct addr *b);
bool addr_is_among(const struct addr *addr, const struct addr *list,
		   size_t count);
bool addr_is_zero(const struct addr *addr);
bool addr_is_link_local(const struct addr *addr);

struct prefix prefix_of_host(const struct addr *addr);
/* An address without a length is a host prefix. Host bits are kept. */
bool prefix_parse(const char *text, struct prefix *prefix);
struct addr_text prefix_to_text(const struct prefix *prefix);

/* The bits in which half of two addresses differs, the first one highest. */
static inline uint64_t addr_difference(const struct addr *a,
				       const struct addr *b, int half)
{
	uint64_t one, other;

	memcpy(&one, a->bytes + half * sizeof(one), sizeof(one));
	memcpy(&other, b->bytes + half * sizeof(other), sizeof(other));
	return be64toh(one ^ other);
}

static inline bool prefix_contains(const struct prefix *prefix,
				   const struct addr *addr)
{
	const struct addr *own = &prefix->addr;

	if (own->family != addr->family)
		return false;
	if (prefix->len > 64)
		return !addr_difference(own, addr, 0) &&
		       !(addr_difference(own, addr, 1) >> (128 - prefix->len));
	return !prefix->len ||
	       !(addr_difference(own, addr, 0) >> (64 - prefix->len));
}

#endif
