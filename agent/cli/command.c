// SPDX-License-Identifier: GPL-2.0-or-later
#include "cli/command.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>

#include "base/escape.h"
#include "base/util.h"
#include "cli/output.h"

#define MAX_KEYWORDS 2
#define MAX_ARGUMENTS 2
#define MAX_OPTIONS 7
#define MAX_CHOICES 32
#define MAX_DIGITS 10

enum value_kind {
	VALUE_TEXT,
	VALUE_FILE, /* any bytes; it is not for the daemon */
	VALUE_NUMBER,
	VALUE_NONE, /* an option that stands alone */
};

struct argument {
	const char *field; /* in the request */
	const char *keyword; /* of an option, if it is not @field */
	const char *placeholder;
	enum value_kind kind;
	bool optional;
};

struct command {
	const char *keywords[MAX_KEYWORDS];
	const char *help;
	bool takes_filters; /* as every "show" does */
	bool in_full; /* too drastic for an abbreviation */
	struct argument arguments[MAX_ARGUMENTS];
	struct argument options[MAX_OPTIONS];
};

#define TEXT(key, word)                               \
	{                                             \
		.field = (key), .placeholder = (word) \
	}
#define NUMBER(key, word)                                                   \
	{                                                                   \
		.field = (key), .placeholder = (word), .kind = VALUE_NUMBER \
	}
#define ANY_NAME                                                         \
	{                                                                \
		.field = "name", .placeholder = "NAME", .optional = true \
	}
#define GROUP NUMBER("group", "GROUP")
#define TUNNEL TEXT("ingress", "INGRESS"), NUMBER("tunnel_id", "TUNNEL-ID")
#define P2MP_ID                                                               \
	{                                                                     \
		.field = "p2mp_id", .keyword = "p2mp-id", .placeholder = "N", \
		.kind = VALUE_NUMBER                                          \
	}
#define LABEL NUMBER("label", "LABEL")
#define PRIMARY TEXT("primary_egress", "PRIMARY-EGRESS")
#define MEANING                                    \
	TEXT("service", "NAME"),                   \
	{                                          \
		.field = "pop", .kind = VALUE_NONE \
	}

