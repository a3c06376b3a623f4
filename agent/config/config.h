/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * The agent's configuration file, which docs/configuration.md describes.
 *
 * Loading has three steps: the text becomes a tree of statements (syntax/),
 * tables of keywords turn the tree into a struct config, and checks compare the
 * settings with each other. No step stops at an error, so one run reports them
 * all. The same tables print the settings again.
 *
 *   config.c        runs the steps
 *   grammar.c       the tables, with a row for every statement
 *   phrases.c       the values that are made of several words
 *   files.c         the files that a configuration names, such as keys
 *   check.c         struct checker, and the checks of the router as a whole
 *   check_lsp.c     the checks of "lsp" and "p2mp-lsp" blocks
 *   check_mirror.c  the checks of the label mirror's statements
 */
#ifndef CONFIG_CONFIG_H
#define CONFIG_CONFIG_H

#include <stdio.h>

#include "linux/settings.h"
#include "protector/settings.h"
#include "rsvp/settings.h"
#include "service/settings.h"
#include "te/source.h"

#define FRR_BFD_SOCKET_SIZE 108 /* of sun_path */

/* Tunnels to whatever next hops BGP has. */
struct mesh_settings {
	bool is_on;
	struct prefix *ranges; /* of the addresses that are set aside for tunnels */
	size_t n_ranges;
	enum protection_method method;
	struct affinities affinities;
};

static inline bool mesh_has_in_range(const struct mesh_settings *mesh,
				     const struct addr *addr)
{
	for (size_t i = 0; i < mesh->n_ranges; i++)
		if (prefix_contains(&mesh->ranges[i], addr))
			return true;
	return false;
}

/* What makes a primary egress a backup egress of this router too. */
struct pair_settings {
	struct primary_egress_settings peer;
	struct addr *own; /* the shared addresses whose primary egress we are */
	size_t n_own;
};

struct daemon_settings {
	struct mesh_settings mesh;
	struct pair_settings *pairs;
	size_t n_pairs;
	struct customer_link_settings *customer_links;
	size_t n_customer_links;
	struct topology_settings topology;
	char head_end_device[IFNAMSIZ];
	struct lsp_device_settings *devices;
	size_t n_devices;
	uint32_t route_metric;
	enum ttl_mode ttl_mode;
	struct class_settings *classes;
	size_t n_classes;
	/* With neither, BFD is not shared. */
	char *frr_bfd_socket;
	uint16_t frr_bfd_port;
};

struct config {
	struct settings core;
	struct services_settings services; /* with both halves of each pair */
	struct services_settings written; /* without */
	struct daemon_settings daemon;
	struct arena *arena; /* holds everything that the above point to */
	struct unique_set *origins; /* which statement set which field */
};

/*
 * Reads the file, and checks the topology file that it names. Reports every
 * error to @errors at LOG_ERR, as "file:line:column: ...", and then returns
 * NULL.
 */
struct config *config_load(const char *path, const struct logger *errors);
/* The same for text in memory. It opens no file, so every key stays empty. */
struct config *config_parse(const char *path, const char *text, size_t len,
			    const struct logger *errors);
void config_free(struct config *config);

/* For a tunnel that is given none. It is below those of backup LSPs. */
uint16_t config_tunnel_id(const char *name);

/* Writes the normalised form, with its keys hidden. */
void config_print(const struct config *config, FILE *out);

#endif
