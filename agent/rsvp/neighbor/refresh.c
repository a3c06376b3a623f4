// SPDX-License-Identifier: GPL-2.0-or-later
#include "rsvp/neighbor/refresh.h"

#include "rsvp/neighbor/interface.h"
#include "rsvp/neighbor/neighbor.h"

/* RFC 2961 section 6.2, with the limit of RFC 8370 appendix A. */
#define FIRST_RETRANSMIT (500 * MSEC)
#define MAX_TRANSMISSIONS 7
/* State is repeated without end, at last every 8 s. */
#define MAX_DOUBLINGS 4
#define SUMMARY_MAX_SIZE 1280
/* So many messages in a row may keep a peer busy beyond FIRST_RETRANSMIT. */
#define BURST_SIZE 256
#define BURST_PATIENCE (2 * SEC)

/* A tear, an error or a summary that waits for its acknowledgement. */
struct retransmission {
	struct sent_id track;
	struct task task;
	struct outgoing *message;
	unsigned int transmissions;
};

static int sent_cmp(const struct sent_id *a, const struct sent_id *b)
{
	return ORDER(a->id, b->id);
}

/* One Resv may make state for several LSPs. A search key has no peer. */
static int received_cmp(const struct received_state *a,
			const struct received_state *b)
{
	if (a->id != b->id)
		return ORDER(a->id, b->id);
	return ORDER(a->peer ? (uintptr_t)a : 0, b->peer ? (uintptr_t)b : 0);
}

RB_PROTOTYPE(sent_tree, sent_id, node, sent_cmp)
RB_GENERATE(sent_tree, sent_id, node, sent_cmp)
RB_PROTOTYPE(received_tree, received_state, node, received_cmp)
RB_GENERATE(received_tree, received_state, node, received_cmp)

/* RFC 2205 section 3.7. */
static usec_t jittered_interval(struct speaker *speaker)
{
	usec_t interval = speaker->settings.refresh_interval;

	return interval / 2 + random_below(&speaker->random, interval);
}

/* The same section, for three lost refreshes: (3 + 0.5) * 1.5 * R. */
usec_t state_lifetime(usec_t refresh_interval)
{
	return refresh_interval * 21 / 4;
}

static void untrack(struct sent_id *track)
{
	if (track->peer)
		RB_REMOVE(sent_tree, &track->peer->sent, track);
	*track = (struct sent_id){ 0 };
}

static void start_tracking(struct speaker *speaker, struct sent_id *track,
			   struct peer *peer, struct task *owner)
{
	track->peer = peer;
	track->owner = owner;
	do {
		track->id = ++speaker->last_message_id;
	} while (!track->id || RB_INSERT(sent_tree, &peer->sent, track));
	peer->newest_sent = track->id;
}

/* Repeating a message that still waits at the peer would only add to its work. */
static bool waits_in_burst(const struct sent_id *track)
{
	const struct peer *peer = track->peer;

	return (int32_t)(track->id - peer->newest_acked) > 0 ?
		       (int32_t)(peer->newest_sent - peer->newest_acked) >
			       BURST_SIZE :
		       track->acked && (int32_t)(peer->newest_sent -
						 track->id) > BURST_SIZE;
}

static usec_t due_at(const struct refresh *refresh, const struct intent *intent)
{
	const struct sent_id *track = &refresh->track;
	bool has_id = track->peer && track->peer->reduces_refresh;
	usec_t repeat_at = refresh->sent_at +
			   (FIRST_RETRANSMIT << refresh->unanswered);

	if (track->refused)
		return 0;
	if (has_id && track->peer->acked_at && waits_in_burst(track))
		repeat_at = MAX(repeat_at,
				track->peer->acked_at + BURST_PATIENCE);
	if (intent->awaits_answer || (has_id && !track->acked))
		return MIN(repeat_at, refresh->sent_at + refresh->period);
	return has_id ? NEVER : refresh->sent_at + refresh->period;
}

