#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-or-later
#
# An agent restarts at a bad moment, or finds that the kernel has no room.
# lib/protection.sh draws the network.

# shellcheck source=selftests/netns/lib/restart.sh
. "$(dirname "$0")/lib/restart.sh"

# A state lives for 5.25 refresh intervals, so five lifetimes are 13.2 s.
repair_is_taken_over()
{
	restart_configs "refresh-interval 500ms;"
	sed -i 's/hello-interval 1s;/& refresh-reduction off;/' "$CONF/r2.conf"
	configure r3 "protection { wait-to-restore 1s; }"
	tunnel 1 "$SHARED" "$PROTECTED"
	mesh_start
	armed r3 1
	streams_start red-1
	agent_kill r3
	logs l1 "dropped a Path from 10.0.23.2 that has passed its next hop"
	dies l1
	sleep 0.2
	agent_resume r3
	eventually reports r3 repaired "" 1
	eventually reports r1 repaired "" 1
	swept r3
	sleep 4
	reports r1 repaired "" 1
	carries la ce2-red

	revive l1
	wait_for 40 carries l1 ce2-red
	eventually verdict r1 0 " protected "
	streams_end switched
}

# The second tunnel's backup LSP has a table of its own, for its service.
backup_egress_restarts()
{
	restart_configs
	tunnel 1 "$SHARED" "$PROTECTED"
	tunnel 2 "$SHARED" "oob-mapping required;
		egress-protection { method one-to-one; backup-egress $LA; }"
	mesh_start
	ctl l1 add oob-mapping 192.0.2.1 2 vrf blue
	armed r3 1 2
	dies l1
	eventually reports r1 repaired "" 1 2
	kernel_labels la >"$WORK/labels"
	streams_start red-1 blue-2=none
	agent_kill la
	agent_resume la
	swept la
	streams_end whole
	kernel_labels la | diff "$WORK/labels" -
	reports r3 repaired "" 1 2

	defer egress_labels l1 "replace 1001 dev red"
	egress_labels l1 "replace 1001 dev blue"
	revive l1
	eventually lists la context $'1001 [^\n]*held'
}

# agrees COUNT: r1's tunnels, and the entries that each router has for them.
agrees()
{
	protects r1 "$1" && kernel_holds r1 label "$1" && kernel_holds r2 label "$1" &&
		kernel_holds l1 label "$1" && kernel_holds r3 label,group "$1 1" &&
		assert_eq "$(ns_ip r1 route show proto 46 | wc -l)" "$1" "r1's routes"
}

# ingress_is_changing: some of the new tunnels have their route.
ingress_is_changing()
{
	[[ $(<"/proc/${PID[r1]}/net/fib_trie") = *198.18.1.* ]]
}

killed_amid_changes()
{
	local name routes

	restart_configs "refresh-interval 2s;"
	tunnel 1 "$SHARED" "$PROTECTED"
	more_tunnels 2 100
	mesh_start
	eventually agrees 100
	streams_start red-1
	sed -i '/^lsp more[2-9][0-9] /d' "$CONF/r1.conf"
	more_tunnels 256 455
	kill -s HUP "${PID[r1]}"
	wait_for 5 ingress_is_changing
	kill -s STOP "${PID[r1]}" "${PID[r3]}"
	routes=$(ns_ip r1 route show proto 46 | wc -l)
	echo "killed with $routes routes"
	assert_le "$routes" 219 "routes at the kill"
	for name in r1 r3; do
		agent_kill "$name"
	done
	sed -i '/^lsp more2[5-9][0-9] /d' "$CONF/r1.conf"
	for name in r3 r1; do
		agent_resume "$name"
	done
	swept r3 "[0-9]+"
	swept r1 "[0-9]+"
	wait_for 30 try_or_pause agrees 176
	streams_end whole
}

