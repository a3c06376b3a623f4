#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-or-later
#
# How long a receiver hears nothing when the egress fails.
#
#                    +-- [l1] --+
#   [src] --- [plr] -+          +- [rx]
#                    +-- [la] --+
#
# Only plr's labels vary, from 16 up. It swaps each to 200, which l1 delivers. The
# backup adds 300, la's context label. A stream for each label under watch goes
# to an address and a port of its own.

# shellcheck source=selftests/netns/lib/kmod.sh
. "$(dirname "$0")/../netns/lib/kmod.sh"
# shellcheck source=selftests/bench/lib.sh
. "$(dirname "$0")/lib.sh"
# shellcheck source=selftests/bench/bfdd.sh
. "$(dirname "$0")/bfdd.sh"

readonly TRIALS=20 FIRST=16
readonly PRIMARY="side { id primary monitor { carrier to-l1 } monitor { bfd 1 } }"
readonly GROUP="group-set id 1 $PRIMARY side { id backup monitor { carrier to-la } }"

network()
{
	local name net=1

	ns_add src plr l1 la rx
	veth src to-plr plr to-src 10.0.0.1/24 10.0.0.2/24
	stock_mpls plr to-src
	for name in l1 la; do
		veth plr "to-$name" "$name" to-plr "10.0.$net.1/24" "10.0.$net.2/24"
		veth "$name" to-rx rx "to-$name" "10.1.$net.1/24" "10.1.$net.2/24"
		ns_sysctl "$name" net.ipv4.ip_forward=1
		ns_ip "$name" <<-E
			route add 203.0.113.0/24 via 10.1.$net.2
			neigh add 10.1.$net.2 dev to-rx lladdr $(link_mac rx "to-$name")
		E
		net=$((net + 1))
	done
	ns_sysctl rx net.ipv4.conf.{all,to-l1,to-la}.rp_filter=0
	ns_ip rx route add local 203.0.113.0/24 dev lo
	mp la <<-E
		iface-set ifindex to-plr
		table-set id 1
		label-set table 1 label 200 leg { action deliver }
		label-set label 300 leg { action context table 1 }
	E
	mp l1 <<<$'iface-set ifindex to-plr\nlabel-set label 200 leg { action deliver }'
}

# streams_start LABELS RATE: for the first label, the last, and two at random.
streams_start()
{
	local label n=0 labels=("$FIRST")

	[ "$1" = 1 ] || labels+=($((FIRST + $1 - 1)) $((FIRST + SRANDOM % $1))
		$((FIRST + SRANDOM % $1)))
	STREAMS=() STREAM_RATE=$2
	for label in "${labels[@]}"; do
		n=$((n + 1))
		STREAMS+=("$n")
		ns_ip src route replace "203.0.113.$n" encap mpls "$label" via 10.0.0.2
		probe_listen "$n" rx --port $((9000 + n)) --linger 1
	done
	# The sender must not pause while the command that causes the failure runs.
	for n in "${STREAMS[@]}"; do
		spawn "$n.send" src chrt -f 40 probe send "203.0.113.$n" \
			--port $((9000 + n)) --rate "$2"
	done
	for n in "${STREAMS[@]}"; do
		wait_for 10 grep -q sending "$WORK/$n.send.err"
	done
	sleep "0.$(printf %06d $((SRANDOM % 10000)))"
}

# Raises WORST_US to the longest silence. Each stream must have lost no more than that.
streams_finish()
{
	local n

	for n in "${STREAMS[@]}"; do
		kill "${PID[$n.send]}"
	done
	for n in "${STREAMS[@]}"; do
		probe_finish "$n"
		assert_delivered $((PROBE[max_gap_us] * STREAM_RATE / 1000000 + 2))
		assert_eq "${PROBE[lost_at_end]}" 0 "packets lost at the end"
		[ "${PROBE[max_gap_us]}" -le "$WORST_US" ] || WORST_US=${PROBE[max_gap_us]}
	done
}

silent_failure()
{
	blackhole l1 to-plr to-rx
}

silent_repair()
{
	blackhole_end l1
}

carrier_failure()
{
	ns_ip l1 link set to-plr down
}

carrier_repair()
{
	ns_ip l1 link set to-plr up
}

