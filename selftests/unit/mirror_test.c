// SPDX-License-Identifier: GPL-2.0-or-later
/* How service labels get from L1's kernel into La's, and how they leave. */
#include "mirror_pair.h"

START_TEST(each_kind_of_route_reaches_its_counterpart)
{
	struct next_hop_settings next_hop = { "ce7", ip("10.7.0.2"), "eth0" };
	struct label_settings label = { 5000, "internet" };
	struct mpls_route via = { .label = 19,
				  .ifindex = L1_ETH,
				  .via = ip("10.7.0.2") };

	l1.settings.next_hops = &next_hop;
	l1.settings.n_next_hops = 1;
	l1.settings.labels = &label;
	l1.settings.n_labels = 1;
	configure(&l1);
	route(18, LO);
	services_set_route(l1.services, &via);
	via.label = 20;
	via.multipath = true;
	services_set_route(l1.services, &via);
	route(LABEL_IPV4_NULL, LO);
	join();

	ck_assert_int_eq(fate(16), LA_RED);
	ck_assert_int_eq(fate(17), LA_BLUE);
	ck_assert_int_eq(fate(18), POPPED);
	ck_assert_int_eq(fate(19), LA_ETH);
	ck_assert_str_eq(addr_str(&shown(19)->target.neighbor), "10.8.0.2");
	ck_assert_int_eq(fate(20), MISS);
	ck_assert_int_eq(fate(5000), MAIN);
	ck_assert_str_eq(shown(16)->device, "red");
	ck_assert_str_eq(peer_of(&l1)->state, "synchronized");
	ck_assert_uint_eq(peer_of(&l1)->labels, 5);
	ck_assert(peer_of(&l1)->health.ok && peer_of(&la)->health.ok);
}
END_TEST

START_TEST(the_table_outlives_the_stream)
{
	join();
	la.writes = 0;
	unplug();
	pass(10 * HOLD);
	ck_assert_int_eq(fate(16), LA_RED);
	ck_assert_str_eq(peer_of(&la)->state, "down");
	ck_assert(peer_of(&la)->health.ok);
	ck_assert_contains(peer_of(&l1)->health.reason, "is down: unplugged");
	use_table();
	join();
	ck_assert_uint_eq(la.writes, 0);
}
END_TEST

START_TEST(a_withdrawn_label_forwards_for_rebind_hold)
{
	join();
	use_table();
	if (_i)
		unplug();
	services_remove_route(l1.services, 16);
	if (_i) {
		pass(2 * HOLD);
		join();
	}
	pass(HOLD - 1);
	ck_assert_int_eq(fate(16), LA_RED);
	ck_assert_str_eq(shown(16)->state, "stale");
	pass(1);
	ck_assert_int_eq(fate(16), MISS);
	ck_assert_int_eq(fate(17), LA_BLUE);
}
END_TEST

/* La cannot know for how long L1 outlived the stream, and advertised the old one. */
START_TEST(a_rebound_label_is_held_from_the_news)
{
	usec_t news;

	join();
	pass(500 * SEC);
	restart(&l1);
	pass(30 * SEC);
	route(16, L1_BLUE);
	route(17, L1_BLUE);
	news = now;
	join();
	ck_assert_int_eq(fate(16), DROPPED);
	ck_assert_int_eq(fate(17), LA_BLUE);
	ck_assert_str_eq(shown(16)->state, "held");
	ck_assert_uint_eq(shown(16)->held_until, news + HOLD);
	ck_assert_contains(peer_of(&l1)->health.reason, "1 rebound label ");

	/* Well past ready-timeout, which does not run while La answers. */
	pass(news + HOLD - now - 1);
	ck_assert_int_eq(fate(16), DROPPED);
	ck_assert(!ready());
	l1.changes = 0;
	pass(1);
	ck_assert_int_eq(fate(16), LA_BLUE);
	ck_assert(ready());
	ck_assert_uint_gt(l1.changes, 0);
}
END_TEST

