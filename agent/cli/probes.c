// SPDX-License-Identifier: GPL-2.0-or-later
#include "cli/views.h"

#include "base/escape.h"
#include "cli/fields.h"

static void print_answer(FILE *out, const json_t *record)
{
	const json_t *time = json_object_get(record, "time_us");
	const char *problem =
		json_string_value(json_object_get(record, "problem"));

	if (json_is_integer(time))
		fprintf(out, "%s  %s  %.3f ms", text_of(record, "from"),
			text_of(record, "result"),
			json_number_value(time) / 1000);
	else
		fputs(text_of(record, "result"), out);
	if (problem)
		print_safely(out, ": %s", problem);
}

void print_ping_reply(FILE *out, const json_t *record)
{
	fprintf(out, "%3lld  ", number_of(record, "sequence"));
	if (json_is_string(json_object_get(record, "leaf")))
		fprintf(out, "%s  ", text_of(record, "leaf"));
	print_answer(out, record);
	fputc('\n', out);
}

void print_ping_summary(FILE *out, const json_t *record)
{
	fprintf(out, "Requests: %lld. Good replies: %lld of %lld. Bad: %lld.\n",
		number_of(record, "requests"), number_of(record, "good"),
		number_of(record, "expected"), number_of(record, "bad"));
}

void print_hop(FILE *out, const json_t *record)
{
	const json_t *next, *label;
	size_t i, at;

	if (number_of(record, "hop") == 1)
		fprintf(out, "To %s:\n", text_of(record, "leaf"));
	fprintf(out, "%3lld  ", number_of(record, "hop"));
	print_answer(out, record);
	json_array_foreach(json_object_get(record, "downstream"), i, next) {
		fprintf(out, "  next %s label", text_of(next, "address"));
		json_array_foreach(json_object_get(next, "labels"), at, label)
			fprintf(out, "%c%lld", at ? '/' : ' ',
				json_integer_value(label));
		fprintf(out, " mtu %lld", number_of(next, "mtu"));
	}
	fputc('\n', out);
}

void print_trace_summary(FILE *out, const json_t *record)
{
	fprintf(out, "Egresses reached: %lld of %lld.\n",
		number_of(record, "reached"), number_of(record, "leaves"));
}

void print_verify_summary(FILE *out, const json_t *record)
{
	fprintf(out, "LSPs: %lld. Probes: %lld. Faults: %lld.\n",
		number_of(record, "lsps"), number_of(record, "probes"),
		number_of(record, "faults"));
}

bool has_not_passed(const json_t *summary)
{
	return !json_is_true(json_object_get(summary, "passed"));
}
