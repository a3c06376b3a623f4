// SPDX-License-Identifier: GPL-2.0-or-later
#include "decode/value.h"

#include <err.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define ESCAPE_SIZE 4
/* Every reader of JSON holds the integers below this exactly. */
#define EXACT_LIMIT 0x1p53F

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

void set_float(json_t *into, const char *key, float number)
{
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

static const char *member_string(const json_t *from, const char *key)
{
	return json_string_value(json_object_get(from, key)) ?: "";
}

uint32_t member_number(const json_t *from, const char *key)
{
	return json_integer_value(json_object_get(from, key));
}

struct addr member_address(const json_t *from, const char *key)
{
	struct addr addr;

	return addr_parse(member_string(from, key), &addr) ? addr :
							     (struct addr){ 0 };
}

float member_float(const json_t *from, const char *key)
{
	const json_t *value = json_object_get(from, key);

	if (json_is_string(value))
		return strtof(json_string_value(value), NULL);
	return json_number_value(value);
}

bool member_flag(const json_t *from, const char *key)
{
	return json_is_true(json_object_get(from, key));
}

static uint8_t hex_byte(const char *digits)
{
	return strtoul((char[]){ digits[0], digits[1], '\0' }, NULL, 16);
}

void put_hex_member(struct writer *writer, const json_t *from, const char *key)
{
	for (const char *at = member_string(from, key); at[0] && at[1]; at += 2)
		put_u8(writer, hex_byte(at));
}

void put_text_member(struct writer *writer, const json_t *from, const char *key)
{
	const char *at = member_string(from, key);

	while (*at) {
		if (*at == '\\' && strnlen(at, ESCAPE_SIZE) == ESCAPE_SIZE) {
			put_u8(writer, hex_byte(at + 2));
			at += ESCAPE_SIZE;
		} else {
			put_u8(writer, *at++);
		}
	}
}
