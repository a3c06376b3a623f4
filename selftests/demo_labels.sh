#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-or-later
#
# Runs the demos without RSVP, and checks their figures against their captures with tshark.

# shellcheck source=selftests/netns/lib/lib.sh
. "$(dirname "$0")/netns/lib/lib.sh"

readonly PROBES="udp && ip.dst == 203.0.113.1 && !icmp"

# fields SCENARIO CAPTURE FILTER FIELD
fields()
{
	tshark -n -r "$TOP_DIR/build/demo-$1/$2.pcap" -Y "$3" -T fields -e "$4" \
		2>"$WORK/tshark.err" || fail "$(<"$WORK/tshark.err")"
}

demo()
{
	SCENARIO=$1 "$TOP_DIR/scripts/demo" --no-build >"$WORK/$1" 2>&1 || fail "$(<"$WORK/$1")"
	grep -E '^(FRR alone|protected) ' "$WORK/$1"
	assert_match "$(<"$WORK/$1")" "plr +protected .*plr +repaired .*plr +protected "
	assert_ge "$(awk '/^FRR alone / { print $4 }' "$WORK/$1")" 1000 "packets lost with FRR alone"
}

# Counted from the wire, not by the probe that the demo believes.
loss()
{
	local capture number last=-1 lost=0 longest=0

	for capture in l1-ce2 la-ce2; do
		fields "$1" "$capture" "$PROBES" udp.payload >"$WORK/$capture"
		assert_ge "$(wc -l <"$WORK/$capture")" 500 "packets in $capture"
	done
	while read -r number; do
		number=$((16#$number))
		((number > last)) || fail "packet $number has arrived twice"
		lost=$((lost + number - last - 1))
		longest=$((number - last - 1 > longest ? number - last - 1 : longest))
		last=$number
	done < <(cut -c1-16 "$WORK"/l{1,a}-ce2 | sort)
	assert_ge "$longest" 5 "packets lost in the switch"
	assert_le "$longest" 11 "packets lost in the switch"
	assert_le "$lost" 15 "packets lost in all"
}

wire()
{
	local capture

	for capture in r1-r2 r3-l1 r3-la; do
		assert_output "" fields "$1" "$capture" rsvp frame.number
	done
	# L1's label for red comes under another, and La's own for red alone.
	fields "$1" r3-la "$PROBES" mpls.label | sort -u >"$WORK/stacks"
	assert_match "$(xargs <"$WORK/stacks")" \
		"^([0-9]+,100001 )*100003( [0-9]+,100001)*$" "the label stacks towards La"
	grep -q ,100001 "$WORK/stacks"
}

require tshark

for scenario in sr ldp; do
	run_case "$scenario: the demo runs, and shows the repair and the return" demo "$scenario"
	run_case "$scenario: the switch loses at most 11 packets, and 15 are lost in all" \
		loss "$scenario"
	run_case "$scenario: there is no RSVP, and L1's label never reaches La bare" wire "$scenario"
done
finish
