// SPDX-License-Identifier: GPL-2.0-or-later
/* An echo request with its labels, a bare echo message, or what bfdd sends. */
#include "frr/bfdd_message.h"
#include "fuzz/fuzz.h"
#include "oam/envelope.h"

/* Whatever is accepted can be written again, and then names the same LSP. */
static void read_message(struct span message)
{
	static uint8_t bytes[4 * SEED_MAX];
	struct writer out = WRITER_ON(bytes);
	static struct echo echo, again;

	if (echo_parse(message, &echo) != ECHO_SOUND || echo.n_unknown)
		return;
	assert_printable(echo.delivery.service);
	assert_printable(echo.delivery.device);
	for (size_t i = 0; i < echo.n_services; i++)
		assert_printable(echo.services[i].service);
	echo_write(&out, &echo);
	ck_assert(echo_parse(written(&out), &again) == ECHO_SOUND);
	ck_assert(!lsp_key_cmp(&echo.fec, &again.fec));
	ck_assert(again.n_downstreams == echo.n_downstreams &&
		  again.n_services == echo.n_services);
	for (size_t i = 0; i < echo.n_downstreams; i++)
		ck_assert(!memcmp(&echo.downstreams[i].stack,
				  &again.downstreams[i].stack,
				  sizeof(struct label_stack)));
}

void fuzz_one(struct span input)
{
	struct bfdd_request request;
	struct envelope envelope;
	ssize_t len;

	for (int labelled = 0; labelled <= 1; labelled++)
		if (envelope_open(input, labelled, &envelope))
			read_message(envelope.message);
	read_message(input);
	while ((len = bfdd_parse(input, &request)) > 0) {
		ck_assert((size_t)len <= input.len);
		input = span_after(input, len);
	}
}

static void add_echo(seed_fn *add, const char *address, bool is_p2mp)
{
	uint8_t message[1000], packet[1100];
	struct writer inner = WRITER_ON(message), outer = WRITER_ON(packet);
	struct envelope envelope = { .labels = { (const uint8_t *)"\0\1\1\1",
						 LSE_SIZE } };
	struct echo echo = {
		.type = ECHO_REQUEST,
		.n_fecs = 1,
		.fec.session.is_p2mp = is_p2mp,
		.n_downstreams = 1,
		.downstreams[0].stack = { 2, { 16, LABEL_IMPLICIT_NULL } },
		.has_old_downstreams = !is_p2mp,
		.jitter_ms = 1,
		.pad_len = 5,
		.inquiry.is_present = true,
		.delivery = { .outcome = OUTCOME_NEIGHBOR, .service = "red" },
		.has_services = true,
		.n_services = 1,
		.services[0] = { 1001, "red" },
	};

	ck_assert(addr_parse(address, &envelope.source));
	echo.fec.session.destination = envelope.source;
	echo.fec.session.extended_id = envelope.source;
	echo.fec.sender.address = envelope.source;
	echo.downstreams[0].router = envelope.source;
	echo.responder.addr = envelope.source;
	echo.delivery.neighbor = envelope.source;
	echo_write(&inner, &echo);
	envelope.message = written(&inner);
	envelope_write(&outer, &envelope);
	ck_assert(echo_parse(written(&inner), &echo) == ECHO_SOUND);
	ck_assert(envelope_open(written(&outer), true, &envelope));
	add(written(&inner));
	add(written(&outer));
}

void fuzz_seeds(seed_fn *add)
{
	static const uint8_t session[140] = {
		1, [3] = BFDD_ADD_SESSION, [7] = sizeof(session)
	};

	for (int is_p2mp = 0; is_p2mp <= 1; is_p2mp++) {
		add_echo(add, "192.0.2.1", is_p2mp);
		add_echo(add, "2001:db8::1", is_p2mp);
	}
	add((struct span){ session, sizeof(session) });
}
