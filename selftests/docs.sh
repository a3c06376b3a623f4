#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-or-later
#
# The manual against the tree: its configurations, links, commands and alerts.

# shellcheck source=selftests/netns/lib/lib.sh
. "$(dirname "$0")/netns/lib/lib.sh"

cd "$TOP_DIR/docs" || exit

PAGES=(./*.md ./internals/*.md)

# tested PAGE NAME NUMBER
tested()
{
	case $2 in
	examples/*) is_excerpt "$(manual_block "$@")" "$2" ;;
	*.c) grep -qF "read_example(\"docs/$1\")" "../selftests/$2" ;;
	*) grep -qE "manual_(block|shows) $1 $2([ )]|$)" ../selftests/{netns,netns/lib,install}/*.sh ;;
	esac || fail "no test runs the block $2 of $1"
}

configurations_are_tested()
{
	local page name number count=0

	while read -r page name number; do
		tested "$page" "$name" "$number"
		count=$((count + 1))
	done < <(awk '$1 == "```conf" { print FILENAME, $2, ++seen[FILENAME, $2] }' "${PAGES[@]}" |
		sed 's|^\./||')
	assert_ge "$count" 20 "the configurations"
}

configurations_are_named()
{
	# shellcheck disable=SC2016 # the program is awk's
	assert_output "" awk '/^```/ { inside = !inside; bare = $0 == "```"; next }
		inside && bare && /[;{]$|; }$/ { print FILENAME ":" FNR }' ../README.md "${PAGES[@]}"
}

# anchors PAGE: as GitHub makes them.
anchors()
{
	sed -nE '/^#+ /{ s/^#+ //; s/[^[:alnum:] _-]//g; s/ /-/g; s/.*/\L&/p }' "$1"
}

links_lead_somewhere()
{
	local page link file broken=

	for page in ../README.md ../CHANGELOG.md "${PAGES[@]}"; do
		while read -r link; do
			file=${link%#*}
			file=${file:+${page%/*}/$file}
			[[ -e ${file:=$page} ]] &&
				{ [[ $link != *#* ]] || anchors "$file" | grep -qxF -e "${link#*#}"; } ||
				broken+=" $page:$link"
		done < <(grep -oP '\]\(\K(?!https?:)[^)]+' "$page")
	done
	assert_eq "$broken" "" "the broken links"
}

pages_are_listed()
{
	local page

	for page in *.md; do
		grep -q "^|.*(docs/$page)" ../README.md || fail "the README's table lacks $page"
	done
	for page in internals/*.md; do
		[ "$page" = internals/README.md ] || grep -q "^|.*(${page#*/})" internals/README.md ||
			fail "the table of internals/README.md lacks $page"
	done
}

commands_are_listed()
{
	local command count=0

	while read -r command; do
		grep -qE "^\| (.*, )?\`${command}[ \`]" cli.md || fail "cli.md lacks $command"
		count=$((count + 1))
	done < <(rsvpctl --help | grep -oE '^ ( [a-z][a-z-]+)+')
	assert_ge "$count" 20 "the commands in the help"
}

versions_agree()
{
	local version

	version=$(sed -nE '1s/.*\((.*)\).*/\1/p' ../debian/changelog)
	assert_eq "$(rsvpted --version)" "rsvpted $version"
	assert_eq "$(rsvpctl --version)" "rsvpctl $version"
	assert_match "$(grep -m 1 '^## ' ../CHANGELOG.md)" "^## $version( |$)"
}

alerts_fire()
{
	local alert

	exits 0 SUCCESS promtool test rules ../selftests/docs/alerts.yml
	while read -r alert; do
		grep -q "alertname=\"$alert\"" ../selftests/docs/alerts.yml ||
			fail "$alert has no test"
	done < <(sed -n 's/.*- alert: //p' examples/prometheus/alerts.yml)
}

require promtool rsvpctl rsvpted

run_case "a test runs each configuration that is shown" configurations_are_tested
run_case "no configuration escapes that" configurations_are_named
run_case "every link leads to a file and a heading" links_lead_somewhere
run_case "a README lists every page" pages_are_listed
run_case "the manual lists every command" commands_are_listed
run_case "the programs, the packages and the changelog have one version" versions_agree
run_case "each example alert fires, at its time and for its fault alone" alerts_fire
finish