# protect LABELS BFD-MICROSECONDS
protect()
{
	mp l1 <<<"bfd-set id 1 local 10.0.1.2 peer 10.0.1.1 ifindex to-plr $(bfd_timers "$2")"
	defer mp l1 bfd-del id 1
	defer mp plr flush
	mp plr <<-E
		iface-set ifindex to-src
		iface-set ifindex to-l1
		path-set id 1 ifindex to-l1 gateway 10.0.1.2
		path-set id 2 ifindex to-la gateway 10.0.2.2 labels 300
		group-set id 1
	E
	each_label "$FIRST" "$1" "label-set label %.0f \
		leg { action forward path 1 labels 200 group 1 } \
		leg { action forward path 2 labels 200 group 1 side backup }" | mp plr
	mp plr <<<"bfd-set id 1 local 10.0.1.1 peer 10.0.1.2 ifindex to-l1 $(bfd_timers "$2")"
}

# module KEY LABELS BFD-MICROSECONDS RATE silent|carrier CAUSE
module()
{
	local trial

	WORST_US=0
	protect "$2" "$3"
	for ((trial = 0; trial < TRIALS; trial++)); do
		wait_for 20 bfd_is plr 1 state,detect-time-us "up $(($3 * 3))"
		wait_for 20 paths_ready plr
		# Only the removal of its backup sends a group back.
		mp plr <<<"group-set id 1 $PRIMARY"$'\n'"$GROUP"
		streams_start "$2" "$4"
		group_is plr 1 active primary
		"$5_failure"
		sleep 0.015
		wait_for 1 group_is plr 1 active,history.-1.cause "backup $6"
		streams_finish
		"$5_repair"
	done
	result "$1" "$WORST_US / 1000"
}

# Taking a link down keeps the kernel busy for a millisecond. That is l1's work,
# and must not hold up src's sender on the CPU that they share.
carrier()
{
	senders_preempt_kernel
	module outage_ms_carrier 1 3300 10000 carrier carrier
}

# The best that a script can do: "ip" is running, and its commands are written.
rewrite_on_failure()
{
	tail -n 0 --pid "${PID[plr.bfdd]}" -f "$WORK/plr.bfdd.out" | {
		grep -q 'up -> down'
		cat "$WORK/backup.routes"
	} | {
		stock_routes plr
		: >"$WORK/rewritten"
	}
}

# stock KEY LABELS RATE TRIALS
stock()
{
	local trial

	WORST_US=0
	ns_ip plr neigh replace 10.0.2.2 dev to-la lladdr "$(link_mac la to-plr)"
	defer ns_ip plr neigh del 10.0.2.2 dev to-la
	bfdd_start plr 3 <<<"10.0.1.1 10.0.1.2 to-l1"
	bfdd_start l1 3 <<<"10.0.1.2 10.0.1.1 to-plr"
	each_label "$FIRST" "$2" "route replace %.0f as 300/200 via inet 10.0.2.2 dev to-la" \
		>"$WORK/backup.routes"
	for ((trial = 0; trial < $4; trial++)); do
		each_label "$FIRST" "$2" "route replace %.0f as 200 via inet 10.0.1.2 dev to-l1" |
			stock_routes plr
		wait_for 20 bfdd_is_up plr 1
		rm -f "$WORK/rewritten"
		rewrite_on_failure &
		# A session comes up slow, and then agrees on its pace.
		sleep 2
		streams_start "$2" "$3"
		silent_failure
		sleep 0.05
		wait_for 60 test -e "$WORK/rewritten"
		sleep 0.02
		streams_finish
		silent_repair
	done
	result "$1" "$WORST_US / 1000"
}

setup network

run_case outage_1 module outage_ms_1 1 3300 10000 silent bfd
run_case outage_fast module outage_ms_fast 1 1000 10000 silent bfd
run_case outage_carrier carrier
run_case outage_10k module outage_ms_10k 10000 3300 4000 silent bfd
run_case outage_100k module outage_ms_100k 100000 3300 4000 silent bfd
# The rewriting outweighs the phase, and the streams must leave it the CPU.
run_case bfdd_1 stock bfdd_outage_ms_1 1 4000 "$TRIALS"
run_case bfdd_10k stock bfdd_outage_ms_10k 10000 200 3
run_case bfdd_100k stock bfdd_outage_ms_100k 100000 200 1
finish