START_TEST(a_hold_counts_from_the_withdrawal)
{
	join();
	services_remove_route(l1.services, 16);
	pass(100 * SEC);
	ck_assert_str_eq(shown(16)->state, "stale");
	route(16, L1_BLUE);
	pass(HOLD - 101 * SEC);
	ck_assert_int_eq(fate(16), DROPPED);
	pass(1 * SEC);
	ck_assert_int_eq(fate(16), LA_BLUE);
}
END_TEST

START_TEST(a_second_rebinding_starts_the_hold_again)
{
	join();
	route(16, L1_BLUE);
	pass(100 * SEC);
	route(16, L1_RED);
	pass(HOLD - 1);
	ck_assert_int_eq(fate(16), DROPPED);
	from_l1.rebind_hold = 10 * SEC;
	configure(&la);
	settle();
	ck_assert_int_eq(fate(16), LA_RED);
}
END_TEST

START_TEST(a_label_without_a_name_ends_the_old_binding)
{
	struct mpls_route swap = { .label = 16,
				   .ifindex = L1_ETH,
				   .via = ip("10.7.0.2"),
				   .swaps = true };
	struct label_status status;

	join();
	use_table();
	services_set_route(l1.services, &swap);
	pass(2 * HOLD);
	ck_assert_int_eq(fate(16), MISS);
	ck_assert(peer_of(&la)->health.ok);
	ck_assert(services_next_export(l1.services, 0, &status));
	ck_assert_uint_eq(status.label, 17);
	ck_assert_str_eq(status.origin, "kernel");
	route(16, L1_RED);
	settle();
	ck_assert_int_eq(fate(16), DROPPED);
}
END_TEST

START_TEST(readiness_waits_for_earlier_labels)
{
	join();
	restart(&l1);
	route(17, L1_BLUE);
	join();
	pass(100 * SEC);
	ck_assert(!ready());
	ck_assert_uint_eq(peer_of(&l1)->awaited, 1);
	ck_assert_contains(peer_of(&l1)->health.reason, "earlier labels");
	route(16, L1_RED);
	settle();
	ck_assert(ready());
	ck_assert_int_eq(fate(16), LA_RED);
}
END_TEST

START_TEST(readiness_gives_up_on_an_unreachable_backup)
{
	pass(60 * SEC - 1);
	ck_assert(!ready());
	pass(1);
	ck_assert(ready());
	ck_assert_contains(l1.log, "ready-timeout has passed");
}
END_TEST

START_TEST(the_timeout_starts_when_the_backup_is_lost)
{
	join();
	restart(&l1);
	pass(50 * SEC);
	join();
	pass(20 * SEC);
	unplug();
	pass(60 * SEC - 1);
	ck_assert(!ready());
	pass(1);
	ck_assert(ready());
}
END_TEST

START_TEST(a_service_without_a_counterpart_drops_and_is_reported)
{
	route(18, L1_GREEN);
	join();
	ck_assert_int_eq(fate(18), DROPPED);
	ck_assert_str_eq(shown(18)->state, "unmapped");
	ck_assert_contains(peer_of(&la)->health.reason, "service \"green\"");
	ck_assert_contains(peer_of(&l1)->health.reason, "service \"green\"");
	ck_assert_contains(la.log, "service \"green\"");
	ck_assert(ready());

	la_services[2] = (struct service_settings){ .name = "green",
						    .kind = SERVICE_VRF,
						    .device = "green" };
	configure(&la);
	settle();
	ck_assert_int_eq(fate(18), LA_GREEN);
	ck_assert(peer_of(&l1)->health.ok);
}
END_TEST

