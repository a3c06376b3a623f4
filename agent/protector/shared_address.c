// SPDX-License-Identifier: GPL-2.0-or-later
/* A protected egress {E, P} (RFC 8679 section 5.3), under its context ID. */
#include "protector/internal.h"

/* For BGP's routes to leave the ingress entry. */
#define MIN_LINGER (3 * SEC)
/* isisd may wait 30 s before it sends a new LSP. */
#define MAX_LINGER (40 * SEC)

struct shared_address *shared_address_find(const struct protector *protector,
					   const struct addr *address)
{
	struct shared_address *shared;

	TAILQ_FOREACH(shared, &protector->addresses, link)
		if (addr_equal(&shared->settings.address, address))
			break;
	return shared;
}

static void let_go(struct shared_address *shared)
{
	shadows_release(shared);
	bypass_release(shared->protector, &shared->bypass);
	egress_plr_retire_hops(shared, true);
	shared->context = 0;
}

void shared_address_free(struct shared_address *shared)
{
	let_go(shared);
	task_cancel(&shared->task);
	TAILQ_REMOVE(&shared->protector->addresses, shared, link);
	free(shared);
}

/* The cheapest holder but @except. It is unset if there is none, or a tie. */
static size_t find_holder(const struct shared_address *shared,
			  const struct addr *except, struct addr *cheapest)
{
	uint64_t cost, least = UINT64_MAX;
	struct addr router;
	size_t n;

	*cheapest = (struct addr){};
	for (n = 0; ted_holder_at(shared->protector->ted,
				  &shared->settings.address, n, &router, &cost);
	     n++) {
		if (addr_equal(&router, except) || cost > least)
			continue;
		*cheapest = cost < least ? router : (struct addr){};
		least = cost;
	}
	return n;
}

/* What the topology no longer shows is remembered: a dead router drops out of it. */
static void find_egresses(const struct shared_address *shared,
			  struct addr *primary, struct addr *backup)
{
	const struct ted *ted = shared->protector->ted;
	struct addr found;

	*primary = ted_ipv4_of(ted, primary);
	*backup = ted_ipv4_of(ted, backup);
	if (!addr_is_set(primary) &&
	    find_holder(shared, backup, &found) > !addr_is_set(backup))
		*primary = found;
	if (primary->family != AF_INET)
		*primary = shared->bypass.primary_egress;
	if (!addr_is_set(backup) && addr_is_set(primary))
		find_holder(shared, primary, backup);
	if (backup->family != AF_INET)
		*backup = shared->bypass.backup_egress;
}

/* While the IGP still advertises the SID, FRR's own route would pop it. */
static bool has_lingered(const struct shared_address *shared, usec_t since)
{
	usec_t age = now_of(shared->protector) - since;

	if (shared->role == PROTECTION_ROLE_BACKUP_EGRESS && age < MAX_LINGER &&
	    ted_holds(shared->protector->ted, &shared->bypass.backup_egress,
		      &shared->settings.address))
		return false;
	return age >= MIN_LINGER || !shared->ingress.label;
}

static void find_role(struct shared_address *shared)
{
	struct protector *protector = shared->protector;
	const struct addr *address = &shared->settings.address;
	struct addr primary = shared->settings.primary_egress;
	struct addr backup = shared->settings.backup_egress;
	enum protection_role role = PROTECTION_ROLE_PLR;

	if (service_primary_of(protector->env.services, address, &primary)) {
		role = PROTECTION_ROLE_BACKUP_EGRESS;
		backup = protector->settings.router_id;
	} else if (world(protector, is_own_address, address)) {
		role = PROTECTION_ROLE_PRIMARY_EGRESS;
		primary = protector->settings.router_id;
	}
	find_egresses(shared, &primary, &backup);
	/* Until the IGP has let go of the address, packets for it need our entry. */
	if (shared->role == PROTECTION_ROLE_BACKUP_EGRESS &&
	    role != shared->role) {
		shared->resigned_at = shared->resigned_at ?: now_of(protector);
		if (!has_lingered(shared, shared->resigned_at))
			return;
	}
	shared->resigned_at = 0;
	if (shared->role != PROTECTION_ROLE_NONE && role != shared->role) {
		if (shared->role == PROTECTION_ROLE_PRIMARY_EGRESS)
			primary_withdraw(shared);
		let_go(shared);
	}
	shared->role = role;
	shared->is_current &= addr_equal(&primary,
					 &shared->bypass.primary_egress);
	bypass_set_ends(&shared->bypass, &primary, &backup);
}

