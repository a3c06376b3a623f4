// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * One mistake or fault at a time, from the start and while running. Either the ingress
 * names it within 15 s, or the failover keeps its bound in spite of it. After the cure
 * the LSP is protected again, and the failover keeps its bound.
 */
#include "rsvp/wire/assessment.h"
#include "sim/edit.h"
#include "sim/lab.h"
#include "sim/model.h"

#define NOTICE_TIME (15 * SEC)
#define MANY 1000
#define CURE_TIME (90 * SEC)

#define TUNNEL(statements)                                                                     \
	"lsp t1 { to $shared; tunnel-id 1; local-label 900001; route 10.9.0.0/16; " statements \
	" }"
#define LA(statements) \
	"primary-egress $l1 { authentication none; " statements " }"
#define DEFAULT "service internet main; default-service internet; "
#define SERVICES "service red; service blue; "
#define NO_MIRROR(router) \
	router " reports: cannot protect that egress (error 24/21), for lack of a mirror"
#define NO_BLOCK \
	"$la reports: Not all traffic would arrive: $l1 is not configured as a primary-egress"
#define LACKS_BLUE \
	"$la reports: Not all traffic would arrive: this router has no counterpart for service \"blue\""
#define SHARED "shared-address $shared; "

enum fault_kind {
	CONFIG,
	INTERFACES,
	KERNEL,
	DROPPED_LABELS,
	CORE_LINK,
	NARROW_LINK,
	CE_LINK,
	DEAD_ROUTER,
	DEAD_AGENT,
	FROZEN_AGENT,
	OLD_ROUTER,
	CUT_MIRROR,
	AUTO_LABEL,
	LOCKOUT,
};

