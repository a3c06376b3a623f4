/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * Helpers for the netlink handlers, which live with their objects. spec.h
 * declares the handlers. A doit handler runs with mpp_net.lock held.
 */
#ifndef MPP_NETLINK_H
#define MPP_NETLINK_H

#include <net/sock.h>

#include "main.h"
#include "spec.h"

/* Puts the attributes of @object. Returns 0, or nonzero if @skb is full. */
typedef int mpp_fill_t(struct sk_buff *skb, void *object);

/* Gives the extended ack a message and an attribute (or NULL); evaluates to @err. */
#define mpp_refuse(extack, attr, err, msg)              \
	({                                              \
		NL_SET_ERR_MSG_ATTR(extack, attr, msg); \
		(err);                                  \
	})

#define mpp_refuse_ptr(extack, attr, err, msg) \
	ERR_PTR(mpp_refuse(extack, attr, err, msg))

static inline struct mpp_net *mpp_info_net(const struct genl_info *info)
{
	return mpp_net(genl_info_net(info));
}

/* The value of an optional attribute, 0 if it is absent. */
static inline u32 mpp_nl_u32(const struct nlattr *attr)
{
	return attr ? nla_get_u32(attr) : 0;
}

static inline u64 mpp_nl_u64(const struct nlattr *attr)
{
	return attr ? nla_get_u64(attr) : 0;
}

/* These return 0, or an error with a message. Only a stack may be absent. */
int mpp_nl_id(const struct nlattr *attr, u32 *id,
	      struct netlink_ext_ack *extack);
int mpp_nl_addr(const struct nlattr *attr, struct mpp_addr *addr,
		struct netlink_ext_ack *extack);
int mpp_nl_stack(const struct nlattr *attr, struct mpp_stack *stack,
		 struct netlink_ext_ack *extack);

/*
 * These return what @attr names, or an ERR_PTR with a message, as when it is
 * absent. The result is valid while mpp_net.lock is held.
 */
void *mpp_nl_object(struct mpp_registry *reg, const struct nlattr *attr,
		    struct netlink_ext_ack *extack);
struct net_device *mpp_nl_dev(struct mpp_net *mn, const struct nlattr *attr,
			      struct netlink_ext_ack *extack);

int mpp_nl_no_memory(struct netlink_ext_ack *extack);

/* Puts MPLS_PROTECT_A_@set_@name, with that set's padding. */
#define mpp_nl_put_u64(skb, set, name, value)                        \
	nla_put_u64_64bit(skb, MPLS_PROTECT_A_##set##_##name, value, \
			  MPLS_PROTECT_A_##set##_PAD)

int mpp_nl_put_addr(struct sk_buff *skb, int type, const struct mpp_addr *addr);
/* Puts nothing for an empty stack. */
int mpp_nl_put_stack(struct sk_buff *skb, int type,
		     const struct mpp_stack *stack);

/* Answers a get with @object. */
int mpp_nl_reply(struct genl_info *info, mpp_fill_t *fill, void *object);
/* Answers a get with the object of @reg that attribute @id_type names. */
int mpp_nl_get(struct genl_info *info, struct mpp_registry *reg, int id_type,
	       mpp_fill_t *fill);

static inline struct mpp_net *mpp_dump_net(const struct netlink_callback *cb)
{
	return mpp_net(sock_net(cb->skb->sk));
}

int mpp_nl_dump_start(struct netlink_callback *cb);
/* Adds one message to a dump. */
int mpp_nl_dump_one(struct sk_buff *skb, struct netlink_callback *cb,
		    mpp_fill_t *fill, void *object);
/* A whole dumpit handler. Takes mpp_net.lock. */
int mpp_nl_dump(struct sk_buff *skb, struct netlink_callback *cb,
		struct mpp_registry *reg, mpp_fill_t *fill);

/*
 * Sends an event; listeners get ENOBUFS if it is lost. Does not sleep, and may
 * be called from a softirq or under a spinlock.
 */
void mpp_nl_notify(struct mpp_net *mn, u8 cmd, mpp_fill_t *fill, void *object);
void mpp_nl_notify_echo(struct mpp_net *mn, size_t size, mpp_fill_t *fill,
			void *object);
/* The module has deleted something unasked. Needs mpp_net.lock. */
void mpp_nl_notify_own_removal(struct mpp_net *mn);

int mpp_nl_register(void);
void mpp_nl_unregister(void);

#endif
