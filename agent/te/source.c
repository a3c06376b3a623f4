// SPDX-License-Identifier: GPL-2.0-or-later
#include "te/source.h"

#include <errno.h>
#include <ev.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/un.h>

#include "base/clock.h"
#include "syntax/text.h"
#include "te/frr.h"
#include "te/graph.h"
#include "te/vty.h"

#define SOCKET_PATH_SIZE sizeof(((struct sockaddr_un *)0)->sun_path)
#define PROBLEM_SIZE 320

struct ted_source {
	struct ev_loop *loop;
	const struct logger *log;
	ted_changed_fn *changed;
	void *arg;
	enum topology_kind kind;
	struct ted *ted;
	uint64_t n_changes;
	char problem[PROBLEM_SIZE];

	/* FRR only. The timer runs from one answer to the next request. */
	const struct frr_igp *igp;
	char socket_path[SOCKET_PATH_SIZE];
	usec_t poll_interval;
	struct ev_timer poll;
	struct vty_request *request;
	size_t n_answers; /* in this poll */
	char *answers;
	struct frr_memory memory;
};

/* Takes @ted over. */
static void install(struct ted_source *source, struct ted *ted)
{
	struct ted *old = source->ted;

	if (ted_equal(old, ted)) {
		ted_free(ted);
		return;
	}
	source->ted = ted;
	source->n_changes++;
	source->changed(source->arg, ted);
	ted_free(old);
}

/* A problem that lasts is logged once. */
static PRINTF_LIKE(2, 3) void set_problem(struct ted_source *source,
					  const char *fmt, ...)
{
	char problem[PROBLEM_SIZE] = "";
	va_list args;

	va_start(args, fmt);
	vsnprintf(problem, sizeof(problem), fmt, args);
	va_end(args);
	text_sanitize(problem);
	if (!strcmp(problem, source->problem))
		return;
	memcpy(source->problem, problem, sizeof(problem));
	log_printf(source->log, LOG_WARNING, "topology: %s", problem);
}

static void clear_problem(struct ted_source *source)
{
	if (source->problem[0])
		log_printf(source->log, LOG_INFO, "topology: reading %s",
			   source->igp->daemon);
	source->problem[0] = '\0';
}

static void schedule_poll(struct ted_source *source, usec_t delay)
{
	ev_timer_set(&source->poll, (double)delay / SEC, 0);
	ev_timer_start(source->loop, &source->poll);
}

static void stop_polling(struct ted_source *source)
{
	ev_timer_stop(source->loop, &source->poll);
	vty_cancel(source->request);
	source->request = NULL;
	free(source->answers);
	source->answers = NULL;
	source->n_answers = 0;
}

static void end_poll(struct ted_source *source)
{
	stop_polling(source);
	schedule_poll(source, source->poll_interval);
}

static void no_answer(struct ted_source *source, int error)
{
	set_problem(source, "no answer from %s at %s: %s", source->igp->daemon,
		    source->socket_path, strerror(error));
	end_poll(source);
}

static vty_done_fn on_answer;

static void ask(struct ted_source *source)
{
	source->request = vty_send(source->loop, source->socket_path,
				   source->igp->commands[source->n_answers],
				   on_answer, source);
	if (!source->request)
		no_answer(source, errno);
}

static void read_answers(struct ted_source *source)
{
	const char *problem;
	struct ted *ted = ted_from_frr(source->igp, source->answers,
				       &source->memory, clock_now(), &problem);

	end_poll(source);
	if (!ted) {
		set_problem(source, "%s: %s", source->igp->daemon, problem);
		return;
	}
	clear_problem(source);
	install(source, ted);
}

static void on_answer(void *arg, const struct vty_reply *reply)
{
	struct ted_source *source = arg;
	char *answers;

	source->request = NULL;
	if (reply->error) {
		no_answer(source, -reply->error);
		return;
	}
	if (reply->status) {
		set_problem(source, "%s gives no database; it says \"%.*s\"",
			    source->igp->daemon,
			    (int)MIN(strcspn(reply->text, "\r\n"), 120),
			    reply->text);
		end_poll(source);
		return;
	}
	if (asprintf(&answers, "%s%s\n", source->answers ?: "", reply->text) <
	    0) {
		no_answer(source, ENOMEM);
		return;
	}
	free(source->answers);
	source->answers = answers;
	if (source->igp->commands[++source->n_answers])
		ask(source);
	else
		read_answers(source);
}

