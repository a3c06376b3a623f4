// SPDX-License-Identifier: GPL-2.0-or-later
/* What the operator is told about a peer of either role. */
#include <stdarg.h>

#include "service/table/internal.h"

#define QUIET_TIME (10 * SEC)

void mirror_peer_init(struct mirror_peer *peer, struct services *services,
		      const struct mirror_role *role, const struct addr *address)
{
	*peer = (struct mirror_peer){
		.services = services,
		.role = role,
		.address = *address,
		.since = NEVER,
		.trouble = TROUBLE_INCOMPLETE,
	};
}

void mirror_peer_log(const struct mirror_peer *peer, int level, const char *fmt,
		     ...)
{
	char text[2 * REASON_SIZE];
	va_list args;

	va_start(args, fmt);
	vsnprintf(text, sizeof(text), fmt, args);
	va_end(args);
	log_printf(&peer->services->env.logger, level, "mirror with %s %s: %s",
		   peer->role->name, addr_str(&peer->address), text);
}

void mirror_peer_failed(struct mirror_peer *peer, const char *reason)
{
	struct services *services = peer->services;
	char text[REASON_SIZE];

	snprintf(text, sizeof(text), "%s", reason);
	text_sanitize(text);
	/* Attempts repeat every second, and mostly end as the last one did. */
	if (strcmp(text, peer->last_error) != 0 &&
	    services->now >= peer->quiet_until) {
		mirror_peer_log(peer, LOG_WARNING, "%s", text);
		peer->quiet_until = services->now + QUIET_TIME;
	}
	memcpy(peer->last_error, text, strlen(text) + 1);
	services->work_due = true;
}

enum mirror_trouble service_health_set(struct service_health *health,
				       enum mirror_trouble trouble,
				       const char *fmt, ...)
{
	va_list args;

	health->ok = false;
	va_start(args, fmt);
	vsnprintf(health->reason, sizeof(health->reason), fmt, args);
	va_end(args);
	return trouble;
}

static const char *plural(uint32_t count)
{
	return count == 1 ? "" : "s";
}

enum mirror_trouble mirror_table_health(struct service_health *health,
					const char *backup, const char *primary,
					const struct mirror_report *report,
					enum health_scope scope,
					const char *unmapped_service)
{
	if (report->failed)
		return service_health_set(health, TROUBLE_FAILED,
					  "%s cannot write the labels of %s to its kernel",
					  backup, primary);
	if (report->refused)
		return service_health_set(health, TROUBLE_REFUSED,
					  "%s refused %u label%s of %s, over its max-labels",
					  backup, report->refused,
					  plural(report->refused), primary);
	if (report->unmapped > (scope == FOR_LSP ? report->unmapped_trees : 0))
		return service_health_set(
			health, TROUBLE_UNMAPPED,
			"%s has no counterpart for service \"%s\" of %s, and drops %u label%s in all",
			backup, unmapped_service, primary, report->unmapped,
			plural(report->unmapped));
	if (report->held)
		return service_health_set(
			health, TROUBLE_HELD,
			"%s drops %u rebound label%s of %s until rebind-hold has passed",
			backup, report->held, plural(report->held), primary);
	*health = (struct service_health){ .ok = true };
	return TROUBLE_NONE;
}

void mirror_peer_set_health(struct mirror_peer *peer,
			    enum mirror_trouble trouble,
			    const struct service_health *health)
{
	/* The stream's own messages already explain an incomplete table. */
	if (trouble != peer->trouble && trouble != TROUBLE_INCOMPLETE)
		mirror_peer_log(peer, health->ok ? LOG_INFO : LOG_WARNING, "%s",
				health->ok ? "all labels are in place" :
					     health->reason);
	if (health->ok != peer->health.ok ||
	    strcmp(health->reason, peer->health.reason) != 0)
		peer->services->changed = true;
	peer->trouble = trouble;
	peer->health = *health;
}
