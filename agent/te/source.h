/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Where the TE database comes from: a topology file, or one of FRR's IGPs. */
#ifndef TE_SOURCE_H
#define TE_SOURCE_H

#include "te/ted.h"

struct ev_loop;
struct ted_source;

enum topology_kind {
	TOPOLOGY_NONE,
	TOPOLOGY_FILE,
	TOPOLOGY_FRR_OSPF,
	TOPOLOGY_FRR_ISIS,
};

struct topology_settings {
	enum topology_kind kind;
	char *file; /* ready for open() */
	char *socket_directory; /* holds ospfd.vty or isisd.vty */
	usec_t poll_interval;
	/*
	 * In OSPF, count the host routes that a router redistributes as its addresses,
	 * as IS-IS always does. It is a choice, since external LSAs can be very many,
	 * and since an LSP to such an address then ends at that router.
	 */
	bool reads_externals;
};

struct ted_source_status {
	enum topology_kind kind;
	size_t n_routers;
	size_t n_links; /* each direction counts */
	uint64_t n_changes;
	/* Why the database may be out of date, or NULL if it is current. */
	const char *problem;
};

/* @ted, which may be NULL, stays valid until the next call has returned. */
typedef void ted_changed_fn(void *arg, const struct ted *ted);

/* Starts with no database. @log must outlive the source. */
struct ted_source *ted_source_new(struct ev_loop *loop, const struct logger *log,
				  ted_changed_fn *changed, void *arg);
/* Frees the database too, and does not call back. */
void ted_source_free(struct ted_source *source);

/*
 * For the start and for every reload; @settings is copied. A file is read at
 * once, so the callback may run before this returns. FRR is polled from the
 * loop, and the old database serves until it answers. The callback runs only
 * when the topology differs. A failure is reported to @errors, returns a
 * negative errno and changes nothing.
 */
int ted_source_configure(struct ted_source *source,
			 const struct topology_settings *settings,
			 const struct logger *errors);

struct ted_source_status ted_source_status(const struct ted_source *source);

#endif
