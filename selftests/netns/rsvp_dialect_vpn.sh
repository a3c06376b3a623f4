#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-or-later
#
# The drafts' dialects, for the VPNs and the P2P LSP of lib/rsvp.sh.

# shellcheck source=selftests/netns/lib/rsvp.sh
. "$(dirname "$0")/lib/rsvp.sh"

# speak DIALECT ROUTER...: on all their links.
speak()
{
	local name

	for name in "${@:2}"; do
		sed -i -E -e 's/^(interface .*);/\1 { }/' -e "s/^interface [^{]*\{/& dialect $1;/" \
			"$CONF/$name.conf"
	done
}

# Both VPNs are checked, since la's own labels are l1's the other way round.
survives()
{
	traffic_start red
	sleep 0.05
	l1_dies
	sleep 0.05
	probe_finish red
	assert_delivered "$MAX_LOST"
	assert_ge "${PROBE[lost]}" 5 "packets lost"
	vpn_works blue
}

teas_08()
{
	lab_configs
	speak teas-08 "${ROUTERS[@]}"
	sed -i '/method facility/a labels in-band;' "$CONF/r1.conf"
	sed -i '/^backup-egress/,/^}/d' "$CONF/l1.conf"
	sed -i 's/authentication .*/mirror in-band;/' "$CONF/la.conf"
	lab_start
	assert_output "" ns_exec la ss -Htan
	survives
}

# With RFC 8400, l1's real label would stay between these two.
chen_10()
{
	lab_configs
	speak chen-10 "${ROUTERS[@]}"
	sed -i '/^interface to-l1/s/chen-10/& neighbor 10.0.31.11/' "$CONF/r3.conf"
	manual_shows dialects.md dialect "$CONF/r3.conf"
	configure l1 "egress-label real;"
	lab_start
	capture_start backup r3 to-la mpls
	survives
	capture_stop backup
	assert_match "$(capture_read backup -c 1)" \
		'MPLS \(label [0-9]+, [^)]*\) \(label 1001, tc 0, \[S\]' "the backup's labels"
}

switched_off()
{
	ends_troubled
	lab_configs
	speak chen-10 r1
	agents_start
	wait_for 10 logged r2 "a Path from 10.0.12.1 has objects of the dialect chen-10"
	wait_for 10 logged r1 "192.0.2.2 reports: .*error 14/"
	lsp_is r1 down
}

setup lab_network

run_case "teas-08: the labels travel in band, with no mirror connection" teas_08
run_case "chen-10: facility backup swaps the primary egress's label" chen_10
run_case "a dialect that is switched off is refused, and named" switched_off
finish
