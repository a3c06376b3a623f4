// SPDX-License-Identifier: GPL-2.0-or-later
/* Between neighbours: RFC 2961, Hello and INTEGRITY. */
#include <gnutls/crypto.h>
#include <stdio.h>

#include "rsvp/lsp/core.h"
#include "sim/edit.h"
#include "sim/lab.h"

#define LIFETIME (158 * SEC)
#define PINNED "path $r2/r1 $r3/r2 $l1/r3;"
#define KEY_1 "key 1 hmac-md5 key-file k;"
#define KEY_2 "key 2 hmac-sha256 key-file k;"

static const int families[] = { AF_INET, AF_INET6 };
static const char *const routers[] = { "r1", "r2", "r3", "r4", "l1", "la" };

static void start_with(const char *interfaces, int tunnels)
{
	lab_begin(AF_INET);
	sim_interfaces(NULL, interfaces);
	for (int number = 1; number <= tunnels; number++)
		lab_tunnel(number, PINNED BY_LA);
	lab_start();
}

START_TEST(summaries_replace_refreshes)
{
	lab_begin(families[_i]);
	for (int number = 1; number <= 400; number++)
		lab_tunnel(number, BY_LA);
	lab_start();
	sim_run(60 * SEC);
	sim_forget();
	sim_run(5 * LIFETIME);
	ck_assert_uint_eq(sim_count(NULL, NULL, RSVP_PATH) +
				  sim_count(NULL, NULL, RSVP_RESV),
			  0);
	ck_assert_uint_lt(sim_count("r1", "r2", RSVP_SREFRESH),
			  2 * 5 * LIFETIME / (15 * SEC));
	ck_assert_uint_eq(sim_count_up("r1"), 400);
}
END_TEST

START_TEST(a_neighbour_without_it_gets_full_refreshes)
{
	lab_begin(AF_INET);
	sim_interfaces("r2", SIM_BFD "refresh-reduction off;");
	for (int number = 1; number <= 100; number++)
		lab_tunnel(number, BY_LA);
	lab_start();
	sim_run(2 * LIFETIME);
	ck_assert_uint_eq(sim_count(NULL, "r2", RSVP_SREFRESH) +
				  sim_count(NULL, "r2", RSVP_BUNDLE),
			  0);
	for (size_t i = 0; i < 300; i++)
		ck_assert(!rsvp_has(&sim_nth("r1", "r2", RSVP_PATH, i)->msg,
				    CLASS_MESSAGE_ID));
	ck_assert_uint_eq(sim_last("r2", "r3", RSVP_PATH)->flags, 0);
	/* Only the bit for RFC 2961 is ours to set. */
	ck_assert_uint_eq(sim_last("r3", "l1", RSVP_PATH)->flags,
			  RSVP_REFRESH_REDUCTION);
	ck_assert_uint_gt(sim_count("r3", "l1", RSVP_SREFRESH), 0);
	ck_assert_uint_eq(sim_count_up("r1"), 100);
}
END_TEST

START_TEST(a_neighbour_stops_offering_it)
{
	start_with(SIM_BFD, 1);
	lab_watch();
	sim_run(60 * SEC);
	sim_interfaces("r2", SIM_BFD "refresh-reduction off;");
	sim_reload("r2", "%s", "");
	sim_run(60 * SEC);
	sim_forget();
	sim_run(2 * LIFETIME);
	ck_assert_uint_eq(sim_count(NULL, "r2", RSVP_SREFRESH), 0);
	ck_assert_uint_eq(sim_outage(), 0);
}
END_TEST

START_TEST(a_lost_tear_is_repeated_with_backoff)
{
	start_with(SIM_BFD, 1);
	sim_forget();
	sim_lose_next(RSVP_PATH_TEAR, _i ? 100 : 3);
	sim_reload("r1", "%s", "");
	sim_run(100 * SEC);
	ck_assert_uint_eq(sim_count("r1", "r2", RSVP_PATH_TEAR), _i ? 7 : 4);
	ck_assert_uint_eq(sim_nth("r1", "r2", RSVP_PATH_TEAR, 3)->when -
				  sim_nth("r1", "r2", RSVP_PATH_TEAR, 0)->when,
			  3500 * MSEC);
	ck_assert_uint_eq(sim_count_lsps("l1", false), _i);
}
END_TEST

