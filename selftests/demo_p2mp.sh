#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-or-later
#
# Runs the P2MP demo, and checks its figures against its captures with tshark.

# shellcheck source=selftests/netns/lib/lib.sh
. "$(dirname "$0")/netns/lib/lib.sh"

demo()
{
	SCENARIO=p2mp "$TOP_DIR/scripts/demo" --no-build >"$WORK/story" 2>&1 ||
		fail "$(<"$WORK/story")"
	grep -E '^L[12] fails +CE' "$WORK/story" | tee "$WORK/summary"
	assert_match "$(<"$WORK/story")" "ingress +protected .*plr +repaired .*ingress +repaired"
}

# receiver CE ITS-LEAF OTHER-LEAF
receiver()
{
	local sent lost duplicated expected packets

	read -r _ _ _ sent lost duplicated < <(grep "^$2 .* $1 " "$WORK/summary")
	assert_ge "$lost" 5 "packets lost with $2"
	assert_le "$lost" 11 "packets lost with $2"
	assert_eq "$duplicated" 0 "duplicates with $2"
	expected=$((sent - lost))
	read -r _ _ _ sent lost duplicated < <(grep "^$3 .* $1 " "$WORK/summary")
	assert_eq "$lost $duplicated" "0 0" "packets lost and duplicated with $3"
	expected=$((expected + sent))

	tshark -n -r "$TOP_DIR/build/demo-p2mp/${1,,}.pcap" -Y "udp && ip.dst == 232.1.1.1" \
		>"$WORK/packets" 2>"$WORK/tshark.err" || fail "$(<"$WORK/tshark.err")"
	packets=$(wc -l <"$WORK/packets")
	assert_ge "$packets" 1900 "packets on the wire"
	assert_eq "$packets" "$expected" "packets on the wire"
}

require tshark

run_case "the demo runs, and shows both repairs" demo
run_case "CE1 loses at most 11 packets with L1, and none with L2" receiver CE1 L1 L2
run_case "CE2 loses at most 11 packets with L2, and none with L1" receiver CE2 L2 L1
run_case "a wrong scenario is refused" assert_fails 'no SCENARIO "p2p"; .*: l3vpn ldp p2mp ring sr$' \
	env SCENARIO=p2p "$TOP_DIR/scripts/demo"
finish
