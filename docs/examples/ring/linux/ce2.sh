#!/bin/sh
# Site 2, whose router has a link to L1 and one to La in each VPN.

sysctl -q net.ipv4.conf.all.rp_filter=0 net.ipv4.conf.default.rp_filter=0
ip link set lo up

ip link add red up type vrf table 10
ip link add blue up type vrf table 20
for vpn in red blue; do
	ip route add vrf $vpn unreachable 0.0.0.0/0 metric 4278198272
	ip route add vrf $vpn unreachable ::/0 metric 4278198272
	ip link set l1-$vpn master $vpn up
	ip address add 172.16.1.2/24 dev l1-$vpn
	ip address add 2001:db8:a1::2/64 dev l1-$vpn nodad
	ip link set la-$vpn master $vpn up
	ip address add 172.16.2.2/24 dev la-$vpn
	ip address add 2001:db8:a2::2/64 dev la-$vpn nodad
	ip address add 10.2.0.2 dev $vpn
	ip address add 2001:db8:c2::2 dev $vpn nodad
done
