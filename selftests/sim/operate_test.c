// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * rsvpctl's commands against simulated routers, from words to output. It runs
 * promtool and Graphviz on what is meant for them.
 */
#include <stdlib.h>
#include <unistd.h>

#include "cli/command.h"
#include "cli/output.h"
#include "sim/lab.h"
#include "sim/model.h"
#include "sim/tree_lab.h"

#include "daemon/io/saved_commands.h"
#include "daemon/io/state_file.h"
#include "daemon/show/show.h"
#include "frr/bgpd.h"
/* NOLINTNEXTLINE(bugprone-suspicious-include): the same module that holds nothing */
#include "fuzz/stand_ins.c"
#include "rsvp/lsp/core.h"

#define ALERTS "docs/examples/prometheus/alerts.yml"
#define MANY 300

static char directory[] = "/tmp/operate_test.XXXXXX";
static struct daemon agent;
static char *printed;
static size_t n_steps;

static void fail_on_error(void *arg, int level, const char *text)
{
	ck_abort_msg("%s", text);
}

static void keep_event(void *arg, int level, const char *text)
{
	events_add(&agent.daemon_log.events, level, text);
}

static const struct logger errors = { .write = fail_on_error };

static void setup(void)
{
	char path[64];

	ck_assert_ptr_nonnull(mkdtemp(directory));
	snprintf(path, sizeof(path), "%s/socket", directory);
	agent.log.write = keep_event;
	agent.loop = ev_loop_new(0);
	agent.control = control_open(agent.loop, &errors, path, request_handle,
				     &agent);
	agent.saved_commands = saved_commands_open(path, &errors);
	agent.state = state_file_open(path, 0, &agent.log);
	agent.bgpd = bgpd_open(agent.loop, NULL);
	agent.ted_source = ted_source_new(agent.loop, &errors, NULL, NULL);
}

static void teardown(void)
{
	sim_end();
	control_close(agent.control);
	saved_commands_close(agent.saved_commands, true);
	state_file_close(agent.state);
	bgpd_close(agent.bgpd);
	ted_source_free(agent.ted_source);
	ev_loop_destroy(agent.loop);
	events_free(&agent.daemon_log.events);
	json_decref(agent.cleared);
	free(printed);
	rmdir(directory);
}

static json_t *parse(const char *command)
{
	char *copy = strdup(sim_text(command)), *rest = copy, *words[8];
	json_t *request;
	int n = 0;

	while (rest)
		words[n++] = strsep(&rest, " ");
	request = command_parse(words, n, stderr);
	ck_assert_ptr_nonnull(request);
	free(copy);
	return request;
}

/* While a listing waits, the network runs. */
static void write_reply(struct listing *listing, FILE *out)
{
	int result = listing ? 1 : 0;

	for (n_steps = 0; result; n_steps++) {
		json_t *line = NULL;

		result = listing->next(listing, &line);
		ck_assert_int_ge(result, 0);
		if (line && !json_dumpf(line, out, 0))
			fputc('\n', out);
		json_decref(line);
		if (result == LISTING_IDLE)
			sim_run(listing->pause);
	}
	if (listing)
		listing->free(listing);
	fputs("{\"ok\":true}\n", out);
}

/* Leaves the output and the errors in @printed. */
static enum status rsvpctl(const char *router, const char *command)
{
	json_t *request = parse(command);
	struct output output = {
		.command = json_string_value(json_object_get(request, "command"))
	};
	enum status status;
	size_t len, printed_len;
	char *reply;
	FILE *file = open_memstream(&reply, &len);

	agent.core = sim_core(router);
	agent.fib = agent.core->fib;
	agent.services = router_named(router)->services;
	write_reply(request_handle(&agent, request, &errors), file);
	fclose(file);
	free(printed);
	output.file = open_memstream(&printed, &printed_len);
	file = fmemopen(reply, len, "r");
	status = reply_read(file, request, &output, output.file);
	fclose(file);
	fclose(output.file);
	free(reply);
	json_decref(request);
	if (getenv("SIM_LOG"))
		fprintf(stderr, "%s# rsvpctl %s\n%s", router, command, printed);
	return status;
}

/* A run of spaces in the output counts as one. */
static bool has(const char *part)
{
	char *squeezed = strdup(printed), *to = squeezed;
	bool found;

	for (const char *from = printed; *from; from++)
		if (*from != ' ' || from[1] != ' ')
			*to++ = *from;
	*to = '\0';
	found = strstr(squeezed, sim_text(part));
	free(squeezed);
	return found;
}

