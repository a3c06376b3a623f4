#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-or-later
#
# What one router makes of one packet: labels, TTL, traffic class and ICMP.
#
#   [t] ---- in ---> [r] ---- a, b, c ---> [t]
#
# A label in an answer reads LABEL/TC/TTL.

# shellcheck source=selftests/netns/lib/kmod.sh
. "$(dirname "$0")/lib/kmod.sh"

V4="ipv4 ttl=64 size=100"
V6="ipv6 ttl=64 size=100"
TO6=(--dst 2001:db8:f::1)

network()
{
	bench in a b c
	ns_ip r <<-E
		link set dev c mtu 1400
		link add name lsp0 up type lsp
		link add name lsp1 up type lsp
		route add 203.0.113.64/26 encap mpls 500/77 dev lsp0
		route add 2001:db8:e::/64 encap mpls 500/77 dev lsp0
		route add 203.0.113.128/26 dev lsp1
		route add 2001:db8:d::/64 dev lsp1
		route add 203.0.113.0/26 via 10.0.2.2
		route add 2001:db8:f::/64 via 2001:db8:2::2
		neigh add 2001:db8:2::2 dev b lladdr $(link_mac t b)
	E
	mp r <<-E
		iface-set ifindex in
		path-set id 1 ifindex a gateway 10.0.1.2
		path-set id 2 ifindex b gateway 10.0.2.2 labels 900
		path-set id 3 ifindex c gateway 10.0.3.2
		path-set id 4 ifindex c gateway 10.0.3.2 labels 900
		path-set id 5 ifindex a gateway fe80::2
		path-set id 6 ifindex b gateway fe80::2
		path-set id 7 ifindex a gateway 2001:db8:1::2 labels 21,22,23,24,25,26,27,28
		label-set label 100 leg { action forward path 1 labels 200 }
		label-set label 101 leg { action forward path 2 labels 200,300 }
		label-set label 102 leg { action forward path 1 }
		label-set label 103 leg { action pop }
		label-set label 104 leg { action neighbor path 1 }
		label-set label 105 leg { action forward path 3 labels 200 }
		label-set label 106 leg { action forward path 4 labels 200 }
		label-set label 111 ttl-mode pipe leg { action forward path 2 labels 200,300 }
		label-set label 112 ttl-mode pipe leg { action forward path 1 }
		label-set label 113 ttl-mode pipe leg { action pop }
		label-set label 114 ttl-mode pipe leg { action neighbor path 1 }
	E
	wait_for 5 paths_ready r
}

swap()
{
	emits "a 200/0/63 $V4" --labels 100
	emits "a 200/0/63 77/0/9 $V6" --labels 100,77/0/9 "${TO6[@]}"
	emits "a 200/0/63 other size=4" --labels 100 --raw 00112233
}

push()
{
	emits "b 900/0/63 200/0/63 300/0/63 $V4" --labels 101
}

deepest_push()
{
	local label stack=

	mp r label-set label 120 leg { action forward path 7 labels 31,32,33,34,35,36,37,38 }
	for label in {21..28} {31..38}; do
		stack+="$label/0/63 "
	done
	emits "a $stack$V4" --labels 120
}

deepest_lookup()
{
	emits "a 200/0/63 $V4" --labels 103,103,103,103,103,103,103,100
	dropped too-deep --labels 103,103,103,103,103,103,103,103,100
}

php()
{
	emits "a ipv4 ttl=63 size=100" --labels 102
	emits "a ipv6 ttl=63 size=100" --labels 102 "${TO6[@]}"
	emits "a 77/0/63 $V4" --labels 102,77
}

explicit_null()
{
	mp r <<-E
		label-set label 0 leg { action pop }
		label-set label 2 leg { action pop }
		label-set label 120 leg { action forward path 1 labels 0 }
		label-set label 122 leg { action forward path 1 labels 2 }
	E
	emits "a 0/0/63 $V4" --labels 120
	emits "a 2/0/63 $V6" --labels 122 "${TO6[@]}"
	emits "b ipv4 ttl=63 size=100" --labels 0
	emits "b ipv6 ttl=63 size=100" --labels 2 "${TO6[@]}"
	emits "a 200/0/63 $V4" --labels 0,100
}

link_local_gateways()
{
	mp r label-set label 120 leg { action forward path 5 labels 205 } \
		leg { action forward path 6 labels 206 }
	emits "a 205/0/63 $V4; b 206/0/63 $V4" --labels 120
}

to_neighbour()
{
	emits "a ipv4 ttl=63 size=100" --labels 104
	emits "a ipv6 ttl=63 size=100" --labels 104 "${TO6[@]}"
}

