/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Makes the messages that only another implementation would send. */
#ifndef SIM_EDIT_H
#define SIM_EDIT_H

#include "sim/sim.h"

/*
 * Delivers @msg again, with its objects of @class replaced by @object, which
 * may be empty. If it has no such object, @object goes at its end.
 */
void inject_edited(const char *from, const char *to, const struct rsvp_msg *msg,
		   uint8_t class, struct span object);
/* The same, for an object whose body is one word. */
void inject_with_word(const char *from, const char *to,
		      const struct rsvp_msg *msg, uint8_t class, uint8_t ctype,
		      uint32_t word);

#endif
