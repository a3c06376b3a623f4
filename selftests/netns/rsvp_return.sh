#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-or-later
#
# The return to the primary egress, and make-before-break.
# lib/protection.sh draws the network.

# shellcheck source=selftests/netns/lib/protection.sh
. "$(dirname "$0")/lib/protection.sh"

# protected_tunnel STATEMENTS: for r3's protection block.
protected_tunnel()
{
	mesh_configs
	configure l1 "egress-label real;"
	configure r3 "protection { $1 }"
	tunnel 1 "$SHARED" "egress-protection { backup-egress $LA; }"
	mesh_start
	armed r3 1
}

# waited MILLISECONDS: r3 returns that long after its Path has reached l1. Polling
# sees each end up to 100 ms late. If l1 missed the PathTear, it takes that Path
# for a refresh and answers only the next, 250 ms later.
waited()
{
	local began took

	logs l1 "to $SHARED\) is repaired" 3.9
	began=${EPOCHREALTIME/./}
	logs r3 "to $SHARED\) is (protected|unprotected. No BFD)" 3.9
	took=$(((${EPOCHREALTIME/./} - began) / 1000))
	echo "returned after $took ms"
	assert_ge "$took" $(($1 - 100)) "the wait in ms"
	assert_le "$took" $(($1 + 350)) "the wait in ms"
}

# L1 comes back without its VPN labels, as it does before BGP has converged.
return_after_reboot()
{
	protected_tunnel "wait-to-restore 1s;"
	streams_start red-1 blue-1
	dies l1
	agent_kill l1
	agent_forget l1
	egress_labels l1 "del 1001" "del 1002"
	defer egress_labels l1 "replace 1001 dev red" "replace 1002 dev blue"
	agent_start l1
	defer agents_stop
	revive l1
	eventually reports l1 unprotected "waiting for the backup egresses" 1
	logs l1 "BFD to 10.0.31.3 is up"
	# Time enough for a return, if BFD alone could bring it about.
	sleep 1.5
	reports r3 repaired "returns when $L1 answers" 1
	carries la ce2-red

	mark_logs
	egress_labels l1 "add 1001 dev red" "add 1002 dev blue"
	waited 1000
	carries l1 ce2-red
	streams_end switched
}

non_revertive()
{
	protected_tunnel "revert off; wait-to-restore 200ms;"
	dies l1
	eventually reports r3 repaired "stays there until the ingress moves" 1
	streams_start red-1
	revive l1
	# A revertive r3 would signal again after 2 s, and BFD be up within 2 more.
	sleep 5
	carries la ce2-red
	reports r3 repaired "" 1
	ctl r1 reoptimize t1
	wait_for 20 carries l1 ce2-red
	eventually verdict r1 0 " protected "
	streams_end whole
}

# Only the link's carrier is watched here, so that no wait for BFD adds to r3's.
flaps_are_damped()
{
	local wait

	mesh_configs
	mesh_router r3 r2 la r4
	configure r3 "interface to-l1 { bfd-echo-interval 0; }"
	configure r3 "protection { wait-to-restore 1s; max-wait-to-restore 3s; }"
	manual_shows protection.md wait-to-restore "$CONF/r3.conf"
	tunnel 1 "$SHARED" "egress-protection;"
	mesh_start
	ends_troubled
	eventually reports r3 unprotected "No BFD runs" 1
	streams_start red-1
	for wait in 1000 2000 3000; do
		mark_logs
		ns_ip r3 link set dev to-l1 down
		carries la ce2-red
		plan r3 link set dev to-l1 up
		plan r3 address replace 2001:db8:31::3/64 dev to-l1 nodad
		plan_routes r3 31 l1 11 100
		plan_apply
		waited "$wait"
		carries l1 ce2-red
	done
	streams_end whole
}

# moved_to DEVICE: r1 sends there, and the old LSP is gone.
moved_to()
{
	wait_for 20 carries r1 "$1" 2
	eventually lists_times r3 lsp "^t1 " 1
	eventually verdict r1 0 " protected "
}

make_before_break()
{
	protected_tunnel ""
	streams_start red-1 blue-1-v6
	reconfigure r1 's/tunnel-id 1;/& exclude 192.0.2.2;/'
	moved_to to-r4
	reconfigure r1 's/exclude 192.0.2.2;//'
	moved_to to-r2
	reconfigure r1 's/metric 50;/metric 5;/' network.topo
	moved_to to-r4
	streams_end whole
	armed r3 1
	survives l1 red-1
}

# La's own labels are the other way round, so it must go on using l1's table.
straight_to_la()
{
	protected_tunnel ""
	dies l1
	eventually reports r1 repaired "" 1
	streams_start red-1 blue-1
	reconfigure r1 '/^link r3 .* l1 /s/^/#/' network.topo
	eventually reports la repaired "ends here instead of at $L1" 1
	eventually lists_times r3 lsp "^backup" 0
	reports r1 unprotected "ends at the backup egress $LA" 1
	carries la ce2-red

	revive l1
	reconfigure r1 's/^#//' network.topo
	wait_for 30 carries l1 ce2-red
	eventually verdict r1 0 " protected "
	streams_end whole
}

setup mesh_network

run_case "the return waits for l1's labels and for wait-to-restore" return_after_reboot
run_case "without revert, traffic stays until the ingress moves it" non_revertive
run_case "each flap doubles the wait, up to the maximum" flaps_are_damped
run_case "make-before-break on a change of path or topology" make_before_break
run_case "make-before-break straight to la, and back" straight_to_la
finish
