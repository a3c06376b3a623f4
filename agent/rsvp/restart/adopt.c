// SPDX-License-Identifier: GPL-2.0-or-later
/* Takes up what only this router knew: its tunnels' LSPs, and its repairs. */
#include "rsvp/lsp/transit.h"
#include "rsvp/neighbor/interface.h"
#include "rsvp/p2mp/head.h"
#include "rsvp/protect/backup.h"
#include "rsvp/protect/policy.h"
#include "rsvp/restart/cookie.h"
#include "rsvp/restart/recovery.h"

static const struct inherited_entry *
entry_of_tunnel(struct core *core, const struct session *session)
{
	struct session whole = session->is_p2mp ? session_of_tree(session) :
						  *session;

	return core->recovery ? inherited_entry_of(&core->owner,
						   cookie_of_tunnel(&whole)) :
				NULL;
}

static const struct inherited_entry *entry_of_lsp(struct core *core,
						  const struct lsp *lsp)
{
	if (!core->recovery || (lsp->ingress && lsp->ingress->tunnel->backup))
		return NULL;
	if (lsp->ingress)
		return entry_of_tunnel(core, &lsp->key.session);
	return inherited_entry_of(&core->owner,
				  lsp->sub_lsp ?
					  cookie_of_tree(&lsp->key,
							 &lsp->upstream->addr) :
					  cookie_of_transit(&lsp->key));
}

bool resume_has_old_entry(struct core *core, const struct lsp *lsp)
{
	return entry_of_lsp(core, lsp) && !fib_recovery(core->fib)->is_over;
}

static const struct fib_next_hop *path_of(struct core *core,
					  const struct fib_leg *leg)
{
	const struct inherited *path = leg->action == LEG_FORWARD ?
					       inherited_object(core->fib,
								FIB_NEXT_HOP,
								leg->next_hop) :
					       NULL;

	return path ? &path->next_hop : NULL;
}

static bool feeds(struct core *core, const struct inherited_entry *entry,
		  const struct returned_path *returned)
{
	for (size_t i = 0; i < entry->n_legs; i++) {
		const struct fib_next_hop *path = path_of(core, &entry->legs[i]);

		if (path && !path->cookie &&
		    path->ifindex == returned->ifindex &&
		    label_to_push(entry->legs[i].label) ==
			    label_to_push(returned->label))
			return true;
	}
	return false;
}

/* Not an S2L backup's or a detour's, which are in the same session. */
static bool is_own(const struct returned_path *returned, struct rsvp_msg *msg)
{
	rsvp_parse_objects(RSVP_RECOVERY_PATH, returned->objects, msg);
	return addr_equal(&msg->sender.address, &msg->session.extended_id) &&
	       !path_is_backup(msg);
}

uint16_t resume_find_lsp_id(struct core *core, const struct session *session)
{
	const struct inherited_entry *entry = entry_of_tunnel(core, session);
	const struct returned_path *returned = returned_path_from(core, session);
	struct rsvp_msg msg;

	for (; entry && returned &&
	       !tunnel_name_cmp(&returned->key.session, session);
	     returned = returned_path_next(returned))
		if (feeds(core, entry, returned) && is_own(returned, &msg))
			return returned->key.sender.lsp_id;
	return 0;
}

bool resume_must_wait(struct core *core, struct tunnel *tunnel)
{
	return !tunnel->backup && entry_of_tunnel(core, &tunnel->session) &&
	       recovery_is_listening(core, &tunnel->task);
}

/* Whether a loose hop to the destination, after those in @plan, was planned too. */
static bool is_left_to_routing(const struct core *core,
			       const struct tunnel_settings *settings,
			       const struct rsvp_msg *msg,
			       const struct route_plan *plan)
{
	const struct addr *to = &msg->session.destination;
	struct addr router;

	if (!plan->n_hops)
		return true;
	if (addr_is_local(core->speaker, &msg->sero.branch_node) ||
	    ted_router_of(core->ted, to, &router) ||
	    ted_is_shared(core->ted, to, &router))
		return false;
	if (!settings->n_path)
		return plan->n_hops == 1;
	return settings->path[settings->n_path - 1].loose &&
	       addr_equal(&settings->path[settings->n_path - 1].addr, to);
}

