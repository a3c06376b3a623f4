// SPDX-License-Identifier: GPL-2.0-only
/* Label entries, in table 0 and in context tables. */
#include <linux/mpls.h>

#include "customer_link.h"
#include "entry.h"
#include "netlink.h"
#include "shadow.h"
#include "table.h"

/* Where a request's entry is or will be. */
struct entry_slot {
	struct mpp_table *table; /* NULL for table 0 */
	struct xarray *labels;
	u32 label;
};

static int put_counter(struct sk_buff *skb, u32 side,
		       const struct mpp_count *count)
{
	struct nlattr *nest = nla_nest_start(skb, MPLS_PROTECT_A_LABEL_COUNTER);

	if (!nest || nla_put_u32(skb, MPLS_PROTECT_A_COUNTER_SIDE, side) ||
	    mpp_nl_put_u64(skb, COUNTER, PACKETS, count->packets) ||
	    mpp_nl_put_u64(skb, COUNTER, BYTES, count->bytes))
		return -EMSGSIZE;
	nla_nest_end(skb, nest);
	return 0;
}

static int entry_fill(struct sk_buff *skb, void *object)
{
	struct mpp_count counts[MPLS_PROTECT_SIDE_COUNT];
	const struct mpp_entry *entry = object;
	u32 i, mtu = entry->legs[0].mtu;

	if (nla_put_u32(skb, MPLS_PROTECT_A_LABEL_TABLE, entry->table) ||
	    nla_put_u32(skb, MPLS_PROTECT_A_LABEL_LABEL, entry->label) ||
	    mpp_nl_put_u64(skb, LABEL, COOKIE, entry->cookie) ||
	    nla_put_u32(skb, MPLS_PROTECT_A_LABEL_TTL_MODE,
			entry->pipe ? MPLS_PROTECT_TTL_MODE_PIPE :
				      MPLS_PROTECT_TTL_MODE_UNIFORM) ||
	    (mtu != U32_MAX && nla_put_u32(skb, MPLS_PROTECT_A_LABEL_MTU, mtu)) ||
	    (entry->choice == MPP_CHOICE_BY_FLOW &&
	     nla_put_flag(skb, MPLS_PROTECT_A_LABEL_BALANCE)) ||
	    (entry->is_shadow && nla_put_flag(skb, MPLS_PROTECT_A_LABEL_SHADOW)))
		return -EMSGSIZE;
	for (i = 0; i < entry->count; i++)
		if (mpp_leg_put(skb, MPLS_PROTECT_A_LABEL_LEG, &entry->legs[i]))
			return -EMSGSIZE;
	mpp_counters_read(entry->counters, counts);
	for (i = 0; i < MPLS_PROTECT_SIDE_COUNT; i++)
		if (put_counter(skb, i, &counts[i]))
			return -EMSGSIZE;
	return 0;
}

static int slot_parse(struct mpp_net *mn, const struct genl_info *info,
		      struct entry_slot *slot)
{
	const struct nlattr *label = info->attrs[MPLS_PROTECT_A_LABEL_LABEL];
	const struct nlattr *table = info->attrs[MPLS_PROTECT_A_LABEL_TABLE];

	*slot = (struct entry_slot){ .labels = &mn->labels,
				     .label = mpp_nl_u32(label) };
	if (mpp_nl_u32(table)) {
		slot->table = mpp_registry_find(&mn->tables, nla_get_u32(table));
		if (!slot->table)
			return mpp_refuse(info->extack, table, -ENOENT,
					  "No such context table");
		slot->labels = &slot->table->labels;
	}

	if (!label)
		return mpp_refuse(info->extack, NULL, -EINVAL,
				  "A label is required");
	if (slot->label > MPLS_PROTECT_MAX_LABEL)
		return mpp_refuse(info->extack, label, -ERANGE,
				  "A label has 20 bits");
	if (slot->label < MPLS_LABEL_FIRST_UNRESERVED &&
	    (slot->table || !mpp_label_is_explicit_null(slot->label)))
		return mpp_refuse(info->extack, label, -EINVAL,
				  "The label is reserved");
	return 0;
}

static struct mpp_entry *entry_find(struct mpp_net *mn,
				    const struct genl_info *info,
				    struct entry_slot *slot)
{
	int err = slot_parse(mn, info, slot);

	if (err)
		return ERR_PTR(err);
	return xa_load(slot->labels, slot->label) ?:
		       mpp_refuse_ptr(info->extack, NULL, -ENOENT,
				      "No such label");
}

static void release_legs(const struct mpp_entry *entry, struct mpp_table *table)
{
	unsigned int i;

	for (i = 0; i < entry->count; i++)
		mpp_leg_release(&entry->legs[i], table);
}

static void insert_leg(struct mpp_entry *entry, const struct mpp_leg *leg)
{
	unsigned int at = entry->count;

	while (leg->group && at && entry->legs[at - 1].group != leg->group)
		at--;
	if (!at)
		at = entry->count;
	memmove(&entry->legs[at + 1], &entry->legs[at],
		(entry->count - at) * sizeof(*leg));
	entry->legs[at] = *leg;
	entry->count++;
}

