// SPDX-License-Identifier: GPL-2.0-only
/* The adapter and the wire, with their faults. A protocol breach is a kernel warning. */

#include <linux/delay.h>
#include <linux/kernel_stat.h>
#include <linux/module.h>
#include <linux/of.h>
#include <linux/tick.h>
#include <linux/vmalloc.h>

#include "sim.h"

/* One transfer on the wire. */
struct sim_wire {
	struct sim_slot *slot;
	const struct sim_fault *fault;
	unsigned int byte;
};

static void sim_slot_log(struct sim_slot *slot, unsigned int pin)
{
	u64 idle_us = get_cpu_idle_time_us(raw_smp_processor_id(), NULL);
	ktime_t now = ktime_get();
	u32 busy_us = ktime_to_us(now) - idle_us;

	if (slot->changes < SIM_HISTORY)
		slot->history[slot->changes] = (struct sim_event){
			ktime_to_ns(now), busy_us - slot->busy_us[pin], slot->transfers, pin,
			slot->shown[pin]
		};
	slot->busy_us[pin] = busy_us;
	slot->changes++;
}

void sim_slot_record(struct sim_slot *slot)
{
	for (unsigned int pin = 0; pin < slot->chip.model->pins; pin++) {
		struct sim_shape shape = sim_chip_shape(&slot->chip, pin);

		if (sim_same(shape, slot->shown[pin]))
			continue;

		slot->shown[pin] = shape;
		if (shape.ticks > 1)
			slot->brightest[pin] = (struct sim_shape){ 256 };
		else if (shape.lit > slot->brightest[pin].lit)
			slot->brightest[pin] = shape;

		sim_slot_log(slot, pin);
	}
}
EXPORT_SYMBOL_GPL(sim_slot_record);

void sim_slot_reset(struct sim_slot *slot)
{
	sim_chip_reset(&slot->chip);
	sim_slot_record(slot);
	sim_journal_note(slot);
}
EXPORT_SYMBOL_GPL(sim_slot_reset);

/* Pass one byte; an address has no @data. Returns -ENODATA for a short transfer. */
static int sim_wire_byte(struct sim_wire *wire, u8 *data, bool read)
{
	static const int errors[] = {
		[SIM_NAK] = -EREMOTEIO, [SIM_ARBITRATION] = -EAGAIN, [SIM_TIMEOUT] = -ETIMEDOUT,
		[SIM_SHORT] = -ENODATA, [SIM_POWER] = -EREMOTEIO,
	};
	const struct sim_fault *fault = wire->fault;
	struct sim_slot *slot = wire->slot;
	bool struck = fault && fault->byte == wire->byte;

	wire->byte++;
	slot->bytes++;
	if (slot->unplugged || slot->bus->held)
		return -ENXIO;

	if (!struck || fault->kind == SIM_TIMEOUT) {
		if (!data)
			sim_chip_start(&slot->chip, read);
		else if (read)
			*data = sim_chip_read(&slot->chip, ktime_get_ns());
		else
			sim_chip_write(&slot->chip, *data);

		sim_slot_record(slot);
		WARN(slot->chip.breach && !slot->misdeclared, "protocol breach: %s\n",
		     slot->chip.breach);
		slot->chip.breach = NULL;
	}
	if (!struck)
		return 0;

	slot->struck++;
	if (fault->kind == SIM_POWER)
		sim_slot_reset(slot);

	return errors[fault->kind];
}

static bool sim_next_fault(struct sim_slot *slot, struct sim_fault *fault)
{
	struct rnd_state *random = &slot->bus->random;

	if (slot->fault_odds && !(prandom_u32_state(random) % slot->fault_odds)) {
		fault->kind = prandom_u32_state(random) % SIM_FAULT_KINDS;
		fault->byte = prandom_u32_state(random) % 5;
		return true;
	}

	if (slot->fault.skip) {
		slot->fault.skip--;
		return false;
	}
	if (!slot->fault.count)
		return false;

	slot->fault.count--;
	*fault = slot->fault;

	return true;
}

/* Whether the muxes, as they are set, join the bus of this number to @adapter. */
static bool sim_reaches(struct i2c_adapter *adapter, u32 number)
{
	struct sim_bus *bus = i2c_get_adapdata(adapter);

	for (unsigned int i = 0; i < bus->channel_count; i++) {
		const struct sim_channel *channel = &bus->channels[i];

		if (channel->number == number)
			return (channel->reg & channel->mask) == channel->value &&
			       sim_reaches(adapter, channel->parent);
	}

	return number == adapter->nr;
}

