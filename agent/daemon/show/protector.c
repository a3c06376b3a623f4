// SPDX-License-Identifier: GPL-2.0-or-later
/* What the protector protects. In the listings, each address or link passes for an LSP. */
#include "daemon/show/show.h"

/* Where only RSVP is seen, a PLR's statement is the local policy for its LSPs. */
static bool is_shown(const struct show *show,
		     const struct protector_status *status)
{
	return status->protection.role != PROTECTION_ROLE_NONE &&
	       (status->has_labels ||
		!core_has_lsp_to(show->daemon->core, &status->address));
}

bool show_next_protected(struct show *show, struct lsp_status *lsp,
			 struct protector_status *status)
{
	do {
		if (!protector_status_at(show->daemon->protector,
					 show->at.n_protected++, status))
			return false;
	} while (!is_shown(show, status));
	*lsp = (struct lsp_status){ .key.session.destination = status->address,
				    .protection = status->protection };
	snprintf(lsp->name, sizeof(lsp->name), "%s", status->name);
	return true;
}

int check_protected(struct show *show, struct finding *finding)
{
	struct protector_status status;
	struct lsp_status lsp;

	if (!show_next_protected(show, &lsp, &status))
		return 0;
	if (lsp.protection.state != STATE_PROTECTED)
		problem(finding, "%s %s is %s. %s",
			addr_is_set(&status.address) ? "Egress" :
						       "Customer link",
			lsp.name, protection_state_name(lsp.protection.state),
			lsp.protection.reason);
	fix(finding,
	    "Run \"rsvpctl check\" and \"rsvpctl show setup\" on the routers that this names. The protection returns by itself once the cause is gone.");
	return 1;
}
