// SPDX-License-Identifier: GPL-2.0-or-later
/* The connections between label mirrors. They work while both ends live. */
#include <stdlib.h>

#include "sim/model.h"

#define RECONNECT_INTERVAL SEC

struct end {
	struct router *router;
	struct stream *stream; /* NULL once closed */
};

struct connection {
	LIST_ENTRY(connection) link;
	struct end primary;
	struct end backup;
};

static LIST_HEAD(, connection) connections;

static bool is_running(const struct router *router)
{
	return router && router->services && !router->frozen;
}

static void close_end(struct end *end)
{
	if (end->stream)
		stream_close(end->stream, "the connection was closed");
	end->stream = NULL;
	end->router->due = 0;
}

static bool is_connected(const struct router *primary,
			 const struct router *backup)
{
	const struct connection *connection;

	LIST_FOREACH(connection, &connections, link)
		if (connection->primary.router == primary &&
		    connection->backup.router == backup &&
		    connection->primary.stream)
			return true;
	return false;
}

static void connect_mirrors(struct router *primary, const struct addr *address)
{
	struct router *backup = router_at(address);
	struct connection *connection;
	struct stream *accepted;

	if (is_connected(primary, backup))
		return;
	primary->due = 0;
	accepted = is_running(backup) && !sim.mirror_is_cut ?
			   stream_from_primary(backup->services,
					       &primary->address, sim.now) :
			   NULL;
	if (!accepted) {
		mirror_connect_failed(primary->services, address,
				      "connection refused");
		return;
	}
	backup->due = 0;
	connection = calloc(1, sizeof(*connection));
	connection->backup = (struct end){ backup, accepted };
	connection->primary = (struct end){
		primary, stream_to_backup(primary->services, address, sim.now)
	};
	LIST_INSERT_HEAD(&connections, connection, link);
}

static void connect_to_backups(struct router *router)
{
	if (!is_running(router) || router->connected_at == sim.now)
		return;
	router->connected_at = sim.now;
	for (size_t i = 0; i < router->config->services.n_backups; i++)
		connect_mirrors(router,
				&router->config->services.backups[i].address);
}

static bool carry(struct end *from, struct end *to)
{
	uint8_t buffer[4096];
	size_t len;

	if (!from->stream || !is_running(from->router))
		return false;
	/* TCP keeps the bytes for an agent that does not read. */
	if (sim.mirror_is_cut || (to->stream && to->router->frozen)) {
		if (stream_error(from->stream))
			close_end(from);
		return false;
	}
	len = stream_output(from->stream, buffer, sizeof(buffer), sim.now);
	if (len) {
		from->router->due = 0;
		to->router->due = 0;
	}
	if (len && to->stream && is_running(to->router))
		stream_input(to->stream, buffer, len, sim.now);
	if (!len && stream_error(from->stream)) {
		close_end(from);
		close_end(to);
	}
	return len;
}

void sim_cut_mirror(bool is_cut)
{
	sim.mirror_is_cut = is_cut;
}

usec_t streams_pump(void)
{
	struct connection *connection;
	bool moved = false;

	if (sim.now % RECONNECT_INTERVAL == 0)
		for_each_router(router)
			connect_to_backups(router);
	LIST_FOREACH(connection, &connections, link) {
		moved |= carry(&connection->primary, &connection->backup);
		moved |= carry(&connection->backup, &connection->primary);
	}
	return moved ? sim.now :
		       sim.now - sim.now % RECONNECT_INTERVAL +
			       RECONNECT_INTERVAL;
}

void streams_drop(struct router *router, bool peer_notices)
{
	struct connection *connection, *next;

	peer_notices &= !sim.mirror_is_cut;
	LIST_FOREACH_SAFE(connection, &connections, link, next) {
		struct end *primary = &connection->primary,
			   *backup = &connection->backup;

		if (primary->router == router ||
		    (backup->router == router && peer_notices))
			close_end(primary);
		if (backup->router == router ||
		    (primary->router == router && peer_notices))
			close_end(backup);
		if (!primary->stream && !backup->stream) {
			LIST_REMOVE(connection, link);
			free(connection);
		}
	}
}
