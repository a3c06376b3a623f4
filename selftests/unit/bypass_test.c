// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * Ways around a router. Each is from router 0 to router 2, around router 1. Router
 * N has the SID index N, and an SRGB that starts at 10000 * (N + 1). Its adjacency
 * SID towards M is 5000 + M, and its LDP label for router 2 is 1000 + N.
 */
#include "suite.h"
#include "te/graph.h"
#include "te/segments.h"
#include "text_fixtures.h"

enum {
	PLR,
	AVOID,
	GOAL
};

#define MAX_ROUTERS 10
#define ADJACENCY 5000
#define LDP 1000
#define FAR 1000000

static struct network {
	int n;
	int metric[MAX_ROUTERS][MAX_ROUTERS]; /* FAR without a link */
	bool lacks_adjacency[MAX_ROUTERS][MAX_ROUTERS];
	uint32_t srgb_size[MAX_ROUTERS];
	uint32_t ldp[MAX_ROUTERS];
	struct sid sid[MAX_ROUTERS];
	bool is_overloaded[MAX_ROUTERS];
	bool has_max_metric[MAX_ROUTERS];
	int anycast; /* if not 0, a router that advertises the goal's address too */
} net;

static struct addr address_of(int network, int router)
{
	return (struct addr){ AF_INET, { 10, network, router >> 8, router } };
}

static int router_at(const struct addr *address)
{
	return address->bytes[2] << 8 | address->bytes[3];
}

static uint32_t srgb_of(int router)
{
	return 10000 * (router % 100 + 1);
}

static void begin(int n)
{
	net = (struct network){ .n = n };
	for (int a = 0; a < n; a++) {
		net.srgb_size[a] = 100;
		net.ldp[a] = LDP + a;
		net.sid[a] = (struct sid){ .kind = SID_INDEX,
					   .value = a,
					   .is_node = true };
		for (int b = 0; b < n; b++)
			net.metric[a][b] = FAR;
	}
}

static void join(int a, int b, int metric)
{
	net.metric[a][b] = metric;
	net.metric[b][a] = metric;
}

static void add_router(struct ted *ted, int index, struct igp_router router,
		       struct sid sid)
{
	router.own = address_of(0, index);
	router.srgb.first = srgb_of(index);
	ted_add_router(ted, &router.own, &(struct addr){});
	igp_add_router(&ted->igp, &router);
	igp_add_host(&ted->igp, &(struct igp_host){ router.own, index, 0, sid });
}

static void add_link(struct ted *ted, struct igp_link link)
{
	struct ted_link te = { .from = link.from,
			       .to = link.to,
			       .local = address_of(1, link.from),
			       .remote = address_of(1, link.to),
			       .igp_metric = link.metric };

	ted_add_link(ted, &te);
	igp_add_link(&ted->igp, &link);
}

static struct ted *build(void)
{
	struct ted *ted = ted_new();

	for (int a = 0; a < net.n; a++) {
		struct igp_router router = { .srgb.size = net.srgb_size[a],
					     .is_overloaded =
						     net.is_overloaded[a] };

		add_router(ted, a, router, net.sid[a]);
		for (int b = 0; b < net.n; b++) {
			struct igp_link link = { a,
						 b,
						 net.metric[a][b],
						 ADJACENCY + b,
						 net.has_max_metric[a],
						 false };

			if (net.lacks_adjacency[a][b] || !net.srgb_size[a])
				link.label = LABEL_NONE;
			if (link.metric != FAR)
				add_link(ted, link);
		}
	}
	if (net.anycast)
		igp_add_host(&ted->igp,
			     &(struct igp_host){ .address = address_of(0, GOAL),
						 .router = net.anycast });
	return ted_seal(ted);
}

static uint32_t ldp_label(void *arg, const struct addr *neighbor,
			  const struct addr *fec)
{
	ck_assert_int_eq(router_at(fec), GOAL);
	return net.ldp[router_at(neighbor)];
}

static const char *find(struct bypass_way *way)
{
	struct bypass_request request = { address_of(0, PLR),
					  address_of(0, GOAL),
					  address_of(0, AVOID), ldp_label,
					  NULL };
	struct ted *ted = build();
	const char *problem = ted_bypass(ted, &request, way);

	ted_free(ted);
	return problem;
}

/* The neighbour and the labels, or a part of the reason. */
static void expect(const char *expected)
{
	struct bypass_way way;
	const char *problem = find(&way);
	char text[64];
	int len;

	if (problem) {
		ck_assert_msg(strstr(problem, expected), "no way: %s", problem);
		return;
	}
	ck_assert_int_eq(router_at(&way.local), PLR);
	len = sprintf(text, "%d", router_at(&way.gateway));
	for (size_t i = 0; i < way.n_labels; i++)
		len += sprintf(text + len, " %u", way.labels[i]);
	ck_assert_str_eq(text, expected);
}

