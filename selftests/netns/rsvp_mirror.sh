#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-or-later
#
# The label mirror, as the repaired traffic sees it.
# lib/protection.sh draws the network.

# shellcheck source=selftests/netns/lib/protection.sh
. "$(dirname "$0")/lib/protection.sh"

readonly R4=192.0.2.4 LA_SHARED=192.0.2.101

# R4 is a third PE, on which 1001 is blue.
plan_third_pe()
{
	local vpn

	for vpn in red blue; do
		plan_vrf r4 "$vpn"
		plan_access r4 ce2 "$vpn" 172.16.3
		plan r4 route add vrf "$vpn" 203.0.113.0/24 via 172.16.3.2
	done
	plan_routes r4 42 la 12
	plan_routes la 42 r4 4
}

# Ce2 answers each of r3's link addresses through the PE on that link.
plan_bfd_replies()
{
	plan ce2 route add vrf red 10.0.31.3 via 172.16.1.1
	plan ce2 route add vrf red 10.0.32.3 via 172.16.2.1
	plan l1 route add vrf red 10.0.31.3 dev to-r3
	plan la route add vrf red 10.0.32.3 dev to-r3
}

network()
{
	mesh_network plan_third_pe plan_bfd_replies
	vpn_labels r4 1003 1001
}

# two_tunnels [STATEMENTS]: t1 and t2, with these in la's primary-egress block.
two_tunnels()
{
	mesh_configs "$@"
	tunnel 1 "$SHARED" "egress-protection;"
	tunnel 2 "$SHARED" "egress-protection;"
	mesh_start
}

protected_tunnels()
{
	two_tunnels
	armed r3 1 2
}

# 1003 is new, and 1004 moves from red to blue while r1 still uses it for red.
live_changes()
{
	protected_tunnels
	egress_labels l1 "add 1003 dev red" "add 1004 dev red"
	defer egress_labels l1 "del 1003" "del 1004"
	eventually lists la context "1003 +red +active.*1004 +red +active"
	egress_labels l1 "replace 1004 dev blue"
	eventually lists la context "1004 +blue +held"
	survives l1 red-1=1003
	streams_start red-2=1004 blue-2
	streams_end dropped whole
}

# L1 learns a label while the stream is broken, and la keeps those that it has.
resynchronisation()
{
	protected_tunnels
	ns_ip r3 route add blackhole "$LA" metric 1
	defer ns_ip r3 route flush type blackhole
	logs la "was silent"
	logs l1 "is unprotected.*mirror to backup egress $LA is down"
	egress_labels l1 "add 1003 dev blue"
	defer egress_labels l1 "del 1003"
	lists_times la context " active " 2
	mark_logs
	ns_ip r3 route flush type blackhole
	logs l1 "all labels are in place"
	eventually verdict l1 0 " protected "
	survives l1 red-1 blue-2=1003
}

# Label 1001 is red on l1, and blue on r4 and on la itself. Label 1003 is r4's alone.
many_primaries()
{
	mesh_configs
	configure r4 "backup-egress $LA { $KEY }"
	configure la "primary-egress $R4 { $KEY service red; service blue; $PLAIN_IP }"
	tunnel 1 "$SHARED" "egress-protection;"
	tunnel 2 "$R4" \
		"path 10.0.12.2 10.0.23.3 10.0.34.4; egress-protection { backup-egress $LA; }"
	mesh_start
	armed r3 1 2
	streams_start red-1 blue-1 red-2=1003 blue-2=1001
	dies r4
	wait_for 5 carries la ce2-red
	carries l1 ce2-red
	dies l1
	streams_end switched
}

mutual_configs()
{
	mesh_configs
	configure la "backup-egress $L1 { $KEY }"
	configure l1 "primary-egress $LA { $KEY shared-address $LA_SHARED;" \
		"service red; service blue; $PLAIN_IP }"
}

mutual_protection()
{
	local name

	mutual_configs
	for name in l1 la; do
		ns_ip "$name" address add "$LA_SHARED/32" dev lo
		defer ns_ip "$name" address del "$LA_SHARED/32" dev lo
	done
	sed -i -e "/^router l1/s/}/shared-address $LA_SHARED cost 1000; }/" \
		-e "/^router la/s/}/shared-address $LA_SHARED; }/" "$CONF/network.topo"
	configure r3 "protection { wait-to-restore 200ms; }"
	tunnel 1 "$SHARED" "egress-protection;"
	tunnel 2 "$LA_SHARED" "egress-protection;"
	mesh_start
	armed r3 1 2
	streams_start red-1 blue-1 red-2=1002 blue-2=1001
	dies la
	streams_end whole whole switched
	revive la
	wait_for 60 try_or_pause reports r3 protected "" 1 2
	armed r3 1 2
	streams_start red-1 blue-1 red-2=1002 blue-2=1001
	dies l1
	streams_end switched switched whole
}

