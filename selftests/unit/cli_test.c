// SPDX-License-Identifier: GPL-2.0-or-later
/* rsvpctl without a daemon: words to requests, and replies to output. */
#include <pty.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "base/util.h"
#include "cli/command.h"
#include "cli/output.h"
#include "suite.h"

#define MAX_WORDS 12
#define SECTION(name) "{\"section\":\"" name "\"}\n"
#define RECORD(fields) "{\"record\":{" fields "}}\n"
#define OK "{\"ok\":true}\n"

static char out_text[1024], error_text[1024];

static json_t *parse(const char *line)
{
	FILE *errors = fmemopen(error_text, sizeof(error_text), "w");
	char *copy = strdup(line), *rest = copy, *words[MAX_WORDS];
	json_t *request;
	int n = 0;

	while (rest)
		words[n++] = strsep(&rest, " ");
	request = command_parse(words, n, errors);
	fclose(errors);
	free(copy);
	return request;
}

static const char *const accepted[][2] = {
	{ "show lsp", "{\"command\":\"show lsp\"}" },
	{ "SH p gold", "{\"command\":\"show protection\",\"name\":\"gold\"}" },
	{ "shutdown", "{\"command\":\"shutdown\"}" },
	{ "sh lsp role!=egress a=",
	  "{\"command\":\"show lsp\",\"filters\":[\"role!=egress\",\"a=\"]}" },
	{ "reo 7", "{\"command\":\"reoptimize\",\"name\":\"7\"}" },
	{ "lock 010", "{\"command\":\"lock-out\",\"group\":10}" },
	{ "add oob ::1 5 pay ipv6 vrf red",
	  "{\"command\":\"add oob-mapping\",\"ingress\":\"::1\",\"tunnel_id\":5,\"payload\":\"ipv6\",\"vrf\":\"red\"}" },
	{ "add oob ::1 5 p2mp 4294967295 up",
	  "{\"command\":\"add oob-mapping\",\"ingress\":\"::1\",\"tunnel_id\":5,\"p2mp_id\":4294967295,\"upstream_labels\":true}" },
	{ "add export-label 16 pop",
	  "{\"command\":\"add export-label\",\"label\":16,\"pop\":true}" },
};

START_TEST(words_become_a_request)
{
	json_t *request = parse(accepted[_i][0]);
	char *text = json_dumps(request, JSON_COMPACT);

	ck_assert_pstr_eq(text, accepted[_i][1]);
	free(text);
	json_decref(request);
}
END_TEST

static const char *const refused[][2] = {
	{ "s lsp", "'s' could be: show, switch\n" },
	{ "shut", "unknown word 'shut'; expected: show, reload, shutdown," },
	{ "show", "incomplete; expected: protection, fast-reroute, lsp, bfd," },
	{ "show routes", "unknown word 'routes'; expected: protection," },
	{ "", "unknown word ''" },
	{ "show bfd all",
	  "unexpected word 'all'\nusage: rsvpctl show bfd [FIELD=VALUE]...\n" },
	{ "show bfd =up", "unexpected word '=up'" },
	{ "reload a=b", "unexpected word 'a=b'" },
	{ "force", "GROUP is missing" },
	{ "force -1", "GROUP must be a number" },
	{ "force 99999999999999999999", "up to ten digits" },
	{ "show lsp \xff", "NAME must be UTF-8" },
	{ "show \033[2J\n", "unknown word '\\033[2J\\012'; expected" },
	{ "show bfd \x9b", "unexpected word '\\233'\n" },
	{ "add oob ::1 5 vrf", "NAME is missing" },
	{ "add oob ::1 5 vrf a vrf b",
	  "expected: to, p2mp-id, device, upstream-labels, service, payload\n" },
};

START_TEST(wrong_words_are_explained)
{
	ck_assert_ptr_null(parse(refused[_i][0]));
	ck_assert_msg(strstr(error_text, refused[_i][1]), "got: %s", error_text);
}
END_TEST

