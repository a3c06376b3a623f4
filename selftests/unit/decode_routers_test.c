// SPDX-License-Identifier: GPL-2.0-or-later
/* What other vendors' routers sent encodes back from its fields alone. */
/* needs: ../shared/captures */
#include <pcap/pcap.h>

#include "decode/capture.h"
#include "decode_fixtures.h"

#define CAPTURES "../shared/captures/"

static const struct {
	const char *path;
	size_t valid;
	size_t invalid;
} captures[] = {
	{ CAPTURES "cisco-rsvp-te-lab.pcap", 8, 0 },
	{ CAPTURES "mpls-te.cap", 51, 0 },
	{ CAPTURES "mpls-twolevel.cap", 1, 0 },
	{ CAPTURES "rsvp-PATH-RESV.pcap", 9, 0 },
	{ CAPTURES "rsvp_cap.pcap", 0, 1 },
};

static bool check_message(struct span packet)
{
	json_t *message = decoded(packet), *object;
	bool valid = !json_object_get(message, "error");
	size_t i;

	json_array_foreach(json_object_get(message, "objects"), i, object)
		ck_assert_msg(!json_object_get(object, "data"),
			      "%s has more than its fields",
			      json_dumps(object, 0));
	if (valid)
		assert_encodes_to(message, packet);
	json_decref(message);
	return valid;
}

START_TEST(every_valid_message_encodes_back)
{
	char problem[PCAP_ERRBUF_SIZE];
	pcap_t *pcap = pcap_open_offline(captures[_i].path, problem);
	size_t valid = 0, invalid = 0;
	struct pcap_pkthdr *header;
	struct ip_datagram datagram;
	const uint8_t *bytes;

	ck_assert_msg(pcap, "%s", problem);
	while (pcap_next_ex(pcap, &header, &bytes) == 1) {
		if (!frame_open(pcap_datalink(pcap),
				(struct span){ bytes, header->caplen },
				&datagram))
			continue;
		if (check_message(datagram.payload))
			valid++;
		else
			invalid++;
	}
	pcap_close(pcap);
	ck_assert_uint_eq(valid, captures[_i].valid);
	ck_assert_uint_eq(invalid, captures[_i].invalid);
}
END_TEST

Suite *test_suite(void)
{
	Suite *suite = suite_create("decode_routers");
	TCase *tcase = tcase_create("captures");

	tcase_add_loop_test(tcase, every_valid_message_encodes_back, 0,
			    ARRAY_SIZE(captures));
	suite_add_tcase(suite, tcase);
	return suite;
}
