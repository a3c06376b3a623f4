#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-or-later
#
# BFD between two instances of the module, and against hand-made packets.
#
#   [r] ---- in, a ---- [t]      192.0.2.1 and 2001:db8:ff::1 are r's loopbacks
#                                192.0.2.2 and 2001:db8:ff::2 are t's

# shellcheck source=selftests/netns/lib/kmod.sh
. "$(dirname "$0")/lib/kmod.sh"

TIMERS=$(bfd_timers 20000)
LINK="10.0.0.1 10.0.0.2"
# The debug kernel stops its CPU for 6 ms at a time, which is two detection times at 1 ms.
FASTEST_MS=1
[ "${LAB_KERNEL:-}" != debug ] || FASTEST_MS=10

network()
{
	bench in a
	ns_ip r <<-E
		address add 192.0.2.1 dev lo
		address add 2001:db8:ff::1 dev lo
		route add 192.0.2.2 via 10.0.0.2
		route add 2001:db8:ff::2 via 2001:db8::2
	E
	ns_ip t <<-E
		address add 192.0.2.2 dev lo
		address add 2001:db8:ff::2 dev lo
		route add 192.0.2.1 via 10.0.0.1
		route add 2001:db8:ff::1 via 2001:db8::1
	E
}

reset()
{
	mp r <<<$'flush\niface-set ifindex in\niface-set ifindex a'
	mp t <<<$'flush\niface-set ifindex in\niface-set ifindex a'
}

