// SPDX-License-Identifier: GPL-2.0-or-later
#include "frr/bfdd.h"

#include <bsd/string.h>
#include <bsd/sys/queue.h>
#include <errno.h>
#include <ev.h>
#include <stdlib.h>
#include <unistd.h>

#include "fib/bfd.h"
#include "frr/bfdd_message.h"
#include "linux/genl.h"

#define REVIEW_SECONDS 1.0
#define MAX_PEERS 4096
#define QUEUE_SIZE (MAX_PEERS * 128)

struct bfdd_peer {
	LIST_ENTRY(bfdd_peer) link;
	struct bfdd_request request; /* without its body */
	struct bfd_session *session;
	uint32_t id; /* of @session in the module, or 0 */
	int vrf; /* its ifindex or 0, or negative until it is known */
	bool was_refused;
	struct bfdd_report told; /* without its counters */
};

struct bfdd {
	struct bfdd_env env;
	ev_timer review;
	int last_error; /* in connecting, and already logged */
	uint64_t impostors;

	uint16_t port;
	char path[FRR_BFD_SOCKET_SIZE];

	/* These hold while @reader is active. */
	ev_io reader;
	ev_io writer;
	struct genl module;
	LIST_HEAD(, bfdd_peer) peers;
	size_t n_peers;
	size_t in_len;
	struct writer out;
	uint8_t in[BFDD_MAX_MESSAGE];
};

static void release_session(struct bfdd *bfdd, struct bfdd_peer *peer)
{
	static const struct bfd_settings none;

	peer->id = 0;
	if (peer->session && !peer->session->key.ifindex)
		bfd_answer(*bfdd->env.fib, &peer->session, &peer->session->key,
			   &none);
	core_unshare_bfd(*bfdd->env.core, &peer->session);
}

static void peer_free(struct bfdd *bfdd, struct bfdd_peer *peer)
{
	release_session(bfdd, peer);
	LIST_REMOVE(peer, link);
	bfdd->n_peers--;
	free(peer);
}

static void disconnect(struct bfdd *bfdd, const char *why)
{
	struct bfdd_peer *peer, *next;

	if (!ev_is_active(&bfdd->reader))
		return;
	if (why)
		log_printf(bfdd->env.log, LOG_WARNING,
			   "no longer sharing BFD with bfdd: %s", why);
	ev_io_stop(bfdd->env.loop, &bfdd->reader);
	ev_io_stop(bfdd->env.loop, &bfdd->writer);
	close(bfdd->reader.fd);
	genl_close(&bfdd->module);
	free(bfdd->out.data);
	LIST_FOREACH_SAFE(peer, &bfdd->peers, link, next)
		peer_free(bfdd, peer);
}

static void on_writable(struct ev_loop *loop, ev_io *watcher, int events)
{
	struct bfdd *bfdd = container_of(watcher, struct bfdd, writer);
	struct writer *out = &bfdd->out;
	ssize_t sent = send(watcher->fd, out->data, out->len, MSG_NOSIGNAL);

	if (sent < 0) {
		if (errno != EAGAIN)
			disconnect(bfdd, strerror(errno));
		return;
	}
	out->len -= sent;
	memmove(out->data, out->data + sent, out->len);
	if (!out->len)
		ev_io_stop(loop, watcher);
}

/* A message that did not fit must not be sent in part. */
static void flush(struct bfdd *bfdd)
{
	if (bfdd->out.overflow)
		disconnect(bfdd, "it does not read");
	else if (bfdd->out.len)
		ev_io_start(bfdd->env.loop, &bfdd->writer);
}

