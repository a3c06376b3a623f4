// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * Notices a neighbour that has died or restarted. RFC 3209 section 5.3, and RFC
 * 3473 section 9 for one whose forwarding goes on.
 */
#include "fib/adopt.h"
#include "rsvp/neighbor/interface.h"
#include "rsvp/neighbor/neighbor.h"
#include "rsvp/neighbor/peer.h"

#define MAX_GREETINGS 10
#define PROBE_INTERVAL (100 * MSEC)
/* Also for a neighbour that asks for no limit at all. */
#define MAX_HELP (3600 * SEC)

static void send_hello(struct speaker *speaker, struct peer *peer, bool is_ack,
		       uint32_t peer_instance)
{
	const struct interface *interface = rsvp_interface(speaker,
							   peer->ifindex);
	const struct fib_recovery *recovery = fib_recovery(speaker->fib);
	struct hello hello = { .is_ack = is_ack,
			       .source_instance = peer->hello_instance,
			       .destination_instance = peer_instance,
			       .capabilities = RECOVERY_PATH_TRANSMIT };
	uint8_t bytes[32];
	struct writer writer = WRITER_ON(bytes);

	/* Without BFD, only Hello can tell it that we no longer forward. */
	if (interface && interface->settings->bfd.interval)
		hello.restart_ms = speaker->settings.restart_time / MSEC;
	if (recovery) {
		hello.recovery_ms = (recovery->ends - recovery->began) / MSEC;
		hello.capabilities |= RECOVERY_PATH_DESIRED;
	}
	put_hello(&writer, &hello);
	peer_send_now(speaker, peer, RSVP_HELLO, written(&writer), NULL);
}

static void send_request(struct speaker *speaker, struct peer *peer,
			 const struct hello_state *state)
{
	send_hello(speaker, peer, false,
		   state->is_awaited ? 0 : state->peer_instance);
}

/* Even where Hello is not configured, so that they need not wait for a refresh. */
void hello_greet_peers(struct speaker *speaker)
{
	struct peer *peer;

	LIST_FOREACH(peer, &speaker->peers, link) {
		if (!peer->ifindex || peer->greetings == MAX_GREETINGS)
			continue;
		peer->greetings++;
		send_hello(speaker, peer, false, 0);
	}
}

static void lose(struct speaker *speaker, struct neighbor *neighbor,
		 struct peer *peer, const char *why)
{
	speaker_log(speaker, LOG_WARNING, "Hello to %s is down: %s",
		    addr_str(&neighbor->addr), why);
	/* If it still hears us, it must learn that we gave it up. */
	peer->hello_instance = MAX(peer->hello_instance + 1, 1);
	neighbor->hello.peer_instance = 0;
	neighbor->hello.was_lost = true;
	neighbor->hello.is_awaited = false;
	neighbor->help_until = 0;
	neighbor->resets++;
	speaker_changed(speaker);
}

static void note_silence(struct speaker *speaker, struct neighbor *neighbor,
			 struct peer *peer)
{
	struct hello_state *state = &neighbor->hello;

	if (!state->is_awaited && state->restart_time) {
		speaker_log(speaker, LOG_WARNING,
			    "Hello to %s is not answered; waiting %u s for it to restart",
			    addr_str(&neighbor->addr),
			    (unsigned int)(state->restart_time / SEC));
		state->is_awaited = true;
		neighbor->help_until = speaker->tasks->now + state->restart_time;
	}
	if (!state->is_awaited ||
	    task_due(&neighbor->task, neighbor->help_until))
		lose(speaker, neighbor, peer, "it does not answer");
}

static usec_t interval_for(struct speaker *speaker,
			   const struct neighbor *neighbor)
{
	const struct interface *interface = rsvp_interface(speaker,
							   neighbor->ifindex);

	return interface ? interface->settings->hello_interval : 0;
}

void hello_run(struct speaker *speaker, struct neighbor *neighbor)
{
	usec_t interval = interval_for(speaker, neighbor);
	struct hello_state *state = &neighbor->hello;
	usec_t next = state->sent_at + interval;
	struct peer *peer;

	if (!interval) {
		state->sent_at = 0;
		return;
	}
	peer = peer_get(speaker, neighbor->ifindex, &neighbor->addr);
	if (!peer) {
		task_retry(&neighbor->task);
		return;
	}
	if (!state->sent_at)
		state->heard_at = speaker->tasks->now;
	/* While we were late, it was neither asked nor listened to. */
	else if (next < speaker->tasks->now)
		state->heard_at =
			MIN(state->heard_at + speaker->tasks->now - next,
			    speaker->tasks->now);
	if (state->peer_instance &&
	    task_due(&neighbor->task, state->heard_at + interval * 7 / 2))
		note_silence(speaker, neighbor, peer);
	if (state->sent_at && !task_due(&neighbor->task, next))
		return;
	send_request(speaker, peer, state);
	state->sent_at = speaker->tasks->now;
	task_at(&neighbor->task, speaker->tasks->now + interval);
}

