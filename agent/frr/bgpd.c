// SPDX-License-Identifier: GPL-2.0-or-later
#include "frr/bgpd.h"

#include <errno.h>
#include <ev.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>

#include "base/clock.h"
#include "service/requests.h"
#include "service/status.h"
#include "te/vty.h"

/* Labels come in bursts, and each answer costs bgpd its whole configuration. */
#define PAUSE_SECONDS 0.1
#define RETRY_SECONDS 1.0
#define SUMMARY_SECONDS 0.5
#define REFRESH_SECONDS 30.0

struct bgpd {
	struct ev_loop *loop;
	struct services *services;
	struct vty_request *request;
	ev_timer pause;
	ev_timer refresh;
	uint64_t question; /* the last that was asked */
	bool is_current; /* no label has gone since */
	bool awaits_customers; /* and so that question is still open */
	bool was_waiting; /* by the last summary */
	usec_t first_wait; /* 0 until there has been one */
	struct vpn_config config;
	char path[PATH_MAX];
	char problem[REASON_SIZE];
};

static void pause_for(struct bgpd *bgpd, double seconds)
{
	ev_timer_set(&bgpd->pause, seconds, 0);
	ev_timer_start(bgpd->loop, &bgpd->pause);
}

/* The loop has woken, so bgpd_run() follows. */
static void on_pause_over(struct ev_loop *loop, ev_timer *timer, int events)
{
}

static void on_refresh(struct ev_loop *loop, ev_timer *timer, int events)
{
	struct bgpd *bgpd = container_of(timer, struct bgpd, refresh);

	bgpd->is_current = false;
}

/* A pin outlives bgpd, as the labels that it has left in the kernel do. */
static void fail(struct bgpd *bgpd, const char *why)
{
	snprintf(bgpd->problem, sizeof(bgpd->problem), "%.120s: %s", bgpd->path,
		 why);
	services_keep_pins(bgpd->services, bgpd->question);
	pause_for(bgpd, bgpd->question ? RETRY_SECONDS : 0);
}

static void on_reply(void *arg, const struct vty_reply *reply)
{
	struct bgpd *bgpd = arg;
	struct vpn_config *config = &bgpd->config;

	bgpd->request = NULL;
	if (reply->error || reply->status) {
		fail(bgpd, reply->error ? strerror(-reply->error) :
					  "it refused \"show running-config\"");
		return;
	}
	vpn_config_release(config);
	if (!vpn_config_parse(config, reply->text) ||
	    services_set_route_targets(bgpd->services, config->targets,
				       config->n_targets) ||
	    services_set_pins(bgpd->services, bgpd->question, config->pins,
			      config->n_pins)) {
		fail(bgpd, strerror(ENOMEM));
		return;
	}
	bgpd->problem[0] = '\0';
	pause_for(bgpd, PAUSE_SECONDS);
}

static void ask(struct bgpd *bgpd, const char *command, vty_done_fn *done)
{
	bgpd->request = vty_send_enabled(bgpd->loop, bgpd->path, command, done,
					 bgpd);
	if (!bgpd->request)
		fail(bgpd, strerror(errno));
}

static void ask_for_pins(struct bgpd *bgpd)
{
	ask(bgpd, "show running-config", on_reply);
}

static void on_summary(void *arg, const struct vty_reply *reply)
{
	struct bgpd *bgpd = arg;
	bool waits = !reply->error && !reply->status &&
		     bgpd_awaits_customers(reply->text);

	bgpd->request = NULL;
	/* The wait lasts one round more, in which the last routes reach the kernel. */
	if (!waits && !bgpd->was_waiting) {
		ask_for_pins(bgpd);
		return;
	}
	bgpd->was_waiting = waits;
	bgpd->awaits_customers = true;
	bgpd->first_wait = bgpd->first_wait ?: clock_now();
	pause_for(bgpd, SUMMARY_SECONDS);
}

/* Once this router takes LSPs, its labels must be mirrored without delay. */
static bool may_wait(const struct bgpd *bgpd)
{
	return !service_egress_ready(bgpd->services, false) &&
	       (!bgpd->first_wait ||
		clock_now() - bgpd->first_wait < CUSTOMER_WAIT_SECONDS * SEC);
}

void bgpd_run(struct bgpd *bgpd, const char *directory)
{
	uint64_t question = services_pin_question(bgpd->services);
	bool retries = bgpd->awaits_customers ||
		       (bgpd->problem[0] &&
			services_unpinned_exports(bgpd->services));

	if (bgpd->request || ev_is_active(&bgpd->pause) ||
	    (question == bgpd->question && bgpd->is_current && !retries))
		return;
	bgpd->is_current = true;
	bgpd->question = question;
	snprintf(bgpd->path, sizeof(bgpd->path), "%s/bgpd.vty", directory);
	bgpd->awaits_customers = false;
	if (may_wait(bgpd))
		ask(bgpd, "show bgp vrf all summary json", on_summary);
	else
		ask_for_pins(bgpd);
}

void bgpd_label_removed(struct bgpd *bgpd, uint32_t label)
{
	const struct vpn_config *config = &bgpd->config;

	if (config->n_autos && services_is_exporting(bgpd->services))
		bgpd->is_current = false;
	for (size_t i = 0; i < config->n_pins; i++)
		if (config->pins[i].label == label)
			bgpd->is_current = false;
}

struct bgpd *bgpd_open(struct ev_loop *loop, struct services *services)
{
	struct bgpd *bgpd = calloc(1, sizeof(*bgpd));

	if (!bgpd)
		return NULL;
	bgpd->loop = loop;
	bgpd->services = services;
	ev_init(&bgpd->pause, on_pause_over);
	ev_timer_init(&bgpd->refresh, on_refresh, REFRESH_SECONDS,
		      REFRESH_SECONDS);
	ev_timer_start(loop, &bgpd->refresh);
	return bgpd;
}

void bgpd_close(struct bgpd *bgpd)
{
	if (!bgpd)
		return;
	vty_cancel(bgpd->request);
	ev_timer_stop(bgpd->loop, &bgpd->pause);
	ev_timer_stop(bgpd->loop, &bgpd->refresh);
	vpn_config_release(&bgpd->config);
	free(bgpd);
}

const struct vpn_config *bgpd_config(const struct bgpd *bgpd)
{
	return &bgpd->config;
}

const char *bgpd_problem(const struct bgpd *bgpd)
{
	return bgpd->problem[0] ? bgpd->problem : NULL;
}
