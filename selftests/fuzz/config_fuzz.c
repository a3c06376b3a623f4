// SPDX-License-Identifier: GPL-2.0-or-later
/* The configuration. What is accepted must print as text that means the same. */
#include "config/config.h"
#include "fuzz/fuzz.h"

/* NULL if @text is refused. */
static char *normalised(const char *text, size_t len)
{
	struct config *config = config_parse("fuzz.conf", text, len, &fuzz_log);
	char *printed;
	size_t size;
	FILE *out;

	if (!config)
		return NULL;
	out = open_memstream(&printed, &size);
	config_print(config, out);
	fclose(out);
	config_free(config);
	return printed;
}

void fuzz_one(struct span input)
{
	char *once = normalised((const char *)input.data, input.len), *twice;

	if (!once)
		return;
	twice = normalised(once, strlen(once));
	ck_assert_pstr_eq(once, twice);
	free(once);
	free(twice);
}

void fuzz_seeds(seed_fn *add)
{
	ck_assert(each_file("docs/examples/*/*.conf", add));
	ck_assert(each_file("selftests/unit/config/*.conf", add));
}
