/* SPDX-License-Identifier: GPL-2.0-only WITH Linux-syscall-note */
/* Made from uapi/mpls_protect.yaml by uapi/generate. Do not edit. */
/* clang-format off */

/*
 * MPLS forwarding with protection switching and BFD. All state belongs to the
 * network namespace of the socket.
 *
 * An id is a nonzero u32 that the caller chooses. A "set" creates the object
 * or replaces it atomically and whole, so an attribute left out returns to its
 * default; counters and protocol state carry over. An object that another one
 * refers to cannot be deleted (EBUSY). A refused request changes nothing and
 * has an extended ack. Requests may be batched in one send; each succeeds or
 * fails alone, in order. Events have the attributes of a get reply.
 *
 * An address is 4 or 16 bytes in network order. A label stack is an array of
 * u32 label values in host order, outermost first. A cookie is stored for the
 * caller and means nothing to the kernel. Read with a buffer of 32 KiB.
 */
#ifndef _UAPI_LINUX_MPLS_PROTECT_H
#define _UAPI_LINUX_MPLS_PROTECT_H

#define MPLS_PROTECT_FAMILY_NAME "mpls_protect"
#define MPLS_PROTECT_FAMILY_VERSION 1
#define MPLS_PROTECT_LINK_KIND "lsp"
#define MPLS_PROTECT_MCGRP_EVENTS "events"
#define MPLS_PROTECT_MCGRP_ECHO "echo"

/* Largest label value. */
#define MPLS_PROTECT_MAX_LABEL 1048575

/* Labels in a leg, a path or a BFD session, each. */
#define MPLS_PROTECT_MAX_PUSH 8

/* Labels on a packet whose payload must be found. */
#define MPLS_PROTECT_MAX_DEPTH 32

/* Label lookups for one packet. */
#define MPLS_PROTECT_MAX_LOOKUPS 8

/* Legs of a label entry. */
#define MPLS_PROTECT_MAX_LEGS 128

/* Monitors of one side of a group. */
#define MPLS_PROTECT_MAX_MONITORS 8

/* Switches that a group remembers. */
#define MPLS_PROTECT_MAX_HISTORY 8

/* Bytes in a BFD key. */
#define MPLS_PROTECT_MAX_KEY_LEN 20

enum mpls_protect_path_state {
	/* The device is gone. Only a new set revives the path. */
	MPLS_PROTECT_PATH_STATE_DEAD = 0,
	/* The device is down or has no carrier. */
	MPLS_PROTECT_PATH_STATE_DOWN,
	/* The gateway's link address is not known. */
	MPLS_PROTECT_PATH_STATE_UNRESOLVED,
	/* Packets leave at once. */
	MPLS_PROTECT_PATH_STATE_READY,
};

#define MPLS_PROTECT_PATH_STATE_COUNT 4

/* Session states, with the values of RFC 5880 section 4.1. */
enum mpls_protect_bfd_state {
	MPLS_PROTECT_BFD_STATE_ADMIN_DOWN = 0,
	MPLS_PROTECT_BFD_STATE_DOWN,
	MPLS_PROTECT_BFD_STATE_INIT,
	MPLS_PROTECT_BFD_STATE_UP,
};

#define MPLS_PROTECT_BFD_STATE_COUNT 4

/* Diagnostic codes, with the values of RFC 5880 section 4.1. */
enum mpls_protect_bfd_diag {
	MPLS_PROTECT_BFD_DIAG_NONE = 0,
	MPLS_PROTECT_BFD_DIAG_DETECT_EXPIRED,
	MPLS_PROTECT_BFD_DIAG_ECHO_FAILED,
	MPLS_PROTECT_BFD_DIAG_NEIGHBOR_DOWN,
	MPLS_PROTECT_BFD_DIAG_FORWARDING_RESET,
	MPLS_PROTECT_BFD_DIAG_PATH_DOWN,
	MPLS_PROTECT_BFD_DIAG_CONCAT_PATH_DOWN,
	MPLS_PROTECT_BFD_DIAG_ADMIN_DOWN,
	MPLS_PROTECT_BFD_DIAG_REVERSE_CONCAT_PATH_DOWN,
};

#define MPLS_PROTECT_BFD_DIAG_COUNT 9

/* Kinds of authentication. These are not the values on the wire. */
enum mpls_protect_bfd_auth {
	MPLS_PROTECT_BFD_AUTH_NONE = 0,
	MPLS_PROTECT_BFD_AUTH_KEYED_SHA1,
	MPLS_PROTECT_BFD_AUTH_METICULOUS_SHA1,
};

#define MPLS_PROTECT_BFD_AUTH_COUNT 3

/* What a monitor, or all the monitors of a side, can tell. */
enum mpls_protect_health {
	/* No monitor, or a session that was never Up or is held down here. */
	MPLS_PROTECT_HEALTH_UNKNOWN = 0,
	/* Known to work. */
	MPLS_PROTECT_HEALTH_UP,
	/* Known to be dead. */
	MPLS_PROTECT_HEALTH_DOWN,
	/* The peer of a session that was Up has signalled AdminDown. */
	MPLS_PROTECT_HEALTH_ADMIN_DOWN,
};

