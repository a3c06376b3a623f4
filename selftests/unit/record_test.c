// SPDX-License-Identifier: GPL-2.0-or-later
/* The status of an LSP as JSON. */
#include "daemon/show/show.h"
#include "suite.h"
#include "text_fixtures.h"

static void assert_has(json_t *record, const char *part)
{
	char *text = json_dumps(record, JSON_COMPACT);

	ck_assert_msg(strstr(text, part), "no %s in %s", part, text);
	free(text);
	json_decref(record);
}

START_TEST(only_a_p2mp_lsp_has_the_fields_of_p2mp)
{
	struct lsp_status lsp = { .protection.method = METHOD_S2L };

	lsp.key.session.destination = ip("192.0.2.11");
	assert_has(record_lsp(&lsp),
		   "\"extended_tunnel_id\":null,\"sender\":null,\"lsp_id\":null,\"role\"");

	lsp.key.session.is_p2mp = true;
	lsp.key.session.p2mp_id = UINT32_MAX;
	assert_has(record_lsp(&lsp), "\"p2mp_id\":4294967295,");
	assert_has(record_lsp(&lsp),
		   "\"sub_group\":null,\"sub_group_originator\":null");

	lsp.key.sender.originator = ip("192.0.2.3");
	lsp.key.sender.sub_group = 2;
	lsp.protection.backup = lsp.key.session;
	assert_has(record_protection(&lsp, 0),
		   "\"sub_group\":2,\"sub_group_originator\":\"192.0.2.3\"");
	assert_has(record_protection(&lsp, 0), "\"method\":\"s2l\"");
	assert_has(record_protection(&lsp, 0),
		   "\"p2mp_id\":4294967295},\"group\"");
}
END_TEST

START_TEST(a_label_may_lead_to_the_table_of_a_root)
{
	const struct context_status root = { .id = 2, .for_tunnel_root = true };
	const struct label_status label = { .target = { .action = CONTEXT_TABLE,
							.context = 2 } };
	const struct context_status table = { .id = 1 };

	assert_has(record_context(&root),
		   "\"tunnel_root\":true,\"suppressed\":false");
	assert_has(record_context_label(&table, &label, 0),
		   "\"action\":\"context\"");
	assert_has(record_context_label(&table, &label, 0),
		   "\"next_context\":2");
}
END_TEST

START_TEST(any_bytes_become_text)
{
	struct lsp_status lsp = { .name = "\x1b[2J\n\"\xff" };

	assert_has(record_lsp(&lsp), "\"name\":\"?[2J?\\\"?\"");
}
END_TEST

Suite *test_suite(void)
{
	Suite *suite = suite_create("record");
	TCase *tests = tcase_create("record");

	tcase_add_test(tests, only_a_p2mp_lsp_has_the_fields_of_p2mp);
	tcase_add_test(tests, a_label_may_lead_to_the_table_of_a_root);
	tcase_add_test(tests, any_bytes_become_text);
	suite_add_tcase(suite, tests);
	return suite;
}
