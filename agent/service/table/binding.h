/* SPDX-License-Identifier: GPL-2.0-or-later */
/* What a label stands for on a primary egress, in terms that both ends share. */
#ifndef SERVICE_TABLE_BINDING_H
#define SERVICE_TABLE_BINDING_H

#include <string.h>

#include "base/addr.h"
#include "base/label.h"
#include "service/requests.h"

enum binding_kind {
	/*
	 * In use for something that has no name, such as a swap. It is mirrored
	 * so that the backup egress does not apply an earlier meaning to it.
	 */
	BINDING_OPAQUE,
	BINDING_POP,
	BINDING_SERVICE,
};

/* Unused bytes are zero, so that all zeroes is opaque and memcmp() works. */
struct binding {
	uint8_t kind;
	uint8_t payload; /* enum payload; only a service restricts it */
	char service[SERVICE_NAME_SIZE];
};

/* A NULL or empty @service is a pop. */
static inline struct binding binding_of(const char *service,
					enum payload payload)
{
	struct binding binding = { .kind = BINDING_POP };

	if (service && *service) {
		binding.kind = BINDING_SERVICE;
		binding.payload = payload;
		memcpy(binding.service, service,
		       MIN(strlen(service), SERVICE_NAME_SIZE - 1));
	}
	return binding;
}

static inline bool binding_equal(const struct binding *a,
				 const struct binding *b)
{
	return memcmp(a, b, sizeof(*a)) == 0;
}

static inline bool binding_name_is_valid(const char *name, size_t len)
{
	for (size_t i = 0; i < len; i++)
		if (name[i] <= ' ' || name[i] > '~')
			return false;
	return len > 0 && len < SERVICE_NAME_SIZE;
}

#endif
