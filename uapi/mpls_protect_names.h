/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Made from uapi/mpls_protect.yaml by uapi/generate. Do not edit. */
/* clang-format off */
/* The names of each enum's values, for user space. NULL follows the last. */
#ifndef MPLS_PROTECT_NAMES_H
#define MPLS_PROTECT_NAMES_H

#include <stddef.h>

static const char *const mpp_path_state_names[] = {
	"dead",
	"down",
	"unresolved",
	"ready",
	NULL
};

static const char *const mpp_bfd_state_names[] = {
	"admin-down",
	"down",
	"init",
	"up",
	NULL
};

static const char *const mpp_bfd_diag_names[] = {
	"none",
	"detect-expired",
	"echo-failed",
	"neighbor-down",
	"forwarding-reset",
	"path-down",
	"concat-path-down",
	"admin-down",
	"reverse-concat-path-down",
	NULL
};

static const char *const mpp_bfd_auth_names[] = {
	"none",
	"keyed-sha1",
	"meticulous-sha1",
	NULL
};

static const char *const mpp_health_names[] = {
	"unknown",
	"up",
	"down",
	"admin-down",
	NULL
};

static const char *const mpp_side_names[] = {
	"primary",
	"bypass",
	"backup",
	NULL
};

static const char *const mpp_mode_names[] = {
	"auto",
	"forced",
	"locked-out",
	NULL
};

static const char *const mpp_request_names[] = {
	"switch",
	"force",
	"lock-out",
	"clear",
	NULL
};

static const char *const mpp_cause_names[] = {
	"bfd",
	"carrier",
	"admin-down",
	"request",
	"force",
	"clear",
	"removed",
	NULL
};

static const char *const mpp_action_names[] = {
	"forward",
	"pop",
	"context",
	"deliver",
	"neighbor",
	"drop",
	NULL
};

static const char *const mpp_payload_names[] = {
	"any-ip",
	"ipv4",
	"ipv6",
	NULL
};

static const char *const mpp_ttl_mode_names[] = {
	"uniform",
	"pipe",
	NULL
};

static const char *const mpp_drop_names[] = {
	"malformed",
	"unknown-label",
	"unbound",
	"context-miss",
	"no-default",
	"context-loop",
	"no-active-leg",
	"drop-leg",
	"ttl-expired",
	"too-big",
	"too-deep",
	"not-bottom",
	"not-ip",
	"martian",
	"no-route",
	"path-down",
	"labelled-path",
	"no-neighbor",
	"transmit",
	"no-memory",
	"bfd-malformed",
	"bfd-ttl",
	"bfd-auth",
	"bfd-transmit",
	"echo-rate",
	"outsider-rsvp",
	"outsider-bfd",
	"outsider-echo",
	NULL
};

#endif
