// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * Whether packets pass through an LSP that starts here, which signalling cannot tell.
 *
 * A self-ping (RFC 7746) needs nothing of the egress but to route it back, though a
 * reverse-path filter drops it. An echo request (RFC 8029) needs a responder, and
 * those limit their rate, so echo requests take turns. A lost probe proves nothing
 * about the LSP, since the way back may be what is broken.
 */
#include "rsvp/ingress/tunnel.h"
#include "rsvp/lsp/transit.h"
#include "rsvp/protect/backup.h"

#define PROOF_INTERVAL (5 * SEC)
#define PROOF_TIMEOUT SEC
#define PROOF_TRIES 3

#define TRIAL_TIMEOUT (250 * MSEC)
#define TRIES_BEFORE_COMPARING 2
#define TRIES_OF_CURRENT 4
#define TRIES_OF_NEXT 8

/* Between two echo requests of this router. */
#define URGENT_GAP (4 * MSEC)
#define ROUTINE_GAP (20 * MSEC)

static int proof_cmp(const struct proof *a, const struct proof *b)
{
	return ORDER(a->token, b->token);
}

RB_PROTOTYPE(proof_tree, proof, node, proof_cmp)
RB_GENERATE(proof_tree, proof, node, proof_cmp)

void proof_forget(struct core *core, struct proof *proof)
{
	if (proof->token)
		RB_REMOVE(proof_tree, &core->proofs, proof);
	*proof = (struct proof){ .passed_at = proof->passed_at };
}

void core_probe_passed(struct core *core, usec_t now, uint64_t token)
{
	struct proof key = { .token = token };
	struct proof *proof = RB_FIND(proof_tree, &core->proofs, &key);

	tasks_advance(core->tasks, now);
	if (!proof)
		return;
	proof_forget(core, proof);
	proof->passed_at = core->tasks->now;
	task_wake(&container_of(proof, struct ingress, proof)->tunnel->task);
}

/* Elsewhere it would reach a customer, or a table that is not the main one. */
static bool may_self_ping(const struct lsp *lsp)
{
	const struct tunnel *tunnel = lsp->ingress->tunnel;
	const struct reservation *resv = transit_reservation(lsp);
	struct sero sero;
	struct rro_hop egress;

	if (lsp->sub_lsp || tunnel->settings->oob_mapping ||
	    (tunnel->backup && tunnel->backup->kind == BACKUP_TO_EGRESS) ||
	    plr_is_on(lsp->plr, SIDE_BACKUP))
		return false;
	rro_count_hops(resv->flow.rro, &egress);
	return !(egress.flags & RRO_PROTECTION_IN_USE) &&
	       !(reservation_sero(resv, &sero) && sero_is_of_stand_in(&sero));
}

/*
 * RFC 7746 section 3 has the egress's address. Linux drops an IPv4 packet that has
 * one of its own as the source, so every other try has the dummy of RFC 7600.
 */
static struct addr self_ping_source(const struct lsp *lsp)
{
	const struct addr *egress = &lsp->key.session.destination;

	if (egress->family == AF_INET6 || lsp->ingress->proof.n_lost % 2)
		return *egress;
	return (struct addr){ AF_INET, { 192, 0, 0, 8 } };
}

static void send_probes(struct core *core, struct lsp *lsp, bool echo)
{
	struct proof *proof = &lsp->ingress->proof;
	struct entry *entry = &core->probe_entry;
	struct probe_request request = {
		.own_address = *router_id(core->speaker,
					  lsp->key.session.destination.family),
		.fec = lsp->key,
	};

	/* All tries have one token, so that an answer counts however late it is. */
	while (!proof->token) {
		proof->token = random_below(&core->tokens, UINT32_MAX) << 32 |
			       random_below(&core->tokens, UINT32_MAX);
		if (proof->token && RB_INSERT(proof_tree, &core->proofs, proof))
			proof->token = 0;
	}
	proof->sent_at = core->tasks->now;
	proof->turn_at = 0;
	proof->is_in_flight = true;
	if (!entry_allocate(&core->owner, entry) ||
	    transit_install(core, lsp, entry))
		return;
	request.label = entry->label;
	request.token = proof->token;
	if (echo)
		core->env.probe(core->env.network_arg, &request);
	if (may_self_ping(lsp)) {
		request.self_ping_source = self_ping_source(lsp);
		core->env.probe(core->env.network_arg, &request);
	}
	entry_uninstall(&core->owner, entry);
}

