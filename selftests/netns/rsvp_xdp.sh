#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-or-later
#
# Transit in XDP, on r2 and r3 of the network that lib/rsvp.sh draws. Linux 6.1 and
# the debug kernel cannot have it, and there the agent must say so.
#
# kernels: 6.1 6.12 newest

# shellcheck source=selftests/netns/lib/rsvp.sh
. "$(dirname "$0")/lib/rsvp.sh"

# has_xdp ROUTER LINK yes|no
has_xdp()
{
	local link found=no

	link=$(ns_ip "$1" link show dev "$2")
	[[ $link != *prog/xdp* ]] || found=yes
	assert_eq "$found" "$3" "XDP on $2 of $1"
}

start()
{
	lab_configs
	with_xdp
	lab_start
}

# Only what XDP passes on can reach a filter.
bar_labels()
{
	ns_exec "$1" nft "table netdev bar { chain c {
		type filter hook ingress device $2 priority 0; ether type 0x8847 drop; }; }"
	defer ns_exec "$1" nft delete table netdev bar
}

failover()
{
	local vpn

	start
	bar_labels r2 to-r1
	bar_labels r3 to-r2
	traffic_start red
	traffic_start blue
	sleep 0.1
	l1_dies
	sleep 0.1
	for vpn in red blue; do
		probe_finish "$vpn"
		assert_delivered "$MAX_LOST"
		assert_ge "${PROBE[lost]}" 5 "packets lost"
	done
	wait_for 5 protection_is r1 repaired
}

# through_r2 FRAME-OPTION...: what r3 gets of a frame that r1 sends.
through_r2()
{
	local mac

	mac=$(link_mac r2 to-r1)
	spawn seen r3 frame to-r2 --count 0 --watch 2000 --only to-r2
	wait_for 5 ns_exec r3 grep -q ' 0003 ' /proc/net/packet
	ns_exec r1 frame to-r2 --to "$mac" "$@"
	reap seen
	cat "$WORK/seen.out"
}

only_r2()
{
	lab_configs
	with_xdp
	agent_start r2
	ns_exec r2 mpnl - <<-E
		path-set id 9001 ifindex to-r3 gateway 10.0.23.3
		label-set label 60 leg { action forward path 9001 labels 600 }
		label-set label 61 leg { action forward path 9001 }
		label-set label 62 leg { action forward path 9001 labels 600,601 }
		path-set id 9002 ifindex to-r3 gateway 10.0.23.3 labels 700
		label-set label 63 leg { action forward path 9002 }
		label-set label 64 ttl-mode pipe leg { action forward path 9002 labels 600 }
	E
	wait_for 5 assert_output ready ns_exec r2 mpnl -f state path-get id 9001
}

label_operations()
{
	local ip="ipv4 ttl=64 size=100"

	only_r2
	bar_labels r2 to-r1
	assert_output "to-r2 600/5/8 77/0/64 $ip" through_r2 --labels 60/5/9,77
	assert_output "to-r2 77/0/8 $ip" through_r2 --labels 61/0/9,77
	assert_output "to-r2 600/0/8 601/0/8 $ip" through_r2 --labels 62/0/9
	assert_output "to-r2 700/2/8 77/0/8 $ip" through_r2 --labels 63/2/9,77
	assert_output "to-r2 700/0/255 600/0/8 77/0/64 $ip" through_r2 --labels 64/0/9,77
	assert_output "1 108" ns_exec r2 mpnl -f counter.primary.packets,counter.primary.bytes \
		label-get label 60
}

unusual_frames()
{
	only_r2
	assert_output "to-r2 ipv4 ttl=8 size=100" through_r2 --labels 61/0/9
	assert_output "to-r2 600/0/63 601/0/63 ipv4 ttl=64 size=1592" through_r2 --labels 62 --size 1592
	assert_match "$(through_r2 --labels 62 --size 1593)" " icmp=3/4 mtu=1592" "the answer"
	assert_match "$(through_r2 --labels 60/0/1)" " icmp=11/0 about 60/0/1$" "the answer"
	assert_output "" through_r2 --labels 60 --vlan 5
	assert_output "" through_r2 --labels 60 --to 02:00:00:00:00:77
}

# Hidden from XDP, a VLAN's tag would let that VLAN send the backbone's labels.
stripped_tags()
{
	only_r2
	bar_labels r2 to-r1
	assert_match "$(through_r2 --labels 60)" "^to-r2 600/" "the frame"
	ns_exec r2 ethtool -K to-r1 rxvlan on
	assert_output "" through_r2 --labels 60
	ctl r2 reload
	assert_match "$(through_r2 --labels 60)" "^to-r2 600/" "the frame"
}

unfinished_checksums()
{
	start
	ns_exec r1 ethtool -K to-r2 tx on >/dev/null
	ns_exec r2 ethtool -K to-r3 tx on >/dev/null
	vpn_works red
}

restart_and_removal()
{
	start
	bar_labels r2 to-r1
	traffic_start red --rate 200
	agent_kill r2
	agent_start r2
	probe_finish red
	assert_delivered
	assert_output "" matches XDP "$WORK/r2.err"

	sed -i '/to-r3/s/ xdp;//' "$CONF/r2.conf"
	ctl r2 reload
	has_xdp r2 to-r3 no
	logged r2 "XDP is disabled on to-r3"
	ns_ip r2 link set dev to-r1 xdpdrv off
	wait_for 5 has_xdp r2 to-r1 yes
	wait_for 20 checks_pass

	ends_troubled
	agent_kill r2
	sed -i 's/ xdp;//' "$CONF/r2.conf"
	agent_start r2
	has_xdp r2 to-r1 no
	agent_shutdown r3
	has_xdp r3 to-r2 no
}

# says REGEX: r2 forwards without XDP, and names the cause.
says()
{
	ends_troubled
	logged r2 "to-r1 forwards without XDP: $1"
	exits 3 "to-r1 forwards without XDP: $1" ctl r2 check
	vpn_works red
}

added_by_reload()
{
	lab_configs
	lab_start
	sed -i /to-r1/d "$CONF/r2.conf"
	configure r2 "$(manual_block dataplane.md xdp)"
	ctl r2 reload
	says "rsvpted loads the program only when it starts"
}

no_driver()
{
	only_r2
	ns_ip r2 link add name spare up type dummy
	defer ns_ip r2 link del spare
	ns_ip r2 link add name bundle up type bond
	defer ns_ip r2 link del bundle
	configure r2 "interface "{spare,bundle}" { xdp; }"
	ctl r2 reload
	logged r2 "spare forwards without XDP: .*driver does not support XDP"
	logged r2 "bundle forwards without XDP: a bond"
}

not_built()
{
	start
	says "the module was built without it"
}

require ethtool
setup lab_network

if [[ ${LAB_KERNEL:-} = @(6.1|debug) ]]; then
	run_case "a module without XDP is named, and forwards" not_built
else
	run_case "a failover, with both VPNs in XDP before and after" failover
	run_case "a swap, a pop and a push" label_operations
	run_case "all else is left to the hook" unusual_frames
	run_case "nothing while the card strips VLAN tags" stripped_tags
	run_case "nor while a veth leaves its checksums unfinished" unfinished_checksums
	run_case "it outlives the agent, comes back, and goes on request" restart_and_removal
	run_case "the first xdp statement needs a restart" added_by_reload
	run_case "a driver without XDP, and a bond, are named" no_driver
fi
finish