static void find_lone_legs(struct mpp_entry *entry)
{
	u8 legs[MPLS_PROTECT_SIDE_COUNT] = {};
	unsigned int i;

	for (i = 0; i < entry->count; i++) {
		if (entry->legs[i].group != entry->legs[0].group)
			return;
		legs[entry->legs[i].side]++;
	}
	for (i = 0; i < entry->count; i++)
		if (legs[entry->legs[i].side] == 1)
			entry->lone[entry->legs[i].side] = i + 1;
}

static struct mpp_entry *entry_parse(struct mpp_net *mn,
				     const struct genl_info *info,
				     const struct entry_slot *slot)
{
	u32 mtu = mpp_nl_u32(info->attrs[MPLS_PROTECT_A_LABEL_MTU]);
	const struct nlattr *attr;
	struct mpp_entry *entry;
	unsigned int count = 0;
	struct mpp_leg leg;
	int left, err;

	nlmsg_for_each_attr(attr, info->nlhdr, GENL_HDRLEN, left)
		count += nla_type(attr) == MPLS_PROTECT_A_LABEL_LEG;
	if (!count)
		return mpp_refuse_ptr(info->extack, NULL, -EINVAL,
				      "An entry needs a leg");
	if (count > MPLS_PROTECT_MAX_LEGS)
		return mpp_refuse_ptr(info->extack, NULL, -E2BIG,
				      "Too many legs");

	entry = kzalloc(struct_size(entry, legs, count), GFP_KERNEL_ACCOUNT);
	if (!entry)
		return ERR_PTR(mpp_nl_no_memory(info->extack));
	entry->label = slot->label;
	entry->table = slot->table ? slot->table->id : 0;
	entry->cookie = mpp_nl_u64(info->attrs[MPLS_PROTECT_A_LABEL_COOKIE]);
	entry->pipe = mpp_nl_u32(info->attrs[MPLS_PROTECT_A_LABEL_TTL_MODE]) ==
		      MPLS_PROTECT_TTL_MODE_PIPE;
	if (nla_get_flag(info->attrs[MPLS_PROTECT_A_LABEL_BALANCE]))
		entry->choice = MPP_CHOICE_BY_FLOW;
	entry->is_shadow =
		nla_get_flag(info->attrs[MPLS_PROTECT_A_LABEL_SHADOW]);

	nlmsg_for_each_attr(attr, info->nlhdr, GENL_HDRLEN, left) {
		if (nla_type(attr) != MPLS_PROTECT_A_LABEL_LEG)
			continue;
		err = mpp_leg_parse(mn, attr, slot->table, false, &leg,
				    info->extack);
		if (err)
			goto err_legs;
		if (mtu)
			leg.mtu = mtu;
		insert_leg(entry, &leg);
	}
	err = mpp_customer_link_arrange(entry, info->extack);
	if (err)
		goto err_legs;
	find_lone_legs(entry);
	return entry;

err_legs:
	release_legs(entry, slot->table);
	kfree(entry);
	return ERR_PTR(err);
}

static int entry_add(struct mpp_net *mn, const struct entry_slot *slot,
		     struct mpp_entry *entry, struct netlink_ext_ack *extack)
{
	if (mn->label_count >= CONFIG_MPLS_PROTECT_MAX_LABELS)
		return mpp_refuse(extack, NULL, -ENOSPC,
				  "Too many label entries");

	entry->counters = mpp_counters_alloc();
	if (!entry->counters)
		return mpp_nl_no_memory(extack);
	entry->batches = entry->counters->batches;

	if (xa_insert(slot->labels, slot->label, entry, GFP_KERNEL_ACCOUNT)) {
		mpp_counters_free(entry->counters);
		return mpp_nl_no_memory(extack);
	}
	mn->label_count++;
	if (slot->table)
		slot->table->entries++;
	return 0;
}

/* Storing over an entry allocates nothing, so it cannot fail. */
static void entry_replace(struct mpp_net *mn, const struct entry_slot *slot,
			  struct mpp_entry *old, struct mpp_entry *entry)
{
	if (old->is_shadow)
		mpp_shadow_answer(mn, slot->label);
	entry->counters = old->counters;
	entry->batches = old->batches;
	xa_store(slot->labels, slot->label, entry, GFP_KERNEL_ACCOUNT);
	release_legs(old, slot->table);
	kfree_rcu(old, rcu);
}

