#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-or-later
#
# Nothing falls out of a VRF that has no unreachable default route. lib/vrf.sh draws
# the network. firewall.sh has the cases that need NAT or "reject".

# shellcheck source=selftests/netns/lib/vrf.sh
. "$(dirname "$0")/lib/vrf.sh"

declare -A TOO_BIG=([4]="3/4" [6]="2/0") EXPIRED=([4]="11/0" [6]="3/0")
declare -A NO_HOST=([4]="3/1" [6]="1/3") NO_PORT=([4]="3/3" [6]="1/4")

# error KIND: the pattern of such an ICMP error on blue's way back.
error()
{
	echo "$WAY_BACK ipv$FAMILY [^;]* icmp=$1"
}

miss()
{
	into_red emits "a $PASSED" --dst "$THERE"
	into_red dropped no-route --dst "$NOWHERE"
	into_red dropped no-route --dst "${PEER[c]}"
	for_now route unreachable "$NOWHERE"
	into_red dropped no-route --dst "$NOWHERE"
}

# The local table's rule comes first, so the VRF's route for the address is not used.
local_table()
{
	for_now route "${OWN[c]}" via "${PEER[a]}" vrf red
	ns_sysctl r net.ipv4.udp_l3mdev_accept=1
	defer ns_sysctl r net.ipv4.udp_l3mdev_accept=0
	into_red dropped no-route --dst "${OWN[c]}"
	into_red dropped no-route --dst "${OWN[in]}"
}

later_rule()
{
	for_now route "$NOWHERE" via "${PEER[b]}" vrf blue
	for_now rule pref 2000 to "$NOWHERE" table 20
	into_red dropped no-route --dst "$NOWHERE"
}

leaked_route()
{
	for_now route "$NOWHERE" via "${PEER[c]}" dev c vrf red
	into_red emits "c $PASSED" --dst "$NOWHERE"
}

leaked_multipath()
{
	local host

	for_now route 192.0.2.0/24 vrf red nexthop via "${PEER[c]}" dev c \
		nexthop via "${PEER[in]}" dev in
	for host in {1..8}; do
		answers "(c|in) $PASSED" --labels 16 --dst "192.0.2.$host"
	done
}

through_another_vrf()
{
	for_now route "$NOWHERE" dev red vrf blue
	for_now route "$THERE" dev red vrf blue
	into_blue emits "a $PASSED" --dst "$THERE"
	into_blue dropped no-route --dst "$NOWHERE"
	for_now route "${OWN[a]}" dev red vrf blue
	into_blue dropped no-route --dst "${OWN[a]}"
}

too_big_in_another_vrf()
{
	for_now route "$THERE" dev blue vrf red
	link_mtu b 1300
	into_red answers "$(error "${TOO_BIG[$FAMILY]} mtu=1300")" --dst "$THERE" --size 1301
}

# An unknown option of this type draws an error even from multicast (RFC 8200 section 4.2).
multicast_error()
{
	local packet=(--dst ff3e::8000:1 --protocol 0 --data 3b00800400000000)

	into_blue answers "$(error 4/2)" "${packet[@]}"
	into_red dropped no-route "${packet[@]}"
}

mark()
{
	chain route output "udp dport 1-3 meta mark set 1"
	into_red emits "a $PASSED" --dst "$THERE" --port 1
	for_now rule pref 20 fwmark 1 table main
	into_red dropped no-route --dst "$THERE" --port 1
	for_now rule pref 10 fwmark 1 table 20
	into_red dropped no-route --dst "$THERE" --port 1
}

# The two routes differ in nothing but the VPN's label.
mark_and_labels()
{
	for_now route "$NOWHERE" encap mpls 500/66 dev lsp0 vrf red
	for_now route "$NOWHERE" encap mpls 500/77 dev lsp0 vrf blue
	chain route output "udp dport 1 meta mark set 1"
	for_now rule pref 10 fwmark 1 table 20
	emits "in 200/0/63 66/0/63 $PASSED" --labels 16 --dst "$NOWHERE"
	dropped no-route --labels 16 --dst "$NOWHERE" --port 1
}

rewritten()
{
	chain route output "udp dport 1 $NFT daddr set ${PEER[a]}
		udp dport 2 $NFT daddr set $NOWHERE
		udp dport 3 $NFT daddr set ${OWN[c]}"
	into_red emits "a $PASSED" --dst "$THERE" --port 1
	into_red dropped no-route --dst "$THERE" --port 2
	into_red dropped no-route --dst "$THERE" --port 3
}

rewritten_into_an_lsp()
{
	for_now route "$NOWHERE" encap mpls 500/66 dev lsp0 vrf red
	chain route output "udp dport 1 $NFT daddr set $NOWHERE"
	emits "in 200/0/63 66/0/63 $PASSED" --labels 16 --dst "$THERE" --port 1
	dropped context-loop --labels 100,26 --dst "$THERE" --port 1
}

