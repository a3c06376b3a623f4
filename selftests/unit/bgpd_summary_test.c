// SPDX-License-Identifier: GPL-2.0-or-later
/* When a primary egress waits for bgpd's sessions with its customers. */
#include "frr/bgpd.h"
#include "suite.h"

#define PEER(name, state, ms, routes)                                    \
	"\"" name "\": {\"ipv4Unicast\": {\"peers\": {\"172.16.1.2\": {" \
	"\"state\": \"" state "\", \"peerUptimeMsec\": " #ms             \
	", \"pfxRcd\": " #routes "}}}}"
#define VRF(name, state, ms) PEER(name, state, ms, 1)
#define BOTH(first, second) "{" first "," second "}"

static const struct {
	const char *summary;
	bool waits;
} cases[] = {
	{ BOTH(VRF("red", "Established", 5000), VRF("blue", "Active", 0)),
	  true },
	/* The time is then that since the session went down. */
	{ BOTH(VRF("red", "Established", 5000), VRF("blue", "Idle", 40000)),
	  true },
	{ BOTH(VRF("red", "Established", 5000), VRF("blue", "Established", 1000)),
	  true },
	{ BOTH(VRF("red", "Established", 5000), VRF("blue", "Established", 2000)),
	  false },
	/* That can be 1.001 s, and FRR sends its first route after 1.05 s at best. */
	{ "{" PEER("blue", "Established", 2000, 0) "}", true },
	{ "{" PEER("blue", "Established", 11000, 0) "}", true },
	/* This one has none to send. */
	{ "{" PEER("blue", "Established", 12000, 0) "}", false },
	{ BOTH(VRF("red", "Established", 5000), VRF("blue", "Idle (Admin)", 0)),
	  false },
	{ BOTH(VRF("red", "Established", 5000), VRF("default", "Active", 0)),
	  false },
	/* Only the agent has restarted, and that customer is simply down. */
	{ BOTH(VRF("default", "Established", 30000), VRF("blue", "Active", 0)),
	  false },
	{ "{}", false },
	{ "% Unknown command", false },
};

START_TEST(only_a_young_bgpd_is_waited_for)
{
	ck_assert_int_eq(bgpd_awaits_customers(cases[_i].summary),
			 cases[_i].waits);
}
END_TEST

Suite *test_suite(void)
{
	Suite *suite = suite_create("bgpd_summary");
	TCase *tests = tcase_create("bgpd_summary");

	tcase_add_loop_test(tests, only_a_young_bgpd_is_waited_for, 0,
			    ARRAY_SIZE(cases));
	suite_add_tcase(suite, tests);
	return suite;
}
