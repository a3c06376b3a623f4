/* SPDX-License-Identifier: GPL-2.0-or-later */
/* What an agent leaves for the next one across a reboot. docs/internals/restart.md has the format. */
#ifndef DAEMON_IO_STATE_FILE_H
#define DAEMON_IO_STATE_FILE_H

#include <jansson.h>

#include "rsvp/events.h"

#define STATE_DIRECTORY "/var/lib/rsvpted"
#define STATE_FILE STATE_DIRECTORY "/state"

struct state_file;

/* @now is the time since 1970. Logs a file that cannot be read. NULL: no memory. */
struct state_file *state_file_open(const char *path, usec_t now,
				   const struct logger *log);
/* Takes NULL too. */
void state_file_close(struct state_file *file);

/* This agent's start: @now, unless the clock has been set back since the last. */
usec_t state_file_start_time(const struct state_file *file);
/* Gives a new core what was last read or saved. False without memory. */
bool state_file_restore(const struct state_file *file, struct core *core);
/* For struct core_env, with the file as the argument. */
void state_file_save(void *arg, const struct saved_state *state);
/* As in mesh.h; the first may give NULL, and the second takes @mesh over. */
const json_t *state_file_mesh(const struct state_file *file);
void state_file_save_mesh(struct state_file *file, json_t *mesh);
/* Why the last save failed, or NULL. */
const char *state_file_problem(const struct state_file *file);

#endif
