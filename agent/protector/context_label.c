// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * The label that leads to a primary egress's context table, and nowhere else. It is not
 * the one that FRR gives to the shared address: that one may go on to the primary egress,
 * and a packet that has been repaired must never do so.
 */
#include "protector/internal.h"

static bool is_protected(const struct protector *protector,
			 const struct addr *primary_egress)
{
	return service_roles_of(protector->env.services, primary_egress) &
	       PARTNER_PRIMARY;
}

static void context_label_free(struct protector *protector,
			       struct context_label *label)
{
	entry_release(&protector->owner, &label->entry);
	if (label->context && !protector->owner.is_silent)
		service_put_context(protector->env.services, label->context);
	task_cancel(&label->task);
	LIST_REMOVE(label, link);
	free(label);
}

static void install(struct protector *protector, struct context_label *label)
{
	struct fib_leg leg = { .action = LEG_CONTEXT, .label = LABEL_NONE };

	if (!label->context &&
	    service_get_context(protector->env.services, &label->primary_egress,
				NULL, &label->context))
		return;
	leg.context = label->context;
	label->is_installed =
		entry_allocate(&protector->owner, &label->entry) &&
		!entry_install(&protector->owner, &label->entry, &leg, 1);
}

static void context_label_run(void *protector, struct task *task)
{
	struct context_label *label = container_of(task, struct context_label,
						   task);

	if (!is_protected(protector, &label->primary_egress)) {
		context_label_free(protector, label);
		return;
	}
	install(protector, label);
	task_at(task, now_of(protector) + TICK);
}

const struct context_label *context_label_of(struct protector *protector,
					     const struct addr *primary_egress)
{
	struct context_label *label;

	if (!is_protected(protector, primary_egress))
		return NULL;
	LIST_FOREACH(label, &protector->context_labels, link)
		if (addr_equal(&label->primary_egress, primary_egress))
			return label;
	label = zalloc(sizeof(*label));
	if (!label)
		return NULL;
	label->primary_egress = *primary_egress;
	label->entry.cookie = cookie_of_address(ENTRY_CONTEXT, primary_egress);
	task_init(&label->task, protector->tasks, context_label_run, protector);
	task_wake(&label->task);
	LIST_INSERT_HEAD(&protector->context_labels, label, link);
	install(protector, label);
	return label;
}

void context_labels_wake(struct protector *protector)
{
	struct context_label *label;

	LIST_FOREACH(label, &protector->context_labels, link)
		task_wake(&label->task);
}

void context_labels_free(struct protector *protector)
{
	struct context_label *label, *next;

	LIST_FOREACH_SAFE(label, &protector->context_labels, link, next)
		context_label_free(protector, label);
}
