#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-or-later
#
# Each rsvpctl command, against running agents. lib/rsvp.sh draws the network.

# shellcheck source=selftests/netns/lib/rsvp.sh
. "$(dirname "$0")/lib/rsvp.sh"

readonly KEY_TEXT=a-secret-of-ours KEY_HEX=612d7365637265742d6f662d6f757273

# Between r3 and la, RSVP and BFD are signed. Only a stranger may read the key.
with_keys()
{
	local rsvp='key 1 hmac-sha256 key-file "link.key";'
	local bfd='authentication keyed-sha1 key-file "link.key";'

	echo "$KEY_HEX" >"$CONF/link.key"
	chmod 400 "$CONF/link.key"
	chown nobody "$CONF/link.key"
	sed -i -E "/^interface to-(la|r3) /,+1 s/bfd \{/$rsvp & $bfd/" "$CONF"/{r3,la}.conf
}

shared_lab()
{
	lab_configs
	with_keys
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

has_threads()
{
	assert_match "$(<"/proc/${PID[$1]}/status")" $'\nThreads:\t'"$2"$'\n' "$1's status"
}

# A pipe stands in for a file that takes long to read.
slow_reload()
{
	local file=$CONF/r3.conf

	mv "$file" "$WORK/r3.good"
	defer mv "$WORK/r3.good" "$file"
	mkfifo "$file"
	spawn first - rsvpctl -s "$WORK/r3.socket" reload
	wait_for 5 has_threads r3 2
	spawn second - rsvpctl -s "$WORK/r3.socket" reload
	exits 0 "to-l1" ctl r3 show interface

	echo "nonsense;" >"$file"
	reap first && fail "a bad file was taken"
	assert_match "$(<"$WORK/first.err")" "r3.conf:1:1: .*nonsense"
	cat "$WORK/r3.good" >"$file"
	reap second
	assert_output "" cat "$WORK/second.err"

	wait_for 5 has_threads r3 1
	kill -s HUP "${PID[r3]}"
	wait_for 5 has_threads r3 2
	kill "${PID[r3]}"
	wait_for 5 exited r3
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
	exits 2 "Try: rsvpctl --help" rsvpctl --nonsense
	exits 0 "^usage: rsvpctl.*Exit status" rsvpctl -h
	exits 1 "is rsvpted running" ctl nobody show lsp
	assert_eq "$(stat -c %a "$WORK/r1.socket")" 600 "the socket's mode"
}

least_privilege()
{
	# CAP_DAC_READ_SEARCH, CAP_NET_ADMIN and CAP_NET_RAW are bits 2, 12 and 13.
	assert_eq "$(awk '/^(Cap|NoNew)/ { sub(/^0+/, "", $2); printf "%s%s ", $1, $2 }' \
		"/proc/${PID[r3]}/status")" \
		"CapInh: CapPrm:3004 CapEff:3004 CapBnd:3004 CapAmb: NoNewPrivs:1 "
	ctl r3 reload
	chmod a+x "$WORK"
	exits 1 "Permission denied" setpriv --reuid nobody rsvpctl -s "$WORK/r3.socket" show lsp
}

no_key_is_shown()
{
	local topic output mirror_key

	mirror_key=$(<"$CONF/mirror.key")
	exits 0 '"keyed-sha1"' ctl la --json show bfd
	output=$(
		set -e
		for topic in protection lsp bfd context forwarding mirror; do
			ctl la --json show "$topic" || [ $? = 3 ]
		done
		rsvpted --check -f "$CONF/la.conf"
		echo "$KEY_HEX!" >"$CONF/link.key"
		ctl la reload 2>&1 || true
		echo "$KEY_HEX" >"$CONF/link.key"
		cat "$WORK"/{r3,l1,la}.err
	)
	assert_match "$output" "only hexadecimal digits"
	assert_output "" matches -iE "$KEY_TEXT|${KEY_HEX:0:8}|${mirror_key:0:8}" <<<"$output"
}

# A Path from r1 that ends at r2. Its name would clear a terminal and end a line.
names_stay_text()
{
	local frame=(
		"$(link_mac r2 to-r1)" 020000000001 0800
		4500008800000000ff2ee3440a000c01c0000202
		10010000ff000074
		00100107c000020200000063c0000201 000c03010a000c0100000001 0008050100007530
		0008130100000800 0010cf0707070007611b5b4a0a22ff00 000c0b07c000020100000001
		00240c0200000007010000067f000005 00000000000000000000000000000000000005dc
	)

	# shellcheck disable=SC2001 # each byte
	printf %b "$(sed 's/[ :]//g; s/../\\x&/g' <<<"${frame[*]}")" | ns_exec r1 inject to-r2
	wait_for 5 shows r2 lsp '.lsps[] | select(.tunnel_id == 99).name' 'a?[J?"?'
	ctl r2 show lsp >"$WORK/shown"
	assert_output "" matches -a '[^[:print:]]' "$WORK/shown" "$WORK/r2.err"
}

refusals_are_counted()
{
	local -i i

	# Each interface that does not exist gets a line in the log.
	exits 0 "control-clients +32 +0.*log-lines-per-second +20 +0$" ctl r2 show refusals
	for ((i = 0; i < 600; i++)); do
		echo "interface absent$i;"
	done >>"$CONF/r2.conf"
	ctl r2 reload
	exits 0 "log-lines-per-second +20 +[1-9]" ctl r2 show refusals
}

shut_down()
{
	ctl r1 shutdown
	exited r1
	exits 1 "does not exist" ns_exec r1 ip link show lsp0
	wait_for 1 shows l1 lsp '.lsps | length' 0
}

check_config()
{
	rsvpted --check -f "$CONF/r1.conf" >"$CONF/normal.conf"
	assert_match "$(<"$CONF/normal.conf")" "refresh-interval 30s;"
	assert_eq "$(rsvpted --check -f "$CONF/normal.conf")" "$(<"$CONF/normal.conf")"
	echo "router-id 192.0.2;" >"$CONF/bad.conf"
	exits 1 "^$CONF/bad.conf:1:11: " rsvpted --check -f "$CONF/bad.conf"
	exits 1 "No such file" rsvpted --check -f "$CONF/none.conf"
	exits 0 "router-id 192.0.2.1;" rsvpted --check --file "$CONF/r1.conf" --socket "$WORK/unused"
	exits 0 "^usage: rsvpted" rsvpted --help
	exits 2 "usage: rsvpted" rsvpted --nonsense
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
run_case "the agent has only the privileges it needs, and others cannot reach it" least_privilege
run_case "no key is in any output" no_key_is_shown
run_case "a neighbour's name for an LSP stays text" names_stay_text
run_case "show refusals" refusals_are_counted
run_case "shutdown tears down, and returns when the agent has gone" shut_down
run_case "rsvpted --check" check_config
run_case "the agent answers, and can stop, while a reload reads" slow_reload
ends_troubled
finish
