// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * The TE database. An input is read as a topology file, and as the answers of
 * either IGP. A NUL separates those of one poll from the next.
 */
#include "fuzz/fuzz.h"
#include "te/cspf.h"
#include "te/frr.h"

#define ANSWER(name) "selftests/unit/frr/" name

/* Takes over @ted. The addresses are those of the seeds. */
static void find_routes(struct ted *ted)
{
	static const char *const goals[] = { "192.0.2.3", "192.0.2.11",
					     "192.0.2.100", "2001:db8::3" };
	const struct cspf_constraints limits = { .priority = 7,
						 .bandwidth = 1000 };
	struct addr from, to, router;
	struct cspf_route route;

	addr_parse("192.0.2.1", &from);
	for (size_t i = 0; ted && i < ARRAY_SIZE(goals); i++) {
		addr_parse(goals[i], &to);
		ted_router_of(ted, &to, &router);
		ted_other_holder(ted, &to, &from, &router);
		if (cspf_compute(ted, &from, &to, &limits, &route) == CSPF_OK)
			ck_assert(cspf_route_meets(ted, route.hops,
						   route.n_hops, &limits));
	}
	ted_free(ted);
}

static void read_polls(const struct frr_igp *igp, struct span input)
{
	struct frr_memory memory = {};
	usec_t now = 0;

	for (size_t at = 0; at < input.len; now += 10 * SEC) {
		char *answers = strndup((const char *)input.data + at,
					input.len - at);
		const char *problem = NULL;
		struct ted *ted = ted_from_frr(igp, answers, &memory, now,
					       &problem);

		ck_assert(ted || problem);
		find_routes(ted);
		at += strlen(answers) + 1;
		free(answers);
	}
	frr_memory_clear(&memory);
}

void fuzz_one(struct span input)
{
	find_routes(ted_parse("fuzz.topo", (const char *)input.data, input.len,
			      &fuzz_log));
	read_polls(&frr_ospf, input);
	read_polls(&frr_isis, input);
}

static void add_polls(seed_fn *add, const char *first, const char *second)
{
	static uint8_t bytes[SEED_MAX];
	struct writer seed = WRITER_ON(bytes);

	put_file(&seed, first);
	put_u8(&seed, 0);
	put_file(&seed, second);
	add(written(&seed));
}

void fuzz_seeds(seed_fn *add)
{
	ck_assert(each_file("docs/examples/*/*.topo", add));
	ck_assert(each_file(ANSWER("*.txt"), add));
	add_polls(add, ANSWER("ospf-10.txt"), ANSWER("ospf-10-dead.txt"));
}
