// SPDX-License-Identifier: GPL-2.0-or-later
#include "daemon/daemon.h"

#include <errno.h>
#include <grp.h>
#include <netinet/in.h>
#include <pwd.h>
#include <stdlib.h>
#include <string.h>
#include <sys/capability.h>
#include <sys/prctl.h>
#include <unistd.h>

static bool listens_on_low_port(const struct services_settings *services)
{
	for (size_t i = 0; i < services->n_primaries; i++)
		if (services->primaries[i].port < IPPORT_RESERVED)
			return true;
	return false;
}

static bool is_needed(cap_value_t capability, const struct config *config)
{
	switch (capability) {
	case CAP_NET_ADMIN:
	case CAP_NET_RAW: /* each interface that appears gets sockets */
	case CAP_DAC_READ_SEARCH: /* a reload reads what the start could */
		return true;
	case CAP_NET_BIND_SERVICE:
		return listens_on_low_port(&config->services);
	default:
		return false;
	}
}

/*
 * Root reaches FRR's sockets by CAP_DAC_OVERRIDE, which also opens every file
 * for writing. Their group does instead. Without the right to join it, the
 * agent has the groups that it was given.
 */
static void join_frr_group(void)
{
	const struct group *group = getgrnam("frrvty") ?: getgrnam("frr");
	int n = getgroups(0, NULL);
	gid_t *groups = group && n >= 0 ? calloc(n + 1, sizeof(*groups)) : NULL;

	if (groups && getgroups(n, groups) == n) {
		groups[n] = group->gr_gid;
		setgroups(n + 1, groups);
	}
	free(groups);
}

/*
 * No group may write to bfdd's data-plane socket. With FRR's user as its saved one,
 * the agent can connect as that user, and needs no capability later.
 */
static bool save_frr_user(void)
{
	const struct passwd *frr = geteuid() ? NULL : getpwnam("frr");

	return frr && !setresuid(-1, -1, frr->pw_uid);
}

static int keep_only_needed(cap_t held, const struct config *config)
{
	for (cap_value_t each = 0; each < (cap_value_t)cap_max_bits(); each++) {
		if (is_needed(each, config))
			continue;
		/* Without CAP_SETPCAP this fails, and no_new_privs suffices. */
		cap_drop_bound(each);
		if (cap_set_flag(held, CAP_PERMITTED, 1, &each, CAP_CLEAR) ||
		    cap_set_flag(held, CAP_EFFECTIVE, 1, &each, CAP_CLEAR))
			return -1;
	}
	return cap_clear_flag(held, CAP_INHERITABLE) ?: cap_set_proc(held);
}

bool privileges_drop(const struct config *config, const struct logger *log)
{
	cap_t held;
	bool done;

	join_frr_group();
	save_frr_user();
	held = cap_get_proc();
	done = held && !keep_only_needed(held, config) &&
	       !prctl(PR_SET_NO_NEW_PRIVS, 1L, 0L, 0L, 0L);
	if (!done)
		log_printf(log, LOG_ERR, "cannot give up privileges: %s",
			   strerror(errno));
	cap_free(held);
	return done;
}