static bool read_plan(const struct core *core, const struct tunnel *tunnel,
		      const struct rsvp_msg *msg, struct route_plan *plan)
{
	const struct addr *end = path_end(msg);
	struct span rest = msg->ero;
	struct subobject sub;

	*plan = (struct route_plan){ .is_known = true,
				     .stands_in = path_replaces_leaf(msg) };
	while (subobject_next(&rest, &sub)) {
		struct cspf_hop *hop = &plan->hops[plan->n_hops];

		if (!rest.len && ero_hop_is_implied(&sub, end) &&
		    !is_left_to_routing(core, tunnel->settings, msg, plan))
			break;
		if (plan->n_hops == ROUTE_MAX_HOPS)
			return false;
		hop->link = sub.prefix.addr;
		if (hop->link.family != msg->session.destination.family)
			return false;
		if (!ted_router_of(core->ted, &hop->link, &hop->router) ||
		    sub.loose)
			plan->is_known = false;
		plan->loose |= sub.loose ? BIT(plan->n_hops) : 0;
		plan->n_hops++;
	}
	/* The topology may have lost the egress, or may not have been read yet. */
	if (plan->n_hops && !addr_is_set(&plan->hops[plan->n_hops - 1].router))
		plan->hops[plan->n_hops - 1].router =
			plan->stands_in ? msg->sero.backup_egress :
					  msg->sero.primary_egress;
	return plan->n_hops && !rest.len;
}

struct lsp *resume_tunnel(struct core *core, struct tunnel *tunnel,
			  uint16_t lsp_id)
{
	const struct returned_path *returned =
		returned_path_from(core, &tunnel->session);
	struct route_plan plan;
	struct ingress *ingress;
	struct rsvp_msg msg;

	for (;
	     returned && !session_cmp(&returned->key.session, &tunnel->session);
	     returned = returned_path_next(returned)) {
		if (returned->key.sender.lsp_id != lsp_id ||
		    !is_own(returned, &msg) ||
		    !read_plan(core, tunnel, &msg, &plan))
			continue;
		if (plan.stands_in)
			stand_in_resume(tunnel, &msg.sero);
		ingress = tunnel_lsp_create(core, tunnel, &plan);
		tunnel->reconsider = true;
		return ingress ? tunnel_lsp_start(core, ingress,
						  &returned->key.sender) :
				 NULL;
	}
	return NULL;
}

uint16_t resume_backup_id(struct core *core, const struct lsp *lsp,
			  const struct backup_request *request)
{
	const struct inherited_entry *entry = entry_of_lsp(core, lsp);
	struct backup_note note;

	for (size_t i = 0; entry && i < entry->n_legs; i++) {
		const struct fib_next_hop *path = path_of(core, &entry->legs[i]);

		/* The backup egress may know a service by that ID alone. */
		if (path && cookie_read_backup(path->cookie, &note) &&
		    note.kind == BACKUP_TO_EGRESS &&
		    request->kind == note.kind &&
		    note.protects == cookie_of_router(&request->protects))
			return note.tunnel_id;
	}
	return 0;
}

bool resume_sub_group(struct core *core, struct lsp *lsp,
		      const struct sender **former)
{
	const struct sender *own = &lsp->key.sender;
	const struct returned_path *returned;

	*former = NULL;
	if (lsp->ingress || !resume_has_old_entry(core, lsp))
		return true;
	for (returned = returned_path_from(core, &lsp->key.session);
	     returned && !session_cmp(&returned->key.session, &lsp->key.session);
	     returned = returned_path_next(returned)) {
		const struct sender *sender = &returned->key.sender;

		if (returned->ifindex == lsp->out_ifindex &&
		    sender->lsp_id == own->lsp_id &&
		    addr_equal(&sender->address, &own->address) &&
		    (sender_equal(sender, own) ||
		     addr_is_local(core->speaker, &sender->originator)))
			*former = sender;
	}
	return *former || !recovery_is_listening(core, &lsp->task);
}

/* Where an old entry sends an LSP's traffic instead of to its next hop. */
struct old_repair {
	const struct fib_leg *leg;
	enum fib_side side;
	bool avoids_node;
	struct addr primary_egress;
	struct addr tail; /* unset if no next hop has returned the backup's Path */
	bool is_detour;
};

/* The strict hops that are left, by their routers where those are known. */
static size_t read_hops(const struct core *core,
			const struct onward_route *onward,
			struct addr hops[ROUTE_MAX_HOPS])
{
	struct span rest = onward->ero;
	struct subobject sub;
	bool is_known = true;
	size_t count = 0;

