// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * The orders of events that a run with FRR meets only by chance. The router is r3 of
 * frr/README's second network, as the PLR; the test plays the kernel and both egresses.
 */
#include "protector/protector.h"
#include "service/services.h"
#include "suite.h"
#include "te/frr.h"
#include "text_fixtures.h"

#define L1 "192.0.2.11"
#define LA "192.0.2.12"
#define SHARED "192.0.2.100"
#define SID 16100
#define L1_SID 16011
#define LA_SID 16012
#define LDP_LABEL 19
#define CONTEXT_LABEL 900123
#define WAIT (30 * SEC)

enum {
	TO_L1 = 2,
	TO_R2,
	N_LINKS
};

static struct entry_copy {
	size_t n_legs;
	struct fib_leg legs[4];
} * entries;
static struct fib_next_hop next_hops[256];
static struct label_route route_to_l1;
static uint32_t last_bfd, last_group;
static struct protector_probe probes[2]; /* to L1, and to La */
static bool is_pending[2];
static struct note replies[2];
static bool answers[2];

static struct protector *protector;
static struct services *services;
static struct fib *fib;
static struct ted *ted;
static usec_t now;

static int set_next_hop(void *arg, const struct fib_next_hop *next_hop)
{
	ck_assert_uint_lt(next_hop->id, ARRAY_SIZE(next_hops));
	next_hops[next_hop->id] = *next_hop;
	return 0;
}

static int set_bfd(void *arg, const struct fib_bfd *bfd)
{
	last_bfd = bfd->id;
	return 0;
}

static int set_group(void *arg, const struct fib_group *group)
{
	last_group = group->id;
	return 0;
}

static int set_entry(void *arg, const struct fib_entry *entry)
{
	ck_assert_uint_le(entry->n_legs, ARRAY_SIZE(entries->legs));
	entries[entry->label].n_legs = entry->n_legs;
	memcpy(entries[entry->label].legs, entry->legs,
	       entry->n_legs * sizeof(*entry->legs));
	return 0;
}

static int remove_object(void *arg, enum fib_kind kind, uint32_t id)
{
	if (kind == FIB_ENTRY)
		entries[id].n_legs = 0;
	return 0;
}

static usec_t detect_time(void *arg, uint32_t id)
{
	return 150 * MSEC;
}

static bool link_towards(void *arg, const struct addr *addr,
			 struct backbone_link *link)
{
	static struct interface_state links[N_LINKS];
	static struct prefix subnets[N_LINKS];

	for (int i = TO_L1; i < N_LINKS; i++) {
		prefix_parse(i == TO_L1 ? "10.0.1.3/24" : "10.0.4.3/24",
			     &subnets[i]);
		links[i] = (struct interface_state){ .ifindex = i,
						     .name = "eth",
						     .running = true,
						     .addresses = &subnets[i],
						     .n_addresses = 1 };
		*link = (struct backbone_link){ &links[i], true, 50 * MSEC };
		if (interface_subnet(&links[i], addr))
			return true;
	}
	return false;
}

static int read_label(void *arg, uint32_t label, struct label_route *route)
{
	*route = label == L1_SID ? route_to_l1 : (struct label_route){};
	if (label == LA_SID)
		*route = (struct label_route){
			.n_hops = 1,
			.hops[0] = { TO_R2, ip("10.0.4.2"), 20012 },
		};
	return 0;
}

static bool is_own_address(void *arg, const struct addr *addr)
{
	return false;
}

static bool tunnel_to(void *arg, const struct addr *to,
		      const struct addr *avoid, struct fib_next_hop *way)
{
	return false;
}

static void probe(void *arg, const struct protector_probe *sent)
{
	bool to_backup = sent->note.flags & NOTE_TO_BACKUP;

	/* Of the two to La, that with the context label comes first. */
	if (!is_pending[to_backup] || sent->route.context_label)
		probes[to_backup] = *sent;
	is_pending[to_backup] = true;
}

