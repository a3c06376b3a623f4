#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-or-later
#
# rsvpted and the system around it: sockets, interfaces, VRFs and routes that
# change under it. lib/rsvp.sh draws the network.

# shellcheck source=selftests/netns/lib/rsvp.sh
. "$(dirname "$0")/lib/rsvp.sh"

require mpnl nstat setpriv

forwarded_by_r2()
{
	ns_exec r2 nstat -asz IpForwDatagrams Ip6OutForwDatagrams |
		awk '{ sum += $2 } END { print sum; exit NR < 3 }'
}

# r2 has a route to the Path's destination, and must still not forward it.
path_is_taken()
{
	local before

	lab_configs
	"$@"
	before=$(forwarded_by_r2)
	lab_start
	assert_output "$before" forwarded_by_r2
}

# Where an ERO names no next hop, a Path follows the IP route. At the ingress
# the best one is the tunnel itself as soon as that is up.
hop_by_hop()
{
	local old_id

	lab_configs
	without_protection
	sed -i /^topology/d "$CONF/r1.conf" "$CONF/r3.conf"
	"$@"
	agents_start
	wait_for 20 lsp_is r1 up
	old_id=$(query r1 lsp '.lsps[].lsp_id')
	traffic_start red
	ctl r1 reoptimize to-site2
	wait_for 20 shows r1 lsp ".lsps[] | .state, .lsp_id != $old_id" "up true"
	probe_finish red
	assert_delivered
}

# A link so narrow that no Path fits. The recorded route is left out there
# (RFC 3209 section 4.4.3), and protection needs it.
fragments()
{
	lab_configs
	without_protection
	ns_ip r2 link set dev to-r3 mtu 150
	ns_ip r3 link set dev to-r2 mtu 150
	defer restore_r2_r3
	agents_start
	wait_for 20 lsp_is r1 up
	vpn_works red
}

# IPv6 leaves a link whose MTU is below 1280.
restore_r2_r3()
{
	ns_ip r2 link del to-r3
	plan_r2_r3
}

plan_r2_r3()
{
	plan_link r2 r3 23
	plan_routes r2 23 r3 3 11 12 100
	plan_routes r3 23 r2 1 2
	plan_apply
}

late_interface()
{
	lab_configs
	ns_ip r2 link del to-r3
	agents_start
	logged r2 "interface to-r3 does not exist"
	plan_r2_r3
	wait_for 60 lsp_is r1 up
	wait_until_protected
	vpn_works red

	ns_ip r2 link del to-r3
	wait_for 5 lsp_is r1 down
	plan_r2_r3
	wait_for 60 lsp_is r1 up
	vpn_works red
}

# rename NAMESPACE OLD NEW
rename()
{
	ns_ip "$1" <<-END
		link set dev $2 down
		link set dev $2 name $3 up
	END
}

renamed_interface()
{
	lab_configs
	ns_ip r2 link add name spare type dummy
	defer ns_ip r2 link del spare
	configure r2 "interface wanted;"
	agent_start r2
	rename r2 spare wanted
	wait_for 5 logged r2 "RSVP is enabled on wanted"
	assert_eq "$(ns_exec r2 mpnl dump iface-get | wc -l)" 3 "enabled interfaces"
	rename r2 wanted spare
	wait_for 5 logged r2 "RSVP is disabled on spare"
	assert_eq "$(ns_exec r2 mpnl dump iface-get | wc -l)" 2 "enabled interfaces"
}

# l1_delivers DEVICE: what the LSP's label does there; null for a drop.
l1_delivers()
{
	shows l1 forwarding '.entries[].legs[] | .action, .device' "$*"
}

vrf_comes_and_goes()
{
	lab_configs
	without_protection
	configure_tunnel "oob-mapping required;"
	agents_start
	ctl l1 add oob-mapping 192.0.2.1 1 vrf green
	wait_for 20 l1_delivers drop null
	assert_match "$(ctl l1 show lsp)" "drops its packets until the VRF or lsp device green exists"
	vrf_add l1 green 30
	wait_for 5 l1_delivers deliver green
	rename l1 green other
	wait_for 5 l1_delivers drop null
	ns_ip l1 link del other
	vrf_add l1 green 30
	defer ns_ip l1 link del green
	wait_for 5 l1_delivers deliver green
	ctl l1 remove oob-mapping 192.0.2.1 1
	wait_for 5 l1_delivers
}

