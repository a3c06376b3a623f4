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
	permanence->meanings = calloc(LABEL_MAX + 1, sizeof(uint32_t));
	return permanence->meanings;
}

void permanence_release(struct permanence *permanence)
{
	free(permanence->pins);
	free(permanence->meanings);
}

static int pin_cmp(const void *a, const void *b)
{
	const struct label_pin *x = a, *y = b;

	return ORDER(x->label, y->label) ?: strcmp(x->vrf, y->vrf);
}

bool label_is_pinned(const struct mirror *mirror, uint32_t label,
		     const struct link_id *link)
{
	const struct permanence *permanence = &mirror->permanence;
	struct label_pin key = { .label = label };

	if (link->kind == LINK_VRF)
		memcpy(key.vrf, link->name, sizeof(key.vrf));
	else if (link->kind != LINK_LOOPBACK)
		return false;
	return permanence->n_pins &&
	       bsearch(&key, permanence->pins, permanence->n_pins, sizeof(key),
		       pin_cmp);
}

uint64_t mirror_pin_question(const struct mirror *mirror)
{
	return mirror->permanence.question;
}

void mirror_keep_pins(struct mirror *mirror, uint64_t question)
{
	if (question == mirror->permanence.answered)
		return;
	mirror->permanence.answered = question;
	exports_rescan(mirror);
}

int mirror_set_pins(struct mirror *mirror, uint64_t question,
		    const struct label_pin *pins, size_t n)
{
	struct permanence *permanence = &mirror->permanence;

	free(permanence->pins);
	permanence->pins = n ? calloc(n, sizeof(*pins)) : NULL;
	permanence->n_pins = permanence->pins ? n : 0;
	if (permanence->pins) {
		memcpy(permanence->pins, pins, n * sizeof(*pins));
		qsort(permanence->pins, n, sizeof(*pins), pin_cmp);
	}
	permanence->answered = question;
	exports_rescan(mirror);
	return permanence->n_pins == n ? 0 : -ENOMEM;
}

void permanence_note_reassigned(struct mirror *mirror, uint32_t label)
{
	mirror->permanence.reassigned_serial = mirror->serial;
	mirror->permanence.reassigned_label = label;
	mirror->permanence.in_band_until = 0;
	mirror->changed = true;
}

void permanence_run(struct mirror *mirror)
{
	struct permanence *permanence = &mirror->permanence;
	const struct backup_peer *backup;

	if (!permanence->reassigned_label || !mirror_is_exporting(mirror))
		return;
	/* By then the backup LSP has timed out, if no agent there has heard. */
	if (!mirror->settings.n_backups && !permanence->in_band_until)
		permanence->in_band_until = mirror->now + REBIND_HOLD;
	if (!mirror->settings.n_backups &&
	    mirror->now < permanence->in_band_until)
		return;
	TAILQ_FOREACH(backup, &mirror->backups, node)
		if (backup->ever_acknowledged < permanence->reassigned_serial)
			return;
	permanence->reassigned_label = 0;
	mirror->changed = true;
}

usec_t permanence_deadline(const struct mirror *mirror)
{
	const struct permanence *permanence = &mirror->permanence;

	return permanence->reassigned_label && !mirror->settings.n_backups &&
			       mirror_is_exporting(mirror) ?
		       permanence->in_band_until :
		       NEVER;
}

static uint32_t hash_of(const struct meaning *meaning)
{
	return cookie_of_meaning(meaning) | 1;
}

bool permanence_had_another(const struct mirror *mirror, uint32_t label,
			    const struct meaning *meaning)
{
	uint32_t last = mirror->permanence.meanings[label];

	return last && last != hash_of(meaning);
}

void permanence_note_bind(struct mirror *mirror, uint32_t label,
			  const struct meaning *meaning, bool is_permanent)
{
	struct permanence *permanence = &mirror->permanence;
	uint32_t hash = is_permanent ? hash_of(meaning) : 0;

	if (hash == permanence->meanings[label])
		return;
	if (permanence->meanings[label])
		permanence_note_reassigned(mirror, label);
	permanence->meanings[label] = hash;
}

bool mirror_is_exporting(const struct mirror *mirror)
{
	return !TAILQ_EMPTY(&mirror->backups) || mirror->in_band.digest.len;
}