# set_end NODE "R'S ADDRESS T'S ADDRESS" ATTRIBUTE...: sets session $ID, or 1.
set_end()
{
	local here=${2% *} there=${2#* }

	[ "$1" = r ] || here=${2#* } there=${2% *}
	mp "$1" <<<"bfd-set id ${ID:-1} local $here peer $there ${*:3}"
}

# settled [NODE...]: session $ID is Up and has left its slow start.
settled()
{
	local node

	[ $# != 0 ] || set -- r t
	for node; do
		wait_for 10 is_fast "$node"
	done
}

is_fast()
{
	assert_match "$(mp "$1" -f state,tx-interval-us,detect-time-us bfd-get id "${ID:-1}")" \
		"^up [0-9]{4,5} [0-9]{4,6}$"
}

# pair ADDRESSES ATTRIBUTE...
pair()
{
	reset
	set_end r "$@"
	set_end t "$@"
	settled
}

no_flap()
{
	bfd_is r 1 state,ups,downs "up 1 0"
	bfd_is t 1 state,ups,downs "up 1 0"
}

up_and_down()
{
	pair "$@" "$TIMERS"
	blackhole t in
	defer blackhole_end t
	wait_for 5 bfd_is r 1 state,diag,remote-discr "down detect-expired 0"
}

# echo_session ADDRESSES: t runs no session, and only forwards.
echo_session()
{
	reset
	ns_sysctl t net.ipv4.ip_forward=1 net.ipv6.conf.all.forwarding=1
	defer ns_sysctl t net.ipv4.ip_forward=0 net.ipv6.conf.all.forwarding=0
	set_end r "$1" ifindex in echo "$TIMERS"
	wait_for 5 bfd_is r 1 state,detect-time-us "up 60000"
}

echo_up_and_down()
{
	echo_session "$1"
	blackhole t in
	wait_for 1 bfd_is r 1 state,diag,health "down echo-failed down"
	blackhole_end t
	wait_for 5 bfd_is r 1 state,ups,downs "up 2 1"
}

echo_beside_a_session()
{
	echo_session "$LINK"
	ID=2 set_end r "$LINK" ifindex in "$TIMERS"
	ID=2 set_end t "$LINK" ifindex in "$TIMERS"
	ID=2 settled
	capture_start wire t in -Q in udp port 3785
	sleep 0.5
	capture_stop wire
	assert_ge "$(capture_count wire "src 10.0.0.1 and dst 10.0.0.1 and ip[8] = 255")" 25
	mp t bfd-del id 2
	sleep 0.1
	bfd_is r 1 state,ups,downs "up 1 0"
	assert_fails "Echo needs one hop and a routable address" mp r bfd-set id 3 local fe80::1 peer fe80::2 ifindex in \
		echo min-tx-us 1000 min-rx-us 1000 multiplier 3
}

echo_by_two_hops()
{
	echo_session "$LINK"
	defer ns_exec t nft delete table ip longer
	ns_exec t nft "table ip longer { chain c {
		type filter hook postrouting priority 0; udp dport 3785 ip ttl set 253; }; }"
	wait_for 1 bfd_is r 1 state down
	assert_ge "$(mp r -f rx-dropped bfd-get id 1)" 2 "the packets refused"
}

on_the_wire()
{
	local all rest='udp[11] = 24 and udp[8] = 0x20 and udp[10] = 3 and udp[24:4] = 20000'

	pair "$LINK" ifindex in "$TIMERS"
	ID=2 set_end r "fe80::1 fe80::2" ifindex in "$TIMERS"
	capture_start wire t in -Q in udp
	sleep 2
	capture_stop wire
	all=$(capture_count wire ip)
	assert_ge "$all" 100
	assert_eq "$(capture_count wire "ip[8] = 255 and ip[1] = 0xc0 and dst port 3784 and
		src portrange 49152-65535 and $rest")" "$all"
	assert_match "$(capture_read wire -vv -c 1 ip6)" \
		"class 0xc0, hlim 255.*udp sum ok.*State Down.*Desired min Tx Interval: +1000 ms"
	assert_le "$(capture_count wire ip6)" 4 "packets of a session that is Down"
}

# Gaps lie between 75 and 100 percent of the interval (RFC 5880 section 6.8.7).
# A late timer can only lengthen one.
# jitter MULTIPLIER LONGEST
jitter()
{
	local gaps

	pair "$LINK" ifindex in min-tx-us 80000 min-rx-us 80000 multiplier "$1"
	capture_start wire t in -Q in udp
	sleep 8
	capture_stop wire
	mapfile -t gaps < <(capture_read wire -tt |
		awk 'NR > 1 { printf "%d\n", ($1 - last) * 1e6 } { last = $1 }' | sort -n)
	assert_ge "${gaps[2]}" 59000 "a short gap"
	assert_le "${gaps[10]}" 66000 "a short gap"
	assert_ge "${gaps[-10]}" $(($2 - 7000)) "a long gap"
	assert_le "${gaps[-10]}" $(($2 + 1000)) "a long gap"
}

negotiation()
{
	reset
	set_end r "$LINK" ifindex in min-tx-us 10000 min-rx-us 50000 multiplier 4
	set_end t "$LINK" ifindex in min-tx-us 30000 min-rx-us 20000 multiplier 5
	wait_for 10 bfd_is r 1 tx-interval-us,detect-time-us "20000 250000"
	wait_for 10 bfd_is t 1 tx-interval-us,detect-time-us "50000 80000"
}

live_change()
{
	local us

	pair "$LINK" ifindex in "$TIMERS"
	capture_start wire t in 'udp and udp[9] & 0x30 != 0'
	for us in 300000 $((FASTEST_MS * 1000)) 20000; do
		set_end r "$LINK" ifindex in min-tx-us "$us" min-rx-us "$us" multiplier 3
		set_end t "$LINK" ifindex in min-tx-us "$us" min-rx-us "$us" multiplier 3
		wait_for 10 bfd_is r 1 tx-interval-us,detect-time-us "$us $((3 * us))"
	done
	capture_stop wire
	no_flap
	assert_ge "$(capture_count wire 'src 10.0.0.1 and udp[9] & 0x30 = 0x20')" 3 "Polls"
	assert_ge "$(capture_count wire 'src 10.0.0.1 and udp[9] & 0x30 = 0x10')" 3 "Finals"
	assert_output 0 capture_count wire 'udp[9] & 0x30 = 0x30'
}

# control STATE-AND-FLAGS [YOUR DISCRIMINATOR [MIN RX]]: a peer's packet in hex,
# which allows 255 seconds of silence.
control()
{
	printf '20%sff18%08x%08x%08x%08x00000000' "$1" 7 "${2:-0}" 1000000 "${3:-20000}"
}

inject()
{
	ns_exec t frame in --src 10.0.0.2 --dst 10.0.0.1 --port 3784 --ttl 255 --data "$@"
}

# Brings r Up against injected packets, and sets DISCR.
mock_peer()
{
	reset
	set_end r "$LINK" ifindex in "$TIMERS"
	DISCR=$(mp r -f discr bfd-get id 1)
	inject "$(control 40)"
	bfd_is r 1 state,remote-discr "init 7"
	inject "$(control c0 "$DISCR")"
	inject "$(control d0 "$DISCR")"
	inject "$(control c0 "$DISCR")"
	bfd_is r 1 state,tx-interval-us "up 20000"
}

slowing_waits_for_final()
{
	mock_peer
	set_end r "$LINK" ifindex in "$(bfd_timers 90000)"
	inject "$(control c0 "$DISCR")"
	bfd_is r 1 tx-interval-us 20000
	inject "$(control d0 "$DISCR")"
	bfd_is r 1 tx-interval-us 90000
}

silenced_by_peer()
{
	local sent

	mock_peer
	inject "$(control "$1" "$DISCR" "$2")"
	sent=$(mp r -f tx-packets bfd-get id 1)
	sleep 1
	bfd_is r 1 state,tx-packets "up $sent"
}

bad_packets()
{
	local down packet

	mock_peer
	down=$(control 40 "$DISCR")
	counted bfd-ttl 1 inject "$down" --ttl 254
	counted bfd-auth 1 inject "$(control 44 "$DISCR")"
	for packet in "00${down:2}" "${down:0:4}00${down:6}" "${down:0:6}19${down:8}" \
		"${down:0:8}00000000${down:16}" "${down:0:40}" "$(control 41 "$DISCR")" \
		"$(control 40 $((DISCR ^ 1)))" "$(control c0)"; do
		inject "$packet"
	done
	mp_is r drop.bfd-malformed.packets 8 stats-get
	bfd_is r 1 state,rx-dropped "up 10"
	inject "$down"
	bfd_is r 1 state,diag "down neighbor-down"
}

# stranger PACKET: the same from a peer that has another discriminator.
stranger()
{
	echo "${1:0:8}00000008${1:16}"
}

# The peer that has timed out keeps its discriminator, and has forgotten ours.
discriminator_0()
{
	local state

	mock_peer
	for state in 40 00; do
		counted outsider-bfd 1 inject "$(stranger "$(control "$state")")"
	done
	ns_exec r nft "table netdev port { chain in {
		type filter hook ingress device in priority 0; udp sport set 50000 udp checksum set 0; }; }"
	counted outsider-bfd 1 inject "$(control 40)"
	ns_exec r nft delete table netdev port
	bfd_is r 1 state,remote-discr,rx-dropped "up 7 3"
	inject "$(control 40)"
	bfd_is r 1 state,diag "down neighbor-down"
}

