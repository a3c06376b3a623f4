/* SPDX-License-Identifier: GPL-2.0-or-later */
/* A socket to the module's generic netlink family. Errors are negative errnos. */
#ifndef LINUX_GENL_H
#define LINUX_GENL_H

#include <linux/mpls_protect.h>
#include <netlink/attr.h>
#include <netlink/genl/genl.h>

#include "base/addr.h"
#include "base/text.h"

#define GENL_BUFFER_SIZE 32768

struct genl {
	struct nl_sock *sock;
	int family; /* 0 once the module has gone: requests fail with -ENODEV */
	char error[REASON_SIZE]; /* why the last request failed */
	/* The datagram that is being read. */
	struct nlmsghdr *next;
	int left;
	uint32_t buffer[GENL_BUFFER_SIZE / sizeof(uint32_t)];
};

/* A failure to build it is remembered, and reported when it is sent. */
struct genl_request {
	struct nl_msg *msg;
	bool failed;
};

/* -ENOENT if the module is not loaded. */
int genl_open(struct genl *genl);
int genl_open_family(struct genl *genl, const char *name);
void genl_close(struct genl *genl);
/* Joins the module's events, and those of the controller that lists families. */
int genl_subscribe(struct genl *genl);

struct genl_request genl_begin(const struct genl *genl, uint8_t command);
void genl_put(struct genl_request *request, int type, const void *data,
	      size_t len);
void genl_put_u32(struct genl_request *request, int type, uint32_t value);
void genl_put_u64(struct genl_request *request, int type, uint64_t value);
void genl_put_addr(struct genl_request *request, int type,
		   const struct addr *addr);
struct nlattr *genl_nest(struct genl_request *request, int type);
void genl_nest_end(struct genl_request *request, struct nlattr *nest);

/* Each of these frees the request. */
int genl_commit(struct genl *genl, struct genl_request *request);
/* @reply lasts until the next use of the socket. */
int genl_get(struct genl *genl, struct genl_request *request,
	     struct nlmsghdr **reply);
int genl_dump(struct genl *genl, struct genl_request *request);

/*
 * Gives the next message of a dump, or the next event, and returns 1. Returns
 * 0 at the end of a dump, and -EAGAIN when no event is waiting.
 */
int genl_next(struct genl *genl, struct nlmsghdr **message);

/* Attributes, of a message or of a nest. */
struct attrs {
	struct nlattr *first;
	int len;
};

struct attrs attrs_of_message(struct nlmsghdr *message);
struct attrs attrs_of_nest(const struct nlattr *nest);
struct nlattr *attrs_find(struct attrs attrs, int type);
/* A missing attribute reads as 0, or as no address. */
uint32_t attrs_u32(struct attrs attrs, int type);
uint64_t attrs_u64(struct attrs attrs, int type);
struct addr attrs_addr(struct attrs attrs, int type);

#endif
