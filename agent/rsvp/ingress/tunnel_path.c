// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * Writes the Path of an LSP that starts here, as if a router upstream had sent
 * it. The objects that change at each hop are filled in when it is sent.
 */
#include <math.h>
#include <net/ethernet.h>

#include "rsvp/lsp/transit.h"
#include "rsvp/p2mp/head.h"
#include "rsvp/protect/backup.h"

#define SMALLEST_PACKET 20
#define SUBOBJECT_MAX_SIZE 20

static float to_rate(uint64_t bits_a_second)
{
	return (float)bits_a_second / 8;
}

static void put_route(struct writer *writer, const struct ingress *ingress)
{
	size_t start = object_begin(writer, CLASS_ERO, CTYPE_ONLY);

	for (size_t i = 0; i < ingress->n_hops; i++)
		put_ero_hop(writer, &ingress->hops[i].link,
			    ingress->loose & BIT(i));
	if (ingress->tunnel->backup)
		put_span(writer, ingress->tunnel->backup->route_after);
	object_end(writer, start);
}

/* One FAST_REROUTE object speaks to every router on the way. */
static struct fast_reroute_settings
wish_of(const struct tunnel_settings *settings)
{
	const struct egress_protection_settings *egress = &settings->protection;

	if (egress->method == METHOD_NONE)
		return settings->fast_reroute;
	return (struct fast_reroute_settings){
		.method = egress->method,
		.node_protection = true,
		.hop_limit = egress->hop_limit,
		.bandwidth = egress->bandwidth,
		.affinities = egress->affinities,
	};
}

/* RFC 4090 section 5 and RFC 8400 section 5.1. */
static void put_wishes(struct writer *writer, const struct tunnel *tunnel)
{
	const struct tunnel_settings *settings = tunnel->settings;
	struct fast_reroute_settings wish = wish_of(settings);
	struct session_attribute attribute = {
		.affinities = settings->affinities,
		.setup_priority = settings->setup_priority,
		.hold_priority = settings->hold_priority,
		.flags = WANT_SHARED_EXPLICIT | WANT_LABEL_RECORDING,
		.name = { (const uint8_t *)settings->name,
			  strlen(settings->name) },
	};
	struct fast_reroute frr = {
		.setup_priority = settings->setup_priority,
		.hold_priority = settings->hold_priority,
		.hop_limit = wish.hop_limit,
		.flags = wish.method == METHOD_FACILITY ? FRR_FACILITY :
							  FRR_ONE_TO_ONE,
		.bandwidth = to_rate(wish.bandwidth),
		.affinities = wish.affinities,
	};
	uint32_t flags = 0;

	if (wish.method)
		attribute.flags |= WANT_LOCAL_PROTECTION;
	if (wish.node_protection)
		attribute.flags |= WANT_NODE_PROTECTION;
	if (wish.bandwidth)
		attribute.flags |= WANT_BANDWIDTH_PROTECTION;
	put_session_attribute(writer, &attribute);

	if (settings->non_php != ATTRIBUTE_OFF)
		flags |= ATTRIBUTE_NON_PHP;
	if (settings->oob_mapping != ATTRIBUTE_OFF)
		flags |= ATTRIBUTE_NON_PHP | ATTRIBUTE_OOB_MAPPING;
	if (flags)
		put_lsp_attributes(writer, flags);
	if (wish.method)
		put_fast_reroute(writer, &frr);
}

/* An egress that has left the topology may seem to be two routers in @rro. */
static bool records_lost_egress(const struct core *core,
				const struct ingress *ingress, struct span rro)
{
	const struct cspf_hop *end = &ingress->hops[ingress->n_hops - 1];
	struct rro_hop hop;
	struct addr router;

	if (!ingress->is_known || ted_router_of(core->ted, &end->link, &router))
		return false;
	while (rro_next_hop(&rro, &hop))
		if (!(hop.flags & RRO_NODE_ID) &&
		    (rro_hop_is(&hop, &end->link) ||
		     rro_hop_is(&hop, &end->router)))
			return rro_count_hops(rro, &hop) <= 1 &&
			       !(hop.flags & RRO_NODE_ID);
	return false;
}

