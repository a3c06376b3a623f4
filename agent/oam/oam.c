// SPDX-License-Identifier: GPL-2.0-or-later
/* The responder's sockets and timers. */
#include <errno.h>
#include <netinet/ip.h>
#include <stdlib.h>
#include <unistd.h>

#include "base/clock.h"
#include "oam/envelope.h"
#include "oam/run.h"

#define REQUESTS_PER_WAKEUP 16
#define MAX_HELD_REPLIES 256
#define MAX_JITTER_MS 10000

/* It waits for its random time. RFC 6425 section 3.3. */
struct held_reply {
	LIST_ENTRY(held_reply) link;
	struct oam *oam;
	ev_timer timer;
	struct udp_reply reply;
	size_t len;
	uint8_t message[];
};

static void send_reply(struct oam *oam, const struct udp_reply *reply,
		       struct span message)
{
	udp_send(oam->repliers[reply->destination.family == AF_INET6], reply,
		 message);
}

static void held_free(struct held_reply *held)
{
	ev_timer_stop(held->oam->loop, &held->timer);
	LIST_REMOVE(held, link);
	held->oam->n_held--;
	free(held);
}

static void on_jitter_over(struct ev_loop *loop, ev_timer *timer, int events)
{
	struct held_reply *held = container_of(timer, struct held_reply, timer);

	send_reply(held->oam, &held->reply,
		   (struct span){ held->message, held->len });
	held_free(held);
}

static void hold(struct oam *oam, const struct udp_reply *reply,
		 struct span message, uint32_t jitter_ms)
{
	usec_t delay = arc4random_uniform(MIN(jitter_ms, MAX_JITTER_MS) * MSEC);
	struct held_reply *held;

	if (oam->n_held == MAX_HELD_REPLIES)
		return;
	held = malloc(sizeof(*held) + message.len);
	if (!held)
		return;
	*held = (struct held_reply){ .oam = oam,
				     .reply = *reply,
				     .len = message.len };
	memcpy(held->message, message.data, message.len);
	LIST_INSERT_HEAD(&oam->held, held, link);
	oam->n_held++;
	ev_timer_init(&held->timer, on_jitter_over, (double)delay / SEC, 0);
	ev_timer_start(oam->loop, &held->timer);
}

static void answer(struct oam *oam)
{
	struct writer out = WRITER_ON(oam->message);
	struct inquest *inquest = &oam->inquest;
	const struct echo *request = &inquest->request;
	struct udp_reply reply;

	inquest->core = *oam->core;
	if (!respond(inquest))
		return;
	if (fec_is_prefix(&request->fec) &&
	    addr_is_set(&request->note.primary_egress) &&
	    inquest->reply.code != CODE_SWITCHED &&
	    !protector_answer(*oam->protector, clock_now(),
			      &request->fec.session.destination,
			      &inquest->envelope.source, oam->arrival.context,
			      &request->note, &inquest->reply.note))
		return;
	echo_write(&out, &inquest->reply);
	if (out.overflow)
		return;
	reply = (struct udp_reply){
		.source = inquest->reply_source,
		.destination = inquest->envelope.source,
		.port = inquest->envelope.source_port,
		.tos = request->has_reply_tos ? request->reply_tos :
						IPTOS_CLASS_CS6,
		.router_alert = request->reply_mode == REPLY_WITH_ALERT,
	};
	if (request->jitter_ms)
		hold(oam, &reply, written(&out), request->jitter_ms);
	else
		send_reply(oam, &reply, written(&out));
}

static void on_arrival(struct ev_loop *loop, ev_io *watcher, int events)
{
	struct oam *oam = watcher->data;

	for (int i = 0; i < REQUESTS_PER_WAKEUP &&
			echo_receive(&oam->receiver, &oam->arrival) > 0;
	     i++)
		answer(oam);
}

static void detach(struct oam *oam)
{
	ev_io_stop(oam->loop, &oam->arrivals);
	genl_close(&oam->sender);
	genl_close(&oam->receiver);
}

void oam_attach(struct oam *oam)
{
	int err;

	detach(oam);
	err = genl_open(&oam->sender) ?: genl_open(&oam->receiver);
	if (!err)
		err = echo_subscribe(&oam->receiver);
	if (err) {
		detach(oam);
		if (err != -ENOENT)
			log_printf(oam->log, LOG_WARNING, "LSP ping is off: %s",
				   err == -EPROTO ? "the module is too old" :
						    strerror(-err));
		return;
	}
	ev_io_init(&oam->arrivals, on_arrival,
		   nl_socket_get_fd(oam->receiver.sock), EV_READ);
	oam->arrivals.data = oam;
	ev_io_start(oam->loop, &oam->arrivals);
}

struct oam *oam_open(struct ev_loop *loop, const struct logger *log,
		     struct core *const *core,
		     struct protector *const *protector,
		     const struct services *services)
{
	struct oam *oam = calloc(1, sizeof(*oam));

	if (!oam)
		return NULL;
	oam->loop = loop;
	oam->log = log;
	oam->core = core;
	oam->protector = protector;
	oam->inquest.services = services;
	oam->inquest.arrival = &oam->arrival;
	for (size_t i = 0; i < ARRAY_SIZE(oam->repliers); i++) {
		oam->repliers[i] = udp_open_replier(i ? AF_INET6 : AF_INET);
		if (oam->repliers[i] < 0 && errno != EAFNOSUPPORT)
			log_printf(log, LOG_WARNING,
				   "cannot answer LSP ping over IPv%d: UDP port %d: %s",
				   i ? 6 : 4, ECHO_PORT, strerror(errno));
	}
	return oam;
}

void oam_close(struct oam *oam)
{
	struct held_reply *held, *next;

	if (!oam)
		return;
	detach(oam);
	prover_close(oam);
	LIST_FOREACH_SAFE(held, &oam->held, link, next)
		held_free(held);
	for (size_t i = 0; i < ARRAY_SIZE(oam->repliers); i++)
		if (oam->repliers[i] >= 0)
			close(oam->repliers[i]);
	free(oam);
}
