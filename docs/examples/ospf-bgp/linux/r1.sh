#!/bin/sh
# R1, the ingress.

sysctl -q net.ipv4.ip_forward=1 net.ipv6.conf.all.forwarding=1
sysctl -q net.ipv4.conf.all.rp_filter=0 net.ipv4.conf.default.rp_filter=0
ip link set lo up
ip address add 192.0.2.1/32 dev lo

ip link set to-r2 mtu 1600 up
ip address add 10.0.12.1/24 dev to-r2

# The kernel's own MPLS table takes the VPN labels.
sysctl -q net.mpls.platform_labels=1000 net.mpls.conf.to-r2.input=1

ip link add red up type vrf table 10
ip link add blue up type vrf table 20
for vpn in red blue; do
	ip route add vrf $vpn unreachable 0.0.0.0/0 metric 4278198272
	ip route add vrf $vpn unreachable ::/0 metric 4278198272
	ip link set ce1-$vpn master $vpn up
	ip address add 198.51.100.1/24 dev ce1-$vpn
	ip address add 2001:db8:c1::1/64 dev ce1-$vpn nodad
done
