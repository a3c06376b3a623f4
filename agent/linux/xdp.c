// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * Transit in XDP. The module does the work, in a kfunc, so the program is a few
 * instructions that never change. Like the entries, it stays when the agent ends.
 */
#include <bpf/bpf.h>
#include <bpf/btf.h>
#include <bpf/libbpf.h>
#include <errno.h>
#include <linux/ethtool_netlink.h>
#include <linux/if_link.h>
#include <stdlib.h>
#include <unistd.h>

#include "linux/internal.h"

#define PROGRAM_NAME MPLS_PROTECT_FAMILY_NAME
#define MODULE_NAME MPLS_PROTECT_FAMILY_NAME
#define KFUNC_NAME "bpf_mpls_protect_switch"

static int open_module_btf(void)
{
	uint32_t id = 0;
	int err;

	while (!(err = bpf_btf_get_next_id(id, &id))) {
		char name[sizeof(MODULE_NAME)] = "";
		struct bpf_btf_info info = { .name = (uintptr_t)name,
					     .name_len = sizeof(name) };
		int fd = bpf_btf_get_fd_by_id(id);
		uint32_t size = sizeof(info);

		if (fd < 0)
			continue;
		if (!bpf_obj_get_info_by_fd(fd, &info, &size) &&
		    !strcmp(name, MODULE_NAME))
			return fd;
		close(fd);
	}
	return err;
}

static int find_kfunc(void)
{
	struct btf *base = btf__load_vmlinux_btf();
	struct btf *module = base ? btf__load_module_btf(MODULE_NAME, base) :
				    NULL;
	int id = module ? btf__find_by_name_kind(module, KFUNC_NAME,
						 BTF_KIND_FUNC) :
			  -ENOENT;

	btf__free(module);
	btf__free(base);
	return id;
}

/* ifindex = KFUNC(ctx); return ifindex ? bpf_redirect(ifindex, 0) : XDP_PASS; */
static int load(int kfunc, int btf)
{
	const struct bpf_insn code[] = {
		/* The offset is the place of the module's types among @btfs. */
		{ .code = BPF_JMP | BPF_CALL,
		  .src_reg = BPF_PSEUDO_KFUNC_CALL,
		  .off = 1,
		  .imm = kfunc },
		{ .code = BPF_ALU | BPF_MOV | BPF_X,
		  .dst_reg = BPF_REG_1,
		  .src_reg = BPF_REG_0 },
		{ .code = BPF_ALU | BPF_MOV | BPF_K,
		  .dst_reg = BPF_REG_0,
		  .imm = XDP_PASS },
		{ .code = BPF_JMP | BPF_JEQ | BPF_K,
		  .dst_reg = BPF_REG_1,
		  .off = 2 },
		{ .code = BPF_ALU | BPF_MOV | BPF_K, .dst_reg = BPF_REG_2 },
		{ .code = BPF_JMP | BPF_CALL, .imm = BPF_FUNC_redirect },
		{ .code = BPF_JMP | BPF_EXIT },
	};
	int btfs[] = { 0, btf };
	/* Without the flag, drivers refuse it on a link whose frames can outgrow a page. */
	struct bpf_prog_load_opts options = { .sz = sizeof(options),
					      .prog_flags = BPF_F_XDP_HAS_FRAGS,
					      .fd_array = btfs };

	return bpf_prog_load(BPF_PROG_TYPE_XDP, PROGRAM_NAME, "GPL", code,
			     ARRAY_SIZE(code), &options);
}

static int load_program(void)
{
	int kfunc, program, btf = open_module_btf();

	if (btf < 0)
		return btf;
	kfunc = find_kfunc();
	program = kfunc < 0 ? kfunc : load(kfunc, btf);
	close(btf);
	return program;
}

/* Notes the program, and returns its id, if it is this agent's or an earlier one's. */
static uint32_t recognise(struct xdp *xdp, int fd)
{
	struct bpf_prog_info info = {};
	uint32_t size = sizeof(info), *grown;

	if (bpf_obj_get_info_by_fd(fd, &info, &size) ||
	    info.type != BPF_PROG_TYPE_XDP || strcmp(info.name, PROGRAM_NAME))
		return 0;
	grown = reallocarray(xdp->ids, xdp->n_ids + 1, sizeof(*grown));
	if (grown) {
		xdp->ids = grown;
		xdp->ids[xdp->n_ids++] = info.id;
	}
	return info.id;
}

static bool is_asked_for(const struct kernel_settings *settings)
{
	for (size_t i = 0; settings->interface(settings->arg, i); i++)
		if (settings->has_xdp(settings->arg, i))
			return true;
	return false;
}

void xdp_open(struct kernel *kernel)
{
	struct xdp *xdp = &kernel->xdp;
	uint32_t id = 0;

	while (!bpf_prog_get_next_id(id, &id)) {
		int fd = bpf_prog_get_fd_by_id(id);

		if (fd >= 0) {
			recognise(xdp, fd);
			close(fd);
		}
	}
	/* The program keeps the module from being unloaded, so only on request. */
	if (!is_asked_for(&kernel->settings))
		return;
	libbpf_set_print(NULL);
	xdp->program = load_program();
	if (xdp->program >= 0)
		xdp->own_id = recognise(xdp, xdp->program);
}

void xdp_close(struct kernel *kernel)
{
	if (kernel->xdp.program >= 0)
		close(kernel->xdp.program);
	free(kernel->xdp.ids);
}

