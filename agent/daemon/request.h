/* SPDX-License-Identifier: GPL-2.0-or-later */
/* A request of the control socket, and its fields. Each reader refuses a wrong one. */
#ifndef DAEMON_REQUEST_H
#define DAEMON_REQUEST_H

#include "daemon/daemon.h"

struct request {
	struct daemon *daemon;
	const json_t *fields;
	const struct logger *errors;
	int variant; /* from the table of commands */
	bool is_standing; /* an order that the last agent left */
};

#define refuse(request, ...) log_printf((request)->errors, LOG_ERR, __VA_ARGS__)

static inline bool has(const struct request *request, const char *key)
{
	return json_object_get(request->fields, key);
}

bool get_number(const struct request *request, const char *key, uint32_t min,
		uint32_t max, uint32_t *value);
bool get_text(const struct request *request, const char *key, char *out,
	      size_t size);
/* A service or a device. One that is left out keeps @out as it is. */
bool get_name(const struct request *request, const char *key, char *out,
	      size_t size);
bool get_address(const struct request *request, const char *key,
		 struct addr *addr);

/* probe.c: ping, traceroute and verify, as listings. */
bool probe_knows(const char *command);
struct listing *probe_start(const struct request *request, const char *command);

#endif
