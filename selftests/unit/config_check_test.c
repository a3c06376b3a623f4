// SPDX-License-Identifier: GPL-2.0-or-later
/* Each mistake in a configuration gives one error, on its line, with its cause. */
#include "config/config.h"
#include "suite.h"
#include "text_fixtures.h"

/* Every case has its mistake on line 2. */
#define TOP(text) "router-id 192.0.2.1;" text
#define LSP(text) TOP("lsp a { to 192.0.2.9; tunnel-id 1;" text "}")
#define BACKUP(text) LSP("egress-protection {" text "}")
#define PROTECTION(text) TOP("protection {" text "}")
#define POLICY(text) TOP("protect-egress 192.0.2.100 {" text "}")
#define CE(text) "customer-edge 10.0.0.2 { lsp-destination 192.0.2.9;" text "}"
#define MIRROR_TO(address, text) \
	"backup-egress " address " { authentication none;" text "}"
#define PRIMARY(text) \
	TOP("primary-egress 192.0.2.9 { authentication none;" text "}")
#define TREE(name, text) "p2mp-lsp " name " { p2mp-id 1; tunnel-id 1;" text "}"
#define P2MP(text) TOP(TREE("t", "leaf 192.0.2.9;" text))
#define MAPPING(text) "oob-mapping { ingress 192.0.2.9; tunnel-id 1;" text "}"
#define OOB MAPPING("")

