// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * The TE database. An input is read as a topology file, and as the answers of
 * either IGP. A NUL separates those of one poll from the next. It is also read as
 * ldpd's bindings, and as an IGP's configuration.
 */
#include "frr/labels.h"
#include "fuzz/fuzz.h"
#include "te/cspf.h"
#include "te/frr.h"
#include "te/segments.h"

#define ANSWER(name) "selftests/unit/frr/" name

static void check_label(uint32_t label)
{
	ck_assert(label <= LABEL_MAX || label == LABEL_NONE);
}

static void find_bypass(const struct ted *ted, const struct addr *to)
{
	struct bypass_request request = { .to = *to };
	struct bypass_way way;
	struct addr neighbor;

	addr_parse("192.0.2.3", &request.from);
	addr_parse("192.0.2.11", &request.avoid);
	check_label(ted_sid_label(ted, &request.from, to));
	ted_igp_cost(ted, &request.from, to, NULL);
	ted_neighbor_at(ted, to, 1, &neighbor);
	if (ted_bypass(ted, &request, &way))
		return;
	for (size_t i = 0; i < way.n_labels; i++)
		ck_assert(way.labels[i] >= LABEL_FIRST_UNRESERVED &&
			  way.labels[i] <= LABEL_MAX);
}

static void read_labels(struct span input)
{
	char *text = strndup(input.len ? (const char *)input.data : "",
			     input.len);
	struct ldp_binding *bindings;
	struct addr shared;
	size_t n;

	addr_parse("192.0.2.100", &shared);
	check_label(igp_read_sid(text, &shared).label);
	ck_assert(!ldp_read_bindings(text, &bindings, &n));
	for (size_t i = 0; i < n; i++) {
		check_label(bindings[i].local);
		check_label(bindings[i].remote);
	}
	free(bindings);
	free(text);
}

/* Takes over @ted. The addresses are those of the seeds. */
static void find_routes(struct ted *ted)
{
	static const char *const goals[] = { "192.0.2.3", "192.0.2.11",
					     "192.0.2.12", "192.0.2.100",
					     "2001:db8::3" };
	const struct cspf_constraints limits = { .priority = 7,
						 .bandwidth = 1000 };
	struct addr from, to, router;
	struct cspf_route route;

	addr_parse("192.0.2.1", &from);
	for (size_t i = 0; ted && i < ARRAY_SIZE(goals); i++) {
		addr_parse(goals[i], &to);
		find_bypass(ted, &to);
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
	read_labels(input);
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
