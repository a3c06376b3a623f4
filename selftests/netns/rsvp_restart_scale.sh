#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-or-later
#
# The agent of each role is killed in turn, under traffic with 1,000 LSPs.
# lib/protection.sh draws the network.

# shellcheck source=selftests/netns/lib/restart.sh
. "$(dirname "$0")/lib/restart.sh"

# A new r3 replaces its backup LSP, which then has another label in la's own table.
lsp_labels()
{
	local name

	for name in r1 r2 r3 l1; do
		kernel_labels "$name"
	done
	kernel_labels la | grep -v '^0 '
}

# unchanged FILE COMMAND...
unchanged()
{
	"${@:2}" | diff "$1" - >"$WORK/changes" || fail "labels changed: $(head "$WORK/changes")"
}

# t1 is the first of them, t2 is in the middle, and t3 is the last.
thousand_tunnels()
{
	tunnel 1 "$SHARED" "$PROTECTED"
	more_tunnels 4 499
	tunnel 2 "$SHARED" "$PROTECTED"
	more_tunnels 501 1001
	tunnel 3 "$SHARED" "$PROTECTED"
	sed -i -e 's/tunnel-id 2;/tunnel-id 500;/' -e 's/tunnel-id 3;/tunnel-id 2000;/' \
		"$CONF/r1.conf"
}

each_role_is_killed()
{
	local name

	restart_configs
	thousand_tunnels
	mesh_start
	sleep 3
	eventually protects r1 1000
	armed r3
	lsp_labels >"$WORK/labels"
	assert_ge "$(wc -l <"$WORK/labels")" 5000 "labels"

	for name in r1 r2 r3 l1 la; do
		kernel_labels "$name" >"$WORK/own"
		streams_start red-1 blue-2 red-3
		agent_kill "$name"
		sleep 0.5
		agent_resume "$name"
		swept "$name"
		streams_end whole
		unchanged "$WORK/own" kernel_labels "$name"
		echo "$name: nothing was lost"
	done
	unchanged "$WORK/labels" lsp_labels
	protects r1 1000
	shows r3 bfd '[.sessions[].downs] | add' 0
	survives l1 red-1 blue-2 red-3
}

setup mesh_network
run_case "SIGKILL in each role loses no packet and no label" each_role_is_killed
finish
