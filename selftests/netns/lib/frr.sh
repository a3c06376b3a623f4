# SPDX-License-Identifier: GPL-2.0-or-later
# shellcheck shell=bash
#
# The tutorial's network, from a copy of docs/examples/ospf-bgp/. It starts FRR's
# daemons itself, without watchfrr, so that a case can kill each of them.
#
#   [ce1]--[r1]=====[r2]=====[r3]=====[l1]--+
#                              \           [ce2]
#                               +====[la]---+
#
# The addresses are those of lib/rsvp.sh, and each VPN carries IPv6 as well.

# shellcheck source=selftests/netns/lib/rsvp.sh
. "$(dirname "${BASH_SOURCE[0]}")/rsvp.sh"
# shellcheck source=selftests/netns/lib/frr_daemon.sh
. "$LIB_DIR/frr_daemon.sh"

# What always runs. Since FRR 10, mgmtd reads the interfaces' part of zebra.conf.
BASE_DAEMONS=(zebra)
! command -v mgmtd >/dev/null || BASE_DAEMONS=(mgmtd zebra)
# Those, and what each router's frr/ROUTER/daemons starts.
declare -A DAEMONS=()
# shellcheck disable=SC2034 # for the test
declare -rA SITE2_HOST=([4]=$SITE2 [6]=2001:db8:c2::1)
# shellcheck disable=SC2034 # for routes_match
declare -rA SITE1_PREFIX=([4]=198.51.100.0/24 [6]=2001:db8:c1::/64) \
	SITE2_PREFIX=([4]=203.0.113.0/24 [6]=2001:db8:c2::/64)
# A VPN and an IP version each.
readonly STREAMS=(red4 red6 blue4 blue6)
readonly L1_PORTS=(to-r3 ce2-red ce2-blue)

require zebra bfdd ospfd bgpd unshare

# lasting COMMAND...: what it creates outlives the case, as a rebooted l1 must.
lasting()
{
	# shellcheck disable=SC2034 # hides the list that defer adds to
	local DEFERRED=()

	"$@"
}

# daemon_spawn ROUTER PROGRAM ARGUMENT...: with the router's own folders for FRR.
daemon_spawn()
{
	FRR_ETC=$CONF/frr/$1 lasting frr_spawn "$1.$2" "$1" "$WORK/$1.run" "${@:2}"
	echo "${PID[$1.$2]}" >"$WORK/$1.$2.pid"
	disown "${PID[$1.$2]}"
}

# daemon_stop SIGNAL ROUTER PROGRAM...: fails if one has ended by itself.
daemon_stop()
{
	local name failed=0

	for name in "${@:3}"; do
		name=$2.$name
		[ -e "$WORK/$name.pid" ] || continue
		PID[$name]=$(<"$WORK/$name.pid")
		rm "$WORK/$name.pid"
		running "$name" || fail "$name has died: $(tail "$WORK/$name.err")" || failed=1
		exited "$name" || kill -s "$1" "${PID[$name]}"
		wait_for 10 exited "$name" || failed=1
	done
	return "$failed"
}

# frr_start ROUTER [DAEMON...]
frr_start()
{
	local daemon config options zebra_options

	# shellcheck source=/dev/null
	zebra_options=$(. "$CONF/frr/$1/daemons" && echo "$zebra_options")
	for daemon in ${2:-${DAEMONS[$1]}} "${@:3}"; do
		config=$CONF/frr/$1/$daemon.conf
		[ -e "$config" ] || config=/dev/null
		rm -f "$WORK/$1.run/$daemon.vty"
		options=(-P 0 --log stdout --log-level warnings)
		[ "$daemon" = mgmtd ] || options+=(-f "$config")
		# shellcheck disable=SC2206 # a list of words
		[ "$daemon" != zebra ] || options+=($zebra_options)
		daemon_spawn "$1" "$daemon" "${options[@]}"
		wait_for 30 test -S "$WORK/$1.run/$daemon.vty"
	done
}

