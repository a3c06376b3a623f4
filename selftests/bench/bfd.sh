#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-or-later
#
# What BFD costs, with both ends of every session on one CPU.
#
#   [r] ---- in ---- [t]

# shellcheck source=selftests/netns/lib/kmod.sh
. "$(dirname "$0")/../netns/lib/kmod.sh"
# shellcheck source=selftests/bench/lib.sh
. "$(dirname "$0")/lib.sh"
# shellcheck source=selftests/bench/bfdd.sh
. "$(dirname "$0")/bfdd.sh"

readonly SESSIONS=50 LADDER=(200 400 600)

# ends HOST PEER COUNT: a line of "LOCAL PEER DEVICE" for each session.
ends()
{
	local n

	for ((n = 1; n <= $3; n++)); do
		echo "10.$1.$((n / 250)).$((n % 250 + 1)) 10.$2.$((n / 250)).$((n % 250 + 1)) in"
	done
}

# network SESSIONS: each has its own pair of addresses.
network()
{
	bench in
	ends 2 3 "$1" | awk '{ print "address add " $1 "/15 dev in" }' | ns_ip r
	ends 3 2 "$1" | awk '{ print "address add " $1 "/15 dev in" }' | ns_ip t
}

# sessions NAMESPACE MICROSECONDS: reads what "ends" prints.
sessions()
{
	awk -v "timers=$(bfd_timers "$2")" 'BEGIN { print "iface-set ifindex in" }
		{ print "bfd-set id " NR " local " $1 " peer " $2 " ifindex in " timers }' | mp "$1"
}

# all_up SESSIONS MICROSECONDS: and none has ever been down.
all_up()
{
	local name

	for name in r t; do
		assert_eq "$(mp "$name" -f state,tx-interval-us,detect-time-us,downs dump bfd-get |
			grep -cx "up $2 $(($2 * 3)) 0")" "$1" "steady sessions in $name" || return
	done
}

# module_start SESSIONS MICROSECONDS
module_start()
{
	defer mp r flush
	defer mp t flush
	ends 2 3 "$1" | sessions r "$2"
	ends 3 2 "$1" | sessions t "$2"
}

# The first CPU's time that was not idle, since some moment.
busy_us()
{
	local idle

	read -r _ _ _ _ idle _ < <(grep '^cpu0 ' /proc/stat)
	echo $((${EPOCHREALTIME/./} - idle * 10000))
}

exchanged()
{
	echo $(($(packets r in rx) + $(packets t in rx)))
}

# cost SECONDS: sets NS to the CPU time for sending and receiving one packet.
cost()
{
	local busy count

	busy=$(busy_us) count=$(exchanged)
	sleep "$1"
	busy=$(($(busy_us) - busy)) count=$(($(exchanged) - count))
	# The two bfdd fill an emulated CPU, and fall a little behind their 100 a second.
	assert_ge "$count" $(($1 * SESSIONS * 2 * 50)) "packets"
	NS=$((busy * 1000 / count))
}

versus_bfdd()
{
	local ours

	network "$SESSIONS"
	module_start "$SESSIONS" 10000
	wait_for 30 all_up "$SESSIONS" 10000
	cost 10
	ours=$NS
	all_up "$SESSIONS" 10000
	mp r flush
	mp t flush

	# Two bfdd on one CPU miss a detection time of 30 ms, and flaps would count against them.
	bfdd_start r 100 < <(ends 2 3 "$SESSIONS")
	bfdd_start t 100 < <(ends 3 2 "$SESSIONS")
	wait_for 60 bfdd_is_up r "$SESSIONS"
	sleep 1.5
	cost 2
	bfdd_is_up r "$SESSIONS"
	result bfd_packet_ns "$ours"
	result bfd_packet_bfdd_ns "$NS"
	result bfd_vs_bfdd "$ours / $NS"
}

# It stops at the first number of ends that fails.
capacity()
{
	local ends held=0

	network $((LADDER[-1] / 2))
	for ends in "${LADDER[@]}"; do
		module_start $((ends / 2)) 3300
		sleep 1.5
		all_up $((ends / 2)) 3300 || break
		sleep 10
		all_up $((ends / 2)) 3300 || break
		held=$ends
	done
	result bfd_ends_3ms "$held"
}

run_case bfd_cost versus_bfdd
run_case bfd_ends capacity
finish
