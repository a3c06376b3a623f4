/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Files that can move traffic, in a folder that may be open to other users. */
#ifndef DAEMON_IO_PRIVATE_FILE_H
#define DAEMON_IO_PRIVATE_FILE_H

#include <stdio.h>

#include "base/log.h"

/* NULL if it is missing, or after a warning if it is not safe to read. */
FILE *private_file_open(const char *path, const struct logger *log);
/* Replaces whatever is at @path. NULL, with errno, on failure. */
FILE *private_file_create(const char *path);

#endif
