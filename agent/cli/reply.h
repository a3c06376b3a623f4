/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Reads the daemon's reply, and decides the exit status. */
#ifndef CLI_REPLY_H
#define CLI_REPLY_H

#include "cli/output.h"

enum status {
	STATUS_OK,
	STATUS_FAILED,
	STATUS_USAGE,
	STATUS_NOT_PROTECTED,
};

enum status reply_read(FILE *in, const json_t *request, struct output *output,
		       FILE *errors);

#endif