START_TEST(an_overtaken_message_is_ignored)
{
	const struct sighting *early = NULL;

	start_with(SIM_BFD, 1);
	for (size_t i = 0; !early; i++)
		if (rsvp_has(&sim_nth("r3", "r2", RSVP_RESV, i)->msg,
			     CLASS_MESSAGE_ID))
			early = sim_nth("r3", "r2", RSVP_RESV, i);
	ck_assert_uint_lt(early->msg.message_id.id,
			  sim_last("r3", "r2", RSVP_RESV)->message_id.id);
	sim_inject("r3", "r2", early->bytes);
	sim_run(SEC);
	assert_protection("r1", 1, STATE_PROTECTED, "$r3");
}
END_TEST

START_TEST(a_restarted_neighbour_gets_its_state_back)
{
	start_with("", 1);
	sim_run(60 * SEC);
	sim_kill("r2");
	sim_boot("r2");
	sim_run(46 * SEC);
	assert_traffic_at("l1");
	ck_assert_uint_eq(sim_count(NULL, NULL, RSVP_PATH_TEAR), 0);
}
END_TEST

START_TEST(a_burst_is_paced_and_bundled)
{
	size_t packets;

	start_with(_i ? SIM_BFD : SIM_BFD "refresh-reduction off;", 1000);
	ck_assert_uint_eq(sim_count_up("r1"), 1000);
	sim_forget();
	sim_reload("r1", "%s", "");
	sim_run(5 * MSEC);
	packets = sim_count("r1", "r2", _i ? RSVP_BUNDLE : RSVP_PATH_TEAR);
	ck_assert(packets > 0 && packets <= 32 + 5 * 4);
	sim_run(SEC);
	ck_assert_uint_eq(sim_count("r1", "r2", RSVP_PATH_TEAR), 1000);
	ck_assert_uint_eq(sim_count_lsps("l1", false), 0);
}
END_TEST

static const char *many_tunnels(int count)
{
	static char text[1 << 20];
	size_t len = 0;

	for (int number = 1; number <= count; number++)
		len += sprintf(text + len, TUNNEL_FORMAT, number,
			       TUNNEL_LABEL + number, PINNED BY_LA);
	return text;
}

START_TEST(a_burst_is_not_repeated_while_the_neighbour_works_on_it)
{
	start_with(SIM_BFD, 1);
	sim_freeze_agent("l1", true);
	sim_forget();
	ck_assert_pstr_eq(sim_reload("r1", "%s", many_tunnels(1000)), NULL);
	sim_run(1200 * MSEC);
	ck_assert_uint_ge(sim_count("r1", "r2", RSVP_PATH), 999);
	ck_assert_uint_lt(sim_count("r1", "r2", RSVP_PATH), 1400);
	sim_freeze_agent("l1", false);
	sim_run(10 * SEC);
	ck_assert_uint_eq(sim_count_up("r1"), 1000);
}
END_TEST

START_TEST(many_tunnels_take_turns)
{
	start_with(SIM_BFD, 1);
	sim_freeze_agent("l1", true);
	ck_assert_pstr_eq(sim_reload("r1", "%s", many_tunnels(3500)), NULL);
	sim_run(SEC);
	ck_assert_uint_eq(sim_count_lsps("r2", false), 1 + 1024);
	sim_run(2 * SEC);
	ck_assert_uint_eq(sim_count_lsps("r2", false), 1 + 2 * 1024);

	/* Some go while they wait. */
	ck_assert_pstr_eq(sim_reload("r1", "%s", many_tunnels(2500)), NULL);
	sim_freeze_agent("l1", false);
	sim_run(10 * SEC);
	ck_assert_uint_eq(sim_count_up("r1"), 2500);
}
END_TEST

