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

# shellcheck disable=SC2034 # for the parts that forward
readonly STOCK_SWAP="as 200 via inet 10.0.9.2 dev out" \
	SWAP="leg { action forward path 1 labels 200 group 1 } \
	leg { action forward path 2 labels 200 group 1 side backup }"

# For $SWAP on r. The group watches what the agent would give it: a carrier and a session a side.
protected_paths()
{
	local timers="min-tx-us 3300 min-rx-us 3300 multiplier 3"

	ns_ip r <<-E
		link add name spare up type dummy
		address add 10.0.8.1/24 dev spare
	E
	ns_exec r mpnl - <<-E
		path-set id 1 ifindex out gateway 10.0.9.2
		path-set id 2 ifindex spare gateway 10.0.8.2 labels 300
		bfd-set id 1 local 10.0.8.1 peer 10.0.8.2 ifindex spare $timers
		bfd-set id 2 local 10.0.8.1 peer 10.0.8.3 ifindex spare $timers
		group-set id 1 side { id primary monitor { carrier out } monitor { bfd 1 } } \
			side { id backup monitor { carrier spare } monitor { bfd 2 } }
	E
}
