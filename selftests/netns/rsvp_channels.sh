#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-or-later
#
# 200 trees behind one lsp device, which the agents create, in a VRF on the network
# of lib/p2mp.sh. Tree N has the Nth group of each family and the label 900000 + N.
# All lead to l1, which la protects, and the first ten to l2 as well.
# The agents run throughout, and each case but the last leaves them as it found them.

# shellcheck source=selftests/netns/lib/p2mp.sh
. "$(dirname "$0")/lib/p2mp.sh"

TREES=() TABLE=red
readonly COUNT=200 EDGES=(r1 l1 la l2 lb) RESTARTED=(r1 l1 la)
declare -rA FIRST=([4]=232.1.1.1 [6]=ff3e::8000:1)

# The devices are not there before the agents are.
route_groups()
{
	:
}

# route_channels ROUTER IN OUT: one more than there are trees.
route_channels()
{
	local n routes=

	for ((n = 1; n <= COUNT + 1; n++)); do
		printf -v routes '%s%s\n%s%x %s\n' "$routes" "$2 $SOURCE 232.1.1.$n $3" \
			"$2 2001:db8:100::2 ff3e::8000:" "$n" "$3"
	done
	mroutes_start "$1" 10 <<<"${routes%$'\n'}"
}

configs()
{
	local n name groups leaves

	plain_configs "hello-interval 1s;" r3-l1
	for ((n = 1; n <= COUNT; n++)); do
		printf -v groups 'device tv0 group 232.1.1.%d; device tv0 group ff3e::8000:%x;' "$n" "$n"
		leaves=(l1:la)
		((n > 10)) || leaves+=(l2:lb)
		tree "$n" "local-label $((900000 + n)); $groups egress-protection { method facility; }" \
			"${leaves[@]}"
		for name in "${leaves[@]%:*}"; do
			map_tree "$name" "$n" "device tv0"
		done
	done
	configure r3 "protection { wait-to-restore 200ms; }"
	mirror_trees l1 la "service tv0 device tv0;"
	mirror_trees l2 lb "service tv0 device tv0;"
	for name in "${EDGES[@]}"; do
		configure "$name" "$(manual_block multicast.md lsp-device)" "recovery-time 10s;"
	done
}

# channels_are COUNT
channels_are()
{
	ns_exec r1 mpnl -f prefix,label dump channel-get >"$WORK/channels" &&
		assert_eq "$(wc -l <"$WORK/channels")" "$1" "the number of channels"
}

# has_lines ROUTER TOPIC REGEX: one for each tree. The shell would take long over so many.
has_lines()
{
	ctl "$1" show "$2" >"$WORK/table" || [ $? = 3 ] || return
	assert_eq "$(grep -cE "$3" "$WORK/table")" "$COUNT" "the count of '$3' in $1's $2"
}

at_rest()
{
	eventually has_lines r3 protection '^tv[0-9]+ +plr +protected .*is ready\.$'
	eventually bfd_has_its_pace r3 1
	eventually channels_are $((2 * COUNT))
}

start()
{
	local name

	figure_1
	tree_network plan_mirrors
	ns_sysctl ce1 net.ipv4.igmp_max_memberships="$COUNT"
	ns_sysctl ce2 net.ipv4.igmp_max_memberships="$COUNT"
	configs
	mesh_start
	route_channels r1 to-s tv0
	route_channels l1 tv0 to-ce1
	route_channels la tv0 to-ce1
	route_channels l2 tv0 to-ce2
	route_channels lb tv0 to-ce2
	at_rest
}

# tune FAMILY CE...: that family's stream takes turns on all the channels.
tune()
{
	local ce

	for ce in "${@:2}"; do
		multicast_listen "v$1" "$ce" lan "${FIRST[$1]}" --groups "$COUNT" --port "900$1"
	done
}

# broadcast FAMILY PACKETS: a packet every millisecond.
broadcast()
{
	multicast_send "v$1" s lan "${FIRST[$1]}" --groups "$COUNT" --port "900$1" --count "$2"
}

# one_round FAMILY CE...: a packet on each channel.
one_round()
{
	tune "$@"
	broadcast "$1" "$COUNT"
	probe_wait "v$1"
}

all_arrive()
{
	one_round "$1" ce1
	multicast_finish "v$1" ce1
	assert_delivered
}

# trees_have_carried PACKETS: each of them, so far. An entry counts a copy for each leg.
trees_have_carried()
{
	assert_output "$(seq -f "%.0f $((2 * $1))" 900001 900010 &&
		seq -f "%.0f $1" 900011 $((900000 + COUNT)))" \
		ns_exec r1 mpnl -f label,counter.primary.packets dump label-get
}

unbound_is()
{
	assert_output "$1" ns_exec r1 mpnl -f drop.unbound.packets stats-get
}

each_in_its_tree()
{
	local family rounds=0

	for family in 4 6; do
		one_round "$family" ce1 ce2
		multicast_finish "v$family" ce1
		assert_delivered
		multicast_finish "v$family" ce2
		assert_eq "${PROBE[received]} ${PROBE[lost_at_end]}" "10 $((COUNT - 10))" \
			"what l2 got, and what followed that"
		trees_have_carried $((++rounds))
	done
	unbound_is 0
	ns_exec s probe send "232.1.1.$((COUNT + 1))" --dev lan --count 3 --quiet >/dev/null
	wait_for 5 unbound_is 3
	trees_have_carried 2
}

