// SPDX-License-Identifier: GPL-2.0-or-later
/* Hands the events of each part of the agent to the parts that they concern. */
#include <stdlib.h>

#include "base/clock.h"
#include "daemon/daemon.h"
#include "daemon/io/state_file.h"
#include "fib/bfd.h"
#include "frr/bfdd.h"
#include "frr/bgpd.h"
#include "oam/oam.h"
#include "service/transport/tcp.h"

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

static void send_probe(void *arg, const struct probe_request *request)
{
	struct daemon *daemon = arg;
	struct span self_ping = oam_probe(daemon->oam, request);

	if (self_ping.len)
		network_send_labelled(daemon->network,
				      kernel_head_ifindex(daemon->kernel),
				      self_ping);
}

static enum bfd_claim find_bfd_claim(void *arg, int ifindex,
				     const struct addr *peer)
{
	struct daemon *daemon = arg;
	const struct interface_state *link = kernel_link(daemon->kernel,
							 ifindex);

	if (!bfdd_sessions_refresh(&daemon->bfdd_sessions))
		return BFD_CLAIM_UNKNOWN;
	return link && bfdd_runs_session(&daemon->bfdd_sessions, link->name,
					 peer) ?
		       BFD_CLAIM_TAKEN :
		       BFD_CLAIM_FREE;
}

static const struct network_ops network_ops = {
	.send = send_packet,
	.route = find_route,
	.bfd_claim = find_bfd_claim,
};

void daemon_receive(void *arg, const struct rsvp_packet *packet)
{
	struct daemon *daemon = arg;

	core_receive(daemon->core, clock_now(), packet);
}

static const char *interface_name(const void *arg, size_t index)
{
	const struct settings *settings = arg;

	return index < settings->n_interfaces ?
		       settings->interfaces[index].name :
		       NULL;
}

static bool interface_has_xdp(const void *arg, size_t index)
{
	const struct settings *settings = arg;

	return settings->interfaces[index].xdp;
}

struct kernel_settings kernel_settings_of(const struct config *config)
{
	return (struct kernel_settings){
		.head_end_device = config->daemon.head_end_device,
		.devices = config->daemon.devices,
		.n_devices = config->daemon.n_devices,
		.route_metric = config->daemon.route_metric,
		.ttl_mode = config->daemon.ttl_mode,
		.classes = config->daemon.classes,
		.n_classes = config->daemon.n_classes,
		.interface = interface_name,
		.has_xdp = interface_has_xdp,
		.arg = &config->core,
	};
}

static void on_link_changed(void *arg, const struct link_state *link)
{
	const struct interface_state *interface = &link->interface;
	struct daemon *daemon = arg;
	int err = 0;

	if (!link->rsvp)
		network_remove_interface(daemon->network, interface->ifindex);
	else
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
	protector_wake(daemon->protector);
}

static void on_link_removed(void *arg, int ifindex)
{
	struct daemon *daemon = arg;

	network_remove_interface(daemon->network, ifindex);
	core_remove_interface(daemon->core, ifindex);
}

static void on_name_changed(void *arg, const struct link_id *link)
{
	struct daemon *daemon = arg;

	services_link_changed(daemon->services, link->name);
	if (link->kind == LINK_LSP)
		core_devices_changed(daemon->core);
}

static void on_mpls_route_changed(void *arg, const struct mpls_route *route,
				  const struct label_route *hops)
{
	struct daemon *daemon = arg;
	bool is_new = !service_kernel_has_label(daemon->services, route->label);

	if (services_set_route(daemon->services, route))
		kernel_request_resync(daemon->kernel);
	else
		fib_kernel_took_label(daemon->fib, route->label);
	protector_label_changed(daemon->protector, route->label, hops, is_new);
}

static void on_mpls_route_removed(void *arg, uint32_t label)
{
	struct daemon *daemon = arg;

	services_remove_route(daemon->services, label);
	bgpd_label_removed(daemon->bgpd, label);
	protector_label_changed(daemon->protector, label, NULL, false);
}

static void on_resync_begins(void *arg)
{
	struct daemon *daemon = arg;

	services_begin_resync(daemon->services);
}

static void on_resync_ends(void *arg)
{
	struct daemon *daemon = arg;

	services_end_resync(daemon->services);
	protector_reread(daemon->protector);
	oam_attach(daemon->oam);
}

static void on_bfd_changed(void *arg, uint32_t id, enum bfd_status status)
{
	struct daemon *daemon = arg;

	fib_bfd_changed(daemon->fib, id, status);
	bfdd_session_changed(daemon->bfdd, id, status);
}

static void on_group_switched(void *arg, usec_t when, uint32_t id,
			      enum fib_side side, const char *cause)
{
	struct daemon *daemon = arg;

	fib_group_switched(daemon->fib, when, id, side, cause);
}

static void on_group_mode(void *arg, uint32_t id, enum group_mode mode)
{
	struct daemon *daemon = arg;

	fib_group_has_mode(daemon->fib, id, mode);
}

