// SPDX-License-Identifier: GPL-2.0-or-later
#include "cli/views.h"

#include "base/escape.h"
#include "cli/fields.h"

#define HEADING "%-19s"

static void print_router(FILE *out, const json_t *router)
{
	fprintf(out, HEADING, "Router");
	if (!field_is(router, "ipv4", "-"))
		fprintf(out, "%s, ", text_of(router, "ipv4"));
	if (!field_is(router, "ipv6", "-"))
		fprintf(out, "%s, ", text_of(router, "ipv6"));
	if (number_of(router, "problems"))
		fprintf(out, "%lld problem%s", number_of(router, "problems"),
			number_of(router, "problems") == 1 ? "" : "s");
	else
		fputs("healthy", out);
	if (flag_of(router, "drained"))
		fputs(", drained", out);
	if (flag_of(router, "recovering"))
		fprintf(out, ", recovering from a restart for %lld s more",
			(number_of(router, "recovery_left_ms") + 999) / 1000);
	fputc('\n', out);
}

/* Leaves out the counts that are 0. */
static void print_counts(FILE *out, const json_t *router, const char *heading,
			 const char *prefix, const char *const *states)
{
	long long sum = 0;
	char field[32];

	fprintf(out, HEADING, heading);
	for (size_t i = 0; states[i]; i++) {
		long long count;

		snprintf(field, sizeof(field), "%s_%s", prefix, states[i]);
		count = number_of(router, field);
		if (count)
			fprintf(out, "%s%lld %s", sum ? ", " : "", count,
				states[i]);
		sum += count;
	}
	fputs(sum ? "\n" : "none\n", out);
}

void print_summary(FILE *out, const json_t *router)
{
	static const char *const liveness[] = { "up", "down", NULL };
	static const char *const roles[] = { "ingress", "transit", "egress",
					     NULL };
	static const char *const protection[] = { "protected", "unprotected",
						  "repaired", NULL };
	static const char *const health[] = { "ok", "impaired", NULL };

	print_router(out, router);
	print_counts(out, router, "Interfaces", "interfaces", liveness);
	fprintf(out, HEADING "%lld\n", "Neighbours",
		number_of(router, "neighbors"));
	print_counts(out, router, "BFD sessions", "bfd", liveness);
	print_counts(out, router, "LSPs", "lsps", liveness);
	print_counts(out, router, "Roles", "lsps", roles);
	print_counts(out, router, "Egress protection", "egress", protection);
	print_counts(out, router, "Fast reroute", "reroute", protection);
	print_counts(out, router, "Mirror peers", "mirror_peers", health);
	fprintf(out, HEADING "%lld routers, %lld one-way links\n", "Topology",
		number_of(router, "topology_routers"),
		number_of(router, "topology_links"));
}

void print_problem(FILE *out, const json_t *problem)
{
	fprintf(out, "- %s [%s]\n", text_of(problem, "problem"),
		text_of(problem, "see"));
}

void print_finding(FILE *out, const json_t *finding)
{
	if (flag_of(finding, "ok"))
		fprintf(out, "ok    %s\n", text_of(finding, "check"));
	else
		fprintf(out, "FAIL  %s: %s\n      Fix: %s\n",
			text_of(finding, "check"), text_of(finding, "problem"),
			text_of(finding, "fix"));
}

void print_cover(FILE *out, const json_t *service)
{
	fprintf(out, "Service %s of %s: VRF %s reaches %lld of %lld prefixes.\n",
		word_str(text_of(service, "service")),
		text_of(service, "primary_egress"),
		word_str(text_of(service, "vrf")),
		number_of(service, "reached"), number_of(service, "prefixes"));
}

void print_line(FILE *out, const json_t *line)
{
	print_safely(out, "%s\n", text_of(line, "line"));
}

void print_event(FILE *out, const json_t *event)
{
	fprintf(out, "%s  %-7s  %s\n", text_of(event, "time"),
		text_of(event, "level"), text_of(event, "text"));
}
