// SPDX-License-Identifier: GPL-2.0-or-later
/* The drafts before RFC 8400: their bytes on the wire, and their protection. */
#include <bsd/string.h>
#include <stdio.h>
#include <stdlib.h>

#include "sim/edit.h"
#include "sim/lab.h"
#include "sim/tree_lab.h"

#define SPEAK(dialect) SIM_BFD "dialect " dialect ";"
#define IN_BAND "egress-protection { backup-egress $la; labels in-band; }"
#define L1_IN_BAND \
	"primary-egress $l1 { mirror in-band; service red; service blue; }"

static const int families[] = { AF_INET, AF_INET6 };
static const char *const dialects[] = { SPEAK("teas-08"), SPEAK("chen-10"),
					SPEAK("chen-04") };

static size_t put_hex(char *text, size_t len, struct span bytes)
{
	for (size_t i = 0; i < bytes.len; i++)
		len += sprintf(text + len, "%s%02x",
			       len && i % 4 == 0 ? " " : "", bytes.data[i]);
	return len;
}

/* The objects of a class and C-Type in the last Path or Resv, in hexadecimal. */
static const char *last(const char *from, const char *to, uint8_t type,
			uint8_t class, uint8_t ctype)
{
	struct span rest = sim_last(from, to, type)->objects;
	struct rsvp_object object;
	static char text[2048];
	size_t len = 0;

	text[0] = '\0';
	while (object_next(&rest, &object))
		if (object.class == class && object.ctype == ctype)
			len = put_hex(text, len, object.body);
	return text;
}

/* Bytes from hexadecimal, in which "$r1" or "$r1/r2" stands for that address. */
static struct span bytes_of(const char *text)
{
	static uint8_t bytes[1024];
	struct writer writer = WRITER_ON(bytes);
	char word[64];
	int used;

	for (; sscanf(text, "%63s%n", word, &used) == 1; text += used) {
		struct addr addr;

		for (const char *at = word; *word != '$' && *at; at += 2)
			put_u8(&writer,
			       strtoul((char[]){ at[0], at[1], 0 }, NULL, 16));
		if (*word != '$')
			continue;
		addr = sim_addr(word);
		put_addr(&writer, &addr);
	}
	return written(&writer);
}

/* The same bytes, as last() shows them. */
static const char *hex(const char *text)
{
	static char words[2048];

	words[put_hex(words, 0, bytes_of(text))] = '\0';
	return words;
}

/* For a test that runs once in each family. */
#define PER_FAMILY(ipv4, ipv6) (families[_i % 2] == AF_INET ? (ipv4) : (ipv6))
#define HOP4(router) " 0108 " router " 2000 "
#define HOP6(router) " 0214 " router " 8000 "
#define LOOSE4(router) " 8108 " router " 2000 "
#define LOOSE6(router) " 8214 " router " 8000 "

static void assert_l1_is_survived(void)
{
	sim_watch("r1", LAB_LABEL, RED_LABEL, "red");
	sim_watch("r1", LAB_LABEL, BLUE_LABEL, "blue");
	sim_kill("l1");
	sim_run(SEC);
	ck_assert_uint_eq(sim_outage(), SIM_DETECT_TIME);
	assert_traffic_at("la");
}

