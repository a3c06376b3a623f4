// SPDX-License-Identifier: GPL-2.0-only
/*
 * Channels: an lsp device chooses the label by the packet's multicast group. With a
 * device for each tree, MAXVIFS would limit a multicast routing table to 31 trees.
 */
#include <linux/rhashtable.h>
#include <net/ipv6.h>

#include "channel.h"
#include "netlink.h"
#include "stack.h"

#define MAPPED_LEN 96

/* IPv4 groups are IPv4-mapped, which no IPv6 group is. It has no padding. */
struct channel_key {
	struct in6_addr prefix;
	u32 len;
	u32 ifindex;
};

struct mpp_channel {
	struct rhash_head node;
	struct channel_key key;
	atomic64_t binding;
	struct mpp_head *head;
	u32 id;
	struct rcu_head rcu;
};

static const struct rhashtable_params by_key = {
	.head_offset = offsetof(struct mpp_channel, node),
	.key_offset = offsetof(struct mpp_channel, key),
	.key_len = sizeof(struct channel_key),
	.automatic_shrinking = true,
};

/* One probe for each prefix length in use, which is usually one for a family. */
const atomic64_t *mpp_channel_binding(const struct mpp_head *head,
				      const void *header, __be16 protocol)
{
	struct channel_key key = { .len = MPP_PREFIX_LENS,
				   .ifindex = head->dev->ifindex };
	struct mpp_net *mn = mpp_net(dev_net(head->dev));
	const struct mpp_channel *channel;
	struct in6_addr group;
	u32 len;

	if (!mpp_ip_is_multicast(header, protocol))
		return NULL;
	if (protocol == htons(ETH_P_IP))
		ipv6_addr_set_v4mapped(((const struct iphdr *)header)->daddr,
				       &group);
	else
		group = ((const struct ipv6hdr *)header)->daddr;

	while ((len = find_last_bit(head->prefix_lens, key.len)) < key.len) {
		key.len = len;
		ipv6_addr_prefix(&key.prefix, &group, len);
		channel = rhashtable_lookup(&mn->channels_by_key, &key, by_key);
		if (channel)
			return &channel->binding;
	}
	return NULL;
}

static int channel_fill(struct sk_buff *skb, void *object)
{
	const struct mpp_channel *channel = object;
	struct mpp_binding binding = mpp_binding_read(&channel->binding);
	const struct channel_key *key = &channel->key;
	u32 skipped = ipv6_addr_v4mapped(&key->prefix) ? MAPPED_LEN : 0;

	return nla_put_u32(skb, MPLS_PROTECT_A_CHANNEL_IFINDEX, key->ifindex) ||
	       nla_put(skb, MPLS_PROTECT_A_CHANNEL_PREFIX,
		       sizeof(key->prefix) - skipped / 8,
		       key->prefix.s6_addr + skipped / 8) ||
	       nla_put_u32(skb, MPLS_PROTECT_A_CHANNEL_PREFIX_LEN,
			   key->len - skipped) ||
	       nla_put_u32(skb, MPLS_PROTECT_A_CHANNEL_LABEL, binding.label) ||
	       (binding.inner &&
		nla_put_u32(skb, MPLS_PROTECT_A_CHANNEL_INNER_LABEL,
			    binding.inner));
}

static int parse_prefix(struct genl_info *info, struct channel_key *key)
{
	const struct nlattr *prefix = info->attrs[MPLS_PROTECT_A_CHANNEL_PREFIX];
	const struct nlattr *len =
		info->attrs[MPLS_PROTECT_A_CHANNEL_PREFIX_LEN];
	int size = prefix ? nla_len(prefix) : 0;
	struct in6_addr given;
	bool is_multicast;

	key->len = mpp_nl_u32(len);
	if (size != sizeof(struct in_addr) && size != sizeof(given))
		return mpp_refuse(info->extack, prefix, -EINVAL,
				  "A prefix of 4 or 16 bytes is required");
	if (!len || key->len > size * 8)
		return mpp_refuse(info->extack, len, -EINVAL,
				  "A length that fits the prefix is required");

	if (size == sizeof(given)) {
		given = nla_get_in6_addr(prefix);
		is_multicast = ipv6_addr_is_multicast(&given) && key->len >= 8;
	} else {
		ipv6_addr_set_v4mapped(nla_get_in_addr(prefix), &given);
		is_multicast = ipv4_is_multicast(given.s6_addr32[3]) &&
			       key->len >= 4;
		key->len += MAPPED_LEN;
	}
	if (!is_multicast)
		return mpp_refuse(info->extack, prefix, -EINVAL,
				  "The prefix is not multicast");
	ipv6_addr_prefix(&key->prefix, &given, key->len);
	if (!ipv6_addr_equal(&key->prefix, &given))
		return mpp_refuse(info->extack, prefix, -EINVAL,
				  "The prefix has host bits set");
	return 0;
}

/* Fills @key, and returns the device. */
static struct mpp_head *parse_key(struct genl_info *info,
				  struct channel_key *key)
{
	struct mpp_head *head;
	int err;

