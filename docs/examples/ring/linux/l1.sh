#!/bin/sh
# L1, a PE of site 2 and the only one of site 3.

sysctl -q net.ipv4.ip_forward=1 net.ipv6.conf.all.forwarding=1 net.mpls.platform_labels=200000
ip link set lo up
ip address add 192.0.2.11/32 dev lo
ip address add 2001:db8::11/128 dev lo

ip link set trunk mtu 1600 up
ip link add core-r2 link trunk type vlan id 21
ip link set core-r2 mtu 1600 up
ip address add 10.0.21.11/24 dev core-r2
sysctl -q net.mpls.conf.core-r2.input=1

ip link set core-la mtu 1600 up
ip address add 10.0.99.11/24 dev core-la
sysctl -q net.mpls.conf.core-la.input=1

ip link add red up type vrf table 10
ip link add blue up type vrf table 20
for vpn in red blue; do
	ip route add vrf $vpn unreachable 0.0.0.0/0 metric 4278198272
	ip route add vrf $vpn unreachable ::/0 metric 4278198272
	ip link set ce2-$vpn master $vpn up
	ip address add 172.16.1.1/24 dev ce2-$vpn
	ip address add 2001:db8:a1::1/64 dev ce2-$vpn nodad
	ip link set ce3-$vpn master $vpn up
	ip address add 10.3.0.1/24 dev ce3-$vpn
	ip address add 2001:db8:c3::1/64 dev ce3-$vpn nodad
done
