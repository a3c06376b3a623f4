#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-or-later
#
# A neighbour of r3, in the network of lib/rsvp.sh, sends malformed,
# unauthenticated and excessive RSVP and BFD.
#
#   [r3] to-open   10.0.8.1 ------ 10.0.8.2 [noisy]
#        to-signed 10.0.9.1 ------ 10.0.9.2

# shellcheck source=selftests/netns/lib/rsvp.sh
. "$(dirname "$0")/lib/rsvp.sh"

require frame mpnl

readonly MAC=02:00:00:00:00:01 MAX_LSPS=3
# The heap's noise. A leak of 4 bytes for each message is more.
readonly SLACK_KB=32
readonly HELLO=1014000001000014000c16010000000100000000
declare -rA NET=([open]=10.0.8 [signed]=10.0.9)

add_noisy_neighbour()
{
	local link

	ns_add noisy
	for link in open signed; do
		veth noisy "$link" r3 "to-$link" "${NET[$link]}.2/30" "${NET[$link]}.1/30"
		ns_ip r3 link set dev "to-$link" address "$MAC"
	done
}

# path TUNNEL-ID: in hex, from 10.0.8.2 to r3.
path()
{
	printf %s 10010000ff000064 00100107c00002030000
	printf %04x "$1"
	printf %s 0a000802 000c03010a00080200000000 0008050100007530 0008130100000800 \
		000c0b070a00080200000001 00240c0200000007010000067f000005 \
		00000000000000007f80000000000000000005dc
}

# send LINK OPTION...
send()
{
	ns_exec noisy frame "$1" --to "$MAC" --src "${NET[$1]}.2" --dst "${NET[$1]}.1" \
		--ttl 255 --pause 100 "${@:2}"
}

# bfd_down LINK OPTION...: claims to come from l1, with its session's discriminator.
bfd_down()
{
	send "$1" --src 10.0.31.11 --dst 10.0.31.3 --port 3784 --count 500 "${@:2}" \
		--data "$(printf 2040031800000007%08x000f424000004e2000000000 "$DISCR")"
}

# The same each time. Some of the damaged Paths are valid ones from other senders,
# and each new sender rightly takes memory, up to the limit on neighbours.
noise()
{
	send open --protocol 46 --data "$(path 1)" --count 2000 --mutate 1
	send open --protocol 46 --data "$HELLO" --count 2000
	send signed --protocol 46 --data "$HELLO" --count 1000
	bfd_down open
	bfd_down open --mutate 1
}

memory_kb()
{
	[[ $(<"/proc/${PID[r3]}/status") =~ RssAnon:[[:space:]]+([0-9]+) ]] &&
		echo "${BASH_REMATCH[1]}"
}

# provokes REGEX LINK OPTION...
provokes()
{
	send "${@:2}"
	wait_for 5 logged r3 "$1"
}

nothing_is_disturbed()
{
	local lsp before n

	ends_troubled
	lab_configs
	configure r3 "max-message-rate 200; max-neighbor-lsps $MAX_LSPS; interface to-open;" \
		'interface to-signed { key 1 hmac-sha256 key-file "mirror.key"; }'
	lab_start
	lsp=$(query r1 lsp '.lsps[].lsp_id')
	DISCR=$(query r3 bfd '.sessions[] | select(.peer == "10.0.31.11").discriminator')
	traffic_start red --rate 200

	for ((n = 1; n <= MAX_LSPS; n++)); do
		send open --protocol 46 --data "$(path "$n")"
	done
	provokes "10.0.8.2, which has reached max-neighbor-lsps" open --protocol 46 \
		--data "$(path "$n")"
	provokes "10.0.9.2" signed --protocol 46 --data "$HELLO"
	provokes "more than max-message-rate" open --protocol 46 --data "$HELLO" --count 400
	noise
	before=$(memory_kb)
	noise
	noise
	echo "r3's memory went from $before to $(memory_kb) KiB"
	assert_le "$(memory_kb)" $((before + SLACK_KB)) "r3's memory in KiB"
	# From the subnet's three other addresses, and from all the rest as two.
	assert_le "$(query r3 lsp '.lsps | length')" $((5 * MAX_LSPS + 2)) "r3's LSPs"

	probe_finish red
	assert_delivered
	shows r1 lsp '.lsps[] | select(.name == "to-site2") | .state, .lsp_id' "up $lsp"
	shows r3 bfd '.sessions[] | .state, .downs' "up 0 up 0"
	shows r3 forwarding '.groups[].switches' 0
	protection_is r1 protected
}

setup lab_network
setup add_noisy_neighbour
run_case "no switch, no lost LSP and no growth in memory" nothing_is_disturbed
finish
