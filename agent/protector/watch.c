// SPDX-License-Identifier: GPL-2.0-or-later
/* How a PLR watches one link, and how long it waits before it trusts that again. */
#include "protector/internal.h"

#define ECHO_MULTIPLIER 3

/* Echo needs nothing of the neighbour, and clashes with no daemon's session. RFC 9747. */
static void run_echo(struct protector *protector, struct watch *watch,
		     const struct interface_state *link,
		     const struct addr *peer, usec_t interval)
{
	const struct bfd_settings settings = { .interval = interval,
					       .multiplier = ECHO_MULTIPLIER };
	const struct prefix *own = interface_subnet(link, peer);
	struct bfd_key key = { .ifindex = link->ifindex,
			       .is_echo = true,
			       .peer = *peer };

	if (own)
		key.local = own->addr;
	/* A link that is down may have lost its addresses for the moment. */
	if (link->running)
		bfd_assign(protector->env.fib, &watch->bfd, own ? &key : NULL,
			   &settings);
}

void watch_link(struct protector *protector, struct watch *watch,
		const struct interface_state *link, const struct addr *peer,
		usec_t interval)
{
	run_echo(protector, watch, link, peer, interval);
	/* A session that was never Up proves nothing. */
	if (!link->running ||
	    (watch->bfd && watch->bfd->changed_at && !bfd_is_up(watch->bfd)))
		watch->sound_since = NEVER;
	else if (watch->sound_since == NEVER)
		watch->sound_since = now_of(protector);
	/* It may have failed and come back between two runs. */
	if (watch_has_switched(watch))
		watch->sound_since = MAX(watch->sound_since,
					 watch->group->switched_at);
}

void watch_arm(struct protector *protector, struct watch *watch, int ifindex,
	       int backup_link)
{
	const struct monitors monitors = {
		.link = { [SIDE_PRIMARY] = ifindex, [SIDE_BACKUP] = backup_link },
		.bfd[SIDE_PRIMARY][0] = watch->bfd,
		.hold_off = protector->settings.hold_off,
	};

	if (!backup_link)
		group_release(&watch->group);
	/* A new session is in the module once its own task has run. */
	else if (!watch_has_switched(watch) &&
		 (!watch->bfd || watch->bfd->installed))
		group_assign(&protector->owner, &watch->group, &monitors);
}

static usec_t wait_of(const struct protector *protector,
		      const struct watch *watch)
{
	const struct protector_settings *settings = &protector->settings;

	if (!watch->restored_at || !watch_has_switched(watch) ||
	    watch->group->switched_at >
		    watch->restored_at + settings->max_wait_to_restore)
		return settings->wait_to_restore;
	return MIN(2 * watch->wait, settings->max_wait_to_restore);
}

usec_t watch_restore_at(const struct protector *protector,
			const struct watch *watch)
{
	return watch->sound_since == NEVER ?
		       NEVER :
		       watch->sound_since + wait_of(protector, watch);
}

void watch_restore(struct protector *protector, struct watch *watch)
{
	watch->wait = wait_of(protector, watch);
	watch->restored_at = now_of(protector);
	if (watch_has_switched(watch))
		group_release(&watch->group);
}

void watch_stop(struct protector *protector, struct watch *watch)
{
	group_release(&watch->group);
	bfd_assign(protector->env.fib, &watch->bfd, NULL, NULL);
}

bool watch_fault(const struct watch *watch, const char *link, char *fault)
{
	if (!watch->bfd)
		return faulty(fault,
			      "Only the carrier of %s is watched, so a silent failure would go unnoticed.",
			      link);
	if (!bfd_is_up(watch->bfd))
		return faulty(fault, "BFD Echo does not come back from %s.",
			      addr_str(&watch->bfd->key.peer));
	if (!watch->bfd->is_fast)
		return faulty(fault,
			      "BFD Echo on %s would take over a second to detect a failure.",
			      link);
	if (!watch->group)
		return faulty(fault,
			      "The module has no protection group for %s.",
			      link);
	if (watch->group->mode == GROUP_LOCKED_OUT)
		return faulty(fault, "The operator has locked group %u out.",
			      watch->group->id);
	return watch->group->monitors.hold_off > SEC &&
	       faulty(fault, "A hold-off of over a second delays the switch.");
}
