// SPDX-License-Identifier: GPL-2.0-or-later
/* The configuration's settings, defaults, files and printing. */
#include "config/grammar.h"
#include "suite.h"
#include "text_fixtures.h"

/* Gives every statement, in normal form. */
#define EVERYTHING "selftests/unit/config/everything.conf"
#define ID "router-id 192.0.2.1;"
#define KEY "000102030405060708090a0b0c0d0eFF"

static struct config *config;

static void tear_down(void)
{
	config_free(config);
	remove_folder();
}

static void parse(const char *text)
{
	config_free(config);
	config = config_parse("etc/a.conf", text, strlen(text), &test_log);
	ck_assert_str_eq(logged, "");
}

static void load(const char *text)
{
	char *path = strdup(write_text("a.conf", text));

	config = config_load(path, &test_log);
	free(path);
}

static void load_everything(void)
{
	char *text = read_text(EVERYTHING);

	write_text("a.key", "\xef\xbb\xbf " KEY "\r\n");
	load(text);
	free(text);
	ck_assert_str_eq(logged, "");
}

static char *print(void)
{
	char *text;
	size_t len;
	FILE *out = open_memstream(&text, &len);

	config_print(config, out);
	fclose(out);
	return text;
}

static void assert_bfd(const struct bfd_settings *bfd, usec_t interval,
		       uint8_t multiplier, enum bfd_auth auth, uint8_t key_id)
{
	ck_assert_uint_eq(bfd->interval, interval);
	ck_assert_uint_eq(bfd->multiplier, multiplier);
	ck_assert_int_eq(bfd->auth, auth);
	ck_assert_uint_eq(bfd->key_id, key_id);
	ck_assert_uint_eq(bfd->key_len, auth == BFD_AUTH_NONE ? 0 : 16);
	ck_assert_uint_eq(bfd->key[15], auth == BFD_AUTH_NONE ? 0 : 0xff);
}

START_TEST(statements_fill_the_router)
{
	const struct settings *core;

	load_everything();
	core = &config->core;
	assert_addr(&core->router_ipv4, "192.0.2.1");
	assert_addr(&core->router_ipv6, "2001:db8::1");
	ck_assert(core->first_label == 800000 && core->last_label == 899999);
	ck_assert(core->refresh_interval == 1500 * MSEC &&
		  core->oob_timeout == 7 * SEC);
	ck_assert_int_eq(core->egress_label, EGRESS_EXPLICIT_NULL);
	ck_assert(config->daemon.ttl_mode == TTL_PIPE &&
		  config->daemon.route_metric == 5);
	ck_assert_str_eq(config->daemon.head_end_device, "te0");
	ck_assert_str_eq(config->daemon.devices->vrf, "red");
	ck_assert_uint_eq(config->daemon.devices->mtu, 1492);
	ck_assert_int_eq(config->daemon.topology.kind, TOPOLOGY_FRR_ISIS);
	ck_assert_str_eq(config->daemon.topology.socket_directory,
			 in_folder("frr"));
	ck_assert_uint_eq(config->daemon.topology.poll_interval, 500 * MSEC);
	ck_assert_str_eq(core->interfaces[1].name, "eth1");
	assert_bfd(&core->interfaces[0].bfd, 3300, 4, BFD_AUTH_METICULOUS_SHA1,
		   9);
	assert_bfd(&core->interfaces[1].bfd, 0, 0, BFD_AUTH_NONE, 0);
	assert_addr(&core->oob_mappings->ingress, "192.0.2.7");
	ck_assert(core->oob_mappings->tunnel_id == 3 &&
		  core->oob_mappings->payload == PAYLOAD_IPV6);
	ck_assert_str_eq(core->oob_mappings->service, "tv");
	ck_assert_str_eq(core->oob_mappings->vrf, "red");
}
END_TEST

