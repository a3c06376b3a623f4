// SPDX-License-Identifier: GPL-2.0-or-later
#include "daemon/io/saved_commands.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>
#include <unistd.h>

#include "daemon/io/private_file.h"

#define FORMAT 1
/* The file is written anew once it has this many lines more than twice its orders. */
#define SPARE_LINES 64

struct saved_commands {
	char *path;
	char *new_path;
	json_t *header;
	json_t *requests;
	FILE *file; /* NULL until it has been written whole */
	size_t n_lines;
};

/* What cannot be read is left empty, and is then the same for the next agent. */
static json_t *make_header(void)
{
	FILE *file = fopen("/proc/sys/kernel/random/boot_id", "re");
	int fd = socket(AF_UNIX, SOCK_DGRAM | SOCK_CLOEXEC, 0);
	uint64_t namespace = 0;
	socklen_t size = sizeof(namespace);
	char boot[sizeof("00000000-0000-0000-0000-000000000000")];

	if (!file || !fgets(boot, sizeof(boot), file))
		boot[0] = '\0';
	if (file)
		fclose(file);
	if (fd >= 0) {
		getsockopt(fd, SOL_SOCKET, SO_NETNS_COOKIE, &namespace, &size);
		close(fd);
	}
	return json_pack("{sisssI}", "format", FORMAT, "boot", boot,
			 "namespace", (json_int_t) namespace);
}

static bool remember(struct saved_commands *saved, const char *subject,
		     const json_t *request)
{
	if (json_is_object(request))
		return !json_object_set_new(saved->requests, subject,
					    json_deep_copy(request));
	json_object_del(saved->requests, subject);
	return true;
}

static bool take_line(struct saved_commands *saved, const json_t *line)
{
	const char *subject = json_string_value(json_array_get(line, 0));

	return subject && json_array_size(line) == 2 &&
	       remember(saved, subject, json_array_get(line, 1));
}

static void read_lines(struct saved_commands *saved, FILE *file,
		       const struct logger *log)
{
	bool is_ours = true;
	char *text = NULL;
	size_t size = 0;

	for (size_t n = 1; is_ours && getline(&text, &size, file) > 0; n++) {
		json_t *line = json_loads(text, 0, NULL);

		if (n == 1)
			is_ours = json_equal(line, saved->header);
		if (n == 1 && !json_is_object(line))
			log_printf(log, LOG_WARNING,
				   "%s:1: cannot read the first line, so every order is left out",
				   saved->path);
		else if (n > 1 && !take_line(saved, line))
			log_printf(log, LOG_WARNING,
				   "%s:%zu: cannot read this order, so it is left out",
				   saved->path, n);
		json_decref(line);
	}
	free(text);
}

static void read_file(struct saved_commands *saved, const struct logger *log)
{
	FILE *file = private_file_open(saved->path, log);

	if (!file)
		return;
	read_lines(saved, file, log);
	fclose(file);
}

static char *with_suffix(const char *path, const char *suffix)
{
	char *text;

	return asprintf(&text, "%s%s", path, suffix) < 0 ? NULL : text;
}

struct saved_commands *saved_commands_open(const char *socket_path,
					   const struct logger *log)
{
	struct saved_commands *saved = calloc(1, sizeof(*saved));

	if (!saved)
		return NULL;
	saved->path = with_suffix(socket_path, ".orders");
	saved->new_path = with_suffix(socket_path, ".orders.new");
	saved->header = make_header();
	saved->requests = json_object();
	if (!saved->path || !saved->new_path || !saved->header ||
	    !saved->requests) {
		saved_commands_close(saved, false);
		return NULL;
	}
	read_file(saved, log);
	return saved;
}

static void close_file(struct saved_commands *saved)
{
	if (saved->file)
		fclose(saved->file);
	saved->file = NULL;
}

void saved_commands_close(struct saved_commands *saved, bool forget)
{
	if (!saved)
		return;
	close_file(saved);
	if (forget)
		unlink(saved->path);
	json_decref(saved->requests);
	json_decref(saved->header);
	free(saved->new_path);
	free(saved->path);
	free(saved);
}

static bool put_line(struct saved_commands *saved, const json_t *line)
{
	saved->n_lines++;
	return !json_dumpf(line, saved->file, JSON_COMPACT) &&
	       putc('\n', saved->file) != EOF;
}

static bool put_order(struct saved_commands *saved, const char *subject,
		      const json_t *request)
{
	json_t *line = json_pack("[sO?]", subject, request);
	bool done = put_line(saved, line);

	json_decref(line);
	return done;
}

/* No reboot is to be survived, so nothing waits for a disk. */
static bool write_whole(struct saved_commands *saved)
{
	const char *subject;
	json_t *request;

	close_file(saved);
	saved->file = private_file_create(saved->new_path);
	if (!saved->file)
		return false;
	saved->n_lines = 0;
	if (!put_line(saved, saved->header))
		return false;
	json_object_foreach(saved->requests, subject, request)
		if (!put_order(saved, subject, request))
			return false;
	return !fflush(saved->file) && !rename(saved->new_path, saved->path);
}

static bool write_change(struct saved_commands *saved, const char *subject,
			 const json_t *request)
{
	if (!saved->file ||
	    saved->n_lines > 2 * json_object_size(saved->requests) + SPARE_LINES)
		return write_whole(saved);
	return put_order(saved, subject, request) && !fflush(saved->file);
}

void saved_commands_set(struct saved_commands *saved, const char *subject,
			const json_t *request, const struct logger *errors)
{
	if (remember(saved, subject, request) &&
	    write_change(saved, subject, request))
		return;
	log_printf(errors, LOG_ERR,
		   "it is done, but a restart would undo it: cannot write %s: %s",
		   saved->path, strerror(errno));
	close_file(saved);
}

json_t *saved_commands_all(const struct saved_commands *saved)
{
	return saved->requests;
}
