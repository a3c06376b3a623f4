// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * Which of a primary egress's labels keep their meaning. A backup egress cannot
 * tell a dead primary egress from one that has restarted out of its reach, and
 * bgpd advertises a new label without waiting for anyone. So only a label that
 * an operator chose is forwarded there, and when an operator gives one to
 * another service, the backup egress is not used until it has acknowledged that.
 */
#include <errno.h>
#include <stdlib.h>

#include "service/table/cookie.h"
#include "service/table/internal.h"

bool permanence_init(struct permanence *permanence)
{
	/* Only the pages of permanent labels are ever written. */
	permanence->bindings = calloc(LABEL_MAX + 1, sizeof(uint32_t));
	return permanence->bindings;
}

void permanence_release(struct permanence *permanence)
{
	free(permanence->pins);
	free(permanence->bindings);
}

static int pin_cmp(const void *a, const void *b)
{
	const struct label_pin *x = a, *y = b;

	return ORDER(x->label, y->label) ?: strcmp(x->vrf, y->vrf);
}

bool label_is_pinned(const struct services *services, uint32_t label,
		     const struct link_id *link)
{
	const struct permanence *permanence = &services->permanence;
	struct label_pin key = { .label = label };

	if (link->kind == LINK_VRF)
		memcpy(key.vrf, link->name, sizeof(key.vrf));
	else if (link->kind != LINK_LOOPBACK)
		return false;
	return permanence->n_pins &&
	       bsearch(&key, permanence->pins, permanence->n_pins, sizeof(key),
		       pin_cmp);
}

uint64_t services_pin_question(const struct services *services)
{
	return services->permanence.question;
}

void services_keep_pins(struct services *services, uint64_t question)
{
	if (question == services->permanence.answered)
		return;
	services->permanence.answered = question;
	exports_rescan(services);
}

int services_set_pins(struct services *services, uint64_t question,
		      const struct label_pin *pins, size_t n)
{
	struct permanence *permanence = &services->permanence;

	free(permanence->pins);
	permanence->pins = n ? calloc(n, sizeof(*pins)) : NULL;
	permanence->n_pins = permanence->pins ? n : 0;
	if (permanence->pins) {
		memcpy(permanence->pins, pins, n * sizeof(*pins));
		qsort(permanence->pins, n, sizeof(*pins), pin_cmp);
	}
	permanence->answered = question;
	exports_rescan(services);
	return permanence->n_pins == n ? 0 : -ENOMEM;
}

void service_note_reassigned(struct services *services, uint32_t label)
{
	services->permanence.reassigned_serial = services->serial;
	services->permanence.reassigned_label = label;
	services->permanence.in_band_until = 0;
	services->changed = true;
}

void permanence_run(struct services *services)
{
	struct permanence *permanence = &services->permanence;
	const struct backup_peer *backup;

	if (!permanence->reassigned_label || !services_is_exporting(services))
		return;
	/* By then the backup LSP has timed out, if no agent there has heard. */
	if (!services->settings.n_backups && !permanence->in_band_until)
		permanence->in_band_until = services->now + REBIND_HOLD;
	if (!services->settings.n_backups &&
	    services->now < permanence->in_band_until)
		return;
	TAILQ_FOREACH(backup, &services->backups, node)
		if (backup->ever_acknowledged < permanence->reassigned_serial)
			return;
	permanence->reassigned_label = 0;
	services->changed = true;
}

usec_t permanence_deadline(const struct services *services)
{
	const struct permanence *permanence = &services->permanence;

	return permanence->reassigned_label && !services->settings.n_backups &&
			       services_is_exporting(services) ?
		       permanence->in_band_until :
		       NEVER;
}

static uint32_t hash_of(const struct binding *binding)
{
	return cookie_of_binding(binding) | 1;
}

bool permanence_had_another(const struct services *services, uint32_t label,
			    const struct binding *binding)
{
	uint32_t last = services->permanence.bindings[label];

	return last && last != hash_of(binding);
}

void permanence_note_bind(struct services *services, uint32_t label,
			  const struct binding *binding, bool is_permanent)
{
	struct permanence *permanence = &services->permanence;
	uint32_t hash = is_permanent ? hash_of(binding) : 0;

	if (hash == permanence->bindings[label])
		return;
	if (permanence->bindings[label])
		service_note_reassigned(services, label);
	permanence->bindings[label] = hash;
}

bool services_is_exporting(const struct services *services)
{
	return !TAILQ_EMPTY(&services->backups) ||
	       services->in_band.snapshot.len;
}
