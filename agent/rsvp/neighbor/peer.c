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

bool address_packet(struct speaker *speaker, int ifindex, const struct addr *to,
		    struct rsvp_packet *packet)
{
	*packet = (struct rsvp_packet){ .destination = *to };
	if (!is_on_link(speaker, ifindex, to) &&
	    !route_to(speaker, to, &packet->ifindex, &packet->next_hop)) {
		packet->source = ifindex ? interface_address(speaker, ifindex,
							     to) :
					   *router_id(speaker, to->family);
		return true;
	}
	packet->ifindex = ifindex;
	packet->next_hop = *to;
	packet->source = interface_address(speaker, ifindex, to);
	return ifindex;
}

static uint8_t header_flags(const struct speaker *speaker, int ifindex)
{
	const struct interface *interface = rsvp_interface(speaker, ifindex);

	return interface && interface->settings->refresh_reduction ?
		       RSVP_REFRESH_REDUCTION :
		       0;
}

static void begin_message(const struct speaker *speaker, struct writer *writer,
			  uint8_t type, int ifindex)
{
	message_begin(writer, type);
	patch_u8(writer, 0, RSVP_VERSION << 4 | header_flags(speaker, ifindex));
}

static uint8_t ttl_of(uint8_t type)
{
	/* RFC 3209 section 5.1. */
	return type == RSVP_HELLO ? 1 : RSVP_SEND_TTL;
}

