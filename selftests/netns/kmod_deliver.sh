#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-or-later
#
# Where an LSP ends: VRFs, the main table and context tables.
#
#                        +-- a, in VRF red ---+
#   [t] ---- in ---> [r] +-- b, in VRF blue --+-> [t]
#                        +-- c, main table ---+
#
# Each table routes the same prefixes to its own link. Label 16 means red in
# table 0 and blue in context table 1, which label 100 selects.

# shellcheck source=selftests/netns/lib/kmod.sh
. "$(dirname "$0")/lib/kmod.sh"

V4="ipv4 ttl=63 size=100"
V6="ipv6 ttl=63 size=100"
TO6=(--dst 2001:db8:f::1)

network()
{
	bench in a b c
	ns_sysctl r net.ipv6.conf.all.keep_addr_on_down=1
	vrf_add r red 10 a
	vrf_add r blue 20 b
	ns_ip r <<-E
		link add name lsp0 up type lsp
		route add 203.0.113.0/24 via 10.0.1.2 vrf red
		route add 203.0.113.0/24 via 10.0.2.2 vrf blue
		route add default via 10.0.3.2
		route add 2001:db8:f::/64 via fe80::2 dev a vrf red
		route add 2001:db8:f::/64 via fe80::2 dev b vrf blue
		route add default via fe80::2 dev c
		route add 198.51.100.0/24 encap mpls 500/77 dev lsp0 vrf blue
		route add 2001:db8:a::/64 encap mpls 500/77 dev lsp0 vrf blue
		route add 192.0.2.128/25 via 10.0.3.2 dev c vrf red
	E
	mp r <<-E
		iface-set ifindex in
		path-set id 1 ifindex a gateway 10.0.1.2
		path-set id 2 ifindex in gateway 10.0.0.2
		path-set id 3 ifindex a gateway fe80::2
		path-set id 4 ifindex b gateway fe80::2
		path-set id 5 ifindex c gateway fe80::2
		table-set id 1
		label-set label 16 leg { action deliver ifindex red }
		label-set label 17 leg { action deliver ifindex blue }
		label-set label 18 leg { action deliver }
		label-set label 100 leg { action context table 1 }
		label-set label 500 leg { action forward path 2 labels 200 }
		label-set table 1 label 16 leg { action deliver ifindex blue }
		label-set table 1 label 30 leg { action pop }
		label-set table 1 label 31 leg { action neighbor path 1 }
	E
	wait_for 5 paths_ready r
}

rp_filter()
{
	ns_sysctl r "net.ipv4.conf.all.rp_filter=$1"
	defer ns_sysctl r net.ipv4.conf.all.rp_filter=0
}

routed()
{
	rp_filter "$1"
	emits "a $V4" --labels 16
	emits "b $V4" --labels 17
	emits "c $V4" --labels 18
	emits "b $V4" --labels 100,16
}

routed_ipv6()
{
	emits "a $V6" --labels 16 "${TO6[@]}"
	emits "b $V6" --labels 17 "${TO6[@]}"
	emits "c $V6" --labels 18 "${TO6[@]}"
}

# The router answers an echo request through the table that received it.
to_the_router()
{
	local echo=(--protocol 1 --data 0800f7fe00010000)

	rp_filter "$1"
	emits "in 200/0/64 77/0/64 ipv4 ttl=64 size=28 icmp=0/0" \
		--labels 17 --dst 10.0.2.1 "${echo[@]}"
	emits "c ipv4 ttl=64 size=28 icmp=0/0" --labels 18 --dst 10.0.0.1 "${echo[@]}"
}

no_fall_through()
{
	rp_filter "$1"
	dropped no-route --labels 16 --dst 192.0.2.1
	dropped no-route --labels 16 --dst 10.0.0.1
	dropped no-route --labels 16 --dst 2001:db8:c::1
	dropped no-route --labels 16 --dst 2001:db8::1
}

leaked_route()
{
	emits "c $V4" --labels 16 --dst 192.0.2.129
	rp_filter 1
	emits "c $V4" --labels 16 --dst 192.0.2.129
}

main_table_from_a_vrf_link()
{
	mp r iface-set ifindex a
	defer mp r iface-del ifindex a
	VIA=a emits "c $V4" --labels 18
	VIA=a emits "c $V6" --labels 18 "${TO6[@]}"
}

context()
{
	emits "b $V6" --labels 100,16 "${TO6[@]}"
	emits "a $V4" --labels 100,31
}

context_pop()
{
	emits "b $V4" --labels 100,30,16
	emits "b $V4" --labels 100,0,16
	emits "b $V6" --labels 100,2,16 "${TO6[@]}"
}

context_miss()
{
	dropped context-miss --labels 100,17
	dropped context-miss --labels 100,30,17
	mp_is r misses 2 table-get id 1
}