/* clang-format off */
static const char *const mistakes[][2] = {
	{ TOP("\nrouter-id 192.0.2.2;"), "router-id: already given on line 1" },
	{ "\nrouter-id 192.0.2; lsp a { to 192.0.2.9; tunnel-id 1; }", "is not an IP address" },
	{ TOP("lsp a { to 192.0.2.9; tunnel-id 31236; }\nlsp to-site2 { to 192.0.2.9; }"),
	  "needs a 'tunnel-id', since its name gives 31236" },
	{ TOP("lsp a { to 192.0.2.9;\noob-mapping required; }"), "oob-mapping: needs a 'tunnel-id'" },
	{ TOP("traffic-class 1;\ntraffic-class 1;"), "traffic-class: 1 is already given on line 1" },
	{ TOP("traffic-class 1 { dscp 46; }\ntraffic-class 2 { dscp 8 46; }"),
	  "dscp: 46 is already given on line 1" },
	{ TOP("\nlsp-mesh;"), "lsp-mesh: needs a 'topology'" },
	{ TOP("interface a {\nbfd-echo-interval 10us; }"), "must be 0, or at least 1ms" },
	{ TOP("\negress-pair 192.0.2.9;"), "egress-pair: 'authentication' is missing" },
	{ TOP(MIRROR_TO("192.0.2.9", "") "\negress-pair 192.0.2.9 { authentication none; }"),
	  "already a 'backup-egress' on line 1" },
	{ PRIMARY("") "\negress-pair 192.0.2.9 { authentication none; }",
	  "already belongs to a primary egress" },
	{ TOP("egress-pair 192.0.2.9 { authentication none; shared-address 192.0.2.100;"
	      "\nown-address 192.0.2.100; }"), "each of the two needs its own" },
	{ TOP("\nlabel-range 15 99;"), "'15' is not a whole number from 16 to 1048575" },
	{ LSP("local-label 50;") "\nlabel-range 99 16;", "is below the first label, 99" },
	{ TOP("\nrefresh-interval 10.5ms;"), "whole number of milliseconds" },
	{ TOP("\negress-label null;"), "is not implicit-null, explicit-null or real" },
	{ TOP("\ntopology frr bgp { poll-interval 1s; }"), "is not ospf or isis" },
	{ TOP("topology file a {\npoll-interval 1s; }"), "applies only to 'topology frr'" },
	{ TOP("topology frr ospf {\nsocket-directory /123456789/123456789/123456789/123456789"
	      "/123456789/123456789/123456789/123456789/123456789/1234567; }"),
	  "over 97 bytes" },
	{ TOP("\nfrr-bfd-socket /123456789/123456789/123456789/123456789/123456789"
	      "/123456789/123456789/123456789/123456789/123456789/1234567;"),
	  "too long for a socket" },
	{ TOP("frr-bfd-port 50700;\nfrr-bfd-socket /a;"), "cannot be combined with 'frr-bfd-port'" },
	{ TOP("interface a;\ninterface a;"), "'a' is already given on line 1" },
	{ TOP("interface a { key 1 hmac-md5 key-file k;\nkey 1 hmac-sha256 key-file k; }"),
	  "ID 1 is already given on line 1" },
	{ TOP("interface a { key 1 hmac-md5 key-file k; key 2 hmac-md5 key-file k;"
	      "key 3 hmac-md5 key-file k; key 4 hmac-md5 key-file k;\nkey 5 hmac-md5 key-file k; }"),
	  "an interface has at most 4" },
	{ TOP("interface a {\nkey 1 sha1 key-file k; }"), "is not hmac-md5 or hmac-sha256" },
	{ LSP("egress-protection;\nfast-reroute;"), "'egress-protection' asks for it too" },
	{ TOP("\ninterface lsp0;"), "is the head-end device" },
	{ TOP("\ninterface eth0:1;"), "may not contain ':'" },
	{ TOP("interface a { bfd {\ninterval 0; } }"), "is not from 1ms to 60s" },
	{ TOP("interface a { bfd {\nauthentication keyed-sha1 key a; } }"), "where 'key-file' is expected" },

	{ TOP("interface a { bfd { authentication none;\nauthentication keyed-sha1 key-id 7 key-file k; } }"),
	  "authentication: already given on line 1" },
	{ TOP("\nlsp a { tunnel-id 1; route 10.0.0.0/8; }"), "lsp: 'to' is missing" },
	{ TOP("\nlsp a { to 192.0.2.1; tunnel-id 1; }"), "this router's own 'router-id'" },
	{ TOP("\nlsp a { to 2001:db8::9; tunnel-id 1; }"), "needs an IPv6 'router-id'" },
	{ LSP("") "\nlsp a { to 192.0.2.9; tunnel-id 2; }", "'a' is already defined on line 1" },
	{ LSP("") "\nlsp b { to 192.0.2.9; tunnel-id 1; }", "already used towards 192.0.2.9 on line 1" },
	{ LSP("") "label-range 16 16;\nlsp b { to 192.0.2.8; tunnel-id 1; }", "has only 1" },
	{ LSP("\nlocal-label 899999;"), "outside the 'label-range', 900000 to 1048575" },
	{ LSP("local-label 900000;") "\nlsp b { to 192.0.2.8; tunnel-id 1; local-label 900000; }",
	  "900000 is already used on line 1" },
	{ LSP("route 10.0.0.0/8;") "\nlsp b { to 192.0.2.8; tunnel-id 1; route 10.0.0.0/8; }",
	  "already routed into an LSP on line 1" },
	{ LSP("\nroute 2001:db8::/32;"), "is IPv6, but 192.0.2.9 is IPv4" },
	{ LSP("path 10.0.0.1\n2001:db8::1;"), "is IPv6, but 192.0.2.9 is IPv4" },
	{ LSP("path 10.0.0.1\n10.0.0.1;"), "is listed twice" },
	{ LSP("\npath 10.0.0.1 loose;"), "expected an IP address after 'loose'" },
	{ LSP("path 10.0.0.1 10.0.0.2;\nmax-links 1;"), "the 'path' has 2 hops" },
	{ LSP("path 10.0.0.1;\nexclude 10.0.0.1;"), "is on the 'path'" },
	{ LSP("\nexclude 192.0.2.9;"), "is the LSP's destination" },
	{ LSP("exclude-any 3;\ninclude-all 6;"), "rules out 0x2" },
	{ LSP("setup-priority 2;\nhold-priority 3;"), "weaker than the 'setup-priority'" },
	{ LSP("oob-mapping desired;\nnon-php off;"), "non-php: cannot be off" },

	{ BACKUP("\nmethod both;"), "is not facility or one-to-one" },
	{ BACKUP("\nbackup-egress 192.0.2.9;"), "the egress that it should protect" },
	{ BACKUP("primary-egress 192.0.2.8;\nbranch-node 192.0.2.8;"), "the egress that it should protect" },
	{ BACKUP("\nbackup-egress 2001:db8::8;"), "is IPv6, but" },
	{ BACKUP("\nvia 10.0.0.1;"), "needs a 'backup-egress'" },
	{ BACKUP("backup-egress 192.0.2.8;\nvia 192.0.2.9;"), "the backup must avoid" },
	{ BACKUP("backup-egress 192.0.2.8; via 10.0.0.1 10.0.0.2;\nhop-limit 0;"), "'via' has 2 hops" },
	{ BACKUP("exclude-any 3;\ninclude-any 1;"), "rules out all of 0x1" },
	{ BACKUP("\nmethod s2l;"), "is not facility or one-to-one" },
	{ LSP("fast-reroute {\nmethod s2l; }"), "is not facility or one-to-one" },
	{ BACKUP("\nlabels both;"), "is not mirror or in-band" },

	{ LSP("\ndevice lsp0;"), "is the head-end device" },
	{ LSP("\ndevice e;") "interface e;", "'e' is an RSVP 'interface'" },
	{ LSP("\ndevice d label 15;"), "is not a whole number from 16" },
	{ LSP("device d;") TREE("t", "leaf 192.0.2.9;\ndevice d;"), "already feeds an LSP on line 1" },
	{ LSP("\ndevice d group 10.0.0.0/8;"), "is not multicast" },
	{ LSP("\ndevice d group 224.0.0.0/3;"), "is not multicast" },
	{ LSP("\ndevice d group fe00::/7;"), "is not multicast" },
	{ LSP("\ndevice d group 232.1.1.1/24;"), "has host bits set" },
	{ LSP("device d group 232.1.1.1;\ndevice d group 232.1.1.1;"), "already feed an LSP on line 1" },
	{ LSP("device d group 232.0.0.0/8;") TREE("t", "leaf 192.0.2.9;\ndevice d group 232.1.1.1;"),
	  "groups in 232.1.1.1/32 on 'd' already feed an LSP on line 1" },
	{ LSP("device d group ff3e::1; device d group ff3e::2; device e group ff3e::/16;"
	      "device d group 232.0.0.0/8;\ndevice d group ff3e::/16;"),
	  "groups in ff3e::/16 on 'd' already feed an LSP on line 1" },
	{ LSP("device d;\ndevice d group 232.1.1.1;"), "already feed an LSP on line 1" },
	{ LSP("device d group 232.1.1.1;\ndevice d;"), "'d' already feeds an LSP on line 1" },
	{ TOP("lsp-device d;\nlsp-device d;"), "'d' is already given on line 1" },
	{ TOP("\nlsp-device lsp0;"), "is the head-end device" },
	{ TOP("\nlsp-device \"tv%d\";"), "may not contain '%'" },
	{ TOP("interface e;\nlsp-device e;"), "'e' is an RSVP 'interface'" },
	{ LSP("") "\n" TREE("a", "leaf 192.0.2.9;"), "p2mp-lsp: 'a' is already defined on line 1" },
	{ LSP("local-label 900000;") TREE("t", "leaf 192.0.2.9;\nlocal-label 900000;"),
	  "900000 is already used on line 1" },
	{ LSP("") "label-range 16 16;\n" TREE("t", "leaf 192.0.2.9;"), "has only 1" },
	{ P2MP("") "\n" TREE("u", "leaf 192.0.2.8;"), "already used with 'p2mp-id 1' on line 1" },
	{ TOP("\n" TREE("t", "exclude 10.0.0.1;")), "p2mp-lsp: 'leaf' is missing" },
	{ TOP("\np2mp-lsp t { tunnel-id 1; leaf 192.0.2.9; }"), "'p2mp-id' is missing" },
	{ TOP(TREE("t", "\nleaf 2001:db8::8; leaf 2001:db8::9;")), "needs an IPv6 'router-id'" },
	{ TOP(TREE("t", "\nleaf 192.0.2; leaf 192.0.2.9;")), "is not an IP address" },
	{ P2MP("\nleaf 192.0.2.9;"), "already given on line 1" },
	{ P2MP("\nleaf 2001:db8::9;"), "is IPv6, but 192.0.2.9 is IPv4" },
	{ P2MP("\nleaf 192.0.2.1;"), "this router's own" },
	{ P2MP("leaf 192.0.2.8;\nexclude 192.0.2.8;"), "is a 'leaf'" },
	{ P2MP("leaf 192.0.2.8;\nexclude 2001:db8::1;"), "is IPv6, but" },
	{ P2MP("leaf 192.0.2.8 { path 10.0.0.1 10.0.0.2; }\nmax-links 1;"), "2 hops to 192.0.2.8" },
	{ P2MP("leaf 192.0.2.8 {\nbackup-egress 192.0.2.7; }"), "unless the 'p2mp-lsp' has 'egress-protection'" },
	{ P2MP("egress-protection; leaf 192.0.2.8 {\nbackup-egress 192.0.2.8; }"), "that it should protect" },
	{ P2MP("egress-protection {\nbackup-egress 192.0.2.8; }"), "unknown statement 'backup-egress'" },
	{ P2MP("leaf 192.0.2.8 { backup-egress 192.0.2.7; via 10.0.0.1 10.0.0.2; }"
	       "egress-protection {\nhop-limit 0; }"), "2 hops for 192.0.2.8" },

	{ TOP("interface a {\ndialect chen-05; }"), "is not rfc8400, teas-08, chen-10 or chen-04" },
	{ TOP("interface a { dialect chen-04;\ndialect teas-08; }"), "the interface already has one" },
	{ TOP("interface a { dialect chen-04 neighbor 10.0.0.2;\ndialect teas-08 neighbor 10.0.0.2; }"),
	  "10.0.0.2 already has one on line 1" },
	{ TOP(OOB MAPPING("p2mp-id 0;") "\n" MAPPING("p2mp-id 0;")), "already mapped on line 1" },
	{ TOP(MAPPING("vrf a;\ndevice b;")), "device: cannot go with 'vrf' on line 1" },
	{ TOP(MAPPING("device b;\nupstream-labels;")), "cannot go with 'device' on line 1" },
	{ TOP(MAPPING("\nupstream-labels;")), "needs a 'tunnel-root 192.0.2.9' block" },
	{ TOP("interface e;" MAPPING("\ndevice e;")), "'e' is an RSVP 'interface'" },
	{ TOP("tunnel-root 192.0.2.9;\ntunnel-root 192.0.2.9;"), "already given on line 1" },
	{ TOP("tunnel-root 192.0.2.9 {\nlabel 16 service a; }"), "this 'tunnel-root' has no service 'a'" },
	{ TOP("tunnel-root 192.0.2.9 {\nservice a upstream-labels 192.0.2.9; }"), "belongs in 'primary-egress'" },
	{ PRIMARY("\nservice a upstream-labels 192.0.2.9;"), "needs a 'tunnel-root 192.0.2.9' block" },
	{ TOP("primary-egress 192.0.2.9 { mirror in-band;\nauthentication none; }"), "no use with 'mirror in-band'" },

	{ PROTECTION("\nmax-wait-to-restore 29s;"), "shorter than 'wait-to-restore'" },
	{ PROTECTION("\nannounce-backup-egress 192.0.2.1;"), "this router's own" },
	{ PROTECTION("branch-node off;\n" CE("")), "'branch-node' is off" },
	{ PROTECTION(CE("") CE("service-label 16;") "\n" CE("")), "already given on line 1" },
	{ PROTECTION(CE("lsp a\na;")), "'a' is already given on line 1" },
	{ PROTECTION(CE("\nlocal-address 2001:db8::1;")), "is IPv6, but 10.0.0.2 is IPv4" },
	{ TOP(OOB "\n" OOB), "already mapped on line 1" },

	{ POLICY("") "\nprotect-egress 192.0.2.100;", "already given on line 1" },
	{ TOP("\nprotect-egress 192.0.2.1;"), "this router's own" },
	{ "router-id 2001:db8::1;\nprotect-egress 192.0.2.100;", "needs an IPv4 'router-id'" },
	{ TOP("\nprotect-customer-link ce*;"), "there is no backup-egress" },
	{ TOP("backup-egress 192.0.2.8 { authentication none; } backup-egress 192.0.2.9 { authentication none; }\nprotect-customer-link ce*;"), "name one with" },
	{ TOP("backup-egress 192.0.2.8 { authentication none; } protect-customer-link ce*;\nprotect-customer-link ce*;"), "already given on line 1" },
	{ TOP("backup-egress 192.0.2.8 { authentication none; } protect-customer-link ce* {\nbfd-echo-interval 0.5ms; }"), "at least 1ms" },
	{ POLICY("\nprimary-egress 192.0.2.1;"), "this router's own" },
	{ POLICY("\nprimary-egress 2001:db8::9;"), "is IPv6, but" },
	{ POLICY("\nbackup-egress 2001:db8::9;"), "is IPv6, but" },
	{ POLICY("\nbackup-egress 192.0.2.100;"), "that it should protect" },
	{ POLICY("primary-egress 192.0.2.9;\nbackup-egress 192.0.2.9;"), "that it should protect" },

	{ TOP("\nbackup-egress 192.0.2.9;"), "'authentication' is missing" },
	{ TOP(MIRROR_TO("192.0.2.9", "") "\n" MIRROR_TO("192.0.2.9", "")), "already given on line 1" },
	{ TOP("\n" MIRROR_TO("2001:db8::9", "")), "needs an IPv6 'router-id'" },
	{ TOP(MIRROR_TO("2001:db8::9", "\nlocal-address 10.0.0.1;")), "is IPv4, but" },
	{ TOP("\nexport-service a 16;"), "'16' is not label or via" },
	{ TOP("\nexport-service a label 900000;"), "inside the 'label-range'" },
	{ TOP("export-service a label 16;\nexport-service b label 16;"), "already bound on line 1" },
	{ TOP("export-service a via 10.0.0.1;\nexport-service b via 10.0.0.1;"), "already has a service" },
	{ TOP("\nexport-service a via fe80::1;"), "add 'interface NAME'" },

	{ TOP("\nprimary-egress 192.0.2.9;"), "'authentication' is missing" },
	{ TOP("primary-egress 192.0.2.9 { mirror off;\nauthentication none; }"), "no use with 'mirror off'" },
	{ PRIMARY("\naddress 192.0.2.8;"), "must be of the other family" },
	{ PRIMARY("\nsource-address 2001:db8::9;"), "needs an IPv6 'router-id'" },
	{ PRIMARY("\nshared-address 192.0.2.1;"), "this router's own" },
	{ PRIMARY("shared-address 192.0.2.8;") "\nprimary-egress 192.0.2.8 { mirror off; }",
	  "already belongs to a primary egress, on line 1" },
	{ PRIMARY("service a;\nservice a main;"), "'a' is already defined on line 1" },
	{ PRIMARY("\nservice a-very-long-service-name;"), "add 'vrf NAME'" },
	{ PRIMARY("label 16 service a;\nservice a via 10.0.0.1;"), "expected 'interface'" },
	{ PRIMARY("\ndefault-service a;"), "has no service 'a'" },
	{ PRIMARY("\nlabel 16 service a;"), "has no service 'a'" },
	{ PRIMARY("label 16 pop;\nlabel 16 pop;"), "already bound on line 1" },
	{ PRIMARY("max-labels 1; label 16 pop;\nlabel 17 pop;"), "more than 'max-labels' allows" },
};
/* clang-format on */

