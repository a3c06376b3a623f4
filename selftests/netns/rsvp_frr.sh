#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-or-later
#
# The agents beside FRR, all configured from docs/examples/ospf-bgp/. OSPF gives
# the topology and BGP the VPN routes: nothing here names a label or a path.
#
#   [ce1]--[r1]=====[r2]=====[r3]=====[l1]--+
#                              \           [ce2]
#                               +====[la]---+
#
# The addresses are those of lib/rsvp.sh, and each VPN carries IPv6 as well.

# shellcheck source=selftests/netns/lib/rsvp.sh
. "$(dirname "$0")/lib/rsvp.sh"

PATH=$PATH:/usr/lib/frr
declare -rA DAEMONS=([r1]="zebra ospfd bgpd" [r2]="zebra ospfd" [r3]="zebra ospfd"
	[l1]="zebra bfdd ospfd bgpd" [la]="zebra ospfd bgpd" [ce2]="zebra bfdd bgpd")
declare -rA SITE1_HOST=([4]=198.51.100.2 [6]=2001:db8:c1::2)
declare -rA SITE2_HOST=([4]=$SITE2 [6]=2001:db8:c2::1)
# shellcheck disable=SC2034 # for routes_match
declare -rA SITE1_PREFIX=([4]=198.51.100.0/24 [6]=2001:db8:c1::/64) \
	SITE2_PREFIX=([4]=203.0.113.0/24 [6]=2001:db8:c2::/64)
# A VPN and an IP version each.
readonly STREAMS=(red4 red6 blue4 blue6) TRANSFERS=(red4 blue6)
readonly L1_PORTS=(to-r3 ce2-red ce2-blue)

# lasting COMMAND...: what it creates outlives the case, as a rebooted l1 must.
lasting()
{
	# shellcheck disable=SC2034 # hides the list that defer adds to
	local DEFERRED=()

	"$@"
}

# daemon_spawn ROUTER PROGRAM ARGUMENT...: with the router's own /run/frr.
daemon_spawn()
{
	# shellcheck disable=SC2016 # for the inner shell
	lasting spawn "$1.$2" "$1" unshare --mount \
		sh -c 'mount -n --bind "$0" /run/frr && exec "$@"' "$WORK/$1.run" "${@:2}"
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
	local daemon config options

	for daemon in ${2:-${DAEMONS[$1]}} "${@:3}"; do
		config=$CONF/frr/$1/$daemon.conf
		[ -e "$config" ] || config=/dev/null
		rm -f "$WORK/$1.run/$daemon.vty"
		options=(-f "$config" -P 0 --log stdout --log-level warnings)
		[ "$daemon" != zebra ] || options+=(--v6-rr-semantics)
		daemon_spawn "$1" "$daemon" "${options[@]}"
		wait_for 30 test -S "$WORK/$1.run/$daemon.vty"
	done
}

