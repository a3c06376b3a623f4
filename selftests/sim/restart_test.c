// SPDX-License-Identifier: GPL-2.0-or-later
/* Agents that die and come back. RFC 3473 section 9 and RFC 5063. */
#include <stdio.h>

#include "rsvp/restart/cookie.h"
#include "sim/lab.h"
#include "sim/tree_lab.h"

#define LIFETIME (158 * SEC)
#define HELLO SIM_BFD "hello-interval 1s;"
#define ONE_TO_ONE "egress-protection { method one-to-one; backup-egress $la; }"
#define PINNED_AND_MAPPED(method)                                               \
	"path $r2/r1 $r3/r2 $l1/r3; oob-mapping required; egress-protection { " \
	"method " method                                                        \
	"; primary-egress $l1; backup-egress $la; branch-node $r1; }"

static const char *const routers[] = { "r1", "r2", "r3", "l1", "r4", "la" };

#define N_ROUTERS ((int)ARRAY_SIZE(routers))

static void restart(const char *name, usec_t downtime)
{
	sim_kill_agent(name);
	sim_run(downtime);
	sim_start_agent(name);
}

struct holdings {
	size_t objects[FIB_NEXT_HOP + 1];
	size_t lsps;
	size_t backups;
};

static struct holdings holdings_of(const char *name)
{
	struct holdings holdings = { .lsps = sim_count_lsps(name, false),
				     .backups = sim_count_lsps(name, true) };

	for (int kind = FIB_ENTRY; kind <= FIB_NEXT_HOP; kind++)
		holdings.objects[kind] = sim_count_objects(name, kind);
	return holdings;
}

static void assert_holds(const char *name, const struct holdings *wanted)
{
	struct holdings now = holdings_of(name);

	for (int kind = FIB_ENTRY; kind <= FIB_NEXT_HOP; kind++)
		ck_assert_msg(now.objects[kind] == wanted->objects[kind],
			      "%s has %zu objects of kind %d, not %zu", name,
			      now.objects[kind], kind, wanted->objects[kind]);
	ck_assert_uint_eq(now.lsps, wanted->lsps);
	ck_assert_uint_eq(now.backups, wanted->backups);
}

START_TEST(each_role_restarts_without_loss)
{
	int variant = _i / N_ROUTERS;
	struct holdings before[N_ROUTERS];
	uint32_t labels[4];
	uint16_t lsp_id;

	lab_begin(variant % 2 ? AF_INET6 : AF_INET);
	sim_interfaces(NULL,
		       variant == 0 ? SIM_BFD :
		       variant == 3 ? SIM_BFD
			       "refresh-reduction off; key 1 hmac-md5 key-file \"k\";" :
				      HELLO);
	sim_config("l1", "egress-label %s;",
		   variant == 0 ? "implicit-null" :
		   variant == 1 ? "explicit-null" :
				  "real");
	lab_tunnel(1, variant == 2 ? ONE_TO_ONE : BY_LA);
	lab_start();
	lab_watch();
	lsp_id = sim_lsp("r1", 1)->key.sender.lsp_id;
	for (int i = 0; i < N_ROUTERS; i++)
		before[i] = holdings_of(routers[i]);
	for (int i = 0; i < 4; i++)
		labels[i] = sim_lsp(routers[i], 1)->in_label;
	sim_forget();

	restart(routers[_i % N_ROUTERS], 20 * SEC);
	sim_run(5 * SEC);
	assert_protection("r3", 1, STATE_PROTECTED, "ready");
	sim_run(2 * LIFETIME);
	ck_assert_uint_eq(sim_outage(), 0);
	assert_traffic_at("l1");
	ck_assert_uint_eq(sim_count(NULL, NULL, RSVP_PATH_ERR), 0);
	ck_assert_uint_eq(sim_count(NULL, NULL, RSVP_RESV_ERR), 0);
	ck_assert_uint_eq(sim_lsp("r1", 1)->key.sender.lsp_id, lsp_id);
	for (int i = 0; i < 4; i++)
		ck_assert_uint_eq(sim_lsp(routers[i], 1)->in_label, labels[i]);
	for (int i = 0; i < N_ROUTERS; i++)
		assert_holds(routers[i], &before[i]);

	sim_kill("l1");
	sim_run(SEC);
	ck_assert_uint_eq(sim_outage(), SIM_DETECT_TIME);
}
END_TEST

