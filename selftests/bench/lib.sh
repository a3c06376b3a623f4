# SPDX-License-Identifier: GPL-2.0-or-later
# shellcheck shell=bash
#
# What the parts of the benchmark share. Each part is a case in the sense of the
# kselftests, so a failed check voids its figures. "run" starts them, and reads
# the lines that "result" prints.

# result KEY EXPRESSION: in awk's arithmetic.
result()
{
	awk "BEGIN { printf \"result $1 %.10g\\n\", $2 }"
}

now_us()
{
	echo "${EPOCHREALTIME/./}"
}

# packets NAMESPACE DEVICE rx|tx
packets()
{
	local column=3

	[ "$3" = rx ] || column=11
	ns_exec "$1" awk -v "name=$2:" "\$1 == name { print \$$column }" /proc/net/dev
}

# each_label FIRST COUNT TEXT: a line for each label, which replaces "%.0f".
each_label()
{
	seq -f "$3" "$1" $(($1 + $2 - 1))
}

# stock_mpls NAMESPACE DEVICE...: lets the kernel's own table take labels there.
stock_mpls()
{
	local device

	modprobe -a mpls_router mpls_iptunnel
	ns_sysctl "$1" net.mpls.platform_labels=131072
	for device in "${@:2}"; do
		ns_sysctl "$1" "net.mpls.conf.$device.input=1"
	done
}

# stock_routes NAMESPACE: reads "ip route" commands for that table.
stock_routes()
{
	ns_exec "$1" ip -family mpls -batch -
}
