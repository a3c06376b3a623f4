// SPDX-License-Identifier: GPL-2.0-only
#include <linux/mpls.h>
#include <net/ipv6.h>

#include "netlink.h"

/* The largest message is an entry with MPLS_PROTECT_MAX_LEGS legs. */
#define MPP_REPLY_SIZE 14336
/* The largest event is a group with every monitor and a full history. */
#define MPP_EVENT_SIZE 1600

/* Apart, so that a flood of echo requests cannot cost a listener a switch. */
enum {
	GROUP_EVENTS,
	GROUP_ECHO,
};

static struct genl_family mpp_family;

/* Once the family is gone, its multicast group may belong to another. */
static bool mpp_events_on;

int mpp_nl_no_memory(struct netlink_ext_ack *extack)
{
	return mpp_refuse(extack, NULL, -ENOMEM, "Out of memory");
}

int mpp_nl_id(const struct nlattr *attr, u32 *id, struct netlink_ext_ack *extack)
{
	*id = mpp_nl_u32(attr);
	if (!*id)
		return mpp_refuse(extack, attr, -EINVAL,
				  "A nonzero id is required");
	return 0;
}

static bool addr_is_unicast(const struct mpp_addr *addr)
{
	if (addr->family == AF_INET6)
		return !ipv6_addr_any(&addr->v6) &&
		       !ipv6_addr_is_multicast(&addr->v6);
	return addr->v4 && !ipv4_is_multicast(addr->v4) &&
	       !ipv4_is_lbcast(addr->v4);
}

int mpp_nl_addr(const struct nlattr *attr, struct mpp_addr *addr,
		struct netlink_ext_ack *extack)
{
	memset(addr, 0, sizeof(*addr));
	if (!attr)
		return mpp_refuse(extack, NULL, -EINVAL,
				  "A required address is missing");

	if (nla_len(attr) == sizeof(addr->v4)) {
		addr->family = AF_INET;
		addr->v4 = nla_get_in_addr(attr);
	} else if (nla_len(attr) == sizeof(addr->v6)) {
		if (!ipv6_mod_enabled())
			return mpp_refuse(extack, attr, -EAFNOSUPPORT,
					  "IPv6 is disabled");
		addr->family = AF_INET6;
		addr->v6 = nla_get_in6_addr(attr);
	} else {
		return mpp_refuse(extack, attr, -EINVAL,
				  "An address has 4 or 16 bytes");
	}

	if (!addr_is_unicast(addr))
		return mpp_refuse(extack, attr, -EINVAL,
				  "The address is not unicast");
	return 0;
}

int mpp_nl_stack(const struct nlattr *attr, struct mpp_stack *stack,
		 struct netlink_ext_ack *extack)
{
	u32 i;

	stack->count = 0;
	if (!attr)
		return 0;
	if (nla_len(attr) % sizeof(u32))
		return mpp_refuse(extack, attr, -EINVAL,
				  "A label stack is an array of u32");
	if (nla_len(attr) > sizeof(stack->label))
		return mpp_refuse(extack, attr, -E2BIG,
				  "Too many labels to push");

	stack->count = nla_memcpy(stack->label, attr, sizeof(stack->label)) /
		       sizeof(u32);
	for (i = 0; i < stack->count; i++) {
		if (stack->label[i] > MPLS_PROTECT_MAX_LABEL)
			return mpp_refuse(extack, attr, -ERANGE,
					  "A label has 20 bits");
		if (stack->label[i] == MPLS_LABEL_IMPLNULL)
			return mpp_refuse(extack, attr, -EINVAL,
					  "Implicit null cannot be pushed");
	}
	return 0;
}

void *mpp_nl_object(struct mpp_registry *reg, const struct nlattr *attr,
		    struct netlink_ext_ack *extack)
{
	void *object;
	int err;
	u32 id;

	err = mpp_nl_id(attr, &id, extack);
	if (err)
		return ERR_PTR(err);
	object = mpp_registry_find(reg, id);
	return object ?: mpp_refuse_ptr(extack, attr, -ENOENT, "No such object");
}

struct net_device *mpp_nl_dev(struct mpp_net *mn, const struct nlattr *attr,
			      struct netlink_ext_ack *extack)
{
	struct net_device *dev;

