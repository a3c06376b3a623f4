# SPDX-License-Identifier: GPL-2.0-or-later
# shellcheck shell=bash
#
# The scenarios "sr" and "ldp" of scripts/demo: a VPN loses its egress, first with FRR
# alone and then with agents on three routers. Nobody speaks RSVP.

# shellcheck source=selftests/netns/lib/labels.sh
. "${top:?}/selftests/netns/lib/labels.sh"

# shellcheck disable=SC2034 # for scripts/demo
CAPTURES=("r1-r2 r1 to-r2" "r3-l1 r3 to-l1" "r3-la r3 to-la"
	"l1-ce2 ce2 l1-red" "la-ce2 ce2 la-red")
# shellcheck disable=SC2034
TRAFFIC_HINT="traffic                         ping site 2 from site 1, 100 times in a second"

# For the shell of SHELL_IN=1.
traffic()
{
	ns_exec ce1 ping -q -I red -c 100 -i 0.01 203.0.113.1
}

build_network()
{
	heading "Building the network, with IS-IS, ${LABELS^^} and BGP from FRR alone"
	cat <<-'END'

		                            BFD Echo, 3.3 ms x 3
		  [CE1]--[R1]=====[R2]=====[R3]================[L1]--+
		        ingress            PLR \      primary egress  \
		                                \ bypass             [CE2]
		                                 +-------------[La]---+
		                                       backup egress

		The VPNs red and blue use the same prefixes. Red has label 100001 on L1,
		but on La that label means blue.
	END
	labels_network
}

start_agents()
{
	echo "Starting rsvpted on R3, L1 and La, and running what \"show setup\" prints."
	add_protection
}

traffic_begins()
{
	senders_preempt_kernel
	probe_listen red ce2 --dev red --tag "${VPN_TAG[red]}" --linger 10
	probe_listen blue ce2 --dev blue --tag "${VPN_TAG[blue]}"
	probe_send red ce1 "$SITE2" --dev red --tag "${VPN_TAG[red]}" --rate 1000 --count 300000
	echo "CE1 sends 1,000 packets a second to CE2, in VPN red."
	sleep 0.5
	echo "L1 fails silently: it drops everything, and its carriers stay up."
	l1_falls_silent
}

# traffic_ends NAME: fills PROBE, and writes a line of the summary.
traffic_ends()
{
	local strays

	sleep 0.5
	probe_finish blue
	strays=${PROBE[foreign]}
	probe_finish red
	printf '%-13s %6d %6d %11d %10d   %d ms\n' "$1" "${PROBE[sent]}" "${PROBE[lost]}" \
		"${PROBE[duplicated]}" "$strays" $((PROBE[max_gap_us] / 1000)) >>"$WORK/summary"
	assert_eq "$strays" 0 "packets in the wrong VPN"
}

plain_run()
{
	heading "With FRR alone"
	traffic_begins
	wait_for 40 site2_is_by la
	echo "The IGP has noticed, and R1 has taken La's routes."
	traffic_ends "FRR alone"
	blackhole_end l1
	wait_for 60 site2_is_by l1
}

protected_run()
{
	heading "With egress protection"
	defer explain_failure
	captures_start
	start_agents
	printf '\nla# rsvpctl show setup\n%s\n' "$(<"$WORK/la.setup")"
	show r3 protection
	show la context
	echo
	traffic_begins
	wait_for 5 egress_is r3 repaired
	show r3 protection
	wait_for 40 site2_is_by la
	echo
	echo "The IGP and BGP have converged, and R1 has taken La's routes. L1 reboots."
	l1_reboots
	wait_for 60 all_are_protected
	wait_for 30 site2_is_by l1
	echo "L1 has the traffic again."
	traffic_ends protected
	show r3 protection
	captures_stop
	assert_delivered 15
}

story()
{
	setup build_network
	scene plain_run || exit
	captured_scene protected_run

	heading "Result, on the guest's $LAB_CLOCK clock"
	printf '\n%-13s %6s %6s %11s %10s   %s\n' "" sent lost duplicated "wrong VPN" "longest gap"
	cat "$WORK/summary"
	printf '\nThe captures of the protected run are in %s/.\n' "${output:?}"
}