static struct bfdd_report read_session(struct bfdd *bfdd,
				       const struct bfdd_peer *peer)
{
	/* That it does not run says nothing about the neighbour. */
	struct bfdd_report report = {
		.state = MPLS_PROTECT_BFD_STATE_ADMIN_DOWN
	};
	struct genl_request request;
	struct nlmsghdr *reply;
	struct attrs bfd;

	if (!peer || !peer->id)
		return report;
	request = genl_begin(&bfdd->module, MPLS_PROTECT_CMD_BFD_GET);
	genl_put_u32(&request, MPLS_PROTECT_A_BFD_ID, peer->id);
	if (genl_get(&bfdd->module, &request, &reply))
		return report;
	bfd = attrs_of_message(reply);
	/* A peer's AdminDown is no failure. RFC 5882 section 3.2. */
	if (attrs_u32(bfd, MPLS_PROTECT_A_BFD_HEALTH) !=
	    MPLS_PROTECT_HEALTH_ADMIN_DOWN)
		report.state = attrs_u32(bfd, MPLS_PROTECT_A_BFD_STATE) ==
					       MPLS_PROTECT_BFD_STATE_UP ?
				       MPLS_PROTECT_BFD_STATE_UP :
				       MPLS_PROTECT_BFD_STATE_DOWN;
	report.remote_diagnostic = attrs_u32(bfd,
					     MPLS_PROTECT_A_BFD_REMOTE_DIAG);
	report.remote_multiplier =
		attrs_u32(bfd, MPLS_PROTECT_A_BFD_REMOTE_MULTIPLIER);
	report.remote_discriminator =
		attrs_u32(bfd, MPLS_PROTECT_A_BFD_REMOTE_DISCR);
	report.remote_min_tx = attrs_u32(bfd,
					 MPLS_PROTECT_A_BFD_REMOTE_MIN_TX_US);
	report.remote_min_rx = attrs_u32(bfd,
					 MPLS_PROTECT_A_BFD_REMOTE_MIN_RX_US);
	report.received = attrs_u64(bfd, MPLS_PROTECT_A_BFD_RX_PACKETS);
	report.sent = attrs_u64(bfd, MPLS_PROTECT_A_BFD_TX_PACKETS);
	return report;
}

static void tell(struct bfdd *bfdd, struct bfdd_peer *peer,
		 struct bfdd_report report)
{
	const struct bfdd_report *told = &peer->told;

	if (report.state != told->state ||
	    report.remote_discriminator != told->remote_discriminator ||
	    report.remote_multiplier != told->remote_multiplier ||
	    report.remote_min_tx != told->remote_min_tx ||
	    report.remote_min_rx != told->remote_min_rx)
		bfdd_put_state(&bfdd->out, peer->request.session, &report);
	peer->told = report;
}

/* Only bfdd's list names it. If that cannot be read, it is the default one. */
static void find_vrf(struct bfdd *bfdd, struct bfdd_peer *peer)
{
	struct bfdd_sessions *sessions = bfdd->env.sessions;
	const char *name = bfdd_session_vrf(sessions, peer->request.session);

	if (name)
		peer->vrf = *name ? kernel_vrf_index(bfdd->env.kernel, name) : 0;
	else if (bfdd_sessions_refresh(sessions) && !sessions->list)
		peer->vrf = 0;
}

static struct bfd_settings wished_settings(const struct bfdd_request *request)
{
	return (struct bfd_settings){
		.interval = request->wish.interval,
		.multiplier = request->wish.multiplier,
		.min_ttl = request->is_multihop ? request->min_ttl : 0,
	};
}

/* These two return why there is no session, or NULL. */
static const char *run_multihop(struct bfdd *bfdd, struct bfdd_peer *peer)
{
	const struct settings *router = &(*bfdd->env.config)->core;
	const struct bfd_wish *wish = &peer->request.wish;
	struct bfd_settings settings = wished_settings(&peer->request);
	const struct bfd_key key = { .vrf = peer->vrf,
				     .local = wish->local,
				     .peer = wish->peer,
				     .egress = wish->peer };

	if (addr_is_zero(&key.local))
		return "it is multihop, and has no local address";
	/* A PLR or a primary egress may have the same session. */
	if (!key.vrf && router->protection.segment_bfd.interval &&
	    (addr_equal(&key.local, &router->router_ipv4) ||
	     addr_equal(&key.local, &router->router_ipv6)))
		settings = router->protection.segment_bfd;
	bfd_answer(*bfdd->env.fib, &peer->session, &key, &settings);
	return NULL;
}

static const char *run_single_hop(struct bfdd *bfdd, struct bfdd_peer *peer)
{
	struct bfd_settings settings = wished_settings(&peer->request);
	struct bfd_wish wish = peer->request.wish;
	const struct interface_state *link;
	const struct prefix *subnet;

	if (!wish.ifindex)
		wish.ifindex = kernel_link_towards(bfdd->env.kernel, peer->vrf,
						   &wish.peer);
	link = kernel_link(bfdd->env.kernel, wish.ifindex);
	if (link && core_share_bfd(*bfdd->env.core, &peer->session, &wish))
		return NULL;
	subnet = link ? interface_subnet(link, &wish.peer) : NULL;
	if (subnet && addr_is_zero(&wish.local))
		wish.local = subnet->addr;
	/* A link that is down may have lost its addresses for the moment. */
	if (!link || addr_is_zero(&wish.local))
		return peer->session ? NULL : "no link has it in its subnet";
	bfd_assign(*bfdd->env.fib, &peer->session,
		   &(struct bfd_key){ .ifindex = wish.ifindex,
				      .local = wish.local,
				      .peer = wish.peer },
		   &settings);
	return NULL;
}

