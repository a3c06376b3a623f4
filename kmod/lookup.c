// SPDX-License-Identifier: GPL-2.0-only
/* From a label to its entry, and from there to the legs that the packet takes. */
#include <linux/tcp.h>

#include "choice.h"
#include "echo.h"
#include "stack.h"
#include "table.h"

static const struct mpp_leg main_table_leg = {
	.action = MPLS_PROTECT_ACTION_DELIVER
};

static void look_up_next(const struct mpp_cursor *at, struct mpp_table *context,
			 struct sk_buff *skb);

s64 mpp_lse_peek_paged(const struct sk_buff *skb, unsigned int index)
{
	__be32 lse;

	if (skb_copy_bits(skb, index * MPLS_HLEN, &lse, MPLS_HLEN))
		return -1;
	return ntohl(lse);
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

static __always_inline void run_leg(const struct mpp_cursor *at,
				    const struct mpp_leg *leg,
				    struct sk_buff *skb)
{
	if (likely(leg->action == MPLS_PROTECT_ACTION_FORWARD))
		return mpp_transmit(at, leg, skb);

	switch (leg->action) {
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
		mpp_echo_or_drop(at, leg, skb, MPLS_PROTECT_DROP_DROP_LEG);
	}
}

void mpp_run_leg(const struct mpp_cursor *at, const struct mpp_leg *leg,
		 struct sk_buff *skb)
{
	run_leg(at, leg, skb);
}

/* As they will be on the wire. A guest's or a raw socket's gso_segs may be unset. */
static noinline void count_segments(const struct mpp_entry *entry, u8 side,
				    const struct sk_buff *skb)
{
	unsigned int headers = skb_transport_offset(skb), segments = 1;
	struct tcphdr tcp;

	if (!skb_is_gso_tcp(skb))
		headers += sizeof(struct udphdr);
	else if (!skb_copy_bits(skb, headers, &tcp, sizeof(tcp)))
		headers += __tcp_hdrlen(&tcp);
	if (headers < skb->len)
		segments = DIV_ROUND_UP(skb->len - headers,
					skb_shinfo(skb)->gso_size);
	mpp_entry_count(entry, side, segments,
			skb->len + (segments - 1) * headers);
}

static __always_inline void count_packet(const struct mpp_entry *entry, u8 side,
					 const struct sk_buff *skb)
{
	if (unlikely(skb_is_gso(skb)))
		count_segments(entry, side, skb);
	else
		mpp_entry_count(entry, side, 1, skb->len);
}

/* Each copy gets its own labels, so a clone would only be copied again. */
static noinline void run_leg_on_copy(const struct mpp_cursor *at,
				     const struct mpp_leg *leg,
				     struct sk_buff *skb)
{
	struct sk_buff *copy = pskb_copy(skb, GFP_ATOMIC);

	if (copy)
		run_leg(at, leg, copy);
	else
		mpp_count_drop(at->pass->mn, MPLS_PROTECT_DROP_NO_MEMORY);
}

static noinline void run_chosen(const struct mpp_cursor *at,
				const struct mpp_entry *entry,
				struct sk_buff *skb)
{
	const struct mpp_leg *leg = mpp_choose(at, entry, skb);

	if (!leg)
		return mpp_cursor_drop(at, skb, MPLS_PROTECT_DROP_NO_ACTIVE_LEG);
	if (mpp_choice_short_cut(at, entry, leg, skb))
		return;
	count_packet(entry, leg->side, skb);
	run_leg(at, leg, skb);
}

/* A leg runs once the next is known, so that the last one can have @skb itself. */
static __always_inline void run_entry(struct mpp_cursor *at,
				      const struct mpp_entry *entry,
				      struct sk_buff *skb)
{
	const struct mpp_leg *leg, *end = entry->legs + entry->count;
	const struct mpp_leg *pending = NULL;
	const struct mpp_group *group = NULL;
	u8 active = MPLS_PROTECT_SIDE_PRIMARY;

	at->pipe = entry->pipe;
	if (unlikely(entry->choice != MPP_CHOICE_ALL))
		return run_chosen(at, entry, skb);

	for (leg = entry->legs; leg < end; leg++) {
		if (leg->group != group) {
			group = leg->group;
			active = group ? mpp_group_active(group) :
					 MPLS_PROTECT_SIDE_PRIMARY;
		}
		if (leg->side != active)
			continue;
		count_packet(entry, active, skb);
		if (unlikely(pending))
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
		mpp_echo_or_drop(at, NULL, skb, MPLS_PROTECT_DROP_NO_DEFAULT);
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

/* The indicator and the entropy label say nothing of TTL or class. RFC 6790 section 4.1. */
static bool skip_entropy(struct mpp_cursor *at, const struct sk_buff *skb,
			 u32 indicator)
{
	s64 entropy = mpp_lse_peek(skb, at->used + 1);

	if (indicator & MPLS_LS_S_MASK || entropy < 0)
		return false;
	at->bottom = entropy & MPLS_LS_S_MASK;
	at->used += 2;
	return true;
}

/* It recurses through the legs, as deep as MPLS_PROTECT_MAX_LOOKUPS at most. */
static void look_up_next(const struct mpp_cursor *from,
			 struct mpp_table *context, struct sk_buff *skb)
{
	struct mpp_net *mn = from->pass->mn;
	struct mpp_cursor at = *from;
	const struct mpp_entry *entry;
	s64 lse;

	at.context = context;
	while (!at.bottom) {
		if (unlikely(!take_lookup(at.pass)))
			return mpp_drop(mn, skb, MPLS_PROTECT_DROP_TOO_DEEP);
		lse = mpp_lse_peek(skb, at.used);
		if (unlikely(lse < 0))
			return mpp_drop(mn, skb, MPLS_PROTECT_DROP_MALFORMED);

		entry = mpp_xa_find(context ? &context->labels : &mn->labels,
				    mpp_lse_label(lse));
		if (entry) {
			use_label(&at, lse);
			return run_entry(&at, entry, skb);
		}
		if (unlikely(mpp_lse_label(lse) == MPLS_LABEL_ENTROPY)) {
			if (!skip_entropy(&at, skb, lse))
				return mpp_drop(mn, skb,
						MPLS_PROTECT_DROP_MALFORMED);
			continue;
		}
		if (!context)
			return mpp_deliver_labelled(&at, skb);

		/* The label is another router's. No other table may interpret it. */
		if (!mpp_label_is_explicit_null(mpp_lse_label(lse))) {
			this_cpu_inc(context->counters->misses);
			return mpp_echo_or_drop(&at, NULL, skb,
						MPLS_PROTECT_DROP_CONTEXT_MISS);
		}
		use_label(&at, lse);
	}
	run_default(&at, skb);
}

bool mpp_take(struct mpp_net *mn, struct sk_buff *skb,
	      const struct mpp_entry *entry, u32 lse)
{
	struct mpp_pass pass = { .mn = mn, .original = skb, .lookups = 1 };
	struct mpp_cursor at = { .pass = &pass, .ttl = MPP_MAX_TTL };

	if (unlikely(skb_warn_if_lro(skb))) {
		mpp_drop(mn, skb, MPLS_PROTECT_DROP_MALFORMED);
		return true;
	}
	use_label(&at, lse);
	run_entry(&at, entry, skb);
	return !pass.handed_back;
}

void mpp_start(struct mpp_net *mn, struct sk_buff *skb)
{
	struct mpp_pass pass = { .mn = mn, .from_head = true };
	struct mpp_cursor at = { .pass = &pass, .ttl = MPP_MAX_TTL };

	look_up_next(&at, NULL, skb);
}
