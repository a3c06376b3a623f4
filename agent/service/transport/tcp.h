/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * Carries a mirror's streams over TCP and TLS, and calls services_run() whenever
 * it is due, so that the owner of the event loop only supplies the inputs.
 *
 *   tcp.c         listens and dials
 *   connection.c  one socket, and its stream
 *   tls.c         its TLS session
 */
#ifndef SERVICE_TRANSPORT_TCP_H
#define SERVICE_TRANSPORT_TCP_H

#include "service/services.h"

struct ev_loop;
struct mirror_tcp;

struct mirror_tcp *mirror_tcp_create(struct ev_loop *loop,
				     struct services *services,
				     const struct logger *logger);
/* Comes before services_destroy(). */
void mirror_tcp_destroy(struct mirror_tcp *mirror_tcp);
/*
 * Calls services_configure(), then opens and closes only the sockets whose
 * settings differ. A port that cannot be opened is logged and tried again.
 * Fails only for lack of memory, and then nothing changes.
 */
int mirror_tcp_configure(struct mirror_tcp *mirror_tcp,
			 const struct services_settings *settings);

#endif
