# SPDX-License-Identifier: GPL-2.0-or-later
# shellcheck shell=bash
#
# The network of the demo and of the agent's tests, which source this in place
# of lib.sh. The agents run from a copy of docs/examples/l3vpn/.
#
#   [ce1]--[r1]=======[r2]=======[r3]=======[l1]--+
#            10.0.12    10.0.23    \ 10.0.31     [ce2]
#                                   +======[la]--+
#                                     10.0.32
#
# Router N has 192.0.2.N, and host N on each link; l1 is 11 and la is 12, and
# both also hold 192.0.2.100. The same addresses exist in IPv6: see to_ipv6.
#
# The VPNs red and blue use the same prefixes. Their labels are 1001 and 1002
# on l1 and the other way round on la, so a lookup in the wrong table puts
# every packet into the wrong VPN.

# shellcheck source=selftests/netns/lib/lib.sh
. "$(dirname "${BASH_SOURCE[0]}")/lib.sh"

require ip nft gojq probe rsvpted rsvpctl
require_module

# shellcheck source=selftests/netns/lib/record.sh
. "$LIB_DIR/record.sh"

readonly CONF=$WORK/conf SITE2=203.0.113.1 TUNNEL_LABEL=900100
# BFD takes at most 9.9 ms, and a packet leaves every millisecond.
# shellcheck disable=SC2034 # for the tests
readonly MAX_LOST=11
declare -rA HOST=([r1]=1 [r2]=2 [r3]=3 [r4]=4 [l1]=11 [la]=12)
declare -rA VPN_TAG=([red]=1 [blue]=2) VPN_TABLE=([red]=10 [blue]=20)
ROUTERS=(r1 r2 r3 l1 la)

# to_ipv6 [SED ARGUMENT...]: 192.0.2.N becomes 2001:db8::N, and 10.0.L.N becomes
# 2001:db8:L::N.
to_ipv6()
{
	sed -E -e 's/192\.0\.2\./2001:db8::/g' \
		-e 's/10\.0\.([0-9]+)\./2001:db8:\1::/g' "$@"
}

# What follows collects "ip" commands, and plan_apply runs them in a few batches.
declare -A PLAN=()
PLAN_LINKS=

# plan NAMESPACE COMMAND...
plan()
{
	PLAN[$1]+="${*:2}"$'\n'
}

# plan_veth NAMESPACE1 DEVICE1 NAMESPACE2 DEVICE2
plan_veth()
{
	PLAN_LINKS+="link add name $2 netns $NS_PREFIX$1 type veth"
	PLAN_LINKS+=" peer name $4 netns $NS_PREFIX$3"$'\n'
}

plan_apply()
{
	local name

	ip -batch - <<<"$PLAN_LINKS"
	for name in "${!PLAN[@]}"; do
		ns_ip "$name" <<<"${PLAN[$name]}"
	done
	PLAN=() PLAN_LINKS=
}

# plan_router NAME
plan_router()
{
	ns_add "$1"
	ns_sysctl "$1" net.ipv4.ip_forward=1 net.ipv6.conf.all.forwarding=1 \
		net.ipv4.conf.{all,default}.rp_filter=0
	plan "$1" address add "192.0.2.${HOST[$1]}/32" dev lo
	plan "$1" address add "2001:db8::${HOST[$1]}/128" dev lo
}

# plan_link_end ROUTER NEIGHBOUR NET. The MTU leaves room for three labels.
plan_link_end()
{
	plan "$1" address add "10.0.$3.${HOST[$1]}/24" dev "to-$2"
	plan "$1" address add "2001:db8:$3::${HOST[$1]}/64" dev "to-$2" nodad
	plan "$1" link set dev "to-$2" mtu 1600 up
}

# plan_link ROUTER1 ROUTER2 NET
plan_link()
{
	plan_veth "$1" "to-$2" "$2" "to-$1"
	plan_link_end "$1" "$2" "$3"
	plan_link_end "$2" "$1" "$3"
}

# plan_routes ROUTER NET NEIGHBOUR HOST...: stands in for an IGP.
plan_routes()
{
	local host

	for host in "${@:4}"; do
		plan "$1" route add "192.0.2.$host" via "10.0.$2.${HOST[$3]}" metric 20
		plan "$1" route add "2001:db8::$host" via "2001:db8:$2::${HOST[$3]}" metric 20
	done
}