# feed_is_bound COUNT
feed_is_bound()
{
	ns_exec r1 mpnl dump head-get >"$WORK/heads" &&
		assert_eq "$(awk "/$TUNNEL_LABEL/ { n++ } END { print n + 0 }" "$WORK/heads")" "$1"
}

# The agent is stopped meanwhile, so it sees the same name and index as before.
devices_are_made_anew()
{
	ends_troubled
	lab_configs
	configure_tunnel "device feed;"
	sed -i '/^primary-egress/a service main main; default-service main;' "$CONF/la.conf"
	configure la "primary-egress 192.0.2.13 { mirror off; service green; label 16 service green; }"
	lab_start
	logged r1 "feed does not exist; run: ip link add feed up type lsp"
	ns_ip r1 link add name feed index 500 up type lsp
	ns_ip la link add name green index 500 up type vrf table 30
	defer ns_ip la link del green
	wait_for 5 feed_is_bound 1
	wait_for 5 shows la forwarding '.entries[] | select(.label == 16) | .legs[].device' green

	kill -s STOP "${PID[r1]}" "${PID[la]}"
	ns_ip r1 <<<$'link del feed\nlink add name feed index 500 up type lsp'
	ns_ip la <<<$'link del green\nlink add name green index 500 up type vrf table 30'
	feed_is_bound 0
	kill -s CONT "${PID[r1]}" "${PID[la]}"
	wait_for 5 feed_is_bound 1
	wait_for 5 shows la forwarding '.entries[] | select(.label == 16) | .legs[].device' green

	rename r1 feed other
	defer ns_ip r1 link del other
	wait_for 5 feed_is_bound 0
}

# tunnel_route_is REGEX
tunnel_route_is()
{
	assert_match "$(ns_ip r1 route show proto 46)" "^192.0.2.100 +encap mpls +$1 *\$" \
		"r1's route"
}

head_mtu_is()
{
	assert_match "$(ns_ip r1 link show dev lsp0)" "mtu $1 "
}

head_end_device()
{
	local route="$TUNNEL_LABEL dev lsp0 scope link metric 10"

	ends_troubled
	lab_configs
	lab_start
	tunnel_route_is "$route"
	head_mtu_is 1600
	ns_ip r1 link set dev to-r2 mtu 1400
	defer ns_ip r1 link set dev to-r2 mtu 1600
	wait_for 5 head_mtu_is 1400

	ns_ip r1 <<<$'link set dev lsp0 down\nlink set dev lsp0 up'
	wait_for 5 tunnel_route_is "$route"
	ns_ip r1 link del lsp0
	wait_for 5 tunnel_route_is "$route"
	# Until the repairs that those two have called for are over.
	sleep 2.5
	ns_ip r1 route del 192.0.2.100 proto 46
	wait_for 5 tunnel_route_is "$route"
	sleep 2.5
	ns_ip r1 address del 169.254.0.46/32 dev lsp0
	wait_for 5 tunnel_route_is "$route"
	assert_match "$(ns_ip r1 route get 192.0.2.100)" " src 192.0.2.1 "

	configure r1 "head-end-device te0;" "route-metric 15;"
	ctl r1 reload
	tunnel_route_is "$TUNNEL_LABEL dev te0 scope link metric 15"
	assert_fails "does not exist" ns_ip r1 link show dev lsp0
}

metric_is_taken()
{
	local route="$TUNNEL_LABEL dev lsp0 scope link metric"

	lab_configs
	lab_start
	ns_ip r1 route add unreachable 192.0.2.100 metric 15
	configure r1 "route-metric 15;"
	ctl r1 reload
	logged r1 "another route has the same prefix and metric"
	tunnel_route_is "$route 10"
	ns_ip r1 route del unreachable 192.0.2.100 metric 15
	wait_for 5 tunnel_route_is "$route 15"
}

