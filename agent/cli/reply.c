// SPDX-License-Identifier: GPL-2.0-or-later
#include "cli/reply.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>

struct reply {
	struct output *output;
	FILE *errors;
	size_t n_records;
	bool exposed; /* some LSP would not survive a failure */
	bool ended;
	bool ok;
};

static const char *text_of(const json_t *object, const char *field)
{
	return json_string_value(json_object_get(object, field));
}

static void take_line(struct reply *reply, const json_t *line)
{
	const json_t *record = json_object_get(line, "record");
	const json_t *ok = json_object_get(line, "ok");
	const char *section = text_of(line, "section");
	const char *error = text_of(line, "error");

	if (section)
		output_section(reply->output, section);
	if (error)
		fprintf(reply->errors, "rsvpctl: %s\n", error);
	if (record) {
		output_record(reply->output, record);
		reply->n_records++;
		if ((!strcmp(reply->output->command, "show protection") ||
		     !strcmp(reply->output->command, "show fast-reroute")) &&
		    strcmp(text_of(record, "state") ?: "", "protected"))
			reply->exposed = true;
	}
	reply->ended = ok != NULL;
	reply->ok = json_is_true(ok);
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
		fprintf(reply->errors, "rsvpctl: %s\n", problem);
	free(text);
}

enum status reply_read(FILE *in, const json_t *request, struct output *output,
		       FILE *errors)
{
	struct reply reply = { .output = output, .errors = errors };
	const char *name = text_of(request, "name");

	read_lines(&reply, in);
	if (reply.ok && name && output->n_sections && !reply.n_records) {
		fprintf(errors, "rsvpctl: \"%s\" lists no LSP named %s\n",
			output->command, name);
		reply.ok = false;
	}
	/* A failed listing must not pass for a whole one. */
	if (!reply.ok) {
		output_abandon(output);
		return STATUS_FAILED;
	}
	output_finish(output);
	return reply.exposed ? STATUS_NOT_PROTECTED : STATUS_OK;
}
