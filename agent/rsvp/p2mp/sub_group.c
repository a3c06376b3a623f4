// SPDX-License-Identifier: GPL-2.0-or-later
#include "rsvp/p2mp/sub_group.h"

#include "rsvp/ingress/tunnel.h"
#include "rsvp/neighbor/interface.h"
#include "rsvp/protect/plr.h"
#include "rsvp/wire/p2mp.h"

/*
 * The ingress fills a Path to a third. Its Resv, which records labels too, then
 * fits in one message as well, and branch nodes have room to add to SEROs.
 */
#define ORIGIN_SHARE 3
/* For a Path inside a bypass. */
#define LABEL_ROOM 8

/* It has no padding, and starts with what the batches of a tunnel share. */
struct batch_key {
	struct session tree;
	struct sender sender; /* as upstream has it */
	struct addr peer;
	uint8_t type;
	uint8_t has_route;
	uint8_t starts_here;
	int ifindex;
	uint32_t label; /* of a Resv */
	uint32_t confirm_to; /* a fingerprint, since a Resv has one RESV_CONFIRM */
};

struct seat {
	TAILQ_ENTRY(seat) link;
	struct batch *batch;
	struct outgoing *message;
	uint64_t content;
	bool awaits_answer;
	bool is_protected; /* which its Path's RRO tells the leaf */
	/* Keeps the leaf in its old sub-group until the new one is answered. */
	struct seat *stand_in;
	bool is_stand_in;
};

struct batch {
	RB_ENTRY(batch) node;
	struct task task;
	struct batch_key key;
	uint32_t id;
	struct sender sender; /* as we send it */
	TAILQ_HEAD(, seat) seats;
	struct refresh refresh;
	struct outgoing *sent; /* the last Path, for its tear */
};

/* Of those with one key, the newest comes first. */
static int batch_cmp(const struct batch *a, const struct batch *b)
{
	return memcmp(&a->key, &b->key, sizeof(a->key)) ?: ORDER(b->id, a->id);
}

RB_PROTOTYPE(batch_tree, batch, node, batch_cmp)
RB_GENERATE(batch_tree, batch, node, batch_cmp)

static struct batch *batch_from(struct core *core, const struct batch_key *key)
{
	struct batch wanted = { .key = *key, .id = UINT32_MAX };

	return RB_NFIND(batch_tree, &core->batches, &wanted);
}

/* With @peer, only Paths to that neighbour count. */
static bool sub_group_is_used(struct core *core, const struct batch_key *key,
			      const struct sender *sender,
			      const struct addr *peer)
{
	struct batch *batch =
		batch_from(core, &(struct batch_key){ .tree = key->tree });

	for (; batch && !session_cmp(&batch->key.tree, &key->tree);
	     batch = RB_NEXT(batch_tree, &core->batches, batch))
		if (batch->key.type == RSVP_PATH &&
		    sender_equal(&batch->sender, sender) &&
		    (!peer || addr_equal(&batch->key.peer, peer)))
			return true;
	return false;
}

static bool choose_sender(struct core *core, const struct batch_key *key,
			  struct sender *sender)
{
	*sender = key->sender;
	if (key->type == RSVP_RESV ||
	    (!key->starts_here &&
	     !sub_group_is_used(core, key, sender, &key->peer)))
		return true;
	sender->originator = *router_id(core->speaker, sender->address.family);
	for (int tried = 0; tried <= UINT16_MAX; tried++) {
		sender->sub_group = ++core->last_sub_group;
		if (sender->sub_group &&
		    !sub_group_is_used(core, key, sender, NULL))
			return true;
	}
	return false;
}

static void batch_run(void *owner, struct task *task);

static struct batch *batch_create(struct core *core, const struct batch_key *key)
{
	struct batch *batch = zalloc(sizeof(*batch));

	if (!batch || !choose_sender(core, key, &batch->sender)) {
		free(batch);
		return NULL;
	}
	task_init(&batch->task, core->tasks, batch_run, core);
	batch->key = *key;
	batch->id = fib_new_id(core->fib);
	TAILQ_INIT(&batch->seats);
	RB_INSERT(batch_tree, &core->batches, batch);
	task_wake(&batch->task);
	return batch;
}

static struct peer *peer_of(struct core *core, const struct batch *batch)
{
	return peer_get(core->speaker, batch->key.ifindex, &batch->key.peer);
}

