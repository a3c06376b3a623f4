// SPDX-License-Identifier: GPL-2.0-or-later
#include "rsvp/neighbor/peer.h"

#include "rsvp/neighbor/integrity.h"
#include "rsvp/neighbor/interface.h"
#include "rsvp/neighbor/refresh.h"

#define MAX_QUEUED 500000
#define IDLE_TIME (600 * SEC)
/*
 * At most 4,000 packets a second, after a burst that fits in a socket buffer of
 * Linux's default size. A bundled message costs the peer less than a packet.
 */
#define PACKET_GAP 250
#define BUNDLED_GAP 40
#define BURST_TIME ((usec_t)32 * PACKET_GAP)

bool address_packet(struct core *core, int ifindex, const struct addr *to,
		    struct rsvp_packet *packet)
{
	*packet = (struct rsvp_packet){ .destination = *to };
	if (!is_on_link(core, ifindex, to) &&
	    !core->env.network->route(core->env.network_arg, to,
				      &packet->ifindex, &packet->next_hop)) {
		packet->source = ifindex ?
					 interface_address(core, ifindex, to) :
					 *core_router_id(core, to->family);
		return true;
	}
	packet->ifindex = ifindex;
	packet->next_hop = *to;
	packet->source = interface_address(core, ifindex, to);
	return ifindex;
}

static uint8_t header_flags(const struct core *core, int ifindex)
{
	const struct interface *interface = rsvp_interface(core, ifindex);

	return interface && interface->settings->refresh_reduction ?
		       RSVP_REFRESH_REDUCTION :
		       0;
}

static void begin_message(const struct core *core, struct writer *writer,
			  uint8_t type, int ifindex)
{
	message_begin(writer, type);
	patch_u8(writer, 0, RSVP_VERSION << 4 | header_flags(core, ifindex));
}

static uint8_t ttl_of(uint8_t type)
{
	/* RFC 3209 section 5.1. */
	return type == RSVP_HELLO ? 1 : RSVP_SEND_TTL;
}

static void put_in_dialect(const struct core *core, struct writer *writer,
			   const struct outgoing *message)
{
	const struct rsvp_packet *packet = &message->packet;
	const struct dialect_rules *dialect =
		dialect_rules(dialect_on(core, packet->ifindex,
					 &packet->next_hop));
	struct span objects = { packet->data, packet->len };
	struct rsvp_msg msg;

	if (dialect->write &&
	    rsvp_parse_objects(message->type, objects, &msg) == RSVP_VALID)
		dialect->write(writer, &msg);
	else
		put_span(writer, objects);
}

/* Appends a whole message to @frame. It is signed now, so in order. */
static bool encode(struct core *core, struct writer *frame,
		   const struct outgoing *message)
{
	struct writer writer = { .data = frame->data + frame->len,
				 .size = frame->size - frame->len };
	struct message_id id = { MESSAGE_ID_ACK_DESIRED, core->epoch,
				 message->id };
	const struct rsvp_packet *packet = &message->packet;
	const struct integrity_key *key = message->key;
	size_t digest_at = 0;

	if (!key && message->type != RSVP_CHALLENGE)
		key = integrity_send_key(core, packet->ifindex);
	begin_message(core, &writer, message->type, packet->ifindex);
	patch_u8(&writer, 4, ttl_of(message->type));
	if (key)
		digest_at = integrity_begin(core, &writer, key);
	if (message->id)
		put_message_id(&writer, CLASS_MESSAGE_ID, CTYPE_ONLY, &id);
	put_in_dialect(core, &writer, message);
	if (!message_end(&writer) ||
	    (key && !integrity_sign(&writer, key, digest_at))) {
		core_log_peer(core,
			      "cannot send a %s to %s: it is too large, or cannot be signed",
			      rsvp_type_name(message->type),
			      addr_str(&packet->next_hop));
		return false;
	}
	frame->len += writer.len;
	core->counters.sent[message->type]++;
	return true;
}

