// SPDX-License-Identifier: GPL-2.0-or-later
/* What a backup egress makes of a binding, whether streamed or in band. */
#include <errno.h>
#include <limits.h>
#include <stdlib.h>

#include "service/table/cookie.h"
#include "service/table/primary_peer.h"

void primary_peer_forget_refusals(struct primary_peer *primary)
{
	free(primary->refused);
	primary->refused = NULL;
	primary->counts.refused = 0;
}

/* What was refused stays missing, and is reported, until it is sent again. */
static bool set_refused(struct primary_peer *primary, uint32_t label,
			bool refused)
{
	if (!primary->refused && refused)
		primary->refused = calloc((LABEL_MAX + 1) / NBBY, 1);
	if (!primary->refused)
		return !refused;
	if (refused && isclr(primary->refused, label)) {
		setbit(primary->refused, label);
		primary->counts.refused++;
	} else if (!refused && isset(primary->refused, label)) {
		clrbit(primary->refused, label);
		primary->counts.refused--;
	}
	return true;
}

static bool is_taken(const struct primary_peer *primary,
		     const struct context_label *entry,
		     const struct binding *binding)
{
	struct binding own;

	if (context_label_by_hand(primary, entry, &own))
		return !binding_equal(&own, binding);
	/* Only in band is an LSP's label ever held, and then for that same LSP. */
	return entry->state != BINDING_NONE &&
	       ((entry->held && !entry->lsp) ||
		!binding_equal(&entry->binding, binding));
}

/*
 * An LSP in local repair may use its label for any length of time, so no hold
 * is long enough: the primary egress has to choose another. If it signalled
 * this one while we were out of reach, packets of both meanings may arrive.
 */
static void refuse_lsp_label(struct primary_peer *primary,
			     struct context_label *entry,
			     const struct mirror_message *bind)
{
	struct context_table *table = NULL;

	context_table_claim(entry, NULL);
	if (bind->flags & BIND_IN_USE) {
		if (entry->state != BINDING_NONE)
			entry->binding = (struct binding){};
		entry->untold = 0;
		if (bind->has_backup)
			table = context_table_of_lsp(primary, &bind->backup);
	}
	if (table && !binding_equal(&table->binding, &bind->binding)) {
		table->binding = (struct binding){};
		context_table_update(table);
	}
	context_label_withdraw(primary, entry);
}

int primary_peer_bind(struct primary_peer *primary,
		      const struct mirror_message *bind)
{
	struct context_label *entry = context_label_find(primary, bind->label);
	struct context_table *table = NULL;
	bool lsp = bind->flags & BIND_LSP;
	int err = 0;

	if (entry && entry->untold == cookie_of_binding(&bind->binding))
		entry->binding = bind->binding;
	if (lsp && entry && is_taken(primary, entry, &bind->binding)) {
		refuse_lsp_label(primary, entry, bind);
		return -EEXIST;
	}
	if ((!entry || entry->state == BINDING_NONE) &&
	    primary->n_mirrored >= primary->settings->max_labels)
		return set_refused(primary, bind->label, true) ? 0 : -ENOMEM;
	set_refused(primary, bind->label, false);

	entry = context_label_get(primary, bind->label);
	if (!entry)
		return -ENOMEM;
	if (!context_label_set_tree(entry, &bind->tree))
		err = -ENOMEM;
	entry->was_lsp |= entry->lsp && !lsp && entry->state != BINDING_NONE &&
			  !binding_equal(&entry->binding, &bind->binding);
	entry->definition = bind->definition;
	/* An oob-mapping here may have to give way. */
	primary->peer.services->changed |= entry->tree != NULL;
	entry->unpinned = bind->is_unpinned;
	entry->exempt = bind->flags & BIND_EXEMPT;
	context_label_bind(primary, entry, &bind->binding, lsp);
	if (lsp && bind->has_backup) {
		table = context_table_of_lsp(primary, &bind->backup);
		if (!table)
			table = context_table_create(primary, &bind->backup);
		if (!table)
			err = -ENOMEM;
	}
	context_table_claim(entry, table);
	return err;
}

void primary_peer_withdraw(struct primary_peer *primary, uint32_t label)
{
	struct context_label *entry = context_label_find(primary, label);

	set_refused(primary, label, false);
	if (entry)
		context_label_withdraw(primary, entry);
}
