#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-or-later
#
# What 100,000 labels cost: in cache misses, which only the real clock shows, and in memory.
#
#   [t] --- plain, hooked ---> [r] ---> out
#
# The module is enabled on "hooked" only. The kernel's labels are from 16 up,
# and the module's from 200000.

# shellcheck source=selftests/netns/lib/kmod.sh
. "$(dirname "$0")/../netns/lib/kmod.sh"
# shellcheck source=selftests/bench/lib.sh
. "$(dirname "$0")/lib.sh"

readonly PAIRS=1001 MANY=100000 OURS=200000

network()
{
	modprobe dummy
	bench plain hooked
	ns_ip r <<-E
		link add name out up type dummy
		address add 10.0.9.1/24 dev out
	E
	# Its own solicitations would count as delivered packets.
	ns_sysctl r net.ipv6.conf.out.disable_ipv6=1
	stock_mpls r plain hooked
	protected_paths
	mp r iface-set ifindex hooked
	wait_for 5 paths_ready r
}

# delivered DEVICE COUNT COMMAND...: the command makes r send exactly that many.
delivered()
{
	local before

	before=$(packets r "$1" tx)
	"${@:3}"
	assert_eq $(($(packets r "$1" tx) - before)) "$2" "packets on $1"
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

# kernel_kib FIELD
kernel_kib()
{
	awk -v "field=$1:" '$1 == field { print $2 }' /proc/meminfo
}

memory()
{
	local first=$((OURS + MANY)) cpus slab per_cpu

	cpus=$(($(cut -d - -f 2 /sys/devices/system/cpu/possible) + 1))
	slab=$(kernel_kib Slab) per_cpu=$(kernel_kib Percpu)
	each_label "$first" "$MANY" "label-set label %.0f $SWAP" | mp r
	slab=$(($(kernel_kib Slab) - slab)) per_cpu=$(($(kernel_kib Percpu) - per_cpu))
	result kernel_bytes_per_label "($slab + $per_cpu) * 1024 / $MANY"
	result kernel_bytes_per_label_128_cpus "($slab + $per_cpu * 128 / $cpus) * 1024 / $MANY"
	delivered out 1 ns_exec t frame hooked --labels $((first + MANY - 1))
}

setup network

for part in swap_real memory; do
	run_case "$part" "$part"
done
finish
