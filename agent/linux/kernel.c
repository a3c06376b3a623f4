// SPDX-License-Identifier: GPL-2.0-or-later
/* Start, reload and stop, and the timer that repairs whatever has failed. */
#include <errno.h>
#include <stdlib.h>
#include <sys/utsname.h>

#include "linux/internal.h"

void kernel_request_resync(struct kernel *kernel)
{
	kernel->rtnl_stale = true;
	kernel_repair_later(kernel);
}

void kernel_lose_module(struct kernel *kernel)
{
	if (!module_is_loaded(kernel))
		return;
	kernel->module.family = 0;
	kernel->module_stale = false;
	kernel->qos_is_set = false;
	kernel->module_may_be_back = false;
	kernel->n_neighbors = 0;
	leftovers_sweep(kernel);
	/* First, while the interfaces can still carry the tears. */
	kernel->listener->module_unloaded(kernel->listener_arg);
	links_report(kernel);
}

/* The old events socket hears of the next load, should this one be undone. */
static int reopen_module(struct kernel *kernel)
{
	struct genl *fresh = calloc(2, sizeof(*fresh));
	int err;

	if (!fresh)
		return -ENOMEM;
	err = genl_open(&fresh[0]) ?: genl_subscribe(&fresh[0]);
	if (!err)
		err = genl_open(&fresh[1]);
	if (err) {
		genl_close(&fresh[0]);
	} else {
		ev_io_stop(kernel->loop, &kernel->module_watcher);
		genl_close(&kernel->module_events);
		genl_close(&kernel->module);
		kernel->module_events = fresh[0];
		kernel->module = fresh[1];
		events_watch(kernel);
	}
	free(fresh);
	return err;
}

static void look_for_module(struct kernel *kernel)
{
	int err = reopen_module(kernel);

	kernel->module_may_be_back = err && err != -ENOENT;
	if (kernel->module_may_be_back)
		kernel_repair_later(kernel);
	if (err)
		return;
	kernel->rtnl_stale = true;
	kernel->listener->module_loaded(kernel->listener_arg);
}

/* A fresh group could send traffic to a side that the lost one had left for good. */
static void restore_module(struct kernel *kernel)
{
	log_printf(kernel->log, LOG_WARNING,
		   "another program has deleted objects of the module; writing this agent's again");
	kernel->qos_is_set = false;
	links_restore(kernel);
	if (kernel->listener->objects_deleted(kernel->listener_arg)) {
		/* A session that is written anew is Down, and says nothing. */
		kernel->module_stale = true;
		kernel_repair_later(kernel);
		return;
	}
	module_flush(kernel);
	kernel_lose_module(kernel);
	events_expect_module(kernel);
}

static void repair(struct kernel *kernel)
{
	if (!module_is_loaded(kernel) && kernel->module_may_be_back)
		look_for_module(kernel);
	if (kernel->module_stale)
		events_resync(kernel);
	if (kernel->module_was_robbed && module_is_loaded(kernel))
		restore_module(kernel);
	kernel->module_was_robbed = false;
	if (module_set_qos(kernel))
		kernel_repair_later(kernel);
	/* The table of links is not to be trusted until this has worked. */
	if (kernel->rtnl_stale && monitor_resync(kernel))
		return;
	devices_are_possible(kernel, &kernel->settings, kernel->log);
	devices_repair(kernel);
	if (head_repair(kernel))
		kernel_repair_later(kernel);
	links_report(kernel);
	neighbors_sweep(kernel);
}

static void on_repair_timer(struct ev_loop *loop, ev_timer *timer, int events)
{
	repair(timer->data);
}

void kernel_close(struct kernel *kernel)
{
	ev_io_stop(kernel->loop, &kernel->module_watcher);
	ev_io_stop(kernel->loop, &kernel->rtnl_watcher);
	ev_timer_stop(kernel->loop, &kernel->repair_timer);
	xdp_close(kernel);
	survey_close(kernel);
	gateways_free(kernel);
	leftovers_free(kernel);
	routes_free(kernel);
	links_free(kernel);
	free(kernel->neighbors);
	genl_close(&kernel->module_events);
	genl_close(&kernel->module);
	rtnl_close(&kernel->rtnl_events);
	rtnl_close(&kernel->rtnl);
	free(kernel);
}

/* Anyone may read. No object has the id 0, so this changes nothing. */
static int check_permission(struct kernel *kernel)
{
	struct genl_request request = genl_begin(&kernel->module,
						 MPLS_PROTECT_CMD_PATH_DEL);

	genl_put_u32(&request, MPLS_PROTECT_A_PATH_ID, 0);
	return genl_commit(&kernel->module, &request) == -EPERM ? -EPERM : 0;
}

