#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-or-later
#
# Each rsvpctl command, against running agents. lib/rsvp.sh draws the network.

# shellcheck source=selftests/netns/lib/rsvp.sh
. "$(dirname "$0")/lib/rsvp.sh"

# exits STATUS REGEX COMMAND...
exits()
{
	local output code=0

	output=$("${@:3}" 2>&1) || code=$?
	assert_match "$output" "$2" "the output of '${*:3}'"
	assert_eq "$code" "$1" "the status of '${*:3}'"
}

shared_lab()
{
	lab_configs
	lab_start
	GROUP=$(query r3 protection '.lsps[].group')
}

protection_on_each_role()
{
	local fields='.lsps[] | .role, .state, .primary_egress, .backup_egress'

	shows r1 protection "$fields" "ingress protected 192.0.2.11 192.0.2.12"
	shows r2 protection "$fields" ""
	shows r3 protection "$fields" "plr protected 192.0.2.11 192.0.2.12"
	shows l1 protection "$fields" "primary-egress protected 192.0.2.11 192.0.2.12"
	shows la protection "$fields" "backup-egress protected 192.0.2.11 192.0.2.12"
	exits 0 "no part in protecting" ctl r2 show protection
	exits 1 "no LSP named other" ctl r1 show protection other
}

lsps()
{
	shows r1 lsp '.lsps[] | .name, .destination, .in_label, .next_hop, .previous_hop' \
		"to-site2 192.0.2.100 $TUNNEL_LABEL 10.0.12.2 null"
	shows r2 lsp '.lsps[].in_label' "$(query r1 lsp '.lsps[].out_label')"
	exits 0 "to-site2 +192.0.2.1 +192.0.2.100 +1 +transit +up +[0-9]+ +implicit-null" \
		ctl r3 sh ls
}

bfd_sessions()
{
	shows r3 bfd '.sessions | sort_by(.peer)[] | .peer, .interface, .state, .detect_time_us' \
		"10.0.31.11 to-l1 up 9900 10.0.32.12 to-la up 9900"
	exits 0 "no BFD sessions" ctl r2 show bfd
}

contexts()
{
	shows la context '.contexts[] | .primary_egress, .entries, .users' "192.0.2.11 2 1"
	exits 0 "1001 +red +active +mirror +deliver +red" ctl la show context
}

forwarding()
{
	local packets='.entries[].counters | map(.packets) | add' before

	before=$(query r3 forwarding "$packets")
	vpn_works red
	shows r3 forwarding "$packets" $((before + 20))
	shows r3 forwarding '.groups[] | .active, .mode, .sides[].health' "primary auto up up"
	exits 0 "\[group $GROUP primary\] pop to path [0-9]+, \[group $GROUP backup\] " \
		ctl r3 show forwarding
	exits 0 "deliver to blue" ctl la show forwarding
}

mirror()
{
	local fields='.peers[] | .address, .role, .state, .authenticated, .labels'

	shows l1 mirror "$fields" "192.0.2.12 backup-egress synchronized true 2"
	shows la mirror "$fields" "192.0.2.11 primary-egress synchronized true 2"
	exits 0 "1002 +blue +kernel" ctl l1 show mirror
}

labels_by_hand()
{
	local filter='.labels[] | select(.label >= 5000) | .label, .origin, .action, .device'

	ctl la add context-label 192.0.2.11 5000 service blue
	ctl l1 add export-label 5001 pop
	wait_for 5 shows la context "$filter" "5000 manual deliver blue 5001 mirror pop null"
	ctl la remove context-label 192.0.2.11 5000
	ctl l1 remove export-label 5001
	wait_for 5 shows l1 mirror '.exports[].label' "1001 1002"
	exits 1 "192.0.2.99" ctl la add context-label 192.0.2.99 5000 pop
	exits 1 "label must be a number from 16 to 1048575" ctl l1 add export-label 3 pop
	exits 1 "either a service or pop" ctl l1 add export-label 5000
	exits 1 "must be an IPv4 or IPv6 address" ctl l1 add oob-mapping r1 1
	exits 1 "added no mapping" ctl l1 remove oob-mapping 192.0.2.1 1
}

