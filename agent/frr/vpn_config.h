/* SPDX-License-Identifier: GPL-2.0-or-later */
/* What bgpd's running configuration says about the labels of its VRFs. */
#ifndef FRR_VPN_CONFIG_H
#define FRR_VPN_CONFIG_H

#include "service/services.h"

/* An address family with "label vpn export auto". */
struct auto_label {
	char as_number[16];
	char vrf[IFNAMSIZ]; /* empty for the default VRF */
	char family[sizeof("ipv4")];
};

struct vpn_config {
	struct label_pin *pins;
	size_t n_pins;
	struct auto_label *autos;
	size_t n_autos;
};

/* Skips what it does not know. False without memory; release @config even so. */
bool vpn_config_parse(struct vpn_config *config, const char *text);
void vpn_config_release(struct vpn_config *config);

#endif
