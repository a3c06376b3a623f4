// SPDX-License-Identifier: GPL-2.0-or-later
#include "frr/poll.h"

#include <errno.h>
#include <limits.h>

static void finish(struct frr_poll *poll, const char *text)
{
	usec_t interval = (*poll->config)->daemon.topology.poll_interval;

	poll->request = NULL;
	ev_timer_set(&poll->pause, (double)interval / SEC, 0);
	ev_timer_start(poll->loop, &poll->pause);
	poll->done(poll, text);
}

static void on_reply(void *arg, const struct vty_reply *reply)
{
	finish(arg, reply->error || reply->status ? NULL : reply->text);
}

void frr_poll_ask(struct frr_poll *poll)
{
	char path[PATH_MAX];

	if (poll->request)
		return;
	ev_timer_stop(poll->loop, &poll->pause);
	snprintf(path, sizeof(path), "%s/%s.vty",
		 (*poll->config)->daemon.topology.socket_directory,
		 poll->daemon);
	poll->request = vty_send_enabled(poll->loop, path, poll->command,
					 on_reply, poll);
	if (!poll->request)
		finish(poll,
		       errno == ENOENT || errno == ECONNREFUSED ? "" : NULL);
}

void frr_poll_run(struct frr_poll *poll)
{
	if (!ev_is_active(&poll->pause))
		frr_poll_ask(poll);
}

/* The loop has woken, so frr_poll_run() follows. */
static void on_pause_over(struct ev_loop *loop, ev_timer *timer, int events)
{
}

void frr_poll_init(struct frr_poll *poll, struct ev_loop *loop,
		   struct config *const *config)
{
	poll->loop = loop;
	poll->config = config;
	poll->request = NULL;
	ev_init(&poll->pause, on_pause_over);
}

void frr_poll_stop(struct frr_poll *poll)
{
	vty_cancel(poll->request);
	poll->request = NULL;
	if (poll->loop)
		ev_timer_stop(poll->loop, &poll->pause);
}
