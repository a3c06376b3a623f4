#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-or-later
#
# With no keys, RSVP from outside the backbone changes nothing. To the network of
# lib/rsvp.sh this adds a customer in r3's main table, and an edge router of
# another make, which forwards whatever its customer sends.
#
#   [host] 10.0.8.2 ---- 10.0.8.1 [r3]
#   [other] 10.0.9.2 === 10.0.9.1 [r2]

# shellcheck source=selftests/netns/lib/rsvp.sh
. "$(dirname "$0")/lib/rsvp.sh"

require frame mpnl perl setpriv

readonly MAC=02:00:00:00:00:01 PATH_MESSAGE=1 PATH_TEAR=5 HELLO=20
readonly TSPEC=00240c0200000007010000067f00000500000000000000007f80000000000000000005dc

network()
{
	lab_network
	ns_add host other
	veth host up r3 to-host 10.0.8.2/24 10.0.8.1/24
	veth other up r2 to-other 10.0.9.2/24 10.0.9.1/24
	ns_ip r3 link set dev to-host address "$MAC"
	ns_ip r2 link set dev to-other address "$MAC"
	ns_ip r2 route add 10.0.31.0/24 via 10.0.23.3
	# Or Linux itself would refuse to forward what is in r3's own name.
	ns_sysctl r3 net.ipv4.conf.all.accept_local=1
}

start()
{
	lab_configs
	configure r2 "interface to-other;"
	sed -i '/^interface to-\(l1\|r3\) {/a hello-interval 1s;' "$CONF"/{r3,l1}.conf
	"${@:-true}"
	lab_start
	LSP_ID=$(query l1 lsp '.lsps[].lsp_id')
}

hex()
{
	# shellcheck disable=SC2086 # four words
	printf %02x ${1//./ }
}

# message TYPE SEND_TTL OBJECTS
message()
{
	printf '10%02x0000%02x00%04x%s' "$1" "$2" $((8 + ${#3} / 2)) "$3"
}

# about TUNNEL-ID: the objects of one of r1's tunnels, as r3 sends them to l1.
about()
{
	printf '00100107%s0000%04x%s' "$(hex 192.0.2.100)" "$1" "$(hex 192.0.2.1)"
	printf '000c0301%s00000000' "$(hex 10.0.31.3)"
	printf %s 0008050100007530 0008130100000800
	printf '000c0b07%s0000%04x%s' "$(hex 192.0.2.1)" "$LSP_ID" "$TSPEC"
}

# forge SEND_TTL NODE DEVICE OPTION...: a new LSP, the end of the old one, and a
# restart, all in r3's name.
forge()
{
	local data

	for data in "$(message "$PATH_MESSAGE" "$1" "$(about 77)")" \
		"$(message "$PATH_TEAR" "$1" "$(about 1)")" \
		"$(message "$HELLO" "$1" 000c16010000000700000000)"; do
		ns_exec "$2" frame "$3" --src 10.0.31.3 --dst 10.0.31.11 --protocol 46 \
			--data "$data" "${@:4}"
	done
}

discards()
{
	wait_for 10 shows "$1" counters ".discards[] | select(.reason == \"$2\").messages" "$3"
}

l1_is_undisturbed()
{
	shows l1 lsp '.lsps[] | .tunnel_id, .lsp_id, .state' "1 $LSP_ID up"
	shows l1 neighbor '.neighbors[].hello_losses' 0
	protection_is r1 protected
}

# The route into red leads on to the address of l1's backbone link.
vpn_customer()
{
	start
	ns_ip r1 route replace vrf red 10.0.31.11 encap mpls "$TUNNEL_LABEL/1001" dev lsp0
	forge 255 ce1 r1-red --to "$(link_mac r1 ce1-red)" --ttl 255
	discards l1 wrong-interface 3
	l1_is_undisturbed
}

vpn_customer_over_ipv6()
{
	start
	ns_exec r3 frame to-l1 --to "$(link_mac l1 to-r3)" --labels 1001/0/255 --ttl 255 \
		--src 2001:db8:31::3 --dst 2001:db8:31::11 --protocol 46 \
		--data "$(message "$HELLO" 254 000c16010000000700000000)"
	discards l1 wrong-interface 1
}

main_table_customer()
{
	start
	forge 254 host up --ttl 255
	shows r3 counters '.drops[] | select(.reason == "outsider-rsvp").packets' 3
	l1_is_undisturbed
}

# Each would reach l1 with a TTL that equals its Send_TTL.
through_another_make()
{
	start
	forge 252 other up --ttl 254
	discards l1 outsider 3
	l1_is_undisturbed
}

# lsp_payload SEND_TTL [COMMAND...]
lsp_payload()
{
	start "${@:2}"
	forge "$1" other up --ttl 254 --labels "$(query r2 lsp '.lsps[].in_label')/0/254"
	discards l1 outsider 3
	l1_is_undisturbed
}

# Without it, the cases above could pass on messages that do nothing anyway.
from_the_link()
{
	start
	forge 255 r3 to-l1 --to "$(link_mac l1 to-r3)" --ttl 255
	wait_for 5 logged l1 "Hello to 10.0.31.3 is down"
	assert_match "$(query l1 lsp '.lsps[].tunnel_id')" 77 "l1's tunnels"
}

port_is_taken()
{
	spawn squatter l1 setpriv --reuid 65534 --regid 65534 --clear-groups perl -MIO::Socket -e "
		my \$socket = IO::Socket::INET->new(Proto => 'udp', LocalPort => 3503) or die;
		warn 'listening';
		sleep 600"
	wait_for 30 listening squatter
	start
	exits 0 "192.0.2.11 +egress" ctl r1 ping to-site2 count 1
}

setup network
run_case "a VPN's customer" vpn_customer
run_case "a VPN's customer, over IPv6" vpn_customer_over_ipv6
run_case "a customer in the main table" main_table_customer
run_case "a customer of another make of router" through_another_make
run_case "the payload of an LSP, after the penultimate hop's pop" lsp_payload 252
run_case "and after the egress's own" lsp_payload 252 configure l1 "egress-label real;"
run_case "the same messages from the link itself are believed" from_the_link
run_case "a local user who holds port 3503 does not silence LSP ping" port_is_taken
finish
