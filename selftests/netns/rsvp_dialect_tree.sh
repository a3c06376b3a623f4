#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-or-later
#
# The example of draft-chen-mpls-p2mp-egress-protection-04 section 4.1, in both
# chen dialects. To the network of lib/p2mp.sh it adds a third leaf:
#
#   [r5]=============[l3]--+
#      \                  [ce3]
#       +---[rc]----[lc]--+

# shellcheck source=selftests/netns/lib/p2mp.sh
. "$(dirname "$0")/lib/p2mp.sh"

TREES=(1 2)
SITE+=([ce3]="l3 lc")

plan_third_mirror()
{
	plan_way l3 r5 rc lc
}

network()
{
	figure_1
	topology "router rc { address 192.0.2.6; }" \
		"router l3 { address 192.0.2.31; }" \
		"router lc { address 192.0.2.32; }" \
		"link r5 10.0.53.5 l3 10.0.53.31;" \
		"link r5 10.0.56.5 rc 10.0.56.6;" \
		"link rc 10.0.62.6 lc 10.0.62.32;"
	tree_network plan_mirrors plan_third_mirror
}

# three_leaves DIALECT: the ingress gives the route of l3's backup.
three_leaves()
{
	local name

	plain_configs "dialect $1;" r3-l1 r5-l2 r5-l3
	tree 1 "egress-protection { method s2l; }" l1:la l2:lb l3:lc
	sed -i 's/backup-egress 192.0.2.32;/& via 10.0.56.6;/' "$CONF/r1.conf"
	for name in l1 l2 l3; do
		map_trees "$name" "${TREES[@]}"
	done
}

# each_leaf_fails "N...": one after another, so that all three end up repaired.
each_leaf_fails()
{
	local trees n ce

	read -ra trees <<<"$1"
	eventually leaves_are r1 protected $((3 * ${#trees[@]}))
	leaves_are r3 protected 1 " s2l "
	leaves_are r5 protected 2 " s2l "
	eventually bfd_has_its_pace r3 1
	eventually bfd_has_its_pace r5 2
	for n in 1 2 3; do
		watch "$1" ce1 ce2 ce3
		[ "$n" != 1 ] || copies_on "r4-r5=${#trees[@]}" r3-la=0 r5-lb=0 r5-rc=0
		dies "l$n"
		watch_end
		for ce in ce1 ce2 ce3; do
			if [ "$ce" = "ce$n" ]; then
				saw "$ce" switched
			else
				saw "$ce" whole
			fi
		done
	done
}

# Its backup sub-LSPs look like any other, so their egresses have their own mappings.
chen_04()
{
	local name

	three_leaves chen-04
	for name in la lb lc; do
		map_trees "$name" 1
	done
	mesh_start
	each_leaf_fails 1
}

# Section 7.2. With no branch node, the request reaches the primary egress.
chen_04_unserved()
{
	three_leaves chen-04
	configure r3 "protection { branch-node off; }"
	ends_troubled
	capture_start errors r1 to-r2 ip proto 46
	mesh_start
	logs l1 "no router before this one took up its request"
	logs r1 "tunnel tv1: 192.0.2.11 reports: .*24/21"
	eventually lists_times r1 lsp "^tv1 .* up " 3
	watch 1 ce1
	watch_end
	saw ce1 whole
	capture_stop errors
	assert_match "$(rsvpctl decode "$WORK/errors.pcap")" \
		"ERROR_SPEC [^ ]* node=192.0.2.11 [^ ]* code=24 value=21 " "what reached r1"
}

# Its facility backup would drop the label that names the service.
chen_10()
{
	three_leaves chen-10
	tree 2 "egress-protection { method facility; }" l1:la l2:lb l3:lc
	mirror_trees l1 la
	mirror_trees l2 lb
	mirror_trees l3 lc
	mesh_start
	eventually leaves_are r5 protected 2 " one-to-one "
	each_leaf_fails "1 2"
}

setup network

run_case "chen-04: each of three leaves fails" chen_04
run_case "chen-04: a primary egress reports a request that nobody took up" chen_04_unserved
run_case "chen-10: the same by S2L, and by one-to-one in place of facility" chen_10
finish
