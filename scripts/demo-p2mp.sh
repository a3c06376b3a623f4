# SPDX-License-Identifier: GPL-2.0-or-later
# shellcheck shell=bash
#
# A scenario of scripts/demo: a multicast tree loses both its leaves in turn.

# shellcheck source=selftests/netns/lib/p2mp.sh
. "${top:?}/selftests/netns/lib/p2mp.sh"

TREE_RATE=1000
# Name, namespace and device. Each is taken at the end that stays alive.
# shellcheck disable=SC2034 # for scripts/demo
CAPTURES=("r1-r2 r1 to-r2" "r3-la r3 to-la" "ce1 ce1 lan" "ce2 ce2 lan")
# shellcheck disable=SC2034
TRAFFIC_HINT="traffic                         send 1,000 packets from s, and count them at each CE"

# For the shell of SHELL_IN=1.
traffic()
(
	for ce in ce1 ce2; do
		ns_exec "$ce" timeout 1.5 probe receive --dev lan --group 232.1.1.1 \
			--sent-file "$WORK/sent" | sed "s/^/$ce: /" &
	done
	sleep 0.2
	ns_exec s probe send 232.1.1.1 --dev lan --count 1000 --quiet >"$WORK/sent"
	wait
)

build_network()
{
	heading "Building the network of RFC 8400, Figure 1"
	cat <<-'END'

		                             BFD, 3.3 ms x 3
		          +====[R2]=====[R3]=================[L1]--+
		          |               \                       [CE1]
		  [S]---[R1]               +-----------------[La]--+
		          |
		          +====[R4]=====[R5]=================[L2]--+
		                          \                       [CE2]
		   === P2MP LSP            +-----------------[Lb]--+
		                              backup LSP
	END
	figure_1
	tree_network plan_mirrors
}

# kill_the_leaf LEAF PLR ITS-CE: writes two lines of the summary.
kill_the_leaf()
{
	local ce

	printf '\nS sends 1,000 packets a second to %s, which CE1 and CE2 have joined.\n' \
		"${GROUP_PREFIX}1"
	watch 1 ce1 ce2
	sleep 0.4
	echo "${1^} fails silently: it drops everything, and its carriers stay up."
	dies "$1"
	sleep 0.3
	watch_end
	for ce in ce1 ce2; do
		multicast_finish tv1 "$ce"
		printf '%-9s %-9s %6d %6d %11d\n' "${1^} fails" "${ce^^}" "${PROBE[sent]}" \
			"${PROBE[lost]}" "${PROBE[duplicated]}" >>"$WORK/summary"
		if [ "$ce" = "$3" ]; then
			assert_delivered "$MAX_LOST"
		else
			assert_delivered
		fi
	done
	show "$2" protection
}

start_agents()
{
	echo "Starting rsvpted on nine routers, from docs/examples/p2mp/."
	mesh_start
	echo "Waiting for the tree, its two backups, the label mirrors and BFD."
	eventually leaves_are r1 protected 2
	eventually bfd_is_fast r3
	eventually bfd_is_fast r5
}

both_leaves_fail()
{
	heading "A tree with each leaf protected"
	captures_start
	start_agents
	show r1 lsp
	show r1 protection
	show la context
	kill_the_leaf l1 r3 ce1
	kill_the_leaf l2 r5 ce2
	eventually leaves_are r1 repaired 2
	show r1 protection
	captures_stop
}

story()
{
	setup build_network
	captured_scene both_leaves_fail

	heading "Result, on the guest's $LAB_CLOCK clock"
	printf '\n%-9s %-9s %6s %6s %11s\n' "" receiver sent lost duplicated
	cat "$WORK/summary"
	printf '\nThe captures are in %s/.\n' "${output:?}"
}
