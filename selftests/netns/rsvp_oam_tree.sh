#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-or-later
#
# LSP ping, traceroute and verify on trees (RFC 6425), in the network that
# lib/p2mp.sh draws. r3 is a bud of tv1, and tv2 has an S2L backup.

# shellcheck source=selftests/netns/lib/p2mp.sh
. "$(dirname "$0")/lib/p2mp.sh"
# shellcheck source=selftests/netns/lib/echo.sh
. "$LIB_DIR/echo.sh"

TREES=(1 2)

plan_replies()
{
	plan_way l1 r3 r2 r1
	plan_way la r3 r2 r1
	plan_way la r3
	plan_way l2 r5 r4 r1
	plan_tree_devices r3
}

network()
{
	figure_1
	tree_network plan_mirrors plan_replies
}

start()
{
	rm "$CONF"/*.conf
	plain_configs "" r3-l1
	tree 1 "egress-protection { method facility; }" l1:la r3 l2
	tree 2 "egress-protection { method s2l; }" l1:la
	map_trees l1 1 2
	map_trees r3 1
	map_trees l2 1
	mirror_trees l1 la
}

trees()
{
	local n name began expected=

	ends_troubled
	start
	if [ "$1" = 6 ]; then
		to_ipv6 -i "$CONF"/*.conf
		to_ipv6 -i.ipv4 "$CONF/network.topo"
		defer mv "$CONF/network.topo"{.ipv4,}
	fi
	agent_start "${ROUTERS[@]:1}" r1
	defer agents_stop
	eventually lists_times r1 lsp " up " 4
	eventually leaves_are r3 protected 2
	watch_echoes r2 ce1

	for name in r3 l1 l2; do
		says 0 "  2  [^ ]+[.:]${ROUTER_ID[$name]##*.}  egress .*Good replies: 6 of 6" \
			r1 ping tv1 count 2 interval 20
	done
	n=${ROUTER_ID[l1]}
	[ "$1" = 4 ] || n=$(to_ipv6 <<<"$n")
	says 0 "^  1  $n  egress  $TIME
Requests: 1. Good replies: 1 of 1" r1 ping tv1 leaf "$n" count 1
	expected="To [^ ]+3:
  1  [^ ]+2  switched  $TIME  next [^ ]+3 label [0-9]+ mtu 1600
  2  [^ ]+3  egress  $TIME
To $n:
  1  [^ ]+2  switched [^$NL]*
  2  [^ ]+3  switched  $TIME  next [^ ]+11 label [0-9]+ mtu 1600
  3  $n  egress .*
Egresses reached: 3 of 3"
	says 0 "$expected" r1 traceroute tv1
	says 0 "^To $n:.*Egresses reached: 1 of 1" r1 traceroute tv1 leaf "$n"
	says 0 "
tv1 +- +tv1 +delivered +tv1 .*
tv2 +- +tv2 +delivered +tv2 .*
LSPs: 2. Probes: 2. Faults: 0" r3 verify

	blackhole l2 to-r5
	says 3 "  1  [^ ]+${ROUTER_ID[l2]##*.}  no-reply
Requests: 1. Good replies: 2 of 3" r1 ping tv1 count 1 timeout 100
	began=$SECONDS
	says 3 "no-reply${NL}.*Egresses reached: 2 of 3" r1 traceroute tv1 timeout 100
	assert_le $((SECONDS - began)) 2 "seconds for three silent hops"
	blackhole_end l2
	echoes_stayed_inside
}

setup network
run_case "IPv4: all leaves, one leaf, a bud, a dead leaf, and the backups" trees 4
run_case "IPv6: the same" trees 6
finish
