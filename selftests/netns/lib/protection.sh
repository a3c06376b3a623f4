# SPDX-License-Identifier: GPL-2.0-or-later
# shellcheck shell=bash
#
# The network of rsvp.sh with a second way through r4, for tests that run several
# tunnels and streams at once. Every link and router has both families.
#
#   [ce1]--[r1]=====[r2]=====[r3]=====[l1]--+
#            \        \      /   \         [ce2]
#             +========[r4]========[la]-----+
#
# Tunnel N is called tN and leads to host N of the site behind ce2. A stream is
# called VPN-N or VPN-N-v6, and goes to that host. The VPN "main" is plain IP.

# shellcheck source=selftests/netns/lib/rsvp.sh
. "$(dirname "${BASH_SOURCE[0]}")/rsvp.sh"

require mpnl

# shellcheck disable=SC2034 # for the tests
readonly L1=192.0.2.11 LA=192.0.2.12 SHARED=192.0.2.100 \
	L1_V6=2001:db8::11 LA_V6=2001:db8::12 SHARED_V6=2001:db8::100
readonly KEY='authentication key-file "mirror.key";' TIMERS="{ interval 20ms; multiplier 3; }"
# BFD notices after 40 to 60 ms, and a packet leaves every 5 ms.
readonly PLAIN_IP="service main main; default-service main;"
readonly RATE=200 FEWEST_LOST=7 MOST_LOST=13
declare -rA TAG=([red]=1 [blue]=2 [main]=3) L1_LABEL=([red]=1001 [blue]=1002)
declare -A LOG_MARK=()
STREAMS=()

try_or_pause()
{
	"$@" && return
	sleep 0.4
	return 1
}

# eventually COMMAND...: wait_for, for a command that starts a program.
eventually()
{
	wait_for 20 try_or_pause "$@"
}

# plan_plain_access PE CE NET: as plan_access, in the main table.
plan_plain_access()
{
	plan_veth "$1" "$2-main" "$2" "$1-main"
	plan "$1" link set dev "$2-main" up
	plan "$1" address add "$3.1/24" dev "$2-main"
	plan "$2" link set dev "$1-main" up
	plan "$2" address add "$3.2/24" dev "$1-main"
}

# plan_ipv6_access PE CE VPN NET CE-OR-PE PREFIX: that end routes PREFIX to the other.
plan_ipv6_access()
{
	local table=${VPN_TABLE[$3]:-main}

	plan "$1" address add "2001:db8:$4::1/64" dev "$2-$3" nodad
	plan "$2" address add "2001:db8:$4::2/64" dev "$1-$3" nodad
	if [ "$5" = "$1" ]; then
		plan "$1" route add "$6" via "2001:db8:$4::2" dev "$2-$3" table "$table"
	else
		plan "$2" route add "$6" via "2001:db8:$4::1" dev "$1-$3" table "$table"
	fi
}

plan_sites()
{
	local vpn n

	plan_vpn red
	plan_vpn blue
	plan_plain_access r1 ce1 198.51.100
	plan_plain_access l1 ce2 172.16.1
	plan_plain_access la ce2 172.16.2
	plan ce1 route add default via 198.51.100.1
	plan l1 route add 203.0.113.0/24 via 172.16.1.2
	plan la route add 203.0.113.0/24 via 172.16.2.2
	for vpn in red blue main; do
		plan_ipv6_access r1 ce1 "$vpn" a0 ce1 2001:db8:113::/64
		plan_ipv6_access l1 ce2 "$vpn" a1 l1 2001:db8:113::/64
		plan_ipv6_access la ce2 "$vpn" a2 la 2001:db8:113::/64
		for n in 1 2 3 4; do
			plan ce2 address replace "203.0.113.$n/32" dev "${vpn/main/lo}"
			plan ce2 address add "2001:db8:113::$n/128" dev "${vpn/main/lo}" nodad
		done
	done
}

