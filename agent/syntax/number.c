// SPDX-License-Identifier: GPL-2.0-or-later
/* Values that are stored as integers. */
#include <ctype.h>
#include <errno.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#include "syntax/value.h"

#define DIGITS "0123456789"
#define QUANTITY_SIZE 48

struct unit {
	const char *name;
	uint64_t scale;
};

struct quantity {
	const char *what;
	const char *resolution;
	const struct unit *printed; /* powers of ten, largest first */
	const struct unit *accepted; /* besides those */
};

static const struct quantity duration = {
	"a time with its unit, such as 3.3ms or 30s",
	"a microsecond",
	(const struct unit[]){ { "s", SEC }, { "ms", MSEC }, { "us", 1 }, {} },
	(const struct unit[]){ { "h", 3600 * SEC }, { "min", 60 * SEC }, {} },
};

static const struct quantity bandwidth = {
	"a rate in bits a second, such as 500k, 100M or 2.5G",
	"a bit a second",
	(const struct unit[]){ { "T", 1000000000000 },
			       { "G", 1000000000 },
			       { "M", 1000000 },
			       { "k", 1000 },
			       { "", 1 },
			       {} },
	(const struct unit[]){ {} },
};

void field_store(const struct keyword *keyword, void *field, uint64_t number)
{
	switch (keyword_value_size(keyword)) {
	case sizeof(uint8_t):
		*(uint8_t *)field = number;
		break;
	case sizeof(uint16_t):
		*(uint16_t *)field = number;
		break;
	case sizeof(uint32_t):
		*(uint32_t *)field = number;
		break;
	default:
		*(uint64_t *)field = number;
	}
}

static uint64_t field_load(const struct keyword *keyword, const void *field)
{
	switch (keyword_value_size(keyword)) {
	case sizeof(uint8_t):
		return *(const uint8_t *)field;
	case sizeof(uint16_t):
		return *(const uint16_t *)field;
	case sizeof(uint32_t):
		return *(const uint32_t *)field;
	default:
		return *(const uint64_t *)field;
	}
}

bool read_number(struct cursor *cursor, uint64_t min, uint64_t max,
		 uint64_t *number)
{
	const struct word *word = cursor_take(cursor, "a number");
	char *end;

	if (!word)
		return false;
	errno = 0;
	/* A leading zero does not mean octal. */
	*number = strtoull(word->text, &end,
			   strncasecmp(word->text, "0x", 2) ? 10 : 16);
	if (!isdigit((unsigned char)word->text[0]) || *end || errno ||
	    *number < min || *number > max)
		return cursor_refuse(cursor,
				     "is not a whole number from %ju to %ju",
				     (uintmax_t)min, (uintmax_t)max);
	return true;
}

static bool number_read(struct cursor *cursor, void *value)
{
	const struct keyword *keyword = cursor->keyword;
	uint64_t number;

	if (!read_number(cursor, keyword->min, keyword->max, &number))
		return false;
	field_store(keyword, value, number);
	return true;
}

static void number_print(const struct printer *printer, const void *value)
{
	fprintf(printer->out, " %" PRIu64, field_load(printer->keyword, value));
}

const struct value_type number_type = { number_read, number_print };

static bool mask_read(struct cursor *cursor, void *value)
{
	uint64_t mask;

	if (!read_number(cursor, 0, UINT32_MAX, &mask))
		return false;
	field_store(cursor->keyword, value, mask);
	return true;
}

static void mask_print(const struct printer *printer, const void *value)
{
	fprintf(printer->out, " 0x%" PRIx64,
		field_load(printer->keyword, value));
}

const struct value_type mask_type = { mask_read, mask_print };

static const char *format_quantity(const struct quantity *quantity,
				   uint64_t value, char text[QUANTITY_SIZE])
{
	const struct unit *unit = quantity->printed;
	uint64_t rest;
	int len;

	while (unit[1].name && value < unit->scale)
		unit++;
	len = snprintf(text, QUANTITY_SIZE, "%" PRIu64, value / unit->scale);
	rest = value % unit->scale;
	if (rest)
		text[len++] = '.';
	for (; rest; rest = rest * 10 % unit->scale)
		text[len++] = DIGITS[rest * 10 / unit->scale];
	if (!value && quantity == &duration)
		unit = quantity->printed;
	snprintf(text + len, QUANTITY_SIZE - len, "%s", unit->name);
	return text;
}

static uint64_t find_scale(const struct quantity *quantity, const char *name)
{
	for (const struct unit *unit = quantity->printed; unit->name; unit++)
		if (!strcasecmp(unit->name, name))
			return unit->scale;
	for (const struct unit *unit = quantity->accepted; unit->name; unit++)
		if (!strcasecmp(unit->name, name))
			return unit->scale;
	return 0;
}

/*
 * Multiplies the decimal in the first @len bytes of @text by @scale. Integers
 * keep 3.3ms exact. Returns -ERANGE, or -EDOM for a fraction that is too fine.
 */
