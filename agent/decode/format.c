// SPDX-License-Identifier: GPL-2.0-or-later
#include "decode/format.h"

#include "rsvp/wire/message.h"

/* The classes that the agent does not know. */
static const char *const class_names[256] = {
	[35] = "UPSTREAM_LABEL",
	[37] = "PROTECTION",
	[67] = "LSP_REQUIRED_ATTRIBUTES",
	[129] = "SUGGESTED_LABEL",
	[193] = "LSP_TUNNEL_INTERFACE_ID",
	[195] = "NOTIFY_REQUEST",
	[196] = "ADMIN_STATUS",
	[199] = "ASSOCIATION",
	[201] = "SECONDARY_RECORD_ROUTE",
	[232] = "EXCLUDE_ROUTE",
};

/* clang-format off */
#define DECODER(class, ctype, decode) { class, ctype, AF_INET, decode, NULL }
#define FIELDS(class, ctype, ...) \
	{ class, ctype, AF_INET, NULL, LAYOUT(__VA_ARGS__) }
/* The C-Type for IPv4 is given, and the one for IPv6 follows it. */
#define FIELDS_46(class, ctype, ...) \
	FIELDS(class, ctype, __VA_ARGS__), \
	{ class, (ctype) + 1, AF_INET6, NULL, LAYOUT(__VA_ARGS__) }

/* SENDER_TEMPLATE and FILTER_SPEC. RFC 2205, RFC 3209 and RFC 4875. */
#define SENDERS(class) \
	FIELDS_46(class, 1, F_ADDRESS("address"), F_RESERVED(16), \
		  F_NUMBER("port", 16)), \
	{ class, 3, AF_INET6, NULL, LAYOUT(F_ADDRESS("address"), F_RESERVED(8), \
					   F_NUMBER("flow_label", 24)) }, \
	FIELDS_46(class, CTYPE_TUNNEL_IPV4, F_ADDRESS("address"), F_RESERVED(16), \
		  F_NUMBER("lsp_id", 16)), \
	FIELDS_46(class, 12, F_ADDRESS("address"), F_RESERVED(16), \
		  F_NUMBER("lsp_id", 16), F_ADDRESS("sub_group_originator"), \
		  F_RESERVED(16), F_NUMBER("sub_group_id", 16))
/* The classes that hold a label. RFC 3209 and RFC 3473. */
#define LABELS(class) \
	FIELDS(class, 1, F_NUMBER("label", 32)), \
	FIELDS(class, 2, F_REST("generalized_label"))
#define EPOCH F_NUMBER("flags", 8), F_NUMBER("epoch", 24)
#define MESSAGE_ID F_NUMBER("message_id", 32)
#define INSTANCES \
	F_NUMBER("source_instance", 32), F_NUMBER("destination_instance", 32)

