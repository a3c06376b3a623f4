/* SPDX-License-Identifier: GPL-2.0-or-later */
/* What "rsvpctl debug" turns on. */
#ifndef RSVP_DEBUG_H
#define RSVP_DEBUG_H

#include "rsvp/lsp/core.h"

/* Logs the state of the traced neighbour, if that has changed. */
void debug_neighbor(struct core *core);

#endif
