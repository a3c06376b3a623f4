// SPDX-License-Identifier: GPL-2.0-or-later
#include <math.h>
#include <stdlib.h>

#include "base/label.h"
#include "rsvp/wire/assessment.h"
#include "rsvp/wire/message.h"
#include "suite.h"

/* Worked out by hand from the figures of RFC 8400 section 4.1. */
#define SERO_IPV4 \
	"0024c801 0108c000 02032000 25100003 00000001 01080000 c000020b 0108c000 020c2000"
#define SERO_WITH_LSP_ID                                                  \
	"0034c801 0108c000 02032000 25200003 00000001 01080000 c000020b " \
	"03100000 c000020c 00008000 c0000203 0108c000 020c2000"
#define IPV6(last) "20010db8 00000000 00000000 000000" last " "
#define SERO_IPV6                                                          \
	"0070c801 0214" IPV6("03") "8000 25440003 00000001 02140000" IPV6( \
		"11") "04280000" IPV6("12") "00008000" IPV6("03") "0214" IPV6("12") "8000"

#define SESSION "00100107 c000020b 00000001 c0000201 "
#define HOP "000c0301 0a000101 00000002 "
#define TIME_VALUES "00080501 00007530 "
#define LABEL_REQUEST "00081301 00000800 "
#define TEMPLATE "000c0b07 c0000201 00000005 "
#define BUCKET "7f000005 47f42400 447a0000 7f800000 00000014 000005dc "
#define TSPEC "00240c02 00000007 01000006 " BUCKET
#define FLOWSPEC "00240902 00000007 05000006 " BUCKET
#define PATH SESSION HOP TIME_VALUES LABEL_REQUEST TEMPLATE TSPEC
#define RESV                                                                                         \
	SESSION HOP TIME_VALUES                                                                      \
		"00080801 00000012 " FLOWSPEC                                                        \
		"000c0a07 c0000201 00000005 00081001 00000010 000c1501 0108c000 020b2020 " SERO_IPV4 \
		" 000c0a07 c0000201 00000006 00081001 00000003"

static uint8_t input[1024], output[1024];

static struct span from_hex(const char *hex)
{
	size_t len = 0;

	for (; *hex; hex++) {
		char digits[3] = { hex[0], hex[1] };

		if (*hex == ' ')
			continue;
		input[len++] = strtoul(digits, NULL, 16);
		hex++;
	}
	return (struct span){ input, len };
}

static void assert_written(const struct writer *writer, const char *hex)
{
	struct span wanted = from_hex(hex);

	ck_assert_uint_eq(writer->len, wanted.len);
	ck_assert_mem_eq(writer->data, wanted.data, wanted.len);
}

static struct span packet_of(uint8_t type, const char *hex)
{
	struct writer writer = WRITER_ON(output);

	message_begin(&writer, type);
	put_span(&writer, from_hex(hex));
	ck_assert(message_end(&writer));
	return written(&writer);
}

static enum sero_kind parse_sero(const char *hex, struct sero *sero)
{
	return sero_parse(span_after(from_hex(hex), RSVP_OBJECT_HEADER_SIZE),
			  sero);
}

START_TEST(sero_fields)
{
	struct sero sero;

	ck_assert_int_eq(parse_sero(SERO_WITH_LSP_ID, &sero), SERO_EGRESS);
	ck_assert_str_eq(addr_str(&sero.branch_node), "192.0.2.3");
	ck_assert_uint_eq(sero.flags, EGRESS_LOCAL_PROTECTION);
	ck_assert_str_eq(addr_str(&sero.primary_egress), "192.0.2.11");
	ck_assert_str_eq(addr_str(&sero.backup_lsp.destination), "192.0.2.12");
	ck_assert_uint_eq(sero.backup_lsp.tunnel_id, 32768);
	ck_assert_str_eq(addr_str(&sero.backup_lsp.extended_id), "192.0.2.3");
	ck_assert_str_eq(addr_str(&sero.backup_egress), "192.0.2.12");

	ck_assert_int_eq(parse_sero(SERO_IPV6, &sero), SERO_EGRESS);
	ck_assert_str_eq(addr_str(&sero.primary_egress), "2001:db8::11");
	ck_assert_str_eq(addr_str(&sero.backup_lsp.extended_id), "2001:db8::3");
}
END_TEST