static void emit(struct core *core, const struct rsvp_packet *addressed,
		 const struct writer *frame)
{
	struct rsvp_packet packet = *addressed;

	packet.ttl = ttl_of(frame->data[1]);
	packet.data = frame->data;
	packet.len = frame->len;
	if (interface_is_running(core, packet.ifindex))
		core->env.network->send(core->env.network_arg, &packet);
}

static void send_alone(struct core *core, const struct outgoing *message)
{
	struct writer frame = WRITER_ON(core->frame);

	if (encode(core, &frame, message))
		emit(core, &message->packet, &frame);
}

static void charge(const struct core *core, struct peer *peer, usec_t gap)
{
	peer->busy_until = MAX(peer->busy_until, core->now) + gap;
}

static void drop_first(struct peer *peer)
{
	struct outgoing *first = STAILQ_FIRST(&peer->queue);

	STAILQ_REMOVE_HEAD(&peer->queue, link);
	peer->n_queued--;
	free(first);
}

static size_t size_of(const struct outgoing *message)
{
	return message ? message->packet.len + MESSAGE_OVERHEAD : RSVP_MAX_SIZE;
}

/* Only a backlog is bundled, so bundling delays nothing. RFC 2961 section 3. */
static void send_from_queue(struct core *core, struct peer *peer)
{
	struct outgoing *first = STAILQ_FIRST(&peer->queue);
	size_t mtu = MIN(interface_mtu(core, peer->ifindex), RSVP_MAX_SIZE);
	struct writer frame = WRITER_ON(core->frame);
	struct rsvp_packet packet;

	charge(core, peer, PACKET_GAP);
	if (!peer->reduces_refresh ||
	    size_of(first) + size_of(STAILQ_NEXT(first, link)) > mtu ||
	    !address_packet(core, peer->ifindex, &peer->addr, &packet)) {
		send_alone(core, first);
		drop_first(peer);
		return;
	}
	begin_message(core, &frame, RSVP_BUNDLE, peer->ifindex);
	while (frame.len + size_of(STAILQ_FIRST(&peer->queue)) <= mtu) {
		encode(core, &frame, STAILQ_FIRST(&peer->queue));
		drop_first(peer);
		charge(core, peer, BUNDLED_GAP);
	}
	if (frame.len > RSVP_HEADER_SIZE && message_end(&frame))
		emit(core, &packet, &frame);
}

static bool may_send(const struct core *core, const struct peer *peer)
{
	return peer->busy_until < core->now + BURST_TIME;
}

struct outgoing *outgoing_copy(const struct outgoing *message)
{
	struct outgoing *copy = zalloc(sizeof(*copy) + message->packet.len);

	if (!copy)
		return NULL;
	*copy = *message;
	copy->packet.data = memcpy(copy + 1, message->packet.data,
				   message->packet.len);
	return copy;
}

usec_t peer_send(struct core *core, struct peer *peer,
		 const struct outgoing *message)
{
	struct outgoing *copy;

	peer->active_at = core->now;
	if (!peer->n_queued && may_send(core, peer)) {
		charge(core, peer, PACKET_GAP);
		send_alone(core, message);
		return core->now;
	}
	copy = peer->n_queued < MAX_QUEUED ? outgoing_copy(message) : NULL;
	if (!copy)
		return core->now;
	STAILQ_INSERT_TAIL(&peer->queue, copy, link);
	peer->n_queued++;
	task_at(core, &peer->task, core->now + MSEC);
	return core->now +
	       peer->n_queued *
		       (peer->reduces_refresh ? PACKET_GAP / 2 : PACKET_GAP);
}

void peer_send_now(struct core *core, struct peer *peer, uint8_t type,
		   struct span objects, const struct integrity_key *key)
{
	struct outgoing message = { .type = type, .key = key };

	if (!address_packet(core, peer->ifindex, &peer->addr, &message.packet))
		return;
	message.packet.data = objects.data;
	message.packet.len = objects.len;
	peer->active_at = core->now;
	send_alone(core, &message);
}

