#!/bin/sh
# R2, a transit router.

sysctl -q net.ipv4.ip_forward=1 net.ipv6.conf.all.forwarding=1
sysctl -q net.ipv4.conf.all.rp_filter=0 net.ipv4.conf.default.rp_filter=0
ip link set lo up
ip address add 192.0.2.2/32 dev lo

ip link set to-r1 mtu 1600 up
ip address add 10.0.12.2/24 dev to-r1
ip link set to-r3 mtu 1600 up
ip address add 10.0.23.2/24 dev to-r3
