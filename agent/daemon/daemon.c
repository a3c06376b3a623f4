// SPDX-License-Identifier: GPL-2.0-or-later
#include "daemon/daemon.h"

#include <errno.h>
#include <stdlib.h>
#include <sys/socket.h>
#include <sys/un.h>
#include <unistd.h>

#include "base/timer.h"
#include "daemon/network.h"
#include "daemon/notify.h"
#include "daemon/orders.h"
#include "daemon/privileges.h"
#include "kernel/kernel.h"
#include "mirror/transport.h"
#include "oam/bfdd.h"
#include "oam/oam.h"

static void send_packet(void *arg, const struct rsvp_packet *packet)
{
	struct daemon *daemon = arg;

	network_send(daemon->network, packet,
		     kernel_head_ifindex(daemon->kernel));
}

static int find_route(void *arg, const struct addr *destination, int *ifindex,
		      struct addr *gateway)
{
	struct daemon *daemon = arg;

	return kernel_route(daemon->kernel, destination, ifindex, gateway);
}

static const struct network_ops network_ops = {
	.send = send_packet,
	.route = find_route,
};

static void on_packet(void *arg, int ifindex, const struct addr *source,
		      const uint8_t *data, size_t len)
{
	struct daemon *daemon = arg;

	core_receive(daemon->core, clock_now(), ifindex, source, data, len);
}

static void on_link_changed(void *arg, const struct link_state *link)
{
	const struct interface_state *interface = &link->interface;
	struct daemon *daemon = arg;
	int err = mirror_set_link(daemon->mirror, interface->ifindex,
				  interface->name, link->kind);

	if (!link->rsvp)
		network_remove_interface(daemon->network, interface->ifindex);
	else if (!err)
		err = network_set_interface(daemon->network, interface->ifindex,
					    interface->mtu);
	if (link->in_vrf || link->kind == LINK_VRF)
		core_remove_interface(daemon->core, interface->ifindex);
	else if (!err)
		err = core_set_interface(daemon->core, interface);
	if (err) {
		log_printf(&daemon->log, LOG_ERR, "cannot use interface %s: %s",
			   interface->name, strerror(-err));
		kernel_request_resync(daemon->kernel);
	}
}

static void on_link_removed(void *arg, int ifindex)
{
	struct daemon *daemon = arg;

	network_remove_interface(daemon->network, ifindex);
	core_remove_interface(daemon->core, ifindex);
	mirror_remove_link(daemon->mirror, ifindex);
}

static void on_mpls_route_changed(void *arg, const struct mpls_route *route)
{
	struct daemon *daemon = arg;

	if (mirror_set_route(daemon->mirror, route))
		kernel_request_resync(daemon->kernel);
}

static void on_mpls_route_removed(void *arg, uint32_t label)
{
	struct daemon *daemon = arg;

	mirror_remove_route(daemon->mirror, label);
}

static void on_resync_begins(void *arg)
{
	struct daemon *daemon = arg;

	mirror_begin_resync(daemon->mirror);
}

static void on_resync_ends(void *arg)
{
	struct daemon *daemon = arg;

	mirror_end_resync(daemon->mirror);
	oam_attach(daemon->oam);
}

static void on_bfd_changed(void *arg, uint32_t id, enum bfd_status status)
{
	struct daemon *daemon = arg;

	core_bfd_changed(daemon->core, id, status);
	bfdd_session_changed(daemon->bfdd, id, status);
}

static void on_group_switched(void *arg, usec_t when, uint32_t id,
			      enum dp_side side, const char *cause)
{
	struct daemon *daemon = arg;

	core_group_switched(daemon->core, when, id, side, cause);
}

static struct core *create_core(struct daemon *daemon)
{
	struct core_env env = {
		.network = &network_ops,
		.network_arg = daemon,
		.dataplane = &kernel_dataplane_ops,
		.dataplane_arg = daemon->kernel,
		.mirror = &mirror_core_ops,
		.mirror_arg = daemon->mirror,
		.logger = daemon->log,
		/* Four billion messages for each second that has passed. */
		.first_sequence = (uint64_t)time(NULL) << 32,
	};
	struct core *core;

	arc4random_buf(&env.seed, sizeof(env.seed));
	core = core_new(&env, &daemon->config->core, clock_now());
	if (core && daemon->ted)
		core_set_ted(core, daemon->ted);
	return core;
}

static void give_up(struct daemon *daemon)
{
	log_printf(&daemon->log, LOG_ERR, "cannot start afresh: out of memory");
	daemon->exit_status = EXIT_FAILURE;
	ev_break(daemon->loop, EVBREAK_ALL);
}

/*
 * The neighbours must learn that nothing is forwarded here any more, and a
 * primary egress must not wait for this router to write its labels.
 */
