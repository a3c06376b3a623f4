/* SPDX-License-Identifier: GPL-2.0-only */
#undef TRACE_SYSTEM
#define TRACE_SYSTEM mpls_protect

#if !defined(MPP_TRACE_H) || defined(TRACE_HEADER_MULTI_READ)
#define MPP_TRACE_H

#include <linux/tracepoint.h>

#include "main.h"

/* The names are indexed by the values of the uapi enums. */
/* clang-format off */
#define mpp_show_side(side) \
	__print_symbolic(side, { 0, "primary" }, { 1, "bypass" }, { 2, "backup" })
#define mpp_show_cause(cause) \
	__print_symbolic(cause, { 0, "bfd" }, { 1, "carrier" }, { 2, "admin-down" }, \
			 { 3, "request" }, { 4, "force" }, { 5, "clear" }, { 6, "removed" })
#define mpp_show_bfd_state(state) \
	__print_symbolic(state, { 0, "admin-down" }, { 1, "down" }, { 2, "init" }, { 3, "up" })

TRACE_EVENT(mpls_protect_switch,
	    TP_PROTO(const struct mpp_net *mn, u32 group, u8 from, u8 to, u8 cause),
	    TP_ARGS(mn, group, from, to, cause),
	    TP_STRUCT__entry(__field(u32, netns)
			     __field(u32, group)
			     __field(u8, from)
			     __field(u8, to)
			     __field(u8, cause)),
	    TP_fast_assign(__entry->netns = mn->net->ns.inum;
			   __entry->group = group;
			   __entry->from = from;
			   __entry->to = to;
			   __entry->cause = cause;),
	    TP_printk("netns=%u group=%u from=%s to=%s cause=%s", __entry->netns, __entry->group,
		      mpp_show_side(__entry->from), mpp_show_side(__entry->to),
		      mpp_show_cause(__entry->cause))
);

TRACE_EVENT(mpls_protect_bfd_state,
	    TP_PROTO(const struct mpp_net *mn, u32 session, u8 from, u8 to, u8 diag),
	    TP_ARGS(mn, session, from, to, diag),
	    TP_STRUCT__entry(__field(u32, netns)
			     __field(u32, session)
			     __field(u8, from)
			     __field(u8, to)
			     __field(u8, diag)),
	    TP_fast_assign(__entry->netns = mn->net->ns.inum;
			   __entry->session = session;
			   __entry->from = from;
			   __entry->to = to;
			   __entry->diag = diag;),
	    TP_printk("netns=%u session=%u from=%s to=%s diag=%u", __entry->netns,
		      __entry->session, mpp_show_bfd_state(__entry->from),
		      mpp_show_bfd_state(__entry->to), __entry->diag)
);
/* clang-format on */

#endif

#undef TRACE_INCLUDE_PATH
#define TRACE_INCLUDE_PATH .
#undef TRACE_INCLUDE_FILE
#define TRACE_INCLUDE_FILE trace
#include <trace/define_trace.h>
