/* SPDX-License-Identifier: GPL-2.0-only */
/* The objects of one kind, by id. Changed under mpp_net.lock, readable under RCU. */
#ifndef MPP_REGISTRY_H
#define MPP_REGISTRY_H

#include <linux/netlink.h>
#include <linux/xarray.h>

struct mpp_registry {
	struct xarray objects;
	u32 count;
	u32 limit;
	u32 generation; /* never 0; lets a dump notice changes */
};

void mpp_registry_init(struct mpp_registry *reg, u32 limit);

/* Adds an object under an unused @id. Fails, with a message, at the limit or without memory. */
int mpp_registry_add(struct mpp_registry *reg, u32 id, void *object,
		     struct netlink_ext_ack *extack);
void mpp_registry_remove(struct mpp_registry *reg, u32 id);

/* Also frees the nodes that a failed add left behind. */
static inline void mpp_registry_emptied(struct mpp_registry *reg)
{
	xa_destroy(&reg->objects);
}

static inline void *mpp_registry_find(struct mpp_registry *reg, u32 id)
{
	return xa_load(&reg->objects, id);
}

/* Netlink takes a generation of 0 to mean that there is none. */
static inline void mpp_generation_advance(u32 *generation)
{
	*generation = *generation + 1 ?: 1;
}

/* @id is an unsigned long. The body may remove @object. */
#define mpp_registry_for_each(reg, id, object) \
	xa_for_each(&(reg)->objects, id, object)

/*
 * As xa_load(), at a quarter of its cost, for packets. Our arrays have no sibling or
 * reserved entries, and the caller is under RCU already.
 */
static __always_inline void *mpp_xa_find(struct xarray *array, u32 index)
{
	const struct xa_node *node;
	unsigned int shift;
	void *slot;

	/* A retry entry says that the tree has shrunk under us. */
	do {
		slot = rcu_dereference(array->xa_head);
		if (!xa_is_node(slot))
			return index ? NULL : slot;
		node = xa_to_node(slot);
		shift = node->shift;
		if (index >> shift > XA_CHUNK_MASK)
			return NULL;
		/* To read a lower node's own shift would cost another cache line. */
		for (;; shift -= XA_CHUNK_SHIFT) {
			slot = rcu_dereference(node->slots[index >> shift &
							   XA_CHUNK_MASK]);
			if (!xa_is_internal(slot))
				return slot;
			if (unlikely(!xa_is_node(slot)))
				break;
			node = xa_to_node(slot);
		}
	} while (xa_is_retry(slot));
	return NULL;
}

#endif
