#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-or-later
#
# FRR's ospfd and bgpd on r3 use the BFD session that protects the LSP.
# lib/rsvp.sh draws the network. l1 runs both too, with no BFD of their own.

# shellcheck source=selftests/netns/lib/rsvp.sh
. "$(dirname "$0")/lib/rsvp.sh"
# shellcheck source=selftests/netns/lib/echo.sh
. "$LIB_DIR/echo.sh"
# shellcheck source=selftests/netns/lib/frr_daemon.sh
. "$LIB_DIR/frr_daemon.sh"

declare -rA VTY_PORT=([ospfd]=2604 [bgpd]=2605 [bfdd]=2617)
readonly CE_TIMERS="min-tx-us 300000 min-rx-us 300000 multiplier 3"
readonly NOBODY=(setpriv --reuid 65534 --regid 65534 --clear-groups)

network()
{
	lab_network
	frr_folder "$WORK/r1.run"
	frr_folder "$WORK/r3.run"
	frr_folder "$WORK/l1.run"
	preload perl zebra bfdd ospfd bgpd
}

# frr_start ROUTER DAEMON CONFIGURATION [OPTION...]
frr_start()
{
	local run=$WORK/$1.run

	[ $# -gt 3 ] || set -- "$@" -A 127.0.0.1
	printf '%s\n' "line vty" "no login" exit "$3" >"$run/$2.conf"
	rm -f "$run/$2.vty"
	frr_spawn "$1-$2" "$1" "$run" "$2" -f "$run/$2.conf" "${@:4}"
	wait_for 120 test -S "$run/$2.vty"
}

# ospf ROUTER DEVICE [LINE]: without BFD it would notice a failure after 600 s.
ospf()
{
	frr_start "$1" ospfd "interface $2
		ip ospf area 0
		ip ospf network point-to-point
		ip ospf hello-interval 1
		ip ospf dead-interval 600
		${3:-}
		exit
		router ospf"
}

# bgp ROUTER NEIGHBOUR [OPTION]: likewise.
bgp()
{
	frr_start "$1" bgpd "router bgp 65000
		neighbor $2 remote-as internal
		neighbor $2 timers 200 600
		neighbor $2 timers connect 1
		${3:+neighbor $2 $3}"
}

# ask_frr DAEMON COMMAND: on the own terminal of r3, or of $ASKED, as vtysh is slow to start.
ask_frr()
{
	# shellcheck disable=SC2016 # for the inner shell
	printf '%s\n' enable "$2" exit | ns_exec "${ASKED:-r3}" bash -c \
		'exec 3<>"/dev/tcp/127.0.0.1/$0" && cat >&3 && tr -d "\0\r" <&3' "${VTY_PORT[$1]}"
}

# frr_says DAEMON COMMAND REGEX
frr_says()
{
	local output

	output=$(ask_frr "$1" "$2") && assert_match "$output" "$3" "$1's $2"
}

is_not_full()
{
	local neighbors

	neighbors=$(ask_frr ospfd "show ip ospf neighbor") &&
		assert_match "$neighbors" "Neighbor ID" "ospfd's neighbours" &&
		assert_output "" matches Full <<<"$neighbors"
}

shares()
{
	local bfdd_options

	eval "$(manual_block oam.md bfdd-options)"
	read -ra bfdd_options <<<"${bfdd_options/\/run\/frr/$WORK/r3.run}"
	lab_configs
	lab_start
	frr_start r3 zebra ""
	frr_start l1 zebra ""
	frr_start r3 bfdd "bfd
		peer 2001:db8:32::12 interface to-la
		exit
		peer 192.0.2.1 multihop local-address 192.0.2.3" "${bfdd_options[@]}"
	sleep 2
	assert_output "" matches bfdd "$WORK/r3.err"

	configure r3 "$(manual_block oam.md frr-bfd-socket | sed "s|/run/frr|$WORK/r3.run|")"
	ctl r3 reload
	wait_for 10 says 0 " 192.0.2.1 .* down " r3 show bfd
	assert_fails "Permission denied" ns_exec r3 "${NOBODY[@]}" perl -MIO::Socket -e \
		'IO::Socket::UNIX->new(shift) or die "$!"' "$WORK/r3.run/bfdd_dplane.sock"
	ospf l1 to-r3
	ospf r3 to-l1 "ip ospf bfd"
	bgp l1 10.0.31.3
	bgp r3 10.0.31.11 bfd
	wait_for 60 frr_says ospfd "show ip ospf neighbor" Full
	wait_for 60 frr_says bgpd "show bgp neighbors" "state = Established.*BFD: .*Status: Up"
	wait_for 10 frr_says bfdd "show bfd peers brief" " 10.0.31.11 +up"
	frr_says bfdd "show bfd peers counters" "Control packet input: [1-9][0-9]+ packets"
	frr_says bfdd "show bfd peers brief" " 2001:db8:32::12 +(down|shutdown)"
	says 0 " 2001:db8:32::12 +to-la +down " r3 show bfd
	assert_eq "$(ctl r3 show bfd | grep -c ' 10.0.31.11 .* up .* 9.9ms  *0 ')" 1 \
		"sessions to l1 that have stayed up"
	assert_eq "$(ctl r3 show bfd | grep -c ' to-l1 ')" 1 "sessions on that link"

	# FRR 10.7's bgpd ignores a BFD failure in the second in which its session came up.
	sleep 1
	traffic_start red
	l1_dies
	wait_for 5 protection_is r3 repaired
	probe_finish red
	assert_delivered "$MAX_LOST"
	wait_for 5 is_not_full
	wait_for 5 frr_says bgpd "show bgp neighbors" "established 1; dropped 1.*BFD [Dd]own"

	l1_returns
	wait_for 60 frr_says bfdd "show bfd peers brief" " 10.0.31.11 +up"
	wait_for 60 frr_says bgpd "show bgp neighbors" "state = Established"
	stop r3-bfdd || :
	wait_for 10 logged r3 "no longer sharing BFD with bfdd"
	says 0 " 10.0.31.11 +to-l1 +up " r3 show bfd
}

reads_frr()
{
	sed -i '/^topology/d' "$CONF/$1.conf"
	configure "$1" "topology frr ospf { socket-directory \"$WORK/$1.run\"; }"
}

# Both VPNs have the same addresses, and bfdd names no link.
serves_customers()
{
	local vpn peers='' at_ce=''

	for vpn in red blue; do
		peers+="peer 172.16.1.2 vrf $vpn
			exit
			peer $SITE2 multihop local-address 172.16.1.1 vrf $vpn
			exit
			"
		at_ce+="iface-set ifindex l1-$vpn bfd-only"$'\n'
		at_ce+="bfd-set id ${VPN_TABLE[$vpn]} local 172.16.1.2 peer 172.16.1.1"
		at_ce+=" ifindex l1-$vpn $CE_TIMERS"$'\n'
		at_ce+="bfd-set id ${VPN_TAG[$vpn]} local $SITE2 peer 172.16.1.1"
		at_ce+=" multihop vrf $vpn $CE_TIMERS"$'\n'
	done
	lab_configs
	reads_frr l1
	configure l1 "frr-bfd-socket \"$WORK/l1.run/dplane\";"
	agent_start l1
	defer agents_stop
	frr_start l1 zebra ""
	frr_start l1 bfdd "bfd
		$peers" -A 127.0.0.1 --dplaneaddr "unix:$WORK/l1.run/dplane"
	defer ns_exec ce2 mpnl flush
	ns_exec ce2 mpnl - <<<"$at_ce"
	wait_for 20 shows l1 bfd '[.sessions[] | "\(.interface // .vrf):\(.state)"] | sort[]' \
		"blue:up ce2-blue:up ce2-red:up red:up"
	ASKED=l1 wait_for 5 frr_says bfdd "show bfd peers brief" "( up .*){4}"
	assert_match "$(ns_exec l1 mpnl iface-get ifindex ce2-red)" bfd-only

	blackhole ce2 l1-red
	defer blackhole_end ce2
	wait_for 5 shows l1 bfd '[.sessions[] | "\(.interface // .vrf):\(.state)"] | sort[]' \
		"blue:up ce2-blue:up ce2-red:down red:down"
	ends_troubled
}

# An agent finds FRR in /run/frr, and here each has its own.
agents_beside_frr()
{
	local name

	for name in "${ROUTERS[@]}"; do
		[ -d "$WORK/$name.run" ] || frr_folder "$WORK/$name.run"
		: >"$WORK/$name.owns"
		defer agent_forget "$name"
		recorded frr_spawn "$name" "$name" "$WORK/$name.run" rsvpted \
			-f "$CONF/$name.conf" -s "$WORK/$name.socket"
		wait_for 10 logged "$name" "rsvpted: ready"
	done
	defer agents_stop
	vpn_routes
}

# bfdd runs its own sessions, and the bfd blocks name the same link.
gives_way()
{
	local name

	lab_configs
	for name in r3 l1; do
		frr_start "$name" zebra ""
	done
	frr_start r3 bfdd "bfd
		peer 10.0.31.11 interface to-l1"
	frr_start l1 bfdd "bfd
		peer 10.0.31.3 interface to-r3"
	wait_for 10 frr_says bfdd "show bfd peers brief" " 10.0.31.11 +up"
	agents_beside_frr
	wait_until_protected
	sleep 5
	says 3 "Both bfdd and the bfd block of to-l1 .* uses BFD Echo instead" r3 check
	frr_says bfdd "show bfd peers counters" "Session up events: 1.*Session down events: 0"
	traffic_start red
	l1_dies
	defer l1_returns
	wait_for 5 protection_is r3 repaired
	probe_finish red
	assert_delivered "$MAX_LOST"
	ends_troubled
}

# The ingress is the branch node, and bfdd has a session between it and l1 already.
multihop_gives_way()
{
	local name peer own ASKED=r1

	lab_configs
	sed -i 's/egress-protection {/& branch-node 192.0.2.1;/' "$CONF/r1.conf"
	for name in r1 l1; do
		configure "$name" "protection { segment-bfd; }"
		frr_start "$name" zebra ""
	done
	frr_start r1 bfdd "bfd
		peer 192.0.2.11 multihop local-address 192.0.2.1
		minimum-ttl 250"
	frr_start l1 bfdd "bfd
		peer 192.0.2.1 multihop local-address 192.0.2.11
		minimum-ttl 250"
	wait_for 10 frr_says bfdd "show bfd peers brief" " 192.0.2.11 +up"
	agents_beside_frr
	wait_for 15 says 3 "Both bfdd and segment-bfd .* 192.0.2.11.* runs none" r1 check
	sleep 3
	shows r1 bfd '[.sessions[] | select(.multihop)] | length' 0
	frr_says bfdd "show bfd peers counters" "Session up events: 1.*Session down events: 0"

	for name in r1:11:1 l1:1:11; do
		IFS=: read -r ASKED peer own <<<"$name"
		ask_frr bfdd "configure terminal
			bfd
			no peer 192.0.2.$peer multihop local-address 192.0.2.$own
			end" >/dev/null
	done
	wait_for 30 shows r1 bfd '.sessions[] | select(.multihop) | .state' up
	# No route from r1 avoids r3.
	ends_troubled
}

# impostor STATEMENT CLASS ARGUMENTS: another user listens in bfdd's place.
impostor()
{
	lab_configs
	configure r3 "$1"
	spawn impostor r3 "${NOBODY[@]}" perl -MIO::Socket -e "
		my \$socket = IO::Socket::$2->new(Listen => 100, $3) or die;
		warn 'listening';
		sleep 600"
	wait_for 30 listening impostor
	agent_start r3
	defer agents_stop
	wait_for 10 logged r3 "not sharing BFD on .*: it belongs to user 65534"
	assert_ge "$(query r3 refusals '.limits[] | select(.name == "bfdd-impostors").refused')" 1
	assert_output "" matches "sharing BFD with bfdd" "$WORK/r3.err"
}

over_tcp()
{
	lab_configs
	configure r3 "frr-bfd-port 50700;"
	agent_start r3
	defer agents_stop
	frr_start r3 zebra ""
	frr_start r3 bfdd "bfd
		peer 10.0.31.11 interface to-l1" --dplaneaddr ipv4:127.0.0.1:50700
	wait_for 10 logged r3 "sharing BFD with bfdd on port 50700, where any local user"
	wait_for 10 says 0 " 10.0.31.11 +to-l1 +down " r3 show bfd
}

require perl setpriv
setup network
run_case "OSPF, BGP and the protection group fail over on one session" shares
run_case "sessions to customers and multihop ones run in their VRFs" serves_customers
run_case "a bfd block gives way to bfdd's own session, and nothing flaps" gives_way
run_case "so does segment-bfd, until that session is removed" multihop_gives_way
run_case "a TCP port works too" over_tcp
run_case "another user's port is refused" impostor "frr-bfd-port 50701;" INET "LocalPort => 50701"
run_case "and another user's socket" impostor "frr-bfd-socket \"$WORK/r3.run/other\";" UNIX \
	"Local => '$WORK/r3.run/other'"
finish