/* The last two routers, by the recorded route or else by the planned one. */
static void find_last_routers(const struct core *core,
			      const struct ingress *ingress, struct span rro,
			      struct addr *penultimate, struct addr *last)
{
	const struct cspf_hop *end = &ingress->hops[ingress->n_hops - 1];
	struct rro_hop hop;

	*penultimate = (struct addr){ 0 };
	*last = ingress->tunnel->session.extended_id;
	if (rro.len && !records_lost_egress(core, ingress, rro)) {
		while (rro_next_router(core->ted, &rro, &hop)) {
			*penultimate = *last;
			*last = hop.addr;
		}
	} else if (!ingress->n_hops ||
		   ingress->loose & BIT(ingress->n_hops - 1)) {
		*last = (struct addr){ 0 };
	} else {
		*penultimate = *last;
		if (ingress->n_hops > 1)
			*penultimate = addr_is_set(&end[-1].router) ?
					       end[-1].router :
					       end[-1].link;
		*last = end->router;
	}
}

static void put_primary_sero(const struct core *core, struct writer *writer,
			     const struct ingress *ingress,
			     const struct lsp *lsp)
{
	const struct reservation *resv = lsp ? transit_reservation(lsp) : NULL;
	struct span rro = resv ? resv->flow.rro : (struct span){ 0 };
	const struct egress_protection_settings *wish =
		&ingress->tunnel->settings->protection;
	struct sero sero = { .flags = EGRESS_LOCAL_PROTECTION,
			     .backup_egress = wish->backup_egress };
	uint8_t hops[ROUTE_MAX_HOPS * SUBOBJECT_MAX_SIZE];
	struct writer via = WRITER_ON(hops);

	if (wish->method == METHOD_S2L)
		sero.flags |= EGRESS_S2L_BACKUP;
	if (wish->labels_in_band)
		sero.opaque = (struct span){ hops, 0 };
	find_last_routers(core, ingress, rro, &sero.branch_node,
			  &sero.primary_egress);
	if (addr_is_set(&wish->branch_node))
		sero.branch_node = wish->branch_node;
	if (addr_is_set(&wish->primary_egress))
		sero.primary_egress = wish->primary_egress;
	for (size_t i = 0; i < wish->n_via; i++)
		put_ero_hop(&via, &wish->via[i], false);
	for (size_t i = 0; lsp && i < ingress->n_via; i++)
		put_ero_hop(&via, &ingress->via[i], false);
	sero.via = written(&via);

	/* Over loose hops, the branch node is unknown until the first Resv. */
	if (addr_is_set(&sero.branch_node))
		put_sero(writer, &sero);
}

/* With its flag clear it asks nothing of any branch node. */
static void put_stand_in_sero(struct writer *writer, const struct tunnel *leaf)
{
	put_sero(writer, &(struct sero){
				 .branch_node = leaf->session.extended_id,
				 .primary_egress = leaf->choice->primary_egress,
				 .backup_egress = leaf->choice->backup_egress,
			 });
}

static void put_backup_sero(struct writer *writer, const struct tunnel *tunnel,
			    struct span labels)
{
	struct sero sero = {
		.branch_node = tunnel->session.is_p2mp ?
				       tunnel->sender.originator :
				       tunnel->session.extended_id,
		.opaque = labels,
		.flags = EGRESS_LOCAL_PROTECTION,
		.primary_egress = tunnel->backup->protects,
		.backup_egress = tunnel->session.destination,
	};

	put_sero(writer, &sero);
}

bool tunnel_carries_plain_ip(const struct tunnel *tunnel)
{
	const struct tunnel_settings *settings = tunnel->settings;
	struct prefix destination = prefix_of_host(&settings->to);
	bool is_plain = tunnel->head || tunnel->uses & USE_PLAIN_IP;

	for (size_t i = 0; i < settings->n_routes; i++)
		is_plain |= memcmp(&settings->routes[i], &destination,
				   sizeof(destination)) != 0;
	for (size_t i = 0; i < settings->n_devices; i++)
		is_plain |= settings->devices[i].inner_label == LABEL_NONE;
	return is_plain && !settings->oob_mapping;
}

