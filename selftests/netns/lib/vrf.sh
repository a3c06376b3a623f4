# SPDX-License-Identifier: GPL-2.0-or-later
# shellcheck shell=bash
#
# What the tests of delivery into a VRF source in place of kmod.sh.
#
#                        +-- a, in VRF red ---+
#   [t] ---- in ---> [r] +-- b, in VRF blue --+-> [t]
#                        +-- c, main table ---+
#
# The main table has a default route, and neither VRF has one, not even an
# unreachable one. Both route $THERE to their link. Only blue has a way back to the
# tester's source address, which is an LSP.

# shellcheck source=selftests/netns/lib/kmod.sh
. "$(dirname "${BASH_SOURCE[0]}")/kmod.sh"

# The ways into a VRF: a label of table 0, a context table, and an lsp device.
INTO_RED=(16 "100,26" 36) INTO_BLUE=(17 "100,27" 37)
# They soon run the same code, and the debug kernel takes long to start a process.
[ "${LAB_KERNEL:-}" != debug ] || INTO_RED=("100,26") INTO_BLUE=(37)
# The kernel's own label routes.
readonly STOCK_RED=46 STOCK_BLUE=47
# What goes before a packet on blue's way back.
# shellcheck disable=SC2034 # for the tests
readonly WAY_BACK="in 200/[0-7]/[0-9]+ 77/[0-7]/[0-9]+"

vrf_network()
{
	modprobe -a mpls_router mpls_iptunnel
	bench in a b c
	ns_sysctl r net.ipv6.conf.all.keep_addr_on_down=1 net.mpls.platform_labels=100 \
		net.mpls.conf.in.input=1 net.ipv4.icmp_ratelimit=0 net.ipv6.icmp.ratelimit=0
	vrf_add r red 10 a
	vrf_add r blue 20 b
	ns_ip r <<-E
		link add name lsp0 up type lsp
		link add name tv-red master red up type lsp
		link add name tv-blue master blue up type lsp
		route add 203.0.113.0/24 via 10.0.1.2 vrf red
		route add 203.0.113.0/24 via 10.0.2.2 vrf blue
		route add default via 10.0.3.2
		route add 2001:db8:f::/64 via fe80::2 dev a vrf red
		route add 2001:db8:f::/64 via fe80::2 dev b vrf blue
		route add default via fe80::2 dev c
		route add 198.51.100.0/24 encap mpls 500/77 dev lsp0 vrf blue
		route add 2001:db8:a::/64 encap mpls 500/77 dev lsp0 vrf blue
	E
	ns_exec r ip -family mpls -batch - <<-E
		route add $STOCK_RED dev red
		route add $STOCK_BLUE dev blue
	E
	mp r <<-E
		iface-set ifindex in
		path-set id 1 ifindex in gateway 10.0.0.2
		table-set id 1
		label-set label 500 leg { action forward path 1 labels 200 }
		label-set label 100 leg { action context table 1 }
		label-set label 16 leg { action deliver ifindex red }
		label-set label 17 leg { action deliver ifindex blue }
		label-set table 1 label 26 leg { action deliver ifindex red }
		label-set table 1 label 27 leg { action deliver ifindex blue }
		label-set label 36 leg { action deliver ifindex tv-red }
		label-set label 37 leg { action deliver ifindex tv-blue }
	E
	wait_for 5 paths_ready r
}

# over FAMILY COMMAND...: runs a case with the addresses of IPv4 or IPv6. NOWHERE is
# routed by the main table alone. OWN and PEER hold the addresses of r and t by link.
# shellcheck disable=SC2034 # for the cases
over()
{
	local -A OWN PEER
	local link n=0

	FAMILY=$1
	for link in in a b c; do
		OWN[$link]=10.0.$n.1 PEER[$link]=10.0.$n.2
		[ "$1" = 4 ] || OWN[$link]=2001:db8:$n::1 PEER[$link]=2001:db8:$n::2
		n=$((n + 1))
	done
	if [ "$1" = 4 ]; then
		NFT=ip THERE=203.0.113.1 NOWHERE=192.0.2.1
	else
		NFT=ip6 THERE=2001:db8:f::1 NOWHERE=2001:db8:c::1
	fi
	PASSED="ipv$1 ttl=63 size=100"
	"${@:2}"
}

# for_now route|rule ARGUMENT...: r has it during this case.
for_now()
{
	ns_ip r "-$FAMILY" "$1" add "${@:2}"
	defer ns_ip r "-$FAMILY" "$1" del "${@:2}"
}

# chain TYPE HOOK RULE: r has it during this case, on $DEVICE if that is set.
chain()
{
	ns_exec r nft "table $NFT $1-$2 { chain c {
		type $1 hook $2 ${DEVICE:+device $DEVICE} priority 0; $3; }; }"
	defer ns_exec r nft delete table "$NFT" "$1-$2"
}

# link_mtu LINK MTU: at r's end, during this case.
link_mtu()
{
	ns_ip r link set dev "$1" mtu "$2"
	defer ns_ip r link set dev "$1" mtu 1500
}

# answers REGEX [FRAME OPTION...]: as "emits", for one frame that matches.
answers()
{
	local seen

	seen=$(ns_exec t frame "${VIA:-in}" --watch "${WATCH_MS:-20}" "${@:2}") &&
		assert_match "${seen//$'\n'/; }" "^$1\$" "the answer to '${*:2}'"
}

# into_red COMMAND..., into_blue COMMAND...: runs it with --labels for each way in.
into_red()
{
	local labels

	for labels in "${INTO_RED[@]}"; do
		"$@" --labels "$labels"
	done
}

into_blue()
{
	local labels

	for labels in "${INTO_BLUE[@]}"; do
		"$@" --labels "$labels"
	done
}
