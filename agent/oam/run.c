// SPDX-License-Identifier: GPL-2.0-or-later
#include "oam/run.h"

#include <errno.h>
#include <linux/mpls.h>
#include <stdlib.h>
#include <unistd.h>

#include "base/clock.h"
#include "oam/envelope.h"

#define REPLIES_PER_WAKEUP 64
#define PAD_HEADER 4

static void set_timer(struct run *run, usec_t deadline)
{
	timer_set_deadline(run->oam->loop, &run->timer, deadline);
}

void run_pause(struct run *run)
{
	run->awaits_reply = false;
	set_timer(run, run->sent_at + run->options.interval);
}

static void on_timer(struct ev_loop *loop, ev_timer *timer, int events)
{
	struct run *run = container_of(timer, struct run, timer);

	if (run->awaits_reply)
		run->ops->timed_out(run);
	else
		run->ops->proceed(run);
}

static void on_reply(struct ev_loop *loop, ev_io *watcher, int events)
{
	struct run *run = watcher->data;
	uint8_t *buffer = run->oam->message;
	struct echo reply;
	struct addr from;

	for (int i = 0; i < REPLIES_PER_WAKEUP; i++) {
		ssize_t len = udp_receive(watcher->fd, buffer, ECHO_MAX_SIZE,
					  &from);

		if (len < 0)
			return;
		if (run->awaits_reply &&
		    echo_parse((struct span){ buffer, len }, &reply) ==
			    ECHO_SOUND &&
		    reply.type == ECHO_REPLY && reply.handle == run->handle &&
		    reply.sequence == run->sequence)
			run->ops->answered(run, &reply, &from);
	}
}

static bool listen_in(struct run *run, int family)
{
	ev_io *watcher = &run->listeners[family == AF_INET6];
	int fd;

	if (ev_is_active(watcher))
		return true;
	fd = udp_open_listener(family, &run->ports[family == AF_INET6]);
	if (fd < 0)
		return false;
	ev_io_init(watcher, on_reply, fd, EV_READ);
	watcher->data = run;
	ev_io_start(run->oam->loop, watcher);
	return true;
}

static struct span write_request(struct oam *oam, const struct probe *probe)
{
	struct writer out = WRITER_ON(oam->message);
	struct echo *request = probe->request;
	size_t size;

	request->flags |= ECHO_VALIDATE_FEC;
	request->type = ECHO_REQUEST;
	request->reply_mode = REPLY_BY_UDP;
	request->sent_at = echo_timestamp();
	request->n_fecs = 1;
	request->fec = probe->route->fec;
	request->fec_is_nil = !addr_is_set(&request->fec.sender.address) &&
			      !fec_is_prefix(&request->fec);
	echo_write(&out, request);
	size = envelope_size(probe->source.family) + out.len + PAD_HEADER;
	if (probe->size > size) {
		request->pad_len = roundup(probe->size - size, 4);
		out.len = 0;
		echo_write(&out, request);
	}
	return written(&out);
}

int probe_send(struct oam *oam, const struct probe *probe, uint16_t port)
{
	const uint32_t stack[] = { probe->route->label,
				   probe->route->context_label,
				   probe->service_label };
	struct envelope envelope = { .source = probe->source,
				     .source_port = port };
	struct writer out = WRITER_ON(oam->packet);

	/* With a TTL of 1, no router that misreads a service label forwards it. */
	for (size_t i = 0; i < ARRAY_SIZE(stack); i++)
		if (stack[i])
			put_u32(&out, stack[i] << MPLS_LS_LABEL_SHIFT |
					      (i + 1 < ARRAY_SIZE(stack) ?
						       probe->ttl :
						       1));
	out.data[out.len - 2] |= MPLS_LS_S_MASK >> 8;
	envelope.message = write_request(oam, probe);
	envelope_write(&out, &envelope);
	return echo_transmit(&oam->sender, probe->route, written(&out));
}