START_TEST(a_thousand_lsps_with_a_fifth_of_all_messages_lost)
{
	lab_begin(AF_INET);
	for (int number = 1; number <= 1000; number++)
		lab_tunnel(number, PINNED BY_LA);
	sim_lose_messages(20);
	sim_start();
	sim_run(60 * SEC);
	ck_assert_uint_eq(sim_count_up("r1"), 1000);
	sim_forget();
	sim_run(3600 * SEC);
	ck_assert_uint_eq(sim_count_up("r1"), 1000);
	ck_assert_uint_eq(sim_count(NULL, NULL, RSVP_PATH_TEAR) +
				  sim_count(NULL, NULL, RSVP_RESV_TEAR),
			  0);
	ck_assert(!sim_logged("r3", "is repaired"));
}
END_TEST

START_TEST(lost_summaries_are_repeated)
{
	start_with(SIM_BFD, 1);
	sim_forget();
	/* As many as all the routers would otherwise send in a state's life. */
	sim_lose_next(RSVP_SREFRESH, 100);
	sim_run(2 * LIFETIME);
	ck_assert_uint_eq(sim_count(NULL, NULL, RSVP_PATH_TEAR) +
				  sim_count(NULL, NULL, RSVP_RESV_TEAR),
			  0);
}
END_TEST

START_TEST(hello_finds_a_dead_egress)
{
	start_with("hello-interval 1s; bfd-echo-interval 0;", 1);
	lab_watch();
	ck_assert_uint_eq(sim_nth("r3", "l1", RSVP_HELLO, 0)->bytes.data[4], 1);
	sim_kill("l1");
	sim_run(10 * SEC);
	assert_protection("r3", 1, STATE_REPAIRED, "Hello went down");
	ck_assert_uint_le(sim_outage(), 3500 * MSEC);
	lab_reboot_l1(RED_LABEL, BLUE_LABEL);
	sim_run(60 * SEC);
	assert_traffic_at("l1");
	ck_assert_uint_eq(sim_outage(), 0);
}
END_TEST

START_TEST(hello_finds_a_restart)
{
	uint32_t instance;

	start_with("hello-interval 10s;", 1);
	sim_run(20 * SEC);
	instance = sim_last("r2", "r3", RSVP_HELLO)->hello.source_instance;
	sim_kill("r3");
	sim_boot("r3");
	sim_run(11 * SEC);
	ck_assert(sim_logged("r2", "Hello to $r3/r2 is down: it has restarted"));
	sim_run(10 * SEC);
	ck_assert_uint_eq(sim_last("r2", "r3", RSVP_HELLO)->hello.source_instance,
			  instance + 1);
	assert_traffic_at("l1");
}
END_TEST

START_TEST(hellos_are_answered_unasked)
{
	lab_begin(AF_INET);
	sim_interfaces("r2", "hello-interval 1s;");
	lab_tunnel(1, "");
	lab_start();
	ck_assert(sim_last("r3", "r2", RSVP_HELLO)->hello.is_ack);
	ck_assert_uint_eq(sim_last("r3", "r2", RSVP_HELLO)
				  ->hello.destination_instance,
			  sim_last("r2", "r3", RSVP_HELLO)->hello.source_instance);
	ck_assert(!sim_logged("r2", "is down"));
}
END_TEST

START_TEST(hellos_pass_a_backlog_of_lsps)
{
	struct core *core;
	uint64_t before;

	start_with("hello-interval 1s;", 500);
	core = sim_core("r2");
	sim_reload_interfaces("r2");
	core_run(core, sim_now());
	before = core_counters(core)->sent[RSVP_HELLO];
	core_run(core, sim_now() + SEC);
	ck_assert_uint_eq(core_deadline(core), 0);
	ck_assert_uint_eq(core_counters(core)->sent[RSVP_HELLO] - before, 2);
}
END_TEST

