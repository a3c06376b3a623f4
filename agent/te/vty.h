/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * One command to an FRR daemon, over the socket that vtysh uses, without ever
 * waiting. Each request has its own connection, so a restarted daemon needs no
 * special care.
 */
#ifndef TE_VTY_H
#define TE_VTY_H

#include "base/util.h"

struct ev_loop;
struct vty_request;

struct vty_reply {
	int error; /* 0 or a negative errno, in which case the rest is unset */
	int status; /* the daemon's verdict on the command; 0 is success */
	const char *text;
};

/* The request is over, and is freed when this returns. */
typedef void vty_done_fn(void *arg, const struct vty_reply *reply);

/* Returns NULL and sets errno if the command could not be sent. */
struct vty_request *vty_send(struct ev_loop *loop, const char *path,
			     const char *command, vty_done_fn *done, void *arg);
/* The same after "enable", as vtysh does. @command must outlive the request. */
struct vty_request *vty_send_enabled(struct ev_loop *loop, const char *path,
				     const char *command, vty_done_fn *done,
				     void *arg);
/* Does not call back. Takes NULL too. */
void vty_cancel(struct vty_request *request);

#endif
