#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-or-later
#
# An entry with "shadow" goes when the kernel's route behind it changes, unless an
# agent is there to deal with that.
#
#   [t] ---- in ---> [r] ---- out ---> [t]

# shellcheck source=selftests/netns/lib/kmod.sh
. "$(dirname "$0")/lib/kmod.sh"

readonly LEG="leg { action forward path 1 labels 200 }" HOP="via inet 10.0.1.2 dev out"

network()
{
	bench in out
	mp r <<-E
		iface-set ifindex in
		path-set id 1 ifindex out gateway 10.0.1.2
	E
	wait_for 5 paths_ready r
}

# routes [NAMESPACE]: "ip -family mpls", a command a line.
routes()
{
	ns_exec "${1:-r}" ip -family mpls -batch -
}

# shadows LABEL...: the requests that set them.
shadows()
{
	printf "label-set label %s shadow $LEG\n" "$@"
}

# entries_are LABELS: all that r has.
entries_are()
{
	local labels

	labels=$(mp r -f label dump label-get) &&
		assert_eq "${labels//$'\n'/ }" "$1" "the entries"
}

forget()
{
	printf 'label-del label %s\n' "$@" | mp r
}

# An agent is one socket that stays open, and reads its requests from a pipe.
agent_start()
{
	rm -f "$WORK/requests"
	mkfifo "$WORK/requests"
	# shellcheck disable=SC2016 # for that shell
	spawn agent r sh -c 'exec mpnl - <"$0"' "$WORK/requests"
	exec {REQUESTS}>"$WORK/requests"
}

agent_dies()
{
	discard agent "${PID[agent]}"
	exec {REQUESTS}>&-
}

# agent_sets LABEL...: a get makes mpnl send what it has gathered.
agent_sets()
{
	COOKIE=$((${COOKIE:-0} + 1))
	printf "label-set label %s cookie $COOKIE shadow $LEG\n" "$@" >&"$REQUESTS"
	echo "label-get label $1" >&"$REQUESTS"
	wait_for 10 mp_is r cookie,shadow "$COOKIE true" label-get label "${*: -1}"
}

# Run alone, this is the first to load mpls_router.
before_mpls_router()
{
	shadows 16 | mp r
	mpls_on
	routes <<<"route add 16 as 300 $HOP"
	wait_for 5 entries_are ""
}

mpls_on()
{
	modprobe mpls_router
	ns_sysctl r net.mpls.platform_labels=1000 net.mpls.conf.in.input=1
}

without_agent()
{
	printf "route add %s as 300 $HOP\n" 20 21 22 23 | routes
	{
		shadows 20 21 22 23 24
		echo "label-set label 23 $LEG"
	} | mp r
	emits "out 200/0/63 ipv4 ttl=64 size=100" --labels 20
	events_start r portid
	routes <<-E
		route replace 23 as 301 $HOP
		route add 25 as 301 $HOP
		route replace 20 as 301 $HOP
		route del 21
		route add 24 as 301 $HOP
	E
	wait_for 5 entries_are "22 23"
	wait_for 5 event_seen "removal-ntf 0"
	emits "out 301/0/63 ipv4 ttl=64 size=100" --labels 20
	forget 22 23
}

with_agent()
{
	agent_start
	agent_sets 30 31 32
	printf "route add %s as 300 $HOP\n" 30 31 | routes
	agent_sets 31
	# Each of these has opened and closed a socket of its own.
	emits "out 200/0/63 ipv4 ttl=64 size=100" --labels 30
	entries_are "30 31 32"
	agent_dies
	entries_are "31 32"
	emits "out 300/0/63 ipv4 ttl=64 size=100" --labels 30

	agent_start
	agent_sets 31
	routes <<<"route add 32 as 300 $HOP"
	entries_are "31 32"
	agent_dies
	entries_are 31
	forget 31
}

# The one notification for a shadow comes last of 400.
burst()
{
	printf "route add %s as 300 $HOP\n" {600..999} | routes
	shadows 40 999 | mp r
	ns_sysctl r net.mpls.platform_labels=600 net.mpls.platform_labels=1000
	wait_for 5 entries_are 40
	forget 40
}

# Shrinking the table makes a few allocations, and then some for each route. Many are
# the debug kernel's own, so it shrinks twelve times, and the next one fails each time.
lost_notification()
{
	local knob=/sys/kernel/debug/failslab/ignore-gfp-wait

	defer sh -c "echo $(<"$knob") >$knob"
	echo N >"$knob"
	printf "route add %s as 300 $HOP\n" {740..979} | routes
	shadows 50 | mp r
	ns_exec r bash <<-'E'
		for step in {0..11}; do
			exec 3>/proc/sys/net/mpls/platform_labels
			echo $((12 + step)) >/proc/self/fail-nth
			echo $((960 - 20 * step)) >&3
		done
	E
	wait_for 5 entries_are ""
	shadows 50 51 | mp r
	routes <<<"route add 50 as 300 $HOP"
	wait_for 5 entries_are 51
	forget 51
}

only_table_0()
{
	assert_fails "EINVAL.*Only table 0" mp r <<-E
		table-set id 1
		label-set table 1 label 16 shadow leg { action drop }
	E
}

link_gone()
{
	assert_fails "does not exist" ns_ip r link show dev tie
}

# A veth goes with the namespace of its peer, unless something holds that.
namespaces()
{
	ns_add other
	ns_ip r link add name tie type veth peer netns "${NS_PREFIX}other" name tie
	ns_sysctl other net.mpls.platform_labels=100
	shadows 60 | mp r
	routes other <<<"route add 60 dev lo"
	mp other <<<"label-set label 60 shadow leg { action drop }"
	ns_del other
	wait_for 20 link_gone
	entries_are 60
}

unload()
{
	agent_start
	agent_sets 70 71
	routes <<<"route add 70 as 300 $HOP"
	rmmod mpls_protect
	defer load_module
	routes <<<"route add 71 as 300 $HOP"
	load_module
	mp r <<<"label-set label 70 shadow leg { action drop }"
	routes <<<"route del 70"
	wait_for 5 entries_are ""
}

witness()
{
	routes <<<$'route add 81 as 300 '"$HOP"$'\nroute add 82 as 300 '"$HOP"
	mp r <<-E
		label-set label 83 shadow witness 81 $LEG
		label-set label 84 shadow witness 81 $LEG
		label-set label 84 shadow witness 82 $LEG
		label-set label 85 shadow witness 81 $LEG
		label-set label 85 shadow $LEG
	E
	routes <<<"route del 81"
	wait_for 5 entries_are "84 85"
	routes <<<"route del 82"
	wait_for 5 entries_are 85
	forget 85
	assert_fails "only a shadow has one" mp r label-set label 83 witness 81 leg "{" action drop "}"
}

setup network

run_case "a shadow may be older than the kernel's table" before_mpls_router
setup mpls_on
run_case "with no agent, a change of its route deletes a shadow, and nothing else" without_agent
run_case "an agent's shadows stay until it dies, and then those that it has answered" with_agent
run_case "a change of its witness deletes a shadow too" witness
run_case "a burst of changes loses none" burst
# Only a kernel built for it can fail an allocation on demand.
if [ -d /sys/kernel/debug/failslab ] || [ "${LAB_KERNEL:-}" = debug ]; then
	run_case "a lost notification deletes every shadow" lost_notification
fi
run_case "a context table has no shadows" only_table_0
run_case "a namespace with shadows can be deleted, and touches no other's" namespaces
run_case "the module unloads with shadows in place" unload
finish
