// SPDX-License-Identifier: GPL-2.0-or-later
#include "sim/lab.h"

void lab_bare(int family)
{
	sim_begin(family);
	sim_link("r1", "r2", 10);
	sim_link("r2", "r3", 9);
	sim_link("r3", "l1", 10);
	sim_link("r3", "r4", 10);
	sim_link("r4", "la", 10);
	sim_link("r2", "r4", 30);
	sim_link("r1", "r4", 50);
	sim_share_address("l1", 0);
	sim_share_address("la", 1000);
	sim_vpn_label("l1", RED_LABEL, "red");
	sim_vpn_label("l1", BLUE_LABEL, "blue");
	sim_vpn_label("la", RED_LABEL, "blue");
	sim_vpn_label("la", BLUE_LABEL, "red");
}

void lab_begin(int family)
{
	lab_bare(family);
	sim_config("l1", MIRROR_TO_LA);
	sim_config("la", PROTECT_L1);
}

void lab_tunnel(int number, const char *statements)
{
	sim_config("r1", TUNNEL_FORMAT, number, TUNNEL_LABEL + number,
		   statements);
}

void lab_reload_tunnel(const char *statements)
{
	ck_assert_pstr_eq(sim_reload("r1", TUNNEL_FORMAT, 1, LAB_LABEL,
				     statements),
			  NULL);
}

void lab_start(void)
{
	sim_start();
	sim_run(10 * SEC);
}

void lab_watch(void)
{
	sim_watch("r1", LAB_LABEL, RED_LABEL, "red");
	sim_watch("r1", LAB_LABEL, BLUE_LABEL, "blue");
	sim_watch("r1", LAB_LABEL, NO_VPN, "main");
}

void lab_reboot_l1(uint32_t red_label, uint32_t blue_label)
{
	sim_vpn_label("l1", red_label, "red");
	sim_vpn_label("l1", blue_label, "blue");
	sim_boot("l1");
}
