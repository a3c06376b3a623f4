// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * The files that a configuration names. Keys live only in such files, so the
 * configuration can be shown and shared.
 */
#include <ctype.h>
#include <stdlib.h>
#include <string.h>

#include "config/grammar.h"
#include "syntax/text.h"

struct key {
	uint8_t *bytes;
	uint8_t *len;
	size_t min;
	size_t max;
};

char *config_resolve(const struct document *document, const char *name)
{
	const char *config = document->report->name;
	const char *slash = strrchr(config, '/');
	int folder = slash && name[0] != '/' ? (int)(slash + 1 - config) : 0;
	size_t size = folder + strlen(name) + 1;
	char *path = arena_alloc(document->arena, size, 1);

	if (path)
		snprintf(path, size, "%.*s%s", folder, config, name);
	return path;
}

/* Gives the number of digits, or -1 if anything else but space is among them. */
static ssize_t decode_hex(const char *text, uint8_t *bytes, size_t size)
{
	static const char digits[] = "0123456789abcdef";
	size_t n = 0;

	for (; *text; text++) {
		const char *digit = strchr(digits,
					   tolower((unsigned char)*text));

		if (isspace((unsigned char)*text))
			continue;
		if (!digit)
			return -1;
		if (n / 2 < size)
			bytes[n / 2] = bytes[n / 2] << 4 | (digit - digits);
		n++;
	}
	return (ssize_t)n;
}

static void discard(void *arg, int level, const char *text)
{
}

static ssize_t decode_key(struct arena *arena, const char *bytes, size_t len,
			  const struct key *key)
{
	struct report ignored = { .name = "" };
	const char *text = text_decode(arena, &ignored, bytes, len);

	report_finish(&ignored, &(struct logger){ .write = discard });
	return text ? decode_hex(text, key->bytes, key->max) : -1;
}

/* No message quotes the file, which may hold most of a key. */
static void read_key(const struct document *document,
		     const struct origin *origin, struct key key)
{
	const char *path;
	ssize_t digits;
	char *bytes;
	size_t len;
	int err;

	if (!origin || !origin->file_name)
		return;
	path = config_resolve(document, origin->file_name);
	if (!path)
		return;
	err = text_read_file(path, &bytes, &len);
	if (err) {
		report_error(document->report, origin->at,
			     "authentication: cannot read %s: %s", path,
			     text_strerror(err));
		return;
	}
	digits = decode_key(document->arena, bytes, len, &key);
	explicit_bzero(bytes, len);
	free(bytes);

	if (digits < 0)
		report_error(document->report, origin->at,
			     "authentication: %s must hold only hexadecimal digits",
			     path);
	else if (digits % 2 || (size_t)digits < 2 * key.min ||
		 (size_t)digits > 2 * key.max)
		report_error(document->report, origin->at,
			     "authentication: %s holds %zd hexadecimal digits; a key has an even number from %zu to %zu",
			     path, digits, 2 * key.min, 2 * key.max);
	else
		*key.len = digits / 2;
}

static void read_bfd_key(const struct document *document,
			 struct bfd_settings *bfd)
{
	read_key(document, origin_of(document->origins, bfd->auth),
		 (struct key){ bfd->key, &bfd->key_len, 1, BFD_KEY_MAX });
}

static void read_mirror_key(const struct document *document,
			    struct mirror_auth *auth)
{
	read_key(document, origin_of(document->origins, *auth),
		 (struct key){ auth->key, &auth->key_len, MIRROR_KEY_MIN,
			       MIRROR_KEY_MAX });
}

static void read_interface_keys(const struct document *document,
				struct interface_settings *interface)
{
	read_bfd_key(document, &interface->bfd);
	for (size_t i = 0; i < interface->n_keys; i++) {
		struct integrity_key *key = &interface->keys[i];

		read_key(document, origin_of(document->origins, *key),
			 (struct key){ key->bytes, &key->len, INTEGRITY_KEY_MIN,
				       INTEGRITY_KEY_MAX });
	}
}

void config_read_keys(const struct document *document, struct config *config)
{
	struct protection_settings *protection = &config->core.protection;

	for (size_t i = 0; i < config->core.n_interfaces; i++)
		read_interface_keys(document, &config->core.interfaces[i]);
	read_bfd_key(document, &protection->segment_bfd);
	for (size_t i = 0; i < protection->n_ces; i++)
		read_bfd_key(document, &protection->ces[i].bfd);
	for (size_t i = 0; i < config->written.n_backups; i++)
		read_mirror_key(document, &config->written.backups[i].auth);
	for (size_t i = 0; i < config->written.n_primaries; i++)
		read_mirror_key(document, &config->written.primaries[i].auth);
	for (size_t i = 0; i < config->daemon.n_pairs; i++)
		read_mirror_key(document, &config->daemon.pairs[i].peer.auth);
}
