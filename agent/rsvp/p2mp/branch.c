// SPDX-License-Identifier: GPL-2.0-or-later
/* The members of a tree that share a next hop, and re-merges. See tree.h. */
#include "rsvp/lsp/send.h"
#include "rsvp/neighbor/interface.h"
#include "rsvp/p2mp/tree.h"
#include "rsvp/protect/plr.h"

unsigned int fork_count(const struct lsp *lsp, enum trait trait)
{
	return lsp->member && lsp->member->fork ?
		       lsp->member->fork->counts[trait] :
		       0;
}

/* All that a member may conclude from the counts. */
static unsigned int outline(const struct fork *fork)
{
	unsigned int bits = fork->counts[TRAIT_ANY] > 1;

	for (int trait = TRAIT_ANY + 1; trait < N_TRAITS; trait++)
		bits |= fork->counts[trait] ? BIT(trait) : 0;
	return bits;
}

static void set_traits(struct core *core, struct member *member,
		       unsigned int traits)
{
	struct fork *fork = member->fork;
	unsigned int before = outline(fork);

	for (int trait = 0; trait < N_TRAITS; trait++)
		fork->counts[trait] += !!(traits & BIT(trait)) -
				       !!(member->traits & BIT(trait));
	member->traits = traits;
	if (outline(fork) != before)
		LIST_FOREACH(member, &fork->members, in_fork)
			task_wake(&member->lsp->task);
}

static unsigned int lasting_traits(const struct member *member)
{
	return BIT(TRAIT_ANY) | (member->is_backup ? 0 : BIT(TRAIT_REAL));
}

void fork_note_member(struct core *core, struct lsp *lsp)
{
	uint64_t route = lsp->resv ? lsp->resv->fingerprint : 0;
	struct member *member = lsp->member;
	const struct plr *plr = lsp->plr;
	unsigned int traits;

	if (!member || !member->fork)
		return;
	traits = lasting_traits(member);
	if (lsp->resv && !plr_is_repairing(plr))
		traits |= BIT(TRAIT_LIVE);
	if (plr && plr_has_backup(plr) && !plr->is_remote)
		traits |= BIT(TRAIT_GUARDS_NEXT_HOP);
	else if (plr && plr->bypass.needs_next_hop)
		traits |= BIT(TRAIT_NEEDS_NEXT_HOP);
	set_traits(core, member, traits);
	if (route != member->route)
		tree_note_change(core, member->tree);
	member->route = route;
}

void fork_leave(struct core *core, struct lsp *lsp)
{
	struct member *member = lsp->member;
	struct fork *fork = member ? member->fork : NULL;

	if (!fork)
		return;
	LIST_REMOVE(member, in_fork);
	set_traits(core, member, 0);
	member->fork = NULL;
	tree_note_change(core, member->tree);
	if (!LIST_EMPTY(&fork->members))
		return;
	LIST_REMOVE(fork, link);
	member->tree->n_forks--;
	free(fork);
}

static struct fork *fork_to(const struct tree *tree, int ifindex,
			    const struct addr *next_hop)
{
	struct fork *fork;

	LIST_FOREACH(fork, &tree->forks, link)
		if (fork->ifindex == ifindex &&
		    addr_equal(&fork->next_hop, next_hop))
			return fork;
	return NULL;
}

/* Whether @lsp's leaf is also in @fork, by another sub-group. */
static bool has_leaf_of(const struct fork *fork, struct lsp *lsp)
{
	struct lsp *other = lsp;

	while ((other = lsp_next_of(other)))
		if (other->member->fork == fork)
			return true;
	for (other = RB_PREV(lsp_tree, NULL, lsp);
	     other && !session_cmp(&other->key.session, &lsp->key.session);
	     other = RB_PREV(lsp_tree, NULL, other))
		if (other->member->fork == fork)
			return true;
	return false;
}

/* Whether @rival's traffic still comes, and is not just moving over to @tree. */
static bool is_there_to_stay(const struct tree *rival, const struct fork *fork)
{
	const struct member *member;

	LIST_FOREACH(member, &fork->members, in_fork) {
		const struct neighbor *upstream = member->lsp->upstream;

		if (!upstream ||
		    !neighbor_is(upstream, rival->key.ifindex,
				 &rival->key.upstream) ||
		    (upstream->failures && !bfd_is_up(upstream->bfd)))
			return false;
	}
	return true;
}

/*
 * The older fork that @lsp would join up with. A leaf that is in both shows a
 * route that is changing, and for that moment both forward. Section 18.1.
 * A fork of idle backups gives way to a real one, however old it is.
 */