/* Section 4.1: a subobject's Type, Length and Reserved have 8, 16 and 8 bits. */
START_TEST(teas_08_on_the_wire)
{
	char text[256];

	lab_begin(families[_i]);
	sim_interfaces(NULL, SPEAK("teas-08"));
	lab_tunnel(1, BY_LA);
	lab_start();
	ck_assert_str_eq(
		last("r1", "r2", RSVP_PATH, 200, 1),
		hex(PER_FAMILY(
			HOP4("$r3") "25140002 00000000 00000003 01 0008 00 $l1" HOP4("$la"),
			HOP6("$r3") "25200002 00000000 00000003 02 0014 00 $l1" HOP6(
				"$la"))));
	ck_assert_str_eq(last("r4", "la", RSVP_PATH, 37, 2),
			 hex(PER_FAMILY("00000000 00000003 01 0008 00 $l1",
					"00000000 00000003 02 0014 00 $l1")));
	ck_assert_str_eq(last("r4", "la", RSVP_PATH, 200, 1), "");
	snprintf(text, sizeof(text),
		 PER_FAMILY(HOP4("$r3") "25240002 00000000 00000003 01 0008 00 $l1 03 0010 00 $la 0000 %04x $r3" HOP4(
				    "$la"),
			    HOP6("$r3") "25480002 00000000 00000003 02 0014 00 $l1 04 0028 00 $la 0000 %04x $r3" HOP6(
				    "$la")),
		 sim_lsp("r3", SIM_BACKUP)->key.session.tunnel_id);
	ck_assert_str_eq(last("r3", "l1", RSVP_PATH, 200, 1), hex(text));
}
END_TEST

/* Section 5.4. No agent would write these loose hops, or an unknown subobject first. */
START_TEST(a_teas_08_transit_router_changes_no_sero)
{
	const char *sero = PER_FAMILY(
		"0030c801" LOOSE4("$r3") "251c0002 00000000 00000003 63 0008 00 cafe0001 01 0008 00 $l1" LOOSE4(
			"$la"),
		"0054c801" LOOSE6("$r3") "25280002 00000000 00000003 63 0008 00 cafe0001 02 0014 00 $l1" LOOSE6(
			"$la"));

	lab_begin(families[_i]);
	sim_interfaces(NULL, SPEAK("teas-08"));
	lab_tunnel(1, BY_LA);
	lab_start();
	inject_edited("r1", "r2", sim_last("r1", "r2", RSVP_PATH), 200,
		      bytes_of(sero));
	sim_run(SEC);
	ck_assert_str_eq(last("r2", "r3", RSVP_PATH, 200, 1), hex(sero + 8));
	assert_protection("r3", 1, STATE_PROTECTED, "");
}
END_TEST

START_TEST(teas_08_refuses_the_header_of_rfc_8400)
{
	lab_begin(AF_INET);
	sim_interfaces(NULL, SPEAK("teas-08"));
	lab_tunnel(1, BY_LA);
	lab_start();
	inject_edited("r1", "r2", sim_last("r1", "r2", RSVP_PATH), 200,
		      bytes_of("0028c801" HOP4("$r3") "25140002 00000000 00000003 01 08 0000 $l1" HOP4(
			      "$la")));
	ck_assert(sim_logged("r2", "an object of its dialect is malformed"));
}
END_TEST

/* Its Length needs both bytes. No SERO can hold that much, so it goes no further. */
START_TEST(a_long_teas_08_subobject_is_passed_over)
{
	char text[1024] = "01182502 00000000 00000003 63 0104 00";

	lab_begin(AF_INET);
	sim_interfaces(NULL, SPEAK("teas-08"));
	lab_tunnel(1, BY_LA);
	lab_start();
	for (int i = 0; i < 64; i++)
		strlcat(text, " cafe0001", sizeof(text));
	strlcat(text, " 01 0008 00 $r2", sizeof(text));
	inject_edited("r3", "r4", sim_last("r3", "r4", RSVP_PATH), 37,
		      bytes_of(text));
	sim_run(MSEC);
	ck_assert_str_eq(last("r4", "la", RSVP_PATH, 37, 2),
			 hex("00000000 00000003 01 0008 00 $r2"));
}
END_TEST

