#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-or-later
#
# When a protection group switches, and where packets go then.
#
#                        +-- a, primary --+
#   [t] ---- in ---> [r] +-- b, bypass ---+-> [t]
#                        +-- c, backup ---+
#
# BFD sessions 1, 2 and 3 can run on a, b and c.

# shellcheck source=selftests/netns/lib/kmod.sh
. "$(dirname "$0")/lib/kmod.sh"

LINK=(in a b c)
TIMERS=$(bfd_timers 20000)
LAST=history.-1.from,history.-1.to,history.-1.cause

# session N LOCAL PEER
session()
{
	echo "bfd-set id $1 ifindex ${LINK[$1]} local 10.0.$1.$2 peer 10.0.$1.$3 $TIMERS"
}

# group [SESSION...] -- ATTRIBUTE...: starts afresh, with label 100 under group 1.
group()
{
	local n at_r='' at_t='' sessions=()

	while [ $# != 0 ]; do
		n=$1
		shift
		[ "$n" != -- ] || break
		sessions+=("$n")
		at_r+=$(session "$n" 1 2)$'\n'
		at_t+=$(session "$n" 2 1)$'\n'
	done
	mp t <<-E
		flush
		iface-set ifindex a
		iface-set ifindex b
		iface-set ifindex c
		$at_t
	E
	mp r <<-E
		flush
		iface-set ifindex in
		iface-set ifindex a
		iface-set ifindex b
		iface-set ifindex c
		path-set id 1 ifindex a gateway 10.0.1.2
		path-set id 2 ifindex b gateway 10.0.2.2
		path-set id 3 ifindex c gateway 10.0.3.2
		$at_r
	E
	for n in "${sessions[@]}"; do
		wait_for 10 bfd_is r "$n" state,detect-time-us "up 60000"
	done
	mp r <<-E
		group-set id 1 $*
		label-set label 100 $(printf 'leg { action forward labels 200 group 1 %s } ' \
			"path 1" "path 2 side bypass" "path 3 side backup")
	E
}

# watch SIDE MONITOR...: the words for a side.
watch()
{
	echo "side { id $1 $(printf 'monitor { %s } ' "${@:2}")}"
}

leaves_on()
{
	local seen

	seen=$(ns_exec t frame in --labels 100 --watch 5) || return
	seen=$(matches 200/ <<<"$seen")
	assert_eq "${seen%% *}" "$1" "the link taken"
	assert_eq "${seen#* }" "${1:+200/0/63 ipv4 ttl=64 size=100}"
}

# silence N: the peer stops hearing and speaking on that session's link.
silence()
{
	ns_exec t tc qdisc add dev "${LINK[$1]}" root pfifo limit 0
	defer restore "$1"
	wait_for 5 bfd_is r "$1" health down
}

restore()
{
	ns_exec t tc qdisc replace dev "${LINK[$1]}" root pfifo
	ns_exec t tc qdisc del dev "${LINK[$1]}" root
}

cut()
{
	ns_ip t link set dev "$1" down
	defer mend "$1"
}

mend()
{
	ns_ip t link set dev "$1" up
	wait_for 5 link_is_up r "$1"
	wait_for 5 link_is_up t "$1"
}

request()
{
	mp r group-request id 1 request "$@"
}

on_bfd()
{
	local before after monotonic realtime

	group 1 -- "$(watch primary "bfd 1")" side { id backup }
	leaves_on a
	events_start r "active,$LAST,history.-1.monitor"
	trace_start
	before=${EPOCHREALTIME/./}
	silence 1
	after=${EPOCHREALTIME/./}
	leaves_on c
	event_seen "group-ntf backup primary backup bfd 1"
	traced "mpls_protect_switch: .* group=1 from=primary to=backup cause=bfd"

	read -r monotonic realtime < <(mp r -f history.0.monotonic-ns,history.0.realtime-ns \
		group-get id 1)
	assert_ge $((realtime / 1000)) "$before"
	assert_le $((realtime / 1000)) "$after"
	assert_le "$monotonic" "$(mp r -f changed-ns bfd-get id 1)"

	restore 1
	wait_for 10 group_is r 1 side.primary.health,active "up backup"
	leaves_on c
}

three_sides()
{
	group 1 2 -- "$(watch primary "bfd 1")" "$(watch bypass "bfd 2")" side { id backup }
	silence 1
	leaves_on b
	silence 2
	leaves_on c
	group_is r 1 "switches,$LAST" "2 bypass backup bfd"
}

bypass_unproven()
{
	group 1 -- "$(watch primary "bfd 1")" side { id bypass } side { id backup }
	silence 1
	leaves_on c
}

any_monitor()
{
	group 1 2 -- "$(watch primary "bfd 1" "carrier a" "bfd 2")" side { id backup }
	silence 2
	leaves_on c
	group_is r 1 history.0.monitor,side.primary.monitor.0.health "2 up"
}

never_to_dead()
{
	group 1 3 -- "$(watch primary "bfd 1")" "$(watch backup "bfd 3")"
	silence 3
	assert_fails ENETDOWN request switch
	assert_fails ENETDOWN request force
	silence 1
	leaves_on a
	restore 3
	wait_for 10 group_is r 1 active backup
	leaves_on c
}

never_up()
{
	group --
	mp r <<-E
		$(session 1 1 2)
		group-set id 1 $(watch primary "bfd 1") side { id backup }
	E
	sleep 4
	leaves_on a
}

admin_down()
{
	group 1 2 -- "$(watch primary "bfd 1")" "$(watch bypass "bfd 2")" side { id backup }
	mp t <<<"$(session 1 2 1) admin-down"
	wait_for 5 bfd_is r 1 health admin-down
	leaves_on a
	mp t bfd-del id 2
	wait_for 5 group_is r 1 "$LAST" "primary backup admin-down"
	leaves_on c
}

admin_down_on_both()
{
	group 1 3 -- "$(watch primary "bfd 1")" "$(watch backup "bfd 3")"
	mp t <<<$'bfd-del id 3\nbfd-del id 1'
	wait_for 5 group_is r 1 side.primary.health,side.backup.health "admin-down admin-down"
	leaves_on a
	mp t <<<"$(session 3 2 1)"
	wait_for 10 group_is r 1 "$LAST" "primary backup admin-down"
}

# Link a has one index at both ends, so the kernel announces its carrier only
# once a second. The change on "noise" uses up this second's announcement.
delay_announcements()
{
	ns_ip r <<-E
		link add name noise up type dummy
		link set dev noise carrier off
	E
	defer ns_ip r link del noise
}

# carrier_at_once DEVICE
carrier_at_once()
{
	ns_ip r link add link a name a.7 up type vlan id 7
	defer ns_ip r link del a.7
	group -- "$(watch primary "carrier $1")" side { id backup }
	delay_announcements
	cut a
	leaves_on c
	group_is r 1 "$LAST" "primary backup carrier"
}

# Only packets notice the two losses, and only the hold-off's end the return.
carrier_bounces()
{
	group -- "$(watch primary "carrier a")" side { id backup } hold-off-us 100000
	delay_announcements
	defer mend a
	ns_exec t sh -c 'ip link set dev a down; frame in --labels 100; ip link set dev a up
		sleep 0.15; ip link set dev a down; frame in --labels 100; sleep 0.15'
	group_is r 1 "$LAST" "primary backup carrier"
}

carrier_idle()
{
	group -- "$(watch primary "carrier a")" side { id bypass }
	cut a
	wait_for 5 group_is r 1 "$LAST" "primary bypass carrier"
	leaves_on b
}

device_vanishes()
{
	ns_ip r link add name doomed up type dummy
	group -- "$(watch primary "carrier doomed")" side { id backup }
	leaves_on a
	ns_ip r link del doomed
	group_is r 1 "$LAST" "primary backup carrier"
}

hold_off()
{
	local start

	group -- "$(watch primary "carrier a")" side { id backup } hold-off-us 20000000
	cut a
	leaves_on ""
	mend a
	sleep 21
	group_is r 1 switches 0

	start=${EPOCHREALTIME/./}
	cut a
	sleep 22
	leaves_on c
	assert_ge $(($(mp r -f history.0.realtime-ns group-get id 1) / 1000 - start)) 20000000
}

hold_off_with_bfd()
{
	local down switched

	group 1 -- "$(watch primary "bfd 1")" side { id backup } hold-off-us 500000
	silence 1
	wait_for 5 group_is r 1 "$LAST" "primary backup bfd"
	down=$(mp r -f changed-ns bfd-get id 1)
	switched=$(mp r -f history.0.monotonic-ns group-get id 1)
	# A session tells its groups first, and notes the time afterwards.
	assert_ge $((switched - down)) 499000000 "the hold-off, in ns"
}

force()
{
	group -- side { id bypass } "$(watch backup "carrier c")"
	request force
	leaves_on c
	group_is r 1 "mode,home,$LAST" "forced primary primary backup force"
	request clear
	leaves_on a
	request force target bypass
	leaves_on b
	request force
	cut c
	leaves_on a
	group_is r 1 mode auto
}

lock_out()
{
	group 1 -- "$(watch primary "bfd 1")" side { id backup }
	request lock-out
	assert_fails EBUSY request switch
	silence 1
	leaves_on a
	request clear
	leaves_on c
}

no_way_back()
{
	group -- side { id bypass } side { id backup }
	request switch target backup
	assert_fails ESTALE request switch target bypass
	assert_fails ESTALE request force target primary
	leaves_on c
	mp r group-set id 1 side { id bypass }
	group_is r 1 "$LAST" "backup primary removed"
	leaves_on a
}

resynchronise()
{
	local n

	group -- side { id backup }
	events_start r switches 4096
	kill -STOP "${PID[events]}"
	for n in {1..20}; do
		echo "group-request id 1 request force"
		echo "group-request id 1 request clear"
	done | mp r
	request switch
	kill -CONT "${PID[events]}"
	wait_for 5 grep -q "events were lost" "$WORK/events.err"
	mp_is r active,switches,history.7.cause,history.6.cause,history.8 \
		"backup 41 request clear -" dump group-get
	leaves_on c
}

setup bench "${LINK[@]}"

run_case "BFD switches it for good, with an event, a record and a trace" on_bfd
run_case "to the bypass, then to the backup" three_sides
run_case "past a bypass that no session vouches for" bypass_unproven
run_case "any one of several monitors is enough" any_monitor
run_case "never to a dead side, but as soon as that revives" never_to_dead
run_case "a session that was never Up moves nothing" never_up
run_case "AdminDown switches once no session shows the egress alive" admin_down
run_case "but not to a backup that says AdminDown too" admin_down_on_both
run_case "the first packet after a carrier loss takes the backup" carrier_at_once a
run_case "so it does when the loss is below a VLAN" carrier_at_once a.7
run_case "a carrier that bounces unannounced is not missed" carrier_bounces
run_case "a carrier loss switches an idle group too" carrier_idle
run_case "a monitored device vanishes" device_vanishes
run_case "hold-off, after a carrier loss" hold_off
run_case "hold-off, after a BFD failure" hold_off_with_bfd
run_case "force, clear, and a forced side that dies" force
run_case "lock-out" lock_out
run_case "no way back, unless the side is removed" no_way_back
run_case "a listener learns that it missed events, and catches up" resynchronise
finish
