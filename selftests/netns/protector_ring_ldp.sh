#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-or-later
# kernels: 6.12
#
# Egress protection on a provider's ring with LDP.

LABELS=ldp
# shellcheck source=selftests/netns/lib/labels_ring.sh
. "$(dirname "$0")/lib/labels_ring.sh"