inject_multihop()
{
	ns_exec t frame in --src 192.0.2.2 --dst 192.0.2.1 --port 4784 --data "$@"
}

# It asks for silence, and would keep the real peer from hearing us.
multihop_stranger()
{
	local forged

	forged=$(control 40 0 0)
	reset
	set_end r "192.0.2.1 192.0.2.2" multihop "$TIMERS"
	capture_start wire t in -Q in 'udp and udp[16:4] = 7'
	inject_multihop "$forged"
	capture_stop wire
	assert_eq "$(capture_count wire)" 1 "replies"
	bfd_is r 1 state,remote-discr,rx-packets "down 0 0"

	spawn forger t frame in --src 192.0.2.2 --dst 192.0.2.1 --port 4784 --data "$forged" \
		--count 20000 --pause 1000
	set_end t "192.0.2.1 192.0.2.2" multihop "$TIMERS"
	settled
	inject_multihop "$(control 40 "$(mp r -f discr bfd-get id 1)")"
	sleep 0.2
	no_flap
	assert_ge "$(drops r outsider-bfd)" 100 "refusals"
}

# Only one direction fails, and the end that still hears is told at once.
one_way_failure()
{
	pair "$@" min-tx-us 20000 min-rx-us 20000 multiplier 3
	ns_exec t nft "table netdev deaf { chain in {
		type filter hook ingress device in priority -500; ip protocol udp drop; }; }"
	defer ns_exec t nft delete table netdev deaf
	wait_for 5 bfd_is t 1 state,diag "down detect-expired"
	wait_for 5 bfd_is r 1 downs,diag "1 neighbor-down"
}

