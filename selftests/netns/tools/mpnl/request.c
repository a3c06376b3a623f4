// SPDX-License-Identifier: GPL-2.0-or-later
/* From words to a netlink message. */
#include <arpa/inet.h>
#include <ctype.h>
#include <net/if.h>

#include "mpnl.h"

#define MAX_LABELS 64

static uint64_t parse_u64(const char *text)
{
	uint64_t value;
	char *end;

	errno = 0;
	value = strtoull(text, &end, 0);
	if (errno || end == text || *end)
		errx(EXIT_USAGE, "'%s' is not a number", text);
	return value;
}

uint32_t parse_u32(const char *text)
{
	uint64_t value = parse_u64(text);

	if (value > UINT32_MAX)
		errx(EXIT_USAGE, "'%s' has more than 32 bits", text);
	return value;
}

/* A number, a value of the attribute's enum, or else the name of a device. */
static uint32_t parse_value(const struct attr_spec *spec, const char *text)
{
	uint32_t value;

	if (isdigit((unsigned char)*text))
		return parse_u32(text);
	for (value = 0; spec->values && spec->values[value]; value++)
		if (!strcmp(spec->values[value], text))
			return value;
	value = spec->values ? 0 : if_nametoindex(text);
	if (!value)
		errx(EXIT_USAGE, "%s cannot be '%s'", spec->name, text);
	return value;
}

static void put(struct nlmsghdr *message, int type, size_t size,
		const void *data)
{
	if (!mnl_attr_put_check(message, MESSAGE_SIZE, type, size, data))
		errx(EXIT_USAGE, "the request is too long");
}

static void put_hex(struct nlmsghdr *message, int type, const char *text)
{
	uint8_t bytes[256];
	size_t size = 0;

	for (; size < sizeof(bytes) && text[0] && text[1]; text += 2)
		bytes[size++] = strtoul((char[]){ text[0], text[1], 0 }, NULL,
					16);
	put(message, type, size, bytes);
}

static void put_value(struct nlmsghdr *message, int type,
		      const struct attr_spec *spec, char *text)
{
	uint32_t words[MAX_LABELS];
	size_t count = 0;

	switch (spec->kind) {
	case KIND_U32:
		put(message, type, sizeof(uint32_t),
		    &(uint32_t){ parse_value(spec, text) });
		break;
	case KIND_U64:
		put(message, type, sizeof(uint64_t),
		    &(uint64_t){ parse_u64(text) });
		break;
	case KIND_LABELS:
		while (text && count < MAX_LABELS)
			words[count++] = parse_u32(strsep(&text, ","));
		put(message, type, count * sizeof(*words), words);
		break;
	case KIND_ADDRESS:
		if (inet_pton(AF_INET, text, words) == 1)
			put(message, type, sizeof(struct in_addr), words);
		else if (inet_pton(AF_INET6, text, words) == 1)
			put(message, type, sizeof(struct in6_addr), words);
		else
			put(message, type, strlen(text), text);
		break;
	case KIND_HEX:
		put_hex(message, type, text);
		break;
	default:
		put(message, type, strlen(text), text);
	}
}

/* Returns where it stopped: at the end, or at a closing brace. */
static char **put_attrs(struct nlmsghdr *message, const struct attr_spec *specs,
			char **words)
{
	for (; *words && strcmp(*words, "}"); words++) {
		const struct attr_spec *spec = specs;
		struct nlattr *nest;
		int type;

		while (spec->name && strcmp(spec->name, *words))
			spec++;
		if (!spec->name)
			errx(EXIT_USAGE, "no attribute '%s' here", *words);
		type = spec - specs + 1;
		if (spec->kind == KIND_FLAG) {
			put(message, type, 0, "");
			continue;
		}
		if (!*++words)
			errx(EXIT_USAGE, "%s needs a value", spec->name);
		if (spec->kind != KIND_NEST) {
			put_value(message, type, spec, *words);
			continue;
		}
		nest = mnl_attr_nest_start_check(message, MESSAGE_SIZE, type);
		if (!nest)
			errx(EXIT_USAGE, "the request is too long");
		if (strcmp(*words, "{") ||
		    !*(words = put_attrs(message, spec->nested, words + 1)))
			errx(EXIT_USAGE, "%s needs { ATTRIBUTE... }",
			     spec->name);
		mnl_attr_nest_end(message, nest);
	}
	return words;
}

struct nlmsghdr *request_build(struct client *client, void *buffer, char **words)
{
	bool dump = words[1] && !strcmp(words[0], "dump");
	const struct op_spec *op = op_specs;
	struct nlmsghdr *message;

	words += dump;
	while (op->name && strcmp(op->name, *words))
		op++;
	if (!op->name)
		errx(EXIT_USAGE, "no operation '%s'", *words);
	message = client_start(client, buffer, op - op_specs + 1, dump);
	if (*put_attrs(message, op->attrs, words + 1))
		errx(EXIT_USAGE, "a brace closes nothing");
	return message;
}
