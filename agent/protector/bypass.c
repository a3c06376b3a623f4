// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * The bypass is hierarchical (RFC 8679 section 5.9): FRR's labels lead to the backup
 * egress's own address, and its context label lies below them. That label is the
 * agent's, so a router that has lost its entry drops the packet.
 */
#include "protector/internal.h"

/* FRR needs some time for its labels, and an LSP should not be signalled meanwhile. */
#define TUNNEL_DELAY (5 * SEC)
/* A reply to an older one is not believed. */
#define PROBES_IN_FLIGHT 16
#define NOT_COMPUTED "the topology is not known"

void bypass_init(struct bypass *bypass, const struct addr *fec,
		 const struct addr *subject)
{
	*bypass = (struct bypass){
		.fec = *fec,
		.problem = NOT_COMPUTED,
		.probe_entry.cookie = cookie_of_address(ENTRY_PROBE, subject),
		.handle = arc4random(),
	};
}

void bypass_set_ends(struct bypass *bypass, const struct addr *primary_egress,
		     const struct addr *backup_egress)
{
	if (addr_equal(&bypass->primary_egress, primary_egress) &&
	    addr_equal(&bypass->backup_egress, backup_egress))
		return;
	bypass->is_confirmed &= addr_equal(&bypass->primary_egress,
					   primary_egress);
	bypass->primary_egress = *primary_egress;
	bypass->backup_egress = *backup_egress;
	bypass->is_current = false;
	bypass->label = 0;
	bypass->proven_at = 0;
	bypass->primary = (struct answer){};
	bypass->backup = (struct answer){};
}

static uint32_t ldp_label(void *protector, const struct addr *neighbor,
			  const struct addr *fec)
{
	return label_at(protector, ENTRY_LDP, neighbor, fec);
}

/* A primary egress that protects its own link has nothing to go around. */
static struct addr router_to_avoid(const struct protector *protector,
				   const struct bypass *bypass)
{
	return addr_equal(&bypass->primary_egress,
			  &protector->settings.router_id) ?
		       (struct addr){} :
		       bypass->primary_egress;
}

static const char *find_way(struct protector *protector, struct bypass *bypass,
			    struct fib_next_hop *next_hop)
{
	const struct bypass_request request = {
		.from = protector->settings.router_id,
		.to = bypass->backup_egress,
		.avoid = router_to_avoid(protector, bypass),
		.ldp_label = ldp_label,
		.arg = protector,
	};
	struct backbone_link link;
	struct bypass_way way;
	const char *problem = ted_bypass(protector->ted, &request, &way);

	_Static_assert(sizeof(way.labels) < sizeof(next_hop->labels),
		       "the context label fits too");
	if (problem)
		return problem;
	if (!world(protector, link_towards, &way.gateway, &link))
		return "no interface has the subnet of its first hop";
	*next_hop = (struct fib_next_hop){ .ifindex = link.state->ifindex,
					   .gateway = way.gateway,
					   .n_labels = way.n_labels };
	memcpy(next_hop->labels, way.labels, way.n_labels * sizeof(*way.labels));
	return NULL;
}

void bypass_compute(struct protector *protector, struct bypass *bypass)
{
	struct addr avoid = router_to_avoid(protector, bypass);
	struct fib_next_hop next_hop;

	if (!bypass->is_current)
		bypass->no_way = find_way(protector, bypass, &bypass->way);
	bypass->is_current = true;
	bypass->lacks_way_since = bypass->no_way ? bypass->lacks_way_since ?:
						   now_of(protector) :
						   0;
	bypass->problem = bypass->no_way;
	next_hop = bypass->way;
	/* A tunnel changes with no word to us. */
	if (bypass->no_way && world(protector, tunnel_to,
				    &bypass->backup_egress, &avoid, &next_hop))
		bypass->problem = NULL;
	if (!bypass->problem &&
	    next_hop_install(protector->env.fib, &bypass->next_hop, next_hop))
		bypass->problem = "the module refused its next hop";
}

bool bypass_wish(const struct protector *protector, const struct bypass *bypass,
		 struct tunnel_wish *wish)
{
	*wish = (struct tunnel_wish){ bypass->backup_egress,
				      router_to_avoid(protector, bypass) };
	return bypass->lacks_way_since &&
	       now_of(protector) >= bypass->lacks_way_since + TUNNEL_DELAY &&
	       is_real_label(label_at(protector, ENTRY_LDP,
				      &protector->settings.router_id,
				      &wish->to));
}

void bypass_offer_legs(struct protector *protector, struct bypass *bypass,
		       struct fib_leg *legs, size_t n_legs)
{
	struct fib_owner *owner = &protector->owner;

