/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * The control socket: one request a connection, answered in lines of JSON. A
 * listing is made a little at a time, and only as fast as its client reads.
 *
 * The rest of this folder is the daemon's other input and output:
 *
 *   log.c, events.c   the log, and its latest lines for rsvpctl
 *   notify.c          tells systemd
 *   state_file.c      what outlasts a reboot
 *   saved_commands.c  SOCKET.orders: the commands that outlast a restart
 *   private_file.c    replaces either file safely
 */
#ifndef DAEMON_IO_CONTROL_H
#define DAEMON_IO_CONTROL_H

#include <jansson.h>

#include "base/log.h"

#define CONTROL_MAX_CLIENTS 32
#define CONTROL_MAX_NESTING 4
#define CONTROL_PATIENCE_SECONDS 10 /* for a request to arrive */
/* An idle listing sends an empty object this often, as a sign of life. */
#define CONTROL_KEEPALIVE (10 * SEC)
#define LISTING_IDLE 2

struct ev_loop;
struct control;

/* How often each limit has turned a client away. */
struct control_refusals {
	unsigned long clients;
	unsigned long size;
	unsigned long nesting;
	unsigned long patience;
};

struct listing {
	/*
	 * Returns 1 and gives the next line, or leaves @line NULL if it has
	 * none yet. Returns 0 at the end, or a negative errno. After
	 * LISTING_IDLE it is left alone until listing_wake(), or for @pause.
	 */
	int (*next)(struct listing *listing, json_t **line);
	void (*free)(struct listing *listing);
	usec_t pause; /* 0 for CONTROL_KEEPALIVE */
	struct client *client; /* set by the control socket */
};

/* It never calls the listing, so it is safe from anywhere. */
void listing_wake(struct listing *listing);

/*
 * Carries out a request. Anything written to @errors is sent, and makes the
 * request a failure. It may return a listing to be sent, which may keep a copy
 * of @errors.
 */
typedef struct listing *control_request_fn(void *arg, const json_t *request,
					   const struct logger *errors);

/* Logs why it fails. */
struct control *control_open(struct ev_loop *loop, const struct logger *log,
			     const char *path, control_request_fn *handle,
			     void *arg);
void control_close(struct control *control);
struct control_refusals control_refusals(const struct control *control);

#endif
