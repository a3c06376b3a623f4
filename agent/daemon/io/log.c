// SPDX-License-Identifier: GPL-2.0-or-later
#include "daemon/io/log.h"

#include <poll.h>

#include "base/clock.h"

#define LINE_COST (SEC / LOG_LINES_PER_SECOND)
#define BURST_LINES 500

static const char *prefix(int level)
{
	if (level <= LOG_ERR)
		return "error: ";
	if (level == LOG_DEBUG)
		return "debug: ";
	return level == LOG_WARNING ? "warning: " : "";
}

/* A pipe or socket that is writable has room for more than a line. */
static bool would_block(const struct daemon_log *log)
{
	struct pollfd out = { .fd = fileno(log->out), .events = POLLOUT };

	return out.fd >= 0 && !poll(&out, 1, 0);
}

/* Reports the lines that were left out, if any. */
static void report_suppressed(struct daemon_log *log)
{
	if (log->suppressed)
		fprintf(log->out,
			"rsvpted: %lu messages came too fast to be logged\n",
			log->suppressed);
	log->suppressed = 0;
}

void daemon_log_close(struct daemon_log *log)
{
	if (!would_block(log))
		report_suppressed(log);
	events_free(&log->events);
}

void daemon_log_add(struct daemon_log *log, usec_t now, int level,
		    const char *text)
{
	events_add(&log->events, level, text);
	if (log->busy_until >= now + BURST_LINES * LINE_COST ||
	    would_block(log)) {
		log->suppressed++;
		log->all_suppressed++;
		return;
	}
	log->busy_until = MAX(log->busy_until, now) + LINE_COST;
	report_suppressed(log);
	fprintf(log->out, "rsvpted: %s%s\n", prefix(level), text);
}

void daemon_log_write(void *arg, int level, const char *text)
{
	daemon_log_add(arg, clock_now(), level, text);
}
