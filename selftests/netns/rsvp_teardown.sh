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
	agent_shutdown r1
	holds r1 0
	assert_fails "does not exist" ns_ip r1 link show dev lsp0
	[ ! -e "$WORK/r1.socket" ]
	# Far sooner than a timeout, so it is the PathTear's doing.
	for name in r2 l1; do
		wait_for 5 shows "$name" lsp '.lsps | length' 0
	done
}

# No agent of ours would have made the second lot.
start_after_crash()
{
	busy_lab
	agent_kill r1
	ns_ip r1 link add name feed up type lsp
	defer ns_ip r1 link del feed
	ns_exec r1 mpnl - >/dev/null <<-END
		iface-set ifindex lo
		path-set id 3000000000 ifindex to-r2 gateway 10.0.12.2
		path-set id 4294967290 ifindex to-r2 gateway 10.0.12.2
		path-set id 77 ifindex to-r2 gateway 10.0.12.2 labels 20,21,22
		group-set id 4000000000
		table-set id 9
		label-set table 9 label 16 leg { action neighbor path 4294967290 }
		label-set label 17 leg { action forward path 77 labels 30,31 group 4000000000 }
		label-set label 18 leg { action context table 9 }
		head-set ifindex feed label 17
	END
	sed -i '/^lsp /,$d' "$CONF/r1.conf"
	configure r1 "recovery-time 10s;"
	agent_start r1
	defer agents_stop
	sleep 0.1
	probe_finish red
	assert_delivered
	assert_match "$(ns_ip r1 route show proto 46)" "encap mpls +$TUNNEL_LABEL dev lsp0"
	sleep 9
	wait_for 5 holds r1 1
	assert_output "" ns_ip r1 route show proto 46
	assert_output "" ns_exec r1 mpnl dump head-get
}

# holds ROUTER COUNT
holds()
{
	assert_output "$2" objects "$1"
}

module_unloaded()
{
	local name

	busy_lab
	defer load_module
	rmmod mpls_protect
	for name in "${ROUTERS[@]}"; do
		wait_for 5 logged "$name" "the kernel module was unloaded"
	done
	probe_finish red
	assert_ge "${PROBE[received]}" 50 "packets before the unload"
	# Time for the agents to load it again by mistake.
	sleep 2.5
	ctl la reload
	shows r2 lsp '.lsps | length' 0
	[ ! -d /sys/module/mpls_protect ]
	assert_fails "does not exist" ns_ip r1 link show dev lsp0

	load_module
	wait_until_protected
	vpn_routes
	ctl r1 ping to-site2 count 1 >/dev/null
	traffic_start red
	l1_dies
	sleep 0.1
	probe_finish red
	assert_delivered "$MAX_LOST"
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
	agent_shutdown r2
	rmmod mpls_protect
}

setup lab_network

run_case "a shutdown tears down and leaves nothing" orderly_stop
run_case "a new agent sweeps what it has no use for, and only then" start_after_crash
run_case "the agents outlast rmmod, and start afresh" module_unloaded
# Last, since it takes the network apart.
run_case "namespaces deleted under traffic" namespaces_deleted
finish