# mesh_network [PLAN...]: each argument is a function that plans something more.
mesh_network()
{
	local more

	ROUTERS+=(r4)
	modprobe -a vrf mpls_router mpls_iptunnel
	ns_add ce1 ce2
	ns_sysctl ce2 net.ipv4.conf.{all,default}.rp_filter=0
	plan_backbone
	plan_link r1 r4 14
	plan_link r2 r4 24
	plan_link r3 r4 34
	plan_link r4 la 42
	plan_sites
	for more; do
		"$more"
	done
	plan_apply
	vpn_labels l1 1001 1002
	vpn_labels la 1002 1001
	ns_sysctl la net.mpls.conf.to-r4.input=1
	cp -r "$TOP_DIR/docs/examples/l3vpn" "$CONF"
}

# mesh_link ROUTER1 ROUTER2 NET [STATEMENTS]
mesh_link()
{
	echo "link $1 10.0.$3.${HOST[$1]} $2 10.0.$3.${HOST[$2]} { ${4:-} }"
	echo "link $1 2001:db8:$3::${HOST[$1]} $2 2001:db8:$3::${HOST[$2]} { ${4:-} }"
}

mesh_topology()
{
	local name

	for name in r1 r2 r3 r4; do
		echo "router $name { address 192.0.2.${HOST[$name]} 2001:db8::${HOST[$name]}; }"
	done
	echo "router l1 { address $L1 $L1_V6;" "shared-address "{$SHARED,$SHARED_V6}";" "}"
	echo "router la { address $LA $LA_V6;" \
		"shared-address "{$SHARED,$SHARED_V6}" cost 1000;" "}"
	mesh_link r1 r2 12
	mesh_link r2 r3 23
	mesh_link r3 l1 31
	mesh_link r3 la 32 "colours 0x1; bandwidth 100M;"
	mesh_link r1 r4 14 "metric 50;"
	mesh_link r2 r4 24 "metric 30;"
	mesh_link r3 r4 34
	mesh_link r4 la 42
}

# mesh_router ROUTER NEIGHBOUR...: a neighbour with a + is watched by BFD.
mesh_router()
{
	local peer

	echo "router-id 192.0.2.${HOST[$1]}; router-id 2001:db8::${HOST[$1]};"
	echo 'topology file "network.topo";'
	for peer in "${@:2}"; do
		if [[ $peer = *+ ]]; then
			echo "interface to-${peer%+} { bfd $TIMERS }"
		else
			echo "interface to-$peer;"
		fi
	done
} >"$CONF/$1.conf"

# bare_configs: no tunnel and no mirror.
bare_configs()
{
	mesh_topology >"$CONF/network.topo"
	mesh_router r1 r2 r4
	mesh_router r2 r1 r3 r4
	mesh_router r3 r2 l1+ la+ r4+
	mesh_router r4 r1 r2 r3+ la
	mesh_router l1 r3+
	mesh_router la r3+ r4
}

# mesh_configs [STATEMENTS]: la protects l1, with these in its primary-egress block.
mesh_configs()
{
	bare_configs
	configure l1 "backup-egress $LA { $KEY }"
	configure la "primary-egress $L1 { $KEY address $L1_V6;" \
		"shared-address $SHARED $SHARED_V6;" \
		"${1:-service red; service blue; $PLAIN_IP} }"
}

# tunnel N DESTINATION STATEMENTS: on r1, and on one line.
tunnel()
{
	local host=203.0.113.$1

	[[ $2 != *:* ]] || host=2001:db8:113::$1
	configure r1 "lsp t$1 { to $2; tunnel-id $1; local-label 90010$1; route $host; $3 }"
}

# reconfigure ROUTER SED-SCRIPT [FILE]
reconfigure()
{
	sed -i "$2" "$CONF/${3:-$1.conf}"
	ctl "$1" reload
}

mesh_start()
{
	agent_start "${ROUTERS[@]:1}"
	agent_start r1
	defer agents_stop
}

