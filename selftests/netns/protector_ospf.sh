#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-or-later
# kernels: 6.12
#
# LDP with OSPF in the place of IS-IS. Each case starts where the last has ended.

LABELS=ldp
# shellcheck source=selftests/netns/lib/labels.sh
. "$(dirname "$0")/lib/labels.sh"

edit()
{
	local name

	for name in "${ROUTERS[@]}"; do
		sed '/^interface shared/,/^exit/d' "$TOP_DIR/docs/examples/ospf-bgp/frr/$name/ospfd.conf" \
			>"$CONF/frr/$name/ospfd.conf"
		rm "$CONF/frr/$name/isisd.conf"
	done
	sed -i s/^isisd=/ospfd=/ "$CONF"/frr/*/daemons
	sed -i 's/frr isis/frr ospf/; s/ { bfd-echo-interval 3.3ms; }/;/' "$CONF"/*.conf
}

# loses_at_most PACKETS COMMAND...: one leaves every 50 ms.
loses_at_most()
{
	local red=(--dev red --tag "${VPN_TAG[red]}" --port 9001)

	defer explain_failure
	probe_listen red ce2 "${red[@]}" --linger 10
	probe_listen blue ce2 --dev blue --tag "${VPN_TAG[blue]}" --port 9001
	probe_send red ce1 "$SITE2" "${red[@]}" --rate 20 --count 2000
	"${@:2}"
	probe_finish blue
	assert_eq "${PROBE[foreign]}" 0 "packets in the wrong VPN"
	probe_finish red
	assert_delivered "$1"
}

l1_dies()
{
	l1_falls_silent
	wait_for 5 egress_is r3 repaired
}

ospf_has_converged()
{
	assert_match "$(ns_ip r3 route show "$SHARED")" "dev to-la" "r3's route"
}

# The new agent hears from neither egress, so it has only the old entry to go by.
plr_restarts_in_a_repair()
{
	local la

	la=$(<"$WORK/la.rsvpted.pid")
	kill -s STOP "$la"
	daemon_stop KILL r3 rsvpted
	add_agent r3
	sleep 2
	kill -s CONT "$la"
	wait_for 20 ospf_has_converged
	wait_for 10 egress_is r3 repaired
	sleep 1
}

setup labels_network edit
run_case "what \"show setup\" prints makes it protected, with no loss" loses_at_most 0 add_protection
run_case "l1 dies, and BFD's 150 ms are lost" loses_at_most 4 l1_dies
run_case "the repair outlasts a restart of the PLR's agent, and OSPF's convergence" \
	loses_at_most 1 plr_restarts_in_a_repair
finish
