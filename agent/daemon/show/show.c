// SPDX-License-Identifier: GPL-2.0-or-later
#include "daemon/show/show.h"

#include <stdlib.h>

#define MAX_SECTIONS 11

static int section_dumped(struct show *show, json_t **record)
{
	return show_dump(show, show->section->dump, record);
}

/* For a listing that is wanted most when the module has gone. */
static int section_dumped_if_loaded(struct show *show, json_t **record)
{
	int result = section_dumped(show, record);

	return result == -ENODEV ? 0 : result;
}

#define SECTION(key, fn, ...)                            \
	{                                                \
		.name = (key), .next = (fn), __VA_ARGS__ \
	}
#define DETAIL(key, fn) SECTION(key, fn, .is_detail = true)
#define DUMPED(key, kind) SECTION(key, section_dumped, .dump = (kind))

static const struct topic {
	const char *command;
	struct section sections[MAX_SECTIONS + 1];
} topics[] = {
	{ "show summary",
	  { SECTION("router", section_summary),
	    SECTION("problems", section_problems) } },
	{ "show protection", { SECTION("lsps", section_protection) } },
	{ "show fast-reroute", { SECTION("lsps", section_fast_reroute) } },
	{ "show lsp",
	  { SECTION("lsps", section_lsps), DETAIL("route", section_route),
	    DETAIL("protection", section_protection),
	    DETAIL("fast_reroute", section_fast_reroute),
	    DETAIL("last_error", section_last_error),
	    DETAIL("history", section_history) } },
	{ "show neighbor", { SECTION("neighbors", section_neighbors) } },
	{ "show interface", { SECTION("interfaces", section_interfaces) } },
	{ "show ted",
	  { SECTION("source", section_ted_source),
	    SECTION("routers", section_ted_routers),
	    SECTION("links", section_ted_links) } },
	{ "show bfd", { DUMPED("sessions", DUMP_BFD) } },
	{ "show context",
	  { SECTION("contexts", section_contexts),
	    SECTION("labels", section_context_labels) } },
	{ "show forwarding",
	  { DUMPED("entries", DUMP_ENTRIES), DUMPED("paths", DUMP_PATHS),
	    DUMPED("groups", DUMP_GROUPS), DUMPED("drops", DUMP_DROPS) } },
	{ "show mirror",
	  { SECTION("peers", section_mirror_peers),
	    SECTION("exports", section_exports) } },
	{ "show counters",
	  { SECTION("messages", section_messages),
	    SECTION("discards", section_discards),
	    SECTION("drops", section_drops) } },
	{ "clear counters",
	  { SECTION("messages", section_messages),
	    SECTION("discards", section_discards),
	    SECTION("drops", section_drops), SECTION("lsps", section_lsps) } },
	{ "show config", { SECTION("lines", section_config) } },
	{ "show setup", { SECTION("lines", section_setup) } },
	{ "show sites",
	  { SECTION("services", section_covers),
	    DETAIL("unreached", section_unreached) } },
	{ "show events", { SECTION("events", section_events) } },
	{ "show refusals", { SECTION("limits", section_limits) } },
	{ "show drain", { SECTION("lsps", section_handovers) } },
	{ "drain", { SECTION("lsps", section_drain) } },
	{ "check", { SECTION("checks", section_checks) } },
	{ "monitor", { SECTION("events", section_monitor) } },
	{ "metrics",
	  { SECTION("router", section_summary),
	    SECTION("interfaces", section_interfaces),
	    SECTION("sessions", section_dumped_if_loaded, .dump = DUMP_BFD),
	    SECTION("peers", section_mirror_peers),
	    SECTION("services", section_covers),
	    SECTION("messages", section_messages),
	    SECTION("discards", section_discards),
	    SECTION("drops", section_drops), SECTION("limits", section_limits),
	    DETAIL("lsps", section_lsps),
	    DETAIL("protection", section_protection) } },
	{ "graph",
	  { SECTION("paths", section_paths),
	    SECTION("links", section_ted_links) } },
};

static int show_next(struct listing *listing, json_t **line)
{
	struct show *show = container_of(listing, struct show, listing);
	const struct section *section = show->section;
	json_t *record = NULL;
	int result;

	if (!section->name || (section->is_detail && !show->with_detail))
		return 0;
	if (!show->announced && !show->clears) {
		show->announced = true;
		return give(line, json_pack("{ss}", "section", section->name));
	}
	result = section->next(show, &record);
	if (result < 0) {
		json_decref(record);
		return result;
	}
	if (show->clears)
		json_decref(record);
	else if (record)
		return give(line, json_pack("{so}", "record", record));
	if (result)
		return result;
	show_rewind(show);
	show->announced = false;
	show->section++;
	return 1;
}

static void show_free(struct listing *listing)
{
	struct show *show = container_of(listing, struct show, listing);

	if (show->follower.listing)
		LIST_REMOVE(&show->follower, node);
	vty_cancel(show->request);
	free(show->frr_config);
	free(show->text);
	free(show->ending);
	json_decref(show->totals);
	json_decref(show->problems);
	json_decref(show->unpinned);
	dump_close(show->at.dump);
	free(show);
}

static const struct topic *find_topic(const char *command)
{
	for (size_t i = 0; i < ARRAY_SIZE(topics); i++)
		if (!strcmp(topics[i].command, command))
			return &topics[i];
	return NULL;
}

bool show_knows(const char *command)
{
	return find_topic(command);
}

struct listing *show_start(struct daemon *daemon, const char *command,
			   const char *name, bool with_detail,
			   const struct logger *errors)
{
	struct show *show;

	if (!strcmp(command, "show setup") && name && strcmp(name, "bgp") != 0) {
		log_printf(errors, LOG_ERR, "the only STEP is \"bgp\"");
		return NULL;
	}
	show = calloc(1, sizeof(*show));
	if (!show) {
		log_printf(errors, LOG_ERR, "rsvpted is out of memory");
		return NULL;
	}
	show->listing = (struct listing){ .next = show_next, .free = show_free };
	show->daemon = daemon;
	show->section = find_topic(command)->sections;
	show->clears = !strcmp(command, "clear counters");
	show->is_since_clear = strcmp(command, "metrics") != 0;
	if (show->clears) {
		json_decref(daemon->cleared);
		daemon->cleared = json_object();
	}
	show->with_detail = with_detail || name;
	snprintf(show->name, sizeof(show->name), "%s", name ?: "");
	return &show->listing;
}
