#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-or-later
#
# Usage: failover.sh PACKAGES_ROOT INSTALL_ROOT CAPTURE_FOLDER
#
# The guest's part of selftests/install.sh. It deletes the lab's own programs
# and module, and runs the demo's failover on each installed tree in turn.

# shellcheck source=selftests/install/systemd.sh
. "$(dirname "$0")/systemd.sh"

readonly CAPTURES=$3 ROOT=$WORK/root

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

has_restarted()
{
	assert_ge "$(r3_service NRestarts)" "$1" "the restarts"
}

# As after a kernel upgrade for which DKMS has built nothing. By default, systemd
# would give up after five starts.
service_awaits_the_module()
{
	rmmod mpls_protect
	assert_fails "Job for rsvpted.service failed" on_r3 systemctl start rsvpted
	wait_for 60 has_restarted 7
	logged r3 "Module mpls_protect not found in directory /lib/modules/"
	logged r3 "module is not loaded.*headers of Linux $(uname -r | tr + .)"
	insmod "$ROOT/lib/modules/$(uname -r)"/updates/mpls_protect.ko
	wait_for 30 on_r3 systemctl -q is-active rsvpted
}

reload_reports_errors()
{
	on_r3 systemctl reload rsvpted
	echo "nonsense;" >>/etc/rsvpted/rsvpted.conf
	assert_fails "Job for rsvpted.service failed" on_r3 systemctl reload rsvpted
	cp "$CONF/r3.conf" /etc/rsvpted/rsvpted.conf
	on_r3 systemctl -q is-active rsvpted
}

# As a package's upgrade does it.
restart_loses_nothing()
{
	local before after

	before=$(r3_service MainPID)
	traffic_start red
	on_r3 systemctl restart rsvpted
	wait_until_protected
	probe_finish red
	assert_delivered
	after=$(r3_service MainPID)
	[ "$after" != "$before" ]
}

xdp_needs_its_privileges()
{
	sed -i 's/^interface to-r2;/interface to-r2 { xdp; }/' /etc/rsvpted/rsvpted.conf
	on_r3 systemctl restart rsvpted
	wait_for 10 logged r3 "to-r2 forwards without XDP: .* without CAP_SYS_ADMIN"
	manual_block dataplane.md xdp-service >"$UNITS/rsvpted.service.d/xdp.conf"
	on_r3 systemctl daemon-reload
	on_r3 systemctl restart rsvpted
	wait_for 10 logged r3 "XDP is enabled on to-r2"
}

service_has_ended()
{
	assert_eq "$(on_r3 systemctl is-active rsvpted)" inactive "the service"
}

packages()
{
	local link

	use_tree "$1"
	for link in l1 la; do
		capture_start "r3-$link" r3 "to-$link" ip proto 46
	done
	r3_configure
	r3_boots "$(find "$ROOT" -name rsvpted.service)"
	service_awaits_the_module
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
	xdp_needs_its_privileges
	rsvpctl shutdown
	wait_for 10 service_has_ended
	wait_for 10 module_is_free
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
