// SPDX-License-Identifier: GPL-2.0-or-later
/* Plain RSVP-TE: RFC 2205 and RFC 3209. */
#include <stdio.h>
#include <stdlib.h>

#include "sim/edit.h"
#include "sim/lab.h"

#define BY_R3 "path $r2/r1 $r3/r2 $l1/r3;"

static const int families[] = { AF_INET, AF_INET6 };

static void plain_lab(const char *statements)
{
	lab_begin(AF_INET);
	lab_tunnel(1, statements);
	lab_start();
}

static void lab_with_full_refreshes(void)
{
	lab_begin(AF_INET);
	lab_tunnel(1, "");
	sim_interfaces(NULL, SIM_BFD "refresh-reduction off;");
	lab_start();
}

START_TEST(every_kind_of_route)
{
	static const char *const routes[] = {
		"",
		BY_R3,
		"path $r2 $r3 $l1;",
		"path loose $r3 loose $l1;",
		"path $r2/r1;",
	};
	const struct lsp_status *lsp;

	lab_begin(families[_i % 2]);
	if (_i / 2 % 2)
		sim_without_topology();
	lab_tunnel(1, routes[_i / 4]);
	lab_start();
	assert_traffic_at("l1");
	lsp = sim_lsp("r1", 1);
	ck_assert_uint_eq(lsp->n_recorded, 3);
	assert_addr(&lsp->recorded[1].addr, "$r3");
	ck_assert_uint_eq(lsp->recorded[2].label, LABEL_IMPLICIT_NULL);
	ck_assert_uint_eq(sim_count_routes("r1"), 1);
	ck_assert_uint_eq(sim_count(NULL, NULL, RSVP_PATH_ERR), 0);
}
END_TEST

START_TEST(refreshes_are_jittered)
{
	usec_t shortest = NEVER, longest = 0;
	uint8_t type = _i ? RSVP_RESV : RSVP_PATH;
	const char *from = _i ? "r3" : "r2", *to = _i ? "r2" : "r3";

	lab_with_full_refreshes();
	sim_forget();
	sim_run(3000 * SEC);
	for (size_t i = 1; i < sim_count(from, to, type); i++) {
		usec_t gap = sim_nth(from, to, type, i)->when -
			     sim_nth(from, to, type, i - 1)->when;

		shortest = MIN(shortest, gap);
		longest = MAX(longest, gap);
	}
	ck_assert(shortest >= 15 * SEC && shortest < 18 * SEC);
	ck_assert(longest > 42 * SEC && longest <= 45 * SEC);
}
END_TEST

START_TEST(path_state_times_out)
{
	usec_t refreshed;

	lab_with_full_refreshes();
	sim_freeze_agent("r1", true);
	refreshed = sim_nth("r1", "r2", RSVP_PATH,
			    sim_count("r1", "r2", RSVP_PATH) - 1)
			    ->when;
	sim_run(refreshed + 157 * SEC - sim_now());
	assert_traffic_at("l1");
	sim_run(SEC);
	ck_assert_uint_eq(sim_count_lsps("l1", false), 0);
	ck_assert_uint_eq(sim_count_objects("r2", FIB_ENTRY), 0);
	sim_run(200 * SEC);
	ck_assert_uint_eq(sim_count_objects("r3", FIB_BFD), 0);
	ck_assert_uint_eq(sim_count_objects("r3", FIB_NEXT_HOP), 0);
}
END_TEST

START_TEST(resv_state_times_out)
{
	plain_lab(BY_R3);
	sim_freeze_agent("l1", true);
	sim_run(160 * SEC);
	ck_assert_uint_eq(sim_count("r3", "r2", RSVP_RESV_TEAR), 1);
	ck_assert(!sim_lsp("r1", 1)->up);
	ck_assert(sim_logged("r3", "no Resv came in time from $l1/r3"));
	ck_assert_uint_eq(sim_count_routes("r1"), 0);
	sim_freeze_agent("l1", false);
	sim_run(40 * SEC);
	assert_traffic_at("l1");
}
END_TEST