static const struct command commands[] = {
	{ .keywords = { "show", "protection" },
	  .help = "whether each LSP is protected, and if not, why",
	  .arguments = { ANY_NAME } },
	{ .keywords = { "show", "fast-reroute" },
	  .help = "the same for the link and the router that come next",
	  .arguments = { ANY_NAME } },
	{ .keywords = { "show", "lsp" },
	  .help = "the LSPs that start, pass or end here",
	  .arguments = { ANY_NAME } },
	{ .keywords = { "show", "bfd" }, .help = "BFD sessions" },
	{ .keywords = { "show", "context" },
	  .help = "the labels that this router holds for primary egresses" },
	{ .keywords = { "show", "forwarding" },
	  .help = "the module's entries, paths, groups and drops" },
	{ .keywords = { "show", "mirror" },
	  .help = "the label mirror's peers, and the labels sent to them" },
	{ .keywords = { "show", "sites" },
	  .help = "on a backup egress, how much of each service it reaches",
	  .arguments = { { .field = "name",
			   .placeholder = "SERVICE",
			   .optional = true } } },
	{ .keywords = { "show", "config" },
	  .help = "the configuration that is running, with its defaults" },
	{ .keywords = { "show", "setup" },
	  .help = "the commands that Linux and FRR still lack; STEP is \"bgp\" for the last",
	  .arguments = { { .field = "name",
			   .placeholder = "STEP",
			   .optional = true } } },
	{ .keywords = { "show", "refusals" },
	  .help = "how often each limit has been reached" },
	{ .keywords = { "show", "summary" },
	  .help = "the router's health on one screen; also with no command" },
	{ .keywords = { "show", "neighbor" },
	  .help = "the routers that share an LSP with this one" },
	{ .keywords = { "show", "interface" },
	  .help = "the interfaces that run RSVP, and their bandwidth" },
	{ .keywords = { "show", "ted" },
	  .help = "the topology from which routes are computed" },
	{ .keywords = { "show", "counters" },
	  .help = "messages received, sent and discarded, and dropped packets" },
	{ .keywords = { "show", "events" },
	  .help = "the latest lines of the log" },
	{ .keywords = { "show", "drain" },
	  .help = "what a drain has done, or would do, to the LSPs here",
	  .arguments = { ANY_NAME } },
	{ .keywords = { "reload" },
	  .help = "read the configuration file again" },
	{ .keywords = { "shutdown" },
	  .help = "tear down every LSP, empty the module and stop rsvpted",
	  .in_full = true },
	{ .keywords = { "reoptimize" },
	  .help = "signal a tunnel afresh, by make-before-break",
	  .arguments = { TEXT("name", "NAME") } },
	{ .keywords = { "add", "oob-mapping" },
	  .help = "bind a tunnel that ends here to a service",
	  .arguments = { TUNNEL },
	  .options = { TEXT("to", "ADDRESS"),
		       P2MP_ID,
		       TEXT("vrf", "NAME"),
		       TEXT("device", "DEV"),
		       { .field = "upstream_labels",
			 .keyword = "upstream-labels",
			 .kind = VALUE_NONE },
		       TEXT("service", "NAME"),
		       TEXT("payload", "any|ipv4|ipv6") } },
	{ .keywords = { "remove", "oob-mapping" },
	  .help = "undo that",
	  .arguments = { TUNNEL },
	  .options = { TEXT("to", "ADDRESS"), P2MP_ID } },
	{ .keywords = { "add", "context-label" },
	  .help = "on a backup egress, say what a primary egress's label means",
	  .arguments = { PRIMARY, LABEL },
	  .options = { MEANING } },
	{ .keywords = { "remove", "context-label" },
	  .help = "undo that",
	  .arguments = { PRIMARY, LABEL } },
	{ .keywords = { "add", "export-label" },
	  .help = "on a primary egress, mirror one more label",
	  .arguments = { LABEL },
	  .options = { MEANING } },
	{ .keywords = { "remove", "export-label" },
	  .help = "undo that",
	  .arguments = { LABEL } },
	{ .keywords = { "switch" },
	  .help = "move a protection group to its backup, as a failure would",
	  .arguments = { GROUP } },
	{ .keywords = { "force" },
	  .help = "hold a group on its backup",
	  .arguments = { GROUP } },
	{ .keywords = { "lock-out" },
	  .help = "keep a group from switching",
	  .arguments = { GROUP } },
	{ .keywords = { "clear" },
	  .help = "end a force or a lock-out",
	  .arguments = { GROUP } },
	{ .keywords = { "clear", "counters" },
	  .help = "start those of \"show counters\" and \"show lsp\" at zero" },
	{ .keywords = { "drain" },
	  .help = "move the LSPs that end or pass here to other routers" },
	{ .keywords = { "undrain" }, .help = "take them back" },
	{ .keywords = { "debug", "lsp" },
	  .help = "log each message and change of state of an LSP",
	  .arguments = { TEXT("name", "NAME") } },
	{ .keywords = { "debug", "neighbor" },
	  .help = "the same for a neighbour",
	  .arguments = { TEXT("address", "ADDRESS") } },
	{ .keywords = { "debug", "off" }, .help = "end that" },
	{ .keywords = { "check" },
	  .help = "look for the usual faults, and say how to fix them" },
	{ .keywords = { "monitor" },
	  .help = "print events as they happen",
	  .takes_filters = true },
	{ .keywords = { "metrics" },
	  .help = "print metrics for Prometheus",
	  .options = { { .field = "per_lsp",
			 .keyword = "per-lsp",
			 .kind = VALUE_NONE } } },
	{ .keywords = { "graph" },
	  .help = "draw primary and backup paths for Graphviz",
	  .arguments = { ANY_NAME } },
	{ .keywords = { "ping" },
	  .help = "send echo requests down a tunnel that starts here",
	  .arguments = { TEXT("name", "NAME") },
	  .options = { TEXT("leaf", "ADDRESS"), NUMBER("count", "N"),
		       NUMBER("size", "BYTES"), NUMBER("interval", "MS"),
		       NUMBER("timeout", "MS") } },
	{ .keywords = { "traceroute" },
	  .help = "ask each router of such a tunnel where it sends",
	  .arguments = { TEXT("name", "NAME") },
	  .options = { TEXT("leaf", "ADDRESS"), NUMBER("hops", "N"),
		       NUMBER("timeout", "MS") } },
	{ .keywords = { "verify" },
	  .help = "on a branch node, probe where the backup would deliver",
	  .arguments = { ANY_NAME },
	  .options = { NUMBER("label", "LABEL"), NUMBER("timeout", "MS") } },
	{ .keywords = { "decode" },
	  .help = "print the RSVP in a pcap or pcapng file; needs no daemon",
	  .arguments = { { .field = "file",
			   .placeholder = "FILE",
			   .kind = VALUE_FILE } } },
};