/* For when the neighbours' tasks may wait behind those of all LSPs. */
void hello_send_overdue(struct speaker *speaker)
{
	struct neighbor *neighbor;

	LIST_FOREACH(neighbor, &speaker->neighbors, link) {
		usec_t sent_at = neighbor->hello.sent_at;

		if (neighbor->refs && sent_at &&
		    sent_at + interval_for(speaker, neighbor) <=
			    speaker->tasks->now)
			hello_run(speaker, neighbor);
	}
}

static void note_restart(struct speaker *speaker, struct neighbor *neighbor,
			 const struct hello *hello)
{
	log_peer(speaker, "%s has restarted; helping it to recover",
		 addr_str(&neighbor->addr));
	neighbor->restarted_at = speaker->tasks->now;
	neighbor->help_until = speaker->tasks->now +
			       MIN(hello->recovery_ms * MSEC, MAX_HELP);
	neighbor->restart_is_certain = neighbor->hello.peer_instance;
	neighbor->wants_paths_back = hello->capabilities & RECOVERY_PATH_DESIRED;
	neighbor->hello.was_lost = true;
}

/* Some routers give a recovery time in every Hello, their very first too. */
static bool is_greeting(const struct hello *hello)
{
	return hello->recovery_ms && !hello->is_ack &&
	       !hello->destination_instance &&
	       hello->capabilities & RECOVERY_PATH_DESIRED;
}

static void take_hello(struct speaker *speaker, struct neighbor *neighbor,
		       struct peer *peer, const struct hello *hello)
{
	struct hello_state *state = &neighbor->hello;
	bool has_changed = state->peer_instance &&
			   state->peer_instance != hello->source_instance;

	if (has_changed && (!hello->recovery_ms || !hello->source_instance))
		lose(speaker, neighbor, peer,
		     "it has restarted, or had given us up");
	if (!hello->source_instance ||
	    (hello->destination_instance &&
	     hello->destination_instance != peer->hello_instance))
		return;
	if (state->peer_instance ?
		    has_changed :
		    is_greeting(hello) ||
			    hello->source_instance == peer->greeted_by)
		note_restart(speaker, neighbor, hello);
	peer->greeted_by = 0;
	state->peer_instance = hello->source_instance;
	state->restart_time = MIN(hello->restart_ms * MSEC, MAX_HELP);
	state->heard_at = speaker->tasks->now;
	if (state->was_lost || state->is_awaited) {
		state->was_lost = false;
		state->is_awaited = false;
		neighbor->recoveries++;
		speaker_changed(speaker);
	}
}

static struct peer peer_or_stranger(struct speaker *speaker,
				    const struct arrival *arrival)
{
	struct peer passing = peer_in_passing(speaker, arrival->ifindex,
					      &arrival->sender);
	const struct peer *kept = peer_find(speaker, arrival->ifindex,
					    &arrival->sender);

	if (kept)
		passing.hello_instance = kept->hello_instance;
	return passing;
}

bool hello_is_confirmed(struct speaker *speaker, const struct arrival *arrival,
			const struct hello *hello)
{
	return hello->destination_instance ==
	       peer_or_stranger(speaker, arrival).hello_instance;
}

static bool tells_of_restart(const struct hello_state *state,
			     const struct hello *hello)
{
	return state->peer_instance ?
		       state->peer_instance != hello->source_instance :
		       is_greeting(hello);
}

/*
 * RFC 3209 section 5.3 believes a new instance at once. We ask the neighbour, which
 * takes a round trip. An Ack would have a forged instance in it, and a neighbour
 * that got it would have to give us up.
 */
void hello_question(struct speaker *speaker, const struct arrival *arrival,
		    const struct hello *hello)
{
	struct neighbor *neighbor = neighbor_find(speaker, arrival->ifindex,
						  &arrival->sender);
	struct peer *peer;

	if (!hello->is_ack &&
	    !(neighbor && tells_of_restart(&neighbor->hello, hello))) {
		struct peer passing = peer_or_stranger(speaker, arrival);

		send_hello(speaker, &passing, true, hello->source_instance);
		return;
	}
	speaker->counters.dropped[DROP_UNCONFIRMED_HELLO]++;
	peer = hello->is_ack ?
		       NULL :
		       peer_get(speaker, arrival->ifindex, &arrival->sender);
	if (!peer)
		return;
	if (is_greeting(hello))
		peer->greeted_by = hello->source_instance;
	if (speaker->tasks->now < peer->next_probe_at)
		return;
	peer->next_probe_at = speaker->tasks->now + PROBE_INTERVAL;
	send_request(speaker, peer, &neighbor->hello);
}

void hello_receive(struct speaker *speaker, const struct arrival *arrival,
		   const struct rsvp_msg *msg)
{
	struct neighbor *neighbor = neighbor_find(speaker, arrival->ifindex,
						  &arrival->sender);
	struct peer *peer = arrival->peer;

	if (neighbor)
		take_hello(speaker, neighbor, peer, &msg->hello);
	if (!msg->hello.is_ack)
		send_hello(speaker, peer, true, msg->hello.source_instance);
	else if (msg->hello.destination_instance == peer->hello_instance)
		peer->greetings = MAX_GREETINGS;
}
