// SPDX-License-Identifier: GPL-2.0-or-later
/* What the protocol core asks of the mirror: LSP labels and context tables. */
#include "mirror_pair.h"

static int publish(uint32_t label, const char *service,
		   const struct session *backup)
{
	struct lsp_label lsp_label = { .label = label,
				       .service = service,
				       .payload = PAYLOAD_IPV6,
				       .backup = backup };

	return service_publish(l1.services, &lsp_label);
}

static int publish_and_wait(uint32_t label, const char *service,
			    const struct session *backup)
{
	ck_assert_int_eq(publish(label, service, backup), -EINPROGRESS);
	l1.changes = 0;
	settle();
	ck_assert_uint_gt(l1.changes, 0);
	return publish(label, service, backup);
}

static int get_context(const struct session *backup, uint32_t *context)
{
	return service_get_context(la.services, &from_l1.address, backup,
				   context);
}

START_TEST(a_label_is_accepted_once_it_is_in_the_kernel)
{
	join();
	la.set_error = -EIO;
	ck_assert_int_eq(publish(1000, NULL, NULL), -EINPROGRESS);
	settle();
	ck_assert_int_eq(publish(1000, NULL, NULL), -EINPROGRESS);
	la.set_error = 0;
	pass(1 * SEC);
	ck_assert_int_eq(publish(1000, NULL, NULL), 0);
	ck_assert_int_eq(fate(1000), POPPED);
	ck_assert_int_eq(publish_and_wait(1001, "red", NULL), 0);
	ck_assert_int_eq(shown(1001)->target.payload, PAYLOAD_IPV6);
}
END_TEST

START_TEST(a_lost_backup_holds_up_no_label)
{
	join();
	cable_cut = true;
	ck_assert_int_eq(publish(1000, NULL, NULL), -EINPROGRESS);
	l1.changes = 0;
	pass(10 * SEC);
	ck_assert_uint_gt(l1.changes, 0);
	ck_assert_int_eq(publish(1000, NULL, NULL), 0);
	join();
	ck_assert_int_eq(fate(1000), POPPED);
}
END_TEST

START_TEST(an_lsp_label_is_never_rebound)
{
	uint32_t context;

	join();
	context = use_table();
	ck_assert_int_eq(publish_and_wait(1000, "red", NULL), 0);
	restart(&l1);
	join();
	pass(2 * HOLD);
	ck_assert_int_eq(publish_and_wait(1000, "blue", NULL), -EEXIST);
	service_withdraw(l1.services, 1000);
	settle();
	ck_assert_int_eq(fate(1000), LA_RED);

	service_put_context(la.services, context);
	settle();
	ck_assert_int_eq(publish_and_wait(1000, "blue", NULL), 0);
	ck_assert_int_eq(fate(1000), LA_BLUE);
}
END_TEST

START_TEST(an_old_lsp_label_may_return_and_delays_nothing)
{
	join();
	use_table();
	ck_assert_int_eq(publish_and_wait(1000, "red", NULL), 0);
	restart(&l1);
	route(16, L1_RED);
	route(17, L1_BLUE);
	join();
	ck_assert(ready());
	ck_assert_int_eq(publish_and_wait(1000, "red", NULL), 0);
	ck_assert_str_eq(shown(1000)->state, "active");
}
END_TEST

START_TEST(a_label_signalled_with_two_bindings_gets_neither)
{
	join();
	use_table();
	ck_assert_int_eq(publish_and_wait(1000, "red", NULL), 0);
	restart(&l1);
	ck_assert_int_eq(publish(1000, "blue", NULL), 0);
	join();
	ck_assert_int_eq(publish(1000, "blue", NULL), -EEXIST);
	ck_assert_int_eq(fate(1000), MISS);
}
END_TEST

START_TEST(other_uses_of_a_label_refuse_it)
{
	char reason[REASON_SIZE];

	join();
	ck_assert_int_eq(publish(16, NULL, NULL), -EEXIST);
	services_add_label(la.services, &from_l1.address, 1000, "red", reason);
	ck_assert_int_eq(publish_and_wait(1000, NULL, NULL), -EEXIST);
	ck_assert_int_eq(services_add_label(l1.services, NULL, 1000, "red",
					    reason),
			 -EBUSY);
	ck_assert_contains(reason, "belongs to an LSP");
	ck_assert_int_eq(publish(1001, "no good", NULL), -EINVAL);
}
END_TEST

START_TEST(a_context_is_given_only_when_it_is_whole)
{
	struct addr stranger = ip("192.0.2.99");
	struct service_health health;
	uint32_t context;

	settle();
	ck_assert_int_eq(service_get_context(la.services, &stranger, NULL,
					     &context),
			 -ENOENT);
	ck_assert_int_eq(get_context(NULL, &context), -EAGAIN);
	service_context_health(la.services, &from_l1.address, &health);
	ck_assert_contains(health.reason, "have not arrived");
	ck_assert(!service_backup_health(l1.services, &stranger, &health));

	for (uint32_t label = 100; label < 3000; label++)
		route(label, L1_RED);
	plug();
	while (get_context(NULL, &context) == -EAGAIN) {
		la.changes = 0;
		ck_assert(step());
	}
	ck_assert_uint_gt(la.changes, 0);
	ck_assert_int_eq(fate(2999), LA_RED);
}
END_TEST

