// SPDX-License-Identifier: GPL-2.0-or-later
/* Decides whether a packet is fit to act on, and hands each message on. */
#include <stdio.h>

#include "rsvp/lsp/receive.h"
#include "rsvp/lsp/send.h"
#include "rsvp/neighbor/integrity.h"
#include "rsvp/neighbor/interface.h"
#include "rsvp/provenance.h"
#include "rsvp/restart/recovery.h"
#include "rsvp/wire/p2mp.h"

#define NSEC_PER_SEC 1000000000ULL

/* A P2MP message comes here once for each leaf. */
static void receive_state(struct core *core, const struct arrival *arrival,
			  const struct rsvp_msg *msg)
{
	bool is_path = msg->type == RSVP_PATH;

	if (msg->objects.len <= LSP_MAX_BYTES) {
		(is_path ? receive_path : receive_resv)(core, arrival, msg);
		return;
	}
	core->speaker->counters.too_large++;
	log_peer(core->speaker,
		 "refused a %s from %s: it has %zu bytes for one LSP",
		 rsvp_type_name(msg->type), addr_str(&arrival->sender),
		 msg->objects.len);
	if (is_path)
		send_path_err(core, arrival->ifindex, &arrival->sender, msg,
			      ERROR_SYSTEM, 0);
	else
		send_resv_err(core, arrival, msg, NULL, ERROR_SYSTEM, 0);
}

static void receive_hello(struct core *core, const struct arrival *arrival,
			  const struct rsvp_msg *msg)
{
	hello_receive(core->speaker, arrival, msg);
}

static receive_fn *const handlers[] = {
	[RSVP_PATH] = receive_state,
	[RSVP_RESV] = receive_state,
	[RSVP_PATH_ERR] = receive_path_err,
	[RSVP_RESV_ERR] = receive_resv_err,
	[RSVP_PATH_TEAR] = receive_path_tear,
	[RSVP_RESV_TEAR] = receive_resv_tear,
	[RSVP_RESV_CONF] = receive_resv_conf,
	[RSVP_HELLO] = receive_hello,
	[RSVP_RECOVERY_PATH] = receive_recovery_path,
};

/* Even one of a C-Type that we cannot read. */
static bool has_session(const struct rsvp_msg *msg)
{
	struct span rest = msg->objects;
	struct rsvp_object object;

	while (object_next(&rest, &object))
		if (object.class == CLASS_SESSION)
			return true;
	return false;
}

static void refuse(struct core *core, const struct arrival *arrival,
		   const struct rsvp_msg *msg)
{
	/* An error is malformed without the SESSION that it quotes. */
	if (!has_session(msg))
		return;
	if (msg->type == RSVP_PATH)
		send_path_err(core, arrival->ifindex, &arrival->sender, msg,
			      msg->refusal_code, msg->refusal_value);
	else if (msg->type == RSVP_RESV)
		send_resv_err(core, arrival, msg, NULL, msg->refusal_code,
			      msg->refusal_value);
}

static const char *unwelcome(const struct core *core, const struct addr *sender)
{
	if (!addr_is_set(router_id(core->speaker, sender->family)))
		return "this router has no router-id in its address family";
	if (addr_is_zero(sender) || (!addr_is_link_local(sender) &&
				     addr_is_local(core->speaker, sender)))
		return "it names no neighbour as its sender";
	return NULL;
}

/*
 * An RSVP_HOP that we cannot read, such as that of an unnumbered link (RFC
 * 3477), still starts with the address to send the refusal to.
 */
static struct addr sender_of(const struct rsvp_msg *msg,
			     const struct addr *source)
{
	struct span rest = msg->objects;
	struct rsvp_object object;

	if (rsvp_has(msg, CLASS_HOP))
		return msg->hop.addr;
	while (object_next(&rest, &object))
		if (object.class == CLASS_HOP &&
		    object.body.len >= family_size(source->family))
			return addr_from_bytes(source->family, object.body.data);
	return *source;
}

static void dropped(struct core *core, const struct rsvp_msg *msg,
		    const struct addr *sender, enum drop_reason reason,
		    const char *why)
{
	core->speaker->counters.dropped[reason]++;
	log_peer(core->speaker, "dropped a %s from %s: %s",
		 rsvp_type_name(msg->type), addr_str(sender), why);
}

static void refuse_leaves(struct core *core, const struct rsvp_msg *msg,
			  const struct addr *sender)
{
	core->speaker->counters.too_many_leaves++;
	dropped(core, msg, sender, DROP_MALFORMED, "it has too many leaves");
}

