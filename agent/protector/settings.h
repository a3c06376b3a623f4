/* SPDX-License-Identifier: GPL-2.0-or-later */
/* What the operator tells the protector. Plain data, already validated. */
#ifndef PROTECTOR_SETTINGS_H
#define PROTECTOR_SETTINGS_H

#include <net/if.h>

#include "base/egress_policy.h"

struct customer_link_settings {
	char name[IFNAMSIZ]; /* or a pattern */
	usec_t echo_interval; /* or 0 */
	struct addr backup_egress; /* optional where this router has only one */
};

struct protector_settings {
	struct addr router_id; /* in IPv4 */
	const struct protect_egress_settings *egresses;
	size_t n_egresses;
	const struct customer_link_settings *links;
	size_t n_links;
	usec_t hold_off;
	usec_t wait_to_restore;
	usec_t max_wait_to_restore;
};

#endif
