# SPDX-License-Identifier: GPL-2.0-or-later
# shellcheck shell=bash
#
# Figure 1 of RFC 8400 with multicast, for the P2MP demo and tests. The network
# is built from a copy of docs/examples/p2mp/network.topo, which a test may extend.
#
#           +====[r2]=====[r3]=====[l1]--+
#           |               \           [ce1]
#   [s]---[r1]               +-----[la]--+
#           |
#           +====[r4]=====[r5]=====[l2]--+
#                           \           [ce2]
#                            +-----[lb]--+
#
# Tree N and its lsp devices are called tvN, and it carries the Nth group. A CE
# bridges its links, so it sees a copy from each egress that sends one.

# shellcheck source=selftests/netns/lib/protection.sh
. "$(dirname "${BASH_SOURCE[0]}")/protection.sh"
# shellcheck source=selftests/netns/lib/multicast.sh
. "$LIB_DIR/multicast.sh"

# What a test may change before tree_network.
TREES=(1)
TABLE=main # or a VPN of rsvp.sh
SOURCE=198.51.100.2 GROUP_PREFIX=232.1.1.
TREE_RATE=$RATE
declare -A SITE=([ce1]="l1 la" [ce2]="l2 lb")

# The frame's size is right to 2% in either family, with up to three labels.
readonly PAYLOAD=1000 FRAME=1058
declare -A ROUTER_ID=() NEIGHBOURS=() ADDRESS_ON=() CES_OF=()

figure_1()
{
	cp -r "$TOP_DIR/docs/examples/p2mp" "$CONF"
}

# topology STATEMENT...: adds to the file, before the network is built.
topology()
{
	printf '%s\n' "$@" >>"$CONF/network.topo"
}