static void on_module_unloaded(void *arg)
{
	struct daemon *daemon = arg;
	struct core *fresh = create_core(daemon);

	log_printf(&daemon->log, LOG_ERR,
		   "the kernel module was unloaded; waiting for it");
	bfdd_leave_core(daemon->bfdd);
	core_shutdown(daemon->core, clock_now());
	transport_destroy(daemon->transport);
	daemon->transport = NULL;
	mirror_end_recovery(daemon->mirror);
	mirror_reprogram(daemon->mirror);
	if (!fresh) {
		give_up(daemon);
		return;
	}
	core_free(daemon->core);
	daemon->core = fresh;
	request_standing_orders(daemon);
}

static void on_module_loaded(void *arg)
{
	struct daemon *daemon = arg;

	log_printf(&daemon->log, LOG_NOTICE,
		   "the kernel module is back; starting afresh");
	daemon->transport = transport_create(daemon->loop, daemon->mirror,
					     &daemon->log);
	if (!daemon->transport ||
	    transport_configure(daemon->transport, &daemon->config->mirror))
		give_up(daemon);
}

static void on_swept(void *arg)
{
	struct daemon *daemon = arg;

	mirror_end_recovery(daemon->mirror);
}

static const struct kernel_listener kernel_listener = {
	.link_changed = on_link_changed,
	.link_removed = on_link_removed,
	.mpls_route_changed = on_mpls_route_changed,
	.mpls_route_removed = on_mpls_route_removed,
	.resync_begins = on_resync_begins,
	.resync_ends = on_resync_ends,
	.bfd_changed = on_bfd_changed,
	.group_switched = on_group_switched,
	.module_unloaded = on_module_unloaded,
	.module_loaded = on_module_loaded,
	.swept = on_swept,
};

static void on_mirror_changed(void *arg)
{
	struct daemon *daemon = arg;

	core_mirror_changed(daemon->core);
}

static void on_ted_changed(void *arg, const struct ted *ted)
{
	struct daemon *daemon = arg;

	daemon->ted = ted;
	core_set_ted(daemon->core, ted);
}

static void on_core_timer(struct ev_loop *loop, ev_timer *timer, int events)
{
	struct daemon *daemon = timer->data;

	core_run(daemon->core, clock_now());
}

/* Any callback may have moved the core's deadline. */
static void before_sleep(struct ev_loop *loop, ev_prepare *watcher, int events)
{
	struct daemon *daemon = watcher->data;
	usec_t deadline = daemon->transport ? core_deadline(daemon->core) :
					      NEVER;

	timer_set_deadline(loop, &daemon->core_timer, deadline);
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
		daemon_reload(daemon, &daemon->log);
	else
		ev_break(loop, EVBREAK_ALL);
}

static bool configure_mirror(struct daemon *daemon, const struct config *config,
			     const struct logger *errors)
{
	int err = daemon->transport ?
			  transport_configure(daemon->transport,
					      &config->mirror) :
			  mirror_configure(daemon->mirror, &config->mirror);

	if (err)
		log_printf(errors, LOG_ERR,
			   "cannot configure the label mirror: %s",
			   strerror(-err));
	return !err;
}

/*
 * The core may refuse, so it goes first. It acts only in core_run(), so going
 * back to the old settings at once leaves no trace.
 */
static bool apply(struct daemon *daemon, const struct config *config,
		  const struct logger *errors)
{
	const struct config *old = daemon->config;
	char why[REASON_SIZE];

	if (!kernel_accepts(daemon->kernel, config, errors))
		return false;
	if (core_configure(daemon->core, clock_now(), &config->core, why)) {
		log_printf(errors, LOG_ERR, "%s: %s", daemon->config_path, why);
		return false;
	}
	if (!ted_source_configure(daemon->ted_source, &config->daemon.topology,
				  errors)) {
		if (configure_mirror(daemon, config, errors)) {
			kernel_configure(daemon->kernel, config);
			return true;
		}
		ted_source_configure(daemon->ted_source, &old->daemon.topology,
				     errors);
	}
	if (core_configure(daemon->core, clock_now(), &old->core, why)) {
		/* The core still borrows @config, which is about to be freed. */
		log_printf(&daemon->log, LOG_ERR,
			   "cannot return to the old configuration: %s", why);
		exit(EXIT_FAILURE);
	}
	return false;
}

static bool reload(struct daemon *daemon, const struct logger *errors)
{
	struct config *config = config_load(daemon->config_path, errors);

	if (!config || !apply(daemon, config, errors)) {
		config_free(config);
		log_printf(&daemon->log, LOG_ERR,
			   "the reload failed; the old configuration stays");
		return false;
	}
	config_free(daemon->config);
	daemon->config = config;
	log_printf(&daemon->log, LOG_INFO, "reloaded %s", daemon->config_path);
	return true;
}

bool daemon_reload(struct daemon *daemon, const struct logger *errors)
{
	bool done;

	notify_reloading(&daemon->log);
	done = reload(daemon, errors);
	notify_ready(&daemon->log);
	return done;
}

/*
 * A second agent would sweep the first one's state. An abstract socket belongs
 * to the network namespace, and goes with its process.
 */
