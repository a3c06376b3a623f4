#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-or-later
#
# What an operator looks at and does, against running agents. lib/rsvp.sh draws
# the network. selftests/sim/operate_test.c has the cases that need no kernel.

# shellcheck source=selftests/netns/lib/rsvp.sh
. "$(dirname "$0")/lib/rsvp.sh"

require mpnl

shared_lab()
{
	lab_configs
	configure r3 "protection { wait-to-restore 1s; }"
	configure r2 "topology file network.topo; protection { fast-reroute on; }"
	lab_start
}

health()
{
	exits 0 "192.0.2.3, healthy.*BFD sessions +2 up.*Egress protection +1 protected" ctl r3
	exits 0 "10.0.31.11 +to-l1 +off +up " ctl r3 show neighbor bfd=up
	exits 0 "Last error: none.*History:.*tunnel to-site2 is up" ctl r1 show lsp to-site2
	exits 0 'rsvp_bfd_detect_time_seconds\{[^}]*peer="10.0.31.11"[^}]*\} 0.009900' ctl r3 metrics
	exits 0 'rsvp_bfd_downs_total\{[^}]*peer="10.0.31.11"[^}]*\} 0' ctl r3 metrics
}

# A router on which each "show" lists something, and a filter that lets some through.
declare -rA SHOWS=([summary]="r3 ipv4=192.0.2.3" [protection]="r3 role=plr"
	[fast-reroute]="r2 name=to-site2" [lsp]="r3 backup=yes" [neighbor]="r3 interface=to-la"
	[interface]="r3 name=to-l1" [ted]="r3 local=10.0.32.3" [bfd]="r3 peer=10.0.31.11"
	[context]="la label=1002" [forwarding]="r1 label=$TUNNEL_LABEL" [mirror]="l1 label=1001"
	[refusals]="r3 name=neighbors" [counters]="r3 type=resv" [events]="r3 text=*ready*"
	[drain]="l1 state=ready" [sites]="la service=red" [config]="r3 line=router-id*"
	[setup]="r3 line=#*")

every_show()
{
	local topic router filter count=0

	while read -r topic; do
		read -r router filter <<<"${SHOWS[$topic]}"
		ctl "$router" --json show "$topic" "$filter" || [ "$topic $?" = "fast-reroute 3" ]
		exits 0 '^\{[^{]*\}$' ctl "$router" --json show "$topic" "${filter%=*}=nonsense"
		count=$((count + 1))
	done < <(rsvpctl --help | sed -nE 's/^  show ([a-z-]+).*/\1/p') >"$WORK/json"
	assert_eq "$count" ${#SHOWS[@]} "the topics in the help"
	for topic in check metrics graph; do
		ctl r3 --json "$topic"
	done >>"$WORK/json"
	assert_eq "$(gojq -s 'map(select([.[][]] != [])) | length' "$WORK/json")" $((count + 3)) \
		"the answers that have a record"
}

check_passes()
{
	local name

	for name in r1 r3 l1 la; do
		ctl "$name" check
	done >/dev/null
	# It is told to reroute, and has no other way.
	assert_match "$(ctl r2 check | grep FAIL)" \
		$'^(FAIL +lsps: [^\n]*bypass[^\n]* cannot reach 192.0.2.3[^\n]*\n?){2}$' "r2's findings"
}

check_finds_settings()
{
	ns_sysctl la net.ipv4.conf.to-r3.forwarding=0 net.mpls.platform_labels=900001
	ns_exec la ip -family mpls route add 900000 dev red
	exits 3 "forwarding is off on to-r3.*sysctl .*label 900000 and 0 more inside" ctl la check
	ns_sysctl la net.ipv4.conf.to-r3.forwarding=1 net.mpls.platform_labels=2000
}

drain()
{
	spawn monitor - rsvpctl -s "$WORK/r3.socket" monitor level=warning
	spawn json - rsvpctl --socket "$WORK/r3.socket" --json monitor level=warning
	traffic_start red
	exits 0 "to-site2 .* ready " ctl l1 show drain to-site2
	exits 0 "to-site2 .* ready " ctl l1 show drain
	exits 0 "to-site2 .* handed-over +192.0.2.12" ctl l1 drain
	exits 3 ", drained" ctl l1
	# As in a reboot, whatever still came to l1 would be lost.
	blackhole l1 to-r3
	sleep 0.1
	l1_returns
	ctl l1 undrain
	wait_for 20 protection_is r3 protected
	probe_finish red
	assert_delivered
	assert_match "$(<"$WORK/monitor.out")" "^[0-9-]+T[0-9:.]+Z +warning +LSP to-site2 \(1/[0-9]+ .* is repaired"
	assert_match "$(<"$WORK/json.out")" '^\{"time": "[^"]+", "level": "warning", "text": "LSP to-site2 \(1/'
}

switch_needs_a_backup()
{
	local group

	group=$(ctl r3 show protection | awk 'NR == 2 { print $6 }')
	assert_ge "$group" 1
	blackhole la to-r3
	wait_for 5 protection_is r3 unprotected
	exits 1 "group $group.*backup is ready" ctl r3 switch "$group"
	vpn_works red
	blackhole_end la
	wait_until_protected
	wait_for 60 ctl la check
}

# From here on the network stays broken.
check_finds_a_changed_module()
{
	local context

	ends_troubled
	context=$(ctl la --json show context | sed -nE 's/^\{"id": ([0-9]+),.*/\1/p')
	ns_exec r1 mpnl label-set label "$TUNNEL_LABEL" leg "{" action drop "}"
	ns_exec r1 mpnl label-set label 5000 leg "{" action drop "}"
	exits 3 "sends label $TUNNEL_LABEL of LSP to-site2 elsewhere.*has label 5000," ctl r1 check
	ns_exec la mpnl label-del table "$context" label 1001
	ns_exec la mpnl label-set table "$context" label 1002 leg "{" action deliver ifindex red "}"
	exits 3 "lacks label 1001 of 192.0.2.11.*sends label 1002 of" ctl la check
	ctl l1 add export-label 5000 service green
	wait_for 5 exits 3 "mirror with 192.0.2.11 is out of step.*green.*unmapped" ctl la check
}

without_module()
{
	exits 3 "ok +module.FAIL +agent: Nothing listens" ctl nobody check
	defer load_module
	rmmod mpls_protect
	wait_for 5 logged r2 "module was unloaded"
	exits 3 "FAIL +module: .*Fix: modprobe mpls_protect" ctl nobody check
	exits 3 "FAIL +module: .*Fix: modprobe mpls_protect" ctl r2 check
	exits 3 "module is not loaded" ctl r2
	exits 0 "rsvp_module_loaded 0" ctl r2 metrics
}

setup lab_network
setup shared_lab

run_case "the router's health, its neighbours, an LSP's history and metrics" health
run_case "every show takes a filter and --json" every_show
run_case "check passes on every healthy router" check_passes
run_case "check finds forwarding off, and FRR in the label range" check_finds_settings
run_case "drain and undrain lose nothing, and monitor tells of the switch" drain
run_case "a switch is refused while the backup is not ready" switch_needs_a_backup
run_case "check finds entries that the agent did not write, and an unmapped label" check_finds_a_changed_module
run_case "a missing agent or module is reported" without_module
finish
