// SPDX-License-Identifier: GPL-2.0-only
#include "netlink.h"

void mpp_registry_init(struct mpp_registry *reg, u32 limit)
{
	xa_init_flags(&reg->objects, XA_FLAGS_ACCOUNT);
	reg->limit = limit;
	reg->generation = 1;
}

int mpp_registry_add(struct mpp_registry *reg, u32 id, void *object,
		     struct netlink_ext_ack *extack)
{
	if (reg->count >= reg->limit)
		return mpp_refuse(extack, NULL, -ENOSPC,
				  "Too many objects of this kind");
	if (xa_insert(&reg->objects, id, object, GFP_KERNEL_ACCOUNT))
		return mpp_nl_no_memory(extack);
	reg->count++;
	mpp_generation_advance(&reg->generation);
	return 0;
}

void mpp_registry_remove(struct mpp_registry *reg, u32 id)
{
	xa_erase(&reg->objects, id);
	reg->count--;
	mpp_generation_advance(&reg->generation);
}
