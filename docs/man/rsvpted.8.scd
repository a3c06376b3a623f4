rsvpted(8) "mpls-protect"

; SPDX-License-Identifier: GPL-2.0-or-later

# NAME

rsvpted - RSVP-TE agent with egress protection

# DESCRIPTION

*rsvpted* signals MPLS LSPs and their backups, and programs the module *mpls_protect*, which
forwards and switches. Its systemd unit is *rsvpted.service*.

; include cli.md only rsvpted

## Sharing BFD with FRR

; include oam.md only Sharing BFD with FRR

# SEE ALSO

*rsvpctl*(8), *rsvpted.conf*(5)

Names that end in .md are pages of the manual, which is installed in _share/doc/rsvpted_.
