// SPDX-License-Identifier: GPL-2.0-only
/* Keyed and meticulous keyed SHA-1 (RFC 5880 section 6.7.4). */
#include <crypto/algapi.h>
#include <crypto/sha1.h>

#include "bfd_session.h"

#define TYPE_KEYED_SHA1 4
#define TYPE_METICULOUS_SHA1 5

static bool meticulous(const struct mpp_bfd *bfd)
{
	return bfd->settings.auth == MPLS_PROTECT_BFD_AUTH_METICULOUS_SHA1;
}

static u8 wire_type(const struct mpp_bfd *bfd)
{
	return meticulous(bfd) ? TYPE_METICULOUS_SHA1 : TYPE_KEYED_SHA1;
}

static void hash_with_key(const struct mpp_bfd *bfd,
			  const struct mpp_bfd_packet *packet, u8 *digest)
{
	struct mpp_bfd_packet keyed = *packet;

	memcpy(keyed.auth.digest, bfd->settings.key, sizeof(bfd->settings.key));
	sha1((const u8 *)&keyed, sizeof(keyed), digest);
	memzero_explicit(&keyed, sizeof(keyed));
}

/* Counting every packet is allowed for the plain keyed kind too, and limits replays. */
void mpp_bfd_sign(struct mpp_bfd *bfd, struct mpp_bfd_packet *packet)
{
	packet->state_flags |= MPP_BFD_AUTHENTICATED;
	packet->length = sizeof(*packet);
	packet->auth.type = wire_type(bfd);
	packet->auth.length = sizeof(packet->auth);
	packet->auth.key_id = bfd->settings.key_id;
	packet->auth.sequence = htonl(++bfd->tx_sequence);
	hash_with_key(bfd, packet, packet->auth.digest);
}

static bool in_window(const struct mpp_bfd *bfd,
		      const struct mpp_bfd_packet *packet, ktime_t now)
{
	u32 ahead = ntohl(packet->auth.sequence) - bfd->rx_sequence;

	/* Section 6.8.1: a peer that has been silent may have restarted. */
	if (!bfd->sequence_known || ktime_us_delta(now, bfd->last_rx) >=
					    2 * mpp_bfd_detect_time_us(bfd))
		return true;
	return ahead <= 3U * packet->multiplier && (ahead || !meticulous(bfd));
}

bool mpp_bfd_verify(struct mpp_bfd *bfd, const struct mpp_bfd_packet *packet,
		    ktime_t now)
{
	u8 digest[SHA1_DIGEST_SIZE];

	if (packet->length != sizeof(*packet) ||
	    packet->auth.type != wire_type(bfd) ||
	    packet->auth.length != sizeof(packet->auth) ||
	    packet->auth.key_id != bfd->settings.key_id ||
	    !in_window(bfd, packet, now))
		return false;

	hash_with_key(bfd, packet, digest);
	if (crypto_memneq(digest, packet->auth.digest, sizeof(digest)))
		return false;
	bfd->rx_sequence = ntohl(packet->auth.sequence);
	bfd->sequence_known = true;
	return true;
}
