/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Two routers for the mirror's tests, each with a model of the context tables. */
#ifndef UNIT_MIRROR_MODEL_H
#define UNIT_MIRROR_MODEL_H

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "service/status.h"
#include "suite.h"

#define MODEL_TABLES 16
#define HOLD (190 * SEC)

/* What becomes of a packet, if not the ifindex that it is delivered to. */
#define MISS (-1)
#define DROPPED (-2)
#define POPPED (-3)
#define MAIN 0
#define MODEL_LINKS 64
#define IN_TABLE(id) (-100 - (int)(id))

/* The same name has different indexes on the two routers. */
enum {
	LO = 1,
	L1_ETH,
	L1_RED,
	L1_BLUE,
	L1_GREEN,
	LA_ETH,
	LA_RED,
	LA_BLUE,
	LA_GREEN,
	LA_LSP,
};

#define ck_assert_contains(text, part) \
	ck_assert_msg(strstr(text, part), "\"%s\" lacks \"%s\"", text, part)

struct model_entry {
	bool present;
	struct context_target target;
};

struct model_table {
	struct context_target fallback;
	struct model_entry *entries; /* NULL if there is no such table */
	unsigned int leads_to[MODEL_TABLES]; /* how many of its targets do */
};

struct router {
	struct services *services;
	struct logger logger;
	struct services_settings settings;
	struct model_table tables[MODEL_TABLES];
	struct link_id links[MODEL_LINKS]; /* by ifindex, which is 0 for none */
	int set_error;
	unsigned int writes;
	unsigned int changes;
	char log[8192];
};

static struct router l1, la;
static struct backup_egress_settings to_la;
static struct primary_egress_settings from_l1;
static struct service_settings la_services[4];

static inline struct addr ip(const char *text)
{
	struct addr addr;

	ck_assert(addr_parse(text, &addr));
	return addr;
}

static inline size_t from_hex(const char *hex, uint8_t *bytes)
{
	size_t len = 0;

	for (hex += strspn(hex, " "); *hex; hex += 2 + strspn(hex + 2, " "))
		bytes[len++] = strtoul((char[]){ hex[0], hex[1], 0 }, NULL, 16);
	return len;
}

static inline struct model_table *model_table(struct router *router, uint32_t id)
{
	if (id == 0 || id >= MODEL_TABLES)
		ck_abort_msg("table %u is out of range", id);
	return &router->tables[id % MODEL_TABLES];
}

/* Like the module, it lets a target lead only to a table that exists. */
static inline void model_replace(struct router *router,
				 struct model_table *table,
				 struct context_target *old,
				 const struct context_target *new)
{
	if (old->action == CONTEXT_TABLE)
		table->leads_to[old->context]--;
	if (new->action == CONTEXT_TABLE) {
		ck_assert_ptr_nonnull(model_table(router, new->context)->entries);
		table->leads_to[new->context]++;
	}
	*old = *new;
}

static inline void model_clear(struct model_table *table)
{
	free(table->entries);
	*table = (struct model_table){};
}

static inline int model_set_table(void *arg, uint32_t context,
				  const struct context_target *fallback)
{
	struct model_table *table = model_table(arg, context);
	struct router *router = arg;

	ck_assert_int_ne(fallback->action, CONTEXT_POP);
	if (router->set_error)
		return router->set_error;
	if (!table->entries)
		table->entries = calloc(LABEL_MAX + 1, sizeof(*table->entries));
	model_replace(router, table, &table->fallback, fallback);
	router->writes++;
	return 0;
}

static inline int model_remove_table(void *arg, uint32_t context)
{
	struct model_table *table = model_table(arg, context);

	if (!table->entries)
		return -ENOENT;
	for (uint32_t id = 1; id < MODEL_TABLES; id++)
		if (model_table(arg, id)->leads_to[context])
			ck_abort_msg("table %u still leads to %u", id, context);
	model_clear(table);
	return 0;
}

static inline int model_set_entry(void *arg, uint32_t context, uint32_t label,
				  const struct context_target *target)
{
	struct model_table *table = model_table(arg, context);
	struct router *router = arg;

	if (!table->entries)
		return -ENOENT;
	if (router->set_error)
		return router->set_error;
	table->entries[label].present = true;
	model_replace(router, table, &table->entries[label].target, target);
	router->writes++;
	return 0;
}

static inline int model_remove_entry(void *arg, uint32_t context, uint32_t label)
{
	struct model_table *table = model_table(arg, context);
	struct router *router = arg;

	if (!table->entries || !table->entries[label].present)
		return -ENOENT;
	table->entries[label].present = false;
	model_replace(router, table, &table->entries[label].target,
		      &(struct context_target){});
	router->writes++;
	return 0;
}

static inline void model_flush(struct router *router)
{
	for (uint32_t id = 1; id < MODEL_TABLES; id++)
		model_clear(&router->tables[id]);
}

static inline int fate_of(const struct context_target *target)
{
	if (target->action == CONTEXT_DROP)
		return DROPPED;
	if (target->action == CONTEXT_TABLE)
		return IN_TABLE(target->context);
	return target->action == CONTEXT_POP ? POPPED : target->ifindex;
}

/* What La's kernel does with a label of L1, whose table is its first. */
static inline int fate(uint32_t label)
{
	const struct model_entry *entries = la.tables[1].entries;

	return entries && entries[label].present ?
		       fate_of(&entries[label].target) :
		       MISS;
}

static inline void router_changed(void *arg)
{
	((struct router *)arg)->changes++;
}

