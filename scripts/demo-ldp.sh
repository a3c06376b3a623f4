# SPDX-License-Identifier: GPL-2.0-or-later
# shellcheck shell=bash
#
# A scenario of scripts/demo: a VPN over LDP loses its egress.

LABELS=ldp
# shellcheck source=scripts/lab/demo-labels.sh
. "${top:?}/scripts/lab/demo-labels.sh"
