/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * A network of real protocol cores and label mirrors on a simulated clock. Only
 * the links and the module are models.
 *
 * Routers go by name. In any text, "$r1" stands for a router's own address,
 * "$r1/r2" for its address on the link to r2, "$shared" for the address that
 * the egresses share, and "$ce" for the customer's router. An interface has the
 * name of the router at its other end.
 */
#ifndef SIM_SIM_H
#define SIM_SIM_H

#include "rsvp/neighbor/ops.h"
#include "rsvp/status.h"
#include "rsvp/wire/message.h"
#include "suite.h"

/* The model's BFD takes this long to see a failure. */
#define SIM_DETECT_TIME (10 * MSEC)
#define SIM_LOOPBACK_IFINDEX 1
#define SIM_BFD "bfd { interval 3.3ms; multiplier 3; }"

/* The one network that a test has. */
void sim_begin(int family);
/* Shuts every router down, and checks that its module is left empty. */
void sim_end(void);
/* Makes the routers too, on first mention. */
void sim_link(const char *a, const char *b, int metric);
void sim_set_mtu(const char *a, const char *b, uint32_t mtu);
void sim_share_address(const char *name, int cost);
/* Gives a router's kernel the route "@label dev @vrf", for red or blue. */
void sim_vpn_label(const char *name, uint32_t label, const char *vrf);
/* The same from a routing daemon, which has not pinned the label. */
void sim_auto_label(const char *name, uint32_t label, const char *vrf);
void sim_remove_vpn_label(const char *name, uint32_t label);
/* Adds to its configuration, which has its router-id and interfaces already. */
void sim_config(const char *name, const char *fmt, ...) PRINTF_LIKE(2, 3);
void sim_without_topology(void);
void sim_without_topology_on(const char *name);
/* For all that is left to chance, in the cores too. */
void sim_seed(unsigned int seed);
/* For every interface of a router, or with NULL of all, in place of BFD. */
void sim_interfaces(const char *name, const char *statements);
void sim_start(void);

void sim_run(usec_t duration);
usec_t sim_now(void);
/* Replaces all that sim_config() added. Returns why it was refused, or NULL. */
const char *sim_reload(const char *name, const char *fmt, ...) PRINTF_LIKE(2, 3);
/* The same, for the agent's next start. */
void sim_replace_config(const char *name, const char *fmt, ...)
	PRINTF_LIKE(2, 3);
/* Begins to apply that, as far as a reload that fails in another part gets. */
void sim_abandon_reload(const char *name);
/* Applies what sim_interfaces() has changed. */
void sim_reload_interfaces(const char *name);
struct core *sim_core(const char *name);

/* Silently: its carriers stay up. It loses all but its disk, VPN labels too. */
void sim_kill(const char *name);
void sim_boot(const char *name);
void sim_boot_without_agent(const char *name);
/* A shutdown, SIGKILL and SIGSTOP for the agent. The module runs on. */
void sim_stop_agent(const char *name);
void sim_kill_agent(const char *name);
void sim_freeze_agent(const char *name, bool frozen);
/* With the module as it is. */
void sim_start_agent(const char *name);

enum link_condition {
	LINK_WORKS,
	LINK_SILENT,
	LINK_NO_CARRIER,
};

void sim_set_link(const char *a, const char *b, enum link_condition state);
void sim_set_ce_link(const char *name, bool works);
/* Signalling and BFD still pass. */
void sim_drop_labels(const char *from, const char *to, bool drops);

/* What can be wrong in a router's kernel. Those of a VRF are red's. */
enum router_fault {
	NO_ROUTE_TO_SITE,
	SITE_BEHIND_BACKBONE,
	VRF_DOWN,
	NO_MROUTE,
	NO_FORWARDING,
	FEWER_MROUTES,
	NO_MPLS_INPUT,
	FILTERS_ECHO,
	FILTERS_SELF_PING,
	N_ROUTER_FAULTS,
};

/* What a routing daemon's own BFD is doing there. */
void sim_claim_bfd(const char *name, enum bfd_claim claim);
void sim_set_fault(const char *name, enum router_fault fault, bool is_present);
/* As the operator does, for every group of that router. */
void sim_set_mode(const char *name, enum group_mode mode);
/* Or of one group, which must have a backup egress. */
void sim_force(const char *name, uint32_t group, bool is_forced);
/* The probes of either kind that any router has sent since the last call. */
unsigned int sim_count_probes(void);
/* Silently, as a firewall would. */
void sim_cut_mirror(bool is_cut);

