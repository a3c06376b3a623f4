// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * draft-chen-mpls-p2mp-egress-protection-04. Its objects are chen-10's without
 * subobjects, and its only method is S2L backup.
 */
#include "rsvp/wire/drafts/dialect.h"
#include "rsvp/wire/p2mp.h"

static bool chen04_read(struct writer *writer, const struct rsvp_msg *msg)
{
	return chen_read(writer, msg, EGRESS_S2L_BACKUP);
}

/*
 * A backup sub-LSP looks like any other (section 7.2). A P2P backup keeps its
 * pair, or its egress would take the primary egress's VPN labels for its own.
 */
static bool adapt(const struct rsvp_msg *msg, struct sero *sero)
{
	if (sero_is_of_backup(sero, &msg->session.destination) &&
	    !names_leaf(msg, &sero->primary_egress))
		return !msg->session.is_p2mp;
	sero->backup_lsp = (struct session){ 0 };
	sero->flags |= EGRESS_S2L_BACKUP;
	return true;
}

static void chen04_write(struct writer *writer, const struct rsvp_msg *msg)
{
	chen_write(writer, msg, adapt);
}

const struct dialect_rules chen04_rules = {
	.owns = chen_owns,
	.read = chen04_read,
	.write = chen04_write,
	.only_s2l = true,
	.spares_egress = true,
};
