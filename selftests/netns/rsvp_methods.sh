#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-or-later
#
# Backup methods, payloads, the choice of backup egress and branch node, and routes.
# lib/protection.sh draws the network.

# shellcheck source=selftests/netns/lib/protection.sh
. "$(dirname "$0")/lib/protection.sh"

# both_methods EGRESS-LABEL KEPT MIRRORED: how many backup legs keep l1's label
# under the backup's, and how many of l1's LSP labels la holds.
both_methods()
{
	mesh_configs
	configure l1 "egress-label $1;"
	tunnel 1 "$SHARED" "egress-protection { method facility; backup-egress $LA; }"
	tunnel 2 "$SHARED" "egress-protection { method one-to-one; backup-egress $LA; }"
	tunnel 3 "$SHARED_V6" "egress-protection { method facility; backup-egress $LA_V6; }"
	tunnel 4 "$SHARED_V6" "egress-protection { method one-to-one; backup-egress $LA_V6; }"
	manual_shows protection.md facility "$CONF/r1.conf"
	manual_shows protection.md plain-ip "$CONF/la.conf"
	mesh_start
	armed r3 1 2 3 4
	lists_times la lsp "^backup" 4
	lists_times r3 forwarding "backup\] swap" "$2"
	lists_times la context " mirror +pop" "$3"
	survives l1 {red,main}-{1,2} blue-{1,2}-v6 red-3 blue-4 {red,main}-{3,4}-v6
}

# The link from r3 to la has colour 1 and 100M, so t2 can share t1's backup, t3
# needs one by way of r4, and t4 can share that.
facility_sharing()
{
	mesh_configs
	tunnel 1 "$SHARED" "egress-protection { backup-egress $LA; }"
	mesh_start
	armed r3 1
	tunnel 2 "$SHARED" "egress-protection { backup-egress $LA; hop-limit 1; }"
	tunnel 3 "$SHARED" "egress-protection { backup-egress $LA; bandwidth 200M; }"
	ctl r1 reload
	armed r3 2 3
	lists_times la lsp "^backup" 2
	tunnel 4 "$SHARED" "egress-protection { backup-egress $LA; exclude-any 0x1; }"
	ctl r1 reload
	armed r3 4
	lists_times la lsp "^backup" 2
	streams_start red-{1,2,3,4}
	dies l1
	wait_for 5 carries r3 to-la 2
	carries r4 to-la 2
	streams_end switched
}

unused_backups_go()
{
	mesh_configs
	tunnel 1 "$SHARED" "egress-protection { backup-egress $LA; }"
	tunnel 2 "$SHARED" "egress-protection { backup-egress $LA; }"
	tunnel 3 "$SHARED" "egress-protection { backup-egress $LA; via 10.0.34.4; }"
	mesh_start
	armed r3 1 2 3
	lists_times la lsp "^backup" 2
	lists_times r4 lsp "^backup" 1
	streams_start red-1
	reconfigure r1 '/^lsp t[23]/s/egress-protection {[^}]*}//'
	eventually lists_times la lsp "^backup" 1
	lists_times r4 lsp "^backup" 0
	reports r3 protected "" 1
	reconfigure r1 's/egress-protection {[^}]*}//'
	eventually lists_times la lsp "^backup" 0
	lists_times r3 forwarding "group" 0
	streams_end whole
}

# No other router holds l1's own address, so only a name can lead r3 to la.
named_by_ingress_or_egress()
{
	mesh_configs
	tunnel 1 "$L1" "egress-protection { backup-egress $LA; }"
	tunnel 2 "$L1" "egress-protection;"
	tunnel 3 "$L1_V6" "egress-protection;"
	mesh_start
	eventually reports r3 protected "" 1
	reports r3 unprotected "no backup egress is named" 2 3
	configure l1 "protection { announce-backup-egress $LA; announce-backup-egress $LA_V6; }"
	ctl l1 reload
	armed r3 1 2 3
	survives l1 red-{1,2,3}
}

named_by_nobody()
{
	mesh_configs
	tunnel 1 "$SHARED" "egress-protection;"
	tunnel 2 "$SHARED_V6" "egress-protection { method one-to-one; }"
	mesh_start
	armed r3 1 2
	survives l1 red-{1,2}
}

