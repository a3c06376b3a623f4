/* SPDX-License-Identifier: GPL-2.0-or-later */
/* What the files of this folder share. Each structure names the file that writes it. */
#ifndef PROTECTOR_INTERNAL_H
#define PROTECTOR_INTERNAL_H

#include <stdarg.h>
#include <stdio.h>

#include "base/alloc.h"
#include "fib/adopt.h"
#include "fib/group.h"
#include "fib/ilm.h"
#include "protector/protector.h"
#include "service/status.h"
#include "te/segments.h"

/* Between two probes, and two runs of a task. */
#define TICK SEC
/* So three probes in a row may be lost. */
#define ANSWER_LIFE (4 * TICK + TICK / 2)
#define MAX_VERDICTS 64

/* In the cookies, which a later agent reads. */
enum entry_role {
	ENTRY_SR,
	ENTRY_LDP,
	ENTRY_INGRESS,
	ENTRY_PROBE,
	ENTRY_CONTEXT,
	ENTRY_SERVICE,
};

#define N_SHADOWS (ENTRY_LDP + 1)

/* watch.c */
struct watch {
	struct bfd_session *bfd; /* or NULL */
	struct group *group; /* NULL while there is no backup to switch to */
	usec_t sound_since; /* or NEVER */
	usec_t restored_at; /* or 0 */
	usec_t wait; /* before the next restore */
};

/* bypass.c */
struct answer {
	usec_t heard_at; /* or 0 */
	uint32_t sequence; /* of the probe */
	struct note note;
};

struct bypass {
	struct addr fec;
	struct addr primary_egress;
	struct addr backup_egress;
	bool is_confirmed; /* by one of them: the topology only suggests who is which */
	const char *problem; /* why there is no way, or NULL */
	usec_t lacks_way_since; /* that only a tunnel could give; or 0 */
	struct fib_next_hop way; /* by FRR's labels, unless... */
	const char *no_way;
	bool is_current; /* those two are, with the topology and the bindings */
	struct next_hop next_hop;
	struct entry probe_entry; /* it carries nothing else */
	uint32_t label; /* the context label, or 0 */
	usec_t labelled_at; /* when that was learnt */
	uint32_t handle;
	uint32_t sequence;
	usec_t probe_at;
	usec_t proven_at; /* or 0 */
	struct answer primary;
	struct answer backup;
};

/* context_label.c */
struct context_label {
	LIST_ENTRY(context_label) link;
	struct task task;
	struct addr primary_egress;
	uint32_t context; /* 0 until that router's labels have arrived */
	struct entry entry;
	bool is_installed;
};

/* plr.c: a next hop of FRR's route to the primary egress. */
struct hop {
	TAILQ_ENTRY(hop) link;
	struct label_hop way;
	bool is_wanted; /* else it only waits to leave the module */
	bool is_known; /* to the topology */
	bool is_direct; /* the primary egress itself */
	struct next_hop next_hop;
	struct watch watch;
};

/* egress.c: what a neighbour of the primary egress last said. */
struct verdict {
	struct addr from;
	usec_t heard_at;
	struct note note;
};

struct shared_address {
	/* shared_address.c */
	TAILQ_ENTRY(shared_address) link;
	struct protector *protector;
	struct task task;
	struct protect_egress_settings settings;
	enum protection_role role;
	usec_t removed_at; /* from the configuration, or 0 */
	usec_t resigned_at; /* as the backup egress, or 0 */
	enum protection_state logged;

	/* plr.c */
	struct bypass bypass;
	uint32_t context; /* on the backup egress, which needs no bypass */
	uint32_t route_label; /* FRR's for the primary egress's own address */
	enum entry_role route_source;
	struct label_route route;
	TAILQ_HEAD(, hop) hops;
	bool primary_has_it; /* the address, and it can be reached */
	bool had_hops;
	bool is_on_the_way; /* some neighbour reaches the primary egress through us */
	bool is_current; /* those three are, with the topology */
	usec_t repaired_at; /* or 0 */
	uint32_t repair_sequence; /* the last probe before that, or before a new hop */
	usec_t restore_at; /* or NEVER */
	unsigned int n_rounds; /* of probes, which take the hops in turn */
	char cause[REASON_SIZE / 2];

