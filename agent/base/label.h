/* SPDX-License-Identifier: GPL-2.0-or-later */
/* MPLS label values, RFC 3032 section 2.1. */
#ifndef BASE_LABEL_H
#define BASE_LABEL_H

#include <stdint.h>

#define LABEL_IPV4_NULL 0
#define LABEL_IPV6_NULL 2
#define LABEL_IMPLICIT_NULL 3
#define LABEL_FIRST_UNRESERVED 16
#define LABEL_MAX 0xfffff
#define LABEL_NONE UINT32_MAX

#endif
