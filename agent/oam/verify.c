// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * "rsvpctl verify": for each LSP whose branch node we are, a probe with no
 * service label goes down the backup, and then one with each service label.
 *
 * A branch node knows no service labels, so it asks the primary egress for
 * them. Only that list can show what the backup egress lacks. If there is no
 * such list, the backup egress's own has to do.
 */
#include <stdio.h>

#include "oam/run.h"

enum verify_step {
	STEP_NEXT_LSP,
	STEP_BARE,
	STEP_LIST,
	STEP_LABEL,
};

struct verify {
	struct run run;
	struct probe_target target;
	size_t n_passed; /* of the protector's objects, which follow the LSPs */
	enum verify_step step;
	uint32_t lsps;
	uint32_t probes;
	uint32_t faults;

	/* For the present LSP. */
	bool asks_primary;
	bool delivers; /* something */
	bool has_faults;
	uint32_t after;
	size_t at;
	size_t n_services;
	struct service_label services[ECHO_MAX_SERVICES];
};

static const char *const outcome_names[N_OUTCOMES] = {
	[OUTCOME_NONE] = "unreported",
	[OUTCOME_DELIVERED] = "delivered",
	[OUTCOME_NEIGHBOR] = "delivered",
	[OUTCOME_NO_LABEL] = "no-such-label",
	[OUTCOME_NO_DEFAULT] = "no-default",
	[OUTCOME_DEVICE_DOWN] = "device-down",
	[OUTCOME_DROPPED] = "dropped",
	[OUTCOME_IS_LEAF] = "is-a-leaf",
};

static bool is_delivered(const struct delivery *delivery)
{
	return delivery->outcome == OUTCOME_DELIVERED ||
	       delivery->outcome == OUTCOME_NEIGHBOR;
}

static const char *or_null(const char *text)
{
	return text[0] ? text : NULL;
}

/* With no @problem, the probe counts as good. */
static void report(struct verify *verify, const char *result,
		   const struct delivery *delivery, const char *problem)
{
	const struct probe_target *target = &verify->target;
	const struct service_label *asked =
		verify->step == STEP_LABEL ? &verify->services[verify->at] :
					     NULL;
	const struct delivery nowhere = { 0 };
	const struct delivery *to = delivery ?: &nowhere;

	verify->faults += problem != NULL;
	verify->has_faults |= problem != NULL;
	run_record(&verify->run,
		   json_pack("{ss so so so ss? ss ss? so ss?}", "name",
			     target->name, "destination",
			     address(&target->key.session.destination),
			     "backup_egress", address(&target->backup_egress),
			     "label",
			     asked ? json_integer(asked->label) : json_null(),
			     "service",
			     or_null(asked && asked->service[0] ? asked->service :
								  to->service),
			     "result", result, "device",
			     is_delivered(to) && !to->device[0] ?
				     "main" :
				     or_null(to->device),
			     "neighbor", address(&to->neighbor), "problem",
			     problem));
}

static const char *fault_of(const struct verify *verify,
			    const struct delivery *delivery,
			    char why[REASON_SIZE])
{
	const char *service = verify->services[verify->at].service;

	/* A probe stops at the device, and knows nothing of multicast routes. */
	if (verify->step == STEP_BARE && verify->target.tree_fault[0])
		return verify->target.tree_fault;
	switch (delivery->outcome) {
	case OUTCOME_NONE:
		return "the backup egress answers, but does not say where it delivers";
	case OUTCOME_NO_LABEL:
		return "the context table lacks the label";
	case OUTCOME_NO_DEFAULT:
		/* The LSP of a VPN carries nothing without a service label. */
		return verify->step == STEP_BARE ? NULL :
						   "the label names no service";
	case OUTCOME_DEVICE_DOWN:
		return "the service's device is down or gone";
	case OUTCOME_DROPPED:
		return "the backup egress drops it; see \"show context\" there";
	default:
		break;
	}
	if (delivery->is_unintended)
		return "the backup egress's module differs from its agent";
	if (verify->step == STEP_BARE || !service[0] ||
	    !strcmp(service, delivery->service))
		return NULL;
	snprintf(why, REASON_SIZE, "the backup egress takes it for service %s",
		 delivery->service);
	return why;
}

static void next_label(struct verify *verify)
{
	if (++verify->at < verify->n_services)
		return;
	verify->step = verify->n_services == ECHO_MAX_SERVICES ? STEP_LIST :
								 STEP_NEXT_LSP;
}

static void start_labels(struct verify *verify)
{
	const struct probe_target *target = &verify->target;
	uint32_t only = verify->run.options.label;

	verify->after = 0;
	verify->asks_primary = target->primary.label &&
			       !target->label_names_service;
	verify->step = STEP_LIST;
	if (target->label_names_service &&
	    (verify->delivers || verify->has_faults)) {
		verify->step = STEP_NEXT_LSP;
	} else if (only) {
		verify->services[0] = (struct service_label){ .label = only };
		verify->n_services = 1;
		verify->at = 0;
		verify->step = STEP_LABEL;
	}
}

/* The step got no answer that is of use. */
static void fail_step(struct verify *verify, const char *result,
		      const char *problem)
{
	if (verify->step == STEP_LIST && verify->asks_primary) {
		verify->asks_primary = false;
	} else {
		report(verify, result, NULL, problem);
		if (verify->step == STEP_LABEL)
			next_label(verify);
		else
			verify->step = STEP_NEXT_LSP;
	}
	run_pause(&verify->run);
}

