// SPDX-License-Identifier: GPL-2.0-or-later
/* The labels that a primary egress sends in band. */
#include "fuzz/fuzz.h"
#include "service/in_band/format.h"

static void assert_same_bind(const struct mirror_message *a,
			     const struct mirror_message *b)
{
	ck_assert(a->label == b->label && a->flags == b->flags &&
		  binding_equal(&a->binding, &b->binding) &&
		  a->has_backup == b->has_backup &&
		  !session_cmp(&a->backup, &b->backup) &&
		  !session_cmp(&a->tree, &b->tree));
}

/* Whatever is accepted fits again, and then means the same. */
void fuzz_one(struct span input)
{
	struct snapshot received, written, reread;
	struct mirror_message bind, again;
	size_t offset = 0;

	if (!snapshot_parse(&received, input.data, input.len))
		return;
	snapshot_begin(&written);
	for (size_t at = 0; snapshot_next(&received, &at, &bind);) {
		assert_printable(bind.binding.service);
		ck_assert(snapshot_add(&written, &bind));
	}
	snapshot_finish(&written);
	ck_assert(snapshot_parse(&reread, written.bytes, written.len));
	for (size_t at = 0; snapshot_next(&received, &at, &bind);) {
		ck_assert(snapshot_next(&reread, &offset, &again));
		assert_same_bind(&bind, &again);
	}
	ck_assert(!snapshot_next(&reread, &offset, &again));
}

static void add_seed(seed_fn *add, const char *root, uint32_t n_labels)
{
	struct mirror_message bind = {
		.binding = binding_of("red", PAYLOAD_IPV4),
		.flags = BIND_LSP,
		.has_backup = true,
		.tree.is_p2mp = true,
	};
	struct snapshot snapshot;

	ck_assert(addr_parse(root, &bind.tree.extended_id));
	bind.backup = bind.tree;
	bind.backup.destination = bind.tree.extended_id;
	snapshot_begin(&snapshot);
	for (uint32_t i = 0; i < n_labels; i++) {
		bind.label = LABEL_FIRST_UNRESERVED + i;
		snapshot_add(&snapshot, &bind);
	}
	snapshot_finish(&snapshot);
	add((struct span){ snapshot.bytes, snapshot.len });
}

void fuzz_seeds(seed_fn *add)
{
	add_seed(add, "192.0.2.1", 2);
	add_seed(add, "2001:db8::1", SNAPSHOT_RECORDS_MAX);
}