by_local_policy()
{
	mesh_configs
	configure r3 "protect-egress $SHARED;"
	tunnel 1 "$SHARED" ""
	mesh_start
	armed r3 1
	reports l1 protected "" 1
	exits 0 "healthy" ctl r3
	exits 0 "LSPs: 1. Probes: [0-9]+. Faults: 0" ctl r3 verify
	exits 0 'rsvp_lsp_protected\{[^}]*"t1"[^}]*\} 1' ctl r3 metrics per-lsp
	exits 0 "t1 .* ready " ctl l1 show drain
	survives l1 red-1
	reports r3 repaired "" 1
}

# far_branch_nodes VICTIM: neither r1 nor r2 has BFD to a neighbour, so only the
# sessions inside the LSPs can notice.
far_branch_nodes()
{
	mesh_configs
	sed -i '/^interface/s/;$/ { bfd-echo-interval 0; }/' "$CONF"/r[12].conf
	configure l1 "egress-label real;" "protection { segment-bfd $TIMERS }"
	configure r1 "protection { segment-bfd $TIMERS wait-to-restore 200ms; }"
	configure r2 "protection { segment-bfd $TIMERS wait-to-restore 200ms; }"
	manual_shows protection.md segment-bfd "$CONF/l1.conf"
	tunnel 1 "$SHARED" "egress-protection { branch-node 192.0.2.2; }"
	tunnel 2 "$SHARED" "egress-protection { branch-node 192.0.2.1; }"
	tunnel 3 "$SHARED_V6" "egress-protection { branch-node 2001:db8::2; method one-to-one; }"
	mesh_start
	armed r2 1 3
	armed r1 2
	verdict r3 0 "no part in protecting"
	streams_start red-{1,2,3}
	dies "$1"
	wait_for 5 carries r4 to-la 3
	streams_end switched
}

# The backup cannot have colour 1, and the other way is a hop too long.
constraints_leave_no_route()
{
	mesh_configs
	tunnel 1 "$L1" "egress-protection { backup-egress $LA; exclude-any 0x1; hop-limit 0; }"
	tunnel 2 "$L1" "egress-protection { backup-egress $LA; include-all 0x1; hop-limit 0; }"
	mesh_start
	armed r3 2
	reports r3 unprotected "no route is within the hop limit" 1
	streams_start red-{1,2}
	dies l1
	streams_end cut switched
}

backup_is_recomputed()
{
	mesh_configs
	tunnel 1 "$L1" "egress-protection { backup-egress $LA; }"
	mesh_start
	armed r3 1
	silence la to-r3
	igp_avoids_r3_to_la
	eventually lists r4 lsp "backup.* transit +up"
	eventually reports r3 protected "" 1
	eventually lists r3 bfd "to-r4 +up +[0-9:]+ +20ms +60ms"
	streams_start red-1
	dies l1
	wait_for 5 carries r4 to-la
	streams_end switched
}

backup_follows_the_topology()
{
	mesh_configs
	tunnel 1 "$L1" "egress-protection { backup-egress $LA; }"
	mesh_start
	armed r3 1
	dies l1
	eventually reports r3 repaired "" 1
	streams_start red-1
	carries r3 to-la
	reconfigure r3 's/colours 0x1;/metric 100;/' network.topo
	wait_for 20 carries r4 to-la
	eventually lists_times la lsp "^backup" 1
	streams_end whole
}

setup mesh_network

run_case "both methods and families, IP and VPNs: implicit null" both_methods implicit-null 0 0
run_case "both methods and families, IP and VPNs: a real label" both_methods real 2 4
run_case "facility shares a backup, and makes another where it must" facility_sharing
run_case "a backup goes with its last user" unused_backups_go
run_case "the ingress or the primary egress names the backup egress" named_by_ingress_or_egress
run_case "the branch node finds the backup egress" named_by_nobody
run_case "local policy protects an LSP that does not ask" by_local_policy
run_case "far and ingress branch nodes: the egress dies" far_branch_nodes l1
run_case "far and ingress branch nodes: a router in the segment dies" far_branch_nodes r3
run_case "colours and a hop limit can leave no backup" constraints_leave_no_route
run_case "a failed backup is recomputed" backup_is_recomputed
run_case "a backup in use follows the topology without loss" backup_follows_the_topology
finish
