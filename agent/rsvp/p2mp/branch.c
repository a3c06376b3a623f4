// SPDX-License-Identifier: GPL-2.0-or-later
/* The sub-LSPs of a tree that share a next hop, and re-merges. See tree.h. */
#include "rsvp/lsp/send.h"
#include "rsvp/p2mp/tree.h"
#include "rsvp/protect/backup.h"
#include "rsvp/protect/plr.h"

unsigned int branch_count(const struct lsp *lsp, enum trait trait)
{
	return lsp->sub_lsp && lsp->sub_lsp->branch ?
		       lsp->sub_lsp->branch->counts[trait] :
		       0;
}

/* All that a sub-LSP may conclude from the counts. */
static unsigned int outline(const struct branch *branch)
{
	unsigned int bits = branch->counts[TRAIT_ANY] > 1;

	for (int trait = TRAIT_ANY + 1; trait < N_TRAITS; trait++)
		bits |= branch->counts[trait] ? BIT(trait) : 0;
	return bits;
}

static void set_traits(struct core *core, struct sub_lsp *sub_lsp,
		       unsigned int traits)
{
	struct branch *branch = sub_lsp->branch;
	unsigned int before = outline(branch);

	for (int trait = 0; trait < N_TRAITS; trait++)
		branch->counts[trait] += !!(traits & BIT(trait)) -
					 !!(sub_lsp->traits & BIT(trait));
	sub_lsp->traits = traits;
	if (outline(branch) != before)
		LIST_FOREACH(sub_lsp, &branch->sub_lsps, in_branch)
			task_wake(&sub_lsp->lsp->task);
}

static unsigned int lasting_traits(const struct sub_lsp *sub_lsp)
{
	return BIT(TRAIT_ANY) | (sub_lsp->is_backup ? 0 : BIT(TRAIT_REAL));
}

void branch_note_sub_lsp(struct core *core, struct lsp *lsp)
{
	uint64_t route = lsp->resv ? lsp->resv->fingerprint : 0;
	struct sub_lsp *sub_lsp = lsp->sub_lsp;
	const struct plr *plr = lsp->plr;
	unsigned int traits;

	if (!sub_lsp || !sub_lsp->branch)
		return;
	traits = lasting_traits(sub_lsp);
	if (lsp->resv && !plr_is_repairing(plr))
		traits |= BIT(TRAIT_LIVE);
	if (plr && plr_has_backup(plr) && !plr->is_remote)
		traits |= BIT(TRAIT_GUARDS_NEXT_HOP);
	else if (plr && plr_bypass(plr)->needs_next_hop)
		traits |= BIT(TRAIT_NEEDS_NEXT_HOP);
	set_traits(core, sub_lsp, traits);
	if (route != sub_lsp->route)
		tree_note_change(core, sub_lsp->tree);
	sub_lsp->route = route;
}

void branch_leave(struct core *core, struct lsp *lsp)
{
	struct sub_lsp *sub_lsp = lsp->sub_lsp;
	struct branch *branch = sub_lsp ? sub_lsp->branch : NULL;

	if (!branch)
		return;
	LIST_REMOVE(sub_lsp, in_branch);
	set_traits(core, sub_lsp, 0);
	sub_lsp->branch = NULL;
	tree_note_change(core, sub_lsp->tree);
	if (!LIST_EMPTY(&branch->sub_lsps))
		return;
	LIST_REMOVE(branch, link);
	sub_lsp->tree->n_branches--;
	free(branch);
}

static struct branch *branch_to(const struct tree *tree, int ifindex,
				const struct addr *next_hop)
{
	struct branch *branch;

	LIST_FOREACH(branch, &tree->branches, link)
		if (branch->ifindex == ifindex &&
		    addr_equal(&branch->next_hop, next_hop))
			return branch;
	return NULL;
}

