// SPDX-License-Identifier: GPL-2.0-or-later
/* The protocol of sd_notify(3): a datagram to the socket $NOTIFY_SOCKET. */
#include "daemon/io/notify.h"

#include <errno.h>
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>
#include <sys/un.h>
#include <unistd.h>

#include "base/clock.h"

static int send_to(const char *path, const char *text)
{
	struct sockaddr_un to = { .sun_family = AF_UNIX };
	size_t len = strlen(path);
	int fd, err = 0;

	if (path[0] != '/' && path[0] != '@')
		return -EAFNOSUPPORT;
	if (len >= sizeof(to.sun_path))
		return -ENAMETOOLONG;
	memcpy(to.sun_path, path, len);
	if (path[0] == '@')
		to.sun_path[0] = '\0';
	fd = socket(AF_UNIX, SOCK_DGRAM | SOCK_CLOEXEC | SOCK_NONBLOCK, 0);
	if (fd < 0)
		return -errno;
	if (sendto(fd, text, strlen(text), 0, (struct sockaddr *)&to,
		   offsetof(struct sockaddr_un, sun_path) + len) < 0)
		err = -errno;
	close(fd);
	return err;
}

static void notify(const struct logger *log, const char *text)
{
	const char *path = getenv("NOTIFY_SOCKET");
	int err = path && *path ? send_to(path, text) : 0;

	if (err)
		log_printf(log, LOG_WARNING,
			   "cannot notify the service manager at %s: %s", path,
			   strerror(-err));
}

void notify_ready(const struct logger *log)
{
	notify(log, "READY=1\n");
}

void notify_reloading(const struct logger *log)
{
	char text[64];

	snprintf(text, sizeof(text),
		 "RELOADING=1\nMONOTONIC_USEC=%" PRIu64 "\n", clock_now());
	notify(log, text);
}

void notify_stopping(const struct logger *log)
{
	notify(log, "STOPPING=1\n");
}