START_TEST(a_backup_lsp_has_a_table_for_its_service)
{
	struct session backup = { ip(_i ? "2001:db8::12" : "192.0.2.12"),
				  ip(_i ? "2001:db8::3" : "192.0.2.3"), 7, 0,
				  false };
	struct context_status status;
	uint32_t context;

	join();
	ck_assert_int_eq(publish_and_wait(1000, "red", NULL), 0);
	ck_assert_int_eq(get_context(&backup, &context), -EAGAIN);
	ck_assert_int_eq(publish_and_wait(1000, "red", &backup), 0);
	ck_assert_int_eq(get_context(&backup, &context), 0);
	ck_assert_int_eq(fate_of(&la.tables[context].fallback), LA_RED);
	ck_assert(services_next_context(la.services, 1, &status));
	ck_assert_int_eq(session_cmp(&status.backup_lsp, &backup), 0);
	ck_assert_str_eq(status.default_service, "red");

	ck_assert_int_eq(publish_and_wait(1001, "blue", &backup), 0);
	ck_assert_int_eq(fate_of(&la.tables[context].fallback), DROPPED);
	service_withdraw(l1.services, 1000);
	settle();
	ck_assert_int_eq(fate_of(&la.tables[context].fallback), LA_BLUE);

	restart(&l1);
	join();
	ck_assert_int_eq(fate_of(&la.tables[context].fallback), LA_BLUE);
	service_put_context(la.services, context);
	settle();
	ck_assert_ptr_null(la.tables[context].entries);
}
END_TEST

START_TEST(each_primary_has_its_own_table_and_shared_address)
{
	struct primary_egress_settings both[2] = { from_l1, from_l1 };
	struct addr shared = ip("192.0.2.100"), primary;
	struct label_settings label = { 16, "blue" };
	uint32_t context;

	both[1].address = ip("192.0.2.13");
	both[1].mode = MIRROR_OFF;
	both[1].labels = &label;
	both[1].n_labels = 1;
	both[1].shared = &shared;
	both[1].n_shared = 1;
	la.settings.primaries = both;
	la.settings.n_primaries = 2;
	configure(&la);
	join();
	ck_assert(!service_primary_of(la.services, &from_l1.address, &primary));
	ck_assert(service_primary_of(la.services, &shared, &primary));
	ck_assert_int_eq(service_get_context(la.services, &primary, NULL,
					     &context),
			 0);
	ck_assert_int_eq(fate_of(&la.tables[context].entries[16].target),
			 LA_BLUE);
	ck_assert_int_eq(fate(16), LA_RED);
}
END_TEST

START_TEST(every_backup_egress_has_a_say)
{
	struct backup_egress_settings both[2] = { to_la, to_la };

	both[1].address = ip("192.0.2.13");
	l1.settings.backups = both;
	l1.settings.n_backups = 2;
	configure(&l1);
	join();
	pass(59 * SEC);
	ck_assert(!ready());
	l1.settings.n_backups = 1;
	configure(&l1);
	settle();
	ck_assert(ready());
	ck_assert_uint_eq(peer_of(&l1)->connections, 1);
}
END_TEST

START_TEST(no_hold_is_long_enough_for_a_former_lsp_label)
{
	uint32_t context;

	join();
	context = use_table();
	service_publish(l1.services,
			&(struct lsp_label){ .label = 1000, .service = "red" });
	settle();
	service_withdraw(l1.services, 1000);
	route(1000, L1_BLUE);
	pass(2 * HOLD);
	ck_assert_int_eq(fate(1000), DROPPED);
	service_put_context(la.services, context);
	settle();
	ck_assert_int_eq(fate(1000), LA_BLUE);
}
END_TEST

Suite *test_suite(void)
{
	Suite *suite = suite_create("mirror lsps");
	TCase *tcase = pair_case(suite, "lsps");

	tcase_add_test(tcase, a_label_is_accepted_once_it_is_in_the_kernel);
	tcase_add_test(tcase, a_lost_backup_holds_up_no_label);
	tcase_add_test(tcase, an_lsp_label_is_never_rebound);
	tcase_add_test(tcase, an_old_lsp_label_may_return_and_delays_nothing);
	tcase_add_test(tcase, a_label_signalled_with_two_bindings_gets_neither);
	tcase_add_test(tcase, other_uses_of_a_label_refuse_it);
	tcase_add_test(tcase, a_context_is_given_only_when_it_is_whole);
	tcase_add_loop_test(tcase, a_backup_lsp_has_a_table_for_its_service, 0,
			    2);
	tcase_add_test(tcase, each_primary_has_its_own_table_and_shared_address);
	tcase_add_test(tcase, every_backup_egress_has_a_say);
	tcase_add_test(tcase, no_hold_is_long_enough_for_a_former_lsp_label);
	return suite;
}
