#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-or-later
#
# A unicast packet takes no lock, allocates nothing and writes no cache line that
# another CPU's packet writes. The lab single-steps the module, and all that it
# calls, for one such packet on each of two CPUs. The kernel's own work on a delivered
# packet comes after the steps. docs/internals/locking.md lists the packets that cost more.
#
#                        +-- out, main table --+
#   [t] ---- in ---> [r] +-- a, in VRF red ----+-> [t]
#
# The packets stay in r's queues, so that no two have the same buffer.
#
# kernels: 6.12
# vm: --cpus 2 --stepper

# shellcheck source=selftests/netns/lib/kmod.sh
. "$(dirname "$0")/lib/kmod.sh"
# shellcheck source=selftests/netns/lib/multicast.sh
. "$(dirname "$0")/lib/multicast.sh"

readonly TO6=(--dst 2001:db8:f::1) NEIGHBOUR="lladdr 02:00:00:00:00:02 nud permanent"
readonly COSTLY='alloc|^_raw_|mutex'

network()
{
	local name

	modprobe -a mpls_router mpls_iptunnel
	bench in out a
	ns_sysctl r net.ipv6.conf.all.keep_addr_on_down=1 \
		net.mpls.platform_labels=1000 net.mpls.conf.in.input=1
	# No packet but the test's may be stepped or counted.
	for name in r t; do
		ns_exec "$name" nft "table ip6 quiet { chain out {
			type filter hook output priority 0; policy drop; udp dport 9000 accept; }; }"
	done
	vrf_add r red 10 a
	ns_ip r <<-E
		link add name lsp0 up type lsp
		link add name tv0 master red up type lsp
		link add name vlan5 link in up type vlan id 5
		neigh add 10.0.1.2 dev out $NEIGHBOUR
		neigh add fe80::2 dev out $NEIGHBOUR
		neigh add 10.0.2.2 dev a $NEIGHBOUR
		neigh add fe80::2 dev a $NEIGHBOUR
		route add 203.0.113.0/24 via 10.0.1.2
		route add 203.0.113.0/24 via 10.0.2.2 vrf red
		route add 2001:db8:f::/64 via fe80::2 dev out
		route add 2001:db8:f::/64 via fe80::2 dev a vrf red
		route add 192.0.2.0/24 encap mpls 16/77 dev lsp0
		route add 192.0.2.0/24 encap mpls 16/78 dev lsp0 vrf red
	E
	ns_exec r ip -family mpls route add 900 as 200 via inet 10.0.1.2 dev out
	# With that overhead, a packet takes eleven days to leave.
	for name in out a; do
		ns_exec r tc qdisc add dev "$name" root netem rate 8bit 1000000
	done
	mp r <<-E
		iface-set ifindex in
		iface-set ifindex vlan5
		path-set id 1 ifindex out gateway 10.0.1.2
		path-set id 2 ifindex out gateway fe80::2 labels 300
		group-set id 1 side { id primary monitor { carrier out } } side { id backup }
		group-set id 2 side { id primary monitor { carrier lo } } side { id backup }
		table-set id 1 default { action deliver }
		label-set label 16 $(protected 1)
		label-set label 17 $(protected 2)
		label-set label 18 leg { action forward path 1 }
		label-set label 19 leg { action pop }
		label-set label 20 leg { action deliver ifindex red }
		label-set label 21 leg { action deliver ifindex tv0 }
		label-set label 22 leg { action forward path 1 labels 200 } \
			leg { action forward path 1 labels 201 }
		label-set label 100 leg { action context table 1 }
		label-set table 1 label 16 leg { action neighbor path 1 }
		label-set table 1 label 17 leg { action deliver ifindex red }
	E
	ns_ip r link set lo down
	wait_for 5 group_is r 2 active backup
	cat /proc/kallsyms >"$LAB_STEPPER/kallsyms"
}

# protected GROUP
protected()
{
	echo "leg { action forward path 1 labels 200 group $1 }" \
		"leg { action forward path 2 labels 200 group $1 side backup }"
}

# queued LINK
queued()
{
	ns_exec r tc -s -j qdisc show dev "$1" | gojq '.[0].qlen'
}

# step CPU [FRAME OPTION...]: leaves the steps of $ENTRY in $WORK/steps.CPU, without
# those of the link's transmit path. RCU counts in the sender's task, which stays a
# zombie so that the next sender cannot be given its memory.
step()
{
	local tries=0

	echo "${ENTRY:-iface_hook} __dev_queue_xmit" >"$LAB_STEPPER/draft"
	mv "$LAB_STEPPER/"{draft,request}
	# The counted clock would run through any deadline while it waits for the host.
	while [ -e "$LAB_STEPPER/request" ]; do
		assert_le $((++tries)) 20000 "the number of polls for gdb"
		sleep 0.001
	done
	spawn "sender$1" t taskset -c "$1" sh -c 'frame "$@" & exec sleep infinity' - \
		"${LINK:-in}" "${@:2}"
	wait_for 10 test -e "$LAB_STEPPER/steps"
	mv "$LAB_STEPPER/steps" "$WORK/steps.$1"
	assert_ge "$(grep -cE '^(mpp_receive|mpp_inject|mpp_vrf_owns_route)\b' "$WORK/steps.$1")" 1 \
		"steps for a label or a VRF"
}

