// SPDX-License-Identifier: GPL-2.0-or-later
#include "decode/capture.h"

#include <errno.h>
#include <pcap/pcap.h>
#include <string.h>
#include <time.h>

#include "base/escape.h"
#include "base/reassembly.h"
#include "decode/layout.h"
#include "decode/message.h"

struct capture_printer {
	FILE *out;
	bool json;
};

static void set_time(json_t *into, usec_t time)
{
	time_t seconds = time / SEC;
	struct tm fields = { 0 };
	char text[64] = "";

	gmtime_r(&seconds, &fields);
	strftime(text, sizeof(text), "%FT%T", &fields);
	json_object_set_new(into, "time",
			    json_sprintf("%s.%06uZ", text,
					 (unsigned int)(time % SEC)));
}

/* What all the messages of one packet have in common. */
static json_t *packet_fields(const struct ip_datagram *datagram)
{
	json_t *packet = json_object();
	struct span stack = datagram->labels;

	set_number(packet, "frame", datagram->frame);
	set_time(packet, datagram->time);
	set_address(packet, "source", &datagram->source);
	set_address(packet, "destination", &datagram->destination);
	json_object_set_new(packet, "router_alert",
			    json_boolean(datagram->router_alert));
	if (stack.len) {
		json_t *labels = set_list(packet, "labels");

		for (; stack.len; stack = span_after(stack, 4))
			json_array_append_new(labels,
					      json_integer(get_u32(stack.data) >>
							   12));
	}
	return packet;
}

/* A Bundle's sub-messages follow it, as messages in their own right. */
static void print_message(const struct capture_printer *printer, json_t *packet,
			  json_t *message)
{
	json_t *parts = json_object_get(message, "messages"), *part;
	json_t *line = json_copy(packet);
	size_t i;

	json_object_update(line, message);
	if (parts)
		set_number(line, "messages", json_array_size(parts));
	if (printer->json) {
		json_dumpf(line, printer->out, JSON_COMPACT);
		fputc('\n', printer->out);
	} else {
		print_decoded(printer->out, line);
	}
	json_decref(line);
	json_array_foreach(parts, i, part) {
		set_number(packet, "bundled", i + 1);
		print_message(printer, packet, part);
	}
}

static void print_datagram(const struct capture_printer *printer,
			   struct ip_datagram *datagram, bool whole)
{
	const char *damage = NULL;
	json_t *packet, *message;

	if (!datagram_reach_rsvp(datagram))
		return;
	if (!whole)
		damage = "some of its IP fragments are missing";
	else if (datagram->missing)
		damage = "its frame is truncated";
	packet = packet_fields(datagram);
	message = json_object();
	decode_message(datagram->payload, damage, message);
	print_message(printer, packet, message);
	json_decref(message);
	json_decref(packet);
	/* The capture may be a live one, on a pipe. */
	fflush(printer->out);
}

static void print_incomplete(void *printer, struct ip_datagram *datagram)
{
	print_datagram(printer, datagram, false);
}

/* False if the file is damaged. */
static bool print_frames(pcap_t *pcap, struct capture_printer *printer)
{
	struct ip_reassembly reassembly = { .max_partials = REASSEMBLY_SLOTS,
					    .timeout = 60 * SEC,
					    .give_up = print_incomplete,
					    .arg = printer };
	struct pcap_pkthdr *header;
	struct ip_datagram datagram;
	const uint8_t *bytes;
	uint64_t frame = 0;
	int result;

	while ((result = pcap_next_ex(pcap, &header, &bytes)) == 1 &&
	       !ferror(printer->out)) {
		frame++;
		if (!frame_open(pcap_datalink(pcap),
				(struct span){ bytes, header->caplen },
				&datagram))
			continue;
		datagram.frame = frame;
		datagram.time = header->ts.tv_sec * SEC + header->ts.tv_usec;
		if (ip_reassemble(&reassembly, datagram.time, 0, &datagram))
			print_datagram(printer, &datagram, true);
	}
	ip_reassembly_free(&reassembly);
	return result != PCAP_ERROR;
}

static pcap_t *open_capture(const char *path, FILE *errors)
{
	FILE *file = strcmp(path, "-") ? fopen(path, "rb") : stdin;
	char problem[PCAP_ERRBUF_SIZE];
	pcap_t *pcap;

	if (!file) {
		print_safely(errors, "rsvpctl: cannot open %s: %s\n", path,
			     strerror(errno));
		return NULL;
	}
	pcap = pcap_fopen_offline(file, problem);
	if (!pcap) {
		print_safely(errors,
			     "rsvpctl: cannot read %s as pcap or pcapng: %s\n",
			     path, problem);
		fclose(file);
	}
	return pcap;
}

bool decode_capture(const char *path, bool json, FILE *out, FILE *errors)
{
	struct capture_printer printer = { out, json };
	pcap_t *pcap = open_capture(path, errors);
	bool done = false;
	int link;

	if (!pcap)
		return false;
	link = pcap_datalink(pcap);
	if (!frame_link_is_known(link))
		print_safely(errors,
			     "rsvpctl: the link type of %s is %s; expected Ethernet, raw IP, Linux cooked, PPP or Cisco HDLC\n",
			     path,
			     pcap_datalink_val_to_description_or_dlt(link));
	else if (!print_frames(pcap, &printer))
		print_safely(errors, "rsvpctl: cannot read all of %s: %s\n",
			     path, pcap_geterr(pcap));
	else if (ferror(out))
		fputs("rsvpctl: cannot write the output\n", errors);
	else
		done = true;
	pcap_close(pcap);
	return done;
}
