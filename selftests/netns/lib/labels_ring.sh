# SPDX-License-Identifier: GPL-2.0-or-later
# shellcheck shell=bash
#
# The cases of protector_ring_sr.sh and protector_ring_ldp.sh: the ring of lib/ring.sh, with
# no RSVP and no agent on r1. l1 and la protect each other, and r4's way to l1 is through
# la. Each case starts where the last has ended.

# shellcheck source=selftests/netns/lib/labels.sh
. "$(dirname "${BASH_SOURCE[0]}")/labels.sh"

ROUTERS=(r1 r2 r4 l1 la)
AGENTS=(r2 r4 l1 la)
PROTECTORS=(r2 l1 la)
FLOWS=(1-2-{red4,blue4,red6,blue6} 1-{3,4}-red4 3-4-red6 4-3-blue4 2-3-red4)

# sid ROUTER PREFIX INDEX [FLAG...]
sid()
{
	sed -i "s|^ net .*|&\n segment-routing prefix $2 index ${*:3}|" "$CONF/frr/$1/isisd.conf"
}

with_segments()
{
	local name

	without_zebra_delay
	sed -i /ldpd/d "$CONF"/frr/*/daemons
	for name in "${ROUTERS[@]}"; do
		sid "$name" "192.0.2.${HOST[$name]}/32" "${HOST[$name]}"
		sid "$name" "2001:db8::${HOST[$name]}/128" $((200 + ${HOST[$name]}))
	done
	for name in 100:l1:la 101:la:l1; do
		# shellcheck disable=SC2086 # several words
		set -- ${name//:/ }
		sid "$2" "192.0.2.$1/32" "$1" n-flag-clear
		sid "$3" "192.0.2.$1/32" "$1" no-php-flag n-flag-clear
		sid "$2" "2001:db8::$1/128" $((200 + $1)) n-flag-clear
		sid "$3" "2001:db8::$1/128" $((200 + $1)) no-php-flag n-flag-clear
	done
	sed -i 's/^ is-type .*/&\n segment-routing on/' "$CONF"/frr/*/isisd.conf
}

