/* SPDX-License-Identifier: GPL-2.0-or-later */
/* What ping, traceroute and verify share: one request at a time, and a report. */
#ifndef OAM_RUN_H
#define OAM_RUN_H

#include <bsd/sys/queue.h>
#include <ev.h>

#include "base/json.h"
#include "oam/oam.h"
#include "oam/responder.h"

#define PING_TTL 255

struct oam {
	struct ev_loop *loop;
	const struct logger *log;
	struct core *const *core;
	struct protector *const *protector;
	struct genl sender;
	struct genl receiver;
	ev_io arrivals;
	int repliers[2]; /* IPv4 and IPv6, or -1 */
	LIST_HEAD(, held_reply) held;
	size_t n_held;
	/* prover.c: for echo replies and then for self-pings, each in both families. */
	ev_io provers[2][2];
	uint16_t prover_ports[2];

	/* Room to work in. */
	struct echo_arrival arrival;
	struct inquest inquest;
	uint8_t message[ECHO_MAX_SIZE];
	uint8_t packet[ECHO_MAX_SIZE];
};

void prover_close(struct oam *oam);

struct run_ops {
	/* Comes first, and after each run_pause(). */
	void (*proceed)(struct run *run);
	void (*answered)(struct run *run, const struct echo *reply,
			 const struct addr *from);
	void (*timed_out)(struct run *run);
};

struct run {
	struct oam *oam;
	const struct run_ops *ops;
	struct run_options options;
	ev_io listeners[2];
	uint16_t ports[2];
	ev_timer timer;
	bool awaits_reply;
	uint32_t handle;
	uint32_t sequence;
	usec_t sent_at;
	json_t *lines;
	bool has_ended;
	bool lacked_memory;
};

struct probe {
	const struct probe_route *route;
	struct addr source;
	uint8_t ttl;
	uint32_t service_label; /* or 0 */
	struct echo *request; /* its TLVs other than the FEC, and its flags */
	const char *problem; /* if it only uses up a sequence number */
	uint32_t size; /* of the IP packet, at least */
};

/* The request has its handle and sequence number. Its reply comes to @port. */
int probe_send(struct oam *oam, const struct probe *probe, uint16_t port);
struct probe_route probe_route_of(const struct protector_route *route);

/* @size is that of a zeroed structure that starts with the run. */
struct run *run_create(struct oam *oam, size_t size, const struct run_ops *ops,
		       const struct run_options *options,
		       const struct logger *errors);
/* NULL, or why it could not be sent. */
const char *run_send(struct run *run, const struct probe *probe);
/* Awaits no more replies, and proceeds an interval after the last request. */
void run_pause(struct run *run);

void run_section(struct run *run, const char *name);
/* These take over @record. */
void run_record(struct run *run, json_t *record);
void run_end(struct run *run, json_t *summary);

/* The fields that tell of a reply, or with a NULL @reply, of the lack of one. */
json_t *run_describe(const struct run *run, const struct echo *reply,
		     const struct addr *from, const char *problem);

/* The tunnel's next leaf that the options ask for. */
bool run_next_leaf(struct oam *oam, const struct run_options *options,
		   struct probe_target *target);
bool run_has_leaf(struct oam *oam, const struct run_options *options,
		  const struct logger *errors);

#endif
