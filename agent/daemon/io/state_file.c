// SPDX-License-Identifier: GPL-2.0-or-later
#include "daemon/io/state_file.h"

#include <errno.h>
#include <fcntl.h>
#include <jansson.h>
#include <libgen.h>
#include <limits.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

#include "daemon/io/private_file.h"

#define FORMAT 1
/* More than an agent takes from its start to its first labels in band. */
#define START_SPACING (60 * SEC)

struct state_file {
	const struct logger *log;
	char *path;
	char *new_path;
	char *folder;
	usec_t started;
	json_t *labels;
	int last_label;
	int reassigned_label;
	json_t *shared;
	json_t *mesh; /* or NULL */
	char problem[REASON_SIZE];
};

/* @bits may be NULL, to check only. */
static bool unpack_labels(json_t *ranges, uint8_t *bits)
{
	json_int_t first, last;
	json_t *range;
	size_t i;

	json_array_foreach(ranges, i, range) {
		if (json_unpack(range, "[II!]", &first, &last) || first < 0 ||
		    last > LABEL_MAX)
			return false;
		for (json_int_t label = first; bits && label <= last; label++)
			setbit(bits, label);
	}
	return json_is_array(ranges);
}

/* @all may be NULL too. */
static bool unpack_shared(json_t *list, struct shared_address *all)
{
	json_t *record;
	size_t i;

	json_array_foreach(list, i, record) {
		const char *address, *primary = NULL;
		struct shared_address shared = {};
		int is_in_topology, forbids_backup;

		if (json_unpack(record, "{sss?ssbsb}", "address", &address,
				"primary_egress", &primary, "in_topology",
				&is_in_topology, "forbids_backup",
				&forbids_backup) ||
		    !addr_parse(address, &shared.address) ||
		    (primary && !addr_parse(primary, &shared.primary_egress)))
			return false;
		shared.is_in_topology = is_in_topology;
		shared.forbids_backup = forbids_backup;
		if (all)
			all[i] = shared;
	}
	return json_is_array(list);
}

static void read_state(struct state_file *file, FILE *in)
{
	json_error_t error;
	json_t *state = json_loadf(in, 0, &error), *labels, *shared;
	json_int_t started_ms;
	int format;

	if (!json_unpack(state, "{sisIsosisosi}", "format", &format,
			 "started_ms", &started_ms, "labels", &labels,
			 "last_label", &file->last_label, "shared_addresses",
			 &shared, "reassigned_label", &file->reassigned_label) &&
	    format == FORMAT && started_ms >= 0 && started_ms < 1LL << 47 &&
	    unpack_labels(labels, NULL) && unpack_shared(shared, NULL)) {
		file->labels = json_incref(labels);
		file->shared = json_incref(shared);
		file->mesh = json_incref(json_object_get(state, "mesh"));
		if (file->started <= (usec_t)started_ms * MSEC + START_SPACING)
			file->started = started_ms * MSEC + START_SPACING;
	} else {
		log_printf(file->log, LOG_ERR,
			   "cannot read %s, so this agent does not know the last one's labels and shared addresses: %s",
			   file->path,
			   state ? "its format is not one that this agent knows" :
				   error.text);
	}
	json_decref(state);
}

struct state_file *state_file_open(const char *path, usec_t now,
				   const struct logger *log)
{
	struct state_file *file = calloc(1, sizeof(*file));
	FILE *in;

	if (!file)
		return NULL;
	file->log = log;
	file->started = now;
	file->path = strdup(path);
	file->folder = strdup(dirname(strdupa(path)));
	if (asprintf(&file->new_path, "%s.new", path) < 0)
		file->new_path = NULL;
	if (!file->path || !file->folder || !file->new_path) {
		state_file_close(file);
		return NULL;
	}
	/* A failure shows at the first save. */
	mkdir(file->folder, 0700);
	in = private_file_open(path, log);
	if (in) {
		read_state(file, in);
		fclose(in);
	}
	return file;
}

void state_file_close(struct state_file *file)
{
	if (!file)
		return;
	json_decref(file->labels);
	json_decref(file->shared);
	json_decref(file->mesh);
	free(file->folder);
	free(file->new_path);
	free(file->path);
	free(file);
}

