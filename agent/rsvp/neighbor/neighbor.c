// SPDX-License-Identifier: GPL-2.0-or-later
#include "rsvp/neighbor/neighbor.h"

#include "rsvp/lsp/lsp.h"
#include "rsvp/neighbor/interface.h"

static void neighbor_free(struct core *core, struct neighbor *neighbor)
{
	bfd_linger(core, neighbor->bfd);
	bfd_assign(core, &neighbor->bfd, NULL, NULL);
	task_cancel(core, &neighbor->task);
	LIST_REMOVE(neighbor, link);
	free(neighbor);
}

static void update_bfd(struct core *core, struct neighbor *neighbor)
{
	const struct interface *interface = rsvp_interface(core,
							   neighbor->ifindex);
	struct bfd_key key = {
		.ifindex = neighbor->ifindex,
		.local = interface_address(core, neighbor->ifindex,
					   &neighbor->addr),
		.peer = neighbor->addr,
	};

	if (!interface)
		bfd_assign(core, &neighbor->bfd, NULL, NULL);
	/* A link that is down may have lost its addresses for the moment. */
	else if (interface->state.running)
		bfd_assign(core, &neighbor->bfd, &key,
			   &interface->settings->bfd);
	if (!neighbor->bfd && interface && interface->state.running &&
	    interface->settings->bfd.interval)
		task_retry(core, &neighbor->task);
}

static void neighbor_run(struct core *core, struct task *task)
{
	struct neighbor *neighbor = container_of(task, struct neighbor, task);
	const struct bfd_session *before = neighbor->bfd;

	if (neighbor->refs) {
		update_bfd(core, neighbor);
		hello_run(core, neighbor);
		if (neighbor->bfd != before)
			lsps_wake(core);
	} else if (!neighbor->path ||
		   dataplane_remove(core, DP_PATH, neighbor->path)) {
		neighbor_free(core, neighbor);
	} else {
		task_retry(core, task);
	}
}

struct neighbor *neighbor_find(const struct core *core, int ifindex,
			       const struct addr *addr)
{
	struct neighbor *neighbor;

	LIST_FOREACH(neighbor, &core->neighbors, link)
		if (neighbor_is(neighbor, ifindex, addr))
			return neighbor;
	return NULL;
}

bool neighbor_assign(struct core *core, struct neighbor **slot, int ifindex,
		     const struct addr *addr)
{
	struct neighbor *neighbor;

	if (neighbor_is(*slot, ifindex, addr))
		return true;
	neighbor = neighbor_find(core, ifindex, addr);
	if (!neighbor) {
		neighbor = zalloc(sizeof(*neighbor));
		if (!neighbor)
			return false;
		neighbor->task.run = neighbor_run;
		neighbor->ifindex = ifindex;
		neighbor->addr = *addr;
		LIST_INSERT_HEAD(&core->neighbors, neighbor, link);
	}
	neighbor_release(core, slot);
	if (!neighbor->refs++) {
		update_bfd(core, neighbor);
		task_wake(core, &neighbor->task);
	}
	*slot = neighbor;
	return true;
}

void neighbor_release(struct core *core, struct neighbor **slot)
{
	if (*slot && !--(*slot)->refs)
		task_wake(core, &(*slot)->task);
	*slot = NULL;
}

const struct dialect_rules *neighbor_dialect(const struct core *core,
					     const struct neighbor *neighbor)
{
	return dialect_rules(neighbor ? dialect_on(core, neighbor->ifindex,
						   &neighbor->addr) :
					DIALECT_RFC8400);
}

struct dp_path path_through(const struct neighbor *neighbor, uint32_t outer,
			    uint32_t inner)
{
	struct dp_path path = { .ifindex = neighbor->ifindex,
				.gateway = neighbor->addr };

	if (label_to_push(outer) != LABEL_NONE)
		path.labels[path.n_labels++] = outer;
	if (label_to_push(inner) != LABEL_NONE)
		path.labels[path.n_labels++] = inner;
	return path;
}

uint64_t path_fingerprint(const struct dp_path *path)
{
	uint64_t hash = fingerprint(path->ifindex, &path->gateway,
				    sizeof(path->gateway));

	return fingerprint(hash, path->labels,
			   path->n_labels * sizeof(*path->labels));
}

int neighbor_install_path(struct core *core, struct neighbor *neighbor)
{
	struct dp_path path = path_through(neighbor, LABEL_NONE, LABEL_NONE);
	int err;

	if (neighbor->path)
		return 0;
	path.id = core_new_id(core);
	err = dataplane_call(core, set_path, &path);
	if (!err)
		neighbor->path = path.id;
	return err;
}

void neighbors_note_bfd(struct core *core, const struct bfd_session *session,
			enum bfd_status status)
{
	struct neighbor *neighbor;

	LIST_FOREACH(neighbor, &core->neighbors, link) {
		if (neighbor->bfd != session)
			continue;
		/* AdminDown is no failure: RFC 5882 section 3.2. */
		if (status == BFD_STATUS_UP)
			neighbor->recoveries++;
		else if (status == BFD_STATUS_DOWN && bfd_is_up(session))
			neighbor->failures++;
	}
}

void neighbors_wake(struct core *core)
{
	struct neighbor *neighbor;

	LIST_FOREACH(neighbor, &core->neighbors, link)
		task_wake(core, &neighbor->task);
}

void neighbors_free(struct core *core)
{
	struct neighbor *neighbor, *next;

	LIST_FOREACH_SAFE(neighbor, &core->neighbors, link, next) {
		if (neighbor->path)
			dataplane_remove(core, DP_PATH, neighbor->path);
		neighbor_free(core, neighbor);
	}
}
