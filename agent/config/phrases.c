// SPDX-License-Identifier: GPL-2.0-or-later
/* The values that are made of several words. */
#include <string.h>

#include "config/grammar.h"

static bool read_label(struct cursor *cursor, uint32_t *label)
{
	uint64_t number;

	if (!read_number(cursor, LABEL_FIRST_UNRESERVED, LABEL_MAX, &number))
		return false;
	*label = number;
	return true;
}

static bool label_range_read(struct cursor *cursor, void *value)
{
	uint32_t range[2];

	if (!read_label(cursor, &range[0]) || !read_label(cursor, &range[1]))
		return false;
	if (range[1] < range[0])
		return cursor_refuse(cursor, "is below the first label, %u",
				     range[0]);
	memcpy(value, range, sizeof(range));
	return true;
}

static void label_range_print(const struct printer *printer, const void *value)
{
	uint32_t range[2];

	memcpy(range, value, sizeof(range));
	fprintf(printer->out, " %u %u", range[0], range[1]);
}

const struct value_type label_range_type = { label_range_read,
					     label_range_print };

/* The origin keeps the name as it was written, for printing. */
static bool read_file_name(struct cursor *cursor)
{
	const struct word *word = cursor_take(cursor, "a file name");

	if (!word)
		return false;
	if (!word->text[0])
		return cursor_refuse(cursor, "is empty");
	cursor->origin->file_name = arena_strndup(cursor->document->arena,
						  word->text,
						  strlen(word->text));
	return cursor->origin->file_name;
}

static void print_file_name(const struct printer *printer, const void *field)
{
	const struct origin *origin = origin_find(printer->origins, field,
						  printer->keyword->size);

	print_quoted(printer->out, origin->file_name);
}

static bool read_path(struct cursor *cursor, void *value)
{
	char **path = value;

	if (!read_file_name(cursor))
		return false;
	*path = config_resolve(cursor->document, cursor->origin->file_name);
	return *path;
}

const struct value_type directory_type = { read_path, print_file_name };

static bool topology_read(struct cursor *cursor, void *value)
{
	enum {
		NONE,
		FROM_FILE,
		FROM_FRR
	};
	static const char *const sources[] = { "none", "file", "frr", NULL };
	static const char *const igps[] = { "ospf", "isis", NULL };
	struct topology_settings *topology = value;
	uint64_t source, isis;

	if (!read_choice(cursor, sources, &source))
		return false;
	if (source == FROM_FILE) {
		if (!read_path(cursor, &topology->file))
			return false;
		topology->kind = TOPOLOGY_FILE;
	} else if (source == FROM_FRR) {
		if (!read_choice(cursor, igps, &isis))
			return false;
		topology->kind = isis ? TOPOLOGY_FRR_ISIS : TOPOLOGY_FRR_OSPF;
	}
	return true;
}

static void topology_print(const struct printer *printer, const void *value)
{
	static const char *const names[] = {
		[TOPOLOGY_NONE] = " none",
		[TOPOLOGY_FILE] = " file",
		[TOPOLOGY_FRR_OSPF] = " frr ospf",
		[TOPOLOGY_FRR_ISIS] = " frr isis",
	};
	const struct topology_settings *topology = value;

	fputs(names[topology->kind], printer->out);
	if (topology->kind == TOPOLOGY_FILE)
		print_file_name(printer, topology);
}

const struct value_type topology_type = { topology_read, topology_print };

static bool path_hop_read(struct cursor *cursor, void *value)
{
	struct path_hop *hop = value;

	hop->loose = !cursor_accept(cursor, "strict") &&
		     cursor_accept(cursor, "loose");
	return read_address(cursor, &hop->addr);
}

static void path_hop_print(const struct printer *printer, const void *value)
{
	const struct path_hop *hop = value;

	fprintf(printer->out, "%s %s", hop->loose ? " loose" : "",
		addr_str(&hop->addr));
}

const struct value_type path_hop_type = { path_hop_read, path_hop_print };

static bool read_groups(struct cursor *cursor, struct prefix *groups)
{
	static const struct prefix ipv4 = { { AF_INET, { 224 } }, 4 };
	static const struct prefix ipv6 = { { AF_INET6, { 0xff } }, 8 };

	if (!prefix_type.read(cursor, groups))
		return false;
	/* Without host bits, a shorter prefix can still begin as IPv4's does. */
	if ((prefix_contains(&ipv4, &groups->addr) && groups->len >= ipv4.len) ||
	    prefix_contains(&ipv6, &groups->addr))
		return true;
	return cursor_refuse(cursor,
			     "is not multicast, which is 224.0.0.0/4 and ff00::/8");
}

