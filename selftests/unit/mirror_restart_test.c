// SPDX-License-Identifier: GPL-2.0-or-later
/* A new agent on either egress, while the kernel keeps its tables. */
#include "mirror_pair.h"
#include "service/table/cookie.h"

#define LSP_LABEL 1000
#define HIGHEST_LABEL 1100

static struct session backup_lsp(uint16_t tunnel_id)
{
	return (struct session){ .destination = to_la.address,
				 .extended_id = ip("192.0.2.3"),
				 .tunnel_id = tunnel_id };
}

static int publish(const char *service, const struct session *backup)
{
	struct lsp_label lsp_label = { .label = LSP_LABEL,
				       .service = service,
				       .payload = PAYLOAD_IPV6,
				       .backup = backup };

	service_publish(l1.services, &lsp_label);
	settle();
	return service_publish(l1.services, &lsp_label);
}

/* It leaves the streams unplugged, as if L1 were dead. */
static void restart_la(void)
{
	restart(&la);
	for (uint32_t id = 1; id < MODEL_TABLES; id++)
		if (la.tables[id].entries)
			ck_assert(!services_inherit_table(la.services, id,
							  &la.tables[id]
								   .fallback));
	for (uint32_t id = 1; id < MODEL_TABLES; id++) {
		const struct model_entry *entries = la.tables[id].entries;

		for (uint32_t i = 0; entries && i <= HIGHEST_LABEL; i++)
			if (entries[i].present)
				ck_assert(!services_inherit_label(la.services,
								  now, id, i,
								  entries[i]
									  .target
									  .cookie));
	}
	settle();
}

static void end_recovery(struct router *router)
{
	services_end_recovery(router->services);
	settle();
}

/* 0 if La has none for it. */
static uint32_t table_of(const struct session *backup)
{
	uint32_t context = 0;

	if (service_get_context(la.services, &from_l1.address, backup,
				&context)) {
		settle();
		service_get_context(la.services, &from_l1.address, backup,
				    &context);
	}
	return context;
}

START_TEST(labels_outlast_restarts_without_the_primary)
{
	char reason[REASON_SIZE];

	route(18, LO);
	join();
	ck_assert_int_eq(publish("ce7", NULL), 0);
	ck_assert(!services_add_label(la.services, &from_l1.address, 19, "blue",
				      reason));
	settle();
	for (int i = 0; i < 2; i++) {
		restart_la();
		end_recovery(&la);
		pass(2 * HOLD);
	}
	ck_assert_uint_eq(use_table(), 1);
	ck_assert_int_eq(fate(16), LA_RED);
	ck_assert_int_eq(fate(17), LA_BLUE);
	ck_assert_int_eq(fate(18), POPPED);
	ck_assert_int_eq(fate(19), LA_BLUE);
	ck_assert_str_eq(shown(19)->origin, "manual");
	ck_assert_str_eq(shown(LSP_LABEL)->service, "ce7");
	ck_assert_int_eq(shown(LSP_LABEL)->target.payload, PAYLOAD_IPV6);

	la.writes = 0;
	join();
	ck_assert_uint_eq(la.writes, 0);
}
END_TEST

START_TEST(a_table_that_was_never_whole_is_not_offered)
{
	settle();
	restart_la();
	ck_assert_uint_eq(table_of(NULL), 0);
	join();
	ck_assert_uint_eq(table_of(NULL), 1);
}
END_TEST

START_TEST(a_rebound_label_is_held_across_restarts)
{
	join();
	restart_la();
	route(16, L1_BLUE);
	join();
	ck_assert_int_eq(fate(16), DROPPED);
	restart_la();
	join();
	pass(HOLD - SEC);
	ck_assert_int_eq(fate(16), DROPPED);
	pass(SEC);
	ck_assert_int_eq(fate(16), LA_BLUE);
}
END_TEST

START_TEST(a_label_that_cannot_be_told_is_dropped)
{
	join();
	la.tables[1].entries[16].target.cookie ^= 1;
	/* Only red is left. */
	from_l1.n_services = 1;
	restart_la();
	ck_assert_int_eq(fate(16), MISS);
	ck_assert_int_eq(fate(17), MISS);
	from_l1.n_services = ARRAY_SIZE(la_services);
	configure(&la);
	join();
	ck_assert_str_eq(shown(16)->state, "held");
	ck_assert_int_eq(fate(17), LA_BLUE);
}
END_TEST

