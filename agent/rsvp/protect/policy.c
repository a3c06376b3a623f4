// SPDX-License-Identifier: GPL-2.0-or-later
#include "rsvp/protect/policy.h"

#include "rsvp/protect/shared.h"

const struct protect_egress_settings *policy_for(const struct core *core,
						 const struct rsvp_msg *path)
{
	const struct settings *settings = core->settings;

	if (!settings->protection.branch_node || path->sero_object.data ||
	    path->session.is_p2mp || path->detour.data || path_is_bypass(path))
		return NULL;
	return settings_find_policy(settings, &path->session.destination);
}

struct sero policy_request(const struct core *core, const struct rsvp_msg *path)
{
	const struct protect_egress_settings *policy = policy_for(core, path);

	if (!policy)
		return path->sero;
	return (struct sero){ .primary_egress = policy->primary_egress,
			      .backup_egress = policy->backup_egress };
}

void policy_note_primary(struct core *core, const struct rsvp_msg *path,
			 const struct addr *primary_egress)
{
	const struct protect_egress_settings *policy = policy_for(core, path);

	if (policy && !addr_is_set(&policy->primary_egress))
		shared_note_as_plr(core, &policy->address, primary_egress);
}

struct sero policy_recall(const struct core *core, const struct rsvp_msg *path)
{
	const struct addr *address = &path->session.destination;
	const struct shared_address *known = shared_find(core, address);
	struct sero sero = policy_request(core, path);

	if (!policy_for(core, path))
		return sero;
	if (!addr_is_set(&sero.primary_egress) && known)
		sero.primary_egress = known->primary_egress;
	if (!addr_is_set(&sero.backup_egress))
		ted_other_holder(core->ted, address, &sero.primary_egress,
				 &sero.backup_egress);
	return sero;
}
