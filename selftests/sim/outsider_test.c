// SPDX-License-Identifier: GPL-2.0-or-later
/* With no keys: what has been forwarded to a router, and other makes' low TTLs. */
#include "rsvp/lsp/core.h"
#include "rsvp/neighbor/neighbor.h"
#include "sim/lab.h"
#include "sim/model.h"

#define PINNED "path $r2/r1 $r3/r2 $l1/r3;"
#define PLR "protection { fast-reroute on; }"

/* How a message arrives. Its source is also its RSVP_HOP. */
struct envelope {
	const char *source;
	uint8_t send_ttl;
	uint8_t ttl;
	bool router_alert;
};

static const int families[] = { AF_INET, AF_INET6 };

static void arrive(const char *from, const char *to, const struct envelope *how,
		   struct writer *message)
{
	struct router *router = router_named(to);
	struct rsvp_packet packet = {
		.ifindex = port_towards(router, from)->ifindex,
		.source = sim_addr(how->source),
		.router_alert = how->router_alert,
		.ttl = how->ttl,
		.data = message->data,
		.len = message->len,
	};

	patch_u8(message, 4, how->send_ttl);
	ck_assert(message_end(message));
	router->due = 0;
	core_receive(router->core, sim_now(), &packet);
}

/* Sends @model as a @type, with the session and the sender that its fields have. */
static void forge(const char *from, const char *to, const struct envelope *how,
		  uint8_t type, const struct rsvp_msg *model)
{
	struct error_spec error = { sim_addr(how->source), 0, ERROR_ROUTING,
				    ROUTING_NO_ROUTE };
	uint8_t bytes[1500];
	struct writer writer = WRITER_ON(bytes);
	struct span rest = model->objects;
	struct rsvp_object object;

	message_begin(&writer, type);
	while (object_next(&rest, &object)) {
		if (object.class == CLASS_SESSION)
			put_session(&writer, &model->session);
		else if (object.class == CLASS_SENDER_TEMPLATE)
			put_sender(&writer, object.class, &model->sender);
		else if (object.class == CLASS_HOP && type == RSVP_PATH_ERR)
			put_error_spec(&writer, &error);
		else if (object.class == CLASS_HOP)
			put_hop(&writer, &(struct rsvp_hop){ error.node, 0 });
		else if (object.class != CLASS_MESSAGE_ID)
			put_span(&writer, object.whole);
	}
	arrive(from, to, how, &writer);
}

static void forge_hello(const char *source, const struct hello *hello)
{
	uint8_t bytes[64];
	struct writer writer = WRITER_ON(bytes);

	message_begin(&writer, RSVP_HELLO);
	put_hello(&writer, hello);
	arrive("r3", "r2", &(struct envelope){ source, 1, 1, false }, &writer);
}

static uint64_t dropped(const char *name, enum drop_reason reason)
{
	return core_counters(sim_core(name))->dropped[reason];
}

static void start(int family, const char *interfaces)
{
	lab_begin(family);
	sim_interfaces(NULL, interfaces);
	lab_tunnel(1, PINNED BY_LA);
	lab_start();
	lab_watch();
}

static const struct envelope forgeries[] = {
	{ "$r2/r3", 255, 254, true },
	{ "$r2/r3", 64, 61, true },
	/* The forger has allowed for the hops on its way. */
	{ "$r2/r3", 254, 254, false },
	{ "$r2", 254, 254, false },
	{ "$r1", 254, 254, true },
	{ "$ce", 64, 61, false },
};

START_TEST(no_lsp_is_made_or_torn_down)
{
	const struct envelope *how = &forgeries[_i / 2];
	struct rsvp_msg path;
	unsigned int peers;

	start(families[_i % 2], SIM_BFD);
	peers = sim_core("r3")->speaker->n_peers;
	path = *sim_last("r2", "r3", RSVP_PATH);
	forge("r2", "r3", how, RSVP_PATH_TEAR, &path);
	path.session.tunnel_id++;
	forge("r2", "r3", how, RSVP_PATH, &path);
	/* As from a PLR, for an LSP that is not there. */
	path.sender.address = sim_addr(how->source);
	forge("r2", "r3", how, RSVP_PATH, &path);
	ck_assert_uint_eq(dropped("r3", DROP_OUTSIDER), 3);
	sim_run(SEC);
	ck_assert_uint_eq(sim_count_lsps("r3", false), 1);
	ck_assert_uint_eq(sim_core("r3")->speaker->n_peers, peers);
	ck_assert_uint_eq(sim_outage(), 0);
}
END_TEST

