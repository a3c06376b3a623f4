# SPDX-License-Identifier: GPL-2.0-or-later
# shellcheck shell=bash
#
# For the guest's part of the tests of the packages: R3 under a systemd of its own.

[ -n "${LAB_KERNEL:-}" ] || {
	echo "$0 only runs in a lab guest, whose files it replaces" >&2
	exit 1
}

# shellcheck source=selftests/netns/lib/rsvp.sh
. "$(dirname "${BASH_SOURCE[0]}")/../netns/lib/rsvp.sh"

readonly UNITS=$WORK/units

forget_the_checkout()
{
	rmmod mpls_protect
	rm /bin/rsvpted /bin/rsvpctl "$MPLS_PROTECT_KO"
	hash -r
	PATH+=:/usr/local/sbin:/usr/local/bin
	exits 1 '^$' command -v rsvpted rsvpctl
}

# on_r3 COMMAND...: systemd's clients must share its process IDs.
on_r3()
{
	local children=/proc/${PID[systemd]}/task/${PID[systemd]}/children init

	read -r init _ <"$children" || true
	nsenter --target "$init" --pid --mount --net "$@"
}

# r3_boots UNIT_FILE: its systemd knows no other service.
r3_boots()
{
	local target

	mkdir -p "$UNITS/rsvpted.service.d"
	ln -s "$1" "$UNITS"
	printf '[Service]\nStandardOutput=append:%s\n' "$WORK/r3.err" \
		>"$UNITS/rsvpted.service.d/log.conf"
	for target in default sysinit basic; do
		printf '[Unit]\nDefaultDependencies=no\n' >"$UNITS/$target.target"
	done
	ln -s /run/rsvpted/control "$WORK/r3.socket"
	defer rm "$WORK/r3.socket"

	preload /usr/lib/systemd/systemd systemctl
	spawn systemd r3 env container=lab "SYSTEMD_UNIT_PATH=$UNITS" SYSTEMD_GENERATOR_PATH=/none \
		SYSTEMD_ENVIRONMENT_GENERATOR_PATH=/none \
		unshare --pid --kill-child --mount-proc /usr/lib/systemd/systemd
	wait_for 600 on_r3 systemctl is-active default.target
}

r3_configure()
{
	mkdir -p /etc/rsvpted
	cp "$CONF/r3.conf" /etc/rsvpted/rsvpted.conf
	cp "$CONF/network.topo" /etc/rsvpted
}

# r3_service PROPERTY
r3_service()
{
	on_r3 systemctl show --value -p "$1" rsvpted
}

failover()
{
	traffic_start red
	sleep 0.2
	l1_dies
	wait_for 10 protection_is r1 repaired
	sleep 0.2
	probe_finish red
	assert_delivered "$MAX_LOST"
	vpn_works blue
}
