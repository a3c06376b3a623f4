// SPDX-License-Identifier: GPL-2.0-or-later
#include "rsvp/oam.h"

#include "fib/bfd.h"
#include "rsvp/lsp/core.h"
#include "rsvp/neighbor/interface.h"

uint32_t core_share_bfd(struct core *core, struct bfd_session **slot,
			const struct bfd_wish *wish)
{
	const struct interface *interface =
		wish->ifindex ? rsvp_interface(core->speaker, wish->ifindex) :
				interface_towards(core->speaker, &wish->peer);
	const struct bfd_settings wished = { .interval = wish->interval,
					     .multiplier = wish->multiplier };
	struct bfd_key key = { .peer = wish->peer };

	if (!interface) {
		core_unshare_bfd(core, slot);
		return 0;
	}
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
	return *slot ? (*slot)->wanted.id : 0;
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
