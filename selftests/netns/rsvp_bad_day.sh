#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-or-later
#
# Ordinary trouble, which must cost no more than it has to. lib/rsvp.sh draws the
# network.

# shellcheck source=selftests/netns/lib/rsvp.sh
. "$(dirname "$0")/lib/rsvp.sh"

require mpnl frame

# Each blip is 4 packets long, and BFD sees it.
blips_in_repair()
{
	lab_configs
	lab_start
	ends_troubled
	l1_dies
	defer l1_returns
	wait_for 5 protection_is r3 repaired
	traffic_start red --rate 200
	for _ in 1 2 3; do
		wait_for 5 exits 0 "to-la +up .* 9.9ms" ctl r3 show bfd interface=to-la
		blackhole la to-r3
		sleep 0.02
		blackhole_end la
		sleep 0.6
	done
	shows r3 bfd '.sessions[] | select(.interface == "to-la") | .downs' 3
	probe_finish red
	assert_delivered 30
}

# comes_back ROUTER REQUEST...
comes_back()
{
	ns_exec "$1" mpnl "${@:2}"
	wait_for 10 vpn_works red
	wait_for 20 ctl "$1" check
}

deleted_by_hand()
{
	local context

	lab_configs
	lab_start
	comes_back r1 label-del label "$TUNNEL_LABEL"
	logged r1 "another program has deleted"
	comes_back r2 iface-del ifindex to-r1
	comes_back r2 flush
	context=$(ctl la --json show context | sed -nE 's/^\{"id": ([0-9]+),.*/\1/p')
	comes_back la label-del table "$context" label 1001
	comes_back la flush
	assert_output "" matches "tunnel to-site2:" "$WORK/r1.err"
	assert_output "" matches "another program" "$WORK/r3.err"

	comes_back r3 flush
	logged r3 "protection group is gone"
	wait_until_protected
	ends_troubled
	l1_dies
	defer l1_returns
	wait_for 5 protection_is r3 repaired
	vpn_works red
}

routes_on()
{
	assert_eq "$(ns_ip r1 route show proto 46 dev "$1" | wc -l)" 100 "the routes on $1"
}

# More routes than are written in one go.
head_end_is_renamed()
{
	lab_configs
	configure r1 "lsp routed { to 192.0.2.11; route $(echo 100.64.0.{1..99}); }"
	configure r1 "recovery-time 10s;"
	ends_troubled
	lab_start
	ns_ip r1 <<<$'link set dev lsp0 down\nlink set dev lsp0 up'
	wait_for 5 routes_on lsp0
	configure r1 "head-end-device te0;"
	ctl r1 reload
	wait_for 5 routes_on te0
	wait_for 5 assert_fails "does not exist" ns_ip r1 link show dev lsp0

	sed -i s/te0/te1/ "$CONF/r1.conf"
	agent_kill r1
	agent_start r1
	wait_for 10 routes_on te1
	wait_for 15 assert_fails "does not exist" ns_ip r1 link show dev te0
}

read_only_folder()
{
	lab_configs
	mkdir "$WORK/folder"
	mount -t tmpfs none "$WORK/folder"
	defer umount "$WORK/folder"
	spawn first r2 rsvpted -f "$CONF/r2.conf" -s "$WORK/folder/socket" --state "$WORK/state"
	wait_for 10 logged first ready
	kill -s KILL "${PID[first]}"
	wait "${PID[first]}" 2>/dev/null || :
	defer ns_exec r2 mpnl flush
	mount -o remount,ro "$WORK/folder"
	exits 1 "cannot listen on .*: Read-only file system" \
		ns_exec r2 rsvpted -f "$CONF/r2.conf" -s "$WORK/folder/socket"
}

# The agent is stopped, so that a queue holds all that it is given.
customer_floods()
{
	local flood=(ns_exec ce2 frame l1-red --to "$(link_mac l1 ce2-red)" --src 172.16.1.2
		--protocol 46 --count 300)

	lab_configs
	agent_start l1
	defer agents_stop
	ends_troubled
	kill -s STOP "${PID[l1]}"
	"${flood[@]}" --dst 172.16.1.1
	assert_output "00000000" raw_queue 1
	kill -s CONT "${PID[l1]}"
	wait_for 5 exits 0 "wrong-interface +[1-9]" ctl l1 show counters
}

# raw_queue N: the bytes that wait in the Nth of the agent's sockets for protocol 46.
raw_queue()
{
	ns_exec l1 cat /proc/net/raw | awk '$2 ~ /:002E$/ { print $10, $5 }' | sort -n |
		awk -F : -v "n=$1" 'NR == n { print $2 }'
}

class_is()
{
	capture_start "class$1" r2 to-r1 mpls
	probe_run ce1 ce2 "$SITE2" --dev red --tos 0xc0 --count 1
	capture_stop "class$1"
	assert_match "$(capture_read "class$1")" "label [0-9]+, tc $1,.*label 1001, tc $1,"
}

traffic_classes()
{
	lab_configs
	lab_start
	class_is 0
	configure r1 "$(manual_block dataplane.md traffic-class)"
	ctl r1 reload
	class_is 4
}

full_arp_table()
{
	local limit=/proc/sys/net/ipv4/neigh/default/gc_thresh3 usual

	lab_configs
	lab_start
	usual=$(<"$limit")
	defer sh -c "echo $usual >$limit"
	echo 5 >"$limit"
	exits 3 "ARP table has [0-9]+ entries of at most 5.*gc_thresh3=20" ctl r2 check
}

becomes_a_port()
{
	lab_configs
	lab_start
	ns_ip r2 link add name bridge0 type bridge
	defer ns_ip r2 link del bridge0
	ns_ip r2 link set to-r1 master bridge0
	wait_for 5 logged r2 "Enable the bridge or bond"
	ns_ip r2 link set to-r1 nomaster
	wait_for 20 vpn_works red
	wait_until_protected
}

require gojq tcpdump
setup lab_network
run_case "blips of the backup's link during a repair" blips_in_repair
run_case "objects that are deleted by hand come back" deleted_by_hand
run_case "a renamed head-end device is not left behind" head_end_is_renamed
run_case "a read-only folder is called that" read_only_folder
run_case "a customer's RSVP waits in no queue of the neighbours'" customer_floods
run_case "the operator maps a DSCP to a traffic class" traffic_classes
run_case "check finds a full ARP table" full_arp_table
run_case "a link that joins a bridge and leaves it works again" becomes_a_port
finish
