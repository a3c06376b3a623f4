// SPDX-License-Identifier: GPL-2.0-or-later
#include "rsvp/wire/assessment.h"

#include "base/log.h"
#include "rsvp/wire/protocol.h"

#define ENTERPRISE_AT 2
#define FLAGS_AT 6
#define ADDRESS_SIZE_AT 7
#define DIGEST_AT 8
#define HEADER_SIZE 12

_Static_assert(HEADER_SIZE + sizeof(struct in6_addr) + ASSESSMENT_TEXT_SIZE - 1 ==
		       ASSESSMENT_MAX_SIZE,
	       "the longest text fills a subobject");

bool is_assessment(struct span subobject)
{
	return subobject.len >= HEADER_SIZE &&
	       subobject.data[0] == SUBOBJECT_PRIVATE &&
	       get_u32(subobject.data + ENTERPRISE_AT) == ENTERPRISE;
}

bool assessment_read(struct span subobject, struct assessment *assessment)
{
	struct span rest;
	size_t size;

	*assessment = (struct assessment){ 0 };
	if (!is_assessment(subobject))
		return false;
	rest = span_after(subobject, HEADER_SIZE);
	size = subobject.data[ADDRESS_SIZE_AT];
	if (size > rest.len || (size && size != family_size(AF_INET) &&
				size != family_size(AF_INET6)))
		return false;
	assessment->flags = subobject.data[FLAGS_AT];
	assessment->digest = get_u32(subobject.data + DIGEST_AT);
	if (size)
		assessment->router =
			addr_from_bytes(size == family_size(AF_INET) ? AF_INET :
								       AF_INET6,
					rest.data);
	rest = span_after(rest, size);
	memcpy(assessment->fault, rest.data,
	       MIN(rest.len, sizeof(assessment->fault) - 1));
	text_sanitize(assessment->fault);
	return true;
}

void put_assessment(struct writer *writer, const struct assessment *assessment)
{
	const struct addr *router = &assessment->router;
	size_t size = addr_is_set(router) ? family_size(router->family) : 0;
	size_t len = strlen(assessment->fault);

	put_u8(writer, SUBOBJECT_PRIVATE);
	put_u8(writer, HEADER_SIZE + size + roundup(len, 4));
	put_u32(writer, ENTERPRISE);
	put_u8(writer, assessment->flags);
	put_u8(writer, size);
	put_u32(writer, assessment->digest);
	put_bytes(writer, router->bytes, size);
	put_bytes(writer, assessment->fault, len);
	put_bytes(writer, "\0\0", roundup(len, 4) - len);
}