#define MPLS_PROTECT_HEALTH_COUNT 4

enum mpls_protect_side {
	/* The protected route. */
	MPLS_PROTECT_SIDE_PRIMARY = 0,
	/* Another way to the same downstream router. */
	MPLS_PROTECT_SIDE_BYPASS,
	/* The backup egress. */
	MPLS_PROTECT_SIDE_BACKUP,
};

#define MPLS_PROTECT_SIDE_COUNT 3

enum mpls_protect_mode {
	/* The monitors decide. */
	MPLS_PROTECT_MODE_AUTO = 0,
	/* The operator chose the active side. */
	MPLS_PROTECT_MODE_FORCED,
	/* The group does not switch. */
	MPLS_PROTECT_MODE_LOCKED_OUT,
};

#define MPLS_PROTECT_MODE_COUNT 3

enum mpls_protect_request {
	/*
	 * Move away for good, to the given side or else the best one. Succeeds
	 * without effect if the group is there already, or, with no side
	 * given, has left the primary. ENETDOWN if the side is dead or not
	 * configured, ESTALE if the group has left it, EBUSY under lock-out.
	 */
	MPLS_PROTECT_REQUEST_SWITCH = 0,
	/*
	 * Use the given side (default backup) until a clear, or until it dies
	 * while the home side lives. Refused like a switch.
	 */
	MPLS_PROTECT_REQUEST_FORCE,
	/* End any force, then do not switch until a clear. */
	MPLS_PROTECT_REQUEST_LOCK_OUT,
	/*
	 * End a force or a lock-out. After a force the group returns to the
	 * side that it left, unless that side has failed meanwhile.
	 */
	MPLS_PROTECT_REQUEST_CLEAR,
};

#define MPLS_PROTECT_REQUEST_COUNT 4

enum mpls_protect_cause {
	/* A BFD session went down. */
	MPLS_PROTECT_CAUSE_BFD = 0,
	/* A device lost its carrier or vanished. */
	MPLS_PROTECT_CAUSE_CARRIER,
	/* A BFD peer signalled AdminDown. */
	MPLS_PROTECT_CAUSE_ADMIN_DOWN,
	/* A switch request. */
	MPLS_PROTECT_CAUSE_REQUEST,
	/* A force request. */
	MPLS_PROTECT_CAUSE_FORCE,
	/* A force was ended. */
	MPLS_PROTECT_CAUSE_CLEAR,
	/* The active side was left out of a set. */
	MPLS_PROTECT_CAUSE_REMOVED,
};

#define MPLS_PROTECT_CAUSE_COUNT 7

/* What a leg does. Each one first removes the label that was looked up. */
enum mpls_protect_action {
	/*
	 * Push the leg's labels (none for PHP), then the path's, and send.
	 * Table 0 only.
	 */
	MPLS_PROTECT_ACTION_FORWARD = 0,
	/*
	 * Look the next label up in the same table; from table 0, one that is
	 * not there goes to the kernel's own MPLS table. With no label left,
	 * table 0 delivers to the main IP table and a context table uses its
	 * default service.
	 */
	MPLS_PROTECT_ACTION_POP,
	/*
	 * Look the next label up in the leg's table, or use its default
	 * service. Tables nest two deep: one that a context table leads to has
	 * no such leg itself (ELOOP).
	 */
	MPLS_PROTECT_ACTION_CONTEXT,
	/*
	 * Route the IP payload in a VRF or the main table, or from an lsp
	 * device.
	 */
	MPLS_PROTECT_ACTION_DELIVER,
	/* Send the IP payload to the gateway of a path that has no labels. */
	MPLS_PROTECT_ACTION_NEIGHBOR,
	/* Count the packet and drop it. */
	MPLS_PROTECT_ACTION_DROP,
};

#define MPLS_PROTECT_ACTION_COUNT 6

/* The IP version that a leg hands on. */
enum mpls_protect_payload {
	MPLS_PROTECT_PAYLOAD_ANY_IP = 0,
	MPLS_PROTECT_PAYLOAD_IPV4,
	MPLS_PROTECT_PAYLOAD_IPV6,
};

#define MPLS_PROTECT_PAYLOAD_COUNT 3

/* The models of RFC 3443. */
enum mpls_protect_ttl_mode {
	MPLS_PROTECT_TTL_MODE_UNIFORM = 0,
	MPLS_PROTECT_TTL_MODE_PIPE,
};

#define MPLS_PROTECT_TTL_MODE_COUNT 2

