// SPDX-License-Identifier: GPL-2.0-or-later
/* The mirror for P2MP LSPs: lsp devices, tunnel roots, and one copy for a leaf. */
#include "mirror_pair.h"

#define ROOT "192.0.2.1"
#define ROOT_TABLE 2
#define LEAF_LABEL 1000

static struct service_settings all_services[ARRAY_SIZE(la_services) + 2];
static struct primary_egress_settings root;
static struct session tree, backup;

/* La gains the services tv and mvpn, and a root that has 16 for blue. */
static void setup(void)
{
	static struct label_settings label = { 16, "blue" };
	struct service_settings *added = mempcpy(all_services, la_services,
						 sizeof(la_services));

	added[0] = (struct service_settings){ .name = "tv",
					      .kind = SERVICE_DEVICE,
					      .device = "lsp1" };
	added[1] = (struct service_settings){ .name = "mvpn",
					      .kind = SERVICE_UPSTREAM_LABELS,
					      .root = ip(ROOT) };
	from_l1.services = all_services;
	from_l1.n_services = ARRAY_SIZE(all_services);
	root = (struct primary_egress_settings)TUNNEL_ROOT_SETTINGS_DEFAULTS;
	root.address = ip(ROOT);
	root.services = la_services;
	root.n_services = ARRAY_SIZE(la_services);
	root.labels = &label;
	root.n_labels = 1;
	la.settings.roots = &root;
	la.settings.n_roots = 1;
	tree = p2mp_session(ROOT, NULL);
	backup = p2mp_session(ROOT, "192.0.2.12");
	add_link(&la, LA_LSP, "lsp1", LINK_LSP);
	configure(&la);
	join();
}

/* Gives the table of the backup sub-LSP. */
static uint32_t publish_leaf(const char *service)
{
	struct lsp_label lsp_label = { .label = LEAF_LABEL,
				       .service = service,
				       .payload = PAYLOAD_ANY_IP,
				       .backup = &backup,
				       .tree = &tree };
	uint32_t context;

	service_publish(l1.services, &lsp_label);
	settle();
	ck_assert_int_eq(service_publish(l1.services, &lsp_label), 0);
	ck_assert_int_eq(service_get_context(la.services, &from_l1.address,
					     &backup, &context),
			 0);
	return context;
}

static void assert_fates(uint32_t context, int of_label, int of_backup)
{
	settle();
	ck_assert_int_eq(fate(LEAF_LABEL), of_label);
	ck_assert_ptr_nonnull(la.tables[context].entries);
	ck_assert_int_eq(fate_of(&la.tables[context].fallback), of_backup);
}

static void set_default_service(const char *name)
{
	snprintf(from_l1.default_service, SERVICE_NAME_SIZE, "%s", name);
	configure(&la);
}

START_TEST(a_device_service_needs_an_lsp_device)
{
	uint32_t context = publish_leaf("tv");

	assert_fates(context, LA_LSP, LA_LSP);
	ck_assert_int_eq(shown(LEAF_LABEL)->target.action, CONTEXT_DELIVER);
	remove_link(&la, LA_LSP);
	assert_fates(context, DROPPED, DROPPED);
	add_link(&la, LA_LSP, "lsp1", LINK_VRF);
	assert_fates(context, DROPPED, DROPPED);
	ck_assert_contains(peer_of(&l1)->health.reason, "service \"tv\"");
	add_link(&la, LA_LSP, "lsp1", LINK_LSP);
	assert_fates(context, LA_LSP, LA_LSP);
}
END_TEST

START_TEST(a_root_is_a_label_space_of_its_own)
{
	struct context_status status;
	struct peer_status peer;
	uint32_t context;

	ck_assert_int_eq(service_get_root_context(la.services, &from_l1.address,
						  &context),
			 -ENOENT);
	ck_assert_int_eq(service_get_context(la.services, &root.address, NULL,
					     &context),
			 -ENOENT);
	root.address = from_l1.address;
	configure(&la);
	ck_assert_int_eq(service_get_root_context(la.services, &root.address,
						  &context),
			 -EAGAIN);
	settle();
	ck_assert_int_eq(service_get_root_context(la.services, &root.address,
						  &context),
			 0);
	ck_assert_int_eq(fate_of(&la.tables[context].entries[16].target),
			 LA_BLUE);
	ck_assert(!la.tables[context].entries[17].present);
	ck_assert_int_eq(fate(16), LA_RED);
	ck_assert(services_next_context(la.services, context - 1, &status));
	ck_assert(status.for_tunnel_root);
	ck_assert_str_eq(peer_of(&la)->state, "synchronized");
	ck_assert(!services_next_peer(la.services, PEER_PRIMARY_EGRESS,
				      &root.address, &peer));
}
END_TEST

/* The model aborts on a target that leads to no table, at any step. */
START_TEST(a_roots_table_comes_first_and_goes_last)
{
	uint32_t context = publish_leaf("mvpn");
	char reason[REASON_SIZE];

	/* More than one run writes. */
	for (uint32_t label = 2000; label < 3000; label++)
		services_add_label(la.services, &from_l1.address, label, "mvpn",
				   reason);
	assert_fates(context, IN_TABLE(ROOT_TABLE), IN_TABLE(ROOT_TABLE));

	model_flush(&la);
	services_reprogram(la.services);
	la.set_error = -EIO;
	settle();
	la.set_error = 0;
	pass(1 * SEC);
	assert_fates(context, IN_TABLE(ROOT_TABLE), IN_TABLE(ROOT_TABLE));

	la.settings.n_roots = 0;
	configure(&la);
	assert_fates(context, DROPPED, DROPPED);
	ck_assert_ptr_null(la.tables[ROOT_TABLE].entries);

	la.settings.n_roots = 1;
	configure(&la);
	assert_fates(context, IN_TABLE(context + 1), IN_TABLE(context + 1));
	ck_assert(peer_of(&la)->health.ok);
}
END_TEST

