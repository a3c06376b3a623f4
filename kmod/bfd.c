// SPDX-License-Identifier: GPL-2.0-only
/* The state machine and the timers of a BFD session (RFC 5880 section 6.8). */
#include <linux/random.h>

#include "bfd_session.h"
#include "trace.h"

/* Section 6.8.3: the fastest that a session which is not Up may send. */
#define SLOW_TX_US USEC_PER_SEC
/* How long detection waits at a time for packets that are queued on this CPU. */
#define BACKLOG_WAIT_US 100
#define FAREWELL_PACKETS 3
/* An echo has been forwarded exactly once: RFC 9747 section 2. */
#define LOOPED_TTL 254

/* What is sent once the lock has been released. */
struct outbox {
	struct mpp_bfd_packet packets[3];
	unsigned int count;
	const struct mpp_path *path;
	struct mpp_stack labels;
};

static bool is_up(const struct mpp_bfd *bfd)
{
	return bfd->state == MPLS_PROTECT_BFD_STATE_UP;
}

/* Section 6.8.3. Slowing down and detecting sooner both wait for the peer's Final. */
static void advertise(struct mpp_bfd *bfd)
{
	struct mpp_bfd_intervals wanted = { bfd->settings.min_tx_us,
					    bfd->settings.min_rx_us };

	if (!is_up(bfd))
		wanted.tx_us = max_t(u32, wanted.tx_us, SLOW_TX_US);
	if (!is_up(bfd) || bfd->ends.echo) {
		bfd->told = wanted;
		bfd->used = wanted;
		bfd->poll = MPP_BFD_POLL_IDLE;
		return;
	}
	if (bfd->poll != MPP_BFD_POLL_IDLE ||
	    !memcmp(&wanted, &bfd->told, sizeof(wanted)))
		return;
	bfd->told = wanted;
	bfd->used.tx_us = min(bfd->used.tx_us, wanted.tx_us);
	bfd->used.rx_us = max(bfd->used.rx_us, wanted.rx_us);
	bfd->poll = MPP_BFD_POLL_RUNNING;
	bfd->owe_packet = true;
}

/* A session that never came Up proves nothing: the peer may not run BFD. */
static enum mpls_protect_health health_after(const struct mpp_bfd *bfd, u8 from)
{
	if (is_up(bfd))
		return MPLS_PROTECT_HEALTH_UP;
	if (bfd->state == MPLS_PROTECT_BFD_STATE_ADMIN_DOWN)
		return MPLS_PROTECT_HEALTH_UNKNOWN;
	if (from != MPLS_PROTECT_BFD_STATE_UP)
		return bfd->source.health;
	if (bfd->remote.state == MPLS_PROTECT_BFD_STATE_ADMIN_DOWN)
		return MPLS_PROTECT_HEALTH_ADMIN_DOWN;
	return MPLS_PROTECT_HEALTH_DOWN;
}

static void change_state(struct mpp_bfd *bfd, u8 state, u8 diag)
{
	u8 from = bfd->state;

	bfd->state = state;
	bfd->diag = diag;
	mpp_source_report(bfd->mn, &bfd->source, health_after(bfd, from));

	bfd->stats.ups += is_up(bfd);
	bfd->stats.downs += from == MPLS_PROTECT_BFD_STATE_UP;
	bfd->stats.changed_ns = ktime_get_ns();
	bfd->owe_packet = true;
	advertise(bfd);
	trace_mpls_protect_bfd_state(bfd->mn, bfd->source.id, from, state, diag);
	mpp_bfd_notify(bfd);
}

/* Section 6.8.7. */
static ktime_t next_tx(const struct mpp_bfd *bfd)
{
	bool on_demand = bfd->remote.demand && is_up(bfd) &&
			 bfd->remote.state == MPLS_PROTECT_BFD_STATE_UP;

	if (!bfd->remote.min.rx_us ||
	    (on_demand && bfd->poll != MPP_BFD_POLL_RUNNING))
		return KTIME_MAX;
	return ktime_add_ns(bfd->last_tx, (u64)mpp_bfd_tx_interval_us(bfd) *
						  bfd->jitter *
						  (NSEC_PER_USEC / 100));
}