	lockdep_assert_held(&mn->lock);
	if (!attr)
		return mpp_refuse_ptr(extack, NULL, -EINVAL,
				      "An ifindex is required");

	/* A device leaves this list before its notifier asks for our lock. */
	rcu_read_lock();
	dev = dev_get_by_index_rcu(mn->net, nla_get_u32(attr));
	rcu_read_unlock();
	return dev ?: mpp_refuse_ptr(extack, attr, -ENODEV, "No such device");
}

int mpp_nl_put_addr(struct sk_buff *skb, int type, const struct mpp_addr *addr)
{
	if (addr->family == AF_INET)
		return nla_put_in_addr(skb, type, addr->v4);
	return nla_put_in6_addr(skb, type, &addr->v6);
}

int mpp_nl_put_stack(struct sk_buff *skb, int type,
		     const struct mpp_stack *stack)
{
	if (!stack->count)
		return 0;
	return nla_put(skb, type, stack->count * sizeof(u32), stack->label);
}

static int fill_message(struct sk_buff *skb, void *header, mpp_fill_t *fill,
			void *object)
{
	if (!header || fill(skb, object)) {
		genlmsg_cancel(skb, header);
		return -EMSGSIZE;
	}
	genlmsg_end(skb, header);
	return 0;
}

int mpp_nl_reply(struct genl_info *info, mpp_fill_t *fill, void *object)
{
	struct sk_buff *skb = genlmsg_new(MPP_REPLY_SIZE, GFP_KERNEL);
	void *header;

	if (!skb)
		return mpp_nl_no_memory(info->extack);
	header = genlmsg_put_reply(skb, info, &mpp_family, 0,
				   info->genlhdr->cmd);
	if (WARN_ON_ONCE(fill_message(skb, header, fill, object))) {
		nlmsg_free(skb);
		return -EMSGSIZE;
	}
	return genlmsg_reply(skb, info);
}

int mpp_nl_get(struct genl_info *info, struct mpp_registry *reg, int id_type,
	       mpp_fill_t *fill)
{
	void *object = mpp_nl_object(reg, info->attrs[id_type], info->extack);

	return IS_ERR(object) ? PTR_ERR(object) :
				mpp_nl_reply(info, fill, object);
}

int mpp_nl_dump_start(struct netlink_callback *cb)
{
	cb->min_dump_alloc = MPP_REPLY_SIZE;
	return 0;
}

int mpp_nl_dump_one(struct sk_buff *skb, struct netlink_callback *cb,
		    mpp_fill_t *fill, void *object)
{
	const struct genlmsghdr *request = nlmsg_data(cb->nlh);
	void *header;
	int err;

	header = genlmsg_put(skb, NETLINK_CB(cb->skb).portid, cb->nlh->nlmsg_seq,
			     &mpp_family, NLM_F_MULTI, request->cmd);
	err = fill_message(skb, header, fill, object);
	if (!err)
		genl_dump_check_consistent(cb, header);
	return err;
}

int mpp_nl_dump(struct sk_buff *skb, struct netlink_callback *cb,
		struct mpp_registry *reg, mpp_fill_t *fill)
{
	struct mpp_net *mn = mpp_dump_net(cb);
	unsigned long id;
	void *object;
	int err = 0;

	mutex_lock(&mn->lock);
	cb->seq = reg->generation;
	xa_for_each_start(&reg->objects, id, object, cb->args[0]) {
		cb->args[0] = id;
		err = mpp_nl_dump_one(skb, cb, fill, object);
		if (err)
			break;
	}
	mutex_unlock(&mn->lock);
	return err ? skb->len ?: err : 0;
}

static void notify(struct mpp_net *mn, unsigned int group, size_t size, u8 cmd,
		   mpp_fill_t *fill, void *object)
{
	struct sk_buff *skb;

	rcu_read_lock();
	if (!READ_ONCE(mpp_events_on) ||
	    !genl_has_listeners(&mpp_family, mn->net, group))
		goto out;

	skb = genlmsg_new(size, GFP_ATOMIC | __GFP_NOWARN);
	if (skb &&
	    !fill_message(skb, genlmsg_put(skb, 0, 0, &mpp_family, 0, cmd),
			  fill, object)) {
		genlmsg_multicast_netns(&mpp_family, mn->net, skb, 0, group,
					GFP_ATOMIC);
	} else {
		nlmsg_free(skb);
		genl_set_err(&mpp_family, mn->net, 0, group, -ENOBUFS);
	}
out:
	rcu_read_unlock();
}

