// SPDX-License-Identifier: GPL-2.0-or-later
/* Addresses and names. */
#include "syntax/value.h"

#include <net/if.h>
#include <string.h>

static bool is_unicast(const struct addr *addr)
{
	static const uint8_t loopback[16] = { [15] = 1 };

	if (addr_is_zero(addr))
		return false;
	if (addr->family == AF_INET)
		return addr->bytes[0] != 127 && addr->bytes[0] < 224;
	return addr->bytes[0] != 0xff &&
	       memcmp(addr->bytes, loopback, sizeof(loopback)) != 0;
}

bool read_neighbor(struct cursor *cursor, struct addr *addr)
{
	const struct word *word = cursor_take(cursor, "an IP address");
	struct prefix parsed;

	if (!word)
		return false;
	if (!prefix_parse(word->text, &parsed))
		return cursor_refuse(cursor, "is not an IP address");
	if (strchr(word->text, '/'))
		return cursor_refuse(cursor,
				     "is a prefix; leave out the length");
	if (!is_unicast(&parsed.addr))
		return cursor_refuse(cursor,
				     "is not a routable unicast address");
	*addr = parsed.addr;
	return true;
}

bool read_address(struct cursor *cursor, struct addr *addr)
{
	struct addr parsed = {};

	if (!read_neighbor(cursor, &parsed))
		return false;
	if (addr_is_link_local(&parsed))
		return cursor_refuse(cursor,
				     "is link-local, so it names no single router");
	*addr = parsed;
	return true;
}

static bool address_read(struct cursor *cursor, void *value)
{
	return read_address(cursor, value);
}

static void address_print(const struct printer *printer, const void *value)
{
	fprintf(printer->out, " %s", addr_str(value));
}

const struct value_type address_type = { address_read, address_print };

static bool prefix_read(struct cursor *cursor, void *value)
{
	const struct word *word = cursor_take(cursor, "a prefix");
	struct prefix prefix, network;

	if (!word)
		return false;
	if (!prefix_parse(word->text, &prefix))
		return cursor_refuse(cursor,
				     "is not a prefix such as 192.0.2.0/24");
	network = prefix;
	for (size_t bit = prefix.len; bit < 8 * sizeof(prefix.addr.bytes); bit++)
		network.addr.bytes[bit / 8] &= ~(0x80 >> bit % 8);
	if (!addr_equal(&network.addr, &prefix.addr))
		return cursor_refuse(cursor,
				     "has host bits set; did you mean %s?",
				     prefix_str(&network));
	*(struct prefix *)value = prefix;
	return true;
}

static void prefix_print(const struct printer *printer, const void *value)
{
	fprintf(printer->out, " %s", prefix_str(value));
}

const struct value_type prefix_type = { prefix_read, prefix_print };

static bool read_text(struct cursor *cursor, char *text, size_t size,
		      const char *forbidden)
{
	const struct word *word = cursor_take(cursor, "a name");
	const char *bad;
	size_t len;

	if (!word)
		return false;
	len = strlen(word->text);
	if (!len)
		return cursor_refuse(cursor, "is empty");
	for (size_t i = 0; i < len; i++)
		if (word->text[i] < ' ' || word->text[i] > '~')
			return cursor_refuse(cursor,
					     "has a character that is not printable ASCII");
	if (len >= size)
		return cursor_refuse(cursor, "is longer than %zu characters",
				     size - 1);
	bad = strpbrk(word->text, forbidden);
	if (bad)
		return cursor_refuse(cursor, "may not contain '%c'", *bad);
	memcpy(text, word->text, len);
	memset(text + len, 0, size - len);
	return true;
}

bool read_name(struct cursor *cursor, char *name, size_t size)
{
	return read_text(cursor, name, size, " ");
}

bool read_device(struct cursor *cursor, char *name)
{
	return read_text(cursor, name, IFNAMSIZ, " /:");
}

void print_quoted(FILE *out, const char *text)
{
	fputs(" \"", out);
	for (; *text; text++) {
		if (*text == '"' || *text == '\\')
			fputc('\\', out);
		fputc(*text, out);
	}
	fputc('"', out);
}

static bool string_read(struct cursor *cursor, void *value)
{
	return read_text(cursor, value, keyword_value_size(cursor->keyword), "");
}

static bool name_read(struct cursor *cursor, void *value)
{
	return read_name(cursor, value, keyword_value_size(cursor->keyword));
}

static bool device_read(struct cursor *cursor, void *value)
{
	return read_device(cursor, value);
}

static void text_print(const struct printer *printer, const void *value)
{
	print_quoted(printer->out, value);
}

const struct value_type string_type = { string_read, text_print };
const struct value_type name_type = { name_read, text_print };
const struct value_type device_type = { device_read, text_print };
