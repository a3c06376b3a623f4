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
static void journal_flush(struct journal *journal)
{
	if (journal->suppressed)
		fprintf(journal->out,
			"rsvpted: %lu messages came too fast to be logged\n",
			journal->suppressed);
	journal->suppressed = 0;
}

void journal_close(struct journal *journal)
{
	journal_flush(journal);
	events_free(&journal->events);
}

void journal_add(struct journal *journal, usec_t now, int level,
		 const char *text)
{
	if (level >= LOG_DEBUG)
		return;
	events_add(&journal->events, level, text);
	if (journal->busy_until >= now + BURST_LINES * LINE_COST) {
		journal->suppressed++;
		journal->all_suppressed++;
		return;
	}
	journal->busy_until = MAX(journal->busy_until, now) + LINE_COST;
	journal_flush(journal);
	fprintf(journal->out, "rsvpted: %s%s\n", prefix(level), text);
}

void journal_write(void *arg, int level, const char *text)
{
	journal_add(arg, clock_now(), level, text);
}
