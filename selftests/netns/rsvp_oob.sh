#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-or-later
#
# Non-PHP behaviour and out-of-band mapping (RFC 6511).
# lib/protection.sh draws the network.

# shellcheck source=selftests/netns/lib/protection.sh
. "$(dirname "$0")/lib/protection.sh"

# granted N NON-PHP OOB: what the egress has echoed to r1.
granted()
{
	assert_match "$(ctl r1 --json show lsp "t$1")" \
		"\"state\": \"up\".*\"non_php\": $2,.*\"oob_mapping\": $3," "r1's t$1"
}

flags_are_echoed()
{
	mesh_configs
	tunnel 1 "$L1" "non-php required;"
	tunnel 2 "$L1_V6" "non-php required;"
	tunnel 3 "$L1" ""
	mesh_start
	eventually lists_times r1 lsp " up " 3
	granted 1 true false
	granted 2 true false
	granted 3 false false
	lists_times r3 lsp "^t3 .* implicit-null " 1
	streams_start red-1 main-2-v6 red-3
	streams_end whole
	lists_times l1 forwarding "^- +[0-9]+ +[1-9][0-9]+ +pop" 2
}

# Stands in for an egress that does not know the flags: r3's Paths to l1 lose
# them, wherever their LSP_ATTRIBUTES object is, and go without a checksum.
hide_flags_from_l1()
{
	local bit rules=

	for ((bit = 64; bit < 1600; bit += 32)); do
		rules+="ip protocol 46 @th,$bit,32 0x000cc501"
		rules+=" @th,$((bit + 64)),32 set 0 @th,16,16 set 0"$'\n'
	done
	ns_exec r3 nft "table netdev old { chain out {
		type filter hook egress device to-l1 priority 0; $rules }; }"
	defer ns_exec r3 nft delete table netdev old
}

ingress_insists()
{
	ends_troubled
	mesh_configs
	tunnel 1 "$L1" "non-php required;"
	tunnel 2 "$L1" "oob-mapping required;"
	tunnel 3 "$L1" "oob-mapping desired;"
	hide_flags_from_l1
	mesh_start
	logs r1 "tunnel t1: the egress does not confirm"
	logs r1 "tunnel t2: the egress does not confirm"
	eventually granted 3 false false
	streams_start red-{1,2,3}
	streams_end dropped dropped whole
}

# The LSP is signalled for IPv4, and carries no VPN label.
mapping_by_hand()
{
	ends_troubled
	mesh_configs
	tunnel 1 "$L1" "oob-mapping required;"
	mesh_start
	eventually granted 1 true true
	lists l1 lsp "waiting for its out-of-band mapping"
	lists_times l1 forwarding "deliver|pop" 0
	streams_start red-1=none main-1
	streams_end dropped

	ctl l1 add oob-mapping 192.0.2.1 1 vrf red payload ipv6
	streams_start red-1-v6=none red-1=none
	streams_end whole dropped

	streams_start red-1-v6=none
	ctl l1 remove oob-mapping 192.0.2.1 1
	streams_end cut

	reconfigure r1 's/oob-mapping required;/& egress-protection { backup-egress 192.0.2.12; }/'
	ctl l1 add oob-mapping 192.0.2.1 1 vrf red service gold
	eventually lists l1 mirror " gold +lsp"
}

mapping_times_out()
{
	local began

	ends_troubled
	mesh_configs
	mesh_router r3 r2 l1
	mesh_router l1 r3
	tunnel 1 "$L1" "oob-mapping required;"
	mesh_start
	logs r1 "tunnel t1 is up"
	began=$SECONDS
	capture_start errors r1 to-r2 -Q in "ip proto 46"
	logs l1 "mapping has not arrived in time" 70
	assert_ge $((SECONDS - began)) 59 "seconds until the error"
	assert_le $((SECONDS - began)) 63 "seconds until the error"
	eventually lists r1 lsp "no out-of-band mapping"
	capture_stop errors
	assert_match "$(capture_read errors -v)" "PathErr.*Error Code: [^(]*\(25\)[^(]*\(12\)"

	configure l1 "oob-mapping { ingress 192.0.2.1; tunnel-id 1; vrf blue; }"
	ctl l1 reload
	streams_start blue-1=none
	streams_end whole
}

mapped_lsps_are_protected()
{
	mesh_configs
	tunnel 1 "$SHARED" "oob-mapping required; egress-protection { method facility; }"
	tunnel 2 "$SHARED" "oob-mapping required; egress-protection { method one-to-one; }"
	tunnel 3 "$SHARED_V6" "oob-mapping required; egress-protection { method one-to-one; }"
	configure l1 "oob-mapping { ingress 192.0.2.1; tunnel-id 1; vrf red; }" \
		"oob-mapping { ingress 192.0.2.1; tunnel-id 2; vrf blue; }" \
		"oob-mapping { ingress 2001:db8::1; tunnel-id 3; vrf red; }"
	manual_shows protection.md oob-mapping "$CONF/l1.conf"
	mesh_start
	armed r3 1 2 3
	survives l1 {red-1,blue-2,red-3-v6}=none
}

setup mesh_network

run_case "non-PHP gives a real label, and is echoed" flags_are_echoed
run_case "the ingress can insist on the echo" ingress_insists
run_case "only a mapping forwards, and its payload overrides the L3PID" mapping_by_hand
run_case "PathErr 25/12 comes after 60 s, and a late mapping still counts" mapping_times_out
run_case "mapped LSPs are protected by both methods" mapped_lsps_are_protected
finish
