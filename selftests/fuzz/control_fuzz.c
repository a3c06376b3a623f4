// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * The control socket, with a real core and mirror behind it. Each line of an
 * input is one request. rsvpctl reads the replies, and the input too, both as
 * a reply and as its words.
 */
#include <errno.h>
#include <sys/socket.h>
#include <sys/un.h>
#include <unistd.h>

#include "cli/command.h"
#include "cli/fields.h"
#include "cli/output.h"
#include "daemon/daemon.h"
#include "daemon/io/saved_commands.h"
#include "daemon/io/state_file.h"
#include "frr/bgpd.h"
#include "fuzz/fuzz.h"
#include "rsvp/lsp/core.h"
#include "sim/lab.h"
#include "sim/model.h"

#define MAX_WORDS 16
#define MAX_REQUESTS 8

static struct sockaddr_un address = { .sun_family = AF_UNIX };
static struct daemon agent;

/* Gives what rsvpctl would say of the reply. */
static enum status read_reply(struct span reply, const json_t *request,
			      FILE *errors)
{
	struct output output = {
		.file = nowhere(),
		.json = reply.len % 2,
		.command =
			json_string_value(json_object_get(request, "command")) ?:
				"show forwarding"
	};
	FILE *in = fmemopen((void *)reply.data, reply.len, "r");
	enum status status = reply_read(in, request, &output, errors);

	fclose(in);
	return status;
}

static void ask(struct span line)
{
	static char reply[SEED_MAX];
	json_t *request = json_loadb((const char *)line.data, line.len, 0, NULL);
	size_t len = 0;
	ssize_t got;
	int fd;

	/* Its reply has no end. */
	if (field_is(request, "command", "monitor")) {
		json_decref(request);
		return;
	}
	fd = socket(AF_UNIX, SOCK_STREAM | SOCK_NONBLOCK, 0);
	ck_assert(!connect(fd, (struct sockaddr *)&address, sizeof(address)));
	ck_assert(write(fd, line.data, line.len) >= 0 &&
		  write(fd, "\n", 1) == 1);
	do {
		ev_run(agent.loop, EVRUN_NOWAIT);
		got = read(fd, reply + len, sizeof(reply) - 1 - len);
		len += MAX(got, 0);
	} while (got > 0 || (got < 0 && errno == EAGAIN));
	close(fd);
	reply[len] = '\0';
	ck_assert_msg(strstr(reply, "{\"ok\":"), "no verdict in %s", reply);
	read_reply((struct span){ (uint8_t *)reply, len }, request, nowhere());
	for (char *rest = reply; rest;)
		assert_printable(strsep(&rest, "\n"));
	json_decref(request);
}

static json_t *parse_words(struct span line)
{
	char *copy = strndup((const char *)line.data, line.len), *rest = copy;
	char *words[MAX_WORDS];
	json_t *request;
	int n = 0;

	while (rest && n < MAX_WORDS)
		words[n++] = strsep(&rest, " ");
	request = command_parse(words, n, nowhere());
	free(copy);
	return request;
}

/* One router plays every part, which is much faster than a network. */
static void start_router(void)
{
	sim_begin(AF_INET);
	sim_link("la", "l1", 10);
	sim_config("la", PROTECT_L1
		   "backup-egress 192.0.2.99 { authentication none; }"
		   "lsp t1 { to $l1; tunnel-id 1; egress-protection; }");
	sim_boot("la");
	sim_run(MSEC);
	agent.core = sim_core("la");
	agent.fib = agent.core->fib;
	agent.services = router_named("la")->services;
	agent.config = router_named("la")->config;
}

static void close_socket(void)
{
	control_close(agent.control);
	ted_source_free(agent.ted_source);
	state_file_close(agent.state);
	events_free(&agent.daemon_log.events);
	json_decref(agent.cleared);
	ev_loop_destroy(agent.loop);
	*strrchr(address.sun_path, '/') = '\0';
	rmdir(address.sun_path);
}

