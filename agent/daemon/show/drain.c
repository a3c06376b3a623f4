// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * Drains the router, and says what became of each LSP that ends here or passes
 * through. One that has moved is torn down, so the LSPs are noted before the drain
 * begins.
 */
#include <stdlib.h>

#include "base/json.h"
#include "daemon/io/saved_commands.h"
#include "daemon/show/show.h"

#define PAUSE (100 * MSEC)
#define MAX_PAUSES 100 /* for all LSPs together */

struct ending_lsp {
	struct lsp_key key;
	char name[LSP_NAME_SIZE];
	struct addr branch_node;
	struct addr backup_egress;
	bool could_move;
	bool passes;
};

static json_t *record_outcome(const struct ending_lsp *noted, const char *state,
			      const char *reason)
{
	const struct member members[] = {
		{ "state", text(state) },
		{ "branch_node", address(&noted->branch_node) },
		{ "backup_egress", address(&noted->backup_egress) },
		{ "reason", text(reason) },
	};
	struct lsp_status lsp = { .key = noted->key };

	memcpy(lsp.name, noted->name, sizeof(lsp.name));
	return record_named(&lsp, OBJECT(members));
}

static json_t *record_moved(const struct ending_lsp *noted)
{
	if (noted->passes)
		return record_outcome(noted, "rerouted",
				      "It no longer passes through this router.");
	return record_outcome(noted, "handed-over",
			      "The backup egress has the traffic.");
}

static json_t *record_present(const struct ending_lsp *noted,
			      const struct lsp_status *lsp,
			      enum handover handover, bool drains)
{
	if (handover == HANDOVER_DONE)
		return record_moved(noted);
	if (handover == HANDOVER_PASSES && drains)
		return record_outcome(
			noted, "stays",
			"Its ingress has found no other route, or has a fixed path.");
	if (handover == HANDOVER_PASSES)
		return record_outcome(
			noted, "passes",
			"A drain would ask its ingress to find another route.");
	if (handover == HANDOVER_READY && drains)
		return record_outcome(noted, "unconfirmed",
				      "The branch node has not confirmed the switch.");
	if (handover == HANDOVER_READY)
		return record_outcome(noted, "ready",
				      "A drain would hand it over.");
	if (handover != HANDOVER_STAYS)
		return record_outcome(noted, "down",
				      "It has no traffic to move.");
	if (lsp->protection.role == PROTECTION_ROLE_BACKUP_EGRESS)
		return record_outcome(noted, "stays",
				      "This router stands in for its primary egress.");
	return record_outcome(noted, "stays", lsp->protection.reason);
}

/* Counts them in @end. Returns as a section does. */
static int note_next(struct show *show)
{
	struct show_position *at = &show->at;
	struct ending_lsp *noted;
	enum handover handover;
	struct lsp_status lsp;

	if (!show_next_lsp(show, &lsp))
		return 0;
	handover = core_lsp_handover(show->daemon->core, &at->lsp, &lsp);
	if (handover == HANDOVER_NONE || !show_wants(show, &lsp))
		return 1;
	if (powerof2(at->end)) {
		noted = reallocarray(show->ending, MAX(2 * at->end, 1),
				     sizeof(*noted));
		if (!noted)
			return -ENOMEM;
		show->ending = noted;
	}
	noted = &show->ending[at->end++];
	*noted = (struct ending_lsp){
		.key = at->lsp.last,
		.branch_node = lsp.protection.branch_node,
		.backup_egress = lsp.protection.backup_egress,
		.could_move = handover == HANDOVER_READY ||
			      handover == HANDOVER_DONE ||
			      handover == HANDOVER_PASSES,
		.passes = handover == HANDOVER_PASSES,
	};
	memcpy(noted->name, lsp.name, sizeof(noted->name));
	return 1;
}

static bool waits(struct show *show)
{
	if (!core_is_draining(show->daemon->core) ||
	    show->n_pauses == MAX_PAUSES)
		return false;
	show->n_pauses++;
	show->listing.pause = PAUSE;
	return true;
}

/* Of the shared addresses to which LDP or segment routing brings the traffic. */
static int report_address(struct show *show, json_t **record)
{
	static const enum handover handovers[] = {
		[TAKEOVER_IMPOSSIBLE] = HANDOVER_STAYS,
		[TAKEOVER_READY] = HANDOVER_READY,
		[TAKEOVER_DONE] = HANDOVER_DONE,
	};
	size_t before = show->at.n_protected;
	struct protector_status status;
	struct ending_lsp noted = {};
	struct lsp_status lsp;

	if (!show_next_protected(show, &lsp, &status))
		return 0;
	if (status.takeover == TAKEOVER_NONE || !show_wants(show, &lsp))
		return 1;
	if (status.takeover == TAKEOVER_READY && waits(show)) {
		show->at.n_protected = before;
		return LISTING_IDLE;
	}
	noted.key = lsp.key;
	noted.backup_egress = lsp.protection.backup_egress;
	memcpy(noted.name, lsp.name, sizeof(noted.name));
	return give(record,
		    record_present(&noted, &lsp, handovers[status.takeover],
				   core_is_draining(show->daemon->core)));
}

/* Goes through the noted LSPs and the present ones side by side. */
static int report_next(struct show *show, json_t **record)
{
	struct core *core = show->daemon->core;
	bool drains = core_is_draining(core);
	struct show_position *at = &show->at;
	struct lsp_cursor cursor = at->lsp;
	const struct ending_lsp *noted;
	enum handover handover;
	struct lsp_status lsp;
	int order = 1;

	if (at->index == at->end)
		return report_address(show, record);
	noted = &show->ending[at->index];
	if (core_next_lsp(core, &cursor, &lsp))
		order = lsp_key_cmp(&cursor.last, &noted->key);
	if (order < 0) {
		at->lsp = cursor;
		return 1;
	}
	if (order > 0) {
		at->index++;
		return drains && noted->could_move ?
			       give(record, record_moved(noted)) :
			       1;
	}
	handover = core_lsp_handover(core, &cursor, &lsp);
	if ((handover == HANDOVER_READY || handover == HANDOVER_PASSES) &&
	    waits(show))
		return LISTING_IDLE;
	at->index++;
	return give(record, record_present(noted, &lsp, handover, drains));
}

int section_handovers(struct show *show, json_t **record)
{
	int result;

	if (show->at.lists)
		return report_next(show, record);
	result = note_next(show);
	if (result)
		return result;
	show->at.lists = true;
	show->at.lsp = (struct lsp_cursor){ .past_tunnels = true };
	return 1;
}

static void request_drain(struct daemon *daemon)
{
	json_t *order = json_pack("{ss}", "command", "drain");

	log_printf(&daemon->log, LOG_NOTICE, "the operator drains this router");
	core_drain(daemon->core, true);
	saved_commands_set(daemon->saved_commands, "drain", order, &daemon->log);
	json_decref(order);
}

int section_drain(struct show *show, json_t **record)
{
	if (show->at.lists && !show->at.started) {
		show->at.started = true;
		request_drain(show->daemon);
	}
	return section_handovers(show, record);
}
