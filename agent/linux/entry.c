// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * Entries of the module's main table. The core names a VRF or an lsp device and
 * the module wants its index, so an entry that delivers to one is kept here and
 * written again when the name moves to another device, or to none.
 */
#include <errno.h>
#include <stdlib.h>

#include "linux/internal.h"

struct vrf_entry {
	RB_ENTRY(vrf_entry) node;
	struct fib_entry entry;
	int *written; /* each leg's VRF as the module has it */
	struct fib_leg legs[];
};

static int entry_cmp(const struct vrf_entry *a, const struct vrf_entry *b)
{
	return (int)a->entry.label - (int)b->entry.label;
}

RB_PROTOTYPE(vrf_entry_tree, vrf_entry, node, entry_cmp)
RB_GENERATE(vrf_entry_tree, vrf_entry, node, entry_cmp)

static bool names_vrf(const struct fib_leg *leg)
{
	return leg->action == LEG_DELIVER && leg->vrf[0];
}

/* 0 if the leg names none, or one that does not exist. */
static int vrf_of(struct kernel *kernel, const struct fib_leg *leg)
{
	const struct link *link;

	link = names_vrf(leg) ? link_by_name(kernel, leg->vrf) : NULL;
	return link && (link->state.kind == LINK_VRF || link->is_head) ?
		       link->state.interface.ifindex :
		       0;
}

static uint32_t put_action_details(struct kernel *kernel,
				   struct genl_request *request,
				   const struct fib_leg *leg)
{
	int vrf = vrf_of(kernel, leg);

	switch (leg->action) {
	case LEG_FORWARD:
		genl_put_u32(request, MPLS_PROTECT_A_LEG_PATH, leg->next_hop);
		if (leg->label != LABEL_NONE &&
		    leg->label != LABEL_IMPLICIT_NULL)
			genl_put_u32(request, MPLS_PROTECT_A_LEG_LABELS,
				     leg->label);
		return MPLS_PROTECT_ACTION_FORWARD;
	case LEG_POP:
		return MPLS_PROTECT_ACTION_POP;
	case LEG_CONTEXT:
		genl_put_u32(request, MPLS_PROTECT_A_LEG_TABLE, leg->context);
		return MPLS_PROTECT_ACTION_CONTEXT;
	case LEG_DELIVER:
		/* Never the main table in place of a VRF that has gone. */
		if (names_vrf(leg) && !vrf)
			break;
		if (vrf)
			genl_put_u32(request, MPLS_PROTECT_A_LEG_IFINDEX, vrf);
		genl_put_u32(request, MPLS_PROTECT_A_LEG_PAYLOAD, leg->payload);
		return MPLS_PROTECT_ACTION_DELIVER;
	}
	return MPLS_PROTECT_ACTION_DROP;
}

static int write_entry(struct kernel *kernel, const struct fib_entry *entry)
{
	struct genl_request request = genl_begin(&kernel->module,
						 MPLS_PROTECT_CMD_LABEL_SET);

	genl_put_u32(&request, MPLS_PROTECT_A_LABEL_LABEL, entry->label);
	genl_put_u64(&request, MPLS_PROTECT_A_LABEL_COOKIE, entry->cookie);
	genl_put_u32(&request, MPLS_PROTECT_A_LABEL_TTL_MODE,
		     kernel->settings.ttl_mode);
	if (entry->mtu)
		genl_put_u32(&request, MPLS_PROTECT_A_LABEL_MTU, entry->mtu);
	for (size_t i = 0; i < entry->n_legs; i++) {
		struct nlattr *nest = genl_nest(&request,
						MPLS_PROTECT_A_LABEL_LEG);
		const struct fib_leg *leg = &entry->legs[i];
		uint32_t action = put_action_details(kernel, &request, leg);

		genl_put_u32(&request, MPLS_PROTECT_A_LEG_ACTION, action);
		if (leg->group) {
			genl_put_u32(&request, MPLS_PROTECT_A_LEG_GROUP,
				     leg->group);
			genl_put_u32(&request, MPLS_PROTECT_A_LEG_SIDE,
				     leg->side);
		}
		genl_nest_end(&request, nest);
	}
	return module_commit(kernel, &request, "set label", entry->label);
}