/*
 *   0 --- 1 --- 2
 *   |           |
 *   3 -- ... -- n - 1
 */
static void ring(int n)
{
	begin(n);
	join(PLR, AVOID, 10);
	join(AVOID, GOAL, 10);
	for (int a = 3; a < n; a++)
		join(a == 3 ? PLR : a - 1, a, 10);
	join(n - 1, GOAL, 10);
}

static void without_sr(void)
{
	memset(net.srgb_size, 0, sizeof(net.srgb_size));
}

START_TEST(a_neighbour_needs_no_label)
{
	ring(4);
	join(PLR, GOAL, 1000);
	expect("2");
}
END_TEST

START_TEST(an_equal_path_back_needs_another_label)
{
	ring(5);
	expect("3 40002");
	ring(6);
	expect("3 40005 60002");
	join(5, GOAL, 100);
	expect("3 40005 5002");
}
END_TEST

START_TEST(the_last_label_is_popped_before_the_goal)
{
	ring(5);
	net.sid[GOAL].no_php = true;
	expect("3 40004 5002");
}
END_TEST

START_TEST(a_sid_that_may_lead_elsewhere_is_no_segment)
{
	ring(5);
	net.sid[GOAL].is_node = false;
	expect("3 40004 5002");
	ring(5);
	net.anycast = AVOID;
	expect("3 40004 5002");
	ring(5);
	net.sid[AVOID].value = GOAL;
	expect("3 40004 5002");
}
END_TEST

START_TEST(a_link_of_metric_zero_hides_no_path)
{
	/* From 3, the paths to 2 by 4 and by 1 cost the same. */
	begin(5);
	join(PLR, 3, 10);
	join(3, 4, 5);
	join(4, GOAL, 5);
	join(3, AVOID, 0);
	join(AVOID, GOAL, 10);
	without_sr();
	expect("no neighbour is loop-free");
}
END_TEST

START_TEST(ldp_needs_a_loop_free_neighbour_with_a_real_label)
{
	ring(5);
	without_sr();
	expect("3 1003");
	net.ldp[3] = LABEL_IMPLICIT_NULL;
	expect("no loop-free neighbour has an LDP label");
	ring(6);
	without_sr();
	expect("no neighbour is loop-free");
	join(4, 5, FAR);
	expect("no route around");
}
END_TEST

START_TEST(a_drained_router_is_no_stop)
{
	ring(5);
	net.has_max_metric[3] = true;
	expect("no route around");
}
END_TEST

START_TEST(a_file_serves_and_the_ends_are_checked)
{
	const char *text =
		"router a { address 10.0.0.0; } router b { address 10.0.0.2; }"
		"router c { address 10.0.0.3; }"
		"link a 10.1.0.1 c 10.1.0.2; link a 10.2.0.1 c 10.2.0.2 { metric 5; }"
		"link c 10.3.0.1 b 10.3.0.2;";
	struct ted *ted = ted_parse("t", text, strlen(text), &test_log);
	struct bypass_request request = { .from = ip("10.1.0.1"),
					  .to = ip("10.3.0.2"),
					  .ldp_label = ldp_label };
	struct bypass_way way;
	struct addr neighbor;

	begin(4);
	ck_assert_pstr_eq(ted_bypass(ted, &request, &way), NULL);
	assert_addr(&way.gateway, "10.2.0.2");
	ck_assert_uint_eq(ted_igp_cost(ted, &request.from, &request.to, NULL),
			  15);
	ck_assert(!ted_neighbor_at(ted, &request.from, 1, &neighbor));
	ck_assert_ptr_nonnull(ted_bypass(NULL, &request, &way));
	request.avoid = request.to;
	ck_assert_ptr_nonnull(ted_bypass(ted, &request, &way));
	request.to = ip("10.9.9.9");
	ck_assert_ptr_nonnull(ted_bypass(ted, &request, &way));
	ted_free(ted);
}
END_TEST

/* The model. Its two views are of before the IGP has noticed, and of afterwards. */
static int distance[2][MAX_ROUTERS][MAX_ROUTERS];

static void converge(int view)
{
	int(*d)[MAX_ROUTERS] = distance[view];

	memcpy(d, net.metric, sizeof(net.metric));
	for (int a = 0; a < net.n; a++) {
		if (view)
			d[a][AVOID] = d[AVOID][a] = FAR;
		d[a][a] = 0;
	}
	for (int via = 0; via < net.n; via++)
		for (int a = 0; a < net.n && !net.is_overloaded[via]; a++)
			for (int b = 0; b < net.n; b++)
				d[a][b] = MIN(d[a][b], d[a][via] + d[via][b]);
}