# boot ROUTER
boot()
{
	rm -rf "$WORK/$1.run"
	frr_folder "$WORK/$1.run"
	[ "$1" = ce2 ] ||
		recorded daemon_spawn "$1" rsvpted -f "$CONF/$1.conf" -s "$WORK/$1.socket"
	frr_start "$1"
}

# halt ROUTER
halt()
{
	# shellcheck disable=SC2086 # a list of words
	daemon_stop KILL "$1" rsvpted ${DAEMONS[$1]}
}

# set_up_linux MACHINE
set_up_linux()
{
	ns_exec "$1" sh -e "$CONF/linux/$1.sh"
}

# example_network FOLDER [EDIT...]: the machines and cables of that example, with no
# daemon yet. EDIT changes the copy in $CONF first.
example_network()
{
	local file name cable

	modprobe -a dummy vrf mpls_router mpls_iptunnel
	preload "${BASE_DAEMONS[@]}" bfdd bgpd
	cp -r "$TOP_DIR/docs/examples/$1" "$CONF"
	[[ $(zebra --help) = *--v6-with-v4-nexthops* ]] ||
		sed -i 's/ --v6-with-v4-nexthops//' "$CONF"/frr/*/daemons
	"${@:2}"
	chmod -R a+rX "$CONF/frr"

	for file in "$CONF"/linux/*.sh; do
		ns_add "$(basename "$file" .sh)"
	done
	while read -ra cable; do
		plan_veth "${cable[@]}"
	done <"$CONF/cables"
	plan_apply
	for file in "$CONF"/linux/*.sh; do
		set_up_linux "$(basename "$file" .sh)"
	done
	for name in ce2 "${ROUTERS[@]}"; do
		DAEMONS[$name]="${BASE_DAEMONS[*]} $(sed -n 's/=yes$//p' "$CONF/frr/$name/daemons")"
		defer halt "$name"
	done
}

# frr_network [EDIT...]
frr_network()
{
	local name

	preload ospfd
	ns_add spare
	example_network ospf-bgp "$@"
	for name in ce2 "${ROUTERS[@]}"; do
		boot "$name"
	done
}

# Nothing leaves l1 to announce it, and its carriers stay up.
l1_crashes()
{
	blackhole l1 "${L1_PORTS[@]}"
	halt l1
}

# move_ports FROM TO
move_ports()
{
	printf "link set dev %s netns $NS_PREFIX$2\n" "${L1_PORTS[@]}" | ns_ip "$1"
}

# A new namespace has none of the old one's sockets, routes or module state.
l1_resets()
{
	move_ports l1 spare
	ns_del l1
	lasting ns_add l1
	move_ports spare l1
	set_up_linux l1
}

# The ends of the logs, if the case has failed: "status" is from ktap_exit.
explain_failure()
{
	[ "${status:-0}" != 0 ] || return 0
	(cd "$WORK" && tail -n 12 {r1,r3,l1,la}.rsvpted.err {r1,l1}.{zebra,bgpd}.out)
}

# routes_match ROUTER SITE1_PREFIX|SITE2_PREFIX REGEX: for BGP's route of every
# stream. "VPN" in the regex stands for the stream's.
routes_match()
{
	local -n prefix=$2
	local routes stream vpn any=$'[^\n]*'

	routes=$'\n'$(ns_ip "$1" route show table all proto bgp)
	for stream in "${STREAMS[@]}"; do
		vpn=${stream%?}
		assert_match "$routes" \
			$'\n'"${prefix[${stream: -1}]} $any${3/VPN/$vpn}$any table ${VPN_TABLE[$vpn]} " \
			"$1's routes" || return
	done
}

# ingress_uses ADDRESS: r1's VPN routes all enter the tunnel to that address.
ingress_uses()
{
	assert_match "$(ns_ip r1 route show "$1")" "encap mpls +([0-9]+) dev lsp0" \
		"r1's route to $1" &&
		routes_match r1 SITE2_PREFIX "mpls +${BASH_REMATCH[1]}/"
}

# site2_returns_by ROUTER
site2_returns_by()
{
	routes_match ce2 SITE1_PREFIX "dev $1-VPN"
}

# vpn_labels_of ROUTER: "LABEL VPN", a line for each.
vpn_labels_of()
{
	ns_ip "$1" -family mpls route show | awk '{ print $1, $3 }'
}

swapped()
{
	sed 's/red/blue/; t; s/blue/red/' <<<"$1"
}

# mirror_holds LABELS STATE
mirror_holds()
{
	assert_eq "$(ctl la show context | awk '$5 == "mirror" { print $2, $3, $4 }')" \
		"${1//$'\n'/ $2$'\n'} $2" "la's copy of l1's labels"
}

mirror_is_current()
{
	local labels

	labels=$(vpn_labels_of l1)
	assert_eq "$(wc -l <<<"$labels")" ${#STREAMS[@]} "the number of l1's labels" &&
		mirror_holds "$labels" active
}

# la_is_egress: r1 has signalled its protected tunnel straight to la.
la_is_egress()
{
	lsp_is la up
}

la_is_not_egress()
{
	exits 1 "lists no LSP named to-site2" ctl la show lsp to-site2
}

# Traffic goes through l1 both ways, and everything stands by for its failure.
settle()
{
	wait_for 30 ingress_uses 192.0.2.100
	wait_for 10 routes_match la SITE2_PREFIX "dev ce2-VPN"
	wait_for 10 routes_match la SITE1_PREFIX "dev lsp0"
	wait_for 10 site2_returns_by l1
	wait_for 10 mirror_is_current
	wait_for 40 la_is_not_egress
	wait_until_protected
	wait_for 10 lsp_is l1 up
}

# stream_options STREAM: sets "options". Both VPNs use the same ports, so that a
# packet in the wrong one meets a receiver that counts it as foreign.
stream_options()
{
	options=(--dev "${1%?}" --tag "${VPN_TAG[${1%?}]}" --port "900${1: -1}")
}

# streams_start RATE
streams_start()
{
	local stream options

	senders_preempt_kernel
	for stream in "${STREAMS[@]}"; do
		stream_options "$stream"
		probe_listen "$stream" ce2 "${options[@]}" --linger 10
	done
	for stream in "${STREAMS[@]}"; do
		stream_options "$stream"
		probe_send "$stream" ce1 "${SITE2_HOST[${stream: -1}]}" "${options[@]}" \
			--rate "$1" --count $(($1 * 180))
		# Or a daemon that is starting would make gaps of its own.
		chrt --fifo --pid 1 "${PID[$stream.send]}"
	done
	sleep 0.1
}

# streams_finish CHECK...: runs it on each stream's report.
streams_finish()
{
	local stream failed=0

	sleep 0.1
	for stream in "${STREAMS[@]}"; do
		running "$stream.send"
		probe_finish "$stream"
		echo "$stream: ${PROBE[lost]} of ${PROBE[sent]} lost, ${PROBE[foreign]} foreign," \
			"longest gap ${PROBE[max_gap_us]} us"
		"$@" || failed=1
	done
	return "$failed"
}

# At 200 packets a second, BFD's 6.6 to 9.9 ms cost one packet or two. The gap
# shows that two were neighbours, and not lost on two occasions.
only_detection_gap()
{
	assert_delivered 2 &&
		assert_ge "${PROBE[lost]}" 1 "packets lost" &&
		assert_ge "${PROBE[max_gap_us]}" $((PROBE[lost] * 5000 + 4000)) "the longest gap" &&
		assert_le "${PROBE[max_gap_us]}" 16000 "the longest gap"
}

only_own_vpn()
{
	assert_delivered "${PROBE[sent]}"
}
