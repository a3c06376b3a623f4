#!/bin/sh
# R1, the PE of site 1.

sysctl -q net.ipv4.ip_forward=1 net.ipv6.conf.all.forwarding=1 net.mpls.platform_labels=200000
ip link set lo up
ip address add 192.0.2.1/32 dev lo
ip address add 2001:db8::1/128 dev lo

ip link set core-r2 mtu 1600 up
ip address add 10.0.12.1/24 dev core-r2
sysctl -q net.mpls.conf.core-r2.input=1

ip link set core-r4 mtu 1600 up
ip address add 10.0.14.1/24 dev core-r4
sysctl -q net.mpls.conf.core-r4.input=1

ip link add red up type vrf table 10
ip link add blue up type vrf table 20
for vpn in red blue; do
	ip route add vrf $vpn unreachable 0.0.0.0/0 metric 4278198272
	ip route add vrf $vpn unreachable ::/0 metric 4278198272
	ip link set ce1-$vpn master $vpn up
	ip address add 10.1.0.1/24 dev ce1-$vpn
	ip address add 2001:db8:c1::1/64 dev ce1-$vpn nodad
done