uniform_ttl()
{
	emits "a ipv4 ttl=9 size=100" --labels 102/0/10
	emits "a 200/0/9 $V4" --labels 103/0/10,100
	emits "b ipv4 ttl=9 size=100" --labels 103/0/10
	emits "b ipv6 ttl=9 size=100" --labels 103/0/10 "${TO6[@]}"
	emits "a ipv4 ttl=64 size=100" --labels 102/0/255
}

pipe_ttl()
{
	emits "b 900/0/255 200/0/255 300/0/9 $V4" --labels 111/0/10
	emits "a $V4" --labels 112/0/10
	emits "a 200/0/63 $V4" --labels 113/0/10,100
	emits "b ipv4 ttl=63 size=100" --labels 113/0/10
	emits "a ipv6 ttl=63 size=100" --labels 114/0/10 "${TO6[@]}"
}

# The entropy label is one of ours, and has no TTL.
entropy_label()
{
	emits "a 200/0/63 $V4" --labels 103,7,101/0/0,100
	emits "b ipv4 ttl=63 size=100" --labels 103,7,101/0/0
	dropped malformed --labels 103,7
	mp r <<-E
		table-set id 1
		label-set table 1 label 16 leg { action neighbor path 1 }
		label-set label 120 leg { action context table 1 }
	E
	emits "a ipv4 ttl=63 size=100" --labels 120,7,17/0/0,16
	dropped context-miss --labels 120,7,16/0/0,17
}

traffic_class()
{
	emits "b 900/5/63 200/5/63 300/5/63 77/2/64 $V4" --labels 101/5,77/2
}

head_labelled()
{
	mp r label-set label 500 leg { action forward path 1 labels 200 }
	emits "a 200/5/63 77/5/63 ipv4 ttl=63 tos=0xb8 size=100" --dst 203.0.113.65 --tos 0xb8
	emits "a 200/1/63 77/1/63 ipv6 ttl=63 tos=0x28 size=100" --dst 2001:db8:e::1 --tos 0x28
	mp r label-set label 500 ttl-mode pipe leg { action forward path 1 labels 200 }
	emits "a 200/0/255 77/0/63 ipv4 ttl=63 size=100" --dst 203.0.113.65
	mp r label-del label 500
	dropped unknown-label --dst 203.0.113.65
}

head_bound()
{
	mp r head-set ifindex lsp1 label 100
	emits "a 200/5/63 ipv4 ttl=63 tos=0xa0 size=100" --dst 203.0.113.129 --tos 0xa0
	emits "a 200/0/63 ipv6 ttl=63 size=100" --dst 2001:db8:d::1
	mp r head-del ifindex lsp1
	dropped unbound --dst 203.0.113.129
}

head_inner_label()
{
	mp r head-set ifindex lsp1 label 100 inner-label 41
	defer mp r head-del ifindex lsp1
	mp_is r label,inner-label "100 41" head-get ifindex lsp1
	emits "a 200/5/63 41/5/63 ipv4 ttl=63 tos=0xa0 size=100" --dst 203.0.113.129 --tos 0xa0
	emits "a 200/0/63 41/0/63 ipv6 ttl=63 size=100" --dst 2001:db8:d::1
	mp r head-set ifindex lsp1 label 100
	emits "a 200/0/63 ipv4 ttl=63 size=100" --dst 203.0.113.129
}

# enters GROUP LABEL: that entry counts the packet.
enters()
{
	local before

	before=$(mp r -f counter.primary.packets label-get label "$2")
	ns_exec r probe send "$1" --dev lsp3 --count 1 --quiet >/dev/null
	mp_is r counter.primary.packets $((before + 1)) label-get label "$2"
}

has_no_tree()
{
	counted unbound 1 ns_exec r probe send "$1" --dev lsp3 --count 1 --quiet >/dev/null
}