START_TEST(no_reservation_is_changed)
{
	static const struct envelope answers[] = {
		{ "$r3/r2", 255, 254, false },	  { "$r3/r2", 254, 254, false },
		{ "10.0.2.77", 254, 254, false }, { "$l1", 255, 253, false },
		{ "$r3/r2", 255, 255, false },
	};
	const struct envelope *how = &answers[_i];
	bool is_genuine = how->ttl == 255;
	const struct rsvp_msg *resv, *path;

	start(AF_INET, SIM_BFD);
	resv = sim_last("r3", "r2", RSVP_RESV);
	path = sim_last("r2", "r3", RSVP_PATH);
	sim_forget();
	forge("r3", "r2", how, RSVP_RESV, resv);
	forge("r3", "r2", how, RSVP_PATH_ERR, path);
	forge("r3", "r2", how, RSVP_RESV_TEAR, resv);
	sim_run(2 * MSEC);
	ck_assert_uint_eq(dropped("r2", DROP_OUTSIDER), is_genuine ? 0 : 3);
	ck_assert_uint_eq(sim_count("r2", "r1", RSVP_PATH_ERR), is_genuine);
	ck_assert_uint_eq(sim_count("r2", "r1", RSVP_RESV_TEAR), is_genuine);
}
END_TEST

/* Some routers count a Path's TTL down along the LSP. */
START_TEST(a_neighbour_may_send_paths_with_any_ttl)
{
	const struct envelope how = { "$r2/r3", _i ? 60 : 254, _i ? 60 : 254,
				      true };
	struct rsvp_msg path;

	start(AF_INET, SIM_BFD);
	path = *sim_last("r2", "r3", RSVP_PATH);
	path.session.tunnel_id++;
	sim_freeze_agent("r2", true);
	forge("r2", "r3", &how, RSVP_PATH, &path);
	sim_run(SEC);
	ck_assert_uint_eq(sim_count_lsps("l1", false), 2);
	forge("r2", "r3", &how, RSVP_PATH_TEAR, &path);
	sim_run(SEC);
	ck_assert_uint_eq(sim_count_lsps("l1", false), 1);
}
END_TEST

START_TEST(a_neighbour_that_never_sends_255_is_heard)
{
	const struct rsvp_msg *resv;

	start(AF_INET, "");
	resv = sim_last("r3", "r2", RSVP_RESV);
	sim_freeze_agent("r3", true);
	sim_kill("r2");
	sim_boot("r2");
	sim_run(50 * SEC);
	ck_assert(!sim_lsp("r2", 1)->up);
	forge("r3", "r2", &(struct envelope){ "$r3/r2", 64, 64, false },
	      RSVP_RESV, resv);
	sim_run(SEC);
	ck_assert(sim_lsp("r2", 1)->up);
}
END_TEST

static const struct rsvp_msg *start_repair(void)
{
	const struct rsvp_msg *resv;

	lab_begin(AF_INET);
	sim_config("r2", PLR);
	lab_tunnel(1, PINNED "fast-reroute;");
	lab_start();
	resv = sim_last("r3", "r2", RSVP_RESV);
	sim_set_link("r2", "r3", LINK_SILENT);
	sim_converge();
	sim_run(5 * SEC);
	return resv;
}

START_TEST(a_repair_is_signalled_from_afar)
{
	start_repair();
	lab_watch();
	sim_run(600 * SEC);
	ck_assert_int_eq(sim_lsp("r2", 1)->fast_reroute.state, STATE_REPAIRED);
	ck_assert_uint_eq(sim_outage(), 0);
	ck_assert_uint_eq(dropped("r2", DROP_OUTSIDER), 0);
	ck_assert_uint_eq(dropped("r3", DROP_OUTSIDER), 0);
}
END_TEST

/* The second one hides behind a flow descriptor of the merge point's. */
START_TEST(a_repair_lets_nobody_from_afar_be_the_next_hop)
{
	const struct envelope how = { "$r3", 255, 250, false };
	struct rsvp_msg resv = *start_repair();
	struct addr forger = sim_addr(how.source);
	struct flow_descriptor flow = { 0 };
	struct span rest = resv.objects;
	uint8_t bytes[1500];
	struct writer writer = WRITER_ON(bytes);

	forge("r3", "r2", &how, RSVP_RESV, &resv);
	ck_assert_uint_eq(dropped("r2", DROP_OUTSIDER), 1);
	ck_assert(flow_descriptor_next(&rest, &flow));
	flow.sender.address = sim_addr("$r2");
	put_span(&writer, resv.objects);
	put_sender(&writer, CLASS_FILTER_SPEC, &flow.sender);
	put_word_object(&writer, CLASS_LABEL, flow.label);
	resv.objects = written(&writer);
	forge("r3", "r2", &how, RSVP_RESV, &resv);
	ck_assert_uint_eq(dropped("r2", DROP_OUTSIDER), 1);
	sim_run(SEC);
	ck_assert_ptr_null(neighbor_find(sim_core("r2")->speaker,
					 port_towards(router_named("r2"), "r3")
						 ->ifindex,
					 &forger));
}
END_TEST

