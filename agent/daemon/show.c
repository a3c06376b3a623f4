// SPDX-License-Identifier: GPL-2.0-or-later
/* The "show" commands. Each is a list of sections, and a section has records. */
#include <errno.h>
#include <stdlib.h>

#include "base/clock.h"
#include "base/control.h"
#include "daemon/daemon.h"
#include "daemon/record.h"
#include "kernel/dump.h"

#define MAX_SECTIONS 4

struct show;

struct section {
	const char *name;
	/* As next() in struct listing, but it gives a bare record. */
	int (*next)(struct show *show, json_t **record);
	enum dump_kind dump; /* for the sections that come from the module */
};

/* Where a section has got to. It starts zeroed. */
struct position {
	bool announced;
	struct lsp_cursor lsp;
	struct context_status context;
	uint32_t label;
	enum peer_role peer_role;
	struct addr peer;
	struct dump *dump;
	size_t limit;
};

struct show {
	struct listing listing;
	struct daemon *daemon;
	const struct section *section;
	char name[LSP_NAME_SIZE]; /* of the LSPs to show; empty for all */
	struct position at;
};

static int give(json_t **record, json_t *value)
{
	*record = value;
	return value ? 1 : -ENOMEM;
}

static bool is_wanted(const struct show *show, const struct lsp_status *lsp)
{
	return !show->name[0] || !strcmp(show->name, lsp->name);
}

static int next_lsp(struct show *show, json_t **record)
{
	struct lsp_status lsp;

	if (!core_next_lsp(show->daemon->core, &show->at.lsp, &lsp))
		return 0;
	return is_wanted(show, &lsp) ? give(record, record_lsp(&lsp)) : 1;
}

static int next_protection(struct show *show, json_t **record)
{
	enum group_mode mode = GROUP_AUTO;
	struct lsp_status lsp;

	if (!core_next_lsp(show->daemon->core, &show->at.lsp, &lsp))
		return 0;
	if (lsp.protection.role == PROTECTION_ROLE_NONE ||
	    !is_wanted(show, &lsp))
		return 1;
	if (lsp.protection.group)
		kernel_group_mode(show->daemon->kernel, lsp.protection.group,
				  &mode);
	return give(record, record_protection(&lsp, mode, clock_now()));
}

static int next_fast_reroute(struct show *show, json_t **record)
{
	struct lsp_status lsp;

	if (!core_next_lsp(show->daemon->core, &show->at.lsp, &lsp))
		return 0;
	if (lsp.fast_reroute.method == METHOD_NONE || !is_wanted(show, &lsp))
		return 1;
	return give(record, record_fast_reroute(&lsp));
}

static int next_dumped(struct show *show, json_t **record)
{
	int err = 0;

	if (!show->at.dump)
		err = dump_open(show->daemon->kernel, show->section->dump,
				&show->at.dump);
	return err ?: dump_next(show->at.dump, record);
}

static int next_table(struct show *show, json_t **record)
{
	int result = next_dumped(show, record);
	struct context_status context;
	uint32_t id;

	if (result <= 0)
		return result;
	id = json_integer_value(json_object_get(*record, "id"));
	if (!mirror_next_context(show->daemon->mirror, id - 1, &context) ||
	    context.id != id)
		context = (struct context_status){};
	return json_object_update_new(*record, record_context(&context)) ?
		       -ENOMEM :
		       1;
}

static int next_context_label(struct show *show, json_t **record)
{
	const struct mirror *mirror = show->daemon->mirror;
	struct position *at = &show->at;
	struct label_status label;

	if (at->context.id && mirror_next_context_label(mirror, at->context.id,
							at->label, &label)) {
		at->label = label.label;
		return give(record, record_context_label(&at->context, &label,
							 clock_now()));
	}
	at->label = 0;
	return mirror_next_context(mirror, at->context.id, &at->context);
}

static int next_peer(struct show *show, json_t **record)
{
	struct position *at = &show->at;
	struct peer_status peer;

	if (mirror_next_peer(show->daemon->mirror, at->peer_role,
			     addr_is_set(&at->peer) ? &at->peer : NULL, &peer)) {
		at->peer = peer.address;
		return give(record,
			    record_peer(&peer, at->peer_role, clock_now()));
	}
	if (at->peer_role == PEER_PRIMARY_EGRESS)
		return 0;
	at->peer_role = PEER_PRIMARY_EGRESS;
	at->peer = (struct addr){};
	return 1;
}