/* Whether @lsp's leaf is also in @branch, by another sub-group. */
static bool has_leaf_of(const struct branch *branch, struct lsp *lsp)
{
	struct lsp *other = lsp;

	while ((other = lsp_next_of(other)))
		if (other->sub_lsp->branch == branch)
			return true;
	for (other = RB_PREV(lsp_tree, NULL, lsp);
	     other && !session_cmp(&other->key.session, &lsp->key.session);
	     other = RB_PREV(lsp_tree, NULL, other))
		if (other->sub_lsp->branch == branch)
			return true;
	return false;
}

/* Whether @re_merge_peer's traffic still comes, and is not just moving over to @tree. */
static bool is_there_to_stay(const struct tree *re_merge_peer,
			     const struct branch *branch)
{
	const struct sub_lsp *sub_lsp;

	LIST_FOREACH(sub_lsp, &branch->sub_lsps, in_branch) {
		const struct neighbor *upstream = sub_lsp->lsp->upstream;

		if (!upstream ||
		    !neighbor_is(upstream, re_merge_peer->key.ifindex,
				 &re_merge_peer->key.upstream) ||
		    (upstream->failures && !bfd_is_up(upstream->bfd)))
			return false;
	}
	return true;
}

/*
 * The older branch that @lsp would join up with. A leaf that is in both shows a
 * route that is changing, and for that moment both forward. Section 18.1.
 * A branch of idle backups gives way to a real one, however old it is.
 */
static const struct branch *re_merge_peer_branch(const struct tree *tree,
						 struct lsp *lsp)
{
	const struct branch *own = branch_to(tree, lsp->out_ifindex,
					     &lsp->next_hop);
	bool is_real = !lsp->sub_lsp->is_backup ||
		       (own && own->counts[TRAIT_REAL]);

	for (struct tree *re_merge_peer = NULL;
	     (re_merge_peer = tree_next_re_merge_peer(tree, re_merge_peer));) {
		const struct branch *branch = branch_to(re_merge_peer,
							lsp->out_ifindex,
							&lsp->next_hop);
		const struct sub_lsp *sub_lsp;
		bool is_reroute;

		if (!branch || (is_real && !branch->counts[TRAIT_REAL]))
			continue;
		if (!is_real && branch->counts[TRAIT_REAL] &&
		    is_there_to_stay(re_merge_peer, branch))
			return branch;
		if ((own && own->id < branch->id) ||
		    !is_there_to_stay(re_merge_peer, branch))
			continue;
		is_reroute = has_leaf_of(branch, lsp);
		for (sub_lsp = own ? LIST_FIRST(&own->sub_lsps) : NULL;
		     sub_lsp && !is_reroute;
		     sub_lsp = LIST_NEXT(sub_lsp, in_branch))
			is_reroute = has_leaf_of(branch, sub_lsp->lsp);
		if (!is_reroute)
			return branch;
	}
	return NULL;
}

const struct branch *branch_re_merges(const struct tree *tree,
				      const struct branch *branch)
{
	return re_merge_peer_branch(tree, LIST_FIRST(&branch->sub_lsps)->lsp);
}

void tree_name_re_merge_peers(const struct lsp *lsp, struct other_leaves *others)
{
	const struct branch *branch = re_merge_peer_branch(lsp->sub_lsp->tree,
							   lsp->sub_lsp->lsp);
	const struct sub_lsp *sub_lsp = branch ? LIST_FIRST(&branch->sub_lsps) :
						 NULL;

	for (; sub_lsp && others->count < ARRAY_SIZE(others->leaves);
	     sub_lsp = LIST_NEXT(sub_lsp, in_branch))
		others->leaves[others->count++] =
			sub_lsp->lsp->key.session.destination;
}

static bool asks_for_the_same(const struct rsvp_msg *path,
			      const struct branch *branch)
{
	struct rsvp_msg other;

	lsp_read_path(LIST_FIRST(&branch->sub_lsps)->lsp, &other);
	return path->tspec.rate == other.tspec.rate &&
	       path->l3pid == other.l3pid &&
	       path->lsp_attributes == other.lsp_attributes &&
	       path->attribute.setup_priority ==
		       other.attribute.setup_priority &&
	       path->attribute.hold_priority == other.attribute.hold_priority;
}

