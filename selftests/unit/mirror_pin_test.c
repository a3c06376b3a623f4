// SPDX-License-Identifier: GPL-2.0-or-later
/* Labels that a routing daemon installed, and what bgpd says about them. */
#include "frr/bgpd.h"
#include "mirror_pair.h"

/* The shape of "show running-config" in FRR 8 and later. */
#define RUNNING_CONFIG                                     \
	"Building configuration...\n\n!\n"                 \
	"router bgp 65000\n"                               \
	" address-family ipv4 unicast\n"                   \
	"  label vpn export 99\n"                          \
	" exit-address-family\nexit\n!\n"                  \
	"router bgp 65000 vrf red\n"                       \
	" neighbor x description label vpn export 7000\n"  \
	" !\n address-family ipv4 unicast\n"               \
	"  label vpn export allocation-mode per-nexthop\n" \
	"  label vpn export 100\r\n"                       \
	" exit-address-family\n"                           \
	" address-family ipv6 unicast\n"                   \
	"  label vpn export auto\n"                        \
	" exit-address-family\nexit\n!\n"                  \
	"router bgp 1.10 vrf blue as-notation dot\n"       \
	" address-family ipv4 unicast\n"                   \
	"  label vpn export 1048576\n"                     \
	"  label vpn export auto\n"                        \
	"router bgp 65000 view blue\n"                     \
	"  label vpn export 101\n"                         \
	"route-map x permit 1\n label vpn export 102"

static void daemon_route(uint32_t label, int ifindex)
{
	const struct mpls_route entry = { .label = label,
					  .ifindex = ifindex,
					  .by_daemon = true };

	ck_assert_int_eq(services_set_route(l1.services, &entry), 0);
	settle();
}

static void answer(const char *text)
{
	struct vpn_config config;

	ck_assert(vpn_config_parse(&config, text));
	ck_assert_int_eq(services_set_pins(l1.services,
					   services_pin_question(l1.services),
					   config.pins, config.n_pins),
			 0);
	vpn_config_release(&config);
	settle();
}

START_TEST(the_configuration_is_read_by_its_blocks)
{
	struct vpn_config config;

	ck_assert(vpn_config_parse(&config, RUNNING_CONFIG));
	ck_assert_uint_eq(config.n_pins, 2);
	ck_assert(config.pins[0].label == 99 && !config.pins[0].vrf[0]);
	ck_assert(config.pins[1].label == 100 &&
		  !strcmp(config.pins[1].vrf, "red"));
	ck_assert_uint_eq(config.n_autos, 2);
	ck_assert_str_eq(config.autos[0].family, "ipv6");
	ck_assert_str_eq(config.autos[1].as_number, "1.10");
	ck_assert_str_eq(config.autos[1].vrf, "blue");
	vpn_config_release(&config);
}
END_TEST

START_TEST(the_exported_route_targets_are_read)
{
	struct vpn_config config;

	ck_assert(vpn_config_parse(&config, "router bgp 1 vrf red\n"
					    " address-family ipv4 unicast\n"
					    "  rt vpn import 9:9\n"
					    "  rt vpn export 1:1 1:2 1:3 1:4\n"
					    "router bgp 1 vrf blue\n"
					    " address-family ipv6 unicast\n"
					    "  rt vpn both 1:4\n"));
	ck_assert_uint_eq(config.n_targets, 5);
	ck_assert_str_eq(config.targets[3].vrf, "red");
	ck_assert_str_eq(config.targets[4].vrf, "blue");
	ck_assert(config.targets[3].hash == config.targets[4].hash &&
		  config.targets[2].hash != config.targets[3].hash);
	vpn_config_release(&config);
}
END_TEST

