#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-or-later
#
# When an egress loses a customer's link, that link's packets go to the backup egress,
# and no others do (RFC 8679 section 6).
#
#                        +-- a, b, c, in VRF red --+
#   [t] ---- in ---> [r] +                         +-> [t]
#                        +-- la -------------------+
#
# Links a and b are protected, and the context label tells their legs apart. The last
# cases have real streams, and ce in place of t:
#
#   [t] ---- in ---> [r] ---- site ---- [ce]
#                     +---- [la] --------+

# shellcheck source=selftests/netns/lib/kmod.sh
. "$(dirname "$0")/lib/kmod.sh"

readonly DELIVER="leg { action deliver ifindex red }"
# The debug kernel can stall for several milliseconds.
INTERVAL=3300 RATE=1000 MAX_LOST=11
[ "${LAB_KERNEL:-}" != debug ] || INTERVAL=50000 RATE=100 MAX_LOST=20

# instead LINK GROUP LABELS [PATH]
instead()
{
	echo "leg { action forward path ${4:-1} labels $3 group $2 side backup instead-of $1 }"
}

# Net N of each family is behind link N. Net 4 has two next hops, and net 5 is remote.
# Only the main table has a route to net 6, and net 7 is unreachable.
network()
{
	local links=(in a b c)

	modprobe -a mpls_router mpls_iptunnel
	modprobe -q mpls_gso || true
	bench in a b c la
	ns_sysctl r net.ipv6.conf.all.keep_addr_on_down=1
	vrf_add r red 10 a b c
	ns_ip r <<-E
		link add name lsp0 up type lsp
		$(for n in 1 2 3; do
			link=${links[n]}
			echo "route add 172.16.$n.0/24 via 10.0.$n.2 vrf red"
			echo "route add 2001:db8:f$n::/64 via fe80::2 dev $link vrf red"
			echo "neigh replace 10.0.$n.2 dev $link lladdr $ROUTER_MAC"
			echo "neigh replace fe80::2 dev $link lladdr $ROUTER_MAC"
		done)
		route add 172.16.4.0/24 vrf red nexthop via 10.0.1.2 nexthop via 10.0.3.2
		route add 2001:db8:f4::/64 vrf red nexthop via fe80::2 dev a nexthop via fe80::2 dev c
		route add 172.16.5.0/24 encap mpls 500/77 dev lsp0 vrf red
		route add 2001:db8:f5::/64 encap mpls 77 via fe80::2 dev in vrf red
		route add 172.16.6.0/24 via 10.0.0.2
		route add 2001:db8:f6::/64 via fe80::2 dev in
		route add unreachable 172.16.7.0/24 vrf red
		route add unreachable 2001:db8:f7::/64 vrf red
		route add 198.51.100.0/24 via 10.0.3.2 vrf red
		route add 2001:db8:a::/64 via fe80::2 dev c vrf red
	E
	printf "link set dev %s address $ROUTER_MAC\n" a b c | ns_ip t
	mp r <<-E
		iface-set ifindex in
		path-set id 1 ifindex la gateway 10.0.4.2
		group-set id 1 side { id backup }
		group-set id 2 side { id backup }
		label-set label 16 $(instead a 1 301,16) $DELIVER $(instead b 2 302,16)
	E
	wait_for 5 paths_ready r
}

# over FAMILY COMMAND...
over()
{
	FAMILY=$1
	"${@:2}"
}

# host NET
host()
{
	if [ "$FAMILY" = 4 ]; then echo "172.16.$1.1"; else echo "2001:db8:f$1::1"; fi
}

# failed GROUP: during this case.
failed()
{
	mp r group-request id "$1" request force
	defer mp r group-request id "$1" request clear
}

# delivered NET LINK
delivered()
{
	emits "$2 ipv$FAMILY ttl=63 size=100" --labels 16 --dst "$(host "$1")"
}

