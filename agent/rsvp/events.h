/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * The RSVP-TE protocol core. It has no sockets and no clock: events and the
 * time come in through these functions, and actions leave through fib/ops.h.
 *
 * An event only records what happened. core_run() then works out what should
 * follow, so call it whenever core_deadline() has come, which any event can
 * bring forward.
 */
#ifndef RSVP_EVENTS_H
#define RSVP_EVENTS_H

#include "fib/ops.h"

struct core;

/* @settings is borrowed until core_configure() replaces it. NULL: no memory. */
struct core *core_new(const struct core_env *env,
		      const struct settings *settings, usec_t now);
/* Frees memory only: neighbours and the data plane notice nothing. */
void core_free(struct core *core);
/* Tears down every LSP and removes all that the core installed. */
void core_shutdown(struct core *core, usec_t now);

/*
 * Does all that can fail in a change of settings. On failure nothing has changed,
 * and @why says what was refused. Otherwise one of the next two must follow,
 * before the core runs again.
 */
bool core_prepare(struct core *core, const struct settings *settings,
		  char why[REASON_SIZE]);
void core_abandon(struct core *core, const struct settings *settings);
/* Applies the difference. A changed tunnel moves by make-before-break. */
void core_configure(struct core *core, usec_t now,
		    const struct settings *settings);
/* @ted, which may be NULL, is borrowed until the next call. */
void core_set_ted(struct core *core, const struct ted *ted);

/* Does a bounded amount of work. The deadline says whether more is left. */
void core_run(struct core *core, usec_t now);
/* 0 when work is waiting, NEVER when nothing is planned. */
usec_t core_deadline(const struct core *core);

/* @packet has its interface, source, TTL, Router Alert and RSVP message. */
void core_receive(struct core *core, usec_t now,
		  const struct rsvp_packet *packet);

struct interface_state {
	int ifindex;
	char name[IFNAMSIZ];
	bool running; /* up, with carrier */
	uint32_t mtu;
	const struct prefix *addresses; /* usable ones, with host bits */
	size_t n_addresses;
};

/*
 * Report every interface outside a VRF, loopback included, and each change.
 * Their addresses are the router's; RSVP runs on those that are configured.
 */
int core_set_interface(struct core *core, const struct interface_state *state);
void core_remove_interface(struct core *core, int ifindex);

enum bfd_status {
	BFD_STATUS_DOWN, /* Down or Init */
	BFD_STATUS_UP,
	BFD_STATUS_PEER_ADMIN_DOWN,
};

/* Repeats and unknown ids are ignored, so a dump can be fed in whole. */
void core_bfd_changed(struct core *core, uint32_t id, enum bfd_status status);
/* @cause is a clause such as "BFD to 10.0.0.2 went down". */
void core_group_switched(struct core *core, usec_t when, uint32_t id,
			 enum dp_side active, const char *cause);
void core_mirror_changed(struct core *core);
/* The kernel's own MPLS table has it now, so an LSP that has it takes another. */
void core_yield_label(struct core *core, uint32_t label);

/* What an earlier agent saved. Give it before the core first runs. */
int core_restore(struct core *core, const struct lasting_state *state);

/*
 * What an earlier agent left in the module. Report all of it before the core
 * first runs, in this order. Each session and group is new and Down, or on its
 * primary, until the two functions above say otherwise. If there is anything,
 * the core recovers for the recovery time, and then calls sweep().
 *
 * A session's settings and a leg's VRF and payload are not needed.
 */
int core_inherit_path(struct core *core, const struct dp_path *path);
int core_inherit_bfd(struct core *core, const struct dp_bfd *bfd);
int core_inherit_group(struct core *core, const struct dp_group *group);
int core_inherit_entry(struct core *core, const struct dp_entry *old);
/* For anything else that was left, such as a route: the core recovers then too. */
int core_inherit_other(struct core *core);
/* When the recovery ends, or 0 if there is none. */
usec_t core_recovery_end(const struct core *core);

/*
 * While this router drains, it hands each LSP that ends here over to its backup
 * egress, as soon as the branch node has that ready.
 */
void core_drain(struct core *core, bool drains);
bool core_is_draining(const struct core *core);

/* Mappings made at run time. They outlive a reload and win over settings. */
int core_add_oob_mapping(struct core *core, const struct oob_mapping *mapping);
/* Only the fields of @mapping that name its tunnel count. */
int core_remove_oob_mapping(struct core *core,
			    const struct oob_mapping *mapping);

/* Signals a tunnel afresh, by make-before-break. -ENOENT for a wrong name. */
int core_reoptimize(struct core *core, const char *name);

#endif
