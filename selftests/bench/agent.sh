#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-or-later
#
# The agents with many LSPs, on the demo's network. LSPS=N scales every size down
# from 50,000.

# shellcheck source=selftests/netns/lib/rsvp.sh
. "$(dirname "$0")/../netns/lib/rsvp.sh"
# shellcheck source=selftests/bench/lib.sh
. "$(dirname "$0")/lib.sh"

readonly MOST=${LSPS:-50000} LAST_LABEL=1048575
# Three refresh periods.
readonly IDLE_SECONDS=90
readonly REPAIR_SECONDS=30 HELLO_INTERVAL=200ms
declare -A SLOWEST_US

# tunnels COUNT: beside the demo's own. The last has a known label, and with ROUTED
# each has a route.
tunnels()
{
	awk -v "count=$1" -v "label=$LAST_LABEL" -v "routed=${ROUTED:-0}" 'BEGIN {
		for (n = 2; n <= count; n++)
			printf "lsp t%d { to 192.0.2.100; tunnel-id %d; %s%s" \
				"egress-protection { backup-egress 192.0.2.12; } }\n",
				n, n, n == count ? "local-label " label "; " : "",
				routed ? "route 100.64." int(n / 256) "." n % 256 "; " : ""
	}'
}

# answers ROUTER...: raises each one's SLOWEST_US to the time that it takes to answer.
answers()
{
	local name start took

	for name; do
		start=$(now_us)
		ctl "$name" show bfd >/dev/null || return
		took=$(($(now_us) - start))
		((took <= ${SLOWEST_US[$name]:-0})) || SLOWEST_US[$name]=$took
	done
}

# No BFD runs on these links, so nobody is waited for.
with_hellos()
{
	sed -i -E "s/^(interface to-r[123]);/\1 { hello-interval $HELLO_INTERVAL; }/" \
		"$CONF"/r[123].conf
}

no_hello_was_lost()
{
	local name

	for name in r1 r2 r3; do
		shows "$name" neighbor \
			'[.neighbors[] | select(.hello != "off") | .hello, .hello_losses] | unique[]' "0 up"
	done
}