/*
 * A packet moves @detect_at but leaves the timer alone, which then finds nothing
 * due. The timer follows the packets to their CPU, so that a stall which holds
 * them up holds it up too.
 */
static void schedule_wakeup(struct mpp_bfd *bfd, ktime_t not_before)
{
	ktime_t due = max(min(next_tx(bfd), bfd->detect_at), not_before);

	if (bfd->owe_final || bfd->owe_packet || bfd->claimant) {
		if (!bfd->settings.ration_us) {
			mpp_timer_run_now(&bfd->timer);
			return;
		}
		/* Or an answer that is looped back as a question would spin. */
		due = clamp(ktime_add_us(bfd->last_run, bfd->settings.ration_us),
			    min(ktime_get(), due), due);
	}
	if (due < bfd->wake_at ||
	    (due != KTIME_MAX && bfd->cpu != smp_processor_id())) {
		bfd->wake_at = due;
		bfd->cpu = smp_processor_id();
		mpp_timer_start(&bfd->timer, due);
	}
}

static void queue_packet(struct mpp_bfd *bfd, struct outbox *out,
			 u32 your_discr, u8 flags)
{
	struct mpp_bfd_packet *packet = &out->packets[out->count++];

	*packet = (struct mpp_bfd_packet){
		.version_diag = MPP_BFD_VERSION << MPP_BFD_VERSION_SHIFT |
				bfd->diag,
		.state_flags = bfd->state << MPP_BFD_STATE_SHIFT |
			       MPP_BFD_INDEPENDENT | flags,
		.multiplier = bfd->settings.multiplier,
		.length = MPP_BFD_PLAIN_LENGTH,
		.my_discr = htonl(bfd->discr),
		.your_discr = htonl(your_discr),
		.min_tx = htonl(bfd->told.tx_us),
		.min_rx = htonl(bfd->told.rx_us),
	};
	if (IS_ENABLED(CONFIG_MPLS_PROTECT_BFD_AUTH) && bfd->settings.auth)
		mpp_bfd_sign(bfd, packet);
	out->path = bfd->settings.path;
	out->labels = bfd->settings.labels;
}

static void queue_due_packets(struct mpp_bfd *bfd, struct outbox *out,
			      ktime_t now)
{
	if (bfd->claimant)
		queue_packet(bfd, out, bfd->claimant, 0);
	if (bfd->owe_final)
		queue_packet(bfd, out, bfd->remote.discr, MPP_BFD_FINAL);
	if (bfd->owe_packet || now >= next_tx(bfd)) {
		queue_packet(bfd, out, bfd->remote.discr,
			     bfd->poll == MPP_BFD_POLL_RUNNING ? MPP_BFD_POLL :
								 0);
		bfd->last_tx = now;
		/* With a multiplier of 1, a packet at the full interval would be late. */
		bfd->jitter = 75 +
			      reciprocal_scale(get_random_u32(),
					       bfd->settings.multiplier == 1 ?
						       16 :
						       26);
	}
	bfd->claimant = 0;
	bfd->owe_final = false;
	bfd->owe_packet = false;
}

static void send_outbox(struct mpp_bfd *bfd, const struct outbox *out)
{
	unsigned int i;

	for (i = 0; i < out->count; i++) {
		if (mpp_bfd_send(bfd, &out->packets[i], out->path, &out->labels))
			atomic64_inc(&bfd->stats.tx_packets);
		else
			mpp_count_drop(bfd->mn, MPLS_PROTECT_DROP_BFD_TRANSMIT);
	}
}