static const struct fault {
	enum fault_kind kind;
	const char *router;
	const char *text; /* statements, or the router at a link's other end */
	int value;
	const char *sentence; /* NULL if the failover is unharmed */
	const char *at_start; /* if it is another when the fault is there from the start */
} faults[] = {
	{ INTERFACES, "r3", "bfd-echo-interval 0;",
	  .sentence = "$r3 reports: No BFD runs to $l1" },
	{ INTERFACES, "l1", "",
	  .sentence = "$r3 reports: BFD to $l1 is not up" },
	{ INTERFACES, "l1", "bfd { interval 1s; multiplier 3; }",
	  .sentence = "$r3 reports: BFD to $l1 is too slow" },
	{ INTERFACES, "r4", "", .sentence = NULL },
	{ CONFIG, "la", " ", .sentence = NO_BLOCK,
	  .at_start = NO_MIRROR("$l1") },
	{ CONFIG, "la", LA(SHARED DEFAULT "service red;"),
	  .sentence = LACKS_BLUE },
	{ CONFIG, "la", LA(SHARED SERVICES),
	  .sentence = "which $la would drop: it has no default-service" },
	{ CONFIG, "la",
	  LA(SHARED DEFAULT "service red; service blue vrf green;"),
	  .sentence = LACKS_BLUE },
	{ CONFIG, "la", LA(SHARED DEFAULT SERVICES "max-labels 1;"),
	  .sentence = NULL,
	  .at_start =
		  "$la reports: Not all traffic would arrive: this router refused 1 label" },
	{ CONFIG, "la",
	  "primary-egress $r2 { authentication none; " SERVICES "}",
	  .sentence = NO_BLOCK, .at_start = NO_MIRROR("$l1") },
	{ CONFIG, "la", LA(DEFAULT SERVICES), .sentence = NULL },
	{ CONFIG, "la", LA(SHARED DEFAULT SERVICES "label 1001 service blue;"),
	  .sentence =
		  "$la reports: Not all traffic would arrive: label 1001 is dropped, since $l1 has it for service red" },
	{ CONFIG, "la", LA(SHARED DEFAULT SERVICES "label 1001 service red;"),
	  .sentence = NULL },
	{ CONFIG, "r3", "protection { hold-off 5s; }",
	  .sentence = "$r3 reports: The hold-off is over a second" },
	{ NARROW_LINK, "r4", "la",
	  .sentence = "$r3 reports: The backup LSP to $la is too narrow" },
	{ CONFIG, "l1", " ",
	  .sentence =
		  "$la reports: Not all traffic would arrive: the mirror from primary egress $l1 is down",
	  .at_start = "$l1 mirrors no labels to it" },
	{ CONFIG, "l1", "backup-egress $r4 { authentication none; }",
	  .sentence =
		  "$l1 forbids the backup for now. The backup may not be used: the mirror to backup egress $r4 is down",
	  .at_start = NO_MIRROR("$l1") },
	{ CONFIG, "r3", "protection { branch-node off; }",
	  .sentence = "The branch node $r3 has not taken up the request" },
	{ CONFIG, "r1", TUNNEL("egress-protection { backup-egress $r4; }"),
	  .sentence = NO_MIRROR("$r4") },
	{ CONFIG, "r1",
	  TUNNEL("egress-protection { backup-egress 198.51.100.9; }"),
	  .sentence =
		  "$r3 reports: The backup LSP to 198.51.100.9 is not up: cannot reach" },
	{ CONFIG, "r1",
	  TUNNEL("egress-protection { backup-egress $la; branch-node $r2; }"),
	  .sentence = "$r2 reports: No BFD runs to $l1" },
	{ CONFIG, "r1",
	  TUNNEL("egress-protection { backup-egress $la; branch-node $r4; }"),
	  .sentence = "The branch node $r4 is not on the route" },
	{ KERNEL, "la", NULL, NO_ROUTE_TO_SITE,
	  .sentence =
		  "$la reports: Not all traffic would arrive: this router reaches none of the IPv4 sites that $l1 has in service red" },
	{ KERNEL, "la", NULL, SITE_BEHIND_BACKBONE,
	  .sentence =
		  "$la reports: Not all traffic would arrive: this router reaches none" },
	{ KERNEL, "la", NULL, VRF_DOWN,
	  .sentence =
		  "$la reports: Not all traffic would arrive: red, which service red leads to, is down" },
	{ KERNEL, "la", NULL, NO_FORWARDING,
	  .sentence = "IP forwarding is off" },
	{ KERNEL, "la", NULL, FILTERS_ECHO,
	  .sentence = "$r3 reports: No probe passes the backup LSP to $la" },
	{ KERNEL, "la", NULL, NO_MPLS_INPUT, .sentence = NULL },
	{ KERNEL, "l1", NULL, NO_MPLS_INPUT,
	  .sentence =
		  "$l1 reports: The primary egress drops its service labels, since net.mpls.conf.r3.input is 0" },
	{ KERNEL, "l1", NULL, NO_ROUTE_TO_SITE,
	  .sentence = "$l1 has no working route to the sites" },
	{ KERNEL, "l1", NULL, VRF_DOWN,
	  .sentence =
		  "$l1 reports: The primary egress cannot deliver every service: red, which service red leads to, is down" },
	{ KERNEL, "l1", NULL, FILTERS_ECHO, .sentence = NULL },
	{ DROPPED_LABELS, "r3", "r4",
	  .sentence = "$r3 reports: No probe passes the backup LSP to $la" },
	{ DROPPED_LABELS, "r4", "la",
	  .sentence = "$r3 reports: No probe passes the backup LSP to $la" },
	{ CORE_LINK, "r4", "la", LINK_SILENT,
	  .sentence = "$r3 reports: The backup LSP to $la is not up" },
	{ CORE_LINK, "r4", "la", LINK_NO_CARRIER,
	  .sentence = "$r3 reports: The backup LSP to $la is not up" },
	{ CORE_LINK, "r1", "r4", LINK_SILENT, .sentence = NULL },
	{ CE_LINK, "la",
	  .sentence =
		  "$la reports: Not all traffic would arrive: this router reaches none" },
	{ CE_LINK, "l1",
	  .sentence =
		  "$l1 reports: The primary egress cannot deliver every service: service red reaches none of its IPv4 sites" },
	{ DEAD_ROUTER, "la",
	  .sentence = "$r3 reports: The backup LSP to $la is not up",
	  .at_start = NO_MIRROR("$l1") },
	{ DEAD_ROUTER, "r4",
	  .sentence = "$r3 reports: The backup LSP to $la is not up" },
	{ DEAD_AGENT, "la",
	  .sentence = "the mirror to backup egress $la is down",
	  .at_start = NO_MIRROR("$l1") },
	{ FROZEN_AGENT, "la",
	  .sentence = "the mirror to backup egress $la is down",
	  .at_start = NO_MIRROR("$l1") },
	{ OLD_ROUTER, "r4",
	  .sentence =
		  "$la is not up: that router has not confirmed that it is a backup egress" },
	{ OLD_ROUTER, "r2", .sentence = NULL },
	{ CUT_MIRROR, .sentence = "the mirror from primary egress $l1 is down",
	  .at_start = NO_MIRROR("$l1") },
	{ AUTO_LABEL, "l1", .sentence = "$l1 has not pinned 1 of its labels" },
	{ LOCKOUT, "r3",
	  .sentence = "$r3 reports: The operator has locked the backup out" },
};