# steer STREAM[=LABEL]...: stands in for BGP on r1. The label is l1's for the VPN,
# unless another or "none" is given.
steer()
{
	local route vpn n v6 host labels commands=

	for route; do
		IFS=- read -r vpn n v6 <<<"${route%=*}"
		[ "$vpn" != main ] || continue
		host=203.0.113.$n labels=90010$n/${L1_LABEL[$vpn]}
		[ -z "$v6" ] || host=2001:db8:113::$n
		[[ $route != *=* ]] || labels=90010$n/${route#*=}
		commands+="route replace vrf $vpn $host encap mpls ${labels%/none} dev lsp0"$'\n'
	done
	ns_ip r1 <<<"$commands"
}

# reports ROUTER STATE REASON-REGEX N...: "show protection" says so for those tunnels.
reports()
{
	local table n line=$'[^\n]*'

	table=$(ctl "$1" show protection) || [ $? = 3 ] || return
	for n in "${@:4}"; do
		assert_match "$table"$'\n' $'\n'"t$n +[a-z-]+ +$2 $line$3$line"$'\n' \
			"$1's protection" || return
	done
}

# verdict ROUTER STATUS REGEX: the exit status and the text of "show protection".
verdict()
{
	local table code=0

	table=$(ctl "$1" show protection) || code=$?
	assert_match "$table" "$3" "$1's protection" &&
		assert_eq "$code" "$2" "the status of $1's \"show protection\""
}

# lists ROUTER TOPIC REGEX
lists()
{
	assert_match "$(ctl "$1" show "$2")" "$3" "$1's $2"
}

# lists_times ROUTER TOPIC REGEX COUNT: that many lines match.
lists_times()
{
	local table line count=0

	table=$(ctl "$1" show "$2") || [ $? = 3 ] || return
	while read -r line; do
		[[ ! $line =~ $3 ]] || count=$((count + 1))
	done <<<"$table"
	assert_eq "$count" "$4" "the count of '$3' in $1's"$'\n'"$table"$'\n'
}

# armed BRANCH-NODE N...: waits until those tunnels have a backup, and BFD its pace.
armed()
{
	eventually reports "$1" protected "is ready\." "${@:2}"
	bfd_has_settled "$1"
}

# armed_despite BRANCH-NODE REASON-REGEX N...: the same for tunnels that have a fault.
armed_despite()
{
	ends_troubled
	eventually reports "$1" unprotected " [0-9]+ +([0-9]+s|-) .*$2" "${@:3}"
	bfd_has_settled "$1"
}

bfd_has_settled()
{
	eventually lists "$1" bfd $'^ID[^\n]*(\n[^\n]* up [^\n]* 20ms +60ms [^\n]*)+$'
}

# mark_logs: "logs" sees only what comes after this.
mark_logs()
{
	local name log

	for name in "${ROUTERS[@]}"; do
		log=$(<"$WORK/$name.err")
		LOG_MARK[$name]=${#log}
	done
}

log_matches()
{
	local log

	log=$(<"$WORK/$1.err")
	assert_match "${log:${LOG_MARK[$1]:-0}}" "$2" "$1's log"
}

# logs ROUTER REGEX [SECONDS]: waits for it.
logs()
{
	wait_for "${3:-20}" log_matches "$1" "$2"
}

# stream_spawn STREAM receive|send. The VPNs share each port, so a packet in the
# wrong one counts as foreign.
stream_spawn()
{
	local vpn n v6 host options

	IFS=- read -r vpn n v6 <<<"$1"
	host=203.0.113.$n
	[ -z "$v6" ] || host=2001:db8:113::$n
	options=(--tag "${TAG[$vpn]}" --port "9${v6:+6}0$n")
	if [ "$vpn" = main ]; then
		options[3]=1${options[3]}
	else
		options+=(--dev "$vpn")
	fi
	if [ "$2" = send ]; then
		spawn "$1.send" ce1 probe send "$host" --rate "$RATE" --count 20000 "${options[@]}"
	else
		spawn "$1.receive" ce2 probe receive --sent-file "$WORK/$1.send.out" "${options[@]}"
	fi
}

sending()
{
	assert_match "$(<"$WORK/$1.send.err")" sending "$1's sender"
}

# streams_start STREAM[=LABEL]...: steers them, and lets them flow for a moment.
streams_start()
{
	local stream

	steer "$@"
	STREAMS=("${@%=*}")
	for stream in "${STREAMS[@]}"; do
		stream_spawn "$stream" receive
		wait_for 10 listening "$stream.receive"
	done
	for stream in "${STREAMS[@]}"; do
		stream_spawn "$stream" send
		wait_for 10 sending "$stream"
	done
	sleep 0.1
}

# streams_end OUTCOME...: one for each stream; the last one serves for the rest.
#
#   whole     nothing is lost
#   switched  the loss is BFD's detection time, once
#   cut       it stopped arriving, for good
#   dropped   nothing arrives
streams_end()
{
	local stream

	sleep 0.2
	for stream in "${STREAMS[@]}"; do
		stop "$stream.send"
	done
	for stream in "${STREAMS[@]}"; do
		probe_finish "$stream"
		"stream_was_$1" || fail "$stream was not $1: $(<"$WORK/$stream.receive.out")"
		[ $# = 1 ] || shift
	done
}

stream_was_whole()
{
	assert_delivered
}

stream_was_switched()
{
	assert_delivered "$MOST_LOST" && assert_ge "${PROBE[lost]}" "$FEWEST_LOST" "packets lost"
}

stream_was_cut()
{
	assert_delivered "${PROBE[lost_at_end]}" && assert_ge "${PROBE[lost]}" 30 "packets lost"
}

stream_was_dropped()
{
	assert_ge "${PROBE[sent]}" 30 "packets sent" &&
		assert_eq "${PROBE[received]}" 0 "packets received" &&
		assert_eq "${PROBE[foreign]}" 0 "packets of other streams"
}

# read_sent ROUTER DEVICE: the packets that it has sent there, into SENT.
read_sent()
{
	[[ $(<"/proc/${PID[$1]}/net/dev") =~ [[:space:]]$2:( +[0-9]+){10} ]] &&
		SENT=$((BASH_REMATCH[1]))
}

# carries ROUTER DEVICE [STREAMS]: for 200 ms, it sends as much there as that many
# streams do. BFD alone sends a third of one.
carries()
{
	local before

	read_sent "$1" "$2" && before=$SENT && sleep 0.2 && read_sent "$1" "$2" &&
		assert_ge $((SENT - before)) $((${3:-1} * (RATE / 5 - 1))) "packets from $1 on $2"
}

# silence NODE DEVICE...: as blackhole, until "revive" or the end of the case.
silence()
{
	ends_troubled
	blackhole "$@"
	: >"$WORK/$1.silent"
	defer revive "$1"
}

revive()
{
	[ -e "$WORK/$1.silent" ] || return 0
	rm "$WORK/$1.silent"
	blackhole_end "$1"
}

# dies ROUTER: every link of it goes silent, and the carriers stay up.
dies()
{
	local device _ devices=()

	while read -r device _; do
		[[ $device != *-*: ]] || devices+=("${device%:}")
	done <<<"$(<"/proc/${PID[$1]}/net/dev")"
	silence "$1" "${devices[@]}"
}

# survives ROUTER STREAM...: each loses only the detection time when it dies.
survives()
{
	streams_start "${@:2}"
	dies "$1"
	streams_end switched
}

# route_for_now ROUTER GATEWAY DESTINATION...: until the end of the case.
route_for_now()
{
	local destination

	for destination in "${@:3}"; do
		ns_ip "$1" route add "$destination" via "$2" metric 10
		defer ns_ip "$1" route del "$destination" metric 10
	done
}

# The mirror and the answers to probes then go through r4.
igp_avoids_r3_to_la()
{
	route_for_now r3 10.0.34.4 "$LA"
	route_for_now r4 10.0.42.12 "$LA"
	route_for_now r4 10.0.34.3 192.0.2.3 "$L1"
	route_for_now la 10.0.42.4 192.0.2.3 "$L1"
}

# egress_labels ROUTER COMMAND...: "ip route" commands on its MPLS table.
egress_labels()
{
	printf 'route %s\n' "${@:2}" | ns_exec "$1" ip -family mpls -batch -
}

# ce_answers CE ADDRESS BRANCH-NODE [ID]: a multihop BFD session in the CE's red VRF.
ce_answers()
{
	ns_exec "$1" mpnl bfd-set id "${4:-1}" local "$2" peer "$3" multihop vrf red \
		min-tx-us 20000 min-rx-us 20000 multiplier 3 >/dev/null
	defer ns_exec "$1" mpnl bfd-del id "${4:-1}"
}
