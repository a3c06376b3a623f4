# SPDX-License-Identifier: GPL-2.0-or-later
# shellcheck shell=bash
#
# A scenario of scripts/demo: a VPN over segment routing loses its egress.

LABELS=sr
# shellcheck source=scripts/lab/demo-labels.sh
. "${top:?}/scripts/lab/demo-labels.sh"
