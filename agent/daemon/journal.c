// SPDX-License-Identifier: GPL-2.0-or-later
#include "daemon/journal.h"

#include <stdio.h>

#include "base/clock.h"

#define LINE_COST (50 * MSEC)
#define BURST_LINES 500

static const char *prefix(int level)
{
	if (level <= LOG_ERR)
		return "error: ";
	return level == LOG_WARNING ? "warning: " : "";
}

void journal_flush(struct journal *journal)
{
	if (journal->suppressed)
		fprintf(stderr,
			"rsvpted: %lu messages came too fast to be logged\n",
			journal->suppressed);
	journal->suppressed = 0;
}

void journal_write(void *arg, int level, const char *text)
{
	struct journal *journal = arg;
	usec_t now = clock_now();

	if (level >= LOG_DEBUG)
		return;
	if (journal->busy_until >= now + BURST_LINES * LINE_COST) {
		journal->suppressed++;
		return;
	}
	journal->busy_until = MAX(journal->busy_until, now) + LINE_COST;
	journal_flush(journal);
	fprintf(stderr, "rsvpted: %s%s\n", prefix(level), text);
}