bool refresh_is_due(struct speaker *speaker, struct refresh *refresh,
		    const struct intent *intent)
{
	if (!intent->awaits_answer &&
	    (refresh->track.acked || !refresh->track.peer))
		refresh->unanswered = 0;
	return intent->content != refresh->sent ||
	       task_due(intent->owner, due_at(refresh, intent));
}

/*
 * RFC 3473 section 9.3. A router whose agent is away would pass a Path on as
 * plain IP. Everything is sent anew when it returns.
 */
static bool is_awaited(const struct speaker *speaker, const struct peer *peer)
{
	const struct neighbor *neighbor = neighbor_find(speaker, peer->ifindex,
							&peer->addr);

	return neighbor && neighbor->hello.is_awaited;
}

void refresh_send(struct speaker *speaker, struct refresh *refresh,
		  const struct intent *intent, struct peer *peer,
		  struct outgoing *message)
{
	struct sent_id *track = &refresh->track;
	bool is_news = intent->content != refresh->sent || track->refused;
	bool wants_id = peer && peer->reduces_refresh;

	if (is_news || track->peer != peer || !wants_id)
		untrack(track);
	if (wants_id && !track->peer) {
		start_tracking(speaker, track, peer, intent->owner);
		track->is_state = true;
		if (!peer->summary_at)
			peer->summary_at = speaker->tasks->now +
					   jittered_interval(speaker);
		task_at(&peer->task, peer->summary_at);
	}
	message->id = track->id;
	refresh->sent = intent->content;
	refresh->sent_at = speaker->tasks->now;
	if (peer && !(message->type == RSVP_PATH && is_awaited(speaker, peer)))
		refresh->sent_at = peer_send(speaker, peer, message);
	refresh->period = jittered_interval(speaker);
	refresh->unanswered =
		is_news ? 0 : MIN(refresh->unanswered + 1, MAX_DOUBLINGS);
	task_at(intent->owner, due_at(refresh, intent));
}

void refresh_stop(struct refresh *refresh)
{
	untrack(&refresh->track);
	*refresh = (struct refresh){ 0 };
}

static void retransmission_free(struct speaker *speaker,
				struct retransmission *retransmission)
{
	untrack(&retransmission->track);
	task_cancel(&retransmission->task);
	free(retransmission->message);
	free(retransmission);
}

static void retransmission_run(void *owner, struct task *task)
{
	struct speaker *speaker = owner;
	struct retransmission *retransmission =
		container_of(task, struct retransmission, task);
	struct peer *peer = retransmission->track.peer;
	usec_t sent_at;

	if (!peer->reduces_refresh ||
	    retransmission->transmissions == MAX_TRANSMISSIONS) {
		retransmission_free(speaker, retransmission);
		return;
	}
	sent_at = peer_send(speaker, peer, retransmission->message);
	task_at(task, sent_at + (FIRST_RETRANSMIT
				 << retransmission->transmissions++));
}

void send_reliably(struct speaker *speaker, struct peer *peer,
		   struct outgoing *message)
{
	struct retransmission *retransmission;

	if (!peer)
		return;
	retransmission = peer->reduces_refresh ?
				 zalloc(sizeof(*retransmission)) :
				 NULL;
	if (retransmission)
		retransmission->message = outgoing_copy(message);
	if (!retransmission || !retransmission->message) {
		free(retransmission);
		peer_send(speaker, peer, message);
		return;
	}
	task_init(&retransmission->task, speaker->tasks, retransmission_run,
		  speaker);
	start_tracking(speaker, &retransmission->track, peer,
		       &retransmission->task);
	retransmission->message->id = retransmission->track.id;
	retransmission_run(speaker, &retransmission->task);
}

void received_forget(struct received_state *received)
{
	if (received->peer)
		RB_REMOVE(received_tree, &received->peer->received, received);
	received->peer = NULL;
	received->is_retired = false;
}

void received_retire(struct received_state *received)
{
	bool has_id = received->peer || received->is_retired;

	received_forget(received);
	received->is_retired = has_id;
}