START_TEST(ingress_routes_around_a_dead_link)
{
	plain_lab("");
	lab_watch();
	sim_set_link(_i ? "r1" : "r3", "r2", LINK_SILENT);
	sim_run(300 * SEC);
	assert_traffic_at("l1");
	ck_assert_uint_lt(sim_outage(), 3 * SIM_DETECT_TIME);
	sim_set_link(_i ? "r1" : "r3", "r2", LINK_WORKS);
	sim_run(200 * SEC);
	ck_assert_uint_eq(sim_lsp("r1", 1)->n_recorded, 3);
	assert_addr(&sim_lsp("r1", 1)->recorded[0].addr, "$r2");
	ck_assert_uint_eq(sim_outage(), 0);
}
END_TEST

START_TEST(no_route_is_explained)
{
	plain_lab("bandwidth 2G;");
	ck_assert(!sim_lsp("r1", 1)->up);
	assert_contains(sim_lsp("r1", 1)->problem,
			cspf_result_text(CSPF_BANDWIDTH));
	lab_reload_tunnel("bandwidth 1G;");
	sim_run(SEC);
	ck_assert_uint_eq(sim_lsp("l1", 1)->bandwidth, 1000000000);
}
END_TEST

START_TEST(loop_is_refused)
{
	plain_lab("path $r2/r1 $r3/r2 $r4/r3 $r2/r4 $r3 $l1/r3;");
	ck_assert_uint_gt(sim_count_errors("r2", "r1", ERROR_ROUTING,
					   ROUTING_LOOP),
			  0);
	ck_assert(!sim_lsp("r1", 1)->up);
}
END_TEST

START_TEST(a_resv_that_has_looped_is_dropped)
{
	uint8_t bytes[16];
	struct writer rro = WRITER_ON(bytes);
	size_t start = object_begin(&rro, CLASS_RRO, CTYPE_ONLY);
	struct addr own;

	plain_lab("");
	own = sim_addr("$r2");
	put_rro_address(&rro, &own, 0);
	object_end(&rro, start);
	inject_edited("r3", "r2", sim_last("r3", "r2", RSVP_RESV), CLASS_RRO,
		      written(&rro));
	ck_assert_uint_eq(sim_lsp("r2", 1)->n_recorded, 2);
}
END_TEST

START_TEST(labels_run_out)
{
	lab_begin(AF_INET);
	sim_config("r2", "label-range 100 101;");
	for (int number = 1; number <= 3; number++)
		lab_tunnel(number, BY_R3);
	lab_start();
	ck_assert_uint_eq(sim_count_up("r1"), 2);
	ck_assert(sim_logged("r1", "$r2 reports: no label available"));
}
END_TEST

START_TEST(module_refuses_the_entry)
{
	lab_begin(AF_INET);
	lab_tunnel(1, BY_R3);
	sim_break_module("r3", true);
	lab_start();
	ck_assert_uint_eq(sim_count("r3", "r2", RSVP_RESV), 0);
	ck_assert(sim_logged("r3", "the module refused its label"));
	sim_break_module("r3", false);
	sim_run(30 * SEC);
	assert_traffic_at("l1");
}
END_TEST

START_TEST(adspec_carries_the_path_mtu)
{
	struct flow_descriptor flow = { 0 };
	struct span rest;

	plain_lab("");
	ck_assert_uint_eq(adspec_mtu(sim_last("r1", "r2", RSVP_PATH)->adspec),
			  2500);
	ck_assert_uint_eq(adspec_mtu(sim_last("r3", "l1", RSVP_PATH)->adspec),
			  2400);
	rest = sim_last("r2", "r1", RSVP_RESV)->objects;
	ck_assert(flow_descriptor_next(&rest, &flow));
	ck_assert_uint_eq(flow.flowspec.max_packet, 2400);
	ck_assert_uint_eq(sim_lsp("r1", 1)->path_mtu, 2400);
}
END_TEST

static bool carries_class(const struct rsvp_msg *msg, uint8_t class)
{
	struct span rest = msg->objects;
	struct rsvp_object object;

	while (object_next(&rest, &object))
		if (object.class == class)
			return true;
	return false;
}

