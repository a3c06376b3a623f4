#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-or-later
#
# What a packet costs the router, in the rig of rig/mpls_rig.c.
#
#   nic ---> [r] -+-> out
#                 +-> customer, in VRF red
#
# Each row is run three times: the frames that should come out are sent straight to a
# queue, which is the floor; stock Linux does the work before the module is loaded; and
# the module does it. The second and third must send the very bytes of the first.

# shellcheck source=selftests/netns/lib/lib.sh
. "$(dirname "$0")/../netns/lib/lib.sh"
# shellcheck source=selftests/bench/lib.sh
. "$(dirname "$0")/lib.sh"

readonly RIG=/sys/kernel/debug/mpls_rig FRAMES=378 NEXT=02:00:00:00:00:09 CE=02:00:00:00:00:07
readonly SMALL="--size 46" SMALL6="--size 66 --dst 2001:db8:f::1" FULL="--size 1500 --tcp"
readonly SWAPPED="--to $NEXT --labels 200/0/63" ROUTED="--to $NEXT --ttl 63"
readonly PUSHED="$ROUTED --labels 200/0/63,16/0/63" DELIVERED="--to $CE --ttl 63"

# NAME|SET-UP|PAYLOAD|STOCK'S LABELS|THE MODULE'S|WHAT COMES OUT
readonly ROWS=(
	"swap|backbone|$SMALL|100|1000|$SWAPPED"
	"swap_fifo|fifo|$SMALL|100|1000|$SWAPPED"
	"swap_1500|backbone|$FULL|100|1000|$SWAPPED"
	"php|backbone|$SMALL|101|1001|$ROUTED"
	"passthrough|backbone|$SMALL|100|100|$SWAPPED"
	"passthrough_ip|backbone|$SMALL|||$ROUTED"
	"xdp_swap|xdp|$SMALL|100|1000|$SWAPPED"
	"swap_on_egress|egress|$SMALL|100|1000|$SWAPPED"
	"swap_1500_on_egress|egress|$FULL|100|1000|$SWAPPED"
	"head|head_end|$SMALL --dst 192.0.2.1|||$PUSHED"
	"head_tcp|head_end|$FULL --dst 192.0.2.1|||$PUSHED"
	"head_vrf|vrf_head_end|$SMALL --dst 192.0.2.1|||$PUSHED"
	"context_vrf|egress|$SMALL|103|1002,103|$DELIVERED"
	"context_vrf6|egress|$SMALL6|103|1002,103|$DELIVERED"
	"context_vrf_firewall|firewall|$SMALL|103|1002,103|$DELIVERED"
	"context_vrf_tcp|egress|$FULL|103|1002,103|$DELIVERED"
	"context_vrf_tcp_8|egress|$FULL --flows 8|103|1002,103|$DELIVERED"
	"context_vrf_tcp_63|egress|$FULL --flows 63|103|1002,103|$DELIVERED"
	"context_vrf_tcp_unchecked|no_checksums|$FULL|103|1002,103|$DELIVERED"
)
SIDE=stock

network()
{
	local device

	[ -z "${LAB_KERNEL:-}" ] || rmmod mpls_protect
	[ ! -d /sys/module/mpls_protect ] || fail "unload mpls_protect first"
	modprobe -a dummy vrf mpls_gso nf_tables
	insmod "$TOP_DIR/build/rig/mpls_rig.ko"
	defer rmmod mpls_rig
	ns_add r
	for device in nic out customer; do
		ip link set dev "$device" netns "${NS_PREFIX}r"
	done
	vrf_add r red 10 customer
	ns_sysctl r net.ipv4.ip_forward=1 net.ipv6.conf.all.forwarding=1 \
		net.ipv4.conf.{all,nic,red}.rp_filter=0
	ns_ip r <<-E
		link set dev nic address 02:00:00:00:00:01 mtu 1600 up
		link set dev out mtu 1600 up
		link set dev customer up
		address add 10.0.9.1/24 dev out
		address add 10.0.7.1/24 dev customer
		neigh add 10.0.9.2 lladdr $NEXT dev out
		neigh add 10.0.7.2 lladdr $CE dev customer
		neigh add fe80::2 lladdr $CE dev customer
		route add 203.0.113.0/24 via 10.0.9.2
		route add 203.0.113.0/24 via 10.0.7.2 vrf red
		route add 2001:db8:f::/64 via fe80::2 dev customer vrf red
	E
	for device in out customer; do
		ns_exec r tc qdisc replace dev "$device" root fq_codel
	done
	stock_mpls r nic
	stock_routes r <<-E
		route add 100 $STOCK_SWAP
		route add 101 via inet 10.0.9.2 dev out
		route add 103 dev red
	E
}

add_module()
{
	load_module
	SIDE=module
	protected_paths
	ns_exec r mpnl - <<-E
		iface-set ifindex out
		table-set id 1
		label-set label 1000 $SWAP
		label-set label 1001 leg { action forward path 1 }
		label-set label 1002 leg { action context table 1 }
	E
}

