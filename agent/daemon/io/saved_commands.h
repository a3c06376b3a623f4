/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * The operator's standing orders: requests whose effect the module does not
 * record, and which the next agent must therefore carry out again.
 *
 * They are kept in SOCKET.orders, one JSON value a line. The first line names
 * the format, the boot and the network namespace, so that a reboot ends them.
 * Each further line is [SUBJECT, REQUEST], or [SUBJECT, null] to take one back.
 */
#ifndef DAEMON_IO_SAVED_COMMANDS_H
#define DAEMON_IO_SAVED_COMMANDS_H

#include <jansson.h>

#include "base/log.h"

struct saved_commands;

/* Reads what the last agent left. NULL without memory. */
struct saved_commands *saved_commands_open(const char *socket_path,
					   const struct logger *log);
/* With @forget, the next agent starts with none. */
void saved_commands_close(struct saved_commands *saved_commands, bool forget);

/*
 * Makes @request the order about @subject, or with NULL ends that order. A
 * failure is reported to @errors, and concerns only the next agent.
 */
void saved_commands_set(struct saved_commands *saved_commands,
			const char *subject, const json_t *request,
			const struct logger *errors);
/* The requests by their subjects. It is borrowed. */
json_t *saved_commands_all(const struct saved_commands *saved_commands);

#endif
