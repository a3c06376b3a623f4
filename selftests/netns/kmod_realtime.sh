#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-or-later
#
# The module's timers, while a real-time process has every CPU.
#
#   [r] ---- in ---- [t]
#
# Both ends share the CPUs, so a session survives a stall of both. Only the gaps
# between its packets show one.
#
# vm:
# vm: --append threadirqs

# shellcheck source=selftests/netns/lib/kmod.sh
. "$(dirname "$0")/lib/kmod.sh"

readonly INTERVAL_US=10000 HOG_US=150000 HOLD_OFF_US=40000
LATE_US=2000
# Its checks keep interrupts off for milliseconds.
[ "${LAB_KERNEL:-}" != debug ] || LATE_US=20000

# The highest priority that lets packets in. Threads of interrupts have 50.
top_priority()
{
	if [[ $(uname -v) = *PREEMPT_RT* ]] || grep -qw threadirqs /proc/cmdline; then
		echo 49
	else
		echo 99
	fi
}

# hog PRIORITY [COMMAND...]: the command runs first, at that priority.
hog()
{
	local cpu pids=()

	for ((cpu = $(nproc) - 1; cpu >= 0; cpu--)); do
		# shellcheck disable=SC2016 # for the inner shell
		taskset -c "$cpu" chrt -f "$1" bash -ec '
			"$@"
			end=$((${EPOCHREALTIME/./} + $0))
			while ((${EPOCHREALTIME/./} < end)); do :; done' "$HOG_US" "${@:2}" &
		pids+=($!)
		set -- "$1"
	done
	for cpu in "${pids[@]}"; do
		wait "$cpu"
	done
}

session()
{
	local node timers

	timers=$(bfd_timers "$INTERVAL_US")
	for node in r t; do
		mp "$node" <<<$'flush\niface-set ifindex in'
	done
	mp r <<<"bfd-set id 1 local 10.0.0.1 peer 10.0.0.2 ifindex in $timers"
	mp t <<<"bfd-set id 1 local 10.0.0.2 peer 10.0.0.1 ifindex in $timers"
	for node in r t; do
		wait_for 10 bfd_is "$node" 1 state,detect-time-us "up $((3 * INTERVAL_US))"
	done
}

never_fell()
{
	bfd_is r 1 state,ups,downs "up 1 0"
	bfd_is t 1 state,ups,downs "up 1 0"
}

stays_up()
{
	session
	hog "$1"
	never_fell
}

# longest_gap CAPTURE FROM TO: in microseconds, of those that overlap that time. To
# start or stop a capture keeps a kernel that does not preempt busy for milliseconds.
longest_gap()
{
	capture_read "$1" -tt | awk -v from="$2" -v to="$3" '
		NR > 1 && $1 > from && last < to && $1 - last > most { most = $1 - last }
		{ last = $1 }
		END { printf "%d\n", most * 1e6 }'
}

keeps_its_pace()
{
	local node from to

	session
	for node in r t; do
		capture_start "$node" "$node" in -Q out udp
	done
	sleep 0.03
	from=$EPOCHREALTIME
	hog "$(top_priority)"
	to=$EPOCHREALTIME
	sleep 0.03
	never_fell
	for node in r t; do
		capture_stop "$node"
		assert_ge "$(capture_count "$node")" $((HOG_US / INTERVAL_US)) "packets from $node"
		assert_le "$(longest_gap "$node" "$from" "$to")" $((INTERVAL_US + LATE_US)) \
			"the longest gap from $node"
		# A softirq that a tick interrupts leaves reception to ksoftirqd, which
		# is starved. The next timer takes the packet in, before it judges.
		assert_le "$(mp "$node" -f max-rx-gap-us bfd-get id 1)" \
			$((2 * INTERVAL_US + LATE_US)) "the longest gap at $node"
	done
}

switches_in_time()
{
	local start switched held

	session
	mp r <<<"group-set id 1 side { id primary monitor { bfd 1 } } side { id backup } \
		hold-off-us $HOLD_OFF_US"
	defer ns_exec t tc qdisc del dev in root
	hog "$(top_priority)" nsenter "--net=/run/netns/${NS_PREFIX}t" sh -ec \
		"tc qdisc add dev in root pfifo limit 0; date +%s%6N >$WORK/silenced"
	start=$(<"$WORK/silenced")
	wait_for 1 group_is r 1 active backup
	switched=$(($(mp r -f history.0.realtime-ns group-get id 1) / 1000))
	held=$(($(mp r -f history.0.monotonic-ns group-get id 1) -
		$(mp r -f changed-ns bfd-get id 1)))
	# A session tells its groups first, and notes the time afterwards.
	assert_ge $((held / 1000)) $((HOLD_OFF_US - LATE_US)) "the hold-off"
	assert_le $((switched - start)) $((3 * INTERVAL_US + HOLD_OFF_US + LATE_US)) \
		"the time to switch"
}

require chrt taskset
setup bench in

run_case "BFD keeps its pace" keeps_its_pace
run_case "detection and hold-off end in time" switches_in_time
run_case "a session outlasts a process of the highest priority" stays_up 99
finish