struct command_parser {
	char *const *words;
	int left;
	FILE *errors;
	json_t *request;
};

struct choices {
	const char *words[MAX_CHOICES];
	size_t n;
};

static const char *keyword_of(const struct argument *option)
{
	return option->keyword ?: option->field;
}

static bool takes_filters(const struct command *command)
{
	return command->takes_filters || !strcmp(command->keywords[0], "show");
}

static void print_syntax(const struct command *command, FILE *out)
{
	fputs(command->keywords[0], out);
	if (command->keywords[1])
		fprintf(out, " %s", command->keywords[1]);
	for (int i = 0; i < MAX_ARGUMENTS && command->arguments[i].field; i++)
		fprintf(out, command->arguments[i].optional ? " [%s]" : " %s",
			command->arguments[i].placeholder);
	for (int i = 0; i < MAX_OPTIONS && command->options[i].field; i++) {
		const struct argument *option = &command->options[i];

		if (option->kind == VALUE_NONE)
			fprintf(out, " [%s]", keyword_of(option));
		else
			fprintf(out, " [%s %s]", keyword_of(option),
				option->placeholder);
	}
	fputs(takes_filters(command) ? " [FIELD=VALUE]...\n" : "\n", out);
}

void command_list(FILE *out)
{
	for (size_t i = 0; i < ARRAY_SIZE(commands); i++) {
		fputs("  ", out);
		print_syntax(&commands[i], out);
		fprintf(out, "        %s\n", commands[i].help);
	}
}

static const char *take(struct command_parser *parser)
{
	if (!parser->left)
		return NULL;
	parser->left--;
	return *parser->words++;
}

static void offer(struct choices *choices, const char *word)
{
	for (size_t i = 0; i < choices->n; i++)
		if (!strcmp(choices->words[i], word))
			return;
	choices->words[choices->n++] = word;
}

/*
 * The next word stands for the one choice that starts with it. If there is none,
 * the error lists @expected.
 */
static const char *choose_among(struct command_parser *parser,
				const struct choices *choices,
				const struct choices *expected)
{
	const char *word = take(parser);
	struct choices matches = {};

	for (size_t i = 0; word && *word && i < choices->n; i++)
		if (!strncasecmp(choices->words[i], word, strlen(word)))
			offer(&matches, choices->words[i]);
	if (matches.n == 1)
		return matches.words[0];
	if (!word)
		fputs("rsvpctl: the command is incomplete; expected",
		      parser->errors);
	else if (matches.n)
		print_safely(parser->errors, "rsvpctl: '%s' could be", word);
	else
		print_safely(parser->errors,
			     "rsvpctl: unknown word '%s'; expected", word);
	choices = matches.n ? &matches : expected;
	for (size_t i = 0; i < choices->n; i++)
		print_safely(parser->errors, "%s %s", i ? "," : ":",
			     choices->words[i]);
	fputc('\n', parser->errors);
	return NULL;
}

static const char *choose(struct command_parser *parser,
			  const struct choices *choices)
{
	return choose_among(parser, choices, choices);
}

/* Whether @word falls short of a command that must be spelt out. */
static bool is_too_short(const char *word, const struct command *command)
{
	const char *verb = command->keywords[0];

	return command->in_full && *word && strlen(word) < strlen(verb) &&
	       !strncasecmp(verb, word, strlen(word));
}

static const struct command *find_command(struct command_parser *parser)
{
	struct choices all = {}, verbs = {}, nouns = {};
	const struct command *bare = NULL;
	const char *verb, *noun;

	for (size_t i = 0; i < ARRAY_SIZE(commands); i++) {
		if (!parser->left || !is_too_short(*parser->words, &commands[i]))
			offer(&verbs, commands[i].keywords[0]);
		offer(&all, commands[i].keywords[0]);
	}
	verb = choose_among(parser, &verbs, &all);
	if (!verb)
		return NULL;
	for (size_t i = 0; i < ARRAY_SIZE(commands); i++) {
		if (strcmp(commands[i].keywords[0], verb))
			continue;
		if (commands[i].keywords[1])
			offer(&nouns, commands[i].keywords[1]);
		else
			bare = &commands[i];
	}
	/* "clear" takes a number or a noun. */
	if (bare && (!nouns.n || !parser->left ||
		     isdigit((unsigned char)**parser->words)))
		return bare;
	noun = choose(parser, &nouns);
	for (size_t i = 0; noun && i < ARRAY_SIZE(commands); i++)
		if (!strcmp(commands[i].keywords[0], verb) &&
		    !strcmp(commands[i].keywords[1] ?: "", noun))
			return &commands[i];
	return NULL;
}

