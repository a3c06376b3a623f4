// SPDX-License-Identifier: GPL-2.0-or-later
#include "rsvp/neighbor/integrity.h"

#include <gnutls/crypto.h>
#include <gnutls/gnutls.h>
#include <sys/param.h>

#include "rsvp/neighbor/interface.h"

#define MAX_DIGEST_SIZE 32
/*
 * Messages with and without Router Alert wait in different sockets, so under load
 * thousands overtake one another, and a sender may count all its links as one.
 */
#define WINDOW_SIZE 65536
/* Two seconds, for a sender whose numbers are its time. RFC 2747 section 3.2. */
#define MAX_CONFIRMED_AGE ((uint64_t)2 << 32)
#define MAX_HELD_BYTES (256 << 10)
#define CHALLENGE_INTERVAL (200 * MSEC)

static gnutls_mac_algorithm_t algorithm_of(const struct integrity_key *key)
{
	return key->algorithm == HMAC_MD5 ? GNUTLS_MAC_MD5 : GNUTLS_MAC_SHA256;
}

static size_t digest_size(const struct integrity_key *key)
{
	return gnutls_hmac_get_len(algorithm_of(key));
}

/* The checksum and the digest count as zeroes. RFC 2747 section 4.1. */
static bool compute(const struct integrity_key *key, struct span message,
		    size_t digest_at, uint8_t *digest)
{
	static const uint8_t zeroes[MAX_DIGEST_SIZE];
	struct span after = span_after(message, digest_at + digest_size(key));
	const struct span parts[] = {
		{ message.data, 2 },
		{ zeroes, 2 },
		{ message.data + 4, digest_at - 4 },
		{ zeroes, digest_size(key) },
		after,
	};
	gnutls_hmac_hd_t hmac;
	bool ok = true;

	if (gnutls_hmac_init(&hmac, algorithm_of(key), key->bytes, key->len))
		return false;
	for (size_t i = 0; i < ARRAY_SIZE(parts); i++)
		ok &= !gnutls_hmac(hmac, parts[i].data, parts[i].len);
	gnutls_hmac_deinit(hmac, digest);
	return ok;
}

const struct integrity_key *integrity_send_key(const struct speaker *speaker,
					       int ifindex)
{
	const struct interface *interface = rsvp_interface(speaker, ifindex);

	return interface && interface->settings->n_keys ?
		       interface->settings->keys :
		       NULL;
}

static const struct integrity_key *find_key(const struct speaker *speaker,
					    int ifindex, uint64_t id)
{
	const struct interface_settings *settings =
		rsvp_interface(speaker, ifindex)->settings;

	for (size_t i = 0; i < settings->n_keys; i++)
		if (settings->keys[i].id == id)
			return &settings->keys[i];
	return NULL;
}

size_t integrity_begin(struct speaker *speaker, struct writer *writer,
		       const struct integrity_key *key)
{
	struct integrity integrity = {
		.flags = INTEGRITY_HANDSHAKE,
		.key_id = key->id,
		.sequence = ++speaker->last_sequence,
		.digest.len = digest_size(key),
	};

	return put_integrity(writer, &integrity);
}

bool integrity_sign(struct writer *writer, const struct integrity_key *key,
		    size_t digest_at)
{
	uint8_t digest[MAX_DIGEST_SIZE];

	if (!compute(key, written(writer), digest_at, digest))
		return false;
	memcpy(writer->data + digest_at, digest, digest_size(key));
	/* Some routers refuse a zero checksum, even beside a digest. */
	return message_end(writer);
}

const char *integrity_verify(const struct speaker *speaker, int ifindex,
			     const struct rsvp_msg *msg)
{
	const struct integrity *integrity = &msg->integrity;
	uint8_t digest[MAX_DIGEST_SIZE];
	const struct integrity_key *key;

	if (!integrity_send_key(speaker, ifindex) || msg->type == RSVP_CHALLENGE)
		return NULL;
	if (!rsvp_has(msg, CLASS_INTEGRITY))
		return "it is not signed";
	key = find_key(speaker, ifindex, integrity->key_id);
	if (!key)
		return "its key ID is not configured on the interface";
	if (integrity->digest.len != digest_size(key))
		return "it is signed with another algorithm";
	if (!compute(key, msg->whole, integrity->digest.data - msg->whole.data,
		     digest) ||
	    gnutls_memcmp(digest, integrity->digest.data, integrity->digest.len))
		return "its digest is wrong";
	return NULL;
}

