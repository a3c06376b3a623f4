// SPDX-License-Identifier: GPL-2.0-or-later
#include "core/integrity.h"

#include <gnutls/crypto.h>
#include <gnutls/gnutls.h>

#include "core/interface.h"

#define MAX_DIGEST_SIZE 32
#define WINDOW_SIZE 64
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

const struct integrity_key *integrity_send_key(const struct core *core,
					       int ifindex)
{
	const struct interface *interface = rsvp_interface(core, ifindex);

	return interface && interface->settings->n_keys ?
		       interface->settings->keys :
		       NULL;
}

static const struct integrity_key *find_key(const struct core *core,
					    int ifindex, uint64_t id)
{
	const struct interface_settings *settings =
		rsvp_interface(core, ifindex)->settings;

	for (size_t i = 0; i < settings->n_keys; i++)
		if (settings->keys[i].id == id)
			return &settings->keys[i];
	return NULL;
}

size_t integrity_begin(struct core *core, struct writer *writer,
		       const struct integrity_key *key)
{
	struct integrity integrity = {
		.flags = INTEGRITY_HANDSHAKE,
		.key_id = key->id,
		.sequence = ++core->last_sequence,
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

const char *integrity_verify(const struct core *core, int ifindex,
			     const struct rsvp_msg *msg)
{
	const struct integrity *integrity = &msg->integrity;
	uint8_t digest[MAX_DIGEST_SIZE];
	const struct integrity_key *key;

	if (!integrity_send_key(core, ifindex) || msg->type == RSVP_CHALLENGE)
		return NULL;
	if (!rsvp_has(msg, CLASS_INTEGRITY))
		return "it is not signed";
	key = find_key(core, ifindex, integrity->key_id);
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
static struct sequence_window *window_for(const struct core *core,
					  const struct arrival *arrival,
					  uint64_t key_id)
{
	struct sequence_window *windows = arrival->peer->windows,
			       *spare = windows;

	for (int i = 0; i < MAX_INTEGRITY_KEYS; i++) {
		if (windows[i].is_known && windows[i].key_id == key_id)
			return &windows[i];
		if (!windows[i].is_known ||
		    !find_key(core, arrival->ifindex, windows[i].key_id))
			spare = &windows[i];
	}
	*spare = (struct sequence_window){ .key_id = key_id };
	return spare;
}

/* Nothing that was sent before this number counts any more. */
static void start_window(struct sequence_window *window, uint64_t sequence)
{
	window->is_known = true;
	window->highest = sequence;
	window->seen = UINT64_MAX;
}

/* RFC 2747 section 4.2. */
static bool slide_window(struct sequence_window *window, uint64_t sequence)
{
	uint64_t ahead = sequence - window->highest, behind = -ahead;

	if ((int64_t)ahead > 0) {
		window->seen = ahead < WINDOW_SIZE ? window->seen << ahead | 1 :
						     1;
		window->highest = sequence;
		return true;
	}
	if (behind >= WINDOW_SIZE || window->seen >> behind & 1)
		return false;
	window->seen |= (uint64_t)1 << behind;
	return true;
}

static void send_handshake(struct core *core, struct peer *peer, uint8_t type,
			   const struct challenge *challenge,
			   const struct integrity_key *key)
{
	uint8_t bytes[32];
	struct writer writer = WRITER_ON(bytes);

	put_challenge(&writer, challenge);
	peer_send_now(core, peer, type, written(&writer), key);
}

static void challenge(struct core *core, struct peer *peer, uint64_t key_id)
{
	struct challenge *out = &peer->challenge;

	if (out->cookie && core->now < peer->challenged_at + CHALLENGE_INTERVAL)
		return;
	if (!out->cookie &&
	    gnutls_rnd(GNUTLS_RND_RANDOM, &out->cookie, sizeof(out->cookie)))
		return;
	out->key_id = key_id;
	peer->challenged_at = core->now;
	send_handshake(core, peer, RSVP_CHALLENGE, out, NULL);
}

bool integrity_admit(struct core *core, const struct arrival *arrival,
		     const struct rsvp_msg *msg)
{
	const struct integrity *integrity = &msg->integrity;
	struct peer *peer = arrival->peer;
	struct sequence_window *window;

	if (msg->type == RSVP_CHALLENGE) {
		const struct integrity_key *key =
			find_key(core, arrival->ifindex, msg->challenge.key_id);

		if (key)
			send_handshake(core, peer, RSVP_RESPONSE,
				       &msg->challenge, key);
		return false;
	}
	if (!integrity_send_key(core, arrival->ifindex))
		return msg->type != RSVP_RESPONSE;

	window = window_for(core, arrival, integrity->key_id);
	if (msg->type == RSVP_RESPONSE) {
		if (peer->challenge.cookie &&
		    peer->challenge.cookie == msg->challenge.cookie &&
		    peer->challenge.key_id == integrity->key_id) {
			peer->challenge.cookie = 0;
			start_window(window, integrity->sequence);
		}
		return false;
	}
	if (window->is_known && slide_window(window, integrity->sequence))
		return true;
	if (window->is_known)
		core_log_peer(core,
			      "dropped a %s from %s: its sequence number is not new",
			      rsvp_type_name(msg->type), addr_str(&peer->addr));
	/* The peer may also have restarted with a clock that went back. */
	if (integrity->flags & INTEGRITY_HANDSHAKE) {
		challenge(core, peer, integrity->key_id);
	} else if (!window->is_known) {
		start_window(window, integrity->sequence);
		return true;
	}
	return false;
}
