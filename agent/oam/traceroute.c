// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * "rsvpctl traceroute": to one leaf after another. Each request tells a router
 * what the one before it said that it would send. RFC 8029 section 4.6.
 */
#include "oam/run.h"

#define MAX_SILENT_HOPS 3

struct traceroute {
	struct run run;
	struct probe_target target;
	uint32_t ttl; /* 0 between leaves */
	struct downstream expected;
	unsigned int silent;
	uint32_t leaves;
	uint32_t reached;
};

static void expect_anything(struct traceroute *trace)
{
	struct addr all_routers;

	addr_parse(trace->target.source.family == AF_INET6 ? "ff02::2" :
							     "224.0.0.2",
		   &all_routers);
	trace->expected = (struct downstream){ .router = all_routers };
}

static json_t *describe_downstreams(const struct echo *reply)
{
	json_t *all = json_array();

	for (size_t i = 0; reply && i < reply->n_downstreams; i++) {
		const struct downstream *next = &reply->downstreams[i];
		json_t *labels = json_array();

		for (size_t at = 0; at < next->stack.count; at++)
			json_array_append_new(labels,
					      json_integer(next->stack
								   .labels[at]));
		json_array_append_new(all, json_pack("{so so si}", "address",
						     address(&next->router),
						     "labels", labels, "mtu",
						     next->mtu));
	}
	return all;
}

static void end_hop(struct traceroute *trace, const struct echo *reply,
		    json_t *fields, bool is_last)
{
	json_t *hop = json_pack("{so si so}", "leaf",
				address(&trace->target.key.session.destination),
				"hop", trace->ttl, "downstream",
				describe_downstreams(reply));

	run_record(&trace->run, joined(hop, fields));
	if (is_last || trace->ttl == trace->run.options.count)
		trace->ttl = 0;
	run_pause(&trace->run);
}

static void timed_out(struct run *run)
{
	struct traceroute *trace = container_of(run, struct traceroute, run);

	expect_anything(trace);
	end_hop(trace, NULL, run_describe(run, NULL, NULL, NULL),
		++trace->silent == MAX_SILENT_HOPS);
}

/* A router in a backup LSP does not know ours, but still tells the way on. */
static void answered(struct run *run, const struct echo *reply,
		     const struct addr *from)
{
	struct traceroute *trace = container_of(run, struct traceroute, run);

	trace->silent = 0;
	trace->reached += reply->code == CODE_EGRESS;
	expect_anything(trace);
	if (reply->n_downstreams == 1) {
		trace->expected = reply->downstreams[0];
		trace->expected.code = 0;
		trace->expected.subcode = 0;
	}
	end_hop(trace, reply, run_describe(run, reply, from, NULL),
		reply->code == CODE_EGRESS || (reply->code != CODE_SWITCHED &&
					       !reply->n_downstreams));
}

static bool start_leaf(struct traceroute *trace)
{
	struct probe_target *target = &trace->target;

	if (!run_next_leaf(trace->run.oam, &trace->run.options, target))
		return false;
	trace->leaves++;
	trace->silent = 0;
	expect_anything(trace);
	if (addr_is_set(&target->next_hop))
		trace->expected = (struct downstream){
			.mtu = MIN(target->mtu, UINT16_MAX),
			.router = target->next_hop,
			.interface = target->next_hop,
			.stack = { 1, { target->out_label } },
		};
	return true;
}

static void proceed(struct run *run)
{
	struct traceroute *trace = container_of(run, struct traceroute, run);
	const struct probe_target *target = &trace->target;
	struct echo request = { .n_downstreams = 1 };
	const char *problem;

	if (!run->sequence)
		run_section(run, "hops");
	if (!trace->ttl && !start_leaf(trace)) {
		run_end(run, json_pack("{si si sb}", "leaves", trace->leaves,
				       "reached", trace->reached, "passed",
				       trace->leaves && trace->reached ==
								trace->leaves));
		return;
	}
	request.downstreams[0] = trace->expected;
	if (target->key.session.is_p2mp) {
		request.flags = ECHO_ONLY_IF_EXPIRED;
		request.responder.addr = target->key.session.destination;
		request.responder.whole_path = true;
	}
	problem = run_send(run, &(struct probe){ .route = &target->route,
						 .source = target->source,
						 .ttl = ++trace->ttl,
						 .request = &request,
						 .problem = target->problem });
	if (problem)
		end_hop(trace, NULL, run_describe(run, NULL, NULL, problem),
			true);
}

struct run *traceroute_start(struct oam *oam, const struct run_options *options,
			     const struct logger *errors)
{
	static const struct run_ops ops = { proceed, answered, timed_out };

	if (!run_has_leaf(oam, options, errors))
		return NULL;
	return run_create(oam, sizeof(struct traceroute), &ops, options, errors);
}
