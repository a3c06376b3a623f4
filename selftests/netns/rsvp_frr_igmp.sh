#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-or-later
#
# The two recipes of docs/multicast.md for receivers that join, on the network of
# lib/p2mp.sh. l1 and la run FRR's pimd. l2 and lb forward statically into a
# snooping bridge. One tree carries the groups of both families.

# shellcheck source=selftests/netns/lib/p2mp.sh
. "$(dirname "$0")/lib/p2mp.sh"
# shellcheck source=selftests/netns/lib/frr_daemon.sh
. "$LIB_DIR/frr_daemon.sh"

require zebra pimd bridge unshare tcpdump

TREES=()
declare -rA GROUP=([4]=232.1.1.1 [6]=ff3e::8000:1) SENDER=([4]=$SOURCE [6]=2001:db8:100::2)

# The devices are not there before the agents are.
route_groups()
{
	:
}

# recipe CE: its input, with this network's name for the link to the receivers.
recipe()
{
	local block

	block=$(cat) && echo "${block//eth1/to-$1}"
}

# hide_queries ROUTER CE
hide_queries()
{
	manual_block multicast.md queries | recipe "$2" | ns_exec "$1" nft -f -
}

# The queries come every two seconds, so that a membership lasts only five.
start_pimd()
{
	local daemon folder=$WORK/$1.run

	hide_queries "$1" ce1
	ns_exec "$1" sh -ec "$(manual_block multicast.md pimd-linux | recipe ce1)"
	frr_folder "$folder"
	: >"$folder/zebra.conf"
	{
		manual_block multicast.md pimd | recipe ce1
		printf '%s\n' "interface to-ce1" " ip igmp query-max-response-time 10" \
			" ip igmp query-interval 2"
	} >"$folder/pimd.conf"
	for daemon in zebra pimd; do
		frr_spawn "$1.$daemon" "$1" "$folder" "$daemon" -P 0 --log stdout \
			-f "$folder/$daemon.conf"
		wait_for 30 test -S "$folder/$daemon.vty"
	done
}

# smcroute_start ROUTER: with the configuration on its input.
smcroute_start()
{
	cat >"$WORK/$1.smcroute"
	spawn "mroutes.$1.main" "$1" smcrouted -n -N -f "$WORK/$1.smcroute" \
		-P "$WORK/$1.smcroute.pid" -u "$WORK/$1.smcroute.socket"
}

# start_bridge ROUTER HOST: it too asks every two seconds, and floods until the first
# answers are due.
start_bridge()
{
	hide_queries "$1" ce2
	ns_ip "$1" <<-END
		address flush dev to-ce2
		link add lan type bridge mcast_query_response_interval 100
		link set lan type bridge mcast_startup_query_interval 200 mcast_query_interval 200
	END
	ns_exec "$1" sh -ec "$(manual_block multicast.md bridge | recipe ce2 |
		sed "s/\.11\//.$2\//; s/link add/link set/")"
	manual_block multicast.md bridge-routes | sed s/2001:db8:a::/2001:db8:100::/ |
		smcroute_start "$1"
	wait_for 10 mroutes_are "$1" main 2
}

start()
{
	local name

	preload zebra pimd bridge tcpdump
	figure_1
	tree_network plan_mirrors
	plain_configs "" r3-l1 r5-l2
	configure r1 "$(manual_block multicast.md channels)"
	for name in l1 l2; do
		configure "$name" "$(manual_block multicast.md channels-leaf)"
	done
	mirror_trees l1 la "service tv0 device tv0;"
	mirror_trees l2 lb "service tv0 device tv0;"
	for name in r1 l1 la l2 lb; do
		configure "$name" "lsp-device tv0;"
	done
	mesh_start
	mroutes_start r1 main <<-END
		to-s ${SENDER[4]} ${GROUP[4]} tv0
		to-s ${SENDER[6]} ${GROUP[6]} tv0
	END
	start_pimd l1
	start_pimd la
	start_bridge l2 21
	start_bridge lb 22
	for name in r3 r5; do
		eventually lists_times "$name" protection ' protected .*is ready\.$' 2
		eventually bfd_has_its_pace "$name" 1
	done
}

