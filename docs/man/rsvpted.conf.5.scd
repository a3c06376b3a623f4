rsvpted.conf(5) "mpls-protect"

; SPDX-License-Identifier: GPL-2.0-or-later

# NAME

rsvpted.conf - configuration of the RSVP-TE agent

# DESCRIPTION

The file is _/etc/rsvpted/rsvpted.conf_ by default.

; include configuration.md

# SEE ALSO

*rsvpted*(8), *rsvpctl*(8)

Names that end in .md are pages of the manual, which is installed in _share/doc/rsvpted_.
