// SPDX-License-Identifier: GPL-2.0-only
/* Context tables: another router's label space (RFC 8400 section 5.3). */
#include "entry.h"
#include "netlink.h"
#include "table.h"

static int table_fill(struct sk_buff *skb, void *object)
{
	const struct mpp_table *table = object;
	const struct mpp_service *fallback;
	u64 misses = 0, defaults = 0;
	int cpu;

	for_each_possible_cpu(cpu) {
		misses += READ_ONCE(per_cpu_ptr(table->counters, cpu)->misses);
		defaults +=
			READ_ONCE(per_cpu_ptr(table->counters, cpu)->defaults);
	}

	/* Every caller holds mpp_net.lock. */
	fallback = rcu_dereference_protected(table->fallback, true);
	return nla_put_u32(skb, MPLS_PROTECT_A_TABLE_ID, table->id) ||
	       mpp_nl_put_u64(skb, TABLE, COOKIE, table->cookie) ||
	       (fallback && mpp_leg_put(skb, MPLS_PROTECT_A_TABLE_DEFAULT,
					&fallback->leg)) ||
	       nla_put_u32(skb, MPLS_PROTECT_A_TABLE_ENTRIES, table->entries) ||
	       nla_put_u32(skb, MPLS_PROTECT_A_TABLE_USERS, table->users) ||
	       mpp_nl_put_u64(skb, TABLE, MISSES, misses) ||
	       mpp_nl_put_u64(skb, TABLE, DEFAULT_PACKETS, defaults);
}

static struct mpp_service *service_parse(struct mpp_net *mn,
					 struct mpp_table *table,
					 const struct nlattr *attr,
					 struct netlink_ext_ack *extack)
{
	struct mpp_service *service;
	int err;

	if (!attr)
		return NULL;
	service = kzalloc(sizeof(*service), GFP_KERNEL_ACCOUNT);
	if (!service)
		return ERR_PTR(mpp_nl_no_memory(extack));
	err = mpp_leg_parse(mn, attr, table, true, &service->leg, extack);
	if (err) {
		kfree(service);
		return ERR_PTR(err);
	}
	return service;
}

static void service_free(struct mpp_table *table, struct mpp_service *service)
{
	if (!service)
		return;
	mpp_leg_release(&service->leg, table);
	kfree_rcu(service, rcu);
}

static void table_free(struct mpp_table *table)
{
	free_percpu(table->counters);
	kfree(table);
}

static void table_free_rcu(struct rcu_head *rcu)
{
	table_free(container_of(rcu, struct mpp_table, rcu));
}

static struct mpp_table *table_create(struct mpp_net *mn, u32 id,
				      struct netlink_ext_ack *extack)
{
	struct mpp_table *table = kzalloc(sizeof(*table), GFP_KERNEL_ACCOUNT);
	int err;

	if (!table)
		return ERR_PTR(mpp_nl_no_memory(extack));
	table->id = id;
	xa_init_flags(&table->labels, XA_FLAGS_ACCOUNT);
	table->counters = alloc_percpu_gfp(struct mpp_table_counters,
					   GFP_KERNEL_ACCOUNT);
	if (table->counters)
		err = mpp_registry_add(&mn->tables, id, table, extack);
	else
		err = mpp_nl_no_memory(extack);
	if (err) {
		table_free(table);
		return ERR_PTR(err);
	}
	return table;
}

static void table_delete(struct mpp_net *mn, struct mpp_table *table)
{
	mpp_registry_remove(&mn->tables, table->id);
	mpp_entry_flush(mn, table);
	service_free(table,
		     rcu_dereference_protected(table->fallback,
					       lockdep_is_held(&mn->lock)));
	call_rcu(&table->rcu, table_free_rcu);
}

int mpp_table_set_doit(struct sk_buff *skb, struct genl_info *info)
{
	struct mpp_net *mn = mpp_info_net(info);
	struct mpp_table *table, *existing;
	struct mpp_service *service;
	int err;
	u32 id;

	err = mpp_nl_id(info->attrs[MPLS_PROTECT_A_TABLE_ID], &id, info->extack);
	if (err)
		return err;
	existing = mpp_registry_find(&mn->tables, id);
	table = existing ?: table_create(mn, id, info->extack);
	if (IS_ERR(table))
		return PTR_ERR(table);
	service = service_parse(mn, table,
				info->attrs[MPLS_PROTECT_A_TABLE_DEFAULT],
				info->extack);
	if (IS_ERR(service)) {
		if (!existing)
			table_delete(mn, table);
		return PTR_ERR(service);
	}

	table->cookie = mpp_nl_u64(info->attrs[MPLS_PROTECT_A_TABLE_COOKIE]);
	service = rcu_replace_pointer(table->fallback, service,
				      lockdep_is_held(&mn->lock));
	service_free(table, service);
	return 0;
}

int mpp_table_del_doit(struct sk_buff *skb, struct genl_info *info)
{
	const struct nlattr *id = info->attrs[MPLS_PROTECT_A_TABLE_ID];
	struct mpp_net *mn = mpp_info_net(info);
	struct mpp_table *table;

	table = mpp_nl_object(&mn->tables, id, info->extack);
	if (IS_ERR(table))
		return PTR_ERR(table);
	if (table->users)
		return mpp_refuse(info->extack, id, -EBUSY,
				  "The context table is in use");
	table_delete(mn, table);
	return 0;
}

int mpp_table_get_doit(struct sk_buff *skb, struct genl_info *info)
{
	return mpp_nl_get(info, &mpp_info_net(info)->tables,
			  MPLS_PROTECT_A_TABLE_ID, table_fill);
}

int mpp_table_get_dumpit(struct sk_buff *skb, struct netlink_callback *cb)
{
	return mpp_nl_dump(skb, cb, &mpp_dump_net(cb)->tables, table_fill);
}

struct mpp_table *mpp_table_get(struct mpp_net *mn, const struct nlattr *attr,
				struct mpp_table *home,
				struct netlink_ext_ack *extack)
{
	struct mpp_table *table = mpp_nl_object(&mn->tables, attr, extack);

	if (IS_ERR(table))
		return mpp_refuse_ptr(extack, attr, PTR_ERR(table),
				      "An existing context table is required");
	if (home) {
		if (home == table || home->nested_users || table->nesting_legs)
			return mpp_refuse_ptr(extack, attr, -ELOOP,
					      "Context tables nest only two deep");
		home->nesting_legs++;
		table->nested_users++;
	}
	table->users++;
	return table;
}

void mpp_table_put(struct mpp_table *table, struct mpp_table *home)
{
	if (home) {
		home->nesting_legs--;
		table->nested_users--;
	}
	table->users--;
}

void mpp_table_flush(struct mpp_net *mn)
{
	struct mpp_table *table;
	unsigned long id;

	/* These hold the last users of the others. */
	mpp_registry_for_each(&mn->tables, id, table) {
		if (table->nesting_legs)
			table_delete(mn, table);
		cond_resched();
	}
	mpp_registry_for_each(&mn->tables, id, table) {
		table_delete(mn, table);
		cond_resched();
	}
	mpp_registry_emptied(&mn->tables);
}
