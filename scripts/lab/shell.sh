# SPDX-License-Identifier: GPL-2.0-or-later
# shellcheck shell=bash
#
# The start-up file of the demo's shell. The routers are namespaces.

# Unlike the tests' own, this leaves the program to the shell's job control.
ns_exec()
{
	nsenter "--net=/run/netns/$NS_PREFIX$1" "${@:2}"
}

on()
{
	if [ $# -lt 2 ] || [ ! -e "/run/netns/$NS_PREFIX$1" ]; then
		echo "usage: on ROUTER COMMAND...; the routers are: $(routers)" >&2
		return 2
	fi
	if [ "$2" = rsvpctl ]; then
		ctl "$1" "${@:3}"
	else
		ns_exec "$@"
	fi
}

routers()
{
	local paths=("/run/netns/$NS_PREFIX"*)

	echo "${paths[@]#"/run/netns/$NS_PREFIX"}"
}

fail()
{
	local links

	links=$(on "$1" ip -j link show type veth) || return
	mapfile -t links < <(gojq -r '.[].ifname' <<<"$links")
	blackhole "$1" "${links[@]}"
}

mend()
{
	on "$1" true && blackhole_end "$1"
}

hint()
{
	cat <<-END

		The network is up, with these routers: $(routers)

		  on r3 rsvpctl                   how a router is doing
		  on r3 rsvpctl show protection   or any other command, such as ip or tcpdump
		  $TRAFFIC_HINT
		  fail l1                         it drops everything, and its carriers stay up
		  mend l1                         it works again
		  hint, exit

		The agents' logs are in $WORK. The guest's clock skips idle time, so it runs ahead of yours.

	END
}

PS1='lab# '
hint
