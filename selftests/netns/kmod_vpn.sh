#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-or-later
#
# Egress protection from end to end, programmed by hand.
#
#                             BFD
#   [ce1]----[r1]====[r3]============[l1]----+
#           ingress   PLR \                 [ce2]
#                          +=========[la]----+
#
# The VPN's label is 16 on l1. On la, 16 is another VPN's, and 300 is the context
# label. The backup's stack is one label deeper. ce2 answers through la.

# shellcheck source=selftests/netns/lib/kmod.sh
. "$(dirname "$0")/lib/kmod.sh"

CE2=203.0.113.1
CE2_V6=2001:db8:f::1
TIMERS=$(bfd_timers 3300)
# On the debug kernel, a packet takes most of a millisecond to cross this network.
RATE=1000
[ "${LAB_KERNEL:-}" != debug ] || RATE=200
LINKS=(ce1/r1 r1/ce1 r1/r3 r3/r1 r3/l1 r3/la l1/r3 l1/ce2 la/r3 la/ce2 ce2/l1 ce2/la)

# A device is named after the node at its other end.
network()
{
	local node

	ns_add ce1 r1 r3 l1 la ce2
	veth ce1 r1 r1 ce1 198.51.100.1/24,2001:db8:a::1/64 198.51.100.2/24,2001:db8:a::2/64
	veth r1 r3 r3 r1 10.0.1.1/24 10.0.1.2/24
	veth r3 l1 l1 r3 10.0.2.1/24 10.0.2.2/24
	veth r3 la la r3 10.0.3.1/24 10.0.3.2/24
	veth l1 ce2 ce2 l1 10.1.1.1/24,2001:db8:1::1/64 10.1.1.2/24,2001:db8:1::2/64
	veth la ce2 ce2 la 10.1.2.1/24,2001:db8:2::1/64 10.1.2.2/24,2001:db8:2::2/64
	for node in r1 r3 l1 la; do
		ns_sysctl "$node" net.ipv4.ip_forward=1 net.ipv6.conf.all.forwarding=1 \
			net.ipv6.conf.all.keep_addr_on_down=1 net.ipv4.conf.all.rp_filter=1
	done
	vrf_add r1 red 10 ce1
	vrf_add l1 red 10 ce2
	vrf_add la red 10 ce2
	vrf_add la blue 20
	ns_ip ce1 <<-E
		route add default via 198.51.100.2
		route add default via 2001:db8:a::2
	E
	ns_ip ce2 <<-E
		address add $CE2 dev lo
		address add $CE2_V6 dev lo
		route add default via 10.1.2.1 src $CE2
		route add default via 2001:db8:2::1
	E
	ns_ip l1 <<-E
		route add default via 10.1.1.2 vrf red
		route add default via 2001:db8:1::2 vrf red
	E
	ns_ip la <<-E
		route add $CE2 via 10.1.2.2 vrf red
		route add $CE2_V6 via 2001:db8:2::2 vrf red
	E
	program
}