/* Why a packet was dropped. */
enum mpls_protect_drop {
	/* Truncated label stack or invalid IP header. */
	MPLS_PROTECT_DROP_MALFORMED = 0,
	/* An lsp device was given a label that table 0 lacks. */
	MPLS_PROTECT_DROP_UNKNOWN_LABEL,
	/* An lsp device has no label for an unlabelled packet. */
	MPLS_PROTECT_DROP_UNBOUND,
	/* The label is not in the context table. */
	MPLS_PROTECT_DROP_CONTEXT_MISS,
	/* No label was left, and the context table has no default service. */
	MPLS_PROTECT_DROP_NO_DEFAULT,
	/* A packet from a context table would have entered an LSP. */
	MPLS_PROTECT_DROP_CONTEXT_LOOP,
	/* No leg of the entry is on its group's active side. */
	MPLS_PROTECT_DROP_NO_ACTIVE_LEG,
	/* The leg's action is drop. */
	MPLS_PROTECT_DROP_DROP_LEG,
	/* The TTL ran out. */
	MPLS_PROTECT_DROP_TTL_EXPIRED,
	/* The packet exceeds the MTU and may not be fragmented. */
	MPLS_PROTECT_DROP_TOO_BIG,
	/* Too many labels, lookups or nested passes. */
	MPLS_PROTECT_DROP_TOO_DEEP,
	/* Labels remain below one that ends the LSP. */
	MPLS_PROTECT_DROP_NOT_BOTTOM,
	/* The payload is not IP, or not the leg's version. */
	MPLS_PROTECT_DROP_NOT_IP,
	/* The payload's addresses may not be routed. */
	MPLS_PROTECT_DROP_MARTIAN,
	/* The payload has no route, or forwarding is off. */
	MPLS_PROTECT_DROP_NO_ROUTE,
	/* The device of the path or the leg is down or gone. */
	MPLS_PROTECT_DROP_PATH_DOWN,
	/* The path of a neighbor leg has labels. */
	MPLS_PROTECT_DROP_LABELLED_PATH,
	/* The neighbour table is full. */
	MPLS_PROTECT_DROP_NO_NEIGHBOR,
	/* The device or its queue refused the packet. */
	MPLS_PROTECT_DROP_TRANSMIT,
	/* An allocation failed. */
	MPLS_PROTECT_DROP_NO_MEMORY,
	/* A BFD packet failed the checks of RFC 5880 section 6.8.6. */
	MPLS_PROTECT_DROP_BFD_MALFORMED,
	/* A BFD packet came from too far away. */
	MPLS_PROTECT_DROP_BFD_TTL,
	/* A BFD packet failed authentication. */
	MPLS_PROTECT_DROP_BFD_AUTH,
	/* A BFD packet could not be sent. */
	MPLS_PROTECT_DROP_BFD_TRANSMIT,
	/* MPLS echo requests came faster than they are reported. */
	MPLS_PROTECT_DROP_ECHO_RATE,
	/*
	 * RSVP from outside would have entered the backbone, or passed for our
	 * own.
	 */
	MPLS_PROTECT_DROP_OUTSIDER_RSVP,
	/*
	 * BFD came from a local user, or from a stranger to a session that is
	 * Up.
	 */
	MPLS_PROTECT_DROP_OUTSIDER_BFD,
	/* An echo request from outside would have entered the backbone. */
	MPLS_PROTECT_DROP_OUTSIDER_ECHO,
};

#define MPLS_PROTECT_DROP_COUNT 28

/*
 * An interface on which labelled packets and BFD are received. Name the VLAN,
 * bond or bridge device, not its port.
 */
enum {
	/* u32. */
	MPLS_PROTECT_A_IFACE_IFINDEX = 1,
	/* flag. Take BFD but no labels, as towards a customer. */
	MPLS_PROTECT_A_IFACE_BFD_ONLY,

	__MPLS_PROTECT_A_IFACE_MAX,
	MPLS_PROTECT_A_IFACE_MAX = (__MPLS_PROTECT_A_IFACE_MAX - 1)
};

/* A next hop that legs and BFD sessions share. A set moves them all at once. */
enum {
	MPLS_PROTECT_A_PATH_PAD = 1,
	/* u32. */
	MPLS_PROTECT_A_PATH_ID,
	/* u64. */
	MPLS_PROTECT_A_PATH_COOKIE,
	/* u32. Required. */
	MPLS_PROTECT_A_PATH_IFINDEX,
	/* address. Required. */
	MPLS_PROTECT_A_PATH_GATEWAY,
	/* label stack. Pushed on top of the user's labels. */
	MPLS_PROTECT_A_PATH_LABELS,
	/* u32, enum mpls_protect_path_state. */
	MPLS_PROTECT_A_PATH_STATE,
	/* u32. Legs and sessions that refer to the path. */
	MPLS_PROTECT_A_PATH_USERS,

	__MPLS_PROTECT_A_PATH_MAX,
	MPLS_PROTECT_A_PATH_MAX = (__MPLS_PROTECT_A_PATH_MAX - 1)
};

/*
 * A BFD session. A single-hop one receives only while its interface is
 * enabled. A set cannot change its addresses, interface or VRF. Deleting it
 * sends AdminDown.
 */