static bool is_upkeep(struct core *core, const struct rsvp_msg *msg)
{
	if (msg->type == RSVP_PATH || msg->type == RSVP_RESV)
		return lsp_first_of(core, &msg->session);
	return msg->type == RSVP_HELLO || msg->type == RSVP_ACK ||
	       msg->type == RSVP_SREFRESH;
}

/*
 * New LSPs cannot use up the allowance of what keeps the old ones alive.
 * Challenges are never signed, so they can use up only their own.
 */
static uint64_t *share_for(struct core *core, struct allowance *allowance,
			   const struct rsvp_msg *msg)
{
	if (msg->type == RSVP_CHALLENGE)
		return &allowance->challenge_until_ns;
	return is_upkeep(core, msg) ? &allowance->upkeep_until_ns :
				      &allowance->other_until_ns;
}

/* A burst may be a second's worth. */
static bool is_too_fast(struct core *core, const struct arrival *arrival,
			const struct rsvp_msg *msg)
{
	struct allowance *allowance = arrival->peer && arrival->peer->ifindex ?
					      &arrival->peer->allowance :
					      &find_interface(core->speaker,
							      arrival->ifindex)
						       ->remote_allowance;
	uint64_t *until = share_for(core, allowance, msg);
	uint64_t now = core->tasks->now * (NSEC_PER_SEC / SEC);

	if (*until >= now + NSEC_PER_SEC) {
		dropped(core, msg, &arrival->sender, DROP_MESSAGE_RATE,
			"it sends more than max-message-rate");
		return true;
	}
	*until = MAX(*until, now) +
		 NSEC_PER_SEC / core->settings->max_message_rate;
	return false;
}

/* Rewrites @msg as RFC 8400 has it, if its sender speaks a draft. */
static enum rsvp_verdict translate(struct core *core,
				   const struct arrival *arrival,
				   enum rsvp_verdict verdict,
				   struct rsvp_msg *msg)
{
	enum dialect spoken = dialect_on(core->speaker, arrival->ifindex,
					 &arrival->sender);
	struct writer writer = WRITER_ON(core->translated);
	uint8_t flags = msg->flags;
	char names[64];

	if (!rsvp_has_path_objects(msg) && msg->type != RSVP_RESV)
		return verdict;
	if ((verdict == RSVP_REFUSED || rsvp_has(msg, CLASS_SERO)) &&
	    foreign_dialects(msg, spoken, names, sizeof(names)))
		log_peer(core->speaker,
			 "a %s from %s has objects of the dialect %s, which is switched off for it",
			 rsvp_type_name(msg->type), addr_str(&arrival->sender),
			 names);
	if (!dialect_rules(spoken)->read)
		return verdict;
	if (!dialect_rules(spoken)->read(&writer, msg) || writer.overflow) {
		snprintf(msg->problem, sizeof(msg->problem),
			 "an object of its dialect is malformed");
		return RSVP_MALFORMED;
	}
	verdict = rsvp_parse_objects(msg->type, written(&writer), msg);
	msg->flags = flags;
	return verdict;
}

/* An egress that overlooked it could take a backup LSP for a plain one. */
static bool needs_unread_sero(const struct core *core,
			      const struct rsvp_msg *msg)
{
	struct span rest = msg->objects;
	struct addr end = msg->session.destination;

	if (msg->type != RSVP_PATH || !addr_is_set(&msg->unread_branch))
		return false;
	do {
		if (addr_is_local(core->speaker, &end))
			return true;
	} while (msg->session.is_p2mp && leaf_next(&rest, &end));
	return addr_is_local(core->speaker, &msg->unread_branch);
}

static void act_on(struct core *core, const struct arrival *arrival,
		   enum rsvp_verdict verdict, struct rsvp_msg *msg)
{
	if (is_too_fast(core, arrival, msg))
		return;
	verdict = translate(core, arrival, verdict, msg);
	if (verdict == RSVP_VALID && needs_unread_sero(core, msg)) {
		dropped(core, msg, &arrival->sender, DROP_MALFORMED,
			"its SECONDARY_EXPLICIT_ROUTE object is malformed");
		return;
	}
	if (verdict != RSVP_VALID) {
		dropped(core, msg, &arrival->sender,
			verdict == RSVP_REFUSED ? DROP_REFUSED : DROP_MALFORMED,
			msg->problem);
		if (verdict == RSVP_REFUSED)
			refuse(core, arrival, msg);
		return;
	}
	if (core->speaker->trace)
		core->speaker->trace(core->speaker, false, &arrival->sender,
				     msg->type, msg->objects);
	if (msg->type < N_MESSAGE_TYPES)
		core->speaker->counters.received[msg->type]++;
	refresh_receive(core->speaker, arrival, msg);
	if (msg->type >= ARRAY_SIZE(handlers) || !handlers[msg->type])
		return;
	if (!msg->session.is_p2mp)
		handlers[msg->type](core, arrival, msg);
	else if (!receive_p2mp(core, arrival, msg, handlers[msg->type]))
		refuse_leaves(core, msg, &arrival->sender);
}

