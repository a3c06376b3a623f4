/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * The checks that compare one setting with another, and the defaults that
 * depend on other settings. They run after errors too, so they pass over what
 * could not be read: such an address is unset and such a name is empty.
 */
#ifndef CONFIG_CHECK_H
#define CONFIG_CHECK_H

#include "config/config.h"
#include "syntax/schema.h"
#include "syntax/unique.h"

struct checker {
	const struct document *document;
	struct config *config;
	struct arena *scratch;
	/* Filled by the earlier checks, for the later ones. */
	struct unique_set interfaces;
	struct unique_set roots;
};

#define ORIGIN(checker, field) origin_of((checker)->document->origins, field)
/* Reports an error at the statement that set @field. */
#define REFUSE(checker, field, ...) \
	check_refuse(checker, ORIGIN(checker, field), __VA_ARGS__)
/* Whether a statement set @field to a valid value. */
#define GIVEN(checker, field) origin_is_valid(ORIGIN(checker, field))

static inline bool origin_is_valid(const struct origin *origin)
{
	return origin && !origin->invalid;
}

void config_check(const struct document *document, struct config *config);
void check_lsps(struct checker *checker);
void check_mirror(struct checker *checker);

void check_refuse(struct checker *checker, const struct origin *origin,
		  const char *fmt, ...) PRINTF_LIKE(3, 4);

/*
 * Gives the line of the statement that used @key before the one at @origin, or
 * 0 if none did or if @origin is not valid.
 */
unsigned int check_earlier_use(struct checker *checker, struct unique_set *set,
			       const void *key, size_t size,
			       const struct origin *origin);

/* @addr belongs to the statement @keyword; the error is reported at @origin. */
void check_has_router_id(struct checker *checker, const struct origin *origin,
			 const char *keyword, const struct addr *addr);
void check_not_own(struct checker *checker, const struct origin *origin,
		   const char *keyword, const struct addr *addr);
void check_same_family(struct checker *checker, const struct origin *origin,
		       const char *keyword, const struct addr *addr,
		       const struct addr *other);
void check_not_rsvp_interface(struct checker *checker,
			      const struct origin *origin, const char *device);
void check_has_root(struct checker *checker, const struct origin *origin,
		    const struct addr *root);

/* Whether the label range could be read, or has its default. */
bool check_knows_label_range(struct checker *checker);

#endif