const char *run_send(struct run *run, const struct probe *probe)
{
	struct probe sized = *probe;
	struct oam *oam = run->oam;

	run->sequence++;
	run->sent_at = clock_now();
	if (probe->problem)
		return probe->problem;
	if (!oam->sender.sock)
		return "the module is not loaded, or too old";
	if (!listen_in(run, probe->source.family))
		return strerror(errno);
	probe->request->handle = run->handle;
	probe->request->sequence = run->sequence;
	sized.size = run->options.size;
	if (probe_send(oam, &sized,
		       run->ports[probe->source.family == AF_INET6]))
		return oam->sender.error;
	run->awaits_reply = true;
	set_timer(run, run->sent_at + run->options.timeout);
	return NULL;
}

static void add_line(struct run *run, json_t *line)
{
	if (json_array_append_new(run->lines, line))
		run->lacked_memory = true;
	run->options.wake(run->options.arg);
}

void run_section(struct run *run, const char *name)
{
	add_line(run, json_pack("{ss}", "section", name));
}

void run_record(struct run *run, json_t *record)
{
	add_line(run, json_pack("{so}", "record", record));
}

void run_end(struct run *run, json_t *summary)
{
	ev_timer_stop(run->oam->loop, &run->timer);
	run->awaits_reply = false;
	run->has_ended = true;
	run_section(run, "summary");
	run_record(run, summary);
}

int run_next_line(struct run *run, json_t **line)
{
	if (run->lacked_memory)
		return -ENOMEM;
	if (!json_array_size(run->lines))
		return run->has_ended ? 0 : -EAGAIN;
	*line = json_incref(json_array_get(run->lines, 0));
	json_array_remove(run->lines, 0);
	return 1;
}

json_t *run_describe(const struct run *run, const struct echo *reply,
		     const struct addr *from, const char *problem)
{
	if (!reply)
		return json_pack("{sn ss sn sn sn ss?}", "from", "result",
				 problem ? "not-sent" : "no-reply", "code",
				 "subcode", "time_us", "problem", problem);
	return json_pack("{so ss si si sI sn}", "from", address(from), "result",
			 echo_code_name(reply->code), "code", reply->code,
			 "subcode", reply->subcode, "time_us",
			 (json_int_t)(clock_now() - run->sent_at), "problem");
}

bool run_next_leaf(struct oam *oam, const struct run_options *options,
		   struct probe_target *target)
{
	while (core_next_tunnel_target(*oam->core, options->name, target))
		if (!addr_is_set(&options->leaf) ||
		    addr_equal(&options->leaf, &target->key.session.destination))
			return true;
	return false;
}

bool run_has_leaf(struct oam *oam, const struct run_options *options,
		  const struct logger *errors)
{
	struct probe_target target = { 0 };

	if (run_next_leaf(oam, options, &target))
		return true;
	if (target.name[0])
		log_printf(errors, LOG_ERR, "%s has no leaf %s", options->name,
			   addr_str(&options->leaf));
	else
		log_printf(errors, LOG_ERR, "no tunnel named %s starts here",
			   options->name);
	return false;
}

struct run *run_create(struct oam *oam, size_t size, const struct run_ops *ops,
		       const struct run_options *options,
		       const struct logger *errors)
{
	struct run *run = calloc(1, size);

	if (run)
		run->lines = json_array();
	if (!run || !run->lines) {
		log_printf(errors, LOG_ERR, "rsvpted is out of memory");
		free(run);
		return NULL;
	}
	run->oam = oam;
	run->ops = ops;
	run->options = *options;
	run->handle = arc4random();
	ev_init(&run->timer, on_timer);
	set_timer(run, 0);
	return run;
}

void run_free(struct run *run)
{
	ev_timer_stop(run->oam->loop, &run->timer);
	for (size_t i = 0; i < ARRAY_SIZE(run->listeners); i++) {
		if (ev_is_active(&run->listeners[i])) {
			ev_io_stop(run->oam->loop, &run->listeners[i]);
			close(run->listeners[i].fd);
		}
	}
	json_decref(run->lines);
	free(run);
}
