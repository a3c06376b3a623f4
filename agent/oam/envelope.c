// SPDX-License-Identifier: GPL-2.0-or-later
#include "oam/envelope.h"

#include <netinet/ip.h>
#include <netinet/ip6.h>
#include <netinet/udp.h>

#define IPV6_ALERT_MPLS_OAM 69

static const uint8_t loopback[] = { [10] = 0xff, 0xff, 127, 0, 0, 1 };

struct span router_alert(int family)
{
	static const uint8_t ipv4[] = { IPOPT_RA, 4, 0, 0 };
	static const uint8_t ipv6[] = { IPPROTO_UDP, 0, IP6OPT_ROUTER_ALERT,
					2,	     0, IPV6_ALERT_MPLS_OAM,
					IP6OPT_PADN, 0 };

	return family == AF_INET ? (struct span){ ipv4, sizeof(ipv4) } :
				   (struct span){ ipv6, sizeof(ipv6) };
}

size_t envelope_size(int family)
{
	return (family == AF_INET ? sizeof(struct iphdr) :
				    sizeof(struct ip6_hdr)) +
	       router_alert(family).len + sizeof(struct udphdr);
}

/* @addresses are the source and the destination, as the IP header has them. */
static uint16_t udp_checksum(struct span addresses, struct span udp)
{
	uint8_t sums[10];
	struct writer out = WRITER_ON(sums);

	put_u16(&out, ~ip_checksum(addresses));
	put_u16(&out, IPPROTO_UDP);
	put_u16(&out, udp.len);
	put_u16(&out, ~ip_checksum(udp));
	put_u16(&out, udp.len % 2 ? udp.data[udp.len - 1] << 8 : 0);
	return ip_checksum(written(&out));
}

static struct span addresses_of(const uint8_t *ip, int family)
{
	return (struct span){ ip + (family == AF_INET ?
					    offsetof(struct iphdr, saddr) :
					    offsetof(struct ip6_hdr, ip6_src)),
			      2 * family_size(family) };
}

/* A reply to any other would stay in this router, or go to many. */
static bool is_routable(const struct addr *source)
{
	const struct in6_addr *ipv6;
	struct in6_addr aligned;

	if (source->family == AF_INET)
		return source->bytes[0] && source->bytes[0] != IN_LOOPBACKNET &&
		       source->bytes[0] < 224;
	ipv6 = memcpy(&aligned, source->bytes, sizeof(aligned));
	return !IN6_IS_ADDR_UNSPECIFIED(ipv6) && !IN6_IS_ADDR_LOOPBACK(ipv6) &&
	       !IN6_IS_ADDR_V4MAPPED(ipv6) && !IN6_IS_ADDR_MULTICAST(ipv6) &&
	       !IN6_IS_ADDR_LINKLOCAL(ipv6);
}

bool envelope_open(struct span packet, bool labelled, struct envelope *envelope)
{
	struct ip_datagram ip;
	struct span udp;
	int family;

	*envelope = (struct envelope){ .labels.data = packet.data };
	if ((labelled && !take_label_stack(&packet, &envelope->labels)) ||
	    !ip_parse(packet, IPPROTO_UDP, &ip) || ip.has_fragment_fields)
		return false;
	family = ip.source.family;
	udp = ip.payload;
	if (udp.len < sizeof(struct udphdr) ||
	    get_u16(udp.data + offsetof(struct udphdr, dest)) != ECHO_PORT ||
	    get_u16(udp.data + offsetof(struct udphdr, len)) != udp.len)
		return false;
	if ((family == AF_INET6 ||
	     get_u16(udp.data + offsetof(struct udphdr, check))) &&
	    udp_checksum(addresses_of(packet.data, family), udp))
		return false;
	envelope->source = ip.source;
	envelope->source_port = get_u16(udp.data);
	envelope->message = span_after(udp, sizeof(struct udphdr));
	return is_routable(&envelope->source);
}

void envelope_write(struct writer *out, const struct envelope *envelope)
{
	size_t udp_len = sizeof(struct udphdr) + envelope->message.len;
	bool is_echo = !addr_is_set(&envelope->self_ping_to);
	int family = envelope->source.family;
	struct span alert = is_echo ? router_alert(family) : (struct span){ 0 };
	uint8_t ttl = is_echo ? 1 : MAXTTL, tos = is_echo ? 0 : IPTOS_CLASS_CS6;
	size_t ip, udp;

	put_span(out, envelope->labels);
	ip = out->len;
	if (family == AF_INET) {
		put_u8(out,
		       IPVERSION << 4 | (sizeof(struct iphdr) + alert.len) / 4);
		put_u8(out, tos);
		put_u16(out, sizeof(struct iphdr) + alert.len + udp_len);
		put_u32(out, IP_DF);
		put_u8(out, ttl);
		put_u8(out, IPPROTO_UDP);
		put_u16(out, 0);
	} else {
		put_u32(out, 6U << 28 | tos << 20);
		put_u16(out, alert.len + udp_len);
		put_u8(out, is_echo ? IPPROTO_HOPOPTS : IPPROTO_UDP);
		put_u8(out, ttl);
	}
	put_addr(out, &envelope->source);
	put_bytes(out,
		  is_echo ? loopback + sizeof(loopback) - family_size(family) :
			    envelope->self_ping_to.bytes,
		  family_size(family));
	put_span(out, alert);
	udp = out->len;
	put_u16(out, envelope->source_port);
	put_u16(out, is_echo ? ECHO_PORT : SELF_PING_PORT);
	put_u16(out, udp_len);
	put_u16(out, 0);
	put_span(out, envelope->message);
	if (out->overflow)
		return;
	if (family == AF_INET)
		patch_u16(out, ip + offsetof(struct iphdr, check),
			  ip_checksum((struct span){ out->data + ip, udp - ip }));
	patch_u16(out, udp + offsetof(struct udphdr, check),
		  udp_checksum(addresses_of(out->data + ip, family), span_after(written(out), udp)) ?:
			  UINT16_MAX);
}
