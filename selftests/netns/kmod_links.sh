#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-or-later
#
# Kinds of interface, and what can happen to one or to its neighbour.
#
#   [t] ---- in ---> [r] ---- a ---> [t]
#       <---- x ----     a link that each case makes for itself

# shellcheck source=selftests/netns/lib/kmod.sh
. "$(dirname "$0")/lib/kmod.sh"

OUT="200/0/63 ipv4 ttl=64 size=100"

network()
{
	bench in a
	mp r <<-E
		iface-set ifindex in
		path-set id 1 ifindex a gateway 10.0.1.2
		label-set label 100 leg { action forward path 1 labels 200 }
	E
	wait_for 5 paths_ready r
}

remove_links()
{
	ns_ip r link del group 9
	ns_ip t link del group 9
}

# add_link: x, with no addresses. Links in group 9 go away with the case.
add_link()
{
	ns_ip r link add name x group 9 address "$ROUTER_MAC" type veth \
		peer name x group 9 netns "${NS_PREFIX}t"
	ns_ip r link add name spare group 9 type dummy
	ns_ip t link add name spare group 9 type dummy
	defer remove_links
	ns_ip t link set dev x up
}

# use_link DEVICE [TESTER'S DEVICE]: enables it, and sends label 101 out of it.
use_link()
{
	link_up r "$1" 10.0.9.1/24
	link_up t "${2:-x}" 10.0.9.2/24
	mp r <<-E
		iface-set ifindex $1
		path-set id 9 ifindex $1 gateway 10.0.9.2
		label-set label 101 leg { action forward path 9 labels 200 }
	E
	wait_for 10 paths_ready r
}

both_ways()
{
	emits "x $OUT" --labels 101
	VIA=x emits "a $OUT" --labels 100
}

vlan()
{
	add_link
	ns_ip r link set dev x up
	ns_ip r link add link x name upper type vlan id 7
	ns_ip t link add link x name x.7 type vlan id 7
	mp r iface-set ifindex x
	VIA=x emits "" --labels 100 --vlan 7
	use_link upper x.7
	emits "x $OUT; x.7 $OUT" --labels 101
	VIA=x emits "a $OUT" --labels 100 --vlan 7
	VIA=x emits "" --labels 100 --vlan 8
}

# master KIND...
master()
{
	add_link
	ns_ip r <<-E
		link add name upper group 9 address $ROUTER_MAC type $*
		link set dev x master upper
		link set dev x up
	E
	assert_fails "not its port" mp r iface-set ifindex x
	use_link upper
	both_ways

	mp r <<-E
		group-set id 1 side { id primary monitor { carrier upper } } side { id backup }
		label-set label 101 $(printf 'leg { action forward labels 200 group 1 %s } ' \
			"path 9" "path 1 side backup")
	E
	defer mp r group-del id 1
	defer mp r label-del label 101
	emits "x $OUT" --labels 101
	ns_ip t link set dev x down
	wait_for 5 group_is r 1 active,history.-1.cause "backup carrier"
	emits "a $OUT" --labels 101
}

renamed()
{
	add_link
	use_link x
	ns_ip r link set dev x down
	dropped path-down --labels 101
	mp_is r state down path-get id 9
	ns_ip r link set dev x name other up
	wait_for 5 paths_ready r
	both_ways
}

readdressed()
{
	add_link
	use_link x
	ns_ip r <<-E
		link set dev x address 02:00:00:00:00:07
		address del 10.0.9.1/24 dev x
		address add 10.0.9.7/24 dev x
	E
	wait_for 5 paths_ready r
	capture_start out t x ether src 02:00:00:00:00:07 and mpls
	emits "x $OUT" --labels 101
	capture_stop out
	assert_eq "$(capture_count out)" 1
	VIA=x emits "" --labels 100
	VIA=x emits "a $OUT" --labels 100 --to 02:00:00:00:00:07
}

