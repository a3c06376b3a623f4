// SPDX-License-Identifier: GPL-2.0-or-later
/* The sections about the traffic engineering database. */
#include "base/json.h"
#include "daemon/show/show.h"
#include "te/graph.h"

static json_t *record_source(const struct ted_source_status *source)
{
	static const char *const kinds[] = {
		[TOPOLOGY_NONE] = "none",
		[TOPOLOGY_FILE] = "file",
		[TOPOLOGY_FRR_OSPF] = "frr-ospf",
		[TOPOLOGY_FRR_ISIS] = "frr-isis",
	};
	const struct member members[] = {
		{ "kind", text(kinds[source->kind]) },
		{ "routers", json_integer((json_int_t)source->n_routers) },
		{ "links", json_integer((json_int_t)source->n_links) },
		{ "changes", json_integer((json_int_t)source->n_changes) },
		{ "problem", text(source->problem) },
	};

	return OBJECT(members);
}

int section_ted_source(struct show *show, json_t **record)
{
	struct ted_source_status source =
		ted_source_status(show->daemon->ted_source);

	return show->at.index++ ? 0 : give(record, record_source(&source));
}

static json_t *shared_addresses(const struct ted *ted, size_t router)
{
	const struct ted_holder *first;
	json_t *array = json_array();

	for (size_t i = 0; i < ted->n_holders; i++) {
		const struct ted_holder *holder = &ted->holders[i];

		if (holder->router == router &&
		    ted_holders(ted, &holder->address, &first) > 1)
			json_array_append_new(array,
					      json_pack("{sosI}", "address",
							address(&holder->address),
							"cost",
							(json_int_t)
								holder->cost));
	}
	return array;
}

static json_t *record_router(const struct ted *ted, size_t index)
{
	const struct ted_router *router = &ted->routers[index];
	const struct member members[] = {
		{ "ipv4", address(&router->ipv4) },
		{ "ipv6", address(&router->ipv6) },
		{ "links", json_integer(router->n_links) },
		{ "shared", shared_addresses(ted, index) },
	};

	return OBJECT(members);
}

int section_ted_routers(struct show *show, json_t **record)
{
	const struct ted *ted = core_ted(show->daemon->core);

	if (!ted || show->at.index >= ted->n_routers)
		return 0;
	return give(record, record_router(ted, show->at.index++));
}

/* The strictest, if there are several. */
static const char *restriction(const struct ted_link *link)
{
	if (link->no_transit)
		return "no-transit";
	if (link->no_te)
		return "no-te";
	return link->max_metric ? "max-metric" : NULL;
}

static json_t *record_link(const struct ted *ted, const struct ted_link *link)
{
	uint64_t unreserved = link->unreserved[TED_PRIORITIES - 1];
	int family = link->local.family;
	const struct member members[] = {
		{ "from",
		  address(ted_own_address(&ted->routers[link->from], family)) },
		{ "to",
		  address(ted_own_address(&ted->routers[link->to], family)) },
		{ "local", address(&link->local) },
		{ "remote", address(&link->remote) },
		{ "metric", json_integer(link->metric) },
		{ "admin_groups", json_integer(link->colours) },
		{ "unreserved_bps",
		  unreserved > INT64_MAX ?
			  json_null() :
			  json_integer((json_int_t)unreserved) },
		{ "restriction", text(restriction(link)) },
	};

	return OBJECT(members);
}

int section_ted_links(struct show *show, json_t **record)
{
	const struct ted *ted = core_ted(show->daemon->core);

	if (!ted || show->at.index >= ted->n_links)
		return 0;
	return give(record, record_link(ted, &ted->links[show->at.index++]));
}