static void forget(struct kernel *kernel, uint32_t label)
{
	struct vrf_entry key = { .entry.label = label };
	struct vrf_entry *kept = RB_FIND(vrf_entry_tree, &kernel->vrf_entries,
					 &key);

	if (kept) {
		RB_REMOVE(vrf_entry_tree, &kernel->vrf_entries, kept);
		free(kept);
	}
}

static void note_written(struct kernel *kernel, struct vrf_entry *kept)
{
	for (size_t i = 0; i < kept->entry.n_legs; i++)
		kept->written[i] = vrf_of(kernel, &kept->legs[i]);
}

static struct vrf_entry *copy_entry(const struct fib_entry *entry)
{
	size_t legs_size = entry->n_legs * sizeof(*entry->legs);
	struct vrf_entry *kept;

	kept = malloc(sizeof(*kept) + legs_size + entry->n_legs * sizeof(int));
	if (!kept)
		return NULL;
	kept->entry = *entry;
	kept->entry.legs = memcpy(kept->legs, entry->legs, legs_size);
	kept->written = (int *)&kept->legs[entry->n_legs];
	return kept;
}

int entry_set(void *arg, const struct fib_entry *entry)
{
	struct vrf_entry *kept = NULL;
	struct kernel *kernel = arg;
	bool uses_vrf = false;
	int err;

	for (size_t i = 0; i < entry->n_legs; i++) {
		const struct fib_leg *leg = &entry->legs[i];

		uses_vrf |= names_vrf(leg);
		if (names_vrf(leg) && !vrf_of(kernel, leg))
			log_printf(kernel->log, LOG_WARNING,
				   "label %u drops its packets until the VRF or lsp device %s exists",
				   entry->label, leg->vrf);
	}
	if (uses_vrf) {
		kept = copy_entry(entry);
		if (!kept)
			return -ENOMEM;
	}
	leftovers_follow_entry(kernel, entry->label, entry);
	err = write_entry(kernel, entry);
	if (err) {
		free(kept);
		return err;
	}
	forget(kernel, entry->label);
	if (kept) {
		note_written(kernel, kept);
		RB_INSERT(vrf_entry_tree, &kernel->vrf_entries, kept);
	}
	return 0;
}

int entry_remove(struct kernel *kernel, uint32_t label)
{
	forget(kernel, label);
	leftovers_follow_entry(kernel, label, NULL);
	return module_delete(kernel, MPLS_PROTECT_CMD_LABEL_DEL,
			     MPLS_PROTECT_A_LABEL_LABEL, "delete label", label);
}

static bool is_current(struct kernel *kernel, const struct vrf_entry *kept)
{
	for (size_t i = 0; i < kept->entry.n_legs; i++)
		if (kept->written[i] != vrf_of(kernel, &kept->legs[i]))
			return false;
	return true;
}

/* The module has let go of the device, even if another takes its name and index. */
void entries_lose_device(struct kernel *kernel, int ifindex)
{
	struct vrf_entry *kept;

	RB_FOREACH(kept, vrf_entry_tree, &kernel->vrf_entries)
		for (size_t i = 0; i < kept->entry.n_legs; i++)
			if (kept->written[i] == ifindex)
				kept->written[i] = -1;
}

int entries_follow_vrfs(struct kernel *kernel)
{
	struct vrf_entry *kept;
	int first = 0;

	RB_FOREACH(kept, vrf_entry_tree, &kernel->vrf_entries) {
		int err;

		if (is_current(kernel, kept))
			continue;
		err = write_entry(kernel, &kept->entry);
		if (!err)
			note_written(kernel, kept);
		first = first ?: err;
	}
	return first;
}

void entries_free(struct kernel *kernel)
{
	struct vrf_entry *kept, *next;

	RB_FOREACH_SAFE(kept, vrf_entry_tree, &kernel->vrf_entries, next) {
		RB_REMOVE(vrf_entry_tree, &kernel->vrf_entries, kept);
		free(kept);
	}
}
