/* SPDX-License-Identifier: GPL-2.0-or-later */
/* What the files of this folder share. */
#ifndef KERNEL_INTERNAL_H
#define KERNEL_INTERNAL_H

#include <bsd/sys/queue.h>
#include <bsd/sys/tree.h>
#include <ev.h>

#include "kernel/genl.h"
#include "kernel/kernel.h"
#include "kernel/rtnl.h"

struct link {
	RB_ENTRY(link) node;
	struct link_state state;
	struct prefix *addresses; /* what state.interface points to */
	bool admin_up;
	bool is_head; /* of link kind "lsp" */
	bool changed; /* since the listener last heard of it */
	bool gone;
};

RB_HEAD(link_tree, link);
RB_PROTOTYPE(link_tree, link, node, link_cmp)
RB_HEAD(route_tree, tunnel_route);
RB_HEAD(vrf_entry_tree, vrf_entry);
LIST_HEAD(binding_list, binding);

struct kernel {
	struct ev_loop *loop;
	const struct logger *log;
	const struct config *config;
	const struct kernel_listener *listener;
	void *listener_arg;

	struct genl module;
	struct genl module_events;
	struct rtnl rtnl;
	struct rtnl rtnl_events;
	ev_io module_watcher;
	ev_io rtnl_watcher;

	/* Tries again whatever failed. */
	ev_timer repair_timer;
	bool rtnl_stale;
	bool module_stale;

	struct link_tree links;
	struct route_tree routes;
	struct vrf_entry_tree vrf_entries;
	struct binding_list bindings;
	struct dp_path *neighbors; /* an ifindex of 0 marks a free place */
	size_t n_neighbors;
	enum ttl_mode ttl_mode;

	/* Where the routes are, which may lag behind the configuration. */
	int head_ifindex;
	uint32_t route_metric;
};

/* kernel.c */
void kernel_repair_later(struct kernel *kernel);

/* link.c */
struct link *link_by_index(struct kernel *kernel, int ifindex);
struct link *link_by_name(struct kernel *kernel, const char *name);
int link_message(struct kernel *kernel, const struct nlmsghdr *message);
int address_message(struct kernel *kernel, const struct nlmsghdr *message);
void links_forget(struct kernel *kernel);
void links_report(struct kernel *kernel);
void links_free(struct kernel *kernel);

/* monitor.c */
int monitor_open(struct kernel *kernel);
int monitor_resync(struct kernel *kernel);

/* events.c */
int events_open(struct kernel *kernel);
int events_resync(struct kernel *kernel);

/* head.c */
bool head_name_is_free(struct kernel *kernel, const char *name,
		       const struct logger *errors);
int head_repair(struct kernel *kernel);
void head_check(struct kernel *kernel);
void head_remove(struct kernel *kernel, int ifindex);

/* route.c */
int route_add(void *arg, const struct prefix *prefix, uint32_t label);
int route_remove(void *arg, const struct prefix *prefix, uint32_t label);
int routes_move(struct kernel *kernel, int ifindex);
int routes_flush_stale(struct kernel *kernel);
void routes_free(struct kernel *kernel);

/* entry.c */
int entry_set(void *arg, const struct dp_entry *entry);
int entry_remove(struct kernel *kernel, uint32_t label);
void entries_lose_device(struct kernel *kernel, int ifindex);
int entries_follow_vrfs(struct kernel *kernel);
void entries_free(struct kernel *kernel);

/* binding.c */
int binding_set(void *arg, const struct device_settings *device, uint32_t label);
void binding_remove(void *arg, const char *name);
bool binding_exists(struct kernel *kernel, const char *name);
/* While the links are still marked as changed. */
int bindings_follow_links(struct kernel *kernel);
void bindings_free(struct kernel *kernel);

/* context.c */
void neighbors_sweep(struct kernel *kernel);

/* dataplane.c */
/* Sends @request, and logs a refusal as "cannot @what @id: ...". */
int module_commit(struct kernel *kernel, struct genl_request *request,
		  const char *what, uint32_t id);
/* The same for a deletion, which succeeds if there is nothing to delete. */
int module_delete(struct kernel *kernel, uint8_t command, int id_attr,
		  const char *what, uint32_t id);
int module_enable(struct kernel *kernel, int ifindex, bool enable);
int module_flush(struct kernel *kernel);

#endif
