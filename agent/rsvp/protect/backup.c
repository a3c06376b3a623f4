// SPDX-License-Identifier: GPL-2.0-or-later
#include "rsvp/protect/backup.h"

#include <errno.h>
#include <stdio.h>

#include "rsvp/protect/plr.h"
#include "rsvp/restart/cookie.h"
#include "rsvp/restart/recovery.h"

/* Bridges the moment between an old LSP and the one that replaces it. */
#define UNUSED_GRACE (2 * SEC)

static bool same_hops(const struct tunnel_settings *settings,
		      const struct backup_request *request)
{
	if (settings->n_path != request->n_hops)
		return false;
	for (size_t i = 0; i < request->n_hops; i++)
		if (settings->path[i].loose != request->hops[i].loose ||
		    !addr_equal(&settings->path[i].addr, &request->hops[i].addr))
			return false;
	return true;
}

static bool meets_constraints(const struct core *core,
			      const struct backup *backup,
			      const struct backup_request *request)
{
	const struct tunnel_settings *own = &backup->settings;
	const struct tunnel *tunnel = backup->tunnel;
	const struct lsp *lsp = tunnel->current ? tunnel->current : tunnel->next;
	struct route_plan plan;
	char why[REASON_SIZE];
	struct cspf_constraints constraints = {
		.max_links = request->max_links,
		.affinities = request->affinities,
		.avoid_routers = request->segment,
		.n_avoid_routers = request->n_segment,
	};

	if (own->max_links == request->max_links &&
	    !memcmp(&own->affinities, &request->affinities,
		    sizeof(own->affinities)) &&
	    own->n_exclude == request->n_segment &&
	    !memcmp(own->exclude, request->segment,
		    own->n_exclude * sizeof(*own->exclude)))
		return true;
	if (lsp)
		return lsp->ingress->is_known &&
		       cspf_route_meets(core->ted, lsp->ingress->hops,
					lsp->ingress->n_hops, &constraints);
	/* A backup that was made a moment ago is judged by the route it will take. */
	return !tunnel->problem && tunnel_plan(core, tunnel, &plan, why) &&
	       plan.is_known &&
	       cspf_route_meets(core->ted, plan.hops, plan.n_hops, &constraints);
}

static enum attribute_request request_of(const struct backup_request *request,
					 uint32_t flag)
{
	return request->lsp_attributes & flag ? ATTRIBUTE_DESIRED :
						ATTRIBUTE_OFF;
}

/* Whether it has the session and the LSP ID of the LSP that it serves. */
static bool is_named(enum backup_kind kind, enum protection_method method)
{
	return kind == BACKUP_DETOUR || method == METHOD_S2L;
}

/* Whether another leaf of the user's P2MP LSP is on the backup. */
static bool shares_load(const struct backup *backup,
			const struct backup_user *user)
{
	const struct lsp_key *own = &user->lsp->key;
	const struct backup_user *other;

	if (!own->session.is_p2mp || !backup->load)
		return false;
	LIST_FOREACH(other, &backup->users, link) {
		const struct lsp_key *key = &other->lsp->key;

		if (other != user && key->sender.lsp_id == own->sender.lsp_id &&
		    !tunnel_name_cmp(&key->session, &own->session))
			return true;
	}
	return false;
}

static bool is_same_detour(const struct backup *backup,
			   const struct backup_request *request)
{
	struct span route = request->route_after;

	return sender_equal(&backup->tunnel->sender, &request->detour.sender) &&
	       backup->route_after.len == route.len &&
	       (!route.len ||
		!memcmp(backup->route_after.data, route.data, route.len));
}

