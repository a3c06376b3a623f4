// SPDX-License-Identifier: GPL-2.0-or-later
#include "rsvp/p2mp/sub_group.h"

#include "rsvp/ingress/tunnel.h"
#include "rsvp/neighbor/interface.h"
#include "rsvp/p2mp/tree.h"
#include "rsvp/protect/plr.h"
#include "rsvp/restart/recovery.h"
#include "rsvp/wire/p2mp.h"

/*
 * The ingress fills a Path to a third. Its Resv, which records labels too, then
 * fits in one message as well, and branch nodes have room to add to SEROs.
 */
#define INGRESS_SHARE 3
/* For a Path inside a bypass. */
#define LABEL_ROOM 8

/* It has no padding, and starts with what the sub-groups of a tunnel share. */
struct sub_group_key {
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

struct sub_group_slot {
	TAILQ_ENTRY(sub_group_slot) link;
	struct sub_group *sub_group;
	struct outgoing *message;
	uint64_t content;
	bool awaits_answer;
	bool is_protected; /* which its Path's RRO tells the leaf */
	/* Keeps the leaf in its old sub-group until the new one is answered. */
	struct sub_group_slot *stand_in;
	bool is_stand_in;
};

struct sub_group {
	RB_ENTRY(sub_group) node;
	struct task task;
	struct sub_group_key key;
	uint32_t id;
	struct sender sender; /* as we send it */
	TAILQ_HEAD(, sub_group_slot) slots;
	struct refresh refresh;
	struct outgoing *sent; /* the last Path, for its tear */
};

/* Of those with one key, the newest comes first. */
static int sub_group_cmp(const struct sub_group *a, const struct sub_group *b)
{
	return memcmp(&a->key, &b->key, sizeof(a->key)) ?: ORDER(b->id, a->id);
}

RB_PROTOTYPE(sub_group_tree, sub_group, node, sub_group_cmp)
RB_GENERATE(sub_group_tree, sub_group, node, sub_group_cmp)

static struct sub_group *sub_group_from(struct core *core,
					const struct sub_group_key *key)
{
	struct sub_group wanted = { .key = *key, .id = UINT32_MAX };

	return RB_NFIND(sub_group_tree, &core->sub_groups, &wanted);
}

/* With @peer, only Paths to that neighbour count. */
static bool sub_group_is_used(struct core *core, const struct sub_group_key *key,
			      const struct sender *sender,
			      const struct addr *peer)
{
	struct sub_group *sub_group =
		sub_group_from(core,
			       &(struct sub_group_key){ .tree = key->tree });

	for (; sub_group && !session_cmp(&sub_group->key.tree, &key->tree);
	     sub_group = RB_NEXT(sub_group_tree, &core->sub_groups, sub_group))
		if (sub_group->key.type == RSVP_PATH &&
		    sender_equal(&sub_group->sender, sender) &&
		    (!peer || addr_equal(&sub_group->key.peer, peer)))
			return true;
	return false;
}

static bool choose_sender(struct core *core, const struct sub_group_key *key,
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

static void sub_group_run(void *owner, struct task *task);

/* @former is the sender that it had before a restart, or NULL. */
static struct sub_group *sub_group_create(struct core *core,
					  const struct sub_group_key *key,
					  const struct sender *former)
{
	struct sub_group *sub_group = zalloc(sizeof(*sub_group));

	if (sub_group && former &&
	    !sub_group_is_used(core, key, former, &key->peer)) {
		sub_group->sender = *former;
	} else if (!sub_group || !choose_sender(core, key, &sub_group->sender)) {
		free(sub_group);
		return NULL;
	}
	task_init(&sub_group->task, core->tasks, sub_group_run, core);
	sub_group->key = *key;
	sub_group->id = fib_new_id(core->fib);
	TAILQ_INIT(&sub_group->slots);
	RB_INSERT(sub_group_tree, &core->sub_groups, sub_group);
	task_wake(&sub_group->task);
	return sub_group;
}

static struct peer *peer_of(struct core *core, const struct sub_group *sub_group)
{
	return peer_get(core->speaker, sub_group->key.ifindex,
			&sub_group->key.peer);
}

static void send_tear(struct core *core, struct sub_group *sub_group)
{
	struct span rest = { sub_group->sent->packet.data,
			     sub_group->sent->packet.len };
	struct writer writer = WRITER_ON(core->out);
	struct outgoing tear = { .type = RSVP_PATH_TEAR,
				 .packet = sub_group->sent->packet };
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
	send_reliably(core->speaker, peer_of(core, sub_group), &tear);
}

static void sub_group_free(struct core *core, struct sub_group *sub_group)
{
	refresh_stop(&sub_group->refresh);
	if (sub_group->sent)
		send_tear(core, sub_group);
	task_cancel(&sub_group->task);
	RB_REMOVE(sub_group_tree, &core->sub_groups, sub_group);
	free(sub_group->sent);
	free(sub_group);
}

static void take_place(struct core *core, struct sub_group_slot *slot,
		       struct sub_group *sub_group)
{
	slot->sub_group = sub_group;
	TAILQ_INSERT_TAIL(&sub_group->slots, slot, link);
	task_wake(&sub_group->task);
}

static void slot_free(struct core *core, struct sub_group_slot *slot)
{
	TAILQ_REMOVE(&slot->sub_group->slots, slot, link);
	task_wake(&slot->sub_group->task);
	free(slot->message);
	free(slot);
}

void sub_group_note_answer(struct core *core, struct sub_group_slot *slot)
{
	if (!slot || !slot->stand_in)
		return;
	slot_free(core, slot->stand_in);
	slot->stand_in = NULL;
	task_wake(&slot->sub_group->task);
}

void sub_group_leave(struct core *core, struct sub_group_slot **handle)
{
	if (!*handle)
		return;
	sub_group_note_answer(core, *handle);
	slot_free(core, *handle);
	*handle = NULL;
}

const struct sender *slot_sender(const struct sub_group_slot *slot)
{
	return slot ? &slot->sub_group->sender : NULL;
}

/* RFC 4875 section 10.2. Without memory, the leaf loses traffic for a moment. */
static void leave_stand_in(struct core *core, struct sub_group_slot *slot)
{
	struct sub_group_slot *stand_in = duplicate(slot, sizeof(*slot));

	if (stand_in)
		stand_in->message = outgoing_copy(slot->message);
	if (!stand_in || !stand_in->message) {
		free(stand_in);
		return;
	}
	stand_in->is_stand_in = true;
	TAILQ_INSERT_BEFORE(slot, stand_in, link);
	slot->stand_in = stand_in;
}

/* Moves @slot and those after it to a new sub-group. */
static bool evict(struct core *core, struct sub_group_slot *slot)
{
	struct sub_group *old = slot->sub_group,
			 *sub_group = sub_group_create(core, &old->key, NULL);

	while (sub_group && slot) {
		struct sub_group_slot *next = TAILQ_NEXT(slot, link);

		if (old->sent && !slot->awaits_answer && !slot->stand_in)
			leave_stand_in(core, slot);
		TAILQ_REMOVE(&old->slots, slot, link);
		take_place(core, slot, sub_group);
		slot = next;
	}
	return sub_group;
}

static struct intent intent_of(struct sub_group *sub_group)
{
	struct intent intent = { .owner = &sub_group->task };
	const struct sub_group_slot *slot;

	TAILQ_FOREACH(slot, &sub_group->slots, link) {
		intent.content = fingerprint(intent.content, &slot->content,
					     sizeof(slot->content));
		intent.awaits_answer |= slot->awaits_answer || slot->stand_in;
	}
	return intent;
}

/* Returns the first slot that it left out, or NULL. */
static struct sub_group_slot *join(struct core *core,
				   struct sub_group *sub_group,
				   struct writer *writer)
{
	struct sub_group_slot *slot = TAILQ_FIRST(&sub_group->slots);
	size_t mtu =
		MIN(interface_mtu(core->speaker, slot->message->packet.ifindex),
		    RSVP_MAX_SIZE);
	struct span singles[P2MP_MAX_LEAVES];
	struct sub_lsp_list bundle = {
		.type = sub_group->key.type,
		.sender = sub_group->sender,
		.sub_lsps = singles,
		.max_size = mtu - MIN(mtu, MESSAGE_OVERHEAD + LABEL_ROOM),
		.share = 1,
	};
	bool has_newcomer = false, has_stand_in = false;
	size_t count;

	for (; slot && bundle.count < ARRAY_SIZE(singles);
	     slot = TAILQ_NEXT(slot, link)) {
		if (slot->is_protected)
			bundle.model = bundle.count;
		has_newcomer |= slot->awaits_answer;
		has_stand_in |= slot->is_stand_in;
		singles[bundle.count++] = (struct span){
			slot->message->packet.data, slot->message->packet.len
		};
	}
	/* IP must fragment it for the moment that its stand-ins are needed. */
	if (has_stand_in)
		bundle.max_size = RSVP_MAX_SIZE - MESSAGE_OVERHEAD;
	else if (sub_group->key.starts_here && has_newcomer)
		bundle.share = INGRESS_SHARE;
	count = p2mp_join(writer, &bundle);
	for (slot = TAILQ_FIRST(&sub_group->slots); count; count--)
		slot = TAILQ_NEXT(slot, link);
	return slot;
}

static void sub_group_run(void *owner, struct task *task)
{
	struct core *core = owner;
	struct sub_group *sub_group = container_of(task, struct sub_group, task);
	struct writer writer = WRITER_ON(core->out);
	struct intent intent = intent_of(sub_group);
	struct outgoing message, *copy = NULL;
	struct sub_group_slot *left_out;

	if (TAILQ_EMPTY(&sub_group->slots)) {
		sub_group_free(core, sub_group);
		return;
	}
	if (!refresh_is_due(core->speaker, &sub_group->refresh, &intent))
		return;
	left_out = join(core, sub_group, &writer);
	if (left_out) {
		if (evict(core, left_out))
			task_wake(task);
		else
			task_retry(task);
		return;
	}
	message = *TAILQ_FIRST(&sub_group->slots)->message;
	message.packet.data = writer.data;
	message.packet.len = writer.len;
	if (message.type == RSVP_PATH)
		copy = outgoing_copy(&message);
	if (copy) {
		free(sub_group->sent);
		sub_group->sent = copy;
	}
	refresh_send(core->speaker, &sub_group->refresh, &intent,
		     writer.overflow ? NULL : peer_of(core, sub_group),
		     &message);
}

static struct sub_group_key key_for(const struct lsp *lsp,
				    const struct peer *peer,
				    const struct outgoing *message)
{
	struct span rest = { message->packet.data, message->packet.len };
	bool is_path = message->type == RSVP_PATH;
	struct sub_group_key key = {
		.tree = session_of_tree(&lsp->key.session),
		.sender = message->packet.label ? plr_bypass(lsp->plr)->sender :
						  lsp->key.sender,
		.peer = peer->addr,
		.ifindex = peer->ifindex,
		.type = message->type,
		/* One that was taken up after a restart has its sub-group. */
		.starts_here = lsp->ingress && (lsp->ingress->tunnel->backup ||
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

static struct sub_group *sub_group_for(struct core *core,
				       const struct sub_group_key *key,
				       const struct sender *former)
{
	struct sub_group *sub_group;

	for (sub_group = sub_group_from(core, key);
	     sub_group && !memcmp(&sub_group->key, key, sizeof(*key));
	     sub_group = RB_NEXT(sub_group_tree, &core->sub_groups, sub_group))
		if (!former || sender_equal(&sub_group->sender, former))
			return sub_group;
	return sub_group_create(core, key, former);
}

static bool take_slot(struct core *core, struct sub_group_slot **handle,
		      const struct sub_group_key *key,
		      const struct sender *former)
{
	struct sub_group *sub_group;

	if (*handle && !memcmp(&(*handle)->sub_group->key, key, sizeof(*key)))
		return true;
	sub_group_leave(core, handle);
	sub_group = sub_group_for(core, key, former);
	*handle = sub_group ? zalloc(sizeof(**handle)) : NULL;
	if (*handle)
		take_place(core, *handle, sub_group);
	return *handle;
}

void sub_group_offer(struct core *core, struct lsp *lsp,
		     struct sub_group_slot **handle, struct refresh *refresh,
		     const struct intent *intent, const struct peer *peer,
		     const struct outgoing *message)
{
	struct sub_group_slot *slot = *handle;
	const struct sender *former = NULL;
	struct outgoing *copy;
	struct sub_group_key key;

	if (slot && refresh->sent == intent->content &&
	    slot->awaits_answer == intent->awaits_answer)
		return;
	if (!slot && handle == &lsp->sub_lsp->path_slot &&
	    !resume_sub_group(core, lsp, &former))
		return;
	copy = peer ? outgoing_copy(message) : NULL;
	if (copy)
		key = key_for(lsp, peer, message);
	if (!copy || !take_slot(core, handle, &key, former)) {
		free(copy);
		task_retry(&lsp->task);
		return;
	}
	slot = *handle;
	free(slot->message);
	slot->message = copy;
	slot->content = intent->content;
	slot->awaits_answer = intent->awaits_answer;
	slot->is_protected = plr_egress_flags(lsp->plr);
	/* Its owner has reason to think that the neighbour lacks it. */
	if (!refresh->sent)
		refresh_stop(&slot->sub_group->refresh);
	refresh->sent = intent->content;
	task_wake(&slot->sub_group->task);
}

void sub_groups_free(struct core *core)
{
	struct sub_group *sub_group, *next;

	RB_FOREACH_SAFE(sub_group, sub_group_tree, &core->sub_groups, next)
		sub_group_free(core, sub_group);
}
