#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-or-later
#
# Types the tutorial, and the examples of the module's pages, as a reader would.
# The kernel is the one that Debian 12 comes with.
#
# kernels: 6.1

# shellcheck source=selftests/netns/lib/kmod.sh
. "$(dirname "$0")/lib/kmod.sh"
# shellcheck source=selftests/netns/lib/multicast.sh
. "$LIB_DIR/multicast.sh"

# prints COMMAND EXPECTED: "..." stands for anything, and all spacing is alike.
prints()
{
	local words actual pattern

	PRINTED=$(eval "$1" 2>&1) || true
	read -rd '' -a words <<<"$PRINTED" || true
	actual=${words[*]}
	read -rd '' -a words <<<"$2" || true
	pattern=${words[*]}
	# shellcheck disable=SC2053 # a pattern
	[[ $actual = ${pattern//.../*} ]] || fail "$PRINTED"$'\n'"but the page has:"$'\n'"$2"
}

# Each try starts several programs, so they are a second apart.
prints_soon()
{
	local tries

	for ((tries = 0; tries < 30; tries++)); do
		! prints "$@" 2>/dev/null || break
		sleep 1
	done
	[ "$tries" != 30 ] || prints "$@"
	printf '# %s\n%s\n' "$1" "$PRINTED"
	PRINTED_BY[$1]=$PRINTED
}

# follow PAGE: runs its "sh" blocks. In a "console" block, a line that starts with
# "# " is a command, and what follows is its output.
follow()
{
	local lines line kind='' text='' command=''

	mapfile -t lines <"$TOP_DIR/docs/$1"
	for line in "${lines[@]}"; do
		case $kind:$line in
		:'```sh' | :'```console')
			kind=${line#'```'} text='' command=''
			;;
		sh:'```')
			echo -n "$text"
			eval "$text"
			kind=
			;;
		console:'# '* | console:'```')
			[ -z "$command" ] || prints_soon "$command" "$text"
			command=${line#'# '} text=
			[ "$line" != '```' ] || kind=
			;;
		*)
			text+=$line$'\n'
			;;
		esac
	done
}

leave_no_lab()
{
	[ ! -d "${LAB:-}" ] || {
		tail "$LAB"/*.log
		lab_destroy
	}
}

tutorial()
{
	local -A PRINTED_BY=()

	# The module is loaded, but not installed where modprobe looks.
	echo "install mpls_protect true" >"$WORK/modprobe.conf"
	export MODPROBE_OPTIONS="-C $WORK/modprobe.conf"
	preload /usr/lib/frr/{watchfrr,zebra,staticd,bfdd,ospfd,bgpd} vtysh
	cd "$TOP_DIR/docs/examples/ospf-bgp" || return
	defer leave_no_lab
	follow tutorial.md
	assert_match "${PRINTED_BY[on ce2 nstat -as IcmpInEchos]}" " (199|200) " "the pings at CE2"
	ip netns list >"$WORK/left"
	assert_output "" matches ^lab- "$WORK/left"
}

router()
{
	modprobe -a dummy vrf mpls_router mpls_iptunnel
	ns_add r
	ns_ip r <<-END
		link add red up type vrf table 10
		link add eth0 up type dummy
		link add eth1 up type dummy
		link add eth2 up type dummy
		address add 10.0.2.1/24 dev eth1
		address add 10.0.3.1/24 dev eth2
	END
}

netlink_example()
{
	router
	ns_exec r sh -ec "$(manual_block internals/netlink.md mpnl)"
	mp_is r leg.0.path,leg.1.path,leg.1.side "1 2 backup" label-get label 100
}

data_plane_examples()
{
	router
	ns_exec r sh -ec "$(manual_block dataplane.md head-end)"
	assert_match "$(ns_ip r route show vrf red)" "mpls +500/16 dev lsp0"

	ns_exec r sh -ec "$(manual_block dataplane.md tree-device)"
	ns_ip r link set dev eth0 master red multicast on
	manual_block dataplane.md smcroute >"$WORK/smcroute.conf"
	spawn mroutes.r.10 r smcrouted -n -N -t 10 -f "$WORK/smcroute.conf" \
		-P "$WORK/smcroute.pid" -u "$WORK/smcroute.socket"
	wait_for 10 mroutes_are r 10 2
}

require /usr/lib/frr/frrinit.sh vtysh nstat ping rsvpctl rsvpted

run_case "the tutorial works word for word" tutorial
run_case "the module accepts the example of internals/netlink.md" netlink_example
run_case "the examples of dataplane.md make their routes" data_plane_examples
finish
