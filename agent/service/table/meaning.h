/* SPDX-License-Identifier: GPL-2.0-or-later */
/* What a label stands for on a primary egress, in terms that both ends share. */
#ifndef SERVICE_TABLE_MEANING_H
#define SERVICE_TABLE_MEANING_H

#include <string.h>

#include "base/addr.h"
#include "base/label.h"
#include "service/requests.h"

enum meaning_kind {
	/*
	 * In use for something that has no name, such as a swap. It is mirrored
	 * so that the backup egress does not apply an earlier meaning to it.
	 */
	MEANING_OPAQUE,
	MEANING_POP,
	MEANING_SERVICE,
};

/* Unused bytes are zero, so that all zeroes is opaque and memcmp() works. */
struct meaning {
	uint8_t kind;
	uint8_t payload; /* enum payload; only a service restricts it */
	char service[SERVICE_NAME_SIZE];
};

/* A NULL or empty @service is a pop. */
static inline struct meaning meaning_of(const char *service,
					enum payload payload)
{
	struct meaning meaning = { .kind = MEANING_POP };

	if (service && *service) {
		meaning.kind = MEANING_SERVICE;
		meaning.payload = payload;
		memcpy(meaning.service, service,
		       MIN(strlen(service), SERVICE_NAME_SIZE - 1));
	}
	return meaning;
}

static inline bool meaning_equal(const struct meaning *a,
				 const struct meaning *b)
{
	return memcmp(a, b, sizeof(*a)) == 0;
}

static inline bool meaning_name_is_valid(const char *name, size_t len)
{
	for (size_t i = 0; i < len; i++)
		if (name[i] <= ' ' || name[i] > '~')
			return false;
	return len > 0 && len < SERVICE_NAME_SIZE;
}

#endif
