/* SPDX-License-Identifier: GPL-2.0-or-later */
/* What all parts of the core share. Nothing outside core/ includes this. */
#ifndef RSVP_LSP_CORE_H
#define RSVP_LSP_CORE_H

#include <bsd/sys/queue.h>

#include "base/memory.h"
#include "base/task.h"
#include "rsvp/status.h"
#include "rsvp/wire/message.h"

RB_HEAD(lsp_tree, lsp);
RB_HEAD(tunnel_tree, tunnel);
RB_HEAD(tree_set, tree);
RB_HEAD(batch_tree, batch);
RB_HEAD(mapping_uses, mapping_use);

struct resting_labels {
	uint32_t lowest; /* both 0 if there is none */
	uint32_t highest;
	uint8_t bits[LABEL_BITMAP_SIZE];
};

struct core {
	struct core_env env;
	const struct settings *settings;
	const struct ted *ted;
	uint32_t ted_version;
	usec_t now;
	usec_t started_at;
	unsigned short random_state[3];
	/* Ids are not reused, so a late event cannot hit a newer object. */
	uint32_t last_id;

	struct task_tree tasks;
	uint64_t last_turn;

	struct lsp_tree lsps;
	struct tunnel_tree tunnels;
	TAILQ_HEAD(, tunnel) waiting_tunnels; /* see turn.c */
	size_t n_turns;
	struct tree_set trees;
	struct batch_tree batches;
	uint16_t last_sub_group;
	LIST_HEAD(, interface) interfaces;
	LIST_HEAD(, neighbor) neighbors;
	LIST_HEAD(, peer) peers;
	unsigned int n_peers;
	LIST_HEAD(, bfd_session) bfd_sessions;
	LIST_HEAD(, group) groups;
	LIST_HEAD(, backup) facility_backups;
	LIST_HEAD(, added_mapping) added_mappings;
	struct mapping_uses mapping_uses;
	uint16_t last_backup_tunnel_id;
	uint16_t last_lsp_id;
	uint8_t used_lsp_ids[(UINT16_MAX + 1) / 8];
	struct shared_address *shared; /* sorted */
	size_t n_shared;
	struct task save_task;
	uint32_t saved_reassigned_label;

	uint8_t used_labels[LABEL_BITMAP_SIZE];
	uint8_t configured_labels[LABEL_BITMAP_SIZE];
	/* Freed in the current period of rest, and in the one before. */
	struct resting_labels resting[2];
	unsigned int rest_period;
	usec_t rest_period_ends;
	uint32_t last_label;
	uint32_t n_saved_ahead; /* labels after it that are saved as given out */
	bool null_label_installed[LABEL_IPV6_NULL + 1];

	/* These two tell neighbours when we have restarted. */
	uint32_t epoch;
	uint64_t last_sequence;
	uint32_t last_message_id;

	struct recovery *recovery; /* NULL unless it is under way */
	bool is_draining;
	struct core_counters counters;

	/* See core_log_peer(). */
	usec_t peer_log_window;
	unsigned int peer_log_lines;

	/* For the objects of one message, and for the packet that carries them. */
	uint8_t out[RSVP_MAX_SIZE];
	uint8_t frame[RSVP_MAX_SIZE];
	/* For a received message out of its dialect, and for one leaf of it. */
	uint8_t translated[RSVP_MAX_SIZE];
	uint8_t single[RSVP_MAX_SIZE];
};

#define core_log(core, ...) log_printf(&(core)->env.logger, __VA_ARGS__)
/* For complaints that a neighbour can provoke at any rate. */
void core_log_peer(struct core *core, const char *fmt, ...) PRINTF_LIKE(2, 3);

#define dataplane_call(core, op, ...) \
	((core)->env.dataplane->op((core)->env.dataplane_arg, __VA_ARGS__))
#define mirror_call(core, op, ...) \
	((core)->env.mirror->op((core)->env.mirror_arg, ##__VA_ARGS__))

/* True once the object is gone, which waits for its last user in the module. */
bool dataplane_remove(struct core *core, enum dp_kind kind, uint32_t id);

uint32_t core_new_id(struct core *core);
/* A number below @limit. */
uint64_t core_random(struct core *core, uint64_t limit);
/* This router's own address in @family. It may be unset. */
const struct addr *core_router_id(const struct core *core, int family);

#endif
