#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-or-later
#
# Runs the demo, and reads its captures with tshark, a decoder that shares no
# code with ours. This runs on the host, where tshark starts in a moment.

# shellcheck source=selftests/netns/lib/lib.sh
. "$(dirname "$0")/netns/lib/lib.sh"

readonly PATH_MSG=1 RESV=2 PATH_ERR=3 PATH_TEAR=5
readonly PRIMARY="rsvp.session.ip == 192.0.2.100"
readonly PROBES="udp.dstport == 9000 && !icmp"

# tshark shows a SERO as bytes. These are laid out from RFC 8400 section 4.1.
readonly BRANCH_R3=0108c00002032000 BACKUP_LA=0108c000020c2000
readonly EGRESS_PROTECTION=000300000001 PRIMARY_L1=01080000c000020b
readonly SERO=${BRANCH_R3}2510$EGRESS_PROTECTION$PRIMARY_L1$BACKUP_LA

# fields CAPTURE FILTER FIELD...: a line for each packet that matches.
fields()
{
	local field options=()

	for field in "${@:3}"; do
		options+=(-e "$field")
	done
	tshark -n -r "$TOP_DIR/build/demo/$1.pcap" -Y "$2" -T fields -E separator=/s \
		"${options[@]}" >"$WORK/tshark.out" 2>"$WORK/tshark.err" ||
		fail "$(<"$WORK/tshark.err")" || return
	# tshark 4.2 and later spell a flag out.
	sed 's/\<True\>/1/g; s/\<False\>/0/g' "$WORK/tshark.out"
}

# distinct CAPTURE FILTER FIELD...: the same, with each line once.
distinct()
{
	fields "$@" >"$WORK/fields" && sort -u "$WORK/fields"
}

# none CAPTURE FILTER
none()
{
	local frames

	frames=$(fields "$1" "$2" frame.number) &&
		assert_eq "$frames" "" "the frames in $1 with $2"
}

demo()
{
	"$TOP_DIR/scripts/demo" --no-build >"$WORK/story" 2>&1 || fail "$(<"$WORK/story")"
	grep -E '^(un)?protected' "$WORK/story"
	assert_match "$(<"$WORK/story")" "plr +protected .*plr +repaired .*still down"
}