enum {
	MPLS_PROTECT_A_BFD_PAD = 1,
	/* u32. */
	MPLS_PROTECT_A_BFD_ID,
	/* u64. */
	MPLS_PROTECT_A_BFD_COOKIE,
	/* address. Required. */
	MPLS_PROTECT_A_BFD_LOCAL,
	/* address. Required. */
	MPLS_PROTECT_A_BFD_PEER,
	/* u32. The link of a single-hop session. */
	MPLS_PROTECT_A_BFD_IFINDEX,
	/* flag. RFC 5883 instead of RFC 5881. */
	MPLS_PROTECT_A_BFD_MULTIHOP,
	/* u32. Ifindex of a multihop session's VRF. */
	MPLS_PROTECT_A_BFD_VRF,
	/* u32. Send through this path instead of routing. */
	MPLS_PROTECT_A_BFD_PATH,
	/* label stack. Pushed below the path's labels. */
	MPLS_PROTECT_A_BFD_LABELS,
	/* u32. Desired transmit interval. Required. */
	MPLS_PROTECT_A_BFD_MIN_TX_US,
	/* u32. Shortest receive interval. Required. */
	MPLS_PROTECT_A_BFD_MIN_RX_US,
	/* u32. Required. */
	MPLS_PROTECT_A_BFD_MULTIPLIER,
	/* u32. Lowest TTL that a multihop session accepts. */
	MPLS_PROTECT_A_BFD_MIN_TTL,
	/* u32, enum mpls_protect_bfd_auth. */
	MPLS_PROTECT_A_BFD_AUTH,
	/* u32. */
	MPLS_PROTECT_A_BFD_KEY_ID,
	/* binary. Never reported. */
	MPLS_PROTECT_A_BFD_KEY,
	/* flag. */
	MPLS_PROTECT_A_BFD_ADMIN_DOWN,
	/* u32, enum mpls_protect_bfd_state. */
	MPLS_PROTECT_A_BFD_STATE,
	/* u32, enum mpls_protect_bfd_diag. */
	MPLS_PROTECT_A_BFD_DIAG,
	/* u32, enum mpls_protect_health. What groups see. */
	MPLS_PROTECT_A_BFD_HEALTH,
	/* u32. Only for CAP_NET_ADMIN, and in no event. */
	MPLS_PROTECT_A_BFD_DISCR,
	/* u32, enum mpls_protect_bfd_state. */
	MPLS_PROTECT_A_BFD_REMOTE_STATE,
	/* u32, enum mpls_protect_bfd_diag. */
	MPLS_PROTECT_A_BFD_REMOTE_DIAG,
	/* u32. The same. */
	MPLS_PROTECT_A_BFD_REMOTE_DISCR,
	/* u32. */
	MPLS_PROTECT_A_BFD_REMOTE_MIN_TX_US,
	/* u32. */
	MPLS_PROTECT_A_BFD_REMOTE_MIN_RX_US,
	/* u32. */
	MPLS_PROTECT_A_BFD_REMOTE_MULTIPLIER,
	/* u32. As negotiated, before jitter. */
	MPLS_PROTECT_A_BFD_TX_INTERVAL_US,
	/* u64. As negotiated. */
	MPLS_PROTECT_A_BFD_DETECT_TIME_US,
	/* u64. Longest wait for a packet while Up. */
	MPLS_PROTECT_A_BFD_MAX_RX_GAP_US,
	/* u64. */
	MPLS_PROTECT_A_BFD_RX_PACKETS,
	/* u64. */
	MPLS_PROTECT_A_BFD_RX_DROPPED,
	/* u64. */
	MPLS_PROTECT_A_BFD_TX_PACKETS,
	/* u32. Times that the session came Up. */
	MPLS_PROTECT_A_BFD_UPS,
	/* u32. Times that it left Up. */
	MPLS_PROTECT_A_BFD_DOWNS,
	/* u64. CLOCK_MONOTONIC at the last change of state. */
	MPLS_PROTECT_A_BFD_CHANGED_NS,
	/*
	 * flag. Unaffiliated BFD Echo (RFC 9747). The packets are addressed to
	 * local, and the peer only forwards them back. Single-hop.
	 */
	MPLS_PROTECT_A_BFD_ECHO,

	__MPLS_PROTECT_A_BFD_MAX,
	MPLS_PROTECT_A_BFD_MAX = (__MPLS_PROTECT_A_BFD_MAX - 1)
};

/* Exactly one of bfd and carrier. */
enum {
	/* u32. Id of a session. */
	MPLS_PROTECT_A_MONITOR_BFD = 1,
	/* u32. Ifindex of a device. */
	MPLS_PROTECT_A_MONITOR_CARRIER,
	/* u32, enum mpls_protect_health. Ignored in requests. */
	MPLS_PROTECT_A_MONITOR_HEALTH,

	__MPLS_PROTECT_A_MONITOR_MAX,
	MPLS_PROTECT_A_MONITOR_MAX = (__MPLS_PROTECT_A_MONITOR_MAX - 1)
};

/* A configured side. It is dead as soon as one of its monitors is down. */
enum {
	/* u32, enum mpls_protect_side. Required. */
	MPLS_PROTECT_A_SIDE_ID = 1,
	/* nest of MPLS_PROTECT_A_MONITOR_*, repeated. */
	MPLS_PROTECT_A_SIDE_MONITOR,
	/* u32, enum mpls_protect_health. Ignored in requests. */
	MPLS_PROTECT_A_SIDE_HEALTH,

	__MPLS_PROTECT_A_SIDE_MAX,
	MPLS_PROTECT_A_SIDE_MAX = (__MPLS_PROTECT_A_SIDE_MAX - 1)
};

