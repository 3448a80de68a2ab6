// SPDX-License-Identifier: GPL-2.0-only
/*
 * The chip's registers, over I2C. Callers serialise.
 *
 * Plain I2C comes first, because the core's emulation of SMBus block transfers
 * allocates a buffer for each.
 */

#include <linux/i2c.h>
#include <linux/string.h>

#include "sync.h"

#define PCA95XX_AUTO_INCREMENT	BIT(4)

static u8 pca95xx_control(unsigned int addr, unsigned int count)
{
	return count > 1 ? addr | PCA95XX_AUTO_INCREMENT : addr;
}

/* Turn a count of messages or bytes, or an error code, into 0 or an error code. */
static int pca95xx_expect(int ret, int count)
{
	if (ret < 0)
		return ret;

	return ret == count ? 0 : -EIO;
}

static int pca95xx_read(struct pca95xx_regs *regs, unsigned int addr, u8 *data, unsigned int count)
{
	struct i2c_client *client = regs->client;
	u8 control = pca95xx_control(addr, count);
	int ret;

	if (regs->protocol == PCA95XX_I2C) {
		u16 flags = client->flags & I2C_M_TEN;
		struct i2c_msg msgs[] = {
			{ .addr = client->addr, .flags = flags, .len = 1, .buf = &control },
			{
				.addr = client->addr, .flags = flags | I2C_M_RD,
				.len = count, .buf = data,
			},
		};

		ret = pca95xx_expect(i2c_transfer(client->adapter, msgs, ARRAY_SIZE(msgs)),
				     ARRAY_SIZE(msgs));
	} else if (regs->protocol == PCA95XX_SMBUS_BLOCK) {
		ret = pca95xx_expect(i2c_smbus_read_i2c_block_data(client, control, count, data),
				     count);
	} else {
		ret = i2c_smbus_read_byte_data(client, control);
		*data = ret;
	}
	if (ret < 0)
		return ret;

	regs->bytes += 3 + count;

	return 0;
}

/* Read @count of @image's registers, from @first on. A failure may leave them half read. */
int pca95xx_regs_read(struct pca95xx_regs *regs, struct pca95xx_image *image, unsigned int first,
		      unsigned int count)
{
	unsigned int chunk = regs->protocol == PCA95XX_SMBUS_BYTE ? 1 : count;
	const struct pca95xx_part *part = regs->part;

	for (unsigned int i = first; i < first + count; i += chunk) {
		int ret = pca95xx_read(regs, pca95xx_input_regs(part) + i, &image->reg[i], chunk);

		if (ret)
			return ret;
	}

	/* A two-pin part has half a selector register, and the rest means nothing. */
	if (part->pins < 4)
		image->reg[PCA95XX_LS(0)] &= GENMASK(2 * part->pins - 1, 0);

	return 0;
}

/*
 * The first reading, with the best protocol that works: some adapters claim plain
 * I2C, and refuse a write that is followed by a read.
 */
int pca95xx_regs_probe(struct pca95xx_regs *regs, struct pca95xx_image *image)
{
	static const u32 needs[] = {
		[PCA95XX_I2C] = I2C_FUNC_I2C,
		[PCA95XX_SMBUS_BLOCK] = I2C_FUNC_SMBUS_I2C_BLOCK,
		[PCA95XX_SMBUS_BYTE] = I2C_FUNC_SMBUS_BYTE_DATA,
	};
	int ret = -EOPNOTSUPP;

	for (unsigned int i = regs->protocol; i < ARRAY_SIZE(needs) && ret == -EOPNOTSUPP; i++) {
		regs->protocol = i;
		if (i2c_check_functionality(regs->client->adapter, needs[i]))
			ret = pca95xx_regs_read(regs, image, 0, pca95xx_image_regs(regs->part));
	}

	return ret;
}

int pca95xx_regs_write(struct pca95xx_regs *regs, const struct pca95xx_write *write)
{
	unsigned int count = write->count;
	u8 buf[1 + PCA95XX_MAX_REGS];
	int ret;

	buf[0] = pca95xx_control(pca95xx_input_regs(regs->part) + write->first, count);
	memcpy(buf + 1, &write->image.reg[write->first], count);

	if (regs->protocol == PCA95XX_I2C)
		ret = pca95xx_expect(i2c_master_send(regs->client, buf, 1 + count), 1 + count);
	else if (regs->protocol == PCA95XX_SMBUS_BLOCK)
		ret = i2c_smbus_write_i2c_block_data(regs->client, buf[0], count, buf + 1);
	else
		ret = i2c_smbus_write_byte_data(regs->client, buf[0], buf[1]);
	if (ret < 0)
		return ret;

	regs->bytes += 2 + count;

	return 0;
}

/* One register at a time: an auto-increment read must not start at register 0. */
int pca95xx_regs_input(struct pca95xx_regs *regs, unsigned long pins, unsigned long *high)
{
	*high = 0;

	for (unsigned int addr = 0; addr < pca95xx_input_regs(regs->part); addr++) {
		u8 input;
		int ret;

		if (!(pins >> addr * BITS_PER_BYTE & U8_MAX))
			continue;

		ret = pca95xx_read(regs, addr, &input, 1);
		if (ret)
			return ret;

		*high |= input << addr * BITS_PER_BYTE & pins;
	}

	return 0;
}

/*
 * Read from register 0 on, and return the number of bytes. If it can, it goes
 * on past the last register: where the pointer rolls over tells the real part's
 * size. Firmware that imitates a chip is not put to that test.
 */
int pca95xx_regs_dump(struct pca95xx_regs *regs, u8 *dump)
{
	unsigned int count = pca95xx_input_regs(regs->part) + pca95xx_image_regs(regs->part);
	int ret = 0;

	if (pca95xx_regs_can_burst(regs))
		return pca95xx_read(regs, 0, dump, 1) ?:
		       pca95xx_read(regs, 1, dump + 1, PCA95XX_DUMP_SIZE - 1) ?: PCA95XX_DUMP_SIZE;

	for (unsigned int addr = 0; !ret && addr < count; addr++)
		ret = pca95xx_read(regs, addr, &dump[addr], 1);

	return ret ?: count;
}