static void put_in_dialect(const struct speaker *speaker, struct writer *writer,
			   const struct outgoing *message)
{
	const struct rsvp_packet *packet = &message->packet;
	const struct dialect_rules *dialect =
		dialect_rules(dialect_on(speaker, packet->ifindex,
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
static bool encode(struct speaker *speaker, struct writer *frame,
		   const struct outgoing *message)
{
	struct writer writer = { .data = frame->data + frame->len,
				 .size = frame->size - frame->len };
	struct message_id id = { MESSAGE_ID_ACK_DESIRED, speaker->epoch,
				 message->id };
	const struct rsvp_packet *packet = &message->packet;
	const struct integrity_key *key = message->key;
	size_t digest_at = 0;

	if (!key && message->type != RSVP_CHALLENGE)
		key = integrity_send_key(speaker, packet->ifindex);
	begin_message(speaker, &writer, message->type, packet->ifindex);
	patch_u8(&writer, 4, ttl_of(message->type));
	if (key)
		digest_at = integrity_begin(speaker, &writer, key);
	if (message->id)
		put_message_id(&writer, CLASS_MESSAGE_ID, CTYPE_ONLY, &id);
	put_in_dialect(speaker, &writer, message);
	if (!message_end(&writer) ||
	    (key && !integrity_sign(&writer, key, digest_at))) {
		log_peer(speaker,
			 "cannot send a %s to %s: it is too large, or cannot be signed",
			 rsvp_type_name(message->type),
			 addr_str(&packet->next_hop));
		return false;
	}
	if (speaker->trace)
		speaker->trace(speaker, true,
			       packet->router_alert ? &packet->next_hop :
						      &packet->destination,
			       message->type,
			       (struct span){ packet->data, packet->len });
	frame->len += writer.len;
	speaker->counters.sent[message->type]++;
	return true;
}

static void emit(struct speaker *speaker, const struct rsvp_packet *addressed,
		 const struct writer *frame)
{
	struct rsvp_packet packet = *addressed;

	packet.ttl = ttl_of(frame->data[1]);
	packet.data = frame->data;
	packet.len = frame->len;
	if (interface_is_running(speaker, packet.ifindex))
		speaker->env.network->send(speaker->env.network_arg, &packet);
}

static void send_alone(struct speaker *speaker, const struct outgoing *message)
{
	struct writer frame = WRITER_ON(speaker->frame);

	if (encode(speaker, &frame, message))
		emit(speaker, &message->packet, &frame);
}

static void charge(const struct speaker *speaker, struct peer *peer, usec_t gap)
{
	peer->busy_until = MAX(peer->busy_until, speaker->tasks->now) + gap;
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
static void send_from_queue(struct speaker *speaker, struct peer *peer)
{
	struct outgoing *first = STAILQ_FIRST(&peer->queue);
	size_t mtu = MIN(interface_mtu(speaker, peer->ifindex), RSVP_MAX_SIZE);
	struct writer frame = WRITER_ON(speaker->frame);
	struct rsvp_packet packet;

	charge(speaker, peer, PACKET_GAP);
	if (!peer->reduces_refresh ||
	    size_of(first) + size_of(STAILQ_NEXT(first, link)) > mtu ||
	    !address_packet(speaker, peer->ifindex, &peer->addr, &packet)) {
		send_alone(speaker, first);
		drop_first(peer);
		return;
	}
	begin_message(speaker, &frame, RSVP_BUNDLE, peer->ifindex);
	while (frame.len + size_of(STAILQ_FIRST(&peer->queue)) <= mtu) {
		encode(speaker, &frame, STAILQ_FIRST(&peer->queue));
		drop_first(peer);
		charge(speaker, peer, BUNDLED_GAP);
	}
	if (frame.len > RSVP_HEADER_SIZE && message_end(&frame))
		emit(speaker, &packet, &frame);
}

static bool may_send(const struct speaker *speaker, const struct peer *peer)
{
	return peer->busy_until < speaker->tasks->now + BURST_TIME;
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

usec_t peer_send(struct speaker *speaker, struct peer *peer,
		 const struct outgoing *message)
{
	struct outgoing *copy;

	peer->active_at = speaker->tasks->now;
	if (!peer->n_queued && may_send(speaker, peer)) {
		charge(speaker, peer, PACKET_GAP);
		send_alone(speaker, message);
		return speaker->tasks->now;
	}
	copy = peer->n_queued < MAX_QUEUED ? outgoing_copy(message) : NULL;
	if (!copy)
		return speaker->tasks->now;
	STAILQ_INSERT_TAIL(&peer->queue, copy, link);
	peer->n_queued++;
	task_at(&peer->task, speaker->tasks->now + MSEC);
	return speaker->tasks->now +
	       peer->n_queued *
		       (peer->reduces_refresh ? PACKET_GAP / 2 : PACKET_GAP);
}

void peer_send_now(struct speaker *speaker, struct peer *peer, uint8_t type,
		   struct span objects, const struct integrity_key *key)
{
	struct outgoing message = { .type = type, .key = key };

	if (!address_packet(speaker, peer->ifindex, &peer->addr,
			    &message.packet))
		return;
	message.packet.data = objects.data;
	message.packet.len = objects.len;
	peer->active_at = speaker->tasks->now;
	send_alone(speaker, &message);
}

static void peer_free(struct speaker *speaker, struct peer *peer)
{
	refresh_forget_peer(speaker, peer);
	while (peer->n_queued)
		send_from_queue(speaker, peer);
	integrity_forget_peer(peer);
	task_cancel(&peer->task);
	LIST_REMOVE(peer, link);
	speaker->n_peers--;
	free(peer);
}

static void peer_run(void *owner, struct task *task)
{
	struct speaker *speaker = owner;
	struct peer *peer = container_of(task, struct peer, task);

	refresh_run(speaker, peer);
	while (peer->n_queued && may_send(speaker, peer))
		send_from_queue(speaker, peer);
	if (peer->n_queued)
		task_at(task, speaker->tasks->now + MSEC);
	else if (!RB_EMPTY(&peer->sent) || !RB_EMPTY(&peer->received))
		task_at(task, speaker->tasks->now + IDLE_TIME);
	else if (task_due(task, peer->active_at + IDLE_TIME))
		peer_free(speaker, peer);
}

/* The messages of a peer that is on no subnet of ours may use any link. */
static int link_of(const struct speaker *speaker, int ifindex,
		   const struct addr *addr)
{
	return is_on_link(speaker, ifindex, addr) ? ifindex : 0;
}

struct peer peer_in_passing(const struct speaker *speaker, int ifindex,
			    const struct addr *addr)
{
	struct peer peer = { .ifindex = link_of(speaker, ifindex, addr),
			     .addr = *addr };
	uint64_t secret = fingerprint(speaker->env.seed, &peer.ifindex,
				      sizeof(peer.ifindex));

	/* It must be the same when the peer is kept after all. */
	secret = fingerprint(secret, addr->bytes, family_size(addr->family));
	peer.hello_instance = 1 + secret % UINT32_MAX;
	return peer;
}

struct peer *peer_find(struct speaker *speaker, int ifindex,
		       const struct addr *addr)
{
	struct peer *peer;

	ifindex = link_of(speaker, ifindex, addr);
	LIST_FOREACH(peer, &speaker->peers, link)
		if (peer->ifindex == ifindex && addr_equal(&peer->addr, addr))
			return peer;
	return NULL;
}

struct peer *peer_get(struct speaker *speaker, int ifindex,
		      const struct addr *addr)
{
	struct peer *peer = peer_find(speaker, ifindex, addr);

	if (peer)
		return peer;
	peer = speaker->n_peers < MAX_PEERS ? zalloc(sizeof(*peer)) : NULL;
	if (!peer) {
		log_peer(speaker, "no room for another neighbour, %s",
			 addr_str(addr));
		return NULL;
	}
	*peer = peer_in_passing(speaker, ifindex, addr);
	task_init(&peer->task, speaker->tasks, peer_run, speaker);
	peer->active_at = speaker->tasks->now;
	STAILQ_INIT(&peer->held);
	STAILQ_INIT(&peer->queue);
	LIST_INSERT_HEAD(&speaker->peers, peer, link);
	speaker->n_peers++;
	task_at(&peer->task, speaker->tasks->now + IDLE_TIME);
	return peer;
}

struct peer *peer_admit(struct speaker *speaker, int ifindex,
			const struct addr *addr)
{
	struct peer *peer = peer_find(speaker, ifindex, addr);
	unsigned int count = 0;

	if (peer)
		return peer;
	LIST_FOREACH(peer, &speaker->peers, link)
		count += peer->first_heard_on == ifindex;
	if (count >= MAX_PEERS_PER_LINK) {
		log_peer(speaker, "no room for another neighbour on %s, %s",
			 find_interface(speaker, ifindex)->state.name,
			 addr_str(addr));
		return NULL;
	}
	peer = peer_get(speaker, ifindex, addr);
	if (peer)
		peer->first_heard_on = ifindex;
	return peer;
}

void peers_apply_settings(struct speaker *speaker)
{
	struct peer *peer;

	LIST_FOREACH(peer, &speaker->peers, link) {
		if (!header_flags(speaker, peer->ifindex))
			peer->reduces_refresh = false;
		task_wake(&peer->task);
	}
}

void peers_free(struct speaker *speaker)
{
	struct peer *peer, *next;

	LIST_FOREACH_SAFE(peer, &speaker->peers, link, next)
		peer_free(speaker, peer);
}