# repaired NET CONTEXT-LABEL
repaired()
{
	emits "la $2/0/63 16/0/63 ipv$FAMILY ttl=64 size=100" --labels 16 --dst "$(host "$1")"
}

by_route()
{
	local own=10.0.2.1 seen

	[ "$FAMILY" = 4 ] || own=2001:db8:2::1
	delivered 2 b
	emits "" --labels 16 --dst "$(host 6)"

	failed 2
	repaired 2 302
	delivered 1 a
	repaired 5 302
	repaired 6 302
	repaired 7 302
	seen=$(ns_exec t frame in --watch 50 --labels 16 --dst "$own")
	assert_match "$seen" "^c ipv$FAMILY [^/]* icmp=(3/3|1/4)\$" "the answer of r itself"

	failed 1
	repaired 1 301
	repaired 2 302
	repaired 6 301
	delivered 3 c
}

# The links by which 32 destinations are reached, in order.
hops()
{
	ns_exec t frame in --watch 50 --labels 16 --dst "$(host 4)" --count 32 --hosts 32 |
		cut -d ' ' -f 1 | paste -sd ' '
}

multipath()
{
	local before

	before=$(hops)
	assert_match "$before" '^([ac] ){31}[ac]$' "the links"
	assert_match "$before" 'a c|c a' "the links"
	failed 1
	assert_output "${before//a/la}" hops
}

not_unicast()
{
	failed 1
	dropped martian --labels 16 --dst 172.16.1.1 --src 127.0.0.1
	dropped not-bottom --labels 16,17 --dst 172.16.1.1
	emits "" --labels 16 --dst 239.1.1.1
}

refusals()
{
	local leg output

	leg=$(instead a 1 301)
	mp_is r leg.0.action,leg.1.labels.0,leg.1.instead-of \
		"deliver 301 $(ns_ip r -o link show dev a | cut -d: -f1)" label-get label 16
	output=$(mp r 2>&1 <<-E || true
		table-set id 1
		label-set label 20 $leg
		label-set label 20 $leg $DELIVER $DELIVER
		label-set label 20 $leg leg { action deliver }
		label-set label 20 $leg leg { action deliver ifindex lsp0 }
		label-set label 20 $leg leg { action deliver ifindex red group 1 }
		label-set label 20 balance $leg $DELIVER
		label-set label 20 $DELIVER $(instead 0 1 301)
		label-set label 20 $DELIVER leg { action forward path 1 instead-of a }
		label-set label 20 $DELIVER leg { action drop group 1 instead-of a }
		label-set table 1 label 20 $leg $DELIVER
	E
	)
	assert_output 10 grep -c EINVAL <<<"$output"
	group_is r 1 users 1
}

# t pushes the label itself, so its TCP arrives merged. la has label 17 in its context
# table alone, and ce answers t directly.
site()
{
	ns_add la ce
	veth r backup la r 10.1.0.1/24 10.1.0.2/24
	veth la ce ce la 10.1.1.1/24,fe80::1/64 10.1.1.2/24,fe80::2/64
	veth ce t t ce 10.1.3.1/24,fe80::1/64 10.1.3.2/24,fe80::2/64
	veth r wire ce r "" 10.1.2.2/24,2001:db8:12::2/64
	ns_sysctl la net.ipv4.ip_forward=1 net.ipv6.conf.all.forwarding=1
	ns_sysctl ce net.ipv4.ip_forward=1 net.ipv6.conf.all.forwarding=1
	ns_ip r <<-E
		link add name site link wire master red up type macvlan
		address add 10.1.2.1/24 dev site
		address add 2001:db8:12::1/64 dev site
		link set dev backup mtu 1600
	E
	ns_ip la <<-E
		link set dev r mtu 1600
		route add 172.16.8.0/24 via 10.1.1.2
		route add 2001:db8:f8::/64 via fe80::2 dev ce
	E
	ns_ip ce <<-E
		address add 172.16.8.1 dev lo
		address add 2001:db8:f8::1 dev lo
		route add default via 10.1.3.2
		route add default via fe80::2 dev t
	E
	ns_ip t <<-E
		route add 172.16.8.0/24 encap mpls 17 via 10.0.0.1
		route add 2001:db8:f8::/64 encap mpls 17 via 2001:db8::1
	E
	mp la <<-E
		iface-set ifindex r
		table-set id 1
		label-set label 300 leg { action context table 1 }
		label-set table 1 label 17 leg { action deliver }
	E
	mp r <<-E
		iface-set ifindex site bfd-only
		path-set id 2 ifindex backup gateway 10.1.0.2
		bfd-set id 4 local 10.1.2.1 peer 10.1.2.2 ifindex site echo $(bfd_timers "$INTERVAL")
		bfd-set id 6 local 2001:db8:12::1 peer 2001:db8:12::2 ifindex site echo \
			$(bfd_timers "$INTERVAL")
	E
	wait_for 5 paths_ready r
}

