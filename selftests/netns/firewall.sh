#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-or-later
#
# A firewall treats what the module delivers into a VRF as it treats the packets of the
# kernel's own label route, and cannot lead them out of the VRF. lib/vrf.sh draws the
# network. It is no kmod_* test, since the debug kernel has no NAT.

# shellcheck source=selftests/netns/lib/vrf.sh
. "$(dirname "$0")/lib/vrf.sh"

readonly IP_HOOKS=(prerouting input forward output postrouting)

network()
{
	modprobe -a nft_ct nft_nat nft_redir nft_chain_nat nft_reject_ipv4 nft_reject_ipv6 \
		xfrm_user esp4 authenc echainiv
	vrf_network
}

# like_stock REGEX [FRAME OPTION...]: the answer through the kernel's route and through ours.
like_stock()
{
	answers "$@" --labels "$STOCK_BLUE"
	into_blue answers "$@"
}

# verdict HOOK FORWARDED LOCAL: "passes" or "stops", for a drop rule at that hook.
verdict()
{
	local forwarded="b $PASSED" local="$WAY_BACK ipv$FAMILY [^;]* icmp=[^;]*"

	case $1 in
	ingress | egress) NFT=netdev DEVICE=blue chain filter "$1" "udp dport 7 drop" ;;
	*) chain filter "$1" "udp dport 7 drop" ;;
	esac
	like_stock "$forwarded" --dst "$THERE"
	[ "$2" = passes ] || forwarded=
	[ "$3" = passes ] || local=
	like_stock "$forwarded" --dst "$THERE" --port 7
	like_stock "$local" --dst "${OWN[b]}" --port 7
}

# sightings LABELS DESTINATION: sets SEEN to each chain's visits, with devices and state.
sightings()
{
	local hook

	for hook in "${IP_HOOKS[@]}"; do
		ns_exec r nft flush set "$NFT" seen "$hook"
	done
	ns_exec t frame in --labels "$1" --dst "$2" --port $((++PORT)) --watch 20 >/dev/null
	SEEN=$(ns_exec r nft -j list table "$NFT" seen |
		gojq -c '[.nftables[].set | select(.elem) | {(.name): .elem}]')
}

same_view()
{
	local hook labels stock to PORT=7000

	defer ns_exec r nft delete table "$NFT" seen
	for hook in "${IP_HOOKS[@]}"; do
		echo "table $NFT seen {
			set $hook { typeof iifname . oifname . ct state . meta pkttype
				flags dynamic; counter; }
			chain c-$hook { type filter hook $hook priority 0; udp dport 7000-7999 \
				add @$hook { iifname . oifname . ct state . meta pkttype }; }; }"
	done | ns_exec r nft -f -
	for to in "$THERE" "${OWN[b]}"; do
		sightings "$STOCK_BLUE" "$to"
		stock=$SEEN
		assert_match "$stock" '"packets":1' "what the chains saw of the kernel's packet"
		for labels in "${INTO_BLUE[@]}"; do
			sightings "$labels" "$to"
			assert_eq "$SEEN" "$stock" "what the chains saw of labels $labels"
		done
	done
}

tc_egress()
{
	ns_exec r tc qdisc add dev blue clsact
	defer ns_exec r tc qdisc del dev blue clsact
	ns_exec r tc filter add dev blue egress protocol ipv6 matchall action drop
	like_stock "b $PASSED"
	like_stock "" --dst 2001:db8:f::1
}

firewall_drop_is_counted()
{
	chain filter output "udp dport 7 drop"
	into_red dropped transmit --dst "$THERE" --port 7
}

# captured DEVICE COUNT
captured()
{
	local labels

	for labels in "$STOCK_BLUE" "${INTO_BLUE[@]}"; do
		capture_start seen r "$1" udp
		emits "b $PASSED" --labels "$labels"
		capture_stop seen
		assert_eq "$(capture_count seen)" "$2" "packets of labels $labels on $1"
	done
}

dnat()
{
	chain nat output "udp dport 1 dnat to ${PEER[b]}
		udp dport 2 dnat to $NOWHERE
		udp dport 3 dnat to ${OWN[c]}
		udp dport 4 redirect"
	like_stock "b $PASSED" --dst "$THERE" --port 1
	into_blue dropped no-route --dst "$THERE" --port 2
	into_blue dropped no-route --dst "$THERE" --port 3
	into_blue dropped no-route --dst "$THERE" --port 4
}