START_TEST(our_own_stall_is_not_its_silence)
{
	lab_begin(AF_INET);
	sim_interfaces(NULL, "");
	sim_interfaces("r2", "hello-interval 1s;");
	lab_tunnel(1, PINNED);
	lab_start();
	sim_freeze_agent("r2", true);
	sim_run(10 * SEC);
	sim_freeze_agent("r2", false);
	sim_run(10 * SEC);
	ck_assert(!sim_logged("r2", "Hello to"));
	sim_kill("r3");
	sim_run(3500 * MSEC);
	ck_assert(sim_logged("r2", "Hello to $r3/r2 is down"));
}
END_TEST

START_TEST(digest_is_that_of_the_zeroed_message)
{
	const struct sighting *path;
	uint8_t copy[1500], digest[32], key[16];
	struct span sent;

	start_with(_i ? SIM_BFD KEY_2 : SIM_BFD KEY_1, 1);
	assert_protection("r1", 1, STATE_PROTECTED, "$r3");
	path = sim_nth("r2", "r3", RSVP_PATH, 0);
	sent = path->msg.integrity.digest;
	ck_assert_uint_eq(sent.len, _i ? 32 : 16);
	ck_assert_ptr_eq(sent.data, path->bytes.data + 28);
	ck_assert_uint_ne(get_u16(path->bytes.data + 2), 0);

	memcpy(copy, path->bytes.data, path->bytes.len);
	memset(copy + 2, 0, 2);
	memset(copy + 28, 0, sent.len);
	memset(key, 1 + _i, sizeof(key));
	ck_assert_int_eq(gnutls_hmac_fast(_i ? GNUTLS_MAC_SHA256 :
					       GNUTLS_MAC_MD5,
					  key, sizeof(key), copy,
					  path->bytes.len, digest),
			 0);
	ck_assert_mem_eq(digest, sent.data, sent.len);
}
END_TEST

START_TEST(what_is_not_authentic_is_dropped)
{
	static const char *const cases[][2] = {
		{ "", "it is not signed" },
		{ KEY_2, "its key ID is not configured" },
		{ "key 1 hmac-sha256 key-file k;",
		  "it is signed with another algorithm" },
		{ "key 1 hmac-md5 key-file wrong;", "its digest is wrong" },
	};

	lab_begin(AF_INET);
	sim_interfaces(NULL, KEY_1);
	sim_interfaces("r1", cases[_i][0]);
	lab_tunnel(1, PINNED);
	lab_start();
	ck_assert_uint_eq(sim_count_lsps("r2", false), 0);
	ck_assert(sim_logged("r2", cases[_i][1]));
}
END_TEST

START_TEST(a_replay_is_dropped)
{
	struct span path;

	start_with(KEY_2, 1);
	path = sim_nth("r1", "r2", RSVP_PATH,
		       sim_count("r1", "r2", RSVP_PATH) - 1)
		       ->bytes;
	sim_reload("r1", "%s", "");
	sim_run(SEC);
	/* A receiver that has restarted knows no numbers, and must ask. */
	if (_i) {
		sim_kill("r2");
		sim_boot("r2");
	}
	for (int round = 0; round < 3; round++) {
		sim_inject("r1", "r2", path);
		sim_run(SEC);
		ck_assert_uint_eq(sim_count_lsps("r2", false), 0);
	}
	ck_assert(sim_logged("r2", "its sequence number is not new"));
}
END_TEST

static const struct sighting *last_sent(const char *from, const char *to,
					uint8_t type)
{
	return sim_nth(from, to, type, sim_count(from, to, type) - 1);
}

static uint64_t not_authentic(const char *name)
{
	return core_counters(sim_core(name))->dropped[DROP_NOT_AUTHENTIC];
}

START_TEST(a_replay_from_before_the_clock_went_back_is_dropped)
{
	struct span path;

	start_with(KEY_2, 0);
	sim_core("r1")->speaker->last_sequence = (uint64_t)1000 << 32;
	lab_reload_tunnel(PINNED);
	sim_run(10 * SEC);
	path = last_sent("r1", "r2", RSVP_PATH)->bytes;
	sim_reload("r1", "%s", "");
	sim_run(SEC);
	sim_replace_config("r1", TUNNEL_FORMAT, 2, TUNNEL_LABEL + 2, PINNED);
	sim_kill("r1");
	sim_boot("r1");
	if (_i) {
		sim_kill("r2");
		sim_boot("r2");
	}
	sim_run(20 * SEC);
	for (int round = 0; round < 3; round++) {
		uint64_t before = not_authentic("r2");

		sim_inject("r1", "r2", path);
		sim_run(SEC);
		ck_assert_uint_eq(sim_count_lsps("r2", false), 1);
		ck_assert_uint_eq(not_authentic("r2"), before + 1);
	}
}
END_TEST

