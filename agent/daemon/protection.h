/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Joins the protector to the kernel, to LSP ping, to RSVP's tunnels and to FRR. */
#ifndef DAEMON_PROTECTION_H
#define DAEMON_PROTECTION_H

#include "frr/poll.h"
#include "protector/protector.h"

struct daemon;

struct protection_polls {
	struct frr_poll ldpd;
	uint64_t question; /* the protector's, when ldpd was last asked */
	struct frr_poll ldp_interfaces;
	struct frr_poll igp;
};

void protection_init(struct daemon *daemon);
/* For @fib, once the daemon has its core. NULL without memory. */
struct protector *protection_create(struct daemon *daemon, struct fib *fib);
/* After each change of the daemon's configuration. */
void protection_configure(struct daemon *daemon, const struct config *config);
/* Before the event loop sleeps. Returns whether the mesh's tunnels have changed. */
bool protection_run(struct daemon *daemon);
void protection_stop(struct daemon *daemon);

#endif
