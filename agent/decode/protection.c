// SPDX-License-Identifier: GPL-2.0-or-later
/* The subobjects that end an egress protection object or subobject. */
#include "decode/format.h"

#define HEADER_SIZE 4

/* RFC 8400 section 4.1. Its draft teas-08 adds type 5, which is opaque. */
static const struct field *const opaque = LAYOUT(F_REST("value"));
static const struct field *const primary_egress =
	LAYOUT(F_ADDRESS("primary_egress"));
static const struct field *const backup_lsp =
	LAYOUT(F_ADDRESS("destination"), F_RESERVED(16),
	       F_NUMBER("tunnel_id", 16), F_ADDRESS("extended_tunnel_id"));

static const struct field *egress_layout(uint8_t type)
{
	if (type == EGRESS_PRIMARY_IPV4 || type == EGRESS_PRIMARY_IPV6)
		return primary_egress;
	if (type == EGRESS_LSP_ID_IPV4 || type == EGRESS_LSP_ID_IPV6)
		return backup_lsp;
	return opaque;
}

static bool decode_egress_subobjects(struct span *rest, json_t *list)
{
	while (rest->len >= HEADER_SIZE) {
		struct span inner = { rest->data, rest->data[1] };
		json_t *record = append_record(list);
		uint8_t type = rest->data[0];

		if (inner.len < HEADER_SIZE || inner.len % 4 ||
		    inner.len > rest->len)
			return false;
		set_number(record, "type", type);
		if (!layout_decode(egress_layout(type),
				   type % 2 ? AF_INET : AF_INET6,
				   span_after(inner, HEADER_SIZE), record))
			return false;
		*rest = span_after(*rest, inner.len);
	}
	return true;
}

static void encode_egress_subobjects(struct writer *writer, const json_t *list)
{
	json_t *inner;
	size_t i;

	json_array_foreach(list, i, inner) {
		uint8_t type = member_number(inner, "type");
		size_t start = writer->len;

		put_u32(writer, (uint32_t)type << 24);
		layout_encode(egress_layout(type), writer, inner);
		patch_u8(writer, start + 1, writer->len - start);
	}
}

const struct list_codec egress_subobjects_codec = { decode_egress_subobjects,
						    encode_egress_subobjects };