static const struct object_format formats[] = {
	/* RFC 2205 appendix A, and RFC 2210 */
	FIELDS_46(CLASS_SESSION, 1, F_ADDRESS("destination"),
		  F_NUMBER("protocol", 8), F_NUMBER("flags", 8),
		  F_NUMBER("port", 16)),
	FIELDS_46(CLASS_HOP, CTYPE_IPV4, F_ADDRESS("address"), F_NUMBER("handle", 32)),
	FIELDS(CLASS_TIME_VALUES, 1, F_NUMBER("refresh_ms", 32)),
	DECODER(CLASS_ERROR_SPEC, CTYPE_IPV4, decode_error_spec),
	{ CLASS_ERROR_SPEC, CTYPE_IPV6, AF_INET6, decode_error_spec, NULL },
	FIELDS_46(CLASS_SCOPE, 1, F_LIST("addresses", F_ADDRESS("address"))),
	DECODER(CLASS_STYLE, 1, decode_style),
	DECODER(CLASS_FLOWSPEC, CTYPE_INTSERV, decode_traffic),
	SENDERS(CLASS_FILTER_SPEC),
	SENDERS(CLASS_SENDER_TEMPLATE),
	DECODER(CLASS_SENDER_TSPEC, CTYPE_INTSERV, decode_traffic),
	DECODER(CLASS_ADSPEC, CTYPE_INTSERV, decode_adspec),
	FIELDS_46(CLASS_RESV_CONFIRM, 1, F_ADDRESS("receiver")),

	/* RFC 2747 */
	FIELDS(CLASS_INTEGRITY, 1, F_NUMBER("flags", 8), F_RESERVED(8),
	       F_HEX("key_id", 48), F_HEX("sequence", 64), F_REST("digest")),
	FIELDS(64, 1, F_RESERVED(16), F_HEX("key_id", 48), F_HEX("cookie", 64)),

	/* RFC 2961 */
	FIELDS(23, 1, EPOCH, MESSAGE_ID),
	FIELDS(24, 1, EPOCH, MESSAGE_ID),
	FIELDS(24, 2, EPOCH, MESSAGE_ID),
	FIELDS(25, 1, EPOCH, F_LIST("message_ids", MESSAGE_ID)),
	FIELDS_46(25, 2, EPOCH, F_LIST("tuples", MESSAGE_ID, F_ADDRESS("source"))),
	FIELDS_46(25, 4, EPOCH, F_LIST("tuples", MESSAGE_ID, F_ADDRESS("source"),
				       F_ADDRESS("destination"))),

	/* RFC 3209 */
	FIELDS_46(CLASS_SESSION, CTYPE_TUNNEL_IPV4, F_ADDRESS("destination"),
		  F_RESERVED(16), F_NUMBER("tunnel_id", 16),
		  F_ADDRESS("extended_tunnel_id")),
	LABELS(CLASS_LABEL),
	FIELDS(CLASS_LABEL_REQUEST, 1, F_RESERVED(16), F_NUMBER("l3pid", 16)),
	FIELDS(CLASS_LABEL_REQUEST, 2, F_RESERVED(16), F_NUMBER("l3pid", 16),
	       F_FLAG("merge"), F_RESERVED(3), F_NUMBER("min_vpi", 12),
	       F_NUMBER("min_vci", 16), F_RESERVED(4), F_NUMBER("max_vpi", 12),
	       F_NUMBER("max_vci", 16)),
	FIELDS(CLASS_LABEL_REQUEST, 3, F_RESERVED(16), F_NUMBER("l3pid", 16),
	       F_RESERVED(7), F_NUMBER("dli", 2), F_NUMBER("min_dlci", 23),
	       F_RESERVED(9), F_NUMBER("max_dlci", 23)),
	DECODER(CLASS_ERO, 1, decode_route),
	DECODER(CLASS_RRO, 1, decode_route),
	FIELDS(22, 1, INSTANCES),
	FIELDS(22, 2, INSTANCES),
	DECODER(CLASS_SESSION_ATTRIBUTE, CTYPE_WITH_AFFINITIES,
		decode_session_attribute),
	DECODER(CLASS_SESSION_ATTRIBUTE, CTYPE_WITHOUT_AFFINITIES,
		decode_session_attribute),

	/* RFC 3473 and RFC 3477 */
	FIELDS_46(CLASS_HOP, 3, F_ADDRESS("address"), F_NUMBER("handle", 32),
		  F_TLVS("tlvs")),
	FIELDS_46(CLASS_ERROR_SPEC, 3, F_ADDRESS("node"), F_NUMBER("flags", 8),
		  F_NUMBER("code", 8), F_NUMBER("value", 16), F_TLVS("tlvs")),
	FIELDS(CLASS_LABEL_REQUEST, 4, F_NUMBER("encoding", 8),
	       F_NUMBER("switching", 8), F_NUMBER("gpid", 16)),
	LABELS(34),
	LABELS(35),
	LABELS(129),
	FIELDS(37, 1, F_FLAG("secondary"), F_RESERVED(25),
	       F_NUMBER("link_flags", 6)),
	FIELDS(131, 1, F_NUMBER("restart_ms", 32), F_NUMBER("recovery_ms", 32)),
	FIELDS(193, 1, F_ADDRESS("router_id"), F_NUMBER("interface_id", 32)),
	FIELDS_46(195, 1, F_ADDRESS("node")),
	FIELDS(196, 1, F_NUMBER("flags", 32)),

	/* RFC 4090 */
	DECODER(CLASS_FAST_REROUTE, 1, decode_fast_reroute),
	FIELDS(CLASS_FAST_REROUTE, 7, F_NUMBER("setup_priority", 8),
	       F_NUMBER("hold_priority", 8), F_NUMBER("hop_limit", 8),
	       F_RESERVED(8), F_FLOAT("bandwidth"), F_NUMBER("include_any", 32),
	       F_NUMBER("exclude_any", 32)),
	FIELDS_46(63, 7, F_LIST("detours", F_ADDRESS("plr"),
				F_ADDRESS("avoid_node"))),

	/* RFC 4872, RFC 4873 and RFC 4874 */
	FIELDS(37, PROTECTION_CTYPE_SEGMENT, SEGMENT_PROTECTION_FIELDS),
	FIELDS_46(199, 1, F_NUMBER("type", 16), F_NUMBER("id", 16),
		  F_ADDRESS("source")),
	DECODER(CLASS_SERO, 1, decode_route),
	DECODER(201, 1, decode_route),
	DECODER(232, 1, decode_route),

	/* RFC 4875 */
	FIELDS_46(CLASS_SESSION, 13, F_NUMBER("p2mp_id", 32), F_RESERVED(16),
		  F_NUMBER("tunnel_id", 16), F_ADDRESS("extended_tunnel_id")),
	FIELDS_46(50, 1, F_ADDRESS("destination")),
	DECODER(CLASS_SERO, 2, decode_route),
	DECODER(201, 2, decode_route),

	/* RFC 5063 and RFC 5420 */
	FIELDS(134, 1, F_NUMBER("flags", 32)),
	DECODER(CLASS_LSP_ATTRIBUTES, 1, decode_lsp_attributes),
	DECODER(67, 1, decode_lsp_attributes),

	/* chen-10, which allows subobjects here and defines none, and chen-04 */
	FIELDS_46(50, 3, F_ADDRESS("backup_egress"), F_ADDRESS("primary_egress"),
		  F_REST("value")),
	DECODER(CLASS_SERO, 3, decode_route),
};
/* clang-format on */

const struct object_format *format_find(uint8_t class, uint8_t ctype)
{
	for (size_t i = 0; i < ARRAY_SIZE(formats); i++)
		if (formats[i].class == class && formats[i].ctype == ctype)
			return &formats[i];
	return NULL;
}

const char *format_class_name(uint8_t class)
{
	return rsvp_class_name(class) ?: class_names[class];
}

const char *format_object_name(uint8_t class, uint8_t ctype)
{
	if (class == 50 && (ctype == 3 || ctype == 4))
		return "EGRESS_BACKUP_SUB_LSP";
	if (class == CLASS_SERO && ctype == 3)
		return "EGRESS_BACKUP_SECONDARY_EXPLICIT_ROUTE";
	return format_class_name(class);
}