static void answer(int which)
{
	struct note reply = replies[which];

	if (probes[which].route.context_label == CONTEXT_LABEL)
		reply.flags |= NOTE_IN_CONTEXT;
	protector_answered(protector, now, probes[which].token, &reply);
}

static void run_for(usec_t time)
{
	for (usec_t end = now + time; now < end; now += 10 * MSEC) {
		ck_assert_msg(!tasks_run(fib_tasks(fib), now),
			      "the tasks never rest");
		for (int i = 0; i < 2; i++) {
			if (is_pending[i] && answers[i])
				answer(i);
			is_pending[i] = false;
		}
	}
}

static void route_by(int ifindex)
{
	route_to_l1 = (struct label_route){ .n_hops = 1 };
	route_to_l1.hops[0] =
		ifindex == TO_L1 ?
			(struct label_hop){ TO_L1, ip("10.0.1.11"),
					    LABEL_IMPLICIT_NULL } :
			(struct label_hop){ TO_R2, ip("10.0.4.2"), 20011 };
	protector_label_changed(protector, L1_SID, &route_to_l1, false);
}

/* With LABEL_NONE, ldpd is dead. */
static void ldpd_says(uint64_t question, uint32_t label)
{
	struct ldp_binding *binding = calloc(1, sizeof(*binding));

	*binding = (struct ldp_binding){ ip(SHARED), ip(L1), label,
					 LABEL_IMPLICIT_NULL };
	protector_set_ldp(protector, question, binding, label != LABEL_NONE);
}

static void expect(enum protection_state state, const char *words)
{
	struct protector_status status;

	ck_assert(protector_status_at(protector, 0, &status));
	ck_assert_msg(status.protection.state == state &&
			      strstr(status.protection.reason, words),
		      "the state is %d: %s", status.protection.state,
		      status.protection.reason);
}

/* The ifindex of its first leg, and whether that leads to La's context table. */
static void expect_leg(uint32_t label, int ifindex, bool to_context)
{
	const struct fib_leg *leg = &entries[label].legs[0];

	ck_assert_uint_ge(entries[label].n_legs, 1);
	ck_assert_int_eq(leg->action, LEG_FORWARD);
	ck_assert_int_eq(next_hops[leg->next_hop].ifindex, ifindex);
	ck_assert_int_eq(leg->label == CONTEXT_LABEL, to_context);
}

static void set_up(void)
{
	static const struct fib_ops dataplane = { .set_next_hop = set_next_hop,
						  .set_bfd = set_bfd,
						  .set_group = set_group,
						  .set_entry = set_entry,
						  .remove = remove_object,
						  .detect_time = detect_time };
	static const struct protector_ops ops = { .link_towards = link_towards,
						  .read_label = read_label,
						  .is_own_address =
							  is_own_address,
						  .tunnel_to = tunnel_to,
						  .probe = probe };
	static struct protect_egress_settings statement;
	char *text = read_text("selftests/unit/frr/sr-isis-8.txt");
	struct frr_memory memory = {};
	const char *problem;

	now = SEC;
	entries = calloc(LABEL_MAX + 1, sizeof(*entries));
	ted = ted_from_frr(&frr_isis, text, &memory, 0, &problem);
	free(text);
	services = services_create(&(struct services_env){ .logger = test_log });
	fib = fib_new(&(struct fib_env){ .dataplane = &dataplane,
					 .kernel_has_label =
						 service_kernel_has_label,
					 .kernel_arg = services,
					 .logger = test_log },
		      (struct fib_settings){ 900000, 900099, SEC, SEC }, now);
	protector = protector_new(&(struct protector_env){
		&ops, NULL, fib, services, test_log });
	statement.address = ip(SHARED);
	protector_configure(protector,
			    (struct protector_settings){
				    .router_id = ip("192.0.2.3"),
				    .egresses = &statement,
				    .n_egresses = 1,
				    .wait_to_restore = WAIT,
				    .max_wait_to_restore = 10 * WAIT });
	protector_set_ted(protector, ted);
	protector_set_ldp_on_head(protector, false);
	ldpd_says(protector_ldp_question(protector), LDP_LABEL);
	route_by(TO_L1);
	replies[0] = (struct note){ .primary_egress = ip(L1),
				    .backup_egress = ip(LA),
				    .flags = NOTE_READY };
	replies[1] = (struct note){ .primary_egress = ip(L1),
				    .backup_egress = ip(LA),
				    .flags = NOTE_TO_BACKUP,
				    .label = CONTEXT_LABEL };
	answers[0] = true;
	answers[1] = true;
	run_for(100 * MSEC);
	fib_bfd_changed(fib, last_bfd, BFD_STATUS_UP);
	run_for(2 * SEC);
	expect(STATE_PROTECTED, "moves to " LA);
	expect_leg(SID, TO_L1, false);
	ck_assert_uint_eq(entries[SID].legs[1].label, CONTEXT_LABEL);
}

