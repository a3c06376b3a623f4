// SPDX-License-Identifier: GPL-2.0-or-later
/* The label, the routes and the devices that lead into a tunnel. */
#include <errno.h>

#include "rsvp/lsp/transit.h"
#include "rsvp/p2mp/head.h"
#include "rsvp/protect/shared.h"

/* It is listed even if it is missing, so that this is logged once. */
struct bound_device {
	LIST_ENTRY(bound_device) node;
	struct link_id link;
	struct prefix group;
	uint32_t inner_label;
	uint64_t epoch; /* of fib/, when it was bound */
};

static bool is_among(const struct prefix *prefix, const struct prefix *list,
		     size_t count)
{
	for (size_t i = 0; i < count; i++)
		if (!memcmp(prefix, &list[i], sizeof(*prefix)))
			return true;
	return false;
}

static int set_routes(struct core *core, struct tunnel *tunnel,
		      const struct prefix *wanted, size_t n_wanted)
{
	uint32_t label = tunnel->entry.label;
	struct prefix *installed;
	size_t count = 0;
	int last_err = 0;

	if (n_wanted == tunnel->n_routes &&
	    (!n_wanted ||
	     !memcmp(wanted, tunnel->routes, n_wanted * sizeof(*wanted))))
		return 0;
	installed = n_wanted ? zalloc(n_wanted * sizeof(*wanted)) : NULL;
	if (n_wanted && !installed)
		return -ENOMEM;
	for (size_t i = 0; i < n_wanted; i++) {
		int err =
			is_among(&wanted[i], tunnel->routes, tunnel->n_routes) ?
				0 :
				fib_add_route(&core->owner, &wanted[i], label);

		if (err)
			last_err = err;
		else
			installed[count++] = wanted[i];
	}
	for (size_t i = 0; i < tunnel->n_routes; i++)
		if (!is_among(&tunnel->routes[i], wanted, n_wanted))
			fib_remove_route(&core->owner, &tunnel->routes[i],
					 label);
	free(tunnel->routes);
	tunnel->routes = installed;
	tunnel->n_routes = count;
	return last_err;
}

static bool is_for(const struct bound_device *bound,
		   const struct device_settings *device)
{
	return !strcmp(bound->link.name, device->name) &&
	       !memcmp(&bound->group, &device->group, sizeof(bound->group));
}

static bool is_wanted(struct core *core, const struct tunnel *tunnel,
		      const struct bound_device *bound)
{
	const struct tunnel_settings *settings = tunnel->settings;

	for (size_t i = 0; i < settings->n_devices; i++)
		if (is_for(bound, &settings->devices[i]))
			return settings->devices[i].inner_label ==
				       bound->inner_label &&
			       service_link(core->env.services, bound->link.name)
					       .serial == bound->link.serial;
	return false;
}

static void unbind_devices(struct core *core, struct tunnel *tunnel, bool all)
{
	struct bound_device *bound, *next;

	LIST_FOREACH_SAFE(bound, &tunnel->devices, node, next) {
		if (!all && is_wanted(core, tunnel, bound))
			continue;
		if (bound->link.kind == LINK_LSP)
			fib_unbind_device(&core->owner, &bound->link,
					  &bound->group);
		LIST_REMOVE(bound, node);
		free(bound);
	}
}

void tunnel_unbind_stale(struct core *core, struct tunnel *tunnel)
{
	unbind_devices(core, tunnel, false);
}

static int bind_device(struct core *core, struct tunnel *tunnel,
		       const struct device_settings *device)
{
	struct bound_device *bound;
	int err = 0;

	LIST_FOREACH(bound, &tunnel->devices, node)
		if (is_for(bound, device))
			break;
	if (bound && bound->epoch == fib_epoch(core->fib))
		return 0;
	if (bound)
		LIST_REMOVE(bound, node);
	else
		bound = zalloc(sizeof(*bound));
	if (!bound)
		return -ENOMEM;
	bound->epoch = fib_epoch(core->fib);
	bound->link = service_link(core->env.services, device->name);
	bound->group = device->group;
	bound->inner_label = device->inner_label;
	if (bound->link.kind == LINK_LSP)
		err = fib_bind_device(&core->owner, &bound->link, &bound->group,
				      tunnel->entry.label, device->inner_label);
	else
		core_log(core, LOG_WARNING,
			 "%s %s run: ip link add %s up type lsp; or give it an lsp-device statement",
			 device->name,
			 bound->link.ifindex ?
				 "is not an lsp device; rename it and" :
				 "does not exist;",
			 device->name);
	if (err)
		free(bound);
	else
		LIST_INSERT_HEAD(&tunnel->devices, bound, node);
	return err;
}