static bool suits(const struct core *core, const struct backup *backup,
		  const struct backup_user *user,
		  const struct backup_request *request)
{
	const struct tunnel_settings *own = &backup->settings;
	uint64_t others = backup->load -
			  (user->backup == backup ? user->bandwidth : 0);

	return backup->kind == request->kind &&
	       backup->method == request->method &&
	       addr_equal(&backup->protects, &request->protects) &&
	       addr_equal(&own->to, &request->tail) &&
	       backup->avoided_ifindex == request->ifindex &&
	       addr_equal(&backup->avoided_link, &request->link) &&
	       own->oob_mapping == request_of(request, ATTRIBUTE_OOB_MAPPING) &&
	       (!is_named(request->kind, request->method) ||
		is_same_detour(backup, request)) &&
	       (others + request->bandwidth <= own->bandwidth ||
		shares_load(backup, user)) &&
	       same_hops(own, request) &&
	       meets_constraints(core, backup, request);
}

/* @former is the ID that such a backup had before a restart, or 0. */
static bool choose_tunnel_id(struct core *core,
			     struct tunnel_settings *settings, uint16_t former)
{
	for (int tried = 0; tried < BACKUP_TUNNEL_IDS; tried++) {
		bool is_former = !tried && former >= BACKUP_TUNNEL_IDS;
		struct session session;

		settings->tunnel_id = is_former ?
					      former :
					      core->last_backup_tunnel_id++ |
						      BACKUP_TUNNEL_IDS;
		session = tunnel_session(core->settings, settings);
		if (!tunnel_find(core, &session) &&
		    (is_former ||
		     !recovery_reserves_backup_id(core, settings->tunnel_id)))
			return true;
	}
	return false;
}

static void free_memory(struct backup *backup)
{
	free(backup->settings.path);
	free(backup->settings.exclude);
	free((void *)backup->route_after.data);
	free((void *)backup->labels.data);
	free(backup);
}

static struct tunnel_settings settings_for(const struct backup_request *request)
{
	static const char *const names[] = {
		[BACKUP_TO_EGRESS] = "backup",
		[BACKUP_BYPASS] = BYPASS_NAME,
		[BACKUP_DETOUR] = "detour",
	};
	struct tunnel_settings settings = {
		.to = request->tail,
		.local_label = LABEL_NONE,
		.path = duplicate(request->hops,
				  request->n_hops * sizeof(*request->hops)),
		.n_path = request->n_hops,
		.exclude = duplicate(request->segment,
				     request->n_segment *
					     sizeof(*request->segment)),
		.n_exclude = request->n_segment,
		.bandwidth = request->bandwidth,
		.setup_priority = request->setup_priority,
		.hold_priority = request->hold_priority,
		.max_links = request->max_links,
		.affinities = request->affinities,
		.non_php = request_of(request, ATTRIBUTE_NON_PHP),
		.oob_mapping = request_of(request, ATTRIBUTE_OOB_MAPPING),
	};

	/* Its last label names the context table. */
	if (request->kind == BACKUP_TO_EGRESS)
		settings.non_php = ATTRIBUTE_DESIRED;
	snprintf(settings.name, sizeof(settings.name), "%s-%.45s",
		 names[request->kind],
		 addr_str(request->ifindex ? &request->link :
					     &request->protects));
	return settings;
}

static struct backup *backup_create(struct core *core, const struct lsp *lsp,
				    const struct backup_request *request)
{
	struct backup *backup = zalloc(sizeof(*backup));
	bool is_detour = is_named(request->kind, request->method);
	struct span route = request->route_after;

	if (!backup)
		return NULL;
	backup->settings = settings_for(request);
	backup->route_after = (struct span){ duplicate(route.data, route.len),
					     route.len };
	if (backup->settings.path && backup->settings.exclude &&
	    backup->route_after.data &&
	    (is_detour ||
	     choose_tunnel_id(core, &backup->settings,
			      resume_backup_id(core, lsp, request)))) {
		struct session session =
			is_detour ? request->detour.session :
				    tunnel_session(core->settings,
						   &backup->settings);

		backup->tunnel =
			tunnel_create(core, &session, &backup->settings,
				      is_detour ? &request->detour.sender :
						  NULL);
	}
	if (!backup->tunnel) {
		free_memory(backup);
		return NULL;
	}
	backup->tunnel->backup = backup;
	backup->kind = request->kind;
	backup->method = request->method;
	backup->protects = request->protects;
	backup->avoided_ifindex = request->ifindex;
	backup->avoided_link = request->link;
	if (backup->method == METHOD_FACILITY)
		LIST_INSERT_HEAD(&core->facility_backups, backup, link);
	return backup;
}