static void send_tear(struct core *core, struct batch *batch)
{
	struct span rest = { batch->sent->packet.data, batch->sent->packet.len };
	struct writer writer = WRITER_ON(core->out);
	struct outgoing tear = { .type = RSVP_PATH_TEAR,
				 .packet = batch->sent->packet };
	struct rsvp_object object;

	while (object_next(&rest, &object))
		if (object.class == CLASS_SESSION || object.class == CLASS_HOP ||
		    object.class == CLASS_SENDER_TEMPLATE ||
		    object.class == CLASS_SENDER_TSPEC ||
		    object.class == CLASS_ADSPEC ||
		    object.class == CLASS_S2L_SUB_LSP)
			put_span(&writer, object.whole);
	tear.packet.data = writer.data;
	tear.packet.len = writer.len;
	send_reliably(core->speaker, peer_of(core, batch), &tear);
}

static void batch_free(struct core *core, struct batch *batch)
{
	refresh_stop(&batch->refresh);
	if (batch->sent)
		send_tear(core, batch);
	task_cancel(&batch->task);
	RB_REMOVE(batch_tree, &core->batches, batch);
	free(batch->sent);
	free(batch);
}

static void sit_down(struct core *core, struct seat *seat, struct batch *batch)
{
	seat->batch = batch;
	TAILQ_INSERT_TAIL(&batch->seats, seat, link);
	task_wake(&batch->task);
}

static void seat_free(struct core *core, struct seat *seat)
{
	TAILQ_REMOVE(&seat->batch->seats, seat, link);
	task_wake(&seat->batch->task);
	free(seat->message);
	free(seat);
}

void batch_note_answer(struct core *core, struct seat *seat)
{
	if (!seat || !seat->stand_in)
		return;
	seat_free(core, seat->stand_in);
	seat->stand_in = NULL;
	task_wake(&seat->batch->task);
}

void batch_leave(struct core *core, struct seat **slot)
{
	if (!*slot)
		return;
	batch_note_answer(core, *slot);
	seat_free(core, *slot);
	*slot = NULL;
}

const struct sender *seat_sender(const struct seat *seat)
{
	return seat ? &seat->batch->sender : NULL;
}

/* RFC 4875 section 10.2. Without memory, the leaf loses traffic for a moment. */
static void leave_stand_in(struct core *core, struct seat *seat)
{
	struct seat *stand_in = duplicate(seat, sizeof(*seat));

	if (stand_in)
		stand_in->message = outgoing_copy(seat->message);
	if (!stand_in || !stand_in->message) {
		free(stand_in);
		return;
	}
	stand_in->is_stand_in = true;
	TAILQ_INSERT_BEFORE(seat, stand_in, link);
	seat->stand_in = stand_in;
}

/* Moves @seat and those after it to a new batch. */
static bool evict(struct core *core, struct seat *seat)
{
	struct batch *old = seat->batch, *batch = batch_create(core, &old->key);

	while (batch && seat) {
		struct seat *next = TAILQ_NEXT(seat, link);

		if (old->sent && !seat->awaits_answer && !seat->stand_in)
			leave_stand_in(core, seat);
		TAILQ_REMOVE(&old->seats, seat, link);
		sit_down(core, seat, batch);
		seat = next;
	}
	return batch;
}

static struct intent intent_of(struct batch *batch)
{
	struct intent intent = { .owner = &batch->task };
	const struct seat *seat;

	TAILQ_FOREACH(seat, &batch->seats, link) {
		intent.content = fingerprint(intent.content, &seat->content,
					     sizeof(seat->content));
		intent.awaits_answer |= seat->awaits_answer || seat->stand_in;
	}
	return intent;
}

/* Returns the first seat that it left out, or NULL. */
static struct seat *join(struct core *core, struct batch *batch,
			 struct writer *writer)
{
	struct seat *seat = TAILQ_FIRST(&batch->seats);
	size_t mtu =
		MIN(interface_mtu(core->speaker, seat->message->packet.ifindex),
		    RSVP_MAX_SIZE);
	struct span singles[P2MP_MAX_LEAVES];
	struct leaf_bundle bundle = {
		.type = batch->key.type,
		.sender = batch->sender,
		.singles = singles,
		.max_size = mtu - MIN(mtu, MESSAGE_OVERHEAD + LABEL_ROOM),
		.share = 1,
	};
	bool has_newcomer = false, has_stand_in = false;
	size_t count;

