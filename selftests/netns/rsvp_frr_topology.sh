#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-or-later
#
# The topology follows FRR's OSPF and IS-IS, and an LSP from r1 to r3 follows it.
#
#            10.0.12          unnumbered
#   [r1]================[r2]================[r3]     TE metric 20
#     \                                     /
#      +--------------- 10.0.13 -----------+        broadcast, cost 300
#
# Between r1 and r2, only r1 advertises its end for TE, as if FRR had lost the other.
# In IS-IS the broadcast link is in a second area. In OSPF it is not, since the
# ospfd of FRR 8.4 can crash on an area border router with mpls-te.

# shellcheck source=selftests/netns/lib/rsvp.sh
. "$(dirname "$0")/lib/rsvp.sh"
# shellcheck source=selftests/netns/lib/frr_daemon.sh
. "$LIB_DIR/frr_daemon.sh"

ROUTERS=(r1 r2 r3)
declare -rA PORTS=([r1]="to-r2 to-r3" [r2]="to-r1 to-r3" [r3]="to-r1 to-r2")
declare -rA VTY_PORT=([ospfd]=2604 [isisd]=2608)
readonly DIRECT_LINKS="10.0.13.1 10.0.13.3 300
10.0.13.3 10.0.13.1 300"
readonly ALL_LINKS="10.0.12.1 10.0.12.2 20
10.0.12.2 10.0.12.1 20
$DIRECT_LINKS
192.0.2.2 192.0.2.3 20
192.0.2.3 192.0.2.2 20"