static struct backup *backup_for(struct core *core, struct backup_user *user,
				 const struct backup_request *request)
{
	struct backup *backup;

	if (user->backup && suits(core, user->backup, user, request))
		return user->backup;
	/* First, so that a detour has freed its name when the next one starts. */
	backup_leave(core, user);
	LIST_FOREACH(backup, &core->facility_backups, link)
		if (suits(core, backup, user, request))
			return backup;
	return backup_create(core, user->lsp, request);
}

bool backup_join(struct core *core, struct backup_user *user,
		 const struct backup_request *request)
{
	struct backup *backup = backup_for(core, user, request);

	if (!backup) {
		task_retry(&user->lsp->task);
		return false;
	}
	if (!user->backup)
		LIST_INSERT_HEAD(&backup->users, user, link);
	if (!shares_load(backup, user))
		backup->load += request->bandwidth - user->bandwidth;
	user->backup = backup;
	user->bandwidth = request->bandwidth;
	return true;
}

void backup_leave(struct core *core, struct backup_user *user)
{
	struct backup *backup = user->backup;

	if (!backup)
		return;
	backup_note_verdict(user, false);
	LIST_REMOVE(user, link);
	if (!shares_load(backup, user))
		backup->load -= MIN(user->bandwidth, backup->load);
	user->backup = NULL;
	user->bandwidth = 0;
	user->labels = 0;
	if (!LIST_EMPTY(&backup->users))
		return;
	/* A detour keeps its LSP alive, and an S2L backup may be fed by its tree. */
	backup->keep_until = is_named(backup->kind, backup->method) ?
				     0 :
				     core->tasks->now + UNUSED_GRACE;
	task_wake(&backup->tunnel->task);
}

void backup_carry_labels(struct core *core, struct backup_user *user,
			 struct span labels)
{
	uint64_t news = fingerprint(0, labels.data, labels.len);
	struct backup *backup = user->backup;
	const uint8_t *copy;

	if (news == user->labels)
		return;
	copy = duplicate(labels.data, labels.len);
	if (!copy) {
		task_retry(&user->lsp->task);
		return;
	}
	free((void *)backup->labels.data);
	backup->labels = (struct span){ copy, labels.len };
	user->labels = news;
	task_wake(&backup->tunnel->task);
}

void backup_note_verdict(struct backup_user *user, bool is_troubled)
{
	struct backup *backup = user->backup;

	if (!backup || (!user->is_troubled && !is_troubled))
		return;
	if (user->is_troubled)
		LIST_REMOVE(user, in_trouble);
	if (is_troubled)
		LIST_INSERT_HEAD(&backup->troubled, user, in_trouble);
	user->is_troubled = is_troubled;
	task_wake(&backup->tunnel->task);
}

void put_backup_verdict(struct writer *writer, const struct backup *backup)
{
	const struct backup_user *user = LIST_FIRST(&backup->troubled);
	struct assessment verdict = { .flags = ASSESSED_VERDICT };

	if (user)
		put_span(writer, user->lsp->plr->verdict);
	else
		put_assessment(writer, &verdict);
}

void backup_wake_users(struct core *core, const struct backup *backup)
{
	struct backup_user *user;

	LIST_FOREACH(user, &backup->users, link)
		task_wake(&user->lsp->task);
}

bool backup_is_wanted(struct core *core, struct backup *backup)
{
	struct tunnel *tunnel = backup->tunnel;

	if (!LIST_EMPTY(&backup->users) ||
	    !task_due(&tunnel->task, backup->keep_until))
		return true;
	neighbor_release(core->speaker, &backup->first_hop);
	tunnel_release_label(core, tunnel);
	tunnel_drop_lsps(core, tunnel);
	if (!next_hop_uninstall(&core->owner, &backup->next_hop)) {
		task_retry(&tunnel->task);
		return false;
	}
	tunnel_delete(core, tunnel);
	return false;
}

