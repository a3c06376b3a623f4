#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-or-later
#
# "make deb" and "make install", from a fresh checkout of git's index. The
# results are unpacked into scratch folders and never installed on the host.
# The checkout is deleted before a guest runs the failover with them.

# shellcheck source=selftests/netns/lib/lib.sh
. "$(dirname "$0")/netns/lib/lib.sh"
# shellcheck source=selftests/install/tshark.sh
. "$TOP_DIR/selftests/install/tshark.sh"

readonly CHECKOUT=$WORK/checkout DEBS=$WORK/debs
readonly UNPACKED=$WORK/unpacked INSTALLED="$WORK/installed here"
readonly DISSECTOR=$UNPACKED/usr/share/rsvpted/sero.lua CAPTURES=$TOP_DIR/build/installed
readonly CONFIG=etc/rsvpted/rsvpted.conf KERNEL=${TEST_KERNEL:-6.12}
unset MAKEFLAGS MAKELEVEL

check_out()
{
	KDIR=$("$TOP_DIR/scripts/kernel" "$KERNEL")/build
	MODULE=lib/modules/$(ls "${KDIR%/build}/lib/modules")/updates/mpls_protect.ko
	mkdir "$CHECKOUT"
	if git -C "$TOP_DIR" ls-files --error-unmatch Makefile >/dev/null 2>&1; then
		git -C "$TOP_DIR" checkout-index --all "--prefix=$CHECKOUT/"
	else
		# A release's archive has no git, and is a fresh checkout itself.
		tar -C "$TOP_DIR" --exclude=./build --exclude=./.git -c . | tar -C "$CHECKOUT" -x
	fi
}

sources()
{
	find "$CHECKOUT" -path "$CHECKOUT/build" -prune -o ! -type d -printf '%p %T@\n' | sort
}

make_deb()
{
	local before package

	before=$(sources)
	assert_match "$before" /Makefile "the files outside build/"
	quietly make -C "$CHECKOUT" deb
	assert_output "$before" sources
	mv "$CHECKOUT/build/deb" "$DEBS"
	for package in rsvpted mpls-protect-dkms; do
		dpkg-deb --extract "$DEBS/${package}_"*.deb "$UNPACKED"
		dpkg-deb --control "$DEBS/${package}_"*.deb "$WORK/$package"
	done
}

lintian_is_content()
{
	quietly lintian --fail-on error,warning "$DEBS"/*.changes
}

upgrade_keeps_the_module()
{
	local scripts=("$WORK"/{rsvpted,mpls-protect-dkms}/{pre,post}*)

	assert_match "$(<"$WORK/rsvpted/postinst")" "=restart.*deb-systemd-invoke"
	assert_match "$(grep -B1 'invoke stop' "$WORK/rsvpted/prerm")" '"[$]1" = remove ]'
	assert_output "" matches -E 'rmmod|modprobe|shutdown' "${scripts[@]}"
	assert_eq "$(<"$WORK/rsvpted/conffiles")" "/$CONFIG"
}

# For a kernel that is called "lab", DKMS finds no signing program, and so
# leaves the host's signing key alone.
dkms_builds()
{
	local source=("$UNPACKED"/usr/src/mpls-protect-*)

	mkdir "$WORK/dkms"
	quietly dkms build -m mpls-protect -v "${source[0]##*-}" -k lab \
		--kernelsourcedir "$KDIR" --sourcetree "$UNPACKED/usr/src" \
		--dkmstree "$WORK/dkms" --installtree "$WORK/dkms/modules" ||
		fail "$(cat "$WORK"/dkms/*/*/build/make.log)"
	assert_output "" matches -i warning "$WORK"/dkms/*/*/lab/*/log/make.log
	install -D "$WORK"/dkms/*/*/lab/*/module/mpls_protect.ko "$UNPACKED/$MODULE"
}

install_from_checkout()
{
	quietly make -C "$CHECKOUT" install "DESTDIR=$INSTALLED" "KDIR=$KDIR" CFLAGS=-O0
}

# DKMS has just compiled the module. This takes the lab's, which make keeps only
# if its stamp names the same kernel and the same sources.
make_install()
{
	local lab=$TOP_DIR/build/kmod-$KERNEL

	install -D "$lab/.stamp" "$CHECKOUT/build/kmod/.stamp"
	install -D "$lab/kmod/mpls_protect.ko" "$CHECKOUT/build/kmod/kmod/mpls_protect.ko"
	install_from_checkout
	assert_eq "$(cd "$INSTALLED" && find . -type f ! -path '*/share/doc/*' -printf '%P\n' | sort)" \
		"$CONFIG
$MODULE
$(printf 'usr/local/%s\n' bin/rsvpctl lib/modules-load.d/mpls-protect.conf \
		lib/systemd/system/rsvpted.service sbin/rsvpted \
		share/bash-completion/completions/rsvpctl share/man/man5/rsvpted.conf.5 \
		share/man/man8/rsvp{ctl,ted}.8 share/rsvpted/sero.lua)"
}

configuration_is_kept()
{
	echo "# edited" >>"$INSTALLED/$CONFIG"
	install_from_checkout
	assert_eq "$(tail -n 1 "$INSTALLED/$CONFIG")" "# edited"
}

configuration_is_valid()
{
	local rsvpted=$UNPACKED/usr/sbin/rsvpted

	assert_match "$("$rsvpted" --check -f "$UNPACKED/$CONFIG")" router-id
	(umask 077 && od -An -vtx1 -N32 /dev/urandom >"$WORK/mirror.key")
	sed -E 's/^#([^ ])/\1/' "$UNPACKED/$CONFIG" >"$WORK/examples.conf"
	assert_match "$("$rsvpted" --check -f "$WORK/examples.conf")" shared-address
}

modules_load_at_boot()
{
	local list name

	for list in {"$UNPACKED/usr","$INSTALLED/usr/local"}/lib/modules-load.d/mpls-protect.conf; do
		grep -qx mpls_protect "$list"
		while read -r name; do
			grep -q "/$name.ko" "${KDIR%/build}"/lib/modules/*/modules.dep
		done < <(grep -vE '^(#|$|mpls_protect$)' "$list")
	done
}

