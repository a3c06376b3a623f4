// SPDX-License-Identifier: GPL-2.0-or-later
#include "rsvp/protect/shared.h"

#include "rsvp/neighbor/interface.h"

static int shared_cmp(const void *a, const void *b)
{
	const struct shared_address *x = a, *y = b;

	return addr_cmp(&x->address, &y->address);
}

static struct shared_address *find(const struct core *core,
				   const struct addr *address)
{
	const struct shared_address key = { .address = *address };

	return core->n_shared ? bsearch(&key, core->shared, core->n_shared,
					sizeof(key), shared_cmp) :
				NULL;
}

const struct shared_address *shared_find(const struct core *core,
					 const struct addr *address)
{
	return find(core, address);
}

static bool add(struct core *core, const struct shared_address *shared)
{
	struct shared_address *all =
		reallocarray(core->shared, core->n_shared + 1, sizeof(*all));

	if (!all)
		return false;
	core->shared = all;
	all[core->n_shared++] = *shared;
	qsort(all, core->n_shared, sizeof(*all), shared_cmp);
	return true;
}

bool shared_set(struct core *core, const struct shared_address *shared)
{
	struct shared_address *old = find(core, &shared->address);

	if (old && !memcmp(old, shared, sizeof(*old)))
		return true;
	task_wake(&core->save_task);
	if (!old)
		return add(core, shared);
	*old = *shared;
	return true;
}

static bool is_held_or_signalled(const struct core *core,
				 const struct addr *address)
{
	const struct settings *settings = core->settings;

	for (size_t i = 0; i < settings->n_tunnels; i++)
		if (addr_equal(&settings->tunnels[i].to, address))
			return true;
	return addr_is_local(core->speaker, address);
}

void shared_note_as_plr(struct core *core, const struct addr *address,
			const struct addr *primary_egress)
{
	const struct shared_address *known = find(core, address);

	if (!known || (!addr_equal(&known->primary_egress, primary_egress) &&
		       !is_held_or_signalled(core, address)))
		shared_set(core, &(struct shared_address){
					 .address = *address,
					 .primary_egress = *primary_egress });
}

void shared_forget_unused(struct core *core)
{
	size_t count = 0;

	for (size_t i = 0; i < core->n_shared; i++)
		if (is_held_or_signalled(core, &core->shared[i].address) ||
		    settings_find_policy(core->settings,
					 &core->shared[i].address))
			core->shared[count++] = core->shared[i];
	if (count < core->n_shared)
		task_wake(&core->save_task);
	core->n_shared = count;
}
