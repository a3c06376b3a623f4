# SPDX-License-Identifier: GPL-2.0-or-later
# shellcheck shell=bash
#
# Probe streams, bulk TCP and packet captures. "probe" and "bulk" without
# arguments list their options.

# The last stream's report, by the keys that "probe receive" prints.
declare -A PROBE=()

# listening NAME: the program has said that its socket is open.
listening()
{
	[[ $(<"$WORK/$1.err") = *listening* ]] || fail "$(<"$WORK/$1.err")"
}

# For tests that judge the gaps in a stream. A stock kernel can keep a real-time
# sender waiting for 2 ms, which lengthens one gap and shortens the next.
senders_preempt_kernel()
{
	local knob=/sys/kernel/debug/sched/preempt

	if [[ -w $knob && $(<"$knob") =~ \((.*)\) ]]; then
		defer sh -c "echo ${BASH_REMATCH[1]} >$knob"
		echo full >"$knob"
	fi
}

# probe_listen STREAM NAMESPACE [OPTION...]
probe_listen()
{
	rm -f "$WORK/$1.send.out"
	spawn "$1.receive" "$2" probe receive --sent-file "$WORK/$1.send.out" "${@:3}"
	wait_for 10 listening "$1.receive"
}

# probe_send STREAM NAMESPACE ADDRESS [OPTION...]: sends in the background,
# until --count is reached or probe_finish stops it.
probe_send()
{
	spawn "$1.send" "$2" probe send "${@:3}"
	wait_for 10 grep -q sending "$WORK/$1.send.err"
}

# probe_wait STREAM [SECONDS]: waits until the sender has sent its --count.
probe_wait()
{
	reap "$1.send" "${2:-120}" || fail "probe send: $(<"$WORK/$1.send.err")"
}

# probe_finish STREAM: stops both ends, and fills PROBE.
probe_finish()
{
	local field

	if [ -n "${PID[$1.send]:-}" ]; then
		stop "$1.send" || fail "probe send: $(<"$WORK/$1.send.err")" || return
	fi
	stop "$1.receive" || fail "probe receive: $(<"$WORK/$1.receive.err")" || return
	PROBE=()
	for field in $(<"$WORK/$1.receive.out"); do
		PROBE[${field%=*}]=${field#*=}
	done
}

# probe_run FROM TO ADDRESS [SEND OPTION...] [-- RECEIVE OPTION...]: a whole
# stream, of 20 packets unless told otherwise. Fills PROBE.
probe_run()
{
	local from=$1 to=$2 send=("$3" --count 20)

	shift 3
	while [ $# != 0 ] && [ "$1" != -- ]; do
		send+=("$1")
		shift
	done
	probe_listen probe "$to" "${@:2}" &&
		ns_exec "$from" probe send "${send[@]}" --quiet >"$WORK/probe.send.out" &&
		probe_finish probe
}

# assert_delivered [LOST]: the last stream lost no more than that, and nothing
# arrived twice, damaged, or from another stream.
assert_delivered()
{
	assert_ge "${PROBE[received]}" 1 "packets received" &&
		assert_le "${PROBE[lost]}" "${1:-0}" "packets lost" &&
		assert_eq "${PROBE[duplicated]}" 0 "packets duplicated" &&
		assert_eq "${PROBE[corrupt]}" 0 "packets damaged" &&
		assert_eq "${PROBE[foreign]}" 0 "packets of other streams"
}

# bulk_listen NAME NAMESPACE [OPTION...]
bulk_listen()
{
	spawn "$1" "$2" bulk receive "${@:3}"
	wait_for 10 listening "$1"
}

# bulk_run FROM TO ADDRESS BYTES [RECEIVE OPTION...]: fails unless every byte
# arrives intact.
bulk_run()
{
	bulk_listen bulk "$2" "${@:5}" || return
	ns_exec "$1" bulk send "$3" --bytes "$4" >"$WORK/bulk.send" 2>&1 ||
		fail "$(cat "$WORK/bulk.send" "$WORK/bulk.err")" || return
	reap bulk
}

# capture_start NAME NAMESPACE DEVICE [TCPDUMP ARGUMENT...]: into $WORK/NAME.pcap.
capture_start()
{
	spawn "$1.capture" "$2" tcpdump -Z root -n --immediate-mode -U -s 10000 \
		-B 8192 -i "$3" -w "$WORK/$1.pcap" "${@:4}"
	wait_for 10 listening "$1.capture"
}

# capture_stop NAME: fails if the capture missed a packet.
capture_stop()
{
	wait_for 10 capture_idle "$1" && stop "$1.capture" &&
		assert_match "$(<"$WORK/$1.capture.err")" \
			$'\n0 packets dropped by kernel' "tcpdump's report"
}

# tcpdump forgets what it has not read when it is stopped. It sleeps only when
# it has read everything.
capture_idle()
{
	[[ $(<"/proc/${PID[$1.capture]}/stat") = *") S "* ]]
}

# capture_read NAME [TCPDUMP ARGUMENT...]
capture_read()
{
	tcpdump -Z root -n -r "$WORK/$1.pcap" "${@:2}" 2>"$WORK/$1.read.err" ||
		fail "$(<"$WORK/$1.read.err")"
}

# capture_count NAME [FILTER...]
capture_count()
{
	local count

	count=$(capture_read "$1" --count "${@:2}") && echo "${count%% *}"
}
