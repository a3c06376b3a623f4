#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-or-later
#
# The control packets of customers and local users stay out of the backbone, and
# all else passes.
#
#         in, out: the backbone
#   [t] === cust: a customer in the main table === [r]
#         vpn: a customer in the VRF red

# shellcheck source=selftests/netns/lib/kmod.sh
. "$(dirname "$0")/lib/kmod.sh"

readonly RSVP=(--protocol 46 --data 10010000ff000008) ANY='ipv[46] ttl=[0-9]+ size=[0-9]+( bad-sum)?$'
readonly PLAIN=(203.0.113.1 2001:db8:f::1) TUNNELLED=(198.18.1.1 2001:db8:e1::1)
readonly IN_VPN=(198.18.2.1 2001:db8:e2::1) OVER_LDP=(198.18.3.1 2001:db8:e3::1)
readonly NOBODY=(setpriv --reuid 65534 --regid 65534 --clear-groups)

network()
{
	local table family gateways=(10.0.1.2 2001:db8:1::2)

	modprobe -a mpls_router mpls_iptunnel
	bench in out cust vpn
	ns_sysctl r net.ipv6.conf.all.keep_addr_on_down=1 net.ipv4.conf.all.rp_filter=0 \
		net.mpls.platform_labels=1000 net.mpls.conf.in.input=1
	vrf_add r red 10 vpn
	ns_ip r link add name lsp0 up type lsp
	for table in main 10; do
		for family in 0 1; do
			ns_ip r <<-E
				route add ${PLAIN[family]} via ${gateways[family]} dev out table $table
				route add ${TUNNELLED[family]} encap mpls 16 dev lsp0 table $table
				route add ${IN_VPN[family]} encap mpls 16/77 dev lsp0 table $table
				route add ${OVER_LDP[family]} encap mpls 77 via ${gateways[family]} \
					dev out table $table
			E
		done
		ns_ip r route add ::ffff:0:0/96 via 2001:db8:1::2 dev out table "$table"
	done
	ns_exec r ip -family mpls route add 900 dev red
	mp r <<-E
		iface-set ifindex in
		iface-set ifindex out
		iface-set ifindex cust bfd-only
		path-set id 1 ifindex out gateway 10.0.1.2
		path-set id 2 ifindex out gateway 2001:db8:1::2
		label-set label 16 leg { action forward path 1 labels 200 }
		label-set label 17 leg { action forward path 1 }
		label-set label 18 ttl-mode pipe leg { action forward path 1 }
		label-set label 19 leg { action pop }
	E
	wait_for 5 paths_ready r
}

# passes LINK OPTION...
passes()
{
	assert_match "$(ns_exec t frame "$1" --watch 20 "${@:2}")" "^(out|cust) [0-9/ ]*$ANY" \
		"what came of '$*'"
}

# stops REASON LINK OPTION...
stops()
{
	VIA=$2 dropped "$1" "${@:3}"
}

main_table_customer()
{
	local to

	for to in "${PLAIN[$1]}" "${TUNNELLED[$1]}" "${IN_VPN[$1]}" "${OVER_LDP[$1]}"; do
		stops outsider-rsvp cust --dst "$to" "${RSVP[@]}"
		passes cust --dst "$to" --port 4784
	done
}

vpn_customer()
{
	stops outsider-rsvp vpn --dst "${PLAIN[$1]}" "${RSVP[@]}"
	stops outsider-rsvp vpn --dst "${TUNNELLED[$1]}" "${RSVP[@]}"
	passes vpn --dst "${IN_VPN[$1]}" "${RSVP[@]}"
	passes vpn --dst "${OVER_LDP[$1]}" "${RSVP[@]}"
	passes vpn --dst "${PLAIN[$1]}" --port 4784
}

leaked_from_a_label()
{
	stops outsider-rsvp in --labels 900 --dst "${PLAIN[$1]}" "${RSVP[@]}"
	passes in --labels 900 --dst "${PLAIN[$1]}"
}

