#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-or-later
#
# Trees with protected leaves, over IPv4 and in the main table. To the network of
# lib/p2mp.sh it adds a leaf l3 behind r5 with its ce3, and a ce4 behind la.
# The agents run throughout, and each case leaves them as it found them.
#
#   tv1 facility, tv2 one-to-one, tv3 S2L
#   tv4, tv5 and tv9 are the same, with upstream-assigned labels
#   tv6 and tv7 also have la as a leaf
#   tv8 is not mapped on l1, and is mapped to the wrong device on l2

# shellcheck source=selftests/netns/lib/p2mp.sh
. "$(dirname "$0")/lib/p2mp.sh"

TREES=(1 2 3 4 5 6 7 8 9)
SITE+=([ce3]=l3 [ce4]=la)
readonly PROTECTED_AT_R3=8 PROTECTED_AT_R5=3

# The CE's BFD and ICMP errors come back through l1. The link after r2 is the narrowest.
plan_more()
{
	plan ce1 route add 192.0.2.3 via 172.16.101.11
	plan l1 route add default via 10.0.31.3
	plan r3 route add default via 10.0.23.2
	plan r2 route add default via 10.0.12.1
	plan r2 link set dev to-r3 mtu 1400
	plan r3 link set dev to-r2 mtu 1400
}

configs()
{
	local n labels=

	plain_configs "" r3-l1 r5-l2
	tree 1 "egress-protection { method facility; }" l1:la l2:lb
	tree 2 "egress-protection { method one-to-one; }" l1:la l2:lb
	tree 3 "egress-protection { method s2l; }" l1:la l2:lb
	tree 4 "egress-protection { method facility; } device tv4 label 44;" l1:la
	tree 5 "egress-protection { method one-to-one; } device tv5 label 45;" l1:la
	tree 9 "egress-protection { method s2l; } device tv9 label 49;" l1:la
	tree 6 "egress-protection { method facility; }" l1:la la
	tree 7 "egress-protection { method one-to-one; }" l1:la la
	tree 8 "" l1 l2 l3
	configure r1 "lsp unicast { to 192.0.2.11; tunnel-id 10; route 172.16.101.0/24; }"

	map_trees l1 1 2 3 6 7
	map_trees la 6 7
	map_trees l2 1 2 3
	map_tree l2 8 "device tv7"
	map_trees l3 1 2 3 8
	mirror_trees l1 la "service upstream-labels upstream-labels 192.0.2.1;"
	mirror_trees l2 lb
	for n in 4 5 9; do
		map_tree l1 "$n" upstream-labels
		labels+="service tv$n device tv$n; label 4$n service tv$n; "
	done
	configure l1 "tunnel-root 192.0.2.1 { $labels}"
	configure la "tunnel-root 192.0.2.1 { $labels}"
	configure r5 "protection { wait-to-restore 200ms; max-wait-to-restore 200ms; }"
	configure r3 "protection { wait-to-restore 200ms; max-wait-to-restore 200ms;" \
		"customer-edge 172.16.101.2 {" \
		"lsp-destination 192.0.2.11; lsp tv1 tv3; bfd $TIMERS } }"
}

at_rest()
{
	eventually leaves_are r3 protected "$PROTECTED_AT_R3" 'is ready\.$'
	eventually leaves_are r5 protected "$PROTECTED_AT_R5" 'is ready\.$'
	eventually bfd_has_its_pace r3 2
	eventually bfd_has_its_pace r5 1
}

start()
{
	figure_1
	topology "router l3 { address 192.0.2.31; }" "link r5 10.0.53.5 l3 10.0.53.31;"
	tree_network plan_mirrors plan_more
	configs
	ns_exec ce1 mpnl bfd-set id 1 local 172.16.101.2 peer 192.0.2.3 multihop \
		min-tx-us 20000 min-rx-us 20000 multiplier 3 >/dev/null
	mesh_start
	at_rest
}

# The leaf l3 is unprotected, and shares the links up to r5 with l2.
graft_and_prune()
{
	watch "1 3" ce1 ce2
	reconfigure r1 '/^p2mp-lsp tv[13] /s/}$/leaf 192.0.2.31; }/'
	eventually lists_times r1 lsp "^tv[13] .* 192.0.2.31 .* up " 2
	copies_on r1-r2=2 r1-r4=2 r4-r5=2 r5-l2=2 r5-l3=2 r3-l1=2 r3-la=0 r5-lb=0
	reconfigure r1 '/^p2mp-lsp tv[13] /s/leaf 192.0.2.31; //'
	eventually lists_times l3 lsp "^tv[13] " 0
	copies_on r4-r5=2 r5-l3=0
	watch_end
	saw ce1 whole
	saw ce2 whole
}

