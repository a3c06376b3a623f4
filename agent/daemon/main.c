// SPDX-License-Identifier: GPL-2.0-or-later
#include <err.h>
#include <getopt.h>
#include <limits.h>
#include <stdlib.h>

#include "base/control.h"
#include "base/escape.h"
#include "daemon/daemon.h"
#include "daemon/io/state_file.h"

#define DEFAULT_CONFIG "/etc/rsvpted/rsvpted.conf"
#define EXIT_USAGE 2

static const char usage[] =
	"usage: rsvpted [-f FILE] [-s SOCKET] [--state FILE]\n"
	"       rsvpted --check [-f FILE]\n"
	"\n"
	"Signals RSVP-TE LSPs and protects their egress. Runs in the foreground and\n"
	"logs to standard error. SIGHUP reloads. SIGTERM stops it and leaves the kernel\n"
	"forwarding, for the next agent to take over; \"rsvpctl shutdown\" tears down.\n"
	"\n"
	"  -f, --file FILE      the configuration (" DEFAULT_CONFIG ")\n"
	"  -s, --socket SOCKET  where rsvpctl connects (" CONTROL_SOCKET ")\n"
	"      --state FILE     what outlasts a reboot (" STATE_FILE ",\n"
	"                       or with another socket, SOCKET.state)\n"
	"      --check          print the normalised configuration, or every error\n"
	"      --version        print the version\n";

static const struct option options[] = {
	{ "check", no_argument, NULL, 'c' },
	{ "file", required_argument, NULL, 'f' },
	{ "help", no_argument, NULL, 'h' },
	{ "socket", required_argument, NULL, 's' },
	{ "state", required_argument, NULL, 'S' },
	{ "version", no_argument, NULL, 'V' },
	{}
};

/* Bare "file:line:column: ..." lines, which an editor can follow. */
static void print_error(void *arg, int level, const char *text)
{
	fprintf(stderr, "%s\n", text);
}

/* Agents in several network namespaces differ by their sockets. */
static int run(struct config *config, const char *file, const char *socket,
	       const char *state)
{
	char beside[PATH_MAX];

	snprintf(beside, sizeof(beside), "%s.state", socket);
	/* NOLINTBEGIN(clang-analyzer-core.NonNullParamChecker): getopt sets optarg */
	if (!state)
		state = strcmp(socket, CONTROL_SOCKET) ? beside : STATE_FILE;
	/* NOLINTEND(clang-analyzer-core.NonNullParamChecker) */
	return daemon_run(config, file, socket, state);
}

int main(int argc, char **argv)
{
	const char *file = DEFAULT_CONFIG, *socket = CONTROL_SOCKET,
		   *state = NULL;
	struct config *config;
	bool check = false;
	int key;

	while ((key = getopt_long(argc, argv, ":f:hs:", options, NULL)) != -1) {
		switch (key) {
		case 'c':
			check = true;
			break;
		case 'f':
			file = optarg;
			break;
		case 's':
			socket = optarg;
			break;
		case 'S':
			state = optarg;
			break;
		case 'V':
			puts("rsvpted " VERSION);
			return EXIT_SUCCESS;
		case 'h':
			fputs(usage, stdout);
			return EXIT_SUCCESS;
		default:
			print_bad_option("rsvpted", key, argv);
			fputs(usage, stderr);
			return EXIT_USAGE;
		}
	}
	if (optind < argc)
		errx(EXIT_USAGE,
		     "unexpected argument '%s'; a file goes after -f",
		     word_str(argv[optind]));

	config = config_load(file, &(struct logger){ .write = print_error });
	if (!config)
		return EXIT_FAILURE;
	if (!check)
		return run(config, file, socket, state);
	config_print(config, stdout);
	config_free(config);
	if (fflush(stdout) || ferror(stdout))
		err(EXIT_FAILURE, "cannot write the configuration");
	return EXIT_SUCCESS;
}