START_TEST(a_previous_hop_without_bfd_is_found_at_once)
{
	lab_begin(AF_INET);
	sim_interfaces(NULL, "");
	lab_tunnel(1, "");
	lab_start();
	for (int i = 0; i < 5; i++) {
		restart("r2", SEC);
		sim_run(2 * SEC);
		ck_assert_uint_eq(sim_count_lsps("r2", false), 1);
		sim_run(LIFETIME);
	}
}
END_TEST

/* Nothing tells this egress of its previous hop, but that one's refresh. */
START_TEST(a_slow_refresh_stretches_the_recovery)
{
	lab_begin(AF_INET);
	sim_interfaces(NULL, "");
	for (int i = 0; i < N_ROUTERS; i++)
		sim_config(routers[i], "refresh-interval 600s;");
	sim_config("l1", "egress-label real;");
	lab_tunnel(1, "");
	lab_start();
	lab_watch();
	restart("l1", SEC);
	sim_run(2000 * SEC);
	ck_assert_uint_eq(sim_outage(), 0);
}
END_TEST

START_TEST(all_restart_at_once)
{
	lab_begin(AF_INET);
	sim_config("l1", "egress-label real;");
	lab_tunnel(1, BY_LA);
	lab_start();
	lab_watch();
	for (int i = 0; i < N_ROUTERS; i++)
		sim_kill_agent(routers[i]);
	sim_run(1000 * SEC);
	for (int i = 0; i < N_ROUTERS; i++)
		sim_start_agent(routers[i]);
	sim_run(2 * LIFETIME);
	ck_assert_uint_eq(sim_outage(), 0);
	assert_protection("r1", 1, STATE_PROTECTED, "");
	ck_assert_uint_eq(sim_count_objects("r2", FIB_ENTRY), 1);
}
END_TEST

START_TEST(the_neighbours_follow_the_rfcs)
{
	const struct rsvp_msg *hello, *path;
	uint32_t in, out;

	lab_begin(AF_INET);
	sim_interfaces(NULL, HELLO "refresh-reduction off;");
	lab_tunnel(1, "");
	lab_start();
	in = sim_lsp("r2", 1)->in_label;
	out = sim_lsp("r2", 1)->out_label;
	hello = sim_last("r2", "r1", RSVP_HELLO);
	ck_assert_uint_eq(hello->hello.restart_ms, 60000);
	ck_assert_uint_eq(hello->hello.recovery_ms, 0);
	ck_assert_uint_eq(hello->hello.capabilities, 0x4);

	sim_kill_agent("r2");
	sim_run(10 * SEC);
	ck_assert_uint_eq(sim_last("r1", "r2", RSVP_HELLO)
				  ->hello.destination_instance,
			  0);
	sim_forget();
	sim_start_agent("r2");
	sim_run(SEC);
	hello = &sim_nth("r2", "r3", RSVP_HELLO, 0)->msg;
	ck_assert_uint_eq(hello->hello.recovery_ms, 90000);
	ck_assert_uint_eq(hello->hello.capabilities, 0x6);
	ck_assert_uint_eq(sim_nth("r1", "r2", RSVP_PATH, 0)->msg.recovery_label,
			  in);
	path = sim_last("r3", "r2", RSVP_RECOVERY_PATH);
	ck_assert_uint_eq(path->recovery_label, out);
	assert_addr(&path->hop.addr, "$r3/r2");
	ck_assert(!rsvp_has(sim_last("r2", "r3", RSVP_PATH),
			    CLASS_RECOVERY_LABEL));
	ck_assert_uint_gt(sim_nth("r3", "r2", RSVP_RESV, 0)->when,
			  sim_nth("r2", "r3", RSVP_PATH, 0)->when);
}
END_TEST

START_TEST(neighbours_wait_for_the_restart_time_and_no_longer)
{
	lab_begin(AF_INET);
	sim_interfaces(NULL, HELLO);
	for (int i = 0; i < N_ROUTERS; i++)
		sim_config(routers[i], "refresh-interval 1s; restart-time 30s;");
	lab_tunnel(1, BY_LA);
	lab_start();
	lab_watch();
	restart("l1", 25 * SEC);
	sim_run(100 * SEC);
	assert_traffic_at("l1");
	sim_kill_agent("l1");
	sim_run(30 * SEC);
	assert_traffic_at("l1");
	sim_run(5 * SEC);
	assert_traffic_at("la");
	ck_assert_uint_eq(sim_outage(), 0);
	sim_start_agent("l1");
}
END_TEST

