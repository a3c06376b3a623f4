#!/bin/sh
# R2, a P router and the route reflector.

sysctl -q net.ipv4.ip_forward=1 net.ipv6.conf.all.forwarding=1 net.mpls.platform_labels=200000
ip link set lo up
ip address add 192.0.2.2/32 dev lo
ip address add 2001:db8::2/128 dev lo

ip link set core-r1 mtu 1600 up
ip address add 10.0.12.2/24 dev core-r1
sysctl -q net.mpls.conf.core-r1.input=1

ip link set trunk mtu 1600 up
ip link add core-l1 link trunk type vlan id 21
ip link set core-l1 mtu 1600 up
ip address add 10.0.21.2/24 dev core-l1
sysctl -q net.mpls.conf.core-l1.input=1
