// SPDX-License-Identifier: GPL-2.0-or-later
#include "daemon/request.h"

bool get_number(const struct request *request, const char *key, uint32_t min,
		uint32_t max, uint32_t *value)
{
	const json_t *field = json_object_get(request->fields, key);
	json_int_t number = json_integer_value(field);

	if (!json_is_integer(field) || number < min || number > max) {
		refuse(request, "%s must be a number from %u to %u", key, min,
		       max);
		return false;
	}
	*value = number;
	return true;
}

bool get_text(const struct request *request, const char *key, char *out,
	      size_t size)
{
	const char *text =
		json_string_value(json_object_get(request->fields, key));

	if (!text || !*text || strlen(text) >= size) {
		refuse(request, "%s must be text of 1 to %zu characters", key,
		       size - 1);
		return false;
	}
	memcpy(out, text, strlen(text) + 1);
	return true;
}

bool get_name(const struct request *request, const char *key, char *out,
	      size_t size)
{
	if (!has(request, key))
		return true;
	if (!get_text(request, key, out, size))
		return false;
	for (const char *c = out; *c; c++) {
		if (*c <= ' ' || *c > '~') {
			refuse(request,
			       "%s must be printable ASCII with no space", key);
			return false;
		}
	}
	return true;
}

bool get_address(const struct request *request, const char *key,
		 struct addr *addr)
{
	const char *text =
		json_string_value(json_object_get(request->fields, key));

	if (text && addr_parse(text, addr))
		return true;
	refuse(request, "%s must be an IPv4 or IPv6 address", key);
	return false;
}
