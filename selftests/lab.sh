#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-or-later
#
# The scripts that the other tests rest on: the guest, set-up, Kconfig and lint.

# shellcheck source=selftests/netns/lib/lib.sh
. "$(dirname "$0")/netns/lib/lib.sh"

# guest_exits STATUS VM-ARGUMENT...
guest_exits()
{
	local result=0

	"$TOP_DIR/scripts/vm" --no-build "${@:2}" || result=$?
	assert_eq "$result" "$1" "the exit status"
}

# A QEMU that cannot boot this must be refused at once, and not hang.
two_counted_cpus()
{
	local output

	output=$("$TOP_DIR/scripts/vm" --no-build --kernel 6.1 --cpus 2 -- nproc 2>&1) || true
	assert_match "$output" "^2$|cannot boot Linux 6.1 with several CPUs"
}

# Hides every library from scripts/deps, and records what it would run.
without_libraries()
{
	local name

	mkdir -p "$WORK/bin"
	for name in apt-get sudo; do
		printf '#!/bin/sh\necho "%s $*"\n' "$name" >"$WORK/bin/$name"
		chmod +x "$WORK/bin/$name"
	done
	PATH=$WORK/bin:$PATH PKG_CONFIG_LIBDIR=$WORK PKG_CONFIG_PATH='' \
		"$TOP_DIR/scripts/deps" "$@" 2>&1 || true
}

packages_are_named()
{
	assert_match "$(without_libraries --check build)" "^scripts/deps: install these.* libmnl-dev"
	assert_match "$(LAB_SUITE=bookworm without_libraries build)" "apt-get install .* libmnl-dev"
	assert_match "$(LAB_SUITE=trixie without_libraries build)" "apt-get install .* libmnl-dev"
	assert_fails "install these.* libmnl-dev" elsewhere \
		env "PKG_CONFIG_LIBDIR=$WORK" PKG_CONFIG_PATH= "$TOP_DIR/scripts/deps" build
}

# elsewhere COMMAND...: on a system that calls itself Fedora.
elsewhere()
{
	echo ID=fedora >"$WORK/os-release"
	bwrap --dev-bind / / --ro-bind "$WORK/os-release" "$(realpath /etc/os-release)" \
		--unsetenv LAB_SUITE -- "$@"
}

other_systems_use_a_root()
{
	local mark=${WORK##*/}

	cd "$TOP_DIR" || return
	defer rm -f "build/trixie/$mark"
	assert_output VERSION_CODENAME=trixie elsewhere scripts/debian lab \
		sh -c "touch build/$mark && grep CODENAME /etc/os-release"
	[ -e "build/trixie/$mark" ]
	assert_fails "Read-only" elsewhere scripts/debian lab touch "/usr/$mark"
}

option_reaches_the_module()
{
	local usual=$TOP_DIR/build/kmod-6.12/kmod/mpls_protect.ko

	"$TOP_DIR/scripts/kmod" "$("$TOP_DIR/scripts/kernel" 6.12)/build" "$WORK/kmod" \
		CONFIG_MPLS_PROTECT_BFD_AUTH=n -s
	assert_ge "$(nm "$usual" | grep -ci 'crypto_\|sha1')" 1 "SHA-1 symbols by default"
	nm "$WORK/kmod/kmod/mpls_protect.ko" >"$WORK/symbols"
	assert_output "" matches -i 'crypto_\|sha1' "$WORK/symbols"
}

# lint_exits STATUS REGEX TEXT: with "@" for "assert_", so that this file passes.
lint_exits()
{
	echo "${3//@/assert_}" >"$WORK/test.sh"
	exits "$1" "$2" "$TOP_DIR/scripts/lint-assertions" "$WORK/test.sh"
}

# shellcheck disable=SC2016 # the text of a test
weak_assertions_are_refused()
{
	lint_exits 1 "sh:1: .*assert_output" '@eq "$(ctl "$1" show lsp)" "" "the LSPs"'
	lint_exits 1 "sh:2: .*assert_output" $'\n@eq "$(ctl r1 |\n\tgrep -c up)" \\\n\t0'
	lint_exits 1 "name the message" '@fails "" ctl r1'
	lint_exits 0 '^$' $'@eq "$(ctl r1)" 0x10\n@eq "$lost" 0\n@output "" ctl r1'
}

run_case "the guest gives the command's status" guest_exits 7 -- sh -c "exit 7"
run_case "a kernel warning is a failure" guest_exits 125 -- \
	sh -c 'echo "<4>WARNING: CPU: 0 PID: 1 at a test" >/dev/kmsg'
run_case "a hang is a failure" guest_exits 125 --timeout 3 -- sh -c "while :; do :; done"
run_case "a missing verdict is a failure" guest_exits 125 -- busybox poweroff -f
run_case "Linux 6.1 boots with two counted CPUs, or the cause is named" two_counted_cpus
run_case "missing packages are named, and installed only on Debian" packages_are_named
run_case "another system gets a Debian root, and a build folder for it" other_systems_use_a_root
run_case "a Kconfig option reaches the module" option_reaches_the_module
run_case "lint refuses assertions that cannot fail" weak_assertions_are_refused
finish
