// SPDX-License-Identifier: GPL-2.0-or-later
#include "daemon/io/control.h"

#include <bsd/sys/queue.h>
#include <errno.h>
#include <ev.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <sys/un.h>
#include <unistd.h>

#include "base/control.h"

#define STEPS_PER_WAKEUP 64
/* Long enough for someone who reads a listing in a pager. */
#define REPLY_TIMEOUT 600.0
#define ACCEPT_PAUSE 1.0

struct client {
	LIST_ENTRY(client) node;
	struct control *control;
	ev_io watcher;
	ev_timer idle;
	char request[CONTROL_MAX_REQUEST];
	size_t request_len;
	struct listing *listing;
	bool refused;
	bool is_idle; /* its listing has nothing to say for now */
	bool has_spoken; /* after its request, if only to close its side */
	bool finished; /* the last line is in @out */
	bool broken; /* a line was lost, so the client must see no verdict */
	char *out;
	size_t out_size;
	size_t out_len;
	size_t out_sent;
};

struct control {
	struct ev_loop *loop;
	const struct logger *log;
	control_request_fn *handle;
	void *arg;
	struct sockaddr_un address;
	ev_io watcher;
	ev_timer pause;
	LIST_HEAD(, client) clients;
	unsigned int n_clients;
	struct control_refusals refusals;
};

static void client_free(struct client *client)
{
	struct control *control = client->control;

	ev_io_stop(control->loop, &client->watcher);
	ev_timer_stop(control->loop, &client->idle);
	close(client->watcher.fd);
	if (client->listing)
		client->listing->free(client->listing);
	LIST_REMOVE(client, node);
	control->n_clients--;
	free(client->out);
	free(client);
}

static int append(const char *text, size_t len, void *arg)
{
	struct client *client = arg;

	if (client->out_len + len > client->out_size) {
		size_t size = 2 * (client->out_len + len);
		char *grown = realloc(client->out, size);

		if (!grown)
			return -1;
		client->out = grown;
		client->out_size = size;
	}
	memcpy(client->out + client->out_len, text, len);
	client->out_len += len;
	return 0;
}

/* Takes over @line. */
static void put_line(struct client *client, json_t *line)
{
	if (!line || json_dump_callback(line, append, client, JSON_COMPACT) ||
	    append("\n", 1, client))
		client->broken = true;
	json_decref(line);
}

static void put_error(void *arg, int level, const char *text)
{
	struct client *client = arg;

	client->refused = true;
	put_line(client, json_pack("{ss}", "error", text));
}

static void put_verdict(struct client *client)
{
	put_line(client, json_pack("{sb}", "ok", !client->refused));
	client->finished = true;
}

/* False if the listing is idle. */
static bool produce(struct client *client)
{
	int result = client->listing ? 1 : 0;

	for (int i = 0; i < STEPS_PER_WAKEUP && result == 1; i++) {
		json_t *line = NULL;

		result = client->listing->next(client->listing, &line);
		if (line)
			put_line(client, line);
	}
	if (result < 0)
		log_printf(&(struct logger){ put_error, client }, LOG_ERR,
			   "the listing is incomplete: %s", strerror(-result));
	if (result <= 0)
		put_verdict(client);
	return result != LISTING_IDLE;
}

static void watch(struct client *client, int events,
		  void (*callback)(struct ev_loop *, ev_io *, int),
		  double timeout)
{
	struct ev_loop *loop = client->control->loop;

	ev_io_stop(loop, &client->watcher);
	ev_io_set(&client->watcher, client->watcher.fd, events);
	ev_set_cb(&client->watcher, callback);
	if (events)
		ev_io_start(loop, &client->watcher);
	client->idle.repeat = timeout;
	ev_timer_again(loop, &client->idle);
}

static void start_reply(struct client *client);

static void send_keepalive(struct client *client)
{
	put_line(client, json_object());
	start_reply(client);
}

/* Only a write tells a client that has left from one that still reads. */
static void on_input_while_idle(struct ev_loop *loop, ev_io *watcher, int events)
{
	struct client *client = watcher->data;

	client->has_spoken = true;
	send_keepalive(client);
}

static void start_idling(struct client *client)
{
	client->is_idle = true;
	watch(client, client->has_spoken ? 0 : EV_READ, on_input_while_idle,
	      (double)(client->listing->pause ?: CONTROL_KEEPALIVE) / SEC);
}

