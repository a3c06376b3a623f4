/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * Output in another program's language. Records are gathered in a JSON object
 * and printed at the end, so that a failed listing prints nothing.
 */
#ifndef CLI_EXPORT_H
#define CLI_EXPORT_H

#include <jansson.h>
#include <stdio.h>

struct exporter {
	void (*gather)(json_t *gathered, const char *section,
		       const json_t *record);
	void (*print)(FILE *out, json_t *gathered);
};

extern const struct exporter metrics_exporter; /* for Prometheus */
extern const struct exporter graph_exporter; /* for Graphviz */

/* The object under @key, which is made if need be. */
static inline json_t *object_at(json_t *parent, const char *key)
{
	if (!json_object_get(parent, key))
		json_object_set_new(parent, key, json_object());
	return json_object_get(parent, key);
}

#endif