#define assert_has(part)                                                   \
	ck_assert_msg(has(part), "no \"%s\" in:\n%.3000s", sim_text(part), \
		      printed)
#define assert_lacks(part)                                               \
	ck_assert_msg(!has(part), "\"%s\" in:\n%.3000s", sim_text(part), \
		      printed)
#define expect(wanted, router, command, part)                              \
	do {                                                               \
		enum status got = rsvpctl(router, command);                \
                                                                           \
		assert_has(part);                                          \
		ck_assert_msg(got == (wanted), "status %d with:\n%.3000s", \
			      got, printed);                               \
	} while (0)

static void assert_accepted_by(const char *program)
{
	/* NOLINTNEXTLINE(cert-env33-c): the commands are constants */
	FILE *pipe = popen(program, "w");

	ck_assert_ptr_nonnull(pipe);
	fputs(printed, pipe);
	ck_assert_msg(!pclose(pipe), "%s failed on:\n%.3000s", program, printed);
}

static size_t count_lines(void)
{
	size_t count = 0;

	for (const char *c = printed; *c; c++)
		count += *c == '\n';
	return count;
}

static void start_protected(int family)
{
	lab_begin(family);
	lab_tunnel(1, "bandwidth 2M; " BY_LA);
	lab_start();
}

START_TEST(summary_tells_health_from_trouble)
{
	start_protected(_i ? AF_INET6 : AF_INET);
	expect(STATUS_NOT_PROTECTED, "r3", "show summary",
	       "- The kernel module is not loaded.");
	module_is_sound = true;
	expect(STATUS_OK, "r3", "show summary", "Router $r3, healthy\n");
	assert_has("LSPs 2 up\nRoles 1 ingress, 1 transit\nEgress protection 1 protected\n");
	assert_lacks("Problems");
	sim_set_link("r4", "la", LINK_NO_CARRIER);
	sim_run(5 * SEC);
	expect(STATUS_NOT_PROTECTED, "r3", "show summary",
	       "- LSP t1 is unprotected. ");
	expect(STATUS_NOT_PROTECTED, "la", "show summary",
	       "- r4 is down, or has no carrier.");
	assert_has("Egress protection 1 unprotected\n");
}
END_TEST

START_TEST(summary_tells_of_a_recovery)
{
	start_protected(AF_INET);
	sim_kill("r1");
	sim_boot("r1");
	ck_assert_int_eq(fib_inherit_other(sim_core("r1")->fib), 0);
	rsvpctl("r1", "show summary");
	assert_has(", recovering from a restart for ");
	expect(STATUS_OK, "r1", "metrics", "\nrsvp_recovering 1\n");
	sim_kill("r1");
}
END_TEST

START_TEST(the_router_is_shown)
{
	start_protected(_i ? AF_INET6 : AF_INET);
	expect(STATUS_OK, "r3", "show neighbor", "$l1/r3 l1 off up ");
	ck_assert_uint_eq(count_lines(), 1 + 3);
	expect(STATUS_OK, "r3", "show interface", " 1 - 2M 3.3ms ");
	expect(STATUS_OK, "r3", "show ted", "$shared cost 1000\n");
	assert_has("\n$r2 $r3 $r2/r3 $r3/r2 9 - 1G -\n");
	expect(STATUS_OK, "r1", "show counters type=path", "\npath 0 ");
	assert_lacks("path 0 0");
	expect(STATUS_OK, "r3", "show refusals", "max-neighbor-lsps 250000 0\n");
	assert_has("neighbors 4096 0\nlsp-bytes 8192 0\nrelay-queue 256 0\n"
		   "p2mp-next-hops 60 0\np2mp-legs 128 0\nmessage-leaves 1024 0\n");
}
END_TEST

START_TEST(filters_choose_records)
{
	lab_begin(AF_INET);
	lab_tunnel(1, BY_LA);
	lab_tunnel(2, "");
	sim_config("r1", "lsp lost { to 198.51.100.9; tunnel-id 9; " BY_LA " }");
	lab_start();
	expect(STATUS_OK, "r1", "show lsp state=down", "\nlost ");
	ck_assert_uint_eq(count_lines(), 2);
	expect(STATUS_OK, "r1", "show lsp name=t* tunnel!=1 backup=no", "\nt2 ");
	ck_assert_uint_eq(count_lines(), 2);
	expect(STATUS_OK, "r1", "show lsp recorded-route=$r3", "\nt2 ");
	expect(STATUS_OK, "r1", "show lsp role=egress", "Nothing matches.");
	expect(STATUS_USAGE, "r1", "show lsp colour=red",
	       "the field of 'colour=red'");
	expect(STATUS_NOT_PROTECTED, "r1", "show protection", "\nlost ");
	expect(STATUS_OK, "r1", "show protection lsp=t1", "\nt1 ");
	expect(STATUS_OK, "r1", "show ted metric=9", "Links:");
	assert_lacks("Routers");
}
END_TEST

