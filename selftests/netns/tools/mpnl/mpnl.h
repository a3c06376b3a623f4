/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * mpnl: a client of the mpls_protect family for shell tests.
 *
 * It knows only the names and types in spec.c and checks nothing else, so that
 * tests can send what the kernel must refuse. It exits on any error of its own.
 */
#ifndef MPNL_H
#define MPNL_H

#include <err.h>
#include <errno.h>
#include <jansson.h>
#include <libmnl/libmnl.h>
#include <linux/genetlink.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

#define EXIT_USAGE 2
#define MESSAGE_SIZE 32768

enum attr_kind {
	KIND_PAD,
	KIND_FLAG,
	KIND_U32,
	KIND_U64,
	KIND_STRING,
	KIND_BINARY,
	KIND_HEX,
	KIND_ADDRESS,
	KIND_LABELS,
	KIND_NEST,
};

/* Both tables end with a NULL name, and an entry's number is its index plus one. */
struct attr_spec {
	const char *name;
	enum attr_kind kind;
	const char *const *values;
	const struct attr_spec *nested;
	bool multi;
};

struct op_spec {
	const char *name;
	const struct attr_spec *attrs;
};

extern const struct op_spec op_specs[];

struct client {
	struct mnl_socket *socket;
	uint16_t family;
	const char *group; /* to monitor */
	uint32_t events; /* its id */
	uint32_t sequence;
	char *fields; /* what to print of a reply; NULL for all */
	bool quiet; /* print neither replies nor refusals */
	uint64_t digest; /* of the replies so far */
	int error; /* of the last answer */
	bool explained; /* that answer had a message */
};

/* client.c */
void client_open(struct client *client);
struct nlmsghdr *client_start(struct client *client, void *buffer,
			      uint8_t command, bool dump);
void client_send(struct client *client, const void *messages, size_t size);
/* Reads up to the answer to the last request. Returns how many were refused. */
unsigned int client_collect(struct client *client);
void client_monitor(struct client *client, int buffer_size);

/* request.c. @words ends with NULL, and @buffer has MESSAGE_SIZE bytes. */
uint32_t parse_u32(const char *text);
struct nlmsghdr *request_build(struct client *client, void *buffer,
			       char **words);

/* reply.c */
void reply_print(const struct nlmsghdr *message, const char *fields);

/* stress.c. Both return an exit status. */
int stress_random(struct client *client, uint32_t seed, uint32_t count);
int stress_starve(struct client *client, struct nlmsghdr **requests,
		  size_t count);

#endif