/* If this CPU has stalled, the peer's packets may wait in a ring that nobody has polled. */
static void allow_for_stall(struct mpp_bfd *bfd, ktime_t now)
{
	u32 interval = mpp_bfd_rx_interval_us(bfd);
	ktime_t soonest = ktime_add_us(now, interval);

	if (bfd->graced || bfd->wake_at > now ||
	    ktime_us_delta(now, bfd->wake_at) < interval / 2 ||
	    bfd->detect_at >= soonest)
		return;
	bfd->detect_at = soonest;
	bfd->graced = true;
}

/* A flood keeps the queue full for ever, so the wait ends at twice the detection time. */
static bool backlog_may_hold_packet(const struct mpp_bfd *bfd, ktime_t now)
{
	return local_softirq_pending() & BIT(NET_RX_SOFTIRQ) &&
	       ktime_us_delta(now, bfd->detect_at) < mpp_bfd_detect_time_us(bfd);
}

static u32 backlog_wait_us(const struct mpp_bfd *bfd)
{
	return bfd->settings.ration_us ?: BACKLOG_WAIT_US;
}

/* Sections 6.8.1 and 6.8.4. */
static void peer_lost(struct mpp_bfd *bfd)
{
	bfd->detect_at = KTIME_MAX;
	bfd->remote.discr = 0;
	bfd->remote.state = MPLS_PROTECT_BFD_STATE_DOWN;
	bfd->remote.min.rx_us = 1;
	bfd->remote.demand = false;
	if (bfd->state > MPLS_PROTECT_BFD_STATE_DOWN)
		change_state(bfd, MPLS_PROTECT_BFD_STATE_DOWN,
			     bfd->ends.echo ?
				     MPLS_PROTECT_BFD_DIAG_ECHO_FAILED :
				     MPLS_PROTECT_BFD_DIAG_DETECT_EXPIRED);
}

static void run_session(struct mpp_timer *timer)
{
	struct mpp_bfd *bfd = container_of(timer, struct mpp_bfd, timer);
	ktime_t now, not_before = 0;
	struct outbox out;

	out.count = 0;
	rcu_read_lock();
	spin_lock(&bfd->lock);
	if (!bfd->stopped) {
		now = ktime_get();
		bfd->last_run = now;
		allow_for_stall(bfd, now);
		if (now >= bfd->detect_at) {
			if (backlog_may_hold_packet(bfd, now))
				not_before = ktime_add_us(now,
							  backlog_wait_us(bfd));
			else
				peer_lost(bfd);
		}
		queue_due_packets(bfd, &out, now);
		bfd->wake_at = KTIME_MAX;
		schedule_wakeup(bfd, not_before);
	}
	spin_unlock(&bfd->lock);
	send_outbox(bfd, &out);
	rcu_read_unlock();
}

/* The first checks of section 6.8.6. */
static bool well_formed(const struct mpp_bfd *bfd,
			const struct mpp_bfd_packet *packet, unsigned int size)
{
	u8 state = packet->state_flags >> MPP_BFD_STATE_SHIFT;

	if (size < MPP_BFD_PLAIN_LENGTH ||
	    packet->length < MPP_BFD_PLAIN_LENGTH || packet->length > size ||
	    packet->version_diag >> MPP_BFD_VERSION_SHIFT != MPP_BFD_VERSION ||
	    !packet->multiplier || packet->state_flags & MPP_BFD_MULTIPOINT ||
	    !packet->my_discr)
		return false;
	if (packet->your_discr)
		return ntohl(packet->your_discr) == bfd->discr;
	return state <= MPLS_PROTECT_BFD_STATE_DOWN;
}

static bool authentic(struct mpp_bfd *bfd, const struct mpp_bfd_packet *packet,
		      ktime_t now)
{
	if (!(packet->state_flags & MPP_BFD_AUTHENTICATED))
		return !bfd->settings.auth;
	return IS_ENABLED(CONFIG_MPLS_PROTECT_BFD_AUTH) && bfd->settings.auth &&
	       mpp_bfd_verify(bfd, packet, now);
}

