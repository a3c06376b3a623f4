/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The inside of the simulation. Tests use sim.h. */
#ifndef SIM_MODEL_H
#define SIM_MODEL_H

#include <bsd/sys/queue.h>

#include "config/config.h"
#include "fib/fib.h"
#include "service/mirror/stream.h"
#include "sim/sim.h"

#define MAX_ROUTERS 1250
#define MAX_PORTS 64
#define MAX_VPN_LABELS 4
#define MAX_FLOWS 8
#define MAX_SHARED 8
#define MAX_LEGS 128
#define FIRST_PORT_IFINDEX 2
#define RED_IFINDEX 101
#define BLUE_IFINDEX 102
#define LSP_IFINDEX 103
#define BUCKETS 256

struct port {
	struct router *router;
	struct port *peer;
	int ifindex;
	struct prefix address;
	int metric;
	uint32_t mtu;
	enum link_condition state;
	bool drops_labels; /* that arrive on it */
	unsigned int copies; /* of the last packet that was spread */
};

/* Beyond enum fib_kind. */
enum {
	OBJECT_TABLE = FIB_NEXT_HOP + 1,
	OBJECT_TABLE_ENTRY,
	OBJECT_DEVICE,
	OBJECT_ROUTE,
};

struct object {
	LIST_ENTRY(object) in_bucket;
	LIST_ENTRY(object) in_kind;
	int kind;
	uint64_t id;
	unsigned int users;
	bool is_inherited; /* and not set again since */
	unsigned int n_holds; /* of a route without a label */
	union {
		struct fib_next_hop path;
		struct context_target target;
		uint32_t bound_labels[2];
		struct {
			uint64_t cookie;
			uint32_t mtu;
			size_t n_legs;
			struct fib_leg legs[MAX_LEGS];
		};
		struct {
			struct fib_bfd bfd;
			enum bfd_status status;
			enum bfd_status reported;
			bool was_up;
			usec_t detect_time;
			usec_t changes_at;
		};
		struct {
			struct fib_group group;
			enum fib_side active;
			enum fib_side announced;
			enum group_mode mode;
			usec_t switches_at;
		};
	};
};

struct router {
	char name[IFNAMSIZ];
	struct addr address;
	int shared_cost; /* negative unless it holds the shared address */
	struct port ports[MAX_PORTS];
	size_t n_ports;
	struct mpls_route vpn_labels[MAX_VPN_LABELS];
	size_t n_vpn_labels;
	bool alive;
	bool frozen;
	bool lacks_topology;
	bool ce_link_down;
	bool faults[N_ROUTER_FAULTS];
	bool awaits_survey;
	bool module_broken;
	bool module_enabled; /* on its interfaces, by an agent */
	unsigned int habits;
	enum bfd_claim bfd_claim; /* on all its links */
	bool speaks_drafts; /* so it may send objects that no RFC has */
	unsigned int copies; /* that it delivered of the last packet spread */

	/* What its disk holds. */
	uint8_t *saved_labels;
	struct shared_address saved_shared[MAX_SHARED];
	struct saved_state saved; /* points to those two */

	const char *interface_text;
	char *config_text;
	struct config *config;
	struct fib *fib;
	struct core *core;
	struct services *services;
	usec_t due; /* its agent's deadline; 0 once anything has reached the agent */
	usec_t connected_at; /* when its mirror last tried */
	char *log;
	size_t log_size;
	FILE *log_stream;

	LIST_HEAD(, object) buckets[BUCKETS];
	LIST_HEAD(, object) kinds[OBJECT_ROUTE + 1];
};

struct sim {
	int family;
	usec_t now;
	struct router *routers[MAX_ROUTERS];
	size_t n_routers;
	size_t n_links;
	struct addr ce;
	struct ted *ted;
	bool hide_topology;
	bool mirror_is_cut;
	int loss_percent;
	int delay_percent;
	int duplicate_percent;
	unsigned int seed;
	bool changed; /* something that BFD or traffic may notice */
};

extern struct sim sim;

#define for_each_router(router) \
	for (struct router **at_ = sim.routers, *router; (router = *at_); at_++)

/* network.c */
struct router *router_named(const char *name);
struct router *router_at(const struct addr *addr);
struct port *port_towards(struct router *router, const char *peer);
struct port *port_of(struct router *router, int ifindex);
bool port_delivers(const struct port *port);
char *expand(const char *text);
void report_port(const struct port *port);
void network_free(void);

/* agent.c */
void agent_end(struct router *router, bool gracefully);

/* messages.c */
extern const struct network_ops sim_network_ops;
usec_t messages_deliver(void);
void messages_free(void);
/* Whether an IP packet would arrive, by the routes that the IGP last computed. */
bool ip_arrives(struct router *from, struct router *to);

/* probes.c */
void send_probe(void *router, const struct probe_request *request);
usec_t probes_deliver(void);
void probes_free(void);

/* survey.c */
void survey_run(struct router *router);
void survey_ask(void *router);
bool vrf_delivers(const struct router *router, int ifindex);

/* vendor.c: what the routers of that link make of @bytes. Empty if it is dropped. */
struct span apply_habits(const struct port *from, struct span bytes,
			 uint8_t buffer[RSVP_MAX_SIZE]);

/* capture.c */
void capture_packet(const struct rsvp_packet *packet,
		    const struct rsvp_msg *msg);

/* streams.c */
usec_t streams_pump(void);
void streams_drop(struct router *router, bool peer_notices);

/* module.c */
extern const struct fib_ops sim_fib_ops;
extern const struct context_ops sim_context_ops;
struct object *object_find(struct router *router, int kind, uint64_t id);
/* Tells a new agent what the last one left. */
void module_report(struct router *router);
void module_clear(struct router *router);

uint64_t device_id(const char *name);

static inline uint64_t table_entry_id(uint32_t context, uint32_t label)
{
	return (uint64_t)context << 32 | label;
}

/* monitors.c */
usec_t monitors_run(void);

/* The side whose legs forward. */
static inline enum fib_side group_side(const struct object *group)
{
	return group->mode == GROUP_FORCED ? SIDE_BACKUP : group->active;
}

/* traffic.c */
struct delivery {
	struct router *router; /* where the packet ended, or was lost */
	const struct port *port; /* by which it last left a router */
	const char *table; /* "red", "blue" or "main"; NULL if it was lost */
};

struct delivery send_over_path(struct router *router, uint32_t path);
struct delivery send_into_lsp(struct router *router, uint32_t label);
/* Calls @arrived for each copy that gets to its end, whether or not it is delivered. */
typedef void arrived_fn(void *arg, struct delivery delivery, uint32_t context);
void send_probe_into(struct router *router, uint32_t label, arrived_fn *arrived,
		     void *arg);
/* Counts the copies on each port and router. All must end up in @vrf. */
void spread(struct router *router, uint32_t label, uint32_t inner_label,
	    const char *vrf);
void flows_check(void);
/* Stops watching those of one ingress. */
void flows_forget(const char *ingress);
void flows_clear(void);

/* receivers.c */
void receivers_check(void);
void receivers_clear(void);

#endif
