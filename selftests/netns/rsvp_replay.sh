#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-or-later
#
# A Cisco router's Path, sent to the agent byte for byte as it was captured. The
# agent stands where the next Cisco router stood, so that router's Resv is the
# model for ours.
#
#   [cisco]-------------[r2]-------------[l1]
#    210.0.0.1   210.0.0.2  204.0.0.2   204.0.0.1
#
# The egress also holds the other addresses of the explicit route.
#
# needs: ../shared/captures/mpls-te.cap

# shellcheck source=selftests/netns/lib/rsvp.sh
. "$(dirname "$0")/lib/rsvp.sh"

readonly CAPTURE=$TOP_DIR/../shared/captures/mpls-te.cap
readonly NEXT_HOP_MAC=00:d0:63:c3:b8:47 FILE_AND_FRAME_HEADERS=40
readonly LATER_HOPS=(207.0.0.1 202.0.0.1 201.0.0.1 200.0.0.1 16.2.2.2)

require inject tcpdump
[ -e "$CAPTURE" ] || skip_all "there is no $CAPTURE"

# first_message FILE TYPE: decoded, and without the parts of its heading that
# tell nothing about the sender: frame, time, flags, checksum and length.
first_message()
{
	rsvpctl decode "$1" | awk -v type="$2" '
		/^[0-9]/ {
			wanted = $6 == type && !seen++
			$0 = $3 " > " $5 " " $8
		}
		wanted { print; found = 1 }
		END { exit !found }'
}

read_capture()
{
	tcpdump -Z root -r "$CAPTURE" -c 1 -w - ip proto 46 2>/dev/null |
		tail -c +$((FILE_AND_FRAME_HEADERS + 1)) >"$WORK/path.frame"
	CISCO_PATH=$(first_message "$CAPTURE" Path)
	CISCO_RESV=$(first_message "$CAPTURE" Resv)
}

# add_router NAME ROUTER-ID INTERFACE...
add_router()
{
	ns_add "$1"
	ns_sysctl "$1" net.ipv4.ip_forward=1 net.ipv4.conf.{all,default}.rp_filter=0
	link_up "$1" lo "$2/32"
	mkdir -p "$CONF"
	{
		echo "router-id $2;"
		printf 'interface %s;\n' "${@:3}"
	} >"$CONF/$1.conf"
}

add_cisco()
{
	ns_add cisco
	veth cisco to-r2 r2 to-cisco 210.0.0.1/24 210.0.0.2/24
	ns_ip r2 link set dev to-cisco address "$NEXT_HOP_MAC"
	capture_start upstream cisco to-r2 ip proto 46
}

# Sets RESV to the answer.
replay()
{
	agent_start "${ROUTERS[@]}"
	defer agents_stop
	ns_exec cisco inject to-r2 <"$WORK/path.frame"
	wait_for 5 first_message "$WORK/upstream.pcap" Resv
	RESV=$(first_message "$WORK/upstream.pcap" Resv)
}

# same ACTUAL MODEL SED-ARGUMENT...: they differ only as those edits say.
same()
{
	diff -u <(sed "${@:3}" <<<"$2") - <<<"$1"
}

# resv_is_ciscos LABEL: Cisco asks for an unlimited peak rate, and the agent for
# the sender's own.
resv_is_ciscos()
{
	same "$RESV" "$CISCO_RESV" -e "s/label=16/label=$1/" \
		-e s/peak_rate=inf/peak_rate=625000/
}

as_egress()
{
	ROUTERS=(r2)
	add_router r2 16.2.2.2 to-cisco
	link_up r2 lo 204.0.0.1 "${LATER_HOPS[@]:0:4}"
	add_cisco
	replay
	resv_is_ciscos 3
	assert_match "$(ctl r2 show lsp)" "sys17-3_t1 .* egress +up "
}

as_transit()
{
	local onward handle label

	ROUTERS=(r2 l1)
	add_router r2 192.0.2.2 to-cisco to-l1
	add_router l1 16.2.2.2 to-r2
	link_up l1 lo "${LATER_HOPS[@]:0:4}"
	veth r2 to-l1 l1 to-r2 204.0.0.2/24 204.0.0.1/24
	ns_ip r2 <<-END
		link set dev to-l1 mtu 1400
		route add 16.2.2.2 via 204.0.0.1
	END
	add_cisco
	capture_start downstream l1 to-r2 ip proto 46
	replay

	handle=$(ns_ip r2 -oneline link show dev to-l1)
	onward=$(first_message "$WORK/downstream.pcap" Path)
	same "$onward" "$CISCO_PATH" -e '/address=210.0.0.2 prefix_length/d' \
		-e "s/address=210.0.0.1 handle=0/address=204.0.0.2 handle=${handle%%:*}/" \
		-e 's/service=2 break=no/service=2 break=yes/' \
		-e 's/hops=1 \(.*\) mtu=1500/hops=2 \1 mtu=1400/'

	label=${RESV##*label=}
	assert_ge "$label" 900000 "the label"
	resv_is_ciscos "$label"
	assert_match "$(ctl r2 --json show lsp)" \
		"\"state\": \"up\".*\"in_label\": $label,.*\"out_label\": 3,"
	assert_match "$(ctl r2 --json show forwarding)" "\"label\": $label,"
}

setup read_capture
run_case "as the egress, it answers Cisco's Path" as_egress
run_case "in transit, it passes Cisco's Path on and answers it" as_transit
finish