/* An interface has few enough keys that each has a window of its own. */
static struct sequence_window *window_for(const struct speaker *speaker,
					  const struct arrival *arrival,
					  uint64_t key_id)
{
	struct sequence_window *windows = arrival->peer->windows,
			       *spare = windows;

	for (int i = 0; i < MAX_INTEGRITY_KEYS; i++) {
		if (windows[i].is_known && windows[i].key_id == key_id)
			return &windows[i];
		if (!windows[i].is_known ||
		    !find_key(speaker, arrival->ifindex, windows[i].key_id))
			spare = &windows[i];
	}
	spare->is_known = false;
	spare->key_id = key_id;
	return spare;
}

/* Numbers wrap around. */
static int64_t lead_of(uint64_t sequence, uint64_t other)
{
	return (int64_t)(sequence - other);
}

/* Nothing that was sent before this number counts any more. */
static bool start_window(struct sequence_window *window, uint64_t sequence)
{
	window->seen = window->seen ?: zalloc(WINDOW_SIZE / NBBY);
	if (!window->seen)
		return false;
	window->is_known = true;
	window->highest = sequence;
	memset(window->seen, UINT8_MAX, WINDOW_SIZE / NBBY);
	return true;
}

/* RFC 2747 section 4.2. */
static bool slide_window(struct sequence_window *window, uint64_t sequence)
{
	int64_t lead = lead_of(sequence, window->highest);

	if (lead >= WINDOW_SIZE) {
		memset(window->seen, 0, WINDOW_SIZE / NBBY);
		window->highest = sequence;
	}
	while (lead_of(sequence, window->highest) > 0) {
		window->highest++;
		clrbit(window->seen, window->highest % WINDOW_SIZE);
	}
	if (lead <= -WINDOW_SIZE || isset(window->seen, sequence % WINDOW_SIZE))
		return false;
	setbit(window->seen, sequence % WINDOW_SIZE);
	return true;
}

static void send_handshake(struct speaker *speaker, struct peer *peer,
			   uint8_t type, const struct challenge *challenge,
			   const struct integrity_key *key)
{
	uint8_t bytes[32];
	struct writer writer = WRITER_ON(bytes);

	put_challenge(&writer, challenge);
	peer_send_now(speaker, peer, type, written(&writer), key);
}

static void challenge(struct speaker *speaker, struct peer *peer,
		      const struct sequence_window *window)
{
	struct challenge *out = &peer->challenge;

	if (out->cookie &&
	    speaker->tasks->now < peer->challenged_at + CHALLENGE_INTERVAL)
		return;
	if (!out->cookie || out->key_id != window->key_id) {
		if (gnutls_rnd(GNUTLS_RND_RANDOM, &out->cookie,
			       sizeof(out->cookie)))
			return;
		out->key_id = window->key_id;
		peer->challenged_above = window->highest;
	}
	peer->challenged_at = speaker->tasks->now;
	send_handshake(speaker, peer, RSVP_CHALLENGE, out, NULL);
}

static bool is_own_challenge(const struct speaker *speaker, uint64_t cookie)
{
	const struct peer *peer;

	LIST_FOREACH(peer, &speaker->peers, link)
		if (cookie && peer->challenge.cookie == cookie)
			return true;
	return false;
}

/* Our answer to our own Challenge would make our numbers pass for the peer's. */
static void take_challenge(struct speaker *speaker,
			   const struct arrival *arrival,
			   const struct challenge *asked)
{
	const struct integrity_key *key = find_key(speaker, arrival->ifindex,
						   asked->key_id);

	if (is_own_challenge(speaker, asked->cookie))
		speaker->counters.dropped[DROP_NOT_AUTHENTIC]++;
	else if (key)
		send_handshake(speaker, arrival->peer, RSVP_RESPONSE, asked,
			       key);
}