static const char *right_config(const char *router)
{
	if (!strcmp(router, "r1"))
		return TUNNEL(BY_LA);
	if (!strcmp(router, "l1"))
		return MIRROR_TO_LA;
	return strcmp(router, "la") ? " " : PROTECT_L1;
}

static void reboot(const char *router)
{
	sim_kill(router);
	sim_boot(router);
}

static void set_fault(const struct fault *fault, bool is_present)
{
	const char *router = fault->router;

	switch (fault->kind) {
	case CONFIG:
		ck_assert_pstr_eq(sim_reload(router, "%s",
					     is_present ? fault->text :
							  right_config(router)),
				  NULL);
		break;
	case INTERFACES:
		sim_interfaces(router, is_present ? fault->text : SIM_BFD);
		sim_reload_interfaces(router);
		break;
	case KERNEL:
		sim_set_fault(router, fault->value, is_present);
		break;
	case DROPPED_LABELS:
		sim_drop_labels(router, fault->text, is_present);
		break;
	case CORE_LINK:
		sim_set_link(router, fault->text,
			     is_present ? fault->value : LINK_WORKS);
		break;
	case NARROW_LINK:
		sim_set_mtu(router, fault->text, is_present ? 1400 : 9000);
		break;
	case CE_LINK:
		sim_set_ce_link(router, !is_present);
		break;
	case DEAD_ROUTER:
		(is_present ? sim_kill : sim_boot)(router);
		break;
	case DEAD_AGENT:
		(is_present ? sim_kill_agent : sim_start_agent)(router);
		break;
	case FROZEN_AGENT:
		sim_freeze_agent(router, is_present);
		break;
	case OLD_ROUTER:
		sim_strip_seros(router, is_present);
		reboot(router);
		break;
	case CUT_MIRROR:
		sim_cut_mirror(is_present);
		break;
	case AUTO_LABEL:
		(is_present ? sim_auto_label : sim_vpn_label)(router, RED_LABEL,
							      "red");
		break;
	default:
		sim_set_mode(router, is_present ? GROUP_LOCKED_OUT : GROUP_AUTO);
	}
}

static void assert_failover(void)
{
	assert_protection("r1", 1, STATE_PROTECTED, "");
	lab_watch();
	sim_kill("l1");
	sim_run(SEC);
	ck_assert_uint_eq(sim_outage(), SIM_DETECT_TIME);
	assert_traffic_at("la");
}

START_TEST(a_fault_is_named_or_harmless)
{
	const struct fault *fault = &faults[_i / 2];
	const char *sentence = _i % 2	       ? fault->sentence :
			       fault->at_start ?:
						 fault->sentence;

	lab_begin(AF_INET);
	sim_config("r1", TUNNEL(BY_LA));
	sim_start();
	/* Only a group that exists can be locked. */
	if (_i % 2 || fault->kind == LOCKOUT) {
		sim_run(NOTICE_TIME);
		assert_protection("r1", 1, STATE_PROTECTED, "");
	}
	set_fault(fault, true);
	sim_run(NOTICE_TIME);
	if (sentence) {
		assert_protection("r1", 1, STATE_UNPROTECTED, sentence);
		sim_run(5 * SEC);
		ck_assert(sim_logged("r1", sim_lsp("r1", 1)->up ?
						   "is unprotected" :
						   sentence));
		set_fault(fault, false);
		sim_run(CURE_TIME);
	}
	assert_failover();
}
END_TEST

