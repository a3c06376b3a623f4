/* SPDX-License-Identifier: GPL-2.0-or-later */
/* What all parts of RSVP share. Nothing outside rsvp/ includes this. */
#ifndef RSVP_LSP_CORE_H
#define RSVP_LSP_CORE_H

#include "fib/adopt.h"
#include "fib/ilm.h"
#include "fib/label_pool.h"
#include "rsvp/neighbor/speaker.h"
#include "rsvp/status.h"
#include "service/requests.h"

struct lsp;

/* Each field follows the name of the file that writes it. */
struct core {
	/* core.c */
	struct core_env env;
	const struct settings *settings;
	const struct ted *ted;
	uint32_t ted_version;
	usec_t started_at;
	struct task_queue *tasks;
	struct fib *fib;
	struct fib_owner owner;
	struct speaker *speaker;
	bool is_draining;
	enum {
		NOT_STOPPING,
		STOPPING_LSPS,
		STOPPING_TUNNELS
	} stopping;
	struct lsp_key stop_at; /* how far that has come */
	bool has_ldp;
	/* debug.c */
	char traced_name[LSP_NAME_SIZE];
	struct session traced_session; /* of the last LSP with that name */
	struct addr traced_neighbor;
	uint32_t n_debug_commands;
	uint64_t traced_state; /* a fingerprint of the neighbour's last line */
	void (*trace_lsp)(struct core *core, struct lsp *lsp, bool is_removed);
	/* lsp/lsp.c */
	RB_HEAD(lsp_tree, lsp) lsps;
	/* lsp/oob.c */
	LIST_HEAD(, added_mapping) added_mappings;
	RB_HEAD(mapping_uses, mapping_use) mapping_uses;
	/* ingress/tunnel.c */
	RB_HEAD(tunnel_tree, tunnel) tunnels;
	/* ingress/setup_queue.c */
	TAILQ_HEAD(, tunnel) waiting_tunnels;
	size_t n_admitted;
	/* ingress/tunnel_lsp.c */
	uint16_t last_lsp_id;
	uint8_t used_lsp_ids[(UINT16_MAX + 1) / 8];
	/* ingress/proof.c */
	RB_HEAD(proof_tree, proof) proofs; /* that await an answer */
	struct entry probe_entry;
	struct random tokens;
	usec_t urgent_probe_at;
	usec_t routine_probe_at;
	usec_t shared_failure_at;
	/* protect/backup.c */
	LIST_HEAD(, backup) facility_backups;
	uint16_t last_backup_tunnel_id;
	/* protect/shared.c */
	struct shared_address *shared; /* sorted */
	size_t n_shared;
	/* p2mp/tree.c */
	RB_HEAD(tree_set, tree) trees;
	/* p2mp/sub_group.c */
	RB_HEAD(sub_group_tree, sub_group) sub_groups;
	uint16_t last_sub_group;
	/* restart/recovery.c; NULL unless one is under way */
	struct recovery *recovery;
	/* restart/saved_state.c */
	struct task save_task;
	uint32_t saved_reassigned_label;

	/* Scratch: the objects of a message that is being written. */
	uint8_t out[RSVP_MAX_SIZE];
	/* Scratch: a received message out of its dialect, and one leaf of it. */
	uint8_t translated[RSVP_MAX_SIZE];
	uint8_t single[RSVP_MAX_SIZE];
};

/* debug.c: logs the state of the traced neighbour, if that has changed. */
void debug_neighbor(struct core *core);

#define core_log(core, ...) log_printf(&(core)->env.logger, __VA_ARGS__)

#endif
