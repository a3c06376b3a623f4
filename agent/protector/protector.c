// SPDX-License-Identifier: GPL-2.0-or-later
/* The life of the protector. An event only notes what has changed, and wakes tasks. */
#include "protector/internal.h"

#define for_each_address(shared, protector)                \
	for (struct shared_address * (shared) =            \
		     TAILQ_FIRST(&(protector)->addresses); \
	     (shared); (shared) = TAILQ_NEXT(shared, link))
#define for_each_link_backup(backup, protector)              \
	for (struct link_backup * (backup) =                 \
		     LIST_FIRST(&(protector)->link_backups); \
	     (backup); (backup) = LIST_NEXT(backup, link))

static struct protector *protector_of(struct fib_owner *owner)
{
	return container_of(owner, struct protector, owner);
}

void protector_wake(struct protector *protector)
{
	for_each_address(shared, protector)
		task_wake(&shared->task);
	context_labels_wake(protector);
	task_wake(&protector->links_task);
}

static void on_changed(struct fib_owner *owner)
{
	protector_wake(protector_of(owner));
}

static void on_bfd_change(struct fib_owner *owner,
			  const struct bfd_session *session,
			  enum bfd_status status)
{
}

static void give_up(struct fib_owner *owner, struct entry *entry, uint32_t label)
{
	if (entry->label == label)
		entry_release(owner, entry);
}

static void on_label_lost(struct fib_owner *owner, uint32_t label)
{
	struct protector *protector = protector_of(owner);
	struct context_label *context;

	for_each_address(shared, protector) {
		give_up(owner, &shared->bypass.probe_entry, label);
		if (shared->ingress.label == label)
			shadows_route(shared, false);
		give_up(owner, &shared->ingress, label);
	}
	for_each_link_backup(backup, protector)
		give_up(owner, &backup->bypass.probe_entry, label);
	LIST_FOREACH(context, &protector->context_labels, link)
		give_up(owner, &context->entry, label);
	protector_wake(protector);
}

/* RSVP's state file has the labels of all owners. */
static void on_save_labels(struct fib_owner *owner)
{
}

static bool recognises(struct fib_owner *owner, enum fib_kind kind,
		       uint64_t cookie)
{
	return kind == FIB_ENTRY && cookie_is_ours(cookie);
}

static int on_recovery(struct fib_owner *owner)
{
	return 0;
}

static const struct fib_owner_ops owner_ops = {
	.changed = on_changed,
	.bfd_changes = on_bfd_change,
	.label_lost = on_label_lost,
	.save_labels = on_save_labels,
	.recognises = recognises,
	.recovery_begins = on_recovery,
	.swept = on_changed,
};

struct protector *protector_new(const struct protector_env *env)
{
	struct protector *protector = zalloc(sizeof(*protector));

	if (!protector)
		return NULL;
	protector->env = *env;
	protector->tasks = fib_tasks(env->fib);
	protector->ldp_question = 1;
	TAILQ_INIT(&protector->addresses);
	TAILQ_INIT(&protector->links);
	task_init(&protector->links_task, protector->tasks, customer_links_run,
		  protector);
	fib_join(env->fib, &protector->owner, &owner_ops);
	return protector;
}

bool protector_configure(struct protector *protector,
			 struct protector_settings settings)
{
	bool is_whole;

	protector->settings = settings;
	is_whole = shared_addresses_configure(protector);
	protector_services_changed(protector);
	return is_whole;
}

bool protector_wind_down(struct protector *protector)
{
	if (protector->settings.n_egresses || protector->settings.n_links) {
		protector->settings.n_egresses = 0;
		protector->settings.n_links = 0;
		protector_configure(protector, protector->settings);
	}
	return !TAILQ_EMPTY(&protector->addresses);
}

void protector_abandon(struct protector *protector)
{
	struct shared_address *shared, *next;

	TAILQ_FOREACH_SAFE(shared, &protector->addresses, link, next)
		shared_address_free(shared);
	customer_links_free(protector);
	context_labels_free(protector);
	fib_leave(&protector->owner);
	free(protector->bindings);
	free(protector);
}

void protector_free(struct protector *protector)
{
	if (!protector)
		return;
	protector->owner.is_silent = true;
	protector_abandon(protector);
}

