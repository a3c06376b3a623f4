#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-or-later
#
# Builds the packages of release 0.1.0 and of this tree. In a guest that runs the old
# module, dpkg then replaces the one by the other under traffic.
#
# needs: commit 9b9cfa1

# shellcheck source=selftests/netns/lib/lib.sh
. "$(dirname "$0")/netns/lib/lib.sh"

readonly RELEASE=9b9cfa1 KERNEL=${TEST_KERNEL:-6.12}
unset MAKEFLAGS MAKELEVEL

# build NAME: from $WORK/NAME.source into $WORK/NAME. install.sh tests the optimised build.
build()
{
	mkdir "$WORK/$1"
	(cd "$WORK/$1.source" && DEB_BUILD_OPTIONS="noopt noautodbgsym" DEB_CFLAGS_APPEND=-g0 \
		quietly dpkg-buildpackage --build=binary --no-sign)
	mv "$WORK"/*.deb "$WORK/$1"
}

upgrade()
{
	mkdir "$WORK"/{old,new}.source
	git -C "$TOP_DIR" archive "$RELEASE" | tar -C "$WORK/old.source" -x
	tar -C "$TOP_DIR" --exclude=./build --exclude=./.git -c . | tar -C "$WORK/new.source" -x
	build old
	build new
	quietly "$WORK/old.source/scripts/kmod" "$("$TOP_DIR/scripts/kernel" "$KERNEL")/build" \
		"$WORK/module" KCFLAGS=-g0
	cp "$WORK/module/kmod/mpls_protect.ko" "$WORK/old"
	# The guest sees the host's root at /host.
	"$TOP_DIR/scripts/vm" --no-build --kernel "$KERNEL" -- selftests/install/upgrade.sh \
		"/host$(realpath "$WORK")"/{old,new}
}

require dkms dpkg-buildpackage git
run_case "an upgrade from 0.1.0 loses no packet, and keeps the protection" upgrade
finish