context_default()
{
	dropped no-default --labels 100
	mp r table-set id 1 default { action deliver ifindex red }
	defer mp r table-set id 1
	emits "a $V4" --labels 100
	emits "a $V6" --labels 100,30 "${TO6[@]}"
	mp_is r default-packets,entries "2 3" table-get id 1
}

context_loop()
{
	emits "in 200/0/63 77/0/63 $V4" --labels 17 --src 203.0.113.1 --dst 198.51.100.1
	dropped context-loop --labels 100,16 --src 203.0.113.1 --dst 198.51.100.1
	dropped context-loop --labels 100,16 --src 2001:db8:f::1 --dst 2001:db8:a::1
}

context_errors_return()
{
	local error=(--labels "100,16" --src 10.0.0.2 --dst 198.51.100.1 --protocol 1) passed

	rp_filter 1
	sleep 0.2
	emits "in 200/0/63 77/0/63 ipv4 ttl=63 size=28 icmp=3/4 mtu=1400" \
		"${error[@]}" --data 0304f78300000578
	dropped context-loop "${error[@]}" --data 0800f7fe00010000
	passed=$(ns_exec t frame in "${error[@]}" --data 0304f78300000578 --count 200 --watch 1)
	assert_le "$(wc -l <<<"$passed")" 100 "errors let through"
}

nested_context()
{
	mp r <<-E
		table-set id 2 default { action deliver }
		table-set id 3 default { action context table 2 }
		label-set table 2 label 16 leg { action deliver ifindex red }
		label-set table 3 label 40 leg { action context table 2 }
		label-set label 101 leg { action context table 3 }
	E
	emits "a $V4" --labels 101,40,16
	emits "c $V4" --labels 101,40
	emits "c $V6" --labels 101 "${TO6[@]}"
	dropped context-miss --labels 101,16
	dropped context-miss --labels 101,40,40
	mp_is r users 2 table-get id 2
	assert_fails EBUSY mp r table-del id 2
	mp r <<<$'label-del label 101\ntable-del id 3'
	mp_is r users 0 table-get id 2
	mp r <<<$'table-set id 2 default { action context table 1 }\ntable-del id 2'
}

# on_lsp_device RP_FILTER
on_lsp_device()
{
	rp_filter "$1"
	ns_ip r link add name tv0 up type lsp
	defer ns_ip r link del tv0
	mp r label-set label 20 leg { action deliver ifindex tv0 }
	emits "c $V4" --labels 20
	emits "c $V6" --labels 20 "${TO6[@]}"
	assert_eq "$(ns_ip r -s -j link show tv0 | gojq '.[0].stats64.rx.packets')" 2 "packets on tv0"

	ns_ip r link set tv0 master blue
	emits "b $V4" --labels 20
	emits "b $V6" --labels 20 "${TO6[@]}"
	emits "in 200/0/64 77/0/64 ipv4 ttl=64 size=28 icmp=0/0" \
		--labels 20 --dst 10.0.2.1 --protocol 1 --data 0800f7fe00010000
	dropped no-route --labels 20 --dst 192.0.2.1
	dropped no-route --labels 20 --dst 10.0.0.1
	dropped no-route --labels 20 --dst 2001:db8:c::1
	dropped no-route --labels 20 --dst 2001:db8::1
	dropped no-route --labels 20 --dst 232.1.1.1
	dropped martian --labels 20 --dst 224.0.0.5
	dropped martian --labels 20 --dst ff02::5

	ns_ip r link set tv0 down
	dropped path-down --labels 20
}

vrf_vanishes()
{
	vrf_add r green 30
	mp r label-set label 19 leg { action deliver ifindex green }
	dropped no-route --labels 19
	ns_ip r link del green
	dropped path-down --labels 19
}

vrf_of_a_device_vanishes()
{
	vrf_add r green 30
	ns_ip r link add name tv0 master green up type lsp
	defer ns_ip r link del tv0
	ns_ip r link del green
	mp r label-set label 20 leg { action deliver ifindex tv0 }
	dropped no-route --labels 20
	dropped no-route --labels 20 "${TO6[@]}"
	ns_ip r link set tv0 master blue
	emits "b $V4" --labels 20
}

# Without a socket for it, the packet would draw an ICMP error.
bound_socket()
{
	probe_listen stream r --dev in
	emits "" --labels 18 --dst 10.0.0.1
	stop stream.receive
	emits "c ipv4 ttl=64 tos=0xc0 size=128 icmp=3/3" --labels 18 --dst 10.0.0.1
}

lsp_device_capture()
{
	ns_ip r link add name tv0 up type lsp
	defer ns_ip r link del tv0
	mp r label-set label 20 leg { action deliver ifindex tv0 }
	capture_start seen r tv0 udp
	emits "c $V4" --labels 20
	capture_stop seen
	assert_eq "$(capture_count seen)" 1 "packets on tv0"
}