	for (; seat && bundle.count < ARRAY_SIZE(singles);
	     seat = TAILQ_NEXT(seat, link)) {
		if (seat->is_protected)
			bundle.model = bundle.count;
		has_newcomer |= seat->awaits_answer;
		has_stand_in |= seat->is_stand_in;
		singles[bundle.count++] = (struct span){
			seat->message->packet.data, seat->message->packet.len
		};
	}
	/* IP must fragment it for the moment that its stand-ins are needed. */
	if (has_stand_in)
		bundle.max_size = RSVP_MAX_SIZE - MESSAGE_OVERHEAD;
	else if (batch->key.starts_here && has_newcomer)
		bundle.share = ORIGIN_SHARE;
	count = p2mp_join(writer, &bundle);
	for (seat = TAILQ_FIRST(&batch->seats); count; count--)
		seat = TAILQ_NEXT(seat, link);
	return seat;
}

static void batch_run(void *owner, struct task *task)
{
	struct core *core = owner;
	struct batch *batch = container_of(task, struct batch, task);
	struct writer writer = WRITER_ON(core->out);
	struct intent intent = intent_of(batch);
	struct outgoing message, *copy = NULL;
	struct seat *left_out;

	if (TAILQ_EMPTY(&batch->seats)) {
		batch_free(core, batch);
		return;
	}
	if (!refresh_is_due(core->speaker, &batch->refresh, &intent))
		return;
	left_out = join(core, batch, &writer);
	if (left_out) {
		if (evict(core, left_out))
			task_wake(task);
		else
			task_retry(task);
		return;
	}
	message = *TAILQ_FIRST(&batch->seats)->message;
	message.packet.data = writer.data;
	message.packet.len = writer.len;
	if (message.type == RSVP_PATH)
		copy = outgoing_copy(&message);
	if (copy) {
		free(batch->sent);
		batch->sent = copy;
	}
	refresh_send(core->speaker, &batch->refresh, &intent,
		     writer.overflow ? NULL : peer_of(core, batch), &message);
}

static struct batch_key key_for(const struct lsp *lsp, const struct peer *peer,
				const struct outgoing *message)
{
	struct span rest = { message->packet.data, message->packet.len };
	bool is_path = message->type == RSVP_PATH;
	struct batch_key key = {
		.tree = session_of_tree(&lsp->key.session),
		.sender = message->packet.label ? lsp->plr->bypass.sender :
						  lsp->key.sender,
		.peer = peer->addr,
		.ifindex = peer->ifindex,
		.type = message->type,
		/* One that was taken up after a restart has its sub-group. */
		.starts_here = lsp->origin && (lsp->origin->tunnel->backup ||
					       !lsp->key.sender.sub_group),
		.label = is_path ? 0 : lsp->advertised->flow.label,
	};
	struct rsvp_object object;

	while (object_next(&rest, &object)) {
		/* Later routes need a first one to start from. */
		key.has_route |= object.class ==
				 (is_path ? CLASS_ERO : CLASS_RRO);
		if (object.class == CLASS_RESV_CONFIRM)
			key.confirm_to = fingerprint(0, object.body.data,
						     object.body.len);
	}
	return key;
}

static bool take_seat(struct core *core, struct seat **slot,
		      const struct batch_key *key)
{
	struct batch *batch;

	if (*slot && !memcmp(&(*slot)->batch->key, key, sizeof(*key)))
		return true;
	batch_leave(core, slot);
	batch = batch_from(core, key);
	if (!batch || memcmp(&batch->key, key, sizeof(*key)) != 0)
		batch = batch_create(core, key);
	*slot = batch ? zalloc(sizeof(**slot)) : NULL;
	if (*slot)
		sit_down(core, *slot, batch);
	return *slot;
}

void batch_offer(struct core *core, struct lsp *lsp, struct seat **slot,
		 struct refresh *refresh, const struct intent *intent,
		 const struct peer *peer, const struct outgoing *message)
{
	struct seat *seat = *slot;
	struct outgoing *copy;
	struct batch_key key;

	if (seat && refresh->sent == intent->content &&
	    seat->awaits_answer == intent->awaits_answer)
		return;
	copy = peer ? outgoing_copy(message) : NULL;
	if (copy)
		key = key_for(lsp, peer, message);
	if (!copy || !take_seat(core, slot, &key)) {
		free(copy);
		task_retry(&lsp->task);
		return;
	}
	seat = *slot;
	free(seat->message);
	seat->message = copy;
	seat->content = intent->content;
	seat->awaits_answer = intent->awaits_answer;
	seat->is_protected = plr_egress_flags(lsp->plr);
	/* Its owner has reason to think that the neighbour lacks it. */
	if (!refresh->sent)
		refresh_stop(&seat->batch->refresh);
	refresh->sent = intent->content;
	task_wake(&seat->batch->task);
}

void batches_free(struct core *core)
{
	struct batch *batch, *next;

	RB_FOREACH_SAFE(batch, batch_tree, &core->batches, next)
		batch_free(core, batch);
}
