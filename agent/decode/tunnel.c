// SPDX-License-Identifier: GPL-2.0-or-later
/* The objects of an LSP tunnel that the agent reads into structures. */
#include "decode/format.h"
#include "rsvp/wire/message.h"

#define AFFINITIES_SIZE 12
#define STYLE_BITS 0x1f
#define WILDCARD_FILTER 0x11

static bool decode_session(const struct object_format *format, struct span body,
			   json_t *into)
{
	struct session session;

	if (!read_session(body, format->family, &session))
		return false;
	set_address(into, "destination", &session.destination);
	set_number(into, "tunnel_id", session.tunnel_id);
	set_address(into, "extended_tunnel_id", &session.extended_id);
	return true;
}

static void encode_session(const struct object_format *format,
			   struct writer *writer, const json_t *from)
{
	const struct session session = {
		.destination = member_address(from, "destination"),
		.tunnel_id = member_number(from, "tunnel_id"),
		.extended_id = member_address(from, "extended_tunnel_id"),
	};

	put_session(writer, &session);
}

const struct object_codec session_codec = { decode_session, encode_session };

static bool decode_sender(const struct object_format *format, struct span body,
			  json_t *into)
{
	struct sender sender;

	if (!read_sender(body, format->family, &sender))
		return false;
	set_address(into, "address", &sender.address);
	set_number(into, "lsp_id", sender.lsp_id);
	return true;
}

static void encode_sender(const struct object_format *format,
			  struct writer *writer, const json_t *from)
{
	const struct sender sender = {
		.address = member_address(from, "address"),
		.lsp_id = member_number(from, "lsp_id"),
	};

	put_sender(writer, format->class, &sender);
}

const struct object_codec sender_codec = { decode_sender, encode_sender };

static bool decode_hop(const struct object_format *format, struct span body,
		       json_t *into)
{
	struct rsvp_hop hop;

	if (!read_hop(body, format->family, &hop))
		return false;
	set_address(into, "address", &hop.addr);
	set_number(into, "handle", hop.handle);
	return true;
}

static void encode_hop(const struct object_format *format,
		       struct writer *writer, const json_t *from)
{
	const struct rsvp_hop hop = {
		.addr = member_address(from, "address"),
		.handle = member_number(from, "handle"),
	};

	put_hop(writer, &hop);
}

const struct object_codec hop_codec = { decode_hop, encode_hop };

static bool decode_error_spec(const struct object_format *format,
			      struct span body, json_t *into)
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

static void encode_error_spec(const struct object_format *format,
			      struct writer *writer, const json_t *from)
{
	const struct error_spec error = {
		.node = member_address(from, "node"),
		.flags = member_number(from, "flags"),
		.code = member_number(from, "code"),
		.value = member_number(from, "value"),
	};

	put_error_spec(writer, &error);
}

const struct object_codec error_spec_codec = { decode_error_spec,
					       encode_error_spec };

static bool decode_style(const struct object_format *format, struct span body,
			 json_t *into)
{
	static const char *const names[STYLE_BITS + 1] = {
		[STYLE_FIXED_FILTER] = "FF",
		[WILDCARD_FILTER] = "WF",
		[STYLE_SHARED_EXPLICIT] = "SE",
	};
	const char *name;

	if (!layout_decode(LAYOUT(F_NUMBER("flags", 8), F_NUMBER("options", 24)),
			   0, body, into))
		return false;
	name = names[member_number(into, "options") & STYLE_BITS];
	json_object_set_new(into, "style", json_string(name ?: "unknown"));
	return true;
}

static void encode_style(const struct object_format *format,
			 struct writer *writer, const json_t *from)
{
	put_word_object(writer, CLASS_STYLE,
			member_number(from, "flags") << 24 |
				member_number(from, "options"));
}

const struct object_codec style_codec = { decode_style, encode_style };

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

static struct affinities member_affinities(const json_t *from)
{
	return (struct affinities){
		.exclude_any = member_number(from, "exclude_any"),
		.include_any = member_number(from, "include_any"),
		.include_all = member_number(from, "include_all"),
	};
}

