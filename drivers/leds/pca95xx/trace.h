/* SPDX-License-Identifier: GPL-2.0-only */
/* Tracepoints. They name a chip by bus and address, as the I2C core's do. */
#undef TRACE_SYSTEM
#define TRACE_SYSTEM pca95xx

#if !defined(PCA95XX_TRACE_H) || defined(TRACE_HEADER_MULTI_READ)
#define PCA95XX_TRACE_H

#include <linux/i2c.h>
#include <linux/tracepoint.h>

#include "sync.h"

TRACE_EVENT(pca95xx_plan,
	    TP_PROTO(const struct pca95xx_regs *regs, const struct pca95xx_plan *plan),
	    TP_ARGS(regs, plan),
	    TP_STRUCT__entry(__field(u64, deadline)
			     __field(int, bus)
			     __field(u16, addr)
			     __field(u16, changed)
			     __field(u16, emulated)
			     __field(u8, count)
			     __array(u8, image, PCA95XX_MAX_REGS)),
	    TP_fast_assign(__entry->deadline = plan->deadline == PCA95XX_NEVER ? 0 : plan->deadline;
			   __entry->bus = regs->client->adapter->nr;
			   __entry->addr = regs->client->addr;
			   __entry->changed = plan->target.changed;
			   __entry->emulated = plan->emulated;
			   __entry->count = pca95xx_image_regs(regs->part);
			   memcpy(__entry->image, plan->target.image.reg, PCA95XX_MAX_REGS);),
	    TP_printk("%d-%04x changed=%#x emulated=%#x image=[%s] deadline=%llu",
		      __entry->bus, __entry->addr, __entry->changed, __entry->emulated,
		      __print_hex(__entry->image, __entry->count), __entry->deadline)
);

TRACE_EVENT(pca95xx_write,
	    TP_PROTO(const struct pca95xx_regs *regs, const struct pca95xx_write *write, int ret),
	    TP_ARGS(regs, write, ret),
	    TP_STRUCT__entry(__field(int, bus)
			     __field(int, ret)
			     __field(u16, addr)
			     __field(u8, reg)
			     __field(u8, count)
			     __array(u8, data, PCA95XX_MAX_REGS)),
	    TP_fast_assign(__entry->bus = regs->client->adapter->nr;
			   __entry->ret = ret;
			   __entry->addr = regs->client->addr;
			   __entry->reg = pca95xx_input_regs(regs->part) + write->first;
			   __entry->count = write->count;
			   memcpy(__entry->data, &write->image.reg[write->first], write->count);),
	    TP_printk("%d-%04x reg=%u data=[%s] ret=%d",
		      __entry->bus, __entry->addr, __entry->reg,
		      __print_hex(__entry->data, __entry->count), __entry->ret)
);

#endif

#undef TRACE_INCLUDE_PATH
#define TRACE_INCLUDE_PATH .
#define TRACE_INCLUDE_FILE trace
#include <trace/define_trace.h>