static void recompute(struct protector *protector)
{
	for_each_address(shared, protector) {
		shared->is_current = false;
		shared->bypass.is_current = false;
	}
	for_each_link_backup(backup, protector)
		backup->bypass.is_current = false;
	protector_wake(protector);
}

void protector_set_ted(struct protector *protector, const struct ted *ted)
{
	protector->ted = ted;
	recompute(protector);
}

void protector_services_changed(struct protector *protector)
{
	protector->services_are_current = false;
	protector_wake(protector);
}

void protector_label_changed(struct protector *protector, uint32_t label,
			     const struct label_route *route, bool is_new)
{
	for_each_address(shared, protector) {
		if (label == shared->route_label)
			shared->route = route ? *route : (struct label_route){};
		if (shadows_label_changed(shared, label, is_new))
			task_wake(&shared->task);
	}
	customer_links_label_changed(protector, label);
}

void protector_reread(struct protector *protector)
{
	for_each_address(shared, protector)
		shared->route_label = 0;
	protector->ldp_question++;
	protector_services_changed(protector);
}

uint64_t protector_ldp_question(const struct protector *protector)
{
	return TAILQ_EMPTY(&protector->addresses) &&
			       !protector->settings.n_links ?
		       0 :
		       protector->ldp_question;
}

static bool are_same(const struct ldp_binding *a, const struct ldp_binding *b,
		     size_t n)
{
	while (n--)
		if (!addr_equal(&a[n].fec, &b[n].fec) ||
		    !addr_equal(&a[n].neighbor, &b[n].neighbor) ||
		    a[n].local != b[n].local || a[n].remote != b[n].remote)
			return false;
	return true;
}

void protector_set_ldp(struct protector *protector, uint64_t question,
		       struct ldp_binding *bindings, size_t n)
{
	if (question != protector->ldp_answered || n != protector->n_bindings ||
	    !are_same(bindings, protector->bindings, n))
		recompute(protector);
	free(protector->bindings);
	protector->bindings = bindings;
	protector->n_bindings = n;
	protector->ldp_answered = question;
	protector->ldp_answered_at = now_of(protector);
}

void protector_set_ldp_on_head(struct protector *protector, bool is_on)
{
	if (!protector->knows_ldp_on_head || is_on != protector->ldp_is_on_head)
		protector_wake(protector);
	protector->knows_ldp_on_head = true;
	protector->ldp_is_on_head = is_on;
}

bool protector_wants_sid(const struct protector *protector, size_t index,
			 struct addr *address)
{
	for_each_address(shared, protector) {
		*address = shared->settings.address;
		if (shared->role == PROTECTION_ROLE_BACKUP_EGRESS && !index--)
			return true;
	}
	return false;
}

void protector_set_sid(struct protector *protector, const struct addr *address,
		       struct prefix_sid sid)
{
	struct shared_address *shared = shared_address_find(protector, address);

	shared->sid = sid;
	shared->knows_sid = true;
	task_wake(&shared->task);
}

void protector_answered(struct protector *protector, usec_t now, uint64_t token,
			const struct note *reply)
{
	tasks_advance(protector->tasks, now);
	for_each_address(shared, protector)
		if (bypass_take_answer(protector, &shared->bypass, token, reply))
			task_wake(&shared->task);
	for_each_link_backup(backup, protector)
		if (bypass_take_answer(protector, &backup->bypass, token, reply))
			task_wake(&protector->links_task);
}

static size_t add_wish(const struct protector *protector,
		       const struct bypass *bypass, struct tunnel_wish *wishes,
		       size_t n, size_t room)
{
	if (n == room || !bypass_wish(protector, bypass, &wishes[n]))
		return n;
	for (size_t i = 0; i < n; i++)
		if (!memcmp(&wishes[i], &wishes[n], sizeof(*wishes)))
			return n;
	return n + 1;
}

size_t protector_tunnel_wishes(const struct protector *protector,
			       struct tunnel_wish *wishes, size_t room)
{
	size_t n = 0;

	for_each_address(shared, protector)
		n = add_wish(protector, &shared->bypass, wishes, n, room);
	for_each_link_backup(backup, protector)
		n = add_wish(protector, &backup->bypass, wishes, n, room);
	return n;
}