START_TEST(a_stale_label_forwards_for_rebind_hold)
{
	join();
	restart_la();
	services_remove_route(l1.services, 16);
	join();
	end_recovery(&la);
	pass(HOLD - 1);
	ck_assert_int_eq(fate(16), LA_RED);
	pass(1);
	ck_assert_int_eq(fate(16), MISS);
}
END_TEST

START_TEST(another_routers_table_is_left_alone_and_then_removed)
{
	join();
	from_l1.address = ip("192.0.2.99");
	restart_la();
	ck_assert_int_eq(fate(16), LA_RED);
	ck_assert_ptr_nonnull(la.tables[2].entries);
	ck_assert(!la.tables[2].entries[16].present);
	end_recovery(&la);
	ck_assert_ptr_null(la.tables[1].entries);
}
END_TEST

START_TEST(a_backup_lsp_finds_its_table)
{
	const struct session known = backup_lsp(1), unknown = backup_lsp(2);

	join();
	ck_assert_int_eq(publish("blue", &known), 0);
	restart_la();
	end_recovery(&la);
	ck_assert_uint_eq(table_of(&unknown), 0);
	ck_assert_uint_eq(table_of(&known), 2);
	service_put_context(la.services, 2);
	settle();
	ck_assert_ptr_nonnull(la.tables[2].entries);
	ck_assert_int_eq(fate_of(&la.tables[2].fallback), LA_BLUE);

	service_withdraw(l1.services, LSP_LABEL);
	join();
	ck_assert_ptr_null(la.tables[2].entries);
}
END_TEST

START_TEST(a_backup_lsp_drops_unless_its_target_bears_the_cookie_out)
{
	const struct session backup = backup_lsp(1);

	join();
	ck_assert_int_eq(publish("blue", &backup), 0);
	la.tables[2].fallback.ifindex = LA_RED;
	restart_la();
	ck_assert_uint_eq(table_of(&backup), 2);
	ck_assert_int_eq(fate_of(&la.tables[2].fallback), DROPPED);
	join();
	ck_assert_int_eq(fate_of(&la.tables[2].fallback), LA_BLUE);
}
END_TEST

START_TEST(a_recovering_primary_disturbs_nothing)
{
	const struct session backup = backup_lsp(1);

	join();
	ck_assert_int_eq(publish("blue", &backup), 0);
	la.writes = 0;
	restart(&l1);
	route(16, L1_RED);
	route(17, L1_BLUE);
	services_begin_recovery(l1.services);
	join();
	ck_assert(ready());
	ck_assert_uint_eq(la.writes, 0);
	ck_assert_str_eq(shown(LSP_LABEL)->state, "active");
	end_recovery(&l1);
	ck_assert_int_eq(fate(LSP_LABEL), MISS);
	ck_assert_ptr_null(la.tables[2].entries);
}
END_TEST

/* An upgrade reads the cookies of the version before it. */
START_TEST(cookies_never_change)
{
	const struct binding red = binding_of("red", PAYLOAD_IPV6);
	const struct session backup = backup_lsp(1);

	ck_assert_uint_eq(cookie_of_binding(&red), 0x82fa4c50f396e5);
	ck_assert_uint_eq(cookie_of_space(&from_l1.address, false),
			  0x2044cdbd0a3dfad6);
	ck_assert_uint_eq(cookie_of_backup_lsp(&from_l1.address, &backup),
			  0x60aa78cfe6149000);
}
END_TEST

Suite *test_suite(void)
{
	Suite *suite = suite_create("mirror restart");
	TCase *tcase = pair_case(suite, "restart");

	tcase_add_test(tcase, labels_outlast_restarts_without_the_primary);
	tcase_add_test(tcase, a_table_that_was_never_whole_is_not_offered);
	tcase_add_test(tcase, a_rebound_label_is_held_across_restarts);
	tcase_add_test(tcase, a_label_that_cannot_be_told_is_dropped);
	tcase_add_test(tcase, a_stale_label_forwards_for_rebind_hold);
	tcase_add_test(tcase,
		       another_routers_table_is_left_alone_and_then_removed);
	tcase_add_test(tcase, a_backup_lsp_finds_its_table);
	tcase_add_test(tcase,
		       a_backup_lsp_drops_unless_its_target_bears_the_cookie_out);
	tcase_add_test(tcase, a_recovering_primary_disturbs_nothing);
	tcase_add_test(tcase, cookies_never_change);
	return suite;
}
