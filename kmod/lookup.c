// SPDX-License-Identifier: GPL-2.0-only
/* From a label to its entry, and from there to every active leg. */
#include "entry.h"
#include "forward.h"
#include "group.h"
#include "stack.h"
#include "table.h"

static const struct mpp_leg main_table_leg = {
	.action = MPLS_PROTECT_ACTION_DELIVER
};

static void look_up_next(const struct mpp_cursor *at, struct mpp_table *context,
			 struct sk_buff *skb);

static bool peek_label(const struct sk_buff *skb, unsigned int index, u32 *lse)
{
	const __be32 *found;
	__be32 copy;

	found = skb_header_pointer(skb, index * MPLS_HLEN, MPLS_HLEN, &copy);
	if (unlikely(!found))
		return false;
	*lse = ntohl(*found);
	return true;
}

static bool take_lookup(struct mpp_pass *pass)
{
	if (pass->lookups >= MPLS_PROTECT_MAX_LOOKUPS)
		return false;
	pass->lookups++;
	return true;
}

static void use_label(struct mpp_cursor *at, u32 lse)
{
	at->ttl = at->pipe ? mpp_lse_ttl(lse) : min(at->ttl, mpp_lse_ttl(lse));
	at->tc = mpp_lse_tc(lse);
	at->bottom = lse & MPLS_LS_S_MASK;
	at->used++;
}

static void run_leg(const struct mpp_cursor *at, const struct mpp_leg *leg,
		    struct sk_buff *skb)
{
	switch (leg->action) {
	case MPLS_PROTECT_ACTION_FORWARD:
	case MPLS_PROTECT_ACTION_NEIGHBOR:
		mpp_transmit(at, leg, skb);
		break;
	case MPLS_PROTECT_ACTION_POP:
		look_up_next(at, at->context, skb);
		break;
	case MPLS_PROTECT_ACTION_CONTEXT:
		look_up_next(at, leg->table, skb);
		break;
	case MPLS_PROTECT_ACTION_DELIVER:
		mpp_deliver(at, leg, skb);
		break;
	default:
		mpp_cursor_drop(at, skb, MPLS_PROTECT_DROP_DROP_LEG);
	}
}

static void count_packet(const struct mpp_entry *entry, u8 side,
			 const struct sk_buff *skb)
{
	struct mpp_counters *counters = this_cpu_ptr(entry->counters);

	u64_stats_update_begin(&counters->sync);
	u64_stats_inc(&counters->side[side].packets);
	u64_stats_add(&counters->side[side].bytes, skb->len);
	u64_stats_update_end(&counters->sync);
}

static void run_leg_on_copy(const struct mpp_cursor *at,
			    const struct mpp_leg *leg, struct sk_buff *skb)
{
	struct sk_buff *copy = skb_clone(skb, GFP_ATOMIC);

	if (copy)
		run_leg(at, leg, copy);
	else
		mpp_count_drop(at->pass->mn, MPLS_PROTECT_DROP_NO_MEMORY);
}

/* A leg runs once the next is known, so that the last one can have @skb itself. */
static void run_entry(struct mpp_cursor *at, const struct mpp_entry *entry,
		      struct sk_buff *skb)
{
	const struct mpp_leg *leg, *pending = NULL;
	const struct mpp_group *group = NULL;
	u8 active = MPLS_PROTECT_SIDE_PRIMARY;

	at->pipe = entry->pipe;
	for (leg = entry->legs; leg < entry->legs + entry->count; leg++) {
		if (leg->group != group) {
			group = leg->group;
			active = group ? mpp_group_active(group) :
					 MPLS_PROTECT_SIDE_PRIMARY;
		}
		if (leg->side != active)
			continue;
		count_packet(entry, active, skb);
		if (pending)
			run_leg_on_copy(at, pending, skb);
		pending = leg;
	}