static bool wants_routes(void *arg, int vrf)
{
	struct daemon *daemon = arg;

	return services_want_routes(daemon->services, vrf);
}

/* After a failure the old routes stay, until the next survey. */
static void on_vrf_surveyed(void *arg, const struct vrf_routes *routes)
{
	struct daemon *daemon = arg;

	services_set_routes(daemon->services, routes);
}

static void on_survey_ends(void *arg, const uint8_t *uses)
{
	struct daemon *daemon = arg;

	services_review(daemon->services);
	if (uses)
		core_set_uses(daemon->core, uses);
}

/*
 * Four billion messages for each second that has passed. The fraction keeps apart
 * the numbers of routers that start together, and of one that boots with no clock.
 */
static uint64_t first_sequence(void)
{
	struct timespec now;

	clock_gettime(CLOCK_REALTIME, &now);
	return ((uint64_t)now.tv_sec << 32) + (uint64_t)now.tv_nsec * 4;
}

static struct fib *create_fib(struct daemon *daemon)
{
	struct fib_env env = {
		.dataplane = &kernel_fib_ops,
		.dataplane_arg = daemon->kernel,
		.kernel_has_label = service_kernel_has_label,
		.kernel_arg = daemon->services,
		.logger = daemon->log,
	};

	arc4random_buf(&env.seed, sizeof(env.seed));
	return fib_new(&env, core_fib_settings(daemon->settings), clock_now());
}

static struct core *create_core(struct daemon *daemon, struct fib *fib)
{
	struct core_env env = {
		.network = &network_ops,
		.probe = send_probe,
		.network_arg = daemon,
		.fib = fib,
		.services = daemon->services,
		.save = state_file_save,
		.save_arg = daemon->state,
		.logger = daemon->log,
		.first_sequence = first_sequence(),
	};
	struct core *core;

