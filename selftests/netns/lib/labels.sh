# SPDX-License-Identifier: GPL-2.0-or-later
# shellcheck shell=bash
#
# The network of lib/frr.sh with IS-IS, and with $LABELS, "sr" or "ldp", in place of
# RSVP. docs/examples/ldp-sr/ has the files that differ. It starts with FRR alone.
# Its backbone has no IPv6, without which FRR cannot carry IPv6 VPNs; lib/ring.sh has.

# shellcheck source=selftests/netns/lib/ring.sh
. "$(dirname "${BASH_SOURCE[0]}")/ring.sh"

require mpnl

ROUTERS=(r1 r2 r3 l1 la)
AGENTS=(r3 l1 la)
PROTECTORS=(r3 l1 la)
readonly SHARED=192.0.2.100

without_zebra_delay()
{
	local name

	for name in "${ROUTERS[@]}"; do
		manual_block ldp-and-sr.md work-queue >>"$CONF/frr/$name/zebra.conf"
	done
}

# An EDIT. Until "show setup bgp", L1's routes have its own address as their next hop.
without_rsvp()
{
	local name daemons=isisd=yes

	rm "$CONF"/*.conf "$CONF"/frr/*/ospfd.conf
	cp -r "$TOP_DIR"/docs/examples/ldp-sr/* "$CONF"
	if [ "${LABELS:?}" = ldp ]; then
		daemons+='\nldpd=yes'
		sed -i /segment-routing/d "$CONF"/frr/*/isisd.conf
	else
		without_zebra_delay
	fi
	sed -i "s/^ospfd=yes/$daemons/" "$CONF"/frr/*/daemons
	sed -i '/ route-map shared/d; /^route-map/,/^exit/d' "$CONF/frr/l1/bgpd.conf"
	sed -i /shared/d "$CONF"/linux/l?.sh
	"$@"
	for name in "${ROUTERS[@]}"; do
		echo "sysctl -q net.mpls.platform_labels=200000" \
			"$(ports_of "$name" | sed -n 's/^to-.*/net.mpls.conf.&.input=1/p' | xargs)" \
			>>"$CONF/linux/$name.sh"
	done
	restore_soon
}