START_TEST(labels_follow_the_links_of_both_routers)
{
	join();
	remove_link(&la, LA_RED);
	add_link(&la, LA_RED, "other", LINK_VRF);
	add_link(&la, 50, "red", LINK_OTHER);
	settle();
	ck_assert_int_eq(fate(16), DROPPED);
	add_link(&la, 51, "red", LINK_VRF);
	add_link(&l1, L1_BLUE, "internet", LINK_VRF);
	pass(HOLD);
	ck_assert_int_eq(fate(16), 51);
	ck_assert_int_eq(fate(17), MAIN);
}
END_TEST

START_TEST(a_resync_removes_what_it_does_not_repeat)
{
	join();
	la.writes = 0;
	services_begin_resync(l1.services);
	settle();
	add_link(&l1, L1_RED, "red", LINK_VRF);
	route(16, L1_RED);
	services_end_resync(l1.services);
	settle();
	ck_assert_int_eq(fate(16), LA_RED);
	ck_assert_str_eq(shown(17)->state, "stale");
	pass(HOLD);
	ck_assert_int_eq(fate(17), MISS);
	ck_assert_uint_eq(la.writes, 1);
}
END_TEST

START_TEST(a_failed_write_leaves_no_old_entry_and_is_retried)
{
	join();
	restart(&l1);
	from_l1.rebind_hold = 0;
	configure(&la);
	route(16, L1_BLUE);
	la.set_error = -ENOMEM;
	join();
	pass(100 * SEC);
	ck_assert_int_eq(fate(16), MISS);
	ck_assert_str_eq(shown(16)->state, "failed");
	ck_assert_contains(peer_of(&la)->health.reason, strerror(ENOMEM));
	ck_assert_contains(peer_of(&l1)->health.reason, "cannot write");
	ck_assert(!ready());
	la.set_error = 0;
	pass(1 * SEC);
	ck_assert_int_eq(fate(16), LA_BLUE);
	ck_assert(ready());
}
END_TEST

START_TEST(lost_tables_are_written_again)
{
	strcpy(from_l1.default_service, "internet");
	configure(&la);
	join();
	unplug();
	model_flush(&la);
	services_reprogram(la.services);
	settle();
	ck_assert_int_eq(fate(16), LA_RED);
	ck_assert_int_eq(fate_of(&la.tables[1].fallback), MAIN);
}
END_TEST

START_TEST(a_new_process_inherits_no_label)
{
	join();
	restart(&la);
	services_remove_route(l1.services, 16);
	join();
	ck_assert_int_eq(fate(16), MISS);
	ck_assert_int_eq(fate(17), LA_BLUE);
}
END_TEST

START_TEST(labels_over_the_limit_are_refused_until_there_is_room)
{
	from_l1.max_labels = 2;
	configure(&la);
	join();
	route(18, L1_RED);
	route(19, L1_RED);
	settle();
	ck_assert_int_eq(fate(16), LA_RED);
	ck_assert_int_eq(fate(18), MISS);
	ck_assert_contains(peer_of(&l1)->health.reason, "refused 2 labels");
	services_remove_route(l1.services, 19);
	settle();
	ck_assert_uint_eq(peer_of(&la)->refused, 1);
	from_l1.max_labels = 3;
	configure(&la);
	settle();
	ck_assert_int_eq(fate(18), LA_RED);
	ck_assert(peer_of(&l1)->health.ok);
}
END_TEST

START_TEST(a_binding_by_hand_cannot_change_the_vpn)
{
	char reason[REASON_SIZE];

	join();
	ck_assert_int_eq(services_add_label(la.services, &from_l1.address, 16,
					    "red", reason),
			 0);
	settle();
	ck_assert_int_eq(fate(16), LA_RED);
	route(16, L1_BLUE);
	pass(1000 * SEC);
	ck_assert_str_eq(shown(16)->state, "unmapped");
	ck_assert_int_eq(fate(16), DROPPED);
}
END_TEST