# leaves IP ARGUMENT...
leaves()
{
	add_link
	use_link x
	events_start r state
	spawn load t frame x --labels 101 --count 1000000 --pause 1000
	ns_ip r "$@"
	wait_for 5 event_seen "path-ntf dead"
	event_seen "iface-gone-ntf -"
	discard load "${PID[load]}"
	dropped path-down --labels 101
}

moves_away_and_back()
{
	local index

	ns_add other
	leaves link set dev x netns "${NS_PREFIX}other"
	assert_output "" mp other dump iface-get
	index=$(mp r -f ifindex path-get id 9)
	ns_ip other link set dev x netns "${NS_PREFIX}r" up
	assert_match "$(ns_ip r link show dev x)" "^$index: "
	VIA=x emits "" --labels 100
	mp_is r state dead path-get id 9
	ns_ip t address flush dev x
	use_link x
	both_ways
}

head_moves()
{
	ns_add other
	ns_ip r link add name lsp0 type lsp
	mp r head-set ifindex lsp0 label 100
	mp r channel-set ifindex lsp0 prefix 232.1.1.1 prefix-len 32 label 100
	ns_ip r link set dev lsp0 netns "${NS_PREFIX}other"
	assert_output "" mp r dump channel-get
	assert_output "" mp r dump head-get
	assert_output "" mp other dump head-get
}

fast_neighbours()
{
	ns_sysctl r net.ipv{4,6}.neigh.x.{base_reachable_time_ms=500,delay_first_probe_time=1} \
		net.ipv{4,6}.neigh.x.{retrans_time_ms=100,gc_stale_time=1}
}

# The neighbour does not announce it.
new_mac()
{
	add_link
	fast_neighbours
	use_link x
	link_up t x fe80::2/64
	mp r path-set id 9 ifindex x gateway "$1"
	wait_for 5 paths_ready r
	ns_ip t link set dev x address 02:00:00:00:00:08
	emits "" --labels 101
	wait_for 30 emits "x $OUT" --labels 101
}

# With nobody to answer, the packet can only leave if the address was known already.
idle_backup()
{
	add_link
	fast_neighbours
	use_link x
	link_up t x fe80::2/64
	mp r <<-E
		path-set id 9 ifindex x gateway $1
		group-set id 1 side { id backup }
		label-set label 102 leg { action forward path 9 labels 200 group 1 side backup }
	E
	defer mp r group-del id 1
	defer mp r label-del label 102
	ns_ip r neigh flush dev x
	sleep 40
	ns_ip t address flush dev x
	mp r group-request id 1 request switch
	emits "x $OUT" --labels 102
}

# Linux takes IPv6 off a link whose MTU is below 1280.
without_ipv6()
{
	add_link
	use_link x
	ns_ip r link set dev x mtu 1000
	mp r path-set id 9 ifindex x gateway fe80::2
	dropped no-neighbor --labels 101
}

unresolved()
{
	add_link
	use_link x
	events_start r state
	mp r path-set id 9 ifindex x gateway 10.0.9.3
	mp_is r state unresolved path-get id 9
	ns_ip t address add 10.0.9.3/24 dev x
	wait_for 10 event_seen "path-ntf ready"
	emits "x $OUT" --labels 101
}

require tcpdump
setup network

run_case "a VLAN, and not through its parent" vlan
run_case "a bond, which loses its last port" master bond mode active-backup miimon 10
run_case "a bridge, which loses its last port" master bridge
run_case "a link goes down and is renamed" renamed
run_case "a link changes its addresses" readdressed
run_case "a link vanishes under traffic" leaves link del dev x
run_case "a link moves to another namespace and back" moves_away_and_back
run_case "an lsp device moves, and is unbound" head_moves
run_case "the neighbour's MAC changes: ARP" new_mac 10.0.9.2
run_case "the neighbour's MAC changes: IPv6" new_mac fe80::2
run_case "an idle backup's neighbour stays resolved: ARP" idle_backup 10.0.9.2
run_case "an idle backup's neighbour stays resolved: IPv6" idle_backup fe80::2
run_case "an IPv6 gateway on a link without IPv6" without_ipv6
run_case "a gateway appears later" unresolved
finish
