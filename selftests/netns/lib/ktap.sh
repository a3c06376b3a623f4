# SPDX-License-Identifier: GPL-2.0-or-later
# shellcheck shell=bash
#
# Cases, assertions, clean-up, and the kselftest exit code.
#
# A case is a function. It runs in a subshell under "set -e", so the first
# command that fails ends it, whether that is an assertion or a set-up step.
# What it prints becomes KTAP diagnostics. The plan comes last, so a script
# that stops early has none and counts as failed.

readonly KSFT_PASS=0 KSFT_FAIL=1 KSFT_SKIP=4

KTAP_COUNT=0
KTAP_FAILED=0
DEFERRED=()

# Scratch files go here; it is removed at the end.
WORK=$(mktemp -d) || exit "$KSFT_FAIL"

# defer COMMAND...: runs it when the current case ends or, outside a case, when
# the script does. The last one deferred runs first. Not for use in $(...).
defer()
{
	DEFERRED+=("${*@Q}")
}

# Fails if any deferred command does.
run_deferred()
{
	local deferred_status=0 deferred_command

	while [ ${#DEFERRED[@]} != 0 ]; do
		deferred_command=${DEFERRED[-1]}
		unset 'DEFERRED[-1]'
		eval "$deferred_command" && continue
		echo "# clean-up failed: $deferred_command" >&2
		deferred_status=1
	done
	return "$deferred_status"
}

ktap_exit()
{
	local status=$?

	trap - ERR
	set +e
	run_deferred || status=$KSFT_FAIL
	exit "$status"
}

ktap_start()
{
	[ -n "${KTAP_STARTED:-}" ] || echo "KTAP version 1"
	KTAP_STARTED=1
}

# diag TEXT...
diag()
{
	local text=$*

	echo "# ${text//$'\n'/$'\n'# }"
}

# ktap_result STATUS NAME
ktap_result()
{
	ktap_start
	KTAP_COUNT=$((KTAP_COUNT + 1))
	if [ "$1" = 0 ]; then
		echo "ok $KTAP_COUNT $2"
	else
		KTAP_FAILED=$((KTAP_FAILED + 1))
		echo "not ok $KTAP_COUNT $2"
	fi
}

# Names the command that ended a case, and the calls that led to it.
ktap_backtrace()
{
	local frame

	[ "$BASHPID" = "$CASE_PID" ] || return 0
	echo "failed: $BASH_COMMAND"
	for ((frame = 1; frame < ${#FUNCNAME[@]}; frame++)); do
		[ "${FUNCNAME[frame]}" != run_case ] || break
		echo "  in ${FUNCNAME[frame]}," \
			"${BASH_SOURCE[frame]##*/}:${BASH_LINENO[frame - 1]}"
	done
} >&"$CASE_LOG"

# run_case NAME COMMAND...: one line of KTAP. With ONLY=PATTERN in the
# environment, only the cases whose names match are run.
#
# Never call it after "if" or before "||": there, bash ignores "set -e".
run_case()
{
	local case_name=$1 case_log=$WORK/case.$KTAP_COUNT.log case_status

	shift
	[[ $case_name =~ ${ONLY:-.} ]] || return 0
	ktap_start
	(
		DEFERRED=()
		CASE_PID=$BASHPID
		exec {CASE_LOG}>&2
		trap ktap_exit EXIT
		trap ktap_backtrace ERR
		set -eE
		"$@"
	) >>"$case_log" 2>&1
	case_status=$?
	[ ! -s "$case_log" ] || diag "$(<"$case_log")"
	ktap_result "$case_status" "$case_name"
}

# setup COMMAND...: builds what several cases share. It runs in the script's
# own shell, and the script fails at the first command that does.
setup()
{
	CASE_PID=$BASHPID CASE_LOG=2
	trap ktap_backtrace ERR
	set -eE
	"$@"
	set +eE
	trap - ERR
}

# The last line of every test.
finish()
{
	ktap_start
	echo "1..$KTAP_COUNT"
	[ "$KTAP_COUNT" != 0 ] || exit "$KSFT_SKIP"
	[ "$KTAP_FAILED" = 0 ] || exit "$KSFT_FAIL"
	exit "$KSFT_PASS"
}

# skip_all REASON
skip_all()
{
	ktap_start
	echo "1..0 # SKIP $*"
	exit "$KSFT_SKIP"
}

# fail TEXT...
fail()
{
	echo "$*" >&2
	return 1
}

# assert_eq ACTUAL EXPECTED [WHAT]
assert_eq()
{
	[ "$1" = "$2" ] || fail "${3:-value} is '$1', expected '$2'"
}

# assert_le ACTUAL LIMIT [WHAT]
assert_le()
{
	[ "$1" -le "$2" ] || fail "${3:-value} is '$1', expected at most $2"
}

# assert_ge ACTUAL LIMIT [WHAT]
assert_ge()
{
	[ "$1" -ge "$2" ] || fail "${3:-value} is '$1', expected at least $2"
}

# assert_match ACTUAL REGEX [WHAT]
assert_match()
{
	[[ $1 =~ $2 ]] || fail "${3:-value} is '$1', expected a match of '$2'"
}

# assert_output EXPECTED COMMAND...: the command succeeds, and prints just that.
# Use it wherever nothing, or a count of 0, is expected: a command that fails in
# "$(...)" prints that too. If it is a function, each part of its pipelines must
# succeed. "set -e" does not reach into it, so join its commands with "&&".
assert_output()
{
	local output

	output=$(set -o pipefail && "${@:2}") ||
		fail "'${*:2}' failed with status $?, and printed '$output'" || return
	assert_eq "$output" "$1" "the output of '${*:2}'"
}

# matches GREP-ARGUMENT...: grep, which fails on an error but not for lack of a match.
matches()
{
	grep "$@" || [ $? = 1 ]
}

# assert_fails REGEX COMMAND...: the command fails, and its output matches.
# Use it in place of "! COMMAND", which "set -e" ignores.
assert_fails()
{
	local output

	if output=$("${@:2}" 2>&1); then
		fail "'${*:2}' succeeded: $output"
	else
		assert_match "$output" "${1:-.*}" "the output of '${*:2}'"
	fi
}

# quietly COMMAND...: shows its output only if it fails. $WORK/output keeps it.
quietly()
{
	"$@" >"$WORK/output" 2>&1 || fail "$(tail -n 40 "$WORK/output")"
}

# exits STATUS REGEX COMMAND...
exits()
{
	local output code=0

	output=$("${@:3}" 2>&1) || code=$?
	assert_match "$output" "$2" "the output of '${*:3}'" &&
		assert_eq "$code" "$1" "the status of '${*:3}'"
}

trap ktap_exit EXIT
trap 'exit "$KSFT_FAIL"' INT TERM HUP
defer rm -rf "$WORK"
