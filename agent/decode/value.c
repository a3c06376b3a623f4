// SPDX-License-Identifier: GPL-2.0-or-later
#include "decode/layout.h"

#include <err.h>
#include <math.h>
#include <stdlib.h>

#define ESCAPE_SIZE 4
/* Every reader of JSON holds the integers below this exactly. */
#define EXACT_LIMIT 0x1p53F
#define MINUS_ZERO 0x80000000
#define PLAIN_NAN 0x7fc00000

static json_t *set(json_t *into, const char *key, json_t *value)
{
	if (json_object_set_new(into, key, value))
		errx(EXIT_FAILURE, "out of memory");
	return value;
}

void set_number(json_t *into, const char *key, json_int_t number)
{
	set(into, key, json_integer(number));
}

void set_address(json_t *into, const char *key, const struct addr *addr)
{
	set(into, key, json_string(addr_str(addr)));
}

void set_float(json_t *into, const char *key, float number, bool *lossy)
{
	uint32_t bits;

	memcpy(&bits, &number, sizeof(bits));
	*lossy |= bits == MINUS_ZERO || (isnan(number) && bits != PLAIN_NAN);
	if (isnan(number))
		set(into, key, json_string("nan"));
	else if (isinf(number))
		set(into, key, json_string(number < 0 ? "-inf" : "inf"));
	else if (fabsf(number) < EXACT_LIMIT && number == truncf(number))
		set_number(into, key, number);
	else
		set(into, key, json_real(number));
}

static void set_bytes(json_t *into, const char *key, struct span bytes,
		      bool as_text)
{
	char *text = malloc(ESCAPE_SIZE * bytes.len + 1), *at = text;

	if (!text)
		errx(EXIT_FAILURE, "out of memory");
	for (size_t i = 0; i < bytes.len; i++) {
		uint8_t byte = bytes.data[i];

		if (!as_text)
			at += sprintf(at, "%02x", byte);
		else if (byte < ' ' || byte > '~' || byte == '\\')
			at += sprintf(at, "\\x%02x", byte);
		else
			*at++ = byte;
	}
	*at = '\0';
	set(into, key, json_string(text));
	free(text);
}

void set_hex(json_t *into, const char *key, struct span bytes)
{
	set_bytes(into, key, bytes, false);
}

void set_escaped(json_t *into, const char *key, struct span bytes)
{
	set_bytes(into, key, bytes, true);
}

json_t *set_list(json_t *into, const char *key)
{
	return set(into, key, json_array());
}

json_t *append_record(json_t *list)
{
	json_t *record = json_object();

	if (json_array_append_new(list, record))
		errx(EXIT_FAILURE, "out of memory");
	return record;
}

uint32_t member_number(const json_t *from, const char *key)
{
	return json_integer_value(json_object_get(from, key));
}
