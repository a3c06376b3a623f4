#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-or-later
#
# The other tests believe what the traffic tools and the library tell them.
# Here each is shown a fault of known size on one plain link.
#
#   [a] eth0 ---------- eth0 [b]
#   192.0.2.1           192.0.2.2
#   2001:db8::1         2001:db8::2
#
# kernels: 6.12

# shellcheck source=selftests/netns/lib/lib.sh
. "$(dirname "$0")/lib/lib.sh"

network()
{
	ns_add a b
	veth a eth0 b eth0 192.0.2.1/24,2001:db8::1/64 192.0.2.2/24,2001:db8::2/64
}

# on_arrival RULE: an nftables rule for what reaches b during this case.
on_arrival()
{
	ns_exec b nft "table netdev fault { chain in {
		type filter hook ingress device eth0 priority 0; $1; }; }"
	defer ns_exec b nft delete table netdev fault
}

clean_stream()
{
	probe_run a b "$1" --tos 0xb8 --ttl 9 --size 100 --size-max 110
	assert_delivered
	assert_eq "${PROBE[sent]} ${PROBE[received]}" "20 20"
	assert_eq "${PROBE[tos]} ${PROBE[ttl]} ${PROBE[max_size]}" "184 9 110"
}

loss_everywhere()
{
	on_arrival "udp dport 9000 @th,64,64 { 0, 1, 10-14, 17, 18, 19 } drop"
	probe_run a b 192.0.2.2 --rate 20
	assert_eq "${PROBE[lost]} ${PROBE[lost_at_end]}" "10 3"
	assert_ge "${PROBE[max_gap_us]}" 250000
	assert_le "${PROBE[max_gap_us]}" 350000
	assert_fails "lost is '10'" assert_delivered 9
	probe_run a b 192.0.2.2 -- --groups 7
	assert_eq "${PROBE[lost_in_group]}" 2 "the most lost in one of seven groups"
}

duplicates()
{
	ns_exec a tc qdisc add dev eth0 root netem duplicate 100%
	defer ns_exec a tc qdisc del dev eth0 root
	probe_run a b 192.0.2.2
	assert_eq "${PROBE[received]} ${PROBE[duplicated]}" "20 20"
}

damage()
{
	on_arrival "udp dport 9000 @th,64,64 5 @th,192,32 set 0"
	probe_run a b 192.0.2.2
	assert_eq "${PROBE[lost]} ${PROBE[corrupt]}" "1 1"
}

foreign_stream()
{
	probe_run a b 192.0.2.2 --tag 1 -- --tag 2
	assert_eq "${PROBE[received]} ${PROBE[foreign]}" "0 20"
}

in_a_vrf()
{
	ns_add c
	veth a eth1 c eth0 198.51.100.1/24 198.51.100.2/24
	vrf_add c red 10 eth0
	probe_run a c 198.51.100.2 -- --dev red
	assert_delivered
	probe_run a c 198.51.100.2
	assert_eq "${PROBE[lost]}" 20
}

silent_failure()
{
	probe_listen stream b
	probe_send stream a 192.0.2.2
	blackhole b eth0
	link_is_up a eth0
	sleep 0.1
	blackhole_end b
	probe_finish stream
	assert_ge "${PROBE[lost]}" 100
	probe_run a b 192.0.2.2
	assert_delivered
}

wire_format()
{
	capture_start wire b eth0 udp
	probe_run a b 192.0.2.2 --tag 7
	capture_stop wire
	assert_eq "$(capture_count wire dst port 9000)" 20
	assert_eq "$(capture_count wire 'udp[8:4] = 0 and udp[12:4] = 19 and
		udp[16:4] = 0 and udp[20:4] = 7')" 1
}

json_report()
{
	probe_listen stream b --json
	probe_send stream a 192.0.2.2 --count 5
	probe_wait stream
	stop stream.receive
	assert_eq "$(gojq -c '[.sent, .lost]' "$WORK/stream.receive.out")" "[5,0]"
}

bulk_damage()
{
	on_arrival "tcp dport 9001 meta length > 1000 @th,800,32 set 0"
	assert_fails "wrong data" bulk_run a b 192.0.2.2 100000
}

links_of()
{
	ns_ip "$1" -o link show | cut -d ' ' -f 2
}

# Each of these commands fails, and prints just what is expected.
failed_command()
{
	assert_fails "failed with status 1" assert_output "" false
	assert_fails "failed with status 3" assert_output 0 sh -c "echo 0; exit 3"
	assert_fails "failed with status" assert_output "" links_of absent
	assert_fails "failed with status" assert_output "" matches secret "$WORK/absent"
}

wrong_output()
{
	assert_output "" true
	assert_output "" matches secret <<<public
	assert_fails "is 'a secret', expected ''" assert_output "" matches secret <<<"a secret"
	assert_fails "is '', expected '0'" assert_output 0 true
}

# shellcheck disable=SC2016 # for the inner shell
programs_in_namespaces()
{
	local home

	home=$(readlink /proc/self/ns/net)
	assert_output "net:[$(stat -c %i "/run/netns/${NS_PREFIX}a")]" \
		ns_exec a readlink /proc/self/ns/net
	WORD=given assert_output "given input" ns_exec a sh -c 'echo "$WORD" "$(cat)"' <<<input
	exits 7 '^$' ns_exec a sh -c "exit 7"
	exits 143 '^$' ns_exec a sh -c 'kill $$'
	exits 127 "absent: No such file" ns_exec a absent
	exits 1 "absent: No such file" ns_exec absent true
	ns_exec a true
	assert_output "$home" readlink /proc/self/ns/net
}

require ip nft tc tcpdump gojq probe bulk
[ "$EUID" = 0 ] || skip_all "needs root"
setup network

run_case "probe: a clean IPv4 stream" clean_stream 192.0.2.2
run_case "probe: a clean IPv6 stream" clean_stream 2001:db8::2
run_case "probe: loss at the start, middle and end is counted" loss_everywhere
run_case "probe: duplicates are counted" duplicates
run_case "probe: damage is counted" damage
run_case "probe: another stream's packets are foreign" foreign_stream
run_case "probe: a receiver hears its own VRF only" in_a_vrf
run_case "probe: the sequence number and tag lead the packet" wire_format
run_case "probe: the report as JSON" json_report
run_case "a blackhole drops traffic and keeps the carrier" silent_failure
run_case "bulk: IPv4" bulk_run a b 192.0.2.2 1000003
run_case "bulk: IPv6" bulk_run a b 2001:db8::2 1000003
run_case "bulk: damage fails the transfer" bulk_damage
run_case "assert_output: a command that fails does not pass for a silent one" failed_command
run_case "assert_output: the output is compared" wrong_output
run_case "ns_exec: a program runs there with its status, and the shell stays" programs_in_namespaces
finish