/* Of any two neighbours, one has the higher numbers. */
START_TEST(our_own_messages_do_not_pass_for_the_neighbours)
{
	static const uint8_t types[] = { RSVP_HELLO, RSVP_SREFRESH, RSVP_ACK };
	const char *own = _i ? "r2" : "r3", *other = _i ? "r3" : "r2";

	start_with(KEY_2 "hello-interval 1s;", 1);
	/* One refresh gives the Path its ID, and the next is a summary. */
	sim_run(2 * 45 * SEC);
	lab_watch();
	for (size_t i = 0; i < ARRAY_SIZE(types); i++) {
		uint64_t before = not_authentic(own);

		sim_inject(other, own, last_sent(own, other, types[i])->bytes);
		sim_run(5 * SEC);
		ck_assert_uint_eq(not_authentic(own), before + 1);
	}
	ck_assert(!sim_logged(own, "is down"));
	ck_assert_uint_eq(sim_outage(), 0);
}
END_TEST

START_TEST(our_own_challenge_is_not_answered)
{
	start_with(KEY_2, 1);
	sim_freeze_agent("r1", true);
	sim_inject("r1", "r2", last_sent("r1", "r2", RSVP_PATH)->bytes);
	sim_run(10 * MSEC);
	sim_inject("r1", "r2", last_sent("r2", "r1", RSVP_CHALLENGE)->bytes);
	sim_forget();
	sim_run(10 * MSEC);
	ck_assert_uint_eq(sim_count("r2", "r1", RSVP_RESPONSE), 0);
}
END_TEST

START_TEST(a_late_response_does_not_reopen_the_window)
{
	struct span response, path;

	start_with(KEY_2, 1);
	sim_lose_next(RSVP_RESPONSE, 1);
	sim_inject("r1", "r2", last_sent("r1", "r2", RSVP_PATH)->bytes);
	sim_run(10 * MSEC);
	response = last_sent("r1", "r2", RSVP_RESPONSE)->bytes;
	lab_reload_tunnel(PINNED "bandwidth 1k;");
	sim_run(10 * SEC);
	path = last_sent("r1", "r2", RSVP_PATH)->bytes;
	sim_reload("r1", "%s", "");
	sim_run(SEC);
	sim_inject("r1", "r2", response);
	sim_inject("r1", "r2", path);
	sim_run(SEC);
	ck_assert_uint_eq(sim_count_lsps("r2", false), 0);
}
END_TEST

/* It sends much on other links, or its numbers are its time: RFC 2747 3.2. */
START_TEST(gaps_in_the_numbers_cost_no_message)
{
	static const uint64_t gaps[] = { 60000, 70000, (uint64_t)1 << 32 };
	uint64_t before;

	start_with(KEY_2 "refresh-reduction off;", 1);
	before = not_authentic("r2");
	for (int count = 50; count <= 250; count += 50) {
		sim_core("r1")->speaker->last_sequence += gaps[_i];
		ck_assert_pstr_eq(sim_reload("r1", "%s", many_tunnels(count)),
				  NULL);
		sim_run(400 * MSEC);
		ck_assert_uint_eq(sim_count_lsps("r2", false), count);
	}
	ck_assert_uint_eq(not_authentic("r2"), before);
}
END_TEST

START_TEST(messages_that_overtake_one_another_are_all_taken)
{
	uint64_t before;

	start_with(SIM_BFD KEY_2, 1);
	before = not_authentic("r2") + not_authentic("r3");
	sim_disorder_messages(30, 0);
	ck_assert_pstr_eq(sim_reload("r1", "%s", many_tunnels(1000)), NULL);
	sim_run(20 * SEC);
	ck_assert_uint_eq(sim_count_up("r1"), 1000);
	ck_assert_uint_eq(not_authentic("r2") + not_authentic("r3"), before);
}
END_TEST

