// SPDX-License-Identifier: GPL-2.0-or-later
#include "daemon/io/log.h"

#include "base/clock.h"

#define LINE_COST (SEC / JOURNAL_LINES_PER_SECOND)
#define BURST_LINES 500

static const char *prefix(int level)
{
	if (level <= LOG_ERR)
		return "error: ";
	return level == LOG_WARNING ? "warning: " : "";
}

/* Reports the lines that were left out, if any. */
static void journal_flush(struct daemon_log *daemon_log)
{
	if (daemon_log->suppressed)
		fprintf(daemon_log->out,
			"rsvpted: %lu messages came too fast to be logged\n",
			daemon_log->suppressed);
	daemon_log->suppressed = 0;
}

void daemon_log_close(struct daemon_log *daemon_log)
{
	journal_flush(daemon_log);
	events_free(&daemon_log->events);
}

void journal_add(struct daemon_log *daemon_log, usec_t now, int level,
		 const char *text)
{
	if (level >= LOG_DEBUG)
		return;
	events_add(&daemon_log->events, level, text);
	if (daemon_log->busy_until >= now + BURST_LINES * LINE_COST) {
		daemon_log->suppressed++;
		daemon_log->all_suppressed++;
		return;
	}
	daemon_log->busy_until = MAX(daemon_log->busy_until, now) + LINE_COST;
	journal_flush(daemon_log);
	fprintf(daemon_log->out, "rsvpted: %s%s\n", prefix(level), text);
}

void daemon_log_write(void *arg, int level, const char *text)
{
	journal_add(arg, clock_now(), level, text);
}
