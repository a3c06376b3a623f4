// SPDX-License-Identifier: GPL-2.0-or-later
/* Labels that travel in RSVP, between two routers that have no connection. */
#include "mirror_pair.h"

/* The epoch of a mirror that first runs after 1,000 seconds. */
#define HEADER "01 00 0000000f4241 00000001 000000 000000 "
#define LATER "01 00 0000000f4241 00000009 "
#define WHOLE LATER "000000 000000 "

struct copy {
	uint8_t bytes[IN_BAND_LABELS_MAX + 4];
	size_t len;
	struct service_health health;
};

static void setup(void)
{
	l1.settings.n_backups = 0;
	from_l1.mode = MIRROR_IN_BAND;
	configure(&l1);
	configure(&la);
	settle();
}

static struct copy export(void)
{
	struct copy copy = {};

	copy.len = service_export_labels(l1.services, copy.bytes, &copy.health);
	ck_assert(copy.len % 4 == 0 && copy.len <= IN_BAND_LABELS_MAX);
	return copy;
}

static int import(struct copy copy)
{
	int err = service_import_labels(la.services, &from_l1.address,
					copy.bytes, copy.len);

	settle();
	return err;
}

static struct copy of_hex(const char *hex)
{
	struct copy copy = {};

	copy.len = from_hex(hex, copy.bytes);
	return copy;
}

static struct copy relay(void)
{
	struct copy copy;

	settle();
	copy = export();
	ck_assert_int_eq(import(copy), 0);
	return copy;
}

static void assert_same(struct copy a, struct copy b)
{
	ck_assert_uint_eq(a.len, b.len);
	ck_assert_mem_eq(a.bytes, b.bytes, a.len);
}

static void publish(uint32_t label, const char *service,
		    const struct session *backup, const struct session *tree)
{
	struct lsp_label lsp_label = { .label = label,
				       .service = service,
				       .payload = PAYLOAD_IPV6,
				       .backup = backup,
				       .tree = tree };

	ck_assert_int_eq(service_publish(l1.services, &lsp_label), 0);
}

static void routes(uint32_t first, uint32_t last, int ifindex)
{
	for (uint32_t label = first; label <= last; label++)
		if (ifindex)
			route(label, ifindex);
		else
			services_remove_route(l1.services, label);
}

static void restart_l1(void)
{
	pass(1 * SEC);
	restart(&l1);
	settle();
}

START_TEST(the_primary_exports_the_documented_bytes)
{
	struct session tree = p2mp_session("192.0.2.1", NULL);
	struct session backup = p2mp_session("192.0.2.1", "192.0.2.12");

	publish(1000, "red", &backup, &tree);
	assert_same(export(),
		    of_hex(HEADER
			   "003e8a0f 03726564 04c000020c 04c0000201 0007 01020304"
			   "3f 0007 01020304"
			   "00010800 36"
			   "00011800 04626c7565 00"));
}
END_TEST

START_TEST(labels_arrive_with_no_connection)
{
	uint32_t context;

	ck_assert(ready());
	ck_assert_int_eq(service_get_context(la.services, &from_l1.address,
					     NULL, &context),
			 -EAGAIN);
	ck_assert_ptr_null(stream_from_primary(la.services, &from_l1.address,
					       now));
	publish(1000, NULL, NULL, NULL);
	la.changes = 0;
	ck_assert(relay().health.ok);
	ck_assert_uint_gt(la.changes, 0);
	use_table();
	ck_assert(fate(16) == LA_RED && fate(17) == LA_BLUE &&
		  fate(1000) == POPPED);
	ck_assert_str_eq(peer_of(&la)->state, "in-band");
	ck_assert(peer_of(&la)->health.ok);
}
END_TEST