# user_ns NAME: a namespace that belongs to a user namespace.
user_ns()
{
	spawn "$1" - unshare -Urn sh -c 'echo listening >&2; exec sleep 600'
	wait_for 10 listening "$1"
	ip netns attach "$NS_PREFIX$1" "${PID[$1]}"
	defer ns_del "$1"
	defer mp "$1" flush
}

# claims NODE ID MICROSECONDS
claims()
{
	ID=$2 set_end "$1" "198.18.0.$2 192.0.2.9" multihop "$(bfd_timers "$3")"
}

user_namespaces_share_a_budget()
{
	local id

	assert_eq "$(</sys/module/mpls_protect/parameters/userns_bfd_rate)" 10000
	reset
	user_ns u1
	user_ns u2
	for id in {1..5}; do
		claims u1 "$id" 1000
		claims u2 "$id" 1000
	done
	assert_fails "ENOSPC.*userns_bfd_rate" claims u2 6 1000000
	claims r 6 1000
	# Slowing down waits for the peer, so it frees nothing.
	claims u1 1 1000000
	assert_fails ENOSPC claims u2 6 1000000
	mp u1 bfd-del id 1
	assert_fails EEXIST mp u2 bfd-set id 7 local 192.0.2.9 peer 198.18.0.1 multihop \
		min-tx-us 1000 min-rx-us 1000 multiplier 3
	claims u2 6 2000
	claims u2 6 1000
	assert_fails ENOSPC claims u1 1 1000000
}

# At an interval of 100 ms, 2,000 Polls get a Final each 100 ms.
user_namespace_is_paced()
{
	local began sent poll

	user_ns u
	veth u in t to-u 10.0.9.1/24 10.0.9.2/24
	defer ns_ip t link del to-u
	ns_ip u link set dev in address "$ROUTER_MAC"
	mp u iface-set ifindex in
	mp t iface-set ifindex to-u
	mp u <<<"bfd-set id 9 local 10.0.9.1 peer 10.0.9.2 ifindex in $(bfd_timers 100000)"
	mp t <<<"bfd-set id 9 local 10.0.9.2 peer 10.0.9.1 ifindex to-u $(bfd_timers 100000)"
	wait_for 10 bfd_is u 9 state,tx-interval-us "up 100000"
	mp t bfd-del id 9
	poll=$(control 60 "$(mp u -f discr bfd-get id 9)")
	began=${EPOCHREALTIME/./}
	sent=$(mp u -f tx-packets bfd-get id 9)
	ns_exec t frame to-u --src 10.0.9.2 --dst 10.0.9.1 --port 3784 --ttl 255 --data "$poll" \
		--count 2000 --pause 200
	sent=$(($(mp u -f tx-packets bfd-get id 9) - sent))
	assert_ge "$sent" 3 "packets sent"
	assert_le "$sent" $((2 * ((${EPOCHREALTIME/./} - began) / 100000 + 2))) "packets sent"
}

admin_down()
{
	pair "$LINK" ifindex in "$TIMERS"
	events_start r state,diag,remote-state,remote-diag
	trace_start
	set_end t "$LINK" ifindex in "$TIMERS" admin-down
	wait_for 5 event_seen "bfd-ntf down neighbor-down admin-down admin-down"
	traced "mpls_protect_bfd_state: .* session=1 from=up to=down diag=3"
	set_end t "$LINK" ifindex in "$TIMERS"
	settled
	mp t bfd-del id 1
	wait_for 5 bfd_is r 1 state,health "down admin-down"
}

authentication()
{
	pair "$LINK" ifindex in "$TIMERS" auth "$1" key-id 5 key secret
	assert_eq "$(mp r -f key,rx-dropped bfd-get id 1)" "- 0"
	set_end t "$LINK" ifindex in "$TIMERS" auth "$1" key-id 5 key wrong
	wait_for 5 bfd_is r 1 state,diag "down detect-expired"
	set_end t "$LINK" ifindex in "$TIMERS" auth "$1" key-id 6 key secret
	sleep 3
	set_end t "$LINK" ifindex in "$TIMERS"
	sleep 3
	bfd_is r 1 state,ups "down 1"
	set_end t "$LINK" ifindex in "$TIMERS" auth "$1" key-id 5 key secret
	settled
}

