/* SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef BASE_UTIL_H
#define BASE_UTIL_H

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
#define PRINTF_LIKE(fmt, args) __attribute__((format(printf, fmt, args)))

/* Microseconds: a duration, or a point on a monotonic clock. */
typedef uint64_t usec_t;

#define MSEC ((usec_t)1000)
#define SEC (1000 * MSEC)
#define NEVER UINT64_MAX

#endif
