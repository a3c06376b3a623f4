// SPDX-License-Identifier: GPL-2.0-or-later
#include "linux/inspect.h"

#include <errno.h>
#include <linux/neighbour.h>
#include <netlink/genl/ctrl.h>
#include <netlink/genl/family.h>
#include <stdio.h>
#include <stdlib.h>

#include "linux/internal.h"

bool inspect_module_is_loaded(void)
{
	struct nl_sock *sock = nl_socket_alloc();
	struct genl_family *family = NULL;
	struct nl_cache *families;
	bool loaded;

	if (sock && !genl_connect(sock) &&
	    !genl_ctrl_alloc_cache(sock, &families)) {
		family = genl_ctrl_search_by_name(families,
						  MPLS_PROTECT_FAMILY_NAME);
		nl_cache_free(families);
	}
	loaded = family;
	genl_family_put(family);
	nl_socket_free(sock);
	return loaded;
}

typedef bool leg_test_fn(struct attrs leg, const void *wanted);

static int get_entry(struct kernel *kernel, uint32_t context, uint32_t label,
		     struct attrs *attrs)
{
	struct genl_request request = genl_begin(&kernel->module,
						 MPLS_PROTECT_CMD_LABEL_GET);
	struct nlmsghdr *reply;
	int err;

	if (context)
		genl_put_u32(&request, MPLS_PROTECT_A_LABEL_TABLE, context);
	genl_put_u32(&request, MPLS_PROTECT_A_LABEL_LABEL, label);
	err = genl_get(&kernel->module, &request, &reply);
	if (!err)
		*attrs = attrs_of_message(reply);
	return err;
}

bool inspect_traffic(struct kernel *kernel, uint32_t label,
		     struct traffic *traffic)
{
	struct nlattr *attr;
	struct attrs attrs;
	int left;

	*traffic = (struct traffic){};
	if (get_entry(kernel, 0, label, &attrs))
		return false;
	nla_for_each_attr(attr, attrs.first, attrs.len, left) {
		if (nla_type(attr) != MPLS_PROTECT_A_LABEL_COUNTER)
			continue;
		traffic->packets += attrs_u64(attrs_of_nest(attr),
					      MPLS_PROTECT_A_COUNTER_PACKETS);
		traffic->bytes += attrs_u64(attrs_of_nest(attr),
					    MPLS_PROTECT_A_COUNTER_BYTES);
	}
	return true;
}

static int find_leg(struct kernel *kernel, uint32_t context, uint32_t label,
		    leg_test_fn *test, const void *wanted)
{
	struct nlattr *attr;
	struct attrs attrs;
	int left, err = get_entry(kernel, context, label, &attrs);

	if (err)
		return err;
	nla_for_each_attr(attr, attrs.first, attrs.len, left)
		if (nla_type(attr) == MPLS_PROTECT_A_LABEL_LEG &&
		    test(attrs_of_nest(attr), wanted))
			return 1;
	return 0;
}

static bool forwards_as(struct attrs leg, const void *arg)
{
	const struct nlattr *labels = nla_find(leg.first, leg.len,
					       MPLS_PROTECT_A_LEG_LABELS);
	const struct fib_leg *wanted = arg;

	if (!wanted->next_hop)
		return true;
	if (attrs_u32(leg, MPLS_PROTECT_A_LEG_PATH) != wanted->next_hop)
		return false;
	if (!labels || !nla_len(labels))
		return wanted->label == LABEL_NONE;
	return nla_len(labels) == sizeof(uint32_t) &&
	       nla_get_u32(labels) == wanted->label;
}

int inspect_entry(struct kernel *kernel, uint32_t label, uint32_t next_hop,
		  uint32_t out_label)
{
	const struct fib_leg wanted = { .next_hop = next_hop,
					.label = out_label };

	return find_leg(kernel, 0, label, forwards_as, &wanted);
}

static bool leads_to(struct attrs leg, const void *arg)
{
	uint32_t action = attrs_u32(leg, MPLS_PROTECT_A_LEG_ACTION);
	const struct context_target *target = arg;

	switch (target->action) {
	case CONTEXT_DROP:
		return action == MPLS_PROTECT_ACTION_DROP;
	case CONTEXT_POP:
		return action == MPLS_PROTECT_ACTION_POP;
	case CONTEXT_DELIVER:
		return action == MPLS_PROTECT_ACTION_DELIVER &&
		       attrs_u32(leg, MPLS_PROTECT_A_LEG_IFINDEX) ==
			       (uint32_t)target->ifindex;
	case CONTEXT_NEIGHBOR:
		return action == MPLS_PROTECT_ACTION_NEIGHBOR;
	case CONTEXT_TABLE:
		return action == MPLS_PROTECT_ACTION_CONTEXT &&
		       attrs_u32(leg, MPLS_PROTECT_A_LEG_TABLE) ==
			       target->context;
	}
	return false;
}

int inspect_context_entry(struct kernel *kernel, uint32_t context,
			  uint32_t label, const struct context_target *target)
{
	return find_leg(kernel, context, label, leads_to, target);
}

static int read_number(const char *path)
{
	FILE *file = fopen(path, "re");
	char text[16];
	int value;

	if (!file)
		return -errno;
	value = fgets(text, sizeof(text), file) ? (int)strtol(text, NULL, 10) :
						  -EIO;
	fclose(file);
	return value;
}

const char *inspect_xdp_fault(struct kernel *kernel, int ifindex)
{
	const struct link *link = link_by_index(kernel, ifindex);

	return link && link->xdp_fault[0] ? link->xdp_fault : NULL;
}

const char *inspect_holder(struct kernel *kernel, const struct addr *addr)
{
	const struct interface_state *link =
		kernel_link(kernel, kernel_link_towards(kernel, 0, addr));

	return link && addr_equal(&interface_subnet(link, addr)->addr, addr) ?
		       link->name :
		       NULL;
}

/* Only the first message is about the table as a whole. */
static int on_table(void *arg, const struct nlmsghdr *message)
{
	const struct nlattr *config = rtnl_attr(message, sizeof(struct ndtmsg),
						NDTA_CONFIG);
	struct table_use *use = arg;

	if (!config)
		return 0;
	use->entries = ((const struct ndt_config *)mnl_attr_get_payload(config))
			       ->ndtc_entries;
	use->limit = rtnl_u32(rtnl_attr(message, sizeof(struct ndtmsg),
					NDTA_THRESH3));
	return 0;
}

/* The sysctls exist only in the first namespace, though they hold for all. */
int inspect_neighbor_table(struct kernel *kernel, int family,
			   struct table_use *use)
{
	const struct ndtmsg filter = { .ndtm_family = family };

	*use = (struct table_use){};
	rtnl_begin(&kernel->rtnl, RTM_GETNEIGHTBL, NLM_F_DUMP, &filter,
		   sizeof(filter));
	return rtnl_commit(&kernel->rtnl, on_table, use);
}

int inspect_forwarding(int family, const char *interface)
{
	char path[64];

	/* IPv6 has one switch for the whole router. */
	snprintf(path, sizeof(path), "/proc/sys/net/%s/conf/%s/forwarding",
		 family == AF_INET6 ? "ipv6" : "ipv4",
		 family == AF_INET6 ? "all" : interface);
	return read_number(path);
}

bool inspect_mpls_input(const char *interface)
{
	char path[64];

	snprintf(path, sizeof(path), "/proc/sys/net/mpls/conf/%s/input",
		 interface);
	return read_number(path) > 0;
}

uint32_t inspect_platform_labels(void)
{
	int count = read_number("/proc/sys/net/mpls/platform_labels");

	return MAX(count, 0);
}
