/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * Egress protection for labels that LDP and segment routing gave out (RFC 8679). The
 * shared address is the context ID. FRR goes on routing it, and an entry of the module
 * shadows FRR's label. Like RSVP, this layer has no sockets and no clock.
 *
 * No protocol signals anything. A PLR asks both egresses by LSP ping, and struct note
 * rides in the request and the reply. That is how it learns the context label, and how
 * each router learns what the others have found.
 *
 *   protector.c         the life of struct protector, and its events
 *   shared_address.c    struct shared_address, and this router's role for it
 *   plr.c               follows FRR's route to the primary egress, repairs and restores
 *   shadow.c            the entries that do so, and the route into them
 *   egress.c            when an egress may advertise the address, and its answers
 *   context_label.c     the backup egress's label for repaired traffic
 *   customer_link.c     a primary egress as the PLR of its own links: section 6
 *   bypass.c            the way to the backup egress, and the probes that prove it
 *   watch.c             the BFD session and the group of one link
 *   bindings.c          finds FRR's labels, and makes the cookies
 *   status.c            what an operator sees
 *
 * docs/internals/protector.md has the rules that keep a packet in its VPN.
 */
#ifndef PROTECTOR_PROTECTOR_H
#define PROTECTOR_PROTECTOR_H

#include "base/bindings.h"
#include "base/protection.h"
#include "fib/fib.h"
#include "protector/settings.h"

#define NOTE_FAULT_SIZE 256

/* The flags of a request. */
#define NOTE_TO_BACKUP BIT(0) /* else to the primary egress */
#define NOTE_VERDICT \
	BIT(1) /* the sender is a neighbour that watches that router */
#define NOTE_REPAIRED BIT(2)
#define NOTE_BACKUP_FAULTY BIT(3)
/* Those of a reply. */
#define NOTE_READY BIT(4) /* the primary egress wants the traffic */
#define NOTE_LEAVING BIT(5) /* it is drained */
#define NOTE_FORBIDS \
	BIT(6) /* the backup egress may misread one of its labels */
#define NOTE_IN_CONTEXT BIT(7) /* the request came under the context label */
#define NOTE_IS_PRIMARY \
	BIT(7) /* from the other egress: the address is its own */

struct note {
	struct addr primary_egress; /* unset if there is no note */
	struct addr backup_egress;
	uint8_t flags;
	uint32_t label; /* from the backup egress: the context label, or 0 */
	char fault[NOTE_FAULT_SIZE]; /* sentences, or empty for none */
};

/* A way to send an echo request: one leg of an entry, and a label below. */
struct protector_route {
	struct addr fec;
	uint32_t label; /* of the entry; 0 if there is no way */
	uint32_t next_hop; /* of the leg, or else... */
	uint32_t context; /* ...its table */
	uint32_t context_label; /* or 0 */
};

struct protector_probe {
	struct protector_route route;
	struct addr source;
	uint32_t size; /* of the IP packet, at least */
	uint64_t token;
	struct note note;
};

struct backbone_link {
	const struct interface_state *state; /* it lasts until the next event */
	bool is_enabled; /* in the module, by an "interface" statement */
	usec_t echo_interval;
};

/* None may call back. Those that return int give 0 or a negative errno. */
struct protector_ops {
	/* The link outside any VRF whose subnet has @addr. */
	bool (*link_towards)(void *arg, const struct addr *addr,
			     struct backbone_link *link);
	bool (*next_customer_link)(void *arg, int ifindex,
				   struct customer_link_state *state);
	int (*read_label)(void *arg, uint32_t label, struct label_route *route);
	/* Whether the operator says that packets to @addr carry our own labels. */
	bool (*is_own_address)(void *arg, const struct addr *addr);
	/* The device that has @addr, or NULL. It is empty if that is the agent's. */
	const char *(*holder)(void *arg, const struct addr *addr);
	int (*hold_address)(void *arg, const struct addr *addr, bool holds);
	/* As fib_add_route(). ldpd labels the prefix only if the route @has_gateway. */
	int (*add_route)(void *arg, const struct prefix *prefix, uint32_t label,
			 bool has_gateway);
	/* Into an LSP of another protocol that ends at @to, and avoids @avoid if set. */
	bool (*tunnel_to)(void *arg, const struct addr *to,
			  const struct addr *avoid, struct fib_next_hop *way);
	void (*probe)(void *arg, const struct protector_probe *probe);
	bool (*is_draining)(void *arg);
	bool (*loopback_takes_labels)(void *arg);
};

