// SPDX-License-Identifier: GPL-2.0-or-later
#include "fib/bfd.h"

#include "rsvp/restart/recovery.h"

#define LINGER_TIME (120 * SEC)

static bool uninstall(struct core *core, struct bfd_session *session)
{
	if (session->installed &&
	    !dataplane_remove(core, DP_BFD, session->wanted.id))
		return false;
	session->installed = 0;
	session->status = BFD_STATUS_DOWN;
	if (session->path_installed &&
	    !dataplane_remove(core, DP_PATH, session->path.id))
		return false;
	session->path_installed = 0;
	return true;
}

static void session_free(struct core *core, struct bfd_session *session)
{
	task_cancel(core, &session->task);
	LIST_REMOVE(session, link);
	free(session);
}

static uint64_t settings_fingerprint(const struct dp_bfd *bfd)
{
	const struct bfd_settings *settings = &bfd->settings;
	uint64_t values[] = { bfd->path, settings->interval,
			      settings->multiplier, settings->auth,
			      settings->key_id };

	return fingerprint(fingerprint(0, values, sizeof(values)),
			   settings->key, settings->key_len);
}

static int install(struct core *core, struct bfd_session *session)
{
	uint64_t wanted;
	int err;

	if (session->rider) {
		wanted = path_fingerprint(&session->path);
		err = wanted == session->path_installed ?
			      0 :
			      dataplane_call(core, set_path, &session->path);
		if (err)
			return err;
		session->path_installed = wanted;
		session->wanted.path = session->path.id;
	} else if (session->responders || session->key.ifindex) {
		session->wanted.path = 0;
	} else {
		return 0;
	}
	wanted = settings_fingerprint(&session->wanted);
	err = wanted == session->installed ?
		      0 :
		      dataplane_call(core, set_bfd, &session->wanted);
	if (!err)
		session->installed = wanted;
	return err;
}

static void session_run(struct core *core, struct task *task)
{
	struct bfd_session *session = container_of(task, struct bfd_session,
						   task);
	int err;

	if (!session->refs) {
		/* The labels of an LSP that is gone may lead anywhere. */
		if (!session->wanted.path &&
		    !task_due(core, task, session->keep_until))
			return;
		if (uninstall(core, session))
			session_free(core, session);
		else
			task_retry(core, task);
		return;
	}
	err = install(core, session);
	if (err && err != session->error)
		core_log(core, LOG_ERR, "cannot run BFD to %s: %s",
			 addr_str(&session->key.peer), strerror(-err));
	session->error = err;
	if (err)
		task_retry(core, task);
}

static bool key_equal(const struct bfd_key *a, const struct bfd_key *b)
{
	return a->ifindex == b->ifindex && addr_equal(&a->local, &b->local) &&
	       addr_equal(&a->peer, &b->peer) &&
	       addr_equal(&a->egress, &b->egress);
}

static struct bfd_session *session_for(struct core *core,
				       const struct bfd_key *key)
{
	struct bfd_session *session;

	LIST_FOREACH(session, &core->bfd_sessions, link)
		if (key_equal(&session->key, key))
			return session;

	session = zalloc(sizeof(*session));
	if (!session)
		return NULL;
	session->task.run = session_run;
	session->key = *key;
	session->wanted.id = core_new_id(core);
	session->wanted.ifindex = key->ifindex;
	session->wanted.local = key->local;
	session->wanted.peer = key->peer;
	inherit_bfd(core, session);
	LIST_INSERT_HEAD(&core->bfd_sessions, session, link);
	return session;
}

void bfd_hold(struct bfd_session *session)
{
	session->refs++;
}

void bfd_put(struct core *core, struct bfd_session *session)
{
	session->refs--;
	task_wake(core, &session->task);
}

void bfd_assign(struct core *core, struct bfd_session **slot,
		const struct bfd_key *key, const struct bfd_settings *settings)
{
	bool wanted = key && settings->interval;

	if (*slot && !(wanted && key_equal(&(*slot)->key, key))) {
		bfd_put(core, *slot);
		*slot = NULL;
	}
	if (!wanted)
		return;
	if (!*slot) {
		*slot = session_for(core, key);
		if (!*slot)
			return;
		(*slot)->keep_until = 0;
		bfd_hold(*slot);
	}
	(*slot)->wanted.settings = *settings;
	task_wake(core, &(*slot)->task);
}

void bfd_linger(struct core *core, struct bfd_session *session)
{
	if (session)
		session->keep_until = core->now + LINGER_TIME;
}

void bfd_ride(struct core *core, struct bfd_session **slot,
	      const struct bfd_key *key, const struct bfd_settings *settings,
	      const struct dp_path *path)
{
	/* It outlives this call, since only its own task frees it. */
	struct bfd_session *before = *slot, *session;
	uint32_t id;

	bfd_assign(core, slot, path ? key : NULL, settings);
	session = *slot;
	if (before && before != session && before->rider == slot) {
		before->rider = NULL;
		/* Its other users offer their paths when they run. */
		if (before->refs)
			lsps_wake(core);
	}
	if (!session || !path || (session->rider && session->rider != slot))
		return;
	id = session->path.id;
	session->rider = slot;
	session->path = *path;
	session->path.id = id ? id : core_new_id(core);
}

void core_bfd_changed(struct core *core, uint32_t id, enum bfd_status status)
{
	static const char *const words[] = {
		[BFD_STATUS_DOWN] = "down",
		[BFD_STATUS_UP] = "up",
		[BFD_STATUS_PEER_ADMIN_DOWN] = "switched off by the peer",
	};
	struct bfd_session *session;

	LIST_FOREACH(session, &core->bfd_sessions, link)
		if (session->wanted.id == id)
			break;
	inherit_note_bfd(core, id, status);
	if (!session || session->status == status)
		return;
	core_log(core, status == BFD_STATUS_DOWN ? LOG_WARNING : LOG_INFO,
		 "BFD to %s is %s", addr_str(&session->key.peer), words[status]);
	neighbors_note_bfd(core, session, status);
	session->status = status;
	lsps_wake(core);
}

void bfd_sessions_free(struct core *core)
{
	struct bfd_session *session, *next;

	LIST_FOREACH_SAFE(session, &core->bfd_sessions, link, next) {
		uninstall(core, session);
		session_free(core, session);
	}
}
