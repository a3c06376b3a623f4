# SPDX-License-Identifier: GPL-2.0-or-later
# shellcheck shell=bash
#
# The cases of protector_frr_sr.sh and protector_frr_ldp.sh: lib/labels.sh with more links, and
# with mistakes. The ingress is a PLR, over two links of equal cost. r2's own way to la
# is back through r1 and l1, so no label of its leads around l1.
#
#             +=========================+
#             |+=======================[l1]--+
#   [ce1]---[r1]====[r2]==100==[r3]====/ |  [ce2]
#                                 \====[la]--+
#
# Each case starts where the last has ended.

# shellcheck source=selftests/netns/lib/labels.sh
. "$(dirname "${BASH_SOURCE[0]}")/labels.sh"

AGENTS=(r1 r2 r3 l1 la)
PROTECTORS=(r1 r3 l1 la)
readonly PORTS=(9001 9002 9003 9004 9005 9006 9007 9008 9009 9010 9011 9012)

# add_end ROUTER DEVICE SUBNET
add_end()
{
	echo "ip link set $2 mtu 1600 up; ip address add 10.0.$3.${HOST[$1]}/24 dev $2" \
		>>"$CONF/linux/$1.sh"
	printf 'interface %s\n link-params\n  enable\n exit-link-params\nexit\n' "$2" \
		>>"$CONF/frr/$1/zebra.conf"
	printf '%s\n' "interface $2" " ip router isis core" " isis network point-to-point" \
		" isis hello-interval 1" " isis hello-multiplier 4" exit >>"$CONF/frr/$1/isisd.conf"
	sed -i "s/^ exit-address-family/  interface $2\n  exit\n&/" "$CONF/frr/$1/ldpd.conf"
}

# add_cable ROUTER ROUTER SUBNET
add_cable()
{
	echo "$1 to-$2-$3 $2 to-$1-$3" >>"$CONF/cables"
	add_end "$1" "to-$2-$3" "$3"
	add_end "$2" "to-$1-$3" "$3"
}

edit()
{
	add_cable r1 l1 41
	add_cable r1 l1 42
	add_cable l1 la 43
	sed -i '/^interface to-r[23]$/{n; s/$/\n isis metric 100/}' "$CONF"/frr/r[23]/isisd.conf
	sed -i 's/ { bfd-echo-interval 3.3ms; }/;/' "$CONF/r3.conf"
	sed 's/192.0.2.3;/192.0.2.1;/' "$CONF/r3.conf" >"$CONF/r1.conf"
	sed 's/192.0.2.3;/192.0.2.2;/; /protect-egress/d' "$CONF/r3.conf" >"$CONF/r2.conf"
	sed -i /no-php-flag/d "$CONF/frr/la/isisd.conf"
}

is_not_advertised()
{
	egress_is la unprotected "$1"
	assert_output "" ns_ip la route show "$SHARED" proto 46
	assert_output l1 holders r1
}

# la's agent is late, and then its router lacks what makes it keep a label.
unsafe_backup_is_not_advertised()
{
	defer explain_failure
	add_agent l1
	set_up l1
	wait_for 10 egress_is l1 unprotected "does not advertise the address yet"
	assert_output "" holders r1
	add_agent la
	vty la "configure terminal" "router isis core" \
		"redistribute ipv4 kernel level-2 metric 10000" >/dev/null
	if [ "$LABELS" = ldp ]; then
		wait_for 15 is_not_advertised "ldpd on 192.0.2.12 needs the head-end device"
	else
		wait_for 15 is_not_advertised "gives $SHARED no SID"
		la_sid
		wait_for 10 is_not_advertised "needs no-php-flag"
		ns_sysctl la net.mpls.conf.lo.input=1
		la_sid no-php-flag
		wait_for 10 is_not_advertised "lo.input must be 0"
		ns_sysctl la net.mpls.conf.lo.input=0
	fi
	set_up la
	wait_for 15 assert_output "l1 la" holders r1
}

la_sid()
{
	vty la "configure terminal" "router isis core" \
		"segment-routing prefix $SHARED/32 index 100 $* n-flag-clear" >/dev/null
}

