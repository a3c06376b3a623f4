#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-or-later
# kernels: 6.12
#
# Mistakes, equal-cost links and an ingress that is a PLR, with LDP.

LABELS=ldp
# shellcheck source=selftests/netns/lib/labels_wide.sh
. "$(dirname "$0")/lib/labels_wide.sh"