	head = mpp_nl_head(mpp_info_net(info),
			   info->attrs[MPLS_PROTECT_A_CHANNEL_IFINDEX],
			   info->extack);
	if (IS_ERR(head))
		return head;
	key->ifindex = head->dev->ifindex;
	err = parse_prefix(info, key);
	return err ? ERR_PTR(err) : head;
}

static struct mpp_channel *requested_channel(struct genl_info *info)
{
	struct mpp_net *mn = mpp_info_net(info);
	struct channel_key key;
	struct mpp_head *head;

	head = parse_key(info, &key);
	if (IS_ERR(head))
		return ERR_CAST(head);
	return rhashtable_lookup_fast(&mn->channels_by_key, &key, by_key) ?:
		       mpp_refuse_ptr(info->extack, NULL, -ENOENT,
				      "No such object");
}

static int channel_create(struct mpp_net *mn, struct mpp_head *head,
			  const struct channel_key *key,
			  struct mpp_binding binding,
			  struct netlink_ext_ack *extack)
{
	struct mpp_channel *channel;
	int err;

	channel = kzalloc(sizeof(*channel), GFP_KERNEL_ACCOUNT);
	if (!channel)
		return mpp_nl_no_memory(extack);
	channel->key = *key;
	channel->head = head;
	mpp_binding_write(&channel->binding, binding);
	do
		channel->id = ++mn->last_channel;
	while (mpp_registry_find(&mn->channels, channel->id));

	err = mpp_registry_add(&mn->channels, channel->id, channel, extack);
	if (err)
		goto err_free;
	if (rhashtable_insert_fast(&mn->channels_by_key, &channel->node,
				   by_key)) {
		err = mpp_nl_no_memory(extack);
		goto err_remove;
	}
	head->channels++;
	set_bit(key->len, head->prefix_lens);
	return 0;

err_remove:
	mpp_registry_remove(&mn->channels, channel->id);
err_free:
	kfree(channel);
	return err;
}

static void channel_delete(struct mpp_net *mn, struct mpp_channel *channel)
{
	if (!--channel->head->channels)
		bitmap_zero(channel->head->prefix_lens, MPP_PREFIX_LENS);
	rhashtable_remove_fast(&mn->channels_by_key, &channel->node, by_key);
	mpp_registry_remove(&mn->channels, channel->id);
	kfree_rcu(channel, rcu);
}

int mpp_channel_set_doit(struct sk_buff *skb, struct genl_info *info)
{
	struct mpp_net *mn = mpp_info_net(info);
	struct mpp_channel *channel;
	struct mpp_binding binding;
	struct channel_key key;
	struct mpp_head *head;
	int err;

	head = parse_key(info, &key);
	if (IS_ERR(head))
		return PTR_ERR(head);
	err = mpp_nl_binding(info->attrs[MPLS_PROTECT_A_CHANNEL_LABEL],
			     info->attrs[MPLS_PROTECT_A_CHANNEL_INNER_LABEL],
			     &binding, info->extack);
	if (err)
		return err;

	channel = rhashtable_lookup_fast(&mn->channels_by_key, &key, by_key);
	if (!channel)
		return channel_create(mn, head, &key, binding, info->extack);
	mpp_binding_write(&channel->binding, binding);
	return 0;
}

int mpp_channel_del_doit(struct sk_buff *skb, struct genl_info *info)
{
	struct mpp_channel *channel = requested_channel(info);

	if (IS_ERR(channel))
		return PTR_ERR(channel);
	channel_delete(mpp_info_net(info), channel);
	return 0;
}

int mpp_channel_get_doit(struct sk_buff *skb, struct genl_info *info)
{
	struct mpp_channel *channel = requested_channel(info);

	return IS_ERR(channel) ? PTR_ERR(channel) :
				 mpp_nl_reply(info, channel_fill, channel);
}

int mpp_channel_get_dumpit(struct sk_buff *skb, struct netlink_callback *cb)
{
	return mpp_nl_dump(skb, cb, &mpp_dump_net(cb)->channels, channel_fill);
}

void mpp_channel_dev_gone(struct mpp_net *mn, struct net_device *dev)
{
	struct mpp_head *head = netdev_priv(dev);
	struct mpp_channel *channel;
	unsigned long id;

	if (!mpp_is_head(dev) || !head->channels)
		return;
	mpp_registry_for_each(&mn->channels, id, channel)
		if (channel->head == head)
			channel_delete(mn, channel);
}

void mpp_channel_flush(struct mpp_net *mn)
{
	struct mpp_channel *channel;
	unsigned long id;

	mpp_registry_for_each(&mn->channels, id, channel)
		channel_delete(mn, channel);
	mpp_registry_emptied(&mn->channels);
}

int mpp_channel_net_init(struct mpp_net *mn)
{
	return rhashtable_init(&mn->channels_by_key, &by_key);
}

void mpp_channel_net_exit(struct mpp_net *mn)
{
	rhashtable_destroy(&mn->channels_by_key);
}