static void on_writable(struct ev_loop *loop, ev_io *watcher, int events)
{
	struct client *client = watcher->data;
	ssize_t sent = -1;

	if (client->out_sent == client->out_len) {
		client->out_sent = 0;
		client->out_len = 0;
		if (!produce(client) && !client->out_len && !client->broken) {
			start_idling(client);
			return;
		}
	}
	if (!client->broken)
		sent = send(watcher->fd, client->out + client->out_sent,
			    client->out_len - client->out_sent, MSG_NOSIGNAL);
	if (sent < 0) {
		if (client->broken || errno != EAGAIN)
			client_free(client);
		return;
	}
	client->out_sent += sent;
	ev_timer_again(loop, &client->idle);
	if (client->finished && client->out_sent == client->out_len)
		client_free(client);
}

static void start_reply(struct client *client)
{
	client->is_idle = false;
	watch(client, EV_WRITE, on_writable, REPLY_TIMEOUT);
}

void listing_wake(struct listing *listing)
{
	if (listing->client && listing->client->is_idle)
		start_reply(listing->client);
}

static bool nests_within(json_t *value, int levels)
{
	const char *key;
	json_t *part;
	size_t i;

	if (!levels)
		return !json_is_array(value) && !json_is_object(value);
	json_array_foreach(value, i, part)
		if (!nests_within(part, levels - 1))
			return false;
	json_object_foreach(value, key, part)
		if (!nests_within(part, levels - 1))
			return false;
	return true;
}

static void handle_request(struct client *client, size_t len)
{
	const struct logger errors = { put_error, client };
	struct control *control = client->control;
	json_error_t error;
	json_t *request = json_loadb(client->request, len, 0, &error);

	if (request ? !nests_within(request, CONTROL_MAX_NESTING) :
		      json_error_code(&error) == json_error_stack_overflow) {
		control->refusals.nesting++;
		log_printf(&errors, LOG_ERR,
			   "the request nests deeper than %d levels",
			   CONTROL_MAX_NESTING);
	} else if (request) {
		client->listing = control->handle(control->arg, request,
						  &errors);
		if (client->listing)
			client->listing->client = client;
	} else {
		log_printf(&errors, LOG_ERR, "the request is not JSON: %s",
			   error.text);
	}
	json_decref(request);
}

static void refuse_long_request(struct client *client)
{
	client->control->refusals.size++;
	log_printf(&(struct logger){ put_error, client }, LOG_ERR,
		   "the request is longer than %d bytes", CONTROL_MAX_REQUEST);
}

static void on_readable(struct ev_loop *loop, ev_io *watcher, int events)
{
	struct client *client = watcher->data;
	ssize_t len = recv(watcher->fd, client->request + client->request_len,
			   sizeof(client->request) - client->request_len, 0);
	const char *end;

	if (len <= 0) {
		if (!len || errno != EAGAIN)
			client_free(client);
		return;
	}
	client->request_len += len;
	end = memchr(client->request, '\n', client->request_len);
	if (end)
		handle_request(client, end - client->request);
	else if (client->request_len == sizeof(client->request))
		refuse_long_request(client);
	else
		return;
	start_reply(client);
}

static void on_idle(struct ev_loop *loop, ev_timer *timer, int events)
{
	struct client *client = timer->data;

	if (client->is_idle) {
		send_keepalive(client);
		return;
	}
	if (ev_cb(&client->watcher) == on_readable)
		client->control->refusals.patience++;
	client_free(client);
}

static void turn_away(int fd)
{
	static const char reply[] =
		"{\"error\":\"rsvpted has too many control clients\"}\n"
		"{\"ok\":false}\n";

	send(fd, reply, strlen(reply), MSG_NOSIGNAL);
	close(fd);
}