head_channels()
{
	ns_ip r link add name lsp3 type lsp
	link_up r lsp3 192.0.2.1/24 2001:db8:c::1/64
	mp r <<-E
		$(printf 'label-set label %s leg { action drop }\n' {511..515})
		channel-set ifindex lsp3 prefix 232.1.0.0 prefix-len 17 label 511
		channel-set ifindex lsp3 prefix 232.1.1.1 prefix-len 32 label 512
		channel-set ifindex lsp3 prefix ff3e:: prefix-len 16 label 513
		channel-set ifindex lsp3 prefix ff3e::e801:101 prefix-len 128 label 514
		channel-set ifindex lsp0 prefix 232.1.128.0 prefix-len 32 label 515
	E
	enters 232.1.127.255 511
	enters 232.1.1.1 512
	enters ff3e::1 513
	enters ff3e::e801:101 514
	has_no_tree 232.1.128.0
	has_no_tree ff3f::1
	has_no_tree 192.0.2.2
	mp r <<-E
		head-set ifindex lsp3 label 515
		channel-del ifindex lsp3 prefix 232.1.1.1 prefix-len 32
		channel-set ifindex lsp3 prefix ff3e:: prefix-len 16 label 512 inner-label 41
	E
	enters 232.1.1.1 511
	enters ff3e::1 512
	enters 232.1.128.0 515
	mp_is r label,inner-label "512 41" channel-get ifindex lsp3 prefix ff3e:: prefix-len 16
	ns_ip r link del lsp3
	mp_is r prefix,prefix-len,label "232.1.128.0 32 515" dump channel-get
}

head_is_no_link()
{
	local group

	ns_ip r link add name lsp2 type lsp
	defer ns_ip r link del lsp2
	mp r <<-E
		label-set label 501 leg { action drop }
		head-set ifindex lsp2 label 501
	E
	ns_sysctl r net.ipv4.conf.lsp2.force_igmp_version=2 net.ipv6.conf.lsp2.force_mld_version=1
	link_up r lsp2 192.0.2.1/32 2001:db8:c::1/128
	# These versions report a group to that group's own address.
	probe_listen igmp r --dev lsp2 --group 232.1.1.1 --port 9001
	probe_listen mld r --dev lsp2 --group ff3e::8000:1 --port 9002
	for group in 224.0.0.13 ff02::d; do
		ns_exec r probe send "$group" --dev lsp2 --count 1 --quiet >/dev/null
	done
	sleep 3
	mp_is r counter.primary.packets 0 label-get label 501
	for group in 232.1.1.1 ff3e::8000:1; do
		ns_exec r probe send "$group" --dev lsp2 --count 1 --quiet >/dev/null
	done
	mp_is r counter.primary.packets 2 label-get label 501
}

expired()
{
	counted ttl-expired 1 emits \
		"a 200/3/254 77/0/255 ipv4 ttl=64 tos=0xc0 size=172 icmp=11/0 about 100/3/1 77/0/64" \
		--labels 100/3/1,77
	emits "a 200/0/254 ipv6 ttl=64 tos=0xc0 size=188 icmp=3/0 about 100/0/1" \
		--labels 100/0/1 "${TO6[@]}"
}

extension_as_tcpdump_reads_it()
{
	capture_start icmp t a mpls
	ns_exec t frame in --labels 100/3/1
	capture_stop icmp
	assert_match "$(capture_read icmp -vv)" \
		"10.0.0.1 > 198.51.100.1: ICMP time exceeded.*\(correct\).*label 100, tc 3, \[S\], ttl 1"
}

# The VRF driver of an egress would refuse an IPv4-mapped one.
source_without_ipv6()
{
	ns_sysctl r net.ipv6.conf.in.use_oif_addrs_only=1
	ns_ip r address del 2001:db8::1/64 dev in
	defer ns_ip r address add 2001:db8::1/64 dev in nodad
	capture_start dummy t c mpls
	ns_exec t frame in --labels 105 --size 1450 "${TO6[@]}"
	capture_stop dummy
	assert_match "$(capture_read dummy)" "IP6 100::1:0:0:a00:1 > 2001:db8:a::1: ICMP6, packet too big"
}

no_error_about_an_error()
{
	dropped ttl-expired --labels 100/0/1 --protocol 1 --data 0b00f4ff00000000
	dropped ttl-expired --labels 100/0/1 --protocol 58 --data 0300000000000000 "${TO6[@]}"
	dropped ttl-expired --labels 100/0/1 --dst 233.252.0.1
	dropped ttl-expired --labels 100/0/1 --dst ff3e::8000:1
	dropped too-big --labels 105 --size 1450 --dst 233.252.0.1
	dropped too-big --labels 105 --size 1450 --dst ff3e::8000:1
}

icmp_rate()
{
	local start elapsed_ms errors

	sleep 0.2
	start=${EPOCHREALTIME/./}
	errors=$(ns_exec t frame in --labels 100/0/1 --count 200 --watch 1 | grep -c icmp=11)
	elapsed_ms=$(((${EPOCHREALTIME/./} - start) / 1000))
	sleep 0.2
	assert_ge "$errors" 10 "errors"
	assert_le "$errors" $((10 * (elapsed_ms / 100 + 2))) "errors in $elapsed_ms ms"
}

