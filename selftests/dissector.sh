#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-or-later
#
# The Wireshark dissector, on SEROs laid out from section 4.1 of RFC 8400 and of teas-08.
# install.sh gives it those that agents send.

# shellcheck source=selftests/netns/lib/lib.sh
. "$(dirname "$0")/netns/lib/lib.sh"
# shellcheck source=selftests/install/tshark.sh
. "$TOP_DIR/selftests/install/tshark.sh"

readonly DISSECTOR=$TOP_DIR/dist/sero.lua CAPTURE=$WORK/built.pcap
readonly BRANCH=0108c00002032000 BACKUP=0108c000020c2000 PRIMARY=01080000c000020b
readonly NET6=20010db80000000000000000000000

# object CLASS_AND_CTYPE BODY, all in hex.
object()
{
	printf '%04x%s%s' $((4 + ${#2} / 2)) "$1" "$2"
}

# protection FLAGS SUBOBJECTS
protection()
{
	printf '25%02x0003%08x%s' $((8 + ${#2} / 2)) "$1" "$2"
}

# sero FLAGS SUBOBJECTS [HOPS]
sero()
{
	object c801 "$BRANCH$(protection "$1" "$2")${3:-}$BACKUP"
}

# message TYPE BODY
message()
{
	printf '10%02x0000ff00%04x%s' "$1" $((8 + ${#2} / 2)) "$2"
}

# capture MESSAGE...
capture()
{
	printf '%s\n' "$@" | sed 's/../& /g; s/^/0000 /' |
		text2pcap -q -E rawip -i 46 - "$CAPTURE" >/dev/null 2>&1
}

# paths OBJECTS...: a Path for each.
paths()
{
	local objects messages=()

	for objects; do
		messages+=("$(message 1 "$objects")")
	done
	capture "${messages[@]}"
}

ipv4()
{
	paths "$(sero 1 "${PRIMARY}03100000c000020c00000109c0000204" 8108c00002072000)"
	assert_eq "$(sero_fields "$CAPTURE" sero branch_node primary_egress \
		backup_lsp.{destination,tunnel_id,extended_tunnel_id} hop backup_egress loose \
		malformed)" "192.0.2.3|192.0.2.11|192.0.2.12|265|192.0.2.4|192.0.2.7|192.0.2.12|0,0,1,0|"
}

ipv6()
{
	local inner=02140000${NET6}1104280000${NET6}1200000009${NET6}04

	paths "$(object c801 "0214${NET6}038000$(protection 1 "$inner")0214${NET6}138000")"
	assert_eq "$(sero_fields "$CAPTURE" sero branch_node6 primary_egress6 \
		backup_lsp.{destination6,tunnel_id,extended_tunnel_id6} backup_egress6 \
		prefix_length malformed)" \
		"2001:db8::3|2001:db8::11|2001:db8::12|9|2001:db8::4|2001:db8::13|128,128|"
}

flags()
{
	paths "$(sero 1 "")" "$(sero 2 "")" "$(sero 0xfffffffc "")"
	assert_eq "$(sero_fields "$CAPTURE" sero flags.{local_protection,s2l_backup} malformed)" \
		$'1|0|\n0|1|\n0|0|'
}

# teas_08_sero FLAGS SUBOBJECTS
teas_08_sero()
{
	object c801 "$BRANCH$(printf '25%02x0002%016x%s' $((12 + ${#2} / 2)) "$1" "$2")$BACKUP"
}

teas_08()
{
	paths "$(teas_08_sero 1 01000800c000020b03001000c000020c00000109c000020405000800cafe0001)" \
		"$(teas_08_sero 6 "02001400${NET6}1104002800${NET6}1200000009${NET6}04")"
	assert_eq "$(sero_fields "$CAPTURE" sero primary_egress{,6} backup_lsp.tunnel_id data \
		teas08.flags.{local_protection,other_sends_labels,s2l_backup} backup_egress malformed)" \
		"192.0.2.11||265|cafe0001|1|0|0|192.0.2.12|
|2001:db8::11|9||0|1|1|192.0.2.12|"
}

other_kinds()
{
	paths "$(sero 1 "63080000cafe0001$PRIMARY")" \
		"$(object c801 "${BRANCH}250c00024008000000000000$BACKUP")" \
		"$(object c802 "$BRANCH$BACKUP")" "$(object c803 "$BRANCH")" \
		"$(object c901 "$BRANCH")"
	assert_eq "$(sero_fields "$CAPTURE" sero data primary_egress backup_egress merge_node hop)" \
		"cafe0001|192.0.2.11|192.0.2.12||
4008000000000000|||192.0.2.12|
||||192.0.2.12
$BRANCH||||"
}

several()
{
	local first second

	first=$(sero 1 "$PRIMARY") second=$(sero 1 01080000c0000215)
	capture "$(message 1 "$first$second")" \
		"$(message 12 "$(message 1 "$second")$(message 1 "$first")")"
	assert_eq "$(sero_fields "$CAPTURE" sero primary_egress)" \
		$'192.0.2.11,192.0.2.21\n192.0.2.21,192.0.2.11'
}

malformed()
{
	paths "$(object c801 01000000)" "$(object c801 0110c00002032000)" \
		"$(object c801 010cc0000203200000000000)" "$(object c801 "${BRANCH}25040003")" \
		"$(sero 1 01000000)" "$(sero 1 02080000c000020b)" "$(sero 1 03080000c000020c)" \
		"$(teas_08_sero 1 "$PRIMARY")" "0040c801$BRANCH"
	assert_eq "$(dissect "$CAPTURE" -O sero | sed -n 's/.*Expert Info ([^)]*): \(.*\)]/\1/p')" \
		"A subobject has length 0, with 4 bytes left
A subobject has length 16, with 8 bytes left
The length is 12, not 8
The E-Flags are missing
A subobject has length 0, with 4 bytes left
The length is 8, not 20
The length is 8, not 16
A subobject has length 2048, with 8 bytes left
The object has length 64, with 12 bytes left"
}

require tshark text2pcap

run_case "IPv4: each address has its role" ipv4
run_case "IPv6: each address has its role" ipv6
run_case "the two flags, and not the reserved bits" flags
run_case "teas-08: its flags, and its subobjects with a longer Length" teas_08
run_case "unknown subobjects, segment recovery and other C-Types" other_kinds
run_case "several SEROs in a message, and in a Bundle" several
run_case "each wrong length is named" malformed
finish
