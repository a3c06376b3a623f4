/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * Carries a mirror's streams over TCP and TLS, and calls mirror_run() whenever
 * it is due, so that the owner of the event loop only supplies the inputs.
 */
#ifndef SERVICE_MIRROR_TCP_H
#define SERVICE_MIRROR_TCP_H

#include "service/services.h"

struct ev_loop;
struct transport;

struct transport *transport_create(struct ev_loop *loop, struct mirror *mirror,
				   const struct logger *logger);
/* Comes before mirror_destroy(). */
void transport_destroy(struct transport *transport);
/*
 * Calls mirror_configure(), then opens and closes only the sockets whose
 * settings differ. A port that cannot be opened is logged and tried again.
 * Fails only for lack of memory, and then nothing changes.
 */
int transport_configure(struct transport *transport,
			const struct mirror_settings *settings);

#endif
