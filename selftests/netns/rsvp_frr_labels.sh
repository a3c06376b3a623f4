#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-or-later
#
# The network of lib/frr.sh, with bgpd's automatic labels on l1. The cases build
# on one another, and the second pins the labels.

# shellcheck source=selftests/netns/lib/frr.sh
. "$(dirname "$0")/lib/frr.sh"

with_automatic_labels()
{
	sed -i -E 's/label vpn export [0-9]+/label vpn export auto/' "$CONF/frr/l1/bgpd.conf"
}

l1_has_label()
{
	assert_match "$(vpn_labels_of l1)" "$1"
}

# l1_starts_frr_with LABELS: a starting bgpd gives out its labels in no fixed order.
# So this one starts with none, and is asked for one after the other.
l1_starts_frr_with()
{
	local label vpn
	local -A family=([red]=ipv4 [blue]=ipv4)

	sed -i '/label vpn export/d; /export vpn/d' "$CONF/frr/l1/bgpd.conf"
	frr_start l1
	while read -r label vpn; do
		with_frr l1 "vtysh -d bgpd -c configure -c 'router bgp 65000 vrf $vpn' \
			-c 'address-family ${family[$vpn]} unicast' \
			-c 'label vpn export auto' -c 'export vpn'" </dev/null
		wait_for 20 l1_has_label "$label $vpn"
		family[$vpn]=ipv6
	done <<<"$1"
}

all_are_unpinned()
{
	local labels

	labels=$(vpn_labels_of l1)
	assert_eq "$(wc -l <<<"$labels")" ${#STREAMS[@]} "the number of l1's labels" &&
		mirror_holds "$labels" unpinned
}

l1_labels_are()
{
	assert_output "$1" vpn_labels_of l1
}

# As after a kernel upgrade whose module did not build.
reboots_without_agent()
{
	local labels

	defer explain_failure
	wait_for 30 ingress_uses 192.0.2.100
	wait_for 10 routes_match la SITE2_PREFIX "dev ce2-VPN"
	wait_for 10 all_are_unpinned
	wait_for 20 exits 3 "unprotected .*192.0.2.11 has not pinned 4 of its labels" ctl r1 show protection
	wait_for 10 bfd_is_fast r3
	assert_match "$(ctl l1 show protection)" 'unprotected .*service "(red|blue)" is unprotected'
	labels=$(vpn_labels_of l1)
	streams_start 50
	sleep 0.5

	l1_crashes
	l1_resets
	l1_starts_frr_with "$(swapped "$labels")"
	wait_for 10 l1_labels_are "$(swapped "$labels")"
	wait_for 30 r1_has_label_of_l1 red
	sleep 1
	streams_finish only_own_vpn
}

# r1_has_label_of_l1 VPN
r1_has_label_of_l1()
{
	local labels

	labels=$(vpn_labels_of l1 | sed -n "s/ $1\$//p" | paste -s -d '|')
	assert_match "$(ns_ip r1 route show vrf "$1" "${SITE2_PREFIX[4]}")" "/($labels) "
}

# with_frr ROUTER SCRIPT: in a shell that finds the router's FRR.
with_frr()
{
	# shellcheck disable=SC2016 # for the inner shell
	ns_exec "$1" unshare --mount sh -ec 'mount -n --bind "$0" /run/frr && eval "$1"' \
		"$WORK/$1.run" "$2"
}

check_says_how_to_pin()
{
	local fixes

	defer explain_failure
	# The labels that la last had have swapped, which it would otherwise wait out.
	sed -i '/shared-address/a rebind-hold 1s;' "$CONF/la.conf"
	ctl la reload
	daemon_spawn l1 rsvpted -f "$CONF/l1.conf" -s "$WORK/l1.socket"
	wait_for 20 all_are_unpinned
	fixes=$(ctl l1 check | sed -n 's/^ *Fix: \(.*vtysh.*\)/\1/p') || [ $? = 3 ]
	assert_eq "$(wc -l <<<"$fixes")" 2 "the number of VRFs to pin"
	# Neither these daemons nor sysctl have a file that they may write.
	fixes=${fixes//"/etc/sysctl.d"/$WORK}
	with_frr l1 "${fixes//"-c 'write memory'"/}"
	assert_match "$(vpn_labels_of l1)" '^(10000[0-3] (red|blue)\s*){4}$'
	wait_for 10 la_forwards_l1s_labels
	wait_for 40 la_is_not_egress
	wait_until_protected
	wait_for 10 protection_is l1 protected
	wait_for 10 r1_has_label_of_l1 red
	wait_for 10 r1_has_label_of_l1 blue
	streams_start 200
	l1_crashes
	streams_finish only_detection_gap
}

la_forwards_l1s_labels()
{
	assert_eq "$(ctl la show context | awk '$4 == "active" { print $2, $3 }')" \
		"$(vpn_labels_of l1)" "la's active labels"
}

# L1 has just died, and OSPF leads to la. BGP's hold time has not run out.
tunnel_goes_down()
{
	defer explain_failure
	wait_for 10 la_is_egress
	ingress_uses 192.0.2.100
	sed -i /shared-address/d "$CONF/la.conf"
	ctl la reload
	wait_for 3 ingress_uses 192.0.2.12
	assert_match "$(ns_ip r1 route get 192.0.2.100)" "^192.0.2.100 dev lsp0 "
	assert_match "$(with_frr r1 "vtysh -c 'show bgp neighbor 192.0.2.11'")" "state = Established"
}

restart_frr()
{
	# shellcheck disable=SC2086 # a list of words
	daemon_stop KILL "$1" ${DAEMONS[$1]}
	frr_start "$1"
}

# mpls_check_says ROUTER REGEX
mpls_check_says()
{
	local report

	report=$(ctl "$1" check) || [ $? = 3 ] || return
	assert_match "$(grep -E '^(ok|FAIL) +mpls' <<<"$report")" "$2" "$1's check"
}

# la pins its labels, and r1 does not. Neither has a backup egress to tell of them.
refused_labels_are_named()
{
	local name

	for name in r1 la; do
		ns_sysctl "$name" net.mpls.platform_labels=0
		wait_for 5 mpls_check_says "$name" "platform_labels is 0"
		exits 0 "platform_labels=.*Restart FRR" ctl "$name" show setup
		ns_sysctl "$name" net.mpls.platform_labels=200000
		assert_output "" vpn_labels_of "$name"
		mpls_check_says "$name" "lacks bgpd's label for VRF (red|blue)"
		exits 0 "Restart FRR" ctl "$name" show setup
		restart_frr "$name"
		wait_for 20 mpls_check_says "$name" ^ok
		ctl "$name" show setup >"$WORK/setup"
		assert_output "" matches -E "Restart FRR|not pinned" "$WORK/setup"
	done
}

require chrt vtysh
setup frr_network with_automatic_labels

run_case "l1 reboots with swapped labels and no agent: nothing in the wrong VPN" \
	reboots_without_agent
run_case "the lines that rsvpctl check prints protect the VPNs" check_says_how_to_pin
run_case "while the tunnel is down, bgpd takes la's own routes" tunnel_goes_down
run_case "VPN labels that the kernel lacks are named until FRR restarts" refused_labels_are_named
finish