static void open_socket(void)
{
	char folder[] = "/tmp/control_fuzz.XXXXXX";

	ck_assert_ptr_nonnull(mkdtemp(folder));
	snprintf(address.sun_path, sizeof(address.sun_path), "%s/socket",
		 folder);
	agent.loop = ev_loop_new(0);
	agent.log = fuzz_log;
	agent.ted_source = ted_source_new(agent.loop, &fuzz_log, NULL, NULL);
	agent.state = state_file_open(address.sun_path, 0, &fuzz_log);
	agent.control = control_open(agent.loop, &fuzz_log, address.sun_path,
				     request_handle, &agent);
	ck_assert_ptr_nonnull(agent.control);
	atexit(close_socket);
}

void fuzz_one(struct span input)
{
	if (!agent.control)
		open_socket();
	json_decref(parse_words(input));
	read_reply(input, NULL, nowhere());
	start_router();
	agent.bgpd = bgpd_open(agent.loop, agent.services);
	agent.saved_commands = saved_commands_open(address.sun_path, &fuzz_log);
	for (int i = 0; i < MAX_REQUESTS && input.len; i++) {
		const uint8_t *end = memchr(input.data, '\n', input.len);
		size_t len = end ? (size_t)(end - input.data) : input.len;

		ask((struct span){ input.data, len });
		sim_run(MSEC);
		input = span_after(input, len + !!end);
	}
	saved_commands_close(agent.saved_commands, false);
	agent.saved_commands = saved_commands_open(address.sun_path, &fuzz_log);
	request_saved_commands(&agent);
	saved_commands_close(agent.saved_commands, true);
	bgpd_close(agent.bgpd);
	sim_end();
}

void fuzz_seeds(seed_fn *add)
{
	static const char *const commands[] = {
		"show lsp t1",
		"show protection",
		"show fast-reroute",
		"show bfd",
		"show forwarding",
		"show refusals",
		"reload",
		"reoptimize t1",
		"force 1",
		"add oob-mapping 192.0.2.1 1 vrf red service gold payload ipv6",
		"add oob-mapping ::1 1 p2mp-id 9 upstream-labels",
		"remove oob-mapping ::1 1 p2mp-id 9",
		"add context-label 192.0.2.2 5000 service red",
		"show context",
		"remove context-label 192.0.2.2 5000",
		"add export-label 5001 pop",
		"show mirror",
		"remove export-label 5001",
		"show summary",
		"show neighbor",
		"show interface state!=up name=l*",
		"show ted",
		"show counters",
		"show events",
		"show sites red",
		"show config",
		"show setup",
		"clear counters",
		"drain",
		"check",
		"undrain",
		"metrics per-lsp",
		"graph",
		"shutdown",
	};
	static const char reply[] =
		"{\"section\":\"entries\"}\n"
		"{\"record\":{\"label\":16,\"legs\":[{\"action\":\"forward\",\"labels\":[17]}]}}\n"
		"{\"section\":\"groups\"}\n{\"record\":{\"history\":[{\"ms_ago\":5}]}}\n{\"ok\":true}\n";
	uint8_t bytes[1024];
	struct writer seed = WRITER_ON(bytes);

	for (size_t i = 0; i < ARRAY_SIZE(commands); i++) {
		struct span words = { (const uint8_t *)commands[i],
				      strlen(commands[i]) };
		json_t *request = parse_words(words);
		char *line = json_dumps(request, JSON_COMPACT);

		ck_assert_ptr_nonnull(line);
		add(words);
		/* Three in a row, so that one can undo or show another. */
		if (i % 3 == 0)
			seed.len = 0;
		put_bytes(&seed, line, strlen(line));
		put_u8(&seed, '\n');
		add(written(&seed));
		free(line);
		json_decref(request);
	}
	add((struct span){ (const uint8_t *)reply, strlen(reply) });
}
