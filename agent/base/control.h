/* SPDX-License-Identifier: GPL-2.0-or-later */
/* What both ends of the control socket agree on. docs/internals/control.md has the protocol. */
#ifndef BASE_CONTROL_H
#define BASE_CONTROL_H

#define CONTROL_DIRECTORY "/run/rsvpted"
#define CONTROL_SOCKET CONTROL_DIRECTORY "/control"
#define CONTROL_MAX_REQUEST 4096

/* debian/changelog has the same, which a test checks. */
#define VERSION "0.2.0"

#endif
