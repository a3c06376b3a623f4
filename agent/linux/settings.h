/* SPDX-License-Identifier: GPL-2.0-or-later */
/* What the operator says about the kernel. Plain data, already validated. */
#ifndef LINUX_SETTINGS_H
#define LINUX_SETTINGS_H

#include <net/if.h>

#include "base/util.h"

enum ttl_mode {
	TTL_UNIFORM,
	TTL_PIPE,
};

#define N_DSCPS 64
#define N_CLASSES 8
#define PRIORITY_UNSET UINT32_MAX

struct class_settings {
	uint8_t number;
	uint8_t *dscps;
	size_t n_dscps;
	uint32_t priority;
};

/* An lsp device for the agent to create. */
struct lsp_device_settings {
	char name[IFNAMSIZ];
	char vrf[IFNAMSIZ]; /* empty for the main table */
	uint32_t mtu; /* 0 to leave it alone */
};

/* Holds the shared addresses of which this router is the primary egress. */
#define OWN_ADDRESS_DEVICE "lsp-own"

struct kernel_settings {
	const char *head_end_device;
	const struct lsp_device_settings *devices;
	size_t n_devices;
	uint32_t route_metric;
	enum ttl_mode ttl_mode;
	const struct class_settings *classes;
	size_t n_classes;
	/* The names or patterns of the interfaces that take labels, and then NULL. */
	const char *(*interface)(const void *arg, size_t index);
	bool (*has_xdp)(const void *arg, size_t index);
	const void *arg;
};

#endif