# join FAMILY CE [OPTION...]
join()
{
	multicast_listen "v$1" "$2" lan "${GROUP[$1]}" --port "900$1" "${@:3}"
}

# send FAMILY PACKETS
send()
{
	multicast_send "v$1" s lan "${GROUP[$1]}" --port "900$1" --rate "$RATE" --count "$2"
}

# arrivals ROUTER: the packets that trees have brought it.
arrivals()
{
	[[ $(<"/proc/${PID[$1]}/net/dev") =~ tv0:\ +[0-9]+\ +([0-9]+) ]] && echo "${BASH_REMATCH[1]}"
}

# stays_off CE FAMILY...: the leaf gets the packets, and the LAN none of them.
stays_off()
{
	local family before leaf=${SITE[$1]% *}

	capture_start lan "$1" lan udp && before=$(arrivals "$leaf") || return
	for family in "${@:2}"; do
		send "$family" 10 && probe_wait "v$family" || return
	done
	capture_stop lan &&
		assert_eq $(($(arrivals "$leaf") - before)) $((10 * ($# - 1))) "packets at $leaf" &&
		assert_output 0 capture_count lan
}

# pimd_forwards ROUTER COUNT
pimd_forwards()
{
	local routes

	routes=$(ns_ip "$1" mroute show) &&
		assert_eq "$(grep -c "Iif: tv0 .*Oifs: .*to-ce1" <<<"$routes")" "$2" \
			"routes to the LAN in $1's '$routes'"
}

# both_ask CE FAMILY...: one that left it to the other would lose members with that.
both_ask()
{
	local -A query=([4]="igmp[0] = 0x11 and dst 224.0.0.1" [6]="dst ff02::1 and ip6[48] = 130")
	local egress family

	for egress in ${SITE[$1]}; do
		capture_start "$egress" "$1" "to-$egress" -Q in
	done
	sleep 6
	for egress in ${SITE[$1]}; do
		capture_stop "$egress"
		for family in "${@:2}"; do
			assert_ge "$(capture_count "$egress" "${query[$family]}")" 2 \
				"the count of $egress's IPv$family queries"
		done
	done
}

with_pimd()
{
	stays_off ce1 4
	join 4 ce1 --source "$SOURCE"
	eventually pimd_forwards l1 1
	eventually pimd_forwards la 1
	both_ask ce1 4
	send 4 20000
	sleep 0.2
	dies l1
	sleep 0.3
	multicast_finish v4 ce1
	echo "IGMP: $(<"$WORK/v4.ce1.receive.out")"
	stream_was_switched
	eventually pimd_forwards la 0
}

# bridge_has ROUTER COUNT: of the two groups.
bridge_has()
{
	local groups

	groups=$(ns_exec "$1" bridge mdb show) &&
		assert_eq "$(grep -cE "port to-ce2 grp (${GROUP[4]}|${GROUP[6]}) temp" <<<"$groups")" \
			"$2" "groups in $1's '$groups'"
}

with_bridge()
{
	local family

	eventually stays_off ce2 4 6
	join 4 ce2
	join 6 ce2
	eventually bridge_has l2 2
	eventually bridge_has lb 2
	both_ask ce2 4 6
	send 4 20000
	send 6 20000
	sleep 0.2
	dies l2
	sleep 0.3
	stop v4.send
	stop v6.send
	for family in 4 6; do
		multicast_finish "v$family" ce2
		echo "IPv$family: $(<"$WORK/v$family.ce2.receive.out")"
		stream_was_switched
	done
	eventually bridge_has lb 0
}

setup start

run_case "pimd: IGMP starts and stops a channel, which survives the leaf" with_pimd
run_case "a bridge: so do IGMP and MLD" with_bridge
finish
