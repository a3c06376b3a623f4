// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * Routers of other makes. Each is one of our cores behind a filter, which edits
 * what it receives and what it sends.
 */
#include "rsvp/oam.h"
#include "rsvp/wire/route.h"
#include "sim/model.h"

#define ERROR_SPEC_TAIL 3 /* its code and value */

void sim_set_habits(const char *name, unsigned int habits)
{
	router_named(name)->habits = habits;
}

void sim_strip_seros(const char *name, bool strips)
{
	sim_set_habits(name, strips ? STRIPS_SEROS : 0);
}

static bool holds_labels(struct span rro)
{
	struct subobject sub;

	while (subobject_next(&rro, &sub))
		if (sub.type == SUBOBJECT_LABEL)
			return true;
	return false;
}

static bool is_stripped(const struct port *from,
			const struct rsvp_object *object)
{
	unsigned int habits = from->peer->router->habits;

	if (object->class == CLASS_SERO)
		return habits & STRIPS_SEROS;
	if (object->class == CLASS_FAST_REROUTE)
		return habits & STRIPS_FAST_REROUTE;
	if (object->class == CLASS_ERO)
		return from->router->habits & SENDS_NO_ERO;
	return object->class == CLASS_RRO &&
	       (from->router->habits & SENDS_NO_RRO ||
		(habits & STRIPS_RECORDED_LABELS && holds_labels(object->body)));
}

static bool is_address_of(const struct router *router, const struct addr *addr)
{
	for (size_t i = 0; i < router->n_ports; i++)
		if (addr_equal(addr, &router->ports[i].address.addr))
			return true;
	return addr_equal(addr, &router->address);
}

/* The link that the message takes, and another link or else the router's own. */
static void put_two_addresses(struct writer *writer, const struct port *from,
			      struct span rro)
{
	const struct router *router = from->router;
	const struct port *other = &router->ports[from == router->ports];
	size_t start = object_begin(writer, CLASS_RRO, CTYPE_ONLY);
	struct span rest = rro;
	struct subobject sub;

	while (subobject_next(&rest, &sub) &&
	       (!addr_is_set(&sub.prefix.addr) ||
		is_address_of(router, &sub.prefix.addr)))
		rro = rest;
	put_rro_address(writer, &from->address.addr, 0);
	put_rro_address(writer,
			router->n_ports > 1 ? &other->address.addr :
					      &router->address,
			0);
	put_span(writer, rro);
	object_end(writer, start);
}

/* Our core gives the LSP up on this one. */
static void put_fatal_error(struct writer *writer, struct span object)
{
	object.len -= ERROR_SPEC_TAIL;
	put_span(writer, object);
	put_u8(writer, ERROR_ROUTING);
	put_u16(writer, ROUTING_NO_ROUTE);
}

static void put_object(struct writer *writer, const struct port *from,
		       const struct rsvp_msg *msg,
		       const struct rsvp_object *object)
{
	if (is_stripped(from, object))
		return;
	if (object->class == CLASS_RRO &&
	    from->router->habits & RECORDS_TWO_ADDRESSES)
		put_two_addresses(writer, from, object->body);
	else if (object->class == CLASS_ERROR_SPEC &&
		 from->peer->router->habits & TEARS_DOWN_ON_REPAIR &&
		 is_address_of(from->peer->router, &msg->sender.address) &&
		 msg->error.code == ERROR_NOTIFY &&
		 msg->error.value == NOTIFY_LOCALLY_REPAIRED)
		put_fatal_error(writer, object->whole);
	else
		put_span(writer, object->whole);
}

static bool takes_path(const struct router *router, const struct rsvp_msg *path)
{
	struct span ero = path->ero;
	struct subobject hop;

	if (!(router->habits & GOES_BY_ERO_ALONE) || !router->core)
		return true;
	while (subobject_next(&ero, &hop))
		if (!core_owns_address(router->core, &hop.prefix.addr))
			return true;
	/* It would read the labels of another egress as its own. */
	if (path->ero.len &&
	    !core_owns_address(router->core, &path->session.destination))
		ck_abort_msg("%s ends an LSP to %s", router->name,
			     addr_str(&path->session.destination));
	return path->ero.len;
}

struct span apply_habits(const struct port *from, struct span bytes,
			 uint8_t buffer[RSVP_MAX_SIZE])
{
	struct writer writer = { .data = buffer, .size = RSVP_MAX_SIZE };
	struct rsvp_object object;
	struct span rest, inner;
	struct rsvp_msg msg;

	ck_assert_int_eq(rsvp_parse(bytes, &msg), RSVP_VALID);
	if (msg.type == RSVP_PATH && !takes_path(from->peer->router, &msg))
		return (struct span){ 0 };
	if (msg.type == RSVP_RECOVERY_PATH &&
	    from->router->habits & RETURNS_NO_PATHS)
		return (struct span){ 0 };
	message_begin(&writer, msg.type);
	buffer[0] |= msg.flags;
	rest = msg.objects;
	while (msg.type == RSVP_BUNDLE && bundle_next(&rest, &inner)) {
		uint8_t part[RSVP_MAX_SIZE];

		put_span(&writer, apply_habits(from, inner, part));
	}
	while (msg.type != RSVP_BUNDLE && object_next(&rest, &object))
		put_object(&writer, from, &msg, &object);
	ck_assert(message_end(&writer));
	return written(&writer);
}
