// SPDX-License-Identifier: GPL-2.0-only
/*
 * Times a router alone. "nic" is a card with NAPI, GRO and XDP. "out" and "customer"
 * are cards with queues, which keep what they are given.
 *
 * The frames that a packet socket sends on nic are the script. Writing a mode to
 * mpls_rig/run in debugfs plays it twice, in full polls, and then forgets it:
 *
 *	receive	nic receives the frames
 *	send	they go straight to the queue of "out": the floor of a router's cost
 *
 * "ns" then has the second round's time, from the first frame's arrival to the last
 * buffer's release. Making the buffers and copying them to "sent" is left out. That
 * file has the frames as they would be on the wire, each behind its length.
 * "buffers" says in how many pieces they came.
 */
#include <linux/bpf.h>
#include <linux/debugfs.h>
#include <linux/etherdevice.h>
#include <linux/filter.h>
#include <linux/module.h>
#include <linux/vmalloc.h>
#include <net/gso.h>
#include <net/sock.h>
#include <net/xdp.h>

#define SCRIPT_FRAMES 2048
#define SENT_SIZE SZ_8M
/* One less than the budget, or the poll could not end. */
#define BURST (NAPI_POLL_WEIGHT - 1)
/* As most drivers do, it copies a small frame, and only the headers of a large one. */
#define COPY_BREAK 256
#define HEADERS 96
#define BUFFER_SIZE 2048
#define OFFLOADS \
	(NETIF_F_SG | NETIF_F_HW_CSUM | NETIF_F_ALL_TSO | NETIF_F_HIGHDMA)

enum {
	NIC,
	OUT,
	CUSTOMER,
	DEVICES
};

static const char *const names[] = { "nic", "out", "customer" };
static const u8 own_address[ETH_ALEN] = { 2, 0, 0, 0, 0, 0xfe };

/* @lock serialises the runs. During one, only the poll writes. */
static struct {
	struct mutex lock; /* see above */
	struct net_device *devices[DEVICES];
	struct napi_struct napi;
	struct xdp_rxq_info queue;
	struct bpf_prog __rcu *program;
	struct sk_buff_head script;
	struct sk_buff *next;
	struct completion played;
	bool to_floor;
	struct task_struct *poller;
	struct sk_buff_head kept;
	struct xdp_frame *kept_frames[BURST];
	unsigned int n_kept_frames;
	struct dentry *folder;
	struct debugfs_blob_wrapper sent;
	u64 ns;
	u64 buffers;
} rig;

static u8 *record(unsigned int length)
{
	__be16 *at = rig.sent.data + rig.sent.size;

	if (rig.sent.size + sizeof(*at) + length > SENT_SIZE)
		return NULL;
	rig.sent.size += sizeof(*at) + length;
	*at = htons(length);
	return (u8 *)(at + 1);
}

/* Does the card's share of the work. A failure shows as a missing frame. */
static void record_buffer(const struct sk_buff *skb)
{
	struct sk_buff *copy = pskb_copy((struct sk_buff *)skb, GFP_ATOMIC);
	struct sk_buff *frames = copy, *frame, *next;
	u8 *at;

	if (copy && skb_is_gso(copy)) {
		frames = skb_gso_segment(copy, 0);
		consume_skb(copy);
	}
	if (IS_ERR(frames))
		return;
	skb_list_walk_safe(frames, frame, next) {
		if (frame->ip_summed == CHECKSUM_PARTIAL)
			skb_checksum_help(frame);
		at = record(frame->len);
		if (at)
			skb_copy_bits(frame, 0, at, frame->len);
		consume_skb(frame);
	}
}

static void record_and_release(void)
{
	struct sk_buff *skb;
	unsigned int i;
	u64 start;

	skb_queue_walk(&rig.kept, skb)
		record_buffer(skb);
	for (i = 0; i < rig.n_kept_frames; i++) {
		const struct xdp_frame *frame = rig.kept_frames[i];
		u8 *at = record(frame->len);

		if (at)
			memcpy(at, frame->data, frame->len);
	}
	rig.buffers += skb_queue_len(&rig.kept) + rig.n_kept_frames;

	start = ktime_get_ns();
	while ((skb = __skb_dequeue(&rig.kept)))
		consume_skb(skb);
	while (rig.n_kept_frames)
		xdp_return_frame(rig.kept_frames[--rig.n_kept_frames]);
	rig.ns += ktime_get_ns() - start;
}

static struct sk_buff *make_buffer(const struct sk_buff *frame)
{
	unsigned int head = frame->len > COPY_BREAK ? HEADERS : frame->len;
	struct sk_buff *skb = napi_alloc_skb(&rig.napi, COPY_BREAK);
	struct net_device *nic = rig.devices[NIC];
	void *rest;

