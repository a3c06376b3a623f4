/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Turns the words of the command line into a request for the daemon. */
#ifndef CLI_COMMAND_H
#define CLI_COMMAND_H

#include <jansson.h>
#include <stdio.h>

/* Gives NULL after telling @errors what is wrong, and what would be right. */
json_t *command_parse(char *const *words, int n_words, FILE *errors);
void command_list(FILE *out);

#endif