START_TEST(a_safe_backup_stays_armed)
{
	lab_begin(AF_INET);
	lab_tunnel(1, BY_LA);
	lab_start();
	lab_watch();
	sim_set_fault("la", FILTERS_ECHO, true);
	sim_cut_mirror(true);
	sim_run(60 * SEC);
	assert_protection("r1", 1, STATE_UNPROTECTED, "");
	ck_assert_uint_eq(sim_outage(), 0);
	assert_traffic_at("l1");
	sim_kill("l1");
	sim_run(SEC);
	ck_assert_uint_eq(sim_outage(), SIM_DETECT_TIME);
	assert_traffic_at("la");
}
END_TEST

/* RFC 8400 section 5.4 and RFC 4090 section 6. */
START_TEST(a_backup_that_dies_in_a_repair_clears_the_flags)
{
	const struct lsp_status *lsp;

	lab_begin(AF_INET);
	lab_tunnel(1, "path $r2 $r3 $l1;" BY_LA);
	lab_start();
	sim_kill("l1");
	sim_run(SEC);
	assert_protection("r1", 1, STATE_REPAIRED, "$r3 has moved the traffic");
	sim_kill("la");
	sim_run(100 * MSEC);
	lsp = sim_lsp("r1", 1);
	ck_assert_int_eq(lsp->protection.state, STATE_UNPROTECTED);
	assert_contains(lsp->protection.reason, "$r3");
	for (size_t i = 0; i < lsp->n_recorded; i++)
		ck_assert(!lsp->recorded[i].protection_available &&
			  !lsp->recorded[i].protection_in_use);
}
END_TEST

START_TEST(without_an_rro_the_state_is_unknown)
{
	lab_begin(AF_INET);
	lab_tunnel(1, BY_LA);
	lab_start();
	inject_edited("r2", "r1", sim_last("r2", "r1", RSVP_RESV), CLASS_RRO,
		      (struct span){ 0 });
	sim_run(1);
	assert_protection("r1", 1, STATE_UNPROTECTED, "The state is unknown");
}
END_TEST

static void inject_without_assessments(const char *from, const char *to)
{
	const struct rsvp_msg *resv = sim_last(from, to, RSVP_RESV);
	uint8_t bytes[512];
	struct writer writer = WRITER_ON(bytes);
	size_t start = object_begin(&writer, CLASS_RRO, 1);
	struct flow_descriptor flow = { 0 };
	struct span rest = resv->objects, rro;

	ck_assert(flow_descriptor_next(&rest, &flow));
	rro = flow.rro;

	for (size_t at = 0; at < rro.len; at += rro.data[at + 1]) {
		struct span subobject = { rro.data + at, rro.data[at + 1] };

		if (!is_assessment(subobject))
			put_span(&writer, subobject);
	}
	object_end(&writer, start);
	inject_edited(from, to, resv, CLASS_RRO, written(&writer));
}

START_TEST(another_vendors_backup_egress_is_unproven)
{
	lab_begin(AF_INET);
	lab_tunnel(1, BY_LA);
	lab_start();
	sim_set_fault("la", FILTERS_ECHO, _i);
	sim_run(NOTICE_TIME);
	inject_without_assessments("r4", "r3");
	sim_run(10 * MSEC);
	assert_protection("r1", 1, STATE_UNPROTECTED, "another vendor's");
	assert_protection("r1", 1, STATE_UNPROTECTED,
			  _i ? "answers no LSP ping" : "$la does not report");
}
END_TEST

START_TEST(a_service_may_be_unprotected_on_purpose)
{
	lab_bare(AF_INET);
	sim_config("l1", MIRROR_TO_LA "unprotected-service blue;");
	sim_config("la", LA(SHARED "service red; %s"),
		   _i ? "service blue;" : "");
	lab_tunnel(1, BY_LA);
	lab_start();
	assert_protection("r1", 1, STATE_PROTECTED, "");
	ck_assert_pstr_eq(sim_reload("l1", MIRROR_TO_LA), NULL);
	sim_run(NOTICE_TIME);
	assert_protection("r1", 1, _i ? STATE_PROTECTED : STATE_UNPROTECTED,
			  _i ? "" : LACKS_BLUE);
}
END_TEST