START_TEST(bindings_by_hand_override_one_another)
{
	struct label_settings label = { 40, "internet" };
	const struct addr *primary = &from_l1.address;
	char reason[REASON_SIZE];

	join();
	ck_assert_int_eq(services_add_label(la.services, primary, 40, "blue",
					    reason),
			 0);
	ck_assert_int_eq(services_add_label(l1.services, NULL, 30, NULL, reason),
			 0);
	from_l1.labels = &label;
	from_l1.n_labels = 1;
	configure(&la);
	settle();
	ck_assert_int_eq(fate(40), LA_BLUE);
	ck_assert_int_eq(fate(30), POPPED);
	ck_assert_int_eq(services_remove_label(la.services, primary, 40, reason),
			 0);
	settle();
	ck_assert_int_eq(fate(40), MAIN);
	ck_assert_str_eq(shown(40)->origin, "config");
	from_l1.n_labels = 0;
	configure(&la);
	settle();
	ck_assert_int_eq(fate(40), MISS);
}
END_TEST

START_TEST(bad_bindings_by_hand_say_why)
{
	struct addr stranger = ip("192.0.2.99");
	char reason[REASON_SIZE];

	ck_assert_int_eq(services_add_label(l1.services, NULL, 3, "red", reason),
			 -EINVAL);
	ck_assert_contains(reason, "label 3 is not between");
	ck_assert_int_eq(services_add_label(l1.services, NULL, 30, "a b",
					    reason),
			 -EINVAL);
	ck_assert_contains(reason, "no space");
	ck_assert_int_eq(services_add_label(la.services, &stranger, 30, "red",
					    reason),
			 -ENOENT);
	ck_assert_contains(reason, "192.0.2.99 is not configured");
	ck_assert_int_eq(services_remove_label(l1.services, NULL, 16, reason),
			 -ENOENT);
	ck_assert_contains(reason, "not added at run time");
}
END_TEST

START_TEST(a_removed_primary_drops_until_its_users_are_gone)
{
	uint32_t context;

	join();
	context = use_table();
	la.settings.n_primaries = 0;
	configure(&la);
	settle();
	ck_assert_int_eq(fate(16), MISS);
	ck_assert_int_eq(fate_of(&la.tables[1].fallback), DROPPED);
	ck_assert_ptr_nonnull(la.tables[1].entries);
	ck_assert_contains(stream_error(l1_end), "no longer takes");
	service_put_context(la.services, context);
	settle();
	ck_assert_ptr_null(la.tables[1].entries);
}
END_TEST

START_TEST(with_the_mirror_off_only_own_labels_count)
{
	struct label_settings label = { 40, "red" };

	join();
	from_l1.mode = MIRROR_OFF;
	from_l1.labels = &label;
	from_l1.n_labels = 1;
	configure(&la);
	settle();
	use_table();
	ck_assert_int_eq(fate(16), MISS);
	ck_assert_int_eq(fate(40), LA_RED);
	ck_assert_str_eq(peer_of(&la)->state, "off");
	ck_assert_ptr_null(stream_from_primary(la.services, &from_l1.address,
					       now));
}
END_TEST

START_TEST(a_full_table_is_written_in_bounded_steps)
{
	const uint32_t end = 16 + 250000;
	unsigned int most = 0, wrong = 0;

	for (uint32_t label = 16; label < end; label++)
		route(label, label % 2 ? L1_BLUE : L1_RED);
	plug();
	while (step()) {
		most = MAX(most, la.writes);
		la.writes = 0;
		if (ready() && fate(end - 1) == MISS)
			ck_abort_msg("ready before the last label");
	}
	for (uint32_t label = 16; label < end; label++)
		wrong += fate(label) != (label % 2 ? LA_BLUE : LA_RED);
	ck_assert_uint_eq(wrong, 0);
	ck_assert_uint_le(most, 512);
	ck_assert(ready() && peer_of(&l1)->health.ok);
}
END_TEST

static unsigned int draw(unsigned int *seed, unsigned int n)
{
	return (unsigned int)rand_r(seed) % n;
}

