// SPDX-License-Identifier: GPL-2.0-or-later
/* The checks of the LSPs, and of the routers that they depend on. */
#include "daemon/show/show.h"
#include "rsvp/wire/assessment.h"

int check_drain(struct show *show, struct finding *finding)
{
	if (core_is_draining(show->daemon->core)) {
		problem(finding, "This router is drained.");
		fix(finding, "rsvpctl undrain");
	}
	return 0;
}

int check_neighbor(struct show *show, struct finding *finding)
{
	struct neighbor_status *neighbor = &show->at.neighbor;

	if (!core_next_neighbor(show->daemon->core, neighbor))
		return 0;
	if (strcmp(neighbor->hello, "up") && strcmp(neighbor->hello, "off")) {
		problem(finding, "Neighbour %s is %s, by Hello.",
			addr_str(&neighbor->addr), neighbor->hello);
		fix(finding,
		    "See that the link works, and that RSVP runs at its other end.");
	} else if (strcmp(neighbor->bfd, "off") &&
		   bfdd_runs_session(&show->daemon->bfdd_sessions,
				     neighbor->interface, &neighbor->addr)) {
		problem(finding,
			"Both bfdd and the bfd block of %s ask for BFD to %s, and a link has room for one session. %s",
			neighbor->interface, addr_str(&neighbor->addr),
			neighbor->yields_bfd ?
				"The agent uses BFD Echo instead." :
				"That of bfdd stays down.");
		fix(finding,
		    "Replace the bfd block by bfd-echo-interval at both ends, or share the session with frr-bfd-socket.");
	}
	return 1;
}

static const char *mirror_fix(const struct peer_status *peer)
{
	if (!strcmp(peer->state, "down"))
		return "See that rsvpted runs there and can be reached over TCP, and that both ends name each other's router-id and have the same key.";
	if (peer->unpinned)
		return "Pin the labels, as \"rsvpctl check\" on the primary egress says.";
	if (peer->unmapped)
		return "Give the backup egress a \"service\" and a VRF for each label that \"show context\" there lists as unmapped. With all-vrfs, the route targets must agree. For upstream-labels, both routers need the same tunnel-root, and each root a service of its own.";
	if (peer->refused)
		return "Raise max-labels on the backup egress.";
	if (peer->held || peer->awaited)
		return "Wait for rebind-hold to pass.";
	return "Compare \"show mirror\" on both routers.";
}

int check_peer(struct show *show, struct finding *finding)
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

static void check_primary_mtu(struct show *show, const struct lsp_status *lsp,
			      struct finding *finding)
{
	struct tunnel_load load;
	uint32_t needed;

	if (!core_lsp_load(show->daemon->core, &show->at.lsp, &load) ||
	    (!load.uses && !load.is_steered))
		return;
	needed = load.uses & ~USE_PLAIN_IP ? CUSTOMER_PACKET : ETHERNET_PAYLOAD;
	if (load.carries >= needed)
		return;
	problem(finding,
		"LSP %s has a path MTU of %u, so a %d-byte packet does not fit below its labels.",
		lsp->name, load.mtu, ETHERNET_PAYLOAD);
	fix(finding,
	    "Raise the MTU to at least %u on each link of the way to %s; \"rsvpctl traceroute %s\" shows them.",
	    load.mtu + needed - load.carries,
	    addr_str(&lsp->key.session.destination), lsp->name);
}

int check_mtu(struct show *show, struct finding *finding)
{
	struct backup_room room;
	struct lsp_status lsp;

	if (!show_next_lsp(show, &lsp))
		return 0;
	check_primary_mtu(show, &lsp, finding);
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

/* bgpd takes the LSP only for routes whose next hop is its destination. */
int check_routes(struct show *show, struct finding *finding)
{
	struct tunnel_load load;
	struct lsp_status lsp;
	bool lacks_ipv4, lacks_ipv6;

	if (!show_next_lsp(show, &lsp))
		return 0;
	if (!core_lsp_load(show->daemon->core, &show->at.lsp, &load) ||
	    load.is_steered || load.uses == USE_PLAIN_IP)
		return 1;
	lacks_ipv4 = lsp.protection.findings & ASSESSED_SITES_IPV4 &&
		     !(load.uses & USE_VPN_IPV4);
	lacks_ipv6 = lsp.protection.findings & ASSESSED_SITES_IPV6 &&
		     !(load.uses & USE_VPN_IPV6);
	if (!lacks_ipv4 && !lacks_ipv6)
		return 1;
	problem(finding,
		"No %s route uses LSP %s, though its primary egress has such sites, so their traffic is not protected.",
		!lacks_ipv6 ? "VPNv4" :
		lacks_ipv4  ? "VPNv4 or VPNv6" :
			      "VPNv6",
		lsp.name);
	fix(finding,
	    "See that this router's BGP sessions are up, and make the primary egress set %s as the next hop of those routes, with a route-map in each address family; bgpd may need the session reset for IPv6. If this is on purpose, add to the lsp: route %s;",
	    addr_str(&lsp.key.session.destination),
	    addr_str(&lsp.key.session.destination));
	return 1;
}

static void check_protection(const struct lsp_status *lsp, const char *name,
			     struct finding *finding)
{
	const struct fast_reroute_status *reroute = &lsp->fast_reroute;
	const struct protection_status *egress = &lsp->protection;

	if (egress->role != PROTECTION_ROLE_NONE &&
	    egress->state != STATE_PROTECTED) {
		finding->see = "show protection";
		problem(finding, "LSP %s is %s. %s", name,
			protection_state_name(egress->state), egress->reason);
	} else if (reroute->method != METHOD_NONE &&
		   reroute->state != STATE_PROTECTED) {
		finding->see = "show fast-reroute";
		problem(finding, "The next hop of LSP %s is %s. %s", name,
			protection_state_name(reroute->state), reroute->reason);
	}
	fix(finding,
	    "Run \"rsvpctl check\" on the routers that this names. The protection returns by itself once the cause is gone.");
}

int check_lsp(struct show *show, struct finding *finding)
{
	struct lsp_status lsp;
	const char *name;

	if (!show_next_lsp(show, &lsp))
		return 0;
	name = lsp.name[0] ? lsp.name : "without a name";
	if (!show_counts_lsp(&lsp) && !lsp.is_unanswered &&
	    lsp.protection.role != PROTECTION_ROLE_BACKUP_EGRESS)
		return 1;
	if (lsp.up && !lsp.is_impaired) {
		check_protection(&lsp, name, finding);
		return 1;
	}
	problem(finding, "LSP %s %s: %s.", name,
		lsp.up ? "is up, with a problem" : "is down", lsp.problem);
	if (lsp.is_unanswered)
		fix(finding,
		    "See that RSVP runs on %s, that its configuration names this link and has the same key, and that no firewall drops IP protocol 46.",
		    addr_str(&lsp.next_hop));
	else
		fix(finding,
		    "Run \"rsvpctl check\" on the routers of its route, starting with any that this names.");
	return 1;
}
