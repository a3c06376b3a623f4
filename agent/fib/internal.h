/* SPDX-License-Identifier: GPL-2.0-or-later */
/* What the files of fib/ share. Each field names the file that writes it. */
#ifndef FIB_INTERNAL_H
#define FIB_INTERNAL_H

#include <errno.h>

#include "base/alloc.h"
#include "base/hash.h"
#include "base/text.h"
#include "fib/adopt.h"
#include "fib/bfd.h"
#include "fib/group.h"
#include "fib/ilm.h"
#include "fib/label_pool.h"

struct fib {
	/* fib.c */
	struct fib_env env;
	struct fib_settings settings;
	struct task_queue tasks;
	uint64_t epoch; /* in every fingerprint of what is installed */
	/* owner.c; adopt.c raises @last_id above those of an earlier agent */
	LIST_HEAD(, fib_owner) owners;
	uint32_t last_id;
	struct label_pool *labels; /* label_pool.c */
	bool null_is_installed[LABEL_IPV6_NULL + 1]; /* ilm.c and adopt.c */
	/* bfd.c */
	LIST_HEAD(, bfd_session) sessions;
	struct addr *reserved_peers;
	size_t n_reserved_peers;
	struct addr refused_peer;
	LIST_HEAD(, group) groups; /* group.c */
	struct leftovers *leftovers; /* adopt.c; NULL outside a recovery */
};

#define fib_log(fib, ...) log_printf(&(fib)->env.logger, __VA_ARGS__)
#define dataplane_call(fib, op, ...) \
	((fib)->env.dataplane->op((fib)->env.dataplane_arg, __VA_ARGS__))
#define for_each_owner(owner, fib)                                             \
	for (struct fib_owner * (owner) = LIST_FIRST(&(fib)->owners); (owner); \
	     (owner) = LIST_NEXT(owner, link))

/* owner.c */
void owners_wake(struct fib *fib);
/* True once the object is gone, which waits for its last user in the module. */
bool dataplane_remove(struct fib *fib, enum fib_kind kind, uint32_t id);

/* label_pool.c */
struct label_pool *label_pool_new(uint64_t seed);
void label_pool_note_range(struct fib *fib);
/* 0 when the range is used up. */
uint32_t label_allocate(struct fib *fib);
void label_take(struct fib *fib, uint32_t label, bool is_configured);
void label_shadow(struct fib *fib, uint32_t label);
/* It is held down, since a neighbour may have missed its tear. */
void label_release(struct fib *fib, uint32_t label);

/* next_hop.c */
bool next_hop_remove(struct fib *fib, struct next_hop *next_hop);

/* adopt.c */
/* Gives @entry the label that goes with its cookie, if there is one. */
bool adopt_label(struct fib_owner *owner, struct entry *entry);
/* The same, whoever else has that label. */
bool adopt_claim(struct fib_owner *owner, struct entry *entry);
/* Removes an old shadow of @label that no owner watches. Returns whether it did. */
bool adopt_drop_shadow(struct fib *fib, uint32_t label);
/* 1 if the old entry must stay in place of these legs, 0 if not, or an error. */
int adopt_holds_entry(struct fib *fib, const struct entry *entry,
		      const struct fib_leg *legs, size_t n_legs);
/* Returns whether the module has an old entry for @label. */
bool adopt_forget_entry(struct fib *fib, uint32_t label);
/* Gives a new session the id and the status of an old one with its addresses. */
void adopt_bfd(struct fib *fib, struct bfd_session *session);
/* The id of an old group that is just like @wanted, or 0. */
uint32_t adopt_group(struct fib *fib, const struct fib_group *wanted);
void adopt_note_bfd(struct fib *fib, uint32_t id, enum bfd_status status);
void adopt_note_switch(struct fib *fib, usec_t when, uint32_t id,
		       enum fib_side active, const char *cause);
void adopt_note_mode(struct fib *fib, uint32_t id, enum group_mode mode);
/* Ends the recovery. With @sweep, it removes what is left from the module. */
void adopt_end(struct fib *fib, bool sweep);

/* With @uninstalls, each also removes them from the module. */
void bfd_sessions_free(struct fib *fib, bool uninstalls);
void groups_free(struct fib *fib, bool uninstalls);
void null_labels_uninstall(struct fib *fib);

#endif