/* What routers of other makes do. They cannot sign what they change. */
enum {
	STRIPS_SEROS = BIT(0), /* so it knows nothing of RFC 8400 */
	STRIPS_FAST_REROUTE = BIT(1),
	STRIPS_RECORDED_LABELS = BIT(2), /* with the whole RRO */
	RECORDS_TWO_ADDRESSES = BIT(3), /* with no node-ID flag, and no label */
	/* It drops a Path without one. The test fails if one ends there too early. */
	GOES_BY_ERO_ALONE = BIT(4),
	TEARS_DOWN_ON_REPAIR = BIT(5), /* as an ingress */
	SENDS_NO_RRO = BIT(6),
	SENDS_NO_ERO = BIT(7),
	RETURNS_NO_PATHS = BIT(8), /* it lacks RFC 5063 */
};

void sim_set_habits(const char *name, unsigned int habits);
/* Makes it an old router, with that habit alone. */
void sim_strip_seros(const char *name, bool strips);
/* The IGP notices what has failed or returned. Until then it is blind. */
void sim_converge(void);
void sim_lose_messages(int percent);
/* Lets messages come up to 2 s late, so out of order, or come again that late. */
void sim_disorder_messages(int delay_percent, int duplicate_percent);
/* Loses the next @count messages of @type, wherever they are sent. */
void sim_lose_next(uint8_t type, int count);
/* Makes the module of a router refuse every "set". */
void sim_break_module(const char *name, bool broken);

const char *sim_text(const char *text);
struct addr sim_addr(const char *text);

/* Traffic. */

#define NO_VPN LABEL_NONE

/* Where a packet ends up that enters the tunnel with @local_label. */
const char *sim_trace(const char *ingress, uint32_t local_label,
		      uint32_t vpn_label);
/* From now on the test fails if this traffic ever ends up outside @vrf. */
void sim_watch(const char *ingress, uint32_t local_label, uint32_t vpn_label,
	       const char *vrf);
/* The longest that a watched flow has been lost for, since the last call. */
usec_t sim_outage(void);

/*
 * Multicast that enters the lsp device @device. From now on the test fails if it
 * ever ends up outside @vrf, or if a receiver gets it twice.
 */
void sim_watch_tree(const char *ingress, const char *device, const char *vrf);
/* A receiver behind the router @name and, unless that is NULL, @backup too. */
void sim_add_receiver(const char *name, const char *backup);
/* The longest that it has had nothing, since the last call. */
usec_t sim_receiver_outage(const char *name);
/* The routers that deliver it now, in the order of their making: "l1 l2". */
const char *sim_leaves(void);
unsigned int sim_copies_at(const char *name);
unsigned int sim_copies_on(const char *from, const char *to);
/* Instead of failing. Gives the longest time with two copies since the last call. */
usec_t sim_allow_duplicates(void);

/* Messages. */

/* A message in a Bundle counts, and so does the Bundle. */
struct sighting {
	usec_t when;
	struct span bytes;
	struct rsvp_msg msg;
};

/* NULL stands for any router. Only what was sent since sim_forget() counts. */
size_t sim_count(const char *from, const char *to, uint8_t type);
const struct sighting *sim_nth(const char *from, const char *to, uint8_t type,
			       size_t index);
const struct rsvp_msg *sim_last(const char *from, const char *to, uint8_t type);
size_t sim_count_errors(const char *from, const char *to, uint8_t code,
			uint16_t value);
void sim_forget(void);
void sim_inject(const char *from, const char *to, struct span bytes);
/* The same for a packet that @from only forwards. */
void sim_inject_routed(const char *from, const char *to,
		       const struct addr *source, struct span bytes);

/* State. */

/* The LSP in use for a tunnel ID, or for SIM_BACKUP the first backup LSP. */
#define SIM_BACKUP (-1)
const struct lsp_status *sim_lsp(const char *name, int tunnel_id);
/* The sub-LSP in use for the leaf at the address @leaf. */
const struct lsp_status *sim_leaf(const char *name, const char *leaf);
size_t sim_count_lsps(const char *name, bool backups);
size_t sim_count_up(const char *name);
size_t sim_count_objects(const char *name, enum fib_kind kind);
uint32_t sim_entry_mtu(const char *name, uint32_t label);
/* Those with a label. */
size_t sim_count_routes(const char *name);
/* Whether it drops for the shared address while no tunnel has that. */
bool sim_holds_route(const char *name);
bool sim_logged(const char *name, const char *text);

#define assert_contains(whole, part)                                        \
	ck_assert_msg(strstr(whole, sim_text(part)), "\"%s\" lacks \"%s\"", \
		      whole, sim_text(part))
#define assert_addr(addr, text) ck_assert_str_eq(addr_str(addr), sim_text(text))
#define assert_protection(name, tunnel_id, wanted, part)                     \
	do {                                                                 \
		const struct protection_status *is =                         \
			&sim_lsp(name, tunnel_id)->protection;               \
                                                                             \
		ck_assert_msg(is->state == (wanted), "%s is %s: %s", name,   \
			      protection_state_name(is->state), is->reason); \
		assert_contains(is->reason, part);                           \
	} while (0)

#endif