/* Sections 2.1 and 2.2 of chen-10, and 6.1 and 6.2 of chen-04. */
START_TEST(chen_on_the_wire)
{
	const char *route = PER_FAMILY(HOP4("$r3") HOP4("$la/r3") LOOSE4("$la"),
				       HOP6("$r3") HOP6("$la/r3") LOOSE6("$la"));
	bool is_chen_04 = _i / 2;
	uint8_t pair = PER_FAMILY(3, 4);

	tree_lab_begin(families[_i % 2]);
	sim_interfaces(NULL, dialects[1 + is_chen_04]);
	if (is_chen_04)
		sim_config("la", MAP_TO_RED);
	tree_lab_start("egress-protection { method s2l; }" MAPPED
		       "leaf $l1 { backup-egress $la; via $la/r3; }",
		       "red");
	ck_assert_str_eq(last("r1", "r2", RSVP_PATH, 50, pair), hex("$la $l1"));
	ck_assert_str_eq(last("r1", "r2", RSVP_PATH, 200, 3), hex(route));
	ck_assert_str_eq(last("r2", "r3", RSVP_PATH, 200, 3), hex(route));
	ck_assert_str_eq(last("r2", "r3", RSVP_PATH, 200, 1), "");
	ck_assert_str_eq(last("r3", "l1", RSVP_PATH, 200, 3),
			 hex(is_chen_04 ? "" : route));
	ck_assert_str_eq(last("r3", "la", RSVP_PATH, 50, pair),
			 hex(is_chen_04 ? "" : "$la $l1"));
	ck_assert_int_eq(sim_leaf("r3", "$l1")->protection.method, METHOD_S2L);
}
END_TEST

/* The objects after the S2L sub-LSP descriptors of the last Path, with their headers. */
static const char *last_list(const char *from, const char *to)
{
	struct span rest = sim_last(from, to, RSVP_PATH)->objects, list = rest;
	struct rsvp_object object;
	static char text[2048];

	while (object_next(&rest, &object) &&
	       ((object.class != 50 && object.class != 200) || object.ctype < 3))
		list = rest;
	text[put_hex(text, 0, list)] = '\0';
	return text;
}

/* Delivers the last Path again, with @objects in place of its list. */
static void inject_list(const char *from, const char *to, const char *objects)
{
	struct rsvp_msg path = *sim_last(from, to, RSVP_PATH);

	path.objects.len -= bytes_of(last_list(from, to)).len;
	inject_edited(from, to, &path, CLASS_NULL, bytes_of(objects));
	sim_run(SEC);
}

/* r2 branches to r3 and r4. */
#define BRANCHES                          \
	"leaf $l1 { backup-egress $la; }" \
	"leaf $l2 { backup-egress $lb; path $r2/r1 $r4/r2 $r5/r4 $l2/r5; }"

/*
 * chen-10 section 3.2. No agent would write this list: it has the leaves in the
 * other order, strict last hops, and a subobject of unknown type.
 */
START_TEST(a_chen_transit_router_passes_the_list_on_unchanged)
{
	const char *list =
		PER_FAMILY("00103203 $lb $l2 63040000 000cc803" HOP4(
				   "$lb") "000c3203 $la $l1 000cc803" HOP4("$la"),
			   "00283204 $lb $l2 63040000 0018c803" HOP6(
				   "$lb") "00243204 $la $l1 0018c803" HOP6("$la"));

	tree_lab_begin(families[_i % 2]);
	sim_interfaces(NULL, dialects[1 + _i / 2]);
	sim_config("la", MAP_TO_RED);
	sim_config("lb", MAP_TO_RED);
	tree_lab_start("egress-protection { method s2l; }" MAPPED BRANCHES,
		       "red");
	inject_list("r1", "r2", list);
	ck_assert_str_eq(last_list("r2", "r3"), hex(list));
	ck_assert_str_eq(last_list("r2", "r4"), hex(list));
	ck_assert_str_eq(last_list("r4", "r5"), hex(list));
	assert_addr(&sim_leaf("r3", "$l1")->protection.backup_egress, "$la");
	assert_addr(&sim_leaf("r5", "$l2")->protection.backup_egress, "$lb");
	assert_leaf("r3", "$l1", STATE_PROTECTED, "");
	assert_leaf("r5", "$l2", STATE_PROTECTED, "");
}
END_TEST