# frr_start ROUTER DAEMON [CONFIGURATION]
frr_start()
{
	local run=$WORK/$1.run options=(-A 127.0.0.1)

	if [ $# = 3 ]; then
		printf '%s\n' "hostname $1" "line vty" "no login" exit "$3" >"$run/$2.conf"
		options+=(-f "$run/$2.conf")
	fi
	frr_spawn "$1-$2" "$1" "$run" "$2" "${options[@]}"
}

# frr_wait DAEMON
frr_wait()
{
	local name

	for name in "${ROUTERS[@]}"; do
		wait_for 120 test -S "$WORK/$name.run/$1.vty"
	done
}

# frr_configure ROUTER DAEMON LINE...: on its own terminal, as vtysh is slow to start.
frr_configure()
{
	# shellcheck disable=SC2016 # for the inner shell
	printf '%s\n' enable "configure terminal" "${@:3}" end exit | ns_exec "$1" bash -c \
		'exec 3<>"/dev/tcp/127.0.0.1/$0" && cat >&3 && cat <&3' "${VTY_PORT[$2]}" >/dev/null
}

# is_direct ROUTER PORT
is_direct()
{
	[[ $1$2 != *r2* ]]
}

# A TE metric hides OSPF's max-metric from whatever reads only the former.
zebra_config()
{
	local port

	for port in ${PORTS[$1]}; do
		[ "$1 $port" != "r2 to-r1" ] || continue
		printf '%s\n' "interface $port" link-params enable
		is_direct "$1" "$port" || echo "metric 20"
		printf '%s\n' exit-link-params exit
	done
}

ospfd_config()
{
	local port

	printf '%s\n' "interface lo" "ip ospf area 0" exit
	for port in ${PORTS[$1]}; do
		printf '%s\n' "interface $port" "ip ospf "{"hello-interval 1","dead-interval 4","area 0"}
		if is_direct "$1" "$port"; then
			printf '%s\n' "ip ospf cost 300" exit
		else
			printf '%s\n' "ip ospf "{"cost 10","network point-to-point"} exit
		fi
	done
	printf '%s\n' "router ospf" "ospf router-id 192.0.2.${HOST[$1]}" "capability opaque" \
		"timers "{"throttle lsa all 100","lsa min-arrival 0"}
	[ "$1" = "${WITHOUT_TE:-}" ] ||
		printf '%s\n' "mpls-te "{on,"router-address 192.0.2.${HOST[$1]}"}
	echo exit
}

isisd_config()
{
	local area port

	for area in 1 2; do
		[ "$1 $area" = "r2 2" ] ||
			printf '%s\n' "router isis $area" "lsp-gen-interval 1" "is-type level-2-only" \
				"net 49.000$area.0000.0000.000${HOST[$1]}.00" \
				"mpls-te "{on,"router-address 192.0.2.${HOST[$1]}"} exit
	done
	printf '%s\n' "interface lo" "ip router isis 1" "isis passive" exit
	for port in ${PORTS[$1]}; do
		echo "interface $port"
		if is_direct "$1" "$port"; then
			printf '%s\n' "ip router isis 2" "isis metric 300"
		else
			printf '%s\n' "ip router isis 1" "isis network point-to-point"
		fi
		printf '%s\n' "isis hello-"{"interval 1","multiplier 4"} exit
	done
}

network()
{
	local name

	preload zebra ospfd isisd
	for name in "${ROUTERS[@]}"; do
		plan_router "$name"
		frr_folder "$WORK/$name.run"
	done
	plan_link r1 r2 12
	plan_link r1 r3 13
	plan_veth r2 to-r3 r3 to-r2
	plan r2 address add 192.0.2.2/32 dev to-r3
	plan r2 link set dev to-r3 up
	plan r3 address add 192.0.2.3/32 dev to-r2
	plan r3 link set dev to-r2 up
	plan_apply

	for name in "${ROUTERS[@]}"; do
		zebra_config "$name" >"$WORK/$name.run/zebra.conf"
	done
	# Since FRR 10, mgmtd reads the interfaces' part of zebra.conf.
	if command -v mgmtd >/dev/null; then
		for name in "${ROUTERS[@]}"; do
			frr_start "$name" mgmtd
		done
		frr_wait mgmtd
	fi
	for name in "${ROUTERS[@]}"; do
		frr_start "$name" zebra
	done
	frr_wait zebra
}

# start ospf|isis
start()
{
	local name port

	rm -rf "$CONF"
	mkdir "$CONF"
	for name in "${ROUTERS[@]}"; do
		frr_start "$name" "$1d" "$("$1d_config" "$name")"
		configure "$name" "router-id 192.0.2.${HOST[$name]};" \
			"topology frr $1 { socket-directory $WORK/$name.run; }"
		for port in ${PORTS[$name]}; do
			configure "$name" "interface $port;"
		done
	done
	configure r1 "lsp to-site2 { to 192.0.2.3; tunnel-id 1; }"
	frr_wait "$1d"
	agent_start r3 r2 r1
	defer agents_stop
}

# The local address, remote address and metric of each link that r1 knows.
links()
{
	ctl r1 show ted | awk '$2 ~ /^192/ && $4 ~ /\./ { print $3, $4, $5 }' | sort
}

# lsp_is_direct: r2 holds no state for it.
lsp_is_direct()
{
	exits 1 "lists no LSP named to-site2" ctl r2 show lsp to-site2 &&
		lsp_is r1 up && lsp_is r3 up
}

# follows ospf|isis SECTION LINE: in that section, the line asks for no transit.
follows()
{
	start "$1"
	wait_for 90 assert_output "$ALL_LINKS" links
	wait_for 60 lsp_is r2 up
	wait_for 20 checks_pass

	frr_configure r2 "$1d" "$2" "$3"
	wait_for 30 lsp_is_direct
	frr_configure r2 "$1d" "$2" "no $3"
	wait_for 30 lsp_is r2 up

	ends_troubled
	stop "r2-$1d" KILL 2>/dev/null || assert_eq $? 137 "the status of $1d"
	wait_for 30 assert_output "$DIRECT_LINKS" links
	wait_for 30 lsp_is_direct
}

# Its neighbours still advertise both links, which keeps them in the topology.
without_te()
{
	WITHOUT_TE=r2 start ospf
	ends_troubled
	wait_for 90 exits 3 "advertises no TE link, so no LSP passes through" ctl r2 check
	wait_for 30 lsp_is_direct
}

require zebra ospfd isisd unshare
setup network

run_case "OSPF: every link, max-metric, and a dead router" \
	follows ospf "router ospf" "max-metric router-lsa administrative"
run_case "IS-IS: every link, the overload bit, and a dead router" \
	follows isis "router isis 1" set-overload-bit
run_case "OSPF: check names a router that has no TE" without_te
finish
