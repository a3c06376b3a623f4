// SPDX-License-Identifier: GPL-2.0-or-later
/* The daemon's start, its event loop and its end. */
#include "daemon/daemon.h"

#include <errno.h>
#include <linux/if_ether.h>
#include <linux/if_packet.h>
#include <stdlib.h>
#include <sys/socket.h>
#include <unistd.h>

#include "base/clock.h"
#include "daemon/io/notify.h"
#include "daemon/io/saved_commands.h"
#include "daemon/io/state_file.h"
#include "frr/bfdd.h"
#include "frr/bgpd.h"
#include "oam/oam.h"
#include "service/transport/tcp.h"

/* Far from the small numbers that packet sniffers choose. */
#define LOCK_FANOUT_ID 46846

static void on_core_timer(struct ev_loop *loop, ev_timer *timer, int events)
{
	struct daemon *daemon = timer->data;

	core_run(daemon->core, clock_now());
}

/* Any callback may have moved the core's deadline. */
static void before_sleep(struct ev_loop *loop, ev_prepare *watcher, int events)
{
	struct daemon *daemon = watcher->data;

	daemon_ask_frr(daemon);
	timer_set_deadline(loop, &daemon->core_timer,
			   daemon->mirror_tcp ? core_deadline(daemon->core) :
						NEVER);
}

void daemon_shutdown(struct daemon *daemon)
{
	daemon->tears_down = true;
	ev_break(daemon->loop, EVBREAK_ALL);
}

static void on_signal(struct ev_loop *loop, ev_signal *watcher, int events)
{
	struct daemon *daemon = watcher->data;

	if (watcher->signum == SIGHUP)
		reload_on_signal(daemon);
	else
		ev_break(loop, EVBREAK_ALL);
}

/*
 * A second agent would sweep the first one's state. A fanout group of one
 * belongs to the network namespace and goes with its process, as an abstract
 * socket does, but no unprivileged user can take it first.
 */
static bool lock_namespace(struct daemon *daemon)
{
	const struct fanout_args group = { .id = LOCK_FANOUT_ID,
					   .type_flags = PACKET_FANOUT_HASH,
					   .max_num_members = 1 };

	/* It needs some protocol to join. This one is IEEE's for experiments. */
	daemon->namespace_lock = socket(AF_PACKET, SOCK_DGRAM | SOCK_CLOEXEC,
					htons(ETH_P_802_EX1));
	if (daemon->namespace_lock >= 0 &&
	    !setsockopt(daemon->namespace_lock, SOL_PACKET, PACKET_FANOUT,
			&group, sizeof(group)))
		return true;
	log_printf(&daemon->log, LOG_ERR,
		   "cannot claim this network namespace: %s",
		   errno == ENOSPC ? "another rsvpted runs in it" :
		   errno == EPERM  ? "that takes CAP_NET_RAW" :
				     strerror(errno));
	return false;
}

static bool inherit(struct daemon *daemon)
{
	if (kernel_inherit(daemon->kernel, daemon->fib, daemon->services))
		return false;
	if (fib_recovery_end(daemon->fib))
		services_begin_recovery(daemon->services);
	request_saved_commands(daemon);
	return true;
}

/* A start that fails leaves the kernel forwarding as it was. */
static bool start(struct daemon *daemon, const char *socket_path,
		  const char *state_path)
{
	const struct logger *log = &daemon->log;

	if (!lock_namespace(daemon))
		return false;
	daemon->network = network_open(daemon->loop, log, daemon_receive,
				       daemon);
	if (!daemon->network)
		return false;
	daemon->control = control_open(daemon->loop, log, socket_path,
				       request_handle, daemon);
	if (!daemon->control)
		return false;
	daemon->kernel = kernel_open(daemon->loop, log,
				     kernel_settings_of(daemon->config));
	if (!daemon->kernel || !privileges_drop(daemon->config, log))
		return false;
	daemon->saved_commands = saved_commands_open(socket_path, log);
	daemon->state = state_file_open(state_path, (usec_t)(ev_time() * SEC),
					log);
	if (!daemon->saved_commands || !daemon->state ||
	    !daemon_create_protocols(daemon)) {
		log_printf(log, LOG_ERR, "cannot start: out of memory");
		return false;
	}
	return daemon_configure_services(daemon, daemon->config, log) &&
	       !ted_source_configure(daemon->ted_source,
				     &daemon->config->daemon.topology, log) &&
	       !kernel_start(daemon->kernel, &daemon_kernel_listener, daemon) &&
	       inherit(daemon);
}

