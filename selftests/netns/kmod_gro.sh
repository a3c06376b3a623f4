#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-or-later
#
# TCP under labels is merged where the labels end, and nowhere else. lib/vrf.sh draws
# the network. Link "in" has NAPI, and gathers the frames of a while for one poll.
#
# kernels: 6.1 6.12 newest

# shellcheck source=selftests/netns/lib/vrf.sh
. "$(dirname "$0")/lib/vrf.sh"

readonly RUN=(--tcp --size 1000 --count 4) WATCH_MS=300

network()
{
	modprobe -q mpls_gso || true
	vrf_network
	ns_exec t ethtool -K in tso off >/dev/null
	ns_exec r ethtool -K in gro on
	ns_exec t tc qdisc add dev in root netem slot 200ms 200ms limit 3000
	ns_sysctl t net.ipv6.conf.in.disable_ipv6=1
	ns_ip r <<-E
		neigh replace 10.0.0.2 dev in lladdr $(link_mac t in)
		neigh replace 10.0.1.2 dev a lladdr $(link_mac t a)
		neigh replace fe80::2 dev a lladdr $(link_mac t a)
		neigh replace 10.0.2.2 dev b lladdr $(link_mac t b)
		neigh replace fe80::2 dev b lladdr $(link_mac t b)
	E
}

# sizes LINK FRAME-OPTION...: of the IP packets that arrive there.
sizes()
{
	ns_exec t frame in --watch "$WATCH_MS" --only "$1" --dst "$THERE" "${@:2}" |
		sed -E 's/.* size=([0-9]+).*/\1/' | paste -sd ' '
}

# merged SEGMENTS: the size of so many in one.
merged()
{
	local headers=$((FAMILY == 4 ? 40 : 60))

	echo $((headers + $1 * (1000 - headers)))
}

at_the_end()
{
	local labels

	for labels in 16 100,26; do
		assert_output "$(merged 4)" sizes a "${RUN[@]}" --labels "$labels"
	done
	assert_output "$(merged 2) $(merged 2)" sizes a "${RUN[@]}" --flows 2 --labels 16
}

counted_as_segments()
{
	local before

	before=$(mp r -f counter.primary.packets label-get table 1 label 26)
	assert_output "$(merged 4)" sizes a "${RUN[@]}" --labels 100,26
	mp_is r counter.primary.packets $((before + 4)) label-get table 1 label 26
}

cut_again()
{
	local send=(frame in --watch "$WATCH_MS" --only a --bytes --dst "$THERE" --labels "100,26"
		--tcp --size 1000 --count 70)

	ns_exec r ethtool -K a tx off >/dev/null
	defer quietly ns_exec r ethtool -K a tx on
	ns_exec t "${send[@]}" >"$WORK/merged"
	ns_exec r ethtool -K in gro off
	defer ns_exec r ethtool -K in gro on
	ns_exec t "${send[@]}" >"$WORK/apart"
	assert_output 70 grep -c "ttl=63 size=1000 [0-9a-f]*$" "$WORK/apart"
	cmp "$WORK/merged" "$WORK/apart"
}

not_elsewhere()
{
	assert_output "1000 1000 1000 1000" sizes in "${RUN[@]}" --labels 500
	assert_output "1000 1000 1000 1000" sizes a "${RUN[@]}" --labels "$STOCK_RED"
	assert_output "1000 1000 1000 1000" sizes a --size 1000 --count 4 --labels 16
}

# One flow changes its labels half way.
apart()
{
	local run=(--tcp --size 1000 --count 8 --labels "100,26" --then)

	assert_output "$(merged 8)" sizes a "${run[@]}" 100,26
	assert_output "$(merged 4)" sizes a "${run[@]}" 100,27
	assert_output "$(merged 4)" sizes b "${run[@]}" 100,27
	assert_output "$(merged 4) $(merged 4)" sizes a "${run[@]}" 100,26/0/9
}

# A filter takes it elsewhere, as would a label that has gone into transit meanwhile.
sent_on_labelled()
{
	local seen

	ns_ip t link set dev c address "$ROUTER_MAC"
	ns_exec r ethtool -K c tx off >/dev/null
	ns_exec r tc qdisc add dev in clsact
	defer ns_exec r tc qdisc del dev in clsact
	ns_exec r tc filter add dev in ingress matchall action mirred egress redirect dev c
	seen=$(ns_exec t frame in --watch "$WATCH_MS" --only c --dst "$THERE" "${RUN[@]}" --labels 16)
	assert_output 4 grep -cx "c 16/0/64 ipv$FAMILY ttl=64 size=1000" <<<"$seen"
}

# Link b stands for the way to the backup egress.
protected_link()
{
	local seen

	mp r <<-E
		path-set id 2 ifindex b gateway 10.0.2.2
		group-set id 1 side { id backup }
		label-set label 18 leg { action deliver ifindex red } \
			leg { action forward path 2 labels 300,18 group 1 side backup instead-of a }
	E
	assert_output "$(merged 4)" sizes a "${RUN[@]}" --labels 18
	ns_exec r ethtool -K b tx off >/dev/null
	defer quietly ns_exec r ethtool -K b tx on
	mp r group-request id 1 request switch
	seen=$(ns_exec t frame in --watch "$WATCH_MS" --only b --dst "$THERE" "${RUN[@]}" --labels 18)
	assert_output 4 grep -cx "b 300/0/63 18/0/63 ipv$FAMILY ttl=64 size=1000" <<<"$seen"
}

damaged()
{
	ns_exec t frame in --dst "$THERE" --tcp --size 600 --count 1000 --labels 100,26 --mutate 3
	sleep 1
	assert_output "$(merged 4)" sizes a "${RUN[@]}" --port 9001 --labels 100,26
}

require ethtool
setup network

for family in 4 6; do
	on() { run_case "IPv$family: $1" over "$family" "${@:2}"; }
	on "segments are merged where their labels end" at_the_end
	on "and counted as segments" counted_as_segments
	on "and leave as they came" cut_again
	on "not in transit, under the kernel's labels, or if they are not TCP" not_elsewhere
	on "never across two VPNs, or two TTLs" apart
	on "a merged packet can still be sent with its labels" sent_on_labelled
	on "damaged segments do no harm" damaged
done
run_case "an entry that protects a link merges too, and its repair cuts again" over 4 protected_link
finish