static const char *const good_seros[] = {
	SERO_IPV4,
	SERO_WITH_LSP_ID,
	SERO_IPV6,
	/* No primary egress and no backup egress. */
	"001cc801 0108c000 02032000 25080003 00000001 01080000 00002000",
	/* An unknown subobject inside, and an explicit hop after it. */
	"002cc801 0108c000 02032000 25100003 00000001 63080000 01020304 01080a00 04022000 0108c000 020c2000",
};

START_TEST(sero_round_trip)
{
	struct writer writer = WRITER_ON(output);
	struct sero sero;

	ck_assert_int_eq(parse_sero(good_seros[_i], &sero), SERO_EGRESS);
	put_sero(&writer, &sero);
	assert_written(&writer, good_seros[_i]);
}
END_TEST

START_TEST(reserved_fields_are_ignored_and_sent_as_zero)
{
	struct writer writer = WRITER_ON(output);
	struct sero sero;

	ck_assert_int_eq(parse_sero("0024c801 0108c000 02032000 2510ff03 fffffffd 0108ffff c000020b 0108c000 020c2000",
				    &sero),
			 SERO_EGRESS);
	put_sero(&writer, &sero);
	assert_written(&writer, SERO_IPV4);
}
END_TEST

START_TEST(other_seros)
{
	struct sero sero;

	/* Segment recovery, RFC 4873. */
	ck_assert_int_eq(parse_sero("0020c801 0108c000 02032000 250c0002 00000000 00000000 0108c000 020c2000",
				    &sero),
			 SERO_OTHER);
	/* No final hop, a short primary egress, and no branch node. */
	ck_assert_int_eq(parse_sero("0014c801 0108c000 02032000 25080003 00000001",
				    &sero),
			 SERO_MALFORMED);
	ck_assert_int_eq(parse_sero("0020c801 0108c000 02032000 250c0003 00000001 01040000 0108c000 020c2000",
				    &sero),
			 SERO_MALFORMED);
	ck_assert_int_eq(parse_sero("0014c801 25080003 00000001 0108c000 020c2000",
				    &sero),
			 SERO_MALFORMED);
}
END_TEST

START_TEST(path_fields)
{
	struct rsvp_msg msg;

	ck_assert_int_eq(rsvp_parse(packet_of(RSVP_PATH, PATH
					      "0018cf01 00000001 00000002 00000004 05031702 61620000 "
					      "0018cd01 0102fe02 47f42400 00000010 00000020 00000040 "
					      "000cc501 00010008 01800000"),
				    &msg),
			 RSVP_VALID);
	ck_assert_str_eq(addr_str(&msg.session.destination), "192.0.2.11");
	ck_assert_uint_eq(msg.sender.lsp_id, 5);
	ck_assert_uint_eq(msg.hop.handle, 2);
	ck_assert_uint_eq(msg.refresh_ms, 30000);
	ck_assert_uint_eq(rate_to_bits(msg.tspec.rate), 1000000);
	ck_assert_uint_eq(msg.attribute.affinities.exclude_any, 1);
	ck_assert_uint_eq(msg.attribute.affinities.include_any, 2);
	ck_assert_uint_eq(msg.attribute.flags, 0x17);
	ck_assert_mem_eq(msg.attribute.name.data, "ab", 2);
	ck_assert_uint_eq(msg.frr.flags, FRR_FACILITY);
	ck_assert_uint_eq(msg.frr.affinities.include_any, 0x10);
	ck_assert_uint_eq(msg.frr.affinities.exclude_any, 0x20);
	ck_assert_uint_eq(msg.lsp_attributes,
			  ATTRIBUTE_NON_PHP | ATTRIBUTE_OOB_MAPPING);
}
END_TEST

