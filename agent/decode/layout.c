// SPDX-License-Identifier: GPL-2.0-or-later
#include "decode/layout.h"

#define TLV_HEADER 4

static bool decode_fields(const struct field *field, int family,
			  struct span *rest, json_t *into);

static bool is_bit_field(const struct field *field)
{
	return field->kind == FIELD_NUMBER || field->kind == FIELD_FLAG ||
	       field->kind == FIELD_RESERVED;
}

static bool has_one_field(const struct field *layout)
{
	return layout[1].kind == FIELD_END;
}

/* @used counts the bits of the first byte that earlier fields have taken. */
static bool decode_bits(const struct field *field, struct span *rest,
			unsigned int *used, json_t *into)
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
	return true;
}

static bool decode_list(const struct field *item, int family, struct span *rest,
			json_t *list)
{
	while (rest->len) {
		json_t *record = append_record(list);

		if (!decode_fields(item, family, rest, record))
			return false;
		if (has_one_field(item))
			json_array_set(list, json_array_size(list) - 1,
				       json_object_get(record, item->name));
	}
	return true;
}

/* A TLV's length counts its header and not its padding. */
static bool decode_tlvs(struct span *rest, json_t *list)
{
	while (rest->len >= TLV_HEADER) {
		struct span tlv = { rest->data, get_u16(rest->data + 2) };
		json_t *record = append_record(list);

		if (tlv.len < TLV_HEADER || roundup(tlv.len, 4) > rest->len)
			return false;
		set_number(record, "type", get_u16(tlv.data));
		set_hex(record, "value", span_after(tlv, TLV_HEADER));
		*rest = span_after(*rest, roundup(tlv.len, 4));
	}
	return true;
}

static bool decode_bytes(const struct field *field, int family,
			 struct span *rest, json_t *into)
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
		set_float(into, field->name, get_float(rest->data));
	} else {
		set_hex(into, field->name, (struct span){ rest->data, len });
	}
	*rest = span_after(*rest, len);
	return true;
}

static bool decode_fields(const struct field *field, int family,
			  struct span *rest, json_t *into)
{
	unsigned int used = 0;
	bool ok = true;

	for (; ok && field->kind != FIELD_END; field++) {
		if (is_bit_field(field))
			ok = decode_bits(field, rest, &used, into);
		else if (field->kind == FIELD_LIST)
			ok = decode_list(field->item, family, rest,
					 set_list(into, field->name));
		else if (field->kind == FIELD_TLVS)
			ok = decode_tlvs(rest, set_list(into, field->name));
		else if (field->kind == FIELD_CODED_LIST)
			ok = field->codec->decode(rest,
						  set_list(into, field->name));
		else
			ok = decode_bytes(field, family, rest, into);
	}
	return ok;
}

bool layout_decode(const struct field *layout, int family, struct span bytes,
		   json_t *into)
{
	return decode_fields(layout, family, &bytes, into) && !bytes.len;
}

/* The low @count bits of @value have not been written yet. */
struct pending_bits {
	uint64_t value;
	unsigned int count;
};

static void put_bits(struct writer *writer, struct pending_bits *pending,
		     unsigned int bits, uint32_t value)
{
	pending->value = pending->value << bits |
			 (value & ((UINT64_C(1) << bits) - 1));
	for (pending->count += bits; pending->count >= 8; pending->count -= 8)
		put_u8(writer, pending->value >> (pending->count - 8));
}

static void encode_list(const struct field *item, struct writer *writer,
			const json_t *list)
{
	json_t *value;
	size_t i;

	json_array_foreach(list, i, value) {
		json_t *record = has_one_field(item) ?
					 json_pack("{sO}", item->name, value) :
					 json_incref(value);

		layout_encode(item, writer, record);
		json_decref(record);
	}
}

static void encode_tlvs(struct writer *writer, const json_t *list)
{
	json_t *tlv;
	size_t i;

	json_array_foreach(list, i, tlv) {
		size_t start = writer->len;

		put_u16(writer, member_number(tlv, "type"));
		put_u16(writer, 0);
		put_hex_member(writer, tlv, "value");
		patch_u16(writer, start + 2, writer->len - start);
		put_bytes(writer, "\0\0\0", (start - writer->len) % 4);
	}
}

void layout_encode(const struct field *layout, struct writer *writer,
		   const json_t *from)
{
	struct pending_bits pending = { 0 };
	struct addr addr;

	for (const struct field *field = layout; field->kind; field++) {
		const char *name = field->name;

		switch (field->kind) {
		case FIELD_NUMBER:
			put_bits(writer, &pending, field->bits,
				 member_number(from, name));
			break;
		case FIELD_FLAG:
			put_bits(writer, &pending, 1, member_flag(from, name));
			break;
		case FIELD_ADDRESS:
			addr = member_address(from, name);
			put_addr(writer, &addr);
			break;
		case FIELD_FLOAT:
			put_float(writer, member_float(from, name));
			break;
		case FIELD_HEX:
			put_hex_member(writer, from, name);
			break;
		case FIELD_LIST:
			encode_list(field->item, writer,
				    json_object_get(from, name));
			break;
		case FIELD_TLVS:
			encode_tlvs(writer, json_object_get(from, name));
			break;
		case FIELD_CODED_LIST:
			field->codec->encode(writer,
					     json_object_get(from, name));
			break;
		default:
			put_bits(writer, &pending, field->bits, 0);
		}
	}
}