# not_overheard [FRAME OPTION...]: a socket on the link hears the plain packet alone.
not_overheard()
{
	ns_ip r link add name in5 link in up type vlan id 5
	defer ns_ip r link del in5
	mp r iface-set ifindex in5
	spawn client r frame in --bind --watch 3000
	wait_for 2 ns_exec r grep -q ' 0800 ' /proc/net/packet
	emits "a $V4" --labels 16 "$@"
	emits "c ipv4 ttl=63 size=90" --size 90
	reap client
	assert_eq "$(<"$WORK/client.out")" "in ipv4 ttl=64 size=90" "what the socket heard"
}

# A flowtable in such a place would take the packet for one of the main table's.
late_filter_on_the_link()
{
	ns_exec r nft "table netdev late { chain in {
		type filter hook ingress device in priority 2147483647; udp dport 7 drop; }; }"
	defer ns_exec r nft delete table netdev late
	emits "a $V4" --labels 16 --port 7
	emits "" --port 7
}

# mark_is_too_late RP_FILTER: the second packet finds the route in the kernel's cache.
mark_is_too_late()
{
	rp_filter "$1"
	ns_exec r nft "table ip marks { chain pre {
		type filter hook prerouting priority mangle; meta mark set 1; }; }"
	defer ns_exec r nft delete table ip marks
	ns_ip r rule add fwmark 1 to 203.0.113.0/24 table 20
	defer ns_ip r rule del fwmark 1
	emits "c $V4; c $V4" --labels 18 --count 2
	emits "b $V4"
}

no_redirect()
{
	ns_ip r route add 192.0.2.0/25 via 10.0.0.2
	defer ns_ip r route del 192.0.2.0/25
	emits "in $V4; in $V4" --labels 18 --src 10.0.0.2 --dst 192.0.2.1 --count 2
}

not_taken_for_ipsec()
{
	rp_filter 1
	ns_exec r nft "table ip guard { chain pre {
		type filter hook prerouting priority 0; meta ipsec exists drop; }; }"
	defer ns_exec r nft delete table ip guard
	emits "a $V4" --labels 16
	emits "c $V4" --labels 18
}

# pktgen keeps a reference to each packet that it sends.
shared_buffer()
{
	local line

	rp_filter 1
	modprobe pktgen
	capture_start seen t a udp
	ns_exec t sh -c "echo add_device in >/proc/net/pktgen/kpktgend_0"
	defer ns_exec t sh -c "echo rem_device_all >/proc/net/pktgen/kpktgend_0"
	for line in "count 5" "dst_mac $ROUTER_MAC" "dst 203.0.113.1" "src_min 198.51.100.1" \
		"src_max 198.51.100.1" "mpls 00010040"; do
		ns_exec t sh -c "echo $line >/proc/net/pktgen/in"
	done
	ns_exec t sh -c "echo start >/proc/net/pktgen/pgctrl"
	capture_stop seen
	assert_eq "$(capture_count seen)" 5 "packets in red"
}

setup network

for mode in 0 1 2; do
	run_case "IPv4 into two VRFs and the main table, rp_filter $mode" routed "$mode"
	run_case "to the router itself, rp_filter $mode" to_the_router "$mode"
done
run_case "IPv6 into two VRFs and the main table" routed_ipv6
run_case "a VRF never falls through to the main table" no_fall_through 0
run_case "nor does it with rp_filter" no_fall_through 1
run_case "a route that is leaked out of a VRF works" leaked_route
run_case "into the main table from a link in a VRF" main_table_from_a_vrf_link
run_case "context: a label has that table's meaning" context
run_case "context: a pop stays in the table" context_pop
run_case "context: a miss tries no other table" context_miss
run_case "context: the default service" context_default
run_case "context: nothing goes back into an LSP" context_loop
run_case "context: but for a few ICMP errors on their way home" context_errors_return
run_case "context: a table leads to another" nested_context
run_case "on an lsp device, in its table and no other" on_lsp_device 0
run_case "on an lsp device, with rp_filter" on_lsp_device 1
run_case "a VRF vanishes" vrf_vanishes
run_case "an lsp device that lost its VRF stays out of the main table" vrf_of_a_device_vanishes
run_case "to a socket that is bound to the link of arrival" bound_socket
run_case "a capture on an lsp device of the main table sees the packet" lsp_device_capture
run_case "a packet socket for IPv4 on the link hears nothing of a VRF" not_overheard
run_case "nor does one below the link's VLAN" not_overheard --vlan 5
run_case "nor does a filter on the link that runs after the module" late_filter_on_the_link
for mode in 0 2; do
	run_case "a mark does not reroute in the main table, rp_filter $mode" mark_is_too_late "$mode"
done
run_case "a packet that leaves by its link of arrival draws no redirect" no_redirect
run_case "the exemption from rp_filter does not look like IPsec" not_taken_for_ipsec
run_case "a buffer that its sender still holds" shared_buffer
finish