static bool wants_route(const struct shared_address *shared)
{
	char fault[NOTE_FAULT_SIZE];

	if (shared->removed_at || shared->resigned_at ||
	    route_fault(shared, fault))
		return false;
	if (shared->role == PROTECTION_ROLE_BACKUP_EGRESS)
		return !backup_is_unsafe(shared, fault) &&
		       !backup_stands_back(shared);
	return shared->is_routed ||
	       (egress_plr_has_backup(shared) &&
		!links_fault(shared->protector, fault) && is_ingress(shared));
}

static void run_plr(struct shared_address *shared)
{
	egress_plr_run(shared);
	if (shared->role == PROTECTION_ROLE_BACKUP_EGRESS &&
	    backup_is_unsure(shared)) {
		if (shared->is_routed)
			shadows_route(shared, false);
		return;
	}
	shadows_install(shared);
	shadows_route(shared, wants_route(shared));
	egress_plr_probe(shared);
	egress_plr_retire_hops(shared, false);
}

static void log_change(struct shared_address *shared)
{
	struct protector_status status;

	status_of_address(shared, &status);
	if (status.protection.state == shared->logged)
		return;
	shared->logged = status.protection.state;
	protector_log(shared->protector,
		      shared->logged == STATE_PROTECTED ? LOG_INFO : LOG_WARNING,
		      "egress %s: %s", status.name, status.protection.reason);
}

static bool asks_for_explicit_null(const struct protector *protector)
{
	const struct addr *self = &protector->settings.router_id;

	return label_at(protector, ENTRY_SR, self, self) == LABEL_IPV4_NULL ||
	       label_at(protector, ENTRY_LDP, self, self) == LABEL_IPV4_NULL;
}

static void shared_address_run(void *owner, struct task *task)
{
	struct shared_address *shared =
		container_of(task, struct shared_address, task);
	struct protector *protector = owner;

	if (shared->removed_at && has_lingered(shared, shared->removed_at)) {
		if (shared->role == PROTECTION_ROLE_PRIMARY_EGRESS)
			primary_withdraw(shared);
		shared_address_free(shared);
		return;
	}
	task_at(task, now_of(protector) + TICK);
	/* Until then, what an earlier agent left goes on as it is. */
	if (!protector->ted || !protector->ldp_answered ||
	    !protector->knows_ldp_on_head) {
		shadows_adopt(shared);
		return;
	}
	if (!shared->removed_at)
		find_role(shared);
	shadows_adopt(shared);
	/* The kernel would pop it, and the module would miss the probe or context label below. */
	if (asks_for_explicit_null(protector))
		null_label_install(&protector->owner, LABEL_IPV4_NULL);
	if (shared->role == PROTECTION_ROLE_PRIMARY_EGRESS)
		primary_run(shared);
	else if (addr_is_set(&shared->bypass.primary_egress))
		run_plr(shared);
	else
		shadows_install(shared);
	log_change(shared);
}

static struct shared_address *
shared_address_new(struct protector *protector,
		   const struct protect_egress_settings *settings)
{
	struct shared_address *shared = zalloc(sizeof(*shared));

	if (!shared)
		return NULL;
	shared->protector = protector;
	shared->settings = *settings;
	shared->sid.label = LABEL_NONE;
	shared->restore_at = NEVER;
	TAILQ_INIT(&shared->hops);
	task_init(&shared->task, protector->tasks, shared_address_run,
		  protector);
	bypass_init(&shared->bypass, &settings->address, &settings->address);
	shadows_init(shared);
	TAILQ_INSERT_TAIL(&protector->addresses, shared, link);
	return shared;
}

bool shared_addresses_configure(struct protector *protector)
{
	struct shared_address *shared;

	TAILQ_FOREACH(shared, &protector->addresses, link)
		shared->removed_at = shared->removed_at ?: now_of(protector);
	/* Without one, the statements are for RSVP over IPv6 alone. */
	for (size_t i = 0; addr_is_set(&protector->settings.router_id) &&
			   i < protector->settings.n_egresses;
	     i++) {
		const struct protect_egress_settings *settings =
			&protector->settings.egresses[i];

		shared = shared_address_find(protector, &settings->address) ?:
				 shared_address_new(protector, settings);
		if (!shared)
			return false;
		shared->settings = *settings;
		shared->removed_at = 0;
	}
	return true;
}