# With swapped labels, a lookup in the wrong table puts every packet into the wrong VPN.
edit()
{
	local name

	sed -i 's/100011/100003/; s/100012/100004/; s/100013/100001/; s/100014/100002/' \
		"$CONF/frr/la/bgpd.conf"
	[ "$LABELS" = ldp ] || with_segments
	sed -i 's/^ net .*/&\n mpls-te on\n mpls-te router-address 192.0.2.1/' "$CONF/frr/r1/isisd.conf"
	echo "sysctl -q net.ipv4.ip_forward=1" >>"$CONF/linux/ce2.sh"
	manual_block ldp-and-sr.md pair | sed s/3.3ms/50ms/ >"$CONF/l1.conf"
	sed 's/\.11;/.12;/; s/\.12 {/.11 {/; /own-address/s/100/101/g; /shared-address/s/101/100/g' \
		"$CONF/l1.conf" >"$CONF/la.conf"
	for name in r2:100 r4:101; do
		cat >"$CONF/${name%:*}.conf" <<-END
			router-id 192.0.2.${HOST[${name%:*}]};
			topology frr isis;
			interface core-* { bfd-echo-interval 50ms; }
			protect-egress 192.0.2.${name#*:};
			protect-egress 2001:db8::${name#*:};
		END
	done
	rm "$CONF/r1.conf"
	restore_soon
}

# "check" also passes while r2's way to l1 crosses la, which is then the PLR.
is_healthy()
{
	local ROUTERS=("${AGENTS[@]}")

	egress_is r2 protected && ring_is_healthy
}

# loses MOST "PATTERN..." RATE COMMAND...
loses()
{
	local patterns

	read -ra patterns <<<"$2"
	defer explain_failure
	flows_start "$3"
	"${@:4}"
	sleep 0.3
	flows_finish
	echo "lost: $(most_lost "${patterns[@]}")"
	assert_le "$(most_lost "${patterns[@]}")" "$1" "the most packets lost ($(declare -p LOST))"
}

uses_shared_addresses()
{
	assert_eq "$(vty r1 "show bgp nexthop" | awk '$2 == "valid" && $1 ~ /10[01]$/ { print $1 }' | xargs)" \
		"192.0.2.100 192.0.2.101 2001:db8::100 2001:db8::101" "r1's next hops"
}

add()
{
	local name

	vty r1 "configure terminal" interface\ core-r{2,4}$'\n link-params\n  enable\n exit-link-params' >/dev/null
	for name in "${AGENTS[@]}"; do
		add_agent "$name"
	done
	for name in "${AGENTS[@]}"; do
		set_up "$name"
	done
	wait_for 60 is_healthy
	for name in l1 la; do
		set_up "$name" bgp
		is_set_up "$name"
		is_set_up "$name" bgp
	done
	# So that r1 sends site 2's traffic to l1, whatever has happened before.
	vty la "configure terminal" "route-map rsvpted-out4 permit 1" "set local-preference 50" >/dev/null
	for name in "${AGENTS[@]}"; do
		persist "$name"
	done
	wait_for 20 uses_shared_addresses
}

commands()
{
	exits 0 "$SHARED .*100001 +red +delivered +red.*100003 +blue +delivered +blue" \
		ctl r2 verify "$SHARED"
	exits 0 "2001:db8::100 .*100002 +red +delivered +red" ctl la verify 2001:db8::100
	exits 0 "$SHARED .* ready " ctl l1 show drain
	exits 0 'egress_protection_lsps\{state="protected"\} 2' ctl r2 metrics
}

# Site 3 has only l1, so its packets must go on from la, and not into the context table.
link_fails()
{
	cut_off r2 l1
	wait_for 10 egress_is r2 repaired
	wait_for 20 sites_answer
	flows_start 20
	sleep 1
	flows_finish
	assert_output 0 most_lost '*'
	assert_match "$(ns_ip r4 route show "$SHARED")" "dev core-la"
	blackhole_end r2
	wait_for 40 is_healthy
}

# It must end before bfdd gives up on l1 and r2 at once, which can take just 0.6 s.
# So it does without gojq, some builds of which take 0.4 s to start.
l1_dies_for_a_moment()
{
	signal_frr STOP r2
	defer signal_frr CONT r2
	cut_off l1
	sleep 0.3
	assert_match "$(ctl r2 show protection "$SHARED")" \
		"$SHARED +plr +repaired .*BFD to 10.0.21.11 went down"
	blackhole_end l1
}

plr_is_frozen()
{
	local FLOWS=(1-2-red4)

	echo_interval r2 la 3.3ms
	wait_for 20 site2_is_by_l1
	loses "$MAX_LOST" '*' 1000 l1_dies_for_a_moment
	assert_ge "$(most_lost '*')" 5 "packets lost"
}

site2_has_left_l1()
{
	assert_output "" sed -n '/[ /]100001 /p' <(ns_ip r1 route show vrf red 10.2.0.0/24)
}

l1_dies_and_reboots()
{
	cut_off l1
	wait_for 10 egress_is r2 repaired
	# The reflector withdraws l1's routes when their hold time has passed, or here.
	sleep 4
	vty r2 "clear bgp 192.0.2.11" >/dev/null
	wait_for 10 site2_has_left_l1
	l1_reboots
	wait_for 60 is_healthy
	wait_for 20 site2_is_by_l1
}

egress_dies()
{
	local FLOWS=(1-2-red4)

	wait_for 30 is_healthy
	loses 15 '*' 1000 l1_dies_and_reboots
	echo_interval r2 la 50ms
	wait_for 30 sites_answer
}

restart_agents()
{
	local name

	for name in "${AGENTS[@]}"; do
		daemon_stop KILL "$name" rsvpted
		add_agent "$name"
	done
	wait_for 30 is_healthy
}

drain()
{
	exits 0 "$SHARED .* handed-over " ctl l1 drain
	egress_is r2 repaired "the primary egress is drained"
	sleep 2
	assert_output la holders r1
	ctl l1 undrain
	wait_for 30 is_healthy
}

# customer_link_fails COMMAND...: of site 2 in VPN red. Site 3 is in the same VRF.
customer_link_fails()
{
	local FLOWS=(1-2-red4 1-3-red4) NAME=ce2-red

	grep -q customer-link "$CONF/l1.conf" ||
		manual_block ldp-and-sr.md customer-link | sed 's/ce2-./ce2-red/' >>"$CONF/l1.conf"
	ctl l1 reload
	wait_for 30 egress_is l1 protected
	wait_for 30 site2_is_by_l1
	loses "$MAX_LOST" '1-2' 1000 fail_and_wait "$@"
	assert_output 0 most_lost 1-3
}

site2_is_by_l1()
{
	assert_match "$(ns_ip r1 route show vrf red 10.2.0.0/24)" \
		$'^10.2.0.0/24 [^\n]*[ /]100001 [^\n]*$' "r1's route to site 2"
}

fail_and_wait()
{
	"$@"
	wait_for 5 egress_is l1 repaired
	wait_for 10 site2_has_left_l1
}

customer_link_falls_silent()
{
	defer blackhole_end ce2
	customer_link_fails blackhole ce2 l1-red
	assert_ge "$(most_lost 1-2)" 5 "packets lost"
}

customer_link_loses_its_carrier()
{
	customer_link_fails ns_ip ce2 link set l1-red down
	ns_ip ce2 link set l1-red up
	ns_ip ce2 address add 2001:db8:a1::2/64 dev l1-red nodad
	sed -i /customer-link/d "$CONF/l1.conf"
	ctl l1 reload
}

# restart_labels ROUTER: ldpd finds a new FEC first, so that its labels move on by one.
restart_labels()
{
	local daemon=isisd

	[ "$LABELS" = sr ] || daemon=ldpd
	daemon_stop TERM "$1" "$daemon"
	ns_ip "$1" route add "192.0.2.$((++FECS % 2 + 5))" via "$2" 2>/dev/null || true
	frr_start "$1" "$daemon"
}

frr_labels_in_module()
{
	ns_exec "$1" mpnl -f table,label dump label-get | awk '$1 == 0 && $2 < 900000 { print $2 }' | xargs
}

labels_change()
{
	FECS=0
	daemon_stop KILL la rsvpted
	restart_labels r2 10.0.12.1
	restart_labels la 10.0.99.11
	wait_for 30 egress_is r2 unprotected "192.0.2.12"
	sleep 5
	# No label of LDP's leads to a context table any more, and each SID still does.
	assert_output "$([ "$LABELS" = ldp ] || echo 16100 16300)" frr_labels_in_module la
	add_agent la
	wait_for 60 is_healthy
	daemon_stop KILL r2 rsvpted
	assert_match "$(shadows r2)" "^[0-9]+ [0-9]+$" "r2's shadows"
	restart_labels r2 10.0.12.1
	wait_for 40 sites_answer
	assert_output "" shadows r2
	add_agent r2
	wait_for 30 is_healthy
}

remove()
{
	local name

	for name in l1 la; do
		manual_block migration.md roll-back | on_router "$name"
	done
	wait_for 30 assert_fails "next hops is ''," uses_shared_addresses
	sleep 2
	remove_agents 45 "${AGENTS[@]}"
	for name in "${AGENTS[@]}"; do
		assert_output "" shadows "$name"
	done
	wait_for 5 assert_output "" holders r1
}

setup ring_network edit
run_case "it is added with no loss" loses 0 '*' 10 add
run_case "verify, drain and the metrics know of it" commands
run_case "the way to a living l1 crosses la" link_fails
run_case "the PLR switches while its FRR is stopped" plr_is_frozen
run_case "l1 dies and reboots, and at most 15 packets are lost" egress_dies
run_case "the agents restart with no loss" loses 0 '*' 10 restart_agents
run_case "l1 is drained with no loss" loses 0 '1-[24]' 10 drain
run_case "a customer's link falls silent" customer_link_falls_silent
run_case "a customer's link loses its carrier" customer_link_loses_its_carrier
run_case "labels change, with agents dead, and nothing leaves its VPN" \
	loses 1000 '*' 10 labels_change
run_case "it is removed with no loss" loses 0 '*' 10 remove
finish