static int next_export(struct show *show, json_t **record)
{
	struct label_status label;

	if (!mirror_next_export(show->daemon->mirror, show->at.label, &label))
		return 0;
	show->at.label = label.label;
	return give(record, record_export(&label));
}

static int next_limit(struct show *show, json_t **record)
{
	const struct control_refusals control =
		control_refusals(show->daemon->control);
	const struct {
		const char *name;
		json_int_t value;
		unsigned long refused;
	} limits[] = {
		{ "control-clients", CONTROL_MAX_CLIENTS, control.clients },
		{ "request-bytes", CONTROL_MAX_REQUEST, control.size },
		{ "request-nesting", CONTROL_MAX_NESTING, control.nesting },
		{ "request-seconds", CONTROL_PATIENCE_SECONDS,
		  control.patience },
		{ "log-lines-per-second", JOURNAL_LINES_PER_SECOND,
		  show->daemon->journal.all_suppressed },
	};
	size_t i = show->at.limit++;

	if (i == ARRAY_SIZE(limits))
		return 0;
	return give(record, json_pack("{sssIsI}", "name", limits[i].name,
				      "limit", limits[i].value, "refused",
				      (json_int_t)limits[i].refused));
}

static const struct {
	const char *name;
	struct section sections[MAX_SECTIONS + 1];
} topics[] = {
	{ "protection", { { .name = "lsps", .next = next_protection } } },
	{ "fast-reroute", { { .name = "lsps", .next = next_fast_reroute } } },
	{ "lsp", { { .name = "lsps", .next = next_lsp } } },
	{ "bfd", { { "sessions", next_dumped, DUMP_BFD } } },
	{ "context",
	  { { "contexts", next_table, DUMP_TABLES },
	    { .name = "labels", .next = next_context_label } } },
	{ "forwarding",
	  { { "entries", next_dumped, DUMP_ENTRIES },
	    { "paths", next_dumped, DUMP_PATHS },
	    { "groups", next_dumped, DUMP_GROUPS },
	    { "drops", next_dumped, DUMP_DROPS } } },
	{ "mirror",
	  { { .name = "peers", .next = next_peer },
	    { .name = "exports", .next = next_export } } },
	{ "refusals", { { .name = "limits", .next = next_limit } } },
};

static int show_next(struct listing *listing, json_t **line)
{
	struct show *show = container_of(listing, struct show, listing);
	json_t *record = NULL;
	int result;

	if (!show->section->name)
		return 0;
	if (!show->at.announced) {
		show->at.announced = true;
		return give(line,
			    json_pack("{ss}", "section", show->section->name));
	}
	result = show->section->next(show, &record);
	if (result < 0) {
		json_decref(record);
		return result;
	}
	if (record)
		return give(line, json_pack("{so}", "record", record));
	if (!result) {
		dump_close(show->at.dump);
		show->at = (struct position){};
		show->section++;
	}
	return 1;
}

static void show_free(struct listing *listing)
{
	struct show *show = container_of(listing, struct show, listing);

	dump_close(show->at.dump);
	free(show);
}

struct listing *show_start(struct daemon *daemon, const char *topic,
			   const char *name, const struct logger *errors)
{
	struct show *show;
	size_t i = 0;

	while (i < ARRAY_SIZE(topics) && strcmp(topics[i].name, topic))
		i++;
	if (i == ARRAY_SIZE(topics)) {
		log_printf(errors, LOG_ERR, "this rsvpted cannot show \"%s\"",
			   topic);
		return NULL;
	}
	show = calloc(1, sizeof(*show));
	if (!show) {
		log_printf(errors, LOG_ERR, "rsvpted is out of memory");
		return NULL;
	}
	show->listing = (struct listing){ .next = show_next, .free = show_free };
	show->daemon = daemon;
	show->section = topics[i].sections;
	snprintf(show->name, sizeof(show->name), "%s", name ?: "");
	return &show->listing;
}
