// SPDX-License-Identifier: GPL-2.0-or-later
/* The sections that list events, past or to come. */
#include <inttypes.h>
#include <time.h>

#include "base/json.h"
#include "daemon/show/show.h"

#define HISTORY_LENGTH 20

static const char *level_name(int level)
{
	if (level <= LOG_ERR)
		return "error";
	if (level == LOG_DEBUG)
		return "debug";
	return level == LOG_WARNING ? "warning" : "info";
}

static json_t *utc(usec_t time)
{
	time_t seconds = (time_t)(time / SEC);
	char whole[32];
	struct tm parts;

	strftime(whole, sizeof(whole), "%FT%T", gmtime_r(&seconds, &parts));
	return json_sprintf("%s.%03uZ", whole,
			    (unsigned int)(time % SEC / MSEC));
}

static json_t *record_line(usec_t time, int level, const char *line,
			   uint64_t missed)
{
	const struct member members[] = {
		{ "time", utc(time) },
		{ "level", text(level_name(level)) },
		{ "text", text(line) },
		{ "missed", json_integer((json_int_t)missed) },
	};

	return OBJECT(members);
}

static json_t *record_event(const struct event *event)
{
	return record_line(event->time, event->level, event->text, 0);
}

static struct events *events_of(const struct show *show)
{
	return &show->daemon->daemon_log.events;
}

/* Gives the next event, or says how many were overwritten before their turn. */
static int next_event(struct show *show, json_t **record)
{
	const struct event *event = events_get(events_of(show), show->at.index);
	uint64_t next = MAX(show->at.index + 1, events_oldest(events_of(show)));
	uint64_t missed = next - show->at.index;
	char line[REASON_SIZE];

	show->at.index = next;
	if (event)
		return give(record, record_event(event));
	snprintf(line, sizeof(line),
		 "%" PRIu64
		 " events were missed, as they came faster than they were read",
		 missed);
	return give(record,
		    record_line(events_time(), LOG_WARNING, line, missed));
}

static void start_with_all(struct show *show)
{
	if (show->at.started)
		return;
	show->at.started = true;
	show->at.index = events_oldest(events_of(show));
	show->at.end = events_of(show)->count;
}

int section_events(struct show *show, json_t **record)
{
	start_with_all(show);
	return show->at.index < show->at.end ? next_event(show, record) : 0;
}

int section_monitor(struct show *show, json_t **record)
{
	struct events *events = events_of(show);

	if (!show->follower.listing) {
		show->follower.listing = &show->listing;
		LIST_INSERT_HEAD(&events->followers, &show->follower, node);
		show->at.index = events->count;
	}
	return show->at.index < events->count ? next_event(show, record) :
						LISTING_IDLE;
}

/* The log names an LSP as lsp_to_text() does. Any LSP ID of its tunnel counts. */
static bool names_lsp(const char *line, const struct lsp_key *key)
{
	char start[16], end[REASON_SIZE];
	int len;

	snprintf(start, sizeof(start), "(%u/", key->session.tunnel_id);
	line = strstr(line, start);
	if (!line)
		return false;
	line += strlen(start);
	line += strspn(line, "0123456789");
	len = snprintf(end, sizeof(end), " from %s to %s)",
		       addr_str(&key->sender.address),
		       addr_str(&key->session.destination));
	return !strncmp(line, end, len);
}

static bool names_tunnel(const char *line, const char *name)
{
	char start[LSP_NAME_SIZE + sizeof("tunnel ")];
	int len = snprintf(start, sizeof(start), "tunnel %s", name);

	return !strncmp(line, start, len) && strchr(" :,", line[len]);
}

static bool concerns(const struct show *show, const struct event *event)
{
	if (!event)
		return false;
	for (size_t i = 0; i < show->n_subjects; i++)
		if (names_lsp(event->text, &show->subjects[i]))
			return true;
	return show->n_subjects && names_tunnel(event->text, show->name);
}

int section_last_error(struct show *show, json_t **record)
{
	const struct event *event;

	start_with_all(show);
	if (show->at.end == show->at.index)
		return 0;
	event = events_get(events_of(show), --show->at.end);
	if (!concerns(show, event) || event->level > LOG_WARNING)
		return 1;
	show->at.end = show->at.index;
	return give(record, record_event(event));
}

/* Goes back until it has found enough, and then forward. */
int section_history(struct show *show, json_t **record)
{
	const struct events *events = events_of(show);
	struct show_position *at = &show->at;
	const struct event *event;

	if (!at->started) {
		at->started = true;
		at->index = events->count;
		at->end = events->count;
	}
	if (!at->lists) {
		at->lists = show->n_found == HISTORY_LENGTH ||
			    at->index <= events_oldest(events);
		if (!at->lists &&
		    concerns(show, events_get(events, --at->index)))
			show->n_found++;
		return 1;
	}
	if (at->index == at->end)
		return 0;
	event = events_get(events, at->index++);
	return concerns(show, event) ? give(record, record_event(event)) : 1;
}