static void act_on_confirmed(struct core *core, struct arrival arrival,
			     struct held_messages *confirmed)
{
	struct held_message *held, *next;
	enum rsvp_verdict verdict;
	struct rsvp_msg msg;

	STAILQ_FOREACH_SAFE(held, confirmed, link, next) {
		arrival.ifindex = held->ifindex;
		verdict = rsvp_parse((struct span){ held->bytes, held->len },
				     &msg);
		if (rsvp_interface(core->speaker, held->ifindex))
			act_on(core, &arrival, verdict, &msg);
		free(held);
	}
}

/* These checks come before anything is kept for the sender. */
static bool is_believed(struct core *core, const struct rsvp_packet *packet,
			enum rsvp_verdict verdict, const struct rsvp_msg *msg,
			struct arrival *arrival)
{
	enum drop_reason reason = DROP_NOT_AUTHENTIC;
	const char *problem = integrity_verify(core->speaker, arrival->ifindex,
					       msg);

	if (!problem) {
		reason = DROP_WRONG_INTERFACE;
		problem = unwelcome(core, &arrival->sender);
	}
	if (problem) {
		dropped(core, msg, &arrival->sender, reason, problem);
		return false;
	}
	problem = provenance_doubt(core, packet, msg, arrival);
	if (problem) {
		core->speaker->counters.dropped[DROP_OUTSIDER]++;
		log_peer(core->speaker, "dropped a %s from %s that %s",
			 rsvp_type_name(msg->type), addr_str(&arrival->sender),
			 problem);
		return false;
	}
	if (msg->type != RSVP_HELLO || provenance_is_certain(core, packet) ||
	    hello_is_confirmed(core->speaker, arrival, &msg->hello))
		return true;
	if (verdict != RSVP_VALID)
		dropped(core, msg, &arrival->sender, DROP_MALFORMED,
			msg->problem);
	else if (!is_too_fast(core, arrival, msg))
		hello_question(core->speaker, arrival, &msg->hello);
	return false;
}

static void take_message(struct core *core, const struct rsvp_packet *packet,
			 enum rsvp_verdict verdict, struct rsvp_msg *msg)
{
	struct held_messages confirmed = STAILQ_HEAD_INITIALIZER(confirmed);
	struct arrival arrival = { .ifindex = packet->ifindex };

	if (verdict == RSVP_MALFORMED) {
		dropped(core, msg, &packet->source, DROP_MALFORMED,
			msg->problem);
		return;
	}
	arrival.sender = sender_of(msg, &packet->source);
	if (!is_believed(core, packet, verdict, msg, &arrival))
		return;
	/* A Challenge is not signed, so only a router that we wrote to gets one. */
	if (msg->type == RSVP_CHALLENGE)
		arrival.peer = peer_find(core->speaker, arrival.ifindex,
					 &arrival.sender);
	else
		arrival.peer = peer_admit(core->speaker, arrival.ifindex,
					  &arrival.sender);
	if (!arrival.peer) {
		core->speaker->counters.dropped[msg->type == RSVP_CHALLENGE ?
							DROP_NOT_AUTHENTIC :
							DROP_TOO_MANY_NEIGHBORS]++;
		return;
	}
	if (msg->type == RSVP_CHALLENGE && is_too_fast(core, &arrival, msg))
		return;
	arrival.peer->heard_at = core->tasks->now;
	provenance_note(core, packet, msg, arrival.peer);
	if (integrity_admit(core->speaker, &arrival, msg, &confirmed))
		act_on(core, &arrival, verdict, msg);
	act_on_confirmed(core, arrival, &confirmed);
	debug_neighbor(core);
}

void core_receive(struct core *core, usec_t now,
		  const struct rsvp_packet *packet)
{
	struct span rest, message;
	enum rsvp_verdict verdict;
	struct rsvp_msg msg;

	tasks_advance(core->tasks, now);
	if (!rsvp_interface(core->speaker, packet->ifindex)) {
		core->speaker->counters.dropped[DROP_WRONG_INTERFACE]++;
		return;
	}
	verdict = rsvp_parse((struct span){ packet->data, packet->len }, &msg);
	if (verdict != RSVP_VALID || msg.type != RSVP_BUNDLE) {
		take_message(core, packet, verdict, &msg);
		return;
	}
	for (rest = msg.objects; bundle_next(&rest, &message);) {
		verdict = rsvp_parse(message, &msg);
		take_message(core, packet, verdict, &msg);
	}
}
