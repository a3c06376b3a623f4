/* SPDX-License-Identifier: GPL-2.0-or-later */
/* What the agent may still do once it has started. */
#ifndef DAEMON_PRIVILEGES_H
#define DAEMON_PRIVILEGES_H

#include "config/config.h"

/* Gives up, for good, each capability that is not needed. Logs why it fails. */
bool privileges_drop(const struct config *config, const struct logger *log);

#endif
