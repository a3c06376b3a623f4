// SPDX-License-Identifier: GPL-2.0-or-later
#include <linux/mpls_protect.h>
#include <stdio.h>
#include <unistd.h>

#include "mpnl.h"

#define MAX_WORDS 4096
/* The answers to one send must fit in the socket's receive buffer. */
#define BATCH_REQUESTS 64

static const char usage[] =
	"usage: mpnl [-f FIELDS] REQUEST\n"
	"       mpnl [-f FIELDS] -               a request a line, several in each send\n"
	"       mpnl [-f FIELDS] monitor [SIZE]  print events; SIZE is the socket's buffer\n"
	"       mpnl -g GROUP monitor            those of another multicast group\n"
	"       mpnl random SEED COUNT           print: accepted, refused, without a reason\n"
	"       mpnl starve                      flush, then for a request a line: fail each\n"
	"                                        allocation in turn, and print the refusals\n"
	"REQUEST: [dump] OPERATION [FLAG | NAME VALUE | NAME { ATTRIBUTE... }]...\n"
	"  with the names of uapi/mpls_protect.yaml. A device's name stands for its index.\n"
	"  label-set label 100 leg { action forward path 1 labels 200,300 }\n"
	"A reply is a line of JSON, or the values of FIELDS with - for one that is absent:\n"
	"  -f active,history.-1.cause,side.backup.health\n";

static uint32_t outbox[2 * MESSAGE_SIZE / sizeof(uint32_t)];

static void split(char *line, char **words)
{
	size_t count = 0;

	for (char *word = strtok(line, " \t\n"); word;
	     word = strtok(NULL, " \t\n")) {
		if (count == MAX_WORDS - 1)
			errx(EXIT_USAGE, "a line has too many words");
		words[count++] = word;
	}
	words[count] = NULL;
}

static unsigned int exchange(struct client *client, size_t size)
{
	if (!size)
		return 0;
	client_send(client, outbox, size);
	return client_collect(client);
}

static unsigned int run_batch(struct client *client)
{
	unsigned int refused = 0, waiting = 0;
	size_t size = 0, capacity = 0;
	static char *words[MAX_WORDS];
	char *line = NULL;

	while (getline(&line, &capacity, stdin) > 0) {
		struct nlmsghdr *message;

		split(line, words);
		if (!words[0])
			continue;
		message = request_build(client, (char *)outbox + size, words);
		size += message->nlmsg_len;
		/* Replies are large, and a socket runs one dump at a time. */
		if (++waiting == BATCH_REQUESTS || size > MESSAGE_SIZE ||
		    message->nlmsg_flags & NLM_F_DUMP ||
		    strstr(words[0], "-get")) {
			refused += exchange(client, size);
			waiting = 0;
			size = 0;
		}
	}
	free(line);
	return refused + exchange(client, size);
}

static int run_starved(struct client *client)
{
	struct nlmsghdr *requests[BATCH_REQUESTS];
	size_t size = 0, count = 0, capacity = 0;
	static char *words[MAX_WORDS];
	char *line = NULL;

	while (getline(&line, &capacity, stdin) > 0) {
		split(line, words);
		if (!words[0])
			continue;
		if (count == BATCH_REQUESTS || size > MESSAGE_SIZE)
			errx(EXIT_USAGE, "too many requests");
		requests[count] = request_build(client, (char *)outbox + size,
						words);
		size += requests[count++]->nlmsg_len;
	}
	free(line);
	return stress_starve(client, requests, count);
}

int main(int argc, char **argv)
{
	struct client client = { .group = MPLS_PROTECT_MCGRP_EVENTS };
	int option;

	while ((option = getopt(argc, argv, "+f:g:")) == 'f' || option == 'g') {
		if (option == 'f')
			client.fields = optarg;
		else
			client.group = optarg;
	}
	argc -= optind;
	argv += optind;
	if (option != -1 || !argc) {
		fputs(usage, stderr);
		return EXIT_USAGE;
	}

	client_open(&client);
	if (argc <= 2 && !strcmp(argv[0], "monitor"))
		client_monitor(&client,
			       argv[1] ? parse_u32(argv[1]) : INT32_MAX);
	if (argc == 3 && !strcmp(argv[0], "random"))
		return stress_random(&client, parse_u32(argv[1]),
				     parse_u32(argv[2]));
	if (argc == 1 && !strcmp(argv[0], "starve"))
		return run_starved(&client);
	if (argc == 1 && !strcmp(argv[0], "-"))
		return run_batch(&client) ? EXIT_FAILURE : EXIT_SUCCESS;
	return exchange(&client,
			request_build(&client, outbox, argv)->nlmsg_len) ?
		       EXIT_FAILURE :
		       EXIT_SUCCESS;
}