START_TEST(only_a_configured_primary_may_send_them)
{
	struct addr stranger = ip("192.0.2.99");
	struct copy copy = relay();

	ck_assert_int_eq(service_import_labels(la.services, &stranger,
					       copy.bytes, copy.len),
			 -ENOENT);
	from_l1.mode = _i ? MIRROR_STREAM : MIRROR_OFF;
	configure(&la);
	ck_assert_int_eq(import(copy), -ENOENT);
	ck_assert_int_eq(fate(16), _i ? LA_RED : MISS);
	from_l1.mode = MIRROR_IN_BAND;
	configure(&la);
	ck_assert_int_eq(import(copy), 0);
	ck_assert_str_eq(shown(16)->state, "active");
}
END_TEST

START_TEST(the_core_hears_of_other_bytes_and_of_nothing_else)
{
	struct copy first = relay();

	l1.changes = 0;
	route(18, L1_RED);
	services_remove_route(l1.services, 18);
	pass(HOLD);
	assert_same(export(), first);
	ck_assert_uint_eq(l1.changes, 0);

	route(18, L1_RED);
	settle();
	ck_assert_uint_eq(l1.changes, 1);
	/* One LSP has the new bytes at once, and the others still need them. */
	publish(1000, NULL, NULL, NULL);
	ck_assert_uint_gt(export().len, first.len);
	settle();
	ck_assert_uint_eq(l1.changes, 2);
}
END_TEST

START_TEST(an_older_copy_is_ignored)
{
	struct copy first = relay(), second;

	route(18, L1_RED);
	second = relay();
	ck_assert_int_eq(import(first), 0);
	ck_assert_int_eq(fate(18), LA_RED);

	restart_l1();
	route(19, L1_BLUE);
	relay();
	ck_assert_int_eq(import(second), 0);
	ck_assert_str_eq(shown(18)->state, "stale");
	ck_assert_int_eq(fate(19), LA_BLUE);
	ck_assert_str_eq(peer_of(&la)->last_error, "");
}
END_TEST

START_TEST(a_clock_that_was_set_back_keeps_no_old_label)
{
	restart(&l1);
	services_set_clock_origin(l1.services, 3600 * SEC);
	route(16, L1_RED);
	route(17, L1_BLUE);
	route(18, L1_BLUE);
	relay();
	use_table();
	restart_l1();
	route(16, L1_BLUE);
	route(17, L1_BLUE);
	relay();
	pass(2 * HOLD);
	ck_assert(fate(16) == MISS && fate(18) == MISS);
	ck_assert_int_eq(fate(17), LA_BLUE);
	ck_assert_contains(la.log, "if its clock was set back");
}
END_TEST

START_TEST(a_copy_is_confirmed_until_it_is_replaced)
{
	relay();
	use_table();
	pass(10 * HOLD);
	if (_i)
		restart_l1();
	route(16, L1_BLUE);
	services_remove_route(l1.services, 17);
	relay();
	ck_assert_str_eq(shown(17)->state, "stale");
	ck_assert_int_eq(fate(17), LA_BLUE);
	pass(HOLD - 1);
	route(18, L1_RED);
	relay();
	ck_assert_int_eq(fate(16), DROPPED);
	pass(1);
	ck_assert_int_eq(fate(16), LA_BLUE);
}
END_TEST

START_TEST(a_label_that_is_left_out_loses_its_binding)
{
	route(500, L1_RED);
	route(600, L1_RED);
	relay();
	use_table();
	services_remove_route(l1.services, 600);
	relay();

	routes(100, 199, L1_RED);
	route(500, L1_BLUE);
	route(600, L1_BLUE);
	services_remove_route(l1.services, 17);
	ck_assert_contains(relay().health.reason, "no room for 64 of");
	ck_assert_contains(peer_of(&la)->health.reason,
			   "lacks some from 138 to 600");
	ck_assert(fate(137) == LA_RED && fate(138) == MISS);
	ck_assert(fate(500) == MISS && fate(600) == MISS);
	ck_assert_int_eq(fate(17), LA_BLUE);

	/* La has never seen 199, which an ingress may still use for red. */
	pass(2 * HOLD);
	routes(100, 198, 0);
	route(199, L1_BLUE);
	ck_assert(relay().health.ok);
	ck_assert(fate(199) == DROPPED && fate(500) == DROPPED);
	pass(HOLD);
	ck_assert(fate(199) == LA_BLUE && fate(500) == LA_BLUE);
	ck_assert(peer_of(&la)->health.ok);
}
END_TEST

