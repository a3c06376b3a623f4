// SPDX-License-Identifier: GPL-2.0-or-later
#include "decode/message.h"

#include <string.h>

#include "base/escape.h"
#include "decode/layout.h"

#define INDENT 2

/* Each list ends at NULL. */
static const char *const in_hex[] = {
	"attributes",	"checksum",    "exclude_any", "flags",
	"gpid",		"include_all", "include_any", "l3pid",
	"link_flags",	"lsp_flags",   "options",     "segment_flags",
	"egress_flags", NULL,
};

static const char *const message_heading[] = {
	"frame",   "bundled", "time",  "source",  "destination", "type",
	"message", "objects", "error", "refusal", NULL,
};

static const char *const object_heading[] = { "class", "ctype", "object", NULL };
static const char *const no_heading[] = { NULL };

static bool is_among(const char *key, const char *const *keys)
{
	while (*keys && strcmp(*keys, key))
		keys++;
	return *keys;
}

static const char *string_of(const json_t *record, const char *key)
{
	return json_string_value(json_object_get(record, key));
}

static void print_value(FILE *out, const char *key, const json_t *value)
{
	const char *text = json_string_value(value);
	json_t *item;
	size_t i;

	if (json_is_array(value)) {
		json_array_foreach(value, i, item) {
			fputs(i ? "," : "", out);
			print_value(out, key, item);
		}
	} else if (text && *text && !strcmp(key, "name")) {
		/* The sender chose it. Even in quotes, a space would start a field for grep. */
		print_escaped_word(out, text);
	} else if (text) {
		fprintf(out, !*text || strchr(text, ' ') ? "\"%s\"" : "%s",
			text);
	} else if (json_is_integer(value)) {
		fprintf(out, is_among(key, in_hex) ? "0x%llx" : "%lld",
			json_integer_value(value));
	} else if (json_is_real(value)) {
		fprintf(out, "%.9g", json_real_value(value));
	} else {
		fputs(json_is_true(value) ? "yes" : "no", out);
	}
}

static bool is_list_of_records(const json_t *value)
{
	return json_is_object(json_array_get(value, 0));
}

/* Ends the line with the plain members, then gives a line to each part. */
static void print_members(FILE *out, json_t *record, const char *const *heading,
			  int depth)
{
	json_t *value, *part;
	const char *key;
	size_t i;

	json_object_foreach(record, key, value) {
		if (is_among(key, heading) || is_list_of_records(value))
			continue;
		fprintf(out, " %s=", key);
		print_value(out, key, value);
	}
	fputc('\n', out);
	json_object_foreach(record, key, value) {
		if (is_among(key, heading) || !is_list_of_records(value))
			continue;
		json_array_foreach(value, i, part) {
			fprintf(out, "%*s-", INDENT * (depth + 1), "");
			print_members(out, part, no_heading, depth + 1);
		}
	}
}

static void print_heading(FILE *out, json_t *message)
{
	fprintf(out, "%lld",
		json_integer_value(json_object_get(message, "frame")));
	if (json_object_get(message, "bundled"))
		fprintf(out, ".%u", member_number(message, "bundled"));
	fprintf(out, " %s %s > %s", string_of(message, "time"),
		string_of(message, "source"), string_of(message, "destination"));
	if (string_of(message, "message"))
		fprintf(out, " %s (%u)", string_of(message, "message"),
			member_number(message, "type"));
	print_members(out, message, message_heading, 0);
}

void print_decoded(FILE *out, json_t *message)
{
	json_t *object;
	size_t i;

	print_heading(out, message);
	json_array_foreach(json_object_get(message, "objects"), i, object) {
		fprintf(out, "%*s%s (%u/%u)", INDENT, "",
			string_of(object, "object"),
			member_number(object, "class"),
			member_number(object, "ctype"));
		print_members(out, object, object_heading, 1);
	}
	if (string_of(message, "error"))
		fprintf(out, "%*serror: %s\n", INDENT, "",
			string_of(message, "error"));
	if (string_of(message, "refusal"))
		fprintf(out, "%*svalid, but rsvpted would refuse it: %s\n",
			INDENT, "", string_of(message, "refusal"));
}
