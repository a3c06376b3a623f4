#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-or-later
#
# The short cuts give the result of the long way, and keep out of the kernel's way where
# it has anything to say. lib/vrf.sh draws the network.
#
# A tap on all devices sends every packet the long way, so these cases watch one link.
#
# kernels: 6.1 6.12 newest

# shellcheck source=selftests/netns/lib/vrf.sh
. "$(dirname "$0")/lib/vrf.sh"

readonly BY_CONTEXT=(--labels "100,26")
FRAMES=1000
[ "${LAB_KERNEL:-}" != debug ] || FRAMES=200

# route NUMBER ARGUMENT...: in both families, for the sixteen addresses of that number.
route()
{
	local v4=${*:2} v6

	v6=${v4//10.0.1./2001:db8:1::}
	echo "route add 203.0.113.$(($1 * 16))/28 $v4 vrf red"
	printf 'route add 2001:db8:f::%x0/124 %s vrf red\n' "$1" "${v6//10.0.3./2001:db8:3::}"
}

# ICMP errors are paced, so they need a way back, or the drops would depend on the time.
network()
{
	local host mac

	vrf_network
	mac=$(link_mac t a)
	ns_ip r <<-E
		$(for host in 10.0.1.{2,3} 2001:db8:1::{2,3} fe80::2 203.0.113.{32..39} \
			2001:db8:f::2{0..7}; do
			echo "neigh replace $host lladdr $mac dev a"
		done)
		link set dev a mtu 1400
		$(route 1 via 10.0.1.3)
		$(route 2 dev a)
		$(route 3 via 10.0.1.2 mtu 1300)
		$(route 4 via 10.0.3.2 dev c)
		$(route 5 encap mpls 500/77 dev lsp0)
		$(route 6 encap mpls 88 via 10.0.1.2)
		route add 198.51.100.0/24 via 10.0.1.2 vrf red
		route add 2001:db8:a::/64 via fe80::2 dev a vrf red
		route add blackhole 203.0.113.112/28 vrf red
		route add throw 203.0.113.128/28 vrf red
		route add prohibit 2001:db8:f::70/124 vrf red
		route add 203.0.113.144/28 via inet6 fe80::2 dev a vrf red
		route add 203.0.113.160/28 tos 0x10 via 10.0.3.2 dev c vrf red
		route add 203.0.113.176/28 vrf red nexthop via 10.0.1.2 nexthop via 10.0.3.2 dev c
		route add 2001:db8:f::b0/124 vrf red nexthop via fe80::2 dev a nexthop via fe80::2 dev c
		route add local 203.0.113.192/28 dev lo
		route add local 2001:db8:f::c0/124 dev lo
	E
	mp r <<-E
		path-set id 2 ifindex a gateway 10.0.1.2
		label-set label 18 ttl-mode pipe leg { action deliver ifindex red }
		label-set label 101 ttl-mode pipe leg { action context table 1 }
		label-set label 60 leg { action forward path 2 labels 600 }
		label-set label 61 leg { action forward path 2 }
		label-set label 62 ttl-mode pipe leg { action forward path 2 }
		label-set label 63 mtu 1300 ttl-mode pipe leg { action forward path 2 labels 600 }
	E
}

# Its socket holds a clone of each packet.
tap_start()
{
	spawn tap r frame in --count 0 --watch 60000
	wait_for 5 has_tap
}

has_tap()
{
	ns_exec r grep -qE ' 0003 +0 ' /proc/net/packet
}

# Every counter of the module, a line each.
counters()
{
	mp r -f label,counter.primary.packets,counter.primary.bytes dump label-get |
		awk '{ print $1, $2; print $1, $3 }' &&
		mp r -f drop stats-get | grep -oE '"name":[^}]*' | sed -E 's/"(name|packets)"://g; s/,/ /'
}

# outcome NAME FRAME-OPTION...: the bytes that leave by link a, and what is counted.
outcome()
{
	counters >"$WORK/before"
	ns_exec t frame "${VIA:-in}" --count "$FRAMES" --watch 20 --only a --bytes \
		"${@:2}" >"$WORK/frames"
	# ICMP is paced, and the kernel numbers the fragments of a packet that has no number.
	grep -v ' icmp=' "$WORK/frames" | sed -E 's/( offset=[0-9]+ .{36}).{4}(.{8}).{4}/\1\2/' \
		>"$WORK/$1"
	counters | paste - "$WORK/before" | awk '{ print $1, $2 - $4 }' >"$WORK/$1.counted"
}

# both_ways FRAME-OPTION...: on valid packets of all kinds, and on damaged ones.
# shellcheck disable=SC2086 # a list of words
both_ways()
{
	local kind

	for kind in "--vary 7 --size 1480" "--mutate 7"; do
		outcome short $kind "$@"
		assert_ge "$(wc -l <"$WORK/short")" $((FRAMES / 20)) "frames that passed"
		tap_start
		outcome long $kind "$@"
		discard tap "${PID[tap]}"
		diff "$WORK/short" "$WORK/long" | cut -c 1-200 | head
		cmp "$WORK/short" "$WORK/long"
		diff "$WORK/short.counted" "$WORK/long.counted"
	done
}

each_label()
{
	local labels

	for labels; do
		both_ways --dst "$THERE" --labels "$labels"
		# The others run the same code, and that kernel takes long to start a process.
		[ "${LAB_KERNEL:-}" != debug ] || break
	done
}

head_end()
{
	local label

	for label in 60 63; do
		ns_ip r "-$FAMILY" route replace "${NOWHERE%1}0/$((FAMILY == 4 ? 24 : 120))" \
			encap mpls "$label/77" dev lsp0
		VIA=c both_ways --dst "$NOWHERE"
	done
}

# passes EXPECTED [FRAME OPTION...]: of a packet from a context table, as link a shows it.
passes()
{
	emits "$1" --only a --dst "$THERE" "${BY_CONTEXT[@]}" "${@:2}"
}

# sent_on_vrf COUNT COMMAND...: it sends so many packets through the VRF's device.
sent_on_vrf()
{
	local event

	TRACE=/sys/kernel/tracing/instances/mp$$
	event=$TRACE/events/net/net_dev_queue
	mkdir "$TRACE"
	echo 'name == "red"' >"$event/filter"
	echo 1 >"$event/enable"
	"${@:2}" && assert_output "$1" matches -c dev=red "$TRACE/trace" || event=
	rmdir "$TRACE"
	[ -n "$event" ]
}

leaves_out_the_device()
{
	sent_on_vrf 0 passes "a $PASSED"
	tap_start
	sent_on_vrf 1 passes "a $PASSED"
}

# stopped_by COMMAND...: what that sets up, for this case, has its way.
stopped_by()
{
	passes "a $PASSED"
	"$@"
	passes ""
}

egress_chain()
{
	NFT=netdev DEVICE=red chain filter egress drop
}

tc_filter()
{
	ns_exec r tc qdisc add dev red clsact
	defer ns_exec r tc qdisc del dev red clsact
	ns_exec r tc filter add dev red egress matchall action drop
}

tc_queue()
{
	ns_exec r tc qdisc add dev red root netem loss 100%
	defer ns_exec r tc qdisc del dev red root
}

ipsec_policy()
{
	modprobe -q xfrm_user || true
	ns_ip r xfrm policy add dst "$THERE" dir out action block
	defer ns_ip r xfrm policy flush
}

# narrow_rule SELECTOR...: the VRF's rule is then for other packets.
narrow_rule()
{
	ns_ip r "-$FAMILY" rule del pref 1000
	defer ns_ip r "-$FAMILY" rule add pref 1000 l3mdev
	for_now rule pref 1000 "$@" l3mdev
}

tap_on_vrf()
{
	capture_start red r red
	passes "a $PASSED"
	capture_stop red
	assert_match "$(tcpdump -nr "$WORK/red.pcap" 2>/dev/null)" "$THERE.9000" "the capture"
}

# A CPU's batch holds 255 packets or a megabyte, of one side.
counts_exactly()
{
	mp r <<-E
		group-set id 1 side { id primary } side { id backup }
		label-set label 70 leg { action forward path 2 labels 600 group 1 } \
			leg { action forward path 2 labels 601 group 1 side backup }
	E
	ns_exec t frame in --labels 70 --count 1000 --size 1400
	mp r group-request id 1 request force target backup
	ns_exec t frame in --labels 70 --count 300
	mp r group-request id 1 request clear
	ns_exec t frame in --labels 70
	mp_is r counter.primary.packets,counter.primary.bytes "1001 1404104" label-get label 70
	mp_is r counter.backup.packets,counter.backup.bytes "300 31200" label-get label 70
}

setup network

for family in 4 6; do
	on() { run_case "IPv$family: $1" over "$family" "${@:2}"; }
	on "a plain packet does without the VRF's device" leaves_out_the_device
	on "random packets into a VRF" each_label 100,26 16 101,26 18
	on "random packets in transit" each_label 60 61 61,99 62 62,99 63
	on "random packets at the head end" head_end
	on "an output chain" stopped_by chain filter output drop
	on "a postrouting chain" stopped_by chain filter postrouting drop
	on "a chain on the VRF's device" stopped_by egress_chain
	on "a filter on the VRF's device" stopped_by tc_filter
	on "a queue on the VRF's device" stopped_by tc_queue
	on "an IPsec policy" stopped_by ipsec_policy
	on "a rule before the VRF's" stopped_by for_now rule pref 900 ipproto udp prohibit
	on "a VRF's rule for another protocol" stopped_by narrow_rule ipproto tcp
	on "a VRF's rule for a mark" stopped_by narrow_rule fwmark 1
	on "a tap on the VRF's device" tap_on_vrf
done
run_case "the counters are exact across batches and sides" counts_exactly
finish