# An upgrade, which also changes the routes' metric.
sigterm_leaves_forwarding()
{
	restart_configs
	tunnel 1 "$SHARED" "$PROTECTED"
	tunnel 2 "$SHARED" "device feed; $PROTECTED"
	ns_ip r1 <<<$'link add name feed up type lsp\nroute add 203.0.113.2 dev feed'
	defer ns_ip r1 link del feed
	mesh_start
	armed r3 1 2
	streams_start main-1 main-2
	stop r1
	configure r1 "route-metric 15;"
	agent_resume r1
	swept r1
	streams_end whole
	assert_match "$(ns_ip r1 route show proto 46)" $'^[^\n]* metric 15 *\n[^\n]* metric 15 *$' \
		"r1's routes"
}

# Without BFD or a label, only its enabled interfaces show that an agent ran.
plain_egress_restarts()
{
	mesh_configs
	echo "router-id $L1; recovery-time 10s; interface to-r3;" >"$CONF/l1.conf"
	agent_start l1
	assert_output "" matches recovering "$WORK/l1.err"
	agent_kill l1
	kernel_holds l1 label,bfd,path "0 0 0"
	agent_resume l1
	logged l1 "recovering for 10 s"
	agent_shutdown l1
	agent_resume l1
	assert_output "" matches recovering "$WORK/l1.err"
}

# sessions COMMAND ARGUMENT...: for as many as r3's module holds.
sessions()
{
	awk -v n="$(ns_exec r3 mpnl -f usage.bfd.limit stats-get)" -v command="$1" 'BEGIN {
		while (n--) {
			printf "bfd-%s id %d", command, 100000 + n
			if (command == "set")
				printf " local 192.0.2.3 peer 198.18.%d.%d multihop" \
					" min-tx-us 1000000000 min-rx-us 1000 multiplier 1", n / 256, n % 256
			print ""
		}
	}' | ns_exec r3 mpnl - >/dev/null
}

kernel_has_no_room()
{
	restart_configs
	tunnel 1 "$SHARED" "$PROTECTED"
	agent_start "${ROUTERS[@]:1}"
	sessions set
	agent_resume r1
	logs r3 "cannot set BFD session [0-9]+: "
	sessions del
	armed r3 1
	survives l1 red-1
}

orders_outlast_the_agent()
{
	ends_troubled
	restart_configs
	tunnel 1 "$L1" "oob-mapping required;"
	tunnel 2 "$L1" "oob-mapping required;"
	tunnel 3 "$SHARED" "$PROTECTED"
	mesh_start
	ctl l1 add oob-mapping 192.0.2.1 1 vrf red
	ctl l1 add oob-mapping 192.0.2.1 2 vrf red
	ctl l1 remove oob-mapping 192.0.2.1 2
	ns_sysctl l1 net.mpls.platform_labels=6000
	egress_labels l1 "add 5001 dev red"
	defer egress_labels l1 "del 5001"
	ctl l1 add export-label 5001 service red
	armed r3 3
	eventually lists_times r1 lsp " up " 3
	streams_start red-{1,2}=none blue-3
	exits 3 "t3 .* handed-over " ctl l1 drain
	agent_kill l1
	agent_resume l1
	swept l1
	streams_end whole dropped whole
	exits 3 ", drained" ctl l1
	lists_times r3 protection "^t3 .* returns when 192.0.2.11 answers again" 1
	lists l1 mirror "5001 +red +manual"

	agent_shutdown l1
	agent_resume l1
	exits 1 "added no mapping" ctl l1 remove oob-mapping 192.0.2.1 1
}

setup mesh_network

run_case "a new PLR takes over a repair that happened without it" repair_is_taken_over
run_case "the backup egress restarts while it carries the traffic" backup_egress_restarts
run_case "after a kill amid adds and deletes, kernel and agent agree" killed_amid_changes
run_case "SIGTERM keeps routes and devices for the next agent" sigterm_leaves_forwarding
run_case "an egress that left no entry knows that it has restarted" plain_egress_restarts
run_case "a drain and what rsvpctl added outlast a restart, not a shutdown" orders_outlast_the_agent
run_case "what the kernel refused is set once there is room" kernel_has_no_room
finish
