#!/bin/sh
# Site 1, a host in each VPN.

ip link set lo up

ip link add red up type vrf table 10
ip link add blue up type vrf table 20
for vpn in red blue; do
	ip route add vrf $vpn unreachable 0.0.0.0/0 metric 4278198272
	ip route add vrf $vpn unreachable ::/0 metric 4278198272
	ip link set r1-$vpn master $vpn up
	ip address add 10.1.0.2/24 dev r1-$vpn
	ip address add 2001:db8:c1::2/64 dev r1-$vpn nodad
	ip route add vrf $vpn default via 10.1.0.1
	ip route add vrf $vpn default via 2001:db8:c1::1
done
