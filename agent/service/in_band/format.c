// SPDX-License-Identifier: GPL-2.0-or-later
#include "service/in_band/format.h"

#include "service/mirror/message.h"

#define HEADER_INCOMPLETE BIT(0)

/* A record's first word. */
#define LABEL_SHIFT 12
#define KIND_SHIFT 10
#define PAYLOAD_SHIFT 8
#define RECORD_LSP BIT(0)
#define RECORD_BACKUP BIT(1)
#define RECORD_BACKUP_P2MP BIT(2)
#define RECORD_TREE BIT(3)
#define RECORD_RESERVED 0xf0

/* A string's first byte is its length, or from here on where it stood before. */
#define FIRST_REFERENCE 32

_Static_assert(SERVICE_NAME_SIZE <= FIRST_REFERENCE &&
		       FIRST_REFERENCE + IN_BAND_LABELS_MAX <= UINT8_MAX + 1,
	       "one byte holds any length and any reference");

/* Past the end, only the length grows. */
static void add_bytes(struct snapshot *snapshot, const void *bytes, size_t len)
{
	if (snapshot->len + len <= IN_BAND_LABELS_MAX)
		memcpy(snapshot->bytes + snapshot->len, bytes, len);
	snapshot->len += len;
}

static void add_number(struct snapshot *snapshot, uint32_t value, size_t size)
{
	uint8_t bytes[sizeof(value)];

	put_number(bytes, value, size);
	add_bytes(snapshot, bytes, size);
}

static void add_string(struct snapshot *snapshot, const void *bytes, size_t len)
{
	uint8_t string[FIRST_REFERENCE] = { len };
	const uint8_t *earlier = NULL;

	memcpy(string + 1, bytes, len);
	if (snapshot->len <= IN_BAND_LABELS_MAX)
		earlier = memmem(snapshot->bytes + SNAPSHOT_HEADER_SIZE,
				 snapshot->len - SNAPSHOT_HEADER_SIZE, string,
				 len + 1);
	if (earlier)
		add_number(snapshot,
			   FIRST_REFERENCE + (earlier - snapshot->bytes), 1);
	else
		add_bytes(snapshot, string, len + 1);
}

static void add_address(struct snapshot *snapshot, const struct addr *addr)
{
	add_string(snapshot, addr->bytes, family_size(addr->family));
}

static void add_tunnel(struct snapshot *snapshot, const struct session *session)
{
	add_address(snapshot, &session->extended_id);
	add_number(snapshot, session->tunnel_id, 2);
	if (session->is_p2mp)
		add_number(snapshot, session->p2mp_id, 4);
}

static void add_record(struct snapshot *snapshot,
		       const struct mirror_message *bind)
{
	const struct binding *binding = &bind->binding;
	uint32_t word = bind->label << LABEL_SHIFT |
			binding->kind << KIND_SHIFT |
			binding->payload << PAYLOAD_SHIFT;

	if (bind->flags & BIND_LSP)
		word |= RECORD_LSP;
	if (bind->has_backup)
		word |= RECORD_BACKUP |
			(bind->backup.is_p2mp ? RECORD_BACKUP_P2MP : 0);
	if (bind->tree.is_p2mp)
		word |= RECORD_TREE;
	add_number(snapshot, word, 4);
	if (binding->kind == BINDING_SERVICE)
		add_string(snapshot, binding->service, strlen(binding->service));
	if (bind->has_backup) {
		add_address(snapshot, &bind->backup.destination);
		add_tunnel(snapshot, &bind->backup);
	}
	if (bind->tree.is_p2mp)
		add_tunnel(snapshot, &bind->tree);
}

void snapshot_begin(struct snapshot *snapshot)
{
	*snapshot = (struct snapshot){ .header.version = SNAPSHOT_VERSION,
				       .len = SNAPSHOT_HEADER_SIZE };
}

bool snapshot_add(struct snapshot *snapshot, const struct mirror_message *bind)
{
	struct snapshot_header *header = &snapshot->header;
	size_t start = snapshot->len;

	add_record(snapshot, bind);
	if (snapshot->len <= IN_BAND_LABELS_MAX)
		return true;
	snapshot->len = start;
	memset(snapshot->bytes + start, 0, IN_BAND_LABELS_MAX - start);
	if (!header->last_left_out || bind->label < header->first_left_out)
		header->first_left_out = bind->label;
	header->last_left_out = MAX(header->last_left_out, bind->label);
	header->incomplete |= bind->binding.kind != BINDING_OPAQUE;
	return false;
}

void snapshot_finish(struct snapshot *snapshot)
{
	const struct snapshot_header *header = &snapshot->header;
	uint8_t *out = snapshot->bytes;

	out = put_number(out, header->version, 1);
	out = put_number(out, header->incomplete ? HEADER_INCOMPLETE : 0, 1);
	out = put_number(out, header->epoch, 6);
	out = put_number(out, header->serial, 4);
	out = put_number(out, header->first_left_out, 3);
	put_number(out, header->last_left_out, 3);
	snapshot->len = roundup(snapshot->len, 4);
}

/* After a fault it gives zeroes. */
struct reading {
	const struct snapshot *snapshot;
	size_t offset;
	bool failed;
};