/* The record of one change of active side. */
enum {
	MPLS_PROTECT_A_SWITCH_PAD = 1,
	/* u32, enum mpls_protect_side. */
	MPLS_PROTECT_A_SWITCH_FROM,
	/* u32, enum mpls_protect_side. */
	MPLS_PROTECT_A_SWITCH_TO,
	/* u32, enum mpls_protect_cause. */
	MPLS_PROTECT_A_SWITCH_CAUSE,
	/* u32. The session id or ifindex behind the cause. */
	MPLS_PROTECT_A_SWITCH_MONITOR,
	/* u64. */
	MPLS_PROTECT_A_SWITCH_MONOTONIC_NS,
	/* u64. */
	MPLS_PROTECT_A_SWITCH_REALTIME_NS,

	__MPLS_PROTECT_A_SWITCH_MAX,
	MPLS_PROTECT_A_SWITCH_MAX = (__MPLS_PROTECT_A_SWITCH_MAX - 1)
};

/*
 * A protection group. It starts on the primary. By itself it only moves
 * towards the backup, and never to a side that is dead or not configured. It
 * takes the bypass if a BFD session there is Up or the backup is unusable. A
 * peer's AdminDown moves it to the backup only, and not while another session
 * of the primary or the bypass is Up.
 */
enum {
	MPLS_PROTECT_A_GROUP_PAD = 1,
	/* u32. */
	MPLS_PROTECT_A_GROUP_ID,
	/* u64. */
	MPLS_PROTECT_A_GROUP_COOKIE,
	/*
	 * nest of MPLS_PROTECT_A_SIDE_*, repeated. The primary is configured
	 * even if it is left out.
	 */
	MPLS_PROTECT_A_GROUP_SIDE,
	/* u32. How long a failure must last. */
	MPLS_PROTECT_A_GROUP_HOLD_OFF_US,
	/* u32, enum mpls_protect_side. */
	MPLS_PROTECT_A_GROUP_ACTIVE,
	/*
	 * u32, enum mpls_protect_side. The side that would be active without a
	 * force.
	 */
	MPLS_PROTECT_A_GROUP_HOME,
	/* u32, enum mpls_protect_mode. */
	MPLS_PROTECT_A_GROUP_MODE,
	/* u32. Changes of active side so far. */
	MPLS_PROTECT_A_GROUP_SWITCHES,
	/*
	 * nest of MPLS_PROTECT_A_SWITCH_*, repeated. The latest switches,
	 * oldest first.
	 */
	MPLS_PROTECT_A_GROUP_HISTORY,
	/* u32. Legs tied to the group. */
	MPLS_PROTECT_A_GROUP_USERS,
	/* u32, enum mpls_protect_request. */
	MPLS_PROTECT_A_GROUP_REQUEST,
	/* u32, enum mpls_protect_side. The side for a switch or a force. */
	MPLS_PROTECT_A_GROUP_TARGET,

	__MPLS_PROTECT_A_GROUP_MAX,
	MPLS_PROTECT_A_GROUP_MAX = (__MPLS_PROTECT_A_GROUP_MAX - 1)
};

enum {
	/* u32, enum mpls_protect_action. Required. */
	MPLS_PROTECT_A_LEG_ACTION = 1,
	/* u32. For forward and neighbor. */
	MPLS_PROTECT_A_LEG_PATH,
	/* label stack. For forward. */
	MPLS_PROTECT_A_LEG_LABELS,
	/* u32. For context. */
	MPLS_PROTECT_A_LEG_TABLE,
	/*
	 * u32. For deliver: a VRF, or an lsp device on which the payload is to
	 * arrive. Absent for the main table.
	 */
	MPLS_PROTECT_A_LEG_IFINDEX,
	/* u32. Use the leg only while side is this group's active one. */
	MPLS_PROTECT_A_LEG_GROUP,
	/* u32, enum mpls_protect_side. Default primary. */
	MPLS_PROTECT_A_LEG_SIDE,
	/* u32, enum mpls_protect_payload. For deliver and neighbor. */
	MPLS_PROTECT_A_LEG_PAYLOAD,
	/*
	 * u32. For forward, with a group, in an entry of table 0 whose only
	 * other kind of leg is one deliver into a VRF: the ifindex of a
	 * customer's link. While active, the leg takes the packets that the
	 * VRF would route over that link. The first such leg that is active
	 * also takes those for which the VRF has no route, or one into an LSP.
	 * The rest are delivered. The device need not exist. Replies list the
	 * deliver leg first.
	 */
	MPLS_PROTECT_A_LEG_INSTEAD_OF,

	__MPLS_PROTECT_A_LEG_MAX,
	MPLS_PROTECT_A_LEG_MAX = (__MPLS_PROTECT_A_LEG_MAX - 1)
};

/*
 * A context table. Labels 0 and 2 are popped in it without an entry. Deleting
 * it deletes its entries.
 */
enum {
	MPLS_PROTECT_A_TABLE_PAD = 1,
	/* u32. */
	MPLS_PROTECT_A_TABLE_ID,
	/* u64. */
	MPLS_PROTECT_A_TABLE_COOKIE,
	/*
	 * nest of MPLS_PROTECT_A_LEG_*. Service for a packet with no label
	 * left: deliver, neighbor, context or drop.
	 */
	MPLS_PROTECT_A_TABLE_DEFAULT,
	/* u32. */
	MPLS_PROTECT_A_TABLE_ENTRIES,
	/* u32. Legs that lead to the table. */
	MPLS_PROTECT_A_TABLE_USERS,
	/* u64. */
	MPLS_PROTECT_A_TABLE_MISSES,
	/* u64. */
	MPLS_PROTECT_A_TABLE_DEFAULT_PACKETS,