# falls_back PE OTHER LABEL: an LSP from the PE to the other, which the PE protects.
falls_back()
{
	configure "$1" "lsp t3 { to $2; tunnel-id 3; local-label 900103; route 198.18.0.1;" \
		"egress-protection { backup-egress 192.0.2.${HOST[$1]}; } }"
}

# dropped_for_looping PE STREAM: the PE has dropped each of the stream's packets once.
dropped_for_looping()
{
	assert_match "$(<"$WORK/$2.send.out")" "sent=([0-9]+)"
	assert_eq "$(ns_exec "$1" mpnl -f drop.context-loop.packets stats-get)" \
		"${BASH_REMATCH[1]}" "packets that $1 kept from looping"
}

# With the CE dead, each PE's route to the site leads to the other, and r3 sends
# each PE's traffic to the other too.
dead_ce_makes_no_loop()
{
	mutual_configs
	falls_back l1 "$LA"
	falls_back la "$L1"
	configure r3 "protection {" \
		"customer-edge 172.16.1.2 {" \
		"lsp-destination $L1; local-address 10.0.31.3; service-label 1001; bfd $TIMERS }" \
		"customer-edge 172.16.2.2 {" \
		"lsp-destination $LA; local-address 10.0.32.3; service-label 1002; bfd $TIMERS } }"
	tunnel 1 "$L1" "egress-protection { backup-egress $LA; }"
	tunnel 2 "$LA" "egress-protection { backup-egress $L1; }"
	ce_answers ce2 172.16.1.2 10.0.31.3 1
	ce_answers ce2 172.16.2.2 10.0.32.3 2
	mesh_start
	eventually lists_times r3 protection " protected .*is ready\.$" 4
	armed r3 1 2
	silence ce2 l1-red la-red
	eventually lists_times r3 protection " repaired " 4
	ns_ip l1 route add vrf red 203.0.113.0/25 encap mpls 900103/1002 dev lsp0
	ns_ip la route add vrf red 203.0.113.0/25 encap mpls 900103/1001 dev lsp0
	streams_start red-1 red-2=1002
	streams_end dropped
	dropped_for_looping la red-1
	dropped_for_looping l1 red-2
}

# wrong_identity BLOCK LOG REASON: only r4 mirrors to la, and RSVP names l1.
# With r4's labels, la would deliver red's packets to blue.
wrong_identity()
{
	bare_configs
	configure r4 "backup-egress $LA { $KEY }"
	configure la "primary-egress $1 $KEY service red; service blue; }"
	tunnel 1 "$L1" "egress-protection { backup-egress $LA; }"
	mesh_start
	logs la "$2"
	eventually verdict r3 3 " unprotected .*backup LSP to $LA is not up: .*$3"
	streams_start red-1 blue-1
	dies l1
	streams_end cut
}

# La has a VRF called blue, and is not told to use it.
unmapped_service()
{
	two_tunnels "service red;"
	armed_despite r3 'no counterpart for service "blue"' 1 2
	verdict la 3 ' unprotected .*no counterpart for service "blue"'
	verdict l1 3 ' unprotected .*no counterpart for service "blue"'
	logs la 'no counterpart for service "blue"'
	streams_start red-1 blue-1
	dies l1
	streams_end switched cut
	reconfigure la 's/service red;/& service blue;/'
	streams_start red-1 blue-1
	streams_end whole
}

setup network

run_case "new labels forward, and a rebound one is held" live_changes
run_case "the mirror catches up after a break" resynchronisation
run_case "one backup egress protects two primaries" many_primaries
run_case "two PEs protect each other" mutual_protection
run_case "with their CE dead, no packet loops between them" dead_ce_makes_no_loop
run_case "a peer cannot mirror under another's identity" wrong_identity \
	"$L1 { source-address $R4;" "the router that connected is $R4" "has not answered"
run_case "a peer's labels serve no other primary egress" wrong_identity \
	"$R4 {" "all labels are in place.*$L1 is not configured here" "cannot protect that egress"
run_case "an unmapped service is reported and dropped" unmapped_service
finish
