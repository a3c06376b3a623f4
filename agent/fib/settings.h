/* SPDX-License-Identifier: GPL-2.0-or-later */
/* What the operator says about the objects of fib/. Plain data, already validated. */
#ifndef FIB_SETTINGS_H
#define FIB_SETTINGS_H

#include <net/if.h>

#include "base/addr.h"

#define BFD_KEY_MAX 20

enum bfd_auth {
	BFD_AUTH_NONE,
	BFD_AUTH_KEYED_SHA1,
	BFD_AUTH_METICULOUS_SHA1,
};

struct bfd_settings {
	usec_t interval; /* 0: no BFD */
	uint8_t multiplier;
	uint8_t min_ttl; /* of a multihop session */
	enum bfd_auth auth;
	uint8_t key_id;
	uint8_t key_len;
	uint8_t key[BFD_KEY_MAX];
};

/* An lsp device whose unlabelled packets, multicast too, enter a tunnel. */
struct device_settings {
	char name[IFNAMSIZ];
	struct prefix group; /* only multicast to these; unset for all packets */
	uint32_t inner_label; /* upstream-assigned, or LABEL_NONE */
};

/* Whether two bindings of one device would both claim some packet. */
static inline bool groups_overlap(const struct prefix *a, const struct prefix *b)
{
	return !addr_is_set(&a->addr) || !addr_is_set(&b->addr) ||
	       prefix_contains(a, &b->addr) || prefix_contains(b, &a->addr);
}

struct fib_settings {
	uint32_t first_label;
	uint32_t last_label;
	usec_t hold_down; /* of a label that was freed */
	usec_t recovery_time;
};

#endif