START_TEST(unknown_classes)
{
	uint8_t type = _i ? RSVP_RESV : RSVP_PATH;
	const char *from = _i ? "r3" : "r1", *onward = _i ? "r1" : "r3";
	const struct rsvp_msg *msg;

	plain_lab("");
	msg = sim_last(from, "r2", type);
	inject_with_word(from, "r2", msg, 0x7f, 9, 1);
	sim_run(2 * MSEC);
	ck_assert_uint_eq(sim_count_errors("r2", from, ERROR_UNKNOWN_CLASS,
					   0x7f09),
			  1);
	sim_run(SEC);
	msg = sim_last(from, "r2", type);
	inject_with_word(from, "r2", msg, 0xfe, 9, 1);
	sim_run(2 * MSEC);
	ck_assert(carries_class(sim_last("r2", onward, type), 0xfe));
	inject_with_word(from, "r2", msg, 0xbe, 9, 1);
	sim_run(2 * MSEC);
	ck_assert(!carries_class(sim_last("r2", onward, type), 0xfe));
	ck_assert(!carries_class(sim_last("r2", onward, type), 0xbe));
}
END_TEST

START_TEST(no_error_is_sent_without_a_session)
{
	static const uint8_t unknown[] = { 0, 8, 0x7f, 1, 0, 0, 0, 0 };
	uint8_t type = _i ? RSVP_RESV : RSVP_PATH;
	const char *from = _i ? "r3" : "r1";

	plain_lab("");
	inject_edited(from, "r2", sim_last(from, "r2", type), CLASS_SESSION,
		      (struct span){ unknown, sizeof(unknown) });
	sim_run(2 * MSEC);
	ck_assert_uint_eq(core_counters(sim_core("r2"))->dropped[DROP_REFUSED],
			  1);
	ck_assert_uint_eq(sim_count("r2", from,
				    _i ? RSVP_RESV_ERR : RSVP_PATH_ERR),
			  0);
}
END_TEST

START_TEST(bad_paths_get_their_errors)
{
	static const struct {
		uint8_t class, ctype;
		uint32_t word;
		uint8_t code;
		uint16_t value;
	} cases[] = {
		{ CLASS_LABEL_REQUEST, 2, 0x0800, ERROR_UNKNOWN_CTYPE, 0x1302 },
		{ CLASS_ERO, 1, 0x01030000, ERROR_ROUTING, ROUTING_BAD_ERO },
		{ CLASS_ERO, 1, 0x2004fde8, ERROR_ROUTING, ROUTING_BAD_ERO },
	};

	plain_lab("");
	inject_with_word("r1", "r2", sim_last("r1", "r2", RSVP_PATH),
			 cases[_i].class, cases[_i].ctype, cases[_i].word);
	sim_run(2 * MSEC);
	ck_assert_uint_eq(sim_count_errors("r2", "r1", cases[_i].code,
					   cases[_i].value),
			  1);
}
END_TEST

START_TEST(path_for_another_router)
{
	struct addr elsewhere;
	uint8_t bytes[32];
	struct writer ero = WRITER_ON(bytes);
	size_t start = object_begin(&ero, CLASS_ERO, CTYPE_ONLY);

	plain_lab("");
	elsewhere = sim_addr("$r3");
	put_ero_hop(&ero, &elsewhere, false);
	object_end(&ero, start);
	inject_edited("r1", "r2", sim_last("r1", "r2", RSVP_PATH), CLASS_ERO,
		      written(&ero));
	sim_run(2 * MSEC);
	ck_assert_uint_eq(sim_count_errors("r2", "r1", ERROR_ROUTING,
					   ROUTING_BAD_INITIAL_SUBOBJECT),
			  1);
}
END_TEST

START_TEST(bad_resvs_get_their_errors)
{
	static const struct {
		uint8_t class;
		uint32_t word;
		uint8_t code;
		uint16_t value;
	} cases[] = {
		{ CLASS_LABEL, 7, ERROR_ROUTING, ROUTING_BAD_LABEL },
		{ CLASS_LABEL, LABEL_MAX + 1, ERROR_ROUTING, ROUTING_BAD_LABEL },
		{ CLASS_STYLE, 0x11, ERROR_UNKNOWN_STYLE, 0 },
	};

	plain_lab("");
	inject_with_word("r3", "r2", sim_last("r3", "r2", RSVP_RESV),
			 cases[_i].class, CTYPE_ONLY, cases[_i].word);
	sim_run(2 * MSEC);
	ck_assert_uint_eq(sim_count_errors("r2", "r3", cases[_i].code,
					   cases[_i].value),
			  1);
}
END_TEST