# size_sweep LABEL OUTER LARGEST: every size either passes or draws an error.
size_sweep()
{
	local size expected4='' expected6='' pass="c ${2:+$2/0/63 }200/0/63"
	local error="c ${2:+$2/0/254 }200/0/254"

	for size in {1390..1399}; do
		if [ "$size" -le "$3" ]; then
			expected4+="; $pass ipv4 ttl=64 size=$size"
			expected6+="; $pass ipv6 ttl=64 size=$size"
		else
			expected4+="; $error ipv4 ttl=64 tos=0xc0 size=168 icmp=3/4 mtu=$3 about $1/0/64"
			expected6+="; $error ipv6 ttl=64 tos=0xc0 size=176 icmp=2/0 mtu=$3"
		fi
	done
	sleep 0.2
	counted too-big $((1399 - $3)) \
		emits "${expected4#; }" --labels "$1" --size 1390 --count 10 --grow
	sleep 0.2
	emits "${expected6#; }" --labels "$1" --size 1390 --count 10 --grow "${TO6[@]}"
}

fragments()
{
	local labels="c 200/0/63 77/0/64 ipv4 ttl=64"

	emits "$labels size=1388 offset=0; $labels size=82 offset=1368" \
		--labels 105,77 --size 1450 --fragment
}

# The header has Record Route, which is not copied, and Router Alert, which is.
fragments_with_options()
{
	local header=470005aa0001000040116e03c6336401cb0071010703040194040000

	capture_start out t c mpls
	ns_exec t frame in --labels 105 --raw "$header$(printf '%02844d' 0)" --watch 20 >/dev/null
	capture_stop out
	assert_match "$(capture_read out -v)" \
		"offset 0,.* options .RR[ ,]+NOP,RA\\)\\).*offset 1368,.* options .(NOP,){4}RA\\)\\)"
}

entry_mtu()
{
	local labels="a 200/0/63 ipv4 ttl=63"

	mp r <<-E
		label-set label 107 mtu 1396 leg { action forward path 4 labels 200 }
		label-set label 108 mtu 1450 leg { action forward path 3 labels 200 }
		label-set label 109 mtu 1004 leg { action forward path 1 labels 200 }
		head-set ifindex lsp1 label 109
	E
	defer mp r head-del ifindex lsp1
	mp_is r mtu 1396 label-get label 107
	size_sweep 108 "" 1396
	sleep 0.2
	emits "c 900/0/63 200/0/63 ipv4 ttl=64 size=1388" --labels 107 --size 1388
	emits "c 900/0/254 200/0/254 ipv6 ttl=64 tos=0xc0 size=176 icmp=2/0 mtu=1388" \
		--labels 107 --size 1389 "${TO6[@]}"

	emits "$labels size=1000" --dst 203.0.113.129 --size 1000
	emits "$labels size=996 offset=0; $labels size=34 offset=976" \
		--dst 203.0.113.129 --size 1010 --fragment
	emits "a 200/0/255 ipv4 ttl=64 tos=0xc0 size=168 icmp=3/4 mtu=1000 about 109/0/63" \
		--dst 203.0.113.129 --size 1001
}

replication()
{
	mp r <<-E
		group-set id 1 side { id backup }
		group-set id 2 side { id backup }
		label-set label 130 $(printf 'leg { action forward path 1 %s } ' \
			"labels 201 group 1" "labels 202 group 2" \
			"labels 301 group 1 side backup" "labels 302 group 2 side backup"
		) leg { action deliver }
	E
	emits "a 201/0/63 $V4; a 202/0/63 $V4; b ipv4 ttl=63 size=100" --labels 130
	mp r group-request id 2 request switch
	emits "a 201/0/63 $V4; a 302/0/63 $V4; b ipv4 ttl=63 size=100" --labels 130
}

widest_replication()
{
	local label expected=

	mp r <<<"label-set label 131 $(printf 'leg { action forward path 1 labels %s } ' {1001..1128})"
	for label in {1001..1128}; do
		expected+="; a $label/0/63 $V4"
	done
	emits "${expected#; }" --labels 131
	mp_is r leg.127.labels.0 1128 label-get label 131
}

counters()
{
	local both=counter.primary.packets,counter.primary.bytes,counter.backup.packets
	local entry="label-set label 132 leg { action drop group 3 }
		leg { action drop group 3 side backup }"

	mp r <<<"group-set id 3 side { id backup }"$'\n'"${entry//$'\n'/}"
	counted drop-leg 3 emits "" --labels 132 --count 3
	mp r <<<"group-request id 3 request switch"$'\n'"${entry//$'\n'/}"
	emits "" --labels 132 --count 2
	mp_is r "$both" "3 312 2" label-get label 132
}