START_TEST(statements_fill_the_protection)
{
	const struct protection_settings *p;

	load_everything();
	p = &config->core.protection;
	ck_assert(p->branch_node && !p->revert && p->hold_off == 20 * MSEC);
	ck_assert(p->wait_to_restore == 5 * SEC &&
		  p->max_wait_to_restore == 80 * SEC);
	assert_addr(&p->announce_ipv4, "192.0.2.12");
	assert_addr(&p->announce_ipv6, "2001:db8::12");
	assert_bfd(&p->segment_bfd, 10 * MSEC, 5, BFD_AUTH_KEYED_SHA1, 1);
	assert_addr(&p->ces->address, "10.7.0.2");
	assert_addr(&p->ces->local, "10.7.1.1");
	assert_addr(&p->ces->lsp_destination, "192.0.2.100");
	ck_assert(p->ces->n_lsp_names == 2 && p->ces->service_label == 17);
	ck_assert_str_eq(p->ces->lsp_names[1], "silver");
	assert_bfd(&p->ces->bfd, 30 * MSEC, 6, BFD_AUTH_KEYED_SHA1, 2);
}
END_TEST

START_TEST(statements_fill_a_tunnel)
{
	const struct egress_protection_settings *p;
	const struct tunnel_settings *t;

	load_everything();
	t = config->core.tunnels;
	ck_assert_str_eq(t->name, "gold one");
	assert_addr(&t->to, "192.0.2.100");
	ck_assert(t->tunnel_id == 65535 && t->local_label == 800001);
	ck_assert(t->n_path == 2 && !t->path[0].loose && t->path[1].loose);
	assert_addr(&t->exclude[1], "192.0.2.9");
	ck_assert(t->max_links == 6 && t->bandwidth == 2500000000);
	ck_assert_uint_eq(t->affinities.exclude_any, 1);
	ck_assert_uint_eq(t->affinities.include_any, 6);
	ck_assert_uint_eq(t->affinities.include_all, 8);
	ck_assert(t->setup_priority == 4 && t->hold_priority == 2);
	ck_assert(t->non_php == ATTRIBUTE_REQUIRED &&
		  t->oob_mapping == ATTRIBUTE_DESIRED);
	ck_assert(t->n_routes == 2 && t->routes[1].len == 24);

	p = &t->protection;
	ck_assert(p->method == METHOD_ONE_TO_ONE && p->hop_limit == 3);
	ck_assert(p->bandwidth == 100000000 &&
		  p->affinities.include_any == 0x60);
	assert_addr(&p->backup_egress, "192.0.2.12");
	assert_addr(&p->primary_egress, "192.0.2.11");
	assert_addr(&p->branch_node, "192.0.2.3");
	assert_addr(&p->via[1], "10.0.5.2");
}
END_TEST

START_TEST(a_leaf_reads_like_a_whole_tunnel)
{
	const struct p2mp_settings *tree;
	const struct tunnel_settings *t;

	load_everything();
	tree = config->core.p2mp_tunnels;
	ck_assert(tree->p2mp_id == UINT32_MAX && tree->n_leaves == 2);
	t = &tree->common;
	ck_assert(t->local_label == 800002 && t->n_routes == 1);
	ck_assert(t->n_devices == 3 && t->devices->inner_label == 16);
	ck_assert(!addr_is_set(&t->devices[0].group.addr));
	ck_assert_str_eq(prefix_str(&t->devices[1].group), "232.1.0.0/16");
	ck_assert_uint_eq(t->devices[1].inner_label, 17);
	ck_assert_uint_eq(config->core.tunnels[1].devices->inner_label,
			  LABEL_NONE);
	ck_assert(!addr_is_set(&tree->leaves[0].protection.backup_egress));

	t = &tree->leaves[1];
	ck_assert_str_eq(t->name, "tv");
	assert_addr(&t->to, "192.0.2.22");
	ck_assert(t->tunnel_id == 2 && t->bandwidth == 5000000 &&
		  t->max_links == 9);
	ck_assert(t->setup_priority == 5 && t->hold_priority == 1);
	ck_assert(t->n_path == 1 && t->n_exclude == 1 &&
		  t->affinities.include_any == 3);
	ck_assert_int_eq(t->oob_mapping, ATTRIBUTE_REQUIRED);
	ck_assert(t->local_label == LABEL_NONE && !t->n_routes && !t->n_devices);
	ck_assert(t->protection.method == METHOD_S2L &&
		  t->protection.hop_limit == 4);
	assert_addr(&t->protection.backup_egress, "192.0.2.24");
	assert_addr(&t->protection.primary_egress, "192.0.2.23");
	assert_addr(&t->protection.branch_node, "192.0.2.3");
	assert_addr(t->protection.via, "10.0.6.2");
}
END_TEST

