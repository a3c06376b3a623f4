#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-or-later
#
# The product is added to a provider's network, survives its failures, and is removed
# again. lib/ring.sh draws the network. Each case starts where the last has ended.

# shellcheck source=selftests/netns/lib/ring.sh
. "$(dirname "$0")/lib/ring.sh"

explain_failure()
{
	[ "${status:-0}" != 0 ] || return 0
	(cd "$WORK" && tail -n 12 ./*.rsvpted.err)
}

# With swapped labels, a lookup in the wrong table puts every packet into the wrong VPN.
# BFD has its default timers; the demo has the example's, and takes much longer.
edit()
{
	sed -i 's/100011/100003/; s/100012/100004/; s/100013/100001/; s/100014/100002/' \
		"$CONF/frr/la/bgpd.conf"
	sed -i 's/ { bfd-echo-interval 3.3ms; }/;/; s/segment-bfd {[^}]*}/segment-bfd;/' "$CONF"/*.conf
	revert_soon
}

# loses_nothing "PATTERN..." COMMAND
loses_nothing()
{
	local patterns

	read -ra patterns <<<"$1"
	defer explain_failure
	flows_start 10
	"${@:2}"
	sleep 1
	flows_finish
	assert_output 0 most_lost "${patterns[@]}" || fail "$(declare -p LOST)"
}

# The way from r2 to la is through l1, which has an LSP to la's router ID too.
ldp_passes_an_ingress()
{
	assert_match "$(ns_ip r2 route show 192.0.2.12)" "encap mpls +[0-9]+ via 10.0.21.11 "
	exits 0 "to-192.0.2.12 .* up " ctl l1 show lsp
	probe_run r2 la 192.0.2.12
	assert_delivered
}

# A packet leaves every 50 ms, so more than three mean a gap of over 150 ms.
survives()
{
	local worst

	defer explain_failure
	suffer "$1" 20 4
	assert_le "$worst" 3 "the most packets lost ($(declare -p LOST))"
	wait_for 60 ring_is_healthy
}

maintain()
{
	manual_block migration.md maintenance | sed '$s/$/ || [ $? = 3 ]/' | on_router l1
	exits 3 stays ctl l1 show drain
	assert_eq "$(ctl l1 show drain | awk '$4 == "stays" { print $3 }' | sort -u | xargs)" \
		"192.0.2.11 192.0.2.111" "the ends of the LSPs that stay"
	cut_off l1
	sleep 3
	blackhole_end l1
	wait_for 30 has_lsp l1 192.0.2.102
	manual_block migration.md maintenance-end | on_router l1
	wait_for 90 ring_is_healthy
	wait_for 30 sites_answer
}

# The mesh's tunnels must be there before bgpd has been asked.
restart_agents()
{
	local name

	for name in r1 la; do
		daemon_stop KILL "$name" rsvpted
		add_agent "$name"
	done
	wait_for 60 ring_is_healthy
}

setup ring_network edit
run_case "the product is added with no loss" loses_nothing '*' add_product
run_case "LDP still passes through an ingress" ldp_passes_an_ingress
for failure in ${FAILURES:-r2-l1 r2 l1}; do
	run_case "$failure fails" survives "$failure"
done
run_case "l1 is taken out of service with no loss" loses_nothing '[124]-[124]' maintain
run_case "agents restart with no loss" loses_nothing '*' restart_agents
run_case "the product is removed with no loss" loses_nothing '*' remove_product
finish
