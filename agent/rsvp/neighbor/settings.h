/* SPDX-License-Identifier: GPL-2.0-or-later */
/* What the operator says about RSVP on the links. Plain data, already validated. */
#ifndef RSVP_NEIGHBOR_SETTINGS_H
#define RSVP_NEIGHBOR_SETTINGS_H

#include "base/addr.h"
#include "base/dialect.h"
#include "fib/settings.h"

#define INTEGRITY_KEY_ID_MAX 0xffffffffffff
#define INTEGRITY_KEY_MIN 8
#define INTEGRITY_KEY_MAX 64
#define MAX_INTEGRITY_KEYS 4

enum integrity_algorithm {
	HMAC_MD5,
	HMAC_SHA256,
};

/* RFC 2747. */
struct integrity_key {
	uint64_t id;
	enum integrity_algorithm algorithm;
	uint8_t len;
	uint8_t bytes[INTEGRITY_KEY_MAX];
};

struct dialect_settings {
	enum dialect dialect;
	struct addr neighbor; /* on the link; unset for all others there */
};

/* RSVP runs on these. BFD runs to each neighbour that shares an LSP. */
struct interface_settings {
	char name[IFNAMSIZ];
	struct bfd_settings bfd;
	usec_t echo_interval; /* a PLR's detection where there is no @bfd; or 0 */
	uint64_t bandwidth; /* that LSPs may reserve; 0 for no limit */
	uint32_t admin_groups; /* 0: affinities are not checked here */
	usec_t hello_interval; /* 0: only answer Hellos */
	bool refresh_reduction;
	bool xdp;
	/* With any, every message must be signed. We sign with the first. */
	struct integrity_key *keys;
	size_t n_keys;
	struct dialect_settings *dialects;
	size_t n_dialects;
};

#endif
