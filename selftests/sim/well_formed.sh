#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-or-later
#
# Usage: well_formed.sh FILE.records...
#
# Gives tshark the IPv4 messages that the simulation and the kselftests have
# recorded. scripts/test runs this last.

# shellcheck source=selftests/netns/lib/lib.sh
. "$(dirname "$0")/../netns/lib/lib.sh"

# frames FILTER [OPTION...]
frames()
{
	tshark -n -r "$WORK/all.pcap" -Y "$@" 2>"$WORK/tshark.err" ||
		fail "$(<"$WORK/tshark.err")"
}

# first_frames FILTER [OPTION...]: enough to show what is wrong.
first_frames()
{
	frames "$@" | sed -n 1,5p
}

all_recorded()
{
	local file silent=

	for file; do
		[ -s "$file" ] || silent+=" ${file##*/}"
	done
	assert_eq "$silent" "" "the list of missing records"
}

well_formed()
{
	local all bad

	# A big-endian pcap header, for raw IP.
	printf '\xa1\xb2\xc3\xd4\0\2\0\4\0\0\0\0\0\0\0\0\0\4\0\0\0\0\0\x65' |
		cat - "$@" >"$WORK/all.pcap"
	all=$(frames rsvp | wc -l)
	echo "$all messages"
	assert_ge "$all" 1 "RSVP messages"
	# A message shows in its last fragment. tshark warns that it does not know
	# the two messages of the integrity handshake, nor a SESSION whose unknown
	# C-Type an error 14 quotes (RFC 2205 section 3.10). It also misses a SESSION in
	# a Bundle of Acks and Srefreshes alone, which have none (RFC 2961).
	assert_output "" first_frames "(!rsvp && !(ip.flags.mf == 1)) || _ws.malformed ||
		(_ws.expert.severity >= warning && rsvp.msg != 25 && rsvp.msg != 26 &&
		!(((rsvp.error.error_code == 14 && rsvp.session) ||
		(all rsvp.msg >= 12 && all rsvp.msg <= 15 && rsvp.msg > 12)) &&
		all _ws.expert.message == \"Unknown session type\"))"
	# A wrong checksum gets no warning, and no field that a filter could test.
	# tshark does not judge that of a Bundle.
	bad=$(frames rsvp -O rsvp | awk '/Message Checksum/ && NF > 3 { print $4 }' | sort -u)
	assert_eq "$bad" "[correct]" "the verdict on the checksums"
}

# echoes_well_formed FILE...: the captures that the tests of LSP ping have left.
echoes_well_formed()
{
	local filter

	mergecap -a -w "$WORK/all.pcap" "$@"
	for filter in "mpls_echo.msg_type == 2" mpls_echo.tlv.dd_map.addr_type; do
		assert_ge "$(frames "$filter" | wc -l)" 1 "packets with $filter"
	done
	# tshark 4.0 lacks erratum 3306 of RFC 6425, and misreads the IPv6 P2MP FEC. It
	# warns that it does not know the unnumbered address type (RFC 8029 section 3.4),
	# which a traceroute uses after a hop that gave no reply.
	filter="udp.port == 3503 && !(mpls_echo.tlv.fec.type == 18) &&
		(!mpls-echo || _ws.malformed || _ws.expert.severity > warning ||
		(_ws.expert.severity == warning &&
		!(_ws.expert.message == \"Unknown Address Type (2)\")))"
	assert_output "" first_frames "$filter"
	# The checksum of a reply is left to the device, and a veth writes none.
	filter="udp.dstport == 3503 && (udp.checksum.status != 1 ||
		!(ip.opt.ra == 0 && ip.checksum.status == 1 || ipv6.opt.router_alert == 69))"
	assert_output "" first_frames "$filter" -o udp.check_checksum:TRUE -o ip.check_checksum:TRUE
}

run_case "each test that runs agents has recorded messages" all_recorded "$@"
run_case "tshark finds nothing malformed" well_formed "$@"
if [[ $* =~ rsvp_oam(_tree)?\.sh ]]; then
	run_case "nor in LSP ping" echoes_well_formed "$(dirname "$1")"/*.echoes
fi
finish