static const uint8_t *take_bytes(struct reading *in, size_t len)
{
	static const uint8_t zeroes[FIRST_REFERENCE];

	in->failed |= in->offset + len > in->snapshot->len;
	if (in->failed)
		return zeroes;
	in->offset += len;
	return in->snapshot->bytes + in->offset - len;
}

static uint64_t take_number(struct reading *in, size_t size)
{
	return get_number(take_bytes(in, size), size);
}

static const uint8_t *take_string(struct reading *in, size_t *len)
{
	size_t here = in->offset, first = take_number(in, 1), earlier;

	*len = first;
	if (first < FIRST_REFERENCE)
		return take_bytes(in, first);
	earlier = first - FIRST_REFERENCE;
	if (earlier >= SNAPSHOT_HEADER_SIZE && earlier < here) {
		*len = in->snapshot->bytes[earlier];
		if (*len < FIRST_REFERENCE && earlier + *len < here)
			return in->snapshot->bytes + earlier + 1;
	}
	in->failed = true;
	*len = 0;
	return take_bytes(in, 0);
}

static struct addr take_address(struct reading *in)
{
	size_t len;
	const uint8_t *bytes = take_string(in, &len);

	if (len == 4 || len == 16)
		return addr_from_bytes(len == 4 ? AF_INET : AF_INET6, bytes);
	in->failed = true;
	return (struct addr){};
}

static void take_tunnel(struct reading *in, struct session *session,
			bool is_p2mp)
{
	session->extended_id = take_address(in);
	session->tunnel_id = take_number(in, 2);
	session->is_p2mp = is_p2mp;
	if (is_p2mp)
		session->p2mp_id = take_number(in, 4);
}

static void take_binding(struct reading *in, uint32_t word,
			 struct binding *binding)
{
	const char *name;
	size_t len;

	binding->kind = word >> KIND_SHIFT & 3;
	binding->payload = word >> PAYLOAD_SHIFT & 3;
	if (binding->kind != BINDING_SERVICE) {
		in->failed |= binding->kind > BINDING_SERVICE ||
			      binding->payload;
		return;
	}
	name = (const char *)take_string(in, &len);
	in->failed |= binding->payload > PAYLOAD_IPV6 ||
		      !binding_name_is_valid(name, len);
	memcpy(binding->service, name, len);
}

static bool take_record(struct reading *in, struct mirror_message *bind)
{
	uint32_t word;

	if (in->snapshot->header.version != SNAPSHOT_VERSION ||
	    in->snapshot->len - in->offset < SNAPSHOT_RECORD_MIN)
		return false;
	word = take_number(in, 4);
	*bind = (struct mirror_message){
		.type = MIRROR_BIND,
		.label = word >> LABEL_SHIFT,
		/* With no answer to wait for, a label is signalled at once. */
		.flags = word & RECORD_LSP ? BIND_LSP | BIND_IN_USE : 0,
		.has_backup = word & RECORD_BACKUP,
	};
	in->failed |= bind->label < LABEL_FIRST_UNRESERVED ||
		      word & RECORD_RESERVED;
	take_binding(in, word, &bind->binding);
	if (bind->has_backup) {
		bind->backup.destination = take_address(in);
		take_tunnel(in, &bind->backup, word & RECORD_BACKUP_P2MP);
	}
	if (word & RECORD_TREE)
		take_tunnel(in, &bind->tree, true);
	return !in->failed;
}

static bool records_are_valid(struct reading *in)
{
	uint32_t labels[SNAPSHOT_RECORDS_MAX];
	struct mirror_message bind;

	for (size_t n = 0; take_record(in, &bind); n++) {
		for (size_t i = 0; i < n; i++)
			if (labels[i] == bind.label)
				return false;
		labels[n] = bind.label;
	}
	return !in->failed && !take_number(in, in->snapshot->len - in->offset);
}

bool snapshot_parse(struct snapshot *snapshot, const uint8_t *bytes, size_t len)
{
	struct snapshot_header *header = &snapshot->header;
	struct reading in = { .snapshot = snapshot };

	if (len < SNAPSHOT_HEADER_SIZE || len > IN_BAND_LABELS_MAX || len % 4)
		return false;
	*snapshot = (struct snapshot){ .len = len };
	memcpy(snapshot->bytes, bytes, len);
	header->version = take_number(&in, 1);
	header->incomplete = take_number(&in, 1) & HEADER_INCOMPLETE;
	header->epoch = take_number(&in, 6);
	header->serial = take_number(&in, 4);
	if (header->version > SNAPSHOT_VERSION) {
		header->incomplete = true;
		header->last_left_out = LABEL_MAX;
		return true;
	}
	header->first_left_out = take_number(&in, 3);
	header->last_left_out = take_number(&in, 3);
	return header->version == SNAPSHOT_VERSION &&
	       header->first_left_out <= header->last_left_out &&
	       header->last_left_out <= LABEL_MAX &&
	       (header->last_left_out || !header->incomplete) &&
	       records_are_valid(&in);
}

bool snapshot_next(const struct snapshot *snapshot, size_t *offset,
		   struct mirror_message *bind)
{
	struct reading in = { snapshot, *offset ?: SNAPSHOT_HEADER_SIZE, false };
	bool found = take_record(&in, bind);

	*offset = in.offset;
	return found;
}
