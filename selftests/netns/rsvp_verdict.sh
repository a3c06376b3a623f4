#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-or-later
#
# "protected" against faults in real kernels, on the network of lib/rsvp.sh.
# selftests/sim/verdict_test.c has many more, and has them from the start too.

# shellcheck source=selftests/netns/lib/rsvp.sh
. "$(dirname "$0")/lib/rsvp.sh"

require mpnl

readonly L1=192.0.2.11 LA=192.0.2.12 R3=192.0.2.3

# Slow BFD, since most of the time goes by in waiting.
start()
{
	lab_configs
	sed -i 's/3\.3ms/50ms/' "$CONF"/*.conf
	sed -i '/shared-address/a rebind-hold 1s;' "$CONF/la.conf"
	"${@:-true}"
	agents_start
	wait_for 20 says protected
}

# says STATE [REGEX]: on the ingress.
says()
{
	assert_match "$(ctl r1 show protection)" $'\n'"to-site2 +ingress +$1 .*${2:-}" \
		"r1's protection"
}

# named REGEX FAULT CURE: both are commands in one word each.
named()
{
	local failed=0

	eval "$2"
	wait_for 15 says unprotected "$1" && exits 3 problem ctl r1 || failed=1
	eval "$3"
	wait_for 40 says protected
	return "$failed"
}

# drops ROUTER DEVICE MATCH
drops()
{
	ns_exec "$1" nft "table netdev fault { chain c {
		type filter hook ingress device $2 priority -500; ${3:-} drop; }; }"
}

drops_end()
{
	ns_exec "$1" nft delete table netdev fault
}

# la_has STATEMENT: in place of its service blue.
la_has()
{
	sed -i "s/service blue[^;]*;/$1/" "$CONF/la.conf"
	ctl la reload
}

egress_route()
{
	ns_ip "$1" -family mpls route replace "${@:2}"
}

hand_edit_is_undone()
{
	local context

	context=$(query la context '.contexts[0].id')
	ns_exec la mpnl - <<<"label-set table $context label 1001 leg { action drop }"
	wait_for 15 logged la "changed label 1001 in the module"
	ctl la check >/dev/null
}

some_sites_are_only_on_l1()
{
	exits 0 "red of $L1: VRF red reaches 1 of 2 prefixes" ctl la show sites red
	ns_ip l1 route add vrf red 198.18.0.0/24 via 172.16.1.2
	wait_for 15 exits 0 "reaches 1 of 3 prefixes.*198.18.0.0/24" ctl la show sites red
	exits 0 "rsvp_service_prefixes\{[^}]*red[^}]*\} 3" ctl la metrics
	says protected
}

counters_and_config()
{
	vpn_works red
	assert_ge "$(query r2 lsp '.lsps[0].packets')" "${PROBE[sent]}" "r2's packets"
	ctl r2 clear counters
	shows r2 lsp '.lsps[0].packets' 0
	vpn_works red
	shows r2 lsp '.lsps[0].packets' "${PROBE[sent]}"
	assert_eq "$(ctl r1 show config)" "$(rsvpted --check -f "$CONF/r1.conf")" "r1's configuration"
	assert_le "$(query r3 protection '.lsps[0].proven_ms_ago')" 6000 "the proof's age"
}

check_names_causes()
{
	ns_sysctl l1 net.mpls.conf.to-r3.input=0
	exits 3 "MPLS input is off on to-r3.*Fix: sysctl net/mpls/conf/to-r3/input=1" ctl l1 check
	ns_sysctl l1 net.mpls.conf.to-r3.input=1
	ns_ip r1 <<<"route del vrf red 203.0.113.0/24"$'\n'"route del vrf blue 203.0.113.0/24"
	wait_for 15 exits 3 "No VPNv4 route uses LSP to-site2" ctl r1 check
	vpn_routes
	ns_ip r2 link set to-r3 mtu 1500
	wait_for 40 exits 3 "to-site2 has a path MTU of 1500.*at least 1508" ctl r1 check
	ns_ip r2 link set to-r3 mtu 1600
	wait_for 40 checks_pass
}

the_failover_works()
{
	traffic_start red --rate 200
	sleep 0.1
	l1_dies
	sleep 0.5
	probe_finish red
	assert_delivered 31
}

# with_detour: r2 has a second way to r3, through r4.
with_detour()
{
	ROUTERS+=(r4)
	plan_router r4
	plan_link r2 r4 24
	plan_link r4 r3 43
	plan_apply
	defer ns_ip r4 link del to-r2
	defer ns_ip r4 link del to-r3
	printf '%s\n' "router r4 { address 192.0.2.4; }" "link r2 10.0.24.2 r4 10.0.24.4;" \
		"link r4 10.0.43.4 r3 10.0.43.3;" >>"$CONF/network.topo"
	configure r4 "router-id 192.0.2.4;" "interface to-r2;" "interface to-r3;"
	configure r2 "interface to-r4;"
	configure r3 "interface to-r4;"
}

# a_move_waits_for_proof MATCH: r1 drops that, so only one kind of probe returns.
a_move_waits_for_proof()
{
	start with_detour
	drops r4 to-r2 "ether type 0x8847"
	drops r1 to-r2 "$1"
	defer drops_end r1
	traffic_start red --rate 20
	sed -i 's/^\(link r2 .* r3 10.0.23.3\);/\1 { metric 100; }/' "$CONF/network.topo"
	ctl r1 reload
	wait_for 10 exits 3 "to-site2 is up, with a problem: .*probe" ctl r1 check
	drops_end r4
	wait_for 70 logged r1 "tunnel to-site2 moves"
	wait_for 20 says protected
	probe_finish red
	assert_delivered
}

a_next_hop_is_silent()
{
	lab_configs
	ends_troubled
	agent_start r2 r1
	defer agents_stop
	wait_for 15 exits 3 "to-site2 is down: .*10.0.23.3.*Fix: See that RSVP runs on 10.0.23.3" ctl r2 check
}

a_link_carries_only_ip()
{
	modprobe ip_vti
	lab_configs
	ends_troubled
	ns_ip r2 <<-END
		link add name ip0 up type vti local 10.0.23.2 remote 10.0.23.3
		address add 10.0.99.2/24 dev ip0
	END
	defer ns_ip r2 link del ip0
	configure r2 "interface ip0;"
	agent_start r2
	defer agents_stop
	exits 3 "ip0 carries only IP" ctl r2 check
}

setup lab_network

run_case "a better path that drops labels gets no traffic, by self-ping" \
	a_move_waits_for_proof "udp sport 3503"
run_case "the same, by echo request" a_move_waits_for_proof "udp dport 8503"
run_case "check names a next hop that does not answer" a_next_hop_is_silent
run_case "check finds a link that cannot carry labels" a_link_carries_only_ip

setup start

run_case "la loses its route to the site" named "$LA reports: .*reaches none of the IPv4 sites.* red" \
	"ns_ip la route del vrf red 203.0.113.0/24" \
	"ns_ip la route add vrf red 203.0.113.0/24 via 172.16.2.2"
run_case "la's customer router goes silent" named "$LA reports: .*reaches none of the IPv4 sites.* blue" \
	"drops ce2 la-blue" "drops_end ce2"
run_case "l1's customer router goes silent" named "$L1.* red" \
	"drops ce2 l1-red" "drops_end ce2"
run_case "l1 stops taking labels" named "$L1 reports: .*net.mpls.conf.to-r3.input is 0" \
	"ns_sysctl l1 net.mpls.conf.to-r3.input=0" "ns_sysctl l1 net.mpls.conf.to-r3.input=1"
run_case "l1 has a label for a next hop" named "$L1 reports: .*label 1001 leads straight to ce2-red" \
	"egress_route l1 1001 via inet 172.16.1.2 dev ce2-red" "egress_route l1 1001 dev red"
run_case "the backup's link drops labels" named "$R3 reports: No probe passes the backup LSP to $LA" \
	"drops la to-r3 'ether type 0x8847'" "drops_end la"
run_case "a firewall cuts the mirror" named "mirror" \
	"drops la to-r3 'meta l4proto tcp'" "drops_end la"
run_case "la's agent stops" named "$LA" "kill -STOP ${PID[la]}" "kill -CONT ${PID[la]}"
run_case "la merges two VPNs" named "$LA reports: .*services blue and red are different VPNs" \
	"ns_ip l1 route add vrf blue 198.18.1.0/24 via 172.16.1.2; la_has 'service blue vrf red;'" \
	"la_has 'service blue;'"
run_case "a context entry that was changed by hand is put right" hand_edit_is_undone
run_case "sites that only l1 has are listed, and are no fault" some_sites_are_only_on_l1
run_case "traffic counters, clear counters, show config and the proof's age" counters_and_config
run_case "check finds MPLS input off, an unused LSP and a small MTU" check_names_causes
run_case "after all the cures, the failover keeps its bound" the_failover_works
finish
