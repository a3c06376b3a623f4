/* SPDX-License-Identifier: GPL-2.0-or-later */
/* What the files of this folder share. */
#ifndef LINUX_INTERNAL_H
#define LINUX_INTERNAL_H

#include <bsd/sys/queue.h>
#include <bsd/sys/tree.h>
#include <ev.h>

#include "linux/genl.h"
#include "linux/kernel.h"
#include "linux/rtnl.h"

/* For a dump that changes interrupt. */
#define DUMP_ATTEMPTS 3

struct link {
	RB_ENTRY(link) node;
	RB_ENTRY(link) by_name;
	struct link_id id; /* as the listener knows it; ifindex 0 if it does not */
	struct link_state state;
	struct prefix *addresses; /* what state.interface points to */
	int master;
	uint32_t group; /* as in "ip link set group" */
	uint32_t table; /* of a VRF */
	uint32_t xdp_id; /* of the program that it has, or 0 */
	char xdp_fault[REASON_SIZE]; /* why it lacks ours; nothing is tried while this is set */
	bool is_bond;
	bool admin_up;
	bool lacks_neighbors; /* it has neither ARP nor Neighbor Discovery */
	bool takes_bfd; /* the module has had a session on it */
	bool is_bound; /* it, or a group of it ever, by this agent */
	bool was_head; /* an agent has made it its head-end device */
	bool changed; /* since the listener last heard of it */
	bool gone;
};

RB_HEAD(link_tree, link);
RB_PROTOTYPE(link_tree, link, node, link_cmp)
RB_HEAD(route_tree, tunnel_route);
TAILQ_HEAD(route_queue, tunnel_route);

struct xdp {
	int program; /* or a negative errno; -EAGAIN if none was asked for */
	uint32_t own_id;
	uint32_t *ids; /* of that one, and of earlier agents' */
	size_t n_ids;
};

struct kernel {
	struct ev_loop *loop;
	const struct logger *log;
	struct kernel_settings settings;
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
	bool module_may_be_back;
	bool module_was_robbed; /* somebody else has deleted something */
	bool qos_is_set;

	struct link_tree links;
	RB_HEAD(name_tree, link) names;
	uint32_t last_serial;
	struct route_tree routes;
	size_t n_routes;
	struct route_queue doubted_routes; /* until the next repair */
	struct route_queue due_routes; /* a few each time that the timer fires */
	ev_timer route_timer;
	struct fib_next_hop *neighbors; /* an ifindex of 0 marks a free place */
	size_t n_neighbors;

	struct xdp xdp;
	struct survey *survey;
	RB_HEAD(gateway_tree, gateway) gateways;
	ev_timer gateway_timer;
	usec_t gateways_asked_at;

	/* Inherited, until the sweep. */
	struct feeder *feeders; /* sorted by label */
	size_t n_feeders;
	struct stray *strays;
	size_t n_strays;
	/* The only trace of an agent that was egress with implicit null. */
	bool had_interfaces;
	bool has_swept;

	/* Where the routes are, which may lag behind the configuration. */
	int head_ifindex;
	uint32_t route_metric;
};

static inline bool module_is_loaded(const struct kernel *kernel)
{
	return kernel->module.family;
}

/* kernel.c */
void kernel_lose_module(struct kernel *kernel);

/* leftover.c */
/* For an object that neither the core nor the mirror can be told of. */
int leftover_add_object(struct kernel *kernel, enum fib_kind kind, uint32_t id);
int leftover_add_route(struct kernel *kernel, const struct prefix *prefix,
		       uint32_t label);
/* Reads the routes and the bindings of devices. */
int leftovers_read(struct kernel *kernel);
/* Before @label becomes @entry, or with NULL, goes. */
void leftovers_follow_entry(struct kernel *kernel, uint32_t label,
			    const struct fib_entry *entry);
/* After this agent has bound @group, which may be unset, on that device. */
void leftovers_follow_binding(struct kernel *kernel, int ifindex,
			      const struct prefix *group);
void leftovers_sweep(struct kernel *kernel);
void leftovers_free(struct kernel *kernel);

/* link_table.c */
struct link *link_by_index(struct kernel *kernel, int ifindex);
struct link *link_by_name(struct kernel *kernel, const char *name);
const struct link_id *link_id_by_index(void *kernel, int ifindex);
const struct link_id *link_id_by_name(void *kernel, const char *name);
const struct link_id *link_next_vrf(void *arg, int ifindex);
void link_publish_id(struct kernel *kernel, struct link *link);
void link_withdraw_id(struct kernel *kernel, struct link *link);