static void on_connection(struct ev_loop *loop, ev_io *watcher, int events)
{
	int fd = accept4(watcher->fd, NULL, NULL, SOCK_NONBLOCK | SOCK_CLOEXEC);
	struct control *control = watcher->data;
	struct client *client = NULL;

	if (fd < 0) {
		if (errno == EAGAIN || errno == ECONNABORTED)
			return;
		/* The connection stays queued, and the loop would spin on it. */
		log_printf(control->log, LOG_ERR,
			   "cannot accept a control client: %s",
			   strerror(errno));
		ev_io_stop(loop, watcher);
		ev_timer_again(loop, &control->pause);
		return;
	}
	if (control->n_clients < CONTROL_MAX_CLIENTS)
		client = calloc(1, sizeof(*client));
	if (!client) {
		control->refusals.clients++;
		turn_away(fd);
		return;
	}
	client->control = control;
	LIST_INSERT_HEAD(&control->clients, client, node);
	control->n_clients++;
	ev_io_init(&client->watcher, on_readable, fd, EV_READ);
	client->watcher.data = client;
	ev_io_start(loop, &client->watcher);
	ev_timer_init(&client->idle, on_idle, 0, CONTROL_PATIENCE_SECONDS);
	client->idle.data = client;
	ev_timer_again(loop, &client->idle);
}

static void on_pause_over(struct ev_loop *loop, ev_timer *timer, int events)
{
	struct control *control = timer->data;

	ev_timer_stop(loop, timer);
	ev_io_start(loop, &control->watcher);
}

/* Only a socket on which nothing listens may be replaced. */
static bool is_abandoned(const struct sockaddr_un *address)
{
	struct stat status;
	bool abandoned;
	int fd;

	if (lstat(address->sun_path, &status) || !S_ISSOCK(status.st_mode))
		return false;
	fd = socket(AF_UNIX, SOCK_STREAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0);
	if (fd < 0)
		return false;
	abandoned = connect(fd, (const struct sockaddr *)address,
			    sizeof(*address)) &&
		    errno == ECONNREFUSED;
	close(fd);
	return abandoned;
}

static int listen_at(struct sockaddr_un *address, const char *path)
{
	mode_t mask;
	int fd, err;

	if (!*path || strlen(path) >= sizeof(address->sun_path))
		return *path ? -ENAMETOOLONG : -ENOENT;
	address->sun_family = AF_UNIX;
	memcpy(address->sun_path, path, strlen(path));
	if (!strcmp(path, CONTROL_SOCKET))
		mkdir(CONTROL_DIRECTORY, 0755);
	if (is_abandoned(address) && unlink(path))
		return -errno;

	fd = socket(AF_UNIX, SOCK_STREAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0);
	if (fd < 0)
		return -errno;
	/* Whoever can connect can move traffic. */
	mask = umask(0177);
	err = bind(fd, (struct sockaddr *)address, sizeof(*address));
	umask(mask);
	if (!err && !listen(fd, CONTROL_MAX_CLIENTS))
		return fd;
	err = -errno;
	close(fd);
	return err;
}

struct control *control_open(struct ev_loop *loop, const struct logger *log,
			     const char *path, control_request_fn *handle,
			     void *arg)
{
	struct control *control = calloc(1, sizeof(*control));
	int fd = control ? listen_at(&control->address, path) : -ENOMEM;

	if (fd < 0) {
		log_printf(log, LOG_ERR, "cannot listen on %s: %s", path,
			   strerror(-fd));
		free(control);
		return NULL;
	}
	control->loop = loop;
	control->log = log;
	control->handle = handle;
	control->arg = arg;
	ev_io_init(&control->watcher, on_connection, fd, EV_READ);
	control->watcher.data = control;
	ev_io_start(loop, &control->watcher);
	ev_timer_init(&control->pause, on_pause_over, 0, ACCEPT_PAUSE);
	control->pause.data = control;
	return control;
}

struct control_refusals control_refusals(const struct control *control)
{
	return control->refusals;
}

/* The request that stopped the agent is among those that await their verdict. */
static void take_leave(struct client *client)
{
	if (ev_cb(&client->watcher) == on_readable)
		return;
	if (!client->finished) {
		if (client->listing)
			put_error(client, LOG_ERR, "rsvpted is stopping");
		put_verdict(client);
	}
	if (!client->broken)
		send(client->watcher.fd, client->out + client->out_sent,
		     client->out_len - client->out_sent, MSG_NOSIGNAL);
}

void control_close(struct control *control)
{
	struct client *client, *next;

	if (!control)
		return;
	LIST_FOREACH_SAFE(client, &control->clients, node, next) {
		take_leave(client);
		client_free(client);
	}
	ev_io_stop(control->loop, &control->watcher);
	ev_timer_stop(control->loop, &control->pause);
	close(control->watcher.fd);
	unlink(control->address.sun_path);
	free(control);
}
