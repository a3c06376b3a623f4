/* SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef UNIT_SUITE_H
#define UNIT_SUITE_H

#include <check.h>

/* Each test program defines this; main.c runs it. */
Suite *test_suite(void);

#endif
