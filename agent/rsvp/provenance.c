// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * An outsider can write any address, but its packet has been forwarded, so it
 * never has TTL 255 (RFC 5082). That cannot be the whole rule. Hellos have TTL 1,
 * some routers count a Path's TTL down along the LSP, and a PLR and its merge point
 * are not neighbours. Each of these has to show something else instead.
 *
 * A forger can make the TTL arrive equal to the Send_TTL, but not through a router
 * with our module: see kmod/edge.c.
 */
#include "rsvp/provenance.h"

#include "rsvp/neighbor/integrity.h"
#include "rsvp/protect/plr.h"

#define FULL_TTL 255
#define SEND_TTL_OFFSET 4
/* After that, another make of router may have the address. */
#define HABIT_TIME (600 * SEC)
/* For the links and the IGP to come up after a boot. */
#define REBOOT_TIME (180 * SEC)

/* RFC 2205 section 3.8. In a Bundle its own Send_TTL counts: RFC 2961 3.4. */
static bool was_forwarded(const struct rsvp_packet *packet)
{
	return packet->ttl != packet->data[SEND_TTL_OFFSET];
}

/* RFC 2205 sections 3.1.3, 3.1.5 and 3.1.9. */
static bool travels_like_data(const struct rsvp_msg *msg)
{
	return msg->type == RSVP_PATH || msg->type == RSVP_PATH_TEAR ||
	       msg->type == RSVP_RESV_CONF;
}

/* The far end of an unnumbered link is on no subnet of ours. */
static bool is_adjacent(struct core *core, const struct arrival *arrival)
{
	struct addr gateway;
	int ifindex;

	return is_on_link(core->speaker, arrival->ifindex, &arrival->sender) ||
	       (!route_to(core->speaker, &arrival->sender, &ifindex, &gateway) &&
		ifindex == arrival->ifindex &&
		addr_equal(&gateway, &arrival->sender));
}

static const char *doubt_neighbor(struct core *core,
				  const struct rsvp_packet *packet,
				  const struct rsvp_msg *msg,
				  const struct arrival *arrival)
{
	const struct peer *peer = peer_find(core->speaker, arrival->ifindex,
					    &arrival->sender);

	/* It has a proof of its own. */
	if (msg->type == RSVP_HELLO)
		return NULL;
	/* With the option, an RSVP router on the way would have taken it. */
	if (travels_like_data(msg) && packet->router_alert)
		return NULL;
	if (!peer)
		return "has a TTL below 255 and an unknown sender";
	if (core->tasks->now < peer->full_ttl_until)
		return "has a TTL below the 255 that this neighbour sends";
	/* Other than in a Bundle, which a known neighbour may send. */
	if (travels_like_data(msg) && packet->data[1] != RSVP_BUNDLE)
		return "has a TTL below 255 and no Router Alert";
	return NULL;
}

static bool ends_bypass_from(struct core *core, const struct addr *plr)
{
	struct lsp *lsp;

	RB_FOREACH(lsp, lsp_tree, &core->lsps)
		if (lsp->egress && !lsp->is_protected &&
		    addr_equal(&lsp->key.sender.address, plr))
			return true;
	return false;
}

/* A PLR cannot signal the LSP itself again while its repair lasts. */
static bool may_have_forgotten(struct core *core, const struct rsvp_msg *path)
{
	usec_t lifetime = state_lifetime(core->settings->refresh_interval);

	if (!path_is_from_plr(path))
		return false;
	return core->recovery ||
	       (core->tasks->now <
			core->started_at + MAX(lifetime, REBOOT_TIME) &&
		(neighbor_find(core->speaker, 0, &path->hop.addr) ||
		 ends_bypass_from(core, &path->hop.addr)));
}

/* RFC 4090 section 6.4.3. */
static bool backs_up_an_lsp(struct core *core, const struct rsvp_msg *path)
{
	struct lsp *lsp, *next;

	for_each_lsp_of_tunnel(lsp, next, core, &path->session) {
		if (lsp->key.sender.lsp_id != path->sender.lsp_id ||
		    !lsp->upstream)
			continue;
		if (addr_equal(&lsp->key.sender.address, &path->sender.address) ?
			    !lsp->upstream->ifindex :
			    lsp->is_protected)
			return true;
	}
	return may_have_forgotten(core, path);
}

static bool answers_for(struct core *core, const struct rsvp_msg *resv,
			const struct lsp *lsp)
{
	struct flow_descriptor flow = { 0 };
	struct rsvp_msg for_leaf = *resv;
	struct span rest = resv->objects;

	for_leaf.session = lsp->key.session;
	while (flow_descriptor_next(&rest, &flow))
		if (bypass_find_sender(core, &for_leaf, &flow))
			return true;
	return false;
}

static bool is_from_merge_point(struct core *core, const struct rsvp_msg *resv)
{
	struct lsp *lsp, *next;

	for_each_lsp_of_tunnel(lsp, next, core, &resv->session)
		if (lsp->plr && plr_bypass(lsp->plr)->path_out.sent &&
		    answers_for(core, resv, lsp))
			return true;
	return false;
}

static bool is_part_of_repair(struct core *core, const struct rsvp_msg *msg,
			      const struct arrival *arrival)
{
	switch (msg->type) {
	case RSVP_PATH:
		return backs_up_an_lsp(core, msg);
	case RSVP_RESV:
	case RSVP_RESV_TEAR:
		return is_from_merge_point(core, msg);
	case RSVP_PATH_TEAR:
	case RSVP_ACK:
	case RSVP_SREFRESH:
		return peer_find(core->speaker, arrival->ifindex,
				 &arrival->sender);
	default:
		return false;
	}
}

bool provenance_is_certain(const struct core *core,
			   const struct rsvp_packet *packet)
{
	return packet->ttl == FULL_TTL ||
	       integrity_send_key(core->speaker, packet->ifindex);
}

const char *provenance_doubt(struct core *core, const struct rsvp_packet *packet,
			     const struct rsvp_msg *msg, struct arrival *arrival)
{
	if (provenance_is_certain(core, packet))
		return NULL;
	if (!was_forwarded(packet) && is_adjacent(core, arrival))
		return doubt_neighbor(core, packet, msg, arrival);
	if (is_on_link(core->speaker, arrival->ifindex, &arrival->sender) ||
	    !is_part_of_repair(core, msg, arrival))
		return packet->router_alert ?
			       "has passed its next hop unread, or is an outsider's" :
			       "comes from beyond the link, and is part of no repair";
	arrival->is_from_afar = true;
	return NULL;
}

void provenance_note(const struct core *core, const struct rsvp_packet *packet,
		     const struct rsvp_msg *msg, struct peer *peer)
{
	if (packet->ttl == FULL_TTL && !travels_like_data(msg))
		peer->full_ttl_until = core->tasks->now + HABIT_TIME;
}