static int open_sockets(struct kernel *kernel)
{
	int err = genl_open(&kernel->module);

	if (!err)
		err = rtnl_open(&kernel->rtnl);
	if (!err)
		err = check_permission(kernel);
	if (!err)
		err = genl_open(&kernel->module_events);
	if (!err)
		err = genl_subscribe(&kernel->module_events);
	return err ?: monitor_open(kernel) ?: survey_open(kernel);
}

static void explain_missing_module(const struct logger *log)
{
	struct utsname system = {};

	uname(&system);
	log_printf(log, LOG_ERR,
		   "the kernel module is not loaded; run: modprobe %s. If that finds none, install the headers of Linux %s, and DKMS builds it",
		   MPLS_PROTECT_FAMILY_NAME, system.release);
}

struct kernel *kernel_open(struct ev_loop *loop, const struct logger *log,
			   struct kernel_settings settings)
{
	struct kernel *kernel = calloc(1, sizeof(*kernel));
	int err = -ENOMEM;

	if (kernel) {
		kernel->loop = loop;
		kernel->log = log;
		kernel->settings = settings;
		ev_init(&kernel->repair_timer, on_repair_timer);
		kernel->repair_timer.data = kernel;
		kernel->xdp.program = -EAGAIN;
		routes_init(kernel);
		err = open_sockets(kernel);
		if (!err) {
			xdp_open(kernel);
			return kernel;
		}
		kernel_close(kernel);
	}
	if (err == -ENOENT)
		explain_missing_module(log);
	else
		log_printf(log, LOG_ERR, "cannot program the kernel: %s",
			   err == -EPERM ? "that takes CAP_NET_ADMIN" :
					   strerror(-err));
	return NULL;
}

static void warn_of_absent_interfaces(struct kernel *kernel)
{
	const struct kernel_settings *settings = &kernel->settings;
	const char *name;

	for (size_t i = 0; (name = settings->interface(settings->arg, i)); i++) {
		const struct link *link = link_by_name(kernel, name);

		if (is_pattern(name))
			continue;
		if (!link)
			log_printf(kernel->log, LOG_WARNING,
				   "interface %s does not exist; waiting for it",
				   name);
		else if (link->state.in_vrf || link->state.kind == LINK_VRF)
			log_printf(kernel->log, LOG_WARNING,
				   "interface %s belongs to a VRF, where RSVP does not run",
				   name);
	}
}

static int note_interface(struct kernel *kernel, struct attrs iface, void *arg)
{
	kernel->had_interfaces = true;
	return 0;
}

int kernel_start(struct kernel *kernel, const struct kernel_listener *listener,
		 void *arg)
{
	int err;

	kernel->listener = listener;
	kernel->listener_arg = arg;
	/* Before the resync enables ours. */
	err = module_walk(kernel, MPLS_PROTECT_CMD_IFACE_GET, note_interface,
			  NULL);
	if (err) {
		log_printf(kernel->log, LOG_ERR,
			   "cannot read the module's interfaces: %s",
			   strerror(-err));
		return err;
	}
	err = module_set_qos(kernel) ?: monitor_resync(kernel);
	if (err)
		return err;
	if (!devices_are_possible(kernel, &kernel->settings, kernel->log))
		return -EEXIST;
	devices_repair(kernel);
	err = head_repair(kernel);
	if (err)
		return err;
	links_report(kernel);
	warn_of_absent_interfaces(kernel);
	events_watch(kernel);
	ev_io_start(kernel->loop, &kernel->rtnl_watcher);
	return 0;
}

bool kernel_accepts(struct kernel *kernel, struct kernel_settings settings,
		    const struct logger *errors)
{
	/* Nothing here keeps the entries, so they cannot be written again. */
	if (settings.ttl_mode != kernel->settings.ttl_mode) {
		log_printf(errors, LOG_ERR,
			   "the TTL mode cannot change while rsvpted runs; restart it");
		return false;
	}
	return head_name_is_free(kernel, settings.head_end_device, errors) &&
	       devices_are_possible(kernel, &settings, errors);
}

void kernel_configure(struct kernel *kernel, struct kernel_settings settings)
{
	kernel->settings = settings;
	kernel->qos_is_set = false;
	xdp_try_again(kernel);
	repair(kernel);
	warn_of_absent_interfaces(kernel);
}

void kernel_flush(struct kernel *kernel)
{
	const struct link *own = link_by_name(kernel, OWN_ADDRESS_DEVICE);

	leftovers_sweep(kernel);
	xdp_flush(kernel);
	head_remove(kernel, kernel->head_ifindex);
	if (own)
		head_remove(kernel, own->state.interface.ifindex);
	module_flush(kernel);
}
