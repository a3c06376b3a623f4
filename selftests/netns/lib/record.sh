# SPDX-License-Identifier: GPL-2.0-or-later
# shellcheck shell=bash
#
# With RSVP_RECORDS=FOLDER in the environment, keeps what the agents send, for
# selftests/sim/well_formed.sh. It stays in $WORK until the script ends, since
# the lab's guest must not wait for the host's disk in a timed part.

# recorded COMMAND...: for a command that starts rsvpted.
recorded()
{
	if [ -n "${RSVP_RECORDS:-}" ]; then
		LD_PRELOAD=$RECORDER RECORDER_FILE=$WORK/sent.records "$@"
	else
		"$@"
	fi
}

save_records()
{
	[ ! -e "$WORK/sent.records" ] ||
		cp "$WORK/sent.records" "$RSVP_RECORDS/${0##*/}-${LAB_KERNEL:-host}.records"
}

if [ -n "${RSVP_RECORDS:-}" ]; then
	require recorder.so
	RECORDER=$(command -v recorder.so)
	defer save_records
fi
