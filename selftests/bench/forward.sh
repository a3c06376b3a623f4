#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-or-later
#
# What a packet costs, from the generator to a dummy device, and what an entry takes.
#
#   [t] --- plain, hooked ---> [r] ---> out
#
# The module is enabled on "hooked" only. The kernel's labels are from 16 up,
# and the module's from 200000.

# shellcheck source=selftests/netns/lib/kmod.sh
. "$(dirname "$0")/../netns/lib/kmod.sh"
# shellcheck source=selftests/bench/lib.sh
. "$(dirname "$0")/lib.sh"

readonly PACKETS=20000 PAIRS=1001 MANY=100000 OURS=200000
readonly STOCK_SWAP="as 200 via inet 10.0.9.2 dev out"
readonly SWAP="leg { action forward path 1 labels 200 group 1 } \
	leg { action forward path 2 labels 200 group 1 side backup }"

# The group watches what the agent would give it: a carrier and a session a side.
network()
{
	modprobe -a pktgen dummy vrf
	bench plain hooked
	ns_ip r <<-E
		link add name out up type dummy
		link add name spare up type dummy
		link add name red up type vrf table 10
		link add name customer master red up type dummy
		address add 10.0.9.1/24 dev out
		address add 10.0.8.1/24 dev spare
		address add 10.0.7.1/24 dev customer
		route add 203.0.113.0/24 via 10.0.9.2
		route add 203.0.113.0/24 via 10.0.7.2 vrf red
	E
	# Their own solicitations would count as delivered packets.
	ns_sysctl r net.ipv6.conf.{out,customer}.disable_ipv6=1 \
		net.ipv4.conf.{all,plain,hooked,red}.rp_filter=0
	stock_mpls r plain hooked lo
	mp r <<-E
		iface-set ifindex hooked
		path-set id 1 ifindex out gateway 10.0.9.2
		path-set id 2 ifindex spare gateway 10.0.8.2 labels 300
		bfd-set id 1 local 10.0.8.1 peer 10.0.8.2 ifindex spare $(bfd_timers 3300)
		bfd-set id 2 local 10.0.8.1 peer 10.0.8.3 ifindex spare $(bfd_timers 3300)
		group-set id 1 side { id primary monitor { carrier out } monitor { bfd 1 } } \
			side { id backup monitor { carrier spare } monitor { bfd 2 } }
	E
	wait_for 5 paths_ready r
}

# pktgen FILE COMMAND...
pktgen()
{
	# shellcheck disable=SC2016 # for the inner shell
	ns_exec t sh -ec 'file=$1; shift; for line; do echo "$line" >"$file"; done' - \
		"/proc/net/pktgen/$1" "${@:2}"
}

# delivered DEVICE COUNT COMMAND...: the command makes r send exactly that many.
delivered()
{
	local before

	before=$(packets r "$1" tx)
	"${@:3}"
	assert_eq $(($(packets r "$1" tx) - before)) "$2" "packets on $1"
}

# cost LINK OUT COPIES [LABEL...]: sets NS to the nanoseconds for a packet of 64 bytes.
cost()
{
	local label stack='' report

	for label in "${@:4}"; do
		printf -v stack %s%08x, "$stack" $((label << 12 | 64))
	done
	pktgen kpktgend_0 rem_device_all "add_device $1"
	pktgen "$1" "count $PACKETS" "pkt_size 64" "dst_mac $ROUTER_MAC" "dst 203.0.113.1" \
		"src_min 198.51.100.1" "src_max 198.51.100.1" ${stack:+"mpls ${stack%,}"} \
		${UNSHARED:+"flag !SHARED"}
	delivered "$2" $((PACKETS * $3)) pktgen pgctrl start
	report=$(ns_exec t cat "/proc/net/pktgen/$1")
	assert_match "$report" "Result: OK: ([0-9]+)\(" "pktgen's report"
	NS=$((BASH_REMATCH[1] * 1000 / PACKETS))
}