static bool hold(const struct arrival *arrival, const struct rsvp_msg *msg)
{
	size_t size = sizeof(struct held_message) + msg->whole.len;
	struct peer *peer = arrival->peer;
	struct held_message *held;

	held = peer->held_bytes + size <= MAX_HELD_BYTES ? zalloc(size) : NULL;
	if (!held)
		return false;
	held->ifindex = arrival->ifindex;
	held->key_id = msg->integrity.key_id;
	held->sequence = msg->integrity.sequence;
	held->len = msg->whole.len;
	memcpy(held->bytes, msg->whole.data, held->len);
	STAILQ_INSERT_TAIL(&peer->held, held, link);
	peer->held_bytes += size;
	return true;
}

static void take_response(struct speaker *speaker, struct peer *peer,
			  struct sequence_window *window, uint64_t sequence,
			  struct held_messages *confirmed)
{
	/* Not by the highest number now: a Response can be held back on its way. */
	bool goes_on = window->is_known &&
		       lead_of(sequence, peer->challenged_above) > 0;
	struct held_message *held;

	peer->challenge.cookie = 0;
	peer->held_bytes = 0;
	while ((held = STAILQ_FIRST(&peer->held))) {
		STAILQ_REMOVE_HEAD(&peer->held, link);
		if (goes_on && held->key_id == window->key_id &&
		    sequence - held->sequence <= MAX_CONFIRMED_AGE &&
		    slide_window(window, held->sequence)) {
			STAILQ_INSERT_TAIL(confirmed, held, link);
		} else {
			speaker->counters.dropped[DROP_NOT_AUTHENTIC]++;
			free(held);
		}
	}
	if (goes_on)
		slide_window(window, sequence);
	else
		start_window(window, sequence);
}

/*
 * A number far ahead may be from before the peer's clock went back, or be another
 * router's or our own. Only the handshake can tell.
 */
static bool is_leap(const struct sequence_window *window,
		    const struct integrity *integrity)
{
	return window->is_known && integrity->flags & INTEGRITY_HANDSHAKE &&
	       lead_of(integrity->sequence, window->highest) >= WINDOW_SIZE;
}

static bool is_new(struct speaker *speaker, const struct arrival *arrival,
		   const struct rsvp_msg *msg, struct sequence_window *window)
{
	const struct integrity *integrity = &msg->integrity;

	if (!window->is_known)
		return !(integrity->flags & INTEGRITY_HANDSHAKE) &&
		       start_window(window, integrity->sequence);
	if (slide_window(window, integrity->sequence))
		return true;
	log_peer(speaker, "dropped a %s from %s: its sequence number is not new",
		 rsvp_type_name(msg->type), addr_str(&arrival->sender));
	return false;
}

bool integrity_admit(struct speaker *speaker, const struct arrival *arrival,
		     const struct rsvp_msg *msg, struct held_messages *confirmed)
{
	const struct integrity *integrity = &msg->integrity;
	struct peer *peer = arrival->peer;
	struct sequence_window *window;
	bool is_held = false;

	if (msg->type == RSVP_CHALLENGE) {
		take_challenge(speaker, arrival, &msg->challenge);
		return false;
	}
	if (!integrity_send_key(speaker, arrival->ifindex))
		return msg->type != RSVP_RESPONSE;

	window = window_for(speaker, arrival, integrity->key_id);
	if (msg->type == RSVP_RESPONSE) {
		if (peer->challenge.cookie &&
		    peer->challenge.cookie == msg->challenge.cookie &&
		    peer->challenge.key_id == integrity->key_id)
			take_response(speaker, peer, window,
				      integrity->sequence, confirmed);
		return false;
	}
	if (is_leap(window, integrity))
		is_held = hold(arrival, msg);
	else if (is_new(speaker, arrival, msg, window))
		return true;
	speaker->counters.dropped[DROP_NOT_AUTHENTIC] += !is_held;
	/* The peer may also have restarted with a clock that went back. */
	if (integrity->flags & INTEGRITY_HANDSHAKE)
		challenge(speaker, peer, window);
	return false;
}

void integrity_forget_peer(struct peer *peer)
{
	struct held_message *held, *next;

	STAILQ_FOREACH_SAFE(held, &peer->held, link, next)
		free(held);
	for (int i = 0; i < MAX_INTEGRITY_KEYS; i++)
		free(peer->windows[i].seen);
}
