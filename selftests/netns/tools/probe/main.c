// SPDX-License-Identifier: GPL-2.0-or-later
#include <getopt.h>
#include <stdio.h>

#include "probe.h"

volatile sig_atomic_t probe_stopped;

static const char usage[] =
	"usage: probe send ADDRESS [OPTION]...\n"
	"  --count N         stop after N packets, or else at SIGTERM (1000000)\n"
	"  --rate N          packets a second (1000)\n"
	"  --size N          bytes of UDP payload, at least 16 (32)\n"
	"  --size-max N      grow by a byte a packet up to N, then start again\n"
	"  --source ADDRESS  send from this address\n"
	"  --tos N, --ttl N  IP header fields\n"
	"  --fragment        clear DF, and fragment what exceeds the link's MTU\n"
	"  --quiet           do not announce the first packet\n"
	"       probe receive [OPTION]...     reports at SIGTERM\n"
	"  --group ADDRESS   join this multicast group, on the interface of --dev\n"
	"  --source ADDRESS  join it for this source alone\n"
	"  --sent-file FILE  the sender's output, so that loss at the end counts\n"
	"  --linger MS       after SIGTERM, wait this long for stragglers (100)\n"
	"  --json            report as JSON instead of key=value\n"
	"both:\n"
	"  --groups N        the packets take turns on N consecutive groups (1)\n"
	"  --port N          UDP port (9000)\n"
	"  --tag N           the stream; packets with another tag are foreign (0)\n"
	"  --dev NAME        bind to this interface or VRF\n";

static const struct option long_options[] = {
	{ "count", required_argument, NULL, 'c' },
	{ "dev", required_argument, NULL, 'd' },
	{ "fragment", no_argument, NULL, 'F' },
	{ "group", required_argument, NULL, 'g' },
	{ "groups", required_argument, NULL, 'G' },
	{ "json", no_argument, NULL, 'j' },
	{ "linger", required_argument, NULL, 'l' },
	{ "port", required_argument, NULL, 'p' },
	{ "quiet", no_argument, NULL, 'q' },
	{ "rate", required_argument, NULL, 'r' },
	{ "sent-file", required_argument, NULL, 'f' },
	{ "size", required_argument, NULL, 's' },
	{ "size-max", required_argument, NULL, 'm' },
	{ "source", required_argument, NULL, 'S' },
	{ "tag", required_argument, NULL, 't' },
	{ "tos", required_argument, NULL, 'Q' },
	{ "ttl", required_argument, NULL, 'T' },
	{}
};

static unsigned int parse_size(const char *name)
{
	return parse_number(name, optarg, sizeof(struct probe_header),
			    PROBE_MAX_SIZE);
}

static void set(struct probe_options *options, int key, const char *name)
{
	switch (key) {
	case 'c':
		options->count = parse_number(name, optarg, 1, PROBE_MAX_COUNT);
		break;
	case 'd':
		options->device = optarg;
		break;
	case 'F':
		options->fragment = true;
		break;
	case 'g':
		options->group = optarg;
		break;
	case 'G':
		options->groups = parse_number(name, optarg, 1, UINT16_MAX);
		break;
	case 'j':
		options->json = true;
		break;
	case 'l':
		options->linger_ms = parse_number(name, optarg, 0, 60000);
		break;
	case 'p':
		options->port = optarg;
		break;
	case 'q':
		options->quiet = true;
		break;
	case 'r':
		options->rate = parse_number(name, optarg, 1, NSEC_PER_SEC);
		break;
	case 'f':
		options->sent_file = optarg;
		break;
	case 's':
		options->size = parse_size(name);
		break;
	case 'm':
		options->size_max = parse_size(name);
		break;
	case 'S':
		options->source = optarg;
		break;
	case 't':
		options->tag = parse_number(name, optarg, 0, UINT64_MAX);
		break;
	case 'Q':
		options->tos = parse_number(name, optarg, 0, UINT8_MAX);
		break;
	case 'T':
		options->ttl = parse_number(name, optarg, 1, UINT8_MAX);
		break;
	default:
		fputs(usage, stderr);
		exit(EXIT_USAGE);
	}
}

static void on_signal(int number)
{
	probe_stopped = 1;
}

int main(int argc, char **argv)
{
	struct sigaction action = { .sa_handler = on_signal };
	struct probe_options options = {
		.port = "9000",
		.count = 1000000,
		.groups = 1,
		.rate = 1000,
		.size = 32,
		.linger_ms = 100,
		.ttl = 64,
	};
	int key, index = 0;

	while ((key = getopt_long(argc, argv, "", long_options, &index)) != -1)
		set(&options, key, long_options[index].name);
	if (!options.size_max)
		options.size_max = options.size;
	if (options.size_max < options.size)
		errx(EXIT_USAGE, "--size-max is less than --size");
	argc -= optind;
	argv += optind;

	sigaction(SIGINT, &action, NULL);
	sigaction(SIGTERM, &action, NULL);
	if (argc == 2 && !strcmp(argv[0], "send")) {
		options.address = argv[1];
		probe_send(&options);
	} else if (argc == 1 && !strcmp(argv[0], "receive")) {
		probe_receive(&options);
	} else {
		fputs(usage, stderr);
		return EXIT_USAGE;
	}
	return EXIT_SUCCESS;
}