/* Goes on probing until one passes. */
static void seek(struct core *core, struct task *task, struct lsp *lsp,
		 usec_t timeout, bool is_urgent)
{
	usec_t *free_at = is_urgent ? &core->urgent_probe_at :
				      &core->routine_probe_at;
	struct proof *proof = &lsp->ingress->proof;
	usec_t now = core->tasks->now;

	if (proof->is_in_flight) {
		if (!task_due(task, proof->sent_at + timeout))
			return;
		proof->is_in_flight = false;
		proof->n_lost += proof->n_lost < UINT8_MAX;
	}
	/* When thousands of LSPs move at once, self-ping alone mostly does. */
	if (!proof->token && *free_at > now && may_self_ping(lsp)) {
		send_probes(core, lsp, false);
	} else {
		if (!proof->turn_at) {
			proof->turn_at = MAX(*free_at, now);
			*free_at = proof->turn_at +
				   (is_urgent ? URGENT_GAP : ROUTINE_GAP);
		}
		if (!task_due(task, proof->turn_at))
			return;
		send_probes(core, lsp, true);
	}
	task_at(task, now + timeout);
}

enum proof_state proof_compare(struct core *core, struct task *task,
			       struct lsp *current, struct lsp *next)
{
	struct proof *old = &current->ingress->proof,
		     *new = &next->ingress->proof;

	if (new->passed_at)
		return PROOF_PASSED;
	seek(core, task, next, TRIAL_TIMEOUT, true);
	if (new->n_lost < TRIES_BEFORE_COMPARING)
		return PROOF_PENDING;
	/* What it lost when it was itself on trial is out of date. */
	if (!new->is_compared && !current->ingress->tunnel->backup)
		proof_forget(core, old);
	new->is_compared = true;
	if (old->passed_at > next->ingress->up_at)
		return new->n_lost < TRIES_OF_NEXT ? PROOF_PENDING :
						     PROOF_FAILED;
	/* With no LSP that is known to work, the new one is the better guess. */
	if (old->n_lost >= TRIES_OF_CURRENT)
		return PROOF_PASSED;
	seek(core, task, current, TRIAL_TIMEOUT, true);
	return PROOF_PENDING;
}

/* The proof of @tunnel, if that is a backup on the same route as @ingress. */
static struct proof *proof_beside(struct tunnel *tunnel,
				  const struct ingress *ingress)
{
	struct ingress *other = tunnel->current ? tunnel->current->ingress :
						  NULL;

	if (!tunnel->backup || !other || !other->proof.passed_at ||
	    other->n_hops != ingress->n_hops ||
	    memcmp(other->hops, ingress->hops,
		   ingress->n_hops * sizeof(*ingress->hops)) != 0)
		return NULL;
	return &other->proof;
}

/*
 * Thousands of one-to-one backups wait long for their turns. So while no probe
 * passes on a route, a failure counts for all there whose proofs are old.
 */
static void share_failure(struct core *core, const struct ingress *failed)
{
	usec_t now = core->tasks->now;
	struct tunnel *tunnel;
	struct proof *proof;

	if (now < core->shared_failure_at + PROOF_TIMEOUT)
		return;
	core->shared_failure_at = now;
	RB_FOREACH(tunnel, tunnel_tree, &core->tunnels) {
		proof = proof_beside(tunnel, failed);
		if (proof && proof->passed_at + 2 * PROOF_TIMEOUT > now)
			return;
	}
	RB_FOREACH(tunnel, tunnel_tree, &core->tunnels) {
		proof = proof_beside(tunnel, failed);
		if (proof && proof->n_lost < PROOF_TRIES &&
		    proof->passed_at + 2 * PROOF_INTERVAL <= now) {
			proof->n_lost = PROOF_TRIES;
			task_wake(&tunnel->task);
		}
	}
}

void proof_maintain(struct core *core, struct task *task, struct lsp *lsp)
{
	const struct proof *proof = &lsp->ingress->proof;
	bool is_in_doubt = !proof->passed_at || proof->token;
	uint8_t n_lost = proof->n_lost;

	if (is_in_doubt || task_due(task, proof->passed_at + PROOF_INTERVAL))
		seek(core, task, lsp, PROOF_TIMEOUT,
		     is_in_doubt && proof->n_lost < PROOF_TRIES);
	if (proof->n_lost > n_lost && proof->n_lost >= PROOF_TRIES)
		share_failure(core, lsp->ingress);
}

enum proof_state proof_state_of(const struct lsp *lsp)
{
	const struct proof *proof = &lsp->ingress->proof;

	if (proof->n_lost >= PROOF_TRIES)
		return PROOF_FAILED;
	return proof->passed_at ? PROOF_PASSED : PROOF_PENDING;
}
