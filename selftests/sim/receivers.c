// SPDX-License-Identifier: GPL-2.0-or-later
/* One multicast stream, and what its receivers get of it. */
#include <stdio.h>

#include "sim/model.h"

struct receiver {
	struct router *leaf;
	struct router *backup; /* or NULL */
	usec_t lost_since; /* or NEVER */
	usec_t longest_outage;
};

static struct {
	struct router *ingress; /* NULL while nothing is watched */
	const char *device;
	const char *vrf;
	struct receiver receivers[MAX_ROUTERS];
	size_t n_receivers;
	bool allows_duplicates;
	usec_t doubled_since;
	usec_t longest_doubled;
} stream;

static void send_packet(void)
{
	const struct object *device = object_find(stream.ingress, OBJECT_DEVICE,
						  device_id(stream.device));

	for_each_router(router) {
		router->copies = 0;
		for (size_t i = 0; i < router->n_ports; i++)
			router->ports[i].copies = 0;
	}
	if (device)
		spread(stream.ingress, device->bound_labels[0],
		       device->bound_labels[1], stream.vrf);
}

/* Even a state that lasts for one instant counts. */
static void time_state(bool holds, usec_t *since, usec_t *longest)
{
	if (*since != NEVER)
		*longest = MAX(*longest, sim.now - *since);
	if (holds)
		*longest = MAX(*longest, 1);
	*since = holds ? MIN(*since, sim.now) : NEVER;
}

void receivers_check(void)
{
	bool is_doubled = false;

	if (!stream.ingress)
		return;
	send_packet();
	for (size_t i = 0; i < stream.n_receivers; i++) {
		struct receiver *receiver = &stream.receivers[i];
		unsigned int copies =
			receiver->leaf->copies +
			(receiver->backup ? receiver->backup->copies : 0);

		if (copies > 1 && !stream.allows_duplicates)
			ck_abort_msg("the receiver behind %s gets %u copies at %.3f",
				     receiver->leaf->name, copies,
				     (double)sim.now / SEC);
		is_doubled |= copies > 1;
		time_state(!copies, &receiver->lost_since,
			   &receiver->longest_outage);
	}
	time_state(is_doubled, &stream.doubled_since, &stream.longest_doubled);
}

void receivers_clear(void)
{
	memset(&stream, 0, sizeof(stream));
}

void sim_watch_tree(const char *ingress, const char *device, const char *vrf)
{
	stream.ingress = router_named(ingress);
	stream.device = device;
	stream.vrf = vrf;
	stream.doubled_since = NEVER;
	sim.changed = true;
}

void sim_add_receiver(const char *name, const char *backup)
{
	stream.receivers[stream.n_receivers++] =
		(struct receiver){ router_named(name),
				   backup ? router_named(backup) : NULL, NEVER,
				   0 };
	sim.changed = true;
}

usec_t sim_receiver_outage(const char *name)
{
	struct receiver *receiver = stream.receivers;
	usec_t outage;

	while (receiver->leaf && strcmp(receiver->leaf->name, name) != 0)
		receiver++;
	ck_assert_msg(receiver->leaf, "%s has no receiver", name);
	if (sim.changed)
		receivers_check();
	time_state(receiver->lost_since != NEVER, &receiver->lost_since,
		   &receiver->longest_outage);
	outage = receiver->longest_outage;
	receiver->longest_outage = 0;
	if (receiver->lost_since != NEVER)
		receiver->lost_since = sim.now;
	return outage;
}

usec_t sim_allow_duplicates(void)
{
	usec_t longest;

	stream.allows_duplicates = true;
	receivers_check();
	longest = stream.longest_doubled;
	stream.longest_doubled = 0;
	return longest;
}

const char *sim_leaves(void)
{
	static char text[256];
	size_t len = 0;

	receivers_check();
	text[0] = '\0';
	for_each_router(router)
		for (unsigned int i = 0;
		     i < router->copies && len < sizeof(text); i++)
			len += snprintf(text + len, sizeof(text) - len, "%s%s",
					len ? " " : "", router->name);
	return text;
}

unsigned int sim_copies_at(const char *name)
{
	if (sim.changed)
		receivers_check();
	return router_named(name)->copies;
}

unsigned int sim_copies_on(const char *from, const char *to)
{
	receivers_check();
	return port_towards(router_named(from), to)->copies;
}