restore_soon()
{
	local file

	for file in "$CONF"/*.conf; do
		grep -q ^protection "$file" || echo "protection { }" >>"$file"
		sed -i 's/^protection {/& wait-to-restore 2s; max-wait-to-restore 2s;/' "$file"
	done
}

# labels_network [EDIT...]
labels_network()
{
	local name

	preload isisd ldpd ping
	example_network ospf-bgp without_rsvp "$@"
	for name in ce2 "${ROUTERS[@]}"; do
		frr_folder "$WORK/$name.run"
		frr_start "$name"
	done
	wait_for 90 site2_is_by l1
}

# site2_is_by ROUTER: r1 uses that router's routes, and they work.
site2_is_by()
{
	local vpn label

	label=$(awk '/ vrf red/ { red = 1 } red && /label vpn export/ { print $4; exit }' \
		"$CONF/frr/$1/bgpd.conf")
	assert_match "$(ns_ip r1 route show vrf red "${SITE2_PREFIX[4]}")" "[ /]$label " \
		"r1's route to site 2" || return
	for vpn in red blue; do
		ns_exec ce1 ping -q -I "$vpn" -c 1 -W 0.2 "$SITE2" &>/dev/null ||
			fail "no answer in $vpn" || return
	done
}

# vty ROUTER COMMAND...: a line each.
vty()
{
	printf 'vtysh <<"END"\n%s\nEND\n' "$(printf '%s\n' "${@:2}")" | on_router "$1"
	cat "$WORK/script.out"
}

# egress_is ROUTER STATE [REGEX]: that of the reason. $NAME may name a link instead.
egress_is()
{
	assert_match "$(query "$1" protection \
		".lsps[] | select(.name == \"${NAME:-$SHARED}\") | .state, .reason")" \
		"^$2 .*${3:-}" "$1's protection of ${NAME:-$SHARED}"
}

all_are_protected()
{
	local name

	for name in "${PROTECTORS[@]}"; do
		egress_is "$name" protected || return
	done
}

# holders ROUTER: those that advertise the shared address, in that router's database.
holders()
{
	vty "$1" "show isis database detail" |
		awk -v prefix="$SHARED/32" '/^l[1a]\./ { name = substr($1, 1, 2) }
			/^r/ { name = $1 } $4 == prefix { print name }' | xargs
}

# persist ROUTER: its next isisd and bgpd start with what "show setup" has added.
persist()
{
	local daemon

	for daemon in zebra isisd ldpd bgpd; do
		[[ ${DAEMONS[$1]} = *$daemon* ]] || continue
		echo "vtysh -d $daemon -c 'show running-config' >/etc/frr/$daemon.new" | on_router "$1"
		sed '/^Building/d; /^Current/d; /^log /d; /^hostname (/d; /^end/d' "$CONF/frr/$1/$daemon.new" \
			>"$CONF/frr/$1/$daemon.conf"
	done
}

next_hop_is_shared()
{
	assert_match "$(vty r1 "show bgp nexthop")" "$SHARED valid.* #paths [24]" "r1's next hops"
}

# The order of docs/ldp-and-sr.md.
add_protection()
{
	local name

	for name in "${AGENTS[@]}"; do
		add_agent "$name"
	done
	for name in "${AGENTS[@]}"; do
		set_up "$name"
	done
	wait_for 60 all_are_protected
	set_up l1 bgp
	persist l1
	persist la
	wait_for 20 next_hop_is_shared
	wait_for 10 site2_is_by l1
}

l1_falls_silent()
{
	local ports

	mapfile -t ports < <(ports_of l1)
	blackhole l1 "${ports[@]}"
}

# l1_reboots: after l1_falls_silent. A new namespace has nothing of the old one.
l1_reboots()
{
	halt l1
	ns_add spare
	# A VLAN would keep its parent until the namespace has gone, which takes a while.
	ns_ip l1 -json link show type vlan | gojq -r '.[] | "link del " + (.ifname // empty)' | ns_ip l1
	ports_of l1 | sed "s/.*/link set dev & netns ${NS_PREFIX}spare/" | ns_ip l1
	ns_del l1
	lasting ns_add l1
	ports_of l1 | sed "s/.*/link set dev & netns ${NS_PREFIX}l1/" | ns_ip spare
	set_up_linux l1
	rm -rf "$WORK/l1.run"
	frr_folder "$WORK/l1.run"
	frr_start l1
	add_agent l1
}

# shadows ROUTER: the labels that both its module and its kernel's own table have.
shadows()
{
	comm -12 <(ns_exec "$1" mpnl -f table,label dump label-get | awk '$1 == 0 { print $2 }' | sort) \
		<(ns_ip "$1" -family mpls route show | awk '{ print $1 }' | sort) | xargs
}

# signal_frr SIGNAL ROUTER
signal_frr()
{
	local daemon

	for daemon in ${DAEMONS[$2]}; do
		kill -s "$1" "$(<"$WORK/$2.$daemon.pid")"
	done
}

# echo_interval ROUTER... INTERVAL: fast BFD makes the guest slow, so most cases do without.
echo_interval()
{
	local name

	for name in "${@:1:$#-1}"; do
		sed -i "s/bfd-echo-interval [0-9.]*ms/bfd-echo-interval ${*: -1}/" "$CONF/$name.conf"
		ctl "$name" reload
	done
}

explain_failure()
{
	local name

	[ "${status:-0}" != 0 ] || return 0
	for name in "${AGENTS[@]}"; do
		echo "$name:"
		tail -n 8 "$WORK/$name.rsvpted.err"
		ctl "$name" show protection || true
	done
}
