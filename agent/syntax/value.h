/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The kinds of value that statements take. */
#ifndef SYNTAX_VALUE_H
#define SYNTAX_VALUE_H

#include "base/addr.h"
#include "syntax/schema.h"

/* These fill an unsigned integer, an enum or a bool of any size. */
extern const struct value_type number_type; /* from the row's min to its max */
extern const struct value_type mask_type; /* 32 bits */
extern const struct value_type duration_type; /* from min to max */
extern const struct value_type bandwidth_type; /* bits a second */
extern const struct value_type choice_type; /* an index into the row's choices */
extern const struct value_type switch_type; /* on or off */

extern const struct value_type address_type; /* unicast, and not link-local */
extern const struct value_type prefix_type;
/* These fill an array of char. */
extern const struct value_type string_type; /* printable ASCII */
extern const struct value_type name_type; /* the same, with no space */
extern const struct value_type device_type;

#define NUMBER(low, high) .type = &number_type, .min = (low), .max = (high)
#define DURATION(low, high) .type = &duration_type, .min = (low), .max = (high)
#define CHOICE(names) .type = &choice_type, .choices = (names)

/* The same readers, for values that are made of several words. */
bool read_number(struct cursor *cursor, uint64_t min, uint64_t max,
		 uint64_t *number);
bool read_choice(struct cursor *cursor, const char *const *choices,
		 uint64_t *index);
bool read_address(struct cursor *cursor, struct addr *addr);
/* Takes a link-local address too, where an interface goes with it. */
bool read_neighbor(struct cursor *cursor, struct addr *addr);
bool read_name(struct cursor *cursor, char *name, size_t size);
bool read_device(struct cursor *cursor, char *name);

void print_quoted(FILE *out, const char *text);

/* Fills a field as the integer types do. */
void field_store(const struct keyword *keyword, void *field, uint64_t number);
void switch_print(const struct printer *printer, const void *value);

#endif
