/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The real clock. The protocol core and the mirror are told the time instead. */
#ifndef BASE_CLOCK_H
#define BASE_CLOCK_H

#include <time.h>

#include "base/util.h"

/* The module's timestamps use the same clock. */
static inline usec_t clock_now(void)
{
	struct timespec now;

	clock_gettime(CLOCK_MONOTONIC, &now);
	return now.tv_sec * SEC + now.tv_nsec / 1000;
}

#endif
