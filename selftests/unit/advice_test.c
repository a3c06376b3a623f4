// SPDX-License-Identifier: GPL-2.0-or-later
/* The lines that "show setup" prints for configurations that the ring does not have. */
#include <stdlib.h>

#include "frr/advice.h"
#include "suite.h"

#define BGP(statements)                                                               \
	"router bgp 7\n address-family ipv4 vpn\n  neighbor rr activate\n" statements \
	" exit-address-family\nexit\n"
#define OSPF "router ospf\n capability opaque\n mpls-te on\n"

#define ISIS "router isis core\n is-type level-2-only\n"
#define LDP "mpls ldp\n address-family ipv4\n"

static char *script;
static bool has_protect_egress;

static void tear_down(void)
{
	free(script);
	has_protect_egress = false;
}

static void advise(const char *running, bool is_next_hop)
{
	const struct topology_settings topology = {
		.kind = strstr(running, "isis") ? TOPOLOGY_FRR_ISIS :
						  TOPOLOGY_FRR_OSPF,
		.socket_directory = "/run/frr/a"
	};
	struct advised_address addresses[] = { { .device = "shared0" },
					       { .device = "shared1" } };
	const char *links[] = { "eth1", "eth10" };
	struct advice advice = { running,   &topology,
				 {},	    has_protect_egress ? "lsp0" : NULL,
				 links,	    2,
				 addresses, 2 };
	size_t len;
	FILE *out = open_memstream(&script, &len);

	for (int i = 0; i < 2 && has_protect_egress; i++)
		addresses[i] = (struct advised_address){
			.device = OWN_ADDRESS_DEVICE, .is_protected = true
		};
	addr_parse("192.0.2.1", &advice.router_id);
	addr_parse("192.0.2.100", &addresses[0].address);
	addr_parse("192.0.2.101", &addresses[1].address);
	addr_parse("192.0.2.12", &addresses[1].primary_egress);
	(is_next_hop ? advice_write_next_hop :
		       advice_write_preparation)(&advice, out);
	fclose(out);
}

/* clang-format off */
static const struct {
	const char *running, *printed, *left_out;
	bool is_next_hop;
} cases[] = {
	{ "interface eth10\n link-params\n" OSPF, "interface eth1\n link-params", "eth10", false },
	{ OSPF " mpls-te router-address 192.0.2.11\n", "router-address 192.0.2.1\n", "opaque", false },
	{ "router ospf vrf red\n mpls-te on\nrouter ospf\n", "router ospf\n mpls-te on", "vrf red", false },
	{ "", "ospfd, which is not set up", "link-params", false },
	{ "interface lo\n ip ospf area 5\n" OSPF, "cost 10000\n ip ospf area 5\n", "network", false },
	{ OSPF " network 10.0.0.0/8 area 5\n", " network 192.0.2.100/32 area 5\n", "ospf area", false },
	{ OSPF "mpls ldp\n", "deny 192.0.2.101/32", "deny 192.0.2.100/32", false },
	{ OSPF "mpls ldp\n  label local allocate for mine\n",
	  "! See that access-list mine denies 192.0.2.101/32", "rsvpted-ldp", false },
	{ OSPF "access-list rsvpted-ldp seq 1 deny 192.0.2.7/32\nmpls ldp\n",
	  "seq 2 deny 192.0.2.101/32", "seq 1 ", false },
	{ OSPF BGP("  neighbor rr route-map mine in\n"), "call rsvpted-in4",
	  "route-map rsvpted-in4 in", false },
	{ OSPF BGP("  neighbor rr route-map mine out\n"), "neighbor rr route-map rsvpted-in4 in",
	  "rsvpted-in6", false },
	{ BGP(""), "neighbor rr route-map rsvpted-out4 out", "192.0.2.101", true },
	{ BGP("  neighbor rr route-map mine out\n"), "call rsvpted-out4", "rsvpted-out4 out", true },
	{ BGP("  neighbor rr route-map mine out\n address-family ipv6 vpn\n"
	      "  neighbor rr activate\n  neighbor rr route-map mine out\n"),
	  "Route-map mine serves both VPN families", "call rsvpted", true },
}, without_rsvp[] = {
	{ ISIS LDP, " redistribute ipv4 kernel level-2 metric 10000\n", "route-map", false },
	{ ISIS LDP, "interface lsp-own\n ip router isis core", "level-1", false },
	{ ISIS LDP, "  interface lsp0\n", "rsvpted-ldp", false },
	{ ISIS LDP "K>* 0.0.0.0/0 [0/0]\nK>* 192.0.2.101/32 [0/10]\n", "metric 10000\n", "route-map", false },
	{ ISIS LDP "K>* 10.9.0.0/16 [0/0]\n", "metric 10000 route-map rsvpted-backup4\n", "permit 192.0.2.100", false },
	{ ISIS " redistribute ipv4 kernel level-2\n" LDP "K>* 10.9.0.0/16 [0/0]\n",
	  "advertises 10.9.0.0/16 too", "metric 10000", false },
	{ OSPF LDP, " redistribute kernel metric 10000 route-map", "move it above", false },
	{ OSPF LDP, "interface lsp-own\n ip ospf network broadcast", "isis", false },
	{ ISIS " redistribute ipv4 kernel level-2\n" LDP, "level-2 metric 10000\n", "route-map", false },
	{ ISIS " segment-routing on\n", "192.0.2.101/32 index N no-php-flag", "100/32 index N no-php", false },
	{ ISIS LDP BGP(" address-family ipv6 vpn\n  neighbor rr activate\n"),
	  "set ip next-hop 192.0.2.100", "ffff", true },
};
/* clang-format on */

START_TEST(only_what_is_lacking_is_printed)
{
	advise(cases[_i].running, cases[_i].is_next_hop);
	ck_assert_ptr_eq(strstr(script,
				"vtysh --vty_socket '/run/frr/a' <<'END'\n"),
			 script);
	ck_assert_msg(strstr(script, cases[_i].printed) &&
			      !strstr(script, cases[_i].left_out),
		      "%s", script);
}
END_TEST

START_TEST(the_agent_advertises_a_protected_address)
{
	has_protect_egress = true;
	advise(without_rsvp[_i].running, without_rsvp[_i].is_next_hop);
	ck_assert_msg(strstr(script, without_rsvp[_i].printed) &&
			      !strstr(script, without_rsvp[_i].left_out),
		      "%s", script);
}
END_TEST

START_TEST(the_operators_own_next_hop_is_enough)
{
	advise("route-map mine permit 10\n set ip next-hop 192.0.2.100\n" BGP(
		       "  neighbor rr route-map mine out\n"),
	       true);
	ck_assert_str_eq(script, "");
}
END_TEST

Suite *test_suite(void)
{
	Suite *suite = suite_create("advice");
	TCase *tests = tcase_create("advice");

	tcase_add_checked_fixture(tests, NULL, tear_down);
	tcase_add_loop_test(tests, only_what_is_lacking_is_printed, 0,
			    ARRAY_SIZE(cases));
	tcase_add_loop_test(tests, the_agent_advertises_a_protected_address, 0,
			    ARRAY_SIZE(without_rsvp));
	tcase_add_test(tests, the_operators_own_next_hop_is_enough);
	suite_add_tcase(suite, tests);
	return suite;
}
