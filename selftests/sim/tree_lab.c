// SPDX-License-Identifier: GPL-2.0-or-later
#include "sim/tree_lab.h"

void tree_lab_bare(int family)
{
	sim_begin(family);
	sim_link("r1", "r2", 10);
	sim_link("r2", "r3", 10);
	sim_link("r1", "r4", 10);
	sim_link("r4", "r5", 10);
	sim_link("r3", "l1", 10);
	sim_link("r5", "l2", 10);
	sim_link("l1", "l3", 10);
	sim_link("r3", "la", 10);
	sim_link("r5", "lb", 10);
	sim_link("r3", "r6", 20);
	sim_link("r6", "l3", 20);
	sim_link("r2", "r4", 30);
	sim_link("r3", "r5", 30);
}

void tree_lab_begin(int family)
{
	static const char protect[] =
		"primary-egress $%s { authentication none; service red; service internet main; default-service internet; }";

	tree_lab_bare(family);
	sim_config("l1",
		   MAP_TO_RED "backup-egress $la { authentication none; }");
	sim_config("l2",
		   MAP_TO_RED "backup-egress $lb { authentication none; }");
	sim_config("l3", MAP_TO_RED);
	sim_config("la", protect, "l1");
	sim_config("lb", protect, "l2");
}

void tree_lab_start(const char *statements, const char *vrf)
{
	sim_config("r1", TREE_FORMAT, statements);
	sim_start();
	sim_run(10 * SEC);
	sim_watch_tree("r1", "tv0", vrf);
}

void tree_lab_reload(const char *statements)
{
	ck_assert_pstr_eq(sim_reload("r1", TREE_FORMAT, statements), NULL);
}

void assert_brief_outage(const char *receiver)
{
	usec_t outage = sim_receiver_outage(receiver);

	ck_assert_msg(outage && outage <= SIM_DETECT_TIME,
		      "the receiver behind %s had nothing for %.3f s", receiver,
		      (double)outage / SEC);
}
