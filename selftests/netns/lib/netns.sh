# SPDX-License-Identifier: GPL-2.0-or-later
# shellcheck shell=bash
#
# Network namespaces and links. Tests use short names such as "r1". The real
# name is "${NS_PREFIX}r1", which keeps clear of the host's own namespaces.

NS_PREFIX=mp$$-

enable -f "$(command -v run_in.so)" run_in || fail "run_in.so is missing: make tools" || exit

# ns_add NAME...: namespaces whose IPv6 addresses work at once. They go away
# with the case.
ns_add()
{
	local name

	for name; do
		ip netns add "$NS_PREFIX$name" || return
		defer ns_del "$name"
		ns_exec "$name" sh -ec '
			echo 0 >/proc/sys/net/ipv6/conf/all/accept_dad
			echo 0 >/proc/sys/net/ipv6/conf/default/accept_dad
			exec ip link set lo up' || return
	done
}

# ns_del NAME
ns_del()
{
	[ ! -e "/run/netns/$NS_PREFIX$1" ] || ip netns del "$NS_PREFIX$1"
}

# ns_exec NAME COMMAND...: cheaper than "ip netns exec", but /sys/class/net
# does not follow.
ns_exec()
{
	run_in "/run/netns/$NS_PREFIX$1" "${@:2}"
}

# ns_ip NAME ARGUMENT...: "ip" in a namespace. With no argument it reads one
# command a line, which is much faster than starting it for each.
ns_ip()
{
	[ $# -gt 1 ] || set -- "$1" -batch -
	ns_exec "$1" ip "${@:2}"
}

# ns_sysctl NAME KEY=VALUE...
ns_sysctl()
{
	ns_exec "$1" sysctl -qw "${@:2}"
}

# link_up NAME DEVICE [ADDRESS...]: an argument may list several, with commas.
link_up()
{
	local addresses=${*:3} address commands=

	for address in ${addresses//,/ }; do
		commands+="address add $address dev $2"$'\n'
	done
	ns_ip "$1" <<<"${commands}link set dev $2 up"
}

# veth NAME1 DEVICE1 NAME2 DEVICE2 [ADDRESSES1 [ADDRESSES2]]
#
# Carrier changes reach a link's state up to a second late, unless its index
# differs from its peer's or someone asks for the link. So this asks.
veth()
{
	ip link add name "$2" netns "$NS_PREFIX$1" type veth \
		peer name "$4" netns "$NS_PREFIX$3" &&
		link_up "$1" "$2" "${5:-}" &&
		link_up "$3" "$4" "${6:-}" &&
		wait_for 5 link_is_up "$1" "$2" &&
		wait_for 5 link_is_up "$3" "$4"
}

# link_is_up NAME DEVICE
link_is_up()
{
	[[ $(ns_ip "$1" link show dev "$2") = *"state UP"* ]]
}

# link_mac NAME DEVICE
link_mac()
{
	[[ $(ns_ip "$1" link show dev "$2") =~ link/ether\ ([0-9a-f:]+) ]] &&
		echo "${BASH_REMATCH[1]}"
}

# vrf_add NAME VRF TABLE [DEVICE...]: enslaving a device drops its IPv6
# addresses, so add those afterwards.
vrf_add()
{
	local device commands="link add name $2 up type vrf table $3"

	for device in "${@:4}"; do
		commands+=$'\n'"link set dev $device master $2"
	done
	ns_ip "$1" <<<"$commands"
}

# blackhole NAME DEVICE...: drops every frame in and out; carriers stay up. All
# devices fail at one instant, and before the module's own hook sees a frame.
blackhole()
{
	local device hook rules=

	for device in "${@:2}"; do
		for hook in ingress egress; do
			rules+="chain $hook-$device { type filter hook $hook"
			rules+=" device \"$device\" priority -2147483648; policy drop; }"$'\n'
		done
	done
	ns_exec "$1" nft "table netdev blackhole {"$'\n'"$rules}"
}

# blackhole_end NAME
blackhole_end()
{
	ns_exec "$1" nft delete table netdev blackhole
}