/*
 * An ingress may use a binding for rebind-hold after La last had it confirmed.
 * In that time the label must not lead into the other VPN.
 */
START_TEST(no_history_leads_into_the_wrong_vpn)
{
	usec_t usable_until[4][2] = {};
	int bound[4] = { L1_RED, L1_BLUE };
	unsigned int seed = _i;

	join();
	if (_i % 2)
		use_table();
	for (int round = 0; round < 400; round++) {
		unsigned int i = draw(&seed, 4), event = draw(&seed, 8);

		/* La's last news may be a keepalive interval old. */
		for (int j = 0; j < 4 && l1_end; j++)
			if (bound[j])
				usable_until[j][bound[j] == L1_BLUE] =
					now + HOLD - SEC;
		if (event < 2) {
			bound[i] = event ? L1_RED : L1_BLUE;
			route(16 + i, bound[i]);
		} else if (event == 2) {
			bound[i] = 0;
			services_remove_route(l1.services, 16 + i);
		} else if (event == 3) {
			memset(bound, 0, sizeof(bound));
			restart(&l1);
		} else if (event < 6) {
			plug();
		}
		pass(draw(&seed, 60000) * MSEC);
		for (int j = 0; j < 4; j++) {
			ck_assert(fate(16 + j) != LA_BLUE ||
				  now >= usable_until[j][0]);
			ck_assert(fate(16 + j) != LA_RED ||
				  now >= usable_until[j][1]);
		}
	}
	join();
	pass(HOLD);
	ck_assert(ready());
	for (int j = 0; j < 4; j++)
		if (bound[j])
			ck_assert_int_eq(fate(16 + j),
					 bound[j] == L1_RED ? LA_RED : LA_BLUE);
}
END_TEST

Suite *test_suite(void)
{
	Suite *suite = suite_create("mirror labels");
	TCase *tcase = pair_case(suite, "labels");

	tcase_add_test(tcase, each_kind_of_route_reaches_its_counterpart);
	tcase_add_test(tcase, the_table_outlives_the_stream);
	tcase_add_loop_test(tcase, a_withdrawn_label_forwards_for_rebind_hold,
			    0, 2);
	tcase_add_test(tcase, a_rebound_label_is_held_from_the_news);
	tcase_add_test(tcase, a_hold_counts_from_the_withdrawal);
	tcase_add_test(tcase, a_second_rebinding_starts_the_hold_again);
	tcase_add_test(tcase, a_label_without_a_name_ends_the_old_binding);
	tcase_add_test(tcase, readiness_waits_for_earlier_labels);
	tcase_add_test(tcase, readiness_gives_up_on_an_unreachable_backup);
	tcase_add_test(tcase, the_timeout_starts_when_the_backup_is_lost);
	tcase_add_test(tcase,
		       a_service_without_a_counterpart_drops_and_is_reported);
	tcase_add_test(tcase, labels_follow_the_links_of_both_routers);
	tcase_add_test(tcase, a_resync_removes_what_it_does_not_repeat);
	tcase_add_test(tcase, a_failed_write_leaves_no_old_entry_and_is_retried);
	tcase_add_test(tcase, lost_tables_are_written_again);
	tcase_add_test(tcase, a_new_process_inherits_no_label);
	tcase_add_test(tcase,
		       labels_over_the_limit_are_refused_until_there_is_room);
	tcase_add_test(tcase, a_binding_by_hand_cannot_change_the_vpn);
	tcase_add_test(tcase, bindings_by_hand_override_one_another);
	tcase_add_test(tcase, bad_bindings_by_hand_say_why);
	tcase_add_test(tcase, a_removed_primary_drops_until_its_users_are_gone);
	tcase_add_test(tcase, with_the_mirror_off_only_own_labels_count);
	tcase_add_test(tcase, a_full_table_is_written_in_bounded_steps);
	tcase_add_loop_test(tcase, no_history_leads_into_the_wrong_vpn, 0, 20);
	return suite;
}
