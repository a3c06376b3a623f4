#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-or-later
#
# Usage: upgrade.sh OLD_FOLDER NEW_FOLDER
#
# The guest's part of selftests/upgrade.sh. Each folder holds a release's packages,
# and the old one its module too. The routers share their files, so one dpkg serves
# them all. R3's agent runs under systemd, and the others are restarted by hand.

# shellcheck source=selftests/install/systemd.sh
. "$(dirname "$0")/systemd.sh"

readonly OLD=$WORK/old NEW=$WORK/new

# 0.1.0 has no BFD Echo, and so no field by which to leave that out.
bfd_is_fast()
{
	assert_output "up 3300 9900" query "$1" bfd '[.sessions[] | select(.echo | not) |
		[.state, .tx_interval_us, .detect_time_us]] | unique | flatten[]'
}

# dpkg gets a /usr that it can write to, and a database without the host's packages.
prepare()
{
	cp -r "$1" "$OLD"
	cp -r "$2" "$NEW"
	forget_the_checkout
	mkdir -p "$WORK"/usr/{upper,work} /var/{lib/{dkms,dpkg/{info,updates}},cache/debconf,log}
	mount -t overlay usr /usr -o "lowerdir=/usr,upperdir=$WORK/usr/upper,workdir=$WORK/usr/work"
	defer umount -l /usr
	# A container's would forbid the restart.
	rm -f /usr/sbin/policy-rc.d
	ln -s /host/etc/{debconf.conf,dkms} /etc
	ln -s /usr/lib/systemd /lib
	insmod "$OLD/mpls_protect.ko"
	lab_network
	lab_configs
}

# dpkg_installs PACKAGE...
dpkg_installs()
{
	quietly on_r3 dpkg --force-depends --force-confold --install "$@"
}

restart_by_hand()
{
	local name

	for name; do
		stop "$name"
		agent_start "$name"
	done
}

upgrade()
{
	local version before

	r3_boots /usr/lib/systemd/system/rsvpted.service
	dpkg_installs "$OLD"/*.deb
	r3_configure
	on_r3 systemctl start rsvpted
	ROUTERS=(r1 r2 l1 la)
	lab_start
	assert_output "0.1.0 0.1.0 " dpkg-query -W -f "\${Version} "
	before=$(r3_service MainPID)

	traffic_start red --rate 100 --count 1000000
	# In the order of CHANGELOG.md: the egresses, the PLR, and the rest.
	dpkg-deb --extract "$NEW"/rsvpted_*.deb "$WORK/unpacked"
	PATH=$WORK/unpacked/usr/sbin:$PATH restart_by_hand la l1
	dpkg_installs "$NEW"/*.deb
	restart_by_hand r2 r1
	wait_until_protected
	sleep 1
	running red.send
	probe_finish red
	echo "${PROBE[lost]} of ${PROBE[sent]} lost during the upgrade"
	assert_delivered

	version=$(dpkg-deb --field "$NEW"/rsvpted_*.deb Version)
	assert_output "$version installed $version installed " \
		dpkg-query -W -f "\${Version} \${db:Status-Status} "
	[ "$(r3_service MainPID)" != "$before" ]
	on_r3 cmp "/proc/$(r3_service MainPID)/exe" "$WORK/unpacked/usr/sbin/rsvpted"
	assert_output "$version" matches -oE '^[0-9.]+$' <(ls /var/lib/dkms/mpls-protect)
	cmp "$CONF/r3.conf" /etc/rsvpted/rsvpted.conf
	failover
}

setup prepare "$@"
run_case "dpkg upgrades both packages under traffic" upgrade
finish
