// SPDX-License-Identifier: GPL-2.0-or-later
/* Applies a new configuration to every part of the agent, or to none. */
#include <stdlib.h>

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
		if (daemon_configure_mirror(daemon, config, errors)) {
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
