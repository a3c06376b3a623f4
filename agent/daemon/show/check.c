// SPDX-License-Identifier: GPL-2.0-or-later
/* Looks for the usual causes of silence. docs/troubleshooting.md lists them. */
#include "daemon/show/show.h"

#include <linux/mpls_protect.h>

#include "base/json.h"
#include "daemon/io/state_file.h"
#include "fib/label_pool.h"
#include "linux/inspect.h"

#define MAX_FINDINGS 5 /* of one check */
/* An Ethernet payload under a service's label. */
#define CUSTOMER_PACKET (1500 + 4)
#define RESTART \
	"Stop whatever else writes to the module, then: rsvpctl shutdown, and start rsvpted again"

/* Each takes one step, and returns as a section does. It may fill @finding. */

/* An older module knows fewer reasons to drop a packet. */
static int check_module(struct show *show, struct finding *finding)
{
	struct dump *dump;
	json_t *record;
	int count = 0, err = -ENODEV;

	if (inspect_module_is_loaded())
		err = dump_open(show->daemon->kernel, DUMP_DROPS, &dump);
	if (err == -ENODEV) {
		problem(finding, "The kernel module is not loaded.");
		fix(finding, "modprobe mpls_protect");
		return 0;
	}
	if (err)
		return err;
	show->has_module = true;
	for (; (err = dump_next(dump, &record)) > 0; count++)
		json_decref(record);
	dump_close(dump);
	if (err || count >= MPLS_PROTECT_DROP_COUNT)
		return err;
	problem(finding,
		"The loaded kernel module is older than this agent, and lacks some of its safeguards.");
	fix(finding,
	    "Move the traffic off this router, then reboot it or reload the module.");
	return 0;
}

static bool has_family(const struct interface_state *state, int family)
{
	for (size_t i = 0; i < state->n_addresses; i++)
		if (state->addresses[i].addr.family == family)
			return true;
	return false;
}

static bool runs_rsvp(const struct show *show,
		      const struct interface_state *state, int family)
{
	const struct settings *settings = core_settings(show->daemon->core);

	return state && has_family(state, family) &&
	       addr_is_set(family == AF_INET6 ? &settings->router_ipv6 :
						&settings->router_ipv4);
}

static int check_interface(struct show *show, struct finding *finding)
{
	struct interface_status interface;
	const char *name;

	if (!core_interface_at(show->daemon->core, show->at.index++, &interface))
		return 0;
	name = interface.settings->name;
	if (!interface.state) {
		problem(finding, "%s does not exist, or is in a VRF.", name);
		fix(finding,
		    "Create it outside any VRF, or correct its name in the configuration.");
	} else if (!interface.state->running) {
		problem(finding, "%s is down, or has no carrier.", name);
		fix(finding, "ip link set %s up, at both ends of the link",
		    name);
	} else if (!runs_rsvp(show, interface.state, AF_INET) &&
		   !runs_rsvp(show, interface.state, AF_INET6)) {
		problem(finding,
			"%s has no address in the family of a router-id.", name);
		fix(finding, "ip address add ADDRESS/LENGTH dev %s", name);
	}
	return 1;
}

static int check_ipv6_forwarding(struct show *show, struct finding *finding)
{
	int forwards = 1;

	if (addr_is_set(&core_settings(show->daemon->core)->router_ipv6))
		forwards = inspect_forwarding(AF_INET6, NULL);
	if (!forwards) {
		problem(finding, "IPv6 forwarding is off.");
		fix(finding, "sysctl net.ipv6.conf.all.forwarding=1");
	}
	return MIN(forwards, 0);
}

static int check_forwarding(struct show *show, struct finding *finding)
{
	struct interface_status interface;
	const char *name;
	int forwards = 1;

	if (!core_interface_at(show->daemon->core, show->at.index++, &interface))
		return check_ipv6_forwarding(show, finding);
	name = interface.settings->name;
	if (runs_rsvp(show, interface.state, AF_INET))
		forwards = inspect_forwarding(AF_INET, name);
	if (!forwards) {
		problem(finding, "IPv4 forwarding is off on %s.", name);
		fix(finding,
		    "sysctl net.ipv4.ip_forward=1 net/ipv4/conf/%s/forwarding=1",
		    name);
	}
	return forwards < 0 ? forwards : 1;
}