START_TEST(a_chen_10_p2p_list_is_passed_on_unchanged)
{
	const char *list = PER_FAMILY("00103203 $la $l1 63040000",
				      "00283204 $la $l1 63040000");

	lab_begin(families[_i]);
	sim_interfaces(NULL, SPEAK("chen-10"));
	lab_tunnel(1, BY_LA);
	lab_start();
	inject_list("r1", "r2", list);
	ck_assert_str_eq(last_list("r2", "r3"), hex(list));
	assert_protection("r3", 1, STATE_PROTECTED, "");
}
END_TEST

/* la is a leaf of its own, on a branch that l1 is not on, and so is l2. */
START_TEST(a_pair_for_another_branch_is_for_no_leaf_here)
{
	char text[256];

	tree_lab_begin(AF_INET);
	sim_interfaces(NULL, SPEAK("chen-10"));
	sim_config("la", MAP_TO_RED);
	sim_config("r3", "protection { branch-node off; }");
	snprintf(text, sizeof(text),
		 "egress-protection { method %s; }" MAPPED
		 "leaf $l1 { backup-egress $la; } leaf $la;"
		 "leaf $l2 { path $r2/r1 $r4/r2 $r5/r4 $l2/r5; }",
		 _i ? "s2l" : "facility");
	tree_lab_start(text, "red");
	inject_list("r1", "r2",
		    _i ? "000c3203 $la $l1 000cc803" HOP4("$la") :
			 "000c3203 $la $l1");
	ck_assert_str_eq(last("r4", "r5", RSVP_PATH, 50, 3), hex("$la $l1"));
	ck_assert_str_eq(last("r3", "la", RSVP_PATH, 50, 3), hex("$la $l1"));
	ck_assert(!addr_is_set(&sim_leaf("r5", "$l2")->protection.backup_egress));
	ck_assert_uint_eq(sim_count_lsps("la", true), 0);
	assert_leaves("l1 l2 la");
}
END_TEST

#define BEHIND_L1                                  \
	"egress-protection { method s2l; }" MAPPED \
	"leaf $l3 { backup-egress $r6; }"

/* l3 is behind l1, so one Path to l1 names both. */
START_TEST(chen_04_spares_a_bud_only_its_own_pair)
{
	tree_lab_begin(AF_INET);
	sim_interfaces(NULL, SPEAK("chen-04"));
	sim_config("la", MAP_TO_RED);
	tree_lab_start(BEHIND_L1, "red");
	tree_lab_reload(BEHIND_L1 "leaf $l1 { backup-egress $la; }");
	sim_run(10 * SEC);
	ck_assert_str_eq(last("r3", "l1", RSVP_PATH, 50, 3), hex("$r6 $l3"));
	ck_assert_uint_eq(sim_count_errors("l1", "r3", 24, 21), 0);
	ck_assert_int_eq(sim_leaf("r3", "$l1")->protection.method, METHOD_S2L);
}
END_TEST

START_TEST(a_list_too_long_for_a_link_is_cut_to_its_leaves)
{
	char list[1024] = "000c3203 $la $l1";

	tree_lab_begin(AF_INET);
	sim_interfaces(NULL, SPEAK("chen-10"));
	sim_set_mtu("r2", "r3", 800);
	tree_lab_start("egress-protection;" MAPPED
		       "leaf $l1 { backup-egress $la; }",
		       "red");
	for (int i = 0; i < 50; i++)
		strlcat(list, " 000c3203 $lb $l2", sizeof(list));
	inject_list("r1", "r2", list);
	ck_assert_str_eq(last_list("r2", "r3"), hex("000c3203 $la $l1"));
	ck_assert(sim_last("r2", "r3", RSVP_PATH)->rro.len);
	assert_leaf("r3", "$l1", STATE_PROTECTED, "");
}
END_TEST

START_TEST(a_list_is_translated_where_its_dialect_ends)
{
	tree_lab_begin(AF_INET);
	sim_interfaces("r1", SPEAK("chen-10"));
	sim_interfaces("r2", SIM_BFD "dialect chen-10 neighbor $r1/r2;");
	tree_lab_start("egress-protection { method s2l; }" MAPPED BRANCHES,
		       "red");
	ck_assert_str_eq(last_list("r2", "r3"), "");
	assert_addr(&sim_last("r2", "r3", RSVP_PATH)->sero.backup_egress, "$la");
	assert_addr(&sim_last("r2", "r4", RSVP_PATH)->sero.backup_egress, "$lb");
}
END_TEST

