#!/bin/sh
# L1, the primary egress.

sysctl -q net.ipv4.ip_forward=1 net.ipv6.conf.all.forwarding=1
sysctl -q net.ipv4.conf.all.rp_filter=0 net.ipv4.conf.default.rp_filter=0
ip link set lo up
ip address add 192.0.2.11/32 dev lo

ip link set to-r3 mtu 1600 up
ip address add 10.0.31.11/24 dev to-r3

# The kernel's own MPLS table takes the VPN labels.
sysctl -q net.mpls.platform_labels=200000 net.mpls.conf.to-r3.input=1

ip link add shared up type dummy
ip address add 192.0.2.100/32 dev shared

ip link add red up type vrf table 10
ip link add blue up type vrf table 20
for vpn in red blue; do
	ip route add vrf $vpn unreachable 0.0.0.0/0 metric 4278198272
	ip route add vrf $vpn unreachable ::/0 metric 4278198272
	ip link set ce2-$vpn master $vpn up
	ip address add 172.16.1.1/24 dev ce2-$vpn
	ip address add 2001:db8:a1::1/64 dev ce2-$vpn nodad
done