static int scale_decimal(const char *text, size_t len, uint64_t scale,
			 uint64_t *value)
{
	size_t point = strspn(text, DIGITS);
	uint64_t whole = 0, fraction = 0;

	for (size_t i = 0; i < point; i++)
		if (__builtin_mul_overflow(whole, 10, &whole) ||
		    __builtin_add_overflow(whole, text[i] - '0', &whole))
			return -ERANGE;
	for (size_t i = len - 1; i > point; i--) {
		fraction += (text[i] - '0') * scale;
		if (fraction % 10)
			return -EDOM;
		fraction /= 10;
	}
	if (__builtin_mul_overflow(whole, scale, value) ||
	    __builtin_add_overflow(*value, fraction, value))
		return -ERANGE;
	return 0;
}

/* The length of the "12" or "12.5" that @text starts with. */
static size_t decimal_length(const char *text)
{
	size_t len = strspn(text, DIGITS);

	if (len && text[len] == '.' && isdigit((unsigned char)text[len + 1]))
		len += 1 + strspn(text + len + 1, DIGITS);
	return len;
}

static bool read_quantity(struct cursor *cursor, const struct quantity *quantity,
			  uint64_t min, uint64_t max, void *field)
{
	const struct word *word = cursor_take(cursor, quantity->what);
	const struct word *next = cursor_peek(cursor);
	char low[QUANTITY_SIZE], high[QUANTITY_SIZE];
	uint64_t scale, value = 0;
	bool unit_apart;
	size_t len;
	int err;

	if (!word)
		return false;
	len = decimal_length(word->text);
	unit_apart = !word->text[len] && next &&
		     find_scale(quantity, next->text);
	scale = find_scale(quantity, unit_apart ? next->text : word->text + len);
	if (!strcmp(word->text, "0"))
		scale = 1;
	if (!len || !scale)
		return cursor_refuse(cursor, "is not %s", quantity->what);

	err = scale_decimal(word->text, len, scale, &value);
	if (err == -EDOM)
		return cursor_refuse(cursor, "is finer than %s",
				     quantity->resolution);
	if (err || value < min || value > max)
		return cursor_refuse(cursor, "is not from %s to %s",
				     format_quantity(quantity, min, low),
				     format_quantity(quantity, max, high));
	if (unit_apart)
		cursor->last = next;
	field_store(cursor->keyword, field, value);
	return true;
}

static void print_quantity(const struct printer *printer,
			   const struct quantity *quantity, const void *field)
{
	uint64_t value = field_load(printer->keyword, field);
	char text[QUANTITY_SIZE];

	fprintf(printer->out, " %s", format_quantity(quantity, value, text));
}

static bool duration_read(struct cursor *cursor, void *value)
{
	return read_quantity(cursor, &duration, cursor->keyword->min,
			     cursor->keyword->max, value);
}

static void duration_print(const struct printer *printer, const void *value)
{
	print_quantity(printer, &duration, value);
}

const struct value_type duration_type = { duration_read, duration_print };

static bool bandwidth_read(struct cursor *cursor, void *value)
{
	/* Above any link, and still far from overflowing a sum of rates. */
	return read_quantity(cursor, &bandwidth, 0, 1000000000000000, value);
}

static void bandwidth_print(const struct printer *printer, const void *value)
{
	print_quantity(printer, &bandwidth, value);
}

const struct value_type bandwidth_type = { bandwidth_read, bandwidth_print };

/* As "a, b or c". An empty name is a value that cannot be chosen. */
static void list_choices(const char *const *choices, char *text, size_t size)
{
	size_t len = 0;

	for (; *choices && len < size; choices++) {
		const char *joint = choices[1] ? ", " : " or ";

		if (**choices)
			len += snprintf(text + len, size - len, "%s%s",
					len ? joint : "", *choices);
	}
}

bool read_choice(struct cursor *cursor, const char *const *choices,
		 uint64_t *index)
{
	char what[128] = "";

	for (*index = 0; choices[*index]; (*index)++)
		if (*choices[*index] && cursor_peek(cursor) &&
		    !strcasecmp(cursor_peek(cursor)->text, choices[*index]))
			return cursor_take(cursor, what);
	list_choices(choices, what, sizeof(what));
	return cursor_take(cursor, what) &&
	       cursor_refuse(cursor, "is not %s", what);
}

static bool choice_read(struct cursor *cursor, void *value)
{
	uint64_t index;

	if (!read_choice(cursor, cursor->keyword->choices, &index))
		return false;
	field_store(cursor->keyword, value, index);
	return true;
}

static void choice_print(const struct printer *printer, const void *value)
{
	const struct keyword *keyword = printer->keyword;

	fprintf(printer->out, " %s",
		keyword->choices[field_load(keyword, value)]);
}

const struct value_type choice_type = { choice_read, choice_print };

static bool switch_read(struct cursor *cursor, void *value)
{
	static const char *const names[] = { "off", "on", NULL };
	uint64_t on = true;

	if (cursor_accept(cursor, "no") || cursor_accept(cursor, "false"))
		on = false;
	else if (!cursor_accept(cursor, "yes") &&
		 !cursor_accept(cursor, "true") &&
		 !read_choice(cursor, names, &on))
		return false;
	field_store(cursor->keyword, value, on);
	return true;
}

void switch_print(const struct printer *printer, const void *value)
{
	fputs(field_load(printer->keyword, value) ? " on" : " off",
	      printer->out);
}

const struct value_type switch_type = { switch_read, switch_print };