/* Such a SERO asks for nothing: it says that its last hop stands in for l1. */
START_TEST(a_stand_in_keeps_its_sero)
{
	const char *rfc8400 = PER_FAMILY(
		"0024c801" HOP4("$r1") "25100003 00000000 01080000 $l1" HOP4("$la"),
		"0048c801" HOP6("$r1") "251c0003 00000000 02140000 $l1" HOP6("$la"));
	const char *teas_08 = PER_FAMILY(
		"0028c801" HOP4("$r1") "25140002 00000000 00000002 01000800 $l1" HOP4(
			"$la"),
		"004cc801" HOP6("$r1") "25200002 00000000 00000002 02001400 $l1" HOP6(
			"$la"));
	const char *sero = _i / 2 ? rfc8400 : teas_08;

	tree_lab_begin(families[_i % 2]);
	if (_i / 2 < 3)
		sim_interfaces(NULL, dialects[_i / 2]);
	tree_lab_start(MAPPED "egress-protection { } leaf $l2;", "red");
	sim_kill("l1");
	sim_converge();
	tree_lab_reload(MAPPED
			"egress-protection { } leaf $l2; leaf $l1 { backup-egress $la; }");
	sim_run(10 * SEC);
	assert_leaves("l2 la");
	ck_assert_str_eq(last("r3", "la", RSVP_PATH, 200, 1), hex(sero + 8));
}
END_TEST

START_TEST(p2p_lsps_are_protected)
{
	lab_begin(families[_i % 2]);
	sim_interfaces(NULL, dialects[_i / 4]);
	sim_config("l1", "egress-label real;");
	lab_tunnel(1,
		   _i / 2 % 2 ?
			   BY_LA :
			   "egress-protection { method one-to-one; backup-egress $la; }");
	lab_start();
	assert_protection("r1", 1, STATE_PROTECTED, "");
	assert_l1_is_survived();
}
END_TEST

START_TEST(leaves_are_protected)
{
	static const char *const methods[] = { "facility", "one-to-one", "s2l" };
	char text[256];

	tree_lab_begin(families[_i % 2]);
	sim_interfaces(NULL, dialects[_i / 6]);
	/* In chen-04 a backup egress is a leaf like any other. */
	if (_i / 6 == 2)
		sim_config("la", MAP_TO_RED);
	snprintf(text, sizeof(text),
		 "egress-protection { method %s; }" MAPPED
		 "leaf $l1 { backup-egress $la; } leaf $l3 { path $r2/r1 $r3/r2 $r6/r3 $l3/r6; }",
		 methods[_i / 2 % 3]);
	tree_lab_start(text, "red");
	sim_add_receiver("l1", "la");
	sim_add_receiver("l3", NULL);
	sim_kill("l1");
	sim_run(SEC);
	assert_brief_outage("l1");
	assert_no_outage("l3");
}
END_TEST

START_TEST(a_request_survives_behind_its_backup_egress)
{
	tree_lab_begin(AF_INET);
	sim_interfaces(NULL, dialects[_i]);
	sim_config("la", MAP_TO_RED);
	sim_config("l1",
		   "primary-egress $la { authentication none; service red; }");
	sim_config("la", "backup-egress $l1 { authentication none; }");
	tree_lab_start("egress-protection { method s2l; }" MAPPED
		       "leaf $la { backup-egress $l1; } leaf $l1 { backup-egress $la; }",
		       "red");
	ck_assert_int_ne(sim_leaf("r3", "$l1")->protection.method, METHOD_NONE);
	ck_assert_int_ne(sim_leaf("r3", "$la")->protection.method, METHOD_NONE);
}
END_TEST

