#!/bin/sh
# La, a PE of site 2 and the only one of site 4.

sysctl -q net.ipv4.ip_forward=1 net.ipv6.conf.all.forwarding=1 net.mpls.platform_labels=200000
ip link set lo up
ip address add 192.0.2.12/32 dev lo
ip address add 2001:db8::12/128 dev lo

ip link set core-l1 mtu 1600 up
ip address add 10.0.99.12/24 dev core-l1
sysctl -q net.mpls.conf.core-l1.input=1

ip link add core-r4 type bond mode balance-xor miimon 100
ip link set port1 master core-r4
ip link set port2 master core-r4
ip link set core-r4 mtu 1600 up
ip address add 10.0.42.12/24 dev core-r4
sysctl -q net.mpls.conf.core-r4.input=1

ip link add red up type vrf table 10
ip link add blue up type vrf table 20
for vpn in red blue; do
	ip route add vrf $vpn unreachable 0.0.0.0/0 metric 4278198272
	ip route add vrf $vpn unreachable ::/0 metric 4278198272
	ip link set ce2-$vpn master $vpn up
	ip address add 172.16.2.1/24 dev ce2-$vpn
	ip address add 2001:db8:a2::1/64 dev ce2-$vpn nodad
	ip link set ce4-$vpn master $vpn up
	ip address add 10.4.0.1/24 dev ce4-$vpn
	ip address add 2001:db8:c4::1/64 dev ce4-$vpn nodad
done