# These share the agents' CPU, so they start as few programs as they can.
all_protected()
{
	[[ $(ctl r1 --json) =~ \"egress_protected\":\ $1, ]]
}

# That count makes every check first, and would hold up the set-up by seconds. So it
# waits until there is a Resv for each tunnel, and none has come since the last call.
# RESVS_AT is the time of the call that first saw them all.
has_settled()
{
	local before=${RESVS:-} pattern=$'\nresv +([0-9]+)'

	[[ $(ctl r1 show counters) =~ $pattern ]] || return
	RESVS=${BASH_REMATCH[1]}
	[ "$RESVS" = "$before" ] || RESVS_AT=$(now_us)
	[ "$RESVS" = "$before" ] && ((RESVS >= $1))
}

# signal COUNT [ROUTER...]: sets TOOK_US, from the ingress's reload until it has the Resv that
# makes all protected. Meanwhile it times those routers' answers.
signal()
{
	local start

	SLOWEST_US=()
	lab_configs
	with_hellos
	[ -z "${ROUTED:-}" ] ||
		sed -i '/service red;/a service main main; default-service main;' "$CONF/la.conf"
	lab_start
	tunnels "$1" >>"$CONF/r1.conf"
	start=$(now_us)
	kill -HUP "${PID[r1]}"
	RESVS=
	until answers "${@:2}" && has_settled "$1" && all_protected "$1"; do
		assert_le $(($(now_us) - start)) 600000000 "microseconds of set-up"
		sleep 0.1
	done
	TOOK_US=$((RESVS_AT - start))
	ns_ip r1 route replace vrf blue 203.0.113.0/24 encap mpls "$LAST_LABEL/1002" dev lsp0
	vpn_works red
	vpn_works blue
}

cpu_ns()
{
	cut -d ' ' -f 1 "/proc/${PID[$1]}/schedstat"
}

setup_time()
{
	signal $((MOST / 5))
	result setup_s_10k "$TOOK_US / 1e6"
}

dump()
{
	local reader

	SLOWEST_US=()
	ctl r3 --json show lsp | grep -c '"tunnel_id"' >"$WORK/listed" &
	reader=$!
	while answers r3 && kill -0 "$reader" 2>/dev/null; do
		sleep 0.1
	done
	wait "$reader"
	assert_ge "$(<"$WORK/listed")" "$MOST" "LSPs in the listing"
	result answer_dump_ms_50k "${SLOWEST_US[r3]} / 1000"
}

# The module has moved the traffic at once. The agents take the rest of the time to tell the ingress.
repair()
{
	local end=$((SECONDS + REPAIR_SECONDS))

	SLOWEST_US=()
	l1_dies
	while ((SECONDS < end)); do
		answers r3
		sleep 0.1
	done
	assert_match "$(ctl r1 --json || true)" "\"egress_repaired\": $MOST," "the ingress's summary"
	vpn_works blue
	result answer_repair_ms_50k "${SLOWEST_US[r3]} / 1000"
}

scale()
{
	local few before

	signal $((MOST / 10)) r1 r3
	few=$TOOK_US
	agents_stop
	signal "$MOST" r1 r3
	result setup_s_50k "$TOOK_US / 1e6"
	result setup_growth_10x "$TOOK_US / $few"
	result answer_ms_50k "${SLOWEST_US[r3]} / 1000"
	result answer_ingress_ms_50k "${SLOWEST_US[r1]} / 1000"

	sleep 30
	before=$(cpu_ns r3)
	sleep "$IDLE_SECONDS"
	result idle_cpu_pct_50k "($(cpu_ns r3) - $before) / 1e7 / $IDLE_SECONDS"
	result agent_bytes_per_lsp \
		"$(awk '$1 == "VmRSS:" { print $2 }' "/proc/${PID[r3]}/status") * 1024 / $MOST"
	all_protected "$MOST"
	vpn_works blue
	dump
	repair
	no_hello_was_lost
}

# while_timing KEY ROUTER COMMAND...: until that succeeds.
while_timing()
{
	local start

	SLOWEST_US=()
	start=$(now_us)
	until answers "$2" 2>/dev/null && "${@:3}" &>/dev/null; do
		assert_le $(($(now_us) - start)) 120000000 "microseconds of $1"
		sleep 0.1
	done
	result "answer_$1_ms_routed" "${SLOWEST_US[$2]} / 1000"
}

has_routes()
{
	[ "$(ns_ip r1 route show proto 46 | grep -c '^100\.64')" = "$1" ]
}

is_later_than()
{
	((SECONDS > $1))
}

has_recovered()
{
	is_later_than "$2" && all_protected "$1"
}

# Each LSP has a route, and so the ingress has the most to do.
routed()
{
	local count=$((MOST / 5))

	ROUTED=1 signal "$count" r1
	result answer_setup_ms_routed "${SLOWEST_US[r1]} / 1000"
	has_routes $((count - 1))
	kill -HUP "${PID[r1]}"
	ns_ip r1 route del 100.64.0.2
	while_timing reload r1 is_later_than $((SECONDS + 3))
	has_routes $((count - 1))
	no_hello_was_lost

	agent_kill r1
	agent_start r1
	while_timing restart r1 has_recovered "$count" $((SECONDS + 3))
	l1_dies
	defer l1_returns
	while_timing failover r1 is_later_than $((SECONDS + 10))

	SLOWEST_US=()
	# With few LSPs, it can be gone before the loop has had an answer.
	answers r1
	ctl r1 shutdown &
	while answers r1 2>/dev/null && running r1; do
		sleep 0.1
	done
	result answer_shutdown_ms_routed "${SLOWEST_US[r1]} / 1000"
}

routed_setup()
{
	ROUTED=1 signal $((MOST / 5))
	result setup_routed_s_10k "$TOOK_US / 1e6"
	has_routes $((MOST / 5 - 1))
}

routed_scale()
{
	local few

	ROUTED=1 signal $((MOST / 10))
	few=$TOOK_US
	agents_stop
	ROUTED=1 signal "$MOST"
	result setup_routed_growth_10x "$TOOK_US / $few"
	has_routes $((MOST - 1))
}

setup lab_network

run_case agent_setup setup_time
run_case agent_scale scale
run_case agent_routed_setup routed_setup
run_case agent_routed_scale routed_scale
run_case agent_routed routed
finish
