/* SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef BASE_VERSION_H
#define BASE_VERSION_H

/* debian/changelog has the same, which a test checks. */
#define VERSION "0.2.0"

#endif