	/* shadow.c */
	struct entry shadows[N_SHADOWS];
	bool is_shadowed[N_SHADOWS];
	uint64_t ldp_doubt; /* the question whose answer lets the LDP shadow back */
	uint32_t witness; /* an LDP label that has a route, and so shows a restart of ldpd */
	struct entry ingress;
	bool is_routed;
	bool has_gateway;
	usec_t null_seen_at; /* when ldpd gave our route a null label, or 0 */

	/* egress.c */
	struct prefix_sid sid;
	bool knows_sid;
	bool is_held;
	usec_t leaving_since; /* or 0 */
	struct verdict verdicts[MAX_VERDICTS];
};

/* customer_link.c */
struct customer_link {
	TAILQ_ENTRY(customer_link) link;
	struct link_id vrf;
	int ifindex;
	char name[IFNAMSIZ];
	bool is_wanted;
	bool is_running;
	bool is_repaired;
	usec_t routed_at; /* when the VRF last had routes over it */
	unsigned int n_labels; /* that lead to it, and have a leg for it */
	struct link_backup *backup; /* or NULL */
	struct watch watch;
};

/* The way of all links with one backup egress. */
struct link_backup {
	LIST_ENTRY(link_backup) link;
	bool is_wanted;
	struct bypass bypass;
	struct next_hop to_context; /* the bypass's, and the context label */
};

struct service_shadow {
	LIST_ENTRY(service_shadow) link;
	uint32_t label;
	int vrf; /* 0 once it is not wanted */
	struct entry entry;
};

struct protector {
	/* protector.c */
	struct protector_env env;
	struct fib_owner owner;
	struct task_queue *tasks;
	struct protector_settings settings;
	const struct ted *ted;
	struct ldp_binding *bindings;
	size_t n_bindings;
	uint64_t ldp_question;
	uint64_t ldp_answered; /* 0 until ldpd has been asked */
	usec_t ldp_answered_at;
	bool knows_ldp_on_head;
	bool ldp_is_on_head;

	TAILQ_HEAD(, shared_address) addresses; /* shared_address.c */
	LIST_HEAD(, context_label) context_labels; /* context_label.c */

	/* customer_link.c */
	struct task links_task;
	TAILQ_HEAD(, customer_link) links;
	LIST_HEAD(, link_backup) link_backups;
	LIST_HEAD(, service_shadow) service_shadows;
	bool services_are_current;
};