static void refuse(const char *text)
{
	ck_assert_ptr_null(config_parse("c", text, strlen(text), &test_log));
}

START_TEST(a_mistake_gives_one_error)
{
	refuse(mistakes[_i][0]);
	ck_assert_msg(!strncmp(logged, "c:2:", 4) &&
			      strstr(logged, mistakes[_i][1]) &&
			      !strchr(logged, '\n'),
		      "expected \"%s\", got: %s", mistakes[_i][1], logged);
}
END_TEST

START_TEST(one_run_reports_every_mistake)
{
	refuse("refresh-intervall 1s;\n"
	       "lsp a {\n"
	       "\tto 192.0.2.9\n"
	       "\ttunnel-id 65536;\n"
	       "\tlocal-label 17;\n"
	       "}\n"
	       "multiplier 3;\n");
	ck_assert_str_eq(
		logged,
		"c:1:1: unknown statement 'refresh-intervall'; did you mean 'refresh-interval'?\n"
		"c:1:1: 'router-id' is missing\n"
		"c:3:14: missing ';' after '192.0.2.9'\n"
		"c:4:12: tunnel-id: '65536' is not a whole number from 0 to 65535\n"
		"c:5:2: local-label: 17 is outside the 'label-range', 900000 to 1048575\n"
		"c:7:1: unknown statement 'multiplier'; it belongs in 'bfd'");
}
END_TEST

Suite *test_suite(void)
{
	Suite *suite = suite_create("config_check");
	TCase *tests = tcase_create("config_check");

	tcase_add_loop_test(tests, a_mistake_gives_one_error, 0,
			    ARRAY_SIZE(mistakes));
	tcase_add_test(tests, one_run_reports_every_mistake);
	suite_add_tcase(suite, tests);
	return suite;
}
