/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * The agent's view of the kernel: the module over generic netlink, and links,
 * addresses and routes over rtnetlink.
 *
 * Requests are synchronous, since the kernel answers before send() returns.
 * Events come in on sockets of their own, from the event loop, so no operation
 * ever calls the listener. When events are lost, the state is read again.
 * Functions that return int give 0 or a negative errno.
 *
 *   genl.c, rtnl.c       the sockets; module.c has the common requests
 *   dataplane.c          fib/'s operations, with route.c
 *   context.c            service/'s operations
 *   link.c               struct link, which link_table.c finds
 *   head.c               keeps the head-end device and the other lsp devices
 *   xdp.c                loads the XDP program, and keeps it on its links
 *   monitor.c, events.c  what rtnetlink and the module report
 *   survey.c, gateway.c  the routes of VRFs and tunnels, and who answers on them
 *   adopt.c, leftover.c  read what an earlier agent left
 *   kernel.c             the life of struct kernel, which is in internal.h
 *   dump.c, inspect.c, lookup.c  read only
 */
#ifndef LINUX_KERNEL_H
#define LINUX_KERNEL_H

#include <linux/mpls_protect.h>

#include "base/link.h"
#include "fib/fib.h"
#include "linux/settings.h"
#include "service/services.h"

/* Marks our routes. It is RSVP's IP protocol number, and FRR does not use it. */
#define RTPROT_RSVPTED 46

struct ev_loop;
struct kernel;

struct link_state {
	struct interface_state interface;
	enum link_kind kind;
	bool in_vrf; /* enslaved to one */
	bool rsvp; /* configured, and enabled in the module */
};

struct kernel_listener {
	void (*link_changed)(void *arg, const struct link_state *link);
	void (*link_removed)(void *arg, int ifindex);
	/* That name has begun or ceased to stand for such a link. */
	void (*name_changed)(void *arg, const struct link_id *link);
	void (*mpls_route_changed)(void *arg, const struct mpls_route *route,
				   const struct label_route *hops);
	void (*mpls_route_removed)(void *arg, uint32_t label);
	/* Every link and MPLS route is reported between these two. */
	void (*resync_begins)(void *arg);
	void (*resync_ends)(void *arg);
	void (*bfd_changed)(void *arg, uint32_t id, enum bfd_status status);
	void (*group_has_mode)(void *arg, uint32_t id, enum group_mode mode);
	/* The group has left its primary for good. This may be repeated. */
	void (*group_switched)(void *arg, usec_t when, uint32_t id,
			       enum fib_side side, const char *cause);
	/* Each survey reports the VRFs that are wanted, and then ends. */
	bool (*wants_routes)(void *arg, int vrf);
	void (*vrf_surveyed)(void *arg, const struct vrf_routes *routes);
	/* @uses is as in core_set_uses(), or NULL if no tunnel is up. */
	void (*survey_ends)(void *arg, const uint8_t *uses);
	/* Any of ours may be gone. Returns false if they cannot be written again. */
	bool (*objects_deleted)(void *arg);
	/* All forwarding state went with it, and nothing can be set any more. */
	void (*module_unloaded)(void *arg);
	/* It is back, and empty. Every link is about to be reported again. */
	void (*module_loaded)(void *arg);
	/* fib/ has called sweep(), so unlike the others this runs within it. */
	void (*swept)(void *arg);
};

/* Each takes the struct kernel as its argument. */
extern const struct fib_ops kernel_fib_ops;
extern const struct context_ops kernel_context_ops;

/*
 * Changes nothing in the kernel. What @settings points to is borrowed until kernel_configure()
 * replaces it. Logs why it fails. XDP needs CAP_SYS_ADMIN here, and never later.
 */
struct kernel *kernel_open(struct ev_loop *loop, const struct logger *log,
			   struct kernel_settings settings);
/* Reports the present state, creates the lsp devices, and starts watching. */
int kernel_start(struct kernel *kernel, const struct kernel_listener *listener,
		 void *arg);
/* Follows kernel_start(): hands over what an earlier agent left. Logs a failure. */
int kernel_inherit(struct kernel *kernel, struct fib *fib,
		   struct services *services);
/* Whether kernel_configure() would work. If not, @errors is told why. */
bool kernel_accepts(struct kernel *kernel, struct kernel_settings settings,
		    const struct logger *errors);
void kernel_configure(struct kernel *kernel, struct kernel_settings settings);
/* Removes everything that the agent put into the kernel, except for "lsp-device". */
void kernel_flush(struct kernel *kernel);
/* Leaves the kernel forwarding. */
void kernel_close(struct kernel *kernel);

/* For a listener that could not take in a change: reports all again, soon. */
void kernel_request_resync(struct kernel *kernel);

/* As route() in struct network_ops. */
int kernel_route(struct kernel *kernel, const struct addr *destination,
		 int *ifindex, struct addr *gateway);
/* NULL if there is none. It lasts until the next event. */
const struct interface_state *kernel_link(struct kernel *kernel, int ifindex);
/* The link in @vrf, or with 0 outside any, whose subnet has @addr; or 0. */
int kernel_link_towards(struct kernel *kernel, int vrf, const struct addr *addr);
int kernel_vrf_index(struct kernel *kernel, const char *name);
/* @arg is the struct kernel. */
bool kernel_has_group(void *arg, uint32_t id);
/* 0 while there is no head-end device. */
int kernel_head_ifindex(const struct kernel *kernel);

/* It walks the whole table. A label that is not there has no hops. */
int kernel_read_label(struct kernel *kernel, uint32_t label,
		      struct label_route *route);
/* As add_route() in struct fib_ops. It may be called again to change @has_gateway. */
int kernel_add_route(struct kernel *kernel, const struct prefix *prefix,
		     uint32_t label, bool has_gateway);
/* Adds an address to OWN_ADDRESS_DEVICE, or deletes it. */
int kernel_hold_address(struct kernel *kernel, const struct addr *addr,
			bool holds);
/* The link in a VRF with the next higher ifindex. False if there is none. */
bool kernel_next_customer_link(struct kernel *kernel, int ifindex,
			       struct customer_link_state *state);

int kernel_group_request(struct kernel *kernel, uint32_t id,
			 enum mpls_protect_request what, char why[REASON_SIZE]);

#endif
