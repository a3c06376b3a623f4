/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Joins the two routers by streams, on a simulated clock. */
#ifndef UNIT_MIRROR_PAIR_H
#define UNIT_MIRROR_PAIR_H

#include "mirror_model.h"
#include "service/mirror/stream.h"

static usec_t now;
static struct stream *l1_end, *la_end;
static bool cable_cut;

static inline void configure(struct router *router)
{
	ck_assert_int_eq(services_configure(router->services, &router->settings),
			 0);
}

static inline bool carry(struct stream *from, struct stream *to)
{
	uint8_t buffer[4096];
	size_t len;

	if (!from || !to || cable_cut)
		return false;
	len = stream_output(from, buffer, sizeof(buffer), now);
	if (len)
		stream_input(to, buffer, len, now);
	return len;
}

/* Only when it is due, so that a missing deadline fails a test. */
static inline bool run_if_due(struct router *router)
{
	if (services_deadline(router->services) > now)
		return false;
	services_run(router->services, now);
	return true;
}

static inline bool step(void)
{
	bool busy = run_if_due(&l1);

	busy |= carry(l1_end, la_end);
	busy |= run_if_due(&la);
	return carry(la_end, l1_end) || busy;
}

static inline void settle(void)
{
	for (int i = 0; step(); i++)
		if (i == 1000000)
			ck_abort_msg("the mirrors never come to rest");
}

static inline void pass(usec_t duration)
{
	usec_t end = now + duration;

	settle();
	while (now < end) {
		usec_t next = MIN(services_deadline(l1.services),
				  services_deadline(la.services));

		now = MIN(next, end);
		settle();
	}
}

static inline void unplug(void)
{
	if (l1_end)
		stream_close(l1_end, "unplugged");
	if (la_end)
		stream_close(la_end, "unplugged");
	l1_end = NULL;
	la_end = NULL;
	cable_cut = false;
}

static inline void plug(void)
{
	unplug();
	l1_end = stream_to_backup(l1.services, &to_la.address, now);
	la_end = stream_from_primary(la.services, &from_l1.address, now);
	ck_assert(l1_end && la_end);
}

static inline void join(void)
{
	plug();
	settle();
}

/* Its kernel's context tables stay. */
static inline void restart(struct router *router)
{
	unplug();
	services_destroy(router->services);
	router_boot(router);
	configure(router);
}

/* Tunnel 7 of a P2MP LSP; with a @leaf, the sub-LSP to it. */
static inline struct session p2mp_session(const char *root, const char *leaf)
{
	return (struct session){ leaf ? ip(leaf) : (struct addr){}, ip(root), 7,
				 0x01020304, true };
}

/* An LSP starts to use L1's table. */
static inline uint32_t use_table(void)
{
	uint32_t context;

	ck_assert_int_eq(service_get_context(la.services, &from_l1.address,
					     NULL, &context),
			 0);
	return context;
}

static inline const struct label_status *shown(uint32_t label)
{
	static struct label_status status;

	ck_assert(services_next_context_label(la.services, 1, label - 1,
					      &status));
	ck_assert_uint_eq(status.label, label);
	return &status;
}

/* Not yet joined. L1 has 16 for red and 17 for blue. */
static inline void pair_setup(void)
{
	now = 1000 * SEC;
	routers_create("192.0.2.11", "192.0.2.12");
	configure(&l1);
	configure(&la);
	route(16, L1_RED);
	route(17, L1_BLUE);
}

static inline void pair_teardown(void)
{
	unplug();
	routers_destroy();
}

static inline TCase *pair_case(Suite *suite, const char *name)
{
	TCase *tcase = tcase_create(name);

	tcase_add_checked_fixture(tcase, pair_setup, pair_teardown);
	suite_add_tcase(suite, tcase);
	return tcase;
}

#endif
