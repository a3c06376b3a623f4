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
#define LABEL_BITMAP_SIZE ((LABEL_MAX + 1) / 8)

/* What a label that we were given puts on the wire, or LABEL_NONE. */
static inline uint32_t label_to_push(uint32_t label)
{
	return label == LABEL_IMPLICIT_NULL ? LABEL_NONE : label;
}

#define LABEL_SIZE 4
#define ETHERNET_PAYLOAD 1500
/* The same under a service's label. */
#define CUSTOMER_PACKET (ETHERNET_PAYLOAD + 4)
#endif