reason_is_traced()
{
	trace_start
	echo 1 >"$TRACE/events/skb/kfree_skb/enable"
	dropped too-big --labels 105 --size 1450 --dst 233.252.0.1
	traced "kfree_skb: .* reason: PKT_TOO_BIG"
}

named_drops()
{
	mp r <<-E
		group-set id 4
		label-set label 140 leg { action drop group 4 side backup }
		label-set label 141 leg { action neighbor path 2 }
		label-set label 142 leg { action neighbor path 1 payload ipv6 }
	E
	dropped no-active-leg --labels 140
	dropped labelled-path --labels 141
	dropped not-ip --labels 142
	dropped not-ip --labels 102 --raw 00112233
	dropped not-bottom --labels 104,77
	dropped malformed --raw 0006704000
	dropped martian --labels 103 --dst 127.0.0.1
	dropped no-route --labels 103 --dst 192.0.2.99
}

refused_by_queue()
{
	ns_exec r tc qdisc add dev a root pfifo limit 0
	defer ns_exec r tc qdisc del dev a root
	dropped transmit --labels 100
}

beside_stock()
{
	modprobe mpls_router
	ns_sysctl r net.mpls.platform_labels=1000 net.mpls.conf.in.input=1
	ns_ip r -M route add 600 as 601 via inet 10.0.1.2
	emits "a 601/0/63 $V4" --labels 600
	emits "a 601/0/9 $V4" --labels 103/0/10,600
	emits "a 200/0/63 $V4" --labels 100
}

only_where_enabled()
{
	VIA=b emits "" --labels 100
	mp r iface-set ifindex b bfd-only
	VIA=b emits "" --labels 100
	mp r iface-set ifindex b
	VIA=b emits "a 200/0/63 $V4" --labels 100
	VIA=b emits "" --labels 100 --to 02:00:00:00:00:99
	mp r iface-del ifindex b
	VIA=b emits "" --labels 100
}

# port_of KIND
port_of()
{
	modprobe "${1/bond/bonding}"
	ns_ip r link add name port type veth peer name other
	ns_ip r link add name upper type "$1"
	defer ns_ip r link del dev port
	defer ns_ip r link del dev upper
	mp r iface-set ifindex port
	ns_ip r link set dev port master upper
	assert_fails "No such object" mp r iface-get ifindex port
}

require tcpdump
setup network

run_case "swap, whatever the payload" swap
run_case "push, below the path's labels" push
run_case "sixteen labels are pushed" deepest_push
run_case "eight labels are looked up, and no more" deepest_lookup
run_case "penultimate hop popping" php
run_case "explicit null of both families, sent and received" explicit_null
run_case "one link-local gateway on two links" link_local_gateways
run_case "delivery straight to a neighbour" to_neighbour
run_case "TTL: uniform mode" uniform_ttl
run_case "TTL: pipe mode" pipe_ttl
run_case "an entropy label is passed over, in a context table too" entropy_label
run_case "an interface that joins a bond is disabled" port_of bond
run_case "so is one that joins a bridge" port_of bridge
run_case "the traffic class is kept" traffic_class
run_case "head end: labelled routes, with the class from DSCP" head_labelled
run_case "head end: a bound device" head_bound
run_case "head end: an inner label below the bound one" head_inner_label
run_case "head end: the longest prefix of a group chooses the label" head_channels
run_case "head end: link housekeeping stays out of the LSP" head_is_no_link
run_case "ICMP: an expired packet's stack is quoted" expired
run_case "ICMP: tcpdump reads the extension" extension_as_tcpdump_reads_it
run_case "a router without IPv6 sends its errors from the dummy prefix" source_without_ipv6
run_case "ICMP: none about an error or a multicast packet" no_error_about_an_error
run_case "ICMP: ten in 100 ms" icmp_rate
run_case "MTU: sizes near it" size_sweep 105 "" 1396
run_case "MTU: sizes near it, with one more label" size_sweep 106 900 1392
run_case "MTU: IPv4 without DF is fragmented" fragments
run_case "MTU: only the first fragment has every option" fragments_with_options
run_case "an entry's MTU counts like the link's" entry_mtu
run_case "replication with local delivery, a group to each branch" replication
run_case "replication to 128 legs" widest_replication
run_case "counters by side outlast a replacement" counters
run_case "each drop has its reason" named_drops
run_case "the kernel's tracepoint names a reason too" reason_is_traced
run_case "a full queue is counted" refused_by_queue
run_case "stock routes work beside ours, and below a popped label" beside_stock
run_case "labels are taken on enabled interfaces only" only_where_enabled
finish