const char *tunnel_missing_device(const struct tunnel *tunnel)
{
	const struct bound_device *bound;

	LIST_FOREACH(bound,
		     &(tunnel->head ? tunnel->head->tunnel : tunnel)->devices,
		     node)
		if (bound->link.kind != LINK_LSP)
			return bound->link.name;
	return NULL;
}

void tunnel_release_label(struct core *core, struct tunnel *tunnel)
{
	unbind_devices(core, tunnel, true);
	set_routes(core, tunnel, NULL, 0);
	free(tunnel->routes);
	tunnel->routes = NULL;
	entry_release(&core->owner, &tunnel->entry);
}

static void refused(struct core *core, struct tunnel *tunnel, const char *what,
		    const char *why)
{
	if (!tunnel->steering_failed)
		core_log(core, LOG_ERR, "tunnel %s: cannot install its %s: %s",
			 tunnel->settings->name, what, why);
	set_text(&tunnel->problem, "cannot install its %s: %s", what, why);
	tunnel->steering_failed = true;
	task_retry(&tunnel->task);
}

void tunnel_hold_route(struct core *core, struct tunnel *tunnel, bool holds)
{
	struct prefix destination;

	if (holds == tunnel->holds_route)
		return;
	destination = prefix_of_host(&tunnel->session.destination);
	if (!holds) {
		fib_remove_route(&core->owner, &destination, LABEL_NONE);
	} else if (fib_add_route(&core->owner, &destination, LABEL_NONE)) {
		task_retry(&tunnel->task);
		return;
	}
	tunnel->holds_route = holds;
}

/*
 * LDP, segment routing or plain IP would take the primary egress's labels to the
 * own table of another holder. A route with no label drops them, and makes bgpd
 * choose that router's own routes.
 */
static bool must_hold_route(const struct core *core, const struct tunnel *tunnel)
{
	const struct tunnel_settings *settings = tunnel->settings;
	struct prefix destination;

	if (tunnel->head || settings->is_anycast ||
	    !shared_find(core, &settings->to))
		return false;
	destination = prefix_of_host(&settings->to);
	return !settings->n_routes ||
	       is_among(&destination, settings->routes, settings->n_routes);
}

void tunnel_review_hold(struct core *core, struct tunnel *tunnel)
{
	tunnel_hold_route(core, tunnel, must_hold_route(core, tunnel));
}

/*
 * zebra selects one route for a prefix, and ldpd labels none that leads into a
 * tunnel. That would break the LDP traffic which passes through this router.
 */
static bool is_left_to_ldp(const struct core *core,
			   const struct tunnel_settings *settings)
{
	return core->has_ldp && settings->to.family == AF_INET &&
	       !settings->is_set_aside && !settings->protection.method &&
	       !shared_find(core, &settings->to);
}

void tunnel_steer(struct core *core, struct tunnel *tunnel)
{
	const struct tunnel_settings *settings = tunnel->settings;
	struct prefix destination = prefix_of_host(&settings->to);
	struct tree *tree = tunnel->head ? head_tree(core, tunnel->head) : NULL;
	int err;

	tunnel_review_hold(core, tunnel);
	if (!tunnel->current && !tree) {
		set_routes(core, tunnel, NULL, 0);
		entry_uninstall(&core->owner, &tunnel->entry);
		return;
	}
	if (!entry_allocate(&core->owner, &tunnel->entry)) {
		refused(core, tunnel, "label", "the label range is used up");
		return;
	}
	if (label_is_taken(core->fib, tunnel->entry.label)) {
		set_routes(core, tunnel, NULL, 0);
		entry_uninstall(&core->owner, &tunnel->entry);
		refused(core, tunnel, "label",
			"the kernel's MPLS table has its local-label");
		return;
	}
	err = tree ? tree_install(core, tree, &tunnel->entry) :
		     transit_install(core, tunnel->current, &tunnel->entry);
	if (err) {
		set_routes(core, tunnel, NULL, 0);
		refused(core, tunnel, "label", strerror(-err));
		return;
	}
	if (settings->n_routes || tree || is_left_to_ldp(core, settings))
		err = set_routes(core, tunnel, settings->routes,
				 settings->n_routes);
	else
		err = set_routes(core, tunnel, &destination, 1);
	if (err) {
		refused(core, tunnel, "routes", strerror(-err));
		return;
	}
	for (size_t i = 0; !err && i < settings->n_devices; i++)
		err = bind_device(core, tunnel, &settings->devices[i]);
	if (err) {
		refused(core, tunnel, "devices", strerror(-err));
	} else if (tunnel->steering_failed) {
		tunnel->steering_failed = false;
		clear_text(&tunnel->problem);
	}
}
