// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * RSVP, fed to real cores in the simulation's lab. An input starts with four
 * bytes: the family, the dialect, what the ingress asks for, and which routers
 * run an agent. Its steps are messages from neighbours, time, and failures.
 *
 * Besides the sanitizers, the simulation fails a core that sends a malformed
 * message, misuses the module, never settles, or leaves anything behind.
 */
#include "fuzz/fuzz.h"
#include "rsvp/lsp/core.h"
#include "sim/lab.h"
#include "sim/model.h"

#define MAX_DURATION (400 * SEC)
#define MAX_SIGHTINGS 256
#define EVERY_ROUTER 0x3f
#define EGRESSES 0x30
#define AT_CHECKSUM 2
#define AT_LENGTH 6

static const char *const routers[] = { "r1", "r2", "r3", "r4", "l1", "la" };
static const char *const links[][2] = {
	{ "r1", "r2" }, { "r2", "r3" }, { "r3", "l1" }, { "r3", "r4" },
	{ "r4", "la" }, { "r2", "r4" }, { "r1", "r4" },
};

/* A lower kind is a message: the link times two, plus its direction. */
enum step_kind {
	PASS_MS = 2 * ARRAY_SIZE(links),
	SET_LINK,
	N_KINDS,
};

/* Otherwise the length and the checksum are put right, to get further. */
#define AS_IT_IS 0x80

static const char *const tunnels[] = {
	"lsp t1 { to $shared; tunnel-id 1; " BY_LA " }",
	"lsp t1 { to $shared; tunnel-id 1; bandwidth 1M; oob-mapping required;"
	"egress-protection { method one-to-one; } }",
	"lsp t1 { to $l1; tunnel-id 1; fast-reroute { method one-to-one; } }",
	"p2mp-lsp t1 { p2mp-id 9; tunnel-id 1; egress-protection { method s2l; }"
	"leaf $l1 { backup-egress $la; } leaf $r2; }",
	"lsp t1 { to $shared; tunnel-id 1;"
	"egress-protection { backup-egress $la; labels in-band; } }",
};

#define PROTECT_L1_IN_BAND \
	"primary-egress $l1 { mirror in-band; shared-address $shared; service red; service blue; }"

struct scene {
	uint8_t ipv6;
	uint8_t dialect;
	uint8_t tunnel;
	uint8_t running; /* a bit for each router */
};

static struct network_ops forgiving_network;

/* A message can name any previous hop, and the answer is then lost. */
static void send_if_on_link(void *arg, const struct rsvp_packet *packet)
{
	const struct port *port = port_of(arg, packet->ifindex);

	if (addr_equal(&packet->next_hop, &port->peer->address.addr))
		sim_network_ops.send(arg, packet);
}

static void begin(struct scene scene)
{
	static const char *const dialects[] = { DIALECT_NAMES };
	const char *tunnel = tunnels[scene.tunnel % ARRAY_SIZE(tunnels)];
	static char interface[128];

	lab_bare(scene.ipv6 % 2 ? AF_INET6 : AF_INET);
	if (strstr(tunnel, "in-band")) {
		scene.dialect = DIALECT_TEAS_08;
		sim_config("la", PROTECT_L1_IN_BAND);
	} else {
		sim_config("l1", MIRROR_TO_LA);
		sim_config("la", PROTECT_L1);
	}
	snprintf(interface, sizeof(interface),
		 SIM_BFD " bandwidth 10M; dialect %s;",
		 dialects[scene.dialect % N_DIALECTS]);
	sim_interfaces(NULL, interface);
	sim_config("r1", "%s", tunnel);
	sim_config("l1", "oob-mapping { ingress $r1; tunnel-id 1; vrf red; }");
	for_each_router(router) {
		sim_config(router->name,
			   "protection { fast-reroute on; " SEGMENT_BFD " }");
		router->alive = true;
	}
	sim_converge();
	forgiving_network = sim_network_ops;
	forgiving_network.send = send_if_on_link;
	for (size_t i = 0; i < ARRAY_SIZE(routers); i++) {
		if (!(scene.running & BIT(i)))
			continue;
		/* So that it picks the same IDs, whichever others run. */
		sim_seed(i + 1);
		sim_boot(routers[i]);
		sim_core(routers[i])->speaker->env.network = &forgiving_network;
	}
	sim_run(0);
}

static void inject(const struct step *step, unsigned int way)
{
	struct writer message = { .data = step->data,
				  .size = step->len,
				  .len = step->len };

	if (!(step->kind & AS_IT_IS) && step->len >= RSVP_HEADER_SIZE) {
		patch_u16(&message, AT_CHECKSUM, 0);
		patch_u16(&message, AT_LENGTH, step->len);
	}
	sim_inject(links[way / 2][way % 2], links[way / 2][!(way % 2)],
		   written(&message));
}

