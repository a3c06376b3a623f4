# SPDX-License-Identifier: GPL-2.0-or-later
# shellcheck shell=bash
#
# A provider's network, from a copy of docs/examples/ring/. It starts with FRR alone:
# IS-IS, LDP, bfdd, and VPNv4 and VPNv6 through the reflector r2.
#
#               +====[r2]==VLAN==[l1]-----[ce3]
#               |                 |  \
#   [ce1]-----[r1]                |   [ce2]
#               |                 |  /
#               +====[r4]==bond==[la]-----[ce4]
#
# Site N has the hosts 10.N.0.2 and 2001:db8:cN::2, in both VPNs.

# shellcheck source=selftests/netns/lib/frr.sh
. "$(dirname "${BASH_SOURCE[0]}")/frr.sh"

require isisd ldpd vtysh ping

ROUTERS=(r1 r2 r4 l1 la)
readonly PES=(r1 l1 la)
# A flow is FROM-TO-STREAM, such as 1-2-red4. Red has one for each pair of sites,
# direction and family. Blue's would show a packet that changes its VPN.
FLOWS=({1..4}-{1..4}-red{4,6} 1-{2,3}-blue4 4-3-blue6)
mapfile -t FLOWS < <(printf '%s\n' "${FLOWS[@]}" | grep -v '^\(.\)-\1')
declare -A LOST=()
# When a router fails, these are the flows that the backbone can repair. Site 2 chooses
# its PE itself. When a link fails, it is all of them.
declare -rA REPAIRABLE=([l1]="1-[24] 4-[12]" [la]="1-[23] 3-[12]")
declare -rA ONLY_SITE=([l1]=3 [la]=4)

# ring_network [EDIT...]: as frr_network, but it starts no agent.
ring_network()
{
	local name

	modprobe -a 8021q bonding
	preload isisd ldpd ping
	example_network ring "$@"
	for name in ce2 "${ROUTERS[@]}"; do
		frr_folder "$WORK/$name.run"
		frr_start "$name"
	done
	wait_for 90 sites_answer
}

