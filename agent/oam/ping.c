// SPDX-License-Identifier: GPL-2.0-or-later
/* "rsvpctl ping": each request should get one reply from each leaf. */
#include "oam/run.h"

struct ping {
	struct run run;
	uint32_t expected;
	uint32_t good;
	uint32_t bad;

	/* For the present request. */
	size_t n_leaves;
	size_t n_heard;
	size_t room;
	struct addr heard[];
};

static void report(struct run *run, const struct addr *leaf, json_t *reply)
{
	run_record(run, joined(json_pack("{sI so}", "sequence",
					 (json_int_t)run->sequence, "leaf",
					 address(leaf)),
			       reply));
}

static bool was_heard(const struct ping *ping, const struct addr *router)
{
	for (size_t i = 0; i < ping->n_heard; i++)
		if (addr_equal(&ping->heard[i], router))
			return true;
	return false;
}

static void report_silence(struct ping *ping, const char *problem)
{
	struct probe_target target = { 0 };
	struct run *run = &ping->run;

	while (run_next_leaf(run->oam, &run->options, &target))
		if (!was_heard(ping, &target.key.session.destination))
			report(run, &target.key.session.destination,
			       run_describe(run, NULL, NULL,
					    target.problem ?: problem));
	run_pause(run);
}

static void timed_out(struct run *run)
{
	report_silence(container_of(run, struct ping, run), NULL);
}

/* Leaves are counted and not named, since a backup egress may answer for one. */
static void answered(struct run *run, const struct echo *reply,
		     const struct addr *from)
{
	struct ping *ping = container_of(run, struct ping, run);
	json_t *fields = run_describe(run, reply, from, NULL);

	if (was_heard(ping, from)) {
		json_object_set_new(fields, "result", json_string("duplicate"));
		ping->bad++;
	} else {
		ping->heard[ping->n_heard++] = *from;
		ping->good += reply->code == CODE_EGRESS;
		ping->bad += reply->code != CODE_EGRESS;
	}
	report(run, NULL, fields);
	if (ping->n_heard == ping->n_leaves)
		run_pause(run);
}

static size_t count_leaves(struct oam *oam, const struct run_options *options,
			   struct probe_target *usable)
{
	struct probe_target target = { 0 };
	size_t count = 0;

	for (; run_next_leaf(oam, options, &target); count++)
		if (!target.problem)
			*usable = target;
	return count;
}

static void proceed(struct run *run)
{
	struct ping *ping = container_of(run, struct ping, run);
	const struct run_options *options = &run->options;
	struct probe_target target = { .problem = "it is down" };
	struct echo request = { 0 };
	const char *problem;

	if (!run->sequence)
		run_section(run, "replies");
	if (run->sequence == options->count) {
		run_end(run,
			json_pack("{sI sI sI sI sb}", "requests",
				  (json_int_t)run->sequence, "expected",
				  (json_int_t)ping->expected, "good",
				  (json_int_t)ping->good, "bad",
				  (json_int_t)ping->bad, "passed",
				  ping->good == ping->expected && !ping->bad));
		return;
	}
	ping->n_leaves = count_leaves(run->oam, options, &target);
	ping->n_leaves = MAX(MIN(ping->n_leaves, ping->room), 1);
	ping->n_heard = 0;
	ping->expected += ping->n_leaves;
	if (target.key.session.is_p2mp)
		request.responder.addr = options->leaf;
	if (ping->n_leaves > 1)
		request.jitter_ms = MIN(ping->n_leaves,
					options->timeout / MSEC / 2);
	problem = run_send(run, &(struct probe){ .route = &target.route,
						 .source = target.source,
						 .ttl = PING_TTL,
						 .request = &request,
						 .problem = target.problem });
	if (problem)
		report_silence(ping, problem);
}

struct run *ping_start(struct oam *oam, const struct run_options *options,
		       const struct logger *errors)
{
	static const struct run_ops ops = { proceed, answered, timed_out };
	struct probe_target unused;
	size_t room = count_leaves(oam, options, &unused);
	struct run *run;

	if (!run_has_leaf(oam, options, errors))
		return NULL;
	run = run_create(oam, sizeof(struct ping) + room * sizeof(struct addr),
			 &ops, options, errors);
	if (run)
		container_of(run, struct ping, run)->room = room;
	return run;
}
