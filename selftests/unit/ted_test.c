// SPDX-License-Identifier: GPL-2.0-or-later
/* The topology file and the queries on the database. */
#include "suite.h"
#include "te/graph.h"
#include "text_fixtures.h"

#define A "router a { address 192.0.2.1; }\n"
#define B "router b { address 192.0.2.2; }\n"
#define LINK "link a 10.0.0.1 b 10.0.0.2"

static struct ted *parse(const char *text)
{
	return ted_parse("t", text, strlen(text), &test_log);
}

static struct ted *parse_manual(void)
{
	char *text = read_example("docs/topology.md");
	struct ted *ted = parse(text);

	ck_assert_str_eq(logged, "");
	free(text);
	return ted;
}

static const struct ted_link *link_to(const struct ted *ted, const char *remote)
{
	size_t i = 0;

	while (!addr_equal(&ted->links[i].remote, IP(remote)))
		ck_assert_uint_lt(++i, ted->n_links);
	return &ted->links[i];
}

START_TEST(links_have_their_attributes_in_each_direction)
{
	struct ted *ted = parse_manual();
	const struct ted_link *plain = link_to(ted, "10.0.3.2");
	const struct ted_link *out = link_to(ted, "10.0.4.2");
	const struct ted_link *back = link_to(ted, "10.0.4.1");

	ck_assert_uint_eq(ted->n_links, 6);
	ck_assert_uint_eq(plain->metric, 10);
	ck_assert_uint_eq(plain->unreserved[0], TED_UNLIMITED);
	ck_assert_uint_eq(out->unreserved[7], 1000000000);
	ck_assert_uint_eq(back->unreserved[7], 100000000);
	ck_assert_uint_eq(back->metric, 20);
	ck_assert_uint_eq(back->colours, 1);
	assert_addr(&ted->routers[out->to].ipv4, "192.0.2.12");
	ted_free(ted);
}
END_TEST

START_TEST(any_unshared_address_names_its_router)
{
	struct ted *ted = parse_manual();
	struct addr router;

	ck_assert(ted_router_of(ted, IP("10.0.3.2"), &router));
	assert_addr(&router, "192.0.2.11");
	ck_assert(ted_router_of(ted, IP("2001:db8:3::1"), &router));
	assert_addr(&router, "2001:db8::3");
	ck_assert(!ted_router_of(ted, IP("192.0.2.100"), &router));
	ck_assert(!ted_router_of(ted, IP("192.0.2.99"), &router));
	ck_assert(!ted_router_of(NULL, IP("192.0.2.3"), &router));
	ted_free(ted);
}
END_TEST

START_TEST(the_other_holder_is_the_cheapest)
{
	struct ted *ted =
		parse("router a { address 192.0.2.1; shared-address 192.0.2.100 cost 9; }"
		      "router b { address 192.0.2.2 10.0.0.2; shared-address 192.0.2.100; }"
		      "router c { address 192.0.2.3; shared-address 192.0.2.100 cost 5; }");
	struct addr router;

	ck_assert(ted_other_holder(ted, IP("192.0.2.100"), IP("10.0.0.2"),
				   &router));
	assert_addr(&router, "192.0.2.3");
	ck_assert(ted_other_holder(ted, IP("192.0.2.100"), IP("192.0.2.3"),
				   &router));
	assert_addr(&router, "192.0.2.2");
	ck_assert(!ted_other_holder(ted, IP("192.0.2.1"), IP("192.0.2.1"),
				    &router));
	ck_assert(!ted_other_holder(NULL, IP("192.0.2.100"), IP("192.0.2.1"),
				    &router));
	ted_free(ted);
}
END_TEST

static const struct {
	const char *text;
	bool equal;
} variations[] = {
	{ "link b 10.0.0.2 a 10.0.0.1;" B A, true },
	{ A B LINK "{ metric 10; }", true },
	{ A B LINK "{ reverse { metric 11; } }", false },
	{ A B LINK "{ reverse { colours 1; } }", false },
	{ A B LINK "{ bandwidth 1G; }", false },
	{ A "router b { address 192.0.2.2 192.0.2.9; }" LINK ";", false },
	{ A B, false },
};

START_TEST(only_the_content_counts_in_a_comparison)
{
	struct ted *base = parse(A B LINK ";"),
		   *other = parse(variations[_i].text);

	ck_assert_str_eq(logged, "");
	ck_assert_int_eq(ted_equal(base, other), variations[_i].equal);
	ted_free(base);
	ted_free(other);
}
END_TEST

/* clang-format off */
static const char *const invalid[][2] = {
	{ "router a { }", "t:1:1: router: 'address' is missing" },
	{ A "router a { address 192.0.2.2; }", "t:2:1: router 'a' is already defined on line 1" },
	{ A "router b { address 192.0.2.1; }",
	  "t:2:20: 192.0.2.1 also belongs to router 'a' on line 1; only a 'shared-address' may be held by several" },
	{ "router a { address 192.0.2.1; shared-address 192.0.2.1; }",
	  "t:1:31: 192.0.2.1 cannot be both shared and the router's own; see line 1" },
	{ "router a { address 192.0.2.1; shared-address 192.0.2.9;\nshared-address 192.0.2.9 cost 1; }",
	  "t:2:1: shared-address: 192.0.2.9 is already given on line 1" },
	{ A LINK ";", "t:2:17: link: no router is named 'b'" },
	{ A "link a 10.0.0.1 a 10.0.0.2;", "t:2:17: link: both ends are on router 'a'" },
	{ A B "link a 10.0.0.1 b;", "t:3:18: link: expected an IP address after 'b'" },
	{ A B LINK ";\nlink b 10.0.0.2 a 10.0.0.1;",
	  "t:4:1: link: already given on line 3; one statement covers both directions" },
	{ A B "link a 10.0.0.1 b 2001:db8::2;",
	  "t:3:17: link: one end is IPv4 and the other IPv6; give each family its own 'link'\n"
	  "t:3:17: router 'b' needs an IPv6 'address' of its own to use 2001:db8::2" },
	{ A "router b { address 192.0.2; }\n" LINK ";", "t:2:20: address: '192.0.2' is not an IP address" },
	{ A B LINK " { colors 1; }",
	  "t:3:30: unknown statement 'colors' in 'link'; did you mean 'colours'?" },
};
/* clang-format on */

START_TEST(an_error_names_its_place_and_cause)
{
	ck_assert_ptr_null(parse(invalid[_i][0]));
	ck_assert_str_eq(logged, invalid[_i][1]);
}
END_TEST

Suite *test_suite(void)
{
	Suite *suite = suite_create("ted");
	TCase *tests = tcase_create("ted");

	tcase_add_test(tests, links_have_their_attributes_in_each_direction);
	tcase_add_test(tests, any_unshared_address_names_its_router);
	tcase_add_test(tests, the_other_holder_is_the_cheapest);
	tcase_add_loop_test(tests, only_the_content_counts_in_a_comparison, 0,
			    ARRAY_SIZE(variations));
	tcase_add_loop_test(tests, an_error_names_its_place_and_cause, 0,
			    ARRAY_SIZE(invalid));
	suite_add_tcase(suite, tests);
	return suite;
}
