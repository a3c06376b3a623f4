#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-or-later
#
# LSP ping, traceroute and verify. lib/rsvp.sh draws the network.

# shellcheck source=selftests/netns/lib/rsvp.sh
. "$(dirname "$0")/lib/rsvp.sh"
# shellcheck source=selftests/netns/lib/echo.sh
. "$LIB_DIR/echo.sh"

# pings EGRESS [TUNNEL [OPTION...]]
pings()
{
	says 0 "^  1  $1  egress  $TIME
  2  $1  egress  $TIME
Requests: 2. Good replies: 2 of 2. Bad: 0.$" r1 ping "${2:-to-site2}" count 2 "${@:3}"
}

# traces LAST-LABEL [TUNNEL]: the routers are R2, R3 and L1, in either family.
traces()
{
	says 0 "^To [^ ]+:
  1  $R2  switched  $TIME  next [^ ]+3 label [0-9]+ mtu 1600
  2  $R3  switched  $TIME  next [^ ]+11 label $1 mtu 1600
  3  $L1  egress  $TIME
Egresses reached: 1 of 1.$" r1 traceroute "${2:-to-site2}"
}

# more_tunnels: with a label of l1's, and with a mapping to a VRF.
more_tunnels()
{
	configure r1 "lsp real { to 192.0.2.11; tunnel-id 2; non-php required; }" \
		"lsp mapped { to 192.0.2.100; tunnel-id 3; local-label 900103;
			oob-mapping required; route 192.0.2.203/32;
			egress-protection { method one-to-one; backup-egress 192.0.2.12; } }"
	configure l1 "oob-mapping { ingress 192.0.2.1; tunnel-id 3; vrf red; }"
}

all_protected()
{
	says 0 "mapped" r3 show protection && says 0 "real .* up " r1 show lsp real
}

every_label()
{
	pings "$L1"
	traces "$1"
	pings "$L1" real
	traces '[0-9]{2,}' real
	pings "$L1" mapped size 1400
	traces '[0-9]{2,}' mapped
}

backup_is_good()
{
	says 0 "
to-site2 +- +- +no-default .*
to-site2 +1001 +red +delivered +red .*
to-site2 +1002 +blue +delivered +blue .*
mapped +- +red +delivered +red .*
LSPs: 2. Probes: 4. Faults: 0.$" r3 verify
}

start()
{
	lab_start
	wait_for 20 all_protected
	watch_echoes r3 ce2
}

probe_options()
{
	local began=${EPOCHREALTIME/./}

	pings "$L1" to-site2 interval 700
	assert_ge $((${EPOCHREALTIME/./} - began)) 700000 "microseconds for two requests"
	says 3 "  1  .*Bad: [01].$" r1 ping to-site2 count 1 size 1700 timeout 100
	says 3 "  2  $R3  switched [^$NL]*${NL}Egresses reached: 0 of 1" r1 traceroute to-site2 hops 2
	says 0 '^\{"hops": \[.*"hop": 3,.*"from": "192.0.2.11".*"reached": 1, "passed": true' \
		r1 --json traceroute to-site2
	says 0 '^\{"probes": \[.*"label": 1001, "service": "red".*"faults": 0, "passed": true' \
		r3 --json verify to-site2 label 1001
}

# The probes go while traffic flows, and none of it moves.
ipv4()
{
	local R2=192.0.2.2 R3=192.0.2.3 L1=192.0.2.11

	lab_configs
	more_tunnels
	start
	every_label 3
	traffic_start red --rate 200
	backup_is_good
	probe_finish red
	assert_delivered
	says 0 $'\n[0-9]+ +primary +auto ' r3 show forwarding
	says 0 '^\{"replies": \[.*"from": "192.0.2.11", "result": "egress", "code": 3,.*"passed": true' \
		r1 --json ping to-site2 count 1
	probe_options
	says 1 "no tunnel named absent starts here" r1 ping absent
	says 1 "to-site2 has no leaf 192.0.2.9" r1 traceroute to-site2 leaf 192.0.2.9
	says 1 "count must be a number from 1 to 10000" r1 ping to-site2 count 0
	says 1 "this router is the branch node of no LSP" r2 verify
	backup_faults
	after_repair
	echoes_stayed_inside
}

# ask NAMESPACE DEVICE MESSAGE [FRAME OPTION...]: for a reply to r3.
ask()
{
	ns_exec "$1" frame "$2" --src 192.0.2.3 --dst 127.0.0.1 --port 3503 --data "${@:3}"
}

# replies_are COUNT FILTER: the return code is udp[14], and TLVs start at udp[40].
replies_are()
{
	assert_eq "$(capture_count odd "$2")" "$1" "replies with $2"
}

odd_requests()
{
	local nil=000100080010000400000000

	ends_troubled
	lab_configs
	ROUTERS=(l1)
	agent_start l1
	defer agents_stop
	capture_start odd r3 to-l1 udp src port 3503
	ask ce2 l1-red "$EMPTY_REQUEST"
	ask ce2 l1-red "$EMPTY_REQUEST" --dst 172.16.1.1
	ask r3 to-l1 "$EMPTY_REQUEST"
	ask r3 to-l1 "${EMPTY_REQUEST}${nil}7000000412345678"
	ask r3 to-l1 "${EMPTY_REQUEST/0102/0101}$nil"
	ask r3 to-l1 "${EMPTY_REQUEST/0102/0103}${nil}f000000412345678000a000420000000"
	wait_for 5 replies_are 1 "udp[14] = 3 and ip[1] = 0x20 and ip[20] = 148"
	capture_stop odd
	replies_are 1 "udp[14] = 1"
	replies_are 1 "udp[14] = 2 and udp[40:4] = 0x00090008 and udp[44:2] = 0x7000"
	replies_are 3 udp
}

