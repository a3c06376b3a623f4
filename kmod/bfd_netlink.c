// SPDX-License-Identifier: GPL-2.0-only
/* Creating, changing, reporting and deleting BFD sessions. */
#include <net/ipv6.h>

#include "bfd_session.h"
#include "netlink.h"
#include "stack.h"

#define MIN_INTERVAL_US USEC_PER_MSEC

#define bfd_attr(info, name) ((info)->attrs[MPLS_PROTECT_A_BFD_##name])
#define put_u32(skb, name, value) \
	nla_put_u32(skb, MPLS_PROTECT_A_BFD_##name, value)

static int put_settings(struct sk_buff *skb, const struct mpp_bfd *bfd)
{
	const struct mpp_bfd_settings *settings = &bfd->settings;
	const struct mpp_bfd_ends *ends = &bfd->ends;

	if (ends->multihop ?
		    nla_put_flag(skb, MPLS_PROTECT_A_BFD_MULTIHOP) ||
			    put_u32(skb, MIN_TTL, settings->min_ttl) ||
			    (ends->ifindex && put_u32(skb, VRF, ends->ifindex)) :
		    put_u32(skb, IFINDEX, ends->ifindex))
		return -EMSGSIZE;
	return put_u32(skb, ID, bfd->source.id) ||
	       (ends->echo && nla_put_flag(skb, MPLS_PROTECT_A_BFD_ECHO)) ||
	       mpp_nl_put_u64(skb, BFD, COOKIE, settings->cookie) ||
	       mpp_nl_put_addr(skb, MPLS_PROTECT_A_BFD_LOCAL, &ends->local) ||
	       mpp_nl_put_addr(skb, MPLS_PROTECT_A_BFD_PEER, &ends->peer) ||
	       (settings->path && put_u32(skb, PATH, settings->path->id)) ||
	       mpp_nl_put_stack(skb, MPLS_PROTECT_A_BFD_LABELS,
				&settings->labels) ||
	       put_u32(skb, MIN_TX_US, settings->min_tx_us) ||
	       put_u32(skb, MIN_RX_US, settings->min_rx_us) ||
	       put_u32(skb, MULTIPLIER, settings->multiplier) ||
	       put_u32(skb, AUTH, settings->auth) ||
	       (settings->auth && put_u32(skb, KEY_ID, settings->key_id)) ||
	       (settings->admin_down &&
		nla_put_flag(skb, MPLS_PROTECT_A_BFD_ADMIN_DOWN));
}

static int put_state(struct sk_buff *skb, const struct mpp_bfd *bfd)
{
	const struct mpp_bfd_remote *remote = &bfd->remote;

	return put_u32(skb, STATE, bfd->state) ||
	       put_u32(skb, DIAG, bfd->diag) ||
	       put_u32(skb, HEALTH, bfd->source.health) ||
	       put_u32(skb, REMOTE_STATE, remote->state) ||
	       put_u32(skb, REMOTE_DIAG, remote->diag) ||
	       put_u32(skb, REMOTE_MIN_TX_US, remote->min.tx_us) ||
	       put_u32(skb, REMOTE_MIN_RX_US, remote->min.rx_us) ||
	       put_u32(skb, REMOTE_MULTIPLIER, remote->multiplier) ||
	       put_u32(skb, TX_INTERVAL_US, mpp_bfd_tx_interval_us(bfd)) ||
	       mpp_nl_put_u64(skb, BFD, DETECT_TIME_US,
			      mpp_bfd_detect_time_us(bfd));
}

static int put_stats(struct sk_buff *skb, const struct mpp_bfd_stats *stats)
{
	return mpp_nl_put_u64(skb, BFD, MAX_RX_GAP_US,
			      div_u64(stats->max_rx_gap_ns, NSEC_PER_USEC)) ||
	       mpp_nl_put_u64(skb, BFD, RX_PACKETS, stats->rx_packets) ||
	       mpp_nl_put_u64(skb, BFD, RX_DROPPED, stats->rx_dropped) ||
	       mpp_nl_put_u64(skb, BFD, TX_PACKETS,
			      atomic64_read(&stats->tx_packets)) ||
	       put_u32(skb, UPS, stats->ups) ||
	       put_u32(skb, DOWNS, stats->downs) ||
	       mpp_nl_put_u64(skb, BFD, CHANGED_NS, stats->changed_ns);
}

static int bfd_fill_locked(struct sk_buff *skb, void *object)
{
	const struct mpp_bfd *bfd = object;

	return put_settings(skb, bfd) || put_state(skb, bfd) ||
	       put_stats(skb, &bfd->stats);
}

static int bfd_fill(struct sk_buff *skb, void *object)
{
	struct mpp_bfd *bfd = object;
	int err;

	spin_lock_bh(&bfd->lock);
	err = bfd_fill_locked(skb, bfd);
	spin_unlock_bh(&bfd->lock);
	return err;
}

/* Without a key, these are all that tells the peer's packets from forged ones. */
static int bfd_fill_with_discriminators(struct sk_buff *skb, void *object)
{
	struct mpp_bfd *bfd = object;
	int err;

	spin_lock_bh(&bfd->lock);
	err = bfd_fill_locked(skb, bfd) || put_u32(skb, DISCR, bfd->discr) ||
	      put_u32(skb, REMOTE_DISCR, bfd->remote.discr);
	spin_unlock_bh(&bfd->lock);
	return err;
}

static mpp_fill_t *fill_for(const struct sk_buff *request)
{
	return netlink_net_capable(request, CAP_NET_ADMIN) ?
		       bfd_fill_with_discriminators :
		       bfd_fill;
}

void mpp_bfd_notify(struct mpp_bfd *bfd)
{
	mpp_nl_notify(bfd->mn, MPLS_PROTECT_CMD_BFD_NTF, bfd_fill_locked, bfd);
}

static bool is_link_local(const struct mpp_addr *addr)
{
	return addr->family == AF_INET6 &&
	       ipv6_addr_type(&addr->v6) & IPV6_ADDR_LINKLOCAL;
}

/* Returns the link or the VRF, NULL for neither, or an ERR_PTR. */
static struct net_device *parse_scope(struct genl_info *info,
				      const struct mpp_bfd_ends *ends)
{
	const struct nlattr *attr = ends->multihop ? bfd_attr(info, VRF) :
						     bfd_attr(info, IFINDEX);
	const struct nlattr *other = ends->multihop ? bfd_attr(info, IFINDEX) :
						      bfd_attr(info, VRF);
	struct net_device *dev;

	if (other)
		return mpp_refuse_ptr(info->extack, other, -EINVAL,
				      "Single-hop takes an ifindex, multihop a VRF");
	if (ends->multihop &&
	    (is_link_local(&ends->local) || is_link_local(&ends->peer)))
		return mpp_refuse_ptr(info->extack, NULL, -EINVAL,
				      "Multihop cannot use a link-local address");
	if (ends->multihop && !attr)
		return NULL;

	dev = mpp_nl_dev(mpp_info_net(info), attr, info->extack);
	if (!IS_ERR(dev) && ends->multihop != netif_is_l3_master(dev))
		return mpp_refuse_ptr(info->extack, attr, -EINVAL,
				      "Single-hop needs a link, multihop a VRF");
	return dev;
}

static struct net_device *parse_ends(struct genl_info *info,
				     struct mpp_bfd_ends *ends)
{
	struct net_device *dev;
	int err;

	err = mpp_nl_addr(bfd_attr(info, LOCAL), &ends->local, info->extack) ?:
		      mpp_nl_addr(bfd_attr(info, PEER), &ends->peer,
				  info->extack);
	if (err)
		return ERR_PTR(err);
	if (ends->local.family != ends->peer.family ||
	    !memcmp(&ends->local, &ends->peer, sizeof(ends->peer)))
		return mpp_refuse_ptr(info->extack, bfd_attr(info, PEER),
				      -EINVAL,
				      "The ends must differ, within one family");

	ends->multihop = nla_get_flag(bfd_attr(info, MULTIHOP));
	ends->echo = nla_get_flag(bfd_attr(info, ECHO));
	if (ends->echo && (ends->multihop || is_link_local(&ends->local)))
		return mpp_refuse_ptr(info->extack, bfd_attr(info, ECHO),
				      -EINVAL,
				      "Echo needs one hop and a routable address");
	dev = parse_scope(info, ends);
	ends->ifindex = IS_ERR_OR_NULL(dev) ? 0 : dev->ifindex;
	return dev;
}

static int parse_timers(struct genl_info *info,
			struct mpp_bfd_settings *settings)
{
	u32 multiplier = mpp_nl_u32(bfd_attr(info, MULTIPLIER));

	settings->min_tx_us = mpp_nl_u32(bfd_attr(info, MIN_TX_US));
	settings->min_rx_us = mpp_nl_u32(bfd_attr(info, MIN_RX_US));
	settings->multiplier = multiplier;
	if (min(settings->min_tx_us, settings->min_rx_us) < MIN_INTERVAL_US)
		return mpp_refuse(info->extack, NULL, -ERANGE,
				  "Both intervals are required, and at least 1000 us");
	if (!multiplier || multiplier > U8_MAX)
		return mpp_refuse(info->extack, bfd_attr(info, MULTIPLIER),
				  -ERANGE,
				  "A multiplier from 1 to 255 is required");
	return 0;
}

static int parse_auth(struct genl_info *info, struct mpp_bfd_settings *settings)
{
	const struct nlattr *key = bfd_attr(info, KEY),
			    *key_id = bfd_attr(info, KEY_ID);

	settings->auth = mpp_nl_u32(bfd_attr(info, AUTH));
	if (!settings->auth) {
		if (key || key_id)
			return mpp_refuse(info->extack, key ?: key_id, -EINVAL,
					  "A key needs a kind of authentication");
		return 0;
	}
	if (!IS_ENABLED(CONFIG_MPLS_PROTECT_BFD_AUTH))
		return mpp_refuse(info->extack, bfd_attr(info, AUTH),
				  -EOPNOTSUPP,
				  "The module was built without BFD authentication");
	if (!key || !nla_len(key) || nla_len(key) > MPLS_PROTECT_MAX_KEY_LEN)
		return mpp_refuse(info->extack, key, -EINVAL,
				  "A key of 1 to 20 bytes is required");
	if (mpp_nl_u32(key_id) > U8_MAX)
		return mpp_refuse(info->extack, key_id, -ERANGE,
				  "A key id has 8 bits");
	settings->key_id = mpp_nl_u32(key_id);
	nla_memcpy(settings->key, key, sizeof(settings->key));
	return 0;
}

/* On success the settings hold a reference to their path. */
static int parse_settings(struct genl_info *info,
			  struct mpp_bfd_settings *settings)
{
	const struct nlattr *min_ttl = bfd_attr(info, MIN_TTL);
	bool multihop = nla_get_flag(bfd_attr(info, MULTIHOP));
	int err;

	settings->cookie = mpp_nl_u64(bfd_attr(info, COOKIE));
	settings->admin_down = nla_get_flag(bfd_attr(info, ADMIN_DOWN));
	if (min_ttl && (!multihop || nla_get_u32(min_ttl) > MPP_MAX_TTL))
		return mpp_refuse(info->extack, min_ttl, -EINVAL,
				  "Only a multihop session has a lowest TTL, up to 255");
	/* RFC 5881 section 5. */
	settings->min_ttl = multihop ? mpp_nl_u32(min_ttl) : MPP_MAX_TTL;

	err = parse_timers(info, settings)	 ?:
		      parse_auth(info, settings) ?:
		      mpp_nl_stack(bfd_attr(info, LABELS), &settings->labels,
				   info->extack);
	if (err)
		return err;
	if (!bfd_attr(info, PATH)) {
		if (settings->labels.count)
			return mpp_refuse(info->extack, bfd_attr(info, LABELS),
					  -EINVAL, "Labels need a path");
		return 0;
	}
	settings->path = mpp_path_get(mpp_info_net(info), bfd_attr(info, PATH),
				      info->extack);
	return PTR_ERR_OR_ZERO(settings->path);
}

static struct mpp_bfd *bfd_create(struct mpp_net *mn, u32 id,
				  const struct mpp_bfd_ends *ends,
				  struct netlink_ext_ack *extack)
{
	struct mpp_bfd *bfd = kzalloc(sizeof(*bfd), GFP_KERNEL_ACCOUNT);
	int err;

	if (!bfd)
		return ERR_PTR(mpp_nl_no_memory(extack));
	mpp_source_init(&bfd->source, MPP_SOURCE_BFD, id);
	bfd->mn = mn;
	bfd->ends = *ends;
	bfd->link.gateway = ends->peer;
	mpp_bfd_init(bfd);

	err = mpp_registry_add(&mn->sessions, id, bfd, extack);
	if (err)
		goto err_free;
	err = mpp_bfd_link(bfd);
	if (!err)
		return bfd;

	if (err == -EEXIST)
		NL_SET_ERR_MSG(extack, "Another session has these ends");
	else
		mpp_nl_no_memory(extack);
	mpp_registry_remove(&mn->sessions, id);
err_free:
	kfree_rcu(bfd, rcu);
	return ERR_PTR(err);
}

static int bfd_set(struct genl_info *info, struct mpp_bfd_settings *settings)
{
	struct mpp_net *mn = mpp_info_net(info);
	struct mpp_bfd_ends ends;
	struct net_device *dev;
	struct mpp_bfd *bfd;
	int err;
	u32 id;

	err = mpp_nl_id(bfd_attr(info, ID), &id, info->extack);
	if (err)
		return err;
	dev = parse_ends(info, &ends);
	if (IS_ERR(dev))
		return PTR_ERR(dev);
	bfd = mpp_registry_find(&mn->sessions, id);
	if (bfd && memcmp(&bfd->ends, &ends, sizeof(ends)))
		return mpp_refuse(info->extack, NULL, -EINVAL,
				  "A session keeps its addresses, interface, VRF and kind");
	err = parse_settings(info, settings);
	if (err)
		return err;

	err = mpp_bfd_claim(mn, bfd ? bfd->settings.ration_us : 0, settings,
			    info->extack);
	if (err)
		goto err_path;
	bfd = bfd ?: bfd_create(mn, id, &ends, info->extack);
	if (IS_ERR(bfd)) {
		err = PTR_ERR(bfd);
		goto err_claim;
	}
	WRITE_ONCE(bfd->link.dev, dev);
	mpp_path_put(bfd->settings.path);
	mpp_bfd_configure(bfd, settings);
	return 0;

err_claim:
	mpp_bfd_release(settings->ration_us);
err_path:
	mpp_path_put(settings->path);
	return err;
}

int mpp_bfd_set_doit(struct sk_buff *skb, struct genl_info *info)
{
	struct mpp_bfd_settings settings = {};
	int err = bfd_set(info, &settings);

	memzero_explicit(settings.key, sizeof(settings.key));
	return err;
}

static void bfd_delete(struct mpp_net *mn, struct mpp_bfd *bfd)
{
	mpp_bfd_stop(bfd);
	mpp_bfd_unlink(bfd);
	mpp_bfd_release(bfd->settings.ration_us);
	mpp_registry_remove(&mn->sessions, bfd->source.id);
	mpp_path_put(bfd->settings.path);
	memzero_explicit(bfd->settings.key, sizeof(bfd->settings.key));
	kfree_rcu(bfd, rcu);
}

int mpp_bfd_del_doit(struct sk_buff *skb, struct genl_info *info)
{
	struct mpp_net *mn = mpp_info_net(info);
	struct mpp_bfd *bfd;

	bfd = mpp_nl_object(&mn->sessions, bfd_attr(info, ID), info->extack);
	if (IS_ERR(bfd))
		return PTR_ERR(bfd);
	if (mpp_source_in_use(&bfd->source))
		return mpp_refuse(info->extack, bfd_attr(info, ID), -EBUSY,
				  "A group monitors the session");
	bfd_delete(mn, bfd);
	return 0;
}

int mpp_bfd_get_doit(struct sk_buff *skb, struct genl_info *info)
{
	return mpp_nl_get(info, &mpp_info_net(info)->sessions,
			  MPLS_PROTECT_A_BFD_ID, fill_for(skb));
}

int mpp_bfd_get_dumpit(struct sk_buff *skb, struct netlink_callback *cb)
{
	return mpp_nl_dump(skb, cb, &mpp_dump_net(cb)->sessions,
			   fill_for(cb->skb));
}

struct mpp_source *mpp_bfd_source(struct mpp_net *mn, const struct nlattr *attr,
				  struct netlink_ext_ack *extack)
{
	struct mpp_bfd *bfd = mpp_registry_find(&mn->sessions,
						nla_get_u32(attr));

	if (!bfd)
		return mpp_refuse_ptr(extack, attr, -ENOENT,
				      "No such BFD session");
	return &bfd->source;
}

/* The session stays, and goes Down when its packets stop. */
void mpp_bfd_dev_gone(struct mpp_net *mn, struct net_device *dev)
{
	struct mpp_bfd *bfd;
	unsigned long id;

	mpp_registry_for_each(&mn->sessions, id, bfd)
		if (bfd->link.dev == dev)
			WRITE_ONCE(bfd->link.dev, NULL);
}

void mpp_bfd_flush(struct mpp_net *mn)
{
	struct mpp_bfd *bfd;
	unsigned long id;

	mpp_registry_for_each(&mn->sessions, id, bfd) {
		bfd_delete(mn, bfd);
		cond_resched();
	}
	mpp_registry_emptied(&mn->sessions);
}