/* IDs wrap around. RFC 2961 section 4.5. */
bool received_is_newer(const struct received_state *received,
		       const struct arrival *arrival, const struct rsvp_msg *msg)
{
	return (received->is_retired ? received->epoch == msg->message_id.epoch :
				       received->peer == arrival->peer) &&
	       rsvp_has(msg, CLASS_MESSAGE_ID) &&
	       (int32_t)(received->id - msg->message_id.id) > 0;
}

void received_update(struct speaker *speaker, struct received_state *received,
		     const struct arrival *arrival, const struct rsvp_msg *msg)
{
	received_forget(received);
	received->lifetime = state_lifetime(msg->refresh_ms * MSEC);
	received->expires = speaker->tasks->now + received->lifetime;
	if (!rsvp_has(msg, CLASS_MESSAGE_ID))
		return;
	received->peer = arrival->peer;
	received->id = msg->message_id.id;
	received->epoch = msg->message_id.epoch;
	RB_INSERT(received_tree, &received->peer->received, received);
}

static void flush_acks(struct speaker *speaker, struct peer *peer)
{
	uint8_t bytes[MAX_PENDING_ACKS * 12];
	struct writer writer = WRITER_ON(bytes);

	for (size_t i = 0; i < peer->n_acks; i++) {
		struct message_id ack = { 0, peer->acks[i].epoch,
					  peer->acks[i].id };

		put_message_id(&writer, CLASS_MESSAGE_ID_ACK,
			       peer->acks[i].flags, &ack);
	}
	if (peer->n_acks)
		peer_send_now(speaker, peer, RSVP_ACK, written(&writer), NULL);
	peer->n_acks = 0;
}

static void answer(struct speaker *speaker, struct peer *peer, uint8_t ctype,
		   uint32_t epoch, uint32_t id)
{
	peer->acks[peer->n_acks++] = (struct message_id){ ctype, epoch, id };
	if (peer->n_acks == MAX_PENDING_ACKS)
		flush_acks(speaker, peer);
	/* A short wait lets one Ack answer a whole burst. */
	task_at(&peer->task, speaker->tasks->now + 5 * MSEC);
}

static void refuse(struct speaker *speaker, struct sent_id *track)
{
	track->acked = false;
	track->refused = true;
	task_wake(track->owner);
}

static void take_ack(struct speaker *speaker, struct peer *peer,
		     const struct rsvp_object *object)
{
	struct sent_id wanted, *track;
	struct message_id ack;

	if (!read_message_id(object->body, &ack) || ack.epoch != speaker->epoch)
		return;
	wanted.id = ack.id;
	track = RB_FIND(sent_tree, &peer->sent, &wanted);
	if (!track)
		return;
	if (!peer->acked_at || (int32_t)(ack.id - peer->newest_acked) > 0) {
		peer->newest_acked = ack.id;
		peer->acked_at = speaker->tasks->now;
	}
	if (!track->is_state)
		retransmission_free(speaker,
				    container_of(track, struct retransmission,
						 track));
	else if (object->ctype == CTYPE_NACK)
		refuse(speaker, track);
	else
		track->acked = true;
}

/* A new epoch means that the peer has restarted, and has lost our state. */
static void take_epoch(struct speaker *speaker, struct peer *peer,
		       uint32_t epoch)
{
	bool was_known = peer->epoch_is_known;
	struct received_state *received, *next;
	struct sent_id *track;

	if (was_known && peer->epoch == epoch)
		return;
	peer->epoch = epoch;
	peer->epoch_is_known = true;
	RB_FOREACH_SAFE(received, received_tree, &peer->received, next)
		received_forget(received);
	RB_FOREACH(track, sent_tree, &peer->sent)
		if (was_known && track->is_state)
			refuse(speaker, track);
}

/* RFC 2961 section 5.3. */
static void take_summary(struct speaker *speaker, struct peer *peer,
			 struct span list)
{
	uint32_t epoch = get_u32(list.data) & MESSAGE_ID_EPOCH_MASK;

	take_epoch(speaker, peer, epoch);
	for (size_t at = 4; at < list.len; at += 4) {
		struct received_state wanted = { .id = get_u32(list.data + at) };
		struct received_state *received =
			RB_NFIND(received_tree, &peer->received, &wanted);

		if (!received || received->id != wanted.id)
			answer(speaker, peer, CTYPE_NACK, epoch, wanted.id);
		for (; received && received->id == wanted.id;
		     received =
			     RB_NEXT(received_tree, &peer->received, received))
			received->expires = speaker->tasks->now +
					    received->lifetime;
	}
}

