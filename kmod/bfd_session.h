/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * A BFD session, for the files that make up BFD:
 *
 *	bfd.c		the state machine and the timers of RFC 5880
 *	bfd_packet.c	UDP and IP, in and out (RFC 5881, RFC 5883, RFC 9747)
 *	bfd_auth.c	SHA-1 authentication
 *	bfd_budget.c	the limit on user namespaces
 *	bfd_netlink.c	creation, change and deletion
 */
#ifndef MPP_BFD_SESSION_H
#define MPP_BFD_SESSION_H

#include <linux/rhashtable.h>

#include "bfd.h"
#include "path.h"
#include "timer.h"

#define MPP_BFD_VERSION 1
#define MPP_BFD_VERSION_SHIFT 5
#define MPP_BFD_DIAG_MASK 0x1f
#define MPP_BFD_STATE_SHIFT 6
#define MPP_BFD_POLL 0x20
#define MPP_BFD_FINAL 0x10
#define MPP_BFD_INDEPENDENT 0x08
#define MPP_BFD_AUTHENTICATED 0x04
#define MPP_BFD_DEMAND 0x02
#define MPP_BFD_MULTIPOINT 0x01

/* RFC 5880 sections 4.1 and 4.4. */
struct mpp_bfd_packet {
	u8 version_diag;
	u8 state_flags;
	u8 multiplier;
	u8 length;
	__be32 my_discr;
	__be32 your_discr;
	__be32 min_tx;
	__be32 min_rx;
	__be32 min_echo_rx;
	struct {
		u8 type;
		u8 length;
		u8 key_id;
		u8 reserved;
		__be32 sequence;
		u8 digest[MPLS_PROTECT_MAX_KEY_LEN];
	} auth;
};

#define MPP_BFD_PLAIN_LENGTH offsetof(struct mpp_bfd_packet, auth)

/* What tells sessions apart before the peer knows our discriminator. It has no padding. */
struct mpp_bfd_ends {
	struct mpp_addr local;
	struct mpp_addr peer;
	u32 ifindex; /* the link; for a multihop session the VRF, or 0 */
	u16 multihop;
	u16 echo; /* the session is its own peer: RFC 9747 */
};

/* What a set can change. */
struct mpp_bfd_settings {
	struct mpp_path *path;
	struct mpp_stack labels;
	u64 cookie;
	u32 min_tx_us;
	u32 min_rx_us;
	u32 ration_us; /* see mpp_bfd_claim() */
	u8 multiplier;
	u8 min_ttl;
	u8 auth;
	u8 key_id;
	u8 key[MPLS_PROTECT_MAX_KEY_LEN];
	bool admin_down;
};

struct mpp_bfd_intervals {
	u32 tx_us;
	u32 rx_us;
};

/* From the peer's last packet. */
struct mpp_bfd_remote {
	u32 discr;
	struct mpp_bfd_intervals min;
	__be16 port;
	u8 state;
	u8 diag;
	u8 multiplier;
	bool demand;
};

struct mpp_bfd_stats {
	u64 rx_packets;
	u64 rx_dropped;
	atomic64_t tx_packets;
	u64 max_rx_gap_ns;
	u64 changed_ns;
	u32 ups;
	u32 downs;
};

enum mpp_bfd_poll {
	MPP_BFD_POLL_IDLE,
	MPP_BFD_POLL_RUNNING,
	MPP_BFD_POLL_ENDED, /* more Finals may be on their way */
};

/**
 * struct mpp_bfd - a BFD session
 * @source: its health and id
 * @mn: the namespace
 * @ends: fixed
 * @discr: our discriminator; fixed
 * @port: the UDP source port; fixed
 * @link: the peer as a next hop; for a multihop session it only holds the VRF
 * @by_discr: in mpp_net.sessions_by_discr
 * @by_ends: in mpp_net.sessions_by_ends
 * @timer: detects and sends
 * @lock: covers all below; taken with bottom halves off
 * @settings: also written under mpp_net.lock
 * @remote: what the peer has said
 * @told: the intervals in our packets
 * @used: the intervals in effect; they differ from @told during a Poll Sequence
 * @poll: an enum mpp_bfd_poll
 * @state: an enum mpls_protect_bfd_state
 * @diag: an enum mpls_protect_bfd_diag
 * @jitter: the coming transmit interval, in percent
 * @owe_final: the peer has polled
 * @owe_packet: our packet has changed
 * @claimant: the discriminator in a packet that awaits a reply, and has proved nothing
 * @graced: @detect_at has been put off since the last packet
 * @stopped: nothing may start @timer any more
 * @sequence_known: @rx_sequence is valid
 * @tx_sequence: for authentication
 * @rx_sequence: for authentication
 * @cpu: where @timer was started
 * @last_run: of @timer
 * @last_tx: of a packet other than a Final
 * @last_rx: of a valid packet
 * @detect_at: when the peer counts as dead, or KTIME_MAX
 * @wake_at: what @timer was started for
 * @stats: for the operator
 * @rcu: frees it
 */