/* The simulation keeps no levels. */
static void take_over_log(const char *name)
{
	struct router *router = router_named(name);
	char *copy, *rest;

	fflush(router->log_stream);
	copy = strdup(router->log);
	for (rest = copy; rest && *rest;) {
		const char *line = strsep(&rest, "\n");

		keep_event(NULL,
			   strstr(line, "is repaired") ? LOG_WARNING : LOG_INFO,
			   line);
	}
	free(copy);
}

START_TEST(one_lsp_has_its_route_and_history)
{
	lab_begin(_i ? AF_INET6 : AF_INET);
	lab_tunnel(1, BY_LA);
	lab_tunnel(11, BY_LA);
	lab_start();
	expect(STATUS_OK, "r1", "show lsp t1",
	       " 3 $l1 implicit-null available ");
	assert_has(" protected facility $r3 $la ");
	assert_has("Last error: none");
	sim_kill("l1");
	sim_run(100 * MSEC);
	take_over_log("r1");
	expect(STATUS_OK, "r1", "show lsp t1", " in-use ");
	assert_has("info tunnel t1 is up on LSP");
	assert_lacks("t11");
	assert_lacks("(11/");
	*strstr(printed, "History:") = '\0';
	assert_has("warning LSP t1 (1/");
	expect(STATUS_FAILED, "r1", "show lsp t2", "no LSP named t2");
	assert_lacks("History");

	for (int i = 0; i < 30; i++)
		log_printf(&agent.log, LOG_INFO, "tunnel t1: note %d.", i);
	expect(STATUS_OK, "r1", "show lsp t1", "note 10.");
	assert_lacks("note 9.");
	expect(STATUS_OK, "r1", "show events level=warning", "LSP t11 (11/");
}
END_TEST

static json_int_t next_missed(struct listing *monitor, const char *text)
{
	json_t *line = NULL;
	const char *said;
	json_int_t missed;

	ck_assert_int_eq(monitor->next(monitor, &line), 1);
	ck_assert(!json_unpack(line, "{s{sssI}}", "record", "text", &said,
			       "missed", &missed));
	assert_contains(said, text);
	json_decref(line);
	return missed;
}

START_TEST(a_slow_monitor_is_told_what_it_missed)
{
	struct listing *monitor = show_start(&agent, "monitor", NULL, false,
					     &errors);
	json_t *line = NULL;

	sim_begin(AF_INET);
	log_printf(&agent.log, LOG_INFO, "before");
	monitor->next(monitor, &line);
	json_decref(line);
	ck_assert_int_eq(monitor->next(monitor, &line), LISTING_IDLE);
	log_printf(&agent.log, LOG_INFO, "first");
	ck_assert_int_eq(next_missed(monitor, "first"), 0);
	for (int i = 0; i < EVENTS_KEPT + 7; i++)
		log_printf(&agent.log, LOG_INFO, "number %d.", i);
	ck_assert_int_eq(next_missed(monitor, "7 events were missed"), 7);
	ck_assert_int_eq(next_missed(monitor, "number 7."), 0);
	monitor->free(monitor);
	log_printf(&agent.log, LOG_INFO, "after");
}
END_TEST

START_TEST(drain_says_what_stays)
{
	lab_begin(AF_INET);
	lab_tunnel(1, BY_LA);
	lab_start();
	lab_watch();
	expect(STATUS_OK, "l1", "show drain", "t1 $r1 $shared ready $la ");
	expect(STATUS_OK, "l1", "drain", "t1 $r1 $shared handed-over $la ");
	assert_traffic_at("la");
	sim_run(10 * SEC);
	expect(STATUS_OK, "l1", "show drain", " handed-over ");
	expect(STATUS_NOT_PROTECTED, "l1", "show summary", ", drained\n");
	ck_assert_int_eq(rsvpctl("l1", "undrain"), STATUS_OK);
	sim_run(60 * SEC);
	assert_traffic_at("l1");
	ck_assert_uint_eq(sim_outage(), 0);

	sim_freeze_agent("r3", true);
	expect(STATUS_NOT_PROTECTED, "l1", "drain", " unconfirmed ");
	sim_freeze_agent("r3", false);
	rsvpctl("l1", "undrain");
	lab_reload_tunnel("");
	sim_run(60 * SEC);
	expect(STATUS_NOT_PROTECTED, "l1", "drain",
	       " stays - The ingress does not ask for protection.");
	expect(STATUS_OK, "r2", "show drain", " passes ");
	expect(STATUS_OK, "r1", "show drain", "No LSP ends or passes here.");
}
END_TEST

