// SPDX-License-Identifier: GPL-2.0-only
/*
 * Shadows: entries in front of the kernel's own label routes, whose labels another
 * daemon gave out and may give another meaning.
 *
 * A change of such a route marks the entry as stale, and setting it again clears the
 * mark. While the socket that last set a shadow is open, that is left to its program.
 * Without one, stale entries are deleted, since they could lead into the wrong VPN.
 *
 * mpls_router has no notifier, so we listen to rtnetlink as a program would. That needs
 * none of its symbols, and it may be loaded at any time.
 */
#include <linux/rtnetlink.h>

#include "entry.h"
#include "netlink.h"
#include "shadow.h"
#include "stack.h"

/* In mpp_net.labels. It survives a store, but not an erase. */
#define STALE XA_MARK_0

/* Above any process ID, which programs expect to be free as their port. */
#define FIRST_PORT BIT(30)

static bool mark_stale(struct mpp_net *mn, u32 label)
{
	const struct mpp_entry *entry;
	bool is_shadow;

	rcu_read_lock();
	entry = xa_load(&mn->labels, label);
	is_shadow = entry && entry->is_shadow;
	rcu_read_unlock();
	if (is_shadow)
		xa_set_mark(&mn->labels, label, STALE);
	return is_shadow;
}

/* Few entries have a witness, so they are not indexed by it. */
static bool note_change(struct mpp_net *mn, u32 changed)
{
	bool is_marked = mark_stale(mn, changed);
	unsigned long label;
	void *witness;

	xa_for_each(&mn->witnesses, label, witness)
		if (xa_to_value(witness) == changed)
			is_marked |= mark_stale(mn, label);
	return is_marked;
}

/* The label that a notification is about, or a negative value. */
static int changed_label(const struct sk_buff *skb)
{
	const struct nlmsghdr *header = nlmsg_hdr(skb);
	const struct nlattr *label;

	/* A program can send to the group too. */
	if (NETLINK_CB(skb).portid || !nlmsg_ok(header, skb->len) ||
	    (header->nlmsg_type != RTM_NEWROUTE &&
	     header->nlmsg_type != RTM_DELROUTE))
		return -1;
	label = nlmsg_find_attr(header, sizeof(struct rtmsg), RTA_DST);
	if (!label || nla_len(label) < MPLS_HLEN)
		return -1;
	return mpp_lse_label(ntohl(nla_get_be32(label)));
}

/* Also for the error of a lost notification, which comes with interrupts off. */
static void settle_soon(struct sock *sk)
{
	queue_work(system_highpri_wq, &mpp_net(sock_net(sk))->shadow_work);
}

/*
 * This runs in the process that changes the route. So no burst can fill the queue, and
 * the mark is there before any request that answers it. It cannot take mpp_net.lock,
 * whose holder may be waiting in bind() for this broadcast to end.
 */
static void route_changed(struct sock *sk)
{
	struct mpp_net *mn = mpp_net(sock_net(sk));
	struct sk_buff *skb;
	int label;

	while ((skb = skb_dequeue(&sk->sk_receive_queue))) {
		label = changed_label(skb);
		consume_skb(skb);
		if (label >= 0 && note_change(mn, label))
			settle_soon(sk);
	}
}

/* After a loss, netlink delivers nothing more until a read has found the queue empty. */
static bool recover_from_loss(struct socket *listener)
{
	struct msghdr message = {};

	if (!listener || !READ_ONCE(listener->sk->sk_err))
		return false;
	while (kernel_recvmsg(listener, &message, NULL, 0, 0, MSG_DONTWAIT) !=
	       -EAGAIN)
		cond_resched();
	return true;
}

static void delete_stale(struct mpp_net *mn)
{
	u32 count = mn->label_count;
	struct mpp_entry *entry;
	unsigned long label;

	xa_for_each_marked(&mn->labels, label, entry, STALE) {
		/* A mark can land just after a set has made it an ordinary entry. */
		if (entry->is_shadow)
			mpp_entry_delete(mn, NULL, entry);
		else
			xa_clear_mark(&mn->labels, label, STALE);
		cond_resched();
	}
	/* A new agent may have read the entries, and not yet have set one. */
	if (mn->label_count != count)
		mpp_nl_notify_own_removal(mn);
}

static void settle(struct mpp_net *mn)
{
	struct mpp_entry *entry;
	unsigned long label;

	lockdep_assert_held(&mn->lock);
	if (recover_from_loss(mn->route_listener)) {
		xa_for_each(&mn->labels, label, entry) {
			mark_stale(mn, label);
			cond_resched();
		}
	}
	if (!mn->shadow_owner)
		delete_stale(mn);
}

