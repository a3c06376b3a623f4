#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-or-later
#
# Races, random input and failed allocations. The main verdict is the kernel's
# log, so this finds most on the debug kernel, with two CPUs on the real clock.
# SEED in the environment chooses other random input.
#
#   [t] ---- in ---> [r] ---- a ---> [t]
#
# vm: --clock real --cpus 2

# shellcheck source=selftests/netns/lib/kmod.sh
. "$(dirname "$0")/lib/kmod.sh"

SEED=${SEED:-1}
FAILSLAB=/sys/kernel/debug/failslab
SESSION="bfd-set id 1 ifindex in $(bfd_timers 20000)"

network()
{
	bench in a
	vrf_add r red 10
	ns_ip r <<-E
		link set dev a mtu 1280
		link add name lsp0 up type lsp
		route add default dev lsp0 vrf red
		route add 203.0.113.0/24 via 10.0.1.2
		route add 2001:db8:f::/64 via 2001:db8:1::2
	E
	mp t <<<"iface-set ifindex in"$'\n'"$SESSION local 10.0.0.2 peer 10.0.0.1"
}

# Label 16 reaches every action and every kind of object.
additions()
{
	cat <<-E
		iface-set ifindex in
		path-set id 1 ifindex a gateway 10.0.1.2
		path-set id 2 ifindex a gateway fe80::2 labels 900
		$SESSION local 10.0.0.1 peer 10.0.0.2
		bfd-set id 2 local 10.0.1.1 peer 10.0.1.2 multihop path 2 $(bfd_timers 1000)
		group-set id 1 side { id primary monitor { bfd 2 } monitor { carrier a } } \
			side { id backup monitor { carrier lo } } hold-off-us 1000
		table-set id 1 default { action deliver ifindex red }
		table-set id 2 default { action context table 1 }
		label-set table 1 label 17 leg { action deliver ifindex red }
		label-set label 17 leg { action forward path 1 labels 200 }
		label-set label 16 leg { action forward path 1 group 1 } \
			leg { action forward path 2 labels 201 group 1 side backup } \
			leg { action context table 1 } leg { action context table 2 } \
			leg { action neighbor path 1 } \
			leg { action deliver } leg { action deliver ifindex red } leg { action pop }
		channel-set ifindex lsp0 prefix 232.1.1.1 prefix-len 32 label 17
		head-set ifindex lsp0 label 17
	E
}

deletions()
{
	printf '%s\n' "group-request id 1 request force" "head-del ifindex lsp0" \
		"channel-del ifindex lsp0 prefix 232.1.1.1 prefix-len 32" \
		"label-del label "{16,17} "table-del id "{2,1} "group-del id 1" \
		"bfd-del id "{1,2} "path-del id "{1,2} "iface-del ifindex in"
}

reset()
{
	{
		echo flush
		additions
	} | mp r
}

still_works()
{
	reset
	wait_for 10 paths_ready r
	wait_for 10 forwards
}

forwards()
{
	assert_match "$(ns_exec t frame in --labels 17 --watch 20)" \
		"a 200/0/63 ipv4 ttl=64 size=100"
}

churn()
{
	local n cpu

	for n in {1..20}; do
		additions
		additions
		printf 'dump %s-get\n' label group bfd
		deletions
	done >"$WORK/churn"
	echo flush >>"$WORK/churn"
	for n in {1..6}; do
		printf 'link %s\n' "set dev a down" "set dev a up" "set dev red down" "set dev red up"
	done >"$WORK/flaps"

	spawn load t frame in --labels 16 --count 1000000 --pause 1000
	spawn stacked t frame in --labels 16,17 --size 1400 --fragment --count 1000000 --pause 3000
	for n in 0 1; do
		cpu=$((n % $(nproc)))
		spawn "churn$n" r taskset -c "$cpu" sh -c "exec mpnl -f op - <$WORK/churn"
	done
	ns_ip r <"$WORK/flaps"
	for n in 0 1; do
		# Each is refused whenever the other has just deleted something.
		reap "churn$n" 1500 || assert_eq $? 1
		assert_ge "$(grep -c label-get "$WORK/churn$n.out")" 1 "entries that it saw"
		assert_output "" matches -vE 'ENOENT|EBUSY|ENETDOWN|ESTALE|interrupted' \
			"$WORK/churn$n.err"
	done
	running load
	discard load "${PID[load]}"
	discard stacked "${PID[stacked]}"
	mp_is r usage.label.count,usage.path.count,usage.bfd.count "0 0 0" stats-get

	ns_ip r <<-E
		route replace 203.0.113.0/24 via 10.0.1.2
		route replace default dev lsp0 vrf red
		address replace fe80::1/64 dev a
	E
	still_works
}

random_requests()
{
	local accepted refused unexplained

	reset
	spawn load t frame in --labels 16,17,18 --count 1000000 --pause 5000
	read -r accepted refused unexplained < <(mp r random "$SEED" 6000)
	discard load "${PID[load]}"
	assert_ge "$accepted" 600 "requests accepted"
	assert_ge "$refused" 600 "requests refused"
	assert_eq "$unexplained" 0 "refusals without a reason"
	still_works
}

# random_packets REASON FRAME OPTION...: some are bad enough for that reason.
random_packets()
{
	local before

	still_works
	before=$(drops r "$1")
	ns_exec t frame in --mutate "$SEED" --count 600 "${@:2}"
	assert_ge "$(drops r "$1")" $((before + 1)) "drops as $1"
	wait_for 10 forwards
}

# knob NAME VALUE
knob()
{
	defer set_knob "$1" "$(<"$FAILSLAB/$1")"
	set_knob "$@"
}

set_knob()
{
	echo "$2" >"$FAILSLAB/$1"
}

# The last request replaces an entry. The one before it, head-set, only allocates
# in an xarray, which tries again by itself, so that one need not be refused.
starved_requests()
{
	local requests refusals

	requests=$(additions)$'\n'"label-set label 17 leg { action pop }"
	knob ignore-gfp-wait N
	refusals=$(mp r starve <<<"$requests")
	assert_match "${refusals//$'\n'/ }" '^([1-9][0-9]* ){12}[0-9]+ [1-9][0-9]*$' \
		"refusals of each request"
	mp_is r leg.0.action pop label-get label 17
	still_works
}

starved_packets()
{
	local before

	still_works
	before=$(drops r no-memory)
	knob times -1
	knob probability 10
	ns_exec t sh -c 'frame in --labels 16 --count 100
		frame in --labels 16,17 --size 1400 --fragment --count 100
		frame in --labels 17/0/1 --count 20'
	set_knob probability 0
	assert_ge "$(drops r no-memory)" $((before + 1))
	still_works
}

require taskset
setup network

run_case "two processes add, replace and delete everything under traffic" churn
run_case "random requests, seed $SEED" random_requests
run_case "random labelled IPv4" random_packets not-ip --labels 16
run_case "random labelled IPv6" random_packets not-ip --labels 16 --dst 2001:db8:f::1
run_case "random stacks that expire" random_packets ttl-expired --labels 16/0/1,17
run_case "random packets to fragment" random_packets malformed --labels 17 --size 1400 --fragment
run_case "random BFD" random_packets bfd-malformed --src 10.0.0.2 --dst 10.0.0.1 --port 3784 \
	--ttl 255 --data 204003180000000700000000000f424000004e2000000000
# Only a kernel built for it can fail an allocation on demand.
if [ -d "$FAILSLAB" ] || [ "${LAB_KERNEL:-}" = debug ]; then
	run_case "each allocation of each request fails in turn" starved_requests
	run_case "allocations fail in the packet path" starved_packets
fi
finish
