// SPDX-License-Identifier: GPL-2.0-or-later
/* Goes through the checks, which docs/troubleshooting.md lists. */
#include "base/json.h"
#include "daemon/show/show.h"

#define MAX_FINDINGS 5 /* of one check */

/* Causes come before the LSPs that suffer from them. */
static const struct {
	const char *name;
	check_fn *step;
	const char *see;
} checks[] = {
	{ "module", check_module, "check" },
	{ "drain", check_drain, "show drain" },
	{ "interfaces", check_interface, "show interface" },
	{ "forwarding", check_forwarding, "check" },
	{ "mpls", check_mpls, "check" },
	{ "mtu", check_mtu, "check" },
	{ "arp", check_neighbor_table, "check" },
	{ "labels", check_label_range, "check" },
	{ "pins", check_pins, "check" },
	{ "kernel", check_kernel, "check" },
	{ "bfd", check_bfd, "show bfd" },
	{ "neighbors", check_neighbor, "show neighbor" },
	{ "mirror", check_peer, "show mirror" },
	{ "topology", check_topology, "show ted" },
	{ "state", check_state_file, "check" },
	{ "routes", check_routes, "check" },
	{ "lsps", check_lsp, "show lsp" },
	{ "egresses", check_protected, "show protection" },
};

static void next_check(struct show *show)
{
	show_rewind(show);
	show->check++;
}

bool checks_step(struct show *show, struct finding *finding)
{
	int result;

	if (show->check == ARRAY_SIZE(checks))
		return false;
	finding->check = checks[show->check].name;
	finding->see = checks[show->check].see;
	finding->problem[0] = '\0';
	finding->fix[0] = '\0';
	result = checks[show->check].step(show, finding);
	if (result < 0) {
		problem(finding, "The check could not be made: %s.",
			strerror(-result));
		fix(finding, "Run it again.");
	}
	if (result <= 0)
		next_check(show);
	return true;
}

static json_t *record_finding(const struct finding *finding)
{
	bool ok = !finding->problem[0];
	const struct member members[] = {
		{ "check", text(finding->check) },
		{ "ok", json_boolean(ok) },
		{ "problem", text(finding->problem) },
		{ "fix", text(ok ? NULL : finding->fix) },
	};

	return OBJECT(members);
}

int section_checks(struct show *show, json_t **record)
{
	size_t check = show->check;
	struct finding finding;
	bool speaks;

	if (!checks_step(show, &finding))
		return 0;
	speaks = finding.problem[0] || (show->check != check && !show->n_found);
	show->n_found += speaks;
	/* Each unpinned service has a fix of its own. */
	if (show->check == check && show->n_found == MAX_FINDINGS &&
	    checks[check].step != check_pins)
		next_check(show);
	if (show->check != check)
		show->n_found = 0;
	return speaks ? give(record, record_finding(&finding)) : 1;
}
