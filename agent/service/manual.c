// SPDX-License-Identifier: GPL-2.0-or-later
/* Labels that the operator binds at run time. */
#include <errno.h>

#include "service/table/primary_peer.h"

#define refuse(reason, err, ...) \
	(snprintf(reason, REASON_SIZE, __VA_ARGS__), (err))

static int set_label(struct services *services,
		     const struct addr *primary_egress, uint32_t label,
		     const struct binding *binding, char reason[REASON_SIZE])
{
	struct primary_peer *primary;
	int err;

	if (label < LABEL_FIRST_UNRESERVED || label > LABEL_MAX)
		return refuse(reason, -EINVAL,
			      "label %u is not between %d and %d", label,
			      LABEL_FIRST_UNRESERVED, LABEL_MAX);
	if (primary_egress) {
		primary = primary_peer_find(services, primary_egress);
		if (!primary)
			return refuse(reason, -ENOENT,
				      "%s is not configured as a primary-egress",
				      addr_str(primary_egress));
		err = context_labels_set_manual(primary, label, binding);
	} else {
		err = exports_set_manual(services, label, binding);
	}
	if (err == -ENOENT)
		return refuse(reason, err, "label %u was not added at run time",
			      label);
	if (err == -EBUSY)
		return refuse(reason, err, "label %u belongs to an LSP", label);
	return err ? refuse(reason, err, "%s", strerror(-err)) : 0;
}

int services_add_label(struct services *services,
		       const struct addr *primary_egress, uint32_t label,
		       const char *service, char reason[REASON_SIZE])
{
	struct binding binding = binding_of(service, PAYLOAD_ANY_IP);

	if (service && !binding_name_is_valid(service, strlen(service)))
		return refuse(reason, -EINVAL,
			      "a service name is 1 to %d printable ASCII characters, with no space",
			      SERVICE_NAME_SIZE - 1);
	return set_label(services, primary_egress, label, &binding, reason);
}

int services_remove_label(struct services *services,
			  const struct addr *primary_egress, uint32_t label,
			  char reason[REASON_SIZE])
{
	return set_label(services, primary_egress, label, NULL, reason);
}
