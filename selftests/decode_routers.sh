#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-or-later
#
# "rsvpctl decode" and tshark read the same from other vendors' routers.
#
# needs: ../shared/captures

# shellcheck source=selftests/netns/lib/lib.sh
. "$(dirname "$0")/netns/lib/lib.sh"

readonly CAPTURES=$TOP_DIR/../shared/captures

require rsvpctl tshark
[ -d "$CAPTURES" ] || skip_all "there is no $CAPTURES"

for file in "$CAPTURES"/*cap; do
	run_case "${file##*/} agrees with tshark" "$TOP_DIR/selftests/decode/compare" "$file"
done
finish