queued()
{
	ns_exec r tc qdisc add dev red root netem delay 1ms
	defer ns_exec r tc qdisc del dev red root
	for_now route "${PEER[b]}" encap mpls 500/66 dev lsp0 vrf red
	link_mtu a 1300
	into_red emits "a $PASSED" --dst "$THERE"
	into_red dropped no-route --dst "$NOWHERE"
	into_red dropped too-big --dst "$THERE" --size 1400
	dropped context-loop --labels 100,26 --dst "${PEER[b]}"
}

too_big()
{
	link_mtu a 1300
	link_mtu b 1300
	link_mtu c 1300
	for_now route "$NOWHERE" via "${PEER[c]}" dev c vrf blue
	into_blue emits "b ipv$FAMILY ttl=63 size=1300" --dst "$THERE" --size 1300
	into_blue answers "$(error "${TOO_BIG[$FAMILY]} mtu=1300")" --dst "$THERE" --size 1301
	into_blue answers "$(error "${TOO_BIG[$FAMILY]} mtu=1300")" --dst "$NOWHERE" --size 1301
	into_red dropped too-big --dst "$THERE" --size 1301
}

fragmented()
{
	link_mtu a 1300
	into_red emits "a ipv4 ttl=63 size=1300 offset=0; a ipv4 ttl=63 size=120 offset=1280" \
		--size 1400 --fragment
}

expired()
{
	into_blue emits "b ipv$FAMILY ttl=1 size=100" --dst "$THERE" --ttl 2
	sleep 0.2
	into_blue answers "$(error "${EXPIRED[$FAMILY]} about [^;]*")" --dst "$THERE" --ttl 1
	answers "$(error "${EXPIRED[$FAMILY]} about 17/0/1")" --dst "$THERE" --labels 17/0/1
	sleep 0.2
	into_red dropped ttl-expired --dst "$THERE" --ttl 1
}

no_neighbour()
{
	local link WATCH_MS=300

	for link in a b c; do
		ns_sysctl r "net.ipv$FAMILY.neigh.$link.retrans_time_ms=20"
		defer ns_sysctl r "net.ipv$FAMILY.neigh.$link.retrans_time_ms=1000"
	done
	answers "$(error "${NO_HOST[$FAMILY]}")" --labels 17 --dst "${PEER[b]}9"
	emits "" --labels 16 --dst "${PEER[a]}9"
	for_now route "$NOWHERE" via "${PEER[c]}9" dev c vrf blue
	emits "" --labels 17 --dst "$NOWHERE"
}

own_address()
{
	into_blue answers "$(error "${NO_PORT[$FAMILY]}")" --dst "${OWN[b]}"
	into_red dropped no-route --dst "${OWN[a]}"
	into_blue dropped no-route --dst "${OWN[b]}" --src "${OWN[c]}"
}

# seen_by_r COUNTER: an SNMP counter.
seen_by_r()
{
	ns_exec r nstat -asz "$1" | awk 'NR == 2 { print $2 }'
}

# Its source is a router of the backbone, to which only the main table has a route.
error_for_own_address()
{
	local before

	before=$(seen_by_r IcmpInDestUnreachs)
	emits "" --labels 16 --src 10.0.0.2 --dst 10.0.1.1 --protocol 1 --data 0304f78300000578
	assert_eq "$(seen_by_r IcmpInDestUnreachs)" $((before + 1)) "errors received"
}

mapped_source()
{
	local too_big=(--src ::ffff:10.0.0.2 --protocol 58 --data 0200000000000578)

	into_red answers "a ipv6 ttl=63 size=48 .*icmp=2/0 mtu=1400" --dst "$THERE" "${too_big[@]}"
	into_red dropped no-route --dst "$NOWHERE" "${too_big[@]}"
	into_red dropped martian --dst "$THERE" --src ::ffff:10.0.0.2
}

head_end()
{
	for_now route "$NOWHERE" encap mpls 500/88 dev lsp0
	VIA=c emits "in 200/0/63 88/0/63 $PASSED" --dst "$NOWHERE"
	VIA=a dropped no-route --dst "$NOWHERE"
	dropped no-route --labels "$STOCK_RED" --dst "$NOWHERE"

	for_now route "$NOWHERE" encap mpls 500/66 dev lsp0 vrf red
	chain filter prerouting "udp dport 1 meta mark set 1"
	for_now rule pref 10 fwmark 1 table main
	VIA=a emits "in 200/0/63 66/0/63 $PASSED" --dst "$NOWHERE"
	VIA=a dropped no-route --dst "$NOWHERE" --port 1
}

too_big_for_the_head_end()
{
	local back=(--src "${PEER[a]}" --dst "$NOWHERE")
	local error="a ipv$FAMILY [^;]* icmp=${TOO_BIG[$FAMILY]} mtu=1392"

	for_now route "$NOWHERE" encap mpls 500/66 dev lsp0 vrf red
	link_mtu lsp0 1400
	VIA=a emits "in 200/0/63 66/0/63 ipv$FAMILY ttl=63 size=1392" "${back[@]}" --size 1392
	VIA=a answers "$error" "${back[@]}" --size 1393
	answers "$error" "${back[@]}" --size 1393 --labels "$STOCK_RED"

	# A way out that is no LSP keeps its limit.
	for_now route "$THERE" via "${PEER[b]}" dev b vrf red
	link_mtu b 1392
	VIA=a answers "$error" --src "${PEER[a]}" --dst "$THERE" --size 1393
}