int mpp_label_set_doit(struct sk_buff *skb, struct genl_info *info)
{
	const struct nlattr *witness = info->attrs[MPLS_PROTECT_A_LABEL_WITNESS];
	const struct nlattr *shadow = info->attrs[MPLS_PROTECT_A_LABEL_SHADOW];
	struct mpp_net *mn = mpp_info_net(info);
	struct mpp_entry *entry, *old;
	struct entry_slot slot;
	int err;

	err = slot_parse(mn, info, &slot);
	if (err)
		return err;
	if (shadow && slot.table)
		return mpp_refuse(info->extack, shadow, -EINVAL,
				  "Only table 0 has shadows");
	if (witness &&
	    (!shadow || nla_get_u32(witness) > MPLS_PROTECT_MAX_LABEL))
		return mpp_refuse(info->extack, witness, -EINVAL,
				  "A witness is a label, and only a shadow has one");
	err = shadow ? mpp_shadow_prepare(mn, info->extack) : 0;
	if (err)
		return err;
	entry = entry_parse(mn, info, &slot);
	if (IS_ERR(entry))
		return PTR_ERR(entry);

	old = xa_load(slot.labels, slot.label);
	if ((shadow || (old && old->is_shadow)) &&
	    mpp_shadow_set_witness(mn, slot.label, mpp_nl_u32(witness))) {
		err = mpp_nl_no_memory(info->extack);
	} else if (old) {
		entry_replace(mn, &slot, old, entry);
	} else {
		err = entry_add(mn, &slot, entry, info->extack);
		if (err && shadow)
			mpp_shadow_set_witness(mn, slot.label, 0);
	}
	if (err) {
		release_legs(entry, slot.table);
		kfree(entry);
		return err;
	}
	if (shadow)
		mpp_shadow_claim(mn, info->snd_portid);
	mpp_generation_advance(&mn->label_generation);
	return 0;
}

static void entry_free_rcu(struct rcu_head *rcu)
{
	struct mpp_entry *entry = container_of(rcu, struct mpp_entry, rcu);

	mpp_counters_free(entry->counters);
	kfree(entry);
}

void mpp_entry_delete(struct mpp_net *mn, struct mpp_table *table,
		      struct mpp_entry *entry)
{
	xa_erase(table ? &table->labels : &mn->labels, entry->label);
	if (entry->is_shadow)
		mpp_shadow_set_witness(mn, entry->label, 0);
	release_legs(entry, table);
	if (table)
		table->entries--;
	call_rcu(&entry->rcu, entry_free_rcu);
	mn->label_count--;
	mpp_generation_advance(&mn->label_generation);
}

int mpp_label_del_doit(struct sk_buff *skb, struct genl_info *info)
{
	struct mpp_net *mn = mpp_info_net(info);
	struct entry_slot slot;
	struct mpp_entry *entry;

	entry = entry_find(mn, info, &slot);
	if (IS_ERR(entry))
		return PTR_ERR(entry);
	mpp_entry_delete(mn, slot.table, entry);
	return 0;
}

int mpp_label_get_doit(struct sk_buff *skb, struct genl_info *info)
{
	struct entry_slot slot;
	struct mpp_entry *entry;

	entry = entry_find(mpp_info_net(info), info, &slot);
	return IS_ERR(entry) ? PTR_ERR(entry) :
			       mpp_nl_reply(info, entry_fill, entry);
}

/* A dump's position is the table in args[0] and the next label in args[1]. */
static int dump_table(struct sk_buff *skb, struct netlink_callback *cb,
		      unsigned long id, struct xarray *labels)
{
	struct mpp_entry *entry;
	unsigned long label;

	if (id != cb->args[0])
		cb->args[1] = 0;
	cb->args[0] = id;
	xa_for_each_start(labels, label, entry, cb->args[1]) {
		if (mpp_nl_dump_one(skb, cb, entry_fill, entry))
			return -EMSGSIZE;
		cb->args[1] = label + 1;
	}
	return 0;
}

int mpp_label_get_dumpit(struct sk_buff *skb, struct netlink_callback *cb)
{
	const struct nlattr *only =
		genl_info_dump(cb)->attrs[MPLS_PROTECT_A_LABEL_TABLE];
	unsigned long first = only ? nla_get_u32(only) : cb->args[0];
	unsigned long last = only ? first : U32_MAX;
	struct mpp_net *mn = mpp_dump_net(cb);
	struct mpp_table *table;
	unsigned long id;
	int err = 0;

	mutex_lock(&mn->lock);
	cb->seq = mn->label_generation;
	if (!first)
		err = dump_table(skb, cb, 0, &mn->labels);
	xa_for_each_range(&mn->tables.objects, id, table, first, last) {
		if (err)
			break;
		err = dump_table(skb, cb, id, &table->labels);
	}
	mutex_unlock(&mn->lock);
	return err ? skb->len ?: err : 0;
}

void mpp_entry_flush(struct mpp_net *mn, struct mpp_table *table)
{
	struct xarray *labels = table ? &table->labels : &mn->labels;
	struct mpp_entry *entry;
	unsigned long label;

	xa_for_each(labels, label, entry) {
		mpp_entry_delete(mn, table, entry);
		cond_resched();
	}
	xa_destroy(labels);
}
