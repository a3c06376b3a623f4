// SPDX-License-Identifier: GPL-2.0-or-later
#include "frr/bgpd.h"

#include <bsd/stdlib.h>
#include <bsd/string.h>

#include "base/hash.h"

#define MAX_WORDS 5

/* The blocks that a line is in. */
struct place {
	struct auto_label in;
	bool is_in_router;
};

static bool starts_with(char *const *words, const char *first,
			const char *second)
{
	return words[1] && !strcmp(words[0], first) && !strcmp(words[1], second);
}

/* "router bgp AS [vrf NAME | view NAME] ..." */
static struct place read_router(char *const *words)
{
	struct place place = { .is_in_router = true };
	struct auto_label *in = &place.in;

	if (!starts_with(words, "router", "bgp") || !words[2] ||
	    strlcpy(in->as_number, words[2], sizeof(in->as_number)) >=
		    sizeof(in->as_number))
		return (struct place){};
	if (!words[4] || !strcmp(words[3], "as-notation"))
		return place;
	if (strcmp(words[3], "vrf") != 0 ||
	    strlcpy(in->vrf, words[4], sizeof(in->vrf)) >= sizeof(in->vrf))
		return (struct place){};
	return place;
}

static bool add_label(struct vpn_config *config, const struct auto_label *in,
		      const char *word)
{
	struct label_pin pin = {
		strtonum(word, LABEL_FIRST_UNRESERVED, LABEL_MAX, NULL), ""
	};
	void *grown;

	if (pin.label) {
		grown = reallocarray(config->pins, config->n_pins + 1,
				     sizeof(pin));
		if (!grown)
			return false;
		memcpy(pin.vrf, in->vrf, sizeof(pin.vrf));
		config->pins = grown;
		config->pins[config->n_pins++] = pin;
	} else if (!strcmp(word, "auto")) {
		grown = reallocarray(config->autos, config->n_autos + 1,
				     sizeof(*in));
		if (!grown)
			return false;
		config->autos = grown;
		config->autos[config->n_autos++] = *in;
	}
	return true;
}

/* "rt vpn export|both TARGET...". strtok_r() has left the later ones in @rest. */
static bool add_targets(struct vpn_config *config, const struct auto_label *in,
			char *const *words, char **rest)
{
	for (size_t i = 3; *in->vrf; i++) {
		const char *word = i < MAX_WORDS ? words[i] :
						   strtok_r(NULL, " \r", rest);
		struct route_target *grown;

		if (!word)
			break;
		grown = reallocarray(config->targets, config->n_targets + 1,
				     sizeof(*grown));
		if (!grown)
			return false;
		config->targets = grown;
		grown += config->n_targets++;
		memcpy(grown->vrf, in->vrf, sizeof(grown->vrf));
		grown->hash = lasting_hash(0, word, strlen(word));
	}
	return true;
}

static bool read_line(struct vpn_config *config, struct place *place, char *line)
{
	bool is_indented = *line == ' ';
	char *words[MAX_WORDS], *rest;

	for (size_t i = 0; i < MAX_WORDS; i++)
		words[i] = strtok_r(i ? NULL : line, " \r", &rest);
	if (!words[0] || *words[0] == '!')
		return true;
	if (!is_indented)
		*place = read_router(words);
	else if (!strcmp(words[0], "address-family") && words[1])
		strlcpy(place->in.family, words[1], sizeof(place->in.family));
	else if (place->is_in_router && starts_with(words, "label", "vpn") &&
		 words[3] && !strcmp(words[2], "export"))
		return add_label(config, &place->in, words[3]);
	else if (place->is_in_router && starts_with(words, "rt", "vpn") &&
		 words[3] && strcmp(words[2], "import") != 0)
		return add_targets(config, &place->in, words, &rest);
	return true;
}

bool vpn_config_parse(struct vpn_config *config, const char *text)
{
	char *copy = strdup(text), *rest = copy;
	struct place place = {};
	bool ok = copy;

	*config = (struct vpn_config){};
	while (ok && rest)
		ok = read_line(config, &place, strsep(&rest, "\n"));
	/* It may hold passwords. */
	freezero(copy, strlen(text));
	return ok;
}

uint32_t vpn_config_labels_needed(const struct vpn_config *config)
{
	uint32_t needed = config->n_autos ? LABEL_FIRST_UNRESERVED + 1 : 0;

	for (size_t i = 0; i < config->n_pins; i++)
		needed = MAX(needed, config->pins[i].label + 1);
	return needed;
}

void vpn_config_release(struct vpn_config *config)
{
	free(config->pins);
	free(config->autos);
	free(config->targets);
	*config = (struct vpn_config){};
}