# ipv6_of ADDRESS: as to_ipv6, into IPV6.
ipv6_of()
{
	local parts=("${1%.*}" "${1##*.}")

	IPV6=2001:db8:${parts[0]##*.}::${parts[1]}
	[ "${parts[0]}" != 192.0.2 ] || IPV6=2001:db8::${parts[1]}
}

# plan_address NAMESPACE DEVICE ADDRESS IPV4-LENGTH IPV6-LENGTH
plan_address()
{
	ipv6_of "$3"
	plan "$1" address add "$3/$4" dev "$2"
	plan "$1" address add "$IPV6/$5" dev "$2" nodad
}

# plan_tree_link_end ROUTER NEIGHBOUR ADDRESS
plan_tree_link_end()
{
	NEIGHBOURS[$1]+=" $2"
	ADDRESS_ON[$1-$2]=$3
	plan_address "$1" "to-$2" "$3" 24 64
	plan "$1" link set dev "to-$2" mtu 1600 up
}

plan_topology()
{
	local word

	ROUTERS=()
	while IFS=' ;' read -ra word; do
		if [ "${word[0]:-}" = router ]; then
			ROUTERS+=("${word[1]}")
			ROUTER_ID[${word[1]}]=${word[4]}
			plan_address "${word[1]}" lo "${word[4]}" 32 128
		elif [ "${word[0]:-}" = link ]; then
			plan_veth "${word[1]}" "to-${word[3]}" "${word[3]}" "to-${word[1]}"
			plan_tree_link_end "${word[1]}" "${word[3]}" "${word[2]}"
			plan_tree_link_end "${word[3]}" "${word[1]}" "${word[4]}"
		fi
	done <"$CONF/network.topo"
}

# plan_hop ROUTER NEIGHBOUR DESTINATION
plan_hop()
{
	local gateway=${ADDRESS_ON[$2-$1]}

	plan "$1" route replace "${ROUTER_ID[$3]}" via "$gateway"
	ipv6_of "$gateway"
	gateway=$IPV6
	ipv6_of "${ROUTER_ID[$3]}"
	plan "$1" route replace "$IPV6" via "$gateway"
}

# plan_way ROUTER...: stands in for an IGP between these routers. Only the mirror,
# a merge point's answers and the answers to probes need one.
plan_way()
{
	local way=("$@") i j

	for ((i = 1; i < $#; i++)); do
		for ((j = i; j < $#; j++)); do
			plan_hop "${way[i - 1]}" "${way[i]}" "${way[j]}"
			plan_hop "${way[j]}" "${way[j - 1]}" "${way[i - 1]}"
		done
	done
}

# plan_edge_device ROUTER DEVICE
plan_edge_device()
{
	if [ "$TABLE" = main ]; then
		plan "$1" link set dev "$2" up
	else
		plan "$1" link set dev "$2" master "$TABLE" up
	fi
}

plan_tree_devices()
{
	local n

	[ "$TABLE" = main ] || plan_vrf "$1" "$TABLE"
	for n in "${TREES[@]}"; do
		plan "$1" link add "tv$n" type lsp
		plan_edge_device "$1" "tv$n"
	done
}

plan_source()
{
	plan_veth s lan r1 to-s
	plan s link set dev lan up
	plan_address s lan 198.51.100.2 24 64
	plan s route add default via 198.51.100.1
	plan_tree_devices r1
	plan_edge_device r1 to-s
	plan_address r1 to-s 198.51.100.1 24 64
}

# plan_site CE: ceN has 172.16.10N.2, and an egress its own host number there.
plan_site()
{
	local net=172.16.10${1#ce} egress

	plan "$1" link add lan up type bridge mcast_snooping 0
	plan_address "$1" lan "$net.2" 24 64
	for egress in ${SITE[$1]}; do
		[ -n "${CES_OF[$egress]:-}" ] || plan_tree_devices "$egress"
		CES_OF[$egress]+=" to-$1"
		plan_veth "$egress" "to-$1" "$1" "to-$egress"
		plan "$1" link set dev "to-$egress" master lan up
		plan_edge_device "$egress" "to-$1"
		plan_address "$egress" "to-$1" "$net.${ROUTER_ID[$egress]##*.}" 24 64
	done
}

# route_groups ROUTER
route_groups()
{
	local n routes=

	for n in "${TREES[@]}"; do
		if [ "$1" = r1 ]; then
			routes+="to-s $SOURCE $GROUP_PREFIX$n tv$n"$'\n'
		else
			routes+="tv$n $SOURCE $GROUP_PREFIX$n ${CES_OF[$1]}"$'\n'
		fi
	done
	mroutes_start "$1" "${VPN_TABLE[$TABLE]:-main}" <<<"${routes%$'\n'}"
}

# tree_network [PLAN...]: each argument is a function that plans something more.
tree_network()
{
	local name

	modprobe -a vrf bridge mpls_router mpls_iptunnel
	plan_topology
	ns_add s "${!SITE[@]}" "${ROUTERS[@]}"
	for name in "${ROUTERS[@]}"; do
		ns_sysctl "$name" net.ipv4.ip_forward=1 net.ipv6.conf.all.forwarding=1
	done
	plan_source
	for name in "${!SITE[@]}"; do
		plan_site "$name"
	done
	for name; do
		"$name"
	done
	plan_apply
	for name in r1 "${!CES_OF[@]}"; do
		route_groups "$name"
	done
}

# The ways of Figure 1's two mirrors.
plan_mirrors()
{
	plan_way l1 r3 la
	plan_way l2 r5 lb
}

# plain_configs INTERFACE-STATEMENTS ROUTER-NEIGHBOUR...: in place of the examples,
# with no tree and no mirror. BFD watches the links that are named.
plain_configs()
{
	local name peer bfd

	for name in "${ROUTERS[@]}"; do
		{
			echo "router-id ${ROUTER_ID[$name]}; topology file network.topo;"
			for peer in ${NEIGHBOURS[$name]}; do
				bfd=
				[[ ! " ${*:2} " =~ \ ($name-$peer|$peer-$name)\  ]] || bfd="bfd $TIMERS"
				echo "interface to-$peer { $1 $bfd }"
			done
		} >"$CONF/$name.conf"
	done
}

# tree N STATEMENTS LEAF[:BACKUP]...: on r1, and on one line.
tree()
{
	local leaf leaves=

	for leaf in "${@:3}"; do
		leaves+=" leaf ${ROUTER_ID[${leaf%:*}]}"
		if [[ $leaf = *:* ]]; then
			leaves+=" { backup-egress ${ROUTER_ID[${leaf#*:}]}; }"
		else
			leaves+=";"
		fi
	done
	[[ $2 = *device* ]] || leaves+=" device tv$1;"
	configure r1 "p2mp-lsp tv$1 { p2mp-id $1; tunnel-id $1; oob-mapping required; $2$leaves }"
}

# map_tree ROUTER N [TARGET]
map_tree()
{
	configure "$1" \
		"oob-mapping { ingress 192.0.2.1; p2mp-id $2; tunnel-id $2; ${3:-device tv$2}; }"
}

# map_trees ROUTER N...
map_trees()
{
	local n

	for n in "${@:2}"; do
		map_tree "$1" "$n"
	done
}

# mirror_trees PRIMARY BACKUP [STATEMENTS]
mirror_trees()
{
	local n services=

	for n in "${TREES[@]}"; do
		services+=" service tv$n device tv$n;"
	done
	configure "$1" "backup-egress ${ROUTER_ID[$2]} { $KEY }"
	configure "$2" "primary-egress ${ROUTER_ID[$1]} { $KEY$services ${3:-} }"
}

# leaves_are ROUTER STATE COUNT [REGEX]: in "show protection".
leaves_are()
{
	lists_times "$1" protection "^tv[0-9] +[a-z-]+ +$2 .*${4:-}" "$3"
}

# bfd_has_its_pace ROUTER COUNT
bfd_has_its_pace()
{
	lists_times "$1" bfd " up .* 20ms +60ms " "$2"
}

# watch "N..." CE...: sends each of those trees' groups, and receives it at each CE.
watch()
{
	local n ce

	read -ra WATCHED <<<"$1"
	WATCHERS=("${@:2}")
	for n in "${WATCHED[@]}"; do
		for ce in "${WATCHERS[@]}"; do
			multicast_listen "tv$n" "$ce" lan "$GROUP_PREFIX$n" --port "900$n"
		done
	done
	for n in "${WATCHED[@]}"; do
		multicast_send "tv$n" s lan "$GROUP_PREFIX$n" --port "900$n" \
			--rate "$TREE_RATE" --size "$PAYLOAD" --count 20000
	done
	sleep 0.1
}

watch_end()
{
	local n

	sleep 0.2
	for n in "${WATCHED[@]}"; do
		stop "tv$n.send"
	done
}

# saw CE OUTCOME [N...]: after watch_end, for those trees or all that were
# watched. The outcomes are those of streams_end.
saw()
{
	local n trees=("${@:3}")

	[ $# != 2 ] || trees=("${WATCHED[@]}")
	for n in "${trees[@]}"; do
		multicast_finish "tv$n" "$1"
		"stream_was_$2" ||
			fail "tv$n was not $2 at $1: $(<"$WORK/tv$n.$1.receive.out")"
	done
}

# read_bytes ROUTER-NEIGHBOUR: what it has sent there, into BYTES.
read_bytes()
{
	[[ $(<"/proc/${PID[${1%-*}]}/net/dev") =~ [[:space:]]to-${1#*-}:( +[0-9]+){9} ]] &&
		BYTES=$((BASH_REMATCH[1]))
}

# copies_on ROUTER-NEIGHBOUR=COPIES...: for a while, each link carries that many
# streams, to within a quarter of one. BFD and RSVP are far less.
copies_on()
{
	local link start elapsed percent
	local -A before=()

	start=${EPOCHREALTIME/./}
	for link; do
		read_bytes "${link%=*}"
		before[$link]=$BYTES
	done
	sleep 0.3
	elapsed=$((${EPOCHREALTIME/./} - start))
	for link; do
		read_bytes "${link%=*}"
		percent=$(((BYTES - ${before[$link]}) * 10 ** 8 / (elapsed * TREE_RATE * FRAME)))
		((percent > ${link#*=} * 100 - 25 && percent < ${link#*=} * 100 + 25)) ||
			fail "$link was expected, but it carries $percent% of a stream"
	done
}