static void on_poll(struct ev_loop *loop, struct ev_timer *poll, int events)
{
	ask(container_of(poll, struct ted_source, poll));
}

static void change_kind(struct ted_source *source, enum topology_kind kind)
{
	stop_polling(source);
	frr_memory_clear(&source->memory);
	source->problem[0] = '\0';
	source->kind = kind;
}

static int configure_file(struct ted_source *source, const char *path,
			  const struct logger *errors)
{
	struct ted *ted;
	size_t len;
	char *text;
	int err = text_load_file(path, &text, &len, errors);

	if (err)
		return err;
	ted = ted_parse(path, text, len, errors);
	free(text);
	if (!ted)
		return -EINVAL;
	change_kind(source, TOPOLOGY_FILE);
	install(source, ted);
	return 0;
}

static const struct frr_igp *igp_of(const struct topology_settings *settings)
{
	if (settings->kind == TOPOLOGY_FRR_ISIS)
		return &frr_isis;
	return settings->reads_externals ? &frr_ospf_externals : &frr_ospf;
}

static int configure_frr(struct ted_source *source,
			 const struct topology_settings *settings,
			 const struct logger *errors)
{
	const struct frr_igp *igp = igp_of(settings);
	const char *daemon = igp->daemon;
	char path[SOCKET_PATH_SIZE] = "";
	int len = snprintf(path, sizeof(path), "%s/%s.vty",
			   settings->socket_directory, daemon);

	if (len < 0 || (size_t)len >= sizeof(path)) {
		log_printf(errors, LOG_ERR,
			   "%s/%s.vty is too long a path for a socket",
			   settings->socket_directory, daemon);
		return -ENAMETOOLONG;
	}
	if (source->kind != settings->kind ||
	    strcmp(source->socket_path, path) != 0) {
		change_kind(source, settings->kind);
		source->igp = igp;
		memcpy(source->socket_path, path, sizeof(path));
		snprintf(source->problem, sizeof(source->problem),
			 "%s has not answered yet", daemon);
	}
	if (source->igp != igp) {
		stop_polling(source);
		source->igp = igp;
	}
	source->poll_interval = settings->poll_interval;
	if (!source->request) {
		ev_timer_stop(source->loop, &source->poll);
		schedule_poll(source, 0);
	}
	return 0;
}

int ted_source_configure(struct ted_source *source,
			 const struct topology_settings *settings,
			 const struct logger *errors)
{
	switch (settings->kind) {
	case TOPOLOGY_FILE:
		return configure_file(source, settings->file, errors);
	case TOPOLOGY_FRR_OSPF:
	case TOPOLOGY_FRR_ISIS:
		return configure_frr(source, settings, errors);
	case TOPOLOGY_NONE:
		break;
	}
	change_kind(source, TOPOLOGY_NONE);
	install(source, NULL);
	return 0;
}

struct ted_source *ted_source_new(struct ev_loop *loop, const struct logger *log,
				  ted_changed_fn *changed, void *arg)
{
	struct ted_source *source = malloc(sizeof(*source));

	if (!source)
		return NULL;
	*source = (struct ted_source){
		.loop = loop, .log = log, .changed = changed, .arg = arg
	};
	ev_init(&source->poll, on_poll);
	return source;
}

void ted_source_free(struct ted_source *source)
{
	if (!source)
		return;
	change_kind(source, TOPOLOGY_NONE);
	ted_free(source->ted);
	free(source);
}

struct ted_source_status ted_source_status(const struct ted_source *source)
{
	return (struct ted_source_status){
		.kind = source->kind,
		.n_routers = source->ted ? source->ted->n_routers : 0,
		.n_links = source->ted ? source->ted->n_links : 0,
		.n_changes = source->n_changes,
		.problem = source->problem[0] ? source->problem : NULL,
	};
}
