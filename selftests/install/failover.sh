#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-or-later
#
# Usage: failover.sh PACKAGES_ROOT INSTALL_ROOT CAPTURE_FOLDER
#
# The guest's part of selftests/install.sh. It deletes the lab's own programs
# and module, and runs the demo's failover on each installed tree in turn.

[ -n "${LAB_KERNEL:-}" ] || {
	echo "$0 only runs in a lab guest, whose files it replaces" >&2
	exit 1
}

# shellcheck source=selftests/netns/lib/rsvp.sh
. "$(dirname "$0")/../netns/lib/rsvp.sh"

readonly CAPTURES=$3 UNITS=$WORK/units ROOT=$WORK/root

forget_the_checkout()
{
	rmmod mpls_protect
	rm /bin/rsvpted /bin/rsvpctl "$MPLS_PROTECT_KO"
	hash -r
	PATH+=:/usr/local/sbin:/usr/local/bin
	exits 1 '^$' command -v rsvpted rsvpctl
}

# use_tree FOLDER: its /usr lies over the guest's, from memory.
use_tree()
{
	mkdir "$ROOT"
	defer rm -r "$ROOT"
	tar -C "$1" --exclude=src --exclude=share -c . | tar -C "$ROOT" -x
	mount -t overlay installed /usr -o "lowerdir=$ROOT/usr:/usr"
	defer umount -l /usr
	insmod "$ROOT/lib/modules/$(uname -r)"/updates/mpls_protect.ko
	defer rmmod mpls_protect
	lab_network
	lab_configs
}

# systemd's clients must share its process IDs.
r3_systemctl()
{
	local children=/proc/${PID[systemd]}/task/${PID[systemd]}/children init

	read -r init _ <"$children" || true
	nsenter --target "$init" --pid --mount systemctl "$@"
}

# R3 gets a systemd of its own, which knows no unit but ours.
r3_boots()
{
	local target

	mkdir -p "$UNITS/rsvpted.service.d" /etc/rsvpted
	cp "$ROOT/lib/systemd/system/rsvpted.service" "$UNITS"
	printf '[Service]\nStandardOutput=append:%s\n' "$WORK/r3.err" \
		>"$UNITS/rsvpted.service.d/log.conf"
	for target in default sysinit basic; do
		printf '[Unit]\nDefaultDependencies=no\n' >"$UNITS/$target.target"
	done
	cp "$CONF/r3.conf" /etc/rsvpted/rsvpted.conf
	cp "$CONF/network.topo" /etc/rsvpted
	ln -s /run/rsvpted/control "$WORK/r3.socket"
	defer rm "$WORK/r3.socket"

	preload /usr/lib/systemd/systemd systemctl
	spawn systemd r3 env container=lab "SYSTEMD_UNIT_PATH=$UNITS" SYSTEMD_GENERATOR_PATH=/none \
		SYSTEMD_ENVIRONMENT_GENERATOR_PATH=/none \
		unshare --pid --kill-child --mount-proc /usr/lib/systemd/systemd
	wait_for 600 r3_systemctl is-active default.target
	r3_systemctl start rsvpted || fail "$(cat "$WORK/r3.err" "$WORK/systemd.err")"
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

reload_reports_errors()
{
	r3_systemctl reload rsvpted
	echo "nonsense;" >>/etc/rsvpted/rsvpted.conf
	assert_fails "Job for rsvpted.service failed" r3_systemctl reload rsvpted
	cp "$CONF/r3.conf" /etc/rsvpted/rsvpted.conf
	r3_systemctl -q is-active rsvpted
}

# As a package's upgrade does it.
restart_loses_nothing()
{
	local before after

	before=$(r3_systemctl show --value -p MainPID rsvpted)
	traffic_start red
	r3_systemctl restart rsvpted
	wait_until_protected
	probe_finish red
	assert_delivered
	after=$(r3_systemctl show --value -p MainPID rsvpted)
	[ "$after" != "$before" ]
}

service_has_ended()
{
	assert_eq "$(r3_systemctl is-active rsvpted)" inactive "the service"
}

packages()
{
	local link

	use_tree "$1"
	for link in l1 la; do
		capture_start "r3-$link" r3 "to-$link" ip proto 46
	done
	r3_boots
	ROUTERS=(r1 r2 l1 la)
	lab_start
	assert_eq "$(readlink "/proc/${PID[r1]}/exe")" /usr/sbin/rsvpted
	reload_reports_errors
	restart_loses_nothing
	failover
	for link in l1 la; do
		capture_stop "r3-$link"
		cp "$WORK/r3-$link.pcap" "$CAPTURES"
	done
	rsvpctl shutdown
	wait_for 10 service_has_ended
}

make_install()
{
	use_tree "$1"
	lab_start
	assert_eq "$(readlink "/proc/${PID[r1]}/exe")" /usr/local/sbin/rsvpted
	failover
}

setup forget_the_checkout
run_case "the packages, with R3 under systemd" packages "$1"
run_case "make install" make_install "$2"
finish
