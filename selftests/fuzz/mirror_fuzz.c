// SPDX-License-Identifier: GPL-2.0-or-later
/* The label mirror: what each end receives from the other, labels in band, and time. */
#include "config/config.h"
#include "fuzz/fuzz.h"
#include "service/mirror/stream.h"
#include "service/status.h"

#define MAX_ROUNDS 10000
#define RED 2
#define BLUE 3

enum step_kind {
	TO_BACKUP,
	TO_PRIMARY,
	PASS_SECONDS,
	RECONNECT,
	USE_TABLE,
	IN_BAND,
	N_KINDS,
};

struct end {
	struct services *services;
	struct stream *stream;
	struct addr address;
};

/* lb is a second backup egress, which gets its labels in band. */
static struct end l1, la, lb;
static usec_t now;
/* While a seed is made, the two ends are joined, and this gets the steps. */
static struct writer *recording;

static int set_table(void *arg, uint32_t context,
		     const struct context_target *fallback)
{
	ck_assert_int_ne(fallback->action, CONTEXT_POP);
	return 0;
}

static int remove_table(void *arg, uint32_t context)
{
	return 0;
}

static int remove_entry(void *arg, uint32_t context, uint32_t label)
{
	ck_assert_uint_le(label, LABEL_MAX);
	return 0;
}

static int set_entry(void *arg, uint32_t context, uint32_t label,
		     const struct context_target *target)
{
	ck_assert_uint_le(label, LABEL_MAX);
	return 0;
}

static void changed(void *arg)
{
}

static const struct link_id vrfs[] = { { RED, "red", LINK_VRF, 0, 0, false, 0 },
				       { BLUE, "blue", LINK_VRF, 0, 0, false,
					 0 } };

static const struct link_id *link_by_index(void *arg, int ifindex)
{
	for (size_t i = 0; i < ARRAY_SIZE(vrfs); i++)
		if (vrfs[i].ifindex == ifindex)
			return &vrfs[i];
	return NULL;
}

static const struct link_id *link_by_name(void *arg, const char *name)
{
	for (size_t i = 0; i < ARRAY_SIZE(vrfs); i++)
		if (!strcmp(vrfs[i].name, name))
			return &vrfs[i];
	return NULL;
}

static bool has_entry(void *arg, uint32_t context, uint32_t label,
		      const struct context_target *target)
{
	return true;
}

static bool neighbor_answers(void *arg, int ifindex, const struct addr *addr)
{
	return true;
}

static void ask_for_routes(void *arg)
{
}

static void boot(struct end *end, const char *text)
{
	static const struct context_ops kernel = {
		.set_table = set_table,
		.remove_table = remove_table,
		.set_entry = set_entry,
		.remove_entry = remove_entry,
		.link_by_index = link_by_index,
		.link_by_name = link_by_name,
		.has_entry = has_entry,
		.neighbor_answers = neighbor_answers,
		.ask_for_routes = ask_for_routes,
	};
	const struct services_env env = { .contexts = &kernel,
					  .changed = changed,
					  .logger = fuzz_log };
	struct config *config = config_parse("fuzz.conf", text, strlen(text),
					     &fuzz_log);

	ck_assert_ptr_nonnull(config);
	*end = (struct end){ .services = services_create(&env),
			     .address = config->services.router_ipv4 };
	ck_assert(!services_configure(end->services, &config->services));
	config_free(config);
}

static void disconnect(struct end *end)
{
	if (end->stream)
		stream_close(end->stream, "closed");
	end->stream = NULL;
}

static void reconnect(void)
{
	disconnect(&l1);
	disconnect(&la);
	l1.stream = stream_to_backup(l1.services, &la.address, now);
	la.stream = stream_from_primary(la.services, &l1.address, now);
}

/* Returns whether it did anything. */
static bool run(struct end *end, struct end *other, enum step_kind direction)
{
	bool due = services_deadline(end->services) <= now;
	uint8_t bytes[STREAM_OUTPUT_MIN];
	size_t len;

	if (due)
		services_run(end->services, now);
	if (!end->stream)
		return due;
	len = stream_output(end->stream, bytes, sizeof(bytes), now);
	if (len && recording && other->stream) {
		put_step(recording, direction, (struct span){ bytes, len });
		stream_input(other->stream, bytes, len, now);
	}
	if (!len && stream_error(end->stream))
		disconnect(end);
	return due || len;
}

static void settle(void)
{
	bool busy = true;

	for (int i = 0; busy; i++) {
		ck_assert_msg(i < MAX_ROUNDS, "the mirrors never come to rest");
		busy = run(&l1, &la, TO_BACKUP);
		busy |= run(&la, &l1, TO_PRIMARY);
		busy |= run(&lb, &l1, TO_PRIMARY);
	}
}

