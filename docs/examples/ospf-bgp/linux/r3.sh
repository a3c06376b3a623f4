#!/bin/sh
# R3, the point of local repair.

sysctl -q net.ipv4.ip_forward=1 net.ipv6.conf.all.forwarding=1
sysctl -q net.ipv4.conf.all.rp_filter=0 net.ipv4.conf.default.rp_filter=0
ip link set lo up
ip address add 192.0.2.3/32 dev lo

ip link set to-r2 mtu 1600 up
ip address add 10.0.23.3/24 dev to-r2
ip link set to-l1 mtu 1600 up
ip address add 10.0.31.3/24 dev to-l1
ip link set to-la mtu 1600 up
ip address add 10.0.32.3/24 dev to-la