static bool is_next_hop(int at, int next, int end)
{
	for (int view = 0; view < 2; view++)
		if ((next == end || !net.is_overloaded[next]) &&
		    distance[view][at][end] < FAR &&
		    net.metric[at][next] + distance[view][next][end] ==
			    distance[view][at][end])
			return true;
	return false;
}

/*
 * Forwards a packet that arrives at @at, over each choice in each view. Returns the
 * greatest cost, or FAR unless all of them end at @goal with no label left.
 */
static int forward(int at, uint32_t top, const uint32_t *below, size_t n_below,
		   int goal);

static int pop(int at, const uint32_t *below, size_t n_below, int goal)
{
	if (n_below)
		return forward(at, below[0], below + 1, n_below - 1, goal);
	return at == goal && at != PLR && at != AVOID ? 0 : FAR;
}

static int forward(int at, uint32_t top, const uint32_t *below, size_t n_below,
		   int goal)
{
	bool is_ldp = top == net.ldp[at];
	uint32_t end = is_ldp ? GOAL : top - srgb_of(at);
	static int n_hops;
	int worst = -1;

	/* Routers with different views can loop a packet. */
	if (at == PLR || at == AVOID || n_hops > BYPASS_MAX_LABELS * net.n)
		return FAR;
	if (top - ADJACENCY < (uint32_t)net.n) {
		end = top - ADJACENCY;
		if (net.lacks_adjacency[at][end] || !net.srgb_size[at])
			return FAR;
		return MIN(FAR, net.metric[at][end] +
					pop(end, below, n_below, goal));
	}
	if (!is_ldp && (end >= net.srgb_size[at] || end >= (uint32_t)net.n ||
			!net.sid[end].kind))
		return FAR;
	/* The goal must find the context label on top. */
	if (end == (uint32_t)at)
		return at == GOAL ? FAR : pop(at, below, n_below, goal);
	n_hops++;
	for (int next = 0; next < net.n && worst < FAR; next++) {
		uint32_t out = is_ldp ? net.ldp[next] : srgb_of(next) + end;
		int cost;

		if (!is_next_hop(at, next, end))
			continue;
		if ((uint32_t)next == end && (is_ldp || !net.sid[end].no_php))
			cost = pop(next, below, n_below, goal);
		else
			cost = forward(next, out, below, n_below, goal);
		worst = MAX(worst, net.metric[at][next] + cost);
	}
	n_hops--;
	return worst < 0 ? FAR : MIN(worst, FAR);
}

/* Tries every stack of at most @n SIDs from @at. */
static int cheapest(int at, size_t n)
{
	int best = FAR;

	if (at == GOAL || !n || net.is_overloaded[at])
		return at == GOAL ? 0 : FAR;
	for (int end = GOAL; end < net.n; end++) {
		int cost = forward(at, ADJACENCY + end, NULL, 0, end);

		if (net.srgb_size[end])
			cost = MIN(cost, forward(at, srgb_of(at) + end, NULL, 0,
						 end));
		if (end != at && cost < best)
			best = MIN(best, cost + cheapest(end, n - 1));
	}
	return best;
}

/* The cost of the best way, and its number of SIDs, or one too many for LDP. */
static int best_way(size_t *n_labels)
{
	int best = FAR;

	for (*n_labels = 0; *n_labels <= BYPASS_MAX_LABELS; ++*n_labels) {
		for (int next = GOAL; next < net.n; next++)
			if (net.metric[PLR][next] < FAR)
				best = MIN(best,
					   net.metric[PLR][next] +
						   cheapest(next, *n_labels));
		if (best < FAR)
			return best;
	}
	for (int next = GOAL + 1; next < net.n; next++)
		if (!net.is_overloaded[next])
			best = MIN(best, net.metric[PLR][next] +
						 forward(next, net.ldp[next],
							 NULL, 0, GOAL));
	return best;
}

static bool one_in(int n)
{
	return random() % n == 0;
}

static void draw_network(void)
{
	int n = 5 + random() % (MAX_ROUTERS - 4);

	ring(n);
	for (int a = 0; a < n; a++) {
		if (one_in(10))
			net.srgb_size[a] = one_in(2) ? 0 : 5;
		if (one_in(6) || !net.srgb_size[a])
			net.sid[a].kind = SID_NONE;
		net.sid[a].no_php = one_in(5);
		net.is_overloaded[a] = one_in(25);
		for (int b = 0; b < a; b++) {
			if (net.metric[a][b] != FAR ||
			    one_in(b == AVOID ? 2 : 12))
				join(a, b, 1 + random() % (b == AVOID ? 2 : 6));
			if (net.metric[a][b] != FAR && one_in(4))
				net.metric[a][b] = 1 + random() % 6;
			net.lacks_adjacency[a][b] = one_in(8);
			net.lacks_adjacency[b][a] = one_in(8);
		}
	}
}