shared_prefix()
{
	lab_configs
	lab_start
	configure r1 "lsp second { to 192.0.2.100; tunnel-id 2; local-label 900200; }"
	ctl r1 reload
	wait_for 10 shows r1 lsp '.lsps[].state' "up up"
	tunnel_route_is "$TUNNEL_LABEL dev lsp0 .*"
	sed -i '/^lsp to-site2/,/^}/d' "$CONF/r1.conf"
	ctl r1 reload
	wait_for 5 tunnel_route_is "900200 dev lsp0 .*"
}

mirror_follows_the_kernel()
{
	local labels='.labels[] | .label, .service'

	lab_configs
	agent_start la l1
	wait_for 10 shows la context "$labels" "1001 red 1002 blue"
	ns_ip l1 -family mpls route add 1003 dev red
	wait_for 5 shows la context "$labels" "1001 red 1002 blue 1003 red"
	ns_ip l1 -family mpls route del 1003
	wait_for 5 shows l1 mirror '.exports[].label' "1001 1002"
}

# The label that matters comes after more changes than the socket holds.
missed_route_events()
{
	lab_configs
	agent_start l1
	kill -s STOP "${PID[l1]}"
	{
		awk 'BEGIN { while (n++ < 12000) print "route replace 1500 dev red" }'
		echo "route replace 1003 dev blue"
		echo "route del 1500"
	} | ns_exec l1 ip -family mpls -batch -
	defer ns_ip l1 -family mpls route del 1003
	kill -s CONT "${PID[l1]}"
	wait_for 10 shows l1 mirror '.exports[].label' "1001 1002 1003"
	logged l1 "missed changes"
}

missed_switch()
{
	lab_configs
	lab_start
	kill -s STOP "${PID[r3]}"
	awk 'BEGIN {
		print "group-set id 4000"
		while (n++ < 6000)
			print "group-request id 4000 request lock-out\ngroup-request id 4000 request clear"
	}' | ns_exec r3 mpnl -
	l1_dies
	sleep 0.1
	kill -s CONT "${PID[r3]}"
	wait_for 10 protection_is r1 repaired
	logged r3 "missed events of the module"
}

# try_agent ROUTER SOCKET [WRAPPER...]: one that is expected not to start.
try_agent()
{
	ns_exec "$1" timeout 10 "${@:3}" rsvpted -f "$CONF/$1.conf" -s "$2"
}

refusals()
{
	ends_troubled
	lab_configs
	lab_start
	assert_fails "another rsvpted runs in it" try_agent r3 "$WORK/second.socket"
	vpn_works red
	agent_shutdown la
	assert_fails "cannot listen on $WORK/r3.socket: Address already in use" \
		try_agent la "$WORK/r3.socket"
	assert_fails "cannot listen on $CONF/la.conf" try_agent la "$CONF/la.conf"
	[ -s "$CONF/la.conf" ]
	assert_fails "takes CAP_NET_RAW" try_agent la "$WORK/la.socket" \
		setpriv --bounding-set -net_raw
	assert_fails "takes CAP_NET_ADMIN" try_agent la "$WORK/la.socket" \
		setpriv --bounding-set -net_admin
	configure la "head-end-device red;"
	assert_fails "red exists and is not an lsp device" try_agent la "$WORK/la.socket"
	ns_ip la link show dev red >/dev/null
}

setup lab_network

run_case "a Path in transit is not also forwarded: IPv4" path_is_taken
run_case "a Path in transit is not also forwarded: IPv6" path_is_taken with_ipv6
run_case "a routed Path stays out of its own tunnel: IPv4" hop_by_hop
run_case "a routed Path stays out of its own tunnel: IPv6" hop_by_hop with_ipv6
run_case "messages larger than the MTU" fragments
run_case "an interface appears, vanishes and returns" late_interface
run_case "an interface is renamed" renamed_interface
run_case "a VRF appears, is renamed and is made again" vrf_comes_and_goes
run_case "a device that is made anew with its old index is used again" devices_are_made_anew
run_case "the head-end device follows the MTU, and it and its routes are repaired" head_end_device
run_case "a route keeps its metric while the new one is taken" metric_is_taken
run_case "a second tunnel takes over a prefix" shared_prefix
run_case "the mirror follows the kernel's MPLS table" mirror_follows_the_kernel
run_case "lost route events are made up for" missed_route_events
run_case "a lost switch event is made up for" missed_switch
run_case "an agent that cannot start says why, and harms nothing" refusals
finish
