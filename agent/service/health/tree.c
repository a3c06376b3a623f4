// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * What becomes of each tree on an egress. A facility backup serves many trees, so its
 * Resv cannot tell; the backup egress reports each one over the mirror instead.
 */
#include <stdarg.h>
#include <stdlib.h>

#include "base/alloc.h"
#include "base/hash.h"
#include "service/health/health.h"

struct tree_report {
	RB_ENTRY(tree_report) node;
	struct session tree;
	struct tree_health health;
};

static int report_cmp(const struct tree_report *a, const struct tree_report *b)
{
	return session_cmp(&a->tree, &b->tree);
}

STATIC_TREE(tree_reports, tree_report, node, report_cmp)

static PRINTF_LIKE(3, 4) void set(struct tree_health *health,
				  enum tree_state state, const char *fmt, ...)
{
	va_list args;

	health->state = state;
	va_start(args, fmt);
	vsnprintf(health->reason, sizeof(health->reason), fmt, args);
	va_end(args);
}

/* An empty @name is the main table. */
static void examine_device(struct services *services, const char *name,
			   struct tree_health *health)
{
	const struct link_id *link = link_by(name, services, name);

	*health = (struct tree_health){};
	if (!*name)
		return;
	if (!link || (link->kind != LINK_VRF && link->kind != LINK_LSP))
		set(health, TREE_DROPPED, "there is no VRF or lsp device %s",
		    name);
	else if (link->is_down)
		set(health, TREE_DROPPED, "%s is down", name);
	else if (!link->n_mroutes)
		set(health, TREE_UNROUTED,
		    "no multicast route leads from %s to a link that is up",
		    name);
	else
		*health = (struct tree_health){ TREE_ROUTED, link->n_mroutes,
						"" };
}

uint32_t tree_table(struct services *services, const char *name)
{
	const struct link_id *link = link_by(name, services, name);

	if (!link)
		return !*name;
	return 1 + (link->kind == LINK_VRF ? link->ifindex : link->vrf);
}

static const char *device_of(const struct service_settings *service)
{
	return service->kind == SERVICE_VRF || service->kind == SERVICE_DEVICE ?
		       service->device :
		       "";
}

/* Some of a root's VPNs may have no receivers, so routes do not count. */
static void examine_root(struct services *services, const struct addr *address,
			 struct tree_health *health)
{
	const struct primary_peer *root = tunnel_root_find(services, address);

	if (!root || root->removed) {
		set(health, TREE_DROPPED,
		    "%s is not configured as a tunnel-root", addr_str(address));
		return;
	}
	for (size_t i = 0; i < root->settings->n_services; i++) {
		examine_device(services,
			       device_of(&root->settings->services[i]), health);
		if (health->state == TREE_DROPPED)
			return;
	}
	*health = (struct tree_health){};
}

void service_own_tree_health(struct services *services,
			     const struct tree_mapping *mapping,
			     struct tree_health *health)
{
	if (mapping->upstream_labels)
		examine_root(services, &mapping->tree.extended_id, health);
	else
		examine_device(services, mapping->device, health);
	/* The backup egress may give each service a device of its own. */
	for (size_t i = 0; health->n_routes && i < services->n_trees; i++)
		if (!strcmp(services->trees[i].device, mapping->device) &&
		    strcmp(services->trees[i].service, mapping->service) != 0)
			health->n_routes = 0;
}

static void examine_table(const struct context_table *table,
			  struct tree_health *health)
{
	const struct primary_peer *primary = table->primary;
	struct services *services = primary->peer.services;
	const struct addr *address = &primary->peer.address;
	const struct context_table *listed =
		context_table_of_tree(primary, &table->tree);
	struct service_settings service;
	struct context_target target;
	const char *name = context_table_default(table, &target);

	*health = (struct tree_health){};
	if (table->binding.kind == BINDING_OPAQUE)
		return;
	if (!*name)
		set(health, TREE_DROPPED,
		    "primary-egress %s has no default-service",
		    addr_str(address));
	else if (!primary_peer_service(primary, name, &service))
		set(health, TREE_DROPPED, "service %s of %s has no counterpart",
		    name, addr_str(address));
	else if (service.kind == SERVICE_UPSTREAM_LABELS)
		examine_root(services, &service.root, health);
	else
		examine_device(services, device_of(&service), health);
	if (health->state != TREE_DROPPED && listed && listed->is_merged)
		set(health, TREE_DROPPED,
		    "service %s leads into the VRF of a service that is another VPN on %s",
		    name, addr_str(address));
	if (health->state != TREE_DROPPED && target.action == CONTEXT_DROP &&
	    !context_table_is_suppressed(table))
		set(health, TREE_DROPPED,
		    "service %s of %s has no counterpart of the same kind, root and labels",
		    name, addr_str(address));
}

void service_context_tree_health(struct services *services, uint32_t context,
				 struct tree_health *health)
{
	const struct context_table *table = context_table_find(services,
							       context);

	*health = (struct tree_health){};
	if (table && table->tree.is_p2mp)
		examine_table(table, health);
}