static void settle_work(struct work_struct *work)
{
	struct mpp_net *mn = container_of(work, struct mpp_net, shadow_work);

	mutex_lock(&mn->lock);
	settle(mn);
	mutex_unlock(&mn->lock);
}

/* Left to itself, netlink would give us the port that the calling process wants. */
static int join_group(struct socket *listener)
{
	struct sockaddr_nl address = {
		.nl_family = AF_NETLINK,
		.nl_groups = BIT(RTNLGRP_MPLS_ROUTE - 1),
	};
	int err;

	do {
		address.nl_pid = FIRST_PORT + get_random_u32() % FIRST_PORT;
		err = kernel_bind(listener, (void *)&address, sizeof(address));
	} while (err == -EADDRINUSE);
	return err;
}

/* A kernel socket holds no reference to its namespace. */
static int open_listener(struct mpp_net *mn)
{
	struct sockaddr_nl kernel = { .nl_family = AF_NETLINK };
	struct socket *listener;
	int err;

	err = sock_create_kern(mn->net, AF_NETLINK, SOCK_RAW, NETLINK_ROUTE,
			       &listener);
	if (err)
		return err;
	listener->sk->sk_data_ready = route_changed;
	listener->sk->sk_error_report = settle_soon;
	err = join_group(listener);
	if (err) {
		/* It is not bound, so this calls no notifier. */
		sock_release(listener);
		return err;
	}
	mn->route_listener = listener;
	/* Keeps unicast out, for which sock_release() would not wait. */
	return kernel_connect(listener, (void *)&kernel, sizeof(kernel), 0);
}

int mpp_shadow_prepare(struct mpp_net *mn, struct netlink_ext_ack *extack)
{
	int err = mn->route_listener ? 0 : open_listener(mn);

	if (err)
		return mpp_refuse(extack, NULL, err,
				  "Cannot listen to the kernel's MPLS routes");
	/* A new owner must not save what went stale while there was none. */
	settle(mn);
	return 0;
}

void mpp_shadow_answer(struct mpp_net *mn, u32 label)
{
	xa_clear_mark(&mn->labels, label, STALE);
}

int mpp_shadow_set_witness(struct mpp_net *mn, u32 label, u32 witness)
{
	return xa_err(xa_store(&mn->witnesses, label,
			       witness ? xa_mk_value(witness) : NULL,
			       GFP_KERNEL_ACCOUNT));
}

void mpp_shadow_claim(struct mpp_net *mn, u32 portid)
{
	WRITE_ONCE(mn->shadow_owner, portid);
}

static int socket_closed(struct notifier_block *block, unsigned long event,
			 void *info)
{
	const struct netlink_notify *closed = info;
	struct mpp_net *mn;

	if (event != NETLINK_URELEASE || closed->protocol != NETLINK_GENERIC ||
	    !check_net(closed->net))
		return NOTIFY_DONE;

	/* Other programs need not wait for the lock. The owner's last request has ended. */
	mn = mpp_net(closed->net);
	if (READ_ONCE(mn->shadow_owner) != closed->portid)
		return NOTIFY_DONE;

	mutex_lock(&mn->lock);
	if (mn->shadow_owner == closed->portid) {
		WRITE_ONCE(mn->shadow_owner, 0);
		settle(mn);
	}
	mutex_unlock(&mn->lock);
	return NOTIFY_OK;
}

static struct notifier_block socket_notifier = {
	.notifier_call = socket_closed,
};

void mpp_shadow_net_init(struct mpp_net *mn)
{
	xa_init(&mn->witnesses);
	INIT_WORK(&mn->shadow_work, settle_work);
}

void mpp_shadow_net_exit(struct mpp_net *mn)
{
	struct socket *listener;

	mutex_lock(&mn->lock);
	listener = mn->route_listener;
	mn->route_listener = NULL;
	mutex_unlock(&mn->lock);

	/* It waits for broadcasts, and enters the notifier chain, which is above our lock. */
	if (listener)
		sock_release(listener);
	cancel_work_sync(&mn->shadow_work);
	xa_destroy(&mn->witnesses);
}

int __init mpp_shadow_register(void)
{
	return netlink_register_notifier(&socket_notifier);
}

void mpp_shadow_unregister(void)
{
	netlink_unregister_notifier(&socket_notifier);
}