static void route(uint32_t label, int ifindex)
{
	services_set_route(l1.services,
			   &(struct mpls_route){ .label = label,
						 .ifindex = ifindex });
}

static void begin(void)
{
	struct session backup = { .tunnel_id = 7 };

	now = 1000 * SEC;
	boot(&l1,
	     "router-id 192.0.2.11; backup-egress 192.0.2.12 { authentication none; }");
	boot(&la,
	     "router-id 192.0.2.12; primary-egress 192.0.2.11 { authentication none;"
	     "max-labels 6; service red; service blue; default-service red; }");
	boot(&lb,
	     "router-id 192.0.2.13; tunnel-root 192.0.2.1; primary-egress 192.0.2.11 { mirror in-band;"
	     "max-labels 6; service red; service blue upstream-labels 192.0.2.1; }");
	route(16, RED);
	route(17, BLUE);
	backup.destination = la.address;
	backup.extended_id = l1.address;
	service_publish(l1.services, &(struct lsp_label){ .label = 900000,
							  .service = "red",
							  .backup = &backup });
	reconnect();
	settle();
}

/* What a peer has said must reach the operator as text. */
static void check_status(const struct services *services, enum peer_role role)
{
	struct context_status context = { 0 };
	struct label_status label;
	struct peer_status peer;

	ck_assert(services_next_peer(services, role, NULL, &peer));
	assert_printable(peer.last_error);
	assert_printable(peer.health.ok ? "" : peer.health.reason);
	while (services_next_context(services, context.id, &context)) {
		assert_printable(context.default_service);
		for (label.label = 0;
		     services_next_context_label(services, context.id,
						 label.label, &label);)
			assert_printable(label.service);
	}
}

static void finish(void)
{
	check_status(l1.services, PEER_BACKUP_EGRESS);
	check_status(la.services, PEER_PRIMARY_EGRESS);
	check_status(lb.services, PEER_PRIMARY_EGRESS);
	disconnect(&l1);
	disconnect(&la);
	services_destroy(l1.services);
	services_destroy(la.services);
	services_destroy(lb.services);
}

static void act(enum step_kind kind, struct span data)
{
	struct stream *stream = kind == TO_BACKUP ? la.stream : l1.stream;
	uint32_t context;

	if (recording)
		put_step(recording, kind, data);
	if (kind == PASS_SECONDS)
		now += take_byte(&data) * SEC;
	else if (kind == RECONNECT)
		reconnect();
	else if (kind == USE_TABLE)
		service_get_context(la.services, &l1.address, NULL, &context);
	else if (kind == IN_BAND)
		service_import_labels(lb.services, &l1.address, data.data,
				      data.len);
	else if (stream)
		stream_input(stream, data.data, data.len, now);
	settle();
}

void fuzz_one(struct span input)
{
	struct step step = { 0 };

	begin();
	while (take_step(&input, &step))
		act(step.kind % N_KINDS, (struct span){ step.data, step.len });
	finish();
}

static void send_in_band(void)
{
	uint8_t bytes[IN_BAND_LABELS_MAX];
	struct service_health health;
	struct peer_status peer;

	act(IN_BAND,
	    (struct span){ bytes, service_export_labels(l1.services, bytes,
							&health) });
	ck_assert(services_next_peer(lb.services, PEER_PRIMARY_EGRESS, NULL,
				     &peer));
	ck_assert_uint_gt(peer.labels, 0);
}

void fuzz_seeds(seed_fn *add)
{
	static uint8_t bytes[SEED_MAX];
	struct writer seed = WRITER_ON(bytes);
	const struct span two = { (const uint8_t[]){ 2 }, 1 };
	size_t cuts[3];

	recording = &seed;
	begin();
	send_in_band();
	cuts[0] = seed.len;
	act(USE_TABLE, two);
	route(16, BLUE);
	services_remove_route(l1.services, 17);
	service_publish(l1.services, &(struct lsp_label){ .label = 17 });
	act(PASS_SECONDS, two);
	send_in_band();
	cuts[1] = seed.len;
	for (uint32_t label = 20; label < 28; label++)
		route(label, RED);
	act(RECONNECT, two);
	act(PASS_SECONDS, (struct span){ (const uint8_t[]){ UINT8_MAX }, 1 });
	send_in_band();
	cuts[2] = seed.len;
	finish();
	recording = NULL;
	for (size_t i = 0; i < ARRAY_SIZE(cuts); i++)
		add((struct span){ bytes, cuts[i] });
}
