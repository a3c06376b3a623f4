// SPDX-License-Identifier: GPL-2.0-or-later
/* Requests to the module that several files make, and what follows a failure. */
#include <errno.h>
#include <stdlib.h>

#include "linux/internal.h"

#define REPAIR_DELAY 1.0

void kernel_repair_later(struct kernel *kernel)
{
	if (ev_is_active(&kernel->repair_timer))
		return;
	ev_timer_set(&kernel->repair_timer, REPAIR_DELAY, 0);
	ev_timer_start(kernel->loop, &kernel->repair_timer);
}

static int report(struct kernel *kernel, int err, const char *what, uint32_t id)
{
	if (err && module_is_loaded(kernel))
		log_printf(kernel->log, LOG_ERR, "cannot %s %u: %s", what, id,
			   kernel->module.error);
	return err;
}

int module_commit(struct kernel *kernel, struct genl_request *request,
		  const char *what, uint32_t id)
{
	return report(kernel, genl_commit(&kernel->module, request), what, id);
}

int module_delete(struct kernel *kernel, uint8_t command, int id_attr,
		  const char *what, uint32_t id)
{
	struct genl_request request = genl_begin(&kernel->module, command);
	int err;

	genl_put_u32(&request, id_attr, id);
	err = genl_commit(&kernel->module, &request);
	if (err == -ENOENT || !module_is_loaded(kernel))
		return 0;
	return report(kernel, err, what, id);
}

int module_enable(struct kernel *kernel, int ifindex, bool takes_labels)
{
	const struct link *link = link_by_index(kernel, ifindex);
	struct genl_request request;

	if (!takes_labels && !(link && link->takes_bfd))
		return module_delete(kernel, MPLS_PROTECT_CMD_IFACE_DEL,
				     MPLS_PROTECT_A_IFACE_IFINDEX,
				     "disable interface", ifindex);
	request = genl_begin(&kernel->module, MPLS_PROTECT_CMD_IFACE_SET);
	genl_put_u32(&request, MPLS_PROTECT_A_IFACE_IFINDEX, ifindex);
	if (!takes_labels)
		genl_put(&request, MPLS_PROTECT_A_IFACE_BFD_ONLY, NULL, 0);
	return module_commit(kernel, &request, "enable interface", ifindex);
}

int module_flush(struct kernel *kernel)
{
	struct genl_request request = genl_begin(&kernel->module,
						 MPLS_PROTECT_CMD_FLUSH);

	return genl_commit(&kernel->module, &request);
}

/* A dump resumes by key, so one that is interrupted misses only what is new. */
static int walk(struct kernel *kernel, struct genl *genl, uint8_t command,
		module_object_fn *fn, void *arg)
{
	struct genl_request request = genl_begin(genl, command);
	int result = genl_dump(genl, &request);
	struct nlmsghdr *message;

	while (!result && (result = genl_next(genl, &message)) > 0)
		result = fn(kernel, attrs_of_message(message), arg);
	return result;
}

int module_walk(struct kernel *kernel, uint8_t command, module_object_fn *fn,
		void *arg)
{
	struct genl *genl;
	int err;

	if (!module_is_loaded(kernel))
		return -ENOENT;
	genl = malloc(sizeof(*genl));
	err = genl ? genl_open(genl) : -ENOMEM;
	if (!err) {
		err = genl->family == kernel->module.family ?
			      walk(kernel, genl, command, fn, arg) :
			      -ENOENT;
		genl_close(genl);
	}
	free(genl);
	return err;
}

int module_set_next_hop(void *arg, const struct fib_next_hop *next_hop)
{
	struct kernel *kernel = arg;
	struct genl_request request = genl_begin(&kernel->module,
						 MPLS_PROTECT_CMD_PATH_SET);

	genl_put_u32(&request, MPLS_PROTECT_A_PATH_ID, next_hop->id);
	genl_put_u64(&request, MPLS_PROTECT_A_PATH_COOKIE, next_hop->cookie);
	genl_put_u32(&request, MPLS_PROTECT_A_PATH_IFINDEX, next_hop->ifindex);
	genl_put_addr(&request, MPLS_PROTECT_A_PATH_GATEWAY, &next_hop->gateway);
	if (next_hop->n_labels)
		genl_put(&request, MPLS_PROTECT_A_PATH_LABELS, next_hop->labels,
			 next_hop->n_labels * sizeof(next_hop->labels[0]));
	return module_commit(kernel, &request, "set path", next_hop->id);
}

int module_remove(struct kernel *kernel, enum fib_kind kind, uint32_t id)
{
	if (kind == FIB_GROUP)
		return module_delete(kernel, MPLS_PROTECT_CMD_GROUP_DEL,
				     MPLS_PROTECT_A_GROUP_ID, "delete group",
				     id);
	if (kind == FIB_BFD)
		return module_delete(kernel, MPLS_PROTECT_CMD_BFD_DEL,
				     MPLS_PROTECT_A_BFD_ID,
				     "delete BFD session", id);
	return module_delete(kernel, MPLS_PROTECT_CMD_PATH_DEL,
			     MPLS_PROTECT_A_PATH_ID, "delete path", id);
}