static void tear_down(void)
{
	protector_free(protector);
	fib_free(fib);
	services_destroy(services);
	ted_free(ted);
	free(entries);
}

static void link_fails(void)
{
	fib_bfd_changed(fib, last_bfd, BFD_STATUS_DOWN);
	fib_group_switched(fib, now, last_group, SIDE_BACKUP, "BFD went down");
	run_for(SEC);
	expect(STATE_REPAIRED, "BFD went down");
	expect_leg(SID, TO_R2, true);
}

/* L1 still answers on the old link, and FRR's new route loops. */
START_TEST(a_new_route_is_used_once_the_egress_answers_along_it)
{
	link_fails();
	answers[0] = false;
	route_by(TO_R2);
	run_for(3 * SEC);
	expect_leg(SID, TO_R2, true);
	answers[0] = true;
	run_for(SEC);
	expect_leg(SID, TO_R2, false);
}
END_TEST

START_TEST(each_quick_failure_doubles_the_wait)
{
	for (int round = 1; round <= 2; round++) {
		link_fails();
		fib_bfd_changed(fib, last_bfd, BFD_STATUS_UP);
		run_for(round * WAIT - SEC);
		expect_leg(SID, TO_R2, true);
		run_for(3 * SEC);
		expect_leg(SID, TO_L1, false);
		expect(STATE_PROTECTED, "");
	}
}
END_TEST

START_TEST(an_egress_that_is_not_ready_gets_nothing_back)
{
	replies[0].flags = 0;
	link_fails();
	fib_bfd_changed(fib, last_bfd, BFD_STATUS_UP);
	run_for(5 * WAIT);
	expect_leg(SID, TO_R2, true);
	/* Its agent dies, and the IGP still has the address. */
	answers[0] = false;
	run_for(6 * SEC);
	expect_leg(SID, TO_L1, false);
}
END_TEST

START_TEST(a_silent_backup_egress_stays_armed)
{
	answers[1] = false;
	run_for(6 * SEC);
	expect(STATE_UNPROTECTED, LA " answers no probe");
	link_fails();
}
END_TEST

START_TEST(a_backup_egress_without_a_label_is_not_used)
{
	replies[1].label = 0;
	strcpy(replies[1].fault, "It is drained.");
	run_for(2 * SEC);
	expect(STATE_UNPROTECTED, "It is drained.");
	ck_assert_uint_eq(entries[SID].n_legs, 1);
	expect_leg(SID, TO_L1, false);
}
END_TEST

START_TEST(a_forbidden_backup_drops)
{
	replies[0].flags |= NOTE_FORBIDS;
	run_for(2 * SEC);
	ck_assert_uint_eq(entries[SID].n_legs, 1);
	answers[0] = false;
	protector_label_changed(protector, L1_SID, NULL, false);
	run_for(10 * SEC);
	ck_assert_uint_eq(entries[SID].n_legs, 1);
	ck_assert_int_eq(entries[SID].legs[0].action, LEG_DELIVER);
	ck_assert(entries[SID].legs[0].device.name[0] &&
		  !entries[SID].legs[0].device.ifindex);
}
END_TEST