static void check_status(struct core *core)
{
	struct lsp_cursor cursor = { 0 };
	struct lsp_status lsp;

	while (core_next_lsp(core, &cursor, &lsp)) {
		assert_printable(lsp.name);
		assert_printable(lsp.problem);
		assert_printable(lsp.protection.reason);
		assert_printable(lsp.fast_reroute.reason);
	}
}

void fuzz_one(struct span input)
{
	usec_t left = MAX_DURATION;
	struct step step = { 0 };
	struct scene scene;

	if (input.len < sizeof(scene))
		return;
	memcpy(&scene, input.data, sizeof(scene));
	input = span_after(input, sizeof(scene));
	begin(scene);
	while (take_step(&input, &step)) {
		unsigned int kind = step.kind % AS_IT_IS % N_KINDS;
		struct span data = { step.data, step.len };
		uint8_t first = take_byte(&data), second = take_byte(&data);
		usec_t wait = 0;

		if (kind == PASS_MS)
			wait = MIN(left, (usec_t)(first << 8 | second) * MSEC);
		else if (kind == SET_LINK)
			sim_set_link(links[first % ARRAY_SIZE(links)][0],
				     links[first % ARRAY_SIZE(links)][1],
				     second % (LINK_NO_CARRIER + 1));
		else
			inject(&step, kind);
		sim_run(wait);
		left -= wait;
	}
	for_each_router(router)
		if (router->core)
			check_status(router->core);
	sim_end();
}

/* Seeds: what some routers heard from the rest while the whole lab ran. */

struct heard {
	const struct sighting *sighting;
	unsigned int way;
	size_t order;
};

static int by_time(const void *left, const void *right)
{
	const struct heard *a = left, *b = right;

	if (a->sighting->when != b->sighting->when)
		return a->sighting->when < b->sighting->when ? -1 : 1;
	return a->order < b->order ? -1 : 1;
}

static bool is_among(const char *name, uint8_t set)
{
	for (size_t i = 0; i < ARRAY_SIZE(routers); i++)
		if (!strcmp(name, routers[i]))
			return set & BIT(i);
	return false;
}

static size_t gather(uint8_t running, struct heard *heard)
{
	size_t n = 0;

	for (unsigned int way = 0; way < PASS_MS; way++) {
		const char *from = links[way / 2][way % 2],
			   *to = links[way / 2][!(way % 2)];

		if (!is_among(to, running) ||
		    (is_among(from, running) && running != EVERY_ROUTER))
			continue;
		for (int type = RSVP_PATH; type <= RSVP_HELLO; type++)
			for (size_t i = 0, count = sim_count(from, to, type);
			     i < count && n < MAX_SIGHTINGS; i++, n++)
				heard[n] = (struct heard){
					sim_nth(from, to, type, i), way, n
				};
	}
	qsort(heard, n, sizeof(*heard), by_time);
	return n;
}

static void put_seed(struct writer *seed, struct scene scene, usec_t then)
{
	static struct heard heard[MAX_SIGHTINGS];
	size_t n = gather(scene.running, heard);

	put_bytes(seed, &scene, sizeof(scene));
	for (size_t i = 0; i < n; i++) {
		/* A link takes a millisecond. */
		uint16_t ms = (heard[i].sighting->when + MSEC - then) / MSEC;

		if (ms)
			put_step(seed, PASS_MS,
				 (struct span){ (uint8_t[]){ ms >> 8, ms }, 2 });
		then += ms * MSEC;
		put_step(seed, heard[i].way, heard[i].sighting->bytes);
	}
}

static void add_scene(seed_fn *add, struct scene scene)
{
	static const uint8_t groups[] = { BIT(0), BIT(1), BIT(2), EGRESSES,
					  EVERY_ROUTER };
	static uint8_t bytes[ARRAY_SIZE(groups)][SEED_MAX];
	struct writer seeds[ARRAY_SIZE(groups)];
	usec_t start;

	begin(scene);
	start = sim_now();
	sim_run(40 * SEC);
	sim_set_link("r3", "l1", LINK_SILENT);
	sim_run(SEC);
	sim_stop_agent("r1");
	sim_run(SEC);
	for (size_t i = 0; i < ARRAY_SIZE(groups); i++) {
		seeds[i] = WRITER_ON(bytes[i]);
		scene.running = groups[i];
		put_seed(&seeds[i], scene, start);
	}
	sim_end();
	for (size_t i = 0; i < ARRAY_SIZE(groups); i++)
		add(written(&seeds[i]));
}

void fuzz_seeds(seed_fn *add)
{
	for (size_t dialect = 0; dialect < N_DIALECTS; dialect++)
		for (size_t tunnel = 0; tunnel < ARRAY_SIZE(tunnels); tunnel++)
			add_scene(add, (struct scene){ (dialect + tunnel) % 2,
						       dialect, tunnel,
						       EVERY_ROUTER });
}