# An EDIT: time is dear while BFD runs.
revert_soon()
{
	sed -i 's/fast-reroute on;/& wait-to-restore 1s; max-wait-to-restore 1s;/' "$CONF"/*.conf
}

# site_host SITE STREAM
site_host()
{
	if [[ $2 = *4 ]]; then
		echo "10.$1.0.2"
	else
		echo "2001:db8:c$1::2"
	fi
}

# sites_answer [SITE]: all but that one.
sites_answer()
{
	local flow from to stream

	for flow in "${FLOWS[@]}"; do
		IFS=- read -r from to stream <<<"$flow"
		[[ $from -gt $to || ${1:-} = ["$from$to"] ]] ||
			ns_exec "ce$from" ping -q -I "${stream%?}" -c 1 -W 0.2 \
				"$(site_host "$to" "$stream")" &>/dev/null ||
			fail "no answer in flow $flow" || return
	done
}

# on_router ROUTER: runs a script from standard input, where vtysh finds that FRR.
on_router()
{
	cat <(echo "rsvpctl() { command rsvpctl -s $WORK/$1.socket \"\$@\"; }") - >"$WORK/script"
	FRR_ETC=$CONF/frr/$1 frr_spawn script "$1" "$WORK/$1.run" sh -e "$WORK/script"
	reap script 60 || fail "$(cat "$WORK"/script{,.out,.err})"
}

# add_agent ROUTER
add_agent()
{
	recorded daemon_spawn "$1" rsvpted -f "$CONF/$1.conf" -s "$WORK/$1.socket"
	wait_for 10 logged "$1.rsvpted" ready
}

# set_up ROUTER [STEP]: does what "show setup" says.
set_up()
{
	ctl "$1" show setup "${@:2}" >"$WORK/$1.setup"
	on_router "$1" <"$WORK/$1.setup"
}

# is_set_up ROUTER [STEP]
is_set_up()
{
	ctl "$1" show setup "${@:2}" >"$WORK/$1.rest"
	assert_output "" sed '/^#/d' "$WORK/$1.rest"
}

ring_is_healthy()
{
	local name report

	for name in "${ROUTERS[@]}"; do
		report=$(ctl "$name" check) ||
			fail "$name's check: $(grep -v ^ok <<<"$report")" || return
	done
}

# has_lsp ROUTER ADDRESS: the agent routes that address into an LSP.
has_lsp()
{
	assert_match "$(ns_ip "$1" route show "$2")" "encap mpls +[0-9]+ dev lsp0" \
		"$1's route to $2"
}

lsps_are_ready()
{
	has_lsp r1 192.0.2.100 && has_lsp r1 192.0.2.101 &&
		has_lsp l1 192.0.2.102 && has_lsp la 192.0.2.102 &&
		has_lsp l1 192.0.2.112 && has_lsp la 192.0.2.111
}

# site_is_by ROUTER SITE DEVICE
site_is_by()
{
	assert_match "$(ns_ip "$1" route show vrf red "10.$2.0.0/24")" "dev $3" &&
		assert_match "$(ns_ip "$1" -6 route show vrf red "2001:db8:c$2::/64")" "dev $3"
}

# vpns_use DEVICE
vpns_use()
{
	site_is_by r1 2 "$1" && site_is_by r1 3 "$1" && site_is_by r1 4 "$1" &&
		site_is_by l1 1 "$1" && site_is_by la 1 "$1" &&
		site_is_by l1 4 "$1" && site_is_by la 3 "$1"
}

# The order of docs/migration.md.
add_product()
{
	local name

	for name in "${ROUTERS[@]}"; do
		add_agent "$name"
	done
	for name in "${ROUTERS[@]}"; do
		set_up "$name"
	done
	wait_for 60 lsps_are_ready
	# Each now knows the other's third address.
	for name in l1 la; do
		set_up "$name"
	done
	for name in "${PES[@]}"; do
		set_up "$name" bgp
	done
	for name in "${ROUTERS[@]}"; do
		is_set_up "$name"
		is_set_up "$name" bgp
	done
	wait_for 30 vpns_use lsp0
	wait_for 60 ring_is_healthy
	wait_for 10 sites_answer
}

# remove_agents SECONDS ROUTER...: each has that long to end.
remove_agents()
{
	local name

	for name in "${@:2}"; do
		ctl "$name" shutdown
	done
	for name in "${@:2}"; do
		PID[$name.rsvpted]=$(<"$WORK/$name.rsvpted.pid")
		wait_for "$1" exited "$name.rsvpted"
		rm "$WORK/$name.rsvpted.pid"
	done
}

remove_product()
{
	local name

	for name in "${PES[@]}"; do
		manual_block migration.md roll-back | on_router "$name"
	done
	wait_for 30 vpns_use core-
	remove_agents 10 "${ROUTERS[@]}"
}

# flow_options FLOW: sets "options". Both VPNs use the same ports.
flow_options()
{
	local stream=${1##*-}

	options=(--dev "${stream%?}" --tag "${VPN_TAG[${stream%?}]}"
		--port "90${1:0:1}${stream: -1}")
}

# flows_start RATE
flows_start()
{
	local flow options

	senders_preempt_kernel
	for flow in "${FLOWS[@]}"; do
		flow_options "$flow"
		probe_listen "$flow" "ce${flow:2:1}" "${options[@]}" --linger 10
	done
	for flow in "${FLOWS[@]}"; do
		flow_options "$flow"
		probe_send "$flow" "ce${flow:0:1}" "$(site_host "${flow:2:1}" "$flow")" \
			"${options[@]}" --rate "$1" --count $(($1 * 600))
	done
}

# Fills LOST. Nothing may arrive twice, damaged, or in the other VPN.
flows_finish()
{
	local flow

	LOST=()
	for flow in "${FLOWS[@]}"; do
		running "$flow.send"
		kill "${PID[$flow.send]}"
	done
	for flow in "${FLOWS[@]}"; do
		probe_finish "$flow"
		only_own_vpn || fail "in flow $flow"
		LOST[$flow]=${PROBE[lost]}
	done
}

# most_lost PATTERN...: in any flow that matches one.
most_lost()
{
	local flow pattern most=0

	for flow in "${!LOST[@]}"; do
		for pattern; do
			# shellcheck disable=SC2053 # a pattern
			[[ $flow != $pattern-* ]] || ((${LOST[$flow]} <= most)) || most=${LOST[$flow]}
		done
	done
	echo "$most"
}

# ports_of ROUTER [NEIGHBOUR]: the ends of its cables, or of those to the neighbour.
ports_of()
{
	awk -v one="$1" -v other="${2:-}" '
		$1 == one && (!other || $3 == other) { print $2 }
		$3 == one && (!other || $1 == other) { print $4 }' "$CONF/cables"
}

# cut_off ROUTER [NEIGHBOUR]: the router, or only that link, falls silent.
cut_off()
{
	local ports

	mapfile -t ports < <(ports_of "$@")
	blackhole "$1" "${ports[@]}"
}

# suffer ROUTER[-NEIGHBOUR] RATE SECONDS: under traffic, which goes on for that long.
# Every site that has a path must then answer. Sets "worst", in packets.
suffer()
{
	local failed patterns

	IFS=- read -ra failed <<<"$1"
	read -ra patterns <<<"${REPAIRABLE[$1]:-*}"
	flows_start "$2"
	cut_off "${failed[@]}"
	sleep "$3"
	flows_finish
	# shellcheck disable=SC2034 # for the caller
	worst=$(most_lost "${patterns[@]}")
	wait_for 10 sites_answer "${ONLY_SITE[$1]:-}"
	blackhole_end "${failed[0]}"
	wait_for 60 sites_answer
}