static bool tunnel_device_read(struct cursor *cursor, void *value)
{
	struct device_settings *device = value;

	device->inner_label = LABEL_NONE;
	return read_device(cursor, device->name) &&
	       (!cursor_accept(cursor, "group") ||
		read_groups(cursor, &device->group)) &&
	       (!cursor_accept(cursor, "label") ||
		read_label(cursor, &device->inner_label));
}

static void tunnel_device_print(const struct printer *printer, const void *value)
{
	const struct device_settings *device = value;

	print_quoted(printer->out, device->name);
	if (addr_is_set(&device->group.addr))
		fprintf(printer->out, " group %s", prefix_str(&device->group));
	if (device->inner_label != LABEL_NONE)
		fprintf(printer->out, " label %u", device->inner_label);
}

const struct value_type tunnel_device_type = { tunnel_device_read,
					       tunnel_device_print };

static const char *const dialect_names[] = { DIALECT_NAMES, NULL };

static bool dialect_read(struct cursor *cursor, void *value)
{
	struct dialect_settings *settings = value;
	uint64_t dialect;

	if (!read_choice(cursor, dialect_names, &dialect))
		return false;
	settings->dialect = dialect;
	return !cursor_accept(cursor, "neighbor") ||
	       read_neighbor(cursor, &settings->neighbor);
}

static void dialect_print(const struct printer *printer, const void *value)
{
	const struct dialect_settings *settings = value;

	fprintf(printer->out, " %s", dialect_names[settings->dialect]);
	if (addr_is_set(&settings->neighbor))
		fprintf(printer->out, " neighbor %s",
			addr_str(&settings->neighbor));
}

const struct value_type dialect_type = { dialect_read, dialect_print };

static bool flag_read(struct cursor *cursor, void *value)
{
	if (cursor_peek(cursor))
		return switch_type.read(cursor, value);
	field_store(cursor->keyword, value, true);
	return true;
}

const struct value_type flag_type = { flag_read, switch_print };

static const char *const bfd_auth_names[] = {
	[BFD_AUTH_NONE] = "none",
	[BFD_AUTH_KEYED_SHA1] = "keyed-sha1",
	[BFD_AUTH_METICULOUS_SHA1] = "meticulous-sha1",
	NULL,
};

static bool bfd_auth_read(struct cursor *cursor, void *value)
{
	struct bfd_settings *bfd = container_of(value, struct bfd_settings,
						auth);
	uint64_t kind, key_id = 0;

	if (!read_choice(cursor, bfd_auth_names, &kind))
		return false;
	bfd->auth = kind;
	if (kind == BFD_AUTH_NONE)
		return true;
	if (cursor_accept(cursor, "key-id") &&
	    !read_number(cursor, 0, UINT8_MAX, &key_id))
		return false;
	bfd->key_id = key_id;
	return cursor_expect(cursor, "key-file") && read_file_name(cursor);
}

static void bfd_auth_print(const struct printer *printer, const void *value)
{
	const struct bfd_settings *bfd =
		container_of(value, const struct bfd_settings, auth);

	fprintf(printer->out, " %s", bfd_auth_names[bfd->auth]);
	if (bfd->auth == BFD_AUTH_NONE)
		return;
	fprintf(printer->out, " key-id %u key-file", bfd->key_id);
	print_file_name(printer, value);
}

const struct value_type bfd_auth_type = { bfd_auth_read, bfd_auth_print };

static const char *const algorithm_names[] = {
	[HMAC_MD5] = "hmac-md5",
	[HMAC_SHA256] = "hmac-sha256",
	NULL,
};

static bool integrity_key_read(struct cursor *cursor, void *value)
{
	struct integrity_key *key = value;
	uint64_t algorithm;

	if (!read_number(cursor, 0, INTEGRITY_KEY_ID_MAX, &key->id) ||
	    !read_choice(cursor, algorithm_names, &algorithm))
		return false;
	key->algorithm = algorithm;
	return cursor_expect(cursor, "key-file") && read_file_name(cursor);
}

static void integrity_key_print(const struct printer *printer, const void *value)
{
	const struct integrity_key *key = value;

	fprintf(printer->out, " %llu %s key-file", (unsigned long long)key->id,
		algorithm_names[key->algorithm]);
	print_file_name(printer, key);
}

const struct value_type integrity_key_type = { integrity_key_read,
					       integrity_key_print };

static const char *const mirror_auth_names[] = {
	[MIRROR_AUTH_KEY] = "key-file",
	[MIRROR_AUTH_NONE] = "none",
	NULL,
};

static bool mirror_auth_read(struct cursor *cursor, void *value)
{
	struct mirror_auth *auth = value;
	uint64_t kind;

	if (!read_choice(cursor, mirror_auth_names, &kind))
		return false;
	auth->kind = kind;
	return kind == MIRROR_AUTH_NONE || read_file_name(cursor);
}