static uint64_t add_health(uint64_t hash, const struct tree_health *health)
{
	return fingerprint(hash + ((uint64_t)health->n_routes << 8) +
				   health->state + 1,
			   health->reason, strlen(health->reason));
}

void trees_review_own(struct services *services)
{
	struct service_findings *findings = &services->review->findings;
	struct backup_peer *backup;
	struct tree_health health;
	uint64_t tables = 0;

	for (size_t i = 0; i < services->n_trees; i++) {
		uint32_t table = tree_table(services, services->trees[i].device);

		service_own_tree_health(services, &services->trees[i], &health);
		findings->trees = add_health(findings->trees, &health);
		tables = fingerprint(tables, &table, sizeof(table));
	}
	if (tables == services->review->tree_tables)
		return;
	services->review->tree_tables = tables;
	TAILQ_FOREACH(backup, &services->backups, node)
		backup->trees_sent = 0;
	services->work_due = true;
}

static uint32_t table_here(const struct context_table *table)
{
	struct service_settings service;

	if (!table->is_listed || !table->table_there ||
	    !primary_peer_service(table->primary, table->binding.service,
				  &service) ||
	    service.kind == SERVICE_NEIGHBOR ||
	    service.kind == SERVICE_UPSTREAM_LABELS)
		return 0;
	return tree_table(table->primary->peer.services, device_of(&service));
}

static struct context_table *first_in(struct context_table *firsts,
				      uint32_t table)
{
	while (firsts && firsts->table_here != table)
		firsts = firsts->next_first;
	return firsts;
}

/* Marks the trees in each table here that has trees of two tables there. */
static void find_merges(struct primary_peer *primary)
{
	struct context_table *table = NULL, *firsts = NULL, *first;

	while ((table = context_table_next(primary, table))) {
		table->table_here = table_here(table);
		table->is_merged = false;
		first = first_in(firsts, table->table_here);
		if (first) {
			first->is_merged |= first->table_there !=
					    table->table_there;
		} else if (table->table_here) {
			table->next_first = firsts;
			firsts = table;
		}
	}
	while ((table = context_table_next(primary, table)))
		if (table->table_here)
			table->is_merged =
				first_in(firsts, table->table_here)->is_merged;
}

void trees_review_standby(struct primary_peer *primary)
{
	struct tree_health health;

	find_merges(primary);
	for (struct context_table *table = NULL;
	     (table = context_table_next(primary, table));) {
		if (!table->tree.is_p2mp)
			continue;
		examine_table(table, &health);
		primary->findings.trees = add_health(primary->findings.trees,
						     &health);
		if (table->is_listed && primary->peer.up &&
		    table->reported != add_health(0, &health)) {
			primary->report_from = 1;
			primary->peer.services->work_due = true;
		}
	}
}

bool trees_next_report(struct primary_peer *primary,
		       struct mirror_message *message)
{
	struct tree_health health;

	while (primary->report_from) {
		struct context_table *table =
			context_table_from(primary->peer.services,
					   primary->report_from);

		primary->report_from = table ? table->id + 1 : 0;
		if (!table || table->primary != primary || !table->is_listed)
			continue;
		examine_table(table, &health);
		if (table->reported == add_health(0, &health))
			continue;
		table->reported = add_health(0, &health);
		message->type = MIRROR_TREE_HEALTH;
		message->tree = table->tree;
		message->tree_state = health.state;
		message->n_routes = health.n_routes;
		memcpy(message->text, health.reason, sizeof(message->text));
		return true;
	}
	return false;
}

static struct tree_report *find(struct backup_peer *backup,
				const struct session *tree)
{
	struct tree_report key = { .tree = session_of_tree(tree) };

	return RB_FIND(tree_reports, &backup->tree_reports, &key);
}

bool trees_take_report(struct backup_peer *backup,
		       const struct mirror_message *message)
{
	struct tree_report *report = find(backup, &message->tree);

	if (!report) {
		report = zalloc(sizeof(*report));
		if (!report)
			return false;
		report->tree = message->tree;
		RB_INSERT(tree_reports, &backup->tree_reports, report);
	}
	set(&report->health, message->tree_state, "%s", message->text);
	report->health.n_routes = message->n_routes;
	backup->peer.services->changed = true;
	return true;
}

void trees_forget_reports(struct backup_peer *backup)
{
	struct tree_report *report, *next;

	RB_FOREACH_SAFE(report, tree_reports, &backup->tree_reports, next) {
		RB_REMOVE(tree_reports, &backup->tree_reports, report);
		free(report);
	}
}

void trees_reported(struct services *services, const struct backup_peer *named,
		    const struct session *tree, struct tree_health *health)
{
	struct backup_peer *backup;

	*health = (struct tree_health){};
	TAILQ_FOREACH(backup, &services->backups, node) {
		const struct tree_report *report = find(backup, tree);

		if (report && report->health.state &&
		    (!named || backup == named) &&
		    (!health->state || report->health.state < health->state))
			*health = report->health;
	}
}