# unit_is_sound ROOT PREFIX UNIT_FOLDER: this finds its programs and man pages too.
unit_is_sound()
{
	local complaints

	complaints=$(MANPATH=$1$2/share/man systemd-analyze verify "--root=$1" \
		--recursive-errors=no "$1$3/rsvpted.service" 2>&1) || fail "$complaints"
	assert_eq "$complaints" "" "systemd's complaints"
	quietly systemd-analyze security --offline=true --threshold=30 "$1$3/rsvpted.service"
}

units_are_sound()
{
	local folder

	folder=$(find "$UNPACKED" -name rsvpted.service -printf %h)
	unit_is_sound "$UNPACKED" /usr "${folder#"$UNPACKED"}"
	unit_is_sound "$INSTALLED" /usr/local /usr/local/lib/systemd/system
}

words()
{
	grep -oE '[[:alnum:]_]+' | sort -u
}

# words_lacking MARKDOWN: those that $WORK/words lacks, except in the title, link
# targets, table headings and the languages of examples.
words_lacking()
{
	tac "$CHECKOUT/docs/$1" | sed -E '/^\| *:?---/,+1d; /^(# |```)/d; s/\]\([^)]*\)//g' |
		words | comm -23 - "$WORK/words"
}

# man_pages_hold MARKDOWN PAGE...
man_pages_hold()
{
	LC_ALL=C.UTF-8 MANWIDTH=2000 man --warnings --no-hyphenation \
		-M "$UNPACKED/usr/share/man" "${@:2}" \
		2>"$WORK/warnings" | words >"$WORK/words"
	assert_output "" cat "$WORK/warnings"
	assert_output "" words_lacking "$1"
}

man_pages()
{
	man_pages_hold cli.md rsvpted rsvpctl
	man_pages_hold oam.md rsvpted rsvpctl
	man_pages_hold configuration.md rsvpted.conf
}

# The guest sees the host's root at /host.
failover()
{
	rm -rf "$CHECKOUT" "$CAPTURES"
	mkdir "$CAPTURES"
	quietly "$TOP_DIR/scripts/vm" --no-build --kernel "$KERNEL" -- selftests/install/failover.sh \
		"/host$(realpath "$UNPACKED")" "/host$(realpath "$INSTALLED")" "$CAPTURES"
	assert_eq "$(grep -c '^ok' "$WORK/output")" 2 "the guest's cases"
}

dissector_reads_the_failover()
{
	local tunnel roles=(branch_node primary_egress backup_egress flags.local_protection malformed)
	local expected="192.0.2.3|192.0.2.11|192.0.2.12|1|"

	assert_eq "$(sero_fields "$CAPTURES/r3-la.pcap" "rsvp.msg == 1" "${roles[@]}" | sort -u)" \
		"$expected" "the backup LSP's SERO"
	tunnel=$(dissect "$CAPTURES/r3-la.pcap" -Y sero -T fields -e rsvp.session.tunnel_id | sort -u)
	assert_eq "$(sero_fields "$CAPTURES/r3-l1.pcap" "rsvp.msg == 1" "${roles[@]}" \
		backup_lsp.{destination,tunnel_id,extended_tunnel_id} | tail -n 1)" \
		"$expected|192.0.2.12|$tunnel|192.0.2.3" "the primary LSP's SERO"
}

require dkms dpkg-buildpackage lintian man systemd-analyze tshark
setup check_out

run_case "make deb writes only to build/" make_deb
run_case "lintian finds no error and no warning" lintian_is_content
run_case "an upgrade restarts the agent, and leaves the module loaded" upgrade_keeps_the_module
run_case "DKMS builds the module from the package's sources" dkms_builds
run_case "make install honours DESTDIR and the default PREFIX" make_install
run_case "a second make install keeps the configuration" configuration_is_kept
run_case "the configuration is valid, and so are its examples" configuration_is_valid
run_case "the modules are loaded at boot" modules_load_at_boot
run_case "systemd accepts the unit, and finds it confined" units_are_sound
run_case "the man pages hold the manual's text" man_pages
run_case "the failover works with the installed files alone" failover
run_case "the installed dissector reads that failover's SEROs" dissector_reads_the_failover
finish