/* An S2L backup that is idle gives way, and one of the same tree shares its copy. */
static bool meets_backup_in_use(const struct lsp *lsp)
{
	const struct tree *tree = lsp->sub_lsp->tree;
	const struct sub_lsp *sub_lsp;

	for (struct tree *peer = NULL;
	     (peer = tree_next_re_merge_peer(tree, peer));) {
		LIST_FOREACH(sub_lsp, &peer->sub_lsps, in_tree) {
			const struct plr *plr = sub_lsp->lsp->plr;
			const struct neighbor *first_hop =
				plr_is_on(plr, SIDE_BACKUP) &&
						plr->method == METHOD_S2L ?
					backup_first_hop(plr->backup.backup) :
					NULL;

			if (first_hop && neighbor_is(first_hop, lsp->out_ifindex,
						     &lsp->next_hop))
				return true;
		}
	}
	return false;
}

/* Section 18.1.1. A backup would be fed by the other branch, so it never stays. */
static bool may_go_on(struct core *core, struct lsp *lsp,
		      const struct rsvp_msg *path)
{
	const struct branch *re_merge_peer =
		re_merge_peer_branch(lsp->sub_lsp->tree, lsp);

	if (!re_merge_peer && !meets_backup_in_use(lsp))
		return true;
	if (!re_merge_peer || !core->settings->re_merge_persists ||
	    lsp->sub_lsp->is_backup)
		lsp_report(core, lsp, ERROR_ROUTING, ROUTING_RE_MERGE,
			   "another branch of its tree already leaves for %s",
			   addr_str(&lsp->next_hop));
	else if (!asks_for_the_same(path, re_merge_peer))
		lsp_report(core, lsp, ERROR_ROUTING, ROUTING_RE_MERGE_MISMATCH,
			   "it meets another branch of its tree, which has other parameters");
	else
		return true;
	return false;
}

static struct branch *branch_create(struct core *core, struct lsp *lsp)
{
	struct tree *tree = lsp->sub_lsp->tree;
	struct branch *branch;

	if (tree->n_branches == TREE_MAX_BRANCHES) {
		core->speaker->counters.too_many_next_hops++;
		lsp_report(core, lsp, ERROR_ROUTING, ROUTING_UNABLE_TO_BRANCH,
			   "its tree already has %d next hops here",
			   TREE_MAX_BRANCHES);
		return NULL;
	}
	branch = zalloc(sizeof(*branch));
	if (!branch) {
		task_retry(&lsp->task);
		return NULL;
	}
	branch->id = fib_new_id(core->fib);
	branch->ifindex = lsp->out_ifindex;
	branch->next_hop = lsp->next_hop;
	LIST_INSERT_HEAD(&tree->branches, branch, link);
	tree->n_branches++;
	return branch;
}

bool branch_join(struct core *core, struct lsp *lsp, const struct rsvp_msg *path)
{
	struct sub_lsp *sub_lsp = lsp->sub_lsp;

	if (!sub_lsp || !sub_lsp->tree || !lsp->out_ifindex)
		return true;
	sub_lsp->is_backup = path_is_backup(path);
	if (!may_go_on(core, lsp, path))
		return false;
	if (sub_lsp->branch)
		return true;
	sub_lsp->branch =
		branch_to(sub_lsp->tree, lsp->out_ifindex, &lsp->next_hop) ?:
			branch_create(core, lsp);
	if (!sub_lsp->branch)
		return false;
	LIST_INSERT_HEAD(&sub_lsp->branch->sub_lsps, sub_lsp, in_branch);
	set_traits(core, sub_lsp, lasting_traits(sub_lsp));
	tree_note_change(core, sub_lsp->tree);
	return true;
}
