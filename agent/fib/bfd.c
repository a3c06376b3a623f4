// SPDX-License-Identifier: GPL-2.0-or-later
#include "fib/internal.h"

#define LINGER_TIME (120 * SEC)
/* Detection within the first is always fast, and beyond the second never. */
#define FAST_DETECTION (150 * MSEC)
#define SLOW_DETECTION SEC
#define FIRST_POLL (10 * MSEC)
#define LAST_POLL (5 * SEC)

/* The module refuses to delete it until an earlier agent's group has been swept. */
static bool serves_inherited_group(struct fib *fib, uint32_t id)
{
	for_each_inherited(old, fib, FIB_GROUP)
		for (int side = 0; !old->is_adopted && side < N_SIDES; side++)
			for (size_t i = 0;
			     i < ARRAY_SIZE(old->group.sides[side].bfd); i++)
				if (old->group.sides[side].bfd[i] == id)
					return true;
	return false;
}

static bool uninstall(struct fib *fib, struct bfd_session *session)
{
	if (session->installed &&
	    (serves_inherited_group(fib, session->wanted.id) ||
	     !dataplane_remove(fib, FIB_BFD, session->wanted.id)))
		return false;
	session->installed = 0;
	session->status = BFD_STATUS_DOWN;
	return next_hop_remove(fib, &session->next_hop);
}

static void session_free(struct bfd_session *session)
{
	task_cancel(&session->task);
	LIST_REMOVE(session, link);
	free(session);
}

static uint64_t settings_fingerprint(const struct fib_bfd *bfd)
{
	const struct bfd_settings *settings = &bfd->settings;
	uint64_t values[] = { bfd->next_hop,	    settings->interval,
			      settings->multiplier, settings->auth,
			      settings->key_id,	    settings->min_ttl };

	return fingerprint(fingerprint(0, values, sizeof(values)),
			   settings->key, settings->key_len);
}

static int install(struct fib *fib, struct bfd_session *session)
{
	uint64_t wanted;
	int err;

	if (session->rider) {
		err = next_hop_install(fib, &session->next_hop, session->way);
		if (err)
			return err;
		session->wanted.next_hop = session->next_hop.now.id;
	} else if (session->responders || session->key.ifindex) {
		session->wanted.next_hop = 0;
	} else {
		return 0;
	}
	wanted = settings_fingerprint(&session->wanted) + fib->epoch;
	err = wanted == session->installed ?
		      0 :
		      dataplane_call(fib, set_bfd, &session->wanted);
	if (!err)
		session->installed = wanted;
	return err;
}

/* The timers are agreed after the session is Up, and a peer may change them. */
static void review_speed(struct fib *fib, struct bfd_session *session)
{
	const struct bfd_settings *own = &session->wanted.settings;
	usec_t limit = MAX(own->interval * own->multiplier, FAST_DETECTION);
	usec_t age = fib->tasks.now - session->changed_at;
	bool is_fast = dataplane_call(fib, detect_time, session->wanted.id) <=
		       MIN(limit, SLOW_DETECTION);

	if (is_fast != session->is_fast)
		owners_wake(fib);
	session->is_fast = is_fast;
	task_at(&session->task,
		fib->tasks.now +
			(is_fast ? LAST_POLL :
				   MIN(MAX(age, FIRST_POLL), LAST_POLL)));
}

static void session_run(void *owner, struct task *task)
{
	struct fib *fib = owner;
	struct bfd_session *session = container_of(task, struct bfd_session,
						   task);
	int err;

	if (!session->refs) {
		/* The labels of an LSP that is gone may lead anywhere. */
		if (!session->wanted.next_hop &&
		    !task_due(task, session->keep_until))
			return;
		if (uninstall(fib, session))
			session_free(session);
		else
			task_retry(task);
		return;
	}
	err = install(fib, session);
	if (err && err != session->error)
		fib_log(fib, LOG_ERR, "cannot run BFD to %s: %s",
			addr_str(&session->key.peer), strerror(-err));
	session->error = err;
	if (err)
		task_retry(task);
	if (bfd_is_up(session))
		review_speed(fib, session);
}

static bool key_equal(const struct bfd_key *a, const struct bfd_key *b)
{
	return a->ifindex == b->ifindex && a->vrf == b->vrf &&
	       a->is_echo == b->is_echo && addr_equal(&a->local, &b->local) &&
	       addr_equal(&a->peer, &b->peer) &&
	       addr_equal(&a->egress, &b->egress);
}

