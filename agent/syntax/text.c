// SPDX-License-Identifier: GPL-2.0-or-later
#include "syntax/text.h"

#include <errno.h>
#include <fcntl.h>
#include <iconv.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

/* Far above any real file; it ends the reading of an endless device. */
#define FILE_SIZE_MAX ((size_t)64 << 20)
#define FILE_SIZE_MAX_TEXT "64 MiB"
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

/*
 * Windows PowerShell writes UTF-16 whenever output is sent to a file. Half a
 * character is left out, be it a lone surrogate or an odd byte at the end.
 */
static bool to_utf8(char *out, size_t size, const char *in, size_t *len)
{
	size_t room = size;
	iconv_t utf16;

	if (*len < 2 || (memcmp(in, "\xff\xfe", 2) != 0 &&
			 memcmp(in, "\xfe\xff", 2) != 0)) {
		if (*len)
			memcpy(out, in, *len);
		return true;
	}
	utf16 = iconv_open("UTF-8//IGNORE", "UTF-16");
	if ((intptr_t)utf16 == -1)
		return false;
	iconv(utf16, (char **)&in, len, &out, &room);
	iconv_close(utf16);
	/* At most the first surrogate of a pair and one byte may remain. */
	if (*len > 3)
		return false;
	*len = size - room;
	return true;
}

char *text_decode(struct arena *arena, struct report *report, const char *bytes,
		  size_t len)
{
	/* Two bytes of UTF-16 become at most three. */
	size_t size = len + len / 2;
	char *text = arena_alloc(arena, size + 1, 1);
	struct position at = FILE_START;
	size_t i = 0, used = 0;

	if (!text) {
		report->out_of_memory = true;
		return NULL;
	}
	if (!to_utf8(text, size, bytes, &len)) {
		report_error(report, at,
			     "cannot convert from UTF-16; save the file as UTF-8 text");
		return NULL;
	}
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