static const struct {
	const char *command;
	const char *reply;
	const char *out;
	const char *error;
	enum status status;
	bool json;
} replies[] = {
	{ "show mirror",
	  SECTION("peers") SECTION("later") RECORD("") SECTION("exports")
		  RECORD("\"label\":16,\"service\":null,\"origin\":\"lsp\",\"state\":\"active\"")
			  OK,
	  "Peers: none\n\nMirrored labels:\nLABEL  SERVICE  ORIGIN  STATE\n16     -        lsp     active\n",
	  "", STATUS_OK, false },
	{ "show mirror",
	  SECTION("a") SECTION("b") RECORD("\"x\":1") RECORD("\"x\":2") OK,
	  "{\"a\": [],\n\"b\": [\n{\"x\": 1},\n{\"x\": 2}\n]}\n", "", STATUS_OK,
	  true },
	{ "show lsp", SECTION("lsps") RECORD("\"name\":\"a\"") OK,
	  "LSP  FROM  TO  TUNNEL  ROLE  STATE  IN  OUT  NEXT-HOP  PACKETS  PROBLEM\n"
	  "a    -     -   -       -     -      -   -    -         -        -\n",
	  "", STATUS_OK, false },
	{ "show lsp",
	  SECTION("lsps") RECORD("\"name\":\"a\"")
		  RECORD("\"p2mp_id\":9,\"sub_group\":2") OK,
	  "LSP  FROM  TO  TUNNEL  ROLE  STATE  IN  OUT  NEXT-HOP  PACKETS  P2MP  SUB-GROUP  PROBLEM\n"
	  "a    -     -   -       -     -      -   -    -         -        -     -          -\n"
	  "-    -     -   -       -     -      -   -    -         -        9     2          -\n",
	  "", STATUS_OK, false },
	{ "show lsp",
	  SECTION("lsps")
		  RECORD("\"name\":\"a \\\"b\\\\\",\"problem\":\"no way\"") OK,
	  "LSP             FROM  TO  TUNNEL  ROLE  STATE  IN  OUT  NEXT-HOP  PACKETS  PROBLEM\n"
	  "a\\040\\042b\\134  -     -   -       -     -      -   -    -         -        no way\n",
	  "", STATUS_OK, false },
	{ "show lsp", SECTION("lsps") RECORD("\"name\":\"a b\"") OK,
	  "{\"lsps\": [\n{\"name\": \"a b\"}\n]}\n", "", STATUS_OK, true },
	{ "show setup",
	  SECTION("lines") RECORD("\"line\":\"\\tvrf \\u001b[2J\\r\"")
		  RECORD("\"line\":\"\"") OK,
	  "\tvrf \\033[2J\\015\n\n", "", STATUS_OK, false },
	{ "reload", "{\"error\":\"a\\nb\\u001b\"}\n{\"ok\":false}\n", "",
	  "rsvpctl: a\\012b\\033\n", STATUS_FAILED, false },
	{ "show lsp \033c", SECTION("lsps") OK, "",
	  "rsvpctl: \"show lsp\" lists no LSP named \\033c\n", STATUS_FAILED,
	  false },
	{ "monitor level=error",
	  SECTION("events") "{}\n" RECORD("\"level\":\"info\"")
		  RECORD("\"missed\":2") RECORD("\"level\":\"error\""),
	  "{\"missed\": 2}\n{\"level\": \"error\"}\n",
	  "rsvpctl: rsvpted hung up before the end of its reply\n",
	  STATUS_FAILED, true },
	{ "metrics",
	  SECTION("sessions")
		  RECORD("\"peer\":\"a\",\"state\":\"up\",\"downs\":1")
			  RECORD("\"peer\":\"a\",\"state\":\"up\",\"downs\":2")
				  OK,
	  "# HELP rsvp_bfd_up Whether a BFD session is up.\n# TYPE rsvp_bfd_up gauge\n"
	  "rsvp_bfd_up{peer=\"a\"} 1\n"
	  "# HELP rsvp_bfd_downs_total Times that a BFD session went down.\n"
	  "# TYPE rsvp_bfd_downs_total counter\nrsvp_bfd_downs_total{peer=\"a\"} 3\n",
	  "", STATUS_OK, false },
	{ "metrics",
	  SECTION("router") RECORD("\"problems\":0") "{\"ok\":false}\n", "", "",
	  STATUS_FAILED, false },
	{ "reload", OK, "{}\n", "", STATUS_OK, true },
	{ "reload", "{\"error\":\"one\"}\n{\"error\":\"two\"}\n{\"ok\":false}\n",
	  "", "rsvpctl: one\nrsvpctl: two\n", STATUS_FAILED, false },
	{ "show protection", SECTION("lsps") RECORD("\"state\":\"repaired\"") OK,
	  "{\"lsps\": [\n{\"state\": \"repaired\"}\n]}\n", "",
	  STATUS_NOT_PROTECTED, true },
	{ "show lsp", SECTION("lsps") RECORD("") "{\"rec", "{\"lsps\": [\n{}\n",
	  "rsvpctl: rsvpted hung up before the end of its reply\n",
	  STATUS_FAILED, true },
	{ "show lsp gold", SECTION("lsps") OK, "",
	  "rsvpctl: \"show lsp\" lists no LSP named gold\n", STATUS_FAILED,
	  false },
	{ "show lsp", "220 hello\n", "",
	  "rsvpctl: the reply is not JSON; is that rsvpted's socket?\n",
	  STATUS_FAILED, false },
};