	if (!bypass->problem)
		legs[n_legs++] = (struct fib_leg){
			.action = LEG_FORWARD,
			.next_hop = bypass->next_hop.now.id,
			.label = LABEL_NONE,
		};
	if (n_legs && entry_allocate(owner, &bypass->probe_entry))
		entry_install_as(owner, &bypass->probe_entry, legs, n_legs,
				 ENTRY_BALANCES, 0);
	else
		entry_uninstall(owner, &bypass->probe_entry);
}

struct protector_route bypass_route(const struct bypass *bypass)
{
	return (struct protector_route){
		.fec = bypass->fec,
		.label = bypass->problem ? 0 : bypass->probe_entry.label,
		.next_hop = bypass->next_hop.now.id,
		.context_label = bypass->label,
	};
}

static void send_probe(struct protector *protector, struct bypass *bypass,
		       struct protector_probe *probe)
{
	probe->source = protector->settings.router_id;
	probe->token = (uint64_t)bypass->handle << 32 | ++bypass->sequence;
	probe->note.primary_egress = bypass->primary_egress;
	probe->note.backup_egress = bypass->backup_egress;
	if (probe->route.label)
		world(protector, probe, probe);
}

void bypass_probe(struct protector *protector, struct bypass *bypass,
		  struct note note)
{
	/* As long as a customer's largest packet with its service label. */
	struct protector_probe probe = { .route = bypass_route(bypass),
					 .size = CUSTOMER_PACKET,
					 .note = note };

	probe.note.flags |= NOTE_TO_BACKUP;
	if (bypass->label)
		send_probe(protector, bypass, &probe);
	/* The backup egress may have another label by now, which only this finds out. */
	if (bypass->label && bypass->proven_at + 2 * TICK > now_of(protector))
		return;
	probe.route.context_label = 0;
	probe.size = 0;
	send_probe(protector, bypass, &probe);
}

void bypass_probe_primary(struct protector *protector, struct bypass *bypass,
			  uint32_t next_hop, struct note note)
{
	struct protector_probe probe = {
		.route = { .fec = bypass->fec,
			   .label = bypass->probe_entry.label,
			   .next_hop = next_hop },
		.note = note,
	};

	send_probe(protector, bypass, &probe);
}

bool bypass_take_answer(struct protector *protector, struct bypass *bypass,
			uint64_t token, const struct note *reply)
{
	bool is_backups = reply->flags & NOTE_TO_BACKUP;
	struct answer *answer = is_backups ? &bypass->backup : &bypass->primary;
	uint32_t sequence = token;

	if (token >> 32 != bypass->handle ||
	    bypass->sequence - sequence >= PROBES_IN_FLIGHT ||
	    (int32_t)(sequence - answer->sequence) <= 0 ||
	    !addr_equal(&reply->primary_egress, &bypass->primary_egress) ||
	    !addr_equal(&reply->backup_egress, &bypass->backup_egress))
		return false;
	*answer = (struct answer){ now_of(protector), sequence, *reply };
	bypass->is_confirmed |= is_backups ? is_real_label(reply->label) :
					     !!(reply->flags & NOTE_IS_PRIMARY);
	if (!is_backups)
		return true;
	if (reply->label != bypass->label) {
		bypass->proven_at = 0;
		bypass->probe_at = 0;
		bypass->labelled_at = now_of(protector);
	} else if (reply->flags & NOTE_IN_CONTEXT) {
		bypass->proven_at = now_of(protector);
	}
	bypass->label = is_real_label(reply->label) ? reply->label : 0;
	return true;
}

bool bypass_fault(const struct protector *protector,
		  const struct bypass *bypass, char *fault)
{
	struct addr_text backup = addr_to_text(&bypass->backup_egress);

	if (bypass->problem)
		return faulty(fault, "There is no bypass to %s: %s.",
			      backup.text, bypass->problem);
	if (!is_fresh(protector, bypass->backup.heard_at))
		return faulty(fault,
			      "Backup egress %s answers no probe through the bypass. See that rsvpted runs there, and that an interface statement names each of its links.",
			      backup.text);
	if (bypass->backup.note.fault[0])
		return faulty(fault, "%s", bypass->backup.note.fault);
	if (!bypass->proven_at && is_fresh(protector, bypass->labelled_at))
		return faulty(fault, "No probe has passed the bypass to %s yet.",
			      backup.text);
	return !is_fresh(protector, bypass->proven_at) &&
	       faulty(fault,
		      "No probe of %d bytes reaches the context table of %s. See that each link of the bypass has an MTU of %zu or more.",
		      CUSTOMER_PACKET, backup.text,
		      CUSTOMER_PACKET +
			      LABEL_SIZE * (bypass->next_hop.now.n_labels + 1));
}

void bypass_release(struct protector *protector, struct bypass *bypass)
{
	entry_release(&protector->owner, &bypass->probe_entry);
	next_hop_uninstall(&protector->owner, &bypass->next_hop);
	bypass->problem = NOT_COMPUTED;
	bypass->is_current = false;
	bypass->lacks_way_since = 0;
}
