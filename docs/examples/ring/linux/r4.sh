#!/bin/sh
# R4, a P router.

sysctl -q net.ipv4.ip_forward=1 net.ipv6.conf.all.forwarding=1 net.mpls.platform_labels=200000
ip link set lo up
ip address add 192.0.2.4/32 dev lo
ip address add 2001:db8::4/128 dev lo

ip link add core-la type bond mode balance-xor miimon 100
ip link set port1 master core-la
ip link set port2 master core-la
ip link set core-la mtu 1600 up
ip address add 10.0.42.4/24 dev core-la
sysctl -q net.mpls.conf.core-la.input=1

ip link set core-r1 mtu 1600 up
ip address add 10.0.14.4/24 dev core-r1
sysctl -q net.mpls.conf.core-r1.input=1