	if (!skb)
		return NULL;
	skb_put_data(skb, frame->data, head);
	rest = head < frame->len ? napi_alloc_frag(BUFFER_SIZE) : NULL;
	if (rest) {
		struct page *page = virt_to_head_page(rest);

		memcpy(rest, frame->data + head, frame->len - head);
		skb_add_rx_frag(skb, 0, page, rest - page_address(page),
				frame->len - head, BUFFER_SIZE);
	}
	skb->protocol = eth_type_trans(skb, nic);
	if (nic->features & NETIF_F_RXCSUM)
		skb->ip_summed = CHECKSUM_UNNECESSARY;
	return skb;
}

static struct sk_buff *next_frame(void)
{
	struct sk_buff *frame = rig.next;

	if (frame)
		rig.next = skb_peek_next(frame, &rig.script);
	return frame;
}

static int play_buffers(void)
{
	struct sk_buff *ring[BURST], *frame;
	int i, count = 0;
	u64 start;

	while (count < BURST && (frame = next_frame())) {
		ring[count] = make_buffer(frame);
		count += !!ring[count];
	}

	start = ktime_get_ns();
	for (i = 0; i < count; i++) {
		if (rig.to_floor) {
			skb_reset_network_header(ring[i]);
			__skb_push(ring[i], ETH_HLEN);
			ring[i]->dev = rig.devices[OUT];
			dev_queue_xmit(ring[i]);
		} else {
			napi_gro_receive(&rig.napi, ring[i]);
		}
	}
	napi_complete_done(&rig.napi, count);
	rig.ns += ktime_get_ns() - start;
	return count;
}

/* A frame that the program does not redirect is lost, and so is missed. */
static int play_xdp(struct bpf_prog *program)
{
	struct sk_buff *frame;
	struct xdp_buff xdp;
	int i, count = 0;
	void *ring[BURST];
	u16 lengths[BURST];
	u64 start;

	while (count < BURST && (frame = next_frame())) {
		ring[count] = napi_alloc_frag(PAGE_SIZE);
		if (!ring[count])
			continue;
		memcpy(ring[count] + XDP_PACKET_HEADROOM, frame->data,
		       frame->len);
		lengths[count++] = frame->len;
	}

	start = ktime_get_ns();
	xdp_init_buff(&xdp, PAGE_SIZE, &rig.queue);
	for (i = 0; i < count; i++) {
		xdp_prepare_buff(&xdp, ring[i], XDP_PACKET_HEADROOM, lengths[i],
				 true);
		if (bpf_prog_run_xdp(program, &xdp) != XDP_REDIRECT ||
		    xdp_do_redirect(rig.devices[NIC], &xdp, program))
			skb_free_frag(ring[i]);
	}
	xdp_do_flush();
	napi_complete_done(&rig.napi, count);
	rig.ns += ktime_get_ns() - start;
	return count;
}

static int rig_poll(struct napi_struct *napi, int budget)
{
	struct bpf_prog *program;
	int count;

	WRITE_ONCE(rig.poller, current);
	rcu_read_lock();
	program = rcu_dereference(rig.program);
	count = program && !rig.to_floor ? play_xdp(program) : play_buffers();
	rcu_read_unlock();
	WRITE_ONCE(rig.poller, NULL);
	record_and_release();
	if (rig.next)
		napi_schedule(napi);
	else
		complete(&rig.played);
	return count;
}

static void play(void)
{
	rig.sent.size = 0;
	rig.ns = 0;
	rig.buffers = 0;
	rig.next = skb_peek(&rig.script);
	local_bh_disable();
	napi_schedule(&rig.napi);
	local_bh_enable();
	wait_for_completion(&rig.played);
}

static ssize_t run_write(struct file *file, const char __user *text,
			 size_t size, loff_t *position)
{
	char mode[sizeof("receive\n")] = {};

	if (size >= sizeof(mode) || copy_from_user(mode, text, size) ||
	    !(sysfs_streq(mode, "receive") || sysfs_streq(mode, "send")))
		return -EINVAL;
	mutex_lock(&rig.lock);
	rig.to_floor = sysfs_streq(mode, "send");
	/* The first round fills the kernel's caches. */
	play();
	play();
	skb_queue_purge(&rig.script);
	mutex_unlock(&rig.lock);
	return size;
}

static const struct file_operations run_ops = {
	.owner = THIS_MODULE,
	.write = run_write,
};

