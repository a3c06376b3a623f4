#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-or-later
#
# BFD against FRR's bfdd and against BIRD.
#
#   [r] ---- in ---- [t]     the module runs on r, and the other one on t
#
# Sessions 1 and 2 are single-hop IPv4 and IPv6, 3 and 4 multihop.

# shellcheck source=selftests/netns/lib/kmod.sh
. "$(dirname "$0")/lib/kmod.sh"
# shellcheck source=selftests/netns/lib/frr_daemon.sh
. "$LIB_DIR/frr_daemon.sh"

ENDS=("" "10.0.0.1 peer 10.0.0.2 ifindex in" "2001:db8::1 peer 2001:db8::2 ifindex in"
	"192.0.2.1 peer 192.0.2.2 multihop" "2001:db8:ff::1 peer 2001:db8:ff::2 multihop")
RUN=$WORK/run

network()
{
	bench in
	ns_ip r <<-E
		address add 10.0.0.11/24 dev in
		address add 192.0.2.1 dev lo
		address add 2001:db8:ff::1 dev lo
		route add 192.0.2.2 via 10.0.0.2
		route add 2001:db8:ff::2 via 2001:db8::2
	E
	ns_ip t <<-E
		address add 10.0.0.12/24 dev in
		address add 192.0.2.2 dev lo
		address add 2001:db8:ff::2 dev lo
		route add 192.0.2.1 via 10.0.0.1
		route add 2001:db8:ff::1 via 2001:db8::1
	E
	frr_folder "$RUN"
	preload zebra bfdd bird birdc
}

# sessions MICROSECONDS [ATTRIBUTE...]: sets the first $COUNT on r.
sessions()
{
	local n

	for ((n = 1; n <= COUNT; n++)); do
		echo "bfd-set id $n local ${ENDS[n]} $(bfd_timers "$1") ${*:2}"
	done | mp r
}

# all_are FIELDS EXPECTED
all_are()
{
	local n actual expected=

	for ((n = 1; n <= COUNT; n++)); do
		expected+=$2$'\n'
	done
	actual=$(seq -f 'bfd-get id %.0f' "$COUNT" | mp r -f "$1" -)
	assert_eq "$actual" "${expected%?}" "$1"
}

start_sessions()
{
	mp r <<<$'flush\niface-set ifindex in'
	sessions 300000 "$@"
}

all_up()
{
	wait_for 120 all_are state,remote-state,tx-interval-us,detect-time-us "up up $1 $2"
}

# The peer is set to 200 ms times 5 both ways.
renegotiate()
{
	all_up 300000 1500000
	sessions 500000 "$@"
	all_up 500000 2500000
	sessions 100000 "$@"
	all_up 200000 1000000
	sleep 3
	all_are state,downs,rx-dropped "up 0 0"
}

# First the peer stops hearing us and says so, then we stop hearing it.
go_down()
{
	ns_exec r tc qdisc add dev in root pfifo limit 0
	wait_for 20 all_are diag,remote-diag,downs "neighbor-down detect-expired 1"
	ns_exec r tc qdisc del dev in root
	all_up "$@"
	blackhole t in
	wait_for 20 all_are state,diag "down detect-expired"
	blackhole_end t
	all_up "$@"
}

FRR_PEERS=("10.0.0.1 local-address 10.0.0.2 interface in"
	"2001:db8::1 local-address 2001:db8::2 interface in"
	"192.0.2.1 multihop local-address 192.0.2.2"
	"2001:db8:ff::1 multihop local-address 2001:db8:ff::2")

# frr_peers LINE...: those lines for each peer.
frr_peers()
{
	local peer

	echo bfd
	for peer in "${FRR_PEERS[@]}"; do
		printf '%s\n' "peer $peer" "$@" exit
	done
	echo exit
}

start_frr()
{
	local daemon

	: >"$RUN/zebra.conf"
	{
		printf '%s\n' "line vty" "no login" exit
		frr_peers "detect-multiplier 5" {receive,transmit}"-interval 200"
	} >"$RUN/bfdd.conf"
	for daemon in zebra bfdd; do
		frr_spawn "$daemon" t "$RUN" "$daemon" -f "$RUN/$daemon.conf" -A 127.0.0.1
		wait_for 120 test -S "$RUN/$daemon.vty"
	done
}

