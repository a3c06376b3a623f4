#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-or-later
#
# The netlink family: permissions, refusals, batches, dumps and limits.
#
#   [t] ---- in ---> [r] ---- a, b ---> [t]

# shellcheck source=selftests/netns/lib/kmod.sh
. "$(dirname "$0")/lib/kmod.sh"

V4="ipv4 ttl=64 size=100"
TIMERS=$(bfd_timers 20000)
SESSION="bfd-set id 2 local 10.0.1.1 peer 10.0.1.2"

network()
{
	bench in a b
	ns_ip r link add name lsp0 up type lsp
}

# The session's peer has no route, so that its packets stay out of what t sees.
reset()
{
	mp r <<-E
		flush
		iface-set ifindex in
		path-set id 1 ifindex a gateway 10.0.1.2
		path-set id 2 ifindex b gateway 10.0.2.2 labels 900 cookie 77
		bfd-set id 1 local 10.0.0.1 peer 203.0.113.2 multihop $TIMERS
		group-set id 1 side { id primary monitor { bfd 1 } }
		table-set id 1
		table-set id 2 default { action context table 1 }
		head-set ifindex lsp0 label 100
		channel-set ifindex lsp0 prefix 232.1.1.0 prefix-len 24 label 100
		label-set label 100 leg { action forward path 1 labels 200 group 1 }
		label-set label 101 leg { action context table 1 }
	E
	wait_for 5 paths_ready r
}

# Everything but the sessions' counters, which move by themselves.
state()
{
	printf 'dump %s-get\n' iface path group table label head channel | mp r &&
		mp r -f id,local,peer,min-tx-us,multiplier,auth,path dump bfd-get
}

# many_labels COUNT [TABLE]
many_labels()
{
	seq -f "label-set table ${2:-0} label %.0f leg { action drop }" 1000 $((999 + $1))
}

needs_admin()
{
	local plain=(ns_exec r setpriv --bounding-set -net_admin --inh-caps -net_admin mpnl)
	local answers

	reset
	answers=$(printf '%s\n' {iface,path,bfd,group,table,label,head,channel}-{set,del} \
		group-request echo-send flush | "${plain[@]}" - 2>&1) || true
	assert_eq "$(grep -c EPERM <<<"$answers")" 19
	assert_eq "$("${plain[@]}" -f cookie path-get id 2)" 77
	assert_fails EPERM ns_exec r unshare -Ur mpnl flush
	unshare -Urn mpnl table-set id 1
	emits "a 200/0/63 $V4" --labels 100
}

secrets_need_admin()
{
	local plain=(ns_exec r setpriv --bounding-set -net_admin --inh-caps -net_admin)
	local fields=(-f "state,discr,remote-discr") reader

	reset
	assert_match "$(mp r "${fields[@]}" bfd-get id 1)" "^down [1-9][0-9]* 0$"
	assert_match "$(mp r "${fields[@]}" dump bfd-get)" "^down [1-9][0-9]* 0$"
	for reader in "${plain[*]}" "ns_exec r unshare -Ur"; do
		assert_eq "$($reader mpnl "${fields[@]}" bfd-get id 1)" "down - -"
		assert_eq "$($reader mpnl "${fields[@]}" dump bfd-get)" "down - -"
		# shellcheck disable=SC2086 # several words
		assert_fails "subscribe: Operation not permitted" $reader timeout 5 mpnl -g echo monitor
	done
	events_start r state,discr,remote-discr
	mp r <<<"bfd-set id 1 local 10.0.0.1 peer 203.0.113.2 multihop $TIMERS admin-down"
	wait_for 5 event_seen "bfd-ntf admin-down - -"
	spawn echoes r mpnl -g echo -f op monitor
	wait_for 10 listening echoes
	emits "" --dst 127.0.0.1 --port 3503
	wait_for 5 grep -q echo-ntf "$WORK/echoes.out"
}

own_namespace()
{
	reset
	events_start t id
	mp r group-request id 1 request lock-out
	mp t <<<$'group-set id 7\ngroup-request id 7 request lock-out'
	wait_for 5 event_seen "group-ntf 7"
	assert_eq "$(<"$WORK/events.out")" "group-ntf 7"
	assert_output "" mp t dump label-get
	mp t flush
	emits "a 200/0/63 $V4" --labels 100
}

