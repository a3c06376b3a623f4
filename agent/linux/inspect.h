/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Reads the kernel afresh, to compare it with what the agent believes. */
#ifndef LINUX_INSPECT_H
#define LINUX_INSPECT_H

#include <jansson.h>

#include "linux/kernel.h"

/* Unlike a request for its family, this does not load the module. */
bool inspect_module_is_loaded(void);

/*
 * Each gives 1 if the module's entry is as described, 0 if it is not, and
 * -ENOENT if there is none. A @next_hop of 0 accepts any legs.
 */
int inspect_entry(struct kernel *kernel, uint32_t label, uint32_t next_hop,
		  uint32_t out_label);
int inspect_context_entry(struct kernel *kernel, uint32_t context,
			  uint32_t label, const struct context_target *target);

struct traffic {
	uint64_t packets;
	uint64_t bytes;
};

/* What has entered that entry, on any side. False if there is none. */
bool inspect_traffic(struct kernel *kernel, uint32_t label,
		     struct traffic *traffic);

/* The name of the device in the default VRF that has @addr, or NULL. */
const char *inspect_holder(struct kernel *kernel, const struct addr *addr);

/* Why a link that is to have XDP does not, or NULL. */
const char *inspect_xdp_fault(struct kernel *kernel, int ifindex);

struct table_use {
	uint32_t entries;
	uint32_t limit; /* gc_thresh3 */
};

/* Of the kernel's ARP or IPv6 neighbour table. Returns 0 or a negative errno. */
int inspect_neighbor_table(struct kernel *kernel, int family,
			   struct table_use *use);
/* 0 if packets that arrive on @interface are not routed on. Or a negative errno. */
int inspect_forwarding(int family, const char *interface);
/* The two sysctls of the kernel's own MPLS table. Without mpls_router, both are 0. */
bool inspect_mpls_input(const char *interface);
uint32_t inspect_platform_labels(void);

/*
 * dump.c: the module's objects as JSON, for display. A dump has its own socket and is
 * read a record at a time, so a slow reader holds nothing up. docs/cli.md lists
 * the fields.
 */
enum dump_kind {
	DUMP_BFD,
	DUMP_ENTRIES,
	DUMP_PATHS,
	DUMP_GROUPS,
	DUMP_TABLES,
	DUMP_DROPS,
};

struct dump;

int dump_open(struct kernel *kernel, enum dump_kind kind, struct dump **result);
/* Returns 1 with a new @record, 0 at the end, or a negative errno. */
int dump_next(struct dump *dump, json_t **record);
void dump_close(struct dump *dump);

#endif
