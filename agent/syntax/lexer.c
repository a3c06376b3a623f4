// SPDX-License-Identifier: GPL-2.0-or-later
#include "syntax/tree.h"

#include <ctype.h>
#include <string.h>

#include "syntax/text.h"

/* Text pasted from a web page or a word processor brings the longer ones. */
static const char *const spaces[] = {
	" ",
	"\t",
	"\n",
	"\f",
	"\v",
	"\xc2\xa0", /* no-break space */
	"\xe2\x80\x8b", /* zero-width space */
	"\xe2\x80\xaf", /* narrow no-break space */
	"\xe3\x80\x80", /* ideographic space */
	"\xef\xbb\xbf", /* the byte order mark of an appended file */
	NULL
};

static const char *const quotes[] = { "\"", "\xe2\x80\x9c", "\xe2\x80\x9d",
				      NULL };

/* The length of the one of @choices that @text starts with, or 0. */
static size_t starts_with(const char *text, const char *const *choices)
{
	for (; *choices; choices++)
		if (*text == **choices &&
		    !strncmp(text, *choices, strlen(*choices)))
			return strlen(*choices);
	return 0;
}

static void advance(struct lexer *lexer, size_t len)
{
	while (len--)
		position_advance(&lexer->at, *lexer->next++);
}

static size_t comment_length(struct lexer *lexer)
{
	const char *text = lexer->next, *end;

	if (*text == '#' || !strncmp(text, "//", 2))
		return strcspn(text, "\n");
	if (strncmp(text, "/*", 2) != 0)
		return 0;
	for (end = text + 2; *end; end++)
		if (end[0] == '*' && end[1] == '/')
			return end + 2 - text;
	report_error(lexer->report, lexer->at,
		     "this comment has no closing '*/'");
	return end - text;
}

static void skip_blanks(struct lexer *lexer)
{
	size_t len;

	do {
		len = starts_with(lexer->next, spaces);
		if (!len)
			len = comment_length(lexer);
		advance(lexer, len);
	} while (len);
}

/* Any other backslash stands for itself. */
static bool is_escape(const char *text)
{
	return text[0] == '\\' && (text[1] == '"' || text[1] == '\\');
}

static void unescape(char *text)
{
	char *out = text;

	for (; *text; text++) {
		text += is_escape(text);
		*out++ = *text;
	}
	*out = '\0';
}

static char *take_string(struct lexer *lexer)
{
	struct position start = lexer->at;
	size_t len = 0, closing;
	const char *text;
	char *copy;

	advance(lexer, starts_with(lexer->next, quotes));
	text = lexer->next;
	while (text[len] && text[len] != '\n' &&
	       !starts_with(text + len, quotes))
		len += 1 + is_escape(text + len);
	closing = starts_with(text + len, quotes);
	if (!closing) {
		report_error(lexer->report, start,
			     "this string has no closing '\"' on its line");
		/* Leave the line's punctuation, so that blocks still match. */
		len = strcspn(text, " \t;{}\n");
	}
	advance(lexer, len + closing);
	copy = arena_strndup(lexer->arena, text, len);
	if (copy)
		unescape(copy);
	return copy;
}

static bool ends_word(const char *text)
{
	/* Spares most of a file the search through the lists. */
	if (isalnum((unsigned char)*text))
		return false;
	return !*text || strchr(";{}#", *text) || !strncmp(text, "/*", 2) ||
	       starts_with(text, spaces) || starts_with(text, quotes);
}

static char *take_word(struct lexer *lexer)
{
	const char *text = lexer->next;

	while (!ends_word(lexer->next))
		advance(lexer, 1);
	return arena_strndup(lexer->arena, text, lexer->next - text);
}

enum token lexer_next(struct lexer *lexer, struct word *word)
{
	skip_blanks(lexer);
	*word = (struct word){ .at = lexer->at };
	switch (*lexer->next) {
	case '\0':
		return TOKEN_END;
	case ';':
		advance(lexer, 1);
		return TOKEN_SEMICOLON;
	case '{':
		advance(lexer, 1);
		return TOKEN_OPEN;
	case '}':
		advance(lexer, 1);
		return TOKEN_CLOSE;
	default:
		break;
	}
	word->quoted = starts_with(lexer->next, quotes);
	word->text = word->quoted ? take_string(lexer) : take_word(lexer);
	word->end = lexer->at;
	return word->text ? TOKEN_WORD : TOKEN_END;
}
