/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The checks of "rsvpctl check". check.c has the list. */
#ifndef DAEMON_SHOW_CHECK_H
#define DAEMON_SHOW_CHECK_H

#include "daemon/show/show.h"

struct finding {
	char problem[3 * REASON_SIZE];
	char fix[3 * REASON_SIZE];
};

#define problem(finding, ...) \
	snprintf((finding)->problem, sizeof((finding)->problem), __VA_ARGS__)
#define fix(finding, ...) \
	snprintf((finding)->fix, sizeof((finding)->fix), __VA_ARGS__)

/* In pins.c. */
int check_pins(struct show *show, struct finding *finding);

#endif