START_TEST(only_the_previous_hop_may_tear)
{
	const struct sighting *path;
	struct rsvp_msg tear;

	plain_lab("");
	path = sim_nth("r2", "r3", RSVP_PATH, 0);
	tear = path->msg;
	tear.type = RSVP_PATH_TEAR;
	inject_edited("r4", "r3", &tear, CLASS_ERO, (struct span){ 0 });
	ck_assert_uint_eq(sim_count_lsps("r3", false), 1);
	inject_edited("r2", "r3", &tear, CLASS_ERO, (struct span){ 0 });
	ck_assert_uint_eq(sim_count_lsps("r3", false), 0);
}
END_TEST

START_TEST(unnumbered_links_are_refused)
{
	static const uint8_t ero[] = { 0,   16, CLASS_ERO, 1, 4, 12, 0, 0,
				       192, 0,	2,	   3, 0, 0,  0, 7 };
	static const uint8_t hop[] = { 0, 12, CLASS_HOP, 3, 10, 0,
				       1, 1,  0,	 0, 0,	7 };

	plain_lab("");
	inject_edited("r1", "r2", sim_last("r1", "r2", RSVP_PATH), CLASS_HOP,
		      (struct span){ hop, sizeof(hop) });
	sim_run(2 * MSEC);
	ck_assert_uint_eq(sim_count_errors("r2", "r1", ERROR_UNKNOWN_CTYPE,
					   0x0303),
			  1);
	sim_run(SEC);
	inject_edited("r1", "r2", sim_last("r1", "r2", RSVP_PATH), CLASS_ERO,
		      (struct span){ ero, sizeof(ero) });
	sim_run(2 * MSEC);
	ck_assert_uint_eq(sim_count_errors("r2", "r1", ERROR_ROUTING,
					   ROUTING_BAD_ERO),
			  1);
	ck_assert(sim_logged("r2",
			     "an unnumbered link, which is not supported"));
}
END_TEST

START_TEST(fixed_filter_unless_shared_is_asked_for)
{
	plain_lab("");
	inject_edited("r1", "r2", sim_last("r1", "r2", RSVP_PATH),
		      CLASS_SESSION_ATTRIBUTE, (struct span){ 0 });
	sim_run(10 * MSEC);
	ck_assert_uint_eq(sim_last("r2", "r1", RSVP_RESV)->style,
			  STYLE_FIXED_FILTER);
	/* Nor are labels recorded any more, or node IDs. */
	assert_addr(&sim_lsp("r1", 1)->recorded[0].addr, "$r2/r1");
	ck_assert_uint_eq(sim_lsp("r1", 1)->recorded[0].label, LABEL_NONE);
	assert_traffic_at("l1");
}
END_TEST

START_TEST(a_reservation_is_confirmed_on_request)
{
	struct addr receiver;

	plain_lab("");
	receiver = sim_addr("$l1");
	inject_with_word("l1", "r3", sim_last("l1", "r3", RSVP_RESV),
			 CLASS_RESV_CONFIRM, CTYPE_IPV4,
			 get_u32(receiver.bytes));
	sim_run(10 * MSEC);
	ck_assert_uint_eq(sim_count("r3", "l1", RSVP_RESV_CONF), 1);
	assert_addr(&sim_last("r3", "l1", RSVP_RESV_CONF)->error.node, "$r1");
}
END_TEST

START_TEST(a_resv_for_nothing_gets_its_error)
{
	const struct rsvp_msg *resv;
	uint8_t bytes[16];
	struct writer filter = WRITER_ON(bytes);

	plain_lab("");
	resv = sim_last("r3", "r2", RSVP_RESV);
	put_sender(&filter, CLASS_FILTER_SPEC,
		   &(struct sender){ .address = sim_addr("$r4"), .lsp_id = 1 });
	inject_edited("r3", "r2", resv, CLASS_FILTER_SPEC, written(&filter));
	inject_edited("r3", "r4", resv, CLASS_SCOPE, (struct span){ 0 });
	sim_run(2 * MSEC);
	ck_assert_uint_eq(sim_count_errors("r2", "r3", ERROR_NO_SENDER, 0), 1);
	ck_assert_uint_eq(sim_count_errors("r4", "r3", ERROR_NO_PATH, 0), 1);
}
END_TEST