	while (count < ROUTE_MAX_HOPS && subobject_next(&rest, &sub)) {
		if (sub.loose || !addr_is_set(&sub.prefix.addr))
			continue;
		/* The topology has lost the link from a dead router, but not the next. */
		if (!is_known)
			ted_router_before(core->ted, &sub.prefix.addr,
					  &hops[count - 1]);
		hops[count] = sub.prefix.addr;
		is_known = ted_router_of(core->ted, &sub.prefix.addr,
					 &hops[count++]);
	}
	return count;
}

static void read_backup(struct core *core, const struct backup_note *note,
			struct old_repair *old_repair)
{
	const struct returned_path *returned = returned_backup(core,
							       note->tunnel_id);
	struct rsvp_msg msg;

	if (!returned || note->kind == BACKUP_DETOUR)
		return;
	rsvp_parse_objects(RSVP_RECOVERY_PATH, returned->objects, &msg);
	old_repair->tail = msg.session.destination;
	if (addr_is_set(&msg.sero.primary_egress))
		old_repair->primary_egress = msg.sero.primary_egress;
}

/* A tree's entry has legs for many leaves. */
static bool serves_leaf(const struct core *core, const struct rsvp_msg *path,
			const struct onward_route *onward,
			const struct old_repair *old_repair)
{
	struct addr leaf = router_of(core, &path->session.destination);
	struct addr hops[ROUTE_MAX_HOPS];
	size_t count = read_hops(core, onward, hops);
	size_t merge = old_repair->avoids_node;

	if (old_repair->side == SIDE_BACKUP)
		return addr_equal(&old_repair->primary_egress, &leaf) ||
		       addr_equal(&old_repair->primary_egress,
				  &path->sero.primary_egress);
	return merge < count &&
	       (addr_equal(&old_repair->tail, &hops[merge]) ||
		(merge + 1 == count && addr_equal(&old_repair->tail, &leaf)));
}

/* No cookie names the router of a context table, and a policy may have been edited. */
static bool owns_labels(const struct core *core, const struct addr *router,
			const struct rsvp_msg *path)
{
	struct addr owner = path->session.destination;

	service_primary_of(core->env.services, &path->session.destination,
			   &owner);
	return addr_equal(&owner, router);
}

static bool read_old_repair(struct core *core, const struct fib_leg *leg,
			    const struct rsvp_msg *path,
			    struct old_repair *old_repair)
{
	const struct fib_next_hop *way = path_of(core, leg);
	struct sero asked = policy_recall(core, path);
	struct backup_note note;

	*old_repair =
		(struct old_repair){ .leg = leg,
				     .side = SIDE_BACKUP,
				     .primary_egress = asked.primary_egress };
	if (!inherited_leg_is_active(core->fib, leg))
		return false;
	if (leg->action == LEG_CONTEXT)
		return addr_is_local(core->speaker, &asked.backup_egress) &&
		       (path->sero_object.data ||
			owns_labels(core, &asked.primary_egress, path));
	if (!way || !cookie_read_backup(way->cookie, &note))
		return false;
	read_backup(core, &note, old_repair);
	old_repair->avoids_node = note.avoids_node;
	old_repair->is_detour = note.kind == BACKUP_DETOUR;
	if (note.kind != BACKUP_TO_EGRESS)
		old_repair->side = SIDE_BYPASS;
	/* Another egress's labels would reach the wrong VPN. */
	return old_repair->side == SIDE_BYPASS ||
	       note.protects == cookie_of_router(&old_repair->primary_egress) ||
	       recovery_is_listening(core, &core->recovery->task);
}

static bool find_old_repair(struct core *core, const struct lsp *lsp,
			    const struct rsvp_msg *path,
			    const struct onward_route *onward,
			    struct old_repair *old_repair)
{
	const struct inherited_entry *entry = entry_of_lsp(core, lsp);

	for (size_t i = 0; entry && i < entry->n_legs; i++)
		if (read_old_repair(core, &entry->legs[i], path, old_repair) &&
		    (!lsp->sub_lsp ||
		     serves_leaf(core, path, onward, old_repair) ||
		     recovery_is_listening(core, &core->recovery->task)))
			return true;
	return false;
}

