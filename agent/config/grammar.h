/* SPDX-License-Identifier: GPL-2.0-or-later */
/* What the files of config/ share. */
#ifndef CONFIG_GRAMMAR_H
#define CONFIG_GRAMMAR_H

#include "config/config.h"
#include "syntax/value.h"

/* grammar.c: the top level, which fills a struct config. */
extern const struct keyword config_table[];
extern const struct config config_defaults;

/* Two neighbouring members, which one statement fills. */
#define SPAN(type, first, last)                                        \
	.offset = offsetof(type, first),                               \
	.size = offsetof(type, last) + sizeof(member_of(type, last)) - \
		offsetof(type, first)

/* phrases.c: values of several words, named after what they fill. */
extern const struct value_type label_range_type; /* first and last */
extern const struct value_type topology_type;
extern const struct value_type directory_type; /* a char pointer */
extern const struct value_type path_hop_type;
extern const struct value_type tunnel_device_type;
extern const struct value_type dialect_type;
extern const struct value_type flag_type; /* a switch; on if it stands alone */
extern const struct value_type bfd_auth_type; /* auth and key_id */
extern const struct value_type integrity_key_type;
extern const struct value_type mirror_auth_type;
extern const struct value_type service_type;
extern const struct value_type bound_label_type; /* struct label_settings */
extern const struct value_type exported_label_type; /* the same */
extern const struct value_type next_hop_type;

/* files.c */
/* The path of the file that the document calls @name. */
char *config_resolve(const struct document *document, const char *name);
void config_read_keys(const struct document *document, struct config *config);

#endif