# plan_vrf NAMESPACE VPN
plan_vrf()
{
	plan "$1" link add name "$2" up type vrf table "${VPN_TABLE[$2]}"
	plan "$1" route add vrf "$2" unreachable default metric 4000000000
}

# plan_access PE CE VPN NET: the PE is host 1 of NET, and the CE host 2.
plan_access()
{
	plan_veth "$1" "$2-$3" "$2" "$1-$3"
	plan "$1" link set dev "$2-$3" master "$3" up
	plan "$1" address add "$4.1/24" dev "$2-$3"
	plan "$2" link set dev "$1-$3" master "$3" up
	plan "$2" address add "$4.2/24" dev "$1-$3"
}

plan_backbone()
{
	local name

	for name in "${ROUTERS[@]}"; do
		plan_router "$name"
	done
	plan_link r1 r2 12
	plan_link r2 r3 23
	plan_link r3 l1 31
	plan_link r3 la 32
	plan_routes r1 12 r2 2 3 11 12 100
	plan_routes r2 12 r1 1
	plan_routes r2 23 r3 3 11 12 100
	plan_routes r3 23 r2 1 2
	plan_routes r3 31 l1 11 100
	plan_routes r3 32 la 12
	plan_routes l1 31 r3 1 2 3 12
	plan_routes la 32 r3 1 2 3 11
	for name in l1 la; do
		plan "$name" address add 192.0.2.100/32 dev lo
		plan "$name" address add 2001:db8::100/128 dev lo
	done
}

# plan_vpn VPN
plan_vpn()
{
	local name

	for name in ce1 r1 l1 la ce2; do
		plan_vrf "$name" "$1"
	done
	plan_access r1 ce1 "$1" 198.51.100
	plan_access l1 ce2 "$1" 172.16.1
	plan_access la ce2 "$1" 172.16.2
	plan ce1 route add vrf "$1" default via 198.51.100.1
	plan l1 route add vrf "$1" 203.0.113.0/24 via 172.16.1.2
	plan la route add vrf "$1" 203.0.113.0/24 via 172.16.2.2
	plan ce2 address add "$SITE2/32" dev "$1"
}

# vpn_labels ROUTER RED BLUE: stands in for BGP on an egress.
vpn_labels()
{
	ns_sysctl "$1" net.mpls.platform_labels=2000 net.mpls.conf.to-r3.input=1
	ns_exec "$1" ip -family mpls -batch - <<-END
		route replace $2 dev red
		route replace $3 dev blue
	END
}

lab_network()
{
	modprobe -a vrf mpls_router mpls_iptunnel
	ns_add ce1 ce2
	ns_sysctl ce2 net.ipv4.conf.{all,default}.rp_filter=0
	plan_backbone
	plan_vpn red
	plan_vpn blue
	plan_apply
	vpn_labels l1 1001 1002
	vpn_labels la 1002 1001
}

# lab_configs: a fresh copy of the examples in $CONF, for a case to change.
lab_configs()
{
	rm -rf "$CONF"
	cp -r "$TOP_DIR/docs/examples/l3vpn" "$CONF"
}

# configure ROUTER STATEMENT...
configure()
{
	printf '%s\n' "${@:2}" >>"$CONF/$1.conf"
}

# configure_tunnel STATEMENT: adds to r1's tunnel.
configure_tunnel()
{
	sed -i "/tunnel-id/a $1" "$CONF/r1.conf"
}

# without_local_repair: r1 asks for no backup LSP. La still stands by.
without_local_repair()
{
	sed -i '/egress-protection {/,/}/d' "$CONF/r1.conf"
}

# without_protection: an ordinary network, in which la does not stand in for l1.
without_protection()
{
	without_local_repair
	sed -i '/^backup-egress/,/^}/d' "$CONF/l1.conf"
	sed -i '/^primary-egress/,/^}/d' "$CONF/la.conf"
	sed -i '/shared-address .* cost/d' "$CONF/network.topo"
}

