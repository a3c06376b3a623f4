/* SPDX-License-Identifier: GPL-2.0-or-later */
/* How this router protects the LSPs of others. Plain data, already validated. */
#ifndef RSVP_PROTECT_SETTINGS_H
#define RSVP_PROTECT_SETTINGS_H

#include "rsvp/ingress/settings.h"

/* A CE that this router, as branch node, watches through the primary LSP. */
struct ce_settings {
	struct addr address;
	struct addr local; /* optional; the router's own address by default */
	struct addr lsp_destination; /* binds the LSPs to this address... */
	char (*lsp_names)[LSP_NAME_SIZE]; /* ...or, if any, just these of them */
	size_t n_lsp_names;
	uint32_t service_label; /* leads to the CE's VRF, or LABEL_NONE */
	struct bfd_settings bfd;
};

struct protection_settings {
	bool branch_node; /* false: only pass SEROs on */
	bool fast_reroute; /* protect the next link and router too */
	bool revert;
	usec_t hold_off;
	usec_t wait_to_restore;
	usec_t max_wait_to_restore; /* where flap damping stops doubling it */
	/* Between a primary egress and a branch node that is no neighbour. */
	struct bfd_settings segment_bfd;
	struct ce_settings *ces;
	size_t n_ces;
	/* Backup egresses that a primary egress names in its Resv. */
	struct addr announce_ipv4;
	struct addr announce_ipv6;
	/* Backup egresses that are used though they confirm nothing. */
	struct addr *trusted;
	size_t n_trusted;
	/* LSPs to these carry this router's labels, whoever else holds them. */
	struct addr *own_addresses;
	size_t n_own_addresses;
};

#endif