static inline void router_log(void *arg, int level, const char *text)
{
	struct router *router = arg;
	size_t len = strlen(router->log);

	snprintf(router->log + len, sizeof(router->log) - len, "%s\n", text);
}

static inline const struct link_id *model_link_by_index(void *arg, int ifindex)
{
	const struct router *router = arg;

	return ifindex < MODEL_LINKS && router->links[ifindex].ifindex ?
		       &router->links[ifindex] :
		       NULL;
}

static inline const struct link_id *model_link_by_name(void *arg,
						       const char *name)
{
	const struct router *router = arg;

	for (int i = 0; i < MODEL_LINKS; i++)
		if (router->links[i].ifindex &&
		    !strcmp(router->links[i].name, name))
			return &router->links[i];
	return NULL;
}

static inline const struct link_id *model_next_vrf(void *arg, int ifindex)
{
	const struct router *router = arg;

	while (++ifindex < MODEL_LINKS)
		if (router->links[ifindex].ifindex &&
		    router->links[ifindex].kind == LINK_VRF)
			return &router->links[ifindex];
	return NULL;
}

static inline void remove_link(struct router *router, int ifindex)
{
	router->links[ifindex].ifindex = 0;
	services_link_changed(router->services, router->links[ifindex].name);
}

static inline void add_link(struct router *router, int ifindex,
			    const char *name, enum link_kind kind)
{
	const struct link_id *namesake = model_link_by_name(router, name);

	if (namesake)
		remove_link(router, namesake->ifindex);
	remove_link(router, ifindex);
	router->links[ifindex] = (struct link_id){ .ifindex = ifindex,
						   .kind = kind };
	snprintf(router->links[ifindex].name, IFNAMSIZ, "%s", name);
	services_link_changed(router->services, name);
}

static inline bool model_has_entry(void *arg, uint32_t context, uint32_t label,
				   const struct context_target *target)
{
	return true;
}

static inline bool model_neighbor_answers(void *arg, int ifindex,
					  const struct addr *addr)
{
	return true;
}

static inline void model_ask_for_routes(void *arg)
{
}

static inline void router_boot(struct router *router)
{
	static const struct context_ops model = {
		model_set_table,	model_remove_table,
		model_set_entry,	model_remove_entry,
		model_link_by_index,	model_link_by_name,
		model_next_vrf,		model_has_entry,
		model_neighbor_answers, model_ask_for_routes,
	};
	struct services_env env = {
		.contexts = &model,
		.contexts_arg = router,
		.changed = router_changed,
		.changed_arg = router,
		.logger = { router_log, router },
	};
	bool primary = router == &l1;

	router->logger = env.logger;
	router->services = services_create(&env);
	ck_assert_ptr_nonnull(router->services);
	add_link(router, LO, "lo", LINK_LOOPBACK);
	add_link(router, primary ? L1_ETH : LA_ETH, "eth0", LINK_OTHER);
	add_link(router, primary ? L1_RED : LA_RED, "red", LINK_VRF);
	add_link(router, primary ? L1_BLUE : LA_BLUE, "blue", LINK_VRF);
	add_link(router, primary ? L1_GREEN : LA_GREEN, "green", LINK_VRF);
}

/* Neither is configured yet. La has no counterpart for green. */
static inline void routers_create(const char *l1_address, const char *la_address)
{
	const struct service_settings counterparts[ARRAY_SIZE(la_services)] = {
		{ .name = "red", .kind = SERVICE_VRF, .device = "red" },
		{ .name = "blue", .kind = SERVICE_VRF, .device = "blue" },
		{ .name = "internet", .kind = SERVICE_MAIN },
		{ .name = "ce7",
		  .kind = SERVICE_NEIGHBOR,
		  .device = "eth0",
		  .neighbor = ip("10.8.0.2") },
	};

	memset(&l1, 0, sizeof(l1));
	memset(&la, 0, sizeof(la));
	memcpy(la_services, counterparts, sizeof(counterparts));
	to_la = (struct backup_egress_settings)BACKUP_EGRESS_SETTINGS_DEFAULTS;
	to_la.address = ip(la_address);
	from_l1 =
		(struct primary_egress_settings)PRIMARY_EGRESS_SETTINGS_DEFAULTS;
	from_l1.address = ip(l1_address);
	from_l1.services = la_services;
	from_l1.n_services = ARRAY_SIZE(la_services);
	l1.settings.router_ipv4 = from_l1.address;
	l1.settings.backups = &to_la;
	l1.settings.n_backups = 1;
	la.settings.router_ipv4 = to_la.address;
	la.settings.primaries = &from_l1;
	la.settings.n_primaries = 1;
	router_boot(&l1);
	router_boot(&la);
}

static inline void routers_destroy(void)
{
	services_destroy(l1.services);
	services_destroy(la.services);
	model_flush(&l1);
	model_flush(&la);
}

/* "LABEL dev IFINDEX" on L1. */
static inline void route(uint32_t label, int ifindex)
{
	struct mpls_route entry = { .label = label, .ifindex = ifindex };

	if (services_set_route(l1.services, &entry))
		ck_abort_msg("label %u was refused", label);
}

/* What @router shows about the other one. */
static inline const struct peer_status *peer_of(const struct router *router)
{
	static struct peer_status status;

	ck_assert(services_next_peer(router->services,
				     router == &l1 ? PEER_BACKUP_EGRESS :
						     PEER_PRIMARY_EGRESS,
				     NULL, &status));
	return &status;
}

static inline bool ready(void)
{
	return service_egress_ready(l1.services, false);
}

#endif
