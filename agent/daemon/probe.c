// SPDX-License-Identifier: GPL-2.0-or-later
/* ping, traceroute and verify, as listings of the control socket. */
#include <errno.h>
#include <stdlib.h>

#include "daemon/request.h"
#include "oam/oam.h"

#define MAX_MS 60000
#define DEFAULT_TIMEOUT_MS 2000
/* Half the rate at which a router answers. */
#define MIN_INTERVAL_MS 4

struct probe_listing {
	struct listing listing;
	struct run *run;
};

static const struct kind {
	const char *command;
	run_start_fn *start;
	const char *count_field;
	uint32_t count;
	uint32_t max_count;
	uint32_t interval_ms;
} kinds[] = {
	{ "ping", ping_start, "count", 5, 10000, 200 },
	{ "traceroute", traceroute_start, "hops", 30, 255, MIN_INTERVAL_MS },
	{ "verify", verify_start, NULL, 0, 0, MIN_INTERVAL_MS },
};

static const struct kind *kind_of(const char *command)
{
	for (size_t i = 0; i < ARRAY_SIZE(kinds); i++)
		if (!strcmp(command, kinds[i].command))
			return &kinds[i];
	return NULL;
}

bool probe_knows(const char *command)
{
	return kind_of(command);
}

/* A field that is left out keeps @value as it is. */
static bool read_number(const struct request *request, const char *key,
			uint32_t min, uint32_t max, uint32_t *value)
{
	return !key || !has(request, key) ||
	       get_number(request, key, min, max, value);
}

static bool read_options(const struct kind *kind, const struct request *request,
			 struct run_options *options)
{
	uint32_t interval = kind->interval_ms, timeout = DEFAULT_TIMEOUT_MS;

	options->count = kind->count;
	if ((has(request, "name") && !get_text(request, "name", options->name,
					       sizeof(options->name))) ||
	    (has(request, "leaf") &&
	     !get_address(request, "leaf", &options->leaf)) ||
	    !read_number(request, kind->count_field, 1, kind->max_count,
			 &options->count) ||
	    !read_number(request, "size", 1, PROBE_MAX_SIZE, &options->size) ||
	    !read_number(request, "label", LABEL_FIRST_UNRESERVED, LABEL_MAX,
			 &options->label) ||
	    !read_number(request, "interval", MIN_INTERVAL_MS, MAX_MS,
			 &interval) ||
	    !read_number(request, "timeout", 1, MAX_MS, &timeout))
		return false;
	options->interval = interval * MSEC;
	options->timeout = timeout * MSEC;
	return true;
}

static int next_line(struct listing *listing, json_t **line)
{
	struct probe_listing *probe =
		container_of(listing, struct probe_listing, listing);
	int result = run_next_line(probe->run, line);

	return result == -EAGAIN ? LISTING_IDLE : result;
}

static void probe_free(struct listing *listing)
{
	struct probe_listing *probe =
		container_of(listing, struct probe_listing, listing);

	run_free(probe->run);
	free(probe);
}

static void wake(void *arg)
{
	listing_wake(arg);
}

struct listing *probe_start(const struct request *request, const char *command)
{
	const struct kind *kind = kind_of(command);
	struct run_options options = { .wake = wake };
	struct probe_listing *probe;

	if (!read_options(kind, request, &options))
		return NULL;
	probe = calloc(1, sizeof(*probe));
	if (!probe) {
		refuse(request, "rsvpted is out of memory");
		return NULL;
	}
	probe->listing.next = next_line;
	probe->listing.free = probe_free;
	options.arg = &probe->listing;
	probe->run = kind->start(request->daemon->oam, &options,
				 request->errors);
	if (probe->run)
		return &probe->listing;
	free(probe);
	return NULL;
}