static json_t *convert(const char *word, enum value_kind kind)
{
	size_t digits = strspn(word, "0123456789");

	if (kind == VALUE_TEXT)
		return json_string(word);
	if (kind == VALUE_FILE)
		return json_string_nocheck(word);
	if (!digits || digits > MAX_DIGITS || word[digits])
		return NULL;
	return json_integer(strtoll(word, NULL, 10));
}

static bool take_value(struct command_parser *parser,
		       const struct argument *argument)
{
	json_t *value = json_true();

	if (argument->kind != VALUE_NONE) {
		const char *word = take(parser);

		if (!word) {
			print_safely(parser->errors, "rsvpctl: %s is missing\n",
				     argument->placeholder);
			return false;
		}
		value = convert(word, argument->kind);
		if (!value)
			print_safely(parser->errors,
				     "rsvpctl: %s must be %s, not '%s'\n",
				     argument->placeholder,
				     argument->kind == VALUE_TEXT ?
					     "UTF-8" :
					     "a number of up to ten digits",
				     word);
	}
	return !json_object_set_new(parser->request, argument->field, value);
}

static bool take_option(struct command_parser *parser,
			const struct command *command)
{
	struct choices choices = {};
	const char *chosen;

	for (int i = 0; i < MAX_OPTIONS && command->options[i].field; i++)
		if (!json_object_get(parser->request, command->options[i].field))
			offer(&choices, keyword_of(&command->options[i]));
	if (!choices.n) {
		print_safely(parser->errors, "rsvpctl: unexpected word '%s'\n",
			     take(parser));
		return false;
	}
	chosen = choose(parser, &choices);
	for (int i = 0; chosen && i < MAX_OPTIONS; i++)
		if (keyword_of(&command->options[i]) == chosen)
			return take_value(parser, &command->options[i]);
	return false;
}

static bool filter_comes_next(const struct command_parser *parser,
			      const struct command *command)
{
	return parser->left && takes_filters(command) &&
	       is_filter(*parser->words);
}

static bool take_filter(struct command_parser *parser)
{
	const char *word = take(parser);
	json_t *filters;

	if (!json_object_get(parser->request, "filters"))
		json_object_set_new(parser->request, "filters", json_array());
	filters = json_object_get(parser->request, "filters");
	if (json_array_size(filters) == MAX_FILTERS) {
		print_safely(parser->errors,
			     "rsvpctl: there can be at most %d filters\n",
			     MAX_FILTERS);
		return false;
	}
	if (!json_array_append_new(filters, json_string(word)))
		return true;
	print_safely(parser->errors,
		     "rsvpctl: a filter must be UTF-8, not '%s'\n", word);
	return false;
}

static bool take_rest(struct command_parser *parser,
		      const struct command *command)
{
	for (int i = 0; i < MAX_ARGUMENTS && command->arguments[i].field; i++) {
		if (command->arguments[i].optional &&
		    (!parser->left || filter_comes_next(parser, command)))
			break;
		if (!take_value(parser, &command->arguments[i]))
			return false;
	}
	while (parser->left)
		if (filter_comes_next(parser, command) ?
			    !take_filter(parser) :
			    !take_option(parser, command))
			return false;
	return true;
}

json_t *command_parse(char *const *words, int n_words, FILE *errors)
{
	struct command_parser parser = { words, n_words, errors, NULL };
	const struct command *command = find_command(&parser);

	if (!command)
		return NULL;
	parser.request = json_pack("{ss++}", "command", command->keywords[0],
				   command->keywords[1] ? " " : "",
				   command->keywords[1] ?: "");
	if (take_rest(&parser, command))
		return parser.request;
	fputs("usage: rsvpctl ", errors);
	print_syntax(command, errors);
	json_decref(parser.request);
	return NULL;
}