# versus NAME STOCK-NS
versus()
{
	result "$1_ns" "$NS"
	result "$1_stock_ns" "$2"
	result "$1_vs_stock" "$NS / $2"
}

# The first part, since the namespace keeps the hooks that a delivery into a VRF brings.
guard()
{
	local stock

	cost plain out 1
	stock=$NS
	mp r <<<"label-set label $OURS leg { action deliver ifindex red }"
	cost plain out 1
	versus guard "$stock"
}

swap()
{
	local stock

	stock_routes r <<<"route replace 100 $STOCK_SWAP"
	mp r <<<"label-set label $OURS $SWAP"
	cost plain out 1 100
	stock=$NS
	cost hooked out 1 "$OURS"
	versus "swap${UNSHARED:+_unshared}" "$stock"
}

# Both sides pop two labels, and then hand the packet to a neighbour or a VRF.
context()
{
	local stock

	stock_routes r <<-E
		route replace 101 dev lo
		route replace 102 via inet 10.0.9.2 dev out
		route replace 103 dev red
	E
	mp r <<-E
		table-set id 1
		label-set table 1 label 102 leg { action neighbor path 1 }
		label-set table 1 label 103 leg { action deliver ifindex red }
		label-set label $OURS leg { action context table 1 }
	E
	cost plain out 1 101 102
	stock=$NS
	cost hooked out 1 "$OURS" 102
	versus "context${UNSHARED:+_unshared}" "$stock"
	cost plain customer 1 101 103
	stock=$NS
	cost hooked customer 1 "$OURS" 103
	versus "context_vrf${UNSHARED:+_unshared}" "$stock"
}

# pktgen holds on to each packet, so a router has to copy it. No network card does
# that, and since Linux 6.7 pktgen can be told not to.
unshared()
{
	local UNSHARED=yes

	swap
	context
}

passthrough()
{
	local stock labelled

	stock_routes r <<<"route replace 100 $STOCK_SWAP"
	mp r <<<"label-set label $OURS $SWAP"
	cost plain out 1 100
	stock=$NS
	cost hooked out 1 100
	labelled="$NS / $stock"
	cost plain out 1
	stock=$NS
	cost hooked out 1
	result passthrough_mpls_vs_stock "$labelled"
	result passthrough_ip_vs_stock "$NS / $stock"
	result passthrough_vs_stock "($labelled > $NS / $stock ? $labelled : $NS / $stock)"
}

legs()
{
	local leg="leg { action forward path 1 labels %s } " one

	# shellcheck disable=SC2059 # one leg for each label
	mp r <<-E
		label-set label $OURS $(printf "$leg" 201)
		label-set label $((OURS + 1)) $(printf "$leg" {201..205})
	E
	cost hooked out 1 "$OURS"
	one=$NS
	cost hooked out 5 $((OURS + 1))
	result p2mp_leg_ns "($NS - $one) / 4"
}

swap_real()
{
	each_label 16 "$MANY" "route replace %.0f $STOCK_SWAP" | stock_routes r
	each_label "$OURS" "$MANY" "label-set label %.0f $SWAP" | mp r
	delivered out $((PAIRS * 2 * 256)) \
		ns_exec t race "$PAIRS" "$MANY" hooked "$OURS" plain 16 >"$WORK/pairs"
	result swap_vs_stock_real "$(awk '{ print $1 / $2 }' "$WORK/pairs" | sort -g |
		sed -n "$((PAIRS / 2 + 1))p")"
}

kernel_kib()
{
	awk '/^(SUnreclaim|SReclaimable|Percpu):/ { sum += $2 } END { print sum }' /proc/meminfo
}

memory()
{
	local first=$((OURS + MANY)) before

	before=$(kernel_kib)
	each_label "$first" "$MANY" "label-set label %.0f $SWAP" | mp r
	result kernel_bytes_per_label "($(kernel_kib) - $before) * 1024 / $MANY"
	delivered out 1 ns_exec t frame hooked --labels $((first + MANY - 1))
}

setup network

for part in guard swap context unshared passthrough legs swap_real memory; do
	run_case "$part" "$part"
done
finish
