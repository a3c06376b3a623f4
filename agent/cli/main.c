// SPDX-License-Identifier: GPL-2.0-or-later
#include <err.h>
#include <errno.h>
#include <getopt.h>
#include <poll.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>
#include <sys/syscall.h>
#include <sys/un.h>
#include <unistd.h>

#include "base/control.h"
#include "base/escape.h"
#include "cli/command.h"
#include "cli/output.h"
#include "decode/capture.h"
#include "linux/inspect.h"

#define PATIENCE_SECONDS 30

static const struct option options[] = { { "help", no_argument, NULL, 'h' },
					 { "json", no_argument, NULL, 'j' },
					 { "socket", required_argument, NULL,
					   's' },
					 { "version", no_argument, NULL, 'V' },
					 {} };

static void usage(FILE *out)
{
	fputs("usage: rsvpctl [-s SOCKET] [--json] [COMMAND]\n"
	      "\n"
	      "  -s, --socket SOCKET  rsvpted's socket (" CONTROL_SOCKET ")\n"
	      "      --json           print JSON instead of tables\n"
	      "      --version        print the version\n"
	      "\n"
	      "Commands, whose words may be abbreviated:\n",
	      out);
	command_list(out);
	fputs("\nA filter is FIELD=VALUE or FIELD!=VALUE, where VALUE may hold * and ?.\n"
	      "Exit status: 0 done, 1 failed, 2 wrong usage, 3 the answer shows a fault.\n",
	      out);
}

/* -1 if nothing listens there. */
static int connect_to(const char *path)
{
	const struct timeval patience = { .tv_sec = PATIENCE_SECONDS };
	struct sockaddr_un address = { .sun_family = AF_UNIX };
	int fd = socket(AF_UNIX, SOCK_STREAM, 0);

	if (!*path || strlen(path) >= sizeof(address.sun_path))
		errx(STATUS_USAGE, "a socket's path has 1 to %zu characters",
		     sizeof(address.sun_path) - 1);
	memcpy(address.sun_path, path, strlen(path));
	if (fd < 0 ||
	    setsockopt(fd, SOL_SOCKET, SO_RCVTIMEO, &patience,
		       sizeof(patience)) ||
	    setsockopt(fd, SOL_SOCKET, SO_SNDTIMEO, &patience, sizeof(patience)))
		err(STATUS_FAILED, "cannot make a socket");
	if (!connect(fd, (struct sockaddr *)&address, sizeof(address)))
		return fd;
	if (errno != ENOENT && errno != ECONNREFUSED)
		err(STATUS_FAILED, "cannot connect to %s", word_str(path));
	close(fd);
	return -1;
}

static void report(struct output *output, const char *check,
		   const char *problem, const char *fix)
{
	json_t *finding = json_pack("{sssbss?ss?}", "check", check, "ok",
				    !problem, "problem", problem, "fix",
				    problem ? fix : NULL);

	output_record(output, finding);
	json_decref(finding);
}

static enum status check_without_agent(struct output *output)
{
	bool loaded = inspect_module_is_loaded();

	output_section(output, "checks");
	report(output, "module",
	       loaded ? NULL : "The kernel module is not loaded.",
	       "modprobe mpls_protect");
	report(output, "agent", "Nothing listens on the control socket.",
	       "systemctl start rsvpted, or name its socket with -s. If it does not start: rsvpted --check");
	output_finish(output);
	return STATUS_NOT_PROTECTED;
}

/* -1 if that process cannot be seen from here. */
static int open_peer_process(int socket)
{
	struct ucred peer;
	socklen_t len = sizeof(peer);

	if (getsockopt(socket, SOL_SOCKET, SO_PEERCRED, &peer, &len))
		return -1;
	return (int)syscall(SYS_pidfd_open, peer.pid, 0);
}

/* So that whatever comes next finds the LSPs gone, and can start a new agent. */
static enum status await_exit(int process)
{
	struct pollfd exit = { .fd = process, .events = POLLIN };

	if (poll(&exit, 1, PATIENCE_SECONDS * 1000) > 0)
		return STATUS_OK;
	warnx("rsvpted is still tearing down after %d s", PATIENCE_SECONDS);
	return STATUS_FAILED;
}

static enum status run(const char *path, const json_t *request, bool json)
{
	struct output output = {
		.file = stdout,
		.command =
			json_string_value(json_object_get(request, "command")),
		.json = json,
	};
	char line[CONTROL_MAX_REQUEST];
	size_t len = json_dumpb(request, line, sizeof(line), JSON_COMPACT);
	enum status status;
	int fd, process = -1;
	FILE *in;

	if (len >= sizeof(line))
		errx(STATUS_USAGE, "the command is too long");
	line[len++] = '\n';
	fd = connect_to(path);
	if (fd < 0 && !strcmp(output.command, "check"))
		return check_without_agent(&output);
	if (fd < 0)
		errx(STATUS_FAILED, "nothing listens on %s; is rsvpted running?",
		     word_str(path));
	in = fdopen(fd, "r");
	if (!in)
		err(STATUS_FAILED, "cannot read from %s", word_str(path));
	if (!strcmp(output.command, "shutdown"))
		process = open_peer_process(fileno(in));
	/* If this fails, the reply says why, or its absence does. */
	send(fileno(in), line, len, MSG_NOSIGNAL);
	status = reply_read(in, request, &output, stderr);
	fclose(in);
	if (status == STATUS_OK && process >= 0)
		status = await_exit(process);
	if (fflush(stdout) || ferror(stdout))
		err(STATUS_FAILED, "cannot write the output");
	return status;
}

static enum status decode(const json_t *request, bool json)
{
	const char *file = json_string_value(json_object_get(request, "file"));

	return decode_capture(file, json, stdout, stderr) ? STATUS_OK :
							    STATUS_FAILED;
}

int main(int argc, char **argv)
{
	const char *path = CONTROL_SOCKET;
	enum status status;
	bool json = false;
	json_t *request;
	int key;

	while ((key = getopt_long(argc, argv, ":hs:", options, NULL)) != -1) {
		switch (key) {
		case 'j':
			json = true;
			break;
		case 's':
			path = optarg;
			break;
		case 'V':
			puts("rsvpctl " VERSION);
			return STATUS_OK;
		case 'h':
			usage(stdout);
			return STATUS_OK;
		default:
			print_bad_option("rsvpctl", key, argv);
			fputs("Try: rsvpctl --help\n", stderr);
			return STATUS_USAGE;
		}
	}
	if (optind == argc)
		request = json_pack("{ss}", "command", "show summary");
	else
		request = command_parse(argv + optind, argc - optind, stderr);
	if (!request)
		return STATUS_USAGE;
	if (json_object_get(request, "file"))
		status = decode(request, json);
	else
		status = run(path, request, json);
	json_decref(request);
	return status;
}
