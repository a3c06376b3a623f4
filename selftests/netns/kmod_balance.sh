#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-or-later
#
# An entry with "balance" gives each flow to one leg, and keeps it there.
#
#                        +-- a --+
#   [t] ---- in ---> [r] +       +-> [t]
#                        +-- b --+
#
# The hash has a random key. One of three legs gets none of 48 flows once in 90 million runs.

# shellcheck source=selftests/netns/lib/kmod.sh
. "$(dirname "$0")/lib/kmod.sh"

readonly FLOWS=48 V6=(--dst 2001:db8:f::1)
# From 198.51.100.1 to 127.0.0.1, port 3503, with no message.
readonly REQUEST=4500001c0000000001110000c63364017f00000100010daf00080000

# entry GROUP GROUP: three next hops, which the new label tells apart. Path 3 pushes a
# label, so its packets go the long way.
entry()
{
	echo "group-set id $1 side { id bypass } side { id backup }"
	echo "group-set id $2 side { id backup }"
	echo "label-set label 16 balance" \
		"leg { action forward path 1 labels 201 group $1 }" \
		"leg { action forward path 3 labels 301 group $1 side backup }" \
		"leg { action forward path 1 labels 202 group $2 }" \
		"leg { action forward path 3 labels 302 group $2 side backup }" \
		"leg { action forward path 2 labels 203 }"
}

network()
{
	modprobe -a mpls_router mpls_iptunnel
	bench in a b
	ns_ip r <<-E
		link add name lsp0 up type lsp
		route add 203.0.113.0/24 encap mpls 16/77 dev lsp0
	E
	mp r <<-E
		iface-set ifindex in
		path-set id 1 ifindex a gateway 10.0.1.2
		path-set id 2 ifindex b gateway 10.0.2.2
		path-set id 3 ifindex a gateway 10.0.1.2 labels 900
		label-set label 17 leg { action pop }
		$(entry 1 2)
	E
	wait_for 5 paths_ready r
}

# spread ROUNDS FRAME-OPTION...: sets WAY to the leg's label for each flow, and USED to
# the labels seen. Each packet must come out once, and each flow by one leg.
spread()
{
	local -A ways=() labels=()
	local line flow label lines=0 count=$((FLOWS * $1))

	ns_exec t frame in --watch 50 --bytes --flows "$FLOWS" --count "$count" "${@:2}" \
		>"$WORK/frames"
	while read -r line; do
		# The source port, before port 9000.
		[[ $line =~ \ ([23]0[0-9])/.*c0(..)2328 ]] || fail "a stray frame: $line"
		label=${BASH_REMATCH[1]} flow=$((16#${BASH_REMATCH[2]}))
		assert_eq "${ways[$flow]:-$label}" "$label" "the leg of flow $flow"
		ways[$flow]=$label labels[$label]=1 lines=$((lines + 1))
	done <"$WORK/frames"
	assert_eq "$lines" "$count" "packets"
	WAY='' USED=''
	for ((flow = 0; flow < FLOWS; flow++)); do
		WAY+="${ways[$flow]} "
	done
	for label in 201 202 203 301 302; do
		USED+=${labels[$label]:+${USED:+ }$label}
	done
}

shares()
{
	spread 2 --size 60 --grow "$@"
	assert_eq "$USED" "201 202 203" "the legs used"
}

entropy()
{
	spread 1 --labels 16,7,5000,77
	assert_match "$USED" '^20.$' "the legs of one entropy label"
}

# stays BEFORE LABEL: no flow has moved but those that had that leg.
stays()
{
	assert_match "$WAY" "^${1//$2/...}\$" "the flows' legs"
}

switches()
{
	local before

	spread 1 --labels 16,77
	before=$WAY
	mp r group-request id 1 request force target bypass
	spread 1 --labels 16,77
	assert_eq "$USED" "202 203" "the legs beside a side that has none"
	stays "$before" 201
	mp r group-request id 1 request force target backup
	spread 1 --labels 16,77
	assert_eq "$WAY" "${before//201/301}" "the flows' legs after a switch"
	entry 3 4 | mp r
	spread 1 --labels 16,77
	assert_eq "$WAY" "$before" "the flows' legs with new groups"
}

link_down()
{
	local before

	spread 1 --labels 16,77
	before=$WAY
	ns_ip t link set dev b down
	spread 1 --labels 16,77
	assert_eq "$USED" "201 202" "the legs used"
	stays "$before" 203
}

misses_seen()
{
	assert_match "$(mp t -f misses dump table-get)" $'^[1-9][0-9]*\n[1-9][0-9]*$' "t's shares"
}

# t shares again what r has sent over a. It has 64 tries to use both of its legs.
no_polarisation()
{
	defer mp t flush
	mp t <<-E
		iface-set ifindex a
		table-set id 1
		table-set id 2
		label-set label 18 balance leg { action context table 1 } leg { action context table 2 }
	E
	mp r <<-E
		label-set label 18 balance leg { action forward path 1 labels 18 } leg { action drop }
	E
	ns_exec t frame in --labels 18,77 --flows 64 --count 64
	wait_for 5 misses_seen
}

# probes REGEX [ATTRIBUTE...]: sends one packet, with such labels.
probes()
{
	capture_start out t any -Q in ether proto 0x8847
	mp r echo-send packet "00010107$REQUEST" "${@:2}"
	capture_stop out
	assert_eq "$(capture_count out)" 1 "frames sent"
	assert_match "$(capture_read out)" "$1" "what was sent"
}

echo_requests()
{
	probes "label 20[123],"
	probes "label 301," path 3
	mp r <<-E
		$(entry 5 6)
		group-request id 6 request switch
	E
	probes "label 302," path 3
	entry 7 8 | mp r
}

no_active_leg()
{
	mp r <<-E
		group-set id 9 side { id backup }
		label-set label 19 balance leg { action forward path 1 group 9 side backup }
	E
	mp_is r balance true label-get label 19
	mp_is r balance - label-get label 17
	dropped no-active-leg --labels 19,77
}

setup network

run_case "each IPv4 flow keeps to one leg, and all legs are used" shares --labels 16,77
run_case "IPv6 too, below a label that is popped" shares --labels 17,16,77 "${V6[@]}"
run_case "and from an lsp device" shares
run_case "an entropy label stands for the flow" entropy
run_case "a switch moves the flows of its group alone" switches
run_case "two routers in a row choose independently" no_polarisation
run_case "an echo request takes one leg" echo_requests
run_case "with no active leg, a packet is dropped" no_active_leg
run_case "a link that is down gives up its flows, and no others move" link_down
finish