START_TEST(check_finds_a_narrow_backup_and_a_dead_mirror)
{
	lab_begin(AF_INET);
	sim_set_mtu("r3", "l1", 1500);
	sim_set_mtu("r4", "la", 1500);
	lab_tunnel(1, BY_LA);
	lab_start();
	expect(STATUS_NOT_PROTECTED, "r3", "check", "ok mtu\n");
	assert_has("FAIL module: The kernel module is not loaded.\n Fix: modprobe");
	lab_reload_tunnel("non-php required; " BY_LA);
	sim_run(10 * SEC);
	rsvpctl("r3", "check");
	assert_has("carries 1496 bytes below its label, and its backup to $la only 1492.");
	assert_has("from 1500 to at least 1504");

	expect(STATUS_NOT_PROTECTED, "l1", "check", "ok mirror\n");
	sim_kill("la");
	sim_set_link("r3", "l1", LINK_NO_CARRIER);
	sim_run(60 * SEC);
	expect(STATUS_NOT_PROTECTED, "l1", "check",
	       "FAIL mirror: The mirror with $la is down");
	assert_has("FAIL interfaces: r3 is down");
}
END_TEST

/* As a neighbour could name it. */
static void start_with_awkward_name(void)
{
	lab_begin(AF_INET);
	lab_tunnel(1, BY_LA);
	sim_start();
	strcpy(router_named("r1")->config->core.tunnels[0].name,
	       "a\"];\\N&lt;\n} 1\\");
	sim_run(10 * SEC);
}

START_TEST(metrics_suit_prometheus)
{
	char line[256], wanted[128];
	FILE *alerts = fopen(ALERTS, "r");

	start_with_awkward_name();
	expect(STATUS_OK, "l1", "metrics per-lsp",
	       "\nrsvp_lsp_protected{name=\"a\\\"];\\\\N&lt;?} 1\\\\\",sender=\"$r1\",");
	assert_has("\nrsvp_egress_protection_lsps{state=\"protected\"} 1\n");
	assert_has("\nrsvp_mirror_labels{peer=\"$la\",role=\"backup-egress\"} 2\n");
	assert_accepted_by("promtool check metrics");
	assert_accepted_by("cat >/dev/null; promtool check rules " ALERTS
			   " >/dev/null");

	/* The simulated module has no BFD sessions to list. */
	while (fgets(line, sizeof(line), alerts))
		for (char *name = line; (name = strstr(name, "rsvp_")); name++) {
			snprintf(wanted, sizeof(wanted), "# TYPE %.*s ",
				 (int)strspn(name,
					     "abcdefghijklmnopqrstuvwxyz_"),
				 name);
			if (strstr(wanted, "_bfd_"))
				continue;
			rsvpctl(strstr(wanted, "_service_") ? "la" :
				strstr(wanted, "_proof_")   ? "r3" :
							      "l1",
				"metrics per-lsp");
			assert_has(wanted);
		}
	fclose(alerts);
}
END_TEST

START_TEST(graph_suits_graphviz)
{
	start_with_awkward_name();
	expect(STATUS_OK, "r3", "graph", "\"$r1\" -> \"$r2\" [style=solid");
	assert_has("\"$r3\" -> \"$l1\" [style=solid");
	assert_has("\"$r4\" -> \"$la\" [style=dashed");
	assert_has("\"$r4\" -> \"$r1\" [dir=none");
	assert_lacks("in use");
	assert_accepted_by("dot -Tsvg | grep -cF '>a&quot;];\\N&amp;lt;?} 1\\<' | grep -qx 5");
	expect(STATUS_OK, "r1", "graph", "\"$r3\" -> \"$la\" [style=dotted");
	sim_kill("l1");
	sim_run(100 * MSEC);
	expect(STATUS_OK, "r3", "graph", "backup, in use");
}
END_TEST

START_TEST(a_tree_is_drawn_and_drained)
{
	tree_lab_begin(AF_INET);
	tree_lab_start(MAPPED "egress-protection; " BACKED_LEAVES, "red");
	expect(STATUS_OK, "r1", "graph tv", "\"$r5\" -> \"$l2\" [style=solid");
	assert_lacks("2 LSPs");
	expect(STATUS_OK, "l2", "drain", " handed-over $lb 7 ");
	assert_leaves("l1 lb");
}
END_TEST

