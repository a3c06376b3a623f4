#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-or-later
#
# What comes after a tree's first switch, on the network of lib/p2mp.sh with a link
# from r5 to la, which is the backup egress of both leaves.
#
#   tv1 facility, tv2 one-to-one, tv3 S2L, all to l1
#   tv4 is added while l1 is dead
#   tv5 has l1 and l2 as leaves, and la sends it to both sites

# shellcheck source=selftests/netns/lib/p2mp.sh
. "$(dirname "$0")/lib/p2mp.sh"

TREES=(1 2 3 4 5) TREE_RATE=200
SITE=([ce1]="l1 la" [ce2]="l2 la")
readonly QUICK_RETURN="protection { wait-to-restore 1s; max-wait-to-restore 1s; }"

plan_more()
{
	plan_way r1 r2 r3 l1
	plan_way r1 r4 r5 l2
	plan_way l2 r5 la
	plan_way r1 r2 r3 la
	plan_way l1 r3 la
}

at_rest()
{
	eventually leaves_are r1 protected 5
	eventually lists_times r1 lsp "^tv" 5
}

start()
{
	local name

	figure_1
	topology "link r5 10.0.54.5 la 10.0.54.12;"
	tree_network plan_more
	plain_configs "" r3-l1 r5-l2
	tree 1 "egress-protection { method facility; }" l1:la
	tree 2 "egress-protection { method one-to-one; }" l1:la
	tree 3 "egress-protection { method s2l; }" l1:la
	tree 5 "egress-protection { method facility; }" l1:la l2:la
	map_trees l1 "${TREES[@]}"
	map_trees l2 5
	mirror_trees l1 la
	mirror_trees l2 la
	for name in r1 r3 r5; do
		configure "$name" "$QUICK_RETURN"
	done
	mesh_start
	at_rest
}

# arrives_once "N..." CE...
arrives_once()
{
	local ce

	watch "$@"
	watch_end
	for ce in "${@:2}"; do
		saw "$ce" whole
	done
}

# whole_while "N..." COMMAND...: ce1 gets each packet once meanwhile.
whole_while()
{
	watch "$1" ce1
	"${@:2}"
	watch_end
	saw ce1 whole
}

l1_is_repaired()
{
	dies l1
	eventually leaves_are r1 repaired 4
}

l1_returns()
{
	revive l1
	eventually leaves_are r1 repaired 0
	eventually lists_times la lsp "^tv" 0
}

stays_lit()
{
	l1_is_repaired
	ns_ip r2 link set to-r3 down
	eventually leaves_are r1 repaired 4 "stands in"
	ns_ip r2 link set to-r3 up
	ns_ip r2 route add default via 10.0.23.3
	tree 4 "egress-protection { method facility; }" l1:la
	ctl r1 reload
	eventually leaves_are r1 repaired 5 "192.0.2.12 stands in for 192.0.2.11"
	arrives_once "1 2 3" ce1
	arrives_once 4 ce1
	exits 0 "192.0.2.12 .* egress" ctl r1 ping tv4 count 1
	whole_while "1 2 3 4" l1_returns
}

two_leaves_die()
{
	dies l1
	dies l2
	eventually leaves_are r1 repaired 2 "stands in"
	arrives_once 5 ce1 ce2
	revive l2
	l1_returns
	at_rest
}

# set_devices ROUTER up|down N...
set_devices()
{
	printf "link set tv%s $2\n" "${@:3}" | ns_ip "$1"
}

stays_away()
{
	revive l1
	eventually lists_times l1 lsp "^tv[123] .* left to the backup egress, since $1" 3
	# Twice the wait-to-restore.
	sleep 2
	lists_times r1 protection "^tv[123] +ingress +repaired " 3
}

returns_without_devices()
{
	l1_is_repaired
	set_devices l1 down 1 2 3
	whole_while "1 2 3" stays_away "tv. is down"
	set_devices l1 up 1 2 3
	at_rest
}

returns_without_routes()
{
	l1_is_repaired
	ns_ip l1 link set to-ce1 down
	whole_while "1 2 3" stays_away "no multicast route"
	ns_ip l1 link set to-ce1 up
	at_rest
}

drain_l1()
{
	exits 3 "tv1 .* stays .*tv2 .* handed-over .*tv3 .* stays " ctl l1 drain
	copies_on l1-ce1=2 la-ce1=1
	ctl l1 undrain
	eventually leaves_are r1 repaired 0
}

each_tree_has_its_health()
{
	set_devices la down 1
	reconfigure la 's/service tv3 device tv3;//'
	eventually leaves_are r1 unprotected 1 "tv1 is down"
	eventually leaves_are r1 unprotected 1 "service tv3"
	leaves_are r1 protected 3
	exits 3 "tv1 .* tv1 is down.*tv3 .*service tv3.* Faults: 2.$" ctl r3 verify
	whole_while "1 2 3" drain_l1
	set_devices la up 1
	reconfigure la 's/service tv2 device tv2;/& service tv3 device tv3;/'
	at_rest
}

lacks_routes()
{
	ns_ip la <<<$'link set to-ce1 down\nlink set to-ce2 down'
	eventually leaves_are r1 unprotected 5 "no multicast route leads from tv"
	exits 3 "LSPs: 4. .* Faults: 4.$" ctl r3 verify
	exits 3 "stays" ctl l1 drain
	leaves_are r1 repaired 0
	ctl l1 undrain
	ns_ip la <<<$'link set to-ce1 up\nlink set to-ce2 up'
	at_rest
}

setup start

run_case "one backup egress delivers once for two leaves" two_leaves_die
run_case "a leaf whose devices are down does not take the traffic back" returns_without_devices
run_case "nor does one whose multicast routes lead nowhere" returns_without_routes
run_case "the status, verify and drain go by each tree's health" each_tree_has_its_health
run_case "a backup egress without multicast routes protects nothing" lacks_routes
# Last, since r3 keeps the old sub-LSPs until they time out.
run_case "a dead leaf's site gets its channels after a flap, and new ones" stays_lit
finish