START_TEST(rsvp_is_heard_only_where_it_is_configured)
{
	const struct sighting *path;
	struct addr source;

	plain_lab("");
	path = sim_nth("r2", "r3", RSVP_PATH, 0);
	source = sim_addr("$r1");
	core_receive(sim_core("la"), sim_now(),
		     &(struct rsvp_packet){ .ifindex = SIM_LOOPBACK_IFINDEX,
					    .source = source,
					    .ttl = RSVP_SEND_TTL,
					    .data = path->bytes.data,
					    .len = path->bytes.len });
	ck_assert_uint_eq(core_counters(sim_core("la"))->received[RSVP_PATH], 0);
	sim_inject("r4", "la", path->bytes);
	ck_assert_uint_eq(core_counters(sim_core("la"))->received[RSVP_PATH], 1);
	/* It was meant for r3, so it is heard and ignored. */
	ck_assert_uint_eq(sim_count_lsps("la", false), 0);
}
END_TEST

START_TEST(lsps_come_up_despite_loss)
{
	lab_begin(AF_INET);
	for (int number = 1; number <= 200; number++)
		lab_tunnel(number, BY_LA);
	sim_interfaces(NULL, "refresh-reduction off;");
	sim_lose_messages(20);
	sim_start();
	sim_run(60 * SEC);
	ck_assert_uint_eq(sim_count_up("r1"), 200);
}
END_TEST

START_TEST(a_long_line_of_routers)
{
	char a[IFNAMSIZ], b[IFNAMSIZ];

	sim_begin(AF_INET6);
	for (int i = 0; i < ROUTE_MAX_HOPS; i++) {
		snprintf(a, sizeof(a), "n%d", i);
		snprintf(b, sizeof(b), "n%d", i + 1);
		sim_link(a, b, 10);
	}
	sim_config("n0",
		   "lsp far { to $n32; tunnel-id 1; local-label 900001; }");
	lab_start();
	ck_assert_str_eq(sim_trace("n0", LAB_LABEL, NO_VPN), "n32 main");
	ck_assert_uint_eq(sim_lsp("n0", 1)->n_recorded, ROUTE_MAX_HOPS);
}
END_TEST

Suite *test_suite(void)
{
	Suite *suite = suite_create("signalling");
	TCase *cases = tcase_create("cases");

	tcase_add_checked_fixture(cases, NULL, sim_end);
	tcase_add_loop_test(cases, every_kind_of_route, 0, 20);
	tcase_add_loop_test(cases, refreshes_are_jittered, 0, 2);
	tcase_add_test(cases, path_state_times_out);
	tcase_add_test(cases, resv_state_times_out);
	tcase_add_loop_test(cases, ingress_routes_around_a_dead_link, 0, 2);
	tcase_add_test(cases, no_route_is_explained);
	tcase_add_test(cases, loop_is_refused);
	tcase_add_test(cases, a_resv_that_has_looped_is_dropped);
	tcase_add_test(cases, labels_run_out);
	tcase_add_test(cases, module_refuses_the_entry);
	tcase_add_test(cases, adspec_carries_the_path_mtu);
	tcase_add_loop_test(cases, no_error_is_sent_without_a_session, 0, 2);
	tcase_add_loop_test(cases, unknown_classes, 0, 2);
	tcase_add_loop_test(cases, bad_paths_get_their_errors, 0, 3);
	tcase_add_test(cases, path_for_another_router);
	tcase_add_loop_test(cases, bad_resvs_get_their_errors, 0, 3);
	tcase_add_test(cases, only_the_previous_hop_may_tear);
	tcase_add_test(cases, unnumbered_links_are_refused);
	tcase_add_test(cases, fixed_filter_unless_shared_is_asked_for);
	tcase_add_test(cases, a_reservation_is_confirmed_on_request);
	tcase_add_test(cases, a_resv_for_nothing_gets_its_error);
	tcase_add_test(cases, rsvp_is_heard_only_where_it_is_configured);
	tcase_add_test(cases, lsps_come_up_despite_loss);
	tcase_add_test(cases, a_long_line_of_routers);
	suite_add_tcase(suite, cases);
	return suite;
}