kill_agents()
{
	local name

	for name in "${RESTARTED[@]}"; do
		agent_kill "$name"
	done
}

# The dead agent's file loses an IPv6 group, and trades another for a prefix.
restarts()
{
	local name

	ends_troubled
	sed -i 's/device tv0 group ff3e::8000:c7;//; s|ff3e::8000:c8;|ff3e::8000:c8/126;|' \
		"$CONF/r1.conf"
	tune 4 ce1
	broadcast 4 20000
	agent_start "${RESTARTED[@]}"
	eventually has_lines r1 lsp '^tv[0-9]+ .* 192.0.2.11 .* up '
	wait_for 2 lacks_channel "ff3e::8000:c8 prefix-len 128"
	multicast_finish v4 ce1
	assert_delivered
	for name in "${RESTARTED[@]}"; do
		logs "$name" "the recovery is over; 0 of the old labels were stale"
	done
	lacks_channel "ff3e::8000:c7 prefix-len 128"
	channels_are $((2 * COUNT - 1))
	all_arrive 4
}

# lacks_channel PREFIX-AND-LENGTH
lacks_channel()
{
	# shellcheck disable=SC2086 # a list of words
	assert_fails ENOENT ns_exec r1 mpnl channel-get ifindex tv0 prefix $1
}

# feeds GROUP TREE
feeds()
{
	assert_output $((900000 + $2)) \
		ns_exec r1 mpnl -f label channel-get ifindex tv0 prefix "$1" prefix-len 32
}

reload_and_repair()
{
	reconfigure r1 's/232\.1\.1\.1;/TRADED/; s/232\.1\.1\.2;/232.1.1.1;/; s/TRADED/232.1.1.2;/'
	eventually feeds 232.1.1.1 2
	eventually feeds 232.1.1.2 1
	ns_exec r1 mpnl channel-del ifindex tv0 prefix 232.1.1.3 prefix-len 32
	eventually feeds 232.1.1.3 3
	at_rest
	all_arrive 4
}

# device_is ROUTER DEVICE REGEX
device_is()
{
	assert_match "$(ns_ip "$1" -d -o link show dev "$2")" "$3" "$2 on $1"
}

has_no_device()
{
	assert_fails "does not exist" ns_ip r2 link show dev "$1"
}

devices()
{
	device_is r1 tv0 ",UP.* mtu 1492 .* master red .* lsp "
	ns_ip r2 link add name mine up type lsp
	configure r2 "lsp-device plain;" "lsp-device late { vrf blue; }" "lsp-device mine { mtu 1400; }"
	ctl r2 reload
	device_is r2 plain ",UP.* noqueue state .* lsp "
	device_is r2 mine " mtu 1400 "
	logs r2 "lsp-device late: VRF blue does not exist; waiting for it"
	has_no_device late

	ns_ip r2 <<<$'link del plain\nlink add name blue up type vrf table 20'
	eventually device_is r2 late " master blue "
	eventually device_is r2 plain " lsp "
	sed -i 's/^lsp-device late.*/lsp-device late;/' "$CONF/r2.conf"
	assert_fails "lsp-device late: it exists, but not in the main table" ctl r2 reload
	ns_ip r2 link del blue
	eventually has_no_device late

	reconfigure r2 '/^lsp-device/d'
	has_no_device plain
	device_is r2 mine " lsp "
}

name_is_taken()
{
	local before refusal="lsp-device taken: a device of another kind has that name"

	ns_ip s link add name taken type bridge
	ns_ip r2 link add name taken type bridge
	before=$(ns_ip r2 link show dev taken)
	configure r2 "lsp-device taken { mtu 1400; }"
	defer sed -i '/^lsp-device/d' "$CONF/r2.conf"
	assert_fails "$refusal" ctl r2 reload
	assert_output "$before" ns_ip r2 link show dev taken
	assert_fails "$refusal" ns_exec s timeout 10 rsvpted -f "$CONF/r2.conf" -s "$WORK/s.socket"
}

# BFD notices after 40 to 60 ms. Each channel has two more turns after that.
leaf_dies()
{
	local family

	for family in 4 6; do
		tune "$family" ce1
	done
	for family in 4 6; do
		broadcast "$family" 20000
	done
	sleep 0.2
	dies l1
	sleep 0.5
	for family in 4 6; do
		stop "v$family.send"
	done
	for family in 4 6; do
		multicast_finish "v$family" ce1
		echo "IPv$family: $(<"$WORK/v$family.ce1.receive.out")"
		assert_delivered $((5 * MOST_LOST))
		assert_eq "${PROBE[lost_in_group]}" 1 "the most that a channel lost"
	done
	revive l1
	at_rest
	all_arrive 6
}

setup start

run_case "each channel has its own tree, and a group without one is dropped" each_in_its_tree
run_case "a reload trades two groups, and one that is deleted by hand returns" reload_and_repair
run_case "the agent keeps its devices, each in its own table, and deletes no other" devices
run_case "a device of another kind stops a reload and a start" name_is_taken
run_case "all channels survive the leaf, and return to it" leaf_dies
setup kill_agents
run_case "the agents restart without loss, and drop the channels that went meanwhile" restarts
finish