START_TEST(a_recovery_path_keeps_its_request)
{
	lab_begin(AF_INET);
	sim_interfaces(NULL, dialects[_i]);
	lab_tunnel(1, BY_LA);
	lab_start();
	sim_kill_agent("r4");
	sim_start_agent("r4");
	sim_run(5 * SEC);
	ck_assert_str_ne(last("la", "r4", RSVP_RECOVERY_PATH, _i ? 50 : 37,
			      _i ? 3 : 2),
			 "");
}
END_TEST

/* With no mirror at all, la knows nothing of l1's label, and needs not. */
START_TEST(chen_10_swaps_the_top_label)
{
	lab_bare(AF_INET);
	sim_interfaces(NULL, SPEAK("chen-10"));
	sim_config("l1", "egress-label real;");
	sim_config("la",
		   "primary-egress $l1 { mirror off; service red; service blue; "
		   "label 1001 service red; label 1002 service blue; }");
	lab_tunnel(1, BY_LA);
	lab_start();
	ck_assert_int_eq(sim_lsp("r3", 1)->protection.method, METHOD_FACILITY);
	assert_l1_is_survived();
}
END_TEST

START_TEST(chen_04_spares_the_primary_egress)
{
	tree_lab_begin(AF_INET);
	sim_interfaces(NULL, SPEAK("chen-04"));
	sim_config("la", MAP_TO_RED);
	sim_config("r5", "protection { branch-node off; }");
	tree_lab_start("egress-protection { method s2l; }" MAPPED BACKED_LEAVES,
		       "red");
	ck_assert_str_eq(last("r3", "l1", RSVP_PATH, 50, 3), "");
	ck_assert_str_eq(last("r3", "la", RSVP_PATH, 50, 3), "");
	ck_assert_uint_eq(sim_count_errors("l1", "r3", 24, 21), 0);
	/* r5 lets the list through. */
	ck_assert_uint_gt(sim_count_errors("l2", "r5", 24, 21), 0);
	assert_leaves("l1 l2");
}
END_TEST

START_TEST(labels_travel_in_band)
{
	struct span protection, opaque;

	lab_bare(families[_i]);
	sim_interfaces(NULL, SPEAK("teas-08"));
	sim_config("l1", "egress-label real;");
	sim_config("la", L1_IN_BAND);
	lab_tunnel(1, IN_BAND);
	lab_start();
	assert_protection("l1", 1, STATE_PROTECTED, "");
	ck_assert(!sim_last("r2", "r1", RSVP_RESV)->sero_object.data);
	ck_assert_str_eq(last("r2", "r1", RSVP_RESV, 200, 1), "");
	/* "Other sending UA label" is clear. */
	ck_assert(!strncmp(last("r4", "la", RSVP_PATH, 37, 2),
			   "00000000 00000001", 17));
	/* The Opaque Data subobject follows the primary egress's, and ends the object. */
	protection = bytes_of(last("r4", "la", RSVP_PATH, 37, 2));
	opaque = span_after(protection, PER_FAMILY(16, 28));
	ck_assert_uint_eq(get_u32(opaque.data), 5 << 24 | opaque.len << 8);

	sim_vpn_label("l1", 1003, "blue");
	sim_run(SEC);
	assert_l1_is_survived();
	ck_assert_str_eq(sim_trace("r1", LAB_LABEL, 1003), "la blue");

	/* It comes back with its labels swapped, while the traffic is on la. */
	lab_reboot_l1(BLUE_LABEL, RED_LABEL);
	sim_run(15 * SEC);
	ck_assert_str_eq(sim_trace("r1", LAB_LABEL, RED_LABEL), "la lost");
}
END_TEST

START_TEST(a_dialect_is_for_one_neighbor)
{
	lab_begin(AF_INET);
	sim_interfaces("r2", SIM_BFD "dialect chen-10 neighbor $r3/r2;");
	sim_interfaces("r3", SIM_BFD "dialect chen-10 neighbor $r2/r3;");
	lab_tunnel(1, BY_LA);
	lab_start();
	ck_assert_str_ne(last("r2", "r3", RSVP_PATH, 50, 3), "");
	ck_assert(sim_last("r3", "l1", RSVP_PATH)->sero_object.data);
	assert_l1_is_survived();
}
END_TEST

