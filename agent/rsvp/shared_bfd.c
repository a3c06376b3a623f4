// SPDX-License-Identifier: GPL-2.0-or-later
#include "rsvp/oam.h"

#include "fib/bfd.h"
#include "rsvp/lsp/core.h"
#include "rsvp/neighbor/interface.h"

bool core_share_bfd(struct core *core, struct bfd_session **slot,
		    const struct bfd_wish *wish)
{
	const struct interface *interface = rsvp_interface(core->speaker,
							   wish->ifindex);
	const struct bfd_settings wished = { .interval = wish->interval,
					     .multiplier = wish->multiplier };
	struct bfd_key key = { .peer = wish->peer };

	if (!interface)
		return false;
	key.ifindex = interface->state.ifindex;
	/* As for a neighbour of RSVP, so that both find the same session. */
	key.local = interface_address(core->speaker, key.ifindex, &wish->peer);
	if (addr_is_link_local(&wish->peer) && addr_is_link_local(&wish->local))
		key.local = wish->local;
	/* A link that is down may have lost its addresses for the moment. */
	if (interface->state.running || !*slot)
		bfd_assign(core->fib, slot,
			   addr_is_set(&key.local) ? &key : NULL,
			   interface->settings->bfd.interval ?
				   &interface->settings->bfd :
				   &wished);
	return true;
}

void core_unshare_bfd(struct core *core, struct bfd_session **slot)
{
	/* The peer would take its end for a reason to switch. */
	if (*slot && rsvp_interface(core->speaker, (*slot)->key.ifindex) &&
	    rsvp_interface(core->speaker, (*slot)->key.ifindex)
		    ->settings->bfd.interval)
		bfd_linger(*slot);
	bfd_assign(core->fib, slot, NULL, NULL);
}
