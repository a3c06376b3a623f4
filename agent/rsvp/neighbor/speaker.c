// SPDX-License-Identifier: GPL-2.0-or-later
#include "rsvp/neighbor/speaker.h"

#include <errno.h>
#include <stdarg.h>
#include <stdio.h>

#define PEER_LOG_WINDOW (10 * SEC)
#define PEER_LOG_LINES 20

void log_peer(struct speaker *speaker, const char *fmt, ...)
{
	char text[2 * REASON_SIZE];
	va_list args;

	if (speaker->tasks->now >= speaker->log_window) {
		speaker->log_window = speaker->tasks->now + PEER_LOG_WINDOW;
		speaker->log_lines = 0;
	}
	if (speaker->log_lines == PEER_LOG_LINES)
		return;
	va_start(args, fmt);
	vsnprintf(text, sizeof(text), fmt, args);
	va_end(args);
	speaker_log(speaker, LOG_WARNING, "%s%s", text,
		    ++speaker->log_lines == PEER_LOG_LINES ?
			    " (leaving out further such lines for up to 10 s)" :
			    "");
}

struct speaker *speaker_new(const struct speaker_env *env)
{
	struct speaker *speaker = zalloc(sizeof(*speaker));

	if (!speaker)
		return NULL;
	speaker->env = *env;
	speaker->fib = env->owner->fib;
	speaker->tasks = fib_tasks(speaker->fib);
	speaker->random = random_from(env->seed);
	speaker->epoch = random_below(&speaker->random, MESSAGE_ID_EPOCH_MASK);
	speaker->last_sequence = env->first_sequence;
	return speaker;
}

void speaker_configure(struct speaker *speaker,
		       const struct speaker_settings *settings)
{
	speaker->settings = *settings;
}

static void send_nothing(void *arg, const struct rsvp_packet *packet)
{
}

static int route_nowhere(void *arg, const struct addr *destination,
			 int *ifindex, struct addr *gateway)
{
	return -ENETUNREACH;
}

void speaker_silence(struct speaker *speaker)
{
	static const struct network_ops nowhere = { .send = send_nothing,
						    .route = route_nowhere };

	speaker->env.network = &nowhere;
}
