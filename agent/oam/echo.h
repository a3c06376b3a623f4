/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Reads and writes MPLS echo requests and replies. RFC 8029 and RFC 6425. */
#ifndef OAM_ECHO_H
#define OAM_ECHO_H

#include <net/if.h>

#include "base/buffer.h"
#include "base/session.h"
#include "protector/protector.h"
#include "rsvp/settings.h"

#define ECHO_PORT 3503
#define ECHO_MAX_SIZE 16384
#define ECHO_MAX_LABELS 16
#define ECHO_MAX_DOWNSTREAMS 64
#define ECHO_MAX_UNKNOWN 8
/* With the longest names, a reply still fits the smallest MTU of IPv6. */
#define ECHO_MAX_SERVICES 12

enum echo_type {
	ECHO_REQUEST = 1,
	ECHO_REPLY = 2,
};

#define ECHO_VALIDATE_FEC BIT(0)
#define ECHO_ONLY_IF_EXPIRED BIT(1)

enum reply_mode {
	REPLY_BY_UDP = 2,
	REPLY_WITH_ALERT = 3,
};

/* RFC 8029 section 3.1. */
enum echo_code {
	CODE_MALFORMED = 1,
	CODE_NOT_UNDERSTOOD = 2,
	CODE_EGRESS = 3,
	CODE_NO_MAPPING = 4,
	CODE_DOWNSTREAM_MISMATCH = 5,
	CODE_UPSTREAM_UNKNOWN = 6,
	CODE_SWITCHED = 8,
	CODE_WRONG_LABEL = 10,
	CODE_NO_LABEL_ENTRY = 11,
	CODE_SEE_DOWNSTREAM = 14,
	CODE_FEC_CHANGED = 15,
};

/* Label values, outermost first. */
struct label_stack {
	size_t count;
	uint32_t labels[ECHO_MAX_LABELS];
};

/* RFC 8029 section 3.4. */
struct downstream {
	uint16_t mtu;
	bool wants_arrival; /* the I flag */
	struct addr router;
	struct addr interface; /* unset if it is unnumbered */
	uint8_t code;
	uint8_t subcode;
	struct label_stack stack; /* with its implicit nulls */
};

/* RFC 6425 section 3.2. */
struct responder_id {
	struct addr addr; /* unset: everyone answers */
	bool whole_path; /* each router on the way to that leaf answers */
};

/* What would become of other traffic with a request's labels. */
enum outcome {
	OUTCOME_NONE,
	OUTCOME_DELIVERED, /* to @device, or without one to the main table */
	OUTCOME_NEIGHBOR,
	OUTCOME_NO_LABEL,
	OUTCOME_NO_DEFAULT,
	OUTCOME_DEVICE_DOWN,
	OUTCOME_DROPPED,
	OUTCOME_IS_LEAF, /* dropped, since the responder gets the tree as a leaf too */
	N_OUTCOMES,
};

struct delivery {
	enum outcome outcome;
	bool is_unintended; /* the module differs from the responder's agent */
	char service[SERVICE_NAME_SIZE];
	char device[IFNAMSIZ];
	struct addr neighbor;
};

struct service_label {
	uint32_t label;
	char service[SERVICE_NAME_SIZE];
};

/* For "rsvpctl verify", in optional TLVs of our own. */
struct inquiry {
	bool is_present;
	bool wants_services;
	uint32_t after; /* the last label that the sender knows */
};

struct echo {
	uint16_t flags;
	uint8_t type;
	uint8_t reply_mode;
	uint8_t code;
	uint8_t subcode;
	uint32_t handle;
	uint32_t sequence;
	uint64_t sent_at;
	uint64_t received_at;

	/* Of the FEC stack, only the top is kept. */
	size_t n_fecs;
	bool fec_is_nil;
	struct lsp_key fec; /* with no sender, the prefix of its destination alone */

	size_t n_downstreams;
	struct downstream downstreams[ECHO_MAX_DOWNSTREAMS];
	bool has_old_downstreams; /* in the form of appendix A.2 */
	struct responder_id responder;
	uint32_t jitter_ms;
	bool has_reply_tos;
	uint8_t reply_tos;
	size_t pad_len;
	struct span pad_to_copy; /* if absent, the padding is zeros */

	/* Whole TLVs: those that we do not know, or in a reply, report so. */
	size_t n_unknown;
	struct span unknown[ECHO_MAX_UNKNOWN];
	/* Section 3.7. It is only written. */
	struct addr arrival_address;
	struct span arrival_labels;

	struct inquiry inquiry;
	struct delivery delivery;
	bool has_services;
	size_t n_services;
	struct service_label services[ECHO_MAX_SERVICES];
	struct note note;
};

static inline bool fec_is_prefix(const struct lsp_key *fec)
{
	return addr_is_set(&fec->session.destination) &&
	       !addr_is_set(&fec->sender.address);
}

enum echo_verdict {
	ECHO_SOUND,
	ECHO_MALFORMED, /* only the fields of the header count */
	ECHO_UNREADABLE,
};

/* @echo borrows from @bytes. */
enum echo_verdict echo_parse(struct span bytes, struct echo *echo);
void echo_write(struct writer *out, const struct echo *echo);

/* The time of day, as NTP writes it. */
uint64_t echo_timestamp(void);
/* Lower-case words with hyphens, stable enough for JSON. */
const char *echo_code_name(uint8_t code);

#endif
