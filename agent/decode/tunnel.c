// SPDX-License-Identifier: GPL-2.0-or-later
/* The objects of an LSP tunnel that a layout alone cannot describe. */
#include "decode/format.h"
#include "rsvp/wire/message.h"

#define AFFINITIES_SIZE 12
#define STYLE_BITS 0x1f
#define WILDCARD_FILTER 0x11

bool decode_error_spec(const struct object_format *format, struct span body,
		       json_t *into, bool *lossy)
{
	struct error_spec error;
	const char *meaning;

	if (!read_error_spec(body, format->family, &error))
		return false;
	set_address(into, "node", &error.node);
	set_number(into, "flags", error.flags);
	set_number(into, "code", error.code);
	set_number(into, "value", error.value);
	meaning = error.code ? rsvp_error_name(error.code, error.value) :
			       "confirmation";
	json_object_set_new(into, "meaning", json_string(meaning));
	return true;
}

bool decode_style(const struct object_format *format, struct span body,
		  json_t *into, bool *lossy)
{
	static const char *const names[STYLE_BITS + 1] = {
		[STYLE_FIXED_FILTER] = "FF",
		[WILDCARD_FILTER] = "WF",
		[STYLE_SHARED_EXPLICIT] = "SE",
	};
	const char *name;

	if (!layout_decode(LAYOUT(F_NUMBER("flags", 8), F_NUMBER("options", 24)),
			   0, body, into, lossy))
		return false;
	name = names[member_number(into, "options") & STYLE_BITS];
	json_object_set_new(into, "style", json_string(name ?: "unknown"));
	return true;
}

/* The agent's readers put these into range, so they come from the bytes. */
static void set_priorities(json_t *into, const uint8_t *at)
{
	set_number(into, "setup_priority", at[0]);
	set_number(into, "hold_priority", at[1]);
}

static void set_affinities(json_t *into, const struct affinities *affinities)
{
	set_number(into, "exclude_any", affinities->exclude_any);
	set_number(into, "include_any", affinities->include_any);
	set_number(into, "include_all", affinities->include_all);
}

bool decode_session_attribute(const struct object_format *format,
			      struct span body, json_t *into, bool *lossy)
{
	bool colored = format->ctype == CTYPE_WITH_AFFINITIES;
	struct session_attribute attribute = { 0 };
	struct span name, padding;

	if (!read_session_attribute(body, colored, &attribute))
		return false;
	if (colored)
		set_affinities(into, &attribute.affinities);
	set_priorities(into, body.data + (colored ? AFFINITIES_SIZE : 0));
	set_number(into, "flags", attribute.flags);
	set_number(into, "name_length", attribute.name.len);
	padding = span_after(body, attribute.name.data - body.data +
					   attribute.name.len);
	*lossy |= padding.len > 3 ||
		  memcmp(padding.data, "\0\0\0", padding.len) != 0;
	/* Some routers count the padding as part of the name. */
	for (name = attribute.name; name.len && !name.data[name.len - 1];)
		name.len--;
	set_escaped(into, "name", name);
	return true;
}

bool decode_fast_reroute(const struct object_format *format, struct span body,
			 json_t *into, bool *lossy)
{
	struct fast_reroute frr;

	if (!read_fast_reroute(body, &frr))
		return false;
	set_priorities(into, body.data);
	set_number(into, "hop_limit", frr.hop_limit);
	set_number(into, "flags", frr.flags);
	set_float(into, "bandwidth", frr.bandwidth, lossy);
	set_affinities(into, &frr.affinities);
	return true;
}

/* The TLVs are listed only where the first 32 flags do not say it all. */
bool decode_lsp_attributes(const struct object_format *format, struct span body,
			   json_t *into, bool *lossy)
{
	uint32_t flags = 0;

	if (!read_lsp_attributes(body, &flags))
		return false;
	set_number(into, "flags", flags);
	if (body.len == 8 && get_u16(body.data) == ATTRIBUTE_FLAGS_TLV &&
	    get_u16(body.data + 2) == body.len)
		return true;
	return layout_decode(LAYOUT(F_TLVS("tlvs")), 0, body, into, lossy);
}
