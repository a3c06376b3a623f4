/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * This router as an RSVP speaker: how it exchanges messages with others. Nothing in
 * this folder knows of LSPs. It tells the layer above only that something changed.
 *
 *   interface.c  struct interface: the links and their addresses
 *   peer.c       struct peer: any router that we talk to; paces and bundles
 *   refresh.c    struct refresh and struct received_state: soft state, and RFC 2961
 *   integrity.c  signs messages and checks them. RFC 2747
 *   neighbor.c   struct neighbor: a router that shares an LSP, with its BFD session
 *   hello.c      notices one that has died or restarted
 *   speaker.c    struct speaker, and its log
 */
#ifndef RSVP_NEIGHBOR_SPEAKER_H
#define RSVP_NEIGHBOR_SPEAKER_H

#include "base/alloc.h"
#include "base/hash.h"
#include "base/link.h"
#include "base/text.h"
#include "fib/fib.h"
#include "rsvp/neighbor/counters.h"
#include "rsvp/neighbor/ops.h"
#include "rsvp/neighbor/settings.h"
#include "rsvp/wire/message.h"

struct speaker_env {
	const struct network_ops *network;
	void *network_arg;
	struct fib_owner *owner; /* its changed() is called for ours too */
	struct logger logger;
	uint64_t first_sequence;
	uint64_t seed;
};

/* As in struct settings. */
struct speaker_settings {
	struct addr router_ipv4;
	struct addr router_ipv6;
	usec_t refresh_interval;
	usec_t restart_time;
	const struct interface_settings *interfaces;
	size_t n_interfaces;
};

/* Each field follows the name of the file that writes it. */
struct speaker {
	/* speaker.c */
	struct speaker_env env;
	struct speaker_settings settings;
	struct fib *fib;
	struct task_queue *tasks;
	uint32_t epoch; /* tells neighbours when we have restarted */
	usec_t log_window;
	unsigned int log_lines;
	/* interface.c, and neighbor.c */
	LIST_HEAD(, interface) interfaces;
	LIST_HEAD(, neighbor) neighbors;
	/* peer.c */
	LIST_HEAD(, peer) peers;
	unsigned int n_peers;
	uint8_t frame[RSVP_MAX_SIZE];
	/* refresh.c */
	uint32_t last_message_id;
	struct random random;
	/* integrity.c */
	uint64_t last_sequence;
	/* rsvp/debug.c; NULL unless something is traced */
	void (*trace)(struct speaker *speaker, bool is_sent,
		      const struct addr *peer, uint8_t type,
		      struct span objects);

	struct core_counters counters;
};

/* NULL without memory. Free it with free(), once its lists are empty. */
struct speaker *speaker_new(const struct speaker_env *env);
void speaker_configure(struct speaker *speaker,
		       const struct speaker_settings *settings);
/* From now on it sends nothing. */
void speaker_silence(struct speaker *speaker);
/* For complaints that a neighbour can provoke at any rate. */
void log_peer(struct speaker *speaker, const char *fmt, ...) PRINTF_LIKE(2, 3);

#define speaker_log(speaker, ...) \
	log_printf(&(speaker)->env.logger, __VA_ARGS__)

static inline void speaker_changed(struct speaker *speaker)
{
	speaker->env.owner->ops->changed(speaker->env.owner);
}

/* This router's own address in @family. It may be unset. */
static inline const struct addr *router_id(const struct speaker *speaker,
					   int family)
{
	return family == AF_INET6 ? &speaker->settings.router_ipv6 :
				    &speaker->settings.router_ipv4;
}

/* As route() in struct network_ops. */
static inline int route_to(const struct speaker *speaker,
			   const struct addr *destination, int *ifindex,
			   struct addr *gateway)
{
	return speaker->env.network->route(speaker->env.network_arg,
					   destination, ifindex, gateway);
}

#endif
