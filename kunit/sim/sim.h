/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * A simulated I2C bus with PCA955x and PCA953x chips on it.
 *
 * It is written from the datasheets and shares no table with the driver, so
 * that it can judge the driver.
 */
#ifndef PCA95XX_SIM_H
#define PCA95XX_SIM_H

#include <linux/i2c.h>
#include <linux/mutex.h>
#include <linux/prandom.h>
#include <linux/wait.h>
#include <linux/xarray.h>

#define SIM_PINS	16
#define SIM_REGS	10
#define SIM_HISTORY	2048
#define SIM_TEXT_SIZE	256
#define SIM_MUX_ADDR	0x70

struct sim_model {
	const char *name;
	unsigned int pins;
	unsigned int hz;
	bool dimmer;
	bool no_bursts;
	unsigned int psc0;
	unsigned int regs;
	u8 reset[SIM_REGS];
};

/* A pin sinks for @lit 256ths of every @ticks clock ticks. A steady one has no ticks. */
struct sim_shape {
	u16 lit;
	u16 ticks;
};

/**
 * struct sim_chip - the silicon and its wiring; it has no locks and no clock of its own
 * @model: the part
 * @reg: its registers
 * @pointer: the one that is next
 * @increment: the pointer moves on after each byte
 * @written: the bytes since its address
 * @pulled_low: the pins that read low when let go, as a dark LED's may
 * @stuck_high: the pins that cannot sink
 * @joined: the pins that are shorted to each other
 * @fast: how much faster than the datasheet's the oscillator is, in thousandths
 * @lag: how much longer than it should a generator's pin reads low, in 256ths of the period
 * @breach: how the protocol was broken, if it was
 */
struct sim_chip {
	const struct sim_model *model;
	u8 reg[SIM_REGS];
	u8 pointer;
	bool increment;
	unsigned int written;
	u16 pulled_low;
	u16 stuck_high;
	u16 joined;
	s16 fast;
	s16 lag;
	const char *breach;
};

static inline bool sim_same(struct sim_shape a, struct sim_shape b)
{
	return a.lit == b.lit && a.ticks == b.ticks;
}

const struct sim_model *sim_model_find(const char *name);
void sim_chip_reset(struct sim_chip *chip);
void sim_chip_start(struct sim_chip *chip, bool read);
void sim_chip_write(struct sim_chip *chip, u8 byte);
u8 sim_chip_read(struct sim_chip *chip, u64 now_ns);
struct sim_shape sim_chip_shape(const struct sim_chip *chip, unsigned int pin);

enum sim_fault_kind {
	SIM_NAK,		/* the byte is refused */
	SIM_ARBITRATION,	/* the byte is lost to another master */
	SIM_TIMEOUT,		/* the byte lands, but the adapter does not know */
	SIM_SHORT,		/* the adapter stops early, and gives a count instead of an error */
	SIM_POWER,		/* the chip resets, and misses the byte */
	SIM_FAULT_KINDS
};

/* After @skip good transfers, @count fail at @byte; the first address is byte 0. */
struct sim_fault {
	enum sim_fault_kind kind;
	unsigned int skip;
	unsigned int byte;
	unsigned int count;
};

/*
 * @busy_us is how long a lone processor has been out of idle since the pin's last
 * change, and @transfers the chip's count of those so far.
 */
struct sim_event {
	u64 ns;
	u32 busy_us;
	u32 transfers;
	u8 pin;
	struct sim_shape shape;
};

struct sim_entry {
	u64 us;
	bool unplugged;
	u16 pulled_low;
	struct sim_shape shown[SIM_PINS];
};

/* It has the entries from @oldest to before @next. With no @limit, it is not in use. */
struct sim_journal {
	struct xarray entries;
	unsigned long oldest;
	unsigned long next;
	u32 limit;
	wait_queue_head_t news;
};