# protect MONITOR: puts the site on its own link, under a fresh group.
protect()
{
	GROUP=$((10 + KTAP_COUNT))
	wait_for 5 link_is_up r site
	ns_ip r <<-E
		route replace 172.16.8.0/24 via 10.1.2.2 vrf red
		route replace 2001:db8:f8::/64 via 2001:db8:12::2 vrf red
	E
	[[ $1 != bfd* ]] ||
		wait_for 10 bfd_is r "$FAMILY" state,detect-time-us "up $((3 * INTERVAL))"
	mp r <<-E
		group-set id $GROUP side { id primary monitor { $1 } } side { id backup }
		label-set label 17 $DELIVER $(instead site "$GROUP" 300,17 2)
	E
}

silently()
{
	blackhole ce r
	defer blackhole_end ce
}

# set_site FAULT REPAIR: words for "ip link set". A veth whose peer is set down keeps its
# carrier for a grace period, and loses packets meanwhile. A macvlan's can go at once.
set_site()
{
	ns_ip r <<<"link set dev site $1"
	defer ns_ip r link set dev site "${@:2}"
}

# sent SIDE: packets of label 17.
sent()
{
	mp r -f "counter.$1.packets" label-get label 17
}

# has_sent SIDE COUNT
has_sent()
{
	assert_ge "$(sent "$1")" "$2" "packets on the $1 side"
}

# survives MONITOR FAILURE...
survives()
{
	local primary backup

	senders_preempt_kernel
	protect "$1"
	primary=$(sent primary) backup=$(sent backup)
	probe_listen stream ce
	probe_send stream t "$(host 8)" --rate "$RATE" --count $((RATE * 20))
	wait_for 5 has_sent primary $((primary + 5))
	"${@:2}"
	wait_for 5 has_sent backup $((backup + 5))
	probe_finish stream
	echo "lost ${PROBE[lost]}"
	group_is r "$GROUP" history.0.cause "${1% *}"
	assert_delivered "$MAX_LOST"
}

tcp()
{
	protect "carrier site"
	failed "$GROUP"
	bulk_run t ce "$(host 8)" 60000
}

setup network

for family in 4 6; do
	run_case "IPv$family: the route decides, while a link is out" over "$family" by_route
	run_case "IPv$family: of two next hops, only the failed one's packets move" \
		over "$family" multipath
done
run_case "what has no unicast route is not sent on" not_unicast
run_case "instead-of has one place" refusals

setup site

run_case "TCP goes to the backup egress in large packets" over 6 tcp
run_case "BFD Echo from a VRF finds a silent failure" over 4 survives "bfd 4" silently
run_case "over IPv6 too" over 6 survives "bfd 6" silently
run_case "the link is set down, and its routes go" over 6 survives "carrier site" set_site down up
run_case "the link loses its carrier" over 4 survives "carrier site" \
	set_site "protodown on" protodown off
finish
