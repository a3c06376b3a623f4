// SPDX-License-Identifier: GPL-2.0-or-later
/* Puts the probes that the core asks for on the wire, and tells it which come back. */
#include <linux/mpls.h>
#include <unistd.h>

#include "base/clock.h"
#include "base/socket.h"
#include "oam/run.h"

#define ANSWERS_PER_WAKEUP 256
/* A thousand tunnels may move at once. */
#define QUEUE_SIZE (1 << 20)
/* RFC 7746 section 3 wants a dynamic port. */
#define SELF_PING_SOURCE_PORT 49152

static void take_reply(struct oam *oam, const struct echo *reply)
{
	uint64_t token = (uint64_t)reply->handle << 32 | reply->sequence;

	if (addr_is_set(&reply->note.primary_egress))
		protector_answered(*oam->protector, clock_now(), token,
				   &reply->note);
	else if (reply->code == CODE_EGRESS)
		core_probe_passed(*oam->core, clock_now(), token);
}

static void on_answer(struct ev_loop *loop, ev_io *watcher, int events)
{
	struct oam *oam = watcher->data;
	bool is_self_ping = watcher == &oam->provers[true][0] ||
			    watcher == &oam->provers[true][1];
	struct echo reply;
	struct addr from;

	for (int i = 0; i < ANSWERS_PER_WAKEUP; i++) {
		ssize_t len = udp_receive(watcher->fd, oam->message,
					  sizeof(oam->message), &from);

		if (len < 0)
			return;
		if (is_self_ping && len == sizeof(uint64_t))
			core_probe_passed(*oam->core, clock_now(),
					  get_u64(oam->message));
		else if (!is_self_ping &&
			 echo_parse((struct span){ oam->message, len },
				    &reply) == ECHO_SOUND &&
			 reply.type == ECHO_REPLY)
			take_reply(oam, &reply);
	}
}

static bool listen_for(struct oam *oam, bool is_self_ping, int family)
{
	ev_io *watcher = &oam->provers[is_self_ping][family == AF_INET6];
	uint16_t port = SELF_PING_PORT;
	int fd;

	if (ev_is_active(watcher))
		return true;
	fd = udp_open_listener(family,
			       is_self_ping ?
				       &port :
				       &oam->prover_ports[family == AF_INET6]);
	if (fd < 0)
		return false;
	socket_set_int(fd, SOL_SOCKET, SO_RCVBUFFORCE, QUEUE_SIZE);
	ev_io_init(watcher, on_answer, fd, EV_READ);
	watcher->data = oam;
	ev_io_start(oam->loop, watcher);
	return true;
}

static void put_request(struct writer *out, const struct probe_request *probe)
{
	struct echo request = {
		.flags = ECHO_VALIDATE_FEC,
		.type = ECHO_REQUEST,
		.reply_mode = REPLY_BY_UDP,
		.handle = probe->token >> 32,
		.sequence = probe->token,
		.sent_at = echo_timestamp(),
		.n_fecs = 1,
		.fec = probe->fec,
	};

	if (probe->fec.session.is_p2mp)
		request.responder.addr = probe->fec.session.destination;
	echo_write(out, &request);
}

/* To the core, a probe that cannot be sent is one that was lost. */
struct span oam_probe(struct oam *oam, const struct probe_request *request)
{
	struct writer message = WRITER_ON(oam->message),
		      out = WRITER_ON(oam->packet);
	bool is_self_ping = addr_is_set(&request->self_ping_source);
	struct envelope envelope = { .source = request->own_address };
	int family = request->own_address.family;

	if (!oam->sender.sock || !listen_for(oam, is_self_ping, family))
		return (struct span){ 0 };
	if (is_self_ping) {
		put_u64(&message, request->token);
		envelope.source = request->self_ping_source;
		envelope.source_port = SELF_PING_SOURCE_PORT;
		envelope.self_ping_to = request->own_address;
	} else {
		put_request(&message, request);
		envelope.source_port = oam->prover_ports[family == AF_INET6];
	}
	envelope.message = written(&message);
	put_u32(&out, request->label << MPLS_LS_LABEL_SHIFT | MPLS_LS_S_MASK |
			      PING_TTL);
	envelope_write(&out, &envelope);
	if (is_self_ping)
		return written(&out);
	echo_transmit(&oam->sender, &(struct probe_route){ 0 }, written(&out));
	return (struct span){ 0 };
}

struct probe_route probe_route_of(const struct protector_route *route)
{
	return (struct probe_route){
		.fec.session.destination = route->fec,
		.label = route->label,
		.next_hop = route->next_hop,
		.context = route->context,
		.context_label = route->context_label,
	};
}

void oam_probe_egress(struct oam *oam, const struct protector_probe *wanted)
{
	struct probe_route route = probe_route_of(&wanted->route);
	struct echo request = { .handle = wanted->token >> 32,
				.sequence = wanted->token,
				.note = wanted->note };
	const struct probe probe = { .route = &route,
				     .source = wanted->source,
				     .ttl = PING_TTL,
				     .request = &request,
				     .size = wanted->size };

	if (oam->sender.sock && listen_for(oam, false, AF_INET))
		probe_send(oam, &probe, oam->prover_ports[0]);
}

void prover_close(struct oam *oam)
{
	for (int i = 0; i < 4; i++) {
		ev_io *watcher = &oam->provers[i / 2][i % 2];

		if (ev_is_active(watcher)) {
			ev_io_stop(oam->loop, watcher);
			close(watcher->fd);
		}
	}
}