# Counted from the wire, not by the probe that the demo believes.
loss()
{
	local old new all

	mapfile -t old < <(fields l1-ce2 "$PROBES" udp.payload | cut -c1-16)
	mapfile -t new < <(fields la-ce2 "$PROBES" udp.payload | cut -c1-16)
	assert_ge ${#old[@]} 1000 "packets through L1"
	assert_ge ${#new[@]} 1000 "packets through La"
	all=$(printf '%s\n' "${old[@]}" "${new[@]}" | sort -u | wc -l)
	assert_eq "$all" $((${#old[@]} + ${#new[@]})) "distinct packets"
	assert_le $((16#${new[-1]} + 1 - all)) 11 "packets lost"
}

label_stacks()
{
	local context

	context=$(distinct r3-la "rsvp.msg == $RESV" rsvp.label.label)
	assert_ge "$context" 16 "the backup LSP's label"
	assert_eq "$(distinct r3-l1 "$PROBES" mpls.label)" 1001
	assert_eq "$(distinct r3-la "$PROBES" mpls.label)" "$context,1001"
}

ingress_flags()
{
	assert_eq "$(distinct r1-r2 "rsvp.msg == $PATH_MSG" ip.opt.ra rsvp.sa.flags.label \
		rsvp.sa.flags.node rsvp.frr.flags.facility_backup \
		rsvp.frr.flags.one2one_backup)" "0 1 1 1 0"
}

ingress_sero()
{
	assert_eq "$(distinct r1-r2 "rsvp.msg == $PATH_MSG" "$SERO_FIELD")" "$SERO"
}

backup_sero()
{
	assert_eq "$(distinct r3-la "rsvp.msg == $PATH_MSG" rsvp.session.ip \
		rsvp.lsp_attr.nophp "$SERO_FIELD")" "192.0.2.12 1 $SERO"
}

primary_sero()
{
	local tunnel extended id

	read -r tunnel extended < <(distinct r3-la "rsvp.msg == $PATH_MSG" \
		rsvp.session.tunnel_id rsvp.session.ext_tunnel_id)
	printf -v id 03100000c000020c0000%04x%08x "$tunnel" "$extended"
	assert_eq "$(fields r3-l1 "rsvp.msg == $PATH_MSG" "$SERO_FIELD" | tail -n 1)" \
		"${BRANCH_R3}2520$EGRESS_PROTECTION$PRIMARY_L1$id$BACKUP_LA"
}

# rro_flags FILTER: available, in use and node, each for R2, R3 and L1.
rro_flags()
{
	fields r1-r2 "rsvp.msg == $RESV && $1" rsvp.ero_rro_subobjects.ipv4_hop \
		rsvp.rro.flags.{local_avail,local_in_use,node} | tail -n 1
}

recorded_route()
{
	local hops=192.0.2.2,192.0.2.3,192.0.2.11 failure

	failure=$(fields l1-ce2 "$PROBES" frame.time_epoch | tail -n 1)
	assert_eq "$(rro_flags "frame.time_epoch < $failure")" "$hops 0,1,1 0,0,0 0,1,1"
	assert_eq "$(rro_flags "frame.time_epoch > $failure")" "$hops 0,1,1 0,1,1 0,1,1"
}

ingress_is_told()
{
	assert_eq "$(distinct r1-r2 "rsvp.msg == $PATH_ERR" rsvp.error.error_code \
		rsvp.error_value rsvp.error.error_node_ipv4)" "25 3 192.0.2.3"
	none r1-r2 "rsvp.msg == $PATH_TEAR"
}

primary_stays_out_of_the_backup()
{
	none r3-la "$PRIMARY"
	assert_eq "$(distinct r3-l1 "rsvp.msg == $PATH_TEAR" rsvp.session.ip)" 192.0.2.100
}

well_formed()
{
	local capture

	for capture in r1-r2 r3-l1 r3-la l1-ce2 la-ce2; do
		none "$capture" "_ws.malformed || (rsvp && _ws.expert.severity >= warning)"
	done
	for capture in r1-r2 r3-l1 r3-la; do
		tshark -n -r "$TOP_DIR/build/demo/$capture.pcap" -Y rsvp -O rsvp 2>/dev/null |
			sed -n 's/.*Message Checksum: [^ ]* //p' | sort -u >"$WORK/checksums"
		assert_eq "$(<"$WORK/checksums")" "[correct]" "the checksums in $capture"
	done
}

# Types each line once the guest's shell has prompted for it.
shell_in()
{
	local line prompts=0

	{
		while read -r line; do
			prompts=$((prompts + 1))
			wait_for 300 has_prompted "$prompts"
			echo "$line"
		done <<-'END'
			on r3 rsvpctl show protection
			fail l1; sleep 1
			on r3 rsvpctl show protection
			traffic
			fail l9
			exit
		END
	} | SHELL_IN=1 "$TOP_DIR/scripts/demo" --no-build --timeout 600 >"$WORK/shell" 2>&1
	cat "$WORK/shell"
	for line in "The network is up" " protected " " repaired " "received=1000" "the routers are"; do
		grep -q "$line" "$WORK/shell" || fail "the shell did not show \"$line\""
	done
}

has_prompted()
{
	[ "$(grep -cs 'lab# ' "$WORK/shell")" -ge "$1" ] 2>/dev/null
}

require tshark
SERO_FIELD=rsvp.secondary_explicit_route.data
tshark -G fields 2>/dev/null | grep -qF "$SERO_FIELD" || SERO_FIELD=rsvp.unknown.data

run_case "the demo runs, and shows both outages" demo
run_case "at most 11 packets are lost, and none is duplicated" loss
run_case "L1's VPN label travels under the context label" label_stacks
run_case "5.1: the ingress asks for node protection by facility backup" ingress_flags
run_case "5.1: the ingress's SERO" ingress_sero
run_case "4.1: the backup LSP's SERO names the primary egress" backup_sero
run_case "5.4.2: the primary LSP's SERO names the backup LSP" primary_sero
run_case "5.4: the RRO's flags before and after" recorded_route
run_case "5.4.4: the ingress gets PathErr 25/3, and keeps the LSP" ingress_is_told
run_case "5.4.4: no Path of the primary goes through the backup" primary_stays_out_of_the_backup
run_case "tshark finds nothing malformed" well_formed
run_case "SHELL_IN=1 gives a shell on the network" shell_in
finish