/*
 * Section 6.8.6 takes a packet without our discriminator by its addresses, which
 * anybody can write. A peer that has timed out sends such packets too, but keeps
 * its own discriminator and its port (RFC 5881 section 4). On a single hop the TTL
 * is proof enough to start a session.
 */
static bool is_stranger(const struct mpp_bfd *bfd,
			const struct mpp_bfd_packet *packet, __be16 port)
{
	bool is_known = ntohl(packet->my_discr) == bfd->remote.discr;

	if (bfd->settings.auth)
		return false;
	/* From afar, 32 bits alone could be guessed within an hour. */
	if (packet->your_discr)
		return !is_known && bfd->ends.multihop && is_up(bfd);
	if (is_known && port == bfd->remote.port)
		return false;
	return bfd->ends.multihop || is_up(bfd);
}

/* The reply goes to the peer, which can then come back with our discriminator. */
static void answer_stranger(struct mpp_bfd *bfd,
			    const struct mpp_bfd_packet *packet)
{
	bfd->claimant = ntohl(packet->my_discr);
	schedule_wakeup(bfd, 0);
}

/* The diagram of section 6.2: our next state, by our state and the peer's. */
static void follow_peer(struct mpp_bfd *bfd)
{
	enum {
		ADMIN,
		DOWN,
		INIT,
		UP
	};
	static const u8 next[4][4] = {
		[ADMIN] = { ADMIN, ADMIN, ADMIN, ADMIN },
		[DOWN] = { DOWN, INIT, UP, DOWN },
		[INIT] = { DOWN, INIT, UP, UP },
		[UP] = { DOWN, DOWN, UP, UP },
	};
	u8 state = next[bfd->state][bfd->remote.state];

	if (state == bfd->state)
		return;
	if (state == DOWN)
		change_state(bfd, state, MPLS_PROTECT_BFD_DIAG_NEIGHBOR_DOWN);
	else
		change_state(bfd, state,
			     state == UP ? MPLS_PROTECT_BFD_DIAG_NONE :
					   bfd->diag);
}

static void accept_packet(struct mpp_bfd *bfd,
			  const struct mpp_bfd_packet *packet, __be16 port,
			  ktime_t now)
{
	bfd->stats.rx_packets++;
	if (is_up(bfd))
		bfd->stats.max_rx_gap_ns = max_t(u64, bfd->stats.max_rx_gap_ns,
						 now - bfd->last_rx);
	bfd->last_rx = now;
	bfd->graced = false;
	bfd->remote = (struct mpp_bfd_remote){
		.discr = ntohl(packet->my_discr),
		.min = { ntohl(packet->min_tx), ntohl(packet->min_rx) },
		.port = port,
		.state = packet->state_flags >> MPP_BFD_STATE_SHIFT,
		.diag = packet->version_diag & MPP_BFD_DIAG_MASK,
		.multiplier = packet->multiplier,
		.demand = packet->state_flags & MPP_BFD_DEMAND,
	};

	/* Section 6.8.3, choice 3: one Poll Sequence after another, with a plain packet between. */
	if (!(packet->state_flags & MPP_BFD_FINAL)) {
		if (bfd->poll == MPP_BFD_POLL_ENDED) {
			bfd->poll = MPP_BFD_POLL_IDLE;
			advertise(bfd);
		}
	} else if (bfd->poll == MPP_BFD_POLL_RUNNING) {
		bfd->poll = MPP_BFD_POLL_ENDED;
		bfd->used = bfd->told;
	}

	follow_peer(bfd);
	if (packet->state_flags & MPP_BFD_POLL && !bfd->settings.admin_down)
		bfd->owe_final = true;
	bfd->detect_at = ktime_add_us(now, mpp_bfd_detect_time_us(bfd));
	schedule_wakeup(bfd, 0);
}

static void refuse_packet(struct mpp_bfd *bfd, enum mpls_protect_drop reason)
{
	bfd->stats.rx_dropped++;
	mpp_count_drop(bfd->mn, reason);
}