static void mirror_auth_print(const struct printer *printer, const void *value)
{
	const struct mirror_auth *auth = value;

	fprintf(printer->out, " %s", mirror_auth_names[auth->kind]);
	if (auth->kind == MIRROR_AUTH_KEY)
		print_file_name(printer, auth);
}

const struct value_type mirror_auth_type = { mirror_auth_read,
					     mirror_auth_print };

static bool service_read(struct cursor *cursor, void *value)
{
	struct service_settings *service = value;
	size_t len;

	if (!read_name(cursor, service->name, sizeof(service->name)))
		return false;
	if (cursor_accept(cursor, "main")) {
		service->kind = SERVICE_MAIN;
		return true;
	}
	if (cursor_accept(cursor, "via")) {
		service->kind = SERVICE_NEIGHBOR;
		return read_neighbor(cursor, &service->neighbor) &&
		       cursor_expect(cursor, "interface") &&
		       read_device(cursor, service->device);
	}
	if (cursor_accept(cursor, "device")) {
		service->kind = SERVICE_DEVICE;
		return read_device(cursor, service->device);
	}
	if (cursor_accept(cursor, "upstream-labels")) {
		service->kind = SERVICE_UPSTREAM_LABELS;
		return read_address(cursor, &service->root);
	}
	service->kind = SERVICE_VRF;
	if (cursor_accept(cursor, "vrf"))
		return read_device(cursor, service->device);

	len = strlen(service->name);
	if (len >= sizeof(service->device) || strpbrk(service->name, "/:"))
		return cursor_refuse(cursor,
				     "cannot be the name of a VRF; add 'vrf NAME'");
	memcpy(service->device, service->name, len + 1);
	return true;
}

static void service_print(const struct printer *printer, const void *value)
{
	const struct service_settings *service = value;
	FILE *out = printer->out;

	print_quoted(out, service->name);
	switch (service->kind) {
	case SERVICE_MAIN:
		fputs(" main", out);
		return;
	case SERVICE_UPSTREAM_LABELS:
		fprintf(out, " upstream-labels %s", addr_str(&service->root));
		return;
	case SERVICE_NEIGHBOR:
		fprintf(out, " via %s interface", addr_str(&service->neighbor));
		break;
	case SERVICE_DEVICE:
		fputs(" device", out);
		break;
	case SERVICE_VRF:
		fputs(" vrf", out);
		break;
	}
	print_quoted(out, service->device);
}

const struct value_type service_type = { service_read, service_print };

static bool bound_label_read(struct cursor *cursor, void *value)
{
	static const char *const actions[] = { "service", "pop", NULL };
	struct label_settings *label = value;
	uint64_t pop;

	return read_label(cursor, &label->label) &&
	       read_choice(cursor, actions, &pop) &&
	       (pop ||
		read_name(cursor, label->service, sizeof(label->service)));
}

static void bound_label_print(const struct printer *printer, const void *value)
{
	const struct label_settings *label = value;

	fprintf(printer->out, " %u %s", label->label,
		label->service[0] ? "service" : "pop");
	if (label->service[0])
		print_quoted(printer->out, label->service);
}

const struct value_type bound_label_type = { bound_label_read,
					     bound_label_print };

static bool exported_label_read(struct cursor *cursor, void *value)
{
	/* With "via" the statement is a next hop, and never comes here. */
	static const char *const forms[] = { "label", "via", NULL };
	struct label_settings *label = value;
	uint64_t form;

	return read_name(cursor, label->service, sizeof(label->service)) &&
	       read_choice(cursor, forms, &form) &&
	       read_label(cursor, &label->label);
}

static void exported_label_print(const struct printer *printer,
				 const void *value)
{
	const struct label_settings *label = value;

	print_quoted(printer->out, label->service);
	fprintf(printer->out, " label %u", label->label);
}

const struct value_type exported_label_type = { exported_label_read,
						exported_label_print };

static bool next_hop_read(struct cursor *cursor, void *value)
{
	struct next_hop_settings *hop = value;

	if (!read_name(cursor, hop->service, sizeof(hop->service)) ||
	    !cursor_expect(cursor, "via") || !read_neighbor(cursor, &hop->via))
		return false;
	if (cursor_accept(cursor, "interface"))
		return read_device(cursor, hop->interface);
	if (addr_is_link_local(&hop->via))
		return cursor_refuse(cursor,
				     "is link-local; add 'interface NAME'");
	return true;
}

static void next_hop_print(const struct printer *printer, const void *value)
{
	const struct next_hop_settings *hop = value;

	print_quoted(printer->out, hop->service);
	fprintf(printer->out, " via %s", addr_str(&hop->via));
	if (!hop->interface[0])
		return;
	fputs(" interface", printer->out);
	print_quoted(printer->out, hop->interface);
}

const struct value_type next_hop_type = { next_hop_read, next_hop_print };
