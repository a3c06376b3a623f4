#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-or-later
#
# Another vendor's echo request, byte for byte and with its label, for an LSP
# named as the captured one. The reply must be that of the captured egress.
#
#   [r1]-------------[l1]
#    12.4.4.4         12.1.1.1
#
# needs: ../shared/captures/lspping-fec-rsvp.pcap

# shellcheck source=selftests/netns/lib/rsvp.sh
. "$(dirname "$0")/lib/rsvp.sh"
# shellcheck source=selftests/netns/lib/echo.sh
. "$LIB_DIR/echo.sh"

readonly CAPTURE=$TOP_DIR/../shared/captures/lspping-fec-rsvp.pcap
# In that file: the first request's IP packet, and the first reply's message up
# to its time of arrival.
readonly REQUEST_AT=48 REQUEST_SIZE=88 REPLY_AT=184 REPLY_SIZE=24
readonly OUR_REPLY_AT=82 LABEL=100704 MAC=02:00:00:00:00:01

[ -e "$CAPTURE" ] || skip_all "there is no $CAPTURE"

# hex FILE OFFSET SIZE
hex()
{
	od -An -v -tx1 -j "$2" -N "$3" "$1" | tr -d ' \n'
}

network()
{
	ROUTERS=(l1)
	ns_add r1 l1
	veth r1 to-l1 l1 to-r1 10.20.0.2/24 10.20.0.1/24
	link_up r1 lo 12.4.4.4/32
	link_up l1 lo 12.1.1.1/32
	ns_ip l1 link set dev to-r1 address "$MAC"
	ns_ip l1 route add 12.4.4.4 via 10.20.0.2
	mkdir -p "$CONF"
	configure l1 "router-id 12.1.1.1; interface to-r1; egress-label real;" \
		"label-range $LABEL $LABEL;"
}

# signal LSP-ID: a Path for the captured tunnel. An agent would choose its own ID.
signal()
{
	local objects

	objects=001001070c010101000053720c040404 # SESSION
	objects+=000c03010a14000200000000        # RSVP_HOP
	objects+=0008050100007530                # TIME_VALUES
	objects+=0008130100000800                # LABEL_REQUEST
	objects+=000c0b070c0404040000$1          # SENDER_TEMPLATE
	objects+=00240c0200000007010000067f000005000000000000000000000000000000000000ffff
	ns_exec r1 frame to-l1 --src 12.4.4.4 --dst 12.1.1.1 --protocol 46 --ttl 255 \
		--data "10010000ff000064$objects"
	wait_for 10 says 0 " egress +up +$LABEL " l1 show lsp
}

# Sets REPLY to the message, as far as it does not depend on the clock.
replay()
{
	capture_start reply r1 to-l1 -c 1 udp src port 3503 and dst port 4529 and dst 12.4.4.4
	ns_exec r1 frame to-l1 --labels "$LABEL/7/255" \
		--raw "$(hex "$CAPTURE" "$REQUEST_AT" "$REQUEST_SIZE")"
	reap reply.capture 5
	REPLY=$(hex "$WORK/reply.pcap" "$OUR_REPLY_AT" "$REPLY_SIZE")
}

# answer_for LSP-ID: sets REPLY.
answer_for()
{
	ends_troubled
	agent_start l1
	defer agents_stop
	signal "$1"
	replay
}

# The captured egress leaves the stack depth out, which RFC 8029 allows.
as_captured()
{
	local model

	model=$(hex "$CAPTURE" "$REPLY_AT" "$REPLY_SIZE")
	answer_for 0010
	assert_eq "$REPLY" "${model:0:14}01${model:16}" "the reply"
}

another_lsp()
{
	answer_for 0011
	assert_eq "${REPLY:12:4}" 0401 "the return code and subcode"
}

setup network
run_case "the reply is that of the captured egress" as_captured
run_case "with another LSP on that label, it is \"no mapping\"" another_lsp
finish