START_TEST(opaque_labels_get_the_room_that_is_left)
{
	route(150, L1_RED);
	route(20, L1_RED);
	relay();
	use_table();
	for (uint32_t label = 20; label < 200; label++)
		services_set_route(l1.services,
				   &(struct mpls_route){ .label = label,
							 .swaps = true });
	route(500, L1_BLUE);
	ck_assert(relay().health.ok);
	ck_assert(fate(20) == MISS && fate(150) == MISS && fate(500) == LA_BLUE);
	pass(HOLD);
	ck_assert(peer_of(&la)->health.ok);
}
END_TEST

START_TEST(an_lsp_label_with_two_bindings_drops_while_the_table_is_used)
{
	uint32_t context;

	publish(1000, "red", NULL, NULL);
	relay();
	context = use_table();
	restart_l1();
	publish(1000, "blue", NULL, NULL);
	relay();
	pass(2 * HOLD);
	ck_assert_int_eq(fate(1000), MISS);
	ck_assert_contains(peer_of(&la)->health.reason,
			   "drops 1 of the LSP labels");
	service_put_context(la.services, context);
	settle();
	ck_assert_int_eq(fate(1000), LA_BLUE);
	ck_assert(peer_of(&la)->health.ok);
}
END_TEST

START_TEST(backups_and_trees_arrive)
{
	const char *root = _i ? "2001:db8::1" : "192.0.2.1";
	struct session backup = p2mp_session(root, _i ? "2001:db8::12" :
							"192.0.2.12");
	struct session p2p = { backup.destination, backup.extended_id, 8, 0,
			       false };
	struct own_leaf leaf = { p2mp_session(root, NULL), "red", false };
	uint32_t s2l, detour;

	publish(1000, "red", &backup, &leaf.tree);
	publish(1001, "blue", &p2p, NULL);
	relay();
	ck_assert_int_eq(service_get_context(la.services, &from_l1.address,
					     &backup, &s2l),
			 0);
	ck_assert_int_eq(service_get_context(la.services, &from_l1.address,
					     &p2p, &detour),
			 0);
	ck_assert_int_eq(fate_of(&la.tables[s2l].fallback), LA_RED);
	ck_assert_int_eq(la.tables[s2l].fallback.payload, PAYLOAD_IPV6);
	service_add_leaf(la.services, &leaf);
	settle();
	ck_assert(fate(1000) == DROPPED &&
		  fate_of(&la.tables[s2l].fallback) == DROPPED);
	ck_assert_int_eq(fate_of(&la.tables[detour].fallback), LA_BLUE);

	/* The backup LSP gets another service, by a label that does not fit. */
	for (uint32_t label = 100; label < 200; label++)
		publish(label, NULL, NULL, NULL);
	service_withdraw(l1.services, 1001);
	publish(1002, "red", &p2p, NULL);
	relay();
	ck_assert_int_eq(fate_of(&la.tables[detour].fallback), DROPPED);
}
END_TEST

START_TEST(refused_labels_come_when_there_is_room)
{
	from_l1.max_labels = 1;
	configure(&la);
	relay();
	ck_assert(fate(17) == MISS && peer_of(&la)->refused == 1);
	services_remove_route(l1.services, 16);
	relay();
	pass(HOLD);
	ck_assert(fate(17) == LA_BLUE && peer_of(&la)->refused == 0);
}
END_TEST

