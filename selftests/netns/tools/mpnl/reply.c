// SPDX-License-Identifier: GPL-2.0-or-later
/* From a reply or an event to a line of output. */
#include <arpa/inet.h>
#include <stdio.h>

#include "mpnl.h"

static json_t *decode_attrs(const struct attr_spec *specs, const void *payload,
			    size_t size);

static json_t *decode_u32(const struct attr_spec *spec, uint32_t value)
{
	for (uint32_t i = 0; spec->values && spec->values[i]; i++)
		if (i == value)
			return json_string(spec->values[i]);
	return json_integer(value);
}

static json_t *decode_value(const struct attr_spec *spec,
			    const struct nlattr *attr)
{
	const uint32_t *payload = mnl_attr_get_payload(attr);
	size_t size = mnl_attr_get_payload_len(attr);
	char text[INET6_ADDRSTRLEN];
	json_t *labels;

	switch (spec->kind) {
	case KIND_U32:
		return decode_u32(spec, *payload);
	case KIND_U64:
		return json_integer(mnl_attr_get_u64(attr));
	case KIND_STRING:
		return json_string(mnl_attr_get_str(attr));
	case KIND_ADDRESS:
		return json_string(inet_ntop(size == sizeof(struct in_addr) ?
						     AF_INET :
						     AF_INET6,
					     payload, text, sizeof(text)));
	case KIND_LABELS:
		labels = json_array();
		for (size_t i = 0; i < size / sizeof(*payload); i++)
			json_array_append_new(labels, json_integer(payload[i]));
		return labels;
	case KIND_NEST:
		return decode_attrs(spec->nested, payload, size);
	default:
		return json_true();
	}
}

static json_t *decode_attrs(const struct attr_spec *specs, const void *payload,
			    size_t size)
{
	json_t *object = json_object();
	const struct nlattr *attr;

	mnl_attr_for_each_payload(payload, size) {
		const struct attr_spec *spec = specs;

		while (spec->name && spec - specs + 1 != mnl_attr_get_type(attr))
			spec++;
		if (!spec->name)
			errx(EXIT_FAILURE, "unknown attribute %u",
			     mnl_attr_get_type(attr));
		if (spec->kind == KIND_PAD)
			continue;
		if (!spec->multi) {
			json_object_set_new(object, spec->name,
					    decode_value(spec, attr));
			continue;
		}
		if (!json_object_get(object, spec->name))
			json_object_set_new(object, spec->name, json_array());
		json_array_append_new(json_object_get(object, spec->name),
				      decode_value(spec, attr));
	}
	return object;
}

/* By its index, from the end if that is negative, or by the value of its first member. */
static json_t *find_element(json_t *array, const char *key)
{
	json_t *element;
	size_t i;
	char *end;
	long index = strtol(key, &end, 10);

	if (!*end)
		return json_array_get(array,
				      index < 0 ?
					      index + (long)json_array_size(array) :
					      index);
	json_array_foreach(array, i, element) {
		json_t *first =
			json_object_iter_value(json_object_iter(element));

		if (json_is_string(first) &&
		    !strcmp(json_string_value(first), key))
			return element;
	}
	return NULL;
}

static void print_field(json_t *value, char *path)
{
	while (path && value) {
		const char *key = strsep(&path, ".");

		value = json_is_array(value) ? find_element(value, key) :
					       json_object_get(value, key);
	}
	if (!value || json_is_string(value))
		fputs(value ? json_string_value(value) : "-", stdout);
	else
		json_dumpf(value, stdout, JSON_COMPACT | JSON_ENCODE_ANY);
}

void reply_print(const struct nlmsghdr *message, const char *fields)
{
	const struct genlmsghdr *header = mnl_nlmsg_get_payload(message);
	char *copy = fields ? strdup(fields) : NULL, *rest = copy;
	const struct op_spec *op = op_specs;
	json_t *object;

	while (op->name && op - op_specs + 1 != header->cmd)
		op++;
	if (!op->name)
		errx(EXIT_FAILURE, "unknown command %u", header->cmd);
	object = decode_attrs(op->attrs, header + 1,
			      mnl_nlmsg_get_payload_len(message) - GENL_HDRLEN);
	json_object_set_new(object, "op", json_string(op->name));

	if (!fields)
		json_dumpf(object, stdout, JSON_COMPACT);
	while (rest) {
		print_field(object, strsep(&rest, ","));
		if (rest)
			putchar(' ');
	}
	putchar('\n');
	json_decref(object);
	free(copy);
}
