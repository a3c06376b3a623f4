// SPDX-License-Identifier: GPL-2.0-or-later
/* The services whose labels no backup egress forwards, and the lines that pin them. */
#include <bsd/string.h>

#include "daemon/show/show.h"
#include "frr/bgpd.h"

/* Above what FRR gives out by itself, and above the usual SRGBs. */
#define FIRST_SUGGESTION 100000

static bool is_taken(const struct daemon *daemon, uint32_t label)
{
	const struct vpn_config *config = bgpd_config(daemon->bgpd);
	const struct settings *settings = core_settings(daemon->core);
	struct label_status export;

	for (size_t i = 0; i < config->n_pins; i++)
		if (config->pins[i].label == label)
			return true;
	return (label >= settings->first_label &&
		label <= settings->last_label) ||
	       service_kernel_has_label(daemon->services, label) ||
	       (services_next_export(daemon->services, label - 1, &export) &&
		export.label == label);
}

/* Each call gives another. If the label-range leaves none above, it looks below. */
static uint32_t suggest_label(struct show *show)
{
	uint32_t label;

	do {
		uint64_t turn = show->at.index++;

		label = FIRST_SUGGESTION + turn;
		if (label > LABEL_MAX)
			label = LABEL_MAX - turn;
	} while (is_taken(show->daemon, label));
	return label;
}

/* False unless bgpd gives @vrf a label by itself. */
static bool write_pins(struct show *show, const char *vrf,
		       struct finding *finding)
{
	const struct vpn_config *config = bgpd_config(show->daemon->bgpd);
	char line[REASON_SIZE], resend[REASON_SIZE] = "";

	for (const struct auto_label *in = config->autos;
	     in < config->autos + config->n_autos; in++) {
		if (strcmp(in->vrf, vrf) != 0)
			continue;
		if (!finding->fix[0])
			fix(finding,
			    "sysctl net.mpls.platform_labels=%d | tee /etc/sysctl.d/mpls-labels.conf; vtysh -c configure -c 'router bgp %s%s%s'",
			    LABEL_MAX, in->as_number, *vrf ? " vrf " : "", vrf);
		snprintf(line, sizeof(line),
			 " -c 'address-family %s unicast' -c 'label vpn export %u' -c exit-address-family",
			 in->family, suggest_label(show));
		strlcat(finding->fix, line, sizeof(finding->fix));
		/* bgpd takes an update with only a new label for a duplicate. */
		snprintf(line, sizeof(line),
			 " -c 'clear bgp %s vpn * soft out'", in->family);
		strlcat(resend, line, sizeof(resend));
	}
	if (!finding->fix[0])
		return false;
	strlcat(finding->fix, " -c end -c 'write memory'", sizeof(finding->fix));
	strlcat(finding->fix, resend, sizeof(finding->fix));
	return true;
}

int check_pins(struct show *show, struct finding *finding)
{
	const struct daemon *daemon = show->daemon;
	const char *why = bgpd_problem(daemon->bgpd);
	struct label_status export;

	if (!services_is_exporting(daemon->services) ||
	    show->at.label > LABEL_MAX)
		return 0;
	if (!services_unpinned_exports(daemon->services) ||
	    !services_next_export(daemon->services, show->at.label, &export)) {
		/* Its label is a pop, like those of segment routing, and no service. */
		if (write_pins(show, "", finding))
			problem(finding,
				"The default VRF's VPN routes are unprotected: bgpd chooses their label, and may give that to another service when it restarts.");
		show->at.label = LABEL_MAX + 1;
		return 1;
	}
	show->at.label = export.label;
	if (strcmp(export.state, "unpinned") != 0 ||
	    json_object_get(show->unpinned, export.service))
		return 1;
	show->unpinned = show->unpinned ?: json_object();
	if (json_object_set_new(show->unpinned, export.service, json_true()))
		return -ENOMEM;
	problem(finding,
		"Service %s is unprotected: a routing daemon installed its label %u, and may give that to another service when it restarts.",
		export.service, export.label);
	if (why)
		fix(finding,
		    "Pin the label in that daemon. If it is bgpd, let this agent ask it (%s). Otherwise add: export-service %s label %u;",
		    why, export.service, export.label);
	else if (!write_pins(show, export.service, finding))
		fix(finding,
		    "Pin the label in that daemon, and add: export-service %s label %u;",
		    export.service, export.label);
	return 1;
}
