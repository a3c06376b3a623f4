// SPDX-License-Identifier: GPL-2.0-or-later
/* The routes of the LSPs over the topology, in Graphviz's DOT language. */
#include "cli/fields.h"

#define KEY_SIZE 160

enum stroke {
	STROKE_PRIMARY,
	STROKE_BACKUP,
	STROKE_BYPASS,
	STROKE_UNKNOWN_WAY, /* only its ends are known here */
	N_STROKES,
};

static const struct {
	const char *word;
	const char *style;
	const char *colour;
} strokes[N_STROKES] = {
	[STROKE_PRIMARY] = { "", "solid", "#1f6fd0" },
	[STROKE_BACKUP] = { "backup", "dashed", "#c26a00" },
	[STROKE_BYPASS] = { "bypass", "dashed", "#2b8a3e" },
	[STROKE_UNKNOWN_WAY] = { "backup", "dotted", "#c26a00" },
};

/* Within quotes, a backslash starts an escape and an ampersand an entity. */
static void print_escaped(FILE *out, const char *text)
{
	for (; *text; text++) {
		if (*text == '\\' || *text == '"')
			fputc('\\', out);
		fputc(*text >= ' ' && *text <= '~' ? *text : '?', out);
		if (*text == '&')
			fputs("amp;", out);
	}
}

static void print_node(FILE *out, const char *router)
{
	fputc('"', out);
	print_escaped(out, router);
	fputc('"', out);
}

static void name_role(json_t *gathered, const char *router, const char *role)
{
	if (router && strcmp(router, "-"))
		json_object_set_new(object_at(object_at(gathered, "routers"),
					      router),
				    role, json_true());
}

/* The same for both directions. */
static const char *link_key(char key[KEY_SIZE], const char *a, const char *b)
{
	snprintf(key, KEY_SIZE, "%s %s", strcmp(a, b) < 0 ? a : b,
		 strcmp(a, b) < 0 ? b : a);
	return key;
}

/* LSPs that share a hop share its arrow, so that many make no larger a picture. */
static void add_hop(json_t *gathered, const json_t *lsp, const char *from,
		    const char *to, enum stroke stroke, bool in_use)
{
	char key[KEY_SIZE];
	json_t *hop;

	if (!from || !to || !strcmp(from, to))
		return;
	json_object_set_new(object_at(gathered, "covered"),
			    link_key(key, from, to), json_true());
	snprintf(key, sizeof(key), "%s %s %d %d", from, to, stroke, in_use);
	hop = object_at(object_at(gathered, "hops"), key);
	json_object_update_new(hop,
			       json_pack("{sssssisbss}", "from", from, "to", to,
					 "stroke", stroke, "in_use", in_use,
					 "name", text_of(lsp, "name")));
	/* The leaves of a P2MP LSP count once. */
	snprintf(key, sizeof(key), "%s %lld %lld %s", text_of(lsp, "sender"),
		 number_of(lsp, "tunnel_id"), number_of(lsp, "p2mp_id"),
		 json_object_get(lsp, "p2mp_id") ? "" :
						   text_of(lsp, "destination"));
	json_object_set_new(object_at(hop, "lsps"), key, json_true());
}

static const char *router_at(const json_t *route, size_t index)
{
	return json_string_value(json_array_get(route, index));
}

static size_t add_route(json_t *gathered, const json_t *lsp, const char *field,
			enum stroke stroke, bool in_use)
{
	const json_t *route = json_object_get(lsp, field);

	for (size_t i = 1; i < json_array_size(route); i++)
		add_hop(gathered, lsp, router_at(route, i - 1),
			router_at(route, i), stroke, in_use);
	return json_array_size(route);
}

static void gather_lsp(json_t *gathered, const json_t *lsp)
{
	const char *backup_egress = text_of(lsp, "backup_egress");
	bool repaired = field_is(lsp, "protection", "repaired");
	const char *plr = text_of(lsp, "branch_node");
	const json_t *route = json_object_get(lsp, "route");
	size_t n_hops;

	if (flag_of(lsp, "backup")) {
		add_route(gathered, lsp, "route", STROKE_BACKUP, false);
		return;
	}
	n_hops = add_route(gathered, lsp, "route", STROKE_PRIMARY, false);
	name_role(gathered, router_at(route, 0), "ingress");
	name_role(gathered, router_at(route, n_hops - 1), "egress");
	add_route(gathered, lsp, "bypass_route", STROKE_BYPASS,
		  field_is(lsp, "fast_reroute", "repaired"));
	if (!repaired && !field_is(lsp, "protection", "protected"))
		return;
	name_role(gathered, plr, "PLR");
	name_role(gathered, backup_egress, "backup egress");
	if (!add_route(gathered, lsp, "backup_route", STROKE_BACKUP, repaired) &&
	    strcmp(plr, "-") && strcmp(backup_egress, "-"))
		add_hop(gathered, lsp, plr, backup_egress, STROKE_UNKNOWN_WAY,
			repaired);
}

static void gather(json_t *gathered, const char *section, const json_t *record)
{
	char key[KEY_SIZE];

	if (!strcmp(section, "paths"))
		gather_lsp(gathered, record);
	else if (!strcmp(section, "links"))
		json_object_set_new(object_at(gathered, "links"),
				    link_key(key, text_of(record, "from"),
					     text_of(record, "to")),
				    json_deep_copy(record));
}

static void print_router(FILE *out, const char *router, json_t *roles)
{
	const char *role;
	json_t *unused;

	fputc('\t', out);
	print_node(out, router);
	fputs(" [label=\"\\N", out);
	json_object_foreach(roles, role, unused)
		fprintf(out, "\\n%s", role);
	fputs("\"];\n", out);
}

static void print_ends(FILE *out, const json_t *edge)
{
	fputc('\t', out);
	print_node(out, text_of(edge, "from"));
	fputs(" -> ", out);
	print_node(out, text_of(edge, "to"));
}

static void print_hop(FILE *out, const json_t *hop)
{
	size_t n_lsps = json_object_size(json_object_get(hop, "lsps"));
	enum stroke stroke = number_of(hop, "stroke");
	bool in_use = flag_of(hop, "in_use");

	print_ends(out, hop);
	fprintf(out,
		" [style=%s, color=\"%s\", fontcolor=\"%s\", penwidth=%d, label=\"",
		strokes[stroke].style, strokes[stroke].colour,
		strokes[stroke].colour, in_use ? 4 : 2);
	if (n_lsps == 1)
		print_escaped(out, text_of(hop, "name"));
	else
		fprintf(out, "%zu LSPs", n_lsps);
	if (stroke != STROKE_PRIMARY)
		fprintf(out, "\\n%s%s", strokes[stroke].word,
			in_use ? ", in use" : "");
	fputs("\"];\n", out);
}

static void print(FILE *out, json_t *gathered)
{
	const char *key;
	json_t *value;

	fputs("digraph lsps {\n"
	      "\trankdir=LR;\n"
	      "\tnode [shape=box, style=rounded, fontname=Helvetica, fontsize=12];\n"
	      "\tedge [fontname=Helvetica, fontsize=11];\n",
	      out);
	json_object_foreach(object_at(gathered, "routers"), key, value)
		print_router(out, key, value);
	json_object_foreach(object_at(gathered, "hops"), key, value)
		print_hop(out, value);
	json_object_foreach(object_at(gathered, "links"), key, value) {
		if (json_object_get(object_at(gathered, "covered"), key))
			continue;
		print_ends(out, value);
		fputs(" [dir=none, color=gray70];\n", out);
	}
	fputs("}\n", out);
}

const struct exporter graph_exporter = { gather, print };
