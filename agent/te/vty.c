// SPDX-License-Identifier: GPL-2.0-or-later
#include "te/vty.h"

#include <errno.h>
#include <ev.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>
#include <sys/un.h>
#include <unistd.h>

/* A reply is text, then three NULs, then a status byte. */
#define TRAILER_SIZE 4
#define REPLY_MAX ((size_t)64 << 20)
#define TIMEOUT_SECONDS 10.0

struct vty_request {
	struct ev_loop *loop;
	struct ev_io input;
	struct ev_timer deadline;
	vty_done_fn *done;
	void *arg;
	const char *next; /* to send once "enable" is answered */
	char *buffer;
	size_t len;
	size_t capacity;
};

void vty_cancel(struct vty_request *request)
{
	if (!request)
		return;
	ev_io_stop(request->loop, &request->input);
	ev_timer_stop(request->loop, &request->deadline);
	close(request->input.fd);
	free(request->buffer);
	free(request);
}

static void finish(struct vty_request *request, int error)
{
	struct vty_reply reply = { .error = error };

	if (!error) {
		reply.status = (uint8_t)request->buffer[request->len - 1];
		reply.text = request->buffer;
	}
	request->done(request->arg, &reply);
	vty_cancel(request);
}

static int make_room(struct vty_request *request)
{
	size_t capacity = MAX(16384, 2 * request->capacity);
	char *buffer;

	if (request->len < request->capacity)
		return 0;
	if (capacity > REPLY_MAX)
		return -EMSGSIZE;
	buffer = realloc(request->buffer, capacity);
	if (!buffer)
		return -ENOMEM;
	request->buffer = buffer;
	request->capacity = capacity;
	return 0;
}

/* Returns -EAGAIN until the reply is whole. One read leaves others a turn. */
static int receive(struct vty_request *request)
{
	int err = make_room(request);
	ssize_t got;

	if (err)
		return err;
	got = read(request->input.fd, request->buffer + request->len,
		   request->capacity - request->len);
	if (got < 0)
		return errno == EINTR ? -EAGAIN : -errno;
	if (got == 0)
		return -ECONNRESET;
	request->len += got;
	if (request->len < TRAILER_SIZE ||
	    memcmp(request->buffer + request->len - TRAILER_SIZE, "\0\0\0",
		   TRAILER_SIZE - 1) != 0)
		return -EAGAIN;
	return 0;
}

static void on_input(struct ev_loop *loop, struct ev_io *input, int events)
{
	struct vty_request *request = container_of(input, struct vty_request,
						   input);
	int err = receive(request);
	const char *next = request->next;

	if (!err && next) {
		request->next = NULL;
		request->len = 0;
		err = send(input->fd, next, strlen(next) + 1, MSG_NOSIGNAL) < 0 ?
			      -errno :
			      -EAGAIN;
	}
	if (err != -EAGAIN)
		finish(request, err);
}

static void on_deadline(struct ev_loop *loop, struct ev_timer *deadline,
			int events)
{
	finish(container_of(deadline, struct vty_request, deadline), -ETIMEDOUT);
}

/*
 * On a local socket neither step is left half done: connect() fails if the
 * daemon's backlog is full, and a new connection has room for one command.
 */
static int connect_and_send(const char *path, const char *command)
{
	struct sockaddr_un address = { .sun_family = AF_UNIX };
	int fd, err;

	if (strlen(path) >= sizeof(address.sun_path)) {
		errno = ENAMETOOLONG;
		return -1;
	}
	memcpy(address.sun_path, path, strlen(path) + 1);
	fd = socket(AF_UNIX, SOCK_STREAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0);
	if (fd < 0)
		return -1;
	if (!connect(fd, (struct sockaddr *)&address, sizeof(address)) &&
	    send(fd, command, strlen(command) + 1, MSG_NOSIGNAL) >= 0)
		return fd;
	err = errno;
	close(fd);
	errno = err;
	return -1;
}

struct vty_request *vty_send(struct ev_loop *loop, const char *path,
			     const char *command, vty_done_fn *done, void *arg)
{
	int fd = connect_and_send(path, command);
	struct vty_request *request;

	if (fd < 0)
		return NULL;
	request = malloc(sizeof(*request));
	if (!request) {
		close(fd);
		errno = ENOMEM;
		return NULL;
	}
	*request =
		(struct vty_request){ .loop = loop, .done = done, .arg = arg };
	ev_io_init(&request->input, on_input, fd, EV_READ);
	ev_io_start(loop, &request->input);
	ev_timer_init(&request->deadline, on_deadline, TIMEOUT_SECONDS, 0);
	ev_timer_start(loop, &request->deadline);
	return request;
}

struct vty_request *vty_send_enabled(struct ev_loop *loop, const char *path,
				     const char *command, vty_done_fn *done,
				     void *arg)
{
	struct vty_request *request = vty_send(loop, path, "enable", done, arg);

	if (request)
		request->next = command;
	return request;
}