static void peer_free(struct core *core, struct peer *peer)
{
	reliable_forget_peer(core, peer);
	while (peer->n_queued)
		send_from_queue(core, peer);
	integrity_forget_peer(peer);
	task_cancel(core, &peer->task);
	LIST_REMOVE(peer, link);
	core->n_peers--;
	free(peer);
}

static void peer_run(struct core *core, struct task *task)
{
	struct peer *peer = container_of(task, struct peer, task);

	reliable_run(core, peer);
	while (peer->n_queued && may_send(core, peer))
		send_from_queue(core, peer);
	if (peer->n_queued)
		task_at(core, task, core->now + MSEC);
	else if (!RB_EMPTY(&peer->sent) || !RB_EMPTY(&peer->heard))
		task_at(core, task, core->now + IDLE_TIME);
	else if (task_due(core, task, peer->active_at + IDLE_TIME))
		peer_free(core, peer);
}

/* The messages of a peer that is on no subnet of ours may use any link. */
static int link_of(const struct core *core, int ifindex, const struct addr *addr)
{
	return is_on_link(core, ifindex, addr) ? ifindex : 0;
}

struct peer peer_in_passing(const struct core *core, int ifindex,
			    const struct addr *addr)
{
	struct peer peer = { .ifindex = link_of(core, ifindex, addr),
			     .addr = *addr };
	uint64_t secret = fingerprint(core->env.seed, &peer.ifindex,
				      sizeof(peer.ifindex));

	/* It must be the same when the peer is kept after all. */
	secret = fingerprint(secret, addr->bytes, family_size(addr->family));
	peer.hello_instance = 1 + secret % UINT32_MAX;
	return peer;
}

struct peer *peer_find(struct core *core, int ifindex, const struct addr *addr)
{
	struct peer *peer;

	ifindex = link_of(core, ifindex, addr);
	LIST_FOREACH(peer, &core->peers, link)
		if (peer->ifindex == ifindex && addr_equal(&peer->addr, addr))
			return peer;
	return NULL;
}

struct peer *peer_get(struct core *core, int ifindex, const struct addr *addr)
{
	struct peer *peer = peer_find(core, ifindex, addr);

	if (peer)
		return peer;
	peer = core->n_peers < MAX_PEERS ? zalloc(sizeof(*peer)) : NULL;
	if (!peer) {
		core_log_peer(core, "no room for another neighbour, %s",
			      addr_str(addr));
		return NULL;
	}
	*peer = peer_in_passing(core, ifindex, addr);
	peer->task.run = peer_run;
	peer->active_at = core->now;
	STAILQ_INIT(&peer->held);
	STAILQ_INIT(&peer->queue);
	LIST_INSERT_HEAD(&core->peers, peer, link);
	core->n_peers++;
	task_at(core, &peer->task, core->now + IDLE_TIME);
	return peer;
}

struct peer *peer_admit(struct core *core, int ifindex, const struct addr *addr)
{
	struct peer *peer = peer_find(core, ifindex, addr);
	unsigned int count = 0;

	if (peer)
		return peer;
	LIST_FOREACH(peer, &core->peers, link)
		count += peer->first_heard_on == ifindex;
	if (count >= MAX_PEERS_PER_LINK) {
		core_log_peer(core, "no room for another neighbour on %s, %s",
			      find_interface(core, ifindex)->state.name,
			      addr_str(addr));
		return NULL;
	}
	peer = peer_get(core, ifindex, addr);
	if (peer)
		peer->first_heard_on = ifindex;
	return peer;
}

void peers_apply_settings(struct core *core)
{
	struct peer *peer;

	LIST_FOREACH(peer, &core->peers, link) {
		if (!header_flags(core, peer->ifindex))
			peer->reduces_refresh = false;
		task_wake(core, &peer->task);
	}
}

void peers_free(struct core *core)
{
	struct peer *peer, *next;

	LIST_FOREACH_SAFE(peer, &core->peers, link, next)
		peer_free(core, peer);
}