static const char *const wishes[] = {
	BY_LA,
	ONE_TO_ONE,
	("oob-mapping required;" ONE_TO_ONE),
	"egress-protection { }",
	"egress-protection { backup-egress $la; branch-node $r2; }",
	"egress-protection { backup-egress $la; branch-node $r1; }",
};

enum moment {
	WHILE_DEAD,
	BEFORE_DEATH,
	WHILE_RECOVERING,
	N_MOMENTS,
};

START_TEST(a_repair_is_taken_over)
{
	int wish = _i / N_MOMENTS;
	const char *plr = wish == 4 ? "r2" : wish == 5 ? "r1" : "r3";

	lab_begin(AF_INET);
	sim_config("l1", "egress-label real; protection { " SEGMENT_BFD " }"
			 "oob-mapping { ingress $r1; tunnel-id 1; vrf red; }");
	sim_config(plr, "protection { " SEGMENT_BFD " wait-to-restore 5s; }");
	lab_tunnel(1, wishes[wish]);
	lab_start();
	sim_watch("r1", LAB_LABEL, wish == 2 ? NO_VPN : RED_LABEL, "red");
	if (_i % N_MOMENTS == BEFORE_DEATH) {
		sim_kill("l1");
		sim_run(10 * SEC);
	}
	sim_kill_agent(plr);
	sim_run(SEC);
	if (_i % N_MOMENTS == WHILE_DEAD)
		sim_kill("l1");
	sim_run(5 * SEC);
	if (_i % N_MOMENTS == WHILE_RECOVERING) {
		/* Its backup is slow to come back. */
		sim_freeze_agent("la", true);
		sim_start_agent(plr);
		sim_run(2500 * MSEC);
		sim_kill("l1");
		sim_run(SEC);
		sim_freeze_agent("la", false);
	} else {
		sim_start_agent(plr);
	}
	sim_run(5 * LIFETIME);
	ck_assert_uint_eq(sim_outage(), SIM_DETECT_TIME);
	assert_protection(plr, 1, STATE_REPAIRED, "Traffic goes to $la");
	ck_assert_uint_eq(sim_count_lsps("la", true), 1);

	lab_reboot_l1(RED_LABEL, BLUE_LABEL);
	sim_run(60 * SEC);
	assert_protection(plr, 1, STATE_PROTECTED, "ready");
	ck_assert_uint_eq(sim_outage(), 0);
}
END_TEST

/* The old backup swapped the label that the new one would have to keep. */
START_TEST(a_repair_is_not_taken_over_by_a_method_that_loses_its_service)
{
	lab_begin(AF_INET);
	sim_config("l1", "protection { " SEGMENT_BFD " }"
			 "oob-mapping { ingress $r1; tunnel-id 1; vrf red; }");
	sim_config("r1", "protection { " SEGMENT_BFD " }");
	lab_tunnel(1, PINNED_AND_MAPPED("one-to-one"));
	lab_start();
	sim_watch("r1", LAB_LABEL, NO_VPN, "red");
	sim_kill("l1");
	sim_run(10 * SEC);
	sim_kill_agent("r1");
	sim_replace_config("r1", TUNNEL_FORMAT, 1, LAB_LABEL,
			   PINNED_AND_MAPPED("facility"));
	sim_start_agent("r1");
	sim_run(60 * SEC);
	ck_assert_str_eq(sim_trace("r1", LAB_LABEL, NO_VPN), "la red");
	sim_run(LIFETIME);
	lab_reboot_l1(RED_LABEL, BLUE_LABEL);
	sim_run(LIFETIME);
	ck_assert_str_eq(sim_trace("r1", LAB_LABEL, NO_VPN), "l1 red");
}
END_TEST

START_TEST(a_repair_waits_for_the_agent_of_its_backup)
{
	lab_begin(AF_INET);
	lab_tunnel(1, BY_LA);
	lab_start();
	lab_watch();
	sim_kill("l1");
	sim_run(10 * SEC);
	sim_kill_agent("la");
	restart("r3", SEC);
	sim_run(40 * SEC);
	sim_start_agent("la");
	sim_run(2 * LIFETIME);
	ck_assert_uint_eq(sim_outage(), SIM_DETECT_TIME);
}
END_TEST