usec_t state_file_start_time(const struct state_file *file)
{
	return file->started;
}

bool state_file_restore(const struct state_file *file, struct core *core)
{
	size_t n_shared = json_array_size(file->shared);
	struct shared_address *shared = calloc(n_shared + 1, sizeof(*shared));
	uint8_t *labels = calloc(LABEL_BITMAP_SIZE, 1);
	bool done = shared && labels;

	if (done) {
		unpack_labels(file->labels, labels);
		unpack_shared(file->shared, shared);
		done = !core_restore(core, &(struct saved_state){
						   labels, file->last_label,
						   shared, n_shared,
						   file->reassigned_label });
	}
	free(labels);
	free(shared);
	return done;
}

/* NULL without memory, as is the next. */
static json_t *pack_labels(const uint8_t *bits)
{
	json_t *ranges = json_array();

	for (uint32_t label = 0; label <= LABEL_MAX; label++) {
		uint32_t first = label;

		if (!bits[label / 8])
			label |= 7;
		if (isclr(bits, label))
			continue;
		while (label < LABEL_MAX && isset(bits, label + 1))
			label++;
		if (json_array_append_new(ranges,
					  json_pack("[ii]", first, label))) {
			json_decref(ranges);
			return NULL;
		}
	}
	return ranges;
}

static json_t *pack_shared(const struct shared_address *all, size_t count)
{
	json_t *list = json_array();

	for (const struct shared_address *shared = all; shared < all + count;
	     shared++) {
		const struct addr *primary = &shared->primary_egress;

		if (json_array_append_new(list,
					  json_pack("{ssss*sbsb}", "address",
						    addr_str(&shared->address),
						    "primary_egress",
						    addr_is_set(primary) ?
							    addr_str(primary) :
							    NULL,
						    "in_topology",
						    shared->is_in_topology,
						    "forbids_backup",
						    shared->forbids_backup))) {
			json_decref(list);
			return NULL;
		}
	}
	return list;
}

static bool sync_folder(const char *path)
{
	int fd = open(path, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
	bool done = fd >= 0 && !fsync(fd);

	if (fd >= 0)
		close(fd);
	return done;
}

/* A power failure leaves the old file or the new one. */
static bool write_state(const struct state_file *file, const json_t *state)
{
	FILE *out = private_file_create(file->new_path);
	bool done;

	if (!out)
		return false;
	done = !json_dumpf(state, out, JSON_COMPACT) &&
	       putc('\n', out) != EOF && !fflush(out) && !fsync(fileno(out));
	return !fclose(out) && done && !rename(file->new_path, file->path) &&
	       sync_folder(file->folder);
}

static void save(struct state_file *file)
{
	bool had_failed = file->problem[0];
	json_t *whole =
		json_pack("{sisIsOsisOsisO*}", "format", FORMAT, "started_ms",
			  (json_int_t)(file->started / MSEC), "labels",
			  file->labels, "last_label", file->last_label,
			  "shared_addresses", file->shared, "reassigned_label",
			  file->reassigned_label, "mesh", file->mesh);

	file->problem[0] = '\0';
	if (!whole || !write_state(file, whole))
		snprintf(file->problem, sizeof(file->problem),
			 "cannot write %s: %s", file->path, strerror(errno));
	if (file->problem[0] && !had_failed)
		log_printf(file->log, LOG_ERR, "%s", file->problem);
	json_decref(whole);
}

void state_file_save(void *arg, const struct saved_state *state)
{
	struct state_file *file = arg;

	json_decref(file->labels);
	json_decref(file->shared);
	file->labels = pack_labels(state->labels);
	file->last_label = (int)state->last_label;
	file->reassigned_label = (int)state->reassigned_label;
	file->shared = pack_shared(state->shared, state->n_shared);
	save(file);
}

const json_t *state_file_mesh(const struct state_file *file)
{
	return file->mesh;
}

/* A core saves its own state as soon as it runs, and this then goes with it. */
void state_file_save_mesh(struct state_file *file, json_t *mesh)
{
	json_decref(file->mesh);
	file->mesh = mesh;
	if (file->labels)
		save(file);
}

const char *state_file_problem(const struct state_file *file)
{
	return file->problem[0] ? file->problem : NULL;
}
