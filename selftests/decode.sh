#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-or-later
#
# "rsvpctl decode" as a user runs it, on a capture of every kind of object.

# shellcheck source=selftests/netns/lib/lib.sh
. "$(dirname "$0")/netns/lib/lib.sh"

readonly SAMPLES=$WORK/samples.pcap

require rsvpctl rsvpted tshark gojq

# exits STATUS REGEX ARGUMENT...
exits()
{
	local output code=0

	output=$(rsvpctl "${@:3}" 2>&1) || code=$?
	assert_eq "$code" "$1" "the status"
	assert_match "$output" "$2" "the output"
}

any_source_reads_the_same()
{
	local expected odd_name=$WORK/$'\xff.pcapng'

	expected=$(rsvpctl -s "$WORK/no.socket" --json decode "$SAMPLES")
	assert_eq "$(gojq -s length <<<"$expected")" \
		"$(grep -c '^[0-9]' "$TOP_DIR/selftests/decode/objects.txt")" "messages"
	tshark -r "$SAMPLES" -F pcapng -w - 2>/dev/null >"$odd_name"
	assert_eq "$(rsvpctl decode "$odd_name" --json)" "$expected" "from pcapng"
	assert_eq "$(rsvpctl --json dec - < <(cat "$SAMPLES"))" "$expected" "from a pipe"
}

to_full_disk()
{
	rsvpctl decode "$SAMPLES" >/dev/full
}

failures_have_a_status()
{
	exits 0 "RSVP_HOP \(3/1\) address=192.0.2.1 " decode "$SAMPLES"
	exits 1 "cannot open .*: No such file" decode "$WORK/absent"
	exits 1 "as pcap or pcapng" decode "$TOP_DIR/Makefile"
	exits 1 "as pcap or pcapng" decode "$WORK"
	exits 2 "FILE is missing" decode
	assert_fails "cannot write the output" to_full_disk
}

# complains SHOWN COMMAND...: it fails, and names the word in printable ASCII.
complains()
{
	local output code=0

	output=$("${@:2}" 2>&1) || code=$?
	assert_ge "$code" 1 "the status"
	assert_output "" matches '[^[:print:]]' <<<"$output"
	assert_match "$output" "$1" "the output"
}

a_file_name_stays_text()
{
	local -x LC_ALL=C
	local name=$'a\e[2J\n\x9b' shown='a\\033\[2J\\012\\233'

	complains "cannot open .*$shown: " rsvpctl decode "$WORK/$name"
	complains "nothing listens on .*$shown;" rsvpctl -s "$WORK/$name" show lsp
	echo text >"$WORK/$name"
	complains "cannot read .*$shown as pcap" rsvpctl decode "$WORK/$name"
	head -c 60 "$SAMPLES" >"$WORK/$name"
	complains "cannot read all of .*$shown: " rsvpctl decode "$WORK/$name"
	complains "cannot connect to .*$shown/x: " rsvpctl -s "$WORK/$name/x" show lsp
	complains "invalid option '--$shown'" rsvpctl decode "--$name"
	complains "invalid option '-.033'" rsvpctl decode $'-\ea'
	complains "the option '-s' needs a value" rsvpctl -s
	complains "invalid option '--$shown'" rsvpted "--$name"
	complains "unexpected argument '$shown'" rsvpted --check "$name"
	complains 'a\?\[2J\?\?:1:' rsvpted --check -f "$WORK/$name"
}

only_the_cli_links_libpcap()
{
	assert_match "$(ldd "$(command -v rsvpctl)")" libpcap
	ldd "$(command -v rsvpted)" >"$WORK/libraries"
	assert_output "" matches libpcap "$WORK/libraries"
}

run_case "each object agrees with tshark, as far as tshark decodes it" \
	"$TOP_DIR/selftests/decode/compare" --samples "$SAMPLES"
run_case "pcap, pcapng and a pipe read the same, with no daemon" any_source_reads_the_same
run_case "failures have a message and a status" failures_have_a_status
run_case "a file's name stays text in the errors of both programs" a_file_name_stays_text
run_case "only rsvpctl links libpcap" only_the_cli_links_libpcap
finish