# The kernel cannot route its own IPv6 Packet Too Big from an lsp device back into
# a VRF. So r1's device takes any size, and leaves the answer to the module.
program()
{
	local node

	ns_ip r1 <<-E
		link add name lsp0 up mtu 9000 type lsp
		route add 203.0.113.0/24 encap mpls 500/16 dev lsp0 vrf red
		route add 2001:db8:f::/64 encap mpls 500/16 dev lsp0 vrf red
	E
	for node in l1 la; do
		ns_ip "$node" <<-E
			link add name lsp0 up type lsp
			route add 198.51.100.0/24 dev lsp0 vrf red
			route add 2001:db8:a::/64 dev lsp0 vrf red
		E
	done
	mp r1 <<-E
		iface-set ifindex r3
		path-set id 1 ifindex r3 gateway 10.0.1.2
		label-set label 500 leg { action forward path 1 labels 100 }
		label-set label 17 leg { action deliver ifindex red }
	E
	mp r3 <<-E
		iface-set ifindex r1
		iface-set ifindex l1
		iface-set ifindex la
		path-set id 1 ifindex l1 gateway 10.0.2.2
		path-set id 2 ifindex la gateway 10.0.3.2 labels 300
		path-set id 3 ifindex r1 gateway 10.0.1.1
		bfd-set id 1 local 10.0.2.1 peer 10.0.2.2 ifindex l1 $TIMERS
		label-set label 101 leg { action forward path 3 labels 17 }
	E
	mp l1 <<-E
		iface-set ifindex r3
		path-set id 1 ifindex ce2 gateway 2001:db8:1::2
		bfd-set id 1 local 10.0.2.2 peer 10.0.2.1 ifindex r3 $TIMERS
		label-set label 200 leg { action pop }
		label-set label 16 leg { action deliver ifindex red }
		path-set id 2 ifindex r3 gateway 10.0.2.1
		label-set label 500 leg { action forward path 2 labels 101 }
		head-set ifindex lsp0 label 500
	E
	mp la <<-E
		iface-set ifindex r3
		path-set id 1 ifindex r3 gateway 10.0.3.1
		path-set id 2 ifindex ce2 gateway 2001:db8:2::2
		table-set id 1
		label-set label 300 leg { action context table 1 }
		label-set label 16 leg { action deliver ifindex blue }
		label-set table 1 label 200 leg { action pop }
		label-set table 1 label 16 leg { action deliver ifindex red }
		label-set label 500 leg { action forward path 1 labels 101 }
		head-set ifindex lsp0 label 500
	E
	wait_for 5 paths_ready l1
	wait_for 5 paths_ready la
	wait_for 5 ns_exec ce1 ping -c1 -W1 2001:db8:a::2
}

# Puts the LSP on its primary under a fresh group, with no path MTU known.
protect()
{
	wait_for 10 bfd_is r3 1 state,detect-time-us "up 9900"
	mp r3 <<-E
		label-set label 100 leg { action drop }
		group-set id 1
		group-del id 1
		group-set id 1 side { id primary monitor { bfd 1 } } side { id backup }
		label-set label 100 $(printf 'leg { action forward labels 200 group 1 %s } ' \
			"path 1" "path 2 side backup")
	E
	ns_ip ce1 route flush cache
	ns_ip ce1 -6 route flush cache
}

kill_egress()
{
	blackhole l1 r3 ce2
	defer blackhole_end l1
	wait_for 5 group_is r3 1 active,history.0.cause "backup bfd"
}

silent_failure()
{
	protect
	probe_listen stream ce2
	probe_send stream ce1 "$1" --rate "$RATE"
	sleep 0.05
	kill_egress
	sleep 0.05
	probe_finish stream
	assert_delivered $((1 + RATE / 100))
	assert_eq "${PROBE[lost_at_end]}" 0
	mp_is la counter.primary.packets 0 label-get label 16
}

# sender_has_learnt DESTINATION MTU TOO_LARGE: not every ping names the MTU.
sender_has_learnt()
{
	assert_fails "essage too long" ns_exec ce1 ping -c2 -i 0.01 -W1 -M "do" -s "$3" "$1"
	assert_match "$(ns_ip ce1 route get "$1")" " mtu $2( |\$)" "ce1's route"
}

# size_sweep SIDE LARGEST: the sender learns the size that still passes.
size_sweep()
{
	protect
	[ "$1" = primary ] || mp r3 group-request id 1 request switch
	sleep 0.2
	probe_run ce1 ce2 "$CE2" --size 1455 --size-max 1466 --count 12
	assert_eq "${PROBE[max_size]} ${PROBE[received]}" "$(($2 - 28)) $(($2 - 1482))"
	sender_has_learnt "$CE2" "$2" $(($2 - 27))
	probe_run ce1 ce2 "$CE2" --size 1455 --size-max 1474 --fragment
	assert_delivered
	sleep 0.2
	probe_run ce1 ce2 "$CE2_V6" --size 1435 --size-max 1446 --count 12
	assert_eq "${PROBE[max_size]} ${PROBE[received]}" "$(($2 - 48)) $(($2 - 1482))"
	sender_has_learnt "$CE2_V6" "$2" $(($2 - 47))
}

offloads()
{
	local link

	for link in "${LINKS[@]}" r1/lsp0 la/lsp0; do
		ns_exec "${link%/*}" ethtool -K "${link#*/}" tx "$1" sg "$1" tso "$1" >/dev/null
	done
}

sent_by()
{
	[ "$(mp r3 -f "counter.$1.bytes" label-get label 100)" -gt "$2" ]
}

