/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * The connection to bfdd. Whoever listens there can make BFD sessions, and any user
 * can take a port that bfdd does not hold. So it must be root, FRR or ourselves.
 */
#ifndef FRR_BFDD_SOCKET_H
#define FRR_BFDD_SOCKET_H

#include <stdint.h>
#include <sys/types.h>

/*
 * Connects to the Unix socket @path, or if that is empty to @port on 127.0.0.1.
 * Returns a non-blocking descriptor or a negative errno. That is -EKEYREJECTED if
 * the listener belongs to another user, @owner.
 */
int bfdd_connect(const char *path, uint16_t port, uid_t *owner);

#endif
