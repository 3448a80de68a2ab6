// SPDX-License-Identifier: GPL-2.0-only
/* The chips, byte by byte. */

#include <linux/bitops.h>
#include <linux/export.h>
#include <linux/math64.h>

#include "sim.h"

static const struct sim_model sim_models[] = {
	/* name, pins, Hz, dimmer, no bursts, PSC0's address, registers, reset values */
	{ "pca9550", 2, 44, false, false, 1, 6, { 0, 0xff, 0x80, 0xff, 0x80, 0xf5 } },
	{ "pca9551", 8, 38, false, false, 1, 7, { 0, 0xff, 0x80, 0xff, 0x80, 0x55, 0x55 } },
	{ "pca9552", 16, 44, false, false, 2, 10,
	  { 0, 0, 0xff, 0x80, 0xff, 0x80, 0x55, 0x55, 0x55, 0x55 } },
	{ "pca9553", 4, 44, false, false, 1, 6, { 0, 0xff, 0x80, 0xff, 0x80, 0x55 } },
	{ "ibm-pca9552", 16, 44, false, true, 2, 10,
	  { 0, 0, 0xff, 0x80, 0xff, 0x80, 0x55, 0x55, 0x55, 0x55 } },
	{ "pca9550-2003", 2, 38, false, false, 1, 6, { 0, 0xff, 0x80, 0xff, 0x80, 0xf5 } },
	{ "pca9530", 2, 152, true, false, 1, 6, { 0, 0x00, 0x80, 0x00, 0x80, 0xf0 } },
	{ "pca9531", 8, 152, true, false, 1, 7, { 0, 0x00, 0x80, 0x00, 0x80 } },
	{ "pca9532", 16, 152, true, false, 2, 10, { 0, 0, 0x00, 0x80, 0x00, 0x80 } },
	{ "pca9533", 4, 152, true, false, 1, 6, { 0, 0x00, 0x80, 0x00, 0x80 } },
};

const struct sim_model *sim_model_find(const char *name)
{
	for (int i = 0; i < ARRAY_SIZE(sim_models); i++)
		if (!strcmp(sim_models[i].name, name))
			return &sim_models[i];

	return NULL;
}
EXPORT_SYMBOL_GPL(sim_model_find);

void sim_chip_reset(struct sim_chip *chip)
{
	memcpy(chip->reg, chip->model->reset, SIM_REGS);
	chip->pointer = 0;
	chip->increment = false;
}
EXPORT_SYMBOL_GPL(sim_chip_reset);

struct sim_shape sim_chip_shape(const struct sim_chip *chip, unsigned int pin)
{
	const struct sim_model *model = chip->model;
	unsigned int selector = chip->reg[model->psc0 + 4 + pin / 4] >> (pin % 4 * 2) & 3;
	const u8 *generator = &chip->reg[model->psc0 + (selector == 3 ? 2 : 0)];
	unsigned int lit;

	if (selector == 0)
		lit = model->dimmer ? 0 : 256;
	else if (selector == 1)
		lit = model->dimmer ? 256 : 0;
	else
		lit = model->dimmer ? generator[1] : 256 - generator[1];

	return (struct sim_shape){ lit, lit % 256 ? generator[0] + 1 : 0 };
}
EXPORT_SYMBOL_GPL(sim_chip_shape);

static bool sim_chip_lets_go(const struct sim_chip *chip, unsigned int pin, u64 now_ns)
{
	struct sim_shape shape = sim_chip_shape(chip, pin);
	u64 step;

	if (chip->pulled_low & BIT(pin))
		return false;
	if (!shape.ticks)
		return !shape.lit;

	step = mul_u64_u64_div_u64(now_ns, chip->model->hz * 256 * (1000 + chip->fast),
				   1000ULL * shape.ticks * NSEC_PER_SEC);

	return (int)(step % 256) >= shape.lit + chip->lag;
}

static bool sim_chip_pin_high(const struct sim_chip *chip, unsigned int pin, u64 now_ns)
{
	unsigned long net = chip->joined & BIT(pin) ? chip->joined : BIT(pin);

	if (chip->stuck_high & net)
		return true;

	for_each_set_bit(pin, &net, chip->model->pins)
		if (!sim_chip_lets_go(chip, pin, now_ns))
			return false;

	return true;
}

/* The bits of the control byte that the part decodes as its pointer. */
static u8 sim_chip_pointer_mask(const struct sim_chip *chip)
{
	return chip->model->regs > 8 ? 0x0f : 0x07;
}

static void sim_chip_advance(struct sim_chip *chip)
{
	if (chip->increment && ++chip->pointer == chip->model->regs)
		chip->pointer = 0;
	chip->pointer &= sim_chip_pointer_mask(chip);
}

/* The chip has seen its address. */
void sim_chip_start(struct sim_chip *chip, bool read)
{
	chip->written = 0;
	if (read && chip->increment && !chip->pointer)
		chip->breach = "auto-increment read from register 0";
}
EXPORT_SYMBOL_GPL(sim_chip_start);

void sim_chip_write(struct sim_chip *chip, u8 byte)
{
	const struct sim_model *model = chip->model;

	if (!chip->written++) {
		if ((byte & ~0x10) >= model->regs)
			chip->breach = "bad control byte";
		chip->pointer = byte & sim_chip_pointer_mask(chip);
		chip->increment = byte & 0x10;
		return;
	}

	if (model->no_bursts && (chip->increment || chip->written > 2))
		chip->breach = "burst to a part that takes one register at a time";

	/* The upper half of a two-pin part's selector register is not there. */
	if (model->pins == 2 && chip->pointer == model->regs - 1)
		byte |= 0xf0;
	if (chip->pointer >= model->psc0 && chip->pointer < model->regs)
		chip->reg[chip->pointer] = byte;
	sim_chip_advance(chip);
}
EXPORT_SYMBOL_GPL(sim_chip_write);

u8 sim_chip_read(struct sim_chip *chip, u64 now_ns)
{
	/* No datasheet says what is beyond the last register. Here, nothing drives SDA. */
	u8 byte = chip->pointer < chip->model->regs ? chip->reg[chip->pointer] : 0xff;

	if (chip->pointer < chip->model->psc0)
		for (int bit = 0; bit < 8 && bit < chip->model->pins; bit++)
			byte |= sim_chip_pin_high(chip, chip->pointer * 8 + bit, now_ns) << bit;

	sim_chip_advance(chip);

	return byte;
}
EXPORT_SYMBOL_GPL(sim_chip_read);