START_TEST(a_hello_without_our_instance_is_not_believed)
{
	static const struct hello hellos[] = {
		{ .source_instance = 7 },
		{ .source_instance = 0 },
		{ .source_instance = 7, .destination_instance = 8 },
		{ .is_ack = true,
		  .source_instance = 7,
		  .destination_instance = 8 },
		{ .source_instance = 7,
		  .recovery_ms = 90000,
		  .capabilities = RECOVERY_PATH_DESIRED },
	};

	start(AF_INET, "hello-interval 1s;");
	sim_forget();
	for (int i = 0; i < 1000; i++) {
		forge_hello("$r3/r2", &hellos[_i]);
		sim_run(5 * MSEC);
	}
	ck_assert_uint_eq(dropped("r2", DROP_UNCONFIRMED_HELLO), 1000);
	/* Ten probes a second, beside its own Hello and its Ack. */
	ck_assert_uint_le(sim_count("r2", "r3", RSVP_HELLO), 5 * 12 + 1);
	ck_assert(!sim_logged("r2", "Hello to"));
	ck_assert(!sim_logged("r3", "Hello to"));
	ck_assert(!sim_logged("r2", "has restarted"));
	ck_assert_uint_eq(sim_outage(), 0);
}
END_TEST

START_TEST(nor_is_a_greeting_where_hello_is_off)
{
	start(AF_INET, SIM_BFD);
	sim_forget();
	forge_hello("$r3/r2",
		    &(struct hello){ .source_instance = 7,
				     .recovery_ms = 90000,
				     .capabilities = RECOVERY_PATH_DESIRED });
	sim_run(SEC);
	ck_assert_uint_eq(sim_count("r3", "r2", RSVP_HELLO), 1);
	ck_assert(!sim_logged("r2", "has restarted"));
	ck_assert_uint_eq(sim_count("r2", "r3", RSVP_PATH), 0);
}
END_TEST

START_TEST(nothing_is_kept_for_a_hello_that_is_only_answered)
{
	struct hello hello = { .source_instance = 7 };
	unsigned int peers;

	lab_begin(AF_INET);
	lab_start();
	peers = sim_core("r2")->speaker->n_peers;
	forge_hello("$r3/r2", &hello);
	sim_run(SEC);
	ck_assert_uint_eq(sim_core("r2")->speaker->n_peers, peers);
	hello.destination_instance =
		sim_last("r2", "r3", RSVP_HELLO)->hello.source_instance;
	forge_hello("$r3/r2", &hello);
	sim_run(SEC);
	ck_assert_uint_eq(sim_core("r2")->speaker->n_peers, peers + 1);
	ck_assert_uint_eq(sim_last("r2", "r3", RSVP_HELLO)->hello.source_instance,
			  hello.destination_instance);
}
END_TEST

Suite *test_suite(void)
{
	Suite *suite = suite_create("outsider");
	TCase *cases = tcase_create("cases");

	tcase_add_checked_fixture(cases, NULL, sim_end);
	tcase_add_loop_test(cases, no_lsp_is_made_or_torn_down, 0,
			    2 * ARRAY_SIZE(forgeries));
	tcase_add_loop_test(cases, no_reservation_is_changed, 0, 5);
	tcase_add_loop_test(cases, a_neighbour_may_send_paths_with_any_ttl, 0,
			    2);
	tcase_add_test(cases, a_neighbour_that_never_sends_255_is_heard);
	tcase_add_test(cases, a_repair_is_signalled_from_afar);
	tcase_add_test(cases, a_repair_lets_nobody_from_afar_be_the_next_hop);
	tcase_add_loop_test(cases, a_hello_without_our_instance_is_not_believed,
			    0, 5);
	tcase_add_test(cases, nor_is_a_greeting_where_hello_is_off);
	tcase_add_test(cases, nothing_is_kept_for_a_hello_that_is_only_answered);
	suite_add_tcase(suite, cases);
	return suite;
}