static netdev_tx_t nic_xmit(struct sk_buff *skb, struct net_device *dev)
{
	if (skb->sk && skb->sk->sk_family == AF_PACKET &&
	    skb->len <= BUFFER_SIZE && !skb_linearize(skb) &&
	    skb_queue_len_lockless(&rig.script) < SCRIPT_FRAMES) {
		skb_orphan(skb);
		skb_queue_tail(&rig.script, skb);
	} else {
		dev_kfree_skb_any(skb);
	}
	return NETDEV_TX_OK;
}

static int nic_bpf(struct net_device *dev, struct netdev_bpf *request)
{
	struct bpf_prog *old;

	if (request->command != XDP_SETUP_PROG)
		return -EINVAL;
	old = rcu_replace_pointer(rig.program, request->prog,
				  lockdep_rtnl_is_held());
	if (old)
		bpf_prog_put(old);
	return 0;
}

/* What the router itself sends is no part of a run. */
static netdev_tx_t sink_xmit(struct sk_buff *skb, struct net_device *dev)
{
	if (skb->sk || READ_ONCE(rig.poller) != current)
		dev_kfree_skb_any(skb);
	else
		__skb_queue_tail(&rig.kept, skb);
	return NETDEV_TX_OK;
}

static int sink_xdp_xmit(struct net_device *dev, int count,
			 struct xdp_frame **frames, u32 flags)
{
	int i;

	for (i = 0; i < count && rig.n_kept_frames < BURST; i++)
		rig.kept_frames[rig.n_kept_frames++] = frames[i];
	return i;
}

static const struct net_device_ops nic_ops = {
	.ndo_start_xmit = nic_xmit,
	.ndo_set_mac_address = eth_mac_addr,
	.ndo_bpf = nic_bpf,
};

static const struct net_device_ops sink_ops = {
	.ndo_start_xmit = sink_xmit,
	.ndo_xdp_xmit = sink_xdp_xmit,
};

static int add_device(unsigned int index)
{
	struct net_device *dev;
	int err;

	dev = alloc_netdev(0, names[index], NET_NAME_USER, ether_setup);
	if (!dev)
		return -ENOMEM;
	eth_hw_addr_set(dev, own_address);
	dev->max_mtu = BUFFER_SIZE;
	if (index == NIC) {
		dev->netdev_ops = &nic_ops;
		dev->priv_flags |= IFF_NO_QUEUE;
		dev->features = NETIF_F_RXCSUM;
		dev->xdp_features = NETDEV_XDP_ACT_BASIC |
				    NETDEV_XDP_ACT_REDIRECT;
		netif_napi_add(dev, &rig.napi, rig_poll);
	} else {
		dev->netdev_ops = &sink_ops;
		dev->features = OFFLOADS;
		dev->mpls_features = OFFLOADS;
		dev->xdp_features = NETDEV_XDP_ACT_NDO_XMIT;
	}
	dev->hw_features = dev->features;
	err = register_netdev(dev);
	if (err)
		free_netdev(dev);
	else
		rig.devices[index] = dev;
	return err;
}

static void release(void)
{
	unsigned int i;

	for (i = 0; i < DEVICES && rig.devices[i]; i++) {
		unregister_netdev(rig.devices[i]);
		free_netdev(rig.devices[i]);
	}
	skb_queue_purge(&rig.script);
	vfree(rig.sent.data);
}

static int __init rig_init(void)
{
	unsigned int i;
	int err = 0;

	mutex_init(&rig.lock);
	init_completion(&rig.played);
	skb_queue_head_init(&rig.script);
	__skb_queue_head_init(&rig.kept);
	rig.sent.data = vmalloc(SENT_SIZE);
	if (!rig.sent.data)
		return -ENOMEM;
	for (i = 0; i < DEVICES && !err; i++)
		err = add_device(i);
	if (!err)
		err = xdp_rxq_info_reg(&rig.queue, rig.devices[NIC], 0, 0);
	if (err) {
		release();
		return err;
	}
	napi_enable(&rig.napi);

	rig.folder = debugfs_create_dir(KBUILD_MODNAME, NULL);
	debugfs_create_file("run", 0200, rig.folder, NULL, &run_ops);
	debugfs_create_u64("ns", 0400, rig.folder, &rig.ns);
	debugfs_create_u64("buffers", 0400, rig.folder, &rig.buffers);
	debugfs_create_blob("sent", 0400, rig.folder, &rig.sent);
	return 0;
}

static void __exit rig_exit(void)
{
	debugfs_remove(rig.folder);
	napi_disable(&rig.napi);
	xdp_rxq_info_unreg(&rig.queue);
	release();
}

module_init(rig_init);
module_exit(rig_exit);

MODULE_DESCRIPTION("Times the forwarding of mpls_protect and of the kernel");
MODULE_LICENSE("GPL");
