# SPDX-License-Identifier: GPL-2.0-or-later
# shellcheck shell=bash
# shellcheck disable=SC2034 # the constants are for the tests
#
# For the tests of LSP ping, which source this after rsvp.sh.

require frame mpnl tcpdump

# It asks for a reply and has no FEC, so a responder calls it malformed.
readonly EMPTY_REQUEST=0001000001020000000000000000000100000000000000000000000000000000
readonly TIME='[0-9.]+ ms' NL=$'\n'

# says STATUS REGEX ROUTER COMMAND...
says()
{
	exits "$1" "$2" ctl "${@:3}"
}

# watch_echoes ROUTER CUSTOMER: what passes the first is kept for tshark.
watch_echoes()
{
	capture_start echoes "$1" any "udp port 3503 or ether proto 0x8847"
	capture_start customer "$2" any \
		"udp port 3503 or (ip6 and ip6[32:4] = 0xffff) or dst net 127.0.0.0/8"
}

echoes_stayed_inside()
{
	capture_stop echoes && capture_stop customer &&
		assert_output 0 capture_count customer || return
	[ -z "${RSVP_RECORDS:-}" ] ||
		cp "$WORK/echoes.pcap" "$RSVP_RECORDS/${0##*/}-$BASHPID.echoes"
}
