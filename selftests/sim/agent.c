// SPDX-License-Identifier: GPL-2.0-or-later
/* The agent on each router. SIM_LOG=1 in the environment shows their logs. */
#include <stdarg.h>
#include <stdlib.h>

#include "sim/model.h"

static void write_log(void *arg, int level, const char *text)
{
	struct router *router = arg;

	fprintf(router->log_stream, "%s\n", text);
	if (getenv("SIM_LOG"))
		fprintf(stderr, "# %10.3f %s: %s\n", (double)sim.now / SEC,
			router->name, text);
}

bool sim_logged(const char *name, const char *text)
{
	struct router *router = router_named(name);

	fflush(router->log_stream);
	return strstr(router->log, sim_text(text));
}

static void add_config(struct router *router, const char *fmt, va_list args)
{
	char *old = router->config_text, *added;

	ck_assert_int_ge(vasprintf(&added, fmt, args), 0);
	ck_assert_int_ge(asprintf(&router->config_text, "%s%s\n",
				  old ? old : "", added),
			 0);
	free(added);
	free(old);
}

void sim_config(const char *name, const char *fmt, ...)
{
	va_list args;

	va_start(args, fmt);
	add_config(router_named(name), fmt, args);
	va_end(args);
}

static void fail_on_error(void *arg, int level, const char *text)
{
	ck_abort_msg("%s", text);
}

/* No file is read. A key is its ID, unless a file is named "wrong". */
static void make_up_keys(struct config *config, const char *statements)
{
	for (size_t i = 0; i < config->core.n_interfaces; i++) {
		for (size_t k = 0; k < config->core.interfaces[i].n_keys; k++) {
			struct integrity_key *key =
				&config->core.interfaces[i].keys[k];

			key->len = 16;
			memset(key->bytes,
			       strstr(statements, "wrong") ? 0xff : (int)key->id,
			       key->len);
		}
	}
}

static struct config *parse_config(struct router *router)
{
	static const struct logger errors = { fail_on_error, NULL };
	char *added = expand(router->config_text ? router->config_text : "");
	struct config *config;
	char *text;
	size_t size;
	FILE *out = open_memstream(&text, &size);

	fprintf(out, "router-id %s;\n", addr_str(&router->address));
	for (size_t i = 0; i < router->n_ports; i++)
		fprintf(out, "interface %s { %s }\n",
			router->ports[i].peer->router->name,
			sim_text(router->interface_text ?: SIM_BFD));
	fputs(added, out);
	fclose(out);
	config = config_parse(router->name, text, size, &errors);
	make_up_keys(config, text);
	router->speaks_drafts |= !!strstr(text, "dialect");
	free(added);
	free(text);
	return config;
}

static const char *reload(struct router *router)
{
	struct config *config = parse_config(router);
	static char why[REASON_SIZE];

	if (!core_prepare(router->core, &config->core, why)) {
		config_free(config);
		return why;
	}
	ck_assert_int_eq(services_configure(router->services, &config->services),
			 0);
	fib_configure(router->fib, core_fib_settings(&config->core));
	core_configure(router->core, sim.now, &config->core);
	config_free(router->config);
	router->config = config;
	return NULL;
}

void sim_abandon_reload(const char *name)
{
	struct router *router = router_named(name);
	struct config *config = parse_config(router);
	char why[REASON_SIZE];

	ck_assert(core_prepare(router->core, &config->core, why));
	core_abandon(router->core, &config->core);
	config_free(config);
}

const char *sim_reload(const char *name, const char *fmt, ...)
{
	struct router *router = router_named(name);
	va_list args;

	free(router->config_text);
	router->config_text = NULL;
	va_start(args, fmt);
	add_config(router, fmt, args);
	va_end(args);
	return reload(router);
}

void sim_replace_config(const char *name, const char *fmt, ...)
{
	struct router *router = router_named(name);
	va_list args;

	free(router->config_text);
	router->config_text = NULL;
	va_start(args, fmt);
	add_config(router, fmt, args);
	va_end(args);
}

