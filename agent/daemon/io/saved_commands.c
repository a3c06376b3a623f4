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

struct orders {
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

static bool remember(struct orders *orders, const char *subject,
		     const json_t *request)
{
	if (json_is_object(request))
		return !json_object_set_new(orders->requests, subject,
					    json_deep_copy(request));
	json_object_del(orders->requests, subject);
	return true;
}

static bool take_line(struct orders *orders, const json_t *line)
{
	const char *subject = json_string_value(json_array_get(line, 0));

	return subject && json_array_size(line) == 2 &&
	       remember(orders, subject, json_array_get(line, 1));
}

static void read_lines(struct orders *orders, FILE *file,
		       const struct logger *log)
{
	bool is_ours = true;
	char *text = NULL;
	size_t size = 0;

	for (size_t n = 1; is_ours && getline(&text, &size, file) > 0; n++) {
		json_t *line = json_loads(text, 0, NULL);

		if (n == 1)
			is_ours = json_equal(line, orders->header);
		else if (!take_line(orders, line))
			log_printf(log, LOG_WARNING,
				   "%s:%zu: cannot read this order, so it is left out",
				   orders->path, n);
		json_decref(line);
	}
	free(text);
}

static void read_file(struct orders *orders, const struct logger *log)
{
	FILE *file = private_file_open(orders->path, log);

	if (!file)
		return;
	read_lines(orders, file, log);
	fclose(file);
}

static char *with_suffix(const char *path, const char *suffix)
{
	char *text;

	return asprintf(&text, "%s%s", path, suffix) < 0 ? NULL : text;
}

struct orders *orders_open(const char *socket_path, const struct logger *log)
{
	struct orders *orders = calloc(1, sizeof(*orders));

	if (!orders)
		return NULL;
	orders->path = with_suffix(socket_path, ".orders");
	orders->new_path = with_suffix(socket_path, ".orders.new");
	orders->header = make_header();
	orders->requests = json_object();
	if (!orders->path || !orders->new_path || !orders->header ||
	    !orders->requests) {
		orders_close(orders, false);
		return NULL;
	}
	read_file(orders, log);
	return orders;
}

static void close_file(struct orders *orders)
{
	if (orders->file)
		fclose(orders->file);
	orders->file = NULL;
}

void orders_close(struct orders *orders, bool forget)
{
	if (!orders)
		return;
	close_file(orders);
	if (forget)
		unlink(orders->path);
	json_decref(orders->requests);
	json_decref(orders->header);
	free(orders->new_path);
	free(orders->path);
	free(orders);
}

static bool put_line(struct orders *orders, const json_t *line)
{
	orders->n_lines++;
	return !json_dumpf(line, orders->file, JSON_COMPACT) &&
	       putc('\n', orders->file) != EOF;
}

static bool put_order(struct orders *orders, const char *subject,
		      const json_t *request)
{
	json_t *line = json_pack("[sO?]", subject, request);
	bool done = put_line(orders, line);

	json_decref(line);
	return done;
}

/* No reboot is to be survived, so nothing waits for a disk. */
static bool write_whole(struct orders *orders)
{
	const char *subject;
	json_t *request;

	close_file(orders);
	orders->file = private_file_create(orders->new_path);
	if (!orders->file)
		return false;
	orders->n_lines = 0;
	if (!put_line(orders, orders->header))
		return false;
	json_object_foreach(orders->requests, subject, request)
		if (!put_order(orders, subject, request))
			return false;
	return !fflush(orders->file) && !rename(orders->new_path, orders->path);
}

static bool write_change(struct orders *orders, const char *subject,
			 const json_t *request)
{
	if (!orders->file ||
	    orders->n_lines >
		    2 * json_object_size(orders->requests) + SPARE_LINES)
		return write_whole(orders);
	return put_order(orders, subject, request) && !fflush(orders->file);
}

void orders_set(struct orders *orders, const char *subject,
		const json_t *request, const struct logger *errors)
{
	if (remember(orders, subject, request) &&
	    write_change(orders, subject, request))
		return;
	log_printf(errors, LOG_ERR,
		   "it is done, but a restart would undo it: cannot write %s: %s",
		   orders->path, strerror(errno));
	close_file(orders);
}

json_t *orders_all(const struct orders *orders)
{
	return orders->requests;
}
