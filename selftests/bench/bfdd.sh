# SPDX-License-Identifier: GPL-2.0-or-later
# shellcheck shell=bash
#
# FRR's bfdd at its best: the shortest interval, and real-time priority.

# shellcheck source=selftests/netns/lib/frr_daemon.sh
. "$LIB_DIR/frr_daemon.sh"
require zebra bfdd chrt

# bfdd_start NAMESPACE MULTIPLIER: reads a line of "LOCAL PEER DEVICE" for each session,
# and logs their changes to $WORK/NAMESPACE.bfdd.out.
bfdd_start()
{
	local run=$WORK/frr.$1 here peer device

	preload zebra bfdd
	frr_folder "$run"
	defer rm -r "$run"
	: >"$run/zebra.conf"
	{
		printf '%s\n' "debug bfd peer" bfd
		while read -r here peer device; do
			printf '%s\n' "peer $peer local-address $here interface $device" \
				{receive,transmit}"-interval 10" "detect-multiplier $2" exit
		done
	} >"$run/bfdd.conf"
	frr_spawn "$1.zebra" "$1" "$run" zebra -f "$run/zebra.conf" -P 0
	wait_for 120 test -S "$run/zebra.vty"
	frr_spawn "$1.bfdd" "$1" "$run" chrt -f 50 bfdd -f "$run/bfdd.conf" -P 0 --log stdout
	wait_for 120 test -S "$run/bfdd.vty"
}

# bfdd_changes NAMESPACE REGEX: how many changes of state, as "init -> up", match.
bfdd_changes()
{
	grep -cE -- "state-change.* $2" "$WORK/$1.bfdd.out" || true
}

# bfdd_is_up NAMESPACE SESSIONS
bfdd_is_up()
{
	assert_eq $(($(bfdd_changes "$1" '-> up') - $(bfdd_changes "$1" 'up ->'))) "$2" \
		"bfdd's sessions that are up in $1"
}
