// SPDX-License-Identifier: GPL-2.0-or-later
#include "daemon/probe.h"

#include <errno.h>
#include <stdlib.h>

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
static bool read_number(const json_t *fields, const char *key, uint32_t min,
			uint32_t max, uint32_t *value,
			const struct logger *errors)
{
	const json_t *field = key ? json_object_get(fields, key) : NULL;
	json_int_t number = json_integer_value(field);

	if (!field)
		return true;
	*value = number;
	if (number >= min && number <= max)
		return true;
	log_printf(errors, LOG_ERR, "%s must be a number from %u to %u", key,
		   min, max);
	return false;
}

static bool read_options(const struct kind *kind, const json_t *fields,
			 struct run_options *options,
			 const struct logger *errors)
{
	uint32_t interval = kind->interval_ms, timeout = DEFAULT_TIMEOUT_MS;
	const char *name = json_string_value(json_object_get(fields, "name"));
	const json_t *leaf = json_object_get(fields, "leaf");

	if (name && strlen(name) >= sizeof(options->name)) {
		log_printf(errors, LOG_ERR,
			   "name must have at most %zu characters",
			   sizeof(options->name) - 1);
		return false;
	}
	snprintf(options->name, sizeof(options->name), "%s", name ?: "");
	if (leaf && !addr_parse(json_string_value(leaf) ?: "", &options->leaf)) {
		log_printf(errors, LOG_ERR,
			   "leaf must be an IPv4 or IPv6 address");
		return false;
	}
	options->count = kind->count;
	if (!read_number(fields, kind->count_field, 1, kind->max_count,
			 &options->count, errors) ||
	    !read_number(fields, "size", 1, PROBE_MAX_SIZE, &options->size,
			 errors) ||
	    !read_number(fields, "label", LABEL_FIRST_UNRESERVED, LABEL_MAX,
			 &options->label, errors) ||
	    !read_number(fields, "interval", MIN_INTERVAL_MS, MAX_MS, &interval,
			 errors) ||
	    !read_number(fields, "timeout", 1, MAX_MS, &timeout, errors))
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

struct listing *probe_start(struct daemon *daemon, const char *command,
			    const json_t *fields, const struct logger *errors)
{
	const struct kind *kind = kind_of(command);
	struct run_options options = { .wake = wake };
	struct probe_listing *probe;

	if (!read_options(kind, fields, &options, errors))
		return NULL;
	probe = calloc(1, sizeof(*probe));
	if (!probe) {
		log_printf(errors, LOG_ERR, "rsvpted is out of memory");
		return NULL;
	}
	probe->listing.next = next_line;
	probe->listing.free = probe_free;
	options.arg = &probe->listing;
	probe->run = kind->start(daemon->oam, &options, errors);
	if (probe->run)
		return &probe->listing;
	free(probe);
	return NULL;
}
