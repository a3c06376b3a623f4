/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * The commands that answer with a listing. Each is a list of sections, and a
 * section has records. show.c has the list, step.c what sections share, record.c
 * shapes an LSP, and each other file has the sections of its name.
 *
 * A step does a bounded amount of work and keeps no pointer into the core or
 * the mirror, since anything can happen before the next.
 */
#ifndef DAEMON_SHOW_SHOW_H
#define DAEMON_SHOW_SHOW_H

#include <errno.h>
#include <jansson.h>

#include "daemon/daemon.h"
#include "linux/inspect.h"
#include "linux/kernel.h"
#include "rsvp/inspect.h"
#include "rsvp/status.h"
#include "service/status.h"

#define SHOW_MAX_SUBJECTS 16

struct show;

/* As next() in struct listing, but it gives a bare record. */
typedef int section_fn(struct show *show, json_t **record);

struct section {
	const char *name;
	section_fn *next;
	enum dump_kind dump; /* for the sections that come from the module */
	bool is_detail; /* only for one name, or on request */
};

/* Where a section has got to. It starts zeroed. */
struct show_position {
	bool started;
	bool lists; /* after a first pass that gave no record */
	uint64_t index;
	uint64_t end;
	struct lsp_cursor lsp;
	struct neighbor_status neighbor;
	struct context_status context;
	uint32_t label;
	enum peer_role peer_role;
	struct addr peer;
	struct dump *dump;
	struct cover_status cover;
	size_t n_protected; /* of the protector's objects, which follow the LSPs */
};

struct show {
	struct listing listing;
	struct daemon *daemon;
	const struct section *section;
	bool announced;
	char name[LSP_NAME_SIZE]; /* of the LSPs to show; empty for all */
	bool with_detail;
	struct show_position at;

	/* What outlasts a position. */
	size_t stage;
	size_t check;
	bool clears; /* the counters that it comes to */
	bool is_since_clear; /* and counters start at that */
	char *text; /* of a listing of lines */
	char *frr_config; /* as far as FRR's daemons have given it */
	struct vty_request *request;
	int request_error;
	unsigned int n_found;
	unsigned int n_pauses;
	struct ending_lsp *ending;
	json_t *totals;
	json_t *problems;
	json_t *unpinned; /* the services that a check has named */
	bool has_module;
	struct follower follower;
	struct lsp_key subjects[SHOW_MAX_SUBJECTS]; /* the LSPs of that name */
	size_t n_subjects;
};

bool show_knows(const char *command);
/* Gives NULL after writing to @errors. @name may be NULL. */
struct listing *show_start(struct daemon *daemon, const char *command,
			   const char *name, bool with_detail,
			   const struct logger *errors);
void show_rewind(struct show *show);

static inline int give(json_t **record, json_t *value)
{
	*record = value;
	return value ? 1 : -ENOMEM;
}

/* For a section that needs one step for each LSP. */
static inline bool show_next_lsp(struct show *show, struct lsp_status *lsp)
{
	return core_next_lsp(show->daemon->core, &show->at.lsp, lsp);
}

static inline bool show_wants(const struct show *show,
			      const struct lsp_status *lsp)
{
	return !show->name[0] || !strcmp(show->name, lsp->name);
}

/* Another router's backup that is down is that router's problem. */
static inline bool show_counts_lsp(const struct lsp_status *lsp)
{
	return !lsp->standby &&
	       (lsp->up || !lsp->is_backup || lsp->role == ROLE_INGRESS);
}

int show_dump(struct show *show, enum dump_kind kind, json_t **record);
/*
 * Makes the counter @field of @record start at the last "clear counters", or notes
 * where it stands now. @name and @field tell it from all others.
 */
void show_counter(struct show *show, json_t *record, const char *name,
		  const char *field);
/* Gives the next line of @show->text, as a section does. */
int show_next_line(struct show *show, json_t **record);
bool show_next_mirror_peer(struct show *show, struct peer_status *peer);
/* A step with no label leaves @label->label 0. */
bool show_next_context_label(struct show *show, struct label_status *label);
/* protector.c */
bool show_next_protected(struct show *show, struct lsp_status *lsp,
			 struct protector_status *status);

/* lsp.c */
section_fn section_lsps, section_route, section_protection;
section_fn section_fast_reroute, section_paths;
/* drain.c */
section_fn section_handovers, section_drain;
/* mirror.c */
section_fn section_contexts, section_context_labels, section_mirror_peers;
section_fn section_exports, section_covers, section_unreached;
/* router.c */
section_fn section_neighbors, section_interfaces, section_messages;
section_fn section_discards, section_drops, section_limits, section_config;
/* setup.c */
section_fn section_setup;
/* ted.c */
section_fn section_ted_source, section_ted_routers, section_ted_links;
/* events.c */
section_fn section_events, section_history, section_last_error, section_monitor;
/* summary.c */
section_fn section_summary, section_problems;
/* check.c */
section_fn section_checks;

/* check.c has the list of checks, from which the summary takes its problems too. */
struct finding {
	const char *check;
	const char *see; /* the command that tells more */
	char problem[3 * REASON_SIZE];
	char fix[3 * REASON_SIZE];
};

/* Makes one step of the checks. Returns false after the last. */
bool checks_step(struct show *show, struct finding *finding);

#define problem(finding, ...) \
	snprintf((finding)->problem, sizeof((finding)->problem), __VA_ARGS__)
#define fix(finding, ...) \
	snprintf((finding)->fix, sizeof((finding)->fix), __VA_ARGS__)

/* Each takes one step, and returns as a section does. It may fill @finding. */
typedef int check_fn(struct show *show, struct finding *finding);

/* check_host.c */
check_fn check_interface, check_forwarding, check_mpls, check_label_range;
/* A VRF whose label bgpd advertises and the kernel lacks, or NULL. */
const char *vrf_without_label(const struct daemon *daemon);
check_fn check_neighbor_table;
check_fn check_topology, check_state_file;
/* check_module.c */
check_fn check_module, check_kernel, check_bfd;
/* check_lsp.c */
check_fn check_drain, check_neighbor, check_peer, check_mtu, check_routes,
	check_lsp;
/* protector.c */
check_fn check_protected;
/* pins.c */
check_fn check_pins;

/*
 * record.c: the status of the core and the mirror as JSON. Scripts depend on the names,
 * which docs/cli.md lists. A record has all its fields, null where unknown,
 * except that only a P2MP LSP has those of P2MP. Each function gives NULL without memory.
 */
/* Puts the fields that name an LSP ahead of @rest, which it takes over. */
json_t *record_named(const struct lsp_status *lsp, json_t *rest);
json_t *record_lsp(const struct lsp_status *lsp);
json_t *record_fast_reroute(const struct lsp_status *lsp);
json_t *record_protection(const struct lsp_status *lsp, usec_t now);
/* What the mirror knows of a table, beyond the module's record of it. */
json_t *record_context(const struct context_status *context);
json_t *record_context_label(const struct context_status *context,
			     const struct label_status *label, usec_t now);
json_t *record_export(const struct label_status *label);
json_t *record_peer(const struct peer_status *peer, enum peer_role role,
		    usec_t now);

#endif
