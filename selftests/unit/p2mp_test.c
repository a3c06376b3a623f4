// SPDX-License-Identifier: GPL-2.0-or-later
/* Messages about many leaves. The routers A to R are 10.0.0.65 and up. */
#include <stdio.h>

#include "rsvp/wire/p2mp.h"
#include "suite.h"

#define MAX_SINGLES 8

static uint8_t bytes[MAX_SINGLES][512], scratch[4096];
static struct span singles[MAX_SINGLES];
static size_t n_singles;

static struct addr router(char name)
{
	return addr_from_bytes(AF_INET, (uint8_t[]){ 10, 0, 0, name });
}

static void put_route(struct writer *writer, uint8_t class, uint8_t ctype,
		      const char *route)
{
	size_t start = object_begin(writer, class, ctype);

	for (; *route; route++) {
		struct addr hop = router(*route);

		put_ero_hop(writer, &hop, false);
	}
	object_end(writer, start);
}

/* @routes has the ERO, then the SEROs. Each ends at its leaf. */
static struct span path_of(struct writer *writer, const char *const *routes)
{
	struct session session = { .extended_id = router('A'),
				   .tunnel_id = 2,
				   .p2mp_id = 0x01020304,
				   .is_p2mp = true };
	struct sender sender = { .address = router('A'),
				 .lsp_id = 5,
				 .originator = router('B'),
				 .sub_group = 6 };

	put_session(writer, &session);
	put_hop(writer, &(struct rsvp_hop){ router('A'), 0 });
	put_word_object(writer, CLASS_TIME_VALUES, 30000);
	put_route(writer, CLASS_ERO, 1, routes[0]);
	put_word_object(writer, CLASS_LABEL_REQUEST, 0x800);
	put_sender(writer, CLASS_SENDER_TEMPLATE, &sender);
	put_tspec(writer, &(struct token_bucket){ 0 });
	for (size_t i = 0; routes[i]; i++) {
		session.destination = router(routes[i][strlen(routes[i]) - 1]);
		put_leaf(writer, &session);
		if (i)
			put_route(writer, CLASS_SERO, 2, routes[i]);
	}
	return written(writer);
}

static struct addr same(void *arg, const struct addr *addr)
{
	return *addr;
}

static void keep(void *arg, struct span objects)
{
	singles[n_singles] = (struct span){
		memcpy(bytes[n_singles], objects.data, objects.len), objects.len
	};
	n_singles++;
}

static void split(struct span objects)
{
	struct leaf_reader reader = { same, keep, NULL, WRITER_ON(scratch) };
	struct rsvp_msg msg;

	ck_assert_int_eq(rsvp_parse_objects(RSVP_PATH, objects, &msg),
			 RSVP_VALID);
	ck_assert(p2mp_split(&msg, &reader));
}

static const char *routes_in(const struct span *messages, size_t count)
{
	static char text[1024];
	char *end = text;

	for (size_t i = 0; i < count; i++) {
		struct span rest = messages[i];
		struct rsvp_object object;
		struct subobject hop;

		while (object_next(&rest, &object)) {
			if (object.class != CLASS_ERO &&
			    object.class != CLASS_SERO)
				continue;
			while (subobject_next(&object.body, &hop))
				*end++ = (char)hop.prefix.addr.bytes[3];
			*end++ = ' ';
		}
	}
	end[-1] = '\0';
	return text;
}

/* RFC 4875 section 4.5. */
static const char *const figure_1[] = { "BEDCF", "DGJN", "EHKO", "HLP",
					"HIMQ",	 "QR",	 NULL };

