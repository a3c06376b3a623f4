/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * Loads a configuration on a thread of its own. With 50,000 tunnels that takes
 * about a second, in which the event loop must go on answering Hellos.
 */
#ifndef DAEMON_LOADER_H
#define DAEMON_LOADER_H

#include <ev.h>

#include "config/config.h"

struct loader;

/* On the event loop. It takes over @config, which is NULL after an error. */
typedef void loader_done_fn(void *arg, struct config *config);

/*
 * @errors is used on the event loop alone, just before @done. The loader is gone
 * by the time of @done. Returns NULL if it cannot start, and has then said why.
 */
struct loader *loader_start(struct ev_loop *loop, const char *path,
			    const struct logger *errors, loader_done_fn *done,
			    void *arg);
/* Only before the process ends: what the thread had allocated may be lost. */
void loader_abandon(struct loader *loader);

#endif