# The data goes through the labelled routes and comes across the switch.
tcp_across_switch()
{
	local primary backup packets bytes

	protect
	read -r primary backup < <(mp r3 -f counter.primary.bytes,counter.backup.bytes \
		label-get label 100)
	ns_exec ce1 tc qdisc add dev r1 root tbf rate 40mbit burst 128k latency 50ms
	defer ns_exec ce1 tc qdisc del dev r1 root
	bulk_listen sink ce2
	spawn source ce1 bulk send "$1"
	wait_for 10 sent_by primary $((primary + 300000))
	kill_egress
	wait_for 30 sent_by backup $((backup + 300000))
	stop source || fail "$(<"$WORK/source.err")"
	reap sink
	read -r packets bytes < <(mp r3 -f counter.backup.packets,counter.backup.bytes \
		label-get label 100)
	assert_le $((bytes / packets)) 1508 "the size of a packet, as the entry counts it"
}

tcp_with_tcpdump()
{
	spawn tap r3 tcpdump -Z root -n -i any -w /dev/null
	wait_for 10 listening tap
	tcp_across_switch "$CE2"
}

tcp_from_bound_device()
{
	protect
	bulk_run ce2 ce1 198.51.100.1 1000000
}

at_ce1()
{
	ns_exec ce1 nstat -asz "$1" | awk 'NR == 2 { print $2 } END { exit NR < 2 }'
}

# Each full segment is too big for a label. With offloads, the module gets several at once.
tcp_without_df()
{
	local joined gaps

	protect
	ns_ip ce2 route flush cache
	ns_sysctl ce2 net.ipv4.ip_no_pmtu_disc=1
	defer ns_sysctl ce2 net.ipv4.ip_no_pmtu_disc=0
	joined=$(at_ce1 IpReasmOKs) gaps=$(at_ce1 TcpExtTCPOFOQueue)
	bulk_run ce2 ce1 198.51.100.1 200000
	assert_ge $(($(at_ce1 IpReasmOKs) - joined)) 100 "reassembled packets"
	assert_output "$gaps" at_ce1 TcpExtTCPOFOQueue
}

unload()
{
	protect
	probe_listen stream ce2
	probe_send stream ce1 "$CE2" --rate "$RATE"
	rmmod mpls_protect
	defer load_module
	probe_finish stream
	assert_ge "${PROBE[received]}" 1
	assert_ge "${PROBE[lost_at_end]}" 1
	assert_fails "does not exist" ns_ip r1 link show dev lsp0

	load_module
	program
	protect
	probe_run ce1 ce2 "$CE2"
	assert_delivered
}

link_gone()
{
	assert_fails "does not exist" ns_ip "$1" link show dev "$2"
}

delete_namespaces()
{
	protect
	probe_listen stream ce2
	probe_send stream ce1 "$CE2" --rate "$RATE"
	ns_del l1
	wait_for 10 group_is r3 1 active,history.0.cause "backup admin-down"
	sleep 0.02
	probe_finish stream
	assert_eq "${PROBE[lost_at_end]}" 0

	probe_send stream ce1 "$CE2" --rate "$RATE"
	ns_del r3
	ns_del la
	wait_for 10 mp_is r1 state dead path-get id 1
	ns_del r1
	wait_for 10 link_gone ce1 r1
}

require bulk ethtool nstat ping tcpdump
setup network

run_case "the egress dies silently: IPv4" silent_failure "$CE2"
run_case "the egress dies silently: IPv6" silent_failure "$CE2_V6"
run_case "sizes near the MTU on the primary" size_sweep primary 1492
run_case "sizes near the MTU on the backup" size_sweep backup 1488
run_case "TCP across a switch, with tcpdump running" tcp_with_tcpdump
for state in on off; do
	setup offloads "$state"
	run_case "TCP across a switch, offloads $state: IPv4" tcp_across_switch "$CE2"
	run_case "TCP across a switch, offloads $state: IPv6" tcp_across_switch "$CE2_V6"
	run_case "TCP from a bound device, offloads $state" tcp_from_bound_device
	run_case "TCP without DF is fragmented, offloads $state" tcp_without_df
done
run_case "the module unloads under traffic, and loads again" unload
run_case "namespaces are deleted under traffic" delete_namespaces
finish