START_TEST(a_backup_with_no_service_leads_to_the_default)
{
	struct session p2p;
	uint32_t context, other;

	if (_i) {
		tree = p2mp_session("2001:db8::1", NULL);
		backup = p2mp_session("2001:db8::1", "2001:db8::12");
	}
	context = publish_leaf(NULL);
	assert_fates(context, DROPPED, DROPPED);
	set_default_service("tv");
	assert_fates(context, LA_LSP, LA_LSP);
	p2p = (struct session){ backup.destination, backup.extended_id,
				backup.tunnel_id, 0, false };
	ck_assert_int_eq(service_get_context(la.services, &from_l1.address,
					     &p2p, &other),
			 -EAGAIN);
	service_add_leaf(la.services, &(struct own_leaf){ tree, "lsp1", false });
	assert_fates(context, DROPPED, DROPPED);
}
END_TEST

static const struct {
	const char *service;
	struct own_leaf leaf;
	int of_label, of_backup;
} places[] = {
	{ "red", { .vrf = "red" }, LA_RED, LA_RED },
	{ "tv", { .vrf = "lsp1" }, LA_LSP, LA_LSP },
	{ "internet", { .vrf = "" }, MAIN, MAIN },
	{ "mvpn",
	  { .upstream_labels = true },
	  IN_TABLE(ROOT_TABLE),
	  IN_TABLE(ROOT_TABLE) },
	{ NULL, { .vrf = "blue" }, LA_BLUE, LA_BLUE },
};

START_TEST(a_leaf_gets_one_copy)
{
	struct own_leaf leaf;
	struct context_status status;
	uint32_t context;

	set_default_service("blue");
	/* Neither other places nor other trees count. */
	for (size_t i = 0; i < ARRAY_SIZE(places); i++) {
		leaf = places[i].leaf;
		leaf.tree = tree;
		leaf.tree.p2mp_id += i == (size_t)_i;
		ck_assert_int_eq(service_add_leaf(la.services, &leaf), 0);
	}
	context = publish_leaf(places[_i].service);
	assert_fates(context, places[_i].of_label, places[_i].of_backup);

	leaf = places[_i].leaf;
	leaf.tree = tree;
	service_add_leaf(la.services, &leaf);
	service_add_leaf(la.services, &leaf);
	assert_fates(context, DROPPED, DROPPED);
	ck_assert_uint_eq(publish_leaf(places[_i].service), context);
	ck_assert_str_eq(shown(LEAF_LABEL)->state, "suppressed");
	ck_assert(services_next_context(la.services, context - 1, &status) &&
		  status.suppressed);
	ck_assert(peer_of(&la)->health.ok && peer_of(&l1)->health.ok);
	ck_assert_int_eq(fate(16), LA_RED);

	service_remove_leaf(la.services, &leaf);
	assert_fates(context, DROPPED, DROPPED);
	service_remove_leaf(la.services, &leaf);
	assert_fates(context, places[_i].of_label, places[_i].of_backup);
	ck_assert_str_eq(shown(LEAF_LABEL)->state, "active");
}
END_TEST

START_TEST(a_leaf_gets_one_copy_after_the_primary_has_gone)
{
	struct own_leaf leaf = { tree, "red", false };
	uint32_t context;

	use_table();
	service_add_leaf(la.services, &leaf);
	context = publish_leaf("red");
	restart(&l1);
	join();
	assert_fates(context, DROPPED, DROPPED);
	service_remove_leaf(la.services, &leaf);
	assert_fates(context, LA_RED, LA_RED);
}
END_TEST

START_TEST(another_roots_table_is_never_used)
{
	tree = p2mp_session("192.0.2.2", NULL);
	assert_fates(publish_leaf("mvpn"), DROPPED, DROPPED);
	ck_assert_str_eq(shown(LEAF_LABEL)->state, "unmapped");
	ck_assert_contains(peer_of(&l1)->health.reason, "service \"mvpn\"");
}
END_TEST

START_TEST(p2mp_sessions_travel_in_fields_of_their_own)
{
	struct lsp_label lsp_label = { .label = LEAF_LABEL,
				       .payload = PAYLOAD_ANY_IP,
				       .backup = &backup,
				       .tree = &tree };
	uint8_t sent[4096], fields[64];
	size_t len = from_hex("000c 0012 c000020c c0000201 0007 01020304"
			      "000d 000e c0000201 0007 01020304",
			      fields);

	service_publish(l1.services, &lsp_label);
	ck_assert_ptr_nonnull(memmem(sent,
				     stream_output(l1_end, sent, sizeof(sent),
						   now),
				     fields, len));
}
END_TEST

Suite *test_suite(void)
{
	Suite *suite = suite_create("mirror p2mp");
	TCase *tcase = pair_case(suite, "p2mp");

	tcase_add_checked_fixture(tcase, setup, NULL);
	tcase_add_test(tcase, a_device_service_needs_an_lsp_device);
	tcase_add_test(tcase, a_root_is_a_label_space_of_its_own);
	tcase_add_test(tcase, a_roots_table_comes_first_and_goes_last);
	tcase_add_loop_test(tcase,
			    a_backup_with_no_service_leads_to_the_default, 0, 2);
	tcase_add_loop_test(tcase, a_leaf_gets_one_copy, 0, ARRAY_SIZE(places));
	tcase_add_test(tcase, a_leaf_gets_one_copy_after_the_primary_has_gone);
	tcase_add_test(tcase, another_roots_table_is_never_used);
	tcase_add_test(tcase, p2mp_sessions_travel_in_fields_of_their_own);
	return suite;
}
