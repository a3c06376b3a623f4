# SPDX-License-Identifier: GPL-2.0-or-later
# shellcheck shell=bash
#
# What every kselftest sources first. docs/testing.md shows a whole test.
#
#   ktap.sh     cases, assertions and the exit code
#   process.sh  polling and background processes
#   netns.sh    namespaces and links
#   traffic.sh  probe streams, bulk TCP and captures
#   manual.sh   the examples in docs/

LIB_DIR=$(dirname "$(readlink -f "${BASH_SOURCE[0]}")")
# shellcheck disable=SC2034 # for the tests
TOP_DIR=${LIB_DIR%/selftests/netns/lib}
export LC_ALL=C

# The lab's guest has its own copies of the programs.
[ -n "${LAB_KERNEL:-}" ] ||
	PATH=$TOP_DIR/build/bin:$TOP_DIR/build/tools:${LIB_DIR%/lib}:$PATH:/usr/sbin

# shellcheck source=selftests/netns/lib/ktap.sh
. "$LIB_DIR/ktap.sh"
# shellcheck source=selftests/netns/lib/process.sh
. "$LIB_DIR/process.sh"
# shellcheck source=selftests/netns/lib/netns.sh
. "$LIB_DIR/netns.sh"
# shellcheck source=selftests/netns/lib/traffic.sh
. "$LIB_DIR/traffic.sh"
# shellcheck source=selftests/netns/lib/manual.sh
. "$LIB_DIR/manual.sh"

# require PROGRAM...: skips the whole script if one is missing.
require()
{
	local program

	for program; do
		command -v "$program" >/dev/null || skip_all "$program is not installed"
	done
}

# load_module: loads the module, unless it is there already.
load_module()
{
	local ko=${MPLS_PROTECT_KO:-$TOP_DIR/build/kmod/kmod/mpls_protect.ko} needs

	[ ! -d /sys/module/mpls_protect ] || return 0
	insmod "$ko" 2>/dev/null && return
	if [ -e "$ko" ]; then
		IFS=, read -ra needs < <(modinfo -F depends "$ko")
		[ ${#needs[@]} = 0 ] || modprobe -a "${needs[@]}"
		insmod "$ko"
	else
		modprobe mpls_protect
	fi
}

require_module()
{
	[ "$EUID" = 0 ] || skip_all "needs root"
	load_module || skip_all "cannot load mpls_protect"
}

# preload PROGRAM...: reads programs and their libraries into the page cache,
# so that they do not wait for the host's disk in a timed part.
preload()
{
	local program path

	for program; do
		path=$(command -v "$program") || return
		{
			echo "$path"
			ldd "$path" | awk '$2 == "=>" { print $3 }'
		} | xargs -d '\n' cat >/dev/null
	done
}