START_TEST(the_example_expands_and_compresses)
{
	uint8_t in[1024], out[1024];
	struct writer writer = WRITER_ON(in), joined = WRITER_ON(out);
	struct sub_lsp_list bundle = { .type = RSVP_PATH,
				       .sub_lsps = singles,
				       .count = 6,
				       .max_size = 1500,
				       .share = 1 };
	struct rsvp_msg msg;

	split(path_of(&writer, figure_1));
	ck_assert_str_eq(routes_in(singles, n_singles),
			 "BEDCF BEDGJN BEHKO BEHLP BEHIMQ BEHIMQR");
	rsvp_parse_objects(RSVP_PATH, singles[5], &msg);
	ck_assert_str_eq(addr_str(&msg.session.destination), "10.0.0.82");
	bundle.sender = msg.sender;
	ck_assert_uint_eq(p2mp_join(&joined, &bundle), 6);
	ck_assert_uint_eq(joined.len, writer.len);
	ck_assert_mem_eq(out, in, writer.len);
}
END_TEST

START_TEST(the_objects_have_the_layout_of_section_19)
{
	uint8_t in[1024];
	struct writer writer = WRITER_ON(in);
	struct span path = path_of(&writer, (const char *[]){ "B", NULL });

	ck_assert_mem_eq(path.data,
			 "\0\x10\x01\x0d"
			 "\1\2\3\4"
			 "\0\0\0\2"
			 "\x0a\0\0A",
			 16);
	ck_assert_mem_eq(path.data + 56,
			 "\0\x14\x0b\x0c"
			 "\x0a\0\0A"
			 "\0\0\0\5"
			 "\x0a\0\0B"
			 "\0\0\0\6",
			 20);
	ck_assert_mem_eq(path.data + path.len - 8,
			 "\0\x08\x32\x01"
			 "\x0a\0\0B",
			 8);
}
END_TEST

START_TEST(later_routes_may_come_in_any_order)
{
	uint8_t in[1024];
	struct writer writer = WRITER_ON(in);

	split(path_of(&writer,
		      (const char *[]){ "BEF", "QR", "HIQ", "EHK", NULL }));
	ck_assert_str_eq(routes_in(singles, n_singles), "BEF BEHIQR BEHIQ BEHK");
}
END_TEST

START_TEST(routes_that_start_in_each_other_end)
{
	uint8_t in[1024];
	struct writer writer = WRITER_ON(in);
	struct leaf_reader reader = {
		same, keep, NULL, { scratch, 256, 0, false }
	};
	struct rsvp_msg msg;

	rsvp_parse_objects(RSVP_PATH,
			   path_of(&writer,
				   (const char *[]){ "B", "XYC", "YXD", NULL }),
			   &msg);
	ck_assert(p2mp_split(&msg, &reader));
	ck_assert_str_eq(routes_in(singles, n_singles), "B");
}
END_TEST

/* Another router may put them all before the list, in any order. */
START_TEST(seros_find_their_leaves)
{
	struct sero named = { .branch_node = router('Z'),
			      .flags = 1,
			      .primary_egress = router('N'),
			      .backup_egress = router('X') };
	struct sero unnamed = { .branch_node = router('K'),
				.flags = 1,
				.backup_egress = router('Y') };
	uint8_t in[1024];
	struct writer writer = WRITER_ON(in);
	struct rsvp_msg msg;

	put_sero(&writer, &unnamed);
	put_sero(&writer, &named);
	split(path_of(&writer, figure_1));
	for (size_t i = 0; i < n_singles; i++) {
		rsvp_parse_objects(RSVP_PATH, singles[i], &msg);
		ck_assert_int_eq(msg.sero.backup_egress.bytes[3], "\0XY\0\0"[i]);
	}
}
END_TEST

Suite *test_suite(void)
{
	Suite *suite = suite_create("p2mp");
	TCase *cases = tcase_create("cases");

	tcase_add_test(cases, the_example_expands_and_compresses);
	tcase_add_test(cases, the_objects_have_the_layout_of_section_19);
	tcase_add_test(cases, later_routes_may_come_in_any_order);
	tcase_add_test(cases, routes_that_start_in_each_other_end);
	tcase_add_test(cases, seros_find_their_leaves);
	suite_add_tcase(suite, cases);
	return suite;
}
