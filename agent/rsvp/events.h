/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * The RSVP-TE protocol core. It has no sockets and no clock: events and the time
 * come in through these functions, and actions leave through neighbor/ops.h, fib/
 * and service/. An event only records what happened. core_run() then works out what
 * should follow, so call it whenever core_deadline() has come, which any event can
 * bring forward.
 *
 * Other folders include only the headers that lie directly in rsvp/:
 *
 *   events.h, settings.h       what goes in; core.c, inbound.c and provenance.c
 *   status.h, inspect.h        what an operator sees
 *   oam.h                      what LSP ping and FRR's bfdd need
 *
 *   wire/      reads and writes messages
 *   neighbor/  exchanges them with other routers
 *   lsp/       the state of one LSP, and struct core
 *   ingress/   the tunnels that start here
 *   protect/   egress protection and fast reroute
 *   p2mp/      what the sub-LSPs of a tree share
 *   restart/   graceful restart
 */
#ifndef RSVP_EVENTS_H
#define RSVP_EVENTS_H

#include "base/link.h"
#include "base/log.h"
#include "base/session.h"
#include "rsvp/neighbor/ops.h"
#include "rsvp/settings.h"
#include "service/requests.h"

struct core;
struct fib;

/* An address that several routers hold. It has no padding. */
struct shared_address {
	struct addr address;
	struct addr primary_egress; /* whose labels go with it; may be unknown */
	bool is_in_topology; /* where it had two holders */
	bool forbids_backup; /* on an ingress: as that router's last Resv did */
};

/* What a new agent must know even after a reboot. */
struct saved_state {
	const uint8_t *labels; /* a bit for each that a neighbour may send */
	uint32_t last_label; /* after which the next agent goes on, or 0 */
	const struct shared_address *shared;
	size_t n_shared;
	uint32_t reassigned_label; /* see service_reassigned_label() */
};

/* A packet to send through an LSP. If it arrives, call core_probe_passed(). */
struct probe_request {
	uint32_t label; /* of an entry that lasts only for the call */
	uint64_t token;
	struct addr own_address; /* to which the answer goes */
	/* An echo request (RFC 8029) names the LSP. */
	struct lsp_key fec;
	/* If set, it is a self-ping (RFC 7746) instead, which seems to come from here. */
	struct addr self_ping_source;
};

struct core_env {
	const struct network_ops *network;
	void (*probe)(void *arg, const struct probe_request *request);
	void *network_arg; /* for both */
	struct fib *fib; /* it outlives the core */
	struct services *services; /* and so do these */
	/* Returns once it is on disk, for core_restore(). */
	void (*save)(void *arg, const struct saved_state *state);
	void *save_arg;
	struct logger logger;
	/* For INTEGRITY. It should exceed every number sent before a restart. */
	uint64_t first_sequence;
	uint64_t seed; /* for refresh jitter and the first LSP IDs */
};

/* The part of @settings that is for fib_new() and fib_configure(). */
struct fib_settings core_fib_settings(const struct settings *settings);

/* @settings is borrowed until core_configure() replaces it. NULL: no memory. */
struct core *core_new(const struct core_env *env,
		      const struct settings *settings);
/*
 * Frees memory only: neighbours and the data plane notice nothing. Unless it was
 * shut down first, the services must not run again.
 */
void core_free(struct core *core);
/* Tears down a few LSPs, and takes no new one. False once it is time for the next. */
bool core_wind_down(struct core *core, usec_t now);
/* Tears down every LSP, and lets go of all objects. fib_flush() should follow. */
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

/*
 * Report every interface outside a VRF, loopback included, and each change.
 * Their addresses are the router's; RSVP runs on those that are configured.
 */
int core_set_interface(struct core *core, const struct interface_state *state);
void core_remove_interface(struct core *core, int ifindex);

/* Unknown tokens are ignored. */
void core_probe_passed(struct core *core, usec_t now, uint64_t token);
/* For each label, the USE_ bits of the kernel's routes that push it. */
void core_set_uses(struct core *core, const uint8_t uses[LABEL_MAX + 1]);

/* See bfd_claim() in struct network_ops. */
void core_bfd_claims_known(struct core *core);
/*
 * While LDP runs here, it keeps the routes to the destinations of plain tunnels. A
 * route into a tunnel would make ldpd withdraw its label for that prefix.
 */
void core_set_ldp(struct core *core, bool runs);

/* After fib_rewrite(). */
void core_rewrite(struct core *core);
/* An lsp device has come, gone or been renamed. */
void core_devices_changed(struct core *core);
void core_services_changed(struct core *core);

/* What an earlier agent saved. Give it before the core first runs. */
int core_restore(struct core *core, const struct saved_state *state);

/*
 * While this router drains, it hands each LSP that ends here over to its backup
 * egress, as soon as the branch node has that ready, and asks the ingress of each
 * that passes through to find another route.
 */
void core_drain(struct core *core, bool drains);
bool core_is_draining(const struct core *core);

/* Mappings made at run time. They outlive a reload and win over settings. */
int core_add_oob_mapping(struct core *core, const struct oob_mapping *mapping);
/* Only the fields of @mapping that name its tunnel count. */
int core_remove_oob_mapping(struct core *core,
			    const struct oob_mapping *mapping);

/*
 * Logs at LOG_DEBUG each message and change of state of the LSPs named @lsp_name,
 * which may be empty, and of @neighbor, which may be unset.
 */
void core_debug(struct core *core, const char *lsp_name,
		const struct addr *neighbor);

/* Signals a tunnel afresh, by make-before-break. -ENOENT for a wrong name. */
int core_reoptimize(struct core *core, const char *name);

#endif