bad_requests()
{
	local leg="label-set label 100 leg {"

	cat <<-E
		ENODEV iface-set ifindex 9999
		EINVAL iface-set ifindex lsp0
		ENOENT iface-del ifindex a
		EINVAL path-set id 0 ifindex a gateway 10.0.1.2
		EINVAL path-set id 1 ifindex a
		EINVAL path-set id 1 ifindex lo gateway 10.0.1.2
		EINVAL path-set id 1 ifindex a gateway 224.0.0.1
		EINVAL path-set id 1 ifindex a gateway short
		EINVAL path-set id 1 ifindex a gateway 10.0.1.2 labels 3
		ERANGE path-set id 1 ifindex a gateway 10.0.1.2 labels 1048576
		E2BIG path-set id 1 ifindex a gateway 10.0.1.2 labels 21,22,23,24,25,26,27,28,29
		EINVAL path-set id 1 ifindex a gateway 10.0.1.2 users 1
		EBUSY path-del id 1
		EINVAL $SESSION $TIMERS
		ERANGE $SESSION ifindex a min-tx-us 999 min-rx-us 1000 multiplier 3
		ERANGE $SESSION ifindex a min-tx-us 1000 min-rx-us 1000 multiplier 256
		EINVAL $SESSION ifindex a $TIMERS auth keyed-sha1
		EINVAL $SESSION ifindex a $TIMERS auth keyed-sha1 key 123456789012345678901
		EINVAL $SESSION ifindex a $TIMERS labels 200
		EINVAL $SESSION multihop vrf a $TIMERS
		EINVAL bfd-set id 2 local 10.0.1.1 peer fe80::2 ifindex a $TIMERS
		EEXIST bfd-set id 2 local 10.0.0.1 peer 203.0.113.2 multihop $TIMERS path 1
		EINVAL bfd-set id 1 local 10.0.0.1 peer 10.0.0.3 multihop $TIMERS
		EBUSY bfd-del id 1
		ENOENT group-set id 1 side { id backup monitor { carrier a } monitor { bfd 9 } }
		EINVAL group-set id 1 side { id backup } side { id backup }
		EINVAL group-set id 1 side { id backup monitor { bfd 1 carrier a } }
		E2BIG group-set id 1 side { id backup $(printf 'monitor { bfd 1 } %.0s' {1..9}) }
		ERANGE group-set id 1 side { id 3 }
		EINVAL group-request id 1
		EBUSY group-del id 1
		EINVAL table-set id 1 default { action pop }
		EBUSY table-del id 1
		ELOOP table-set id 4 default { action context table 4 }
		ELOOP table-set id 4 default { action context table 2 }
		ELOOP table-set id 1 default { action context table 2 }
		ELOOP label-set table 1 label 100 leg { action context table 1 }
		ENOENT label-set table 2 label 16 leg { action context table 1 } leg { action context table 9 }
		EINVAL label-set label 100
		EINVAL label-set label 3 leg { action pop }
		ERANGE label-set label 1048576 leg { action pop }
		ENOENT label-set table 9 label 100 leg { action pop }
		EINVAL label-set table 1 label 100 leg { action forward path 1 }
		ENOENT $leg action forward path 2 group 1 } leg { action forward path 9 }
		EINVAL $leg action pop path 1 }
		EINVAL $leg action deliver ifindex a }
		ENOENT $leg action pop group 9 }
		E2BIG label-set label 100 $(printf 'leg { action pop } %.0s' {1..129})
		ENOENT label-del label 999
		EINVAL head-set ifindex a label 100
		EINVAL head-set ifindex lsp0 label 3
		EINVAL head-set ifindex lsp0 label 101 inner-label 3
		EINVAL channel-set ifindex a prefix 232.1.1.0 prefix-len 24 label 101
		EINVAL channel-set ifindex lsp0 prefix 232.1.1.0 prefix-len 24
		EINVAL channel-set ifindex lsp0 prefix 232.1.1.0 prefix-len 24 label 101 inner-label 3
		EINVAL channel-set ifindex lsp0 prefix 232.1.1.0 label 101
		EINVAL channel-set ifindex lsp0 prefix-len 24 label 101
		EINVAL channel-set ifindex lsp0 prefix 232.1.1.1 prefix-len 24 label 101
		EINVAL channel-set ifindex lsp0 prefix 232.1.1.1 prefix-len 33 label 101
		EINVAL channel-set ifindex lsp0 prefix ff3e::1 prefix-len 129 label 101
		EINVAL channel-set ifindex lsp0 prefix 224.0.0.0 prefix-len 3 label 101
		EINVAL channel-set ifindex lsp0 prefix 10.0.0.0 prefix-len 8 label 101
		EINVAL channel-set ifindex lsp0 prefix ::ffff:232.1.1.1 prefix-len 128 label 101
		ENOENT channel-del ifindex lsp0 prefix 232.1.1.0 prefix-len 25
	E
}