static void put_guessed_route(const struct core *core, struct writer *writer,
			      const struct rsvp_msg *path,
			      const struct onward_route *onward,
			      const struct old_repair *old_repair,
			      uint32_t label)
{
	struct addr hops[ROUTE_MAX_HOPS] = { 0 };
	size_t count = MAX(read_hops(core, onward, hops),
			   1U + old_repair->avoids_node);
	bool is_bypass = old_repair->side == SIDE_BYPASS;
	size_t labelled;

	/* Only a SERO makes a branch node of a router further upstream. */
	if (!is_bypass && !path->sero_object.data)
		count = 1;
	labelled = is_bypass ? old_repair->avoids_node : count - 1;
	if (!is_bypass)
		hops[labelled] = old_repair->primary_egress;
	else if (addr_is_set(&old_repair->tail))
		hops[labelled] = old_repair->tail;
	for (size_t i = 0; i < count && addr_is_set(&hops[i]); i++) {
		put_rro_address(writer, &hops[i], RRO_NODE_ID);
		if (i == labelled)
			put_rro_label(writer, label);
	}
}

/* The Resv from before the failure is lost. This one leads to the same backup. */
static bool guess_resv(struct core *core, struct lsp *lsp,
		       const struct rsvp_msg *path,
		       const struct onward_route *onward,
		       const struct old_repair *old_repair)
{
	uint32_t label = old_repair->leg->label == LABEL_NONE ?
				 LABEL_IMPLICIT_NULL :
				 old_repair->leg->label;
	struct sero offer = {
		.branch_node = *router_id(core->speaker,
					  path->session.destination.family),
		.flags = EGRESS_LOCAL_PROTECTION,
		.primary_egress = old_repair->primary_egress,
		.backup_egress = old_repair->tail,
	};
	struct writer writer = WRITER_ON(core->out);
	struct reservation resv = {
		.style = path->attribute.flags & WANT_SHARED_EXPLICIT ?
				 STYLE_SHARED_EXPLICIT :
				 STYLE_FIXED_FILTER,
		.flow = { .flowspec = path->tspec, .label = label },
	};

	put_guessed_route(core, &writer, path, onward, old_repair, label);
	/* The egress had confirmed them, or the LSP would not have been used. */
	put_rro_attributes(&writer,
			   path->lsp_attributes &
				   (ATTRIBUTE_NON_PHP | ATTRIBUTE_OOB_MAPPING));
	resv.flow.rro = written(&writer);
	if (old_repair->side == SIDE_BACKUP)
		put_sero(&writer, &offer);
	resv.flow.sero_object = span_after(written(&writer), resv.flow.rro.len);
	resv.flow.flowspec.max_packet = MIN(path->tspec.max_packet,
					    adspec_mtu(path->adspec));
	return reservation_store(&lsp->resv, &resv);
}

/* Even over a link that is down, which no new LSP would take. */
static bool find_next_hop(struct core *core, struct lsp *lsp,
			  const struct onward_route *onward)
{
	const struct addr *target = &onward->target.prefix.addr;
	const struct interface *interface = interface_towards(core->speaker,
							      target);
	struct onward_route own = *onward;

	if (interface) {
		lsp->out_ifindex = interface->state.ifindex;
		lsp->next_hop = *target;
	} else if (!ero_next_hop(core, &own, &lsp->out_ifindex, &lsp->next_hop)) {
		lsp->out_ifindex = 0;
		lsp->next_hop = *target;
	}
	lsp->routed_for = ero_fingerprint(onward);
	return neighbor_assign(core->speaker, &lsp->downstream,
			       lsp->out_ifindex, &lsp->next_hop);
}

static bool leads_to_backup_egress(struct core *core, const struct fib_leg *leg)
{
	const struct fib_next_hop *way = path_of(core, leg);
	struct backup_note note;

	return leg->action == LEG_CONTEXT ||
	       (way && cookie_read_backup(way->cookie, &note) &&
		note.kind == BACKUP_TO_EGRESS);
}

/* A refusal was in the lost Resv. That there was none shows only in a backup that is armed. */
static bool may_be_forbidden(struct core *core, const struct lsp *lsp)
{
	const struct inherited_entry *entry = entry_of_lsp(core, lsp);

	for (size_t i = 0; entry && i < entry->n_legs; i++)
		if (leads_to_backup_egress(core, &entry->legs[i]))
			return false;
	return true;
}

/*
 * The guessed label is that of the old bypass's merge point, and a detour has none.
 * Any other router would read it as another LSP's, so its answer must bring the label.
 */
static void doubt_guess(struct plr *plr, const struct old_repair *old_repair)
{
	struct bypass *bypass = plr->bypass;

	bypass->is_in_doubt = bypass->method == METHOD_FACILITY &&
			      (old_repair->is_detour ||
			       bypass->avoids_node != old_repair->avoids_node);
}

