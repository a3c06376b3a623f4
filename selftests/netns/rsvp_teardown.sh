#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-or-later
#
# Agents, namespaces and the module go away, with LSPs up and traffic flowing.
# The lab fails a guest whose kernel warns or cannot free a device.
# lib/rsvp.sh draws the network.

# shellcheck source=selftests/netns/lib/rsvp.sh
. "$(dirname "$0")/lib/rsvp.sh"

require mpnl

# objects ROUTER: how many the module holds there.
objects()
{
	ns_exec "$1" mpnl stats-get | grep -oE '"count": ?[0-9]+' |
		awk -F: '{ sum += $2 } END { print sum }'
}

busy_lab()
{
	lab_configs
	lab_start
	traffic_start red
	sleep 0.05
}

orderly_stop()
{
	local name

	busy_lab
	assert_ge "$(objects r1)" 3 "r1's objects"
	stop r1
	assert_eq "$(objects r1)" 0 "r1's objects"
	assert_fails "does not exist" ns_ip r1 link show dev lsp0
	[ ! -e "$WORK/r1.socket" ]
	# Far sooner than a timeout, so it is the PathTear's doing.
	for name in r2 l1; do
		wait_for 5 shows "$name" lsp '.lsps | length' 0
	done
}

start_after_crash()
{
	busy_lab
	stop r1 KILL || true
	assert_match "$(ns_ip r1 route show proto 46)" "encap mpls +$TUNNEL_LABEL dev lsp0"
	sed -i '/^lsp /,$d' "$CONF/r1.conf"
	agent_start r1
	assert_eq "$(ns_ip r1 route show proto 46)" "" "the old routes"
	shows r1 forwarding '.entries + .paths | length' 0
}

module_unloaded()
{
	local name code

	busy_lab
	defer load_module
	rmmod mpls_protect
	for name in "${ROUTERS[@]}"; do
		code=0
		reap "$name" || code=$?
		assert_eq "$code" 1 "the status of $name's agent"
		logged "$name" "the kernel module was unloaded"
	done
	[ ! -d /sys/module/mpls_protect ]
	assert_fails "does not exist" ns_ip r1 link show dev lsp0
	probe_finish red
	assert_ge "${PROBE[received]}" 50 "packets before the unload"

	load_module
	lab_start
	vpn_works red
}

link_is_gone()
{
	assert_fails "does not exist" ns_ip "$1" link show dev "$2"
}

# namespace_deleted ROUTER NEIGHBOUR: killed first, so that the state stays.
namespace_deleted()
{
	stop "$1" KILL || true
	assert_ge "$(objects "$1")" 2 "$1's objects"
	ns_del "$1"
	wait_for 10 link_is_gone "$2" "to-$1"
}

namespaces_deleted()
{
	busy_lab
	namespace_deleted l1 r3
	sleep 0.05
	probe_finish red
	assert_delivered "$MAX_LOST"

	traffic_start red
	namespace_deleted la r3
	namespace_deleted r3 r2
	stop r1 KILL || true
	ns_del r1
	wait_for 10 link_is_gone r2 to-r1
	# Waits for every namespace to have let go of it.
	defer load_module
	stop r2
	rmmod mpls_protect
}

setup lab_network

run_case "SIGTERM tears down and leaves nothing" orderly_stop
run_case "a new agent removes what a killed one left" start_after_crash
run_case "rmmod under traffic" module_unloaded
# Last, since it takes the network apart.
run_case "namespaces deleted under traffic" namespaces_deleted
finish
