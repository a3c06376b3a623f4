// SPDX-License-Identifier: GPL-2.0-or-later
#include "config/config.h"

#include <stdlib.h>
#include <string.h>

#include "config/check.h"
#include "config/grammar.h"
#include "syntax/text.h"

static struct config *config_new(void)
{
	struct arena *arena = arena_new();
	struct unique_set *origins;
	struct config *config;

	if (!arena)
		return NULL;
	config = arena_alloc(arena, 1, sizeof(*config));
	origins = arena_alloc(arena, 1, sizeof(*origins));
	if (!config || !origins) {
		arena_free(arena);
		return NULL;
	}
	*config = config_defaults;
	config->arena = arena;
	config->origins = origins;
	return config;
}

void config_free(struct config *config)
{
	if (config)
		arena_free(config->arena);
}

/* Gives the text of the topology file, or NULL if there is none to check. */
static char *read_topology(const struct document *document,
			   const struct topology_settings *topology, size_t *len)
{
	char *text;
	int err;

	if (topology->kind != TOPOLOGY_FILE)
		return NULL;
	err = text_read_file(topology->file, &text, len);
	if (err)
		report_error(document->report,
			     origin_of(document->origins, *topology)->at,
			     "topology: cannot read %s: %s", topology->file,
			     text_strerror(err));
	return text;
}

/* Gives @n elements from @array, and room for @more. */
static void *extended(struct arena *arena, const void *array, size_t n,
		      size_t more, size_t size)
{
	void *copy = arena_alloc(arena, n + more, size);

	return copy && n ? memcpy(copy, array, n * size) : copy;
}

#define EXTEND(config, owner, array, more)                          \
	((owner)->array = extended((config)->arena, (owner)->array, \
				   (owner)->n_##array, more,        \
				   sizeof(*(owner)->array)))

/* The rest of the agent knows only primary egresses and backup egresses. */
static void split_pairs(struct config *config)
{
	struct services_settings *services = &config->services;
	const struct daemon_settings *daemon = &config->daemon;
	struct settings *core = &config->core;

	*services = config->written;
	if (!daemon->n_pairs ||
	    !EXTEND(config, services, primaries, daemon->n_pairs) ||
	    !EXTEND(config, services, backups, daemon->n_pairs))
		return;
	for (size_t i = 0; i < daemon->n_pairs; i++) {
		const struct pair_settings *pair = &daemon->pairs[i];
		struct backup_egress_settings backup =
			BACKUP_EGRESS_SETTINGS_DEFAULTS;

		backup.address = pair->peer.address;
		backup.port = pair->peer.port;
		backup.auth = pair->peer.auth;
		services->backups[services->n_backups++] = backup;
		services->primaries[services->n_primaries++] = pair->peer;
		if (!pair->n_own || !EXTEND(config, core, paired, pair->n_own))
			continue;
		for (size_t j = 0; j < pair->n_own; j++)
			core->paired[core->n_paired++] = pair->own[j];
	}
}

static struct config *load(const char *path, const char *text, size_t len,
			   bool open_files, const struct logger *errors)
{
	struct config *config = config_new();
	struct report report = { .name = path };
	struct document document;
	char *topology = NULL;
	size_t topology_len;
	bool valid;

	if (!config) {
		log_printf(errors, LOG_ERR, "%s: out of memory", path);
		return NULL;
	}
	document = (struct document){ config->arena, &report, config->origins };
	if (schema_read(&document, config_table, text, len, config)) {
		config_check(&document, config);
		if (open_files) {
			config_read_keys(&document, config);
			topology = read_topology(&document,
						 &config->daemon.topology,
						 &topology_len);
		}
		split_pairs(config);
		config->daemon.topology.reads_externals =
			config->core.n_protect_egresses;
	}
	report.out_of_memory |= arena_failed(config->arena);
	valid = report_finish(&report, errors);

	if (topology) {
		struct ted *ted = ted_parse(config->daemon.topology.file,
					    topology, topology_len, errors);

		valid = valid && ted;
		ted_free(ted);
		free(topology);
	}
	if (valid)
		return config;
	config_free(config);
	return NULL;
}

struct config *config_parse(const char *path, const char *text, size_t len,
			    const struct logger *errors)
{
	return load(path, text, len, false, errors);
}

struct config *config_load(const char *path, const struct logger *errors)
{
	struct config *config;
	size_t len;
	char *text;

	if (text_load_file(path, &text, &len, errors))
		return NULL;
	config = load(path, text, len, true, errors);
	free(text);
	return config;
}

void config_print(const struct config *config, FILE *out)
{
	schema_print(out, config->origins, config_table, config);
}