static struct bfd_session *session_for(struct fib *fib,
				       const struct bfd_key *key)
{
	struct bfd_session *session;

	LIST_FOREACH(session, &fib->sessions, link)
		if (key_equal(&session->key, key))
			return session;
	if (addr_equal(&key->peer, &key->egress) &&
	    addr_is_among(&key->peer, fib->reserved_peers,
			  fib->n_reserved_peers)) {
		fib->refused_peer = key->peer;
		return NULL;
	}

	session = zalloc(sizeof(*session));
	if (!session)
		return NULL;
	task_init(&session->task, &fib->tasks, session_run, fib);
	session->key = *key;
	session->wanted.id = fib_new_id(fib);
	session->wanted.ifindex = key->ifindex;
	session->wanted.vrf = key->vrf;
	session->wanted.is_echo = key->is_echo;
	session->wanted.local = key->local;
	session->wanted.peer = key->peer;
	adopt_bfd(fib, session);
	LIST_INSERT_HEAD(&fib->sessions, session, link);
	return session;
}

void bfd_hold(struct bfd_session *session)
{
	session->refs++;
}

void bfd_put(struct bfd_session *session)
{
	invariant(session->refs);
	session->refs--;
	task_wake(&session->task);
}

void bfd_assign(struct fib *fib, struct bfd_session **slot,
		const struct bfd_key *key, const struct bfd_settings *settings)
{
	bool wanted = key && settings->interval;

	if (*slot && !(wanted && key_equal(&(*slot)->key, key))) {
		bfd_put(*slot);
		*slot = NULL;
	}
	if (!wanted)
		return;
	if (!*slot) {
		*slot = session_for(fib, key);
		if (!*slot)
			return;
		(*slot)->keep_until = 0;
		bfd_hold(*slot);
	}
	(*slot)->wanted.settings = *settings;
	task_wake(&(*slot)->task);
}

void bfd_linger(struct bfd_session *session)
{
	if (session)
		session->keep_until = session->task.queue->now + LINGER_TIME;
}

void bfd_ride(struct fib *fib, struct bfd_session **slot,
	      const struct bfd_key *key, const struct bfd_settings *settings,
	      const struct fib_next_hop *way)
{
	/* It outlives this call, since only its own task frees it. */
	struct bfd_session *before = *slot, *session;

	bfd_assign(fib, slot, way ? key : NULL, settings);
	session = *slot;
	if (before && before != session && before->rider == slot) {
		before->rider = NULL;
		/* Its other users offer their ways when they run. */
		if (before->refs)
			owners_wake(fib);
	}
	if (!session || !way || (session->rider && session->rider != slot))
		return;
	session->rider = slot;
	session->way = *way;
}

void bfd_answer(struct fib *fib, struct bfd_session **slot,
		const struct bfd_key *key, const struct bfd_settings *settings)
{
	if (*slot)
		(*slot)->responders--;
	if (!key)
		bfd_linger(*slot);
	bfd_assign(fib, slot, key, settings);
	if (*slot)
		(*slot)->responders++;
}

void bfd_reserve_peers(struct fib *fib, struct addr *peers, size_t n)
{
	bool is_same = n == fib->n_reserved_peers;

	for (size_t i = 0; is_same && i < n; i++)
		is_same = addr_equal(&peers[i], &fib->reserved_peers[i]);
	free(fib->reserved_peers);
	fib->reserved_peers = peers;
	fib->n_reserved_peers = n;
	if (is_same || !addr_is_set(&fib->refused_peer))
		return;
	fib->refused_peer = (struct addr){};
	owners_wake(fib);
}

const struct addr *bfd_refused_peer(const struct fib *fib)
{
	return addr_is_set(&fib->refused_peer) ? &fib->refused_peer : NULL;
}

static struct bfd_session *session_by_id(const struct fib *fib, uint32_t id)
{
	struct bfd_session *session;

	LIST_FOREACH(session, &fib->sessions, link)
		if (session->wanted.id == id)
			break;
	return session;
}

bool bfd_is_used(const struct fib *fib, uint32_t id)
{
	const struct bfd_session *session = session_by_id(fib, id);

	return session && session->refs;
}

void fib_bfd_changed(struct fib *fib, uint32_t id, enum bfd_status status)
{
	static const char *const words[] = {
		[BFD_STATUS_DOWN] = "down",
		[BFD_STATUS_UP] = "up",
		[BFD_STATUS_PEER_ADMIN_DOWN] = "switched off by the peer",
	};
	struct bfd_session *session = session_by_id(fib, id);

	adopt_note_bfd(fib, id, status);
	if (!session || session->status == status)
		return;
	fib_log(fib, status == BFD_STATUS_DOWN ? LOG_WARNING : LOG_INFO,
		"BFD to %s is %s", addr_str(&session->key.peer), words[status]);
	for_each_owner(owner, fib)
		owner->ops->bfd_changes(owner, session, status);
	session->status = status;
	session->changed_at = fib->tasks.now;
	session->is_fast = false;
	task_wake(&session->task);
	owners_wake(fib);
}

void bfd_sessions_free(struct fib *fib, bool uninstalls)
{
	struct bfd_session *session, *next;

	LIST_FOREACH_SAFE(session, &fib->sessions, link, next) {
		if (uninstalls)
			uninstall(fib, session);
		session_free(session);
	}
}