void mpp_nl_notify(struct mpp_net *mn, u8 cmd, mpp_fill_t *fill, void *object)
{
	notify(mn, GROUP_EVENTS, MPP_EVENT_SIZE, cmd, fill, object);
}

void mpp_nl_notify_echo(struct mpp_net *mn, size_t size, mpp_fill_t *fill,
			void *object)
{
	notify(mn, GROUP_ECHO, size, MPLS_PROTECT_CMD_ECHO_NTF, fill, object);
}

static int mpp_pre_doit(const struct genl_split_ops *ops, struct sk_buff *skb,
			struct genl_info *info)
{
	mutex_lock(&mpp_info_net(info)->lock);
	return 0;
}

static int removal_fill(struct sk_buff *skb, void *object)
{
	const struct mpp_net *mn = object;

	return nla_put_u32(skb, MPLS_PROTECT_A_REMOVAL_PORTID, mn->writer);
}

static bool is_removal(u8 cmd)
{
	switch (cmd) {
	case MPLS_PROTECT_CMD_IFACE_DEL:
	case MPLS_PROTECT_CMD_PATH_DEL:
	case MPLS_PROTECT_CMD_BFD_DEL:
	case MPLS_PROTECT_CMD_GROUP_DEL:
	case MPLS_PROTECT_CMD_TABLE_DEL:
	case MPLS_PROTECT_CMD_LABEL_DEL:
	case MPLS_PROTECT_CMD_HEAD_DEL:
	case MPLS_PROTECT_CMD_CHANNEL_DEL:
	case MPLS_PROTECT_CMD_FLUSH:
		return true;
	default:
		return false;
	}
}

/* Lets an agent notice another's deletions, without an event for each of its own. */
static void note_writer(struct mpp_net *mn, const struct genl_info *info)
{
	if (mn->writer != info->snd_portid)
		mn->removal_is_announced = false;
	mn->writer = info->snd_portid;
	if (mn->removal_is_announced || !is_removal(info->genlhdr->cmd))
		return;
	mn->removal_is_announced = true;
	mpp_nl_notify(mn, MPLS_PROTECT_CMD_REMOVAL_NTF, removal_fill, mn);
}

void mpp_nl_notify_own_removal(struct mpp_net *mn)
{
	mn->writer = 0;
	mpp_nl_notify(mn, MPLS_PROTECT_CMD_REMOVAL_NTF, removal_fill, mn);
}

static void mpp_post_doit(const struct genl_split_ops *ops, struct sk_buff *skb,
			  struct genl_info *info)
{
	if (ops->flags & GENL_UNS_ADMIN_PERM)
		note_writer(mpp_info_net(info), info);
	mutex_unlock(&mpp_info_net(info)->lock);
}

static const struct genl_multicast_group mpp_mcgrps[] = {
	[GROUP_EVENTS] = { .name = MPLS_PROTECT_MCGRP_EVENTS },
	/* It has whole packets, whose handles would let a listener forge replies. */
	[GROUP_ECHO] = { .name = MPLS_PROTECT_MCGRP_ECHO,
			 .flags = GENL_MCAST_CAP_NET_ADMIN },
};

static struct genl_family mpp_family __ro_after_init = {
	.name = MPLS_PROTECT_FAMILY_NAME,
	.version = MPLS_PROTECT_FAMILY_VERSION,
	.module = THIS_MODULE,
	.netnsok = true,
	.parallel_ops = true,
	.pre_doit = mpp_pre_doit,
	.post_doit = mpp_post_doit,
	.ops = mpp_ops,
	.n_ops = ARRAY_SIZE(mpp_ops),
	.mcgrps = mpp_mcgrps,
	.n_mcgrps = ARRAY_SIZE(mpp_mcgrps),
};

int __init mpp_nl_register(void)
{
	int err = genl_register_family(&mpp_family);

	WRITE_ONCE(mpp_events_on, !err);
	return err;
}

void mpp_nl_unregister(void)
{
	WRITE_ONCE(mpp_events_on, false);
	synchronize_net();
	genl_unregister_family(&mpp_family);
}
