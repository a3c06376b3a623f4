// SPDX-License-Identifier: GPL-2.0-or-later
#include "frr/labels.h"

#include <errno.h>
#include <stdlib.h>

/* The global block of both IGPs, where the configuration shows none. */
#define DEFAULT_SRGB_FIRST 16000
#define DEFAULT_SRGB_LAST 23999

struct line {
	char text[128];
	const char *words[8]; /* "" after the last */
	bool is_indented;
};

/* A line that does not fit has no words, since a cut number is another number. */
static bool next_line(const char **text, struct line *line)
{
	char *rest = NULL;
	size_t len, kept;

	*text += strspn(*text, "\r\n");
	len = strcspn(*text, "\r\n");
	kept = len < sizeof(line->text) ? len : 0;
	memcpy(line->text, *text, kept);
	line->text[kept] = '\0';
	line->is_indented = **text == ' ';
	for (size_t i = 0; i < ARRAY_SIZE(line->words); i++)
		line->words[i] = strtok_r(i ? NULL : line->text, " ", &rest) ?:
					 "";
	*text += len;
	return len;
}

static bool word_is(const struct line *line, size_t index, const char *word)
{
	return !strcmp(line->words[index], word);
}

static bool has_word(const struct line *line, const char *word)
{
	for (size_t i = 0; i < ARRAY_SIZE(line->words); i++)
		if (word_is(line, i, word))
			return true;
	return false;
}

/* Gives LABEL_NONE for anything but a number that fits a label. */
static uint32_t to_number(const char *word)
{
	unsigned long number = strtoul(word, NULL, 10);

	if (!*word || word[strspn(word, "0123456789")] || number > LABEL_MAX)
		return LABEL_NONE;
	return number;
}

static uint32_t to_unreserved(const char *word)
{
	uint32_t label = to_number(word);

	return label < LABEL_FIRST_UNRESERVED ? LABEL_NONE : label;
}

static uint32_t to_label(const char *word)
{
	if (!strcmp(word, "imp-null"))
		return LABEL_IMPLICIT_NULL;
	if (!strcmp(word, "exp-null"))
		return LABEL_IPV4_NULL;
	return to_unreserved(word);
}

static bool to_host(const char *word, struct addr *host)
{
	struct prefix prefix;

	if (!prefix_parse(word, &prefix) ||
	    prefix.len != 8 * family_size(prefix.addr.family))
		return false;
	*host = prefix.addr;
	return true;
}

/* The family, the FEC, the neighbour, our label, its label, and "yes" or "no". */
static bool read_binding(const struct line *line, struct ldp_binding *binding)
{
	/* The last column shows that the one before it is whole. */
	if (!(word_is(line, 0, "ipv4") || word_is(line, 0, "ipv6")) ||
	    !to_host(line->words[1], &binding->fec) ||
	    !addr_parse(line->words[2], &binding->neighbor) ||
	    binding->neighbor.family != AF_INET ||
	    !(word_is(line, 5, "yes") || word_is(line, 5, "no")))
		return false;
	binding->local = to_label(line->words[3]);
	binding->remote = to_label(line->words[4]);
	if (addr_is_zero(&binding->neighbor)) {
		binding->neighbor = (struct addr){};
		binding->remote = LABEL_NONE;
	}
	return true;
}

int ldp_read_bindings(const char *text, struct ldp_binding **bindings, size_t *n)
{
	struct ldp_binding binding, *list = NULL;
	size_t count = 0;
	struct line line;

	*bindings = NULL;
	*n = 0;
	while (next_line(&text, &line)) {
		if (!read_binding(&line, &binding))
			continue;
		if (!list || powerof2(count)) {
			void *larger = reallocarray(list, count ? 2 * count : 1,
						    sizeof(*list));

			if (!larger) {
				free(list);
				return -ENOMEM;
			}
			list = larger;
		}
		list[count++] = binding;
	}
	*bindings = list;
	*n = count;
	return 0;
}

bool ldp_has_interface(const char *text, const char *name)
{
	struct line line;

	while (next_line(&text, &line))
		if (!strncmp(line.words[0], "ipv", 3) && word_is(&line, 1, name))
			return true;
	return false;
}

/* Reads "segment-routing prefix PREFIX index|absolute N FLAG...". */
static struct prefix_sid read_sid(const struct line *line, uint32_t first,
				  uint32_t last)
{
	uint32_t index = to_number(line->words[4]), label = LABEL_NONE;

	if (word_is(line, 3, "absolute"))
		label = to_unreserved(line->words[4]);
	else if (word_is(line, 3, "index") && first <= last &&
		 last != LABEL_NONE && index <= last - first)
		label = first + index;
	return (struct prefix_sid){
		.label = label,
		.keeps_label = has_word(line, "no-php-flag") &&
			       !has_word(line, "explicit-null"),

	};
}

static bool same_sid(const struct prefix_sid *a, const struct prefix_sid *b)
{
	return a->label == b->label && a->keeps_label == b->keeps_label;
}

/*
 * Each "router" section has its own block, which FRR prints before the prefixes.
 * ospfd shows two addresses of one interface as the same, each with its own index.
 */
struct prefix_sid igp_read_sid(const char *config, const struct addr *prefix)
{
	const struct prefix_sid none = { .label = LABEL_NONE };
	uint32_t first = DEFAULT_SRGB_FIRST, last = DEFAULT_SRGB_LAST;
	struct prefix_sid found = none, sid;
	bool is_on = false;
	struct line line;
	struct addr host;

	while (next_line(&config, &line)) {
		if (!line.is_indented) {
			first = DEFAULT_SRGB_FIRST;
			last = DEFAULT_SRGB_LAST;
			is_on = false;
		} else if (!word_is(&line, 0, "segment-routing")) {
			continue;
		} else if (word_is(&line, 1, "on")) {
			is_on = true;
		} else if (word_is(&line, 1, "global-block")) {
			first = to_unreserved(line.words[2]);
			last = to_unreserved(line.words[3]);
		} else if (is_on && word_is(&line, 1, "prefix") &&
			   to_host(line.words[2], &host) &&
			   addr_equal(&host, prefix)) {
			sid = read_sid(&line, first, last);
			if (sid.label == LABEL_NONE ||
			    (found.label != LABEL_NONE &&
			     !same_sid(&found, &sid)))
				return none;
			found = sid;
		}
	}
	return found;
}
