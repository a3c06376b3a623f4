#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-or-later
#
# The agents beside FRR, all configured from docs/examples/ospf-bgp/. OSPF gives
# the topology and BGP the VPN routes: nothing here names a path.
# lib/frr.sh draws and builds the network.

# shellcheck source=selftests/netns/lib/frr.sh
. "$(dirname "$0")/lib/frr.sh"

readonly TRANSFERS=(red4 blue6)

# TCP gets a band of 200 kbit/s, or it would take all the time there is. Small
# buffers keep the queue, and so the retransmission timeout, short.
pace_tcp()
{
	local vpn

	modprobe -a sch_prio sch_tbf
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

l1_labels_are()
{
	assert_output "$1" vpn_labels_of l1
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

# zebra checks every kernel route when any interface goes down.
unrelated_port_flaps()
{
	defer explain_failure
	settle
	ns_ip r1 link add unrelated up type dummy
	streams_start 200
	ns_ip r1 link set unrelated down
	sleep 2
	ingress_uses 192.0.2.100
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
	defer explain_failure
	settle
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
	boot l1
	settle
	streams_finish only_detection_gap
	transfers_finish
}

# The new l1 would answer r1's next keepalive with a reset. A filter keeps that
# back, so that r1 has the old routes for the whole of BGP's hold time.
reboots_early()
{
	defer explain_failure
	settle
	streams_start 200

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
	boot l1
	wait_for 15 mirror_is_current
	ingress_uses 192.0.2.100
	wait_for 20 ingress_uses 192.0.2.12

	ns_exec l1 nft delete table netdev no-bgp
	settle
	streams_finish only_detection_gap
}

# bgpd installs l1's labels at once, but l1 has no route to ce2 until they peer.
customer_is_late()
{
	defer explain_failure
	settle
	streams_start 200

	l1_crashes
	l1_resets
	ns_exec l1 nft -f - <<-END
		table inet no-bgp {
			chain in {
				type filter hook prerouting priority 0
				tcp sport 179 drop
				tcp dport 179 drop
			}
		}
	END
	boot l1
	wait_for 15 logged l1.rsvpted "backup egress 192.0.2.12: connected"
	wait_for 15 l1_labels_are "$(swapped "$(vpn_labels_of la)")"
	wait_for 15 logged l1.rsvpted "topology: reading ospfd"
	# r1 polls its topology, and would by then have moved the LSP to l1.
	sleep 4
	ingress_uses 192.0.2.100

	ns_exec l1 nft delete table inet no-bgp
	settle
	streams_finish only_detection_gap
}

all_lsps()
{
	local name

	for name in "${ROUTERS[@]}"; do
		ctl "$name" --json show lsp || return
	done | sed -E 's/"(packets|bytes|[a-z_]*_ms[a-z_]*)": [0-9]+//g'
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
		assert_output "" ns_ip "$name" route show proto ospf
	done
	for name in r1 r3 l1 la; do
		wait_for 10 logged "$name.rsvpted" "no answer from ospfd[^"$'\n'"]*refused"
	done
	# Two more polls, and time for whatever they might set off.
	sleep 5
	assert_output "$lsps" all_lsps
	# With no IP route, la's answers to the probes are lost. The backup stays armed.
	wait_for 10 protection_is r1 unprotected
	l1_crashes
	streams_finish only_detection_gap
}

require bulk chrt tc
setup frr_network
setup pace_tcp

run_case "OSPF and BGP bring up protected IPv4 and IPv6 VPNs" comes_up
run_case "a port that goes down withdraws no other's VPN route" unrelated_port_flaps
run_case "the mirror survives a bgpd restart" bgpd_restarts
run_case "l1 dies and returns: one gap, and TCP survives" dies_and_returns
run_case "l1 reboots before BGP has noticed: one gap" reboots_early
run_case "l1 reboots, and peers late with its customer: one gap" customer_is_late
run_case "losing FRR tears nothing down" frr_is_lost
finish