/* The control socket goes back to the event loop after a fixed number of steps. */
START_TEST(many_lsps_take_many_steps_and_no_more_series)
{
	static const char *const commands[] = {
		"show summary", "show lsp t7", "show protection", "show drain",
		"check",	"graph",       "metrics"
	};
	size_t n_series;

	lab_begin(AF_INET);
	for (int i = 1; i <= MANY; i++)
		lab_tunnel(i, BY_LA);
	lab_start();
	for (size_t i = 0; i < ARRAY_SIZE(commands); i++) {
		rsvpctl("r1", commands[i]);
		ck_assert_uint_gt(n_steps, MANY);
	}
	assert_has("rsvp_lsps{state=\"up\"} 300\n");
	n_series = count_lines();
	expect(STATUS_OK, "r1", "graph", "label=\"300 LSPs\"");
	sim_kill("r2");
	sim_kill("r4");
	sim_run(SEC);
	rsvpctl("r1", "show summary");
	ck_assert_uint_le(count_lines(), 24);
	lab_reload_tunnel(BY_LA);
	sim_run(SEC);
	rsvpctl("r1", "metrics");
	ck_assert_uint_eq(count_lines(), n_series);
}
END_TEST

START_TEST(debug_traces_one_lsp)
{
	lab_begin(AF_INET);
	lab_tunnel(1, BY_LA);
	lab_tunnel(2, BY_LA);
	lab_start();
	ck_assert(!sim_logged("r3", "label in"));
	ck_assert_int_eq(rsvpctl("r3", "debug lsp t1"), STATUS_OK);
	sim_run(SEC);
	ck_assert(sim_logged("r3", "next hop $l1/r3, PLR armed"));
	sim_kill("l1");
	sim_run(SEC);
	ck_assert(sim_logged("r3", "PLR on-backup"));
	ck_assert(sim_logged("r3", "sent PathErr to $r2/r3, for LSP 1/"));
	sim_converge();
	sim_run(60 * SEC);
	ck_assert(sim_logged("r3", "received PathTear from $r2/r3, for LSP 1/"));
	ck_assert(!sim_logged("r3", "for LSP 2/"));
	ck_assert(!sim_logged("r2", "for LSP 1/"));
}
END_TEST

START_TEST(debug_traces_one_neighbor_until_it_is_off)
{
	lab_begin(AF_INET);
	lab_tunnel(1, BY_LA);
	lab_start();
	ck_assert_int_eq(rsvpctl("r3", "debug neighbor $l1/r3"), STATUS_OK);
	sim_run(60 * SEC);
	ck_assert(sim_logged("r3", "neighbour $l1/r3: Hello off, BFD up"));
	ck_assert(sim_logged("r3", "sent Srefresh to $l1/r3"));
	ck_assert(sim_logged("r3", "received Srefresh from $l1/r3"));
	ck_assert(!sim_logged("r3", "from $r2/r3"));
	ck_assert_int_eq(rsvpctl("r3", "debug off"), STATUS_OK);
	sim_kill("l1");
	sim_run(SEC);
	ck_assert(!sim_logged("r3", ", BFD down"));
}
END_TEST

Suite *test_suite(void)
{
	Suite *suite = suite_create("operate");
	TCase *tests = tcase_create("operate");

	tcase_add_checked_fixture(tests, setup, teardown);
	tcase_add_loop_test(tests, summary_tells_health_from_trouble, 0, 2);
	tcase_add_test(tests, summary_tells_of_a_recovery);
	tcase_add_loop_test(tests, the_router_is_shown, 0, 2);
	tcase_add_test(tests, filters_choose_records);
	tcase_add_loop_test(tests, one_lsp_has_its_route_and_history, 0, 2);
	tcase_add_test(tests, a_slow_monitor_is_told_what_it_missed);
	tcase_add_test(tests, debug_traces_one_lsp);
	tcase_add_test(tests, debug_traces_one_neighbor_until_it_is_off);
	tcase_add_test(tests, drain_says_what_stays);
	tcase_add_test(tests, check_finds_a_narrow_backup_and_a_dead_mirror);
	tcase_add_test(tests, metrics_suit_prometheus);
	tcase_add_test(tests, graph_suits_graphviz);
	tcase_add_test(tests, a_tree_is_drawn_and_drained);
	tcase_add_test(tests, many_lsps_take_many_steps_and_no_more_series);
	suite_add_tcase(suite, tests);
	return suite;
}
