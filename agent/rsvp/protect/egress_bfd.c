// SPDX-License-Identifier: GPL-2.0-or-later
/* A primary egress's end of the multihop BFD that a branch node runs to it. */
#include "rsvp/lsp/egress.h"
#include "rsvp/protect/backup.h"

/*
 * The session must outlive the link between us, and IP routing would use that
 * link. So the answers take a bypass of their own, in the other direction.
 */
static void answer_around_link(struct core *core, struct lsp *lsp,
			       const struct bfd_key *key)
{
	const struct protection_settings *settings = &core->settings->protection;
	struct egress *egress = lsp->egress;
	const struct backup *bypass;

	if (key && settings->fast_reroute && settings->segment_bfd.interval) {
		struct backup_request request = {
			.kind = BACKUP_BYPASS,
			.method = METHOD_FACILITY,
			.protects = key->peer,
			.tail = key->peer,
			.ifindex = lsp->upstream->ifindex,
			.link = lsp->upstream->addr,
			.setup_priority = 7,
			.hold_priority = 7,
		};

		backup_join(core, &egress->bypass, &request);
	} else {
		backup_leave(core, &egress->bypass);
	}
	bypass = egress->bypass.backup;
	bfd_ride(core->fib, &egress->bypass_bfd, key, &settings->segment_bfd,
		 backup_first_hop(bypass) ? &bypass->next_hop.now : NULL);
}

void egress_answer_bfd(struct core *core, struct lsp *lsp,
		       const struct rsvp_msg *path)
{
	bool wanted = path && lsp->egress->kind == EGRESS_OWN &&
		      path_has_backup(path) &&
		      path->sero.branch_node.family ==
			      path->session.destination.family;
	bool is_neighbor = false;
	struct bfd_key key = { 0 };

	if (wanted) {
		struct span rro = path->rro;
		struct rro_hop previous;

		key.peer = path_branch_node(path);
		key.egress = key.peer;
		key.local = *router_id(core->speaker, key.peer.family);
		is_neighbor = !rro_next_hop(&rro, &previous) ||
			      rro_hop_is(&previous, &key.peer);
	}
	bfd_answer(core->fib, &lsp->egress->segment_bfd,
		   wanted && !is_neighbor ? &key : NULL,
		   &core->settings->protection.segment_bfd);
	answer_around_link(core, lsp, is_neighbor ? &key : NULL);
}