static bool decode_session_attribute(const struct object_format *format,
				     struct span body, json_t *into)
{
	bool colored = format->ctype == CTYPE_WITH_AFFINITIES;
	struct session_attribute attribute = { 0 };
	struct span name;

	if (!read_session_attribute(body, colored, &attribute))
		return false;
	if (colored)
		set_affinities(into, &attribute.affinities);
	set_priorities(into, body.data + (colored ? AFFINITIES_SIZE : 0));
	set_number(into, "flags", attribute.flags);
	set_number(into, "name_length", attribute.name.len);
	/* Some routers count the padding as part of the name. */
	for (name = attribute.name; name.len && !name.data[name.len - 1];)
		name.len--;
	set_escaped(into, "name", name);
	return true;
}

static void encode_session_attribute(const struct object_format *format,
				     struct writer *writer, const json_t *from)
{
	bool colored = format->ctype == CTYPE_WITH_AFFINITIES;
	size_t body = writer->len + RSVP_OBJECT_HEADER_SIZE;
	uint8_t name[UINT8_MAX] = { 0 };
	struct session_attribute attribute = {
		.affinities = member_affinities(from),
		.setup_priority = member_number(from, "setup_priority"),
		.hold_priority = member_number(from, "hold_priority"),
		.flags = member_number(from, "flags"),
		.name = { name, (uint8_t)member_number(from, "name_length") },
	};

	put_text_member(&WRITER_ON(name), from, "name");
	/* The agent leaves out masks that are all zero, and others do not. */
	attribute.affinities.exclude_any = colored;
	put_session_attribute(writer, &attribute);
	if (colored)
		patch_u32(writer, body, member_number(from, "exclude_any"));
}

const struct object_codec session_attribute_codec = {
	decode_session_attribute,
	encode_session_attribute,
};

static bool decode_fast_reroute(const struct object_format *format,
				struct span body, json_t *into)
{
	struct fast_reroute frr;

	if (!read_fast_reroute(body, &frr))
		return false;
	set_priorities(into, body.data);
	set_number(into, "hop_limit", frr.hop_limit);
	set_number(into, "flags", frr.flags);
	set_float(into, "bandwidth", frr.bandwidth);
	set_affinities(into, &frr.affinities);
	return true;
}

static void encode_fast_reroute(const struct object_format *format,
				struct writer *writer, const json_t *from)
{
	const struct fast_reroute frr = {
		.setup_priority = member_number(from, "setup_priority"),
		.hold_priority = member_number(from, "hold_priority"),
		.hop_limit = member_number(from, "hop_limit"),
		.flags = member_number(from, "flags"),
		.bandwidth = member_float(from, "bandwidth"),
		.affinities = member_affinities(from),
	};

	put_fast_reroute(writer, &frr);
}

const struct object_codec fast_reroute_codec = { decode_fast_reroute,
						 encode_fast_reroute };

static const struct field *const attribute_tlvs = LAYOUT(F_TLVS("tlvs"));

/* The TLVs are listed only where the first 32 flags do not say it all. */
static bool decode_lsp_attributes(const struct object_format *format,
				  struct span body, json_t *into)
{
	uint32_t flags = 0;

	if (!read_lsp_attributes(body, &flags))
		return false;
	set_number(into, "flags", flags);
	if (body.len == 8 && get_u16(body.data) == ATTRIBUTE_FLAGS_TLV &&
	    get_u16(body.data + 2) == body.len)
		return true;
	return layout_decode(attribute_tlvs, 0, body, into);
}

static void encode_lsp_attributes(const struct object_format *format,
				  struct writer *writer, const json_t *from)
{
	size_t start = writer->len;

	if (json_object_get(from, "tlvs")) {
		object_begin(writer, format->class, format->ctype);
		layout_encode(attribute_tlvs, writer, from);
		object_end(writer, start);
	} else {
		put_lsp_attributes(writer, member_number(from, "flags"));
		/* LSP_REQUIRED_ATTRIBUTES differs in its class alone. */
		patch_u8(writer, start + 2, format->class);
	}
}

const struct object_codec lsp_attributes_codec = { decode_lsp_attributes,
						   encode_lsp_attributes };