# The set-ups last for one row. But the hooks of a PE stay, so the rows of transit come first.
backbone()
{
	[ "$SIDE" = module ] || return 0
	ns_exec r mpnl iface-set ifindex nic
	defer ns_exec r mpnl iface-del ifindex nic
}

egress()
{
	backbone
	[ "$SIDE" = stock ] ||
		ns_exec r mpnl label-set table 1 label 103 leg "{" action deliver ifindex red "}"
}

fifo()
{
	backbone
	ns_exec r tc qdisc replace dev out root pfifo_fast
	defer ns_exec r tc qdisc replace dev out root fq_codel
}

firewall()
{
	egress
	ns_exec r nft "table ip wall { chain output {
		type filter hook output priority 0; udp dport 23 drop; }; }"
	defer ns_exec r nft delete table ip wall
}

no_checksums()
{
	egress
	ns_exec r ethtool -K nic rx off
	defer ns_exec r ethtool -K nic rx on
}

# head_end [vrf NAME]
head_end()
{
	local way=(encap mpls 200/16 via 10.0.9.2 dev out)

	if [ "$SIDE" = module ]; then
		ns_ip r link add name lsp1 mtu 1600 up type lsp
		defer ns_ip r link del lsp1
		way=(encap mpls 1000/16 dev lsp1)
	fi
	ns_ip r route add 192.0.2.0/24 "${way[@]}" "$@"
	defer ns_ip r route del 192.0.2.0/24 "$@"
}

vrf_head_end()
{
	ns_ip r link set dev nic master red
	defer ns_ip r link set dev nic nomaster
	head_end vrf red
}

has_program()
{
	[[ $(ns_ip r link show dev nic) = *prog/xdp* ]]
}

# The program outlives the agent. An agent changes much else, so this is the last row.
xdp()
{
	[ "$SIDE" = module ] || return 0
	echo "router-id 10.0.9.1; interface nic { xdp; }" >"$WORK/r.conf"
	spawn agent r rsvpted -f "$WORK/r.conf" -s "$WORK/r.sock"
	wait_for 10 has_program
	stop agent
	defer ns_ip r link set dev nic xdp off
}

# play MODE COUNT FRAME-OPTION...
play()
{
	ns_exec r frame nic --count "$2" "${@:3}"
	echo "$1" >"$RIG/run"
}

# Merging keeps the order only within a flow, so with several it sorts the frames.
wire()
{
	if [[ $1 = *--flows* ]]; then
		basenc --base16 -w $((2 * (2 + 14 + 1500))) "$RIG/sent" | sort
	else
		cat "$RIG/sent"
	fi
}

# measure ROW: leaves the time of $SIDE in a file. Stock's run also finds the floor.
# shellcheck disable=SC2086 # lists of words
measure()
{
	local name prepare payload labels ours output

	IFS='|' read -r name prepare payload labels ours output <<<"$1"
	"$prepare"
	if [ "$SIDE" = stock ]; then
		play send "$FRAMES" $payload $output
		wire "$payload" >"$WORK/$name.wire"
		assert_eq "$(<"$RIG/buffers")" "$FRAMES" "frames of the floor"
		echo $(($(<"$RIG/ns") / FRAMES)) >"$WORK/$name.floor"
	else
		labels=$ours
	fi
	play receive "$FRAMES" $payload ${labels:+--labels $labels}
	wire "$payload" | cmp - "$WORK/$name.wire"
	echo $(($(<"$RIG/ns") / FRAMES)) >"$WORK/$name.$SIDE"
}

compare()
{
	local name=${1%%|*}

	measure "$1"
	result "${name}_ns" "$(<"$WORK/$name.module")"
	result "${name}_stock_ns" "$(<"$WORK/$name.stock")"
	result "${name}_floor_ns" "$(<"$WORK/$name.floor")"
	result "${name}_vs_stock" "$(<"$WORK/$name.module") / $(<"$WORK/$name.stock")"
}

legs()
{
	local leg="leg { action forward path 1 labels 200 }" one

	backbone
	ns_exec r mpnl - <<-E
		label-set label 1003 $leg
		label-set label 1004 $leg $leg $leg $leg $leg
	E
	# shellcheck disable=SC2086 # a list of words
	play send $((FRAMES * 5)) $SWAPPED
	cp "$RIG/sent" "$WORK/legs.wire"
	play receive "$FRAMES" --labels 1003
	one=$(<"$RIG/ns")
	play receive "$FRAMES" --labels 1004
	cmp "$RIG/sent" "$WORK/legs.wire"
	result p2mp_leg_ns "($(<"$RIG/ns") - $one) / 4 / $FRAMES"
}

require ip tc nft ethtool frame mpnl rsvpted
setup network
for row in "${ROWS[@]}"; do
	[[ ! ${row%%|*} =~ ${ONLY:-.} ]] || ONLY=. run_case "stock: ${row%%|*}" measure "$row"
done
setup add_module
run_case legs legs
for row in "${ROWS[@]}"; do
	run_case "${row%%|*}" compare "$row"
done
finish