static const char *why_not_loaded(int err)
{
	switch (err) {
	case -EAGAIN:
		return "rsvpted loads the program only when it starts, so restart it";
	case -EPERM:
		return "rsvpted was started without CAP_SYS_ADMIN or the bpf system call, which dataplane.md shows how to grant";
	case -ENOENT:
	case -ENOSYS:
		return "the module was built without it, as it needs Linux 6.9 or later with BTF, and pahole";
	default:
		return strerror(-err);
	}
}

static bool has_ours(const struct kernel *kernel, const struct link *link)
{
	for (size_t i = 0; i < kernel->xdp.n_ids; i++)
		if (kernel->xdp.ids[i] == link->xdp_id)
			return true;
	return false;
}

/* Generic XDP comes after the buffer has been made, and would be slower than the hook. */
static int set_program(struct kernel *kernel, const struct link *link, int fd)
{
	const struct ifinfomsg header = {
		.ifi_index = link->state.interface.ifindex
	};
	struct nlmsghdr *request = rtnl_begin(&kernel->rtnl, RTM_SETLINK, 0,
					      &header, sizeof(header));
	struct nlattr *nest = mnl_attr_nest_start(request, IFLA_XDP);

	mnl_attr_put_u32(request, IFLA_XDP_FD, fd);
	mnl_attr_put_u32(request, IFLA_XDP_FLAGS,
			 XDP_FLAGS_DRV_MODE |
				 (fd < 0 ? 0 : XDP_FLAGS_UPDATE_IF_NOEXIST));
	mnl_attr_nest_end(request, nest);
	return rtnl_commit(&kernel->rtnl, NULL, NULL);
}

static bool stop_stripping(struct genl *ethtool, int ifindex)
{
	static const char *const features[] = { "rx-vlan-hw-parse",
						"rx-vlan-stag-hw-parse" };
	struct genl_request request = genl_begin(ethtool,
						 ETHTOOL_MSG_FEATURES_SET);
	struct nlattr *nest = genl_nest(&request, ETHTOOL_A_FEATURES_HEADER),
		      *bits;
	struct nlmsghdr *reply;

	genl_put_u32(&request, ETHTOOL_A_HEADER_DEV_INDEX, ifindex);
	genl_nest_end(&request, nest);
	nest = genl_nest(&request, ETHTOOL_A_FEATURES_WANTED);
	bits = genl_nest(&request, ETHTOOL_A_BITSET_BITS);
	for (size_t i = 0; i < ARRAY_SIZE(features); i++) {
		struct nlattr *bit = genl_nest(&request,
					       ETHTOOL_A_BITSET_BITS_BIT);

		genl_put(&request, ETHTOOL_A_BITSET_BIT_NAME, features[i],
			 strlen(features[i]) + 1);
		genl_nest_end(&request, bit);
	}
	genl_nest_end(&request, bits);
	genl_nest_end(&request, nest);
	if (genl_get(ethtool, &request, &reply))
		return false;
	/* The reply lists the features that did not follow. */
	nest = attrs_find(attrs_of_message(reply), ETHTOOL_A_FEATURES_WANTED);
	bits = nest ? attrs_find(attrs_of_nest(nest), ETHTOOL_A_BITSET_BITS) :
		      NULL;
	return bits && !nla_len(bits);
}

/* Otherwise the module cannot tell a VLAN's frames from the link's own, and passes them all. */
static bool keep_vlan_tags(int ifindex)
{
	struct genl *ethtool = calloc(1, sizeof(*ethtool));
	bool done = ethtool && !genl_open_family(ethtool, ETHTOOL_GENL_NAME) &&
		    stop_stripping(ethtool, ifindex);

	if (ethtool)
		genl_close(ethtool);
	free(ethtool);
	return done;
}

/* Returns why it failed, or NULL. */
static const char *attach(struct kernel *kernel, struct link *link)
{
	if (link->is_bond)
		return "a bond's frames arrive on its ports, which take no labels";
	if (link->xdp_id)
		return "the interface has another XDP program";
	if (kernel->xdp.program < 0)
		return why_not_loaded(kernel->xdp.program);
	if (set_program(kernel, link, kernel->xdp.program))
		return kernel->rtnl.error;
	if (keep_vlan_tags(link->state.interface.ifindex))
		return NULL;
	set_program(kernel, link, -1);
	return "the card cannot be made to leave VLAN tags in the frame";
}

void xdp_follow(struct kernel *kernel, struct link *link, bool wanted)
{
	const char *name = link->state.interface.name, *fault;

	if (!wanted || has_ours(kernel, link))
		link->xdp_fault[0] = '\0';
	if (wanted == has_ours(kernel, link) || link->xdp_fault[0])
		return;
	if (!wanted) {
		if (set_program(kernel, link, -1))
			return;
		link->xdp_id = 0;
		log_printf(kernel->log, LOG_INFO, "XDP is disabled on %s", name);
		return;
	}
	fault = attach(kernel, link);
	if (fault) {
		snprintf(link->xdp_fault, sizeof(link->xdp_fault), "%s", fault);
		log_printf(kernel->log, LOG_WARNING,
			   "%s forwards without XDP: %s", name, fault);
	} else {
		link->xdp_id = kernel->xdp.own_id;
		log_printf(kernel->log, LOG_INFO, "XDP is enabled on %s", name);
	}
}

void xdp_try_again(struct kernel *kernel)
{
	struct link *link;

	RB_FOREACH(link, link_tree, &kernel->links) {
		link->xdp_fault[0] = '\0';
		if (has_ours(kernel, link))
			keep_vlan_tags(link->state.interface.ifindex);
	}
}

void xdp_flush(struct kernel *kernel)
{
	struct link *link;

	RB_FOREACH(link, link_tree, &kernel->links)
		xdp_follow(kernel, link, false);
}