	__MPLS_PROTECT_A_TABLE_MAX,
	MPLS_PROTECT_A_TABLE_MAX = (__MPLS_PROTECT_A_TABLE_MAX - 1)
};

/*
 * Packets given to the legs of one side. A leg with no group counts as
 * primary.
 */
enum {
	MPLS_PROTECT_A_COUNTER_PAD = 1,
	/* u32, enum mpls_protect_side. */
	MPLS_PROTECT_A_COUNTER_SIDE,
	/* u64. */
	MPLS_PROTECT_A_COUNTER_PACKETS,
	/* u64. */
	MPLS_PROTECT_A_COUNTER_BYTES,

	__MPLS_PROTECT_A_COUNTER_MAX,
	MPLS_PROTECT_A_COUNTER_MAX = (__MPLS_PROTECT_A_COUNTER_MAX - 1)
};

/*
 * A label entry. A packet goes to each of its active legs, unless balance or
 * instead-of picks one. Replies list the legs of one group together.
 */
enum {
	MPLS_PROTECT_A_LABEL_PAD = 1,
	/* u32. Default 0, the main table. A dump without it has all tables. */
	MPLS_PROTECT_A_LABEL_TABLE,
	/* u32. 16 or more; in table 0 also 0 or 2. */
	MPLS_PROTECT_A_LABEL_LABEL,
	/* u64. */
	MPLS_PROTECT_A_LABEL_COOKIE,
	/* u32, enum mpls_protect_ttl_mode. Default uniform. */
	MPLS_PROTECT_A_LABEL_TTL_MODE,
	/* nest of MPLS_PROTECT_A_LEG_*, repeated. At least one. */
	MPLS_PROTECT_A_LABEL_LEG,
	/* nest of MPLS_PROTECT_A_COUNTER_*, repeated. */
	MPLS_PROTECT_A_LABEL_COUNTER,
	/*
	 * u32. The largest packet, with its new labels, that the entry's
	 * forward and neighbor legs send. The link's MTU applies too. Absent
	 * or 0 for none.
	 */
	MPLS_PROTECT_A_LABEL_MTU,
	/*
	 * flag. A packet takes one active leg, chosen by its flow. When a
	 * group switches, only the flows of that group move.
	 */
	MPLS_PROTECT_A_LABEL_BALANCE,
	/*
	 * flag. The entry, of table 0, stands in front of the kernel's own
	 * route for the label. Once the socket that last set a shadow has
	 * closed, the entry is deleted if that route changes, or has changed
	 * since the entry was set.
	 */
	MPLS_PROTECT_A_LABEL_SHADOW,
	/*
	 * u32. For a shadow: another label of the kernel's, whose changes
	 * count like those of its own. Never reported.
	 */
	MPLS_PROTECT_A_LABEL_WITNESS,

	__MPLS_PROTECT_A_LABEL_MAX,
	MPLS_PROTECT_A_LABEL_MAX = (__MPLS_PROTECT_A_LABEL_MAX - 1)
};

/*
 * The binding of a device of link kind "lsp" to a label. Such a device looks
 * labelled packets up in table 0 whether bound or not.
 */
enum {
	/* u32. */
	MPLS_PROTECT_A_HEAD_IFINDEX = 1,
	/* u32. The entry of table 0 for unlabelled packets. */
	MPLS_PROTECT_A_HEAD_LABEL,
	/* u32. Pushed below the label; 16 or more. */
	MPLS_PROTECT_A_HEAD_INNER_LABEL,

	__MPLS_PROTECT_A_HEAD_MAX,
	MPLS_PROTECT_A_HEAD_MAX = (__MPLS_PROTECT_A_HEAD_MAX - 1)
};

/*
 * The binding of the multicast groups in a prefix, on one lsp device, to a
 * label. The longest prefix wins, and any wins over the device's own binding.
 */
enum {
	/* u32. Required. */
	MPLS_PROTECT_A_CHANNEL_IFINDEX = 1,
	/* address. Required. No host bits. */
	MPLS_PROTECT_A_CHANNEL_PREFIX,
	/* u32. Required. The prefix holds only multicast groups. */
	MPLS_PROTECT_A_CHANNEL_PREFIX_LEN,
	/* u32. The entry of table 0 for unlabelled packets. */
	MPLS_PROTECT_A_CHANNEL_LABEL,
	/* u32. Pushed below the label; 16 or more. */
	MPLS_PROTECT_A_CHANNEL_INNER_LABEL,

	__MPLS_PROTECT_A_CHANNEL_MAX,
	MPLS_PROTECT_A_CHANNEL_MAX = (__MPLS_PROTECT_A_CHANNEL_MAX - 1)
};