/* It comes to follow this router's own address. */
static void put_first_rro(struct writer *writer, const struct tunnel *tunnel,
			  const struct lsp *lsp)
{
	size_t start = object_begin(writer, CLASS_RRO, CTYPE_ONLY);

	if (lsp && tunnel->backup && tunnel->backup->kind == BACKUP_TO_EGRESS)
		put_backup_verdict(writer, tunnel->backup);
	else if (lsp && tunnel->settings->protection.method &&
		 tunnel_carries_plain_ip(tunnel))
		put_assessment(writer, &(struct assessment){
					       .flags = ASSESSED_PLAIN_IP });
	object_end(writer, start);
}

/* Without @lsp, it leaves out all that may change while an LSP lives. */
static struct span build(struct core *core, const struct ingress *ingress,
			 const struct lsp *lsp)
{
	const struct tunnel *tunnel = ingress->tunnel;
	const struct addr *own = &tunnel->sender.address;
	struct sender sender = lsp ? lsp->key.sender : tunnel->sender;
	struct writer writer = WRITER_ON(core->out);
	struct rsvp_hop hop = { .addr = *own };
	struct token_bucket tspec = {
		.rate = to_rate(tunnel->settings->bandwidth),
		.depth = to_rate(tunnel->settings->bandwidth),
		.peak_rate = INFINITY,
		.min_packet = SMALLEST_PACKET,
		.max_packet = UINT16_MAX,
	};

	sender.lsp_id = lsp ? lsp->key.sender.lsp_id : 0;
	put_session(&writer, &tunnel->session);
	put_hop(&writer, &hop);
	put_word_object(&writer, CLASS_TIME_VALUES, 1);
	put_route(&writer, ingress);
	put_word_object(&writer, CLASS_LABEL_REQUEST,
			own->family == AF_INET ? ETHERTYPE_IP : ETHERTYPE_IPV6);
	put_wishes(&writer, tunnel);
	if (tunnel->backup && tunnel->backup->kind == BACKUP_TO_EGRESS)
		put_backup_sero(&writer, tunnel,
				lsp ? tunnel->backup->labels :
				      (struct span){ 0 });
	else if (ingress->stands_in)
		put_stand_in_sero(&writer, tunnel);
	else if (tunnel->settings->protection.method)
		put_primary_sero(core, &writer, ingress, lsp);
	put_sender(&writer, CLASS_SENDER_TEMPLATE, &sender);
	put_tspec(&writer, &tspec);
	put_first_adspec(&writer);
	put_first_rro(&writer, tunnel, lsp);
	put_leaf(&writer, &tunnel->session);
	return written(&writer);
}

uint64_t tunnel_signature(struct core *core, const struct ingress *ingress)
{
	const struct tunnel_settings *settings = ingress->tunnel->settings;
	const struct egress_protection_settings *wish = &settings->protection;
	struct span path = build(core, ingress, NULL);
	uint64_t hash = fingerprint(settings->non_php << 8 |
					    settings->oob_mapping,
				    path.data, path.len);

	/* These are missing from a Path that cannot name its branch node yet. */
	hash = fingerprint(hash, &wish->primary_egress, sizeof(struct addr));
	hash = fingerprint(hash, &wish->backup_egress, sizeof(struct addr));
	return fingerprint(hash, wish->via, wish->n_via * sizeof(*wish->via));
}

bool tunnel_write_path(struct core *core, struct lsp *lsp)
{
	if (lsp_has_path(lsp, build(core, lsp->ingress, lsp)))
		return true;
	/* New settings are for a new LSP: this one stays as it is. */
	return lsp->ingress->signature != tunnel_signature(core, lsp->ingress) ||
	       lsp_store_path(core, lsp, build(core, lsp->ingress, lsp));
}
