// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * The kernel's entries for the labels of a primary egress: what each should be,
 * and the queue of those that differ.
 */
#include <errno.h>

#include "service/table/cookie.h"
#include "service/table/primary_peer.h"

/* A leaf takes no label below its tree's for one of its own: RFC 5331 section 7. */
static struct context_target resolve_leaf(const struct primary_peer *primary)
{
	struct binding binding = binding_of(primary->settings->default_service,
					    PAYLOAD_ANY_IP);
	struct context_target target = primary_peer_resolve(primary, &binding);

	if (target.action == CONTEXT_POP || target.action == CONTEXT_TABLE)
		return (struct context_target){ .action = CONTEXT_DROP };
	return target;
}

/* The ifindex of the VRF that @binding leads into, 0 for the main table, or -1. */
static int table_of(const struct primary_peer *primary,
		    const struct binding *binding)
{
	struct context_target target = primary_peer_resolve(primary, binding);
	const struct link_id *link = link_by(index, primary->peer.services,
					     target.ifindex);

	if (target.action != CONTEXT_DELIVER &&
	    target.action != CONTEXT_NEIGHBOR)
		return -1;
	if (!link)
		return 0;
	return link->kind == LINK_VRF ? link->ifindex : link->vrf;
}

bool context_label_is_contradicted(const struct primary_peer *primary,
				   const struct context_label *entry)
{
	struct binding own;

	if (entry->state == BINDING_NONE || entry->state == BINDING_STALE ||
	    entry->binding.kind != BINDING_SERVICE ||
	    !context_label_by_hand(primary, entry, &own) ||
	    !strcmp(own.service, entry->binding.service))
		return false;
	return table_of(primary, &own) < 0 ||
	       table_of(primary, &own) != table_of(primary, &entry->binding);
}

struct context_target context_label_resolve(const struct primary_peer *primary,
					    const struct context_label *entry,
					    const struct binding *binding)
{
	if ((entry->was_lsp && !entry->manual) ||
	    context_label_is_contradicted(primary, entry))
		return (struct context_target){ .action = CONTEXT_DROP };
	if (entry->is_leaf && binding->kind == BINDING_POP)
		return resolve_leaf(primary);
	if (binding_misleads(primary, binding, entry->tree, entry->definition))
		return (struct context_target){ .action = CONTEXT_DROP };
	return primary_peer_resolve(primary, binding);
}

bool context_label_target(const struct primary_peer *primary,
			  const struct context_label *entry,
			  struct context_target *target)
{
	struct binding binding;
	uint64_t cookie;

	*target = (struct context_target){ .action = CONTEXT_DROP };
	if (!context_label_binding(primary, entry, &binding))
		return false;
	if (context_label_by_hand(primary, entry, &binding))
		cookie = entry->manual ? COOKIE_MANUAL : COOKIE_CONFIGURED;
	else if (entry->unpinned)
		return false;
	else
		cookie = COOKIE_MIRRORED | (entry->lsp ? COOKIE_LSP : 0) |
			 (entry->held ? COOKIE_HELD : 0) |
			 (entry->is_leaf ? COOKIE_LEAF : 0) |
			 (entry->was_lsp ? COOKIE_WAS_LSP : 0);
	if (leaves_deliver(primary, entry->tree, &binding) ||
	    binding_misleads(primary, &binding, entry->tree, entry->definition))
		cookie |= COOKIE_SUPPRESSED;
	if (!(cookie & (COOKIE_HELD | COOKIE_SUPPRESSED)))
		*target = context_label_resolve(primary, entry, &binding);
	/* Only the operator's own word overrides a hold. */
	invariant(!entry->held || target->action == CONTEXT_DROP ||
		  (cookie & COOKIE_TYPE) != COOKIE_MIRRORED);
	target->cookie = cookie | cookie_of_binding(&binding);
	return true;
}

static void set_write_state(struct primary_peer *primary,
			    struct context_label *entry, enum write_state state)
{
	if (entry->write_state == WRITE_QUEUED)
		TAILQ_REMOVE(&primary->queued_labels, entry, write_node);
	if (entry->write_state == WRITE_FAILED) {
		TAILQ_REMOVE(&primary->failed_labels, entry, write_node);
		primary->counts.failed--;
	}
	entry->write_state = state;
	/* An entry that is wrong is more urgent than one that is missing. */
	if (state == WRITE_QUEUED && entry->in_kernel)
		TAILQ_INSERT_HEAD(&primary->queued_labels, entry, write_node);
	else if (state == WRITE_QUEUED)
		TAILQ_INSERT_TAIL(&primary->queued_labels, entry, write_node);
	if (state == WRITE_FAILED) {
		TAILQ_INSERT_TAIL(&primary->failed_labels, entry, write_node);
		primary->counts.failed++;
	}
}

bool context_label_queue_write(struct primary_peer *primary,
			       struct context_label *entry)
{
	struct context_target target;
	bool wanted = context_label_target(primary, entry, &target);

	if (wanted == entry->in_kernel &&
	    (!wanted || context_target_equal(&target, &entry->written))) {
		set_write_state(primary, entry, WRITE_DONE);
	} else if (entry->write_state == WRITE_DONE) {
		set_write_state(primary, entry, WRITE_QUEUED);
		primary->peer.services->work_due = true;
	}
	return wanted;
}

static int remove_from_kernel(struct primary_peer *primary,
			      struct context_label *entry)
{
	const struct services_env *env = &primary->peer.services->env;
	int err = env->contexts->remove_entry(env->contexts_arg,
					      primary->table->id, entry->label);

	if (err && err != -ENOENT)
		return err;
	entry->in_kernel = false;
	return 0;
}

static int write_to_kernel(struct primary_peer *primary,
			   struct context_label *entry)
{
	const struct services_env *env = &primary->peer.services->env;
	struct context_target target;
	int err;

	if (!context_label_target(primary, entry, &target))
		return remove_from_kernel(primary, entry);
	err = env->contexts->set_entry(env->contexts_arg, primary->table->id,
				       entry->label, &target);
	if (!err) {
		entry->in_kernel = true;
		entry->written = target;
	} else if (entry->in_kernel) {
		/* No entry is better than one for another VPN. */
		remove_from_kernel(primary, entry);
	}
	return err;
}

void context_labels_write(struct primary_peer *primary, bool retry)
{
	struct context_label *entry, *next;
	int budget = WRITE_BUDGET;

	if (retry)
		TAILQ_FOREACH_SAFE(entry, &primary->failed_labels, write_node,
				   next)
			set_write_state(primary, entry, WRITE_QUEUED);
	if (!primary->table || !primary->table->in_kernel)
		return;
	TAILQ_FOREACH_SAFE(entry, &primary->queued_labels, write_node, next) {
		int err;

		if (budget-- == 0) {
			primary->peer.services->work_due = true;
			return;
		}
		err = write_to_kernel(primary, entry);
		if (err) {
			set_write_state(primary, entry, WRITE_FAILED);
			primary_peer_write_failed(primary, err);
		} else {
			context_label_update(primary, entry);
		}
	}
}