every_neighbour_counts()
{
	local name

	defer explain_failure
	add_agent r3
	wait_for 15 egress_is r3 protected
	wait_for 5 egress_is l1 unprotected "192.0.2.1 is a neighbour of the primary egress"
	for name in r2 r1; do
		add_agent "$name"
		set_up "$name"
	done
	wait_for 30 all_are_protected
	set_up l1 bgp
	wait_for 20 next_hop_is_shared
	wait_for 10 site2_is_by l1
}

bypass_is_explicit()
{
	assert_match "$(ns_ip r2 route show 192.0.2.12)" "dev to-r1 "
	if [ "$LABELS" = ldp ]; then
		exits 0 "bypass-192.0.2.11-to-192.0.2.12 .* ingress +up " ctl r1 show lsp
	else
		assert_output "" query r1 lsp '.lsps[]'
	fi
	exits 0 "100001 +red +delivered +red" ctl r1 verify
}

# A stream for each port, in VPN red, and a listener in blue for each.
spread_start()
{
	local port

	for port in "${PORTS[@]}"; do
		probe_listen "$port" ce2 --dev red --tag "${VPN_TAG[red]}" --port "$port" --linger 10
		probe_listen "blue$port" ce2 --dev blue --tag "${VPN_TAG[blue]}" --port "$port"
	done
	for port in "${PORTS[@]}"; do
		probe_send "$port" ce1 "$SITE2" --dev red --tag "${VPN_TAG[red]}" --port "$port" \
			--rate 20 --count 2000
	done
}

# A packet leaves every 50 ms, so more than three mean a gap of over 150 ms.
spread_finish()
{
	local port

	for port in "${PORTS[@]}"; do
		probe_finish "blue$port"
		assert_eq "${PROBE[foreign]}" 0 "packets in the wrong VPN"
		probe_finish "$port"
		assert_delivered "$1"
	done
}

# Of forty flows, some take each link.
links_share_the_flows()
{
	local subnet

	for subnet in 41 42; do
		capture_start "$subnet" l1 "to-r1-$subnet" -Q in mpls
	done
	for subnet in {1..40}; do
		ns_exec ce1 probe send "$SITE2" --dev red --port $((8000 + subnet)) --count 1 --quiet >/dev/null
	done
	for subnet in 41 42; do
		capture_stop "$subnet"
		assert_ge "$(capture_count "$subnet" "mpls 100001")" 1 "packets on link $subnet"
	done
}

# Both links fall silent, one after the other, and the IGP converges.
ingress_repairs()
{
	defer explain_failure
	spread_start
	blackhole l1 to-r1-41
	wait_for 5 egress_is r1 repaired
	spread_finish 3
	spread_start
	blackhole_end l1
	l1_falls_silent
	wait_for 20 assert_output "" ns_ip r1 route show 192.0.2.11
	sleep 1
	spread_finish 3
	blackhole_end l1
	wait_for 60 all_are_protected
}

# The probes are as long as a customer's packets.
narrow_bypass_is_reported()
{
	defer explain_failure
	# A smaller MTU would end the adjacency too.
	ns_exec la nft 'table netdev narrow { chain c { type filter hook ingress device to-r3 priority -500
		ether type 0x8847 meta length > 1500 drop; }; }'
	wait_for 10 egress_is r1 unprotected "MTU of 15[0-9][0-9] or more"
	ns_exec la nft delete table netdev narrow
	wait_for 20 all_are_protected
}

# r3 is the neighbour of both egresses, and takes the cheaper for the primary.
crossed_costs_are_reported()
{
	local redistribute="redistribute ipv4 kernel level-2"

	defer explain_failure
	spread_start
	vty la "configure terminal" "router isis core" "no $redistribute" "$redistribute" >/dev/null
	wait_for 15 egress_is l1 unprotected "at a higher metric"
	wait_for 5 egress_is r3 unprotected "at a higher metric"
	set_up la
	wait_for 20 all_are_protected
	spread_finish 3
}

setup labels_network edit
run_case "a backup egress that would pop the label is not advertised" unsafe_backup_is_not_advertised
run_case "the egresses are protected once each neighbour protects them" every_neighbour_counts
run_case "the bypass is routed explicitly" bypass_is_explicit
run_case "links of equal cost share the flows" links_share_the_flows
run_case "an ingress repairs its own packets" ingress_repairs
run_case "a bypass that is too narrow is reported" narrow_bypass_is_reported
run_case "a backup egress that is the cheaper is reported, and no VPN is crossed" crossed_costs_are_reported
finish
