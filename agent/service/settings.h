/* SPDX-License-Identifier: GPL-2.0-or-later */
/* What the operator tells the services. Plain data, already validated. */
#ifndef SERVICE_SETTINGS_H
#define SERVICE_SETTINGS_H

#include "base/addr.h"
#include "base/label.h"
#include "service/requests.h"

#define MIRROR_PORT 8400
#define REBIND_HOLD (190 * SEC)
#define MIRROR_KEY_MIN 16
#define MIRROR_KEY_MAX 64

enum mirror_auth_kind {
	MIRROR_AUTH_KEY, /* TLS 1.3 with a pre-shared key */
	MIRROR_AUTH_NONE, /* only ever by the operator's explicit choice */
};

struct mirror_auth {
	enum mirror_auth_kind kind;
	uint8_t key_len; /* from MIRROR_KEY_MIN to MIRROR_KEY_MAX */
	uint8_t key[MIRROR_KEY_MAX]; /* its file holds it in hexadecimal */
};

/* A label that is bound by hand. An empty @service stands for a pop. */
struct label_settings {
	uint32_t label; /* unreserved, and unique in its list */
	char service[SERVICE_NAME_SIZE];
};

/* Names the service of each kernel label that pops and sends to @via. */
struct next_hop_settings {
	char service[SERVICE_NAME_SIZE];
	struct addr via;
	char interface[IFNAMSIZ]; /* empty for any */
};

/* A router to which this one mirrors its labels. */
struct backup_egress_settings {
	struct addr address; /* unique */
	uint16_t port;
	struct addr local; /* optional; the router's own address by default */
	struct mirror_auth auth;
	usec_t ready_timeout;
};

enum service_kind {
	SERVICE_VRF,
	SERVICE_MAIN,
	SERVICE_NEIGHBOR,
	SERVICE_DEVICE, /* as if the packets had arrived on an lsp device */
	SERVICE_UPSTREAM_LABELS, /* never in a tunnel root */
};

/* The local counterpart of one of a primary egress's services. */
struct service_settings {
	char name[SERVICE_NAME_SIZE]; /* unique; printable ASCII, no space */
	enum service_kind kind;
	char device[IFNAMSIZ]; /* the VRF, lsp device or neighbour's link */
	struct addr neighbor;
	struct addr root; /* the tunnel root that assigns the labels below */
};

/* How the labels of a primary egress come here, besides those bound by hand. */
enum mirror_mode {
	MIRROR_STREAM,
	MIRROR_OFF,
	MIRROR_IN_BAND, /* in RSVP, by way of the branch node */
};

/*
 * A router that this one protects. No address below belongs to two of them.
 * For MIRROR_STREAM, this router needs an address of its own in the family
 * of @source, or of @address if that is unset.
 */
struct primary_egress_settings {
	struct addr address;
	struct addr other_address; /* optional, and of the other family */
	struct addr source; /* optional: it may also connect from here */
	struct addr *shared;
	size_t n_shared;
	enum mirror_mode mode;
	uint16_t port;
	struct mirror_auth auth;
	struct service_settings *services;
	size_t n_services;
	bool maps_all_vrfs; /* any other service leads to the VRF of its name */
	char default_service[SERVICE_NAME_SIZE]; /* in @services, or empty */
	struct label_settings *labels;
	size_t n_labels;
	usec_t rebind_hold;
	uint32_t max_labels;
};

struct services_settings {
	/* This router's own addresses, as in struct settings. */
	struct addr router_ipv4;
	struct addr router_ipv6;
	struct backup_egress_settings *backups;
	size_t n_backups;
	struct label_settings *labels; /* mirrored besides the kernel's */
	size_t n_labels;
	struct next_hop_settings *next_hops;
	size_t n_next_hops;
	/* Services of this router that are unprotected on purpose. */
	char (*exempt)[SERVICE_NAME_SIZE];
	size_t n_exempt;
	struct primary_egress_settings *primaries;
	size_t n_primaries;
	/*
	 * Routers whose upstream-assigned labels arrive here, RFC 5331 section
	 * 7. Each has MIRROR_OFF, and no address but the first.
	 */
	struct primary_egress_settings *roots;
	size_t n_roots;
};

#define BACKUP_EGRESS_SETTINGS_DEFAULTS                        \
	{                                                      \
		.port = MIRROR_PORT, .ready_timeout = 60 * SEC \
	}

#define PRIMARY_EGRESS_SETTINGS_DEFAULTS                         \
	{                                                        \
		.port = MIRROR_PORT, .rebind_hold = REBIND_HOLD, \
		.max_labels = 250000                             \
	}

#define TUNNEL_ROOT_SETTINGS_DEFAULTS                           \
	{                                                       \
		.mode = MIRROR_OFF, .max_labels = LABEL_MAX + 1 \
	}

#endif