bool resume_repair(struct core *core, struct lsp *lsp,
		   const struct rsvp_msg *path,
		   const struct onward_route *onward)
{
	const struct inherited *group;
	bool is_guessed = !lsp->resv;
	struct old_repair old_repair;

	if (lsp->has_resumed || plr_is_repairing(lsp->plr) || onward->error ||
	    !find_old_repair(core, lsp, path, onward, &old_repair))
		return true;
	if (recovery_is_listening(core, &lsp->task))
		return false;
	if (!lsp->resv && (!find_next_hop(core, lsp, onward) ||
			   !branch_join(core, lsp, path) ||
			   !guess_resv(core, lsp, path, onward, &old_repair))) {
		task_retry(&lsp->task);
		return false;
	}
	group = inherited_object(core->fib, FIB_GROUP, old_repair.leg->group);
	lsp->has_resumed =
		plr_take_over(core, lsp, path, onward, old_repair.side,
			      group && group->cause ?
				      group->cause :
				      "it was in repair when the agent restarted");
	if (is_guessed && plr_is_on(lsp->plr, SIDE_BYPASS)) {
		doubt_guess(lsp->plr, &old_repair);
		lsp->plr->is_forbidden = may_be_forbidden(core, lsp);
	}
	transit_drop_resv(lsp);
	branch_note_sub_lsp(core, lsp);
	/* The leaves beyond a bud have their bypass only once the bud has its backup. */
	if (!lsp->has_resumed)
		task_retry(&lsp->task);
	return lsp->has_resumed;
}

/* The wishes that explain the repair in which @entry is, or 0 if it is in none. */
static uint8_t wishes_behind(struct core *core,
			     const struct inherited_entry *entry)
{
	uint8_t wishes = WANT_LOCAL_PROTECTION | WANT_LABEL_RECORDING;

	for (size_t i = 0; entry && i < entry->n_legs; i++) {
		const struct fib_next_hop *way = path_of(core, &entry->legs[i]);
		struct backup_note note;

		if (!inherited_leg_is_active(core->fib, &entry->legs[i]))
			continue;
		if (entry->legs[i].action == LEG_CONTEXT)
			return wishes | WANT_NODE_PROTECTION;
		if (way && cookie_read_backup(way->cookie, &note))
			return note.avoids_node ||
					       note.kind == BACKUP_TO_EGRESS ?
				       wishes | WANT_NODE_PROTECTION :
				       wishes;
	}
	return 0;
}

/* Undoes what RFC 4090 section 6.4.3 has the PLR do to a Path. */
static struct span protected_path(struct core *core, const struct rsvp_msg *path,
				  const struct sender *sender, uint8_t wishes)
{
	struct session_attribute attribute = path->attribute;
	struct writer writer = WRITER_ON(core->out);
	struct span rest = path->objects;
	struct rsvp_object object;

	attribute.flags |= wishes;
	while (object_next(&rest, &object)) {
		if (object.class == CLASS_SENDER_TEMPLATE)
			put_sender(&writer, CLASS_SENDER_TEMPLATE, sender);
		else if (object.class == CLASS_SESSION_ATTRIBUTE)
			put_session_attribute(&writer, &attribute);
		else
			put_span(&writer, object.whole);
	}
	return written(&writer);
}

void resume_merge_point(struct core *core, struct lsp *merged)
{
	struct lsp_key key = merged->key;
	struct rsvp_msg path;
	struct lsp *lsp;
	uint8_t wishes;

	if (!core->recovery || key.detour || key.session.is_p2mp)
		return;
	lsp_read_path(merged, &path);
	key.sender.address = key.session.extended_id;
	if (!path_is_from_plr(&path) || lsp_find(core, &key))
		return;
	wishes = wishes_behind(core,
			       inherited_entry_of(&core->owner,
						  cookie_of_transit(&key)));
	lsp = wishes ? lsp_create(core, &key) : NULL;
	if (!lsp)
		return;
	if (!neighbor_assign(core->speaker, &lsp->upstream,
			     merged->upstream->ifindex,
			     &merged->upstream->addr)) {
		lsp_delete(core, lsp, false);
		return;
	}
	lsp->upstream->n_lsps++;
	if (!lsp_store_path(core, lsp,
			    protected_path(core, &path, &key.sender, wishes))) {
		lsp_delete(core, lsp, false);
		return;
	}
	lsp->is_protected = true;
	lsp->is_orphan = true;
	merged->is_merged = true;
}