START_TEST(replies_are_printed)
{
	json_t *request = parse(replies[_i].command);
	FILE *in = fmemopen((char *)replies[_i].reply,
			    strlen(replies[_i].reply), "r");
	FILE *errors = fmemopen(error_text, sizeof(error_text), "w");
	struct output output = {
		.file = fmemopen(out_text, sizeof(out_text), "w"),
		.command =
			json_string_value(json_object_get(request, "command")),
		.json = replies[_i].json,
	};

	ck_assert_int_eq(reply_read(in, request, &output, errors),
			 replies[_i].status);
	fclose(output.file);
	fclose(errors);
	fclose(in);
	ck_assert_str_eq(out_text, replies[_i].out);
	ck_assert_str_eq(error_text, replies[_i].error);
	json_decref(request);
}
END_TEST

#define PROSE "This sentence is too long for what the other columns leave."

/* The other columns take 55 places. */
START_TEST(prose_wraps_on_a_terminal_only_where_it_has_room)
{
	static const char reply[] = SECTION("lsps")
		RECORD("\"name\":\"a\",\"problem\":\"" PROSE "\"") OK;
	struct winsize size = { .ws_row = 24, .ws_col = _i ? 89 : 73 };
	FILE *in = fmemopen((char *)reply, strlen(reply), "r");
	struct output output = { .file = fmemopen(out_text, sizeof(out_text),
						  "w"),
				 .command = "show lsp" };
	int controller, terminal;

	ck_assert_int_eq(openpty(&controller, &terminal, NULL, NULL, &size), 0);
	dup2(terminal, STDOUT_FILENO);
	reply_read(in, NULL, &output, stderr);
	fclose(output.file);
	fclose(in);
	ck_assert_ptr_nonnull(strstr(out_text, "This"));
	ck_assert_int_eq(!strstr(out_text, PROSE), _i);
}
END_TEST

Suite *test_suite(void)
{
	Suite *suite = suite_create("cli");
	TCase *tests = tcase_create("cli");

	tcase_add_loop_test(tests, words_become_a_request, 0,
			    ARRAY_SIZE(accepted));
	tcase_add_loop_test(tests, wrong_words_are_explained, 0,
			    ARRAY_SIZE(refused));
	tcase_add_loop_test(tests,
			    prose_wraps_on_a_terminal_only_where_it_has_room, 0,
			    2);
	tcase_add_loop_test(tests, replies_are_printed, 0, ARRAY_SIZE(replies));
	suite_add_tcase(suite, tests);
	return suite;
}