# replay KIND REFUSED: the link delivers every packet twice.
replay()
{
	pair "$LINK" ifindex in "$TIMERS" auth "$1" key secret
	ns_exec t tc qdisc add dev in root netem duplicate 100%
	defer ns_exec t tc qdisc del dev in root
	sleep 0.3
	assert_match "$(mp r -f rx-dropped bfd-get id 1)" "$2"
	no_flap
}

old_packet()
{
	local packet

	pair "$LINK" ifindex in "$TIMERS" auth keyed-sha1 key secret
	capture_start wire r in -Q in udp
	sleep 0.1
	capture_stop wire
	packet=$(tail -c 52 "$WORK/wire.pcap" | od -An -v -tx1)
	sleep 0.1
	counted bfd-auth 1 inject "${packet//[[:space:]]/}"
	no_flap
}

no_route()
{
	reset
	set_end r "192.0.2.1 198.18.0.1" multihop "$TIMERS"
	sleep 1.1
	assert_ge "$(drops r bfd-transmit)" 1
	bfd_is r 1 tx-packets 0
}

same_address_on_two_links()
{
	pair "fe80::1 fe80::2" ifindex in "$TIMERS"
	ID=2 set_end r "fe80::1 fe80::2" ifindex a "$TIMERS"
	ID=2 set_end t "fe80::1 fe80::2" ifindex a "$TIMERS"
	ID=2 settled
	mp t iface-del ifindex a
	wait_for 5 bfd_is t 2 state down
	no_flap
}

multihop_ttl()
{
	pair "192.0.2.1 192.0.2.2" multihop min-ttl 255 "$TIMERS"
	counted bfd-ttl 1 ns_exec t frame in --src 192.0.2.2 --dst 192.0.2.1 --port 4784 \
		--ttl 254 --data "$(control 40)"
	no_flap
}

in_a_vrf()
{
	ns_sysctl r net.ipv6.conf.a.keep_addr_on_down=1
	vrf_add r red 10 a
	defer ns_ip r link del red
	pair "10.0.1.1 10.0.1.2" ifindex a "$TIMERS"
	ID=2 set_end r "10.0.1.1 10.0.1.2" multihop vrf red "$TIMERS"
	ID=2 set_end t "10.0.1.1 10.0.1.2" multihop "$TIMERS"
	ID=3 set_end r "2001:db8:1::1 2001:db8:1::2" multihop vrf red "$TIMERS"
	ID=3 set_end t "2001:db8:1::1 2001:db8:1::2" multihop "$TIMERS"
	ID=4 set_end r "2001:db8:1::1 2001:db8:1::2" ifindex a "$TIMERS"
	ID=4 set_end t "2001:db8:1::1 2001:db8:1::2" ifindex a "$TIMERS"
	ID=2 settled
	ID=3 settled
	ID=4 settled
}

under_labels()
{
	reset
	mp r path-set id 1 ifindex a gateway 10.0.1.2 labels 100
	mp t <<<$'label-set label 100 leg { action pop }\nlabel-set label 200 leg { action deliver }'
	set_end r "$1" multihop path 1 labels 200 "$TIMERS"
	set_end t "$1" multihop "$TIMERS"
	settled
	assert_match "$(ns_exec t frame in --count 0 --watch 100)" \
		"a 100/6/255 200/6/255 ipv. ttl=255 tos=0xc0"
	mp t label-del label 200
	wait_for 5 bfd_is t 1 state,diag "down detect-expired"
}

largest_gap()
{
	pair "$LINK" ifindex in min-tx-us 20000 min-rx-us 20000 multiplier 49
	blackhole t in
	sleep 0.5
	blackhole_end t
	sleep 0.1
	assert_ge "$(mp r -f max-rx-gap-us bfd-get id 1)" 500000
	no_flap
}

# Behind the other traffic, a packet would wait for most of a second.
saturated_link()
{
	ns_exec r tc -batch - <<-E
		qdisc add dev in root handle 1: tbf rate 1mbit burst 3000 limit 100000
		qdisc add dev in parent 1: pfifo_fast
	E
	defer ns_exec r tc qdisc del dev in root
	pair "$LINK" ifindex in "$TIMERS"
	probe_run r t 10.0.0.2 --size 1000 --count 1000 2>/dev/null
	assert_ge "${PROBE[lost]}" 500
	no_flap
}