# An ingress, where no leg delivers to a VRF.
head_end_alone()
{
	ns_add ce pe
	veth ce pe pe ce 10.0.1.2/24 10.0.1.1/24
	ns_sysctl pe net.ipv4.ip_forward=1
	ns_ip pe <<-E
		link add name lsp0 up type lsp
		route add default dev lsp0
	E
	vrf_add pe red 10 ce
	ns_exec ce frame pe --to "$(link_mac pe ce)" --src 10.0.1.2 --watch 20
	mp_is pe drop.no-route.packets,drop.unbound.packets "1 0" stats-get
}

left_alone()
{
	emits "c $PASSED" --labels "$STOCK_RED" --dst "$NOWHERE"
	VIA=a emits "c $PASSED" --dst "$NOWHERE"
}

# The manual's advice for that traffic.
closed_by_rule()
{
	for_now rule pref 1001 l3mdev unreachable
	emits "a $PASSED" --labels "$STOCK_RED" --dst "$THERE"
	emits "" --labels "$STOCK_RED" --dst "$NOWHERE"
	VIA=a emits "" --dst "$NOWHERE"
	into_red dropped no-route --dst "$NOWHERE"
}

# Each round of this loop is a call within the one before.
nested()
{
	for_now route "$NOWHERE" encap mpls 17 dev lsp0 vrf red
	for_now route "$NOWHERE" encap mpls 16 dev lsp0 vrf blue
	for_now route "$THERE" encap mpls 17 dev lsp0 vrf red
	emits "b ipv$FAMILY ttl=62 size=100" --labels 16 --dst "$THERE"
	dropped too-deep --labels 16 --dst "$NOWHERE"
}

headers()
{
	local addresses=c6336401cb007101 udp=c000232800080000
	local v6=114020010db8000a0000000000000000000120010db8000f00000000000000000001

	answers "a ipv4 ttl=63 size=28( bad-sum)?" --labels 16 \
		--raw "4500001c000040004011d49a$addresses${udp}ffffffff"
	dropped malformed --labels 16 --raw "4500001c000040004011d49b$addresses$udp"
	dropped malformed --labels 16 --raw "4500001d000040004011d499$addresses$udp"
	dropped malformed --labels 16 --raw "45000010000040004011d4a6$addresses$udp"
	dropped malformed --labels 16 --raw "4400001c000040004011d59a$addresses$udp"
	dropped malformed --labels 16 --raw "4f00001c000040004011ca9a$addresses$udp"
	answers "a ipv6 ttl=63 size=48( bad-sum)?" --labels 16 --raw "600000000008$v6${udp}ffffffff"
	dropped malformed --labels 16 --raw "600000000009$v6$udp"
}

require nstat
setup vrf_network

for v in 4 6; do
	run_case "IPv$v: a miss does not go on to the main table" over $v miss
	run_case "IPv$v: nor to the main table's own addresses" over $v local_table
	run_case "IPv$v: nor to the table of a later rule" over $v later_rule
	run_case "IPv$v: a route that is leaked out of the VRF works" over $v leaked_route
	run_case "IPv$v: a route into another VRF ends there" over $v through_another_vrf
	run_case "IPv$v: a mark leads to no other table" over $v mark
	run_case "IPv$v: nor to another VPN's label" over $v mark_and_labels
	run_case "IPv$v: a rewritten destination stays in the VRF" over $v rewritten
	run_case "IPv$v: and leads from a context table into no LSP" over $v rewritten_into_an_lsp
	run_case "IPv$v: a queue on the VRF changes nothing" over $v queued
	run_case "IPv$v: 'too big' goes back through the VRF or nowhere" over $v too_big
	run_case "IPv$v: or through the VRF that a route led to" over $v too_big_in_another_vrf
	run_case "IPv$v: so does 'time exceeded'" over $v expired
	run_case "IPv$v: so does the error about a silent neighbour" over $v no_neighbour
	run_case "IPv$v: so does the router's own answer" over $v own_address
	run_case "IPv$v: a customer's packet enters no other table's LSP" over $v head_end
	run_case "IPv$v: and its sender hears if it is too big" over $v too_big_for_the_head_end
	run_case "IPv$v: the kernel's other traffic is left alone" over $v left_alone
	run_case "IPv$v: until a rule ends every VRF's lookups" over $v closed_by_rule
	run_case "IPv$v: a loop through the router's own labels ends" over $v nested
done
run_case "a leaked route with two next hops works" over 4 leaked_multipath
run_case "IPv4 without DF is fragmented" over 4 fragmented
run_case "the router hears an error from the backbone" error_for_own_address
run_case "an error from an IPv4-mapped address passes, in the VRF" over 6 mapped_source
run_case "an error about multicast goes back through the VRF or nowhere" over 6 multicast_error
run_case "the head end is guarded without any leg" head_end_alone
run_case "a bad IP header is dropped, and padding is removed" headers
finish
