// SPDX-License-Identifier: GPL-2.0-or-later
/* Searches in the sorted copy of the settings. */
#include <errno.h>
#include <stdlib.h>

#include "base/hash.h"
#include "service/table/internal.h"

int label_settings_cmp(const void *a, const void *b)
{
	const struct label_settings *x = a, *y = b;

	return ORDER(x->label, y->label);
}

int service_settings_cmp(const void *a, const void *b)
{
	const struct service_settings *x = a, *y = b;

	return strcmp(x->name, y->name);
}

int next_hop_settings_cmp(const void *a, const void *b)
{
	const struct next_hop_settings *x = a, *y = b;
	int order = addr_cmp(&x->via, &y->via);

	return order ? order : strcmp(x->interface, y->interface);
}

static const void *search(const void *key, const void *array, size_t n,
			  size_t size, compare_fn *compare)
{
	return n ? bsearch(key, array, n, size, compare) : NULL;
}

bool configured_label(const struct label_settings *labels, size_t n,
		      uint32_t label, struct binding *binding)
{
	const struct label_settings key = { .label = label }, *found;

	found = search(&key, labels, n, sizeof(key), label_settings_cmp);
	if (found)
		*binding = binding_of(found->service, PAYLOAD_ANY_IP);
	return found;
}

const struct service_settings *
configured_service(const struct primary_egress_settings *settings,
		   const char *name)
{
	struct service_settings key = {};

	memcpy(key.name, name, strnlen(name, sizeof(key.name) - 1));
	return search(&key, settings->services, settings->n_services,
		      sizeof(key), service_settings_cmp);
}

const struct next_hop_settings *
configured_next_hop(const struct services_settings *settings,
		    const struct addr *via, const char *interface)
{
	struct next_hop_settings key = { .via = *via };
	const struct next_hop_settings *found;

	snprintf(key.interface, sizeof(key.interface), "%s", interface);
	found = search(&key, settings->next_hops, settings->n_next_hops,
		       sizeof(key), next_hop_settings_cmp);
	if (found)
		return found;
	key.interface[0] = '\0';
	return search(&key, settings->next_hops, settings->n_next_hops,
		      sizeof(key), next_hop_settings_cmp);
}

static uint64_t add_name(uint64_t hash, uint32_t label, const char *service)
{
	uint32_t wire = htonl(label);

	return lasting_hash(lasting_hash(hash, &wire, sizeof(wire)), service,
			    strlen(service) + 1);
}

uint64_t tunnel_root_fingerprint(const struct primary_egress_settings *root)
{
	const struct addr *address = &root->address;
	uint64_t hash = lasting_hash(0, address->bytes,
				     addr_is_set(address) ?
					     family_size(address->family) :
					     0);

	hash = add_name(hash, 0, root->default_service);
	for (size_t i = 0; i < root->n_labels; i++)
		hash = add_name(hash, root->labels[i].label,
				root->labels[i].service);
	return hash ?: 1;
}

bool mirror_auth_equal(const struct mirror_auth *a, const struct mirror_auth *b)
{
	if (a->kind != b->kind)
		return false;
	return a->kind == MIRROR_AUTH_NONE ||
	       (a->key_len == b->key_len && !memcmp(a->key, b->key, a->key_len));
}

int manual_binding_set(struct binding **manual, const struct binding *binding)
{
	struct binding *copy = NULL;

	if (!binding && !*manual)
		return -ENOENT;
	if (binding) {
		copy = malloc(sizeof(*copy));
		if (!copy)
			return -ENOMEM;
		*copy = *binding;
	}
	free(*manual);
	*manual = copy;
	return 0;
}

int service_name_cmp(const void *a, const void *b)
{
	return strcmp(a, b);
}

bool service_is_exempt(const struct services_settings *settings,
		       const char *name)
{
	return settings->n_exempt &&
	       bsearch(name, settings->exempt, settings->n_exempt,
		       sizeof(*settings->exempt), service_name_cmp);
}
