// SPDX-License-Identifier: GPL-2.0-or-later
/* Random requests, and requests whose allocations fail. */
#include <arpa/inet.h>
#include <fcntl.h>
#include <linux/mpls_protect.h>
#include <stdio.h>
#include <unistd.h>

#include "mpnl.h"

/* Few ids, so that requests often name an object that exists. */
#define IDS 4
#define FIRST_LABEL 16
/* The debugging aids allocate too, irregularly, so one sweep can miss a step. */
#define SWEEPS 3

static uint32_t buffer[MESSAGE_SIZE / sizeof(uint32_t)];

static bool one_in(unsigned int n)
{
	return !(random() % n);
}

static bool named(const struct attr_spec *spec, const char *name)
{
	return !strcmp(spec->name, name);
}

static uint32_t random_u32(const struct attr_spec *spec)
{
	unsigned int count = 0;

	if (one_in(40))
		return one_in(2) ? UINT32_MAX :
				   (uint32_t)random() >> random() % 32;
	while (spec->values && spec->values[count])
		count++;
	if (count)
		return random() % count;
	if (strstr(spec->name, "-us"))
		return 1000 + random() % 20000;
	if (strstr(spec->name, "label"))
		return FIRST_LABEL + random() % IDS;
	return 1 + random() % IDS;
}

/* Valid requests have these; most other attributes only fit some, or none. */
static bool usually_needed(const struct attr_spec *spec)
{
	static const char *const names[] = {
		"id",	     "ifindex",	  "gateway",	"local", "peer",
		"min-tx-us", "min-rx-us", "multiplier", "label", "leg",
		"action",    "monitor",	  "request",
	};

	for (size_t i = 0; i < MNL_ARRAY_SIZE(names); i++)
		if (named(spec, names[i]))
			return true;
	return false;
}

static void put_random_attrs(struct nlmsghdr *message,
			     const struct attr_spec *specs, unsigned int rarity);

static void put_random_attr(struct nlmsghdr *message, int type,
			    const struct attr_spec *spec)
{
	size_t size = sizeof(uint32_t);
	uint32_t words[10];
	struct nlattr *nest;

	if (spec->kind == KIND_NEST) {
		nest = mnl_attr_nest_start(message, type);
		put_random_attrs(message, spec->nested, 3);
		mnl_attr_nest_end(message, nest);
		return;
	}
	for (size_t i = 0; i < MNL_ARRAY_SIZE(words); i++)
		words[i] = random_u32(spec);
	if (spec->kind == KIND_ADDRESS) {
		words[0] = htonl(0xc0000200 + words[0] % 256); /* 192.0.2.0/24 */
		size = one_in(4) ? sizeof(struct in6_addr) : size;
	} else if (spec->kind == KIND_LABELS || spec->kind == KIND_BINARY ||
		   spec->kind == KIND_HEX) {
		size *= random() % MNL_ARRAY_SIZE(words);
	} else if (spec->kind != KIND_U32) {
		size = spec->kind == KIND_U64 ? sizeof(uint64_t) : 0;
	}
	mnl_attr_put(message, type,
		     one_in(100) ? random() % sizeof(words) : size, words);
}

static void put_random_attrs(struct nlmsghdr *message,
			     const struct attr_spec *specs, unsigned int rarity)
{
	for (const struct attr_spec *spec = specs; spec->name; spec++) {
		bool wanted = usually_needed(spec) || spec->multi ?
				      !one_in(rarity * 2) :
				      one_in(rarity);

		while (wanted && message->nlmsg_len < MESSAGE_SIZE / 2) {
			put_random_attr(message, spec - specs + 1, spec);
			wanted = one_in(spec->multi ? 3 : 100);
		}
	}
}

static struct nlmsghdr *random_request(struct client *client)
{
	unsigned int count = 0, index;
	struct nlmsghdr *message;
	const char *name;

	while (op_specs[count].name)
		count++;
	/* Sets outnumber the rest and a flush is rare, so that state builds up. */
	do {
		index = random() % count;
		name = op_specs[index].name;
	} while (strstr(name, "-ntf") ||
		 (!strstr(name, "-set") &&
		  !one_in(strcmp(name, "flush") ? 3 : 100)));

	message = client_start(client, buffer, index + 1,
			       strstr(name, "-get") && one_in(3));
	if (!one_in(10))
		put_random_attrs(message, op_specs[index].attrs,
				 one_in(2) ? 8 : 40);
	if (one_in(20) && mnl_nlmsg_get_payload_len(message) > GENL_HDRLEN) {
		uint8_t *attrs = mnl_nlmsg_get_payload_offset(message,
							      GENL_HDRLEN);

		attrs[random() % (mnl_nlmsg_get_payload_len(message) -
				  GENL_HDRLEN)] = random();
	}
	return message;
}

