// SPDX-License-Identifier: GPL-2.0-or-later
#include "frr/bfdd_sessions.h"

#include "base/clock.h"

#define FRESH (200 * MSEC)
/* So that we take no session's place while bfdd restarts. */
#define KEPT_FOR (60 * SEC)

static void on_answer(struct frr_poll *poll, const char *text)
{
	struct bfdd_sessions *sessions =
		container_of(poll, struct bfdd_sessions, poll);

	sessions->has_news |= text || sessions->list || sessions->was_awaited;
	sessions->answered_at = clock_now();
	if (text)
		sessions->listed_at = sessions->answered_at;
	if (text || sessions->answered_at - sessions->listed_at > KEPT_FOR) {
		json_decref(sessions->list);
		sessions->list = text ? json_loads(text, 0, NULL) : NULL;
	}
	sessions->was_awaited = false;
}

void bfdd_sessions_init(struct bfdd_sessions *sessions, struct ev_loop *loop,
			struct config *const *config)
{
	*sessions = (struct bfdd_sessions){
		.poll = { "bfdd", "show bfd peers json", on_answer },
	};
	frr_poll_init(&sessions->poll, loop, config);
}

void bfdd_sessions_release(struct bfdd_sessions *sessions)
{
	frr_poll_stop(&sessions->poll);
	json_decref(sessions->list);
}

static bool is_fresh(const struct bfdd_sessions *sessions)
{
	return sessions->answered_at &&
	       clock_now() - sessions->answered_at < FRESH;
}

bool bfdd_sessions_refresh(struct bfdd_sessions *sessions)
{
	if (!is_fresh(sessions))
		frr_poll_ask(&sessions->poll);
	sessions->was_awaited = !is_fresh(sessions);
	return !sessions->was_awaited;
}

static const char *field(const json_t *session, const char *key)
{
	return json_string_value(json_object_get(session, key)) ?: "";
}

static const char *vrf_of(const json_t *session)
{
	const char *vrf = field(session, "vrf");

	return strcmp(vrf, "default") != 0 ? vrf : "";
}

/* As its data plane, we run them. */
static const json_t *own_sessions(const struct bfdd_sessions *sessions)
{
	const struct daemon_settings *settings;

	if (!sessions->list)
		return NULL;
	settings = &(*sessions->poll.config)->daemon;
	if (settings->frr_bfd_socket || settings->frr_bfd_port)
		return NULL;
	return sessions->list;
}

size_t bfdd_multihop_peers(const struct bfdd_sessions *sessions,
			   struct addr **peers)
{
	const json_t *session, *list = own_sessions(sessions);
	size_t i, n = 0;

	*peers = calloc(json_array_size(list) + 1, sizeof(**peers));
	json_array_foreach(list, i, session) {
		if (*peers && !*vrf_of(session) &&
		    json_is_true(json_object_get(session, "multihop")) &&
		    !strcmp(field(session, "status"), "up"))
			n += addr_parse(field(session, "peer"), &(*peers)[n]);
	}
	return n;
}

bool bfdd_runs_session(const struct bfdd_sessions *sessions, const char *link,
		       const struct addr *peer)
{
	const json_t *session, *list = own_sessions(sessions);
	struct addr its_peer;
	size_t i;

	json_array_foreach(list, i, session) {
		const char *its_link = field(session, "interface");

		if (addr_parse(field(session, "peer"), &its_peer) &&
		    addr_equal(&its_peer, peer) && !*vrf_of(session) &&
		    json_is_true(json_object_get(session, "multihop")) == !link &&
		    (!link || !*its_link || !strcmp(its_link, link)) &&
		    strcmp(field(session, "status"), "shutdown") != 0)
			return true;
	}
	return false;
}

const char *bfdd_session_vrf(const struct bfdd_sessions *sessions, uint32_t id)
{
	const json_t *session;
	size_t i;

	json_array_foreach(sessions->list, i, session)
		if (json_integer_value(json_object_get(session, "id")) == id)
			return vrf_of(session);
	return NULL;
}
