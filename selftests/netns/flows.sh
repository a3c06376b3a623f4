#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-or-later
#
# The flows inside one LSP spread over CPUs and queues, and each keeps to one.
#
#   [t] ---- in ---> [r] ---- out ---> [t]
#
# kernels: 6.12
# vm: --cpus 2

# shellcheck source=selftests/netns/lib/kmod.sh
. "$(dirname "$0")/lib/kmod.sh"

readonly FLOWS=64 V6=(--dst 2001:db8:f::1)

network()
{
	modprobe -a mpls_router mpls_iptunnel
	bench in out
	ns_sysctl r net.mpls.platform_labels=1000 net.mpls.conf.in.input=1
	ns_ip r <<-E
		link add name lsp0 up type lsp
		neigh replace 10.0.1.2 dev out lladdr 02:00:00:00:00:02
		route add 203.0.113.0/24 encap mpls 16/77 dev lsp0
	E
	ns_sysctl r net.ipv6.conf.out.disable_ipv6=1
	ns_exec r ip -family mpls route add 900 as 200 via inet 10.0.1.2 dev out
	mp r <<-E
		iface-set ifindex in
		path-set id 1 ifindex out gateway 10.0.1.2
		label-set label 16 leg { action forward path 1 labels 200 }
		label-set label 17 leg { action forward path 1 labels 200,300 }
	E
}

# queues LEAST MOST FRAME-OPTION...: fq_codel keeps the packets, behind a link that is full.
queues()
{
	local count

	ns_exec r tc -batch - <<-E
		qdisc add dev out root handle 1: tbf rate 8bit burst 200 limit 1000000
		qdisc add dev out parent 1: fq_codel
	E
	defer ns_exec r tc qdisc del dev out root
	ns_exec t frame in --count $((FLOWS * 2)) "${@:3}"
	count=$(ns_exec r tc class show dev out | grep -c fq_codel)
	echo "$count queues"
	assert_ge "$count" "$1" "queues"
	assert_le "$count" "$2" "queues"
}

# Some of 64 flows meet in 1,024 queues.
many_queues()
{
	queues 52 "$FLOWS" --flows "$FLOWS" "$@"
}

# The packets that each CPU has taken through RPS to r's link, in $WORK/cpus.
steer()
{
	local trace=/sys/kernel/tracing/instances/mp$$ rps=/sys/class/net/in/queues/rx-0/rps_cpus

	ns_exec t ethtool -K in tso off >/dev/null
	ns_exec r ethtool -K in gro on
	ip netns exec "${NS_PREFIX}r" sh -c "echo 3 >$rps"
	defer ip netns exec "${NS_PREFIX}r" sh -c "echo 0 >$rps"
	# The module looks for RPS once a second.
	sleep 1.5
	mkdir "$trace"
	defer rmdir "$trace"
	echo 'name == "out"' >"$trace/events/net/net_dev_queue/filter"
	echo 1 >"$trace/events/net/net_dev_queue/enable"
	ns_exec t frame in --count $((FLOWS * 2)) "$@"
	sleep 0.1
	assert_output $((FLOWS * 2)) grep -c dev=out "$trace/trace"
	grep dev=out "$trace/trace" | grep -o '\[00.\]' | sort | uniq -c |
		awk '{ print $1 }' | sort -n | paste -sd ' ' | tee "$WORK/cpus"
}

both_cpus()
{
	local fewer more

	steer --flows "$FLOWS" "$@"
	read -r fewer more <"$WORK/cpus"
	assert_ge "$fewer" $((FLOWS / 3)) "packets of the idler CPU"
	assert_ge "${more:-0}" "$fewer" "packets of the other"
}

one_cpu()
{
	steer "$@"
	assert_eq "$(<"$WORK/cpus")" $((FLOWS * 2)) "packets by CPU"
}

require ethtool
setup network

run_case "the kernel's own label puts all flows into one queue" queues 1 1 --flows "$FLOWS" \
	--labels 900,77
run_case "a swap gives each flow its queue" many_queues --labels 16,77
run_case "for IPv6 too" many_queues --labels 16,77 "${V6[@]}"
run_case "and with a label more" many_queues --labels 17,77 --tcp
run_case "and at the head end" many_queues
run_case "one flow has one queue, whatever its sizes" queues 1 1 --labels 16,77 --grow
run_case "an entropy label stands for the flow" queues 1 1 --flows "$FLOWS" --labels 16,7,5000,77
run_case "RPS spreads the flows of an LSP" both_cpus --labels 16,77
run_case "and those under the kernel's label" both_cpus --labels 900,77 "${V6[@]}"
run_case "and keeps one flow on one CPU" one_cpu --labels 16,77 --grow
finish
