// SPDX-License-Identifier: GPL-2.0-or-later
#include "frr/bfdd.h"

#include <bsd/string.h>
#include <errno.h>
#include <linux/netlink.h>
#include <linux/inet_diag.h>
#include <linux/sock_diag.h>
#include <netinet/tcp.h>
#include <pwd.h>
#include <sys/fsuid.h>
#include <sys/prctl.h>
#include <sys/stat.h>
#include <sys/un.h>
#include <unistd.h>

#include "base/socket.h"

static bool is_trusted(uid_t owner)
{
	const struct passwd *frr;

	if (!owner || owner == geteuid())
		return true;
	frr = getpwnam("frr");
	return frr && owner == frr->pw_uid;
}

/* bfdd lets only its own user write to the socket. See privileges.c. */
static int connect_to_path(int fd, const char *path, uid_t *owner)
{
	struct sockaddr_un to = { .sun_family = AF_UNIX };
	int dumpable = prctl(PR_GET_DUMPABLE), err = 0;
	socklen_t len = sizeof(struct ucred);
	struct ucred listener;
	struct stat file;

	strlcpy(to.sun_path, path, sizeof(to.sun_path));
	if (stat(path, &file))
		return -errno;
	*owner = file.st_uid;
	if (!is_trusted(*owner))
		return -EKEYREJECTED;
	setfsuid(*owner);
	if (connect(fd, (const struct sockaddr *)&to, sizeof(to)) ||
	    getsockopt(fd, SOL_SOCKET, SO_PEERCRED, &listener, &len))
		err = -errno;
	else
		*owner = listener.uid;
	setfsuid(geteuid());
	/* A change of user turns core dumps off. */
	prctl(PR_SET_DUMPABLE, (long)dumpable);
	return err;
}

/* With no remote end, the kernel finds the socket that would get a connection. */
static int find_listener(const struct sockaddr_in *at, uid_t *owner)
{
	const struct {
		struct nlmsghdr header;
		struct inet_diag_req_v2 body;
	} request = {
		.header = { .nlmsg_len = sizeof(request),
			    .nlmsg_type = SOCK_DIAG_BY_FAMILY,
			    .nlmsg_flags = NLM_F_REQUEST },
		.body = { .sdiag_family = AF_INET,
			  .sdiag_protocol = IPPROTO_TCP,
			  .id = { .idiag_sport = at->sin_port,
				  .idiag_src = { at->sin_addr.s_addr },
				  .idiag_cookie = { INET_DIAG_NOCOOKIE,
						    INET_DIAG_NOCOOKIE } } },
	};
	struct {
		struct nlmsghdr header;
		union {
			struct inet_diag_msg found;
			struct nlmsgerr failure;
		};
	} reply;
	int fd = socket(AF_NETLINK, SOCK_RAW | SOCK_CLOEXEC, NETLINK_SOCK_DIAG);
	int err = 0;

	if (fd < 0)
		return -errno;
	if (send(fd, &request, sizeof(request), 0) < 0 ||
	    recv(fd, &reply, sizeof(reply), MSG_DONTWAIT) < 0)
		err = -errno;
	else if (reply.header.nlmsg_type != SOCK_DIAG_BY_FAMILY)
		err = reply.failure.error ?: -EPROTO;
	else
		*owner = reply.found.idiag_uid;
	close(fd);
	return err;
}

/* Over the loopback device, the handshake is over when connect() returns. */
static int connect_to_port(int fd, uint16_t port, uid_t *owner)
{
	const struct sockaddr_in to = { .sin_family = AF_INET,
					.sin_port = htons(port),
					.sin_addr = { htonl(INADDR_LOOPBACK) } };

	socket_set_int(fd, IPPROTO_TCP, TCP_NODELAY, 1);
	for (int tries = 0; tries < 2; tries++) {
		if (!connect(fd, (const struct sockaddr *)&to, sizeof(to)))
			return find_listener(&to, owner);
		if (errno != EINPROGRESS)
			break;
	}
	return -errno;
}

int bfdd_connect(const char *path, uint16_t port, uid_t *owner)
{
	int fd = socket(*path ? AF_UNIX : AF_INET,
			SOCK_STREAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0);
	int err;

	if (fd < 0)
		return -errno;
	err = *path ? connect_to_path(fd, path, owner) :
		      connect_to_port(fd, port, owner);
	if (!err && !is_trusted(*owner))
		err = -EKEYREJECTED;
	if (!err)
		return fd;
	close(fd);
	return err;
}
