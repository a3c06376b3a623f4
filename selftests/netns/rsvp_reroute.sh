#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-or-later
#
# Fast reroute on every hop of an LSP that also has egress protection, from
# docs/examples/fast-reroute/. To the network of lib/rsvp.sh it adds r4, which
# has a link to each router on the LSP and carries every bypass.

# shellcheck source=selftests/netns/lib/rsvp.sh
. "$(dirname "$0")/lib/rsvp.sh"

ROUTERS+=(r4)
declare -rA NET_TO_R4=([r1]=14 [r2]=24 [r3]=34 [l1]=41)
declare -rA LINKS=([r2]="to-r1 to-r3 to-r4" [r3]="to-r2 to-r4 to-l1 to-la")

# The IP routes between the routers go through r4, as they would once the IGP
# had converged. A merge point answers a PLR by them.
reroute_network()
{
	local name other

	lab_network
	for name in "${!NET_TO_R4[@]}"; do
		plan_link r4 "$name" "${NET_TO_R4[$name]}"
		plan_routes r4 "${NET_TO_R4[$name]}" "$name" "${HOST[$name]}"
		for other in "${!NET_TO_R4[@]}"; do
			[ "$other" != "$name" ] || continue
			plan "$name" route add "192.0.2.${HOST[$other]}" \
				via "10.0.${NET_TO_R4[$name]}.4" metric 15
			plan "$name" route add "2001:db8::${HOST[$other]}" \
				via "2001:db8:${NET_TO_R4[$name]}::4" metric 15
		done
	done
	plan_apply
	ns_sysctl l1 net.mpls.conf.to-r4.input=1
}

reroute_configs()
{
	rm -rf "$CONF"
	cp -r "$TOP_DIR/docs/examples/fast-reroute" "$CONF"
	sed -i '/fast-reroute on/a wait-to-restore 0; max-wait-to-restore 0;' "$CONF"/*.conf
}

# next_hop_is ROUTER STATE
next_hop_is()
{
	assert_match "$(ctl "$1" show fast-reroute to-site2)" $'\n'"to-site2 +$2 " \
		"$1's fast reroute"
}

egress_answers_in_bypass()
{
	assert_match "$(ctl r3 show bfd)" $'\n *[0-9]+ +[0-9a-f:.]+11 +(- +)?up ' "r3's BFD"
}

all_protected()
{
	local name

	wait_for 90 protection_is r1 protected
	for name in r1 r2 r3; do
		wait_for 90 next_hop_is "$name" protected
		wait_for 20 bfd_is_fast "$name"
	done
	wait_for 20 egress_answers_in_bypass
}

heal()
{
	ns_exec "$1" nft "table netdev blackhole; delete table netdev blackhole"
}

# outage PLR EGRESS ROUTER DEVICE...: the devices fall silent, and later heal.
outage()
{
	local plr=$1 egress=$2 router=$3

	all_protected
	traffic_start red
	sleep 0.05
	blackhole "$router" "${@:4}"
	sleep 0.05
	probe_finish red
	echo "$router ${*:4}: ${PROBE[lost]} of ${PROBE[sent]} lost"
	assert_delivered "$MAX_LOST"
	assert_ge "${PROBE[lost]}" 5 "packets lost"
	if [ "$egress" = l1 ]; then
		wait_for 5 next_hop_is "$plr" repaired
	else
		wait_for 5 protection_is "$plr" repaired
	fi
	vpn_works blue
	heal "$router"
}

# each_in_turn METHOD [VARIATION]
each_in_turn()
{
	reroute_configs
	sed -i "s/method facility/method $1/" "$CONF/r1.conf"
	"${2:-true}"
	agents_start
	outage r1 l1 r2 to-r1
	outage r2 l1 r3 to-r2
	outage r3 l1 l1 to-r3
	# shellcheck disable=SC2086 # lists of devices
	{
		outage r1 l1 r2 ${LINKS[r2]}
		outage r2 l1 r3 ${LINKS[r3]}
	}
	outage r3 la l1 to-r3 to-r4 ce2-red ce2-blue
}

# Signed messages and Hellos, and state that lives for 1.05 s.
with_strict_neighbors()
{
	local name

	for name in "${ROUTERS[@]}"; do
		configure "$name" "refresh-interval 200ms;"
		sed -i 's/^\(interface .*\);/\1 {\n}/' "$CONF/$name.conf"
		sed -i '/^interface/a hello-interval 200ms; key 1 hmac-sha256 key-file mirror.key;' \
			"$CONF/$name.conf"
	done
}

# lives_in_the_bypass [VARIATION]
lives_in_the_bypass()
{
	reroute_configs
	with_strict_neighbors
	"${1:-true}"
	agents_start
	all_protected
	blackhole r3 to-r2 to-r4 to-l1 to-la
	defer heal r3
	wait_for 5 next_hop_is r2 repaired
	traffic_start red --rate 100
	sleep 2.2
	probe_finish red
	assert_delivered
	next_hop_is r2 repaired
	assert_match "$(ctl l1 show lsp)" "to-site2 +[0-9a-f:.]+2 .* up " "the LSP that merges at l1"
}

wrong_key()
{
	ends_troubled
	reroute_configs
	with_strict_neighbors
	echo 00112233445566778899aabbccddeeff >"$CONF/wrong.key"
	sed -i '/hmac-sha256/s/mirror.key/wrong.key/' "$CONF/r1.conf"
	agents_start
	wait_for 5 logged r2 "dropped a Path from 10.0.12.1: its digest is wrong"
	assert_eq "$(ctl r2 show lsp)" "There are no LSPs."
}

setup reroute_network

run_case "each link and router fails in turn: bypasses" each_in_turn facility
run_case "each link and router fails in turn: detours, IPv6" each_in_turn one-to-one with_ipv6
run_case "an LSP lives on in a bypass, with signed messages" lives_in_the_bypass
run_case "the same over IPv6" lives_in_the_bypass with_ipv6
run_case "a wrong key is refused" wrong_key
finish