/* The namespace's traffic classes (RFC 3270 section 3). */
enum {
	/*
	 * binary. 64 bytes: for each DSCP, the class of a packet that is
	 * forwarded into an lsp device. By default its top three bits, but 0
	 * in place of 6 and 7.
	 */
	MPLS_PROTECT_A_QOS_CLASSES = 1,
	/*
	 * label stack. For each of the 8 classes, the priority with which its
	 * packets are queued, or 0 to leave that alone. By default 7 for
	 * classes 6 and 7.
	 */
	MPLS_PROTECT_A_QOS_PRIORITIES,

	__MPLS_PROTECT_A_QOS_MAX,
	MPLS_PROTECT_A_QOS_MAX = (__MPLS_PROTECT_A_QOS_MAX - 1)
};

enum {
	/* u32. The netlink port of the request, or 0 for stale shadows. */
	MPLS_PROTECT_A_REMOVAL_PORTID = 1,

	__MPLS_PROTECT_A_REMOVAL_MAX,
	MPLS_PROTECT_A_REMOVAL_MAX = (__MPLS_PROTECT_A_REMOVAL_MAX - 1)
};

enum {
	MPLS_PROTECT_A_DROP_PAD = 1,
	/* u32, enum mpls_protect_drop. */
	MPLS_PROTECT_A_DROP_REASON,
	/* string. */
	MPLS_PROTECT_A_DROP_NAME,
	/* u64. */
	MPLS_PROTECT_A_DROP_PACKETS,

	__MPLS_PROTECT_A_DROP_MAX,
	MPLS_PROTECT_A_DROP_MAX = (__MPLS_PROTECT_A_DROP_MAX - 1)
};

enum {
	/* string. iface, path, bfd, group, table or label. */
	MPLS_PROTECT_A_USAGE_NAME = 1,
	/* u32. */
	MPLS_PROTECT_A_USAGE_COUNT,
	/* u32. A set beyond it fails with ENOSPC. */
	MPLS_PROTECT_A_USAGE_LIMIT,

	__MPLS_PROTECT_A_USAGE_MAX,
	MPLS_PROTECT_A_USAGE_MAX = (__MPLS_PROTECT_A_USAGE_MAX - 1)
};

enum {
	/* nest of MPLS_PROTECT_A_DROP_*, repeated. */
	MPLS_PROTECT_A_STATS_DROP = 1,
	/* nest of MPLS_PROTECT_A_USAGE_*, repeated. */
	MPLS_PROTECT_A_STATS_USAGE,

	__MPLS_PROTECT_A_STATS_MAX,
	MPLS_PROTECT_A_STATS_MAX = (__MPLS_PROTECT_A_STATS_MAX - 1)
};

/* What one leg does, with its path spelled out. */
enum {
	/* u32, enum mpls_protect_action. */
	MPLS_PROTECT_A_HOP_ACTION = 1,
	/* u32. The path's device, or the one that a deliver leg names. */
	MPLS_PROTECT_A_HOP_IFINDEX,
	/* address. */
	MPLS_PROTECT_A_HOP_GATEWAY,
	/* label stack. The path's. */
	MPLS_PROTECT_A_HOP_OUTER_LABELS,
	/* label stack. The leg's. */
	MPLS_PROTECT_A_HOP_LABELS,
	/* u32. */
	MPLS_PROTECT_A_HOP_MTU,

	__MPLS_PROTECT_A_HOP_MAX,
	MPLS_PROTECT_A_HOP_MAX = (__MPLS_PROTECT_A_HOP_MAX - 1)
};

/*
 * An MPLS echo request (RFC 8029): UDP to port 3503 of an address in
 * 127.0.0.0/8 or ::ffff:127.0.0.0/104.
 */
enum {
	/* binary. Any labels and the IP packet. */
	MPLS_PROTECT_A_ECHO_PACKET = 1,
	/* u32. Take the entry's legs over this path, active or not. */
	MPLS_PROTECT_A_ECHO_PATH,
	/*
	 * u32. To send: take the entry's legs to this context table, active or
	 * not. In an event: the context table in which the packet ended.
	 */
	MPLS_PROTECT_A_ECHO_TABLE,
	/* u32. Where it arrived. */
	MPLS_PROTECT_A_ECHO_IFINDEX,
	/* flag. The packet starts with a label. */
	MPLS_PROTECT_A_ECHO_LABELLED,
	/* u32. Labels that were looked up and found. */
	MPLS_PROTECT_A_ECHO_USED,
	/*
	 * u32, enum mpls_protect_drop. Why other traffic would be dropped
	 * here.
	 */
	MPLS_PROTECT_A_ECHO_REASON,
	/*
	 * nest of MPLS_PROTECT_A_HOP_*, repeated. The leg that it took, if
	 * any, and then the other active legs of that entry.
	 */
	MPLS_PROTECT_A_ECHO_HOP,

	__MPLS_PROTECT_A_ECHO_MAX,
	MPLS_PROTECT_A_ECHO_MAX = (__MPLS_PROTECT_A_ECHO_MAX - 1)
};

