#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-or-later
#
# What one customer's traffic, or one failure, must not do to the others.
#
#   [t] ---- in ---> [r] ---- a, b ---> [t]

# shellcheck source=selftests/netns/lib/kmod.sh
. "$(dirname "$0")/lib/kmod.sh"

V4="ipv4 ttl=64 size=100"
INTO_LSP=(--dst 203.0.113.1) INTO_LSP6=(--dst 2001:db8:e::1)
# The debug kernel is that much slower at everything.
GROUPS_ON_A_SESSION=10000 BFD_US=10000
[ "${LAB_KERNEL:-}" != debug ] || GROUPS_ON_A_SESSION=300 BFD_US=100000

network()
{
	bench in a b
	ns_ip r <<-E
		link set dev a mtu 1400
		link add name lsp0 up type lsp
		route add 203.0.113.0/24 encap mpls 500/77 dev lsp0
		route add 2001:db8:e::/64 encap mpls 500/77 dev lsp0
		neigh add 10.0.1.2 dev a lladdr $(link_mac t a)
	E
	mp r <<-E
		iface-set ifindex in
		path-set id 1 ifindex a gateway 10.0.1.2
		label-set label 100 leg { action forward path 1 labels 200 }
		label-set label 101 leg { action forward path 1 labels 201 }
		label-set label 102 leg { action forward path 1 }
		label-set label 500 leg { action forward path 1 labels 200 }
	E
}

# The loop never pauses for as long as an error costs.
errors_beside_a_loop()
{
	local kind options

	spawn loop t frame in --labels 100/0/1,77 --count 100000 --pause 2000
	sleep 0.2
	for kind in "3/4 100,77 --size 1450" "11/0 100/0/1,78" "11/0 101/0/1,77"; do
		read -ra options <<<"$kind"
		ns_exec t frame in --labels "${options[@]:1}" --count 5 --watch 20 >"$WORK/seen"
		assert_eq "$(grep -v "about 100/0/1 77/" "$WORK/seen" | grep -c "icmp=${options[0]}")" 5 \
			"the errors about '${options[*]:1}'"
	done
}

# queued_as PRIORITY EXPECTED [FRAME OPTION...]
queued_as()
{
	ns_exec r nft "table netdev queue$1 { chain c { type filter hook egress device a priority 0;
		meta priority != 0:$1 drop; }; }"
	emits "${@:2}"
	ns_exec r nft delete table netdev "queue$1"
}

no_control_class()
{
	queued_as 0 "a 200/0/63 77/0/63 ipv4 ttl=63 tos=0xc0 size=100" "${INTO_LSP[@]}" --tos 0xc0
	queued_as 0 "a 200/0/63 77/0/63 ipv6 ttl=63 tos=0xe0 size=100" "${INTO_LSP6[@]}" --tos 0xe0
	# IPv4 forwarding gives this one the band of BFD.
	queued_as 0 "a 200/1/63 77/1/63 ipv4 ttl=63 tos=0x30 size=100" "${INTO_LSP[@]}" --tos 0x30
}

control_keeps_its_class()
{
	queued_as 7 "a 200/6/63 $V4" --labels 100/6
	queued_as 7 "a ipv4 ttl=63 size=100" --labels 102/7
	capture_start own t a mpls
	ns_exec r ping -q -c 1 -W 0.01 -Q 0xc0 203.0.113.1 >/dev/null || :
	capture_stop own
	assert_match "$(capture_read own)" "label 200, tc 6,"
}

operator_maps_classes()
{
	local classes

	printf -v classes '02%.0s' {1..63}
	mp r qos-set classes "${classes}06" priorities 0,0,4,0,0,0,0,0
	defer mp r qos-set
	queued_as 4 "a 200/2/63 77/2/63 ipv4 ttl=63 size=100" "${INTO_LSP[@]}"
	queued_as 0 "a 200/6/63 77/6/63 ipv6 ttl=63 tos=0xfc size=100" "${INTO_LSP6[@]}" --tos 0xfc
	queued_as 4 "a 200/2/63 $V4" --labels 100/2
	assert_fails "3 bits" mp r qos-set classes "${classes}08"
	assert_fails "64 DSCPs" mp r qos-set classes "$classes"
	assert_fails "8 traffic classes" mp r qos-set priorities 1,2
}

# All namespaces share the tables. Each attempt to add an entry evicts what it can.
full_neighbour_tables()
{
	local limit attempt

	for limit in /proc/sys/net/ipv{4,6}/neigh/default/gc_thresh{2,3}; do
		defer sh -c "echo $(<"$limit") >$limit"
		echo 0 >"$limit"
	done
	for attempt in 1 2 3; do
		ns_ip r neigh add "10.0.2.10$attempt" dev b nud incomplete &>/dev/null || :
		ns_ip r neigh add "2001:db8:2::10$attempt" dev b nud incomplete &>/dev/null || :
	done
	emits "a 200/0/63 77/0/63 ipv4 ttl=63 size=100" "${INTO_LSP[@]}"
	emits "a 200/0/63 77/0/63 ipv6 ttl=63 size=100" "${INTO_LSP6[@]}"
}

# What waits in r's queue must not fill the buffer of the socket that sent it.
sender_is_released()
{
	ns_exec r tc qdisc add dev a root tbf rate 8bit burst 2000 limit 10000000
	defer ns_exec r tc qdisc del dev a root
	ns_exec t timeout 20 frame in --labels 100 --count 600
	ns_exec t timeout 20 frame in --labels 102 --count 600
	assert_ge "$(ns_exec r tc -s -j qdisc show dev a | gojq '.[0].qlen')" 1100 "packets in the queue"
}

# session ID LINK SUBNET
session()
{
	local side

	for side in r:1:2 t:2:1; do
		mp "${side:0:1}" <<-E
			iface-set ifindex $2
			bfd-set id $1 ifindex $2 local 10.0.$3.${side:2:1} peer 10.0.$3.${side:4} $(bfd_timers "$BFD_US")
		E
		defer mp "${side:0:1}" bfd-del id "$1"
	done
	wait_for 10 bfd_is r "$1" state,detect-time-us "up $((3 * BFD_US))"
}

all_have_switched()
{
	assert_eq "$(grep -c "^group-ntf backup" "$WORK/events.out")" "$GROUPS_ON_A_SESSION" "events"
}

mass_switch()
{
	local limit=/proc/sys/net/core/rmem_max

	session 1 a 1
	session 2 b 2
	seq -f "group-set id %g side { id primary monitor { bfd 1 } } side { id backup }" \
		"$GROUPS_ON_A_SESSION" | mp r
	defer eval "seq -f 'group-del id %g' $GROUPS_ON_A_SESSION | mp r"
	defer sh -c "echo $(<"$limit") >$limit"
	echo $((64 << 20)) >"$limit"
	events_start r active $((64 << 20))
	blackhole t a
	defer blackhole_end t
	wait_for 30 all_have_switched
	assert_le "$(mp t -f max-rx-gap-us bfd-get id 2)" $((3 * BFD_US)) "the longest gap"
	bfd_is r 2 state,downs "up 0"
}

require gojq ping tcpdump timeout
setup network
run_case "a routing loop costs no other error its answer" errors_beside_a_loop
run_case "a customer's packet gets no control class" no_control_class
run_case "those of the backbone and of the router keep theirs" control_keeps_its_class
run_case "the operator maps DSCPs and classes" operator_maps_classes
run_case "a full neighbour table does not stop the head end" full_neighbour_tables
run_case "a packet in transit is no longer its sender's" sender_is_released
run_case "a switch of many groups does not starve BFD" mass_switch
finish
