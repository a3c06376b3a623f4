#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-or-later
#
# IP multicast through a P2MP LSP, with the module alone. It is no kmod_* test,
# since the debug kernel has only one IPv6 multicast table.
#
#                       +--> [l1] ===> [rx1]
#   [src] ===> [head] --+
#                       +--> [l2] ===> [rx2]
#
# Each "===" is three links, named for their tables: main, red and blue. All
# carry the same addresses. The tables' lsp devices are tv-main, tv-red and
# tv-blue. The main table has its own LSP. The VRFs share one, under the
# upstream-assigned labels 41 and 42. The devices other-* route another group.

# shellcheck source=selftests/netns/lib/kmod.sh
. "$(dirname "$0")/lib/kmod.sh"
# shellcheck source=selftests/netns/lib/multicast.sh
. "$(dirname "$0")/lib/multicast.sh"

declare -A SOURCE=([4]=198.51.100.2 [6]=2001:db8:a::2) GROUP=([4]=232.1.1.1 [6]=ff3e::8000:1)
declare -A TABLE=([main]=main [red]=10 [blue]=20)

# edge ROUTER HOST IPV4-PREFIX IPV6-PREFIX IN OUT: IN and OUT go before a table's name.
edge()
{
	local name master in_router=() in_host=()

	for name in main red blue; do
		master=
		if [ "$name" != main ]; then
			master="master vrf-$name"
			in_router+=("link add vrf-$name up type vrf table ${TABLE[$name]}")
		fi
		in_router+=("link add "{tv,other}"-$name $master up type lsp"
			"link add ce-$name $master up type veth peer netns $NS_PREFIX$2 name ce-$name"
			"address add "{"$3.1/24","$4::1/64"}" dev ce-$name")
		in_host+=("link set ce-$name up" "link show ce-$name"
			"address add "{"$3.2/24","$4::2/64"}" dev ce-$name")
	done
	printf '%s\n' "${in_router[@]}" | ns_ip "$1"
	printf '%s\n' "${in_host[@]}" | ns_ip "$2" >/dev/null
	ns_sysctl "$1" net.ipv4.ip_forward=1 net.ipv6.conf.all.forwarding=1
	for name in main red blue; do
		wait_for 5 link_is_up "$1" "ce-$name"
		mroutes_start "$1" "${TABLE[$name]}" <<-E
			$5-$name ${SOURCE[4]} ${GROUP[4]} $6-$name
			$5-$name ${SOURCE[6]} ${GROUP[6]} $6-$name
			other-$name ${SOURCE[4]} 232.9.9.9 $6-$name
		E
	done
}

leaf()
{
	veth head "to-l$1" "l$1" core "10.0.$1.1/24" "10.0.$1.2/24"
	edge "l$1" "rx$1" "10.9.$1" "2001:db8:$1" tv ce
	mp "l$1" <<-E
		iface-set ifindex core
		table-set id 1
		label-set table 1 label 41 leg { action deliver ifindex tv-red }
		label-set table 1 label 42 leg { action deliver ifindex tv-blue }
		label-set label 100 leg { action deliver ifindex tv-main }
		label-set label 101 leg { action context table 1 }
	E
	mp head path-set id "$1" ifindex "to-l$1" gateway "10.0.$1.2"
}

network()
{
	ns_add src head l1 l2 rx1 rx2
	edge head src 198.51.100 2001:db8:a ce tv
	leaf 1
	leaf 2
	ns_sysctl l1 net.ipv4.conf.all.rp_filter=1
	mp head <<-E
		label-set label 500 leg { action forward path 1 labels 100 } \
			leg { action forward path 2 labels 100 }
		label-set label 501 leg { action forward path 1 labels 101 } \
			leg { action forward path 2 labels 101 }
		head-set ifindex tv-main label 500
		head-set ifindex tv-red label 501 inner-label 41
		head-set ifindex tv-blue label 501 inner-label 42
	E
	wait_for 5 paths_ready head
}

# stream TABLE FAMILY [SEND OPTION...]: past both receivers, which go on listening.
stream()
{
	multicast_listen tv rx1 "ce-$1" "${GROUP[$2]}"
	multicast_listen tv rx2 "ce-$1" "${GROUP[$2]}"
	multicast_send tv src "ce-$1" "${GROUP[$2]}" --count 20 "${@:3}"
	probe_wait tv
}

# received NAMESPACE COUNT
received()
{
	multicast_finish tv "$1"
	assert_eq "${PROBE[received]} of ${PROBE[sent]}" "$2 of 20" "packets at $1"
	[ "$2" = 0 ] || assert_delivered
}

# reaches TABLE FAMILY OTHER-TABLE
reaches()
{
	multicast_listen other rx1 "ce-$3" "${GROUP[$2]}"
	stream "$1" "$2"
	received rx1 20
	received rx2 20
	assert_eq "${PROBE[ttl]}" 62 "the TTL after two routers"
	multicast_finish other rx1
	assert_eq "${PROBE[received]}" 0 "packets in $3"
}

# unexpected FAMILY LEG...: l1 takes the LSP for another than its routes expect.
unexpected()
{
	mp l1 label-set label 100 leg { "${@:2}" }
	defer mp l1 label-set label 100 leg { action deliver ifindex tv-main }
	stream main "$1"
	received rx1 0
	received rx2 20
}

near_the_mtu()
{
	stream red 4 --size 1470 --fragment
	received rx1 20
	received rx2 20
}

sends_rsvp()
{
	local -A link_address=([4]=01:00:5e:01:01:01 [6]=33:33:80:00:00:01)

	ns_exec src frame ce-red --to "${link_address[$1]}" --src "${SOURCE[$1]}" \
		--dst "${GROUP[$1]}" --protocol 46 --data 10010000ff000008
}

# The device's own binding has blue's label. Only a VPN's label keeps RSVP from the agents.
by_group()
{
	local channel="ifindex tv-red prefix ff3e::8000:0 prefix-len 112"

	mp head <<-E
		head-set ifindex tv-red label 501 inner-label 42
		channel-set $channel label 501 inner-label 41
		iface-set ifindex to-l1
	E
	defer mp head head-set ifindex tv-red label 501 inner-label 41
	reaches red 6 blue
	sends_rsvp 6
	sends_rsvp 4
	mp_is head drop.outsider-rsvp.packets 0 stats-get
	mp head <<<"channel-set $channel label 500"
	sends_rsvp 6
	mp_is head drop.outsider-rsvp.packets 1 stats-get
	mp head head-set ifindex tv-red label 500
	sends_rsvp 4
	mp_is head drop.outsider-rsvp.packets 2 stats-get
	mp head <<<"channel-del $channel"
}

setup network

for family in 4 6; do
	run_case "IPv$family in the main table" reaches main "$family" red
	run_case "IPv$family in a VRF, under an upstream-assigned label" reaches red "$family" blue
	run_case "IPv$family from an unexpected LSP is discarded" \
		unexpected "$family" action deliver ifindex other-main
	run_case "IPv$family from a link is discarded" unexpected "$family" action deliver
done
run_case "a second VRF on the same LSP" reaches blue 4 red
run_case "what the labels make too big is fragmented for each leaf" near_the_mtu
run_case "a group's own labels win over its device's" by_group
finish
