/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * The forwarding objects that the agent keeps in the module, for whichever protocol
 * asks. Like the protocols, this layer has no sockets and no clock.
 *
 * A protocol joins as a struct fib_owner. It requests objects by keeping a handle
 * to each, and hears of their changes through its fib_owner_ops.
 *
 *   label_pool.c  gives out labels, and holds the freed ones down
 *   ilm.c         struct entry: a label and its legs. RFC 3031 section 3.11
 *   next_hop.c    struct next_hop: a neighbour and labels to push; "path" in netlink
 *   bfd.c         struct bfd_session, which all owners share
 *   group.c       struct group: the monitors that switch a set of legs
 *   adopt.c       what an earlier agent left, until it is adopted or swept
 *   owner.c       the owners, and the calls to them and to ops.h
 *   fib.c         the life of struct fib, which is in internal.h
 */
#ifndef FIB_FIB_H
#define FIB_FIB_H

#include <bsd/sys/queue.h>

#include "base/log.h"
#include "base/task.h"
#include "fib/ops.h"

struct bfd_session;
struct fib;
struct fib_owner;

/* Each is required. */
struct fib_owner_ops {
	/* A session, a group or the recovery has changed. */
	void (*changed)(struct fib_owner *owner);
	/* Comes first, while @session still has its old status. */
	void (*bfd_changes)(struct fib_owner *owner,
			    const struct bfd_session *session,
			    enum bfd_status status);
	/* The kernel's own MPLS table has it now. Whoever holds it must let go. */
	void (*label_lost)(struct fib_owner *owner, uint32_t label);
	/* Returns once labels_describe() is on disk. */
	void (*save_labels)(struct fib_owner *owner);
	/* Whether it made an object that an earlier agent left. */
	bool (*recognises)(struct fib_owner *owner, enum fib_kind kind,
			   uint64_t cookie);
	int (*recovery_begins)(struct fib_owner *owner);
	/* Those of its objects that it did not adopt have been removed. */
	void (*swept)(struct fib_owner *owner);
};

struct fib_owner {
	LIST_ENTRY(fib_owner) link;
	struct fib *fib;
	const struct fib_owner_ops *ops;
	/* Set by an owner that is being freed, so that its objects go on working. */
	bool is_silent;
};

struct fib_env {
	const struct fib_ops *dataplane;
	void *dataplane_arg;
	/* Whether the kernel's own MPLS table has it. */
	bool (*kernel_has_label)(void *arg, uint32_t label);
	void *kernel_arg;
	struct logger logger;
	uint64_t seed;
};

/* NULL without memory. */
struct fib *fib_new(const struct fib_env *env, struct fib_settings settings,
		    usec_t now);
void fib_configure(struct fib *fib, struct fib_settings settings);
/*
 * Objects may have been deleted from the module. Each is written again when its owner
 * next installs it. Does nothing, and returns false, if a group is gone.
 */
bool fib_rewrite(struct fib *fib, bool (*has_group)(void *arg, uint32_t id),
		 void *arg);
/* Changes with each fib_rewrite(). */
uint64_t fib_epoch(const struct fib *fib);
/* Removes all that is left in the module, once the owners have let go. */
void fib_flush(struct fib *fib);
/* Frees memory only. Comes after the owners have left. */
void fib_free(struct fib *fib);
/* The queue of its own tasks, which its owners use for theirs. */
struct task_queue *fib_tasks(struct fib *fib);

/* Owners join before anything is inherited. */
void fib_join(struct fib *fib, struct fib_owner *owner,
	      const struct fib_owner_ops *ops);
void fib_leave(struct fib_owner *owner);
/* Ids are not reused, so a late event cannot hit a newer object. */
uint32_t fib_new_id(struct fib *fib);

/* As in struct fib_ops. */
int fib_add_route(struct fib_owner *owner, const struct prefix *prefix,
		  uint32_t label);
void fib_remove_route(struct fib_owner *owner, const struct prefix *prefix,
		      uint32_t label);
int fib_bind_device(struct fib_owner *owner, const struct link_id *device,
		    const struct prefix *group, uint32_t label,
		    uint32_t inner_label);
void fib_unbind_device(struct fib_owner *owner, const struct link_id *device,
		       const struct prefix *group);

/* Events. Repeats and unknown ids are ignored, so a dump can be fed in whole. */
void fib_bfd_changed(struct fib *fib, uint32_t id, enum bfd_status status);
/* @cause is a clause such as "BFD to 10.0.0.2 went down". */
void fib_group_switched(struct fib *fib, usec_t when, uint32_t id,
			enum fib_side active, const char *cause);
void fib_group_has_mode(struct fib *fib, uint32_t id, enum group_mode mode);
void fib_kernel_took_label(struct fib *fib, uint32_t label);

/*
 * What an earlier agent left in the module. Report all of it before any task runs,
 * in this order. Each session and group is Down, or on its primary, until an event
 * says otherwise. If there is anything, a recovery begins.
 *
 * A session's settings and a leg's VRF and payload are not needed.
 */
int fib_inherit_next_hop(struct fib *fib, const struct fib_next_hop *next_hop);
int fib_inherit_bfd(struct fib *fib, const struct fib_bfd *bfd);
int fib_inherit_group(struct fib *fib, const struct fib_group *group);
int fib_inherit_entry(struct fib *fib, const struct fib_entry *old);
/* For anything else, such as a route. */
int fib_inherit_other(struct fib *fib);
/* When the recovery ends, or 0 if there is none. */
usec_t fib_recovery_end(const struct fib *fib);

#endif
