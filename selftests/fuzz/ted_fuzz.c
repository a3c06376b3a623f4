// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * The TE database. An input with a NUL is FRR's two answers, read as those of
 * either IGP. Any input is also read as a topology file.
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

static void read_answers(const struct frr_igp *igp, const char *te,
			 const char *hosts)
{
	struct frr_memory memory = {};

	/* The second poll meets what the first has left. */
	for (usec_t now = 0; now < 2; now++) {
		const char *problem = NULL;
		struct ted *ted = ted_from_frr(igp, te, hosts, &memory, now,
					       &problem);

		ck_assert(ted || problem);
		find_routes(ted);
	}
	frr_memory_clear(&memory);
}

void fuzz_one(struct span input)
{
	const char *text = (const char *)input.data;
	size_t first = strnlen(text, input.len);
	char *te, *hosts;

	find_routes(ted_parse("fuzz.topo", text, input.len, &fuzz_log));
	if (first == input.len)
		return;
	te = strdup(text);
	hosts = strndup(text + first + 1, input.len - first - 1);
	read_answers(&frr_ospf, te, hosts);
	read_answers(&frr_isis, te, hosts);
	free(te);
	free(hosts);
}

static void add_answers(seed_fn *add, const char *te, const char *hosts)
{
	static uint8_t bytes[SEED_MAX];
	struct writer seed = WRITER_ON(bytes);

	put_file(&seed, te);
	put_u8(&seed, 0);
	put_file(&seed, hosts);
	add(written(&seed));
}

void fuzz_seeds(seed_fn *add)
{
	ck_assert(each_file("docs/examples/*/*.topo", add));
	add_answers(add, ANSWER("ospf-te.json"), ANSWER("ospf-routers.json"));
	add_answers(add, ANSWER("ospf-te-dead.json"),
		    ANSWER("ospf-routers.json"));
	add_answers(add, ANSWER("isis-te.json"), ANSWER("isis-database.txt"));
}