bool backup_is_in_use(const struct backup *backup)
{
	const struct backup_user *user;

	LIST_FOREACH(user, &backup->users, link)
		if (plr_is_repairing(user->lsp->plr))
			return true;
	return false;
}

bool backup_is_failing(const struct backup *backup)
{
	const struct lsp *lsp = backup ? backup->tunnel->current : NULL;

	return lsp && lsp->ingress->failed;
}

bool backup_is_last_way(const struct backup *backup)
{
	const struct backup_user *user;
	bool is_in_use = false;

	LIST_FOREACH(user, &backup->users, link) {
		const struct plr *plr = user->lsp->plr;

		if (!plr_is_repairing(plr) ||
		    plr_backup(plr, plr->repair.side) != backup)
			continue;
		if (user->lsp->resv || (plr_is_on(plr, SIDE_BYPASS) &&
					plr_side_is_ready(plr, SIDE_BACKUP)))
			return false;
		/* It may have rebooted, and have other VPN labels by now. */
		if (plr_is_on(plr, SIDE_BYPASS) && bypass_ends_at_egress(plr))
			return false;
		is_in_use = true;
	}
	/* One that has the ID of the LSP it protects cannot make before it breaks. */
	return is_in_use && !backup->tunnel->detour_id;
}

static int install_next_hop(struct core *core, struct backup *backup,
			    const struct lsp *lsp)
{
	struct fib_next_hop way =
		neighbor_way(lsp->downstream, lsp->resv->flow.label, LABEL_NONE);

	way.cookie = cookie_of_backup(&(struct backup_note){
		.kind = backup->kind,
		.avoids_node = backup->kind != BACKUP_TO_EGRESS &&
			       !backup->avoided_ifindex,
		.tunnel_id = backup->tunnel->detour_id ?
				     0 :
				     backup->settings.tunnel_id,
		.protects = cookie_of_router(&backup->protects),
	});
	return next_hop_install(core->fib, &backup->next_hop, way);
}

static int install(struct core *core, struct backup *backup,
		   const struct lsp *lsp)
{
	struct entry *entry = &backup->tunnel->entry;
	int err = install_next_hop(core, backup, lsp);
	struct fib_leg leg = { .next_hop = backup->next_hop.now.id,
			       .label = LABEL_NONE };

	/* Our own messages to the merge point enter a bypass by this label. */
	if (!err && backup->kind == BACKUP_BYPASS)
		err = entry_allocate(&core->owner, entry) ?
			      entry_install(&core->owner, entry, &leg, 1) :
			      -ENOSPC;
	if (!err &&
	    !neighbor_assign(core->speaker, &backup->first_hop,
			     lsp->downstream->ifindex, &lsp->downstream->addr))
		err = -ENOMEM;
	return err;
}

/* What the verdicts on its users depend on. */
static uint64_t news_of(const struct backup *backup)
{
	const struct lsp *lsp = backup->tunnel->current;
	const char *problem = backup->tunnel->problem;

	if (backup->kind != BACKUP_TO_EGRESS)
		return 0;
	if (backup->first_hop)
		return lsp->resv->fingerprint + proof_state_of(lsp);
	return fingerprint(0, problem, problem ? strlen(problem) : 0);
}

void backup_follow_tunnel(struct core *core, struct backup *backup)
{
	const struct neighbor *before = backup->first_hop;
	uint64_t path_before = backup->next_hop.installed, news = backup->news;
	struct tunnel *tunnel = backup->tunnel;
	struct lsp *lsp = tunnel->current;
	int err = lsp && lsp->resv ? install(core, backup, lsp) : 0;

	if (err) {
		set_text(&tunnel->problem, "it cannot be installed: %s",
			 strerror(-err));
		task_retry(&tunnel->task);
	}
	if (err || !lsp || !lsp->resv) {
		neighbor_release(core->speaker, &backup->first_hop);
		entry_uninstall(&core->owner, &tunnel->entry);
	} else if (backup->kind == BACKUP_TO_EGRESS) {
		proof_maintain(core, &tunnel->task, lsp);
	}
	backup->news = news_of(backup);
	/* Users check each new route, and pass on what a detour's Resv says. */
	if (backup->first_hop == before && backup->news == news &&
	    backup->next_hop.installed == path_before && !tunnel->has_moved &&
	    backup->kind != BACKUP_DETOUR)
		return;
	backup_wake_users(core, backup);
}

