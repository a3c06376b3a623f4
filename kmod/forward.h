/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * The packet path. It runs under RCU with bottom halves off.
 *
 * A lookup does not change the packet. The labels that it uses up are only
 * counted until a leg sends or delivers, so every copy starts from the packet
 * as it arrived, and an ICMP error can quote that.
 */
#ifndef MPP_FORWARD_H
#define MPP_FORWARD_H

#include "leg.h"

/**
 * struct mpp_pass - what all copies of one packet share
 * @mn: the namespace
 * @original: the buffer that the ingress hook could hand back, or NULL
 * @lookups: made so far; one budget, so that replication cannot multiply it
 * @from_head: the packet came from an lsp device, not from a link
 * @handed_back: @original is ready for the kernel's own receive path
 * @cutting: fragments are being sent
 * @is_probe: the packet is the agent's own echo request
 * @is_reported: one copy has been taken as an echo request
 */
struct mpp_pass {
	struct mpp_net *mn;
	const struct sk_buff *original;
	u8 lookups;
	bool from_head;
	bool handed_back;
	bool cutting;
	bool is_probe;
	bool is_reported;
};

/**
 * struct mpp_cursor - how far one copy has come
 * @pass: the shared part
 * @context: the context table that it has entered, or NULL
 * @used: labels at skb->data that have been looked up
 * @ttl: the incoming TTL (RFC 3443 section 3.4) at the last of them
 * @tc: that label's traffic class
 * @bottom: that label ends the stack
 * @pipe: that label's entry is in pipe mode
 */
struct mpp_cursor {
	struct mpp_pass *pass;
	struct mpp_table *context;
	u8 used;
	u8 ttl;
	u8 tc;
	bool bottom;
	bool pipe;
};

static inline void mpp_cursor_drop(const struct mpp_cursor *at,
				   struct sk_buff *skb,
				   enum mpls_protect_drop reason)
{
	mpp_drop(at->pass->mn, skb, reason);
}

struct mpp_entry;

/* receive.c. The ingress hook's verdict on a labelled packet. */
unsigned int mpp_receive(struct mpp_net *mn, struct sk_buff *skb);
/* For a labelled packet from an lsp device. This and all below consume @skb. */
void mpp_inject(struct mpp_net *mn, struct sk_buff *skb);

/*
 * lookup.c: the long way for each of those two. If this one returns false, the
 * kernel's receive path is to go on with @skb. @lse has led to @entry.
 */
bool mpp_take(struct mpp_net *mn, struct sk_buff *skb,
	      const struct mpp_entry *entry, u32 lse);
void mpp_start(struct mpp_net *mn, struct sk_buff *skb);
void mpp_run_leg(const struct mpp_cursor *at, const struct mpp_leg *leg,
		 struct sk_buff *skb);

/* transmit.c: a forward or neighbor leg. */
void mpp_transmit(const struct mpp_cursor *at, const struct mpp_leg *leg,
		  struct sk_buff *skb);
/* The payload's type if the stack ends here and @leg takes it; else drops and returns 0. */
__be16 mpp_payload_check(const struct mpp_cursor *at, const struct mpp_leg *leg,
			 struct sk_buff *skb);

/* oversize.c. @room is the size that @skb, with the labels that it has now, may have. */
void mpp_oversize(const struct mpp_cursor *at, const struct mpp_leg *leg,
		  struct sk_buff *skb, unsigned int room);

/* deliver.c: route the payload, or let the kernel's MPLS table have the next label. */
void mpp_deliver(const struct mpp_cursor *at, const struct mpp_leg *leg,
		 struct sk_buff *skb);
void mpp_deliver_labelled(const struct mpp_cursor *at, struct sk_buff *skb);
/* Whether a delivery would look for a unicast route. @header is a fixed IP header. */
bool mpp_is_routable_unicast(const void *header, __be16 protocol);
/*
 * Whether @dst would take a packet from a context table into an LSP. Two egresses that
 * protect each other would pass it back and forth.
 */
bool mpp_would_loop(struct mpp_net *mn, const struct sk_buff *skb,
		    const struct dst_entry *dst);

#endif