static void take_flags(struct speaker *speaker, struct peer *peer, uint8_t flags)
{
	const struct interface *interface = rsvp_interface(speaker,
							   peer->ifindex);
	bool reduces = interface && interface->settings->refresh_reduction &&
		       flags & RSVP_REFRESH_REDUCTION;
	struct sent_id *track;

	if (peer->reduces_refresh && !reduces)
		RB_FOREACH(track, sent_tree, &peer->sent)
			task_wake(track->owner);
	peer->reduces_refresh = reduces;
}

void refresh_receive(struct speaker *speaker, const struct arrival *arrival,
		     const struct rsvp_msg *msg)
{
	const struct message_id *id = &msg->message_id;
	struct peer *peer = arrival->peer;
	struct span rest = msg->objects;
	struct rsvp_object object;

	peer->active_at = speaker->tasks->now;
	take_flags(speaker, peer, msg->flags);
	if (rsvp_has(msg, CLASS_MESSAGE_ID)) {
		take_epoch(speaker, peer, id->epoch);
		if (id->flags & MESSAGE_ID_ACK_DESIRED)
			answer(speaker, peer, CTYPE_ACK, id->epoch, id->id);
	}
	while (object_next(&rest, &object)) {
		if (object.class == CLASS_MESSAGE_ID_ACK)
			take_ack(speaker, peer, &object);
		else if (object.class == CLASS_MESSAGE_ID_LIST &&
			 msg->type == RSVP_SREFRESH)
			take_summary(speaker, peer, object.body);
	}
}

static struct sent_id *next_acked(struct peer *peer, struct sent_id *track)
{
	while (track && !track->acked)
		track = RB_NEXT(sent_tree, &peer->sent, track);
	return track;
}

static void send_summary(struct speaker *speaker, struct peer *peer)
{
	struct sent_id *track = next_acked(peer, RB_MIN(sent_tree, &peer->sent));
	struct outgoing message = { .type = RSVP_SREFRESH };

	if (!address_packet(speaker, peer->ifindex, &peer->addr,
			    &message.packet))
		return;
	while (track) {
		uint8_t bytes[SUMMARY_MAX_SIZE - MESSAGE_OVERHEAD];
		struct writer writer = WRITER_ON(bytes);
		size_t start = object_begin(&writer, CLASS_MESSAGE_ID_LIST,
					    CTYPE_ONLY);

		put_u32(&writer, speaker->epoch);
		for (; track && writer.len < writer.size;
		     track = next_acked(peer,
					RB_NEXT(sent_tree, &peer->sent, track)))
			put_u32(&writer, track->id);
		object_end(&writer, start);
		message.packet.data = bytes;
		message.packet.len = writer.len;
		/* A few losses in a row would time out hundreds of LSPs at once. */
		send_reliably(speaker, peer, &message);
	}
}

void refresh_run(struct speaker *speaker, struct peer *peer)
{
	flush_acks(speaker, peer);
	if (RB_EMPTY(&peer->sent)) {
		peer->summary_at = 0;
		return;
	}
	/* The interval may have been shortened since the last one. */
	peer->summary_at =
		MIN(peer->summary_at,
		    speaker->tasks->now +
			    speaker->settings.refresh_interval * 3 / 2);
	if (!task_due(&peer->task, peer->summary_at))
		return;
	if (peer->reduces_refresh)
		send_summary(speaker, peer);
	peer->summary_at = speaker->tasks->now + jittered_interval(speaker);
	task_at(&peer->task, peer->summary_at);
}

void refresh_forget_peer(struct speaker *speaker, struct peer *peer)
{
	struct sent_id *track, *next;

	RB_FOREACH_SAFE(track, sent_tree, &peer->sent, next)
		retransmission_free(speaker,
				    container_of(track, struct retransmission,
						 track));
}
