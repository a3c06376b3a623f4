/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Records what a valid message says about an LSP. The LSP's task acts on it. */
#ifndef CORE_RECEIVE_H
#define CORE_RECEIVE_H

#include "core/lsp.h"

typedef void receive_fn(struct core *core, const struct arrival *arrival,
			const struct rsvp_msg *msg);

receive_fn receive_path;
receive_fn receive_path_tear;
receive_fn receive_path_err;
receive_fn receive_resv;
receive_fn receive_resv_tear;
receive_fn receive_resv_err;
receive_fn receive_resv_conf;

#endif