within_and_beside()
{
	passes in --dst "${PLAIN[0]}" "${RSVP[@]}"
	passes in --dst "${PLAIN[1]}" "${RSVP[@]}"
	passes in --dst 10.0.2.2 "${RSVP[@]}"
}

# leaves_with TTL SEND_TTL OPTION...: from the backbone, with a TTL of 100.
leaves_with()
{
	assert_match "$(ns_exec t frame in --watch 20 --protocol 46 --ttl 100 \
		--data "$(printf 10010000%02x000008 "$2")" "${@:3}")" \
		"^out ipv. ttl=$1 size=[0-9]+( bad-sum)?$" "what came of '$*'"
}

never_as_our_own()
{
	local to=(--dst "${PLAIN[$1]}") labels

	leaves_with 99 100 "${to[@]}"
	leaves_with 98 99 "${to[@]}"
	leaves_with 63 100 "${to[@]}" --labels 17
	leaves_with 62 63 "${to[@]}" --labels 17
	leaves_with 99 100 "${to[@]}" --labels 18
	leaves_with 61 63 "${to[@]}" --labels 19
	for labels in "" 17/0/2 19; do
		stops outsider-rsvp in "${to[@]}" ${labels:+--labels "$labels"} --protocol 46 \
			--data 1014000001000008
	done
}

# Destination options, a first fragment, and one whose headers go on in the next.
behind_headers()
{
	local to=(--dst "${PLAIN[1]}") body=1001000040000008

	stops outsider-rsvp cust "${to[@]}" --protocol 60 --data "2e00010400000000$body"
	stops outsider-rsvp cust "${to[@]}" --protocol 44 --data "2e00000100000001$body"
	stops outsider-rsvp cust "${to[@]}" --protocol 44 --data 3c000001000000013c00010400000000
	passes cust "${to[@]}" --protocol 60 --data "1100010400000000$body"
	passes cust "${to[@]}" --protocol 44 --data "3c00000800000001$body"
}

echo_request()
{
	stops outsider-echo cust --dst ::ffff:127.0.0.1 --port 3503
	stops outsider-echo vpn --dst ::ffff:127.0.0.1 --port 3503
}

# writes ADDRESS PORT [WRAPPER...]
writes()
{
	ns_exec r "${@:3}" bash -c "echo hello >/dev/udp/$1/$2"
}

local_user()
{
	local to port

	capture_start wire t out -Q in udp or ether proto 0x8847
	for to in "${PLAIN[@]}" "${TUNNELLED[@]}" 10.0.0.1; do
		for port in 3784 4784; do
			counted outsider-bfd 1 assert_fails "not permitted" \
				writes "$to" "$port" "${NOBODY[@]}"
			writes "$to" "$port"
		done
		writes "$to" 9000 "${NOBODY[@]}"
	done
	capture_stop wire
	assert_eq "$(capture_count wire)" 12 "packets in the backbone"
}

unused()
{
	mp r flush
	passes cust "${RSVP[@]}"
	writes "${PLAIN[0]}" 3784 "${NOBODY[@]}"
}

require setpriv tcpdump
setup network

for family in 0 1; do
	version=IPv$((4 + 2 * family))
	run_case "$version: a main-table customer's RSVP stops" main_table_customer "$family"
	run_case "$version: a VPN's passes under its label alone" vpn_customer "$family"
	run_case "$version: and stops when it is leaked at the egress" leaked_from_a_label "$family"
	run_case "$version: RSVP that is passed on has less than its Send_TTL" \
		never_as_our_own "$family"
done
run_case "RSVP passes within the backbone, and out of it" within_and_beside
run_case "extension headers hide nothing" behind_headers
run_case "a customer's echo request stops" echo_request
run_case "a local user sends no BFD" local_user
run_case "without the module's objects, nothing is filtered" unused
finish
