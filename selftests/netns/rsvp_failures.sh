#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-or-later
#
# Failures of the link to the egress and beyond it, and what the operator is told.
# lib/protection.sh draws the network.

# shellcheck source=selftests/netns/lib/protection.sh
. "$(dirname "$0")/lib/protection.sh"

# In the red VPN, l1 reaches host 2 through a CE of its own, and la does not:
#
#   [l1]--172.16.3--[ce3]--172.16.4--[ce2]
plan_second_ce()
{
	ns_add ce3
	ns_sysctl ce3 net.ipv4.ip_forward=1 net.ipv4.conf.{all,default}.rp_filter=0
	plan_vrf ce3 red
	plan_access l1 ce3 red 172.16.3
	plan_access ce3 ce2 red 172.16.4
	plan l1 route add vrf red 203.0.113.2 via 172.16.3.2
	plan ce3 route add vrf red 203.0.113.2 via 172.16.4.2
}

# Each CE answers r3 through l1, which lets that one address out of the VPN.
plan_bfd_replies()
{
	plan ce2 route add vrf red 192.0.2.3 via 172.16.1.1
	plan ce3 route add vrf red 192.0.2.3 via 172.16.3.1
	plan l1 route add vrf red 192.0.2.3 via 10.0.31.3 dev to-r3
}

# t1 depends on ce2, and t2 on ce3.
watch_both_ces()
{
	mesh_configs
	configure l1 "egress-label $1;"
	configure r3 "protection { wait-to-restore 200ms;" \
		"customer-edge 172.16.1.2 {" \
		"lsp-destination $SHARED; lsp t1; service-label 1001; bfd $TIMERS }" \
		"customer-edge 172.16.3.2 {" \
		"lsp-destination $SHARED; lsp t2; service-label 1001; bfd $TIMERS } }"
	manual_shows protection.md customer-edge "$CONF/r3.conf"
	tunnel 1 "$SHARED" "egress-protection;"
	tunnel 2 "$SHARED" "egress-protection;"
	ce_answers ce2 172.16.1.2 192.0.2.3
	ce_answers ce3 172.16.3.2 192.0.2.3
	mesh_start
	armed r3 1 2
	lists_times r3 bfd " 172.16.[13].2 " 2
}

# returns_whole N DEVICE: once the fault is gone, l1 has tunnel N's traffic again.
returns_whole()
{
	eventually reports r3 protected "" "$1"
	carries l1 "$2"
}

link_to_egress()
{
	mesh_configs
	configure r3 "protection { wait-to-restore 200ms; }"
	tunnel 1 "$SHARED" "egress-protection;"
	mesh_start
	armed r3 1
	streams_start red-1 blue-1
	silence r3 to-l1
	eventually reports r3 repaired "BFD to 10.0.31.11 went down" 1
	carries la ce2-red
	revive r3
	returns_whole 1 ce2-red
	streams_end switched
}

link_to_ce()
{
	watch_both_ces implicit-null
	streams_start red-{1,2}
	silence l1 ce2-red
	eventually reports r3 repaired "172.16.1.2.*returns when BFD to the customer edge is up" 1
	carries la ce2-red
	carries l1 ce3-red
	revive l1
	returns_whole 1 ce2-red
	streams_end switched whole
}

ce_itself()
{
	watch_both_ces real
	streams_start red-{1,2}
	silence ce3 l1-red ce2-red
	eventually reports r3 repaired "172.16.3.2" 2
	carries la ce2-red
	carries l1 ce2-red
	revive ce3
	returns_whole 2 ce3-red
	streams_end whole switched
}

status_and_log()
{
	local name

	mesh_configs
	tunnel 1 "$L1" "egress-protection { backup-egress $LA; }"
	mesh_start
	armed r3 1
	for name in r1 r3 l1 la; do
		verdict "$name" 0 " protected "
	done

	streams_start red-1
	mark_logs
	dies la
	for name in r1 r3 l1; do
		logs "$name" "to $L1\) is unprotected\. "
	done
	verdict r1 3 " unprotected .*192.0.2.3 reports: The backup LSP to $LA is not up"
	verdict r3 3 " unprotected .*backup LSP to $LA is not up"
	verdict l1 3 " unprotected .*$LA"
	streams_end whole

	mark_logs
	revive la
	for name in r1 r3 l1; do
		logs "$name" "to $L1\) is protected\. " 60
	done
	armed r3 1
	mark_logs
	survives l1 red-1
	logs r1 "to $L1\) is repaired\. "
	logs r3 "to $L1\) is repaired\. "
	verdict r1 3 " repaired .*192.0.2.3 has moved the traffic"
	verdict r3 3 " repaired .*goes to $LA because BFD to 10.0.31.11 went down"
}

setup mesh_network plan_second_ce plan_bfd_replies

run_case "the link to the egress fails, and returns" link_to_egress
run_case "the link to a CE fails, and only its LSP moves" link_to_ce
run_case "a CE dies, and la has another way to the site" ce_itself
run_case "losing and using protection show in the exit status and the log" status_and_log
finish