# configure_frr LINE...: through bfdd's own terminal, as vtysh is slow to start.
configure_frr()
{
	{
		printf '%s\n' enable "configure terminal"
		frr_peers "$@"
		printf '%s\n' end exit
	} | ns_exec t bash -c 'exec 3<>/dev/tcp/127.0.0.1/2617 && cat >&3 && cat <&3' >"$RUN/vty.log"
}

frr_reconfigures()
{
	configure_frr "transmit-interval 400"
	all_up 200000 2000000
	configure_frr "transmit-interval 200"
	all_up 200000 1000000
	all_are downs 0
}

frr_shuts_down()
{
	configure_frr shutdown
	wait_for 20 all_are state,health "down admin-down"
	configure_frr "no shutdown"
	all_up 200000 1000000
}

# The module on t takes one session from the link on which bfdd has its own.
beside_bfdd()
{
	local timers before

	timers=$(bfd_timers 300000)
	before=$(mp r -f downs bfd-get id 1)
	mp t <<-E
		iface-set ifindex in
		bfd-set id 1 local 10.0.0.12 peer 10.0.0.11 ifindex in $timers
		bfd-set id 2 local 10.0.0.12 peer 10.0.0.11 multihop $timers
	E
	defer mp t flush
	mp r <<-E
		bfd-set id 11 local 10.0.0.11 peer 10.0.0.12 ifindex in $timers
		bfd-set id 12 local 10.0.0.11 peer 10.0.0.12 multihop $timers
	E
	wait_for 20 mp_is t state $'up\nup' dump bfd-get
	sleep 3
	all_are state,downs "up $before"
}

stop_frr()
{
	discard bfdd "${PID[bfdd]}"
	discard zebra "${PID[zebra]}"
}

# bird_config MILLISECONDS [OPTIONS]
bird_config()
{
	cat >"$RUN/bird.conf" <<-E
		router id 192.0.2.2;
		protocol device {}
		protocol bfd {
			interface "in" { interval $1 ms; multiplier 5; ${2:-} };
			multihop { interval $1 ms; multiplier 5; ${2:-} };
			neighbor 10.0.0.1 dev "in" local 10.0.0.2;
			neighbor 2001:db8::1 dev "in" local 2001:db8::2;
			neighbor 192.0.2.1 local 192.0.2.2 multihop;
			neighbor 2001:db8:ff::1 local 2001:db8:ff::2 multihop;
		}
	E
}

start_bird()
{
	bird_config 200 "$@"
	spawn bird t bird -f -c "$RUN/bird.conf" -s "$RUN/bird.sock"
}

bird_sees()
{
	assert_eq "$(birdc -s "$RUN/bird.sock" show bfd sessions | grep -c " $1 ")" "$COUNT"
}

bird_plain()
{
	start_sessions
	start_bird
	renegotiate
	bird_sees Up
	bird_config 400
	birdc -s "$RUN/bird.sock" configure >/dev/null
	all_up 400000 2000000
	all_are downs 0
	go_down 400000 2000000
}

# bird_authenticated OUR-KIND BIRD'S-KIND
bird_authenticated()
{
	start_sessions auth "$1" key-id 7 key secret
	start_bird "authentication $2; password \"secret\" { id 7; };"
	renegotiate auth "$1" key-id 7 key secret
	bird_sees Up
	sessions 300000 auth "$1" key-id 7 key wrong
	wait_for 20 all_are state down
	wait_for 20 bird_sees Down
}

require zebra bfdd bird birdc
COUNT=4
setup network

setup start_frr
setup start_sessions
run_case "FRR: sessions come up and follow our changes" renegotiate
run_case "FRR: they follow its changes" frr_reconfigures
run_case "FRR: each end detects the other's silence" go_down 200000 1000000
run_case "FRR: AdminDown" frr_shuts_down
run_case "FRR: bfdd and the module share a router" beside_bfdd
setup stop_frr

run_case "BIRD: sessions come up, renegotiate and go down" bird_plain
run_case "BIRD: keyed SHA-1" bird_authenticated keyed-sha1 "keyed sha1"
run_case "BIRD: meticulous SHA-1" bird_authenticated meticulous-sha1 "meticulous keyed sha1"
finish
