# SPDX-License-Identifier: GPL-2.0-or-later
# shellcheck shell=bash
#
# A scenario of scripts/demo: each link and router of a provider's ring fails, first
# with FRR alone and then with the product added.

# shellcheck source=selftests/netns/lib/ring.sh
. "${top:?}/selftests/netns/lib/ring.sh"

RATE=200
FAILURES=(r1-r2 r2-l1 l1-la r4-la r1-r4 r2 r4 l1 la)
# shellcheck disable=SC2034 # for scripts/demo
CAPTURES=()
# shellcheck disable=SC2034
TRAFFIC_HINT="traffic                         ping each other site from site 1"

# For the shell of SHELL_IN=1.
traffic()
{
	local site

	for site in 2 3 4; do
		ns_exec ce1 ping -q -I red -c 10 -i 0.1 "10.$site.0.2"
	done
}

build_network()
{
	heading "Building a provider's network from docs/examples/ring/, with FRR alone"
	cat <<-'END'

		              +====[R2]==VLAN==[L1]-----[site 3]
		              |                 |  \
		  [site 1]--[R1]                |   [site 2]
		              |                 |  /
		              +====[R4]==bond==[La]-----[site 4]
	END
	ring_network revert_soon
}

start_agents()
{
	echo "Starting rsvpted on five routers, and running what \"show setup\" prints."
	add_product
}

# fail_each COLUMN SETTLE...: writes the loss of each failure, in milliseconds.
fail_each()
{
	local failure worst

	for failure in "${FAILURES[@]}"; do
		suffer "$failure" "$RATE" 4
		echo "$failure falls silent: the worst flow loses $worst packets of $RATE a second."
		echo $((worst * 1000 / RATE)) >>"$WORK/$1"
		"${@:2}"
	done
}

both_ways()
{
	heading "Each link and router fails in turn, with FRR alone"
	fail_each plain sleep 30

	heading "Adding mpls-protect, under traffic between all sites"
	flows_start 20
	start_agents
	flows_finish
	printf '\nl1# rsvpctl show setup bgp\n%s\n' "$(<"$WORK/l1.setup")"
	printf '\nThe worst flow has lost %d packets.\n' "$(most_lost '*')"
	show r1 protection

	heading "The same failures again"
	fail_each protected wait_for 300 ring_is_healthy
}

story()
{
	setup build_network
	captured_scene both_ways

	heading "Milliseconds of loss in the worst flow that the backbone can repair ($LAB_CLOCK clock)"
	printf '\n%-8s %10s %13s\n' "" "FRR alone" mpls-protect
	printf '%s\n' "${FAILURES[@]}" | paste - "$WORK"/{plain,protected} |
		xargs printf '%-8s %10d %13d\n'
}
