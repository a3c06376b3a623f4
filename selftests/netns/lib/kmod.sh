# SPDX-License-Identifier: GPL-2.0-or-later
# shellcheck shell=bash
#
# What the module's own tests source in place of lib.sh. They program it with
# "mpnl" and no agent. "mpnl" and "frame" without arguments list their options.

# shellcheck source=selftests/netns/lib/lib.sh
. "$(dirname "${BASH_SOURCE[0]}")/lib.sh"

require ip nft tc mpnl frame probe
require_module

# Where "frame" sends by default.
readonly ROUTER_MAC=02:00:00:00:00:01

# mp NAMESPACE [ARGUMENT...]: "mpnl" in a namespace. With no argument it reads
# one request a line.
mp()
{
	[ $# -gt 1 ] || set -- "$1" -
	ns_exec "$1" mpnl "${@:2}"
}

# mp_is NAMESPACE FIELDS EXPECTED REQUEST...
mp_is()
{
	local actual

	actual=$(mp "$1" -f "$2" "${@:4}") &&
		assert_eq "$actual" "$3" "$2 of '${*:4}' in $1"
}

# bfd_is NAMESPACE ID FIELDS EXPECTED
bfd_is()
{
	mp_is "$1" "$3" "$4" bfd-get id "$2"
}

# group_is NAMESPACE ID FIELDS EXPECTED
group_is()
{
	mp_is "$1" "$3" "$4" group-get id "$2"
}

# bfd_timers MICROSECONDS: the words for that interval both ways, times three.
bfd_timers()
{
	echo "min-tx-us $1 min-rx-us $1 multiplier 3"
}

# drops NAMESPACE REASON
drops()
{
	mp "$1" -f "drop.$2.packets" stats-get
}

# events_start NAMESPACE FIELDS [BUFFER]: into $WORK/events.out, a line each.
events_start()
{
	spawn events "$1" mpnl -f "op,$2" monitor "${@:3}"
	wait_for 10 listening events
}

# event_seen PATTERN
event_seen()
{
	grep -q -- "^$1\$" "$WORK/events.out" || fail "events: $(<"$WORK/events.out")"
}

# trace_start: records the module's tracepoints during this case.
trace_start()
{
	TRACE=/sys/kernel/tracing/instances/mp$$
	mkdir "$TRACE"
	defer rmdir "$TRACE"
	echo 1 >"$TRACE/events/mpls_protect/enable"
}

# traced PATTERN
traced()
{
	assert_match "$(<"$TRACE/trace")" "$1" "the trace"
}

# bench LINK...: a router, r, whose links all end at a tester, t. A link has one
# name at both ends. Link N, from 0, has 10.0.N.0/24, 2001:db8:N::/64 and
# fe80::/64, with r as host 1 and t as host 2.
bench()
{
	local link n=0 in_r=() in_t=() peer="peer netns ${NS_PREFIX}t"

	ns_add r t
	for link; do
		in_r+=("link add name $link address $ROUTER_MAC up type veth $peer name $link"
			"address add "{"10.0.$n.1/24","2001:db8:$n::1/64",fe80::1/64}" dev $link")
		in_t+=("link set dev $link up"
			"address add "{"10.0.$n.2/24","2001:db8:$n::2/64",fe80::2/64}" dev $link"
			"link show dev $link")
		n=$((n + 1))
	done
	printf '%s\n' "${in_r[@]}" | ns_ip r
	printf '%s\n' "${in_t[@]}" | ns_ip t >/dev/null
	ns_sysctl r net.ipv4.ip_forward=1 net.ipv6.conf.all.forwarding=1
	for link; do
		wait_for 5 link_is_up r "$link"
	done
}

# paths_ready NAMESPACE
paths_ready()
{
	local states

	states=$(mp "$1" -f state dump path-get) &&
		assert_match "$states" $'^(ready\n?)+$' "the paths' states"
}

# emits EXPECTED [FRAME OPTION...]: the tester sends on the link $VIA, or "in",
# and gets back exactly that. Frames are separated by "; ".
emits()
{
	local seen

	seen=$(ns_exec t frame "${VIA:-in}" --watch "${WATCH_MS:-20}" "${@:2}") &&
		assert_eq "${seen//$'\n'/; }" "$1" "the answer to '${*:2}'"
}

# counted REASON COUNT COMMAND...: the command causes that many drops in r.
counted()
{
	local before

	before=$(drops r "$1") && "${@:3}" &&
		mp_is r "drop.$1.packets" $((before + $2)) stats-get
}

# dropped REASON [FRAME OPTION...]: nothing comes back, and the drop is counted.
dropped()
{
	counted "$1" 1 emits "" "${@:2}"
}
