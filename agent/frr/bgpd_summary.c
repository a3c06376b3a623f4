// SPDX-License-Identifier: GPL-2.0-or-later
/* Reads from bgpd's summary whether it has yet to learn its customers' routes. */
#include "frr/bgpd.h"

#include <jansson.h>

/* bgpd counts whole seconds, so this leaves one at least for a peer's routes. */
#define SETTLED_MS 2000
/* FRR holds its first routes back for 1 to 10 s. A customer may also have none. */
#define SILENT_MS 12000

struct progress {
	bool has_pending;
	json_int_t longest_ms;
};

static void read_peer(struct progress *progress, const json_t *peer,
		      bool is_customer)
{
	const char *state = json_string_value(json_object_get(peer, "state"));
	bool has_routes = json_integer_value(json_object_get(peer, "pfxRcd"));
	json_int_t up_ms = 0;

	if (!state || strstr(state, "(Admin)"))
		return;
	if (!strcmp(state, "Established"))
		up_ms = json_integer_value(json_object_get(peer,
							   "peerUptimeMsec"));
	progress->longest_ms = MAX(progress->longest_ms, up_ms);
	if (is_customer && up_ms < (has_routes ? SETTLED_MS : SILENT_MS))
		progress->has_pending = true;
}

static void read_vrf(struct progress *progress, json_t *vrf, bool is_customer)
{
	const char *family_name, *address;
	json_t *family, *peer;

	json_object_foreach(vrf, family_name, family) {
		json_object_foreach(json_object_get(family, "peers"), address,
				    peer)
			read_peer(progress, peer, is_customer);
	}
}

bool bgpd_awaits_customers(const char *summary)
{
	json_t *root = json_loads(summary, 0, NULL), *vrf;
	struct progress progress = {};
	const char *name;

	json_object_foreach(root, name, vrf)
		read_vrf(&progress, vrf, strcmp(name, "default") != 0);
	json_decref(root);
	return progress.has_pending &&
	       progress.longest_ms < (json_int_t)CUSTOMER_WAIT_SECONDS * 1000;
}