START_TEST(resv_with_two_senders)
{
	struct flow_descriptor flow = { 0 };
	struct rsvp_msg msg;

	ck_assert_int_eq(rsvp_parse(packet_of(RSVP_RESV, RESV), &msg),
			 RSVP_VALID);
	ck_assert(flow_descriptor_next(&msg.objects, &flow));
	ck_assert_uint_eq(flow.label, 16);
	ck_assert_uint_eq(flow.rro.len, 8);
	ck_assert_uint_eq(flow.sero_object.len, 36);
	ck_assert(flow_descriptor_next(&msg.objects, &flow));
	ck_assert_uint_eq(flow.sender.lsp_id, 6);
	ck_assert_uint_eq(flow.label, LABEL_IMPLICIT_NULL);
	ck_assert_uint_eq(flow.rro.len + flow.sero_object.len, 0);
	ck_assert_uint_eq(flow.flowspec.max_packet, 1500);
	ck_assert(!flow_descriptor_next(&msg.objects, &flow));
}
END_TEST

static const struct {
	const char *objects;
	const char *problem;
} bad_paths[] = {
	{ SESSION HOP TIME_VALUES TEMPLATE TSPEC,
	  "it has no LABEL_REQUEST object" },
	{ PATH SESSION, "it has two SESSION objects" },
	{ PATH "00000000", "the object at byte 100 has a bad length" },
	{ PATH "00101501 00000000", "the object at byte 100 has a bad length" },
	{ PATH "00081501 01000000", "its RECORD_ROUTE object is malformed" },
	{ PATH "0008cf07 07070009",
	  "its SESSION_ATTRIBUTE object is malformed" },
	{ SESSION HOP "00080501 00000000",
	  "its TIME_VALUES object is malformed" },
	{ SESSION "00180302" IPV6("01") "00000000" TIME_VALUES LABEL_REQUEST
		  TEMPLATE TSPEC,
	  "its RSVP_HOP and SESSION differ in address family" },
};

START_TEST(malformed_paths_name_their_fault)
{
	struct rsvp_msg msg;

	ck_assert_int_eq(rsvp_parse(packet_of(RSVP_PATH, bad_paths[_i].objects),
				    &msg),
			 RSVP_MALFORMED);
	ck_assert_str_eq(msg.problem, bad_paths[_i].problem);
}
END_TEST

START_TEST(checksum)
{
	struct span packet = packet_of(RSVP_PATH, PATH);
	struct rsvp_msg msg;

	output[packet.len - 1] ^= 1;
	ck_assert_int_eq(rsvp_parse(packet, &msg), RSVP_MALFORMED);
	ck_assert_str_eq(msg.problem, "its checksum is wrong");
	output[2] = 0;
	output[3] = 0;
	ck_assert_int_eq(rsvp_parse(packet, &msg), RSVP_VALID);
}
END_TEST

START_TEST(routers_in_an_rro)
{
	struct span rro = from_hex(
		/* Node ID and interface, each with the label. */
		"0108c000 02022020 03080101 00000010 01080a00 01022000 03080101 00000010"
		/* Node ID, attributes, label. */
		"0108c000 02032029 05080000 01000000 03080101 00000011"
		/* Two with only an interface. */
		"01080a00 03022000 03080101 00000003 01080a00 04022000");
	struct rro_hop hop;

	ck_assert_uint_eq(rro_count_hops(rro, &hop), 4);
	ck_assert_str_eq(addr_str(&hop.addr), "10.0.4.2");
	ck_assert_uint_eq(hop.label, LABEL_NONE);
	ck_assert(rro_next_hop(&rro, &hop));
	ck_assert_str_eq(addr_str(&hop.link), "10.0.1.2");
	ck_assert(rro_next_hop(&rro, &hop));
	ck_assert_str_eq(addr_str(&hop.addr), "192.0.2.3");
	ck_assert_uint_eq(hop.flags, 0x29);
	ck_assert_uint_eq(hop.attributes, ATTRIBUTE_NON_PHP);
	ck_assert_uint_eq(hop.label, 17);
}
END_TEST

/* As docs/internals/assessment.md gives it. */
#define ASSESSMENT "fc180000 7ed90504 01020304 c000020c 4e6f2042 46442e00"