START_TEST(only_a_pinned_label_is_forwarded)
{
	join();
	daemon_route(99, LO);
	daemon_route(100, _i ? L1_BLUE : L1_RED);
	daemon_route(101, L1_BLUE);
	daemon_route(102, LO);
	ck_assert_int_eq(fate(100), MISS);
	answer(RUNNING_CONFIG);
	ck_assert_int_eq(fate(99), POPPED);
	ck_assert_int_eq(fate(100), _i ? MISS : LA_RED);
	ck_assert(fate(101) == MISS && fate(102) == MISS);
	ck_assert_str_eq(shown(101)->state, "unpinned");
	ck_assert_uint_eq(peer_of(&la)->unpinned, 1 + _i);
	ck_assert_contains(peer_of(&l1)->health.reason,
			   "service \"blue\" is unprotected");
}
END_TEST

START_TEST(a_pin_that_moves_is_dropped_before_bgpd_answers)
{
	join();
	daemon_route(100, L1_RED);
	answer(RUNNING_CONFIG);
	daemon_route(100, L1_BLUE);
	ck_assert_int_eq(fate(100), MISS);
}
END_TEST

START_TEST(a_binding_for_the_wrong_vrf_is_ignored)
{
	char reason[REASON_SIZE];

	join();
	route(100, L1_RED);
	ck_assert_int_eq(services_add_label(l1.services, NULL, 100, "blue",
					    reason),
			 0);
	pass(2 * HOLD);
	ck_assert_int_eq(fate(100), LA_RED);
}
END_TEST

START_TEST(pinning_and_unpinning_need_no_hold)
{
	join();
	daemon_route(100, L1_RED);
	answer("");
	ck_assert_int_eq(fate(100), MISS);
	answer(RUNNING_CONFIG);
	ck_assert(fate(100) == LA_RED && peer_of(&l1)->health.ok);
	answer("");
	ck_assert_int_eq(fate(100), MISS);
}
END_TEST

START_TEST(the_operator_may_name_it_instead)
{
	char reason[REASON_SIZE];

	join();
	daemon_route(100, L1_RED);
	services_keep_pins(l1.services, services_pin_question(l1.services));
	ck_assert_int_eq(services_add_label(l1.services, NULL, 100, "red",
					    reason),
			 0);
	settle();
	ck_assert(fate(100) == LA_RED && peer_of(&l1)->health.ok);
}
END_TEST

START_TEST(a_new_agent_waits_for_bgpd)
{
	unsigned int writes;

	join();
	daemon_route(100, L1_RED);
	answer(RUNNING_CONFIG);
	writes = la.writes;
	restart(&l1);
	route(16, L1_RED);
	route(17, L1_BLUE);
	daemon_route(100, L1_RED);
	join();
	ck_assert(!ready());
	answer(RUNNING_CONFIG);
	ck_assert(ready() && fate(100) == LA_RED);
	ck_assert_uint_eq(la.writes, writes);
}
END_TEST

/* A receiver that knows only kinds 0 to 2 takes any other as opaque. */
START_TEST(an_unpinned_label_has_a_kind_of_its_own)
{
	uint8_t wanted[64], sent[4096];
	size_t len =
		from_hex("0004 0018 0004 0008 00000064 0006 0005 03 0007 0007 726564",
			 wanted);

	join();
	daemon_route(100, L1_RED);
	cable_cut = true;
	answer("");
	ck_assert_uint_ge(stream_output(l1_end, sent, sizeof(sent), now), len);
	ck_assert_mem_eq(sent, wanted, len);
}
END_TEST

Suite *test_suite(void)
{
	Suite *suite = suite_create("mirror pins");
	TCase *cases = pair_case(suite, "pins");

	tcase_add_test(cases, the_configuration_is_read_by_its_blocks);
	tcase_add_test(cases, the_exported_route_targets_are_read);
	tcase_add_loop_test(cases, only_a_pinned_label_is_forwarded, 0, 2);
	tcase_add_test(cases, a_pin_that_moves_is_dropped_before_bgpd_answers);
	tcase_add_test(cases, a_binding_for_the_wrong_vrf_is_ignored);
	tcase_add_test(cases, pinning_and_unpinning_need_no_hold);
	tcase_add_test(cases, the_operator_may_name_it_instead);
	tcase_add_test(cases, a_new_agent_waits_for_bgpd);
	tcase_add_test(cases, an_unpinned_label_has_a_kind_of_its_own);
	return suite;
}