START_TEST(statements_fill_dialects_and_roots)
{
	const struct dialect_settings *dialects;
	const struct service_settings *services;
	const struct settings *core;

	load_everything();
	core = &config->core;
	dialects = core->interfaces[1].dialects;
	ck_assert(dialects[0].dialect == DIALECT_TEAS_08 &&
		  !addr_is_set(&dialects[0].neighbor));
	ck_assert_int_eq(dialects[1].dialect, DIALECT_CHEN_04);
	assert_addr(&dialects[1].neighbor, "fe80::2");
	ck_assert(core->re_merge_persists &&
		  core->tunnels->protection.labels_in_band);
	ck_assert(!core->oob_mappings[0].is_p2mp &&
		  core->oob_mappings[1].is_p2mp);
	ck_assert(core->oob_mappings[1].upstream_labels);
	services = config->services.primaries->services;
	ck_assert(services[3].kind == SERVICE_DEVICE &&
		  services[4].kind == SERVICE_UPSTREAM_LABELS);
	assert_addr(&services[4].root, "192.0.2.7");
	ck_assert(config->services.roots->mode == MIRROR_OFF &&
		  config->services.roots->n_labels == 1);
}
END_TEST

START_TEST(statements_fill_the_mirror)
{
	const struct primary_egress_settings *p;
	const struct services_settings *m;

	load_everything();
	m = &config->services;
	assert_addr(&m->router_ipv4, "192.0.2.1");
	assert_addr(&m->router_ipv6, "2001:db8::1");
	assert_addr(&m->backups->local, "10.0.0.1");
	ck_assert(m->backups->port == 8401 &&
		  m->backups->ready_timeout == 9 * SEC);
	ck_assert(m->backups->auth.kind == MIRROR_AUTH_KEY &&
		  m->backups->auth.key_len == 16);
	ck_assert(m->n_labels == 1 && m->labels->label == 5000 &&
		  m->n_next_hops == 2);
	ck_assert_str_eq(m->next_hops->interface, "eth7");

	p = m->primaries;
	ck_assert(p->mode == MIRROR_STREAM && p->port == 8402 &&
		  p->n_shared == 2);
	ck_assert(p->rebind_hold == 90 * SEC && p->max_labels == 1000);
	ck_assert_mem_eq(p->auth.key,
			 "\0\1\2\3\4\5\6\7\10\11\12\13\14\15\16\377", 16);
	assert_addr(&p->other_address, "2001:db8::11");
	assert_addr(&p->source, "10.0.0.11");
	ck_assert(p->services[0].kind == SERVICE_VRF &&
		  p->services[1].kind == SERVICE_MAIN);
	ck_assert_int_eq(p->services[2].kind, SERVICE_NEIGHBOR);
	ck_assert_str_eq(p->services[0].device, "customer2");
	ck_assert_str_eq(p->default_service, "internet");
	ck_assert_str_eq(p->labels[0].service, "blue");
	ck_assert_str_eq(p->labels[1].service, "");
}
END_TEST