START_TEST(a_dialect_that_is_off_is_unknown)
{
	lab_begin(AF_INET);
	sim_interfaces("r3", dialects[_i]);
	if (!_i) {
		sim_interfaces("r2", dialects[_i]);
		sim_interfaces("r1", dialects[_i]);
		sim_interfaces("l1", dialects[_i]);
	} else {
		sim_interfaces("r1", dialects[_i]);
	}
	lab_tunnel(1, BY_LA);
	lab_start();
	if (!_i) {
		ck_assert_uint_gt(sim_count_errors("r4", "r3", 13, 37 << 8 | 2),
				  0);
		ck_assert(sim_logged("r4",
				     "the dialect teas-08, which is switched off"));
	} else {
		ck_assert_uint_gt(sim_count_errors("r2", "r1", 14, 50 << 8 | 3),
				  0);
		ck_assert(sim_logged(
			"r2",
			"the dialect chen-10 or chen-04, which is switched off"));
	}
}
END_TEST

START_TEST(a_teas_08_sero_passes_a_router_without_it)
{
	lab_begin(AF_INET);
	sim_interfaces("r1", SPEAK("teas-08"));
	sim_interfaces("r3", SIM_BFD "dialect teas-08 neighbor $r2/r3;");
	lab_tunnel(1, BY_LA);
	lab_start();
	ck_assert(sim_logged("r2", "the dialect teas-08"));
	assert_l1_is_survived();
}
END_TEST

Suite *test_suite(void)
{
	Suite *suite = suite_create("dialect");
	TCase *cases = tcase_create("cases");

	tcase_add_checked_fixture(cases, NULL, sim_end);
	tcase_add_loop_test(cases, teas_08_on_the_wire, 0, 2);
	tcase_add_loop_test(cases, a_teas_08_transit_router_changes_no_sero, 0,
			    2);
	tcase_add_test(cases, teas_08_refuses_the_header_of_rfc_8400);
	tcase_add_test(cases, a_long_teas_08_subobject_is_passed_over);
	tcase_add_loop_test(cases, chen_on_the_wire, 0, 4);
	tcase_add_loop_test(cases,
			    a_chen_transit_router_passes_the_list_on_unchanged,
			    0, 4);
	tcase_add_loop_test(cases, a_chen_10_p2p_list_is_passed_on_unchanged, 0,
			    2);
	tcase_add_loop_test(cases,
			    a_pair_for_another_branch_is_for_no_leaf_here, 0, 2);
	tcase_add_test(cases, chen_04_spares_a_bud_only_its_own_pair);
	tcase_add_test(cases, a_list_too_long_for_a_link_is_cut_to_its_leaves);
	tcase_add_test(cases, a_list_is_translated_where_its_dialect_ends);
	tcase_add_loop_test(cases, a_stand_in_keeps_its_sero, 0, 8);
	tcase_add_loop_test(cases, p2p_lsps_are_protected, 0, 12);
	tcase_add_loop_test(cases, leaves_are_protected, 0, 18);
	tcase_add_loop_test(cases, a_request_survives_behind_its_backup_egress,
			    0, 3);
	tcase_add_loop_test(cases, a_recovery_path_keeps_its_request, 0, 2);
	tcase_add_test(cases, chen_10_swaps_the_top_label);
	tcase_add_test(cases, chen_04_spares_the_primary_egress);
	tcase_add_loop_test(cases, labels_travel_in_band, 0, 2);
	tcase_add_test(cases, a_dialect_is_for_one_neighbor);
	tcase_add_loop_test(cases, a_dialect_that_is_off_is_unknown, 0, 3);
	tcase_add_test(cases, a_teas_08_sero_passes_a_router_without_it);
	suite_add_tcase(suite, cases);
	return suite;
}