static bool lock_namespace(struct daemon *daemon)
{
	const struct sockaddr_un name = { AF_UNIX, "\0rsvpted" };

	daemon->namespace_lock = socket(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0);
	if (daemon->namespace_lock >= 0 &&
	    !bind(daemon->namespace_lock, (const struct sockaddr *)&name,
		  offsetof(struct sockaddr_un, sun_path) + sizeof("rsvpted")))
		return true;
	log_printf(&daemon->log, LOG_ERR,
		   "cannot claim this network namespace: %s",
		   errno == EADDRINUSE ? "another rsvpted runs in it" :
					 strerror(errno));
	return false;
}

static bool create_protocols(struct daemon *daemon)
{
	const struct mirror_env mirror_env = {
		.contexts = &kernel_context_ops,
		.contexts_arg = daemon->kernel,
		.changed = on_mirror_changed,
		.changed_arg = daemon,
		.logger = daemon->log,
	};

	daemon->mirror = mirror_create(&mirror_env);
	if (!daemon->mirror)
		return false;
	daemon->transport = transport_create(daemon->loop, daemon->mirror,
					     &daemon->log);
	daemon->core = create_core(daemon);
	daemon->ted_source = ted_source_new(daemon->loop, &daemon->log,
					    on_ted_changed, daemon);
	daemon->oam = oam_open(daemon->loop, &daemon->log, &daemon->core,
			       daemon->mirror);
	daemon->bfdd = bfdd_open(daemon->loop, &daemon->log, &daemon->core,
				 &daemon->config);
	return daemon->transport && daemon->core && daemon->ted_source &&
	       daemon->oam && daemon->bfdd;
}

static bool inherit(struct daemon *daemon)
{
	if (kernel_inherit(daemon->kernel, daemon->core, daemon->mirror))
		return false;
	if (core_recovery_end(daemon->core))
		mirror_begin_recovery(daemon->mirror);
	request_standing_orders(daemon);
	return true;
}

/* A start that fails leaves the kernel forwarding as it was. */
static bool start(struct daemon *daemon, const char *socket_path)
{
	const struct logger *log = &daemon->log;

	if (!lock_namespace(daemon))
		return false;
	daemon->network = network_open(daemon->loop, log, on_packet, daemon);
	if (!daemon->network)
		return false;
	daemon->control = control_open(daemon->loop, log, socket_path,
				       request_handle, daemon);
	if (!daemon->control || !privileges_drop(daemon->config, log))
		return false;
	daemon->kernel = kernel_open(daemon->loop, log, daemon->config);
	if (!daemon->kernel)
		return false;
	daemon->orders = orders_open(socket_path, log);
	if (!daemon->orders || !create_protocols(daemon)) {
		log_printf(log, LOG_ERR, "cannot start: out of memory");
		return false;
	}
	return configure_mirror(daemon, daemon->config, log) &&
	       !ted_source_configure(daemon->ted_source,
				     &daemon->config->daemon.topology, log) &&
	       !kernel_start(daemon->kernel, &kernel_listener, daemon) &&
	       inherit(daemon);
}

static void stop(struct daemon *daemon)
{
	control_close(daemon->control);
	orders_close(daemon->orders, daemon->tears_down);
	oam_close(daemon->oam);
	bfdd_close(daemon->bfdd);
	if (daemon->tears_down) {
		core_shutdown(daemon->core, clock_now());
		kernel_flush(daemon->kernel);
	}
	if (daemon->core)
		core_free(daemon->core);
	if (daemon->ted_source)
		ted_source_free(daemon->ted_source);
	if (daemon->transport)
		transport_destroy(daemon->transport);
	if (daemon->mirror)
		mirror_destroy(daemon->mirror);
	if (daemon->kernel)
		kernel_close(daemon->kernel);
	network_close(daemon->network);
	if (daemon->namespace_lock >= 0)
		close(daemon->namespace_lock);
	config_free(daemon->config);
	journal_close(&daemon->journal);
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
	ev_prepare_start(daemon->loop, &daemon->before_sleep);
}

int daemon_run(struct config *config, const char *config_path,
	       const char *socket_path)
{
	struct daemon daemon = {
		.loop = ev_default_loop(0),
		.config_path = config_path,
		.config = config,
		.journal.out = stderr,
		.log = { journal_write, &daemon.journal },
		.namespace_lock = -1,
	};

	signal(SIGPIPE, SIG_IGN);
	start_watchers(&daemon);
	if (start(&daemon, socket_path)) {
		log_printf(&daemon.log, LOG_INFO, "ready");
		notify_ready(&daemon.log);
		ev_run(daemon.loop, 0);
		notify_stopping(&daemon.log);
		log_printf(&daemon.log, LOG_INFO, "stopping; %s",
			   daemon.tears_down ? "tearing every LSP down" :
					       "the kernel goes on forwarding");
	} else {
		daemon.exit_status = EXIT_FAILURE;
	}
	stop(&daemon);
	ev_loop_destroy(daemon.loop);
	return daemon.exit_status;
}
