// SPDX-License-Identifier: GPL-2.0-or-later
#include "decode/layout.h"

#define TLV_HEADER 4

const struct field *const opaque_layout = LAYOUT(F_REST("value"));
/* RFC 8400 section 4.1. Its draft teas-08 adds type 5, which is opaque. */
static const struct field *const primary_egress =
	LAYOUT(F_ADDRESS("primary_egress"));
static const struct field *const backup_lsp =
	LAYOUT(F_ADDRESS("destination"), F_RESERVED(16),
	       F_NUMBER("tunnel_id", 16), F_ADDRESS("extended_tunnel_id"));

static bool decode_fields(const struct field *field, int family,
			  struct span *rest, json_t *into, bool *lossy);

static bool is_bit_field(const struct field *field)
{
	return field->kind == FIELD_NUMBER || field->kind == FIELD_FLAG ||
	       field->kind == FIELD_RESERVED;
}

/* @used counts the bits of the first byte that earlier fields have taken. */
static bool decode_bits(const struct field *field, struct span *rest,
			unsigned int *used, json_t *into, bool *lossy)
{
	unsigned int end = *used + field->bits;
	uint32_t value = 0;

	if (end > 8 * rest->len)
		return false;
	for (unsigned int bit = *used; bit < end; bit++)
		value = value << 1 | (rest->data[bit / 8] >> (7 - bit % 8) & 1);
	*rest = span_after(*rest, end / 8);
	*used = end % 8;
	if (field->kind == FIELD_NUMBER)
		set_number(into, field->name, value);
	else if (field->kind == FIELD_FLAG)
		json_object_set_new(into, field->name, json_boolean(value));
	else
		*lossy |= value;
	return true;
}

static bool decode_list(const struct field *item, int family, struct span *rest,
			json_t *list, bool *lossy)
{
	while (rest->len) {
		json_t *record = append_record(list);

		if (!decode_fields(item, family, rest, record, lossy))
			return false;
		if (has_one_field(item))
			json_array_set(list, json_array_size(list) - 1,
				       json_object_get(record, item->name));
	}
	return true;
}

/* A TLV's length counts its header and not its padding. */
static bool decode_tlvs(struct span *rest, json_t *list, bool *lossy)
{
	while (rest->len >= TLV_HEADER) {
		struct span tlv = { rest->data, get_u16(rest->data + 2) };
		json_t *record = append_record(list);

		if (tlv.len < TLV_HEADER || roundup(tlv.len, 4) > rest->len)
			return false;
		set_number(record, "type", get_u16(tlv.data));
		set_hex(record, "value", span_after(tlv, TLV_HEADER));
		*lossy |= memcmp(tlv.data + tlv.len, "\0\0\0", -tlv.len % 4) !=
			  0;
		*rest = span_after(*rest, roundup(tlv.len, 4));
	}
	return true;
}

const struct field *egress_subobject_layout(uint8_t type)
{
	if (type == EGRESS_PRIMARY_IPV4 || type == EGRESS_PRIMARY_IPV6)
		return primary_egress;
	if (type == EGRESS_LSP_ID_IPV4 || type == EGRESS_LSP_ID_IPV6)
		return backup_lsp;
	return opaque_layout;
}

static bool decode_egress_subobjects(enum egress_header header,
				     struct span *rest, json_t *list,
				     bool *lossy)
{
	struct span inner;

	while (egress_subobject_next(rest, header, &inner)) {
		json_t *record = append_record(list);
		uint8_t type = inner.data[0];

		set_number(record, "type", type);
		*lossy |= inner.data[3] ||
			  (header == EGRESS_HEADER_RFC8400 && inner.data[2]);
		if (!layout_decode(egress_subobject_layout(type),
				   type % 2 ? AF_INET : AF_INET6,
				   span_after(inner,
					      EGRESS_SUBOBJECT_HEADER_SIZE),
				   record, lossy))
			return false;
	}
	return true;
}

static bool decode_bytes(const struct field *field, int family,
			 struct span *rest, json_t *into, bool *lossy)
{
	size_t len = field->bits ? field->bits / 8U : rest->len;
	struct addr addr;

	if (field->kind == FIELD_ADDRESS)
		len = family_size(family);
	if (len > rest->len)
		return false;
	if (field->kind == FIELD_ADDRESS) {
		addr = addr_from_bytes(family, rest->data);
		set_address(into, field->name, &addr);
	} else if (field->kind == FIELD_FLOAT) {
		set_float(into, field->name, get_float(rest->data), lossy);
	} else {
		set_hex(into, field->name, (struct span){ rest->data, len });
	}
	*rest = span_after(*rest, len);
	return true;
}

static bool decode_fields(const struct field *field, int family,
			  struct span *rest, json_t *into, bool *lossy)
{
	unsigned int used = 0;
	bool ok = true;

	for (; ok && field->kind != FIELD_END; field++) {
		if (is_bit_field(field))
			ok = decode_bits(field, rest, &used, into, lossy);
		else if (field->kind == FIELD_LIST)
			ok = decode_list(field->item, family, rest,
					 set_list(into, field->name), lossy);
		else if (field->kind == FIELD_TLVS)
			ok = decode_tlvs(rest, set_list(into, field->name),
					 lossy);
		else if (field->kind == FIELD_EGRESS_SUBOBJECTS)
			ok = decode_egress_subobjects(field->header, rest,
						      set_list(into,
							       field->name),
						      lossy);
		else
			ok = decode_bytes(field, family, rest, into, lossy);
	}
	return ok;
}

bool layout_decode(const struct field *layout, int family, struct span bytes,
		   json_t *into, bool *lossy)
{
	return decode_fields(layout, family, &bytes, into, lossy) && !bytes.len;
}
