// SPDX-License-Identifier: GPL-2.0-or-later
/* bfdd sends its C structures, so their padding is part of the format. */
#include "frr/bfdd_message.h"

#define VERSION 1
#define HEADER_SIZE 8
#define ECHO_SIZE 16
#define STATE_SIZE 28
#define COUNTERS_SIZE 72
#define BFD_PACKET_SIZE 24
#define MIN_INTERVAL MSEC

/* Where the fields of a session are. */
enum {
	AT_FLAGS = 0,
	AT_LOCAL = 4,
	AT_PEER = 20,
	AT_SESSION = 36,
	AT_MIN_TX = 40,
	AT_MIN_RX = 44,
	AT_MIN_TTL = 60,
	AT_MULTIPLIER = 61,
	AT_IFINDEX = 64,
	SESSION_SIZE = 68, /* without the interface's name */
};

#define FLAG_MULTIHOP BIT(0)
#define FLAG_IPV6 BIT(4)
#define FLAG_SHUT_DOWN BIT(6)

static void read_session(const uint8_t *body, struct bfdd_request *request)
{
	uint32_t flags = get_u32(body + AT_FLAGS);
	int family = flags & FLAG_IPV6 ? AF_INET6 : AF_INET;
	uint32_t slower = MAX(get_u32(body + AT_MIN_TX),
			      get_u32(body + AT_MIN_RX));

	request->session = get_u32(body + AT_SESSION);
	request->is_multihop = flags & FLAG_MULTIHOP;
	request->is_shut_down = flags & FLAG_SHUT_DOWN;
	request->min_ttl = body[AT_MIN_TTL];
	request->wish = (struct bfd_wish){
		.ifindex = (int)get_u32(body + AT_IFINDEX),
		.local = addr_from_bytes(family, body + AT_LOCAL),
		.peer = addr_from_bytes(family, body + AT_PEER),
		.interval = MAX(slower, MIN_INTERVAL),
		.multiplier = MAX(body[AT_MULTIPLIER], 1),
	};
}

ssize_t bfdd_parse(struct span stream, struct bfdd_request *request)
{
	size_t len;

	if (stream.len < HEADER_SIZE)
		return 0;
	len = get_u16(stream.data + 6);
	if (stream.data[0] != VERSION || len < HEADER_SIZE ||
	    len > BFDD_MAX_MESSAGE)
		return -1;
	if (len > stream.len)
		return 0;
	*request = (struct bfdd_request){
		.type = get_u16(stream.data + 2),
		.id = get_u16(stream.data + 4),
		.body = { stream.data + HEADER_SIZE, len - HEADER_SIZE },
	};
	switch (request->type) {
	case BFDD_ADD_SESSION:
	case BFDD_DELETE_SESSION:
		if (request->body.len < SESSION_SIZE)
			return -1;
		read_session(request->body.data, request);
		break;
	case BFDD_COUNTERS_REQUEST:
		if (request->body.len < sizeof(request->session))
			return -1;
		request->session = get_u32(request->body.data);
		break;
	case BFDD_ECHO_REQUEST:
		if (request->body.len < ECHO_SIZE)
			return -1;
	}
	return (ssize_t)len;
}

static void put_header(struct writer *out, uint16_t type, uint16_t id,
		       size_t size)
{
	put_u16(out, VERSION << 8);
	put_u16(out, type);
	put_u16(out, id);
	put_u16(out, HEADER_SIZE + size);
}

void bfdd_put_echo_reply(struct writer *out, const struct bfdd_request *request)
{
	put_header(out, BFDD_ECHO_REPLY, request->id, ECHO_SIZE);
	put_bytes(out, request->body.data, ECHO_SIZE);
}

void bfdd_put_state(struct writer *out, uint32_t session,
		    const struct bfdd_report *report)
{
	put_header(out, BFDD_STATE_CHANGE, 0, STATE_SIZE);
	put_u32(out, session);
	put_u32(out, report->remote_discriminator);
	put_u32(out, 0); /* the peer's flags */
	put_u32(out, report->remote_min_tx);
	put_u32(out, report->remote_min_rx);
	put_u32(out, 0); /* its echo interval */
	put_u8(out, report->state);
	put_u8(out, report->remote_diagnostic);
	put_u8(out, report->remote_multiplier);
	put_u8(out, 0);
}

void bfdd_put_counters(struct writer *out, const struct bfdd_request *request,
		       const struct bfdd_report *report)
{
	const uint64_t counters[8] = { report->received * BFD_PACKET_SIZE,
				       report->received,
				       report->sent * BFD_PACKET_SIZE,
				       report->sent };

	put_header(out, BFDD_COUNTERS, request->id, COUNTERS_SIZE);
	put_u32(out, request->session);
	put_u32(out, 0);
	for (size_t i = 0; i < ARRAY_SIZE(counters); i++)
		put_u64(out, counters[i]);
}
