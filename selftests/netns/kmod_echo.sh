#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-or-later
#
# MPLS echo requests end in the module, wherever their labels lead.
#
#   [t] ---- in ---> [r] ---- a, in VRF red ---> [t]

# shellcheck source=selftests/netns/lib/kmod.sh
. "$(dirname "$0")/lib/kmod.sh"

# From 198.51.100.1 to 127.0.0.1, port 3503, with no message.
readonly REQUEST=4500001c0000000001110000c63364017f00000100010daf00080000

network()
{
	bench in a
	vrf_add r red 10 a
	ns_ip r <<-E
		route add default via 10.0.1.2 vrf red
		route add ::/0 via fe80::2 dev a vrf red
		route add ::/0 via fe80::2 dev in
	E
	mp r <<-E
		iface-set ifindex in
		path-set id 1 ifindex a gateway 10.0.1.2
		path-set id 2 ifindex in gateway 10.0.0.2
		group-set id 1 side { id backup }
		table-set id 1
		label-set label 16 leg { action deliver ifindex red }
		label-set label 17 leg { action neighbor path 1 }
		label-set label 18 leg { action pop }
		label-set label 19 leg { action context table 1 }
		label-set label 20 leg { action forward path 1 labels 30 group 1 } \
			leg { action forward path 2 labels 31 group 1 side backup }
		label-set label 21 leg { action forward path 2 labels 31 } leg { action deliver }
		label-set label 22 mtu 1300 leg { action forward path 2 labels 31 }
	E
	wait_for 5 paths_ready r
}

# Nothing leaves, and no drop is counted, since the request is the agent's.
taken()
{
	local before labels

	before=$(mp r stats-get)
	for labels in "" 16 17 18 19 19,99 20/0/1 21/0/1; do
		emits "" ${labels:+--labels "$labels"} --dst "$1" --port 3503
	done
	assert_eq "$(mp r stats-get)" "$before" "the drops"
	dropped martian --labels 16 --dst "$1" --port 3504
	dropped too-big --labels 22 --dst "$1" --port 3503 --size 1400
}

rate_limit()
{
	sleep 0.2
	counted echo-rate 150 emits "" --labels 16 --dst 127.0.0.1 --port 3503 --count 200
}

# sends REGEX LSE [ATTRIBUTE...]: one frame comes out, which tcpdump describes so.
sends()
{
	capture_start out t any -Q in ether proto 0x8847
	mp r echo-send packet "$2$REQUEST" "${@:3}"
	capture_stop out
	assert_eq "$(capture_count out)" 1 "frames sent"
	assert_match "$(capture_read out)" "$1" "what was sent"
}

sending()
{
	sends "label 30, tc 0, .S., ttl 7" 00014107
	sends "label 31, tc 0, .S., ttl 7" 00014107 path 2
	group_is r 1 active primary
	assert_match "$(mp r echo-send packet "00014107$REQUEST" table 1 2>&1 || :)" "no such leg"
	assert_match "$(mp r echo-send packet "00014107${REQUEST/0daf/0db0}" 2>&1 || :)" \
		"Not a labelled echo request"
}

setup network
run_case "an IPv4 request goes no further" taken 127.0.0.1
run_case "nor does an IPv6 one" taken ::ffff:127.0.0.1
run_case "50 requests are reported in 100 ms" rate_limit
run_case "a request is sent on the active leg, or on an idle one" sending
finish