	if (likely(pending))
		run_leg(at, pending, skb);
	else
		mpp_cursor_drop(at, skb, MPLS_PROTECT_DROP_NO_ACTIVE_LEG);
}

static void run_default(const struct mpp_cursor *at, struct sk_buff *skb)
{
	const struct mpp_service *service;

	if (!at->context) {
		mpp_deliver(at, &main_table_leg, skb);
		return;
	}
	service = rcu_dereference(at->context->fallback);
	if (!service) {
		mpp_cursor_drop(at, skb, MPLS_PROTECT_DROP_NO_DEFAULT);
		return;
	}
	/* Tables that are being rearranged can look like a cycle to one packet. */
	if (service->leg.action == MPLS_PROTECT_ACTION_CONTEXT &&
	    !take_lookup(at->pass)) {
		mpp_cursor_drop(at, skb, MPLS_PROTECT_DROP_TOO_DEEP);
		return;
	}
	this_cpu_inc(at->context->counters->defaults);
	run_leg(at, &service->leg, skb);
}

/* It recurses through the legs, as deep as MPLS_PROTECT_MAX_LOOKUPS at most. */
static void look_up_next(const struct mpp_cursor *from,
			 struct mpp_table *context, struct sk_buff *skb)
{
	struct mpp_net *mn = from->pass->mn;
	struct mpp_cursor at = *from;
	const struct mpp_entry *entry;
	u32 lse;

	at.context = context;
	while (!at.bottom) {
		if (unlikely(!take_lookup(at.pass)))
			return mpp_drop(mn, skb, MPLS_PROTECT_DROP_TOO_DEEP);
		if (unlikely(!peek_label(skb, at.used, &lse)))
			return mpp_drop(mn, skb, MPLS_PROTECT_DROP_MALFORMED);

		entry = xa_load(context ? &context->labels : &mn->labels,
				mpp_lse_label(lse));
		if (entry) {
			use_label(&at, lse);
			return run_entry(&at, entry, skb);
		}
		if (!context)
			return mpp_deliver_labelled(&at, skb);

		/* The label is another router's. No other table may interpret it. */
		if (!mpp_label_is_explicit_null(mpp_lse_label(lse))) {
			this_cpu_inc(context->counters->misses);
			return mpp_drop(mn, skb, MPLS_PROTECT_DROP_CONTEXT_MISS);
		}
		use_label(&at, lse);
	}
	run_default(&at, skb);
}

bool mpp_receive(struct mpp_net *mn, struct sk_buff *skb)
{
	struct mpp_pass pass = { .mn = mn, .original = skb, .lookups = 1 };
	struct mpp_cursor at = { .pass = &pass, .ttl = MPP_MAX_TTL };
	const struct mpp_entry *entry;
	u32 lse;

	if (unlikely(!peek_label(skb, 0, &lse)))
		return false;
	entry = xa_load(&mn->labels, mpp_lse_label(lse));
	if (!entry)
		return false;

	if (unlikely(skb_warn_if_lro(skb))) {
		mpp_drop(mn, skb, MPLS_PROTECT_DROP_MALFORMED);
		return true;
	}
	if (unlikely(skb_shared(skb))) {
		pass.original = NULL;
		skb = skb_share_check(skb, GFP_ATOMIC);
		if (!skb) {
			mpp_count_drop(mn, MPLS_PROTECT_DROP_NO_MEMORY);
			return true;
		}
	}
	skb_forward_csum(skb);
	use_label(&at, lse);
	run_entry(&at, entry, skb);
	return !pass.handed_back;
}

void mpp_inject(struct mpp_net *mn, struct sk_buff *skb)
{
	struct mpp_pass pass = { .mn = mn, .from_head = true };
	struct mpp_cursor at = { .pass = &pass, .ttl = MPP_MAX_TTL };

	/* Multicast routing leaves a received checksum in place. */
	skb_forward_csum(skb);
	look_up_next(&at, NULL, skb);
}