START_TEST(a_pair_is_a_primary_and_a_backup_egress)
{
	const struct primary_egress_settings *primary;
	const struct backup_egress_settings *backup;

	load_everything();
	ck_assert_uint_eq(config->services.n_primaries, 2);
	ck_assert_uint_eq(config->services.n_backups, 2);
	primary = &config->services.primaries[1];
	backup = &config->services.backups[1];
	assert_addr(&primary->address, "192.0.2.31");
	assert_addr(&backup->address, "192.0.2.31");
	assert_addr(primary->shared, "192.0.2.103");
	assert_addr(config->core.paired, "192.0.2.102");
	ck_assert(primary->maps_all_vrfs && backup->port == 8403);
	ck_assert(backup->auth.key_len == 16 && primary->auth.key_len == 16);
}
END_TEST

/* Neighbours and the module's cookies know a tunnel by it, across releases too. */
START_TEST(a_tunnel_id_follows_from_the_name_alone)
{
	parse(ID "lsp other { to 192.0.2.9; } lsp to-site2 { to 192.0.2.9; }");
	ck_assert_uint_eq(config->core.tunnels[1].tunnel_id, 31236);
}
END_TEST

START_TEST(the_normal_form_prints_as_itself)
{
	char *text = read_text(EVERYTHING), *printed;

	load_everything();
	printed = print();
	ck_assert_msg(!strcmp(printed, text), "printed: %.3000s", printed);
	free(printed);
	free(text);
}
END_TEST

static void assert_mentions(const char *path, const char *text,
			    const char *before, const struct keyword *table)
{
	for (; table->name; table++) {
		char word[64];

		snprintf(word, sizeof(word), "%s%s", before, table->name);
		ck_assert_msg(strstr(text, word), "%s lacks '%s'", path,
			      table->name);
		if (table->block)
			assert_mentions(path, text, before, table->block);
	}
}

/* What cannot stand beside the statements of that file. */
static const char alternatives[] = ID "frr-bfd-socket /run/bfdd.sock;";

START_TEST(every_statement_is_documented_and_tested)
{
	char *manual = read_text("docs/configuration.md"),
	     *everything = read_text(EVERYTHING), *tested;

	ck_assert_int_gt(asprintf(&tested, "%s%s", everything, alternatives), 0);
	assert_mentions("the manual", manual, "`", config_table);
	assert_mentions(EVERYTHING, tested, "", config_table);
	parse(alternatives);
	ck_assert_str_eq(config->daemon.frr_bfd_socket, "/run/bfdd.sock");
	free(manual);
	free(everything);
	free(tested);
}
END_TEST

START_TEST(the_manual_example_gets_its_defaults)
{
	char *text = read_example("docs/configuration.md");
	const struct tunnel_settings *t;

	parse(text);
	free(text);
	t = config->core.tunnels;
	ck_assert_str_eq(config->daemon.topology.file, "etc/network.topo");
	ck_assert_str_eq(config->daemon.head_end_device, "lsp0");
	ck_assert(config->core.refresh_interval == 30 * SEC &&
		  config->core.protection.revert);
	ck_assert(t->local_label == LABEL_NONE && t->hold_priority == 7);
	ck_assert(t->protection.method == METHOD_FACILITY &&
		  t->protection.hop_limit == 255);
}
END_TEST

static const char dependent_defaults[] = ID
	"topology file \"/lab.topo\";"
	"protection { wait-to-restore 1h; customer-edge 10.0.0.2 { lsp-destination 192.0.2.9; } }"
	"lsp a { to 192.0.2.9; tunnel-id 1; setup-priority 3; oob-mapping required; }"
	"lsp b { to 192.0.2.9; tunnel-id 2; }"
	"oob-mapping { ingress 192.0.2.9; tunnel-id 1; vrf red; }"
	"oob-mapping { ingress 192.0.2.9; tunnel-id 2; }"
	"oob-mapping { ingress 192.0.2.9; tunnel-id 3; device lsp1; }"
	"oob-mapping { ingress 192.0.2.9; tunnel-id 4; upstream-labels; }"
	"tunnel-root 192.0.2.9;"
	"p2mp-lsp c { leaf 192.0.2.9; p2mp-id 1; tunnel-id 1; setup-priority 3; fast-reroute; }"
	"backup-egress 192.0.2.9 { authentication none; }"
	"primary-egress 192.0.2.9 { mirror off; service red; }";

