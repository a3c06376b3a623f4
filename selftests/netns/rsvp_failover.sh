#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-or-later
#
# The egress fails under traffic in both VPNs, with an agent on each router.
# lib/rsvp.sh draws the network.

# shellcheck source=selftests/netns/lib/rsvp.sh
. "$(dirname "$0")/lib/rsvp.sh"

# across COMMAND...: each VPN has lost no more than BFD's detection time.
across()
{
	local vpn

	traffic_start red
	traffic_start blue
	sleep 0.1
	"$@"
	sleep 0.1
	for vpn in red blue; do
		probe_finish "$vpn"
		echo "$vpn: ${PROBE[lost]} of ${PROBE[sent]} lost"
		assert_delivered "$MAX_LOST"
		# Or the failure has missed the traffic.
		assert_ge "${PROBE[lost]}" 5 "packets lost"
	done
}

# failover EGRESS-LABEL REGEX-FOR-IT [VARIATION...]
failover()
{
	local variation

	lab_configs
	configure l1 "egress-label $1;"
	for variation in "${@:3}"; do
		"$variation"
	done
	lab_start
	assert_match "$(ctl r3 --json show lsp to-site2)" "\"out_label\": $2," "r3's LSP"
	across l1_dies
	wait_for 5 protection_is r1 repaired
	assert_match "$(ctl r3 show protection)" "BFD to [^ ]+11 went down"
	assert_match "$(ctl la --json show context)" '"misses": 0,'
}

# The LSP reaches l1 through la, which then needs no backup LSP.
la_is_the_branch_node()
{
	ends_troubled
	lab_configs
	plan_link la l1 21
	plan_apply
	defer ns_ip la link del to-l1
	ns_sysctl l1 net.mpls.conf.to-la.input=1
	configure la "interface to-l1 { bfd { interval 3.3ms; } }"
	configure l1 "interface to-la { bfd { interval 3.3ms; } }"
	configure_tunnel "path 10.0.12.2 10.0.23.3 10.0.32.12 10.0.21.11;"
	agents_start
	wait_for 20 protection_is r1 protected
	wait_for 10 bfd_is_fast la
	defer l1_returns
	across blackhole l1 to-la to-r3 ce2-red ce2-blue
	wait_for 5 protection_is la repaired
}

agents_frozen()
{
	local name

	lab_configs
	lab_start
	for name in "${ROUTERS[@]}"; do
		kill -s STOP "${PID[$name]}"
	done
	across l1_dies
	for name in "${ROUTERS[@]}"; do
		assert_match "$(<"/proc/${PID[$name]}/stat")" '\) T ' "$name's agent"
		kill -s CONT "${PID[$name]}"
	done
	wait_for 5 protection_is r1 repaired
}

# With a refresh every 200 ms, state lives for 1.05 s (RFC 2205 section 3.7).
long_repair()
{
	local name

	lab_configs
	for name in "${ROUTERS[@]}"; do
		configure "$name" "refresh-interval 200ms;"
	done
	lab_start
	traffic_start red
	l1_dies
	sleep 5.5
	probe_finish red
	assert_delivered "$MAX_LOST"
	assert_ge "${PROBE[received]}" 5250 "packets received"
	protection_is r1 repaired
	# The state at l1 has had the time to expire, so the rest would have too.
	shows l1 lsp '.lsps | length' 0
}

carrier_loss()
{
	ends_troubled
	lab_configs
	lab_start
	traffic_start red
	ns_ip l1 link set dev to-r3 down
	defer restore_l1_link
	sleep 0.1
	probe_finish red
	assert_delivered "$MAX_LOST"
	wait_for 5 protection_is r1 repaired
}

restore_l1_link()
{
	plan l1 link set dev to-r3 up
	plan l1 address replace 2001:db8:31::11/64 dev to-r3 nodad
	plan_routes l1 31 r3 1 2 3 12
	plan r3 link show dev to-l1
	plan_apply >/dev/null
}

reversion()
{
	lab_configs
	configure r3 "protection { wait-to-restore 200ms; }"
	lab_start
	l1_dies
	wait_for 5 protection_is r1 repaired
	traffic_start red --rate 200
	l1_returns
	wait_until_protected
	probe_finish red
	assert_delivered
	across l1_dies
}

unprotected()
{
	lab_configs
	without_protection
	agents_start
	wait_for 20 lsp_is r1 up
	wait_for 10 bfd_is_fast r3
	vpn_works red
	l1_dies
	sleep 0.1
	vpn_probe red
	assert_eq "${PROBE[received]}" 0 "packets received"
}

# The new LSP still carries l1's VPN labels, so la must give a context label.
ingress_moves_to_la()
{
	local vpn

	lab_configs
	without_local_repair
	agents_start
	wait_for 20 lsp_is r1 up
	wait_for 10 bfd_is_fast r3
	wait_for 10 logged la "all labels are in place"
	l1_dies
	wait_for 20 lsp_is la up
	wait_for 5 lsp_is r1 up
	for vpn in red blue; do
		vpn_works "$vpn"
	done
}

# Shows that the other cases would notice a lookup in la's own table.
wrong_table()
{
	ns_ip r3 route add "$SITE2" encap mpls 1001 via 10.0.32.12
	defer ns_ip r3 route del "$SITE2"
	probe_run r3 ce2 "$SITE2" --tag "${VPN_TAG[red]}" -- --dev blue --tag "${VPN_TAG[blue]}"
	assert_eq "${PROBE[foreign]}" 20 "packets in the wrong VPN"
}

setup lab_network

run_case "l1 gives implicit null" failover implicit-null 3
run_case "l1 gives explicit null" failover explicit-null 0
run_case "l1 gives a real label" failover real '[0-9]{6,7}'
run_case "a transit router, implicit null" failover implicit-null 3 with_transit
run_case "a transit router, explicit null" failover explicit-null 0 with_transit
run_case "a transit router, a real label" failover real '[0-9]{6,7}' with_transit
run_case "IPv6 signalling, with a transit router" \
	failover real '[0-9]{6,7}' with_transit with_ipv6
run_case "la is the branch node itself" la_is_the_branch_node
run_case "the switch needs no agent" agents_frozen
run_case "the repair outlasts five refresh lifetimes" long_repair
run_case "l1 returns without loss, and is protected again" reversion
run_case "the link to l1 loses its carrier" carrier_loss
run_case "without local repair the ingress signals to la" ingress_moves_to_la
run_case "without protection the traffic stops" unprotected
run_case "la's own table leads to the wrong VPN" wrong_table
finish