static bool says_it_backs_up(const struct backup *backup, const struct lsp *lsp)
{
	struct sero sero;

	return reservation_sero(lsp->resv, &sero) &&
	       sero.flags & EGRESS_LOCAL_PROTECTION &&
	       addr_equal(&sero.primary_egress, &backup->protects);
}

/* With no label to name the context, service labels would be misread. */
static bool lacks_context_label(const struct core *core,
				const struct backup *backup,
				const struct lsp *lsp, uint32_t recorded,
				char why[REASON_SIZE])
{
	const struct addr *tail = &backup->settings.to;
	uint32_t label = same_router(core, &lsp->downstream->addr, tail) ?
				 lsp->resv->flow.label :
				 recorded;

	/* Where a router on the way drops the RRO, the confirmation implies one. */
	if (label == LABEL_NONE ? says_it_backs_up(backup, lsp) :
				  label >= LABEL_FIRST_UNRESERVED)
		return false;
	snprintf(why, REASON_SIZE,
		 label == LABEL_NONE ?
			 "%s has not confirmed that it is a backup egress, and no context label is recorded; a router on the way may drop the SERO and the RRO" :
			 "%s gave it no context label",
		 addr_str(tail));
	return true;
}

/*
 * A label alone proves nothing: a router that never saw the SERO gives one too,
 * and reads the primary egress's labels as its own.
 */
static bool is_confirmed(const struct core *core, const struct backup *backup,
			 const struct lsp *lsp)
{
	const struct protection_settings *settings = &core->settings->protection;

	if (says_it_backs_up(backup, lsp))
		return true;
	/* In chen-04 it is a plain leaf, which reads none of the primary's labels. */
	if (backup->method == METHOD_S2L &&
	    neighbor_dialect(core->speaker, lsp->downstream)->only_s2l)
		return true;
	return addr_is_among(&backup->settings.to, settings->trusted,
			     settings->n_trusted);
}

bool backup_rejects(const struct core *core, const struct backup *backup,
		    const struct lsp *lsp, char why[REASON_SIZE])
{
	const struct tunnel_settings *settings = &backup->settings;
	struct span rro = lsp->resv->flow.rro;
	struct rro_hop hop = { .label = LABEL_NONE };

	/* Hops that were left to IP routing may have gone anywhere. */
	if (lsp->out_ifindex == backup->avoided_ifindex) {
		snprintf(why, REASON_SIZE,
			 "its route takes the link that it must avoid");
		return true;
	}
	while (rro_next_router(core->ted, &rro, &hop)) {
		struct addr router = hop.addr;

		ted_router_of(core->ted, &hop.addr, &router);
		for (size_t i = 0; i < settings->n_exclude; i++) {
			if (!rro_hop_is(&hop, &settings->exclude[i]) &&
			    !addr_equal(&router, &settings->exclude[i]))
				continue;
			snprintf(why, REASON_SIZE,
				 "its route crosses %s, which it must avoid",
				 addr_str(&settings->exclude[i]));
			return true;
		}
	}
	if (backup->kind != BACKUP_TO_EGRESS)
		return false;
	if (lacks_context_label(core, backup, lsp, hop.label, why))
		return true;
	if (!is_confirmed(core, backup, lsp)) {
		snprintf(why, REASON_SIZE,
			 "that router has not confirmed that it is a backup egress; one on the way may drop the SERO, or it needs an upgrade or trust-backup-egress");
		return true;
	}
	return false;
}

void backup_free(struct core *core, struct backup *backup)
{
	next_hop_uninstall(&core->owner, &backup->next_hop);
	if (backup->method == METHOD_FACILITY)
		LIST_REMOVE(backup, link);
	neighbor_release(core->speaker, &backup->first_hop);
	free_memory(backup);
}
