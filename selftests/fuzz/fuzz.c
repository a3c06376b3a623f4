// SPDX-License-Identifier: GPL-2.0-or-later
#include "fuzz/fuzz.h"

#include <glob.h>
#include <stdarg.h>

#include "syntax/text.h"

/* Check's assertions call these two, and its own need a test to be running. */
void _mark_point(const char *file, int line)
{
}

void _ck_assert_failed(const char *file, int line, const char *expr,
		       const char *msg, ...)
{
	va_list args;

	fprintf(stderr, "%s:%d: %s: ", file, line, expr);
	va_start(args, msg);
	if (msg)
		vfprintf(stderr, msg, args);
	va_end(args);
	fputc('\n', stderr);
	abort();
}

uint8_t take_byte(struct span *input)
{
	if (!input->len)
		return 0;
	input->len--;
	return *input->data++;
}

bool take_step(struct span *input, struct step *step)
{
	free(step->data);
	*step = (struct step){ 0 };
	if (!input->len)
		return false;
	step->kind = take_byte(input);
	step->len = take_byte(input) << 8;
	step->len |= take_byte(input);
	step->len = MIN(step->len, input->len);
	step->data = memcpy(malloc(MAX(step->len, 1)), input->data, step->len);
	*input = span_after(*input, step->len);
	return true;
}

void put_step(struct writer *writer, uint8_t kind, struct span data)
{
	put_u8(writer, kind);
	put_u16(writer, data.len);
	put_span(writer, data);
}

static struct span read_file(const char *path)
{
	char *bytes;
	size_t len;

	ck_assert_msg(!text_read_file(path, &bytes, &len), "cannot read %s",
		      path);
	return (struct span){ (uint8_t *)bytes, len };
}

size_t each_file(const char *pattern, seed_fn *add)
{
	glob_t found = { 0 };
	size_t n;

	glob(pattern, 0, NULL, &found);
	for (n = 0; n < found.gl_pathc; n++) {
		struct span file = read_file(found.gl_pathv[n]);

		add(file);
		free((void *)file.data);
	}
	globfree(&found);
	return n;
}

void put_file(struct writer *writer, const char *path)
{
	struct span file = read_file(path);

	put_span(writer, file);
	ck_assert(!writer->overflow);
	free((void *)file.data);
}

void assert_printable(const char *text)
{
	for (const char *c = text; *c; c++)
		ck_assert_msg(*c >= ' ' && *c <= '~', "byte %d in %s", *c, text);
}

static void check_line(void *arg, int level, const char *text)
{
	assert_printable(text);
}

const struct logger fuzz_log = { .write = check_line };

FILE *nowhere(void)
{
	static FILE *file;

	if (!file)
		file = fopen("/dev/null", "w");
	return file;
}
