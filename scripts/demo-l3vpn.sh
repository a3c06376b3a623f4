# SPDX-License-Identifier: GPL-2.0-or-later
# shellcheck shell=bash
#
# A scenario of scripts/demo: a VPN loses its egress, with protection and without.

# shellcheck source=selftests/netns/lib/rsvp.sh
. "${top:?}/selftests/netns/lib/rsvp.sh"

# Name, namespace and device. Each is taken at the end that stays alive.
# shellcheck disable=SC2034 # for scripts/demo
CAPTURES=("r1-r2 r1 to-r2" "r3-l1 r3 to-l1" "r3-la r3 to-la"
	"l1-ce2 ce2 l1-red" "la-ce2 ce2 la-red")
# shellcheck disable=SC2034
TRAFFIC_HINT="traffic                         send 1,000 packets from ce1, and count them at ce2"

# For the shell of SHELL_IN=1.
traffic()
(
	ns_exec ce2 timeout 1.5 probe receive --dev red --sent-file "$WORK/sent" &
	sleep 0.2
	ns_exec ce1 probe send 203.0.113.1 --dev red --count 1000 --quiet >"$WORK/sent"
	wait
)

build_network()
{
	heading "Building the network"
	cat <<-'END'

		                               BFD, 3.3 ms x 3
		  [CE1]--[R1]=====[R2]=====[R3]================[L1]--+
		        ingress            PLR \      primary egress  \
		                                \ backup LSP         [CE2]
		                                 +-------------[La]---+
		                                       backup egress

		The VPNs red and blue use the same prefixes. Red has label 1001 on L1,
		but on La that label means blue.
	END
	lab_network
}

# The run that both halves share. Fills PROBE, and writes a line of the summary.
kill_the_egress()
{
	local strays

	spawn blue.receive ce2 probe receive --dev blue --tag "${VPN_TAG[blue]}"
	wait_for 10 listening blue.receive
	echo "CE1 sends 1,000 packets a second to CE2, in VPN red."
	traffic_start red
	sleep 1.1
	echo "L1 fails silently: it drops everything, and its carriers stay up."
	l1_dies
	sleep 1.1
	probe_finish blue
	strays=${PROBE[foreign]}
	probe_finish red
	printf '%-13s %6d %6d %11d %10d   %s\n' "$1" "${PROBE[sent]}" "${PROBE[lost]}" \
		"${PROBE[duplicated]}" "$strays" "$(outage)" >>"$WORK/summary"
	assert_eq "$strays" 0 "packets in the wrong VPN"
}

outage()
{
	if [ "${PROBE[lost_at_end]}" = 0 ]; then
		echo "${PROBE[lost]} ms"
	else
		echo "${PROBE[lost]} ms, and still down"
	fi
}

start_agents()
{
	lab_configs
	echo "Starting rsvpted on five routers, from docs/examples/l3vpn/."
	agents_start
	echo "Waiting for the LSP, its backup, the label mirror and BFD."
	wait_until_protected
}

protected_run()
{
	heading "With egress protection"
	captures_start
	start_agents
	show r3 lsp
	show r3 protection
	show la context
	echo
	kill_the_egress protected
	wait_for 10 protection_is r1 repaired
	show r3 protection
	show r1 protection
	captures_stop
	assert_delivered "$MAX_LOST"
}

unprotected_run()
{
	heading "The same without protection"
	lab_configs
	without_protection
	echo "Starting the agents again, with no backup LSP and no label mirror."
	agents_start
	wait_for 20 lsp_is r1 up
	wait_for 10 bfd_is_fast r3
	kill_the_egress unprotected
}

story()
{
	local failed

	setup build_network
	captured_scene protected_run
	scene unprotected_run
	failed=$?

	heading "Result, on the guest's $LAB_CLOCK clock"
	printf '\n%-13s %6s %6s %11s %10s   %s\n' "" sent lost duplicated "wrong VPN" outage
	cat "$WORK/summary"
	printf '\nThe captures of the protected run are in %s/.\n' "${output:?}"
	return "$failed"
}
