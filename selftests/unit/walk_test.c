// SPDX-License-Identifier: GPL-2.0-or-later
/* A dump of the module that changes interrupt. No module can be made to do so on cue. */
#define genl_open scripted_open
#define genl_close scripted_close
#define genl_dump scripted_dump
#define genl_next scripted_next
/* NOLINTNEXTLINE(bugprone-suspicious-include) */
#include "linux/module.c"
#include "suite.h"

#define FAMILY 30
#define OBJECTS 2

static int dumps, torn_dumps, position;

int scripted_open(struct genl *genl)
{
	genl->family = FAMILY;
	return 0;
}

void scripted_close(struct genl *genl)
{
}

int scripted_dump(struct genl *genl, struct genl_request *request)
{
	nlmsg_free(request->msg);
	dumps++;
	position = 0;
	return 0;
}

/* A torn dump misses the last object. */
int scripted_next(struct genl *genl, struct nlmsghdr **message)
{
	bool is_torn = dumps <= torn_dumps;

	if (position == OBJECTS - is_torn)
		return 0;
	position++;
	*message = (struct nlmsghdr *)genl->buffer;
	**message = (struct nlmsghdr){
		.nlmsg_len = NLMSG_LENGTH(GENL_HDRLEN),
		.nlmsg_flags = is_torn ? NLM_F_DUMP_INTR : 0,
	};
	return 1;
}

static int note_object(struct kernel *kernel, struct attrs attrs, void *arg)
{
	++*(int *)arg;
	return 0;
}

START_TEST(a_torn_dump_is_read_again)
{
	static struct kernel kernel = { .module.family = FAMILY };
	int seen = 0;

	dumps = 0;
	torn_dumps = _i;
	ck_assert_int_eq(module_walk(&kernel, MPLS_PROTECT_CMD_PATH_GET,
				     note_object, &seen),
			 0);
	ck_assert_int_eq(seen, OBJECTS);
	ck_assert_int_eq(dumps, torn_dumps + 1);
}
END_TEST

Suite *test_suite(void)
{
	Suite *suite = suite_create("walk");
	TCase *tcase = tcase_create("walk");

	tcase_add_loop_test(tcase, a_torn_dump_is_read_again, 0, DUMP_ATTEMPTS);
	suite_add_tcase(suite, tcase);
	return suite;
}