#define world(protector, op, ...) \
	((protector)->env.ops->op((protector)->env.arg, ##__VA_ARGS__))
#define protector_log(protector, ...) \
	log_printf(&(protector)->env.logger, __VA_ARGS__)

#define for_each_hop(hop, shared)                                      \
	for (struct hop * (hop) = TAILQ_FIRST(&(shared)->hops); (hop); \
	     (hop) = TAILQ_NEXT(hop, link))                            \
		if ((hop)->is_wanted)

/* Writes into a char[NOTE_FAULT_SIZE], cut to fit, and is true. */
static inline PRINTF_LIKE(2, 3) bool faulty(char *fault, const char *fmt, ...)
{
	va_list args;

	va_start(args, fmt);
	vsnprintf(fault, NOTE_FAULT_SIZE, fmt, args);
	va_end(args);
	return true;
}

static inline usec_t now_of(const struct protector *protector)
{
	return protector->tasks->now;
}

static inline bool is_fresh(const struct protector *protector, usec_t heard_at)
{
	return heard_at && now_of(protector) < heard_at + ANSWER_LIFE;
}

static inline bool is_real_label(uint32_t label)
{
	return label >= LABEL_FIRST_UNRESERVED && label <= LABEL_MAX;
}

/* bindings.c */
uint64_t cookie_of_entry(enum entry_role role, uint32_t subject);
uint64_t cookie_of_address(enum entry_role role, const struct addr *subject);
bool cookie_is_ours(uint64_t cookie);
/* What @router, which may be this one, expects on a packet for @fec; or LABEL_NONE. */
uint32_t label_at(const struct protector *protector, enum entry_role source,
		  const struct addr *router, const struct addr *fec);

/* watch.c */
/* With no @peer or no @interval, only the carrier is watched. */
void watch_link(struct protector *protector, struct watch *watch,
		const struct interface_state *link, const struct addr *peer,
		usec_t interval);
/* Does nothing once it has switched. A @backup_link of 0 disarms it in any case. */
void watch_arm(struct protector *protector, struct watch *watch, int ifindex,
	       int backup_link);
/* When the link will have worked for long enough, or NEVER. */
usec_t watch_restore_at(const struct protector *protector,
			const struct watch *watch);
/* The next watch_arm() takes a fresh group. */
void watch_restore(struct protector *protector, struct watch *watch);
void watch_stop(struct protector *protector, struct watch *watch);
bool watch_fault(const struct watch *watch, const char *link, char *fault);

static inline bool watch_has_switched(const struct watch *watch)
{
	return watch->group && watch->group->cause;
}

static inline bool watch_is_forced(const struct watch *watch)
{
	return watch->group && watch->group->mode == GROUP_FORCED;
}

/* bypass.c */
void bypass_init(struct bypass *bypass, const struct addr *fec,
		 const struct addr *subject);
/* What it knows of other routers than these is forgotten. */
void bypass_set_ends(struct bypass *bypass, const struct addr *primary_egress,
		     const struct addr *backup_egress);
void bypass_compute(struct protector *protector, struct bypass *bypass);
/* Installs the entry for probes, with @legs and the bypass's own, for which they have room. */
void bypass_offer_legs(struct protector *protector, struct bypass *bypass,
		       struct fib_leg *legs, size_t n_legs);
struct protector_route bypass_route(const struct bypass *bypass);
/* These send @note, in which they fill in the two egresses. */
void bypass_probe(struct protector *protector, struct bypass *bypass,
		  struct note note);
void bypass_probe_primary(struct protector *protector, struct bypass *bypass,
			  uint32_t next_hop, struct note note);
/* False if the reply is to another's probe. */
bool bypass_take_answer(struct protector *protector, struct bypass *bypass,
			uint64_t token, const struct note *reply);
bool bypass_fault(const struct protector *protector,
		  const struct bypass *bypass, char *fault);
bool bypass_wish(const struct protector *protector, const struct bypass *bypass,
		 struct tunnel_wish *wish);
void bypass_release(struct protector *protector, struct bypass *bypass);

static inline bool bypass_is_usable(const struct bypass *bypass)
{
	return !bypass->problem && bypass->label && bypass->is_confirmed;
}

/* context_label.c */
/* Makes it if need be. NULL unless this router is the backup egress of that one. */
const struct context_label *context_label_of(struct protector *protector,
					     const struct addr *primary_egress);
void context_labels_wake(struct protector *protector);
void context_labels_free(struct protector *protector);

/* plr.c */
void egress_plr_run(struct shared_address *shared);
/* Once the entries no longer use them. With @all, the wanted ones too. */
void egress_plr_retire_hops(struct shared_address *shared, bool all);
void egress_plr_probe(struct shared_address *shared);
/* Whether FRR is known to send the traffic from here through other routers. */
bool egress_plr_is_bystander(const struct shared_address *shared);
bool egress_plr_is_repairing(const struct shared_address *shared);
bool egress_plr_fault(const struct shared_address *shared, char *fault);

/*
 * Whether a packet may be sent under the primary egress's own label. With costs the
 * wrong way round, that is the backup egress, which would take the VPN label for its own.
 */
static inline bool egress_plr_knows_primary(const struct shared_address *shared)
{
	return shared->role == PROTECTION_ROLE_BACKUP_EGRESS ||
	       shared->bypass.is_confirmed;
}

/* Whether a packet may be sent to the backup egress. */
static inline bool egress_plr_has_backup(const struct shared_address *shared)
{
	return (shared->context || bypass_is_usable(&shared->bypass)) &&
	       !(shared->bypass.primary.note.flags & NOTE_FORBIDS);
}

/* A PE's own packets would leave without passing the module. */
static inline bool is_ingress(const struct shared_address *shared)
{
	return shared->is_routed ||
	       services_use_kernel_labels(shared->protector->env.services);
}

static inline struct fib_leg hop_leg(const struct hop *hop)
{
	return (struct fib_leg){ .action = LEG_FORWARD,
				 .next_hop = hop->next_hop.now.id,
				 .label = label_to_push(hop->way.label) };
}

static inline struct fib_leg backup_leg(const struct shared_address *shared)
{
	if (shared->context)
		return (struct fib_leg){ .action = LEG_CONTEXT,
					 .context = shared->context,
					 .label = LABEL_NONE };
	return (struct fib_leg){ .action = LEG_FORWARD,
				 .next_hop = shared->bypass.next_hop.now.id,
				 .label = shared->bypass.label };
}

/* shadow.c */
void shadows_init(struct shared_address *shared);
void shadows_adopt(struct shared_address *shared);
void shadows_install(struct shared_address *shared);
/* Routes the address into the ingress entry, or ceases to. */
void shadows_route(struct shared_address *shared, bool is_wanted);
/* Returns whether it concerns them. */
bool shadows_label_changed(struct shared_address *shared, uint32_t label,
			   bool is_new);
/* Why the address must not be routed so. */
bool route_fault(const struct shared_address *shared, char *fault);
bool shadows_fault(const struct shared_address *shared, char *fault);
/* A packet from a link that the module does not serve would miss every shadow. */
bool links_fault(const struct protector *protector, char *fault);
bool mpls_input_fault(const struct protector *protector, char *fault);
void shadows_release(struct shared_address *shared);

/* egress.c */
void primary_run(struct shared_address *shared);
void primary_withdraw(struct shared_address *shared);
bool primary_fault(const struct shared_address *shared, char *fault);
enum takeover primary_takeover(const struct shared_address *shared);
/* Why the backup egress must not advertise the address. */
bool backup_is_unsafe(const struct shared_address *shared, char *fault);
/* Whether it cannot yet tell. */
bool backup_is_unsure(const struct shared_address *shared);
bool backup_stands_back(const struct shared_address *shared);
/* With no @shared, only of what it would deliver for that router. */
bool backup_fault(struct protector *protector, const struct addr *primary_egress,
		  const struct shared_address *shared, char *fault);
void verdict_note(struct shared_address *shared, const struct addr *from,
		  const struct note *note);
/* Names the first neighbour of the primary egress that does not protect it. */
bool verdicts_fault(const struct shared_address *shared, struct addr *reporter,
		    char *fault);
/* The flags that any fresh verdict has. */
uint8_t verdicts_flags(const struct shared_address *shared);

/* shared_address.c */
struct shared_address *shared_address_find(const struct protector *protector,
					   const struct addr *address);
bool shared_addresses_configure(struct protector *protector);
void shared_address_free(struct shared_address *shared);

/* customer_link.c */
task_fn customer_links_run;
void customer_links_label_changed(struct protector *protector, uint32_t label);
void customer_links_free(struct protector *protector);

/* status.c */
void status_of_address(const struct shared_address *shared,
		       struct protector_status *status);

#endif