# with_transit: the backup LSP goes through r4, which has no IP route at all.
with_transit()
{
	ROUTERS+=(r4)
	plan_router r4
	plan_link r3 r4 34
	plan_link r4 la 42
	plan_apply
	ns_sysctl la net.mpls.conf.to-r4.input=1
	sed -i s/to-la/to-r4/ "$CONF/r3.conf"
	sed -i s/to-r3/to-r4/ "$CONF/la.conf"
	sed -i '/^link r3 .* la /d' "$CONF/network.topo"
	cat >>"$CONF/network.topo" <<-END
		router r4 { address 192.0.2.4; }
		link r3 10.0.34.3 r4 10.0.34.4;
		link r4 10.0.42.4 la 10.0.42.12;
	END
	configure r4 "router-id 192.0.2.4;" \
		"interface to-"{r3,la}" { bfd { interval 3.3ms; } }"
	# A namespace goes in the background, and the next case needs the names.
	defer ns_ip r4 link del to-r3
	defer ns_ip r4 link del to-la
}

# with_ipv6: signalling, BFD and the mirror use IPv6. It comes after the others.
with_ipv6()
{
	to_ipv6 -i "$CONF"/*.conf "$CONF/network.topo"
}

module_is_free()
{
	assert_output 0 cat /sys/module/mpls_protect/refcnt
}

# with_xdp: on every link of the transit routers. It comes after the others, and
# XDP=1 in the environment gives it to every case that starts all agents.
#
# A veth takes XDP's frames only if its peer has NAPI, and XDP cannot pass on a checksum
# that is still to be made.
with_xdp()
{
	local name link

	defer wait_for 10 module_is_free
	for name in "${ROUTERS[@]}"; do
		for link in $(ns_ip "$name" -brief link | grep -o '^to-[a-z0-9]*'); do
			ns_exec "$name" ethtool -K "$link" gro on tx off >/dev/null
			defer ns_ip "$name" link set dev "$link" xdpdrv off
		done
		[[ $name != r[2-4] ]] ||
			sed -i -E 's/^(interface \S+);/\1 { }/; s/^interface \S+ \{/& xdp;/' \
				"$CONF/$name.conf"
	done
}

# ctl ROUTER COMMAND...
ctl()
{
	rsvpctl -s "$WORK/$1.socket" "${@:2}"
}

# query ROUTER TOPIC FILTER: the filter's raw output for a "show", on one line.
# jq 1.6 takes 30 times as many instructions to start as gojq, which sorts keys.
query()
{
	local json

	json=$(ctl "$1" --json show "$2") || [ $? = 3 ] || return
	gojq -j "[$3] | map(tostring) | join(\" \")" <<<"$json"
}

# shows ROUTER TOPIC FILTER EXPECTED
shows()
{
	local actual

	actual=$(query "$1" "$2" "$3") &&
		assert_eq "$actual" "$4" "$3 of $1's $2"
}

# protection_is ROUTER STATE: of the demo's tunnel.
protection_is()
{
	assert_match "$(ctl "$1" show protection to-site2)" \
		$'\n'"to-site2 +[a-z-]+ +$2 " "$1's protection"
}

# lsp_is ROUTER STATE
lsp_is()
{
	assert_match "$(ctl "$1" show lsp to-site2)" " (ingress|transit|egress) +$2 " \
		"$1's LSP"
}

# logged ROUTER REGEX
logged()
{
	assert_match "$(<"$WORK/$1.err")" "$2" "$1's log"
}

# agent_forget ROUTER: removes what an agent has left, on its disk too.
agent_forget()
{
	rm -f "$WORK/$1.socket.state"
	[ -e "$WORK/$1.owns" ] && [ -e "/run/netns/$NS_PREFIX$1" ] || return 0
	rm -f "$WORK/$1.owns" "$WORK/$1.socket.orders"
	ns_exec "$1" mpnl flush >/dev/null
	ns_ip "$1" link del lsp0 2>/dev/null || true
}

# agent_start ROUTER...
agent_start()
{
	local name

	for name; do
		: >"$WORK/$name.owns"
		defer agent_forget "$name"
		recorded spawn "$name" "$name" rsvpted -f "$CONF/$name.conf" \
			-s "$WORK/$name.socket"
	done
	for name; do
		wait_for 10 logged "$name" "rsvpted: ready"
	done
}

# agent_shutdown ROUTER: tears down, and returns the agent's status.
agent_shutdown()
{
	kill -s CONT "${PID[$1]}" 2>/dev/null || true
	ctl "$1" shutdown >/dev/null || true
	reap "$1" && rm -f "$WORK/$1.owns"
}

# agent_kill ROUTER
agent_kill()
{
	stop "$1" KILL 2>/dev/null || assert_eq $? 137 "the status of $1's agent"
}

# checks_pass: on every router whose agent runs.
checks_pass()
{
	local name report

	for name in "${ROUTERS[@]}"; do
		[ -n "${PID[$name]:-}" ] || continue
		report=$(ctl "$name" check) ||
			fail "$name's check: $(grep -v ^ok <<<"$report")" || return 1
	done
}

# ends_troubled: the case leaves a fault, or the repair of one, for "check" to find.
ends_troubled()
{
	: >"$WORK/troubled"
}

# Not a benchmark, nor another script that borrows these networks.
is_a_test()
{
	[ "$(dirname "$0")" -ef "$LIB_DIR/.." ] || [ "$(dirname "$0")" -ef "$LIB_DIR/../.." ]
}

# Fails if "check" does, or if an agent has crashed or does not stop cleanly. After
# a failure it prints the logs. "status" is that of the case, in ktap_exit.
agents_stop()
{
	local name failed=0

	if [ "${status:-0}" = 0 ] && [ ! -e "$WORK/troubled" ] && is_a_test; then
		wait_for 5 checks_pass || failed=1
	fi
	rm -f "$WORK/troubled"
	for name in "${ROUTERS[@]}"; do
		[ -z "${PID[$name]:-}" ] || agent_shutdown "$name" ||
			fail "$name's agent ended with status $?" || failed=1
	done
	[ "$failed${status:-0}" != 00 ] || return 0
	for name in "${ROUTERS[@]}"; do
		tail -n 20 "$WORK/$name.err" | sed "s/^rsvpted/$name/"
	done
	return "$failed"
}

# vpn_routes: stands in for BGP on the ingress, which knows only l1's labels.
vpn_routes()
{
	ns_ip r1 <<-END
		route replace vrf red 203.0.113.0/24 encap mpls $TUNNEL_LABEL/1001 dev lsp0
		route replace vrf blue 203.0.113.0/24 encap mpls $TUNNEL_LABEL/1002 dev lsp0
	END
}

# agents_start: the ingress comes last, so that its first Path is answered.
agents_start()
{
	[ -z "${XDP:-}" ] || with_xdp
	agent_start "${ROUTERS[@]:1}"
	agent_start r1
	defer agents_stop
	vpn_routes
}

# BFD comes up at one packet a second, and only then agrees on its real pace.
bfd_is_fast()
{
	local sessions

	sessions=$(ctl "$1" show bfd echo=no) &&
		assert_match "$sessions" $'^ID[^\n]*(\n[^\n]* up [^\n]* 3.3ms +9.9ms [^\n]*)+$' \
			"$1's BFD sessions"
}

wait_until_protected()
{
	wait_for 20 protection_is r1 protected
	wait_for 10 protection_is r3 protected
	wait_for 10 bfd_is_fast r3
}

lab_start()
{
	agents_start
	wait_until_protected
}

# traffic_start VPN [SEND OPTION...]: from ce1 to ce2, 1,000 packets a second.
traffic_start()
{
	probe_listen "$1" ce2 --dev "$1" --tag "${VPN_TAG[$1]}"
	probe_send "$1" ce1 "$SITE2" --dev "$1" --tag "${VPN_TAG[$1]}" "${@:2}"
}

# vpn_probe VPN: a short stream. Fills PROBE.
vpn_probe()
{
	local options=(--dev "$1" --tag "${VPN_TAG[$1]}")

	probe_run ce1 ce2 "$SITE2" "${options[@]}" -- "${options[@]}"
}

# vpn_works VPN
vpn_works()
{
	vpn_probe "$1" && assert_delivered
}

# l1_dies: it drops everything, and its carriers stay up.
l1_dies()
{
	ends_troubled
	blackhole l1 to-r3 ce2-red ce2-blue
	defer l1_returns
}

l1_returns()
{
	ns_exec l1 nft "table netdev blackhole; delete table netdev blackhole"
}
