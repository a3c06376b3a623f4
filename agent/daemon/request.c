// SPDX-License-Identifier: GPL-2.0-or-later
/* Checks and carries out the requests of the control socket. */
#include <errno.h>

#include "daemon/io/saved_commands.h"
#include "daemon/request.h"
#include "daemon/show/show.h"
#include "linux/kernel.h"

static bool get_payload(const struct request *request, enum payload *payload)
{
	static const char *const names[] = {
		[PAYLOAD_ANY_IP] = "any", [PAYLOAD_IPV4] = "ipv4", [PAYLOAD_IPV6] = "ipv6"
	};
	const json_t *field = json_object_get(request->fields, "payload");

	if (!field)
		return true;
	for (size_t i = 0; i < ARRAY_SIZE(names); i++) {
		if (!strcmp(json_string_value(field) ?: "", names[i])) {
			*payload = i;
			return true;
		}
	}
	refuse(request, "payload must be any, ipv4 or ipv6");
	return false;
}

static void set_order(const struct request *request, const char *subject,
		      bool stands)
{
	if (!request->is_standing)
		saved_commands_set(request->daemon->saved_commands, subject,
				   stands ? request->fields : NULL,
				   request->errors);
}

static void shut_down(const struct request *request)
{
	daemon_shutdown(request->daemon);
}

static void reoptimize(const struct request *request)
{
	char name[LSP_NAME_SIZE];
	int err;

	if (!get_text(request, "name", name, sizeof(name)))
		return;
	err = core_reoptimize(request->daemon->core, name);
	if (err == -ENOENT)
		refuse(request, "no tunnel named %s starts here", name);
	else if (err)
		refuse(request, "cannot reoptimize %s: %s", name,
		       strerror(-err));
}

/* Only as a standing order. A client gets a listing of what becomes of the LSPs. */
static void stay_drained(const struct request *request)
{
	log_printf(&request->daemon->log, LOG_NOTICE,
		   "this router stays drained");
	core_drain(request->daemon->core, true);
}

static void undrain(const struct request *request)
{
	struct daemon *daemon = request->daemon;

	if (core_is_draining(daemon->core))
		log_printf(&daemon->log, LOG_NOTICE,
			   "the operator ends the drain");
	core_drain(daemon->core, false);
	set_order(request, "drain", false);
}

enum {
	DEBUG_OFF,
	DEBUG_LSP,
	DEBUG_NEIGHBOR
};

static void debug(const struct request *request)
{
	char name[LSP_NAME_SIZE] = "";
	struct addr neighbor = { 0 };

	if ((request->variant == DEBUG_LSP &&
	     !get_text(request, "name", name, sizeof(name))) ||
	    (request->variant == DEBUG_NEIGHBOR &&
	     !get_address(request, "address", &neighbor)))
		return;
	core_debug(request->daemon->core, name, &neighbor);
}

static bool get_tunnel(const struct request *request,
		       struct oob_mapping *mapping)
{
	uint32_t id;

	if (!get_address(request, "ingress", &mapping->ingress) ||
	    !get_number(request, "tunnel_id", 0, UINT16_MAX, &id))
		return false;
	mapping->tunnel_id = id;
	mapping->is_p2mp = has(request, "p2mp_id");
	if (has(request, "to") && !get_address(request, "to", &mapping->to))
		return false;
	if (has(request, "to") &&
	    (mapping->is_p2mp || mapping->to.family != mapping->ingress.family)) {
		refuse(request,
		       "\"to\" needs a tunnel to one point, and the family of its ingress");
		return false;
	}
	return !mapping->is_p2mp ||
	       get_number(request, "p2mp_id", 0, UINT32_MAX, &mapping->p2mp_id);
}

/* Where the tunnel's packets go. The service is named after that. */
static bool get_target(const struct request *request,
		       struct oob_mapping *mapping)
{
	const char *service = "main";

	mapping->upstream_labels =
		json_is_true(json_object_get(request->fields,
					     "upstream_labels"));
	if (has(request, "vrf") + has(request, "device") +
		    mapping->upstream_labels >
	    1) {
		refuse(request,
		       "a mapping takes only one of vrf, device and upstream-labels");
		return false;
	}
	if (!get_name(request, "vrf", mapping->vrf, sizeof(mapping->vrf)) ||
	    !get_name(request, "device", mapping->vrf, sizeof(mapping->vrf)))
		return false;
	if (mapping->upstream_labels)
		service = "upstream-labels";
	else if (mapping->vrf[0])
		service = mapping->vrf;
	snprintf(mapping->service, sizeof(mapping->service), "%s", service);
	return true;
}

static void set_mapping_order(const struct request *request,
			      const struct oob_mapping *mapping, bool stands)
{
	bool has_to = addr_is_set(&mapping->to);
	char subject[160];

	snprintf(subject, sizeof(subject), "oob-mapping %s %u %s %u%s%s",
		 addr_str(&mapping->ingress), mapping->tunnel_id,
		 mapping->is_p2mp ? "p2mp" : "p2p", mapping->p2mp_id,
		 has_to ? " to " : "", has_to ? addr_str(&mapping->to) : "");
	set_order(request, subject, stands);
}

static void add_oob_mapping(const struct request *request)
{
	struct oob_mapping mapping = {};
	int err;

	if (!get_tunnel(request, &mapping) || !get_target(request, &mapping) ||
	    !get_name(request, "service", mapping.service,
		      sizeof(mapping.service)) ||
	    !get_payload(request, &mapping.payload))
		return;
	err = core_add_oob_mapping(request->daemon->core, &mapping);
	if (err)
		refuse(request, "cannot add the mapping: %s", strerror(-err));
	else
		set_mapping_order(request, &mapping, true);
}