static void review_peer(struct bfdd *bfdd, struct bfdd_peer *peer)
{
	const struct bfdd_request *request = &peer->request;
	bool needs_vrf = request->is_multihop || !request->wish.ifindex;
	const char *refusal = NULL;

	if (needs_vrf && peer->vrf < 0)
		find_vrf(bfdd, peer);
	if (request->is_shut_down)
		release_session(bfdd, peer);
	else if (!needs_vrf || peer->vrf >= 0)
		refusal = request->is_multihop ? run_multihop(bfdd, peer) :
						 run_single_hop(bfdd, peer);
	peer->id = peer->session ? peer->session->wanted.id : 0;
	if (refusal && !peer->was_refused)
		log_printf(bfdd->env.log, LOG_WARNING,
			   "bfdd's session to %s stays down: %s",
			   addr_str(&request->wish.peer), refusal);
	peer->was_refused = refusal;
	tell(bfdd, peer, read_session(bfdd, peer));
}

static struct bfdd_peer *add_peer(struct bfdd *bfdd)
{
	struct bfdd_peer *peer = bfdd->n_peers < MAX_PEERS ?
					 calloc(1, sizeof(*peer)) :
					 NULL;

	if (!peer) {
		log_printf(bfdd->env.log, LOG_ERR,
			   "there is no room for another session of bfdd's");
		return NULL;
	}
	LIST_INSERT_HEAD(&bfdd->peers, peer, link);
	bfdd->n_peers++;
	/* No real state, so that the first is always news. */
	peer->told.state = UINT8_MAX;
	peer->vrf = -1;
	return peer;
}

static void serve(struct bfdd *bfdd, const struct bfdd_request *request)
{
	struct bfdd_report report;
	struct bfdd_peer *peer;

	LIST_FOREACH(peer, &bfdd->peers, link)
		if (peer->request.session == request->session)
			break;
	switch (request->type) {
	case BFDD_ECHO_REQUEST:
		bfdd_put_echo_reply(&bfdd->out, request);
		break;
	case BFDD_ADD_SESSION:
		peer = peer ?: add_peer(bfdd);
		if (!peer)
			break;
		if (peer->request.is_multihop != request->is_multihop)
			release_session(bfdd, peer);
		peer->request = *request;
		peer->request.body = (struct span){ 0 };
		review_peer(bfdd, peer);
		break;
	case BFDD_DELETE_SESSION:
		if (peer)
			peer_free(bfdd, peer);
		break;
	case BFDD_COUNTERS_REQUEST:
		report = read_session(bfdd, peer);
		bfdd_put_counters(&bfdd->out, request, &report);
		break;
	}
}

static void on_readable(struct ev_loop *loop, ev_io *watcher, int events)
{
	struct bfdd *bfdd = container_of(watcher, struct bfdd, reader);
	ssize_t len = recv(watcher->fd, bfdd->in + bfdd->in_len,
			   sizeof(bfdd->in) - bfdd->in_len, 0);
	struct bfdd_request request;
	struct span rest;

	if (len <= 0) {
		if (!len || errno != EAGAIN)
			disconnect(bfdd, len ? strerror(errno) : "it hung up");
		return;
	}
	rest = (struct span){ bfdd->in, bfdd->in_len + len };
	for (; (len = bfdd_parse(rest, &request)) > 0;
	     rest = span_after(rest, len))
		serve(bfdd, &request);
	if (len < 0) {
		disconnect(bfdd, "it sent a malformed message");
		return;
	}
	memmove(bfdd->in, rest.data, rest.len);
	bfdd->in_len = rest.len;
	flush(bfdd);
}

