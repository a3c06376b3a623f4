#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-or-later
#
# Bash completion for rsvpctl, called as readline would call it.

# shellcheck source=selftests/netns/lib/lib.sh
. "$(dirname "$0")/netns/lib/lib.sh"
# shellcheck source=dist/rsvpctl.bash
. "$TOP_DIR/dist/rsvpctl.bash"

# The real one works only under readline.
compopt()
{
	[ "$*" != "-o default" ] || echo -n FILES
}

# offered TEXT: what Tab offers after "rsvpctl TEXT".
offered()
{
	COMP_LINE="rsvpctl $1"
	COMP_POINT=${#COMP_LINE}
	_rsvpctl rsvpctl "${COMP_LINE##* }" && echo "${COMPREPLY[*]}"
}

# offers TEXT EXPECTED
offers()
{
	assert_output "$2" offered "$1"
}

every_command()
{
	local verb noun count=0

	while read -r verb noun _; do
		assert_match " $(offered "") " " $verb "
		[[ $noun != [a-z]* ]] || assert_match " $(offered "$verb ") " " $noun "
		count=$((count + 1))
	done < <(rsvpctl --help | grep '^  [a-z]')
	assert_ge "$count" 20 "the commands in the help"
}

keywords()
{
	offers "show prot" protection
	offers "sh prot" protection
	offers "--json -s show show prot" protection
	offers "--js" --json
	offers "add export-label 100 " "pop service"
	offers "add context-label 2001:db8::11 100 se" service
	offers "add oob-mapping 192.0.2.1 1 payload " "any ipv4 ipv6"
}

values()
{
	offers "reoptimize " ""
	offers "add export-label " ""
	offers "add export-label 100 service " ""
	offers "nonsense " ""
	offers "decode " FILES
	offers "-s " FILES
}

# With a name in that place, each of these would be a whole command.
nothing_is_run()
{
	local words

	mkdir "$WORK/bin"
	printf '#!/bin/sh\n"%s" "$@"\necho $? >"%s"\n' "$(command -v rsvpctl)" "$WORK/status" \
		>"$WORK/bin/rsvpctl"
	chmod +x "$WORK/bin/rsvpctl"
	for words in reload reoptimize "switch 1" "add export-label 100 service"; do
		PATH=$WORK/bin:$PATH offered "$words " >/dev/null
		assert_eq "$(<"$WORK/status")" 2 "the status for '$words'"
	done
}

require rsvpctl

run_case "every command in the help is offered" every_command
run_case "keywords after abbreviations, options and values" keywords
run_case "no keyword is offered for a value" values
run_case "Tab never completes a command by itself" nothing_is_run
finish
