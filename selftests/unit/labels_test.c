// SPDX-License-Identifier: GPL-2.0-or-later
/* ldpd's bindings and an IGP's own SID. frr/README describes the network. */
#include "frr/labels.h"
#include "suite.h"
#include "text_fixtures.h"

#define SHARED "192.0.2.100"
#define ON "router isis 1\n segment-routing on\n"
#define BLOCK " segment-routing global-block "
#define SID " segment-routing prefix " SHARED "/32 "

static char *load(const char *name, int newer)
{
	char path[64];

	snprintf(path, sizeof(path), "selftests/unit/frr/%s-%d.txt", name,
		 newer ? 10 : 8);
	return read_text(path);
}

static void expect_binding(const struct ldp_binding *binding, const char *fec,
			   const char *neighbor, uint32_t local, uint32_t remote)
{
	assert_addr(&binding->fec, fec);
	if (neighbor)
		assert_addr(&binding->neighbor, neighbor);
	else
		ck_assert(!addr_is_set(&binding->neighbor));
	ck_assert_uint_eq(binding->local, local);
	ck_assert_uint_eq(binding->remote, remote);
}

START_TEST(each_binding_of_a_host_is_read)
{
	char *text = load("ldp", _i);
	struct ldp_binding *all;
	size_t n;

	ck_assert_int_eq(ldp_read_bindings(text, &all, &n), 0);
	ck_assert_uint_eq(n, 11);
	expect_binding(&all[0], "192.0.2.2", "192.0.2.2", _i ? 21 : 22,
		       LABEL_IPV4_NULL);
	expect_binding(&all[2], "192.0.2.3", "192.0.2.2", LABEL_IMPLICIT_NULL,
		       _i ? 18 : 19);
	expect_binding(&all[8], "192.0.2.77", NULL, _i ? 22 : 23, LABEL_NONE);
	expect_binding(&all[10], SHARED, "192.0.2.11", _i ? 18 : 19,
		       LABEL_IMPLICIT_NULL);
	free(all);
	free(text);
}
END_TEST

START_TEST(ipv6_and_interfaces_are_read)
{
	const char *interfaces =
		"AF   Interface   State  Uptime   Hello Timers  ac\n"
		"ipv4 lsp0        ACTIVE 00:00:07 5/15           0\n";
	struct ldp_binding *all;
	size_t n;

	ck_assert_int_eq(ldp_read_bindings("ipv6 2001:db8::1/128 192.0.2.2 16 17 no\n",
					   &all, &n),
			 0);
	ck_assert_uint_eq(n, 1);
	expect_binding(all, "2001:db8::1", "192.0.2.2", 16, 17);
	free(all);
	ck_assert(ldp_has_interface(interfaces, "lsp0"));
	ck_assert(!ldp_has_interface(interfaces, "lsp"));
	ck_assert(!ldp_has_interface(interfaces, "Interface"));
}
END_TEST

START_TEST(garbage_gives_no_label)
{
	const char *text = "% Unknown command\n"
			   "ipv6 2001:db8::/64 192.0.2.2 16 17 no\n"
			   "ipv4 192.0.2.1/32 nobody 16 17 no\n"
			   "ipv4 192.0.2.1/32 192.0.2.2 1048576 3 no\r\n"
			   "ipv4 192.0.2.1/32 192.0.2.3 - 17x no\n"
			   "ipv4 192.0.2.1/32 192.0.2.4 16 17";
	struct ldp_binding *all;
	size_t n;

	ck_assert_int_eq(ldp_read_bindings(text, &all, &n), 0);
	ck_assert_uint_eq(n, 2);
	expect_binding(&all[0], "192.0.2.1", "192.0.2.2", LABEL_NONE,
		       LABEL_NONE);
	expect_binding(&all[1], "192.0.2.1", "192.0.2.3", LABEL_NONE,
		       LABEL_NONE);
	free(all);
	ck_assert_int_eq(ldp_read_bindings("", &all, &n), 0);
	ck_assert_uint_eq(n, 0);
	ck_assert_ptr_null(all);
}
END_TEST

START_TEST(a_running_configuration_gives_the_own_label)
{
	char *isis = load("config-isis", _i), *ospf = load("config-ospf", _i);
	struct prefix_sid sid = igp_read_sid(isis, IP(SHARED));

	ck_assert(sid.label == 30100 && sid.keeps_label);
	sid = igp_read_sid(isis, IP("192.0.2.12"));
	ck_assert(sid.label == 30012 && sid.keeps_label);
	ck_assert_uint_eq(igp_read_sid(isis, IP("192.0.2.10")).label,
			  LABEL_NONE);
	/* ospfd has moved the SID of lo's other address to this one. */
	ck_assert_uint_eq(igp_read_sid(ospf, IP(SHARED)).label, LABEL_NONE);
	strstr(ospf, "/32 index 12")[1] = '2';
	sid = igp_read_sid(ospf, IP(SHARED));
	ck_assert(sid.label == 30100 && sid.keeps_label);
	free(isis);
	free(ospf);
}
END_TEST

static const struct {
	const char *config;
	uint32_t label;
} popped[] = {
	{ ON SID "index 100", 16100 },
	{ ON SID "index 7999", 23999 },
	{ ON SID "index 8000", LABEL_NONE },
	{ ON SID "index -1", LABEL_NONE },
	{ ON SID "index", LABEL_NONE },
	{ ON SID "absolute 16500", 16500 },
	{ ON SID "absolute 3", LABEL_NONE },
	{ ON SID "index 1 no-php-flag explicit-null", 16001 },
	{ ON BLOCK "100 199\n" SID "index 99", 199 },
	{ ON BLOCK "199 100\n" SID "index 0", LABEL_NONE },
	{ ON BLOCK "100 x\n" SID "index 0", LABEL_NONE },
	{ ON BLOCK "100 199\nexit\n" ON SID "index 1", 16001 },
	{ ON "exit\nrouter isis 2\n" SID "index 1 no-php-flag", LABEL_NONE },
	{ ON " segment-routing prefix " SHARED "/31 index 1", LABEL_NONE },
};

START_TEST(a_sid_needs_its_block_and_its_flag)
{
	struct prefix_sid sid = igp_read_sid(popped[_i].config, IP(SHARED));

	ck_assert_uint_eq(sid.label, popped[_i].label);
	ck_assert(!sid.keeps_label);
}
END_TEST

Suite *test_suite(void)
{
	Suite *suite = suite_create("labels");
	TCase *tests = tcase_create("labels");

	tcase_add_loop_test(tests, each_binding_of_a_host_is_read, 0, 2);
	tcase_add_test(tests, ipv6_and_interfaces_are_read);
	tcase_add_test(tests, garbage_gives_no_label);
	tcase_add_loop_test(tests, a_running_configuration_gives_the_own_label,
			    0, 2);
	tcase_add_loop_test(tests, a_sid_needs_its_block_and_its_flag, 0,
			    ARRAY_SIZE(popped));
	suite_add_tcase(suite, tests);
	return suite;
}