/* Returns false if no mux answers. */
static bool sim_run_mux(struct i2c_adapter *adapter, struct i2c_msg *msg)
{
	struct sim_bus *bus = i2c_get_adapdata(adapter);
	bool read = msg->flags & I2C_M_RD, answered = false;

	if (!bus->channel_count && msg->addr == SIM_MUX_ADDR) {
		if (msg->len && !read)
			bus->mux = msg->buf[0];
		return true;
	}

	for (unsigned int i = 0; i < bus->channel_count; i++) {
		struct sim_channel *channel = &bus->channels[i];

		if (channel->addr != msg->addr || !sim_reaches(adapter, channel->parent))
			continue;

		answered = true;
		if (read)
			memset(msg->buf, channel->reg, msg->len);
		else if (msg->len)
			channel->reg = msg->buf[msg->len - 1];
	}

	return answered;
}

static struct sim_slot *sim_find_slot(struct i2c_adapter *adapter, u16 addr)
{
	struct sim_bus *bus = i2c_get_adapdata(adapter);
	struct sim_slot *slot;

	list_for_each_entry(slot, &bus->slots, node)
		if (slot->addr == addr && (!slot->channel || slot->channel & bus->mux) &&
		    sim_reaches(adapter, slot->number))
			return slot;

	return NULL;
}

/* Returns the whole messages or an error code. @done is the bytes of the last one tried. */
static int sim_run(struct i2c_adapter *adapter, struct i2c_msg *msgs, int count, unsigned int *done)
{
	struct sim_wire wire = { .slot = sim_find_slot(adapter, msgs->addr) };
	struct sim_fault fault;

	if (sim_run_mux(adapter, msgs))
		return count;

	if (!wire.slot)
		return -ENXIO;
	if (wire.slot->blackout_in && !--wire.slot->blackout_in) {
		wire.slot->struck++;
		sim_slot_reset(wire.slot);
	}
	if (sim_next_fault(wire.slot, &fault))
		wire.fault = &fault;
	wire.slot->transfers++;
	wire.slot->reads += !!(msgs[count - 1].flags & I2C_M_RD);

	for (int i = 0; i < count; i++) {
		bool read = msgs[i].flags & I2C_M_RD;
		int ret;

		/* What a failed read leaves behind must show if it is taken for data. */
		if (read)
			memset(msgs[i].buf, 0xa6, msgs[i].len);

		*done = 0;
		ret = sim_wire_byte(&wire, NULL, read);
		while (!ret && *done < msgs[i].len) {
			ret = sim_wire_byte(&wire, &msgs[i].buf[*done], read);
			*done += !ret;
		}
		if (ret)
			return ret == -ENODATA ? i : ret;
	}

	return count;
}

/* Half of the time that a transfer takes. A byte is nine clock pulses. */
static void sim_wait(struct sim_bus *bus, const struct i2c_msg *msgs, int count)
{
	unsigned long us = 0;

	for (int i = 0; bus->khz && i < count; i++)
		us += (1 + msgs[i].len) * 9 * USEC_PER_MSEC / bus->khz / 2;
	if (bus->stall_odds && !(prandom_u32_state(&bus->random) % (2 * bus->stall_odds)))
		us += prandom_u32_state(&bus->random) % (bus->stall_ms * USEC_PER_MSEC + 1);
	if (us)
		usleep_range(us, us + 1);
}

static int sim_transfer(struct i2c_adapter *adapter, enum sim_protocol needs, struct i2c_msg *msgs,
			int count, unsigned int *done)
{
	struct sim_bus *bus = i2c_get_adapdata(adapter);
	struct sim_slot *slot;
	int ret;

	if (WARN(bus->protocol > needs, "protocol breach: the adapter cannot do this transfer\n"))
		return -EOPNOTSUPP;

	mutex_lock(&bus->lock);
	sim_wait(bus, msgs, count);
	ret = sim_run(adapter, msgs, count, done);
	slot = sim_find_slot(adapter, msgs->addr);
	if (slot)
		sim_journal_note(slot);
	sim_wait(bus, msgs, count);
	mutex_unlock(&bus->lock);

	return ret;
}

static int sim_i2c_xfer(struct i2c_adapter *adapter, struct i2c_msg *msgs, int count)
{
	struct sim_bus *bus = i2c_get_adapdata(adapter);
	unsigned int done;

	if (bus->protocol == SIM_I2C_SINGLE && count > 1)
		return -EOPNOTSUPP;

	return sim_transfer(adapter, SIM_I2C_SINGLE, msgs, count, &done);
}

static int sim_smbus_xfer(struct i2c_adapter *adapter, u16 addr, unsigned short flags,
			  char read_write, u8 command, int size, union i2c_smbus_data *data)
{
	struct sim_bus *bus = i2c_get_adapdata(adapter);
	bool block = size == I2C_SMBUS_I2C_BLOCK_DATA;
	bool read = read_write == I2C_SMBUS_READ;
	u8 out[1 + I2C_SMBUS_BLOCK_MAX] = { command };
	struct i2c_msg msgs[] = {
		{ .addr = addr, .len = 1, .buf = out },
		{ .addr = addr, .flags = I2C_M_RD },
	};
	unsigned int done = 0;
	int ret;

	if (bus->protocol == SIM_I2C)
		return -EOPNOTSUPP;	/* the core emulates it */

	if (block || size == I2C_SMBUS_BYTE_DATA) {
		msgs[1].len = block ? data->block[0] : 1;
		msgs[1].buf = block ? data->block + 1 : &data->byte;
	} else if (size != I2C_SMBUS_BYTE || read) {
		return -EOPNOTSUPP;
	}

	if (!read && msgs[1].len) {
		memcpy(out + 1, msgs[1].buf, msgs[1].len);
		msgs[0].len += msgs[1].len;
	}

	ret = sim_transfer(adapter, block ? SIM_SMBUS_BLOCK : SIM_SMBUS_BYTE, msgs, 1 + read,
			   &done);
	if (ret < 0)
		return ret;
	if (read && block && ret) {
		data->block[0] = done;
		return 0;
	}

	return ret == 1 + read ? 0 : -EIO;
}