# boot ROUTER
boot()
{
	rm -rf "$WORK/$1.run"
	mkdir -m 777 "$WORK/$1.run"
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

# plan_core_router NAME: the backbone has no IPv6 address.
plan_core_router()
{
	ns_add "$1"
	ns_sysctl "$1" net.ipv4.ip_forward=1 net.ipv6.conf.all.forwarding=1 \
		net.ipv4.conf.{all,default}.rp_filter=0
	plan "$1" address add "192.0.2.${HOST[$1]}/32" dev lo
}

# plan_core_port ROUTER NEIGHBOUR NET
plan_core_port()
{
	plan "$1" address add "10.0.$3.${HOST[$1]}/24" dev "to-$2"
	plan "$1" link set dev "to-$2" mtu 1600 up
}

# plan_core_link ROUTER1 ROUTER2 NET
plan_core_link()
{
	plan_veth "$1" "to-$2" "$2" "to-$1"
	plan_core_port "$1" "$2" "$3"
	plan_core_port "$2" "$1" "$3"
}

# plan_port NAMESPACE DEVICE VPN IPV4-ADDRESS IPV6-ADDRESS
plan_port()
{
	plan "$1" link set dev "$2" master "$3" up
	plan "$1" address add "$4/24" dev "$2"
	plan "$1" address add "$5/64" dev "$2" nodad
}

# plan_vrfs NAMESPACE
plan_vrfs()
{
	local vpn

	for vpn in red blue; do
		plan "$1" link add name "$vpn" up type vrf table "${VPN_TABLE[$vpn]}"
		plan "$1" route add vrf "$vpn" unreachable 0.0.0.0/0 metric 4278198272
		plan "$1" route add vrf "$vpn" unreachable ::/0 metric 4278198272
	done
}

# plan_egress ROUTER NET: all that a reboot takes away.
plan_egress()
{
	local vpn

	plan "$1" link add name shared up type dummy
	plan "$1" address add 192.0.2.100/32 dev shared
	plan_vrfs "$1"
	for vpn in red blue; do
		plan_port "$1" "ce2-$vpn" "$vpn" "172.16.$2.1" "2001:db8:a$2::1"
	done
}

# accept_vpn_labels ROUTER DEVICE
accept_vpn_labels()
{
	ns_sysctl "$1" net.mpls.platform_labels=1000 "net.mpls.conf.$2.input=1"
}

plan_sites()
{
	local name vpn

	for name in ce1 r1 ce2; do
		plan_vrfs "$name"
	done
	for vpn in red blue; do
		plan_veth r1 "ce1-$vpn" ce1 "r1-$vpn"
		plan_veth l1 "ce2-$vpn" ce2 "l1-$vpn"
		plan_veth la "ce2-$vpn" ce2 "la-$vpn"
		plan_port r1 "ce1-$vpn" "$vpn" 198.51.100.1 2001:db8:c1::1
		plan_port ce1 "r1-$vpn" "$vpn" "${SITE1_HOST[4]}" "${SITE1_HOST[6]}"
		plan_port ce2 "l1-$vpn" "$vpn" 172.16.1.2 2001:db8:a1::2
		plan_port ce2 "la-$vpn" "$vpn" 172.16.2.2 2001:db8:a2::2
		plan ce1 route add vrf "$vpn" default via 198.51.100.1
		plan ce1 route add vrf "$vpn" default via 2001:db8:c1::1
		plan ce2 address add "${SITE2_HOST[4]}" dev "$vpn"
		plan ce2 address add "${SITE2_HOST[6]}" dev "$vpn" nodad
	done
}

# TCP gets a band of 200 kbit/s, or it would take all the time there is. Small
# buffers keep the queue, and so the retransmission timeout, short.
pace_tcp()
{
	local vpn

	ns_sysctl ce1 net.ipv4.tcp_wmem="4096 8192 8192"
	ns_sysctl ce2 net.ipv4.tcp_rmem="4096 8192 8192"
	for vpn in red blue; do
		ns_exec ce1 tc -batch - <<-END
			qdisc add dev r1-$vpn root handle 1: prio
			qdisc add dev r1-$vpn parent 1:3 tbf rate 200kbit burst 2000 limit 30000
		END
		ns_exec ce1 nft -f - <<-END
			table netdev pace {
				chain $vpn {
					type filter hook egress device r1-$vpn priority 0
					meta l4proto tcp meta priority set 1:3
				}
			}
		END
	done
}

network()
{
	local name

	modprobe -a dummy vrf mpls_router mpls_iptunnel sch_prio sch_tbf
	preload zebra bfdd ospfd bgpd
	# FRR's daemons give up root.
	chmod a+x "$WORK"
	mkdir -p /run/frr
	cp -r "$TOP_DIR/docs/examples/ospf-bgp" "$CONF"
	chmod -R a+rX "$CONF/frr"

	ns_add ce1 ce2 spare
	ns_sysctl ce2 net.ipv4.conf.{all,default}.rp_filter=0
	for name in "${ROUTERS[@]}"; do
		plan_core_router "$name"
	done
	plan_core_link r1 r2 12
	plan_core_link r2 r3 23
	plan_core_link r3 l1 31
	plan_core_link r3 la 32
	plan_egress l1 1
	plan_egress la 2
	plan_sites
	plan_apply
	accept_vpn_labels r1 to-r2
	accept_vpn_labels l1 to-r3
	accept_vpn_labels la to-r3
	pace_tcp
	for name in ce2 "${ROUTERS[@]}"; do
		defer halt "$name"
		boot "$name"
	done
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
	assert_fails "" ctl la show lsp to-site2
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
	assert_delivered "${PROBE[sent]}" &&
		assert_eq "${PROBE[lost_at_end]}" 0 "packets lost at the end"
}

transfers_start()
{
	local name options

	for name in "${TRANSFERS[@]}"; do
		options=(--dev "${name%?}" --timeout 5)
		bulk_listen "$name.sink" ce2 "${options[@]}"
		spawn "$name.source" ce1 bulk send "${SITE2_HOST[${name: -1}]}" "${options[@]}" \
			--bytes 5000000
		wait_for 10 grep -q sending "$WORK/$name.source.err"
	done
}

# Each is still under way, has never stalled for 5 s, and has every byte intact.
transfers_finish()
{
	local name

	for name in "${TRANSFERS[@]}"; do
		running "$name.source" || fail "TCP: $(cat "$WORK/$name".{source,sink}.err)"
		stop "$name.source" || fail "TCP: $(cat "$WORK/$name".{source,sink}.err)"
		reap "$name.sink"
		echo "$name: TCP $(<"$WORK/$name.sink.out")"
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
	lasting plan_core_router l1
	move_ports spare l1
	plan_core_port l1 r3 31
	plan_egress l1 1
	ns_ip l1 <<<"${PLAN[l1]}"
	PLAN=()
	accept_vpn_labels l1 to-r3
}

# bgpd gives out labels in the order of its VRFs, which are its last two blocks.
l1_reorders_vrfs()
{
	local file=$CONF/frr/l1/bgpd.conf reordered

	reordered=$(awk '/^router bgp .* vrf/ { n++ } { part[n + 0] = part[n + 0] $0 "\n" }
		END { print part[0] part[2] part[1] }' "$file")
	echo "$reordered" >"$file"
}

l1_labels_are()
{
	assert_eq "$(vpn_labels_of l1)" "$1" "l1's labels"
}

comes_up()
{
	defer explain_failure
	settle
	# So a lookup in la's own table would put every packet into the wrong VPN.
	l1_labels_are "$(swapped "$(vpn_labels_of la)")"
	streams_start 200
	streams_finish assert_delivered
}

# Traffic is held on the backup, and r1 on l1's routes, to show that la's copy
# of the labels forwards throughout.
bgpd_restarts()
{
	local labels group ingress_bgpd

	defer explain_failure
	settle
	labels=$(vpn_labels_of l1)
	assert_match "$(ctl r3 --json show protection to-site2)" '"group": ([0-9]+)'
	group=${BASH_REMATCH[1]}
	ingress_bgpd=$(<"$WORK/r1.bgpd.pid")
	ctl r3 force "$group"
	defer ctl r3 clear "$group"
	kill -s STOP "$ingress_bgpd"
	defer kill -s CONT "$ingress_bgpd"
	streams_start 200

	daemon_stop TERM l1 bgpd
	wait_for 10 l1_labels_are ""
	wait_for 10 mirror_holds "$labels" stale
	frr_start l1 bgpd
	wait_for 10 mirror_holds "$labels" active
	ingress_uses 192.0.2.100
	streams_finish assert_delivered
	assert_match "$(ctl la --json show mirror)" '"connections": 1,' "la's mirror"

	kill -s CONT "$ingress_bgpd"
	wait_for 20 ingress_uses 192.0.2.12
}

dies_and_returns()
{
	local labels

	defer explain_failure
	settle
	labels=$(vpn_labels_of l1)
	transfers_start
	streams_start 200

	l1_crashes
	wait_for 2 protection_is r1 repaired
	wait_for 5 site2_returns_by la
	# OSPF converges first, so l1's labels reach la on an LSP of r1's own.
	wait_for 10 la_is_egress
	ingress_uses 192.0.2.100
	wait_for 20 ingress_uses 192.0.2.12

	l1_resets
	l1_reorders_vrfs
	boot l1
	# La has the new labels before r1 does.
	wait_for 15 mirror_holds "$(swapped "$labels")" active
	ingress_uses 192.0.2.12
	settle
	streams_finish only_detection_gap
	transfers_finish
}

# The new l1 would answer r1's next keepalive with a reset. A filter keeps that
# back, so that r1 has the old routes for the whole of BGP's hold time.
reboots_early()
{
	local labels

	defer explain_failure
	settle
	labels=$(vpn_labels_of l1)
	streams_start 50

	l1_crashes
	l1_resets
	ns_exec l1 nft -f - <<-END
		table netdev no-bgp {
			chain in {
				type filter hook ingress device to-r3 priority 0
				tcp sport 179 drop
				tcp dport 179 drop
			}
		}
	END
	l1_reorders_vrfs
	boot l1
	wait_for 10 l1_labels_are "$(swapped "$labels")"
	wait_for 15 mirror_holds "$(swapped "$labels")" held
	ingress_uses 192.0.2.100
	wait_for 20 ingress_uses 192.0.2.12

	ns_exec l1 nft delete table netdev no-bgp
	settle
	streams_finish only_own_vpn
}

all_lsps()
{
	local name

	for name in "${ROUTERS[@]}"; do
		ctl "$name" show lsp
	done
}

# zebra dies first, which leaves the VPN routes in the kernel to carry probes.
frr_is_lost()
{
	local name lsps

	defer explain_failure
	settle
	lsps=$(all_lsps)
	streams_start 200
	for name in "${!DAEMONS[@]}"; do
		daemon_stop KILL "$name" zebra
	done
	for name in "${!DAEMONS[@]}"; do
		daemon_stop KILL "$name" bfdd ospfd bgpd
	done
	for name in "${ROUTERS[@]}"; do
		ns_ip "$name" <<<$'nexthop flush\nroute flush proto ospf' >/dev/null
		assert_eq "$(ns_ip "$name" route show proto ospf)" "" "$name's OSPF routes"
	done
	for name in r1 r3 l1 la; do
		wait_for 10 logged "$name.rsvpted" "no answer from ospfd[^"$'\n'"]*refused"
	done
	# Two more polls, and time for whatever they might set off.
	sleep 5
	assert_eq "$(all_lsps)" "$lsps" "the LSPs"
	protection_is r1 protected
	l1_crashes
	streams_finish only_detection_gap
}

require zebra bfdd ospfd bgpd bulk chrt tc unshare
setup network

run_case "OSPF and BGP bring up protected IPv4 and IPv6 VPNs" comes_up
run_case "the mirror survives a bgpd restart" bgpd_restarts
run_case "l1 dies and returns with other labels: one gap, and TCP survives" dies_and_returns
run_case "l1 reboots early with swapped labels: nothing in the wrong VPN" reboots_early
run_case "losing FRR tears nothing down" frr_is_lost
finish
