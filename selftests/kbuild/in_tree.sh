#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-or-later
#
# Builds the module into a kernel tree, by the recipe in docs/dataplane.md.
# "make test-debug" runs this, since it has the kernel's source.

# shellcheck source=selftests/netns/lib/lib.sh
. "$(dirname "$0")/../netns/lib/lib.sh"

builds_in_tree()
{
	local source linux file out=$WORK/out

	source=$("$TOP_DIR/scripts/kernel" source)
	# Hard links make the copy cheap; the two files that change get their own.
	linux=$(mktemp -d "$(dirname "$source")/in-tree.XXXXXX")
	defer rm -rf "$linux"
	cp -al "$source/." "$linux"
	for file in net/mpls/Kconfig net/Makefile; do
		cp --remove-destination "$source/$file" "$linux/$file"
	done
	grep -F "\$LINUX/" "$TOP_DIR/docs/dataplane.md" | (cd "$TOP_DIR" && LINUX=$linux sh -e)

	mkdir "$out"
	cp "$("$TOP_DIR/scripts/kernel" debug)/build/.config" "$out"
	echo CONFIG_MPLS_PROTECT=y >>"$out/.config"
	unset MAKEFLAGS MAKELEVEL
	make -s -C "$linux" O="$out" olddefconfig
	make -s -j "$(nproc)" -C "$linux" O="$out" net/mpls_protect/
	assert_match "$(ar t "$out/net/mpls_protect/built-in.a")" "bfd_auth.o" "the built-in objects"
}

run_case "the module builds inside a kernel tree" builds_in_tree
finish
