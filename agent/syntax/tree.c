// SPDX-License-Identifier: GPL-2.0-or-later
#include "syntax/tree.h"

#include "syntax/text.h"

/* Deeper than any grammar. */
#define DEPTH_MAX 16

struct open_block {
	struct position at;
	struct statement **tail;
};

struct parser {
	struct lexer lexer;
	struct open_block blocks[DEPTH_MAX + 1]; /* the first is the file */
	size_t depth;
	/* The statement being read and its last word; NULL between two. */
	struct statement *statement;
	struct word *last;
	struct statement *nameless; /* what a block without a keyword holds */
};

static bool add_word(struct parser *parser, const struct word *word)
{
	struct open_block *block = &parser->blocks[parser->depth];
	struct arena *arena = parser->lexer.arena;
	struct word *copy = arena_alloc(arena, 1, sizeof(*copy));

	if (!copy)
		return false;
	*copy = *word;
	if (parser->statement) {
		parser->last->next = copy;
	} else {
		parser->statement = arena_alloc(arena, 1,
						sizeof(struct statement));
		if (!parser->statement)
			return false;
		parser->statement->words = copy;
		*block->tail = parser->statement;
		block->tail = &parser->statement->next;
	}
	parser->last = copy;
	return true;
}

static bool open_block(struct parser *parser, struct position at)
{
	struct open_block block = { at, &parser->nameless };

	if (parser->depth == DEPTH_MAX) {
		report_error(parser->lexer.report, at,
			     "blocks are nested too deeply; is a '}' missing above?");
		return false;
	}
	if (parser->statement) {
		parser->statement->has_block = true;
		block.tail = &parser->statement->children;
	} else {
		report_error(parser->lexer.report, at,
			     "this '{' follows no keyword; is there a ';' too many?");
	}
	parser->blocks[++parser->depth] = block;
	parser->statement = NULL;
	return true;
}

static void end_without_semicolon(struct parser *parser)
{
	if (parser->statement)
		report_error(parser->lexer.report, parser->last->end,
			     "missing ';' after '%.64s'", parser->last->text);
	parser->statement = NULL;
}

static void close_block(struct parser *parser, struct position at)
{
	end_without_semicolon(parser);
	if (parser->depth)
		parser->depth--;
	else
		report_error(parser->lexer.report, at,
			     "this '}' closes no block");
}

/* An open block has swallowed what follows it: that is no likely reading. */
static bool end_file(struct parser *parser)
{
	end_without_semicolon(parser);
	for (size_t i = 1; i <= parser->depth; i++)
		report_error(parser->lexer.report, parser->blocks[i].at,
			     "this '{' has no closing '}'");
	return parser->depth == 0;
}

static bool parse(struct parser *parser)
{
	while (!report_is_full(parser->lexer.report)) {
		struct word word;

		switch (lexer_next(&parser->lexer, &word)) {
		case TOKEN_WORD:
			if (!add_word(parser, &word))
				return false;
			break;
		case TOKEN_SEMICOLON:
			parser->statement = NULL;
			break;
		case TOKEN_OPEN:
			if (!open_block(parser, word.at))
				return false;
			break;
		case TOKEN_CLOSE:
			close_block(parser, word.at);
			break;
		case TOKEN_END:
			return !arena_failed(parser->lexer.arena) &&
			       end_file(parser);
		}
	}
	return false;
}

bool tree_parse(struct arena *arena, struct report *report, const char *bytes,
		size_t len, struct statement **first)
{
	struct parser parser = {
		.lexer = { arena, report, NULL, FILE_START },
		.blocks[0].tail = first,
	};
	bool usable;

	*first = NULL;
	parser.lexer.next = text_decode(arena, report, bytes, len);
	usable = parser.lexer.next && parse(&parser);
	report->out_of_memory |= arena_failed(arena) && !arena_is_full(arena);
	return usable;
}
