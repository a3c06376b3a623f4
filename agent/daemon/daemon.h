/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * The daemon wires RSVP, fib/ and the services to the kernel, the network and the
 * operator, on one event loop. It decides nothing itself.
 *
 *   main.c, daemon.c    the start and the end of struct daemon
 *   wiring.c            hands each part's events to the others
 *   reload.c, loader.c  a new configuration, which a thread reads
 *   mesh.c              the tunnels that follow from BGP's next hops
 *   protection.c        what the protector needs of all the others
 *   network.c           RSVP's packets, with sockets.c and ip.c
 *   request.c, probe.c  the operator's commands, with request_fields.c
 *   show/               the listings that answer them
 *   privileges.c        gives up what it does not need
 *   io/                 the control socket, the log and the files
 */
#ifndef DAEMON_DAEMON_H
#define DAEMON_DAEMON_H

#include <bsd/sys/queue.h>
#include <ev.h>

#include "config/config.h"
#include "daemon/io/control.h"
#include "daemon/io/log.h"
#include "daemon/mesh.h"
#include "daemon/network.h"
#include "daemon/protection.h"
#include "frr/bfdd_sessions.h"
#include "linux/kernel.h"
#include "rsvp/events.h"

/* Each reading of the configuration is a round. They count from 1. */
struct reload {
	struct loader *loader; /* while a round is under way */
	LIST_HEAD(, asker) askers;
	uint64_t wanted;
	uint64_t begun;
	uint64_t ended;
	/* SIGHUP asked for this round, or the next, so its errors go to the log. */
	bool is_signalled;
	bool next_is_signalled;
};

struct daemon {
	struct ev_loop *loop;
	const char *config_path;
	struct config *config;
	struct settings *settings; /* of the core: see mesh_settings() */
	struct reload reload;
	struct daemon_log daemon_log;
	struct logger log;
	int exit_status;
	bool tears_down; /* when it stops */

	int namespace_lock;
	struct control *control;
	struct saved_commands *saved_commands;
	struct state_file *state;
	struct network *network;
	struct kernel *kernel;
	struct services *services;
	/* Without the module there is none, and the core is idle. */
	struct mirror_tcp *mirror_tcp;
	struct fib *fib;
	struct core *core;
	struct protector *protector;
	struct protection_polls protection;
	const struct ted *ted;
	struct ted_source *ted_source;
	struct oam *oam;
	struct bfdd *bfdd;
	struct bfdd_sessions bfdd_sessions;
	struct bgpd *bgpd;
	struct frr_poll ldpd;
	bool has_ldp; /* also until ldpd has been asked */
	bool knows_ldp;
	struct mesh mesh;
	json_t *cleared; /* where the counters stood at "clear counters", or NULL */

	ev_prepare before_sleep;
	ev_timer core_timer;
	ev_signal signals[3];
};

/* Takes over @config, runs until told to stop, and returns the exit status. */
int daemon_run(struct config *config, const char *config_path,
	       const char *socket_path, const char *state_path);
/*
 * Ends the event loop once the running callback has returned. The daemon then
 * tears down every LSP, removes all that it put into the kernel, and exits with 0.
 */
void daemon_shutdown(struct daemon *daemon);

/* wiring.c. The callbacks take the daemon as their argument. */
network_receive_fn daemon_receive;
extern const struct kernel_listener daemon_kernel_listener;
/* False without memory. What it has made by then is the caller's to free. */
struct kernel_settings kernel_settings_of(const struct config *config);
bool daemon_create_protocols(struct daemon *daemon);
/* Before the event loop sleeps. */
void daemon_ask_frr(struct daemon *daemon);

/* reload.c */
/* These read the file again. After any error the old configuration stays. */
void reload_on_signal(struct daemon *daemon);
struct listing *reload_on_request(struct daemon *daemon,
				  const struct logger *errors);
/* Gives the core the mesh's tunnels as they are now. */
void reload_mesh(struct daemon *daemon);
bool daemon_configure_services(struct daemon *daemon,
			       const struct config *config,
			       const struct logger *errors);

/* request.c: the control socket's handler, with the daemon as its argument. */
control_request_fn request_handle;
/* Gives a new core what the operator has ordered. See io/saved_commands.h. */
void request_saved_commands(struct daemon *daemon);

/* privileges.c: what the agent may still do once it has started. */
/* Gives up, for good, each capability that is not needed. Logs why it fails. */
bool privileges_drop(const struct config *config, const struct logger *log);

/*
 * loader.c: loads a configuration on a thread of its own. With 50,000 tunnels that takes
 * about a second, in which the event loop must go on answering Hellos.
 */
struct loader;

/* On the event loop. It takes over @config, which is NULL after an error. */
typedef void loader_done_fn(void *arg, struct config *config);

/*
 * @errors is used on the event loop alone, just before @done. The loader is gone
 * by the time of @done. Returns NULL if it cannot start, and has then said why.
 */
struct loader *loader_start(struct ev_loop *loop, const char *path,
			    const struct logger *errors, loader_done_fn *done,
			    void *arg);
/* Only before the process ends: what the thread had allocated may be lost. */
void loader_abandon(struct loader *loader);

#endif
