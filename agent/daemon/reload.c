// SPDX-License-Identifier: GPL-2.0-or-later
/* Applies a new configuration to every part of the agent, or to none. */
#include "base/clock.h"
#include "daemon/daemon.h"
#include "daemon/notify.h"
#include "mirror/transport.h"

bool daemon_configure_mirror(struct daemon *daemon, const struct config *config,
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

static bool configure_sources(struct daemon *daemon, const struct config *config,
			      const struct logger *errors)
{
	if (ted_source_configure(daemon->ted_source, &config->daemon.topology,
				 errors))
		return false;
	if (daemon_configure_mirror(daemon, config, errors))
		return true;
	ted_source_configure(daemon->ted_source,
			     &daemon->config->daemon.topology, errors);
	return false;
}

/* All that can fail comes before the first LSP is torn down. */
static bool apply(struct daemon *daemon, const struct config *config,
		  const struct logger *errors)
{
	char why[REASON_SIZE];

	if (!kernel_accepts(daemon->kernel, config, errors))
		return false;
	if (!core_prepare(daemon->core, &config->core, why)) {
		log_printf(errors, LOG_ERR, "%s: %s", daemon->config_path, why);
		return false;
	}
	if (!configure_sources(daemon, config, errors)) {
		core_abandon(daemon->core, &config->core);
		return false;
	}
	core_configure(daemon->core, clock_now(), &config->core);
	kernel_configure(daemon->kernel, config);
	return true;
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