# follow LINK COPIES [FRAME OPTION...]: steps through a packet on each CPU, after a round
# that fills the kernel's caches. Sets FUNCTIONS, and SHARED to those that wrote a line
# in common.
follow()
{
	local cpu before

	before=$(queued "$1")
	for cpu in 0 1; do
		ns_exec t taskset -c "$cpu" frame "${LINK:-in}" "${@:3}"
	done
	for cpu in 0 1; do
		step "$cpu" "${@:3}"
	done
	assert_eq $(($(queued "$1") - before)) $((4 * $2)) "packets on $1"
	FUNCTIONS=$(cut -d ' ' -f 1 "$WORK"/steps.[01] | sort -u)
	SHARED=$(awk 'NF == 2 {
			quarter = int((index("0123456789abcdef", substr($2, 15, 1)) - 1) / 4)
			line = substr($2, 1, 14) quarter
			if (FILENAME == ARGV[1])
				written[line]
			else if (line in written)
				print $1
		}' "$WORK"/steps.[01] | sort -u)
}

# fast LINK [FRAME OPTION...]
fast()
{
	follow "$1" 1 "${@:2}"
	assert_output "" matches -E "$COSTLY" <<<"$FUNCTIONS"
	assert_eq "$SHARED" "" "the list of functions that write a shared line"
}

with_rp_filter()
{
	ns_sysctl r net.ipv4.conf.all.rp_filter=1
	defer ns_sysctl r net.ipv4.conf.all.rp_filter=0
	"$@"
}

# The tag's place is the only headroom that the tester can give, where a card gives 64 bytes.
on_vlan()
{
	ENTRY=mpp_receive "$@" --vlan 5
}

# From above the lsp device's queue, whose locks would count.
head_end()
{
	ENTRY=neigh_xmit fast out --dst 192.0.2.1
}

by_group()
{
	ns_ip r link add name tv1 up type lsp
	mp r <<-E
		channel-set ifindex tv1 prefix 232.1.1.0 prefix-len 24 label 16
		channel-set ifindex tv1 prefix 232.1.2.1 prefix-len 32 label 17
	E
	mroutes_start r main <<<"in 10.0.0.2 232.1.1.1 tv1"
	ENTRY=head_xmit fast out --to 01:00:5e:01:01:01 --src 10.0.0.2 --dst 232.1.1.1
}

# guarded HOOK LINK [FRAME OPTION...]: the kernel calls the hook after the module has let go.
guarded()
{
	ENTRY=guard_$1 fast "${@:2}"
}

# Without a chain, the packet would not pass the hook.
behind_firewall()
{
	ns_exec r nft "table inet wall { chain out { type filter hook output priority 0; }; }"
	defer ns_exec r nft delete table inet wall
	guarded output a "$@"
}

from_customer()
{
	LINK=a guarded forward out --dst 192.0.2.1
}

sees_allocation()
{
	follow out 2 --labels 22
	assert_match "$FUNCTIONS" alloc "the list of functions"
}

# The rate limit on echo requests is one for all CPUs.
sees_sharing()
{
	follow out 0 --labels 20 --dst 127.0.0.1 --port 3503
	assert_match "$(grep -E "$COSTLY" <<<"$FUNCTIONS")" _raw_spin "the list of locks"
	assert_match "$SHARED" ___ratelimit "the list of functions that write a shared line"
}

[ -n "${LAB_STEPPER:-}" ] || skip_all "needs scripts/vm --cpus 2 --stepper"
setup network

run_case "the steps show the allocation for a copy" sees_allocation
run_case "the steps show the lock and the shared line for an echo request" sees_sharing
run_case "a protected swap" fast out --labels 16
run_case "a swap on the backup side, with a label more" on_vlan fast out --labels 17
run_case "a penultimate hop's pop" fast out --labels 18
run_case "the head end" head_end
run_case "the head end, by multicast group" by_group
run_case "a context label, then a neighbour" fast out --labels 100,16
run_case "a context label, then IPv4 in a VRF" fast a --labels 100,17
run_case "a context label, then IPv6 in a VRF" fast a --labels 100,17 "${TO6[@]}"
run_case "a context label, then IPv4 in the main table" fast out --labels 100
run_case "a context label, then IPv6 in the main table" fast out --labels 100 "${TO6[@]}"
run_case "IPv4 on an lsp device" fast a --labels 21
run_case "IPv4 from a VLAN into a VRF, with rp_filter" with_rp_filter on_vlan fast a --labels 20
run_case "the check of an IPv4 route in a VRF" behind_firewall --labels 100,17
run_case "the check of an IPv6 route in a VRF" behind_firewall --labels 100,17 "${TO6[@]}"
run_case "the check of a customer's route into an LSP" from_customer
run_case "a pop, then the kernel's label" fast out --labels 19,900
run_case "the kernel's own label" fast out --labels 900
finish
