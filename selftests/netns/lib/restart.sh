# SPDX-License-Identifier: GPL-2.0-or-later
# shellcheck shell=bash
#
# Restarts of agents, on the network of protection.sh.

# shellcheck source=selftests/netns/lib/protection.sh
. "$(dirname "${BASH_SOURCE[0]}")/protection.sh"

readonly PROTECTED="egress-protection { backup-egress $LA; }"

# restart_configs [STATEMENT...]: for every router, with the shortest recovery.
restart_configs()
{
	local name

	mesh_configs
	configure l1 "egress-label real;"
	# Without BFD or Hellos, a new agent hears from upstream only at the next refresh.
	sed -i -E 's/(interface to-r[23]);/\1 { hello-interval 1s; }/' "$CONF"/r[12].conf
	for name in "${ROUTERS[@]}"; do
		configure "$name" "recovery-time 10s;" "$@"
	done
}

# more_tunnels FIRST LAST: no stream uses them, and their labels are not pinned.
more_tunnels()
{
	local n

	for ((n = $1; n <= $2; n++)); do
		echo "lsp more$n { to $SHARED; tunnel-id $n;" \
			"route 198.18.$((n >> 8)).$((n & 255)); $PROTECTED }"
	done >>"$CONF/r1.conf"
}

# agent_resume ROUTER: a new agent, after the old one has gone.
agent_resume()
{
	agent_start "$1"
	defer agents_stop
	LOG_MARK[$1]=0
}

# swept ROUTER [STALE]: waits for the end of its recovery.
swept()
{
	logs "$1" "the recovery is over; ${2:-0} of the old labels were stale" 15
}

# kernel_labels ROUTER: each with its cookie, which tells what it stands for.
kernel_labels()
{
	ns_exec "$1" mpnl -f table,label,cookie dump label-get
}

# kernel_holds ROUTER KINDS COUNTS: such as "label,group" and "3 1".
kernel_holds()
{
	assert_eq "$(ns_exec "$1" mpnl -f "usage.${2//,/.count,usage.}.count" stats-get)" "$3" \
		"the count of $2 in $1's module"
}

# protects ROUTER COUNT
protects()
{
	assert_eq "$(ctl "$1" show protection | grep -cE '^[^ ]+ +[a-z-]+ +protected ')" "$2" \
		"the LSPs that $1 reports as protected"
}