only_where_expected()
{
	eventually lists_times r1 lsp "^tv8 .* up " 3
	watch 8 ce1 ce2 ce3
	copies_on r3-l1=1 r5-l2=1
	watch_end
	saw ce1 dropped
	saw ce2 dropped
	saw ce3 whole
}

# As a leaf of tv6 and tv7, la asks for protection like any other, and has nobody to give it.
verify_is_exact()
{
	local n

	leaves_are r3 unprotected 2
	exits 3 "LSPs: $((PROTECTED_AT_R3 + 2)). .* Faults: 2.$" ctl r3 verify
	for n in 6 7; do
		exits 3 "is-a-leaf .*not-sent .* has no backup egress.* Faults: 1.$" \
			ctl r3 verify "tv$n"
	done
	exits 0 "tv9 +49 +tv9 +delivered +tv9 " ctl r3 verify tv9
}

# returns_whole "N..." NODE: revives it under traffic.
returns_whole()
{
	local trees

	read -ra trees <<<"$1"
	watch "$1" ce1
	revive "$2"
	at_rest
	copies_on "l1-ce1=${#trees[@]}" r3-la=0
	watch_end
	saw ce1 whole
}

each_method()
{
	leaves_are r3 protected 2 " s2l "
	leaves_are r3 protected 3 " one-to-one "
	watch "1 2 3" ce1 ce2
	dies l1
	watch_end
	saw ce1 switched
	saw ce2 whole
	leaves_are r1 repaired "$PROTECTED_AT_R3"
	returns_whole "1 2 3" l1
}

# The module sees the carrier go, and does not wait for BFD.
link_fails()
{
	local n

	watch "1 2 3" ce1
	ns_ip l1 link set dev to-r3 down
	copies_on r3-la=3
	watch_end
	for n in 1 2 3; do
		multicast_finish "tv$n" ce1
		assert_delivered 1
	done
	watch "1 2 3" ce1
	ns_ip l1 link set dev to-r3 up
	ns_ip l1 route add default via 10.0.31.3
	at_rest
	copies_on l1-ce1=3 r3-la=0
	watch_end
	saw ce1 whole
}

upstream_labels()
{
	watch "4 5 9" ce1
	silence l1 to-r3
	watch_end
	saw ce1 switched
	returns_whole "4 5 9" l1
}

backup_is_a_leaf()
{
	watch "6 7" ce4
	dies l1
	sleep 0.1
	copies_on r3-la=4 la-ce4=2
	watch_end
	saw ce4 whole
	revive l1
	at_rest
}

# Only tv1 and tv3 are bound to the CE.
ce_link_fails()
{
	watch "1 2 3" ce1
	silence l1 to-ce1
	watch_end
	saw ce1 switched 1 3
	saw ce1 cut 2
	returns_whole "1 3" l1
}

ce_fails()
{
	watch "1 3" ce4
	silence ce1 to-l1 to-la
	sleep 0.1
	copies_on la-ce4=2
	watch_end
	multicast_finish tv1 ce4
	assert_delivered "${PROBE[sent]}"
	assert_eq "${PROBE[lost_at_end]}" 0 "packets lost at the end"
	revive ce1
	at_rest
}

# RFC 3209 section 2.6. Only the head end answers from 192.0.0.8.
path_mtu()
{
	eventually lists r1 lsp $'\nunicast [^\n]* up '
	assert_fails "From 192\.0\.0\.8 .*mtu = 1396" \
		ns_exec s ping -n -c 1 -W 1 -M "do" -s $((1397 - 28)) 172.16.101.2
	probe_run s ce1 172.16.101.2 --size $((1396 - 28))
	assert_delivered
}

setup start

run_case "a graft and a prune cost no packet, and each link has one copy" graft_and_prune
run_case "an unmapped and an unexpected LSP deliver nothing" only_where_expected
run_case "verify finds only the two leaves without a backup egress" verify_is_exact
run_case "facility, one-to-one and S2L backup, and the return" each_method
run_case "the link to the leaf goes down and comes back" link_fails
run_case "the backup egress reads upstream-assigned labels as the leaf does" upstream_labels
run_case "a backup egress that is a leaf delivers one copy" backup_is_a_leaf
run_case "the link to the CE fails, and returns" ce_link_fails
run_case "the CE fails" ce_fails
run_case "the ingress answers an oversize packet with the path MTU" path_mtu
finish
