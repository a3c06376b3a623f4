// SPDX-License-Identifier: GPL-2.0-or-later
#include "daemon/io/notify.h"

#include <stdlib.h>
#include <string.h>
#include <systemd/sd-daemon.h>

#include "base/clock.h"

static void check(const struct logger *log, int result)
{
	if (result < 0)
		log_printf(log, LOG_WARNING,
			   "cannot notify the service manager at %s: %s",
			   getenv("NOTIFY_SOCKET"), strerror(-result));
}

void notify_ready(const struct logger *log)
{
	check(log, sd_notify(0, "READY=1\n"));
}

void notify_reloading(const struct logger *log)
{
	check(log, sd_notifyf(0, "RELOADING=1\nMONOTONIC_USEC=%ju\n",
			      (uintmax_t)clock_now()));
}

void notify_stopping(const struct logger *log)
{
	check(log, sd_notify(0, "STOPPING=1\n"));
}
