/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * LSP ping (RFC 8029): the responder, and the runs of ping, traceroute and
 * verify. Requests go into the module and come out of it by netlink, so the
 * responder sees only what arrived on an RSVP interface. Replies are plain UDP.
 *
 *   echo_parse.c, echo_write.c  a request or a reply, as struct echo
 *   envelope.c   the labels, IP and UDP around a request
 *   udp.c        the sockets that carry replies
 *   oam.c        struct oam, with the responder's sockets and timers
 *   responder.c  decides what to answer
 *   delivery.c   adds where the module took a probe, for verify
 *   prover.c     the probes of RSVP and the protector, which run in the background
 *   run.c        struct run sends one request at a time, and keeps a report
 *   ping.c, traceroute.c, verify.c  a struct run_ops each
 */
#ifndef OAM_OAM_H
#define OAM_OAM_H

#include <jansson.h>

#include "base/buffer.h"
#include "rsvp/ingress/settings.h"
#include "service/services.h"

#define PROBE_MAX_SIZE 8000

struct core;
struct ev_loop;
struct oam;
struct probe_request;
struct protector;
struct protector_probe;
struct run;

/* What @core and @protector point to may be replaced at any time. NULL without memory. */
struct oam *oam_open(struct ev_loop *loop, const struct logger *log,
		     struct core *const *core,
		     struct protector *const *protector,
		     const struct services *services);
/* Connects to the module. Call it again when that may have been reloaded. */
void oam_attach(struct oam *oam);
/* Free every run first. */
void oam_close(struct oam *oam);

/* Sends an echo request. A self-ping is returned instead, for the head-end device. */
struct span oam_probe(struct oam *oam, const struct probe_request *request);
void oam_probe_egress(struct oam *oam, const struct protector_probe *wanted);

struct run_options {
	char name[LSP_NAME_SIZE]; /* for verify, empty for all */
	struct addr leaf; /* or unset for all */
	uint32_t count; /* requests for ping, hops for traceroute */
	uint32_t size; /* of the IP packet, at least */
	uint32_t label; /* for verify, or 0 for all */
	usec_t interval;
	usec_t timeout;
	void (*wake)(void *arg); /* there are new lines */
	void *arg;
};

/* Each gives NULL after writing to @errors. */
typedef struct run *run_start_fn(struct oam *oam,
				 const struct run_options *options,
				 const struct logger *errors);
run_start_fn ping_start, traceroute_start, verify_start;

/* Gives a line for the control socket and 1; else -EAGAIN, -ENOMEM, or 0 at the end. */
int run_next_line(struct run *run, json_t **line);
void run_free(struct run *run);

#endif
