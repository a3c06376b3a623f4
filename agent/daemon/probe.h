/* SPDX-License-Identifier: GPL-2.0-or-later */
/* ping, traceroute and verify, as listings of the control socket. */
#ifndef DAEMON_PROBE_H
#define DAEMON_PROBE_H

#include "daemon/daemon.h"

bool probe_knows(const char *command);
/* Gives NULL after writing to @errors. */
struct listing *probe_start(struct daemon *daemon, const char *command,
			    const json_t *fields, const struct logger *errors);

#endif