	arc4random_buf(&env.seed, sizeof(env.seed));
	core = fib ? core_new(&env, daemon->settings) : NULL;
	if (core && !state_file_restore(daemon->state, core)) {
		core_free(core);
		return NULL;
	}
	if (core)
		core_set_ldp(core, daemon->has_ldp);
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

static bool on_objects_deleted(void *arg)
{
	struct daemon *daemon = arg;

	if (!fib_rewrite(daemon->fib, kernel_has_group, daemon->kernel)) {
		log_printf(&daemon->log, LOG_ERR,
			   "a protection group is gone, so this agent starts afresh, as if the module had been reloaded");
		return false;
	}
	core_rewrite(daemon->core);
	protector_wake(daemon->protector);
	services_rewrite(daemon->services);
	return true;
}

/*
 * The neighbours must learn that nothing is forwarded here any more, and a
 * primary egress must not wait for this router to write its labels.
 */
static void on_module_unloaded(void *arg)
{
	struct daemon *daemon = arg;
	struct fib *fib = create_fib(daemon);
	struct core *fresh = create_core(daemon, fib);
	struct protector *protector = fresh ? protection_create(daemon, fib) :
					      NULL;

	log_printf(&daemon->log, LOG_ERR,
		   "the kernel module was unloaded; waiting for it");
	bfdd_leave_core(daemon->bfdd);
	if (protector) {
		protector_abandon(daemon->protector);
		daemon->protector = protector;
	}
	core_shutdown(daemon->core, clock_now());
	fib_flush(daemon->fib);
	mirror_tcp_destroy(daemon->mirror_tcp);
	daemon->mirror_tcp = NULL;
	services_end_recovery(daemon->services);
	services_reprogram(daemon->services);
	if (!protector) {
		core_free(fresh);
		fib_free(fib);
		give_up(daemon);
		return;
	}
	core_free(daemon->core);
	fib_free(daemon->fib);
	daemon->fib = fib;
	daemon->core = fresh;
	request_saved_commands(daemon);
}

static void on_module_loaded(void *arg)
{
	struct daemon *daemon = arg;

	log_printf(&daemon->log, LOG_NOTICE,
		   "the kernel module is back; starting afresh");
	daemon->mirror_tcp = mirror_tcp_create(daemon->loop, daemon->services,
					       &daemon->log);
	if (!daemon->mirror_tcp ||
	    mirror_tcp_configure(daemon->mirror_tcp, &daemon->config->services))
		give_up(daemon);
}

static void on_swept(void *arg)
{
	struct daemon *daemon = arg;

	services_end_recovery(daemon->services);
}

const struct kernel_listener daemon_kernel_listener = {
	.link_changed = on_link_changed,
	.link_removed = on_link_removed,
	.name_changed = on_name_changed,
	.mpls_route_changed = on_mpls_route_changed,
	.mpls_route_removed = on_mpls_route_removed,
	.resync_begins = on_resync_begins,
	.resync_ends = on_resync_ends,
	.bfd_changed = on_bfd_changed,
	.group_has_mode = on_group_mode,
	.wants_routes = wants_routes,
	.vrf_surveyed = on_vrf_surveyed,
	.survey_ends = on_survey_ends,
	.group_switched = on_group_switched,
	.objects_deleted = on_objects_deleted,
	.module_unloaded = on_module_unloaded,
	.module_loaded = on_module_loaded,
	.swept = on_swept,
};

static void on_services_changed(void *arg)
{
	struct daemon *daemon = arg;

	core_services_changed(daemon->core);
	protector_services_changed(daemon->protector);
}

static void on_ted_changed(void *arg, const struct ted *ted)
{
	struct daemon *daemon = arg;

	daemon->ted = ted;
	daemon->mesh.needs_review = true;
	core_set_ted(daemon->core, ted);
	protector_set_ted(daemon->protector, ted);
}

/* Without a neighbour it carries nothing, and the tunnels may as well. */
static void on_ldp_neighbors(struct frr_poll *poll, const char *text)
{
	struct daemon *daemon = container_of(poll, struct daemon, ldpd);
	bool runs = text && strstr(text, "OPERATIONAL");

	if (!text && daemon->knows_ldp)
		return;
	if (runs && !(daemon->knows_ldp && daemon->has_ldp))
		log_printf(&daemon->log, LOG_INFO,
			   "LDP runs here, and keeps the routes to destinations that are neither protected nor in a range of lsp-mesh");
	daemon->knows_ldp = true;
	daemon->has_ldp = runs;
	core_set_ldp(daemon->core, runs);
}

static bool has_bfd_block(const struct settings *settings)
{
	for (size_t i = 0; i < settings->n_interfaces; i++)
		if (settings->interfaces[i].bfd.interval)
			return true;
	return settings->protection.segment_bfd.interval;
}

void daemon_ask_frr(struct daemon *daemon)
{
	struct bfdd_sessions *sessions = &daemon->bfdd_sessions;

	bgpd_run(daemon->bgpd, daemon->config->daemon.topology.socket_directory);
	if (mesh_run(&daemon->mesh, daemon->ted, clock_now()))
		reload_mesh(daemon);
	if (protection_run(daemon))
		reload_mesh(daemon);
	if (daemon->settings->n_tunnels)
		frr_poll_run(&daemon->ldpd);
	if (!ev_is_active(&sessions->poll.pause) &&
	    has_bfd_block(daemon->settings))
		frr_poll_ask(&sessions->poll);
	if (sessions->has_news) {
		struct addr *peers;
		size_t n = bfdd_multihop_peers(sessions, &peers);

		bfd_reserve_peers(daemon->fib, peers, n);
		core_bfd_claims_known(daemon->core);
	}
	sessions->has_news = false;
}

static bool prepare_frr(struct daemon *daemon)
{
	daemon->has_ldp = true;
	daemon->ldpd = (struct frr_poll){ .daemon = "ldpd",
					  .command = "show mpls ldp neighbor",
					  .done = on_ldp_neighbors };
	frr_poll_init(&daemon->ldpd, daemon->loop, &daemon->config);
	protection_init(daemon);
	bfdd_sessions_init(&daemon->bfdd_sessions, daemon->loop,
			   &daemon->config);
	if (mesh_init(&daemon->mesh, daemon->loop, &daemon->config,
		      state_file_mesh(daemon->state)))
		daemon->settings = mesh_settings(&daemon->mesh, daemon->config);
	return daemon->settings;
}

bool daemon_create_protocols(struct daemon *daemon)
{
	const struct services_env services_env = {
		.contexts = &kernel_context_ops,
		.contexts_arg = daemon->kernel,
		.changed = on_services_changed,
		.changed_arg = daemon,
		.logger = daemon->log,
	};

	daemon->services = services_create(&services_env);
	if (!daemon->services || !prepare_frr(daemon))
		return false;
	services_set_clock_origin(daemon->services,
				  state_file_start_time(daemon->state) -
					  clock_now());
	daemon->bgpd = bgpd_open(daemon->loop, daemon->services);
	daemon->mirror_tcp = mirror_tcp_create(daemon->loop, daemon->services,
					       &daemon->log);
	daemon->fib = create_fib(daemon);
	daemon->core = create_core(daemon, daemon->fib);
	if (daemon->core)
		daemon->protector = protection_create(daemon, daemon->fib);
	daemon->ted_source = ted_source_new(daemon->loop, &daemon->log,
					    on_ted_changed, daemon);
	daemon->oam = oam_open(daemon->loop, &daemon->log, &daemon->core,
			       &daemon->protector, daemon->services);
	daemon->bfdd = bfdd_open(&(struct bfdd_env){
		.loop = daemon->loop,
		.log = &daemon->log,
		.kernel = daemon->kernel,
		.sessions = &daemon->bfdd_sessions,
		.fib = &daemon->fib,
		.core = &daemon->core,
		.config = &daemon->config,
	});
	return daemon->mirror_tcp && daemon->protector && daemon->ted_source &&
	       daemon->oam && daemon->bfdd && daemon->bgpd;
}
