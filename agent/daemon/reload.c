// SPDX-License-Identifier: GPL-2.0-or-later
/* Applies a new configuration to every part of the agent, or to none. */
#include <stdlib.h>

#include "base/clock.h"
#include "daemon/daemon.h"
#include "daemon/io/notify.h"
#include "daemon/io/state_file.h"
#include "service/transport/tcp.h"

/* A control client that waits for the end of a round. */
struct asker {
	struct listing listing;
	LIST_ENTRY(asker) link;
	struct logger errors;
	const struct reload *reload;
	uint64_t round;
};

bool daemon_configure_services(struct daemon *daemon,
			       const struct config *config,
			       const struct logger *errors)
{
	int err = daemon->mirror_tcp ? mirror_tcp_configure(daemon->mirror_tcp,
							    &config->services) :
				       services_configure(daemon->services,
							  &config->services);

	if (err)
		log_printf(errors, LOG_ERR,
			   "cannot configure the label mirror: %s",
			   strerror(-err));
	return !err;
}

static bool configure_sources(struct daemon *daemon, const struct config *config,
			      const struct logger *errors)
{
	if (ted_source_configure(daemon->ted_source, &config->daemon.topology,
				 errors))
		return false;
	if (daemon_configure_services(daemon, config, errors))
		return true;
	ted_source_configure(daemon->ted_source,
			     &daemon->config->daemon.topology, errors);
	return false;
}

/* NULL, and @errors is told why, unless the core is ready for them. */
static struct settings *prepare_core(struct daemon *daemon,
				     const struct config *config,
				     const struct logger *errors)
{
	struct settings *settings = mesh_settings(&daemon->mesh, config);
	char why[REASON_SIZE] = OUT_OF_MEMORY;

	if (settings && core_prepare(daemon->core, settings, why))
		return settings;
	log_printf(errors, LOG_ERR, "%s: %s", daemon->config_path, why);
	free(settings);
	return NULL;
}

static void configure_core(struct daemon *daemon, struct settings *settings)
{
	fib_configure(daemon->fib, core_fib_settings(settings));
	core_configure(daemon->core, clock_now(), settings);
	free(daemon->settings);
	daemon->settings = settings;
}

/* All that can fail comes before the first LSP is torn down. */
static bool apply(struct daemon *daemon, const struct config *config,
		  const struct logger *errors)
{
	struct settings *settings;

	if (!kernel_accepts(daemon->kernel, kernel_settings_of(config), errors))
		return false;
	settings = prepare_core(daemon, config, errors);
	if (!settings)
		return false;
	if (!configure_sources(daemon, config, errors)) {
		core_abandon(daemon->core, settings);
		free(settings);
		return false;
	}
	configure_core(daemon, settings);
	protection_configure(daemon, config);
	kernel_configure(daemon->kernel, kernel_settings_of(config));
	return true;
}

void reload_mesh(struct daemon *daemon)
{
	struct settings *settings = prepare_core(daemon, daemon->config,
						 &daemon->log);

	daemon->mesh.is_unapplied = !settings;
	if (!settings)
		return;
	configure_core(daemon, settings);
	state_file_save_mesh(daemon->state, mesh_save(&daemon->mesh));
}

static void tell_askers(void *arg, int level, const char *text)
{
	struct daemon *daemon = arg;
	struct asker *asker;

	if (daemon->reload.is_signalled)
		log_printf(&daemon->log, level, "%s", text);
	LIST_FOREACH(asker, &daemon->reload.askers, link)
		if (asker->round == daemon->reload.begun)
			log_printf(&asker->errors, level, "%s", text);
}

static void begin_round(struct daemon *daemon);

static void end_round(void *arg, struct config *config)
{
	const struct logger errors = { tell_askers, arg };
	struct daemon *daemon = arg;
	struct reload *reload = &daemon->reload;
	struct asker *asker;

	if (config && apply(daemon, config, &errors)) {
		config_free(daemon->config);
		daemon->config = config;
		log_printf(&daemon->log, LOG_INFO, "reloaded %s",
			   daemon->config_path);
	} else {
		config_free(config);
		log_printf(&daemon->log, LOG_ERR,
			   "the reload failed; the old configuration stays");
	}
	reload->loader = NULL;
	reload->ended = reload->begun;
	LIST_FOREACH(asker, &reload->askers, link)
		listing_wake(&asker->listing);
	if (reload->wanted > reload->ended)
		begin_round(daemon);
	else
		notify_ready(&daemon->log);
}

static void begin_round(struct daemon *daemon)
{
	const struct logger errors = { tell_askers, daemon };
	struct reload *reload = &daemon->reload;

	reload->begun++;
	reload->is_signalled = reload->next_is_signalled;
	reload->next_is_signalled = false;
	notify_reloading(&daemon->log);
	reload->loader = loader_start(daemon->loop, daemon->config_path,
				      &errors, end_round, daemon);
	if (!reload->loader)
		end_round(daemon, NULL);
}

/* A round that is under way may have read the file before it was changed. */
static void want_round(struct daemon *daemon)
{
	daemon->reload.wanted = daemon->reload.begun + 1;
	if (!daemon->reload.loader)
		begin_round(daemon);
}

void reload_on_signal(struct daemon *daemon)
{
	daemon->reload.next_is_signalled = true;
	want_round(daemon);
}

static int asker_next(struct listing *listing, json_t **line)
{
	struct asker *asker = container_of(listing, struct asker, listing);

	return asker->round > asker->reload->ended ? LISTING_IDLE : 0;
}

static void asker_free(struct listing *listing)
{
	struct asker *asker = container_of(listing, struct asker, listing);

	LIST_REMOVE(asker, link);
	free(asker);
}

struct listing *reload_on_request(struct daemon *daemon,
				  const struct logger *errors)
{
	struct asker *asker = calloc(1, sizeof(*asker));

	if (!asker) {
		log_printf(errors, LOG_ERR, "rsvpted is out of memory");
		return NULL;
	}
	asker->listing.next = asker_next;
	asker->listing.free = asker_free;
	asker->errors = *errors;
	asker->reload = &daemon->reload;
	asker->round = daemon->reload.begun + 1;
	LIST_INSERT_HEAD(&daemon->reload.askers, asker, link);
	want_round(daemon);
	return &asker->listing;
}
