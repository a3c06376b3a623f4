// SPDX-License-Identifier: GPL-2.0-or-later
#include "rsvp/oam.h"

#include "rsvp/lsp/egress.h"
#include "rsvp/lsp/transit.h"
#include "rsvp/neighbor/interface.h"
#include "rsvp/p2mp/head.h"
#include "rsvp/protect/backup.h"
#include "rsvp/protect/plr.h"

/* A detour or a Path in a bypass may have its PLR as the sender. */
static bool is_named_by(const struct lsp *lsp, const struct sender *sender)
{
	struct rsvp_msg path;

	if (lsp->ingress || lsp->key.sender.lsp_id != sender->lsp_id)
		return false;
	if (addr_equal(&lsp->key.sender.address, &sender->address))
		return true;
	lsp_read_path(lsp, &path);
	return path_is_from_plr(&path);
}

static bool has_label(const struct lsp *lsp, uint32_t label)
{
	if (!lsp->advertised)
		return false;
	/* With no label of its own, it shows that of the bypass. */
	return lsp->advertised->flow.label == label ||
	       (lsp->is_merged &&
		lsp->advertised->flow.label == LABEL_IMPLICIT_NULL);
}

struct fec_match core_match_fec(struct core *core, const struct lsp_key *fec,
				uint32_t label, const struct addr *leaf)
{
	struct fec_match match = { 0 };
	struct lsp *lsp, *next;

	for_each_lsp_of_tunnel(lsp, next, core, &fec->session) {
		const struct addr *destination = &lsp->key.session.destination;

		if (!is_named_by(lsp, &fec->sender))
			continue;
		match.is_known = true;
		match.has_label |= has_label(lsp, label);
		if (lsp->egress && addr_is_local(core->speaker, destination))
			match.leaf = *destination;
		else if (lsp->egress && !addr_is_set(&match.leaf))
			match.leaf = *router_id(core->speaker,
						destination->family);
		if (addr_equal(destination, leaf)) {
			match.ends_leaf |= !!lsp->egress;
			match.leads_to_leaf = true;
			match.next_hop = lsp->next_hop;
		}
	}
	return match;
}

bool core_stands_in(struct core *core, const struct addr *destination,
		    const struct addr *primary_egress)
{
	struct addr owner = *destination;

	if (!service_primary_of(core->env.services, destination, &owner))
		owner = *destination;
	return addr_equal(&owner, primary_egress);
}

bool core_owns_address(const struct core *core, const struct addr *addr)
{
	return addr_is_local(core->speaker, addr);
}

bool core_interface_has(const struct core *core, int ifindex,
			const struct addr *addr)
{
	const struct interface *interface = find_interface(core->speaker,
							   ifindex);

	for (size_t i = 0; interface && i < interface->state.n_addresses; i++)
		if (addr_equal(&interface->state.addresses[i].addr, addr))
			return true;
	return false;
}

struct addr core_address_for(const struct core *core, int ifindex,
			     const struct addr *peer)
{
	return interface_address(core->speaker, ifindex, peer);
}

static void aim_at_tunnel(const struct core *core, const struct tunnel *tunnel,
			  struct probe_target *target)
{
	const struct lsp *lsp = tunnel->current;
	const struct reservation *resv = lsp ? transit_reservation(lsp) : NULL;

	*target = (struct probe_target){ .key.session = tunnel->session };
	memcpy(target->name, tunnel->settings->name, sizeof(target->name));
	if (!resv) {
		target->problem = "it is down";
		return;
	}
	target->source = lsp->key.sender.address;
	target->route.fec = lsp->key;
	target->route.label = tunnel_entry(tunnel)->label;
	if (plr_is_repairing(lsp->plr))
		return;
	target->next_hop = lsp->next_hop;
	target->out_label = resv->flow.label;
	target->mtu = interface_mtu(core->speaker, lsp->out_ifindex);
}

bool core_next_tunnel_target(struct core *core, const char *name,
			     struct probe_target *target)
{
	struct tunnel *tunnel = tunnel_from(core, &target->key.session);

	for (; tunnel; tunnel = RB_NEXT(tunnel_tree, &core->tunnels, tunnel)) {
		if (tunnel->backup || strcmp(tunnel->settings->name, name) ||
		    !addr_is_set(&tunnel->session.destination) ||
		    !session_cmp(&tunnel->session, &target->key.session))
			continue;
		aim_at_tunnel(core, tunnel, target);
		return true;
	}
	return false;
}

static void aim_at_backup(struct core *core, struct lsp *lsp,
			  struct probe_target *target)
{
	const struct plr *plr = lsp->plr;
	const struct backup *backup = plr->backup.backup;
	uint32_t label = lsp->ingress ?
				 tunnel_entry(lsp->ingress->tunnel)->label :
				 lsp_entry(lsp)->label;

	target->source = *router_id(core->speaker,
				    lsp->key.sender.address.family);
	target->backup_egress = plr->backup_egress;
	if (!label || !plr_side_is_ready(plr, SIDE_BACKUP) ||
	    (!plr->context && !backup->tunnel->current)) {
		target->problem = addr_is_set(&plr->backup_egress) ?
					  "its backup is not ready" :
					  "its egress has no backup egress";
		return;
	}
	target->route.label = label;
	target->route.context = plr->context;
	if (!plr->context) {
		target->route.fec = backup->tunnel->current->key;
		target->route.next_hop = backup->next_hop.now.id;
	}
	if (lsp->resv && !plr_is_repairing(plr))
		target->primary = (struct probe_route){
			.fec = lsp->key,
			.label = label,
			.next_hop = lsp->downstream->next_hop.now.id,
		};
}

bool core_next_backup_target(struct core *core, const char *name,
			     struct probe_target *target)
{
	struct lsp *lsp = lsp_from(core, &target->key);
	struct rsvp_msg path;

	for (; lsp; lsp = RB_NEXT(lsp_tree, &core->lsps, lsp)) {
		if (!lsp->plr || !lsp->plr->method ||
		    !lsp_key_cmp(&lsp->key, &target->key) ||
		    (lsp->ingress && lsp != lsp->ingress->tunnel->current))
			continue;
		lsp_read_path(lsp, &path);
		*target = (struct probe_target){ .key = lsp->key };
		path_name(&path, target->name);
		if (name[0] && strcmp(name, target->name))
			continue;
		target->label_names_service = path_label_names_service(&path);
		aim_at_backup(core, lsp, target);
		if (lsp->sub_lsp && !target->problem)
			target->ends_at_leaf =
				plr_examine_tree(core, lsp->plr,
						 target->tree_fault);
		return true;
	}
	return false;
}
