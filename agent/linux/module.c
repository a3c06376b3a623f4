// SPDX-License-Identifier: GPL-2.0-or-later
/* Requests to the module that several files make, and what follows a failure. */
#include <errno.h>
#include <linux/pkt_sched.h>
#include <stdio.h>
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

int module_commit_deletion(struct kernel *kernel, struct genl_request *request,
			   const char *what, uint32_t id)
{
	int err = genl_commit(&kernel->module, request);

	/* A device takes its channels with it. */
	if (err == -ENOENT || err == -ENODEV || !module_is_loaded(kernel))
		return 0;
	return report(kernel, err, what, id);
}

int module_delete(struct kernel *kernel, uint8_t command, int id_attr,
		  const char *what, uint32_t id)
{
	struct genl_request request = genl_begin(&kernel->module, command);

	genl_put_u32(&request, id_attr, id);
	return module_commit_deletion(kernel, &request, what, id);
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

int module_set_qos(struct kernel *kernel)
{
	const struct kernel_settings *settings = &kernel->settings;
	uint32_t priorities[N_CLASSES] = {
		[6] = TC_PRIO_CONTROL, [7] = TC_PRIO_CONTROL
	};
	struct genl_request request;
	uint8_t classes[N_DSCPS];
	int err;

	if (kernel->qos_is_set || !module_is_loaded(kernel))
		return 0;
	for (int dscp = 0; dscp < N_DSCPS; dscp++)
		classes[dscp] = priorities[dscp / 8] ? 0 : dscp / 8;
	for (size_t i = 0; i < settings->n_classes; i++) {
		const struct class_settings *class = &settings->classes[i];

		for (size_t j = 0; j < class->n_dscps; j++)
			classes[class->dscps[j]] = class->number;
		if (class->priority != PRIORITY_UNSET)
			priorities[class->number] = class->priority;
	}
	request = genl_begin(&kernel->module, MPLS_PROTECT_CMD_QOS_SET);
	genl_put(&request, MPLS_PROTECT_A_QOS_CLASSES, classes, sizeof(classes));
	genl_put(&request, MPLS_PROTECT_A_QOS_PRIORITIES, priorities,
		 sizeof(priorities));
	err = genl_commit(&kernel->module, &request);
	/* "check" reports a module that is older than the agent. */
	kernel->qos_is_set = !err || err == -EOPNOTSUPP;
	return kernel->qos_is_set ?
		       0 :
		       report(kernel, err, "set traffic classes 0 to",
			      N_CLASSES - 1);
}

/* Returns 1 if the objects changed meanwhile, and else as genl_next(). */
static int read_dump(struct genl *genl, uint8_t command, char **messages,
		     size_t *len)
{
	struct genl_request request = genl_begin(genl, command);
	int result = genl_dump(genl, &request);
	FILE *out = open_memstream(messages, len);
	struct nlmsghdr *message;
	bool is_torn = false;

	if (!out)
		return -ENOMEM;
	while (result >= 0 && (result = genl_next(genl, &message)) > 0) {
		is_torn |= message->nlmsg_flags & NLM_F_DUMP_INTR;
		if (!fwrite(message, NLMSG_ALIGN(message->nlmsg_len), 1, out))
			result = -ENOMEM;
	}
	return fclose(out) ? -ENOMEM : result ?: is_torn;
}

/* A dump resumes by key, so even the last attempt misses only what is new. */
static int walk(struct kernel *kernel, struct genl *genl, uint8_t command,
		module_object_fn *fn, void *arg)
{
	struct nlmsghdr *message;
	char *messages = NULL;
	int left, result = 1;
	size_t len = 0;

	for (int i = 0; i < DUMP_ATTEMPTS && result > 0; i++) {
		free(messages);
		messages = NULL;
		result = read_dump(genl, command, &messages, &len);
	}
	result = MIN(result, 0);
	for (message = (struct nlmsghdr *)messages, left = len;
	     !result && nlmsg_ok(message, left);
	     message = nlmsg_next(message, &left))
		result = fn(kernel, attrs_of_message(message), arg);
	free(messages);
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