START_TEST(a_sender_may_restart_with_any_number)
{
	start_with(SIM_BFD KEY_2, 1);
	for (int round = 0; round < 4; round++) {
		sim_kill("r2");
		sim_run(SEC);
		sim_boot("r2");
		sim_run(20 * SEC);
		assert_traffic_at("l1");
	}
}
END_TEST

START_TEST(keys_roll_over_without_loss)
{
	static const char *const steps[] = { SIM_BFD KEY_1 KEY_2,
					     SIM_BFD KEY_2 KEY_1,
					     SIM_BFD KEY_2 };

	start_with(SIM_BFD KEY_1, 1);
	lab_watch();
	for (size_t step = 0; step < ARRAY_SIZE(steps); step++) {
		for (size_t i = 0; i < ARRAY_SIZE(routers); i++) {
			sim_interfaces(routers[i], steps[step]);
			sim_reload_interfaces(routers[i]);
			sim_run(LIFETIME);
		}
	}
	ck_assert_uint_eq(sim_last("r2", "r3", RSVP_SREFRESH)->integrity.key_id,
			  2);
	ck_assert_uint_eq(sim_outage(), 0);
	ck_assert(!sim_logged("r1", "is unprotected"));
}
END_TEST

Suite *test_suite(void)
{
	Suite *suite = suite_create("neighbor");
	TCase *cases = tcase_create("cases");

	tcase_add_checked_fixture(cases, NULL, sim_end);
	tcase_add_loop_test(cases, summaries_replace_refreshes, 0, 2);
	tcase_add_test(cases, a_neighbour_without_it_gets_full_refreshes);
	tcase_add_test(cases, a_neighbour_stops_offering_it);
	tcase_add_loop_test(cases, a_lost_tear_is_repeated_with_backoff, 0, 2);
	tcase_add_test(cases, an_overtaken_message_is_ignored);
	tcase_add_test(cases, a_restarted_neighbour_gets_its_state_back);
	tcase_add_test(cases,
		       a_burst_is_not_repeated_while_the_neighbour_works_on_it);
	tcase_add_test(cases, many_tunnels_take_turns);
	tcase_add_loop_test(cases, a_burst_is_paced_and_bundled, 0, 2);
	tcase_add_test(cases, a_thousand_lsps_with_a_fifth_of_all_messages_lost);
	tcase_add_test(cases, lost_summaries_are_repeated);
	tcase_add_test(cases, hello_finds_a_dead_egress);
	tcase_add_test(cases, hello_finds_a_restart);
	tcase_add_test(cases, hellos_are_answered_unasked);
	tcase_add_test(cases, hellos_pass_a_backlog_of_lsps);
	tcase_add_test(cases, our_own_stall_is_not_its_silence);
	tcase_add_loop_test(cases, digest_is_that_of_the_zeroed_message, 0, 2);
	tcase_add_loop_test(cases, what_is_not_authentic_is_dropped, 0, 4);
	tcase_add_loop_test(cases, a_replay_is_dropped, 0, 2);
	tcase_add_loop_test(cases,
			    a_replay_from_before_the_clock_went_back_is_dropped,
			    0, 2);
	tcase_add_loop_test(cases,
			    our_own_messages_do_not_pass_for_the_neighbours, 0,
			    2);
	tcase_add_test(cases, our_own_challenge_is_not_answered);
	tcase_add_test(cases, a_late_response_does_not_reopen_the_window);
	tcase_add_loop_test(cases, gaps_in_the_numbers_cost_no_message, 0, 3);
	tcase_add_test(cases, messages_that_overtake_one_another_are_all_taken);
	tcase_add_test(cases, a_sender_may_restart_with_any_number);
	tcase_add_test(cases, keys_roll_over_without_loss);
	suite_add_tcase(suite, cases);
	return suite;
}
