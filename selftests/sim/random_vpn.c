// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * l1's VPN labels in a random network. Every other router gives all of them to
 * blue, so red's traffic shows any lookup in a wrong or outdated table.
 *
 * An ingress follows an automatic label at once, whatever else is alive. It does
 * the same when red moves to a pinned label that was never in use. When a pinned
 * label passes from blue to red, something must carry that news, so it waits
 * until the mirror has, or until l1's refusal of the backup has reached it.
 */
#include "service/status.h"
#include "sim/random_lab.h"

#define SPARE_LABEL 1003

static uint32_t red, blue;
static bool is_pinned, has_moved;
static bool is_paused[MAX_NODES];

uint32_t red_label(void)
{
	return red;
}

bool vpns_are_pinned(void)
{
	return is_pinned;
}

void vpns_begin(void)
{
	red = RED_LABEL;
	blue = BLUE_LABEL;
	is_pinned = chance(80);
	tell("l1's labels are %s", is_pinned ? "pinned" : "automatic");
}

void watch_traffic(const struct node *ingress)
{
	flows_forget(ingress->name);
	if (ingress->is_mapped) {
		sim_watch(ingress->name, LAB_LABEL, NO_VPN, mapped_vrf(ingress));
		return;
	}
	sim_watch(ingress->name, LAB_LABEL, NO_VPN, "main");
	if (!is_paused[ingress - nodes])
		sim_watch(ingress->name, LAB_LABEL, red, "red");
}

/* The ingresses change with l1's kernel, so l1 itself never misreads a label. */
static void set_labels(uint32_t new_red, uint32_t new_blue)
{
	void (*set)(const char *name, uint32_t label, const char *vrf) =
		is_pinned ? sim_vpn_label : sim_auto_label;

	tell("l1 has %u for red and %u for blue", new_red, new_blue);
	if (red != new_red && red != new_blue)
		sim_remove_vpn_label("l1", red);
	red = new_red;
	blue = new_blue;
	set("l1", red, "red");
	set("l1", blue, "blue");
}

static void follow_labels(void)
{
	flows_clear();
	for (const struct node *node = nodes; node < nodes + n_nodes; node++)
		if (node->has_tunnel)
			watch_traffic(node);
}

void give_vpn_labels(const struct node *node)
{
	if (node != &nodes[PRIMARY]) {
		for (uint32_t label = RED_LABEL; label <= SPARE_LABEL; label++)
			sim_vpn_label(node->name, label, "blue");
	} else if (is_pinned || chance(50)) {
		set_labels(red, blue);
	} else {
		set_labels(blue, red);
		follow_labels();
	}
}

void relabel_vpns(void)
{
	const struct router *l1 = node_router(&nodes[PRIMARY]);

	if (!l1->alive)
		return;
	if (is_pinned && !has_moved && chance(50)) {
		has_moved = true;
		set_labels(SPARE_LABEL, blue);
	} else if (!is_pinned || l1->core) {
		memset(is_paused, is_pinned, sizeof(is_paused));
		set_labels(blue, red);
	}
	follow_labels();
}

static bool mirror_has_news(void)
{
	const struct router *l1 = node_router(&nodes[PRIMARY]);
	struct service_health health;
	struct addr la = sim_addr("$la");
	struct peer_status peer;

	return l1->core &&
	       services_next_peer(l1->services, PEER_BACKUP_EGRESS, NULL,
				  &peer) &&
	       addr_equal(&peer.address, &la) &&
	       service_backup_is_safe(l1->services, &la, 0, false, &health);
}

static bool has_refusal(const struct node *ingress)
{
	struct core *core = sim_core(ingress->name);
	struct lsp_cursor cursor = { 0 };
	struct lsp_status status;

	while (core && core_next_lsp(core, &cursor, &status))
		if (status.role == ROLE_INGRESS && !status.standby &&
		    !status.is_backup &&
		    strstr(status.protection.reason, "forbids"))
			return true;
	return false;
}

void resume_traffic(void)
{
	for (const struct node *node = nodes; node < nodes + n_nodes; node++) {
		if (!node->has_tunnel || !is_paused[node - nodes] ||
		    !(mirror_has_news() || has_refusal(node)))
			continue;
		tell("%s sends with the new labels", node->name);
		is_paused[node - nodes] = false;
		watch_traffic(node);
	}
}