# The module on la is changed behind its agent's back. A label that is deleted would
# come back at once, so the missing one is one that l1 never had. The agent looks for a
# changed one every five seconds, so verify runs just after it has.
backup_faults()
{
	local table change

	table=$(ns_exec la mpnl -f table,label dump label-get | awk '$2 == 1001 { print $1 }')
	change="label-set table $table label 1001 leg { action deliver ifindex blue }"
	ns_exec la mpnl - <<<"$change"
	wait_for 10 logged la "something else has changed label 1001"
	ns_exec la mpnl - <<<"$change"
	says 3 "
to-site2 +1001 +red +delivered +blue .* module differs from its agent
to-site2 +1002 +blue +delivered +blue .*
LSPs: 1. Probes: 3. Faults: 1.$" r3 verify to-site2
	says 3 "to-site2 +1003 +- +no-such-label .*Faults: 1.$" r3 verify to-site2 label 1003
	blackhole la to-r3
	says 3 "to-site2 +- +- +(no-reply|not-sent) " r3 verify to-site2 timeout 100
	blackhole_end la
	wait_for 20 bfd_is_fast r3
	wait_for 60 all_protected
}

after_repair()
{
	l1_dies
	wait_for 5 protection_is r3 repaired
	pings 192.0.2.12
	says 0 "  3  192.0.2.12  egress" r1 traceroute to-site2
	says 3 "192.0.2.11  (no-reply|not-sent)" r1 ping real count 1 timeout 100
}

# A customer's request is refused where it would enter the LSP. With a hop limit
# of 2 it would expire at r2, and with a greater one come out at l1.
customer_is_refused()
{
	local limit

	ns_ip r1 -6 route add vrf red default encap mpls 900103 dev lsp0
	defer ns_ip r1 -6 route del vrf red default
	capture_start core r2 to-r1 -Q in mpls
	for limit in 2 64; do
		ns_exec ce1 frame r1-red --src 2001:db8::1 \
			--dst ::ffff:127.0.0.1 --ttl "$limit" --port 3503 --data "$EMPTY_REQUEST"
	done
	wait_for 5 says 0 $'\nmartian +2' r1 show forwarding
	capture_stop core
	assert_output 0 capture_count core
}

# More than one reply lists, and one that la has no service for.
many_labels()
{
	seq -f 'route add %.0f dev red' 1010 1030 | ns_exec l1 ip -family mpls -batch -
	ctl l1 add export-label 1500 service green
	wait_for 5 says 0 " 1500 " la show context
	says 3 "
to-site2 +1030 +red +delivered +red [^$NL]* -
to-site2 +1500 +green +dropped .*
LSPs: 1. Probes: 25. Faults: 1.$" r3 verify to-site2
	says 0 "Probes: 2. Faults: 0" r3 verify to-site2 label 1002
	seq -f 'route del %.0f' 1010 1030 | ns_exec l1 ip -family mpls -batch -
}

ipv6()
{
	local R2=2001:db8::2 R3=2001:db8::3 L1=2001:db8::11

	ends_troubled
	lab_configs
	more_tunnels
	configure r1 "ttl-mode pipe;"
	configure l1 "egress-label explicit-null;"
	with_ipv6
	sed -i 's|::203/32|::203/128|' "$CONF/r1.conf"
	start
	every_label '[02]'
	backup_is_good
	sed -i /egress-label/d "$CONF/l1.conf"
	ctl l1 reload
	wait_for 10 traces 3
	pings "$L1"
	many_labels
	customer_is_refused
	echoes_stayed_inside
}

# The LSP passes la on its way to l1, so the backup is a leg of la's own entry.
own_backup()
{
	plan_link la l1 21
	plan_apply
	defer ns_ip la link del to-l1
	lab_configs
	sed -i 's/^link r3 .* l1 .*/link la 10.0.21.12 l1 10.0.21.11;/; /shared-address .* cost/d' \
		"$CONF/network.topo"
	sed -i 's/service blue/& via 172.16.2.2 interface ce2-blue/' "$CONF/la.conf"
	configure la "topology file network.topo; interface to-l1 { bfd { interval 50ms; } }"
	configure l1 "interface to-la { bfd { interval 50ms; } }"
	ns_sysctl l1 net.mpls.conf.to-la.input=1
	ns_sysctl la net.mpls.conf.to-l1.input=1
	agents_start
	wait_for 20 protection_is la protected
	watch_echoes la ce2
	says 0 "
to-site2 +1001 +red +delivered +red +- .*
to-site2 +1002 +blue +delivered +ce2-blue +172.16.2.2 .*
LSPs: 1. Probes: 3. Faults: 0.$" la verify
	echoes_stayed_inside
}

# These get the address to which "frame" sends.
network()
{
	lab_network
	ns_ip r1 link set dev ce1-red address 02:00:00:00:00:01
	ns_ip l1 link set dev ce2-red address 02:00:00:00:00:01
	ns_ip l1 link set dev to-r3 address 02:00:00:00:00:01
}

setup network
run_case "IPv4: each kind of label, verify, its faults, and a repair" ipv4
run_case "IPv6: explicit null, pipe mode, and a customer's request" ipv6
run_case "verify on a branch node that is the backup egress, and to a neighbour" own_backup
run_case "malformed requests, unknown TLVs, reply modes, and a customer's link" odd_requests
finish
