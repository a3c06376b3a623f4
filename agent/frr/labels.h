/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Reads the labels that ldpd, isisd and ospfd show. Other lines are skipped. */
#ifndef FRR_LABELS_H
#define FRR_LABELS_H

#include "base/bindings.h"

/* The JSON says no more, and is more than twice as long. */
#define LDP_BINDINGS_COMMAND "show mpls ldp binding"

/*
 * Gives the bindings of host FECs, one for each FEC and neighbour. Returns 0
 * or a negative errno; the caller frees *@bindings.
 */
int ldp_read_bindings(const char *text, struct ldp_binding **bindings,
		      size_t *n);

#define LDP_INTERFACES_COMMAND "show mpls ldp interface"

bool ldp_has_interface(const char *text, const char *name);

/*
 * This router's own label for the host @prefix, from "show running-config" of isisd or
 * ospfd. There is none if segment routing is off, if the index is outside the
 * global block, or if two lines disagree.
 */
struct prefix_sid igp_read_sid(const char *config, const struct addr *prefix);

#endif
