// SPDX-License-Identifier: GPL-2.0-or-later
#include "rsvp/wire/hop_objects.h"

#define INTEGRITY_FIXED_SIZE 16
#define SHORTEST_DIGEST 16

bool read_integrity(struct span body, struct integrity *integrity)
{
	if (body.len < INTEGRITY_FIXED_SIZE + SHORTEST_DIGEST)
		return false;
	integrity->flags = body.data[0];
	integrity->key_id = get_u64(body.data) & INTEGRITY_KEY_ID_MASK;
	integrity->sequence = get_u64(body.data + 8);
	integrity->digest = span_after(body, INTEGRITY_FIXED_SIZE);
	return true;
}

size_t put_integrity(struct writer *writer, const struct integrity *integrity)
{
	size_t start = object_begin(writer, CLASS_INTEGRITY, CTYPE_ONLY);

	put_u64(writer, (uint64_t)integrity->flags << 56 | integrity->key_id);
	put_u64(writer, integrity->sequence);
	for (size_t i = 0; i < integrity->digest.len; i++)
		put_u8(writer, 0);
	object_end(writer, start);
	return start + RSVP_OBJECT_HEADER_SIZE + INTEGRITY_FIXED_SIZE;
}

bool read_challenge(struct span body, struct challenge *challenge)
{
	if (body.len != 16)
		return false;
	challenge->key_id = get_u64(body.data) & INTEGRITY_KEY_ID_MASK;
	challenge->cookie = get_u64(body.data + 8);
	return true;
}

void put_challenge(struct writer *writer, const struct challenge *challenge)
{
	size_t start = object_begin(writer, CLASS_CHALLENGE, CTYPE_ONLY);

	put_u64(writer, challenge->key_id);
	put_u64(writer, challenge->cookie);
	object_end(writer, start);
}

bool read_message_id(struct span body, struct message_id *id)
{
	if (body.len != 8)
		return false;
	id->flags = body.data[0];
	id->epoch = get_u32(body.data) & MESSAGE_ID_EPOCH_MASK;
	id->id = get_u32(body.data + 4);
	return true;
}

void put_message_id(struct writer *writer, uint8_t class, uint8_t ctype,
		    const struct message_id *id)
{
	size_t start = object_begin(writer, class, ctype);

	put_u32(writer, (uint32_t)id->flags << 24 | id->epoch);
	put_u32(writer, id->id);
	object_end(writer, start);
}

bool read_hello(struct span body, struct hello *hello)
{
	if (body.len != 8)
		return false;
	hello->source_instance = get_u32(body.data);
	hello->destination_instance = get_u32(body.data + 4);
	return true;
}

bool read_restart_cap(struct span body, struct hello *hello)
{
	if (body.len != 8)
		return false;
	hello->restart_ms = get_u32(body.data);
	hello->recovery_ms = get_u32(body.data + 4);
	return true;
}

void put_hello(struct writer *writer, const struct hello *hello)
{
	size_t start = object_begin(writer, CLASS_HELLO,
				    hello->is_ack ? CTYPE_HELLO_ACK :
						    CTYPE_HELLO_REQUEST);

	put_u32(writer, hello->source_instance);
	put_u32(writer, hello->destination_instance);
	object_end(writer, start);
	start = object_begin(writer, CLASS_RESTART_CAP, CTYPE_ONLY);
	put_u32(writer, hello->restart_ms);
	put_u32(writer, hello->recovery_ms);
	object_end(writer, start);
	put_word_object(writer, CLASS_CAPABILITY, hello->capabilities);
}