void mpp_bfd_input(struct mpp_bfd *bfd, const struct mpp_bfd_packet *packet,
		   unsigned int size, u8 ttl, __be16 source_port)
{
	ktime_t now;

	spin_lock(&bfd->lock);
	now = ktime_get();
	if (bfd->stopped)
		goto out;
	if (bfd->ends.echo ? ttl != LOOPED_TTL : ttl < bfd->settings.min_ttl)
		refuse_packet(bfd, MPLS_PROTECT_DROP_BFD_TTL);
	else if (!well_formed(bfd, packet, size))
		refuse_packet(bfd, MPLS_PROTECT_DROP_BFD_MALFORMED);
	else if (!authentic(bfd, packet, now))
		refuse_packet(bfd, MPLS_PROTECT_DROP_BFD_AUTH);
	else if (!is_stranger(bfd, packet, source_port))
		accept_packet(bfd, packet, source_port, now);
	else if (is_up(bfd))
		refuse_packet(bfd, MPLS_PROTECT_DROP_OUTSIDER_BFD);
	else
		answer_stranger(bfd, packet);
out:
	spin_unlock(&bfd->lock);
}

void mpp_bfd_init(struct mpp_bfd *bfd)
{
	spin_lock_init(&bfd->lock);
	mpp_timer_init(&bfd->timer, run_session);

	bfd->stopped = true;
	bfd->state = MPLS_PROTECT_BFD_STATE_DOWN;
	bfd->remote.state = MPLS_PROTECT_BFD_STATE_DOWN;
	bfd->remote.min.rx_us = 1;
	bfd->tx_sequence = get_random_u32();
	bfd->owe_packet = true;
	bfd->detect_at = KTIME_MAX;
	bfd->wake_at = KTIME_MAX;
	bfd->stats.changed_ns = ktime_get_ns();
}

void mpp_bfd_configure(struct mpp_bfd *bfd,
		       const struct mpp_bfd_settings *settings)
{
	bool was_admin_down;

	spin_lock_bh(&bfd->lock);
	was_admin_down = bfd->settings.admin_down;
	if (settings->auth != bfd->settings.auth)
		bfd->sequence_known = false;
	bfd->settings = *settings;
	bfd->stopped = false;
	advertise(bfd);

	/* Section 6.8.16. */
	if (settings->admin_down != was_admin_down)
		change_state(bfd,
			     was_admin_down ? MPLS_PROTECT_BFD_STATE_DOWN :
					      MPLS_PROTECT_BFD_STATE_ADMIN_DOWN,
			     MPLS_PROTECT_BFD_DIAG_ADMIN_DOWN);

	/* A peer that is asked to send more slowly may do so at once. */
	if (bfd->detect_at != KTIME_MAX)
		bfd->detect_at = max(bfd->detect_at,
				     ktime_add_us(bfd->last_rx,
						  mpp_bfd_detect_time_us(bfd)));
	schedule_wakeup(bfd, 0);
	spin_unlock_bh(&bfd->lock);
}

void mpp_bfd_stop(struct mpp_bfd *bfd)
{
	struct outbox out;
	unsigned int i;

	spin_lock_bh(&bfd->lock);
	bfd->stopped = true;
	bfd->state = MPLS_PROTECT_BFD_STATE_ADMIN_DOWN;
	bfd->diag = MPLS_PROTECT_BFD_DIAG_ADMIN_DOWN;
	advertise(bfd);
	spin_unlock_bh(&bfd->lock);
	mpp_timer_cancel(&bfd->timer);

	if (bfd->ends.echo || !bfd->remote.discr)
		return;
	for (i = 0; i < FAREWELL_PACKETS; i++) {
		out.count = 0;
		rcu_read_lock();
		spin_lock_bh(&bfd->lock);
		queue_packet(bfd, &out, bfd->remote.discr, 0);
		spin_unlock(&bfd->lock);
		send_outbox(bfd, &out);
		local_bh_enable();
		rcu_read_unlock();
	}
}