enum {
	/* Enable an interface. Takes ifindex, bfd-only. */
	MPLS_PROTECT_CMD_IFACE_SET = 1,
	/* Disable an interface. Takes ifindex. */
	MPLS_PROTECT_CMD_IFACE_DEL,
	/* Read enabled interfaces. Takes ifindex. */
	MPLS_PROTECT_CMD_IFACE_GET,
	/*
	 * An interface left the namespace or became a port, and is no longer
	 * enabled.
	 */
	MPLS_PROTECT_CMD_IFACE_GONE_NTF,
	/*
	 * Create or replace a path. Takes id, cookie, ifindex, gateway,
	 * labels.
	 */
	MPLS_PROTECT_CMD_PATH_SET,
	/* Delete a path. Takes id. */
	MPLS_PROTECT_CMD_PATH_DEL,
	/* Read paths. Takes id. */
	MPLS_PROTECT_CMD_PATH_GET,
	/* A path changed state. */
	MPLS_PROTECT_CMD_PATH_NTF,
	/*
	 * Create a BFD session or change it live. Takes id, cookie, local,
	 * peer, ifindex, multihop, vrf, path, labels, min-tx-us, min-rx-us,
	 * multiplier, min-ttl, auth, key-id, key, admin-down, echo.
	 */
	MPLS_PROTECT_CMD_BFD_SET,
	/* Delete a BFD session. Takes id. */
	MPLS_PROTECT_CMD_BFD_DEL,
	/* Read BFD sessions. Takes id. */
	MPLS_PROTECT_CMD_BFD_GET,
	/* A BFD session changed state. */
	MPLS_PROTECT_CMD_BFD_NTF,
	/*
	 * Create a group, or replace its sides and keep its active side and
	 * mode. Takes id, cookie, side, hold-off-us.
	 */
	MPLS_PROTECT_CMD_GROUP_SET,
	/* Delete a group. Takes id. */
	MPLS_PROTECT_CMD_GROUP_DEL,
	/* Read groups. Takes id. */
	MPLS_PROTECT_CMD_GROUP_GET,
	/* Switch, force, lock out or clear a group. Takes id, request, target. */
	MPLS_PROTECT_CMD_GROUP_REQUEST,
	/*
	 * A group's active side, home side or mode changed, or the health of a
	 * side.
	 */
	MPLS_PROTECT_CMD_GROUP_NTF,
	/*
	 * Create a context table, or replace its default service and keep its
	 * entries. Takes id, cookie, default.
	 */
	MPLS_PROTECT_CMD_TABLE_SET,
	/* Delete a context table. Takes id. */
	MPLS_PROTECT_CMD_TABLE_DEL,
	/* Read context tables. Takes id. */
	MPLS_PROTECT_CMD_TABLE_GET,
	/*
	 * Create or replace a label entry. Takes table, label, cookie, ttl-
	 * mode, leg, mtu, balance, shadow, witness.
	 */
	MPLS_PROTECT_CMD_LABEL_SET,
	/* Delete a label entry. Takes table, label. */
	MPLS_PROTECT_CMD_LABEL_DEL,
	/* Read label entries. Takes table, label. */
	MPLS_PROTECT_CMD_LABEL_GET,
	/* Bind an lsp device to a label. Takes ifindex, label, inner-label. */
	MPLS_PROTECT_CMD_HEAD_SET,
	/* Unbind an lsp device. Takes ifindex. */
	MPLS_PROTECT_CMD_HEAD_DEL,
	/* Read the bindings of lsp devices. Takes ifindex. */
	MPLS_PROTECT_CMD_HEAD_GET,
	/* Read the drop counters, and each kind of object's count and limit. */
	MPLS_PROTECT_CMD_STATS_GET,
	/* Delete every object in the namespace. The lsp devices stay, unbound. */
	MPLS_PROTECT_CMD_FLUSH,
	/*
	 * Send a labelled echo request through the entry of its top label,
	 * with that label's TTL in either TTL mode. No entry counts it. ENOENT
	 * if there is no such entry or leg. Takes packet, path, table.
	 */
	MPLS_PROTECT_CMD_ECHO_SEND,
	/*
	 * An echo request expired or left its LSP here, and went no further. A
	 * namespace reports 50 in 100 ms. Listening needs CAP_NET_ADMIN.
	 */
	MPLS_PROTECT_CMD_ECHO_NTF,
	/*
	 * Set the traffic classes. A flush restores the defaults. Takes
	 * classes, priorities.
	 */
	MPLS_PROTECT_CMD_QOS_SET,
	/*
	 * A socket has asked for a deletion or a flush. Its further ones are
	 * not reported until another socket has asked for a change. Or the
	 * module has deleted stale shadows.
	 */
	MPLS_PROTECT_CMD_REMOVAL_NTF,
	/*
	 * Bind multicast groups on an lsp device to a label. Takes ifindex,
	 * prefix, prefix-len, label, inner-label.
	 */
	MPLS_PROTECT_CMD_CHANNEL_SET,
	/* Unbind them. Takes ifindex, prefix, prefix-len. */
	MPLS_PROTECT_CMD_CHANNEL_DEL,
	/*
	 * Read the bindings of multicast groups. Takes ifindex, prefix,
	 * prefix-len.
	 */
	MPLS_PROTECT_CMD_CHANNEL_GET,

	__MPLS_PROTECT_CMD_MAX,
	MPLS_PROTECT_CMD_MAX = (__MPLS_PROTECT_CMD_MAX - 1)
};

#endif /* _UAPI_LINUX_MPLS_PROTECT_H */