static const struct fork *rival_fork(const struct tree *tree, struct lsp *lsp)
{
	const struct fork *own = fork_to(tree, lsp->out_ifindex, &lsp->next_hop);
	bool is_real = !lsp->member->is_backup ||
		       (own && own->counts[TRAIT_REAL]);

	for (struct tree *rival = NULL;
	     (rival = tree_next_rival(tree, rival));) {
		const struct fork *fork = fork_to(rival, lsp->out_ifindex,
						  &lsp->next_hop);
		const struct member *member;
		bool is_reroute;

		if (!fork || (is_real && !fork->counts[TRAIT_REAL]))
			continue;
		if (!is_real && fork->counts[TRAIT_REAL] &&
		    is_there_to_stay(rival, fork))
			return fork;
		if ((own && own->id < fork->id) ||
		    !is_there_to_stay(rival, fork))
			continue;
		is_reroute = has_leaf_of(fork, lsp);
		for (member = own ? LIST_FIRST(&own->members) : NULL;
		     member && !is_reroute; member = LIST_NEXT(member, in_fork))
			is_reroute = has_leaf_of(fork, member->lsp);
		if (!is_reroute)
			return fork;
	}
	return NULL;
}

const struct fork *fork_re_merges(const struct tree *tree,
				  const struct fork *fork)
{
	return rival_fork(tree, LIST_FIRST(&fork->members)->lsp);
}

void tree_name_rivals(const struct lsp *lsp, struct other_leaves *others)
{
	const struct fork *fork = rival_fork(lsp->member->tree,
					     lsp->member->lsp);
	const struct member *member = fork ? LIST_FIRST(&fork->members) : NULL;

	for (; member && others->count < ARRAY_SIZE(others->leaves);
	     member = LIST_NEXT(member, in_fork))
		others->leaves[others->count++] =
			member->lsp->key.session.destination;
}

static bool asks_for_the_same(const struct rsvp_msg *path,
			      const struct fork *fork)
{
	struct rsvp_msg other;

	lsp_read_path(LIST_FIRST(&fork->members)->lsp, &other);
	return path->tspec.rate == other.tspec.rate &&
	       path->l3pid == other.l3pid &&
	       path->lsp_attributes == other.lsp_attributes &&
	       path->attribute.setup_priority ==
		       other.attribute.setup_priority &&
	       path->attribute.hold_priority == other.attribute.hold_priority;
}

/* Section 18.1.1. A backup would be fed by the other branch, so it never stays. */
static bool may_go_on(struct core *core, struct lsp *lsp,
		      const struct rsvp_msg *path)
{
	const struct fork *rival = rival_fork(lsp->member->tree, lsp);

	if (!rival)
		return true;
	if (!core->settings->re_merge_persists || lsp->member->is_backup)
		lsp_report(core, lsp, ERROR_ROUTING, ROUTING_RE_MERGE,
			   "another branch of its tree already leaves for %s",
			   addr_str(&lsp->next_hop));
	else if (!asks_for_the_same(path, rival))
		lsp_report(core, lsp, ERROR_ROUTING, ROUTING_RE_MERGE_MISMATCH,
			   "it meets another branch of its tree, which has other parameters");
	else
		return true;
	return false;
}

static struct fork *fork_create(struct core *core, struct lsp *lsp)
{
	struct tree *tree = lsp->member->tree;
	struct fork *fork;

	if (tree->n_forks == TREE_MAX_FORKS) {
		core->speaker->counters.too_many_next_hops++;
		lsp_report(core, lsp, ERROR_ROUTING, ROUTING_UNABLE_TO_BRANCH,
			   "its tree already has %d next hops here",
			   TREE_MAX_FORKS);
		return NULL;
	}
	fork = zalloc(sizeof(*fork));
	if (!fork) {
		task_retry(&lsp->task);
		return NULL;
	}
	fork->id = fib_new_id(core->fib);
	fork->ifindex = lsp->out_ifindex;
	fork->next_hop = lsp->next_hop;
	LIST_INSERT_HEAD(&tree->forks, fork, link);
	tree->n_forks++;
	return fork;
}

bool fork_join(struct core *core, struct lsp *lsp, const struct rsvp_msg *path)
{
	struct member *member = lsp->member;

	if (!member || !member->tree || !lsp->out_ifindex)
		return true;
	member->is_backup = path_is_backup(path);
	if (!may_go_on(core, lsp, path))
		return false;
	if (member->fork)
		return true;
	member->fork = fork_to(member->tree, lsp->out_ifindex, &lsp->next_hop) ?:
			       fork_create(core, lsp);
	if (!member->fork)
		return false;
	LIST_INSERT_HEAD(&member->fork->members, member, in_fork);
	set_traits(core, member, lasting_traits(member));
	tree_note_change(core, member->tree);
	return true;
}