static int check_mtu(struct show *show, struct finding *finding)
{
	struct backup_room room;
	struct lsp_status lsp;

	if (!show_next_lsp(show, &lsp))
		return 0;
	for (int side = SIDE_BYPASS; side < N_SIDES; side++) {
		uint32_t needed;

		if (!core_lsp_backup_room(show->daemon->core, &show->at.lsp,
					  side, &room))
			continue;
		needed = MIN(room.lsp_carries, CUSTOMER_PACKET);
		if (room.backup_carries >= needed)
			continue;
		problem(finding,
			"LSP %s carries %u bytes below its label, and its %s to %s only %u.",
			lsp.name, room.lsp_carries,
			side == SIDE_BYPASS ? "bypass" : "backup",
			addr_str(&room.backup_end), room.backup_carries);
		fix(finding,
		    "Raise the MTU from %u to at least %u on each link of the way to %s.",
		    room.backup_mtu,
		    room.backup_mtu + needed - room.backup_carries,
		    addr_str(&room.backup_end));
	}
	return 1;
}

static int check_label_range(struct show *show, struct finding *finding)
{
	const struct settings *settings = core_settings(show->daemon->core);
	const struct services *services = show->daemon->services;
	uint32_t lowest = services_next_kernel_label(services,
						     settings->first_label - 1);
	int count = 0;

	for (uint32_t label = lowest; label && label <= settings->last_label;
	     count++)
		label = services_next_kernel_label(services, label);
	if (!count)
		return 0;
	problem(finding,
		"The kernel's own MPLS table, which FRR writes, has label %u and %d more inside the label-range, %u to %u.",
		lowest, count - 1, settings->first_label, settings->last_label);
	fix(finding,
	    "Move label-range clear of the labels in \"ip -M route\", and reload.");
	return 0;
}

/* Takes what inspect_entry() said. */
static int judge(struct finding *finding, int same, const char *entry)
{
	if (same > 0 || (same < 0 && same != -ENOENT))
		return same;
	problem(finding,
		same ? "The module lacks %s." :
		       "The module sends %s elsewhere than the agent wants.",
		entry);
	fix(finding, RESTART);
	return 1;
}

static int check_entry(struct show *show, struct finding *finding)
{
	struct expected_entry expected;
	char entry[REASON_SIZE];
	struct lsp_status lsp;

	if (!show_next_lsp(show, &lsp))
		return 0;
	if (!core_lsp_entry(show->daemon->core, &show->at.lsp, &expected))
		return 1;
	snprintf(entry, sizeof(entry), "label %u of LSP %s", expected.label,
		 lsp.name);
	return judge(finding,
		     inspect_entry(show->daemon->kernel, expected.label,
				   expected.next_hop, expected.out_label),
		     entry);
}

static int check_context_entry(struct show *show, struct finding *finding)
{
	const struct context_status *context = &show->at.context;
	struct label_status label;
	char entry[REASON_SIZE];

	if (!show_next_context_label(show, &label))
		return 0;
	if (!label.label ||
	    (strcmp(label.state, "active") && strcmp(label.state, "stale")))
		return 1;
	snprintf(entry, sizeof(entry), "label %u of %s in context table %u",
		 label.label, addr_str(&context->primary_egress), context->id);
	return judge(finding,
		     inspect_context_entry(show->daemon->kernel, context->id,
					   label.label, &label.target),
		     entry);
}

static int check_stray_entry(struct show *show, struct finding *finding)
{
	json_t *entry = NULL;
	int result = show_dump(show, DUMP_ENTRIES, &entry);
	uint32_t label = json_integer_value(json_object_get(entry, "label"));

	/* A dump runs ahead of its reader, so the module is asked once more. */
	if (json_is_null(json_object_get(entry, "context")) &&
	    label >= LABEL_FIRST_UNRESERVED &&
	    !label_is_used(show->daemon->fib, label) &&
	    !fib_recovery_end(show->daemon->fib) &&
	    inspect_entry(show->daemon->kernel, label, 0, LABEL_NONE) > 0) {
		problem(finding,
			"The module has label %u, which the agent did not give out.",
			label);
		fix(finding, RESTART);
	}
	json_decref(entry);
	return result;
}

