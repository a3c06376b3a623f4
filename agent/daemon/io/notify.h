/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Tells the service manager, if there is one, what state the daemon is in. */
#ifndef DAEMON_IO_NOTIFY_H
#define DAEMON_IO_NOTIFY_H

#include "base/log.h"

void notify_ready(const struct logger *log);
/* notify_ready() must follow, whether the reload works or not. */
void notify_reloading(const struct logger *log);
void notify_stopping(const struct logger *log);

#endif
