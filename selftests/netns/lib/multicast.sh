# SPDX-License-Identifier: GPL-2.0-or-later
# shellcheck shell=bash
#
# Static multicast routes, and probe streams with many receivers. A test sources
# this after lib.sh, kmod.sh or rsvp.sh.

require smcrouted probe

# mroutes_start NAMESPACE TABLE: routes multicast in "main" or a VRF's table
# until the case ends. It reads lines of "IN SOURCE GROUP OUT...", for either
# family. The devices must exist.
mroutes_start()
{
	local name=mroutes.$1.$2 table=() in source group out devices='' routes='' count=0

	[ "$2" = main ] || table=(-t "$2")
	while read -r in source group out; do
		devices+=" $in $out"
		routes+="mroute from $in source $source group $group to $out"$'\n'
		count=$((count + 1))
	done
	{
		# shellcheck disable=SC2086 # a list of words
		printf 'phyint %s enable\n' $devices | sort -u
		echo "$routes"
	} >"$WORK/$name.conf"
	spawn "$name" "$1" smcrouted -n -N "${table[@]}" -f "$WORK/$name.conf" \
		-P "$WORK/$name.pid" -u "$WORK/$name.socket"
	wait_for 10 mroutes_are "$1" "$2" "$count"
}

# mroutes_are NAMESPACE TABLE COUNT
mroutes_are()
{
	local ipv4=$2 routes

	[ "$2" != main ] || ipv4=default
	routes=$(ns_ip "$1" -4 mroute show table "$ipv4"; ns_ip "$1" -6 mroute show table "$2")
	assert_eq "$(grep -c 'State: resolved' <<<"$routes")" "$3" "multicast routes in $1" ||
		fail "$routes"$'\n'"$(<"$WORK/mroutes.$1.$2.err")"
}

# multicast_listen STREAM NAMESPACE DEVICE GROUP [OPTION...]: one of the stream's
# receivers. Start them all before the sender. Streams that share a receiver's
# device need a --port each.
multicast_listen()
{
	rm -f "$WORK/$1.send.out"
	probe_listen "$1.$2" "$2" --sent-file "$WORK/$1.send.out" --dev "$3" --group "$4" "${@:5}"
}

# multicast_send STREAM NAMESPACE DEVICE GROUP [OPTION...]: as probe_send, and
# probe_wait STREAM waits for it.
multicast_send()
{
	probe_send "$1" "$2" "$4" --dev "$3" "${@:5}"
}

# multicast_finish STREAM NAMESPACE: stops the sender and that receiver, and
# fills PROBE for assert_delivered.
multicast_finish()
{
	if [ -n "${PID[$1.send]:-}" ]; then
		stop "$1.send" || fail "probe send: $(<"$WORK/$1.send.err")" || return
	fi
	probe_finish "$1.$2"
}
