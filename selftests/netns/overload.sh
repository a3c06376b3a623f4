#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-or-later
#
# BFD while packets arrive faster than the router can take them. The link has two
# queues. The flood takes the first, and t stands in for a card that sorts packets.
#
# kernels: 6.12

# shellcheck source=selftests/netns/lib/kmod.sh
. "$(dirname "$0")/lib/kmod.sh"

network()
{
	local jumps queues=(numtxqueues 2 numrxqueues 2)

	ns_add r t
	ns_ip r link add name x "${queues[@]}" address "$ROUTER_MAC" up \
		type veth peer netns "${NS_PREFIX}t" name x "${queues[@]}"
	ns_ip r address add 10.0.9.1/24 dev x
	ns_ip t <<<$'address add 10.0.9.2/24 dev x\nlink set x up'
	ns_exec t ethtool -K x tso off >/dev/null
	ns_exec r ethtool -K x gro on
	ip netns exec "${NS_PREFIX}r" sh -c 'echo 1 >/sys/class/net/x/threaded'
	# Each packet of the flood takes far longer to receive than to send.
	printf -v jumps "jump inner; %.0s" {1..30}
	ns_exec r nft "table netdev slow { chain count { counter; };
		chain inner { ${jumps//inner/count} }; chain outer { $jumps };
		chain in { type filter hook ingress device x priority 0;
			ether type 0x8847 jump outer; }; }"
	ns_exec t tc -batch - <<-E
		qdisc add dev x clsact
		filter add dev x egress pref 2 matchall action skbedit queue_mapping 0
	E
	mp r <<-E
		iface-set ifindex x
		bfd-set id 1 ifindex x local 10.0.9.1 peer 10.0.9.2 $(bfd_timers 10000)
	E
	mp t <<-E
		iface-set ifindex x
		bfd-set id 1 ifindex x local 10.0.9.2 peer 10.0.9.1 $(bfd_timers 10000)
	E
	wait_for 10 bfd_is r 1 state,detect-time-us "up 30000"
}

# One socket's buffer is smaller than the queue.
flood()
{
	spawn more t frame x --labels 999 --count 1000000
	spawn flood t frame x --labels 999 --count 1000000
}

own_queue()
{
	ns_exec t tc filter add dev x egress pref 1 protocol ip u32 match ip dport 3784 0xffff \
		action skbedit queue_mapping 1
	defer ns_exec t tc filter del dev x egress pref 1
	flood
	sleep 1
	running flood
	assert_ge "$(ns_ip t -s -j link show dev x | gojq '.[0].stats64.tx.dropped')" 10000 "the drops"
	bfd_is r 1 state,downs "up 0"
}

has_fallen()
{
	assert_ge "$(mp r -f downs bfd-get id 1)" 1 "the session's failures"
}

shared_queue()
{
	flood
	wait_for 5 has_fallen
}

require ethtool gojq
setup network
run_case "BFD outlasts the flood in a queue of its own" own_queue
run_case "and not in that of the flood" shared_queue
finish
