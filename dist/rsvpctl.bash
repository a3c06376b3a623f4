# SPDX-License-Identifier: GPL-2.0-or-later
# shellcheck shell=bash
#
# Bash completion for rsvpctl. It lists no command: rsvpctl's answer to a wrong
# word names the right ones.

# _rsvpctl_next PROGRAM WORD...: prints the keywords that may follow, or fails
# if a file does.
_rsvpctl_next()
{
	# No keyword, number or UTF-8 text holds this byte, so no command is
	# complete with it. Nor can there be a socket below /dev/null.
	local LC_ALL=C wrong=$'\xff' shown='\377' answer

	answer=$("$1" -s /dev/null/none -- "${@:2}" "$wrong" 2>&1 </dev/null)
	answer=${answer%%$'\n'*}
	if [[ $answer =~ "'$shown'; expected: "(.*) ]]; then
		echo "${BASH_REMATCH[1]//,/}"
	elif [[ $answer =~ ": "([a-z0-9|-]+)" must be ".*"'$shown'" ]]; then
		echo "${BASH_REMATCH[1]//|/ }"
	elif [[ $answer = *"$shown"* && $answer != *"'$shown'"* ]]; then
		# It tried to open a file of that name.
		return 1
	fi
}

_rsvpctl()
{
	local program=${1/#\~\//$HOME/} current=$2 line words=() choices i

	COMPREPLY=()
	# COMP_WORDS would split an IPv6 address at its colons.
	read -ra line <<<"${COMP_LINE:0:COMP_POINT}."
	for ((i = 1; i < ${#line[@]} - 1; i++)); do
		case ${line[i]} in
		-s | --socket) ((++i)) ;;
		-*) ;;
		*) words+=("${line[i]}") ;;
		esac
	done

	if [[ $i = "${#line[@]}" || ${line[-1]} = --socket=* ]]; then
		compopt -o default 2>/dev/null
	elif [[ $current = -* ]]; then
		choices="--help $("$program" --help | grep -oE -e '--[a-z-]+')"
	else
		choices=$(_rsvpctl_next "$program" "${words[@]}") ||
			compopt -o default 2>/dev/null
	fi
	mapfile -t COMPREPLY < <(compgen -W "${choices:-}" -- "$current" | sort -u)
}

complete -F _rsvpctl rsvpctl
