// SPDX-License-Identifier: GPL-2.0-or-later
/* Notices a neighbour that has died or restarted. RFC 3209 section 5.3. */
#include "core/interface.h"
#include "core/lsp.h"

static void send_hello(struct core *core, struct peer *peer,
		       const struct hello *hello)
{
	uint8_t bytes[16];
	struct writer writer = WRITER_ON(bytes);

	put_hello(&writer, hello);
	peer_send_now(core, peer, RSVP_HELLO, written(&writer), NULL);
}

static void lose(struct core *core, struct neighbor *neighbor,
		 struct peer *peer, const char *why)
{
	core_log(core, LOG_WARNING, "Hello to %s is down: %s",
		 addr_str(&neighbor->addr), why);
	/* If it still hears us, it must learn that we gave it up. */
	peer->hello_instance = MAX(peer->hello_instance + 1, 1);
	neighbor->hello.peer_instance = 0;
	neighbor->hello.was_lost = true;
	neighbor->resets++;
	lsps_wake(core);
}

void hello_run(struct core *core, struct neighbor *neighbor)
{
	const struct interface *interface = rsvp_interface(core,
							   neighbor->ifindex);
	usec_t interval = interface ? interface->settings->hello_interval : 0;
	struct hello_state *state = &neighbor->hello;
	struct peer *peer;

	if (!interval) {
		state->sent_at = 0;
		return;
	}
	peer = peer_get(core, neighbor->ifindex, &neighbor->addr);
	if (!peer) {
		task_retry(core, &neighbor->task);
		return;
	}
	if (!state->sent_at)
		state->heard_at = core->now;
	if (state->peer_instance &&
	    task_due(core, &neighbor->task, state->heard_at + interval * 7 / 2))
		lose(core, neighbor, peer, "it does not answer");
	if (state->sent_at &&
	    !task_due(core, &neighbor->task, state->sent_at + interval))
		return;
	send_hello(core, peer,
		   &(struct hello){ false, peer->hello_instance,
				    state->peer_instance });
	state->sent_at = core->now;
	task_at(core, &neighbor->task, core->now + interval);
}

static void take_hello(struct core *core, struct neighbor *neighbor,
		       struct peer *peer, const struct hello *hello)
{
	struct hello_state *state = &neighbor->hello;

	if (state->peer_instance &&
	    state->peer_instance != hello->source_instance)
		lose(core, neighbor, peer,
		     "it has restarted, or had given us up");
	if (!hello->source_instance ||
	    (hello->destination_instance &&
	     hello->destination_instance != peer->hello_instance))
		return;
	state->peer_instance = hello->source_instance;
	state->heard_at = core->now;
	if (state->was_lost) {
		state->was_lost = false;
		neighbor->recoveries++;
		lsps_wake(core);
	}
}

void hello_receive(struct core *core, const struct arrival *arrival,
		   const struct rsvp_msg *msg)
{
	struct neighbor *neighbor = neighbor_find(core, arrival->ifindex,
						  &arrival->sender);
	struct peer *peer = arrival->peer;

	if (neighbor)
		take_hello(core, neighbor, peer, &msg->hello);
	if (!msg->hello.is_ack)
		send_hello(core, peer,
			   &(struct hello){ true, peer->hello_instance,
					    msg->hello.source_instance });
}