static void timed_out(struct run *run)
{
	fail_step(container_of(run, struct verify, run), "no-reply",
		  "the probe or its reply was lost");
}

static void take_list(struct verify *verify, const struct echo *reply)
{
	verify->at = 0;
	verify->n_services = 0;
	/* Labels must rise, or the list might never end. */
	for (size_t i = 0; i < reply->n_services; i++) {
		if (reply->services[i].label <= verify->after)
			continue;
		verify->after = reply->services[i].label;
		verify->services[verify->n_services++] = reply->services[i];
	}
	if (verify->n_services)
		verify->step = STEP_LABEL;
	else if (verify->asks_primary && !verify->after)
		verify->asks_primary = false;
	else
		verify->step = STEP_NEXT_LSP;
}

static void answered(struct run *run, const struct echo *reply,
		     const struct addr *from)
{
	struct verify *verify = container_of(run, struct verify, run);
	const struct delivery *delivery = &reply->delivery;
	char why[REASON_SIZE];

	if (reply->code != CODE_EGRESS) {
		snprintf(why, sizeof(why),
			 "the probe ended at %s, with return code %u",
			 addr_str(from), reply->code);
		fail_step(verify, echo_code_name(reply->code), why);
		return;
	}
	run_pause(run);
	if (verify->step == STEP_LIST) {
		take_list(verify, reply);
		return;
	}
	report(verify, outcome_names[delivery->outcome], delivery,
	       fault_of(verify, delivery, why));
	verify->delivers |= is_delivered(delivery) ||
			    delivery->outcome == OUTCOME_IS_LEAF;
	if (verify->step == STEP_BARE)
		start_labels(verify);
	else
		next_label(verify);
}

static bool next_target(struct oam *oam, const char *name, size_t *n_passed,
			struct probe_target *target)
{
	struct protector_status status;

	if (!*n_passed && core_next_backup_target(*oam->core, name, target))
		return true;
	while (protector_status_at(*oam->protector, (*n_passed)++, &status)) {
		const struct protection_status *protection = &status.protection;

		if (!status.has_labels ||
		    (name[0] && strcmp(name, status.name)) ||
		    protection->role == PROTECTION_ROLE_PRIMARY_EGRESS)
			continue;
		*target = (struct probe_target){
			.key.session.destination = status.to_backup.fec,
			.source = core_address_for(*oam->core, 0,
						   &(struct addr){
							   .family = AF_INET }),
			.problem = status.to_backup.label ?
					   NULL :
					   "its backup is not ready",
			.route = probe_route_of(&status.to_backup),
			.primary = probe_route_of(&status.to_primary),
			.backup_egress = protection->backup_egress,
		};
		snprintf(target->name, sizeof(target->name), "%s", status.name);
		return true;
	}
	return false;
}

static bool next_lsp(struct verify *verify)
{
	struct run *run = &verify->run;

	if (verify->lsps && !verify->delivers && !verify->has_faults)
		report(verify, "no-service", NULL,
		       "the backup would deliver nothing");
	if (!next_target(run->oam, run->options.name, &verify->n_passed,
			 &verify->target))
		return false;
	verify->lsps++;
	verify->delivers = false;
	verify->has_faults = false;
	verify->step = STEP_BARE;
	return true;
}

static void proceed(struct run *run)
{
	struct verify *verify = container_of(run, struct verify, run);
	const struct probe_target *target = &verify->target;
	struct echo request = { .inquiry.is_present = true };
	struct probe probe = { .route = &target->route,
			       .ttl = PING_TTL,
			       .request = &request };
	const char *problem;

	if (!run->sequence)
		run_section(run, "probes");
	if (verify->step == STEP_NEXT_LSP && !next_lsp(verify)) {
		run_end(run, json_pack("{si si si sb}", "lsps", verify->lsps,
				       "probes", verify->probes, "faults",
				       verify->faults, "passed",
				       verify->lsps && !verify->faults));
		return;
	}
	/* It has no entry for such a backup, and so would not answer. */
	if (target->ends_at_leaf) {
		report(verify, outcome_names[OUTCOME_IS_LEAF], NULL, NULL);
		verify->delivers = true;
		verify->step = STEP_NEXT_LSP;
		run_pause(run);
		return;
	}
	if (verify->step == STEP_LIST) {
		request.inquiry.wants_services = true;
		request.inquiry.after = verify->after;
		if (verify->asks_primary)
			probe.route = &target->primary;
	} else {
		verify->probes++;
	}
	if (verify->step == STEP_LABEL)
		probe.service_label = verify->services[verify->at].label;
	probe.source = target->source;
	probe.problem = target->problem;
	problem = run_send(run, &probe);
	if (problem)
		fail_step(verify, "not-sent", problem);
}

struct run *verify_start(struct oam *oam, const struct run_options *options,
			 const struct logger *errors)
{
	static const struct run_ops ops = { proceed, answered, timed_out };
	struct probe_target target = { 0 };
	size_t n_passed = 0;

	if (next_target(oam, options->name, &n_passed, &target))
		return run_create(oam, sizeof(struct verify), &ops, options,
				  errors);
	log_printf(errors, LOG_ERR,
		   "this router is the branch node of no LSP%s%s; \"show protection\" names it",
		   options->name[0] ? " named " : "", options->name);
	return NULL;
}