refusals()
{
	local before error request answer requests='' expected=() answers n=0

	reset
	before=$(state)
	while read -r error request; do
		requests+=$request$'\n'
		expected+=("$error")
	done < <(bad_requests)
	mapfile -t answers < <(mp r <<<"$requests" 2>&1)

	assert_eq "${#answers[@]}" "${#expected[@]}" "the number of refusals"
	for answer in "${answers[@]}"; do
		assert_match "$answer" "request $((n + 1)): ${expected[n]}: "
		[[ $answer != *"no reason given" ]] || fail "$answer"
		n=$((n + 1))
	done
	assert_output "$before" state
	emits "a 200/0/63 $V4" --labels 100
}

batch()
{
	reset
	assert_fails "^mpnl: request 2: ENOENT: No such label$" mp r <<-E
		path-set id 3 ifindex b gateway 10.0.2.2
		label-del label 102
		label-set label 102 leg { action forward path 3 labels 202 }
	E
	emits "b 202/0/63 $V4" --labels 102
}

# atomic REQUEST1 REQUEST2 OUTPUT1 OUTPUT2: the two alternate under traffic.
atomic()
{
	local requests first second

	reset
	printf -v requests "$1\\n$2\\n%.0s" {1..100}
	# An ordinary process might only get its turn between two batches.
	spawn stream t chrt -f 1 frame in --labels 100 --count 600 --pause 100 --watch 20
	while running stream; do
		mp r <<<"$requests"
	done
	reap stream
	first=$(grep -cxF "$3 $V4" "$WORK/stream.out")
	second=$(grep -cxF "$4 $V4" "$WORK/stream.out")
	assert_eq $((first + second)) 600 "whole packets"
	assert_output "" matches -vxF -e "$3 $V4" -e "$4 $V4" "$WORK/stream.out"
}

long_dump()
{
	reset
	{
		many_labels 700
		many_labels 300 1
	} | mp r
	assert_eq "$(mp r -f table,label dump label-get 2>&1)" \
		"$(printf '0 %s\n' 100 101 {1000..1699}; printf '1 %s\n' {1000..1299})"
	assert_eq "$(mp r -f label dump label-get table 1)" "$(seq 1000 1299)"

	# The pipe fills up, and so holds the dump back while a label is deleted.
	mp r dump label-get 2>"$WORK/dump.err" | {
		read -r
		mp r label-del label 1699
		cat >/dev/null
	}
	assert_match "$(<"$WORK/dump.err")" "interrupted by a change"
}

session_limit()
{
	local limit n

	mp r flush
	limit=$(mp r -f usage.bfd.limit stats-get)
	for ((n = 1; n <= limit + 1; n++)); do
		echo "bfd-set id $n local 192.0.2.1 peer 198.18.$((n >> 8)).$((n & 255)) multihop" \
			"min-tx-us 1000000000 min-rx-us 1000 multiplier 1"
	done >"$WORK/sessions"
	assert_fails "^mpnl: request $((limit + 1)): ENOSPC" mp r <"$WORK/sessions"
	mp_is r usage.bfd.count "$limit" stats-get
	mp r flush
}

memory_is_charged()
{
	local root=/sys/fs/cgroup cgroup kernel

	reset
	cgroup=$root/mp$$
	grep -qw memory "$root/cgroup.subtree_control" ||
		echo +memory >"$root/cgroup.subtree_control"
	mkdir "$cgroup"
	defer rmdir "$cgroup"
	many_labels 4000 | (echo "$BASHPID" >"$cgroup/cgroup.procs" && mp r)
	kernel=$(awk '$1 == "slab_unreclaimable" || $1 == "percpu" { n += $2 } END { print n }' \
		"$cgroup/memory.stat")
	assert_ge "$kernel" $((4000 * 128)) "bytes charged"
}

flush()
{
	reset
	mp r flush
	assert_output "" state
	mp_is r usage.label.count,usage.path.count "0 0" stats-get
	emits "" --labels 100
	ns_ip r link show dev lsp0 >/dev/null
}

require setpriv unshare
setup network

run_case "changes need CAP_NET_ADMIN in the namespace" needs_admin
run_case "so do discriminators and echo requests" secrets_need_admin
run_case "objects and events stay in their namespace" own_namespace
run_case "a bad request gets a reason and changes nothing" refusals
run_case "each request of a batch stands alone" batch
run_case "replacing an entry is atomic" atomic \
	"label-set label 100 leg { action forward path 2 labels 201,301 }" \
	"label-set label 100 leg { action forward path 1 labels 200 }" \
	"b 900/0/63 201/0/63 301/0/63" "a 200/0/63"
run_case "replacing a path is atomic" atomic \
	"path-set id 1 ifindex b gateway 10.0.2.2 labels 901" \
	"path-set id 1 ifindex a gateway 10.0.1.2" \
	"b 901/0/63 200/0/63" "a 200/0/63"
run_case "a long dump resumes, and flags a change" long_dump
run_case "the stated limit of sessions holds" session_limit
run_case "memory is charged to the caller" memory_is_charged
run_case "flush" flush
finish