START_TEST(a_later_version_leaves_no_old_binding)
{
	relay();
	use_table();
	ck_assert_int_eq(import(of_hex("02 00 0000000f4241 00000009 ffffffffffffffff")),
			 0);
	ck_assert_int_eq(fate(16), MISS);
	ck_assert_contains(peer_of(&la)->health.reason, "in version 2");
}
END_TEST

static const char *const malformed[] = {
	"",
	LATER,
	WHOLE, /* no multiple of four */
	WHOLE "0001", /* padding */
	"00 00 0000000f4241 00000009 000000 000000 0000",
	"01 01 0000000f4241 00000009 000000 000000 0000", /* lacks nothing */
	LATER "000020 000010 0000",
	LATER "000010 100000 0000",
	WHOLE "0000f400 0000", /* label 15 */
	WHOLE "00010c00 0000", /* kind */
	WHOLE "00010410 0000", /* flag */
	WHOLE "00010b00 0161", /* payload */
	WHOLE "00010800 0120", /* name */
	WHOLE "00010800 0261", /* past the end */
	WHOLE "00010800 2000", /* refers to the header */
	WHOLE "00010800 3600", /* refers to itself */
	WHOLE "00010800 ff00",
	WHOLE "00010409 03c00002 0007 01020304", /* address */
	WHOLE "00010400 00010400 0000", /* twice */
};

START_TEST(a_malformed_copy_changes_nothing)
{
	relay();
	ck_assert_int_eq(import(of_hex(malformed[_i])), -EBADMSG);
	ck_assert_contains(peer_of(&la)->last_error, "malformed");
	ck_assert_str_eq(shown(16)->state, "active");
	route(18, L1_RED);
	relay();
	ck_assert_int_eq(fate(18), LA_RED);
}
END_TEST

START_TEST(no_damage_takes_a_known_label_to_another_vpn)
{
	struct session tree = p2mp_session("2001:db8::1", NULL);
	struct copy good;

	publish(1000, "red", NULL, &tree);
	good = relay();
	use_table();
	/* Past the serial, which makes each one the newest. */
	for (size_t bit = 12 * 8; bit < good.len * 8; bit++) {
		struct copy damaged = good;

		damaged.bytes[10] = bit >> 8;
		damaged.bytes[11] = bit;
		damaged.bytes[bit / 8] ^= 1 << bit % 8;
		import(damaged);
		ck_assert(fate(16) != LA_BLUE && fate(17) != LA_RED);
	}
}
END_TEST

Suite *test_suite(void)
{
	Suite *suite = suite_create("mirror in band");
	TCase *tcase = pair_case(suite, "in band");

	tcase_add_checked_fixture(tcase, setup, NULL);
	tcase_add_test(tcase, the_primary_exports_the_documented_bytes);
	tcase_add_test(tcase, labels_arrive_with_no_connection);
	tcase_add_loop_test(tcase, only_a_configured_primary_may_send_them, 0,
			    2);
	tcase_add_test(tcase, the_core_hears_of_other_bytes_and_of_nothing_else);
	tcase_add_test(tcase, an_older_copy_is_ignored);
	tcase_add_test(tcase, a_clock_that_was_set_back_keeps_no_old_label);
	tcase_add_loop_test(tcase, a_copy_is_confirmed_until_it_is_replaced, 0,
			    2);
	tcase_add_test(tcase, a_label_that_is_left_out_loses_its_binding);
	tcase_add_test(tcase, opaque_labels_get_the_room_that_is_left);
	tcase_add_test(tcase,
		       an_lsp_label_with_two_bindings_drops_while_the_table_is_used);
	tcase_add_loop_test(tcase, backups_and_trees_arrive, 0, 2);
	tcase_add_test(tcase, refused_labels_come_when_there_is_room);
	tcase_add_test(tcase, a_later_version_leaves_no_old_binding);
	tcase_add_loop_test(tcase, a_malformed_copy_changes_nothing, 0,
			    ARRAY_SIZE(malformed));
	tcase_add_test(tcase, no_damage_takes_a_known_label_to_another_vpn);
	return suite;
}