/**
 * struct sim_slot - a chip on a bus; the bus's lock guards it
 * @node: in the bus's list
 * @bus: the bus
 * @chip: the chip
 * @name: that of its files: [BUS-]ADDRESS[-CHANNELS], with no BUS if that is 1
 * @number: Linux's number for the adapter or the channel that it is on
 * @addr: its address
 * @channel: the channels of the mux that reach it, or 0 if it is in front
 * @unplugged: it has no power
 * @misdeclared: the driver takes it for another part, so breaches are to be expected
 * @fault: the faults to come
 * @fault_odds: if not 0, one transfer in this many fails at random
 * @blackout_in: if not 0, the chip resets unnoticed before the transfer that counts it down to 0
 * @struck: the number of faults so far
 * @bytes: the bytes on the wire that were meant for it, addresses included
 * @transfers: the transfers that they made
 * @reads: those of them that read
 * @shown: what each pin shows
 * @asleep: what it showed during the last suspend
 * @brightest: the brightest that each pin has ever been; a blink is as bright as on
 * @busy_us: the processor's busy time at each pin's last change
 * @history: the first SIM_HISTORY changes
 * @changes: the number of changes
 * @journal: see journal.c
 */
struct sim_slot {
	struct list_head node;
	struct sim_bus *bus;
	struct sim_chip chip;
	char name[16];
	u32 number;
	u16 addr;
	u8 channel;
	bool unplugged;
	bool misdeclared;
	struct sim_fault fault;
	u32 fault_odds;
	u32 blackout_in;
	u32 struck;
	u32 bytes;
	u32 transfers;
	u32 reads;
	struct sim_shape shown[SIM_PINS];
	struct sim_shape asleep[SIM_PINS];
	struct sim_shape brightest[SIM_PINS];
	u32 busy_us[SIM_PINS];
	struct sim_event history[SIM_HISTORY];
	u32 changes;
	struct sim_journal journal;
};

enum sim_protocol {
	SIM_I2C,
	SIM_I2C_SINGLE,		/* one message at a time, and SMBus blocks, as a CP2112 */
	SIM_SMBUS_BLOCK,
	SIM_SMBUS_BYTE,
	SIM_SMBUS_QUICK,
	SIM_PROTOCOLS
};

/**
 * struct sim_channel - a channel of a PCA954x, as six cells of a device tree
 * @number: Linux's number for it
 * @parent: that of the bus which the mux is on
 * @addr: the mux's address
 * @mask: the bits of the mux's register that matter to it
 * @value: what they are while it is connected
 * @reg: that register
 */
struct sim_channel {
	u32 number;
	u32 parent;
	u32 addr;
	u32 mask;
	u32 value;
	u32 reg;
};

/**
 * struct sim_bus - an adapter, its chips, and a four-channel mux at SIM_MUX_ADDR
 * @adapter: the adapter
 * @lock: guards all below, and the slots
 * @slots: the chips
 * @protocol: the most that the adapter can do
 * @mux: the mux's register
 * @channels: those of a board's own muxes, which take that one's place
 * @channel_count: how many there are
 * @held: the chips are held in reset, or have no supply
 * @random: for random faults and stalls
 * @khz: the clock, or 0 if transfers take no time
 * @stall_odds: if not 0, one transfer in this many is held up, as on a busy machine
 * @stall_ms: for up to so long, before or after its bytes
 */
struct sim_bus {
	struct i2c_adapter adapter;
	struct mutex lock;	/* held for a whole transfer */
	struct list_head slots;
	enum sim_protocol protocol;
	u8 mux;
	struct sim_channel *channels;
	unsigned int channel_count;
	bool held;
	struct rnd_state random;
	u32 khz;
	u32 stall_odds;
	u32 stall_ms;
};

int sim_adapter_add(struct sim_bus *bus, struct i2c_adapter *adapter, struct device *parent,
		    struct device_node *node);
int sim_bus_add(struct sim_bus *bus, struct device *parent);
void sim_bus_del(struct sim_bus *bus);
struct sim_slot *sim_bus_plug(struct sim_bus *bus, const char *model, u16 addr, u8 channel);
void sim_slot_move(struct sim_slot *slot, u32 number);
void sim_bus_clear(struct sim_bus *bus);

int sim_wiring_read(struct sim_bus *bus, struct device *dev);
int sim_wiring_add(struct sim_bus *bus, struct device *dev);

/* These need the bus's lock. */
void sim_slot_record(struct sim_slot *slot);
void sim_slot_reset(struct sim_slot *slot);
void sim_journal_keep(struct sim_slot *slot, u32 limit);
void sim_journal_note(struct sim_slot *slot);
const struct sim_entry *sim_journal_newest(struct sim_journal *journal);

void sim_print_shapes(char *text, size_t size, const struct sim_model *model,
		      const struct sim_shape *shapes, unsigned int count);
void sim_files_create(struct sim_bus *bus, struct dentry *dir);
void sim_reader_files_create(struct sim_slot *slot, struct dentry *dir);

#endif
