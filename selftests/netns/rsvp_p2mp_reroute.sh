#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-or-later
#
# Trees with a bud node and with fast reroute, for IPv6 multicast in a VRF. It is
# the network of lib/p2mp.sh with l3 beyond l1, a link from r4 to r3, and lb on r4.
#
#           +====[r2]=====[r3]=====[l1]=====[l3]--[ce3]
#           |             /  \       |      /
#   [s]---[r1]           /    \    [ce1]   /
#           |           /      \     |    /
#           |          /        +--[la]--+
#           +======[r4]=====[r5]=====[l2]--[ce2]
#                      \                     |
#                       +------------------[lb]
#
#   tv1 facility, tv2 one-to-one, tv3 S2L, tv4 fast reroute of links alone

# shellcheck source=selftests/netns/lib/p2mp.sh
. "$(dirname "$0")/lib/p2mp.sh"

TREES=(1 2 3 4)
TABLE=red SOURCE=2001:db8:100::2 GROUP_PREFIX=ff3e::8000:
SITE+=([ce3]=l3)
# State lives for 5.25 refresh intervals.
readonly REFRESH=300ms FIVE_LIFETIMES=7.9

# Mirrors and merge points need no router that fails.
plan_ways()
{
	plan_way l1 r3 la
	plan_way l2 r5 r4 lb
	plan_way r3 la l3
	plan_way r1 r4 r3
	plan_way r1 r4 r3 r2
}

configs()
{
	local name fast="wait-to-restore 200ms; max-wait-to-restore 200ms;"

	plain_configs "" r1-r2 r3-l1 r5-l2
	tree 1 "egress-protection { method facility; }" l1:la l3 l2:lb
	tree 2 "egress-protection { method one-to-one; }" l1:la l3 l2:lb
	tree 3 "egress-protection { method s2l; }" l1:la l3 l2:lb
	tree 4 "fast-reroute { method one-to-one; node-protection off; }" l1 l3
	for name in l1 l2 l3; do
		map_trees "$name" "${TREES[@]}"
	done
	mirror_trees l1 la
	mirror_trees l2 lb
	configure r1 "protection { fast-reroute on; $fast }"
	configure r3 "protection { $fast } refresh-interval $REFRESH;"
	configure r5 "protection { $fast }"
	configure l1 "refresh-interval $REFRESH;"
	configure l3 "refresh-interval $REFRESH;"
}

# next_hops_are ROUTER STATE AVOIDS COUNT
next_hops_are()
{
	lists_times "$1" fast-reroute "^tv[0-9] +$2 +facility +$3 " "$4"
}

at_rest()
{
	local name

	eventually leaves_are r3 protected 3 'is ready\.$'
	eventually leaves_are r5 protected 3 'is ready\.'
	eventually next_hops_are r3 protected node 3
	eventually next_hops_are r1 protected "node +[^ ]*[.:]3" 6
	eventually next_hops_are r1 protected "link +[^ ]*[.:]2" 2
	for name in r1 r3 r5; do
		eventually bfd_has_its_pace "$name" 1
	done
}

network()
{
	figure_1
	sed -i '/^link r5 .* lb /d' "$CONF/network.topo"
	topology "router l3 { address 192.0.2.31; }" \
		"link r4 10.0.42.4 lb 10.0.42.22;" \
		"link l1 10.0.13.11 l3 10.0.13.31;" \
		"link la 10.0.33.12 l3 10.0.33.31 { metric 15; }" \
		"link r4 10.0.43.4 r3 10.0.43.3 { metric 15; }"
	tree_network plan_ways
	configs
}

# start [VARIATION]
start()
{
	"${1:-true}"
	mesh_start
	at_rest
}

# The ingress would move a tree off a dead bud, and so end r3's repair. It may for tv2.
through_the_bud()
{
	sed -i '/^p2mp-lsp tv[13] /s/leaf 192.0.2.31;/leaf 192.0.2.31 { \
		path 10.0.12.2 10.0.23.3 10.0.31.11 10.0.13.31; }/' "$CONF/r1.conf"
	with_ipv6
}

s2l_falls_back()
{
	leaves_are r5 protected 1 \
		"one-to-one, since S2L backup is not possible: every route .* touches the tree"
	watch "1 2 3" ce2
	copies_on r4-lb=0
	dies l2
	watch_end
	saw ce2 switched
	revive l2
	at_rest
}

bud_fails()
{
	watch "1 2 3" ce1 ce3
	copies_on r3-l1=3 l1-l3=3 r3-la=0
	dies l1
	watch_end
	saw ce1 switched
	saw ce3 switched

	TREE_RATE=20
	watch "1 2 3" ce1 ce3
	sleep "$FIVE_LIFETIMES"
	leaves_are r3 repaired 2
	next_hops_are r3 repaired node 2
	leaves_are r1 repaired 1 "stands in"
	watch_end
	saw ce1 whole
	saw ce3 whole

	TREE_RATE=$RATE
	watch "1 2 3" ce1 ce3
	revive l1
	eventually leaves_are r1 repaired 0
	at_rest
	copies_on r3-l1=3 l1-l3=3 r3-la=0
	watch_end
	saw ce1 whole
	saw ce3 whole
}

link_fails()
{
	eventually lists_times r1 lsp "^tv4 .* up " 2
	watch "1 4" ce1 ce3
	silence r2 to-r1
	sleep 0.1
	copies_on r4-r3=2 r3-r2=1 r3-l1=2
	revive r2
	at_rest
	copies_on r1-r2=2 r4-r3=0
	watch_end
	saw ce1 switched
	saw ce3 switched
}

transit_fails()
{
	watch "1 3" ce1 ce2 ce3
	dies r2
	sleep 0.1
	copies_on r4-r3=2 r3-l1=2
	watch_end
	saw ce1 switched
	saw ce2 whole
	saw ce3 switched
	next_hops_are r1 repaired node 6
	revive r2
	at_rest
}

setup network

setup start
run_case "fast reroute of a link, and the return" link_fails
run_case "fast reroute of a transit router" transit_fails
setup agents_stop

setup start through_the_bud
run_case "IPv6: S2L backup that cannot avoid the tree becomes one-to-one" s2l_falls_back
run_case "IPv6: a bud node is dead for five lifetimes, and returns" bud_fails
finish
