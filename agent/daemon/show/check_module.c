// SPDX-License-Identifier: GPL-2.0-or-later
/* The checks of the module, and of what it holds. */
#include <linux/mpls_protect.h>

#include "daemon/show/show.h"
#include "fib/bfd.h"
#include "fib/label_pool.h"

#define RESTART \
	"Stop whatever else writes to the module, then: rsvpctl shutdown, and start rsvpted again"

/* An older module knows fewer reasons to drop a packet. */
int check_module(struct show *show, struct finding *finding)
{
	struct dump *dump;
	json_t *record;
	int count = 0, err = -ENODEV;

	if (inspect_module_is_loaded())
		err = dump_open(show->daemon->kernel, DUMP_DROPS, &dump);
	if (err == -ENODEV) {
		problem(finding, "The kernel module is not loaded.");
		fix(finding, "modprobe mpls_protect");
		return 0;
	}
	if (err)
		return err;
	show->has_module = true;
	for (; (err = dump_next(dump, &record)) > 0; count++)
		json_decref(record);
	dump_close(dump);
	if (err || count >= MPLS_PROTECT_DROP_COUNT)
		return err;
	problem(finding,
		"The loaded kernel module is older than this agent, and lacks some of its safeguards.");
	fix(finding,
	    "Move the traffic off this router, then reboot it or reload the module.");
	return 0;
}

/* Takes what inspect_entry() said. */
static int judge(struct finding *finding, int same, const char *entry)
{
	if (same > 0 || (same < 0 && same != -ENOENT))
		return same;
	problem(finding,
		same ? "The module lacks %s." :
		       "The module sends %s elsewhere than the agent wants.",
		entry);
	fix(finding, RESTART);
	return 1;
}

static int check_entry(struct show *show, struct finding *finding)
{
	struct expected_entry expected;
	char entry[REASON_SIZE];
	struct lsp_status lsp;

	if (!show_next_lsp(show, &lsp))
		return 0;
	if (!core_lsp_entry(show->daemon->core, &show->at.lsp, &expected))
		return 1;
	snprintf(entry, sizeof(entry), "label %u of LSP %s", expected.label,
		 lsp.name);
	return judge(finding,
		     inspect_entry(show->daemon->kernel, expected.label,
				   expected.next_hop, expected.out_label),
		     entry);
}

static int check_context_entry(struct show *show, struct finding *finding)
{
	const struct context_status *context = &show->at.context;
	struct label_status label;
	char entry[REASON_SIZE];

	if (!show_next_context_label(show, &label))
		return 0;
	if (!label.label ||
	    (strcmp(label.state, "active") && strcmp(label.state, "stale")))
		return 1;
	snprintf(entry, sizeof(entry), "label %u of %s in context table %u",
		 label.label, addr_str(&context->primary_egress), context->id);
	return judge(finding,
		     inspect_context_entry(show->daemon->kernel, context->id,
					   label.label, &label.target),
		     entry);
}

static int check_stray_entry(struct show *show, struct finding *finding)
{
	json_t *entry = NULL;
	int result = show_dump(show, DUMP_ENTRIES, &entry);
	uint32_t label = json_integer_value(json_object_get(entry, "label"));

	/* A dump runs ahead of its reader, so the module is asked once more. */
	if (json_is_null(json_object_get(entry, "context")) &&
	    label >= LABEL_FIRST_UNRESERVED &&
	    !label_is_used(show->daemon->fib, label) &&
	    !fib_recovery_end(show->daemon->fib) &&
	    inspect_entry(show->daemon->kernel, label, 0, LABEL_NONE) > 0) {
		problem(finding,
			"The module has label %u, which the agent did not give out.",
			label);
		fix(finding, RESTART);
	}
	json_decref(entry);
	return result;
}

int check_kernel(struct show *show, struct finding *finding)
{
	static int (*const passes[])(struct show *, struct finding *) = {
		check_entry, check_context_entry, check_stray_entry
	};
	int result;

	if (!show->has_module) {
		problem(finding, "Without the module, nothing is forwarded.");
		fix(finding, "modprobe mpls_protect");
		return 0;
	}
	result = passes[show->at.index](show, finding);
	return result ?: ++show->at.index < ARRAY_SIZE(passes);
}

static void report_clash(struct finding *finding, const struct addr *peer,
			 const char *outcome)
{
	problem(finding,
		"Both bfdd and segment-bfd ask for multihop BFD to %s, and there is room for one session. %s",
		addr_str(peer), outcome);
	fix(finding,
	    "Share the session with frr-bfd-socket, or remove one of them.");
}

static void judge_session(struct show *show, const json_t *session,
			  struct finding *finding)
{
	const char *state = json_string_value(json_object_get(session, "state"));
	const char *peer = json_string_value(json_object_get(session, "peer"));
	struct addr address;

	if (!state || !peer || !addr_parse(peer, &address) ||
	    !bfd_is_used(show->daemon->fib,
			 json_integer_value(json_object_get(session, "id"))))
		return;
	if (json_is_true(json_object_get(session, "multihop")) &&
	    bfdd_runs_session(&show->daemon->bfdd_sessions, NULL, &address)) {
		report_clash(finding, &address, "That of bfdd stays down.");
	} else if (!strcmp(state, "up")) {
		return;
	} else if (json_is_true(json_object_get(session, "echo"))) {
		problem(finding, "BFD Echo does not come back from %s.", peer);
		fix(finding,
		    "See that the link works, and that the other end forwards UDP port 3785 back onto it. Or give both ends a bfd block.");
	} else {
		problem(finding, "BFD to %s is %s.", peer, state);
		fix(finding,
		    "See that the link works, and that the other end runs BFD too, with the same authentication.");
	}
}

int check_bfd(struct show *show, struct finding *finding)
{
	const struct addr *refused = bfd_refused_peer(show->daemon->fib);
	json_t *session = NULL;
	int result = show->has_module ? show_dump(show, DUMP_BFD, &session) : 0;

	if (!result && refused &&
	    show->daemon->config->core.protection.segment_bfd.interval)
		report_clash(finding, refused, "The agent runs none.");
	judge_session(show, session, finding);
	json_decref(session);
	return result;
}