p2mp_mappings()
{
	ctl l1 add oob-mapping 192.0.2.1 7 p2mp-id 9 device mcast0
	ctl l1 add oob-mapping 192.0.2.1 7 p2mp-id 10 upstream-labels
	exits 1 "only one of" ctl l1 add oob-mapping 192.0.2.1 7 p2mp-id 9 vrf red upstream-labels
	exits 1 "added no mapping" ctl l1 remove oob-mapping 192.0.2.1 7
	ctl l1 remove oob-mapping 192.0.2.1 7 p2mp-id 9
	exits 1 "added no mapping" ctl l1 remove oob-mapping 192.0.2.1 7 p2mp-id 9
	ctl l1 remove oob-mapping 192.0.2.1 7 p2mp-id 10
}

reload()
{
	local before

	before=$(query r1 lsp '.lsps[].lsp_id')
	cp "$CONF/r3.conf" "$WORK/r3.good"
	traffic_start red
	configure r3 "refresh-intervall 1s;" "egress-label none;"
	exits 1 "r3.conf:[0-9]+:1: .*refresh-interval.*r3.conf:[0-9]+:14: " ctl r3 reload
	cp "$WORK/r3.good" "$CONF/r3.conf"
	configure r3 "ttl-mode pipe;"
	exits 1 "restart" ctl r3 reload
	cp "$WORK/r3.good" "$CONF/r3.conf"
	configure r3 "interface extra;"
	kill -s HUP "${PID[r3]}" "${PID[r1]}" "${PID[l1]}" "${PID[la]}"
	wait_for 5 logged r3 "interface extra does not exist.*reloaded"
	sleep 0.1
	probe_finish red
	assert_delivered
	shows r1 lsp '.lsps[].lsp_id' "$before"
	shows r3 bfd '.sessions[].downs' "0 0"
	shows la mirror '.peers[].connections' 1
}

active_side_is()
{
	shows r3 forwarding ".groups[] | select(.id == $GROUP).active" "$1"
}

maintenance()
{
	traffic_start red
	ctl r3 force "$GROUP"
	active_side_is backup
	exits 3 "repaired .*forced" ctl r3 show protection
	ctl r3 clear "$GROUP"
	active_side_is primary
	ctl r3 lock-out "$GROUP"
	exits 3 "unprotected .*locked" ctl r3 show protection
	exits 1 "group $GROUP: .*lock" ctl r3 switch "$GROUP"
	ctl r3 clear "$GROUP"
	exits 0 " protected " ctl r3 show protection
	exits 1 "no group 999" ctl r3 switch 999
	ctl r3 switch "$GROUP"
	wait_for 5 protection_is r1 repaired
	exits 3 "operator" ctl r3 show protection
	probe_finish red
	assert_delivered
}

wrong_usage()
{
	exits 1 "no tunnel named other" ctl r1 reoptimize other
	exits 2 "expected: protection, fast-reroute, lsp" ctl r1 show everything
	exits 1 "is rsvpted running" ctl nobody show lsp
	assert_eq "$(stat -c %a "$WORK/r1.socket")" 600 "the socket's mode"
}

check_config()
{
	rsvpted --check -f "$CONF/r1.conf" >"$CONF/normal.conf"
	assert_match "$(<"$CONF/normal.conf")" "refresh-interval 30s;"
	assert_eq "$(rsvpted --check -f "$CONF/normal.conf")" "$(<"$CONF/normal.conf")"
	echo "router-id 192.0.2;" >"$CONF/bad.conf"
	exits 1 "^$CONF/bad.conf:1:11: " rsvpted --check -f "$CONF/bad.conf"
	exits 1 "No such file" rsvpted --check -f "$CONF/none.conf"
	exits 2 "goes after -f" rsvpted "$CONF/r1.conf"
}

setup lab_network
setup shared_lab

run_case "show protection" protection_on_each_role
run_case "show lsp" lsps
run_case "show bfd" bfd_sessions
run_case "show context" contexts
run_case "show forwarding" forwarding
run_case "show mirror" mirror
run_case "add and remove labels" labels_by_hand
run_case "add and remove mappings of P2MP tunnels" p2mp_mappings
run_case "a reload, good or bad, disturbs nothing" reload
run_case "force, lock-out, clear and switch lose nothing" maintenance
run_case "wrong requests" wrong_usage
run_case "rsvpted --check" check_config
finish
