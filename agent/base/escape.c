// SPDX-License-Identifier: GPL-2.0-or-later
#include "base/escape.h"

/* Without a choice between the two forms of strnvis(), the header warns. */
#define LIBBSD_NETBSD_VIS
#include <bsd/vis.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "base/text.h"

/* A terminal may take any byte beyond ASCII for part of a control character. */
#define ASCII (VIS_OCTAL | VIS_NOLOCALE)
#define WORD (ASCII | VIS_WHITE | VIS_DQ)

struct word_text word_to_text(const char *name)
{
	struct word_text word = { "?" };

	strvisx(word.text, name, strnlen(name, WORD_MAX), WORD);
	return word;
}

static void print_visibly(FILE *out, const char *text, int flags)
{
	char *visible = NULL;

	fputs(text && stravis(&visible, text, flags) >= 0 ? visible :
							    OUT_OF_MEMORY,
	      out);
	free(visible);
}

void print_escaped_word(FILE *out, const char *text)
{
	print_visibly(out, text, WORD | VIS_NOSLASH);
}

void print_safely(FILE *out, const char *fmt, ...)
{
	bool ends_line = *fmt && fmt[strlen(fmt) - 1] == '\n';
	va_list args;
	char *text;
	int len;

	va_start(args, fmt);
	len = vasprintf(&text, fmt, args);
	va_end(args);
	if (len < 0)
		text = NULL;
	else if (ends_line)
		text[len - 1] = '\0';
	print_visibly(out, text, ASCII | VIS_NL | VIS_NOSLASH);
	free(text);
	if (ends_line)
		fputc('\n', out);
}

void print_bad_option(const char *program, int key, char *const *argv)
{
	const char *word = argv[optind - 1];

	if (key == ':')
		print_safely(stderr, "%s: the option '%s' needs a value\n",
			     program, word);
	else if (optopt && strncmp(word, "--", 2) != 0)
		print_safely(stderr, "%s: invalid option '-%c'\n", program,
			     optopt);
	else
		print_safely(stderr, "%s: invalid option '%s'\n", program, word);
}