START_TEST(defaults_follow_other_settings_and_survive_printing)
{
	const struct settings *core;

	parse(dependent_defaults);
	if (_i) {
		char *printed = print();

		parse(printed);
		free(printed);
	}
	core = &config->core;
	ck_assert_str_eq(config->daemon.topology.file, "/lab.topo");
	ck_assert_uint_eq(core->protection.max_wait_to_restore, 3600 * SEC);
	ck_assert_uint_eq(core->protection.ces->service_label, LABEL_NONE);
	assert_bfd(&core->protection.ces->bfd, 50 * MSEC, 3, BFD_AUTH_NONE, 0);
	ck_assert_uint_eq(core->tunnels[0].hold_priority, 3);
	ck_assert_int_eq(core->tunnels[0].non_php, ATTRIBUTE_REQUIRED);
	ck_assert_int_eq(core->tunnels[0].protection.method, METHOD_NONE);
	ck_assert_str_eq(core->oob_mappings[0].service, "red");
	ck_assert_str_eq(core->oob_mappings[1].service, "main");
	ck_assert_str_eq(core->oob_mappings[2].service, "lsp1");
	ck_assert_str_eq(core->oob_mappings[2].vrf, "lsp1");
	ck_assert_str_eq(core->oob_mappings[3].service, "upstream-labels");
	ck_assert_uint_eq(core->p2mp_tunnels->leaves->hold_priority, 3);
	ck_assert_int_eq(core->p2mp_tunnels->leaves->fast_reroute.method,
			 METHOD_FACILITY);
	ck_assert_int_eq(config->services.backups->auth.kind, MIRROR_AUTH_NONE);
	ck_assert_int_eq(config->services.primaries->mode, MIRROR_OFF);
	ck_assert_str_eq(config->services.primaries->services->device, "red");
}
END_TEST

static const char *const bad_keys[][2] = {
	{ "0001",
	  "holds 4 hexadecimal digits; a key has an even number from 32 to 128" },
	{ KEY "0", "holds 33 hexadecimal digits" },
	{ KEY KEY KEY KEY KEY, "holds 160 hexadecimal digits" },
	{ KEY "g0", "must hold only hexadecimal digits" },
	{ NULL, "a.key: No such file or directory" },
};

START_TEST(a_bad_key_file_is_explained_but_not_shown)
{
	if (bad_keys[_i][0])
		write_text("a.key", bad_keys[_i][0]);
	load(ID "backup-egress 192.0.2.9 {\n authentication key-file a.key; }");
	ck_assert_ptr_null(config);
	ck_assert_ptr_nonnull(strstr(logged, "a.conf:2:2: authentication: "));
	ck_assert_ptr_nonnull(strstr(logged, bad_keys[_i][1]));
	ck_assert_ptr_null(strstr(logged, KEY));
}
END_TEST

START_TEST(the_topology_file_is_checked_in_the_same_run)
{
	load(ID "\ntopology file t.topo;");
	ck_assert_ptr_nonnull(strstr(logged,
				     "a.conf:2:1: topology: cannot read "));
	write_text("t.topo", "router a;");
	load(ID "topology file t.topo;");
	ck_assert_ptr_null(config);
	logged[0] = '\0';
	load("topology file t.topo;");
	ck_assert_ptr_nonnull(strstr(logged,
				     "a.conf:1:1: 'router-id' is missing"));
	ck_assert_ptr_nonnull(strstr(logged,
				     "t.topo:1:1: router: 'address' is missing"));
	write_text("t.topo", "");
	load(ID "topology file t.topo;");
	ck_assert_ptr_nonnull(config);
}
END_TEST

