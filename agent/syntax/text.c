// SPDX-License-Identifier: GPL-2.0-or-later
#include "syntax/text.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

/* Far above any real file; it ends the reading of an endless device. */
#define FILE_SIZE_MAX ((size_t)256 << 20)
#define FILE_SIZE_MAX_TEXT "256 MiB"
#define UTF8_BOM "\xef\xbb\xbf"
#define DOS_END_OF_FILE '\x1a'

static int read_all(int fd, char **text, size_t *len)
{
	size_t capacity = 0;

	for (;;) {
		ssize_t got;

		if (*len == capacity) {
			char *larger;

			if (capacity >= FILE_SIZE_MAX)
				return -EFBIG;
			capacity = MAX(4096, 2 * capacity);
			larger = realloc(*text, capacity);
			if (!larger)
				return -ENOMEM;
			*text = larger;
		}
		got = read(fd, *text + *len, capacity - *len);
		if (got == 0)
			return 0;
		if (got > 0)
			*len += got;
		else if (errno != EINTR)
			return -errno;
	}
}

const char *text_strerror(int err)
{
	return err == -EFBIG ? "it reaches the limit of " FILE_SIZE_MAX_TEXT :
			       strerror(-err);
}

int text_read_file(const char *path, char **text, size_t *len)
{
	int fd = open(path, O_RDONLY | O_CLOEXEC);
	int err;

	*text = NULL;
	*len = 0;
	if (fd < 0)
		return -errno;
	err = read_all(fd, text, len);
	close(fd);
	if (err) {
		free(*text);
		*text = NULL;
	}
	return err;
}

int text_load_file(const char *path, char **text, size_t *len,
		   const struct logger *errors)
{
	int err = text_read_file(path, text, len);

	if (err)
		log_printf(errors, LOG_ERR, "cannot read %s: %s", path,
			   text_strerror(err));
	return err;
}

void position_advance(struct position *at, char byte)
{
	if (byte == '\n')
		*at = (struct position){ at->line + 1, 1 };
	else if ((byte & 0xc0) != 0x80)
		at->column++;
}

static size_t put_utf8(uint8_t *out, uint32_t code)
{
	static const uint8_t lead[] = { 0, 0, 0xc0, 0xe0, 0xf0 };
	size_t len = 1 + (code >= 0x80) + (code >= 0x800) + (code >= 0x10000);

	for (size_t i = len - 1; i > 0; i--, code >>= 6)
		out[i] = 0x80 | (code & 0x3f);
	out[0] = lead[len] | code;
	return len;
}

/* @high is the index of a unit's more significant byte. */
static size_t from_utf16(uint8_t *out, const uint8_t *in, size_t len, int high)
{
	uint32_t previous = 0;
	size_t used = 0;

	for (size_t i = 0; i + 1 < len; i += 2) {
		uint32_t unit = in[i + high] << 8 | in[i + !high];
		uint32_t code = unit;

		if ((unit & 0xfc00) == 0xdc00 && (previous & 0xfc00) == 0xd800)
			code = 0x10000 + ((previous & 0x3ff) << 10) +
			       (unit & 0x3ff);
		if ((unit & 0xfc00) != 0xd800)
			used += put_utf8(out + used, code);
		previous = unit;
	}
	return used;
}

/* Windows PowerShell writes UTF-16 whenever output is sent to a file. */
static size_t to_utf8(uint8_t *out, const uint8_t *in, size_t len)
{
	if (len >= 2 && in[0] == 0xff && in[1] == 0xfe)
		return from_utf16(out, in, len, 1);
	if (len >= 2 && in[0] == 0xfe && in[1] == 0xff)
		return from_utf16(out, in, len, 0);
	if (len)
		memcpy(out, in, len);
	return len;
}

char *text_decode(struct arena *arena, struct report *report, const char *bytes,
		  size_t len)
{
	/* Two bytes of UTF-16 become at most three. */
	char *text = arena_alloc(arena, len + len / 2 + 1, 1);
	struct position at = FILE_START;
	size_t i = 0, used = 0;

	if (!text) {
		report->out_of_memory = true;
		return NULL;
	}
	len = to_utf8((uint8_t *)text, (const uint8_t *)bytes, len);
	if (len && text[len - 1] == DOS_END_OF_FILE)
		len--;
	if (!strncmp(text, UTF8_BOM, strlen(UTF8_BOM)))
		i = strlen(UTF8_BOM);

	for (; i < len; i++) {
		if (!text[i]) {
			report_error(report, at,
				     "found a NUL byte; save the file as UTF-8 text");
			return NULL;
		}
		if (text[i] == '\r' && text[i + 1] == '\n')
			continue;
		if (text[i] == '\r')
			text[i] = '\n';
		position_advance(&at, text[i]);
		text[used++] = text[i];
	}
	text[used] = '\0';
	return text;
}
