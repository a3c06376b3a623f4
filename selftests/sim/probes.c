// SPDX-License-Identifier: GPL-2.0-or-later
/* Takes the cores' probes through the modules, and brings the answers back. */
#include <stdlib.h>

#include "rsvp/oam.h"
#include "sim/model.h"

#define ROUND_TRIP (4 * MSEC)

struct answer {
	STAILQ_ENTRY(answer) link;
	struct router *to;
	uint64_t token;
	usec_t when;
};

struct flight {
	struct router *sender;
	const struct probe_request *request;
};

static STAILQ_HEAD(, answer) answers = STAILQ_HEAD_INITIALIZER(answers);
static unsigned int n_probes;

static bool answers_echo(const struct router *router, const struct lsp_key *fec,
			 uint32_t context)
{
	const struct addr *destination = &fec->session.destination;
	struct addr primary;

	if (!router->core || router->frozen || router->faults[FILTERS_ECHO])
		return false;
	if (fec->session.is_p2mp &&
	    !core_owns_address(router->core, destination) &&
	    !core_match_fec(router->core, fec, 0, destination).ends_leaf)
		return false;
	return core_match_fec(router->core, fec, 0, destination).leaf.family ||
	       (context &&
		(core_owns_address(router->core, destination) ||
		 service_primary_of(router->services, destination, &primary)));
}

static void arrived(void *arg, struct delivery delivery, uint32_t context)
{
	const struct flight *flight = arg;
	struct answer *answer;

	if (addr_is_set(&flight->request->self_ping_source)) {
		if (delivery.table && strcmp(delivery.table, "main") != 0)
			ck_abort_msg("a self-ping reached %s", delivery.table);
		if (!delivery.table ||
		    delivery.router->faults[FILTERS_SELF_PING])
			return;
	} else if (!answers_echo(delivery.router, &flight->request->fec,
				 context)) {
		return;
	}
	if (delivery.router != flight->sender &&
	    !ip_arrives(delivery.router, flight->sender))
		return;
	answer = malloc(sizeof(*answer));
	*answer = (struct answer){ .to = flight->sender,
				   .token = flight->request->token,
				   .when = sim.now + ROUND_TRIP };
	STAILQ_INSERT_TAIL(&answers, answer, link);
}

void send_probe(void *router, const struct probe_request *request)
{
	n_probes++;
	send_probe_into(router, request->label, arrived,
			&(struct flight){ router, request });
}

unsigned int sim_count_probes(void)
{
	unsigned int count = n_probes;

	n_probes = 0;
	return count;
}

usec_t probes_deliver(void)
{
	struct answer *answer;

	while ((answer = STAILQ_FIRST(&answers)) && answer->when <= sim.now) {
		STAILQ_REMOVE_HEAD(&answers, link);
		answer->to->due = 0;
		if (answer->to->core && !answer->to->frozen)
			core_probe_passed(answer->to->core, sim.now,
					  answer->token);
		free(answer);
	}
	return answer ? answer->when : NEVER;
}

void probes_free(void)
{
	struct answer *answer, *next;

	STAILQ_FOREACH_SAFE(answer, &answers, link, next)
		free(answer);
	STAILQ_INIT(&answers);
}
