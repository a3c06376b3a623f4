/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * What the operator tells the label mirror. Plain data, already validated.
 *
 *	backup-egress 192.0.2.12 {		# on a primary egress
 *		authentication key-file "/etc/rsvpted/la.key";	# or: none
 *		port 8400;
 *		local-address 192.0.2.11;
 *		ready-timeout 60s;
 *	}
 *	export-service blue label 5000;
 *	export-service ce7 via 10.7.0.2 interface eth7;
 *
 *	primary-egress 192.0.2.11 {		# on a backup egress
 *		authentication key-file "/etc/rsvpted/l1.key";	# or: none
 *		mirror off;			# or in-band; instead of authentication
 *		address 2001:db8::11;
 *		source-address 10.0.0.11;
 *		port 8400;
 *		shared-address 192.0.2.100;
 *		service red;			# short for: service red vrf red
 *		service blue vrf customer2;
 *		service internet main;
 *		service ce7 via 10.8.0.2 interface eth8;
 *		service tv device lsp1;
 *		service mvpn upstream-labels 192.0.2.1;
 *		default-service internet;
 *		label 16 service red;
 *		label 900001 pop;
 *		rebind-hold 190s;
 *		max-labels 250000;
 *	}
 *
 *	tunnel-root 192.0.2.1 {			# on any leaf
 *		service red device lsp2;
 *		label 16 service red;
 *	}
 */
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