START_TEST(old_lsps_come_back_beyond_the_limit)
{
	lab_begin(AF_INET);
	lab_tunnel(1, "");
	lab_tunnel(2, "");
	lab_start();
	ck_assert_pstr_eq(sim_reload("r2", "%s", "max-neighbor-lsps 1;"), NULL);
	restart("r2", SEC);
	sim_run(2 * LIFETIME);
	ck_assert_uint_eq(sim_count_lsps("r2", false), 2);
	ck_assert_uint_eq(sim_count(NULL, NULL, RSVP_PATH_ERR), 0);
}
END_TEST

START_TEST(a_repair_outlives_every_other_agent)
{
	static const char *const others[] = { "r1", "r2", "r4", "la" };

	lab_begin(AF_INET);
	lab_tunnel(1, _i / 4 ? ONE_TO_ONE : BY_LA);
	lab_start();
	lab_watch();
	sim_kill("l1");
	sim_run(10 * SEC);
	restart(others[_i % 4], 5 * SEC);
	sim_run(3 * LIFETIME);
	ck_assert_uint_eq(sim_outage(), SIM_DETECT_TIME);
	assert_protection("r1", 1, STATE_REPAIRED, "");
}
END_TEST

START_TEST(a_fast_reroute_is_taken_over)
{
	lab_begin(AF_INET);
	sim_link("r4", "l1", 30);
	sim_config("r2", REROUTES);
	lab_tunnel(1, _i % 2 ? "fast-reroute { method one-to-one; }" :
		      _i / 2 ? "fast-reroute { node-protection off; }" :
			       "fast-reroute { }");
	lab_start();
	lab_watch();
	sim_kill_agent("r2");
	sim_set_link("r2", "r3", _i / 2 ? LINK_NO_CARRIER : LINK_SILENT);
	sim_run(5 * SEC);
	sim_start_agent("r2");
	sim_run(100 * SEC);
	ck_assert_int_eq(sim_lsp("r2", 1)->fast_reroute.state, STATE_REPAIRED);
	sim_converge();
	sim_run(2 * LIFETIME);
	ck_assert_uint_le(sim_outage(), SIM_DETECT_TIME);
	assert_traffic_at("l1");
}
END_TEST

START_TEST(what_is_stale_goes_only_at_the_end)
{
	lab_begin(AF_INET);
	lab_tunnel(1, BY_LA);
	lab_tunnel(2, "route 203.0.113.0/24;");
	lab_start();
	lab_watch();
	sim_kill_agent("r1");
	sim_replace_config("r1", TUNNEL_FORMAT, 1, LAB_LABEL,
			   "bandwidth 1M; exclude $r2;" BY_LA);
	sim_start_agent("r1");
	sim_run(80 * SEC);
	ck_assert_str_eq(sim_trace("r1", TUNNEL_LABEL + 2, RED_LABEL), "l1 red");
	ck_assert_uint_eq(sim_count_routes("r1"), 2);
	sim_run(15 * SEC);
	ck_assert_uint_eq(sim_count_objects("r1", FIB_ENTRY), 1);
	ck_assert_uint_eq(sim_count_routes("r1"), 1);
	ck_assert_uint_eq(sim_count_lsps("r2", false), 0);
	ck_assert_uint_eq(sim_count_lsps("l1", false), 1);
	ck_assert_uint_eq(sim_outage(), 0);
}
END_TEST

START_TEST(a_neighbours_label_is_not_given_to_a_tunnel)
{
	uint32_t label;

	lab_begin(AF_INET);
	lab_tunnel(1, "");
	lab_start();
	lab_watch();
	label = sim_lsp("r2", 1)->in_label;
	sim_kill_agent("r2");
	sim_config("r2", "lsp own { to $la; tunnel-id 9; local-label %u; }",
		   label);
	sim_start_agent("r2");
	sim_run(LIFETIME);
	ck_assert_uint_eq(sim_outage(), 0);
	ck_assert_str_eq(sim_trace("r2", label, NO_VPN), "la main");
}
END_TEST

