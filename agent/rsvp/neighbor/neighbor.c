// SPDX-License-Identifier: GPL-2.0-or-later
#include "rsvp/neighbor/neighbor.h"

#include "rsvp/neighbor/interface.h"

static void neighbor_free(struct speaker *speaker, struct neighbor *neighbor)
{
	bfd_linger(neighbor->bfd);
	bfd_assign(speaker->fib, &neighbor->bfd, NULL, NULL);
	task_cancel(&neighbor->task);
	LIST_REMOVE(neighbor, link);
	free(neighbor);
}

struct bfd_key neighbor_bfd_key(const struct speaker *speaker,
				const struct neighbor *neighbor, bool is_echo)
{
	struct bfd_key key = {
		.ifindex = neighbor->ifindex,
		.is_echo = is_echo,
		.local = interface_address(speaker, neighbor->ifindex,
					   &neighbor->addr),
		.peer = neighbor->addr,
	};

	/* The neighbour would not forward it. */
	if (is_echo && addr_is_link_local(&key.local))
		key.local = *router_id(speaker, key.local.family);
	return key;
}

/*
 * Two sessions between the same addresses make each other flap (RFC 5881 section
 * 3). So ours starts only if no daemon has one, and unless it is Up, gives way to
 * one that comes later. Returns false while that is not known.
 */
static bool settle_claim(struct speaker *speaker, struct neighbor *neighbor)
{
	const struct speaker_env *env = &speaker->env;
	enum bfd_claim claim;

	if (neighbor->yields_bfd || bfd_is_up(neighbor->bfd) ||
	    !env->network->bfd_claim)
		return true;
	claim = env->network->bfd_claim(env->network_arg, neighbor->ifindex,
					&neighbor->addr);
	neighbor->yields_bfd = claim == BFD_CLAIM_TAKEN;
	if (neighbor->yields_bfd)
		speaker_log(speaker, LOG_WARNING,
			    "bfdd runs BFD to %s too; using BFD Echo there instead",
			    addr_str(&neighbor->addr));
	return claim != BFD_CLAIM_UNKNOWN;
}

static void update_bfd(struct speaker *speaker, struct neighbor *neighbor)
{
	const struct interface *interface = rsvp_interface(speaker,
							   neighbor->ifindex);
	struct bfd_key key;

	if (!interface || !interface->settings->bfd.interval) {
		neighbor->yields_bfd = false;
		bfd_assign(speaker->fib, &neighbor->bfd, NULL, NULL);
		return;
	}
	/* A link that is down may have lost its addresses for the moment. */
	if (!interface->state.running || !settle_claim(speaker, neighbor))
		return;
	key = neighbor_bfd_key(speaker, neighbor, neighbor->yields_bfd);
	bfd_assign(speaker->fib, &neighbor->bfd, &key,
		   &interface->settings->bfd);
	if (!neighbor->bfd)
		task_retry(&neighbor->task);
}

static void neighbor_run(void *owner, struct task *task)
{
	struct speaker *speaker = owner;
	struct neighbor *neighbor = container_of(task, struct neighbor, task);
	const struct bfd_session *before = neighbor->bfd;

	if (neighbor->refs) {
		update_bfd(speaker, neighbor);
		hello_run(speaker, neighbor);
		if (neighbor->bfd != before)
			speaker_changed(speaker);
	} else if (next_hop_uninstall(speaker->env.owner, &neighbor->next_hop)) {
		neighbor_free(speaker, neighbor);
	} else {
		task_retry(task);
	}
}

struct neighbor *neighbor_find(const struct speaker *speaker, int ifindex,
			       const struct addr *addr)
{
	struct neighbor *neighbor;

	LIST_FOREACH(neighbor, &speaker->neighbors, link)
		if (neighbor_is(neighbor, ifindex, addr))
			return neighbor;
	return NULL;
}

bool neighbor_assign(struct speaker *speaker, struct neighbor **slot,
		     int ifindex, const struct addr *addr)
{
	struct neighbor *neighbor;

	if (neighbor_is(*slot, ifindex, addr))
		return true;
	neighbor = neighbor_find(speaker, ifindex, addr);
	if (!neighbor) {
		neighbor = zalloc(sizeof(*neighbor));
		if (!neighbor)
			return false;
		task_init(&neighbor->task, speaker->tasks, neighbor_run,
			  speaker);
		neighbor->ifindex = ifindex;
		neighbor->addr = *addr;
		LIST_INSERT_HEAD(&speaker->neighbors, neighbor, link);
	}
	neighbor_release(speaker, slot);
	if (!neighbor->refs++) {
		update_bfd(speaker, neighbor);
		task_wake(&neighbor->task);
	}
	*slot = neighbor;
	return true;
}

void neighbor_release(struct speaker *speaker, struct neighbor **slot)
{
	if (*slot && !--(*slot)->refs)
		task_wake(&(*slot)->task);
	*slot = NULL;
}

const struct dialect_rules *neighbor_dialect(const struct speaker *speaker,
					     const struct neighbor *neighbor)
{
	return dialect_rules(neighbor ? dialect_on(speaker, neighbor->ifindex,
						   &neighbor->addr) :
					DIALECT_RFC8400);
}

struct fib_next_hop neighbor_way(const struct neighbor *neighbor,
				 uint32_t outer, uint32_t inner)
{
	return next_hop_through(neighbor->ifindex, &neighbor->addr, outer,
				inner);
}

int neighbor_install_next_hop(struct speaker *speaker, struct neighbor *neighbor)
{
	return next_hop_install(speaker->fib, &neighbor->next_hop,
				neighbor_way(neighbor, LABEL_NONE, LABEL_NONE));
}

void neighbors_note_bfd(struct speaker *speaker,
			const struct bfd_session *session,
			enum bfd_status status)
{
	struct neighbor *neighbor;

	LIST_FOREACH(neighbor, &speaker->neighbors, link) {
		if (neighbor->bfd != session)
			continue;
		/* AdminDown is no failure: RFC 5882 section 3.2. */
		if (status == BFD_STATUS_UP) {
			neighbor->recoveries++;
		} else if (status == BFD_STATUS_DOWN && bfd_is_up(session)) {
			neighbor->failures++;
			neighbor->failed_at = 0;
		}
	}
}

void neighbors_wake(struct speaker *speaker)
{
	struct neighbor *neighbor;

	LIST_FOREACH(neighbor, &speaker->neighbors, link)
		task_wake(&neighbor->task);
}

void neighbors_free(struct speaker *speaker)
{
	struct neighbor *neighbor, *next;

	LIST_FOREACH_SAFE(neighbor, &speaker->neighbors, link, next) {
		next_hop_uninstall(speaker->env.owner, &neighbor->next_hop);
		neighbor_free(speaker, neighbor);
	}
}
