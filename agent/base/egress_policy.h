/* SPDX-License-Identifier: GPL-2.0-or-later */
/* A PLR's local policy: an egress that it protects though no ingress asks. */
#ifndef BASE_EGRESS_POLICY_H
#define BASE_EGRESS_POLICY_H

#include "base/addr.h"

struct protect_egress_settings {
	struct addr address; /* that the protected traffic is sent to */
	/* The routers' own addresses. If unset, the topology tells. */
	struct addr primary_egress;
	struct addr backup_egress;
};

#endif
