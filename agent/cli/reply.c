// SPDX-License-Identifier: GPL-2.0-or-later
#include "cli/output.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>

#include "base/escape.h"

struct reply {
	struct output *output;
	FILE *errors;
	const char *name; /* that the first section must list, or NULL */
	size_t n_records;
	bool ended;
	bool ok;
};

static const char *text_of(const json_t *object, const char *field)
{
	return json_string_value(json_object_get(object, field));
}

static bool lacks_name(const struct reply *reply)
{
	return reply->name && reply->output->n_sections && !reply->n_records;
}

static void take_line(struct reply *reply, const json_t *line)
{
	const json_t *record = json_object_get(line, "record");
	const json_t *ok = json_object_get(line, "ok");
	const char *section = text_of(line, "section");
	const char *error = text_of(line, "error");

	if (section && lacks_name(reply)) {
		reply->ended = true;
		reply->ok = true;
		return;
	}
	if (section)
		output_section(reply->output, section);
	if (error)
		print_safely(reply->errors, "rsvpctl: %s\n", error);
	if (record) {
		output_record(reply->output, record);
		reply->n_records++;
	}
	reply->ok = json_is_true(ok);
	/* A stream has no end at which to report a filter's fault. */
	reply->ended = ok || (!strcmp(reply->output->command, "monitor") &&
			      filter_unknown(&reply->output->filter));
}

static void read_lines(struct reply *reply, FILE *in)
{
	const char *problem = NULL;
	char *text = NULL;
	size_t size = 0;

	while (!reply->ended && !problem) {
		ssize_t len = getline(&text, &size, in);
		json_t *line;

		if (len <= 0 || text[len - 1] != '\n') {
			problem =
				ferror(in) && errno == EAGAIN ?
					"rsvpted does not answer; is it stopped?" :
					"rsvpted hung up before the end of its reply";
			break;
		}
		line = json_loads(text, 0, NULL);
		if (line)
			take_line(reply, line);
		else
			problem =
				"the reply is not JSON; is that rsvpted's socket?";
		json_decref(line);
	}
	if (problem)
		print_safely(reply->errors, "rsvpctl: %s\n", problem);
	free(text);
}

enum status reply_read(FILE *in, const json_t *request, struct output *output,
		       FILE *errors)
{
	struct reply reply = { .output = output, .errors = errors };
	const char *unknown;

	reply.name = text_of(request, "name");
	output->filter.words = json_object_get(request, "filters");
	read_lines(&reply, in);
	unknown = filter_unknown(&output->filter);
	if (reply.ended && unknown) {
		print_safely(errors,
			     "rsvpctl: nothing in \"%s\" has the field of '%s'; --json shows the fields\n",
			     output->command, unknown);
		output_abandon(output);
		return STATUS_USAGE;
	}
	if (reply.ok && lacks_name(&reply)) {
		print_safely(errors, "rsvpctl: \"%s\" lists no %s named %s\n",
			     output->command,
			     strcmp(output->command, "show sites") ? "LSP" :
								     "service",
			     reply.name);
		reply.ok = false;
	}
	/* A failed listing must not pass for a whole one. */
	if (!reply.ok) {
		output_abandon(output);
		return STATUS_FAILED;
	}
	output_finish(output);
	return output->shows_fault ? STATUS_NOT_PROTECTED : STATUS_OK;
}
