/* SPDX-License-Identifier: GPL-2.0-or-later */
/* For the tests of everything that reads text: messages, addresses and files. */
#ifndef UNIT_TEXT_FIXTURES_H
#define UNIT_TEXT_FIXTURES_H

#include <check.h>
#include <ftw.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/addr.h"
#include "base/log.h"
#include "source_tree.h"

/* Everything that was logged, a line each. */
static char logged[16384];

static inline void append_to_logged(void *arg, int level, const char *text)
{
	size_t used = strlen(logged);

	snprintf(logged + used, sizeof(logged) - used, "%s%s", used ? "\n" : "",
		 text);
}

static const struct logger test_log = { .write = append_to_logged };

static inline struct addr ip(const char *text)
{
	struct addr addr;

	ck_assert_msg(addr_parse(text, &addr), "bad address %s", text);
	return addr;
}

#define IP(text) ((struct addr[]){ ip(text) })
#define assert_addr(addr, expected)                            \
	do {                                                   \
		struct addr_text actual_ = addr_to_text(addr); \
		ck_assert_str_eq(actual_.text, expected);      \
	} while (0)

static char folder[64];

/* A checked fixture, with remove_folder(). */
static inline void make_folder(void)
{
	snprintf(folder, sizeof(folder), "/tmp/rsvpted-test-XXXXXX");
	ck_assert_ptr_nonnull(mkdtemp(folder));
}

static inline int remove_entry(const char *path, const struct stat *status,
			       int kind, struct FTW *place)
{
	return remove(path);
}

static inline void remove_folder(void)
{
	ck_assert_int_eq(nftw(folder, remove_entry, 4, FTW_DEPTH | FTW_PHYS), 0);
}

/* The result lasts until the next call. */
static inline char *in_folder(const char *name)
{
	static char path[PATH_MAX];

	snprintf(path, sizeof(path), "%s/%s", folder, name);
	return path;
}

static inline char *write_text(const char *name, const char *text)
{
	FILE *file = fopen(in_folder(name), "w");

	ck_assert_ptr_nonnull(file);
	fputs(text, file);
	ck_assert_int_eq(fclose(file), 0);
	return in_folder(name);
}

#endif
