/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The numbers that echo_parse.c and echo_write.c share. */
#ifndef OAM_TLV_H
#define OAM_TLV_H

#define ECHO_VERSION 1
#define ECHO_HEADER_SIZE 32
#define TLV_HEADER_SIZE 4
#define TLV_ALIGNMENT 4

enum {
	TLV_FEC_STACK = 1,
	TLV_OLD_DOWNSTREAM = 2,
	TLV_PAD = 3,
	TLV_VENDOR = 5,
	TLV_ARRIVAL = 7,
	TLV_ERRORED = 9,
	TLV_REPLY_TOS = 10,
	TLV_RESPONDER = 11,
	TLV_JITTER = 12,
	TLV_DOWNSTREAM = 20,
	TLV_FIRST_OPTIONAL = 32768,
	/* For private use (RFC 8029 section 6.2.2). Each starts with ENTERPRISE. */
	TLV_INQUIRY = 64512,
	TLV_DELIVERY,
	TLV_SERVICES,
};

/* The project has no number of its own. RFC 5612 keeps this one for examples. */
#define ENTERPRISE 32473

enum {
	FEC_RSVP_IPV4 = 3,
	FEC_RSVP_IPV6 = 4,
	FEC_NIL = 16,
	FEC_P2MP_IPV4 = 17,
	FEC_P2MP_IPV6 = 18,
};

enum {
	RESPONDER_EGRESS_IPV4 = 1,
	RESPONDER_EGRESS_IPV6,
	RESPONDER_NODE_IPV4,
	RESPONDER_NODE_IPV6,
};

enum {
	ADDRESS_IPV4 = 1,
	ADDRESS_IPV4_UNNUMBERED,
	ADDRESS_IPV6,
	ADDRESS_IPV6_UNNUMBERED,
};

#define DOWNSTREAM_WANTS_ARRIVAL 2
#define DOWNSTREAM_LABELS 2
#define PROTOCOL_RSVP_TE 4

#define PAD_DROP 1
#define PAD_COPY 2

#endif
