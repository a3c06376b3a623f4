// SPDX-License-Identifier: GPL-2.0-or-later
/* For the control socket: a module that holds nothing, and a reload that works. */
#include <errno.h>
#include <linux/mpls_protect.h>

#include "daemon/daemon.h"
#include "linux/inspect.h"
#include "linux/kernel.h"
#include "oam/oam.h"

/* A test may have it loaded instead, with all that the agent expects of it. */
static bool module_is_sound;
static int n_records;

int kernel_group_request(struct kernel *kernel, uint32_t id,
			 enum mpls_protect_request what, char why[REASON_SIZE])
{
	return -ENOENT;
}

int dump_open(struct kernel *kernel, enum dump_kind kind, struct dump **result)
{
	n_records = module_is_sound && kind == DUMP_DROPS ?
			    MPLS_PROTECT_DROP_COUNT :
			    0;
	return 0;
}

int dump_next(struct dump *dump, json_t **record)
{
	if (!n_records)
		return 0;
	n_records--;
	*record = json_object();
	return 1;
}

void dump_close(struct dump *dump)
{
}

bool inspect_module_is_loaded(void)
{
	return module_is_sound;
}

int inspect_entry(struct kernel *kernel, uint32_t label, uint32_t next_hop,
		  uint32_t out_label)
{
	return module_is_sound ? 1 : -ENOENT;
}

int inspect_context_entry(struct kernel *kernel, uint32_t context,
			  uint32_t label, const struct context_target *target)
{
	return module_is_sound ? 1 : -ENOENT;
}

int inspect_forwarding(int family, const char *interface)
{
	return 1;
}

const char *inspect_holder(struct kernel *kernel, const struct addr *addr)
{
	return NULL;
}

const char *inspect_xdp_fault(struct kernel *kernel, int ifindex)
{
	return NULL;
}

int inspect_neighbor_table(struct kernel *kernel, int family,
			   struct table_use *use)
{
	*use = (struct table_use){ .limit = 1024 };
	return 0;
}

bool inspect_mpls_input(const char *interface)
{
	return true;
}

uint32_t inspect_platform_labels(void)
{
	return 0;
}

bool inspect_traffic(struct kernel *kernel, uint32_t label,
		     struct traffic *traffic)
{
	return false;
}

static struct run *refuse_run(const struct logger *errors)
{
	log_printf(errors, LOG_ERR, "there is no module to send probes");
	return NULL;
}

struct run *ping_start(struct oam *oam, const struct run_options *options,
		       const struct logger *errors)
{
	return refuse_run(errors);
}

struct run *traceroute_start(struct oam *oam, const struct run_options *options,
			     const struct logger *errors)
{
	return refuse_run(errors);
}

struct run *verify_start(struct oam *oam, const struct run_options *options,
			 const struct logger *errors)
{
	return refuse_run(errors);
}

void daemon_shutdown(struct daemon *daemon)
{
}

struct listing *reload_on_request(struct daemon *daemon,
				  const struct logger *errors)
{
	return NULL;
}