static int connect_to(struct bfdd *bfdd, uid_t *owner)
{
	int fd = bfdd_connect(bfdd->path, bfdd->port, owner);
	int err;

	if (fd < 0)
		return fd;
	bfdd->out = (struct writer){ malloc(QUEUE_SIZE), QUEUE_SIZE, 0, false };
	err = bfdd->out.data ? genl_open(&bfdd->module) : -ENOMEM;
	if (err) {
		free(bfdd->out.data);
		close(fd);
		return err;
	}
	bfdd->in_len = 0;
	ev_io_init(&bfdd->reader, on_readable, fd, EV_READ);
	ev_io_init(&bfdd->writer, on_writable, fd, EV_WRITE);
	ev_io_start(bfdd->env.loop, &bfdd->reader);
	return 0;
}

static void try_connecting(struct bfdd *bfdd)
{
	char port[sizeof("port 65535")];
	const char *place = *bfdd->path ? bfdd->path : port;
	uid_t owner = 0;
	int err = connect_to(bfdd, &owner);
	bool is_news = err != bfdd->last_error;

	snprintf(port, sizeof(port), "port %u", bfdd->port);
	bfdd->last_error = err;
	bfdd->impostors += err == -EKEYREJECTED;
	if (!err && bfdd->port)
		log_printf(bfdd->env.log, LOG_WARNING,
			   "sharing BFD with bfdd on %s, where any local user can reach bfdd too; use frr-bfd-socket",
			   place);
	else if (!err)
		log_printf(bfdd->env.log, LOG_INFO,
			   "sharing BFD with bfdd on %s", place);
	else if (is_news && err == -EKEYREJECTED)
		log_printf(bfdd->env.log, LOG_WARNING,
			   "not sharing BFD on %s: it belongs to user %u, who is neither root nor frr",
			   place, owner);
	else if (is_news)
		log_printf(bfdd->env.log, LOG_WARNING,
			   "cannot reach bfdd on %s, and will keep trying: %s",
			   place, strerror(-err));
}

/* This follows the configuration, the interfaces and the peers' timers. */
static void on_review(struct ev_loop *loop, ev_timer *timer, int events)
{
	struct bfdd *bfdd = container_of(timer, struct bfdd, review);
	const struct daemon_settings *settings = &(*bfdd->env.config)->daemon;
	const char *path = settings->frr_bfd_socket ?: "";
	struct bfdd_peer *peer;

	if (settings->frr_bfd_port != bfdd->port ||
	    strcmp(path, bfdd->path) != 0) {
		disconnect(bfdd, "the configuration has changed");
		bfdd->port = settings->frr_bfd_port;
		strlcpy(bfdd->path, path, sizeof(bfdd->path));
		bfdd->last_error = 0;
	}
	if (!ev_is_active(&bfdd->reader)) {
		if (bfdd->port || *bfdd->path)
			try_connecting(bfdd);
		return;
	}
	LIST_FOREACH(peer, &bfdd->peers, link)
		review_peer(bfdd, peer);
	flush(bfdd);
}

void bfdd_session_changed(struct bfdd *bfdd, uint32_t id, enum bfd_status status)
{
	struct bfdd_peer *peer;

	if (!ev_is_active(&bfdd->reader))
		return;
	LIST_FOREACH(peer, &bfdd->peers, link) {
		struct bfdd_report report;

		if (peer->id != id)
			continue;
		report = read_session(bfdd, peer);
		/* It may be Up again already, and the failure must not be lost. */
		if (status == BFD_STATUS_DOWN &&
		    report.state == MPLS_PROTECT_BFD_STATE_UP)
			report.state = MPLS_PROTECT_BFD_STATE_DOWN;
		tell(bfdd, peer, report);
	}
	flush(bfdd);
}

uint64_t bfdd_count_impostors(const struct bfdd *bfdd)
{
	return bfdd ? bfdd->impostors : 0;
}

void bfdd_leave_core(struct bfdd *bfdd)
{
	disconnect(bfdd, NULL);
}

struct bfdd *bfdd_open(const struct bfdd_env *env)
{
	struct bfdd *bfdd = calloc(1, sizeof(*bfdd));

	if (!bfdd)
		return NULL;
	bfdd->env = *env;
	ev_timer_init(&bfdd->review, on_review, 0, REVIEW_SECONDS);
	ev_timer_start(env->loop, &bfdd->review);
	return bfdd;
}

void bfdd_close(struct bfdd *bfdd)
{
	if (!bfdd)
		return;
	disconnect(bfdd, NULL);
	ev_timer_stop(bfdd->env.loop, &bfdd->review);
	free(bfdd);
}