START_TEST(a_tree_survives_each_restart)
{
	static const char *const names[] = { "r1", "r2", "r3", "l1", "l3", "la" };
	bool is_repaired = _i / ARRAY_SIZE(names) % 2;
	const char *name = names[_i % ARRAY_SIZE(names)];
	char text[256];

	tree_lab_begin(AF_INET);
	snprintf(text, sizeof(text),
		 "egress-protection { method %s; }" MAPPED BACKED_LEAVES
		 "leaf $l3;",
		 _i / ARRAY_SIZE(names) / 2 ? "s2l" : "facility");
	tree_lab_start(text, "red");
	sim_add_receiver("l1", "la");
	sim_add_receiver("l2", "lb");
	sim_add_receiver("l3", NULL);
	if (is_repaired && strcmp(name, "l1") != 0) {
		sim_kill("l1");
		sim_run(SEC);
		sim_converge();
		sim_run(10 * SEC);
		assert_brief_outage("l1");
		assert_brief_outage("l3");
	}
	restart(name, 10 * SEC);
	sim_run(3 * LIFETIME);
	assert_no_outage("l1");
	assert_no_outage("l2");
	assert_no_outage("l3");
}
END_TEST

/* The objects that RFC 5063 section 4.5.1 has a RecoveryPath copy. */
static struct span copied_objects(const struct rsvp_msg *msg,
				  struct writer writer)
{
	struct span rest = msg->objects;
	struct rsvp_object object;

	while (object_next(&rest, &object))
		if (object.class != CLASS_HOP &&
		    object.class != CLASS_MESSAGE_ID &&
		    object.class != CLASS_RECOVERY_LABEL)
			put_span(&writer, object.whole);
	return written(&writer);
}

START_TEST(a_recovery_path_has_all_leaves_of_its_path)
{
	static const char *const dialects[] = { "", "dialect teas-08;",
						"dialect chen-10;" };
	uint8_t sent_bytes[2048], returned_bytes[2048];
	struct span sent, returned;
	char text[128];

	tree_lab_begin(_i % 2 ? AF_INET6 : AF_INET);
	sim_set_mtu("r1", "r2", 9000);
	snprintf(text, sizeof(text), SIM_BFD "%s", dialects[_i / 2]);
	sim_interfaces(NULL, text);
	tree_lab_start("egress-protection;" MAPPED
		       "leaf $l1 { backup-egress $la; } leaf $l3;",
		       "red");
	sent = copied_objects(sim_last("r2", "r3", RSVP_PATH),
			      WRITER_ON(sent_bytes));
	sim_kill_agent("r2");
	sim_run(SEC);
	sim_start_agent("r2");
	sim_run(10 * SEC);
	ck_assert_uint_eq(sim_count("r3", "r2", RSVP_RECOVERY_PATH), 1);
	returned = copied_objects(sim_last("r3", "r2", RSVP_RECOVERY_PATH),
				  WRITER_ON(returned_bytes));
	ck_assert_uint_eq(returned.len, sent.len);
	ck_assert_mem_eq(returned.data, sent.data, sent.len);
}
END_TEST

static bool is_split_by_r2(const char *leaf)
{
	struct addr r2 = sim_addr("$r2");

	return addr_equal(&sim_leaf("r3", leaf)->key.sender.originator, &r2);
}

/* l1 is a bud, and dead. A narrow link makes r2 split the tree's Path. */
START_TEST(a_leaf_under_repair_survives_a_restart_before_it)
{
	static const char *const names[] = { "r1", "r2", "r3" };
	bool splits = _i / 3 % 2, converges = _i / 6 % 2;

	tree_lab_begin(AF_INET);
	sim_link("l3", "l4", 10);
	sim_config("l4", MAP_TO_RED);
	if (splits)
		sim_set_mtu("r2", "r3", 480);
	tree_lab_start(MAPPED
		       "egress-protection; leaf $l1 { backup-egress $la; }"
		       "leaf $l4 { path $r2/r1 $r3/r2 $l1/r3 $l3/l1 $l4/l3; }",
		       "red");
	ck_assert(is_split_by_r2("$l1") + is_split_by_r2("$l4") == splits);
	sim_add_receiver("l1", "la");
	sim_add_receiver("l4", NULL);
	sim_kill("l1");
	sim_run(SEC);
	if (converges)
		sim_converge();
	sim_run(10 * SEC);
	assert_brief_outage("l1");
	assert_brief_outage("l4");

	restart(names[_i % 3], 10 * SEC);
	sim_converge();
	sim_run(3 * LIFETIME);
	assert_no_outage("l1");
	assert_no_outage("l4");
}
END_TEST

