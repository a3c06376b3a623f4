# SPDX-License-Identifier: GPL-2.0-or-later
# shellcheck shell=bash
#
# Starting one of FRR's daemons, of any version from 8.4 on. Source it after lib.sh.

PATH=$PATH:/usr/lib/frr

# frr_folder FOLDER: for one router's sockets and state. The daemons give up root.
frr_folder()
{
	chmod a+x "$WORK"
	mkdir -p /run/frr /var/lib/frr
	mkdir -m 777 "$1"
}

# frr_spawn NAME NAMESPACE FOLDER COMMAND...: spawn, with that folder in the place of
# FRR's own, since the options that move its files differ between versions. It also
# stands for /etc/frr, unless $FRR_ETC names another.
frr_spawn()
{
	# shellcheck disable=SC2016 # for the inner shell
	spawn "$1" "$2" unshare --mount sh -ec '
		mount -n --bind "$0" /run/frr
		mount -n --bind "$0" /var/lib/frr
		mount -n --bind "$1" /etc/frr
		shift
		exec "$@"' "$3" "${FRR_ETC:-$3}" "${@:4}"
}
