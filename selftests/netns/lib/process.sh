# SPDX-License-Identifier: GPL-2.0-or-later
# shellcheck shell=bash
#
# Waiting for conditions, and background processes that end with their case.

declare -A PID=()

mkfifo "$WORK/silence"

# sleep SECONDS: an emulated CPU takes longer to start a program than to idle for a second.
sleep()
{
	[[ $1 = +([0.]) ]] || read -rt "$1" <>"$WORK/silence" || [ $? -gt 128 ]
}

# wait_for SECONDS COMMAND...: polls until the command succeeds.
#
# The pause grows from 5 ms to a fiftieth of the time allowed: the counted clock
# skips idle time, but every poll has to be emulated.
wait_for()
{
	local wait_limit=$1 wait_pause=5 wait_end wait_text

	shift
	printf -v wait_text %.3f "$wait_limit"
	wait_limit=$((10#${wait_text/./}))
	wait_end=$((${EPOCHREALTIME/./} + wait_limit * 1000))
	until "$@" >"$WORK/poll.$BASHPID" 2>&1; do
		if [ "${EPOCHREALTIME/./}" -gt "$wait_end" ]; then
			fail "waited $wait_limit ms for: $*"$'\n'"$(<"$WORK/poll.$BASHPID")"
			return 1
		fi
		printf -v wait_text %d.%03d $((wait_pause / 1000)) $((wait_pause % 1000))
		sleep "$wait_text"
		[ $((wait_pause * 100)) -gt "$wait_limit" ] || wait_pause=$((wait_pause * 2))
	done
}

# spawn NAME NAMESPACE COMMAND...: starts a program in the background, in no
# namespace if that is "-". Its process is ${PID[NAME]}, and it writes to
# $WORK/NAME.out and $WORK/NAME.err.
spawn()
{
	local name=$1 namespace=$2

	shift 2
	[ "$namespace" = - ] || set -- nsenter "--net=/run/netns/$NS_PREFIX$namespace" "$@"
	: >"$WORK/$name.out" 2>"$WORK/$name.err"
	"$@" >>"$WORK/$name.out" 2>>"$WORK/$name.err" </dev/null &
	PID[$name]=$!
	defer discard "$name" $!
}

# running NAME
running()
{
	local state

	{ read -r _ _ state _ <"/proc/${PID[$1]:-none}/stat"; } 2>/dev/null &&
		[ "$state" != Z ]
}

exited()
{
	! running "$1"
}

# reap NAME [SECONDS]: waits for it to exit, and returns its status. Only the
# case that started a process can reap it.
reap()
{
	local pid=${PID[$1]} status=0

	wait_for "${2:-10}" exited "$1" || return
	unset "PID[$1]"
	wait "$pid" 2>/dev/null || status=$?
	return "$status"
}

# stop NAME [SIGNAL]: signals it, then reaps it.
stop()
{
	kill -s "${2:-TERM}" "${PID[$1]}" 2>/dev/null || true
	kill -s CONT "${PID[$1]}" 2>/dev/null || true
	reap "$1"
}

# discard NAME PID: ends a process that nothing has reaped.
discard()
{
	[ "${PID[$1]:-}" != "$2" ] || stop "$1" KILL 2>/dev/null || true
}