START_TEST(only_a_fresh_reply_of_the_right_router_counts)
{
	struct note stranger = replies[1];
	uint64_t old = probes[1].token;

	answers[1] = false;
	run_for(SEC);
	stranger.label = 777;
	protector_answered(protector, now, old, &stranger);
	protector_answered(protector, now, probes[1].token ^ 1ULL << 40,
			   &stranger);
	stranger.backup_egress = ip("192.0.2.2");
	protector_answered(protector, now, probes[1].token, &stranger);
	run_for(100 * MSEC);
	ck_assert_uint_eq(entries[SID].legs[1].label, CONTEXT_LABEL);
}
END_TEST

/* La's own label would bring L1's VPN labels to La's own table. */
START_TEST(an_egress_that_is_only_cheaper_gets_no_traffic)
{
	char *text = read_text("selftests/unit/frr/sr-isis-8.txt");
	struct frr_memory memory = {};
	struct ted *before = ted;
	const char *problem;

	*strstr(strstr(text, SHARED "/32 (Metric: 1000)"), "1000") = '0';
	ted = ted_from_frr(&frr_isis, text, &memory, 0, &problem);
	free(text);
	protector_set_ted(protector, ted);
	ted_free(before);
	replies[0] = (struct note){ .primary_egress = ip(LA),
				    .backup_egress = ip(L1),
				    .flags = NOTE_READY,
				    .fault = "It is the backup egress." };
	replies[1] = (struct note){ .primary_egress = ip(LA),
				    .backup_egress = ip(L1),
				    .flags = NOTE_TO_BACKUP };
	run_for(3 * SEC);
	expect(STATE_UNPROTECTED, "It is the backup egress.");
	ck_assert_uint_eq(entries[SID].n_legs, 0);
	ck_assert_uint_eq(entries[LDP_LABEL].n_legs, 0);
}
END_TEST

/* The answer to a question that was put before the event proves nothing. */
START_TEST(a_new_route_for_the_ldp_label_ends_its_shadow)
{
	uint64_t before = protector_ldp_question(protector);

	expect_leg(LDP_LABEL, TO_L1, false);
	protector_label_changed(protector, LDP_LABEL, &route_to_l1, true);
	ck_assert_uint_eq(entries[LDP_LABEL].n_legs, 0);
	ldpd_says(before, LDP_LABEL);
	run_for(2 * SEC);
	ck_assert_uint_eq(entries[LDP_LABEL].n_legs, 0);
	ldpd_says(protector_ldp_question(protector), LDP_LABEL + 1);
	run_for(100 * MSEC);
	ck_assert_uint_eq(entries[LDP_LABEL].n_legs, 0);
	expect_leg(LDP_LABEL + 1, TO_L1, false);
	ldpd_says(protector_ldp_question(protector), LABEL_NONE);
	run_for(100 * MSEC);
	ck_assert_uint_eq(entries[LDP_LABEL + 1].n_legs, 0);
}
END_TEST

Suite *test_suite(void)
{
	Suite *suite = suite_create("protector");
	TCase *tests = tcase_create("plr");

	tcase_add_checked_fixture(tests, set_up, tear_down);
	tcase_add_test(tests,
		       a_new_route_is_used_once_the_egress_answers_along_it);
	tcase_add_test(tests, each_quick_failure_doubles_the_wait);
	tcase_add_test(tests, an_egress_that_is_not_ready_gets_nothing_back);
	tcase_add_test(tests, a_silent_backup_egress_stays_armed);
	tcase_add_test(tests, a_backup_egress_without_a_label_is_not_used);
	tcase_add_test(tests, a_forbidden_backup_drops);
	tcase_add_test(tests, only_a_fresh_reply_of_the_right_router_counts);
	tcase_add_test(tests, a_new_route_for_the_ldp_label_ends_its_shadow);
	tcase_add_test(tests, an_egress_that_is_only_cheaper_gets_no_traffic);
	suite_add_tcase(suite, tests);
	return suite;
}