# dnat_received ADDRESS PORT: that address is delivered by the receive path.
dnat_received()
{
	# Linux takes an IPv6 packet to have come from the link that has the address.
	local port=$2 redirect="($WAY_BACK ipv6 [^;]* icmp=137/0; )?"

	chain nat prerouting "udp dport $((port + 1)) dnat to $THERE
		udp dport $((port + 2)) dnat to $NOWHERE
		udp dport $((port + 3)) dnat to ${OWN[c]}"
	into_blue answers "${redirect}b ipv$FAMILY ttl=6[23] size=100" \
		--dst "$1" --port $((port + 1))
	into_blue dropped no-route --dst "$1" --port $((port + 2))
	into_blue dropped no-route --dst "$1" --port $((port + 3))
}

dnat_own_address()
{
	dnat_received "${OWN[b]}" 10
	# Its TTL would run out in the kernel, and red has no way back for the error.
	into_red dropped no-route --dst "${OWN[a]}" --port 11 --ttl 2
}

dnat_multicast()
{
	local group=232.1.1.1/32

	[ "$FAMILY" = 4 ] || group=ff3e::8000:1/128
	ns_ip r address add "$group" dev blue autojoin
	defer ns_ip r address del "$group" dev blue autojoin
	dnat_received "${group%/*}" 20
}

rejected()
{
	# A SYN to port 7. Its checksum covers the tester's source and $THERE.
	local -A sum=([4]=89a4 [6]=944e)
	local syn=(--protocol 6 --data "c000000700000000000000005002ffff${sum[$FAMILY]}0000")

	chain filter output "udp dport 7 reject; tcp dport 7 reject with tcp reset"
	like_stock "$WAY_BACK ipv$FAMILY [^;]* icmp=[^;]*" --dst "$THERE" --port 7
	like_stock "$WAY_BACK ipv$FAMILY [^;]*" --dst "$THERE" "${syn[@]}"
	into_red dropped no-route --dst "$THERE" --port 7
	into_red dropped no-route --dst "$THERE" "${syn[@]}"
}

# The tunnel's own route is in the main table.
ipsec()
{
	local tunnel=(src 10.0.3.1 dst 10.0.3.2 proto esp)

	defer ns_ip r xfrm state flush
	defer ns_ip r xfrm policy flush
	ns_ip r xfrm state add "${tunnel[@]}" spi 256 mode tunnel \
		enc cipher_null "" auth digest_null ""
	ns_ip r xfrm policy add dst "$THERE" dir out tmpl "${tunnel[@]}" mode tunnel
	like_stock "c ipv4 ttl=64 size=132( bad-sum)?"
}

setup network

for v in 4 6; do
	run_case "IPv$v: a drop rule in output" over $v verdict output stops passes
	run_case "IPv$v: in postrouting" over $v verdict postrouting stops passes
	run_case "IPv$v: in prerouting" over $v verdict prerouting passes stops
	run_case "IPv$v: in forward" over $v verdict forward passes passes
	run_case "IPv$v: in input" over $v verdict input passes stops
	run_case "IPv$v: at the VRF's egress" over $v verdict egress stops stops
	run_case "IPv$v: at the VRF's ingress" over $v verdict ingress passes stops
	run_case "IPv$v: each chain sees the same devices and state" over $v same_view
	run_case "IPv$v: the firewall's drop is counted" over $v firewall_drop_is_counted
	run_case "IPv$v: DNAT stays in the VRF" over $v dnat
	run_case "IPv$v: also from the VRF's own address" over $v dnat_own_address
	run_case "IPv$v: and from a group" over $v dnat_multicast
	run_case "IPv$v: a rejection goes back through the VRF or nowhere" over $v rejected
done
run_case "a tc filter at the VRF's egress" over 4 tc_egress
run_case "a capture on the VRF sees a packet once" over 4 captured blue 1
run_case "one on all devices sees it there and on its way out" over 4 captured any 2
run_case "an IPsec policy applies" over 4 ipsec
finish