START_TEST(probes_grow_with_backups_and_not_with_lsps)
{
	lab_begin(AF_INET);
	for (int i = 1; i <= (_i ? 300 : 1); i++)
		lab_tunnel(i, BY_LA);
	lab_start();
	sim_count_probes();
	sim_run(60 * SEC);
	ck_assert_uint_eq(sim_count_probes(), 12);
	ck_assert_uint_lt(sim_now() - sim_lsp("r3", 1)->protection.proven_at,
			  6 * SEC);
}
END_TEST

/* More of them than can have a turn within the time. */
START_TEST(one_to_one_backups_fail_together)
{
	lab_begin(AF_INET);
	for (int i = 1; i <= MANY; i++)
		lab_tunnel(i,
			   "egress-protection { method one-to-one; backup-egress $la; }");
	lab_start();
	sim_run(60 * SEC);
	for (int round = 0; round < 2; round++) {
		enum protection_state wanted = round ? STATE_PROTECTED :
						       STATE_UNPROTECTED;
		struct lsp_cursor cursor = { 0 };
		struct lsp_status lsp;
		int count = 0;

		sim_drop_labels("r4", "la", !round);
		sim_run(round ? CURE_TIME : NOTICE_TIME);
		while (core_next_lsp(sim_core("r1"), &cursor, &lsp))
			count += lsp.protection.state == wanted;
		ck_assert_int_eq(count, MANY);
	}
}
END_TEST

/* The bypass ends at l1, and so is lost while the hold-off runs. */
START_TEST(hold_off_survives_the_loss_of_the_bypass)
{
	lab_begin(AF_INET);
	sim_link("r4", "l1", 30);
	sim_config("r3",
		   "protection { fast-reroute on; hold-off 50ms; " SEGMENT_BFD
		   " }");
	sim_config("l1", "protection { " SEGMENT_BFD " }");
	lab_tunnel(1, BY_LA);
	lab_start();
	ck_assert_int_eq(sim_lsp("r3", 1)->fast_reroute.state, STATE_PROTECTED);
	lab_watch();
	sim_kill("l1");
	sim_run(SEC);
	ck_assert_uint_le(sim_outage(), SIM_DETECT_TIME + 50 * MSEC);
	assert_traffic_at("la");
}
END_TEST

#define OLD_PATH "path $r2 $r3 $l1;"
#define NEW_PATH "path $r4 $r3 $l1;"

static void assert_first_hop(const char *router)
{
	assert_addr(&sim_lsp("r1", 1)->recorded[0].addr, router);
}

/* Either kind of probe is enough. */
START_TEST(a_new_lsp_is_proven_before_it_gets_traffic)
{
	lab_begin(_i % 2 ? AF_INET6 : AF_INET);
	lab_tunnel(1, OLD_PATH);
	lab_start();
	lab_watch();
	sim_set_fault("l1", _i / 2 ? FILTERS_ECHO : FILTERS_SELF_PING, true);
	sim_drop_labels("r4", "r3", true);
	lab_reload_tunnel(NEW_PATH);
	sim_run(60 * SEC);
	assert_first_hop("$r2");
	assert_contains(sim_lsp("r1", 1)->problem, "probe");
	sim_drop_labels("r4", "r3", false);
	sim_run(60 * SEC);
	assert_first_hop("$r4");
	ck_assert_str_eq(sim_lsp("r1", 1)->problem, "");
	ck_assert_uint_eq(sim_outage(), 0);
}
END_TEST