struct protector;
struct services;
struct ted;

struct protector_env {
	const struct protector_ops *ops;
	void *arg;
	struct fib *fib;
	struct services *services;
	struct logger logger;
};

/* NULL without memory. It joins the fib, after RSVP. */
struct protector *protector_new(const struct protector_env *env);
/* What @settings points to is borrowed until the next call. False without memory. */
bool protector_configure(struct protector *protector,
			 struct protector_settings settings);
/* Withdraws every address. True for as long as traffic may still need the entries. */
bool protector_wind_down(struct protector *protector);
/* The module has lost its objects. Gives up the routes and tables, and frees it. */
void protector_abandon(struct protector *protector);
/* Leaves the module forwarding. */
void protector_free(struct protector *protector);

/* Events. @ted is borrowed until the next call. */
void protector_set_ted(struct protector *protector, const struct ted *ted);
void protector_services_changed(struct protector *protector);
/* A link, or the drain. */
void protector_wake(struct protector *protector);
/* @route is NULL for a label that was removed. With @is_new, it had none before. */
void protector_label_changed(struct protector *protector, uint32_t label,
			     const struct label_route *route, bool is_new);
/* The kernel may have removed labels unannounced. */
void protector_reread(struct protector *protector);
/* Whenever this has changed, ask ldpd at once. It is 0 while ldpd is of no interest. */
uint64_t protector_ldp_question(const struct protector *protector);
/* Takes over @bindings, of which there are none if ldpd does not run. */
void protector_set_ldp(struct protector *protector, uint64_t question,
		       struct ldp_binding *bindings, size_t n);
/* Whether ldpd runs, and has the head-end device among its interfaces. */
void protector_set_ldp_on_head(struct protector *protector, bool is_on);
/* Gives each address whose SID on this router matters, and false after the last. */
bool protector_wants_sid(const struct protector *protector, size_t index,
			 struct addr *address);
void protector_set_sid(struct protector *protector, const struct addr *address,
		       struct prefix_sid sid);

/* @context is the table in which the request ended. False if no note is due. */
bool protector_answer(struct protector *protector, usec_t now,
		      const struct addr *fec, const struct addr *from,
		      uint32_t context, const struct note *request,
		      struct note *reply);
void protector_answered(struct protector *protector, usec_t now, uint64_t token,
			const struct note *reply);

/* A backup egress that only an explicitly routed LSP can reach. */
struct tunnel_wish {
	struct addr to;
	struct addr avoid;
};

/* Returns how many it has written. */
size_t protector_tunnel_wishes(const struct protector *protector,
			       struct tunnel_wish *wishes, size_t room);

/* What a drain of this router does with the traffic to a shared address. */
enum takeover {
	TAKEOVER_NONE, /* it does not end here */
	TAKEOVER_IMPOSSIBLE,
	TAKEOVER_READY,
	TAKEOVER_DONE,
};

struct protector_status {
	char name[sizeof(struct addr_text)]; /* the shared address, or the link */
	struct addr address; /* unset for a customer's link */
	struct protection_status protection;
	enum takeover takeover;
	bool has_labels; /* LDP or segment routing is seen to run here */
	/* On a PLR, for "rsvpctl verify". */
	struct protector_route to_primary;
	struct protector_route to_backup;
};

/* For each shared address, and then each customer's link. False after the last. */
bool protector_status_at(struct protector *protector, size_t index,
			 struct protector_status *status);

#endif
