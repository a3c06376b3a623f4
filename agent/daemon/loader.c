// SPDX-License-Identifier: GPL-2.0-or-later
#include "daemon/daemon.h"

#include <errno.h>
#include <pthread.h>
#include <stdlib.h>
#include <string.h>

struct loader {
	struct ev_loop *loop;
	const char *path;
	struct logger errors;
	loader_done_fn *done;
	void *arg;
	pthread_t thread;
	ev_async finished;

	/* The thread's own, until it is joined. */
	struct config *config;
	FILE *stream; /* writes a line to @lines for each error */
	char *lines;
	size_t size;
};

static void keep_error(void *stream, int level, const char *text)
{
	fprintf(stream, "%s\n", text);
}

static void *load(void *arg)
{
	struct loader *loader = arg;
	const struct logger errors = { keep_error, loader->stream };

	loader->config = config_load(loader->path, &errors);
	ev_async_send(loader->loop, &loader->finished);
	return NULL;
}

static void loader_free(struct loader *loader)
{
	ev_async_stop(loader->loop, &loader->finished);
	if (loader->stream)
		fclose(loader->stream);
	free(loader->lines);
	free(loader);
}

static void report_errors(struct loader *loader)
{
	char *rest;

	if (fflush(loader->stream) || ferror(loader->stream)) {
		log_printf(&loader->errors, LOG_ERR, "%s: out of memory",
			   loader->path);
		return;
	}
	for (rest = loader->lines; rest && *rest;)
		log_printf(&loader->errors, LOG_ERR, "%s", strsep(&rest, "\n"));
}

static void on_finished(struct ev_loop *loop, ev_async *watcher, int events)
{
	struct loader *loader = watcher->data;
	loader_done_fn *done = loader->done;
	void *arg = loader->arg;
	struct config *config;

	pthread_join(loader->thread, NULL);
	config = loader->config;
	if (!config)
		report_errors(loader);
	loader_free(loader);
	done(arg, config);
}

struct loader *loader_start(struct ev_loop *loop, const char *path,
			    const struct logger *errors, loader_done_fn *done,
			    void *arg)
{
	struct loader *loader = malloc(sizeof(*loader));
	int err = ENOMEM;

	if (loader) {
		*loader = (struct loader){ .loop = loop,
					   .path = path,
					   .errors = *errors,
					   .done = done,
					   .arg = arg };
		loader->stream = open_memstream(&loader->lines, &loader->size);
		ev_async_init(&loader->finished, on_finished);
		loader->finished.data = loader;
		ev_async_start(loop, &loader->finished);
		if (loader->stream)
			err = pthread_create(&loader->thread, NULL, load,
					     loader);
		if (err)
			loader_free(loader);
	}
	if (!err)
		return loader;
	log_printf(errors, LOG_ERR, "cannot start to read %s: %s", path,
		   strerror(err));
	return NULL;
}

void loader_abandon(struct loader *loader)
{
	if (!loader)
		return;
	/* It may wait for a file that never comes. */
	pthread_cancel(loader->thread);
	pthread_join(loader->thread, NULL);
	config_free(loader->config);
	loader_free(loader);
}
