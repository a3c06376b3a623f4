// SPDX-License-Identifier: GPL-2.0-or-later
/* For the control socket: a module that holds nothing, and a reload that works. */
#include <errno.h>

#include "daemon/daemon.h"
#include "linux/inspect.h"
#include "linux/kernel.h"
#include "oam/oam.h"

int kernel_group_request(struct kernel *kernel, uint32_t id,
			 enum mpls_protect_request what, char why[REASON_SIZE])
{
	return -ENOENT;
}

int kernel_group_mode(struct kernel *kernel, uint32_t id,
		      enum mpls_protect_mode *mode)
{
	return -ENOENT;
}

int dump_open(struct kernel *kernel, enum dump_kind kind, struct dump **result)
{
	return 0;
}

int dump_next(struct dump *dump, json_t **record)
{
	return 0;
}

void dump_close(struct dump *dump)
{
}

bool inspect_module_is_loaded(void)
{
	return false;
}

int inspect_entry(struct kernel *kernel, uint32_t label, uint32_t next_hop,
		  uint32_t out_label)
{
	return -ENOENT;
}

int inspect_context_entry(struct kernel *kernel, uint32_t context,
			  uint32_t label, const struct context_target *target)
{
	return -ENOENT;
}

int inspect_forwarding(int family, const char *interface)
{
	return 1;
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