void sim_reload_interfaces(const char *name)
{
	ck_assert_pstr_eq(reload(router_named(name)), NULL);
}

/* bgpd, if the route is its own, has pinned nothing. */
static void report_route(struct router *router, const struct mpls_route *route)
{
	services_set_route(router->services, route);
	services_keep_pins(router->services,
			   services_pin_question(router->services));
}

static struct mpls_route *find_vpn_label(struct router *router, uint32_t label)
{
	size_t i = 0;

	while (i < router->n_vpn_labels && router->vpn_labels[i].label != label)
		i++;
	ck_assert_uint_lt(i, MAX_VPN_LABELS);
	router->n_vpn_labels = MAX(router->n_vpn_labels, i + 1);
	return &router->vpn_labels[i];
}

static void set_vpn_label(const char *name, uint32_t label, const char *vrf,
			  bool by_daemon)
{
	struct router *router = router_named(name);
	struct mpls_route *route = find_vpn_label(router, label);

	*route = (struct mpls_route){
		.label = label,
		.ifindex = strcmp(vrf, "red") ? BLUE_IFINDEX : RED_IFINDEX,
		.by_daemon = by_daemon,
	};
	if (router->services) {
		report_route(router, route);
		fib_kernel_took_label(router->fib, label);
	}
	sim.changed = true;
}

void sim_vpn_label(const char *name, uint32_t label, const char *vrf)
{
	set_vpn_label(name, label, vrf, false);
}

void sim_auto_label(const char *name, uint32_t label, const char *vrf)
{
	set_vpn_label(name, label, vrf, true);
}

void sim_remove_vpn_label(const char *name, uint32_t label)
{
	struct router *router = router_named(name);
	struct mpls_route *route = find_vpn_label(router, label);

	*route = router->vpn_labels[--router->n_vpn_labels];
	if (router->services)
		services_remove_route(router->services, label);
	sim.changed = true;
}

static void services_changed(void *arg)
{
	struct router *router = arg;

	core_services_changed(router->core);
}

static void start_services(struct router *router)
{
	struct services_env env = {
		.contexts = &sim_context_ops,
		.contexts_arg = router,
		.changed = services_changed,
		.changed_arg = router,
		.logger = { write_log, router },
	};

	router->services = services_create(&env);
	ck_assert_int_eq(services_configure(router->services,
					    &router->config->services),
			 0);
	for (size_t i = 0; i < router->n_vpn_labels; i++)
		report_route(router, &router->vpn_labels[i]);
}

static void save(void *arg, const struct saved_state *state)
{
	struct router *router = arg;

	ck_assert_uint_le(state->n_shared, MAX_SHARED);
	if (!router->saved_labels)
		router->saved_labels = malloc(LABEL_BITMAP_SIZE);
	memcpy(router->saved_labels, state->labels, LABEL_BITMAP_SIZE);
	for (size_t i = 0; i < state->n_shared; i++)
		router->saved_shared[i] = state->shared[i];
	router->saved = *state;
	router->saved.labels = router->saved_labels;
	router->saved.shared = router->saved_shared;
}

static void start_core(struct router *router)
{
	struct addr shared = sim_addr("$shared");
	struct prefix own[] = { prefix_of_host(&router->address),
				prefix_of_host(&shared) };
	struct interface_state loopback = {
		.ifindex = SIM_LOOPBACK_IFINDEX,
		.name = "lo",
		.running = true,
		.addresses = own,
		.n_addresses = router->shared_cost < 0 ? 1 : 2,
	};
	const struct fib_env fib_env = {
		.dataplane = &sim_fib_ops,
		.dataplane_arg = router,
		.kernel_has_label = service_kernel_has_label,
		.kernel_arg = router->services,
		.logger = { write_log, router },
		.seed = rand_r(&sim.seed),
	};
	struct core_env env = {
		.network = &sim_network_ops,
		.probe = send_probe,
		.network_arg = router,
		.services = router->services,
		.save = save,
		.save_arg = router,
		.logger = { write_log, router },
		.first_sequence = rand_r(&sim.seed),
		.seed = rand_r(&sim.seed),
	};

	router->fib = fib_new(&fib_env,
			      core_fib_settings(&router->config->core), sim.now);
	env.fib = router->fib;
	router->core = core_new(&env, &router->config->core);
	if (router->saved_labels)
		ck_assert_int_eq(core_restore(router->core, &router->saved), 0);
	core_set_ted(router->core, sim.hide_topology || router->lacks_topology ?
					   NULL :
					   sim.ted);
	core_set_interface(router->core, &loopback);
	for (size_t i = 0; i < router->n_ports; i++)
		report_port(&router->ports[i]);
}

