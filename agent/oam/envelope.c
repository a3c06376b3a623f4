// SPDX-License-Identifier: GPL-2.0-or-later
#include "oam/envelope.h"

#include <linux/mpls.h>
#include <netinet/ip.h>
#include <netinet/ip6.h>
#include <netinet/udp.h>

#include "rsvp/wire/message.h"

#define IPV6_ALERT_MPLS_OAM 69
#define IPV6_OPTIONS_UNIT 8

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

	put_u16(&out, ~rsvp_checksum(addresses));
	put_u16(&out, IPPROTO_UDP);
	put_u16(&out, udp.len);
	put_u16(&out, ~rsvp_checksum(udp));
	put_u16(&out, udp.len % 2 ? udp.data[udp.len - 1] << 8 : 0);
	return rsvp_checksum(written(&out));
}

static struct span addresses_of(const uint8_t *ip, int family)
{
	return (struct span){ ip + (family == AF_INET ?
					    offsetof(struct iphdr, saddr) :
					    offsetof(struct ip6_hdr, ip6_src)),
			      2 * family_size(family) };
}

/* These two return the UDP datagram, or nothing. */
static struct span open_ipv4(struct span ip)
{
	size_t header = (size_t)(ip.data[0] & 0xf) * 4;
	size_t total = get_u16(ip.data + offsetof(struct iphdr, tot_len));

	if (header < sizeof(struct iphdr) || total < header || total > ip.len ||
	    ip.data[offsetof(struct iphdr, protocol)] != IPPROTO_UDP ||
	    get_u16(ip.data + offsetof(struct iphdr, frag_off)) & ~IP_DF ||
	    rsvp_checksum((struct span){ ip.data, header }))
		return (struct span){ 0 };
	return (struct span){ ip.data + header, total - header };
}

static struct span open_ipv6(struct span ip)
{
	struct span rest = span_after(ip, sizeof(struct ip6_hdr));
	size_t len = get_u16(ip.data + offsetof(struct ip6_hdr, ip6_plen));
	uint8_t next = ip.data[offsetof(struct ip6_hdr, ip6_nxt)];
	size_t options = 0;

	if (len > rest.len || len < IPV6_OPTIONS_UNIT)
		return (struct span){ 0 };
	if (next == IPPROTO_HOPOPTS) {
		next = rest.data[0];
		options = (size_t)(rest.data[1] + 1) * IPV6_OPTIONS_UNIT;
	}
	if (next != IPPROTO_UDP || options > len)
		return (struct span){ 0 };
	return (struct span){ rest.data + options, len - options };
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
	struct span udp = { 0 }, addresses;
	int family;

	*envelope = (struct envelope){ .labels.data = packet.data };
	while (labelled && packet.len >= LSE_SIZE) {
		labelled = !(get_u32(packet.data) & MPLS_LS_S_MASK);
		packet = span_after(packet, LSE_SIZE);
		envelope->labels.len += LSE_SIZE;
	}
	if (packet.len < sizeof(struct iphdr))
		return false;
	family = packet.data[0] >> 4 == IPVERSION ? AF_INET : AF_INET6;
	if (family == AF_INET)
		udp = open_ipv4(packet);
	else if (packet.len >= sizeof(struct ip6_hdr))
		udp = open_ipv6(packet);
	if (udp.len < sizeof(struct udphdr) ||
	    get_u16(udp.data + offsetof(struct udphdr, dest)) != ECHO_PORT ||
	    get_u16(udp.data + offsetof(struct udphdr, len)) != udp.len)
		return false;
	addresses = addresses_of(packet.data, family);
	if ((family == AF_INET6 ||
	     get_u16(udp.data + offsetof(struct udphdr, check))) &&
	    udp_checksum(addresses, udp))
		return false;
	envelope->source = addr_from_bytes(family, addresses.data);
	envelope->source_port = get_u16(udp.data);
	envelope->message = span_after(udp, sizeof(struct udphdr));
	return is_routable(&envelope->source);
}

void envelope_write(struct writer *out, const struct envelope *envelope)
{
	size_t udp_len = sizeof(struct udphdr) + envelope->message.len;
	int family = envelope->source.family;
	struct span alert = router_alert(family);
	size_t ip, udp;

	put_span(out, envelope->labels);
	ip = out->len;
	if (family == AF_INET) {
		put_u8(out,
		       IPVERSION << 4 | (sizeof(struct iphdr) + alert.len) / 4);
		put_u8(out, 0);
		put_u16(out, envelope_size(family) + envelope->message.len);
		put_u32(out, IP_DF);
		put_u8(out, 1);
		put_u8(out, IPPROTO_UDP);
		put_u16(out, 0);
	} else {
		put_u32(out, 6U << 28);
		put_u16(out, alert.len + udp_len);
		put_u8(out, IPPROTO_HOPOPTS);
		put_u8(out, 1);
	}
	put_addr(out, &envelope->source);
	put_bytes(out, loopback + sizeof(loopback) - family_size(family),
		  family_size(family));
	put_span(out, alert);
	udp = out->len;
	put_u16(out, envelope->source_port);
	put_u16(out, ECHO_PORT);
	put_u16(out, udp_len);
	put_u16(out, 0);
	put_span(out, envelope->message);
	if (out->overflow)
		return;
	if (family == AF_INET)
		patch_u16(out, ip + offsetof(struct iphdr, check),
			  rsvp_checksum((struct span){ out->data + ip,
						       udp - ip }));
	patch_u16(out, udp + offsetof(struct udphdr, check),
		  udp_checksum(addresses_of(out->data + ip, family), span_after(written(out), udp)) ?:
			  UINT16_MAX);
}
