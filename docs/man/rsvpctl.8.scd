rsvpctl(8) "mpls-protect"

; SPDX-License-Identifier: GPL-2.0-or-later

# NAME

rsvpctl - inspect and control the RSVP-TE agent

# DESCRIPTION

*rsvpctl* sends a command to *rsvpted*(8), and prints the answer as tables or as JSON.

; include cli.md without rsvpted

# TESTING LSPS AND BACKUPS

; include oam.md without Sharing BFD with FRR

# SEE ALSO

*rsvpted*(8), *rsvpted.conf*(5)

Names that end in .md are pages of the manual, which is installed in _share/doc/rsvpted_.