static u32 sim_functionality(struct i2c_adapter *adapter)
{
	struct sim_bus *bus = i2c_get_adapdata(adapter);
	u32 can = I2C_FUNC_SMBUS_QUICK;

	if (bus->protocol <= SIM_SMBUS_BYTE)
		can |= I2C_FUNC_SMBUS_BYTE | I2C_FUNC_SMBUS_BYTE_DATA;
	if (bus->protocol <= SIM_SMBUS_BLOCK)
		can |= I2C_FUNC_SMBUS_I2C_BLOCK;
	if (bus->protocol <= SIM_I2C_SINGLE)
		can |= I2C_FUNC_I2C;

	return can;
}

static const struct i2c_algorithm sim_algorithm = {
	.master_xfer = sim_i2c_xfer,
	.smbus_xfer = sim_smbus_xfer,
	.functionality = sim_functionality,
};

int sim_adapter_add(struct sim_bus *bus, struct i2c_adapter *adapter, struct device *parent,
		    struct device_node *node)
{
	strscpy(adapter->name, "pca95xx-sim", sizeof(adapter->name));
	adapter->owner = THIS_MODULE;
	adapter->algo = &sim_algorithm;
	adapter->dev.parent = parent;
	adapter->dev.of_node = node;
	i2c_set_adapdata(adapter, bus);

	return i2c_add_adapter(adapter);
}

/* @bus is zeroed. The adapter takes the "i2c" node below @parent, or else @parent's own. */
int sim_bus_add(struct sim_bus *bus, struct device *parent)
{
	struct device_node *node = NULL;

	mutex_init(&bus->lock);
	INIT_LIST_HEAD(&bus->slots);
	prandom_seed_state(&bus->random, 1);

	if (parent)
		node = of_get_child_by_name(parent->of_node, "i2c") ?: of_node_get(parent->of_node);

	return sim_adapter_add(bus, &bus->adapter, parent, node);
}
EXPORT_SYMBOL_GPL(sim_bus_add);

void sim_bus_del(struct sim_bus *bus)
{
	struct device_node *node = bus->adapter.dev.of_node;

	i2c_del_adapter(&bus->adapter);
	of_node_put(node);
	sim_bus_clear(bus);
}
EXPORT_SYMBOL_GPL(sim_bus_del);

struct sim_slot *sim_bus_plug(struct sim_bus *bus, const char *model, u16 addr, u8 channel)
{
	struct sim_slot *slot;

	if (!sim_model_find(model))
		return ERR_PTR(-ENODEV);

	slot = vzalloc(sizeof(*slot));
	if (!slot)
		return ERR_PTR(-ENOMEM);

	slot->bus = bus;
	snprintf(slot->name, sizeof(slot->name), channel ? "%x-%x" : "%x", addr, channel);
	slot->number = bus->adapter.nr;
	slot->addr = addr;
	slot->channel = channel;
	slot->chip.model = sim_model_find(model);

	mutex_lock(&bus->lock);
	sim_slot_reset(slot);
	list_add_tail(&slot->node, &bus->slots);
	mutex_unlock(&bus->lock);

	return slot;
}
EXPORT_SYMBOL_GPL(sim_bus_plug);

/* To another adapter, or a mux's channel, before the chip has files. */
void sim_slot_move(struct sim_slot *slot, u32 number)
{
	mutex_lock(&slot->bus->lock);
	slot->number = number;
	if (number != 1)
		snprintf(slot->name, sizeof(slot->name), "%u-%x", number, slot->addr);
	mutex_unlock(&slot->bus->lock);
}

void sim_bus_clear(struct sim_bus *bus)
{
	struct sim_slot *slot, *next;

	mutex_lock(&bus->lock);
	list_for_each_entry_safe(slot, next, &bus->slots, node) {
		list_del(&slot->node);
		sim_journal_keep(slot, 0);
		vfree(slot);
	}
	bus->khz = 0;
	bus->stall_odds = 0;
	bus->stall_ms = 0;
	mutex_unlock(&bus->lock);
}
EXPORT_SYMBOL_GPL(sim_bus_clear);

MODULE_DESCRIPTION("Simulated PCA955x and PCA953x chips");
MODULE_LICENSE("GPL");