void sim_start_agent(const char *name)
{
	struct router *router = router_named(name);

	ck_assert_ptr_null(router->core);
	router->config = parse_config(router);
	start_services(router);
	start_core(router);
	module_report(router);
}

void sim_boot_without_agent(const char *name)
{
	struct router *router = router_named(name);

	module_clear(router);
	router->alive = true;
}

void sim_boot(const char *name)
{
	sim_boot_without_agent(name);
	sim_start_agent(name);
}

void agent_end(struct router *router, bool gracefully)
{
	if (!router->core)
		return;
	if (gracefully) {
		while (core_wind_down(router->core, sim.now))
			;
		core_shutdown(router->core, sim.now);
		fib_flush(router->fib);
		router->module_enabled = false;
	}
	streams_drop(router, gracefully);
	core_free(router->core);
	fib_free(router->fib);
	services_destroy(router->services);
	config_free(router->config);
	router->core = NULL;
	router->fib = NULL;
	router->services = NULL;
	router->frozen = false;
}

void sim_kill(const char *name)
{
	struct router *router = router_named(name);

	agent_end(router, false);
	module_clear(router);
	router->alive = false;
	router->n_vpn_labels = 0;
}

void sim_stop_agent(const char *name)
{
	agent_end(router_named(name), true);
}

void sim_kill_agent(const char *name)
{
	struct router *router = router_named(name);

	/* The kernel closes its connections. */
	streams_drop(router, true);
	agent_end(router, false);
}

void sim_freeze_agent(const char *name, bool frozen)
{
	router_named(name)->frozen = frozen;
	sim.changed = true;
}

struct core *sim_core(const char *name)
{
	return router_named(name)->core;
}

static bool next_lsp(const char *name, struct lsp_cursor *cursor,
		     struct lsp_status *status)
{
	return core_next_lsp(sim_core(name), cursor, status);
}

const struct lsp_status *sim_lsp(const char *name, int tunnel_id)
{
	static struct lsp_status status;
	struct lsp_cursor cursor = { 0 };

	while (next_lsp(name, &cursor, &status))
		if (!status.standby &&
		    (tunnel_id == SIM_BACKUP ?
			     status.is_backup :
			     status.key.session.tunnel_id == tunnel_id &&
				     addr_equal(&status.key.sender.address,
						&status.key.session.extended_id)))
			return &status;
	ck_abort_msg("%s has no LSP for tunnel %d", name, tunnel_id);
	return NULL;
}

const struct lsp_status *sim_leaf(const char *name, const char *leaf)
{
	static struct lsp_status status;
	struct lsp_cursor cursor = { 0 };
	struct addr addr = sim_addr(leaf);

	while (next_lsp(name, &cursor, &status))
		if (status.key.session.is_p2mp && !status.standby &&
		    !status.is_backup &&
		    addr_equal(&status.key.session.destination, &addr))
			return &status;
	ck_abort_msg("%s has no sub-LSP for %s", name, leaf);
	return NULL;
}

size_t sim_count_lsps(const char *name, bool backups)
{
	struct lsp_cursor cursor = { 0 };
	struct lsp_status status;
	size_t count = 0;

	while (next_lsp(name, &cursor, &status))
		count += status.is_backup == backups;
	return count;
}

size_t sim_count_up(const char *name)
{
	struct lsp_cursor cursor = { 0 };
	struct lsp_status status;
	size_t count = 0;

	while (next_lsp(name, &cursor, &status))
		count += status.up && !status.is_backup;
	return count;
}
