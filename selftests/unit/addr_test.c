// SPDX-License-Identifier: GPL-2.0-or-later
/* The quick ways with addresses and checksums, against the plain ones. */
#include <arpa/inet.h>

#include "base/ip.h"
#include "suite.h"

START_TEST(ipv4_is_printed_as_libc_does)
{
	for (int value = 0; value < 256; value++) {
		uint8_t bytes[] = { value, 255 - value, value / 2, value };
		struct addr addr = addr_from_bytes(AF_INET, bytes);
		char wanted[INET_ADDRSTRLEN];
		struct addr_text text = addr_to_text(&addr);

		inet_ntop(AF_INET, bytes, wanted, sizeof(wanted));
		ck_assert_str_eq(text.text, wanted);
	}
}
END_TEST

START_TEST(a_prefix_looks_at_its_own_bits_only)
{
	struct prefix prefix;
	int bits;

	ck_assert(prefix_parse(_i ? "2001:db8:a5::5a:1" : "192.0.2.165",
			       &prefix));
	bits = prefix.len;
	for (int len = 0; len <= bits; len++) {
		prefix.len = len;
		ck_assert(prefix_contains(&prefix, &prefix.addr));
		ck_assert(!prefix_contains(&prefix, &(struct addr){ 0 }));
		for (int bit = 0; bit < bits; bit++) {
			struct addr other = prefix.addr;

			other.bytes[bit / 8] ^= 0x80 >> bit % 8;
			ck_assert_int_eq(prefix_contains(&prefix, &other),
					 bit >= len);
		}
	}
}
END_TEST

START_TEST(the_checksum_is_that_of_rfc_1071)
{
	uint8_t bytes[200];
	uint32_t sum = 0;

	/* All ones make every addition carry. */
	for (size_t i = 0; i < sizeof(bytes); i++)
		bytes[i] = _i ? 0xff : i * 151 + 7;
	for (size_t len = 2; len <= sizeof(bytes); len += 2) {
		sum += bytes[len - 2] << 8 | bytes[len - 1];
		sum = (sum & 0xffff) + (sum >> 16);
		ck_assert_uint_eq(ip_checksum((struct span){ bytes, len }),
				  (uint16_t)~sum);
	}
}
END_TEST

Suite *test_suite(void)
{
	Suite *suite = suite_create("addr");
	TCase *cases = tcase_create("cases");

	tcase_add_test(cases, ipv4_is_printed_as_libc_does);
	tcase_add_loop_test(cases, a_prefix_looks_at_its_own_bits_only, 0, 2);
	tcase_add_loop_test(cases, the_checksum_is_that_of_rfc_1071, 0, 2);
	suite_add_tcase(suite, cases);
	return suite;
}
