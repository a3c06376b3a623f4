// SPDX-License-Identifier: GPL-2.0-or-later
#include "rsvp/wire/message.h"

#include "base/ip.h"

void message_begin(struct writer *writer, uint8_t type)
{
	put_u8(writer, RSVP_VERSION << 4);
	put_u8(writer, type);
	put_u16(writer, 0);
	put_u8(writer, RSVP_SEND_TTL);
	put_u8(writer, 0);
	put_u16(writer, 0);
}

bool message_end(struct writer *writer)
{
	uint16_t sum;

	if (writer->overflow || writer->len > RSVP_MAX_SIZE)
		return false;
	patch_u16(writer, 6, writer->len);
	patch_u16(writer, 2, 0);
	sum = ip_checksum(written(writer));
	/* Zero would say "no checksum"; all ones is the same number. */
	patch_u16(writer, 2, sum ? sum : 0xffff);
	return true;
}

void put_objects_of(struct writer *writer, const struct rsvp_msg *msg,
		    uint8_t class)
{
	struct span rest = msg->objects;
	struct rsvp_object object;

	while (object_next(&rest, &object))
		if (object.class == class)
			put_span(writer, object.whole);
}

bool bundle_next(struct span *rest, struct span *message)
{
	size_t len;

	if (rest->len < RSVP_HEADER_SIZE)
		return false;
	len = get_u16(rest->data + 6);
	if (len < RSVP_HEADER_SIZE || len > rest->len ||
	    rest->data[1] == RSVP_BUNDLE)
		return false;
	*message = (struct span){ rest->data, len };
	*rest = span_after(*rest, len);
	return true;
}

const char *rsvp_type_name(uint8_t type)
{
	static const char *const names[] = {
		[RSVP_PATH] = "Path",
		[RSVP_RESV] = "Resv",
		[RSVP_PATH_ERR] = "PathErr",
		[RSVP_RESV_ERR] = "ResvErr",
		[RSVP_PATH_TEAR] = "PathTear",
		[RSVP_RESV_TEAR] = "ResvTear",
		[RSVP_RESV_CONF] = "ResvConf",
		[RSVP_BUNDLE] = "Bundle",
		[RSVP_ACK] = "Ack",
		[RSVP_SREFRESH] = "Srefresh",
		[RSVP_HELLO] = "Hello",
		[RSVP_CHALLENGE] = "Integrity Challenge",
		[RSVP_RESPONSE] = "Integrity Response",
		[RSVP_RECOVERY_PATH] = "RecoveryPath",
	};

	return type < ARRAY_SIZE(names) && names[type] ? names[type] :
							 RSVP_UNKNOWN_TYPE_NAME;
}

const char *rsvp_error_name(uint8_t code, uint16_t value)
{
	/* A value of zero stands for any, so it comes last for its code. */
	static const struct {
		uint8_t code;
		uint16_t value;
		const char *name;
	} names[] = {
		{ ERROR_ADMISSION, ADMISSION_NO_BANDWIDTH,
		  "not enough bandwidth" },
		{ ERROR_ADMISSION, 0, "admission refused" },
		{ ERROR_POLICY, POLICY_PREEMPTED, "preempted" },
		{ ERROR_POLICY, 0, "refused by policy" },
		{ ERROR_NO_PATH, 0, "no path state" },
		{ ERROR_NO_SENDER, 0, "no such sender" },
		{ ERROR_CONFLICTING_STYLE, 0, "conflicting reservation style" },
		{ ERROR_UNKNOWN_STYLE, 0, "unknown reservation style" },
		{ ERROR_UNKNOWN_CLASS, 0, "unknown object class" },
		{ ERROR_UNKNOWN_CTYPE, 0, "unknown object C-Type" },
		{ ERROR_SERVICE_PREEMPTED, 0, "preempted" },
		{ ERROR_TRAFFIC_CONTROL, 0, "unacceptable traffic parameters" },
		{ ERROR_TRAFFIC_CONTROL_SYSTEM, 0, "traffic control failed" },
		{ ERROR_SYSTEM, 0, "system error" },
		{ ERROR_ROUTING, ROUTING_BAD_ERO, "bad explicit route" },
		{ ERROR_ROUTING, ROUTING_BAD_STRICT_NODE, "bad strict node" },
		{ ERROR_ROUTING, ROUTING_BAD_LOOSE_NODE, "bad loose node" },
		{ ERROR_ROUTING, ROUTING_BAD_INITIAL_SUBOBJECT,
		  "bad first hop" },
		{ ERROR_ROUTING, ROUTING_NO_ROUTE,
		  "no route to the destination" },
		{ ERROR_ROUTING, ROUTING_BAD_LABEL, "unacceptable label" },
		{ ERROR_ROUTING, ROUTING_LOOP, "routing loop" },
		{ ERROR_ROUTING, ROUTING_NO_LABEL, "no label available" },
		{ ERROR_ROUTING, ROUTING_BAD_L3PID, "unsupported payload" },
		{ ERROR_ROUTING, ROUTING_SEGMENT_PROTECTION_FAILED,
		  "cannot protect that egress" },
		{ ERROR_ROUTING, ROUTING_UNABLE_TO_BRANCH, "cannot branch" },
		{ ERROR_ROUTING, ROUTING_NO_LSP_INTEGRITY,
		  "LSP integrity is not supported" },
		{ ERROR_ROUTING, ROUTING_RE_MERGE, "the tree re-merges" },
		{ ERROR_ROUTING, ROUTING_RE_MERGE_MISMATCH,
		  "the tree re-merges with other parameters" },
		{ ERROR_ROUTING, ROUTING_ERO_RE_MERGES,
		  "the explicit route makes the tree re-merge" },
		{ ERROR_ROUTING, 0, "routing problem" },
		{ ERROR_NOTIFY, NOTIFY_RRO_TOO_LARGE,
		  "recorded route too large" },
		{ ERROR_NOTIFY, NOTIFY_LOCALLY_REPAIRED,
		  "tunnel locally repaired" },
		{ ERROR_NOTIFY, NOTIFY_NODE_MAINTENANCE, "node maintenance" },
		{ ERROR_NOTIFY, NOTIFY_NO_OOB_MAPPING,
		  "no out-of-band mapping" },
		{ ERROR_NOTIFY, 0, "notification" },
	};

	for (size_t i = 0; i < ARRAY_SIZE(names); i++)
		if (names[i].code == code &&
		    (!names[i].value || names[i].value == value))
			return names[i].name;
	return "unknown error";
}