# A packet that meets this firewall keeps the CPU in one softirq for a long time.
slow_firewall()
{
	local level jumps

	echo "table netdev stall { chain level0 { counter; }"
	for level in 1 2 3; do
		printf -v jumps "jump level$((level - 1)); %.0s" {1..24}
		echo "chain level$level { $jumps }"
	done
	echo "chain in { type filter hook ingress device a priority 0;"
	echo "ether type 0x8847 jump level3; }; }"
}

# Replication queues many such packets at once, and the peer's behind them. They
# double until the stall is longer than the detection time.
stall()
{
	local legs="leg { action forward path 1 labels 200 }" gap=0

	slow_firewall | ns_exec r nft -f -
	defer ns_exec r nft delete table netdev stall
	pair "$LINK" ifindex in "$(bfd_timers 4000)"
	mp t path-set id 1 ifindex a gateway 10.0.1.1
	wait_for 5 paths_ready t
	while [ "$gap" -le 14000 ]; do
		mp t <<<"label-set label 100 $legs"
		ns_exec r frame in --to "$(link_mac t in)" --labels 100
		sleep 0.05
		no_flap
		gap=$(mp r -f max-rx-gap-us bfd-get id 1)
		legs+=" $legs"
	done
}

require tcpdump unshare
setup network

run_case "single-hop IPv4" up_and_down "$LINK" ifindex in
run_case "single-hop IPv6" up_and_down "2001:db8::1 2001:db8::2" ifindex in
run_case "multihop IPv4" up_and_down "192.0.2.1 192.0.2.2" multihop
run_case "multihop IPv6" up_and_down "2001:db8:ff::1 2001:db8:ff::2" multihop
run_case "echo: IPv4" echo_up_and_down "$LINK"
run_case "echo: IPv6" echo_up_and_down "2001:db8::1 2001:db8::2"
run_case "echo: beside a session between the same addresses" echo_beside_a_session
run_case "echo: only what was forwarded once counts" echo_by_two_hops
run_case "one link-local address on two links" same_address_on_two_links
run_case "multihop: the lowest TTL" multihop_ttl
run_case "under a label stack: IPv4" under_labels "192.0.2.1 192.0.2.2"
run_case "under a label stack: IPv6" under_labels "2001:db8:ff::1 2001:db8:ff::2"
run_case "TTL 255, CS6, the source port and slow start" on_the_wire
run_case "jitter" jitter 3 80000
run_case "jitter stops at 90 percent with a multiplier of 1" jitter 1 72000
run_case "negotiation" negotiation
run_case "intervals change live, down to $FASTEST_MS ms, by Poll and Final" live_change
run_case "slowing down waits for the Final" slowing_waits_for_final
run_case "a peer in Demand mode gets no periodic packets" silenced_by_peer c2 20000
run_case "nor does one that asks for none" silenced_by_peer c0 0
run_case "bad packets are counted and change nothing" bad_packets
run_case "discriminator 0 ends a session only if it comes from the peer" discriminator_0
run_case "a stranger neither starts nor hinders a multihop session" multihop_stranger
run_case "the peer's timeout ends a single-hop session" one_way_failure "$LINK" ifindex in
run_case "and a multihop one" one_way_failure "192.0.2.1 192.0.2.2" multihop
run_case "user namespaces share a budget" user_namespaces_share_a_budget
run_case "a user namespace's answers are paced" user_namespace_is_paced
run_case "AdminDown, with an event and a trace" admin_down
run_case "keyed SHA-1" authentication keyed-sha1
run_case "meticulous SHA-1" authentication meticulous-sha1
run_case "keyed SHA-1 takes a repeated packet" replay keyed-sha1 '^0$'
run_case "meticulous SHA-1 refuses it" replay meticulous-sha1 '^[1-9]'
run_case "an older packet is refused, though it is signed" old_packet
run_case "a packet that cannot be sent is counted" no_route
run_case "the largest gap is recorded" largest_gap
run_case "a saturated link" saturated_link
run_case "a stall longer than the detection time" stall
run_case "in a VRF" in_a_vrf
finish