START_TEST(random_networks_forward_the_best_stack_around_the_router)
{
	size_t seen[BYPASS_MAX_LABELS + 3] = {};

	for (int seed = 1; seed <= 4000; seed++) {
		struct bypass_way way;
		int best, next, cost;
		size_t n_labels;

		srandom(seed);
		draw_network();
		converge(0);
		converge(1);
		best = best_way(&n_labels);
		if (find(&way)) {
			ck_assert_msg(best == FAR, "seed %d has a way", seed);
			seen[BYPASS_MAX_LABELS + 2]++;
			continue;
		}
		next = router_at(&way.gateway);
		cost = net.metric[PLR][next] +
		       pop(next, way.labels, way.n_labels, GOAL);
		ck_assert_msg(cost < FAR, "seed %d goes astray", seed);
		ck_assert_msg(cost == best &&
				      way.n_labels ==
					      (n_labels > BYPASS_MAX_LABELS ?
						       1 :
						       n_labels),
			      "seed %d has a better way", seed);
		seen[n_labels]++;
	}
	for (size_t i = 0; i < ARRAY_SIZE(seen); i++)
		ck_assert_uint_gt(seen[i], 20);
}
END_TEST

static void add_cable(struct ted *ted, int a, int b, int metric)
{
	add_link(ted, (struct igp_link){ a, b, metric, ADJACENCY + b, false,
					 false });
	add_link(ted, (struct igp_link){ b, a, metric, ADJACENCY + a, false,
					 false });
}

/* A grid, which only three dear links in a row join to the goal. */
START_TEST(two_thousand_routers_have_their_way)
{
	const int width = 40, first = 5, n = 2005;
	struct bypass_request request = { .from = address_of(0, PLR),
					  .to = address_of(0, GOAL),
					  .avoid = address_of(0, AVOID) };
	const uint32_t expected[] = { srgb_of(first) + n - 1, ADJACENCY + 3,
				      ADJACENCY + 4, ADJACENCY + GOAL };
	struct ted *ted = ted_new();
	struct bypass_way way;

	for (int a = 0; a < n; a++) {
		add_router(ted, a, (struct igp_router){ .srgb.size = 8000 },
			   (struct sid){ .kind = SID_INDEX,
					 .value = a,
					 .is_node = true });
		if (a > first && (a - first) % width)
			add_cable(ted, a, a - 1, 10);
		if (a >= first + width)
			add_cable(ted, a, a - width, 10);
	}
	for (int a = 0; a < first; a++)
		if (a != AVOID)
			add_cable(ted, a, AVOID, 10);
	add_cable(ted, PLR, first, 10);
	add_cable(ted, n - 1, 3, 9000);
	add_cable(ted, 3, 4, 9000);
	add_cable(ted, 4, GOAL, 9000);
	ted = ted_seal(ted);
	ck_assert_pstr_eq(ted_bypass(ted, &request, &way), NULL);
	ck_assert_uint_eq(way.n_labels, ARRAY_SIZE(expected));
	ck_assert_mem_eq(way.labels, expected, sizeof(expected));
	ted_free(ted);
}
END_TEST

Suite *test_suite(void)
{
	Suite *suite = suite_create("bypass");
	TCase *drawn = tcase_create("drawn"),
	      *generated = tcase_create("generated");

	tcase_add_test(drawn, a_neighbour_needs_no_label);
	tcase_add_test(drawn, an_equal_path_back_needs_another_label);
	tcase_add_test(drawn, the_last_label_is_popped_before_the_goal);
	tcase_add_test(drawn, a_sid_that_may_lead_elsewhere_is_no_segment);
	tcase_add_test(drawn, a_link_of_metric_zero_hides_no_path);
	tcase_add_test(drawn, ldp_needs_a_loop_free_neighbour_with_a_real_label);
	tcase_add_test(drawn, a_drained_router_is_no_stop);
	tcase_add_test(drawn, a_file_serves_and_the_ends_are_checked);
	tcase_add_test(generated,
		       random_networks_forward_the_best_stack_around_the_router);
	tcase_add_test(generated, two_thousand_routers_have_their_way);
	suite_add_tcase(suite, drawn);
	suite_add_tcase(suite, generated);
	return suite;
}
