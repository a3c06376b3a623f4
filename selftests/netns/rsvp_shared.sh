#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-or-later
#
# Mistakes and bad days that could take l1's labels into another table. The
# network is that of lib/rsvp.sh, where la has them the other way round.

# shellcheck source=selftests/netns/lib/rsvp.sh
. "$(dirname "$0")/lib/rsvp.sh"

# The topology file stands in for an IGP.
igp_loses_l1()
{
	sed -i '/^router l1/,/^}/d; /^link r3 .* l1 /d' "$CONF/network.topo"
	ctl r1 reload
	ctl r3 reload
}

# Both VPNs use one port, so each receiver counts the other's packets as foreign.
survives_l1()
{
	local vpn

	traffic_start red
	traffic_start blue
	sleep 0.1
	l1_dies
	wait_for 5 protection_is r1 repaired
	igp_loses_l1
	wait_for 5 logged la "$1"
	sleep 0.2
	for vpn in red blue; do
		probe_finish "$vpn"
		assert_delivered "$MAX_LOST"
	done
	protection_is r1 repaired
}

shared_address_is_left_out()
{
	lab_configs
	sed -i /shared-address/d "$CONF/la.conf"
	lab_start
	survives_l1 "its destination is no shared-address"
}

# Two tunnels have the ID 1: red's to the shared address, and blue's to la.
mapped_lsp_stays_on_its_repair()
{
	lab_configs
	configure_tunnel "oob-mapping required;"
	configure r1 "lsp to-la { to 192.0.2.12; tunnel-id 1; local-label 900101;" \
		"oob-mapping required; }"
	configure l1 "oob-mapping { ingress 192.0.2.1; tunnel-id 1; vrf red; }"
	lab_start
	ctl la add oob-mapping 192.0.2.1 1 to 192.0.2.12 vrf blue
	ns_ip r1 <<-END
		route replace vrf red 203.0.113.0/24 encap mpls 900100 dev lsp0
		route replace vrf blue 203.0.113.0/24 encap mpls 900101 dev lsp0
	END
	wait_for 5 vpn_works blue
	survives_l1 "no oob-mapping here is for its destination"
}

route_is()
{
	assert_match "$(ns_ip r1 route get 192.0.2.100)" "^192.0.2.100 +$1dev lsp0 " "r1's route"
}

route_is_held()
{
	lab_configs
	lab_start
	route_is "encap mpls +$TUNNEL_LABEL "
	agent_shutdown r2
	wait_for 5 route_is ""
	assert_fails "100% packet loss" ns_exec r1 ping -c 1 -W 0.2 -I 192.0.2.1 192.0.2.100
	ns_exec r1 ping -q -c 1 -W 1 -I 192.0.2.1 192.0.2.12 >/dev/null

	agent_kill r1
	agent_start r1
	route_is ""
	ns_ip r1 route del 192.0.2.100 dev lsp0
	wait_for 5 route_is ""
	agent_start r2
	wait_for 40 route_is "encap mpls +$TUNNEL_LABEL "
	vpn_works red
	agent_shutdown r1
	assert_match "$(ns_ip r1 route get 192.0.2.100)" "dev to-r2"
}

label_is_not()
{
	assert_match "$(query r3 lsp '.lsps[] | select(.name == "to-site2") | .state, .in_label')" \
		'^up ([0-9]+)$' || return
	[ "${BASH_REMATCH[1]}" != "$1" ] || fail "r3's label is $1"
}

# Of its four labels, probes take one. Another is the kernel's, and then a second one is too.
labels_avoid_the_kernels()
{
	local label

	ends_troubled
	lab_configs
	configure r3 "label-range 1500 1503;"
	ns_sysctl r3 net.mpls.platform_labels=2000
	defer ns_sysctl r3 net.mpls.platform_labels=0
	ns_ip r3 -family mpls route add 1500 dev lo
	lab_start
	label_is_not 1500
	label=${BASH_REMATCH[1]}
	ns_ip r3 -family mpls route add "$label" dev lo
	wait_for 5 label_is_not "$label"
	label_is_not 1500
	vpn_works red
}

reassigned_label_is_not_repaired()
{
	local vpn

	lab_configs
	lab_start
	ns_exec la nft 'table inet cut { chain in {
		type filter hook input priority 0; tcp dport 8400 drop; }; }'
	defer ns_exec la nft delete table inet cut
	vpn_labels l1 1002 1001
	defer vpn_labels l1 1001 1002
	wait_for 5 protection_is r1 unprotected
	exits 3 "192.0.2.11 reports: The backup may not be used" ctl r3 show protection
	ns_ip r1 <<-END
		route replace vrf red 203.0.113.0/24 encap mpls $TUNNEL_LABEL/1002 dev lsp0
		route replace vrf blue 203.0.113.0/24 encap mpls $TUNNEL_LABEL/1001 dev lsp0
	END
	traffic_start red
	traffic_start blue
	sleep 0.1
	l1_dies
	igp_loses_l1
	wait_for 10 logged r1 "may be out of date"
	for vpn in red blue; do
		probe_finish "$vpn"
		assert_delivered "${PROBE[sent]}"
	done
}

require ping
setup lab_network

run_case "without its shared-address, la refuses the LSP" shared_address_is_left_out
run_case "a mapped LSP does not take la's mapping of another" mapped_lsp_stays_on_its_repair
run_case "while the tunnel is down, no other route leads to its address" route_is_held
run_case "no label shadows a route of the kernel" labels_avoid_the_kernels
run_case "a label that has changed unheard is not sent to la" reassigned_label_is_not_repaired
finish
