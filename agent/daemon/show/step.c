// SPDX-License-Identifier: GPL-2.0-or-later
/* What the steps of several sections have in common. */
#include "daemon/show/show.h"

int show_dump(struct show *show, enum dump_kind kind, json_t **record)
{
	int err = 0;

	if (!show->at.dump)
		err = dump_open(show->daemon->kernel, kind, &show->at.dump);
	return err ?: dump_next(show->at.dump, record);
}

/* The counters themselves go on, so that metrics never fall. */
void show_counter(struct show *show, json_t *record, const char *name,
		  const char *field)
{
	json_t *counter = json_object_get(record, field),
	       *cleared = show->daemon->cleared;
	json_int_t value = json_integer_value(counter), base;
	char key[128];

	snprintf(key, sizeof(key), "%s %s", name, field);
	base = json_integer_value(json_object_get(cleared, key));
	if (show->clears && value)
		json_object_set_new(cleared, key, json_integer(value));
	/* One that is lower has started again, with a new entry or module. */
	else if (base > value)
		json_object_del(cleared, key);
	else if (show->is_since_clear)
		json_integer_set(counter, value - base);
}

int show_next_line(struct show *show, json_t **record)
{
	const char *line = show->text + show->at.index;
	size_t len = strcspn(line, "\n");

	if (!*line)
		return 0;
	show->at.index += len + !!line[len];
	return give(record, json_pack("{so}", "line",
				      json_stringn(line, len) ?:
					      json_string("# not UTF-8")));
}

void show_rewind(struct show *show)
{
	dump_close(show->at.dump);
	show->at = (struct show_position){};
}