START_TEST(an_endless_file_is_refused_at_the_limit)
{
	ck_assert_ptr_null(config_load("/dev/zero", &test_log));
	ck_assert_str_eq(logged,
			 "cannot read /dev/zero: it reaches the limit of 64 MiB");
}
END_TEST

/* Whatever one lost character does, the result is errors or a normal form. */
START_TEST(a_damaged_file_is_refused_or_prints_stably)
{
	char *text = read_text(EVERYTHING), *damaged = strdup(text);
	size_t len = strlen(text);

	for (size_t i = 0; i < len; i++) {
		char *first, *second;

		memcpy(damaged, text, i);
		memcpy(damaged + i, text + i + 1, len - i);
		logged[0] = '\0';
		config_free(config);
		config = config_parse("a.conf", damaged, len - 1, &test_log);
		ck_assert_int_eq(!config, logged[0] != '\0');
		if (!config)
			continue;
		first = print();
		parse(first);
		second = print();
		ck_assert(!strcmp(first, second));
		free(first);
		free(second);
	}
	free(damaged);
	free(text);
}
END_TEST

START_TEST(ten_thousand_lsps_and_a_thousand_leaves_load)
{
	char *text;
	size_t len;
	FILE *out = open_memstream(&text, &len);

	fputs(ID, out);
	for (int i = 0; i < 10000; i++)
		fprintf(out,
			"lsp t%d { to 192.0.2.9; tunnel-id %d; route 10.1.%d.%d; egress-protection; }\n",
			i, i, i / 256, i % 256);
	fputs("p2mp-lsp tv { p2mp-id 1; tunnel-id 1; egress-protection;", out);
	for (int i = 0; i < 1000; i++)
		fprintf(out, "leaf 10.2.%d.%d { backup-egress 192.0.2.9; }\n",
			i / 256, i % 256);
	fputs("}", out);
	fclose(out);
	parse(text);
	free(text);
	ck_assert_uint_eq(config->core.n_tunnels, 10000);
	ck_assert_str_eq(config->core.tunnels[9999].name, "t9999");
	assert_addr(&config->core.tunnels[9999].routes->addr, "10.1.39.15");
	assert_addr(&config->core.p2mp_tunnels->leaves[999].to, "10.2.3.231");
}
END_TEST

Suite *test_suite(void)
{
	Suite *suite = suite_create("config");
	TCase *tests = tcase_create("config");

	tcase_add_checked_fixture(tests, make_folder, tear_down);
	tcase_add_test(tests, statements_fill_the_router);
	tcase_add_test(tests, statements_fill_the_protection);
	tcase_add_test(tests, statements_fill_a_tunnel);
	tcase_add_test(tests, a_leaf_reads_like_a_whole_tunnel);
	tcase_add_test(tests, statements_fill_dialects_and_roots);
	tcase_add_test(tests, statements_fill_the_mirror);
	tcase_add_test(tests, a_pair_is_a_primary_and_a_backup_egress);
	tcase_add_test(tests, a_tunnel_id_follows_from_the_name_alone);
	tcase_add_test(tests, the_normal_form_prints_as_itself);
	tcase_add_test(tests, every_statement_is_documented_and_tested);
	tcase_add_test(tests, the_manual_example_gets_its_defaults);
	tcase_add_loop_test(tests,
			    defaults_follow_other_settings_and_survive_printing,
			    0, 2);
	tcase_add_loop_test(tests, a_bad_key_file_is_explained_but_not_shown, 0,
			    ARRAY_SIZE(bad_keys));
	tcase_add_test(tests, the_topology_file_is_checked_in_the_same_run);
	tcase_add_test(tests, an_endless_file_is_refused_at_the_limit);
	tcase_add_test(tests, a_damaged_file_is_refused_or_prints_stably);
	tcase_add_test(tests, ten_thousand_lsps_and_a_thousand_leaves_load);
	suite_add_tcase(suite, tests);
	return suite;
}