START_TEST(a_route_that_dropped_packets_stays_suspect)
{
	lab_begin(AF_INET);
	sim_link("r1", "r5", 1);
	sim_link("r5", "r3", 1);
	lab_tunnel(1, "exclude $r4 $r5;" BY_LA);
	lab_start();
	sim_drop_labels("r5", "r3", true);
	lab_reload_tunnel("exclude $r4;" BY_LA);
	sim_run(10 * SEC);
	assert_first_hop("$r2");
	sim_set_link("r1", "r2", LINK_NO_CARRIER);
	sim_run(80 * SEC);
	assert_first_hop("$r5");
	assert_protection("r1", 1, STATE_UNPROTECTED, "has passed no probe");
	ck_assert(sim_lsp("r1", 1)->is_impaired);
	if (_i)
		sim_drop_labels("r5", "r3", false);
	else
		sim_set_link("r1", "r2", LINK_WORKS);
	sim_run(CURE_TIME);
	assert_first_hop(_i ? "$r5" : "$r2");
	assert_traffic_at("l1");
	assert_protection("r1", 1, STATE_PROTECTED, "");
}
END_TEST

START_TEST(an_unproven_lsp_is_better_than_none)
{
	lab_begin(AF_INET);
	sim_set_fault("l1", FILTERS_ECHO, true);
	sim_set_fault("l1", FILTERS_SELF_PING, true);
	lab_tunnel(1, OLD_PATH);
	lab_start();
	lab_watch();
	assert_traffic_at("l1");
	lab_reload_tunnel(NEW_PATH);
	sim_run(5 * SEC);
	assert_first_hop("$r4");
	ck_assert_uint_eq(sim_outage(), 0);
}
END_TEST

static size_t lines_of(const char *name)
{
	struct router *router = router_named(name);
	size_t count = 0;

	fflush(router->log_stream);
	for (const char *c = router->log; *c; c++)
		count += *c == '\n';
	return count;
}

START_TEST(a_failure_and_its_return_take_a_handful_of_lines)
{
	static const char *const names[] = { "r1", "r2", "r3", "r4", "la" };
	size_t before[ARRAY_SIZE(names)];

	lab_begin(AF_INET);
	lab_tunnel(1, BY_LA);
	lab_start();
	for (size_t i = 0; i < ARRAY_SIZE(names); i++)
		before[i] = lines_of(names[i]);
	sim_kill("l1");
	sim_run(5 * SEC);
	sim_converge();
	sim_run(60 * SEC);
	lab_reboot_l1(RED_LABEL, BLUE_LABEL);
	sim_converge();
	sim_run(200 * SEC);
	assert_protection("r1", 1, STATE_PROTECTED, "");
	for (size_t i = 0; i < ARRAY_SIZE(names); i++)
		ck_assert_msg(lines_of(names[i]) - before[i] <= 8, "%s",
			      router_named(names[i])->log);
}
END_TEST

Suite *test_suite(void)
{
	Suite *suite = suite_create("verdict");
	TCase *cases = tcase_create("cases");

	tcase_add_checked_fixture(cases, NULL, sim_end);
	tcase_add_loop_test(cases, a_fault_is_named_or_harmless, 0,
			    2 * ARRAY_SIZE(faults));
	tcase_add_test(cases, a_safe_backup_stays_armed);
	tcase_add_test(cases, a_backup_that_dies_in_a_repair_clears_the_flags);
	tcase_add_test(cases, without_an_rro_the_state_is_unknown);
	tcase_add_loop_test(cases, another_vendors_backup_egress_is_unproven, 0,
			    2);
	tcase_add_loop_test(cases, a_service_may_be_unprotected_on_purpose, 0,
			    2);
	tcase_add_loop_test(cases, probes_grow_with_backups_and_not_with_lsps,
			    0, 2);
	tcase_add_loop_test(cases, a_new_lsp_is_proven_before_it_gets_traffic,
			    0, 4);
	tcase_add_loop_test(cases, a_route_that_dropped_packets_stays_suspect,
			    0, 2);
	tcase_add_test(cases, an_unproven_lsp_is_better_than_none);
	tcase_add_test(cases, a_failure_and_its_return_take_a_handful_of_lines);
	tcase_add_test(cases, one_to_one_backups_fail_together);
	tcase_add_test(cases, hold_off_survives_the_loss_of_the_bypass);
	suite_add_tcase(suite, cases);
	return suite;
}
