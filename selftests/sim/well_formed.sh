#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-or-later
#
# Gives tshark the IPv4 messages that the simulation has left in $SIM_CAPTURE.
# scripts/test runs this last.

# shellcheck source=selftests/netns/lib/lib.sh
. "$(dirname "$0")/../netns/lib/lib.sh"

# frames FILTER
frames()
{
	tshark -n -r "$WORK/sim.pcap" -Y "$1" 2>"$WORK/tshark.err" || fail "$(<"$WORK/tshark.err")"
}

well_formed()
{
	local all bad

	# A big-endian pcap header, for raw IP.
	printf '\xa1\xb2\xc3\xd4\0\2\0\4\0\0\0\0\0\0\0\0\0\4\0\0\0\0\0\x65' |
		cat - "$SIM_CAPTURE" >"$WORK/sim.pcap"
	all=$(frames rsvp | wc -l)
	echo "$all messages"
	assert_ge "$all" 1 "RSVP messages"
	# It warns that it does not know the two messages of the integrity handshake.
	bad=$(frames "!rsvp || _ws.malformed ||
		(_ws.expert.severity >= warning && rsvp.msg != 25 && rsvp.msg != 26)")
	assert_eq "$(head -n 5 <<<"$bad")" "" "what tshark objects to"
}

run_case "tshark finds nothing malformed" well_formed
finish
