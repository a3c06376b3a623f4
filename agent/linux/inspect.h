/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * Reads the kernel afresh, to compare it with what the agent believes. It has
 * sockets of its own and changes nothing. Errors are negative errnos.
 */
#ifndef LINUX_INSPECT_H
#define LINUX_INSPECT_H

#include "service/services.h"

struct inspector;

/* Unlike a request for its family, this does not load the module. */
bool inspect_module_is_loaded(void);
/* -ENOENT if the module is not loaded. */
int inspector_open(struct inspector **result);
void inspector_close(struct inspector *inspector);

/*
 * Each gives 1 if the module's entry is as described, 0 if it is not, and
 * -ENOENT if there is none. A @next_hop of 0 accepts any legs.
 */
int inspect_entry(struct inspector *inspector, uint32_t label,
		  uint32_t next_hop, uint32_t out_label);
int inspect_context_entry(struct inspector *inspector, uint32_t context,
			  uint32_t label, const struct context_target *target);

/* Counts the stock MPLS table's labels in a range, and gives the lowest. */
int inspect_stock_labels(uint32_t first, uint32_t last, uint32_t *lowest);
/* 1 if packets that arrive on @interface are routed on, else 0. */
int inspect_forwarding(int family, const char *interface);

#endif