static void stop(struct daemon *daemon)
{
	control_close(daemon->control);
	loader_abandon(daemon->reload.loader);
	saved_commands_close(daemon->saved_commands, daemon->tears_down);
	oam_close(daemon->oam);
	bfdd_close(daemon->bfdd);
	bfdd_sessions_release(&daemon->bfdd_sessions);
	bgpd_close(daemon->bgpd);
	frr_poll_stop(&daemon->ldpd);
	protection_stop(daemon);
	mesh_release(&daemon->mesh);
	if (daemon->tears_down) {
		core_shutdown(daemon->core, clock_now());
		fib_flush(daemon->fib);
		kernel_flush(daemon->kernel);
	}
	core_free(daemon->core);
	fib_free(daemon->fib);
	state_file_close(daemon->state);
	ted_source_free(daemon->ted_source);
	mirror_tcp_destroy(daemon->mirror_tcp);
	services_destroy(daemon->services);
	if (daemon->kernel)
		kernel_close(daemon->kernel);
	network_close(daemon->network);
	if (daemon->namespace_lock >= 0)
		close(daemon->namespace_lock);
	json_decref(daemon->cleared);
	free(daemon->settings);
	config_free(daemon->config);
	daemon_log_close(&daemon->daemon_log);
}

static void start_watchers(struct daemon *daemon)
{
	static const int numbers[] = { SIGHUP, SIGINT, SIGTERM };

	for (size_t i = 0; i < ARRAY_SIZE(numbers); i++) {
		ev_signal_init(&daemon->signals[i], on_signal, numbers[i]);
		daemon->signals[i].data = daemon;
		ev_signal_start(daemon->loop, &daemon->signals[i]);
	}
	ev_init(&daemon->core_timer, on_core_timer);
	daemon->core_timer.data = daemon;
	ev_prepare_init(&daemon->before_sleep, before_sleep);
	daemon->before_sleep.data = daemon;
	/* Ahead of the mirror's, whose deadline a failed question to bgpd moves. */
	ev_set_priority(&daemon->before_sleep, EV_MAXPRI);
	ev_prepare_start(daemon->loop, &daemon->before_sleep);
}

int daemon_run(struct config *config, const char *config_path,
	       const char *socket_path, const char *state_path)
{
	struct daemon daemon = {
		.loop = ev_default_loop(0),
		.config_path = config_path,
		.config = config,
		.daemon_log.out = stderr,
		.log = { daemon_log_write, &daemon.daemon_log },
		.namespace_lock = -1,
	};

	signal(SIGPIPE, SIG_IGN);
	start_watchers(&daemon);
	if (start(&daemon, socket_path, state_path)) {
		log_printf(&daemon.log, LOG_INFO, "ready");
		notify_ready(&daemon.log);
		ev_run(daemon.loop, 0);
		notify_stopping(&daemon.log);
		log_printf(&daemon.log, LOG_INFO, "stopping; %s",
			   daemon.tears_down ? "tearing every LSP down" :
					       "the kernel goes on forwarding");
		while (daemon.tears_down && daemon.mirror_tcp &&
		       protector_wind_down(daemon.protector))
			ev_run(daemon.loop, EVRUN_ONCE);
		/* The neighbours must get their Hellos meanwhile. */
		while (daemon.tears_down &&
		       core_wind_down(daemon.core, clock_now()))
			ev_run(daemon.loop, EVRUN_NOWAIT);
	} else {
		daemon.exit_status = EXIT_FAILURE;
	}
	stop(&daemon);
	ev_loop_destroy(daemon.loop);
	return daemon.exit_status;
}