static int check_kernel(struct show *show, struct finding *finding)
{
	static int (*const passes[])(struct show *, struct finding *) = {
		check_entry, check_context_entry, check_stray_entry
	};
	int result;

	if (!show->has_module) {
		problem(finding, "Without the module, nothing is forwarded.");
		fix(finding, "modprobe mpls_protect");
		return 0;
	}
	result = passes[show->at.index](show, finding);
	return result ?: ++show->at.index < ARRAY_SIZE(passes);
}

static const char *mirror_fix(const struct peer_status *peer)
{
	if (!strcmp(peer->state, "down"))
		return "See that rsvpted runs there and can be reached over TCP, and that both ends name each other's router-id and have the same key.";
	if (peer->unpinned)
		return "Pin the labels, as \"rsvpctl check\" on the primary egress says.";
	if (peer->unmapped)
		return "Give the backup egress a \"service\" and a VRF for each label that \"show context\" there lists as unmapped. For upstream-labels, both routers need the same tunnel-root, and each root a service of its own.";
	if (peer->refused)
		return "Raise max-labels on the backup egress.";
	if (peer->held || peer->awaited)
		return "Wait for rebind-hold to pass.";
	return "Compare \"show mirror\" on both routers.";
}

static int check_mirror(struct show *show, struct finding *finding)
{
	struct peer_status peer;

	if (!show_next_mirror_peer(show, &peer))
		return 0;
	if (!strcmp(peer.state, "down") || !strcmp(peer.state, "synchronizing"))
		problem(finding, "The mirror with %s is %s%s%s.",
			addr_str(&peer.address), peer.state,
			peer.last_error[0] ? ": " : "", peer.last_error);
	else if (!peer.health.ok)
		problem(finding, "The mirror with %s is out of step: %s.",
			addr_str(&peer.address), peer.health.reason);
	fix(finding, "%s", mirror_fix(&peer));
	return 1;
}

static int check_topology(struct show *show, struct finding *finding)
{
	const char *why = ted_source_status(show->daemon->ted_source).problem;

	if (why) {
		problem(finding, "The topology may be out of date: %s.", why);
		fix(finding,
		    "See that FRR's IGP runs with mpls-te on, and that \"topology\" names its socket directory.");
	}
	return 0;
}

static int check_state_file(struct show *show, struct finding *finding)
{
	const char *why = state_file_problem(show->daemon->state);

	if (why) {
		problem(finding,
			"The next agent would not know this one's labels and shared addresses: %s.",
			why);
		fix(finding,
		    "Make that folder writable, or name another file with --state, and restart rsvpted.");
	}
	return 0;
}

static const struct {
	const char *name;
	int (*step)(struct show *show, struct finding *finding);
	bool lists_all; /* since each finding has a fix of its own */
} checks[] = {
	{ .name = "module", .step = check_module },
	{ .name = "interfaces", .step = check_interface },
	{ .name = "forwarding", .step = check_forwarding },
	{ .name = "mtu", .step = check_mtu },
	{ .name = "labels", .step = check_label_range },
	{ .name = "pins", .step = check_pins, .lists_all = true },
	{ .name = "kernel", .step = check_kernel },
	{ .name = "mirror", .step = check_mirror },
	{ .name = "topology", .step = check_topology },
	{ .name = "state", .step = check_state_file },
};

static json_t *record_finding(const char *check, const struct finding *finding)
{
	bool ok = !finding->problem[0];
	const struct member members[] = {
		{ "check", text(check) },
		{ "ok", json_boolean(ok) },
		{ "problem", text(finding->problem) },
		{ "fix", text(ok ? NULL : finding->fix) },
	};

	return OBJECT(members);
}

int section_checks(struct show *show, json_t **record)
{
	struct finding finding = {};
	const char *name;
	bool speaks;
	int result;

	if (show->stage == ARRAY_SIZE(checks))
		return 0;
	name = checks[show->stage].name;
	result = checks[show->stage].step(show, &finding);
	if (result < 0) {
		problem(&finding, "The check could not be made: %s.",
			strerror(-result));
		fix(&finding, "Run it again.");
	}
	speaks = finding.problem[0] || (!result && !show->n_found);
	show->n_found += speaks;
	if (result <= 0 ||
	    (show->n_found == MAX_FINDINGS && !checks[show->stage].lists_all)) {
		show_rewind(show);
		show->n_found = 0;
		show->stage++;
	}
	return speaks ? give(record, record_finding(name, &finding)) : 1;
}
