// SPDX-License-Identifier: GPL-2.0-or-later
/* The Paths that next hops return after a restart. RFC 5063 section 4.5.2. */
#include "rsvp/ingress/tunnel.h"
#include "rsvp/lsp/send.h"
#include "rsvp/neighbor/interface.h"
#include "rsvp/restart/recovery.h"
#include "rsvp/wire/route.h"

/* Room for some 300,000 Paths. */
#define MAX_BYTES_PER_PEER ((size_t)128 << 20)
/* Two rounds of retransmission. */
#define QUIET_TIME (1500 * MSEC)

static int path_cmp(const struct returned_path *a, const struct returned_path *b)
{
	return lsp_key_cmp(&a->key, &b->key) ?: a->ifindex - b->ifindex;
}

RB_PROTOTYPE(returned_tree, returned_path, node, path_cmp)
RB_GENERATE(returned_tree, returned_path, node, path_cmp)

static struct lsp *lsp_sent_as(struct core *core, const struct lsp_key *key,
			       int ifindex)
{
	struct lsp *lsp;

	for_each_lsp_of(lsp, core, &key->session)
		if (lsp->out_ifindex == ifindex &&
		    lsp_is_sent_as(lsp, &key->sender))
			return lsp;
	return NULL;
}

/* The module holds nothing that names a previous hop, but the RRO does. */
static void find_previous_hop(struct core *core, struct span rro)
{
	const struct interface *interface;
	struct rro_hop own, previous;

	if (!rro_next_hop(&rro, &own) || !rro_next_hop(&rro, &previous))
		return;
	interface = interface_towards(core->speaker, &previous.link);
	if (interface)
		peer_get(core->speaker, interface->state.ifindex,
			 &previous.link);
}

void receive_recovery_path(struct core *core, const struct arrival *arrival,
			   const struct rsvp_msg *msg)
{
	struct lsp_key key = { msg->session, msg->sender, 0 };
	struct lsp *lsp = lsp_sent_as(core, &key, arrival->ifindex);
	struct tunnel *tunnel = tunnel_find(core, &msg->session);
	struct recovery *recovery = core->recovery;
	struct returned_path *path;
	size_t size = sizeof(*path) + msg->objects.len;

	/* It sends no Resv until it has a Path. One without a Resv is repeated. */
	if (lsp && lsp->resv) {
		refresh_stop(&lsp->path_out);
		task_wake(&lsp->task);
	}
	if (lsp || !recovery)
		return;
	if (arrival->peer->returned_bytes + size > MAX_BYTES_PER_PEER ||
	    recovery->returned_bytes + size > 4 * MAX_BYTES_PER_PEER) {
		core->speaker->counters.dropped[DROP_TOO_MANY_LSPS]++;
		return;
	}
	path = zalloc(size);
	if (!path)
		return;
	path->key = key;
	path->ifindex = arrival->ifindex;
	path->next_hop = arrival->sender;
	path->label = msg->recovery_label;
	path->objects = (struct span){ memcpy(path + 1, msg->objects.data,
					      msg->objects.len),
				       msg->objects.len };
	if (RB_INSERT(returned_tree, &recovery->paths, path)) {
		free(path);
		return;
	}
	recovery->returned_bytes += size;
	arrival->peer->returned_bytes += size;
	find_previous_hop(core, msg->rro);
	if (key.session.tunnel_id >= BACKUP_TUNNEL_IDS &&
	    !key.session.is_p2mp && !(tunnel && !tunnel->backup) &&
	    addr_is_local(core->speaker, &key.session.extended_id))
		recovery->backups[key.session.tunnel_id - BACKUP_TUNNEL_IDS] =
			path;
	recovery->quiet_at = MAX(recovery->quiet_at,
				 core->tasks->now + QUIET_TIME);
	if (tunnel)
		task_wake(&tunnel->task);
}

const struct returned_path *returned_path_from(struct core *core,
					       const struct session *session)
{
	struct returned_path wanted = { .key.session = *session };

	return core->recovery ?
		       RB_NFIND(returned_tree, &core->recovery->paths, &wanted) :
		       NULL;
}

const struct returned_path *returned_path_next(const struct returned_path *path)
{
	return RB_NEXT(returned_tree, NULL, (struct returned_path *)path);
}

const struct returned_path *returned_backup(struct core *core,
					    uint16_t tunnel_id)
{
	return core->recovery && tunnel_id >= BACKUP_TUNNEL_IDS ?
		       core->recovery->backups[tunnel_id - BACKUP_TUNNEL_IDS] :
		       NULL;
}

void returned_paths_free(struct core *core, bool sweep)
{
	struct returned_path *path, *next;

	RB_FOREACH_SAFE(path, returned_tree, &core->recovery->paths, next) {
		struct rsvp_msg msg;

		RB_REMOVE(returned_tree, &core->recovery->paths, path);
		if (sweep && !lsp_sent_as(core, &path->key, path->ifindex)) {
			rsvp_parse_objects(RSVP_RECOVERY_PATH, path->objects,
					   &msg);
			send_path_tear(core, path->ifindex, &path->next_hop,
				       &path->next_hop, &msg);
		}
		free(path);
	}
}