/* link.c */
int link_message(struct kernel *kernel, const struct nlmsghdr *message);
int address_message(struct kernel *kernel, const struct nlmsghdr *message);
int link_take_bfd(struct kernel *kernel, int ifindex);
/* Enables them in the module again. */
void links_restore(struct kernel *kernel);
void links_forget(struct kernel *kernel);
void links_report(struct kernel *kernel);
void links_free(struct kernel *kernel);

/* xdp.c. Only this first one needs CAP_SYS_ADMIN, and its failure is reported later. */
void xdp_open(struct kernel *kernel);
void xdp_close(struct kernel *kernel);
void xdp_follow(struct kernel *kernel, struct link *link, bool wanted);
/* At the next xdp_follow(). */
void xdp_try_again(struct kernel *kernel);
void xdp_flush(struct kernel *kernel);

/* monitor.c */
int monitor_open(struct kernel *kernel);
int monitor_resync(struct kernel *kernel);

/* survey.c */
int survey_open(struct kernel *kernel);
void survey_close(struct kernel *kernel);
/* For a change that the kernel does not announce as one of a route. */
void survey_soon(void *kernel);

/* gateway.c */
/* As neighbor_answers() in struct context_ops. */
bool gateway_answers(void *kernel, int ifindex, const struct addr *addr);
void gateways_free(struct kernel *kernel);

/* events.c */
/* Not at once: the module registers its family before it is complete. */
void events_expect_module(struct kernel *kernel);
void events_watch(struct kernel *kernel);
int events_resync(struct kernel *kernel);

/* head.c */
bool head_name_is_free(struct kernel *kernel, const char *name,
		       const struct logger *errors);
int head_repair(struct kernel *kernel);
void head_check(struct kernel *kernel);
void head_remove(struct kernel *kernel, int ifindex);
void head_note_address(struct link *link, const struct addr *addr);
/* Removes the former head-end devices, once no route needs them. */
void heads_sweep(struct kernel *kernel);
/* If a device that the agent may not touch is in the way, @errors is told. */
bool devices_are_possible(struct kernel *kernel,
			  const struct kernel_settings *settings,
			  const struct logger *errors);
/* links_report() follows it, and has what failed tried again. */
void devices_repair(struct kernel *kernel);
void devices_check(struct kernel *kernel);

/* route.c */
int route_add(void *arg, const struct prefix *prefix, uint32_t label);
int route_remove(void *arg, const struct prefix *prefix, uint32_t label);
void routes_init(struct kernel *kernel);
/* The kernel may have dropped any of them without a word. */
void routes_doubt(struct kernel *kernel);
/* Begins to bring the doubted back, and all to @ifindex and the configured metric. */
void routes_repair(struct kernel *kernel, int ifindex);
void route_was_deleted(struct kernel *kernel, const struct nlmsghdr *message);
int routes_inherit(struct kernel *kernel);
/* Does nothing once a tunnel has taken the route over. */
void route_drop_inherited(struct kernel *kernel, const struct prefix *prefix);
void routes_free(struct kernel *kernel);

/* dataplane.c */
void device_unbind(void *arg, const struct link_id *device,
		   const struct prefix *group);

/* context.c */
bool is_service_next_hop(uint32_t id);
int neighbor_inherit(struct kernel *kernel, const struct fib_next_hop *next_hop);
void neighbors_sweep(struct kernel *kernel);
/* A drop, if it is none that the mirror can have asked for. */
struct context_target context_read_leg(const struct kernel *kernel,
				       struct attrs leg);

/* module.c */
void kernel_repair_later(struct kernel *kernel);
int module_set_next_hop(void *arg, const struct fib_next_hop *next_hop);
/* Any kind but an entry. */
int module_remove(struct kernel *kernel, enum fib_kind kind, uint32_t id);
/* Sends @request, and logs a refusal as "cannot @what @id: ...". */
int module_commit(struct kernel *kernel, struct genl_request *request,
		  const char *what, uint32_t id);
/* The same for a deletion, which succeeds if there is nothing to delete. */
int module_commit_deletion(struct kernel *kernel, struct genl_request *request,
			   const char *what, uint32_t id);
int module_delete(struct kernel *kernel, uint8_t command, int id_attr,
		  const char *what, uint32_t id);
/* A link that has had a BFD session takes BFD in any case. */
int module_enable(struct kernel *kernel, int ifindex, bool takes_labels);
int module_flush(struct kernel *kernel);
int module_set_qos(struct kernel *kernel);
/* It may make requests. An error ends the walk. */
typedef int module_object_fn(struct kernel *kernel, struct attrs attrs,
			     void *arg);
/* Dumps one kind. Fails with -ENOENT if the module has been unloaded. */
int module_walk(struct kernel *kernel, uint8_t command, module_object_fn *fn,
		void *arg);

#endif
