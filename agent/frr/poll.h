/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Puts one question to one of FRR's daemons, again and again. */
#ifndef FRR_POLL_H
#define FRR_POLL_H

#include <ev.h>

#include "config/config.h"
#include "te/vty.h"

struct frr_poll {
	const char *daemon;
	const char *command;
	/* @text is empty if the daemon does not run, and NULL if it gave no answer. */
	void (*done)(struct frr_poll *poll, const char *text);

	/* These are poll.c's. */
	struct ev_loop *loop;
	struct config *const *config;
	struct vty_request *request;
	ev_timer pause;
};

/* Once the first three fields are set. What @config points to may be replaced. */
void frr_poll_init(struct frr_poll *poll, struct ev_loop *loop,
		   struct config *const *config);
/* Asks unless it awaits an answer. done() may run before it returns. */
void frr_poll_ask(struct frr_poll *poll);
/* Before the event loop sleeps: asks if the topology's poll interval has passed. */
void frr_poll_run(struct frr_poll *poll);
/* Takes one that is all zeroes too. */
void frr_poll_stop(struct frr_poll *poll);

#endif