static void remove_oob_mapping(const struct request *request)
{
	struct oob_mapping mapping = {};

	if (!get_tunnel(request, &mapping))
		return;
	if (core_remove_oob_mapping(request->daemon->core, &mapping))
		refuse(request,
		       "rsvpctl added no mapping for %stunnel %u from %s",
		       mapping.is_p2mp ? "that P2MP ID and " : "",
		       mapping.tunnel_id, addr_str(&mapping.ingress));
	else
		set_mapping_order(request, &mapping, false);
}

enum label_place {
	IN_CONTEXT,
	IN_EXPORTS,
};

static bool get_label(const struct request *request, struct addr *primary,
		      uint32_t *label)
{
	return (request->variant == IN_EXPORTS ||
		get_address(request, "primary_egress", primary)) &&
	       get_number(request, "label", LABEL_FIRST_UNRESERVED, LABEL_MAX,
			  label);
}

/* A context label needs none, since its entry in the module tells all. */
static void set_label_order(const struct request *request, uint32_t label,
			    bool stands)
{
	char subject[32];

	snprintf(subject, sizeof(subject), "export-label %u", label);
	if (request->variant == IN_EXPORTS)
		set_order(request, subject, stands);
}

static void add_label(const struct request *request)
{
	char service[SERVICE_NAME_SIZE] = "", why[REASON_SIZE];
	struct addr primary = {};
	uint32_t label;

	if (!get_label(request, &primary, &label) ||
	    !get_name(request, "service", service, sizeof(service)))
		return;
	if (has(request, "service") == has(request, "pop"))
		refuse(request, "a label needs either a service or pop");
	else if (services_add_label(request->daemon->services,
				    addr_is_set(&primary) ? &primary : NULL,
				    label, service[0] ? service : NULL, why))
		refuse(request, "%s", why);
	else
		set_label_order(request, label, true);
}

static void remove_label(const struct request *request)
{
	struct addr primary = {};
	char why[REASON_SIZE];
	uint32_t label;

	if (!get_label(request, &primary, &label))
		return;
	if (services_remove_label(request->daemon->services,
				  addr_is_set(&primary) ? &primary : NULL,
				  label, why))
		refuse(request, "%s", why);
	else
		set_label_order(request, label, false);
}

static void move_group(const struct request *request)
{
	char why[REASON_SIZE];
	uint32_t id;
	int err;

	if (!get_number(request, "group", 1, UINT32_MAX, &id))
		return;
	err = kernel_group_request(request->daemon->kernel, id,
				   request->variant, why);
	if (err == -ENOENT)
		refuse(request,
		       "there is no group %u; \"show protection\" lists one for each LSP whose backup is ready",
		       id);
	else if (err)
		refuse(request, "group %u: %s", id, why);
}

static const struct {
	const char *name;
	void (*run)(const struct request *request);
	int variant;
} commands[] = {
	{ "shutdown", shut_down, 0 },
	{ "reoptimize", reoptimize, 0 },
	{ "drain", stay_drained, 0 },
	{ "undrain", undrain, 0 },
	{ "debug lsp", debug, DEBUG_LSP },
	{ "debug neighbor", debug, DEBUG_NEIGHBOR },
	{ "debug off", debug, DEBUG_OFF },
	{ "add oob-mapping", add_oob_mapping, 0 },
	{ "remove oob-mapping", remove_oob_mapping, 0 },
	{ "add context-label", add_label, IN_CONTEXT },
	{ "remove context-label", remove_label, IN_CONTEXT },
	{ "add export-label", add_label, IN_EXPORTS },
	{ "remove export-label", remove_label, IN_EXPORTS },
	{ "switch", move_group, MPLS_PROTECT_REQUEST_SWITCH },
	{ "force", move_group, MPLS_PROTECT_REQUEST_FORCE },
	{ "lock-out", move_group, MPLS_PROTECT_REQUEST_LOCK_OUT },
	{ "clear", move_group, MPLS_PROTECT_REQUEST_CLEAR },
};

static bool act(struct request *request, const char *command)
{
	for (size_t i = 0; i < ARRAY_SIZE(commands); i++) {
		if (!strcmp(command, commands[i].name)) {
			request->variant = commands[i].variant;
			commands[i].run(request);
			return true;
		}
	}
	return false;
}

static struct listing *list(const struct request *request, const char *command)
{
	bool named = has(request, "name");
	char name[LSP_NAME_SIZE];

	if (named && !get_text(request, "name", name, sizeof(name)))
		return NULL;
	return show_start(request->daemon, command, named ? name : NULL,
			  has(request, "per_lsp"), request->errors);
}

struct listing *request_handle(void *arg, const json_t *fields,
			       const struct logger *errors)
{
	struct request request = { arg, fields, errors, 0, false };
	char command[LSP_NAME_SIZE];

	if (!get_text(&request, "command", command, sizeof(command)))
		return NULL;
	if (!strcmp(command, "reload"))
		return reload_on_request(request.daemon, errors);
	if (probe_knows(command))
		return probe_start(&request, command);
	if (show_knows(command))
		return list(&request, command);
	if (!act(&request, command))
		refuse(&request, "this rsvpted has no command \"%s\"", command);
	return NULL;
}

void request_saved_commands(struct daemon *daemon)
{
	const char *subject;
	json_t *fields;

	json_object_foreach(saved_commands_all(daemon->saved_commands), subject,
			    fields) {
		struct request request = { daemon, fields, &daemon->log, 0,
					   true };
		char command[LSP_NAME_SIZE];

		if (!get_text(&request, "command", command, sizeof(command)) ||
		    !act(&request, command))
			refuse(&request, "cannot carry out the order \"%s\"",
			       subject);
	}
}