START_TEST(an_assessment_belongs_to_its_hop)
{
	struct span rro =
		from_hex("0108c000 02032029 03080101 00000011" ASSESSMENT
			 "0108c000 020b2020");
	uint8_t bytes[ASSESSMENT_MAX_SIZE];
	struct writer writer = WRITER_ON(bytes);
	struct assessment assessment;
	struct rro_hop hop;

	ck_assert(rro_next_hop(&rro, &hop));
	ck_assert(assessment_read(hop.assessment, &assessment));
	ck_assert_uint_eq(assessment.flags,
			  ASSESSED_VERDICT | ASSESSED_BACKUP_FAULTY);
	ck_assert_uint_eq(assessment.digest, 0x01020304);
	ck_assert_str_eq(addr_str(&assessment.router), "192.0.2.12");
	ck_assert_str_eq(assessment.fault, "No BFD.");
	put_assessment(&writer, &assessment);
	ck_assert_uint_eq(writer.len, hop.assessment.len);
	ck_assert_mem_eq(bytes, hop.assessment.data, writer.len);
	ck_assert(rro_next_hop(&rro, &hop));
	ck_assert(!assessment_read(hop.assessment, &assessment));
}
END_TEST

START_TEST(a_foreign_assessment_is_not_trusted)
{
	struct assessment assessment;

	/* Another enterprise's, and an address that does not fit. */
	ck_assert(!assessment_read(from_hex("fc0c0000 00090100 00000000"),
				   &assessment));
	ck_assert(!assessment_read(from_hex("fc100000 7ed90110 00000000 c000020c"),
				   &assessment));
	ck_assert_uint_eq(assessment.flags, 0);
	ck_assert(assessment_read(from_hex("fc100000 7ed90100 00000000 1b5b324a"),
				  &assessment));
	ck_assert_str_eq(assessment.fault, "?[2J");
}
END_TEST

START_TEST(any_float_is_a_rate)
{
	ck_assert_uint_eq(rate_to_bits(NAN), 0);
	ck_assert_uint_eq(rate_to_bits(-1), 0);
	ck_assert_uint_eq(rate_to_bits(INFINITY), rate_to_bits(40e12F));
}
END_TEST

START_TEST(a_full_writer_drops_the_message)
{
	uint8_t small[16];
	struct writer writer = WRITER_ON(small);

	message_begin(&writer, RSVP_PATH);
	put_first_adspec(&writer);
	ck_assert(!message_end(&writer));
}
END_TEST

/* The sanitizers see any read past the exact copy. */
START_TEST(every_changed_byte_gets_a_verdict)
{
	struct span packet = _i ? packet_of(RSVP_RESV, RESV) :
				  packet_of(RSVP_PATH, PATH SERO_IPV6);
	uint8_t *copy = malloc(packet.len);
	size_t accepted = 0, unexplained = 0;

	for (size_t change = 0; change < packet.len * 256; change++) {
		struct flow_descriptor flow = { 0 };
		struct rsvp_msg msg;

		memcpy(copy, packet.data, packet.len);
		memset(copy + 2, 0, 2);
		copy[change / 256] = change % 256;
		if (rsvp_parse((struct span){ copy, packet.len }, &msg) !=
		    RSVP_VALID) {
			unexplained += !msg.problem[0];
			continue;
		}
		accepted++;
		while (flow_descriptor_next(&msg.objects, &flow))
			rro_count_hops(flow.rro, NULL);
	}
	free(copy);
	ck_assert_uint_eq(unexplained, 0);
	ck_assert(accepted > packet.len && accepted < packet.len * 256);
}
END_TEST

Suite *test_suite(void)
{
	Suite *suite = suite_create("wire");
	TCase *cases = tcase_create("cases");

	tcase_add_test(cases, sero_fields);
	tcase_add_loop_test(cases, sero_round_trip, 0, ARRAY_SIZE(good_seros));
	tcase_add_test(cases, reserved_fields_are_ignored_and_sent_as_zero);
	tcase_add_test(cases, other_seros);
	tcase_add_test(cases, path_fields);
	tcase_add_test(cases, resv_with_two_senders);
	tcase_add_loop_test(cases, malformed_paths_name_their_fault, 0,
			    ARRAY_SIZE(bad_paths));
	tcase_add_test(cases, checksum);
	tcase_add_test(cases, routers_in_an_rro);
	tcase_add_test(cases, an_assessment_belongs_to_its_hop);
	tcase_add_test(cases, a_foreign_assessment_is_not_trusted);
	tcase_add_test(cases, any_float_is_a_rate);
	tcase_add_test(cases, a_full_writer_drops_the_message);
	tcase_add_loop_test(cases, every_changed_byte_gets_a_verdict, 0, 2);
	suite_add_tcase(suite, cases);
	return suite;
}