START_TEST(a_freed_label_rests)
{
	uint32_t label;

	lab_begin(AF_INET);
	sim_config("r2", "label-range 5000 5000;");
	lab_tunnel(1, "path $r2/r1 $r3/r2 $l1/r3;");
	lab_start();
	label = sim_lsp("r2", 1)->in_label;
	ck_assert_pstr_eq(sim_reload("r1", TUNNEL_FORMAT, 2, LAB_LABEL,
				     "path $r2/r1 $r3/r2 $l1/r3;"),
			  NULL);
	sim_run(LIFETIME - SEC);
	ck_assert(!sim_lsp("r1", 2)->up);
	sim_run(2 * LIFETIME);
	ck_assert_uint_eq(sim_lsp("r2", 2)->in_label, label);
}
END_TEST

START_TEST(an_egress_drains_and_returns_without_loss)
{
	lab_begin(AF_INET);
	sim_config("l1", "egress-label real;");
	lab_tunnel(1, BY_LA);
	lab_tunnel(2, "");
	lab_start();
	lab_watch();
	core_drain(sim_core("l1"), true);
	sim_run(LIFETIME);
	assert_traffic_at("la");
	ck_assert_str_eq(sim_trace("r1", TUNNEL_LABEL + 2, RED_LABEL), "l1 red");
	core_drain(sim_core("l1"), false);
	sim_run(60 * SEC);
	assert_traffic_at("l1");
	ck_assert_uint_eq(sim_outage(), 0);
}
END_TEST

/* The next release must find the labels of this one. */
START_TEST(cookies_never_change)
{
	struct lsp_key key = { .session.tunnel_id = 7, .sender.lsp_id = 9 };
	struct addr other;

	sim_begin(AF_INET);
	addr_parse("192.0.2.11", &key.session.destination);
	addr_parse("192.0.2.1", &key.session.extended_id);
	addr_parse("192.0.2.12", &other);
	key.sender.address = key.session.extended_id;
	ck_assert_uint_eq(cookie_of_tunnel(&key.session), 0x337710971a20448e);
	ck_assert_uint_eq(cookie_of_transit(&key), 0x1860e612a297aaa1);
	ck_assert_uint_eq(cookie_of_egress(&key, &other), 0xb993b71096e4a23b);
	key.session.is_p2mp = true;
	key.session.p2mp_id = 5;
	ck_assert_uint_eq(cookie_of_tree(&key, &other), 0xf26976736aa30947);
	ck_assert_uint_eq(cookie_of_backup(&(struct backup_note){
				  BACKUP_BYPASS, true, 0x8001,
				  cookie_of_router(&other) }),
			  0x462132a380010006);
}
END_TEST

Suite *test_suite(void)
{
	Suite *suite = suite_create("restart");
	TCase *cases = tcase_create("cases");

	tcase_add_checked_fixture(cases, NULL, sim_end);
	tcase_add_loop_test(cases, each_role_restarts_without_loss, 0,
			    4 * N_ROUTERS);
	tcase_add_test(cases, a_previous_hop_without_bfd_is_found_at_once);
	tcase_add_test(cases, a_slow_refresh_stretches_the_recovery);
	tcase_add_test(cases, a_repair_waits_for_the_agent_of_its_backup);
	tcase_add_test(cases,
		       a_repair_is_not_taken_over_by_a_method_that_loses_its_service);
	tcase_add_test(cases, old_lsps_come_back_beyond_the_limit);
	tcase_add_test(cases, all_restart_at_once);
	tcase_add_test(cases, the_neighbours_follow_the_rfcs);
	tcase_add_test(cases,
		       neighbours_wait_for_the_restart_time_and_no_longer);
	tcase_add_loop_test(cases, a_repair_is_taken_over, 0,
			    N_MOMENTS * ARRAY_SIZE(wishes));
	tcase_add_loop_test(cases, a_repair_outlives_every_other_agent, 0, 8);
	tcase_add_loop_test(cases, a_fast_reroute_is_taken_over, 0, 4);
	tcase_add_test(cases, what_is_stale_goes_only_at_the_end);
	tcase_add_test(cases, a_neighbours_label_is_not_given_to_a_tunnel);
	tcase_add_loop_test(cases, a_tree_survives_each_restart, 0, 24);
	tcase_add_loop_test(cases, a_recovery_path_has_all_leaves_of_its_path,
			    0, 6);
	tcase_add_loop_test(cases,
			    a_leaf_under_repair_survives_a_restart_before_it, 0,
			    12);
	tcase_add_test(cases, a_freed_label_rests);
	tcase_add_test(cases, an_egress_drains_and_returns_without_loss);
	tcase_add_test(cases, cookies_never_change);
	suite_add_tcase(suite, cases);
	return suite;
}
