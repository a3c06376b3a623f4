/* SPDX-License-Identifier: GPL-2.0-or-later */
/* An rtnetlink socket. Errors are negative errnos. */
#ifndef LINUX_RTNL_H
#define LINUX_RTNL_H

#include <libmnl/libmnl.h>
#include <linux/rtnetlink.h>

#include "base/addr.h"
#include "base/text.h"

#define RTNL_BUFFER_SIZE 32768
#define RTNL_REQUEST_SIZE 512

struct rtnl {
	struct mnl_socket *sock;
	char error[REASON_SIZE]; /* why the last request failed */
	uint32_t request[RTNL_REQUEST_SIZE / sizeof(uint32_t)];
	uint32_t buffer[RTNL_BUFFER_SIZE / sizeof(uint32_t)];
};

/* It must not use the socket that the message came from. */
typedef int rtnl_message_fn(void *arg, const struct nlmsghdr *message);

int rtnl_open(struct rtnl *rtnl);
void rtnl_close(struct rtnl *rtnl);
int rtnl_subscribe(struct rtnl *rtnl, int group, int queue_size);

/* Starts a request whose payload begins with a copy of @header. */
struct nlmsghdr *rtnl_begin(struct rtnl *rtnl, uint16_t type, uint16_t flags,
			    const void *header, size_t len);
void rtnl_put_addr(struct nlmsghdr *request, uint16_t type,
		   const struct addr *addr);
/*
 * Sends the request, and hands each reply to @fn, which may be NULL. Fails
 * with the first error of @fn, or with -EINTR if a dump may have missed objects.
 */
int rtnl_commit(struct rtnl *rtnl, rtnl_message_fn *fn, void *arg);
/* The same in steps: a request, and then a datagram at a time until @done. */
int rtnl_send(struct rtnl *rtnl);
int rtnl_read(struct rtnl *rtnl, rtnl_message_fn *fn, void *arg, bool *done);
/* Reads one datagram of events. -EAGAIN if there is none. */
int rtnl_read_events(struct rtnl *rtnl, rtnl_message_fn *fn, void *arg);

/* The attribute @type behind a header of @header bytes, or NULL. */
const struct nlattr *rtnl_attr(const struct nlmsghdr *message, size_t header,
			       uint16_t type);
const struct nlattr *rtnl_find(const void *attrs, size_t len, uint16_t type);
/* 0 for NULL. */
uint32_t rtnl_u32(const struct nlattr *attr);
/* The address in an RTA_VIA, which may be NULL or hold something else. */
struct addr rtnl_via(const struct nlattr *attr);

#endif