int stress_random(struct client *client, uint32_t seed, uint32_t count)
{
	unsigned int refused = 0, unexplained = 0;

	client->quiet = true;
	srandom(seed);
	for (uint32_t i = 0; i < count; i++) {
		struct nlmsghdr *message = random_request(client);

		client_send(client, message, message->nlmsg_len);
		refused += client_collect(client);
		/* Netlink itself answers so, without a message, if there is no dump handler. */
		unexplained += client->error && client->error != EOPNOTSUPP &&
			       !client->explained;
	}
	printf("%u %u %u\n", count - refused, refused, unexplained);
	return EXIT_SUCCESS;
}

/* BFD sessions have counters that move, so only their number is taken, from the statistics. */
static uint64_t state_digest(struct client *client)
{
	static const uint8_t commands[] = {
		MPLS_PROTECT_CMD_IFACE_GET,   MPLS_PROTECT_CMD_PATH_GET,
		MPLS_PROTECT_CMD_GROUP_GET,   MPLS_PROTECT_CMD_TABLE_GET,
		MPLS_PROTECT_CMD_LABEL_GET,   MPLS_PROTECT_CMD_HEAD_GET,
		MPLS_PROTECT_CMD_CHANNEL_GET, MPLS_PROTECT_CMD_STATS_GET,
	};

	client->digest = 0;
	for (size_t i = 0; i < sizeof(commands); i++) {
		struct nlmsghdr *message =
			client_start(client, buffer, commands[i],
				     commands[i] != MPLS_PROTECT_CMD_STATS_GET);

		client_send(client, message, message->nlmsg_len);
		if (client_collect(client))
			errx(EXIT_FAILURE, "cannot read the state");
	}
	return client->digest;
}

/*
 * Sends with the @nth allocation failing, and tells in @reached whether there
 * were that many. Returns false if no answer can follow.
 */
static bool send_starved(struct client *client, const struct nlmsghdr *request,
			 unsigned int nth, bool *reached)
{
	int fd = open("/proc/thread-self/fail-nth", O_RDWR);
	char text[16];
	bool sent;

	if (fd < 0 ||
	    write(fd, text, snprintf(text, sizeof(text), "%u", nth)) < 0)
		err(EXIT_FAILURE, "fault injection");
	sent = mnl_socket_sendto(client->socket, request, request->nlmsg_len) >=
	       0;
	if (pread(fd, text, sizeof(text), 0) < 1 || write(fd, "0", 1) < 0)
		err(EXIT_FAILURE, "fault injection");
	*reached = text[0] == '0';
	close(fd);
	return sent;
}

/* When the allocation that fails is the acknowledgement's, the request has been carried out. */
static bool answer_lost(struct client *client)
{
	socklen_t size = sizeof(int);
	int error;

	return !getsockopt(mnl_socket_get_fd(client->socket), SOL_SOCKET,
			   SO_ERROR, &error, &size) &&
	       error == ENOBUFS;
}

static void carry_out(struct client *client, const struct nlmsghdr *request)
{
	client->sequence = request->nlmsg_seq;
	client_send(client, request, request->nlmsg_len);
	if (client_collect(client))
		errx(EXIT_FAILURE, "request %u: %s", request->nlmsg_seq,
		     strerrorname_np(client->error));
}

/* Some allocations may fail harmlessly. The request then succeeds, and is undone by a replay. */
static unsigned int starve_one(struct client *client, struct client *reader,
			       struct nlmsghdr **requests, size_t index)
{
	bool reached = true, done = true;
	unsigned int explained = 0;
	uint64_t before = 0;

	for (unsigned int nth = 1; reached; nth++) {
		if (done) {
			carry_out(reader,
				  client_start(reader, buffer,
					       MPLS_PROTECT_CMD_FLUSH, false));
			for (size_t i = 0; i < index; i++)
				carry_out(client, requests[i]);
			before = state_digest(reader);
		}
		client->sequence = requests[index]->nlmsg_seq;
		done = false;
		if (!send_starved(client, requests[index], nth, &reached))
			continue;
		done = answer_lost(client) || !client_collect(client);
		if (done)
			continue;
		if (client->error != ENOMEM || state_digest(reader) != before)
			errx(EXIT_FAILURE,
			     "request %zu, allocation %u: %s, or the state changed",
			     index + 1, nth, strerrorname_np(client->error));
		explained += client->explained;
	}
	return explained;
}

int stress_starve(struct client *client, struct nlmsghdr **requests,
		  size_t count)
{
	struct client reader = { .group = client->group, .quiet = true };

	client_open(&reader);
	client->quiet = true;
	for (size_t i = 0; i < count; i++) {
		unsigned int refusals = 0;

		for (int sweep = 0; sweep < SWEEPS; sweep++)
			refusals += starve_one(client, &reader, requests, i);
		printf("%u\n", refusals);
	}
	return EXIT_SUCCESS;
}
