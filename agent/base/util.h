/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * base/ has what every layer shares, and includes nothing from other folders.
 *
 *   addr.h, label.h, link.h  struct addr and struct prefix, labels, interfaces
 *   session.h                struct session and struct lsp_key, which name LSPs
 *   bindings.h               the labels that LDP and segment routing gave out
 *   service.h, dialect.h     what all layers know of services and of the drafts
 *   buffer.h                 struct span to read bytes, struct writer to write
 *   ip.h, reassembly.h       IP headers and fragments, as struct ip_datagram
 *   task.h                   struct task, which brings one object up to date
 *   alloc.h, text.h, hash.h  allocation, texts for the operator, fingerprints
 *   json.h                   the values of the control socket's records
 *   log.h                    struct logger, where a subsystem's messages go
 *   clock.h                  the real clock, and libev's timers set by it
 *   socket.h                 socket addresses and options of either family
 *   control.h                what rsvpted and rsvpctl agree on
 *
 * This file has the small macros, and the unit of time.
 */
#ifndef BASE_UTIL_H
#define BASE_UTIL_H

#include <assert.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <sys/param.h>

#define ARRAY_SIZE(array) (sizeof(array) / sizeof((array)[0]))
#define BIT(n) (1U << (n))
#define container_of(ptr, type, member) \
	((type *)((char *)(ptr)-offsetof(type, member)))
/* -1, 0 or 1, for a comparison function. */
#define ORDER(a, b) (((a) > (b)) - ((a) < (b)))
/* Only the tests' builds check it, since a router had better go on. */
#ifdef CHECK_INVARIANTS
#define invariant(condition) assert(condition)
#else
#define invariant(condition) ((void)sizeof(!(condition)))
#endif

#define PRINTF_LIKE(fmt, args) __attribute__((format(printf, fmt, args)))

/* Microseconds: a duration, or a point on a monotonic clock. */
typedef uint64_t usec_t;

#define MSEC ((usec_t)1000)
#define SEC (1000 * MSEC)
#define NEVER UINT64_MAX

#endif
