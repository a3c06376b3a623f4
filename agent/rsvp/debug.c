// SPDX-License-Identifier: GPL-2.0-or-later
/* What "rsvpctl debug" turns on. */
#include <stdio.h>

#include "rsvp/inspect.h"
#include "rsvp/lsp/lsp.h"
#include "rsvp/protect/plr.h"
#include "rsvp/protect/status.h"

static bool is_named(const struct core *core, const struct rsvp_msg *path)
{
	char name[LSP_NAME_SIZE];

	path_name(path, name);
	return core->traced_name[0] && !strcmp(name, core->traced_name);
}

static bool is_traced(const struct core *core, const struct lsp *lsp)
{
	struct rsvp_msg path;

	if (!lsp->path.data)
		return false;
	lsp_read_path(lsp, &path);
	return is_named(core, &path);
}

/* Only a Path has the name, and a tear may outlast the LSP. */
static bool concerns_lsp(struct core *core, const struct rsvp_msg *msg)
{
	struct lsp *lsp, *next;

	if (!core->traced_name[0] || !rsvp_has(msg, CLASS_SESSION))
		return false;
	for_each_lsp_of_tunnel(lsp, next, core, &msg->session)
		if (is_traced(core, lsp))
			return true;
	return is_named(core, msg) ||
	       !tunnel_name_cmp(&msg->session, &core->traced_session);
}

static void trace_message(struct speaker *speaker, bool is_sent,
			  const struct addr *peer, uint8_t type,
			  struct span objects)
{
	struct core *core = container_of(speaker->env.owner, struct core, owner);
	struct flow_descriptor flow = { 0 };
	char about[REASON_SIZE] = "";
	struct rsvp_msg msg;
	bool is_valid = rsvp_parse_objects(type, objects, &msg) == RSVP_VALID;

	if (!addr_equal(peer, &core->traced_neighbor) &&
	    !(is_valid && concerns_lsp(core, &msg)))
		return;
	if (is_valid && rsvp_has(&msg, CLASS_SESSION)) {
		flow.sender = msg.sender;
		flow_descriptor_next(&objects, &flow);
		snprintf(about, sizeof(about), ", for LSP %u/%u from %s%s%s",
			 msg.session.tunnel_id, flow.sender.lsp_id,
			 addr_str(&flow.sender.address),
			 msg.error.code ? ": " : "",
			 msg.error.code ? rsvp_error_name(msg.error.code,
							  msg.error.value) :
					  "");
	}
	core_log(core, LOG_DEBUG, "%s %s %s %s%s",
		 is_sent ? "sent" : "received", rsvp_type_name(type),
		 is_sent ? "to" : "from", addr_str(peer), about);
}

static void log_if_new(struct core *core, uint64_t *last, const char *line)
{
	uint64_t now = fingerprint(core->n_debug_commands, line, strlen(line));

	if (now != *last)
		core_log(core, LOG_DEBUG, "%s", line);
	*last = now;
}

struct label_text {
	char text[sizeof("4294967295")];
};

static struct label_text label_in(const struct reservation *resv)
{
	struct label_text label = { "none" };

	if (resv)
		snprintf(label.text, sizeof(label.text), "%u", resv->flow.label);
	return label;
}

static void trace_lsp(struct core *core, struct lsp *lsp, bool is_removed)
{
	struct protection_status protection;
	char line[5 * REASON_SIZE];
	struct rsvp_msg path;

	if (!is_traced(core, lsp))
		return;
	core->traced_session = lsp->key.session;
	if (is_removed) {
		core_log(core, LOG_DEBUG, "%s: removed", lsp_str(lsp));
		return;
	}
	lsp_read_path(lsp, &path);
	protection_describe(core, lsp, &path, &protection);
	snprintf(line, sizeof(line),
		 "%s: label in %s, out %s, next hop %s, PLR %s, problem: %s. %s",
		 lsp_str(lsp), label_in(lsp->advertised).text,
		 label_in(lsp->resv).text,
		 lsp->out_ifindex ? addr_str(&lsp->next_hop) : "none",
		 plr_state_name(lsp->plr), lsp->problem ?: "none",
		 protection.reason);
	log_if_new(core, &lsp->traced_state, line);
}

void debug_neighbor(struct core *core)
{
	struct neighbor_status status = { .addr = core->traced_neighbor,
					  .ifindex = -1 };
	char line[REASON_SIZE];

	if (!addr_is_set(&core->traced_neighbor))
		return;
	if (core_next_neighbor(core, &status) &&
	    addr_equal(&status.addr, &core->traced_neighbor))
		snprintf(line, sizeof(line),
			 "neighbour %s: Hello %s, BFD %s, refresh reduction %s",
			 addr_str(&status.addr), status.hello, status.bfd,
			 status.reduces_refresh ? "on" : "off");
	else
		snprintf(line, sizeof(line), "neighbour %s: shares no LSP",
			 addr_str(&core->traced_neighbor));
	log_if_new(core, &core->traced_state, line);
}

void core_debug(struct core *core, const char *lsp_name,
		const struct addr *neighbor)
{
	snprintf(core->traced_name, sizeof(core->traced_name), "%s", lsp_name);
	core->traced_neighbor = *neighbor;
	core->traced_session = (struct session){ 0 };
	/* So that each subject begins with its present state. */
	core->n_debug_commands++;
	core->trace_lsp = *lsp_name ? trace_lsp : NULL;
	core->speaker->trace = *lsp_name || addr_is_set(neighbor) ?
				       trace_message :
				       NULL;
	if (*lsp_name)
		lsps_wake(core);
	debug_neighbor(core);
}