struct mpp_bfd {
	struct mpp_source source;
	struct mpp_net *mn;
	struct mpp_bfd_ends ends;
	u32 discr;
	__be16 port;
	struct mpp_nexthop link;
	struct rhash_head by_discr;
	struct rhash_head by_ends;
	struct mpp_timer timer;

	spinlock_t lock; /* see above */
	struct mpp_bfd_settings settings;
	struct mpp_bfd_remote remote;
	struct mpp_bfd_intervals told;
	struct mpp_bfd_intervals used;
	u8 poll;
	u8 state;
	u8 diag;
	u8 jitter;
	bool owe_final;
	bool owe_packet;
	u32 claimant;
	bool graced;
	bool stopped;
	bool sequence_known;
	u32 tx_sequence;
	u32 rx_sequence;
	int cpu;
	ktime_t last_run;
	ktime_t last_tx;
	ktime_t last_rx;
	ktime_t detect_at;
	ktime_t wake_at;
	struct mpp_bfd_stats stats;
	struct rcu_head rcu;
};

/* RFC 5880 sections 6.8.2 and 6.8.4. These need the session's lock. */
static inline u32 mpp_bfd_tx_interval_us(const struct mpp_bfd *bfd)
{
	if (bfd->ends.echo)
		return bfd->used.tx_us;
	return max(bfd->used.tx_us, bfd->remote.min.rx_us);
}

static inline u32 mpp_bfd_rx_interval_us(const struct mpp_bfd *bfd)
{
	if (bfd->ends.echo)
		return bfd->used.tx_us;
	return max(bfd->used.rx_us, bfd->remote.min.tx_us);
}

static inline u64 mpp_bfd_detect_time_us(const struct mpp_bfd *bfd)
{
	return (u64)bfd->remote.multiplier * mpp_bfd_rx_interval_us(bfd);
}

/* bfd.c. A session stays silent from its initialisation until it is first configured. */
void mpp_bfd_init(struct mpp_bfd *bfd);
void mpp_bfd_configure(struct mpp_bfd *bfd,
		       const struct mpp_bfd_settings *settings);
/* Tells the peer, and may sleep. */
void mpp_bfd_stop(struct mpp_bfd *bfd);
/* A packet for this session, of @size bytes as UDP has it; 0 if it arrived damaged. */
void mpp_bfd_input(struct mpp_bfd *bfd, const struct mpp_bfd_packet *packet,
		   unsigned int size, u8 ttl, __be16 source_port);

/* bfd_packet.c. Needs RCU with bottom halves off, and not the session's lock. */
bool mpp_bfd_send(struct mpp_bfd *bfd, const struct mpp_bfd_packet *packet,
		  const struct mpp_path *path, const struct mpp_stack *labels);
/* These need mpp_net.lock. Linking chooses the discriminator. */
int mpp_bfd_link(struct mpp_bfd *bfd);
void mpp_bfd_unlink(struct mpp_bfd *bfd);

/* bfd_auth.c. These need the session's lock. */
void mpp_bfd_sign(struct mpp_bfd *bfd, struct mpp_bfd_packet *packet);
bool mpp_bfd_verify(struct mpp_bfd *bfd, const struct mpp_bfd_packet *packet,
		    ktime_t now);

/*
 * bfd_budget.c. In a user namespace, sets @wanted->ration_us to the shortest interval
 * that the session has had, and pays for it. @old_us is the ration so far, or 0.
 */
int mpp_bfd_claim(const struct mpp_net *mn, u32 old_us,
		  struct mpp_bfd_settings *wanted,
		  struct netlink_ext_ack *extack);
void mpp_bfd_release(u32 ration_us);

/* bfd_netlink.c. Needs the session's lock. */
void mpp_bfd_notify(struct mpp_bfd *bfd);

#endif
