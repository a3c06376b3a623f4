/* SPDX-License-Identifier: GPL-2.0-or-later */
/* For the tests that read a file of the source tree, such as a page of the manual. */
#ifndef UNIT_SOURCE_TREE_H
#define UNIT_SOURCE_TREE_H

#include <check.h>
#include <stdlib.h>
#include <string.h>

#include "syntax/text.h"

/* @path starts at the top of the source tree. The caller frees the text. */
static inline char *read_text(const char *path)
{
	char *bytes, *text;
	size_t len;

	ck_assert_msg(!text_read_file(path, &bytes, &len),
		      "cannot read %s; run from the top of the source tree",
		      path);
	text = strndup(bytes, len);
	free(bytes);
	return text;
}

/* The first block of code in a page of the manual. */
static inline char *read_example(const char *path)
{
	char *page = read_text(path), *start = strstr(page, "```"), *example;

	ck_assert_ptr_nonnull(start);
	start += strcspn(start, "\n") + 1;
	example = strndup(start, strcspn(start, "`"));
	free(page);
	return example;
}

#endif
